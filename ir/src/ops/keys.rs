//! Operations on the keyboard. Times are in milliseconds, and a limit of 0 is no limit.

use super::Arrivals;

choice! {
    /// Whether what is typed is shown. Hidden answers are masked in traces, recordings and errors.
    pub enum Echo { Shown, Hidden }
}

operations! {
    pub enum KeysOp in "keys" {
        /// Reads up to Enter, and keeps at most `limit` bytes.
        InputLine(echo: Echo, arrivals: Arrivals, milliseconds: Int64, limit: Int64) -> Text, Waits, Core;
        /// Waits for one key, without showing it; empty on a timeout.
        InputKey(arrivals: Arrivals, milliseconds: Int64) -> Text, Waits, Core;
        /// One key if one was typed, else empty text. Later keys are kept for the script.
        PollKey() -> Text, Waits, Core;
        /// Reads a line from the keyboard or the line, whichever speaks. A backspace from either takes back a byte.
        EitherLine(milliseconds: Int64, limit: Int64) -> Text, Waits, Foreign;
        /// Waits for one byte from the keyboard or the line.
        EitherKey(milliseconds: Int64) -> Text, Waits, Foreign;
        /// Drops the keys typed ahead on a terminal, and lets later ones go to the host again.
        ReleaseKeys() -> Nothing, Acts, Foreign;
        /// Acts as if these keys were typed.
        Press(keys: Text) -> Nothing, Acts, Foreign;
        /// Shows a message until Enter (true), Escape or the limit (false).
        Alarm(message: Text, milliseconds: Int64) -> Bool, Waits, Foreign;
    }
}
