//! What a writer is, and the passes that fit a program to a target language.
//!
//! A writer declares what its language has in a [`Target`]. [`fit`] rewrites a program until it needs nothing else,
//! and the writer turns the result into text. Nothing here does I/O or knows a dialect.

mod analysis;
mod difference;
mod fit;
pub mod linear;
mod passes;
mod support;
mod target;
mod text;

pub use analysis::{
    Bytes, ValueRange, ValueRanges, has_open_globals, has_stray_return, on_dos_file, parameters, read_unset, resumes,
    sign_of,
};
pub use difference::{Change, Difference};
pub use fit::{fit, translate};
pub use passes::arrays::as_stored;
pub use passes::assume::assume;
pub use passes::flatten::{flatten, is_harmless};
pub use passes::structure::structure;
pub use passes::substitute::{as_restart, left_out};
pub use passes::tidy::tidy;
pub use support::callee;
pub use target::{Control, Fitted, Lack, Subroutines, Support, Target, Variables, Writer, Written};
pub use text::differences::{Differences, Refusal, finish_text, transcode};
pub use text::lines::Lines;
pub use text::modules::refuse_modules;
pub use text::namer::Namer;
pub use text::subject::subject;
