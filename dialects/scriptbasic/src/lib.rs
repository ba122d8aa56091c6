//! The scriptbasic dialect.
