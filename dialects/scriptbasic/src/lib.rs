//! ScriptBasic: its parser, its lowering, the `term` module, and its writer.
//!
//! The tables in `vocabulary` and `term` feed the parser, the lowering, the writer and the list of features.

mod likeness;
mod lower;
mod parse;
mod secrets;
mod term;
mod vocabulary;
mod write;

pub use likeness::likeness;
pub use secrets::secrets;
pub use vocabulary::features;
pub use write::write;

use polyscript_common::{Lowered, Request};
use polyscript_ir::CodePage;

/// Strings keep the bytes of the file.
pub const CODE_PAGE: CodePage = CodePage::Raw;

pub fn lower(request: Request) -> Lowered {
    let script = parse::parse(&request.source, request.includes);
    lower::lower(script, &request)
}
