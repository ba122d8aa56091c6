//! Facts derived from the tree.

mod aliasing;
pub(crate) mod cfg;
mod ranks;

pub use aliasing::{Aliasing, Sharing};
pub use ranks::Ranks;
