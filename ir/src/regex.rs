//! The syntax of the regular expressions that `line.Expect` waits for. Readers and the runtime both go by this.

use regex_syntax::hir::Hir;
use regex_syntax::{Error, ParserBuilder};
use std::fmt::Write;

/// Reads a pattern over bytes. An error is a sentence that says what is wrong, and where.
pub fn parse(pattern: &[u8]) -> Result<Hir, String> {
    let mut text = String::new();
    for chunk in pattern.utf8_chunks() {
        text.push_str(chunk.valid());
        chunk.invalid().iter().for_each(|byte| _ = write!(text, "\\x{byte:02x}"));
    }
    let bad = |why: String, at: usize| format!("bad pattern: {why}, at character {}", text[..at].chars().count() + 1);
    match ParserBuilder::new().unicode(false).utf8(false).build().parse(&text) {
        Ok(hir) if hir.properties().look_set().contains_word_unicode() => {
            Err("bad pattern: a word boundary cannot be a Unicode one".into())
        }
        Ok(hir) => Ok(hir),
        Err(Error::Parse(error)) => Err(bad(error.kind().to_string(), error.span().start.offset)),
        Err(Error::Translate(error)) => Err(bad(error.kind().to_string(), error.span().start.offset)),
        Err(error) => Err(format!("bad pattern: {error}")),
    }
}
