//! Decoded source files.

use polyscript_ir::{CodePage, FileId, Span};
use std::ops::Range;
use std::rc::Rc;

/// A file after decoding: bytes in the dialect's code page, every line ended by `\n`, no byte-order mark or padding.
#[derive(Clone, Debug)]
pub struct Source {
    pub id: FileId,
    /// The path as the user or the including file gave it.
    pub name: Rc<str>,
    pub text: Rc<[u8]>,
    pub code_page: CodePage,
}

impl Source {
    pub fn span(&self, range: Range<usize>) -> Span {
        Span::new(self.id, range)
    }
}

/// Finds where a script spells out a password.
pub type FindSecrets = fn(&[u8]) -> Vec<Range<usize>>;

/// Every file that a run has read, so that a diagnostic can show its place.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<Source>,
    /// Asked only when there is something to report.
    pub find_secrets: Option<FindSecrets>,
    /// The secrets that the run has come to know, which a diagnostic must not show either.
    pub secrets: Vec<Vec<u8>>,
}

impl Sources {
    /// Adds text that is already decoded.
    pub fn add(&mut self, name: &str, text: impl Into<Rc<[u8]>>, code_page: CodePage) -> Source {
        let source = Source { id: FileId(self.files.len() as u32), name: name.into(), text: text.into(), code_page };
        self.files.push(source.clone());
        source
    }

    pub fn get(&self, id: FileId) -> Option<&Source> {
        self.files.get(id.0 as usize)
    }
}
