//! VTKermit's SCRIPT facility: a reader and a writer.

mod lower;
mod parse;
mod timer;
mod verb;
mod write;

pub use lower::lower;
pub use parse::likeness;
pub use verb::features;
pub use write::write;

pub const CODE_PAGE: polyscript_ir::CodePage = polyscript_ir::CodePage::Ibm437;

/// The bytes in a variable.
const LONGEST_VALUE: usize = 94;

/// The characters of a variable's name that count, with its percent sign.
const LONGEST_NAME: usize = 31;

const MOST_VARIABLES: usize = 20;
const MOST_WAIT_TEXTS: usize = 10;
const LONGEST_WAIT_TEXT: usize = 31;

/// The manual's limit for a sleep or a timer, in either unit.
const LARGEST_NUMBER: u32 = 150;

/// What `IF` tests for after a wait has timed out.
const TIMED_OUT: u32 = 255;
