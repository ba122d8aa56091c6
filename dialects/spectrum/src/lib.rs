//! The spectrum dialect.
