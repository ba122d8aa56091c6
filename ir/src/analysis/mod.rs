//! Facts derived from the tree. None of this changes a program.

mod aliasing;

pub use aliasing::{Aliasing, Sharing};
