//! Operations: stream.

operations! {
    pub enum StreamOp in "stream" {
        /// Marks a group that has no rows yet.
        Unassigned() -> Nothing, Acts;
    }
}
