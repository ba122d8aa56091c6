//! Operations: folder.

operations! {
    pub enum FolderOp in "folder" {
        /// Marks a group that has no rows yet.
        Unassigned() -> Nothing, Acts;
    }
}
