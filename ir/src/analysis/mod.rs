//! Facts derived from the tree.

mod aliasing;
mod idioms;
mod ranks;

pub use aliasing::{Aliasing, Sharing};
pub use idioms::rounded_down;
pub use ranks::Ranks;
