//! ScriptBasic: its parser, its lowering, the `term` module, and its writer.
//!
//! The tables in `vocabulary` and `term` feed the parser, the lowering, the writer and the list of features.

mod detect;
mod guide;
mod lower;
mod modules;
mod parse;
mod secrets;
mod term;
mod unset;
mod vocabulary;
mod write;

use polyscript_common::{Feature, FindSecrets, Lowered, Reader, Request};
use polyscript_ir::CodePage;

/// Strings keep the bytes of the file.
const CODE_PAGE: CodePage = CodePage::Raw;

pub struct ScriptBasic;

impl Reader for ScriptBasic {
    fn code_page(&self) -> CodePage {
        CODE_PAGE
    }

    fn detect(&self, text: &[u8]) -> i32 {
        detect::detect(text)
    }

    fn lower(&self, request: Request) -> Lowered {
        lower::lower(parse::parse(&request.source, request.includes), &request)
    }

    fn secret_finder(&self) -> Option<FindSecrets> {
        Some(secrets::secrets)
    }

    fn features(&self) -> Vec<Feature> {
        vocabulary::features()
    }
}
