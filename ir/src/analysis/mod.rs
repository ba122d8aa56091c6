//! Facts derived from the tree.

mod aliasing;
mod idioms;
mod ranks;
mod reals;

pub use aliasing::{Aliasing, Sharing};
pub use idioms::rounded_down;
pub use ranks::Ranks;
pub use reals::Reals;
