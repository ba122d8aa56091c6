//! Telemate's TMScript and TWScript: one grammar with two variants, a reader and a writer.

mod builtin;
mod features;
mod lower;
mod options;
mod parse;
mod syntax;
mod write;

pub use features::features;
pub use lower::lower;
pub use parse::likeness;
pub use write::write;

pub const CODE_PAGE: polyscript_ir::CodePage = polyscript_ir::CodePage::Ibm437;

/// The bytes in a string.
const LONGEST_STRING: usize = 512;

/// The characters of a name that count.
const SIGNIFICANT: usize = 8;

/// How deep procedures may nest, and included files too.
const DEEPEST: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variant {
    /// TMScript.
    Dos,
    /// TWScript.
    Windows,
}

impl Variant {
    /// The word that leaves a loop. The other variant's is an ordinary name.
    fn loop_exit(self) -> &'static str {
        match self {
            Variant::Dos => "EXIT",
            Variant::Windows => "BREAK",
        }
    }

    fn date_pattern(self) -> &'static str {
        match self {
            Variant::Dos => "%m-%d-%y",
            Variant::Windows => "%m-%d-%Y",
        }
    }
}
