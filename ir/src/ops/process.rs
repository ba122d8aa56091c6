//! Operations: process.

operations! {
    pub enum ProcessOp in "process" {
        /// Marks a group that has no rows yet.
        Unassigned() -> Nothing, Acts;
    }
}
