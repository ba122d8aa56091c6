//! Operations: string.

operations! {
    pub enum StringOp in "string" {
        /// Marks a group that has no rows yet.
        Unassigned() -> Nothing, Acts;
    }
}
