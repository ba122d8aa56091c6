//! Operations: disk.

operations! {
    pub enum DiskOp in "disk" {
        /// Marks a group that has no rows yet.
        Unassigned() -> Nothing, Acts;
    }
}
