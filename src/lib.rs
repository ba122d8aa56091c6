//! polyscript

pub mod session;
