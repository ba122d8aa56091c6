//! What a reader is given, and what it hands back.

use crate::{FindSecrets, Guide, Source, Sources};
use polyscript_ir::{CodePage, Diagnostic, Program, Severity};

/// A language that can be read.
pub trait Reader: Guide + Sync {
    /// What the bytes above 127 in a script stand for.
    fn code_page(&self) -> CodePage;

    /// Points for text that looks like this language.
    fn detect(&self, text: &[u8]) -> i32;

    fn lower(&self, request: Request) -> Lowered;

    /// The strict mode: an error for each thing that [`lower`](Self::lower) lets pass, though the manual does not have
    /// it or the original refuses it.
    fn beyond_manual(&self, _source: &Source) -> Vec<Diagnostic> {
        Vec::new()
    }

    /// Finds the passwords that a script spells out, so that no diagnostic shows them.
    fn secret_finder(&self) -> Option<FindSecrets> {
        None
    }

    /// Everything that the language's manual documents.
    fn features(&self) -> Vec<Feature>;
}

/// One script to lower.
pub struct Request<'a> {
    pub source: Source,
    pub role: Role,
    /// The label to start at, or empty.
    pub entry: &'a [u8],
    /// Every variable must be declared, in a language where that is optional.
    pub declared: bool,
    pub includes: &'a mut dyn Includes,
}

/// How the code came to be run. It decides the program's [`Linkage`](polyscript_ir::Linkage).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// Named on the command line.
    Main,
    /// A file that replaced every running script and all variables.
    Restarted,
    /// A file that shares the globals of the script that loaded it.
    Called,
    /// Statements made at run time, which share the globals.
    Fragment,
}

/// Where an included file is looked for first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Search {
    /// Beside the including file, then in the root, then in the include folders.
    Nearby,
    /// In the include folders, and then nearby. The including file itself is never found.
    Library,
}

/// Finds the files that a script includes.
pub trait Includes {
    /// Looks in each folder, in any letter case and with either kind of
    /// slash. `Ok(None)` means that there is no such file; an error says why one could not be read. The same file
    /// always has the same [`Source::id`].
    fn open(&mut self, from: &Source, name: &[u8], search: Search) -> Result<Option<Source>, String>;

    /// Registers text that is built into the dialect.
    fn built_in(&mut self, name: &str, text: &[u8]) -> Source;
}

/// For a script that stands alone: only built-in files can be included.
#[derive(Debug, Default)]
pub struct NoIncludes(pub Sources);

impl Includes for NoIncludes {
    fn open(&mut self, _: &Source, _: &[u8], _: Search) -> Result<Option<Source>, String> {
        Ok(None)
    }

    fn built_in(&mut self, name: &str, text: &[u8]) -> Source {
        self.0.add(name, text, CodePage::Ibm437)
    }
}

/// A program and what is wrong with it. With an error, the program is incomplete and must not be used.
#[derive(Debug)]
pub struct Lowered {
    pub program: Program,
    pub diagnostics: Vec<Diagnostic>,
}

impl Lowered {
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }
}

/// Something that a dialect's manual documents. Conformance cases name the features that they cover.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Feature {
    /// Unique within the dialect, whatever the letter case.
    pub name: String,
    /// Such as "statement", "function" or "option".
    pub kind: &'static str,
    pub support: Support,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Support {
    Working,
    /// Accepted and remembered, with no effect, for this reason.
    Kept(&'static str),
    /// Does what the manual says when the feature is absent, for this reason.
    Unavailable(&'static str),
}
