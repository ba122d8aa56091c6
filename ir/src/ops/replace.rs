//! Operations: replace.

operations! {
    pub enum ReplaceOp in "replace" {
        /// Marks a group that has no rows yet.
        Unassigned() -> Nothing, Acts;
    }
}
