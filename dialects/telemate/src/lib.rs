//! The telemate dialect.
