//! Operations: dialog.

operations! {
    pub enum DialogOp in "dialog" {
        /// Marks a group that has no rows yet.
        Unassigned() -> Nothing, Acts;
    }
}
