//! Operations: volume.

operations! {
    pub enum VolumeOp in "volume" {
        /// Marks a group that has no rows yet.
        Unassigned() -> Nothing, Acts;
    }
}
