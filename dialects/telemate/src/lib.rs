//! Telemate's TMScript and TWScript: one grammar with two variants, a reader and a writer.

mod builtin;
mod features;
mod guide;
mod lower;
mod options;
mod parse;
mod syntax;
mod write;

use polyscript_common::{Feature, Lowered, Reader, Request};
use polyscript_ir::CodePage;

const CODE_PAGE: CodePage = CodePage::Ibm437;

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

impl Reader for Variant {
    fn code_page(&self) -> CodePage {
        CODE_PAGE
    }

    fn detect(&self, text: &[u8]) -> i32 {
        parse::detect(*self, text)
    }

    fn lower(&self, request: Request) -> Lowered {
        lower::lower(*self, request)
    }

    fn beyond_manual(&self, source: &polyscript_common::Source) -> Vec<polyscript_ir::Diagnostic> {
        parse::strict::beyond_manual(*self, source)
    }

    fn features(&self) -> Vec<Feature> {
        features::features(*self)
    }
}
