//! Operations on the clock and the source of random numbers.

operations! {
    pub enum ClockOp in "clock" {
        /// The local date and time, laid out by a `strftime` pattern.
        Now(pattern: Text) -> Text, Reads, Core;
        /// The milliseconds since the run began.
        Elapsed() -> Int64, Reads, Core;
        /// A random number from 1 to `most`.
        Random(most: Int64) -> Int64, Acts, Core;
    }
}
