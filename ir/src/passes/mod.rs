//! Passes that rewrite a program and keep its meaning.

mod lift;

pub use lift::lift_nested;
