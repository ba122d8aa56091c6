//! Operations: pattern.

operations! {
    pub enum PatternOp in "pattern" {
        /// Marks a group that has no rows yet.
        Unassigned() -> Nothing, Acts;
    }
}
