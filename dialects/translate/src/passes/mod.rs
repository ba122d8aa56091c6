//! Rewrites that each take away one thing that some target lacks. [`fit`](crate::fit) runs those that it needs.

pub mod arrays;
pub mod assume;
pub mod files;
pub mod flatten;
pub mod fold;
pub mod forward;
pub mod gosubs;
pub mod handlers;
pub mod names;
pub mod rewrite;
pub mod structure;
pub mod substitute;
pub mod tidy;
pub mod timer;
pub mod typing;

pub use rewrite::uses;
