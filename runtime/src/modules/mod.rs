//! What the foreign operations do: one module for each group that the languages do not share.

#![expect(clippy::unit_arg, reason = "`act().into()` is how an arm acts and yields nothing")]

pub(crate) mod calendar;
pub(crate) mod canvas;
pub(crate) mod dialog;
pub(crate) mod dos;
pub(crate) mod editor;
pub(crate) mod format;
pub(crate) mod gsos;
pub(crate) mod named;
pub(crate) mod native;
pub(crate) mod pattern;
pub(crate) mod process;
pub(crate) mod prose;
pub(crate) mod replace;
pub(crate) mod socket;

use crate::library::{Arguments, Yield, dynamic, line};
