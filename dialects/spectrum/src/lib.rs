//! Spectrum 2.5.3 scripts, from the Apple IIGS.
//!
//! [`commands`] and [`items`] are the tables of the language: a row gives a name, what follows it, and its lowering.
//! [`parse`] cuts lines into statements by those rows, and [`lower`] holds what the rows share.
//! [`write`](mod@write) goes the other way, from any dialect's program to a script.
//!
//! A replacement item outside quotes is read as script, so a value can change the shape of its statement. Such a
//! statement is compiled ahead for values that are one word each, and any other value sends its text through the
//! loader, back to this crate. This crate does no I/O and knows no other dialect.

mod commands;
mod expressions;
mod guide;
mod items;
mod keyword_index;
mod lower;
mod parse;
mod secrets;
mod state;
mod unset;
mod write;

use polyscript_common::{Feature, FindSecrets, Lowered, Reader, Request};
use polyscript_ir::CodePage;

const CODE_PAGE: CodePage = CodePage::MacRoman;

/// The most bytes that a variable holds.
const LONGEST_STRING: i64 = 256;

/// How many Gosubs can be active.
const GOSUB_LIMIT: u32 = 16;

/// Why a command and an item are not available.
const NO_MANAGER: &str = "no other IIGS programs run beside this one";

pub struct Spectrum;

impl Reader for Spectrum {
    fn code_page(&self) -> CodePage {
        CODE_PAGE
    }

    fn detect(&self, text: &[u8]) -> i32 {
        parse::detect(&commands::TABLE, text)
    }

    fn lower(&self, request: Request) -> Lowered {
        lower::lower(&commands::TABLE, request)
    }

    fn secret_finder(&self) -> Option<FindSecrets> {
        Some(secrets::secrets)
    }

    fn beyond_manual(&self, source: &polyscript_common::Source) -> Vec<polyscript_ir::Diagnostic> {
        parse::beyond_manual(&commands::TABLE, source)
    }

    fn features(&self) -> Vec<Feature> {
        commands::TABLE.features().chain(items::features()).collect()
    }
}
