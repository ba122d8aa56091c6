//! A tree of Python, and what is done to it alone: tidying, naming and layout.

mod idioms;
mod layout;
mod names;
mod scopes;
mod tidy;
mod tree;

pub use layout::lay_out;
pub use names::{Names, snake_case};
pub use scopes::{Needs, settle_variables};
pub use tidy::tidy;
pub use tree::{Block, Function, Module, Piece, Py, Statement, walk, walk_mut};
