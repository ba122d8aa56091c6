//! Files, reached through a trait with a real and an in-memory side.

/// A cheap handle on the file system of a run.
#[derive(Clone)]
pub struct Files {}

impl Files {
    /// An empty file system in memory.
    pub fn in_memory() -> Files {
        Files {}
    }
}
