//! Rewrites that each take away one thing that some target lacks. [`fit`](crate::fit) runs those that it needs.

pub mod assume;
pub mod flatten;
pub mod forward;
pub mod structure;
pub mod substitute;
pub mod tidy;
pub mod timer;
pub mod typing;
