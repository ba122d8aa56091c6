//! Operations: editor.

operations! {
    pub enum EditorOp in "editor" {
        /// Marks a group that has no rows yet.
        Unassigned() -> Nothing, Acts;
    }
}
