//! VTKermit's SCRIPT facility: a reader and a writer.

mod guide;
mod lower;
mod parse;
mod timer;
mod verb;
mod write;

use polyscript_common::{Feature, Lowered, Reader, Request};
use polyscript_ir::CodePage;

const CODE_PAGE: CodePage = CodePage::Ibm437;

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

pub struct VtKermit;

impl Reader for VtKermit {
    fn code_page(&self) -> CodePage {
        CODE_PAGE
    }

    fn detect(&self, text: &[u8]) -> i32 {
        parse::detect(text)
    }

    fn lower(&self, request: Request) -> Lowered {
        lower::lower(request)
    }

    fn features(&self) -> Vec<Feature> {
        verb::features()
    }
}
