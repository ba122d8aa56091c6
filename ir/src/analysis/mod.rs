//! Facts derived from the tree.

mod aliasing;
pub(crate) mod cfg;
mod idioms;
mod ranks;

pub use aliasing::{Aliasing, Sharing};
pub use idioms::rounded_down;
pub use ranks::Ranks;
