//! What a dialect tells the tools that help people with it: the reference, the editor service and the debugger.

use crate::Source;
use polyscript_ir::{Diagnostic, Origin, Program, Variable};
use std::ops::Range;

pub trait Guide {
    /// The text of the reference, in the format that `src/reference/text.rs` describes.
    fn reference(&self) -> &'static str;

    /// The ways to write a feature, if the dialect's table has them. `{word}` is an operand, which an entry may rename.
    fn forms(&self, feature: &str) -> Vec<String>;

    /// What the dialect's table says of a feature, for an entry that says nothing itself.
    fn summary(&self, _feature: &str) -> Option<&'static str> {
        None
    }

    /// The words of a decoded file, in order and without overlap. Any text is taken, however wrong or unfinished.
    fn tokens(&self, text: &[u8]) -> Vec<Token>;

    /// The same for every spelling of one variable, procedure or label.
    fn name_key(&self, name: &str) -> String {
        name.to_ascii_lowercase()
    }

    /// What a script calls a variable of its program, if it can see it at all.
    fn source_name(&self, variable: &Variable) -> Option<String> {
        (variable.origin == Origin::Named).then(|| variable.name.clone())
    }

    /// Whether a number and its digits are one value, which variables hold as the number.
    fn holds_digits_as_numbers(&self) -> bool {
        false
    }

    /// The warnings that only `check` looks for, in a program without errors.
    fn advice(&self, _source: &Source, _program: &Program) -> Vec<Diagnostic> {
        Vec::new()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Token {
    pub range: Range<usize>,
    pub kind: TokenKind,
    /// The name of the feature that explains it.
    pub feature: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Comment,
    Text,
    Number,
    Operator,
    Keyword,
    /// The keyword that ends a procedure, and so the reach of its names.
    EndOfProcedure,
    /// A function, a procedure or a value that the language provides.
    BuiltIn,
    /// The name of an included or chained file, without its quotes.
    File,
    Use(NameKind),
    /// Inside a procedure, it makes the name that procedure's own. A procedure that a feature explains has no body.
    Definition(NameKind),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NameKind {
    Variable,
    Procedure,
    Label,
}

impl Token {
    pub fn new(range: Range<usize>, kind: TokenKind) -> Token {
        Token { range, kind, feature: None }
    }

    pub fn explained_by(self, feature: impl Into<String>) -> Token {
        Token { feature: Some(feature.into()), ..self }
    }
}
