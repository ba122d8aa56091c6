//! Helpers for writing source text.

pub mod differences;
pub mod lines;
pub mod modules;
pub mod namer;
pub mod subject;
