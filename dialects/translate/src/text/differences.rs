//! What the writers of linear programs say, and the last touches to their text.

use crate::{Difference, ValueRanges, callee, subject};
use polyscript_common::decode;
use polyscript_ir::{CodePage, Diagnostic, Expr, ExprKind, ScriptSource, Span, Stmt, StmtKind};
use rustc_hash::FxHashSet;

/// What the target cannot express, as the object of that sentence.
pub struct Refusal(pub String);

/// Collects a writer's warnings and refusals.
pub struct Differences {
    target: &'static str,
    said: FxHashSet<(Span, String)>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Refusal {
    pub fn of_value(value: &Expr) -> Refusal {
        Refusal(match &value.kind {
            ExprKind::Op(op, _) => subject(*op),
            ExprKind::Call(_) if callee(value).is_none() => "a call by address".into(),
            ExprKind::Call(call) if call.references().any(|(_, place)| place.whole().is_none()) => {
                "passing an element of an array to a procedure that changes it".into()
            }
            ExprKind::Call(_) => "a call of a procedure that recurses, or has gosubs or handlers of its own".into(),
            ExprKind::Read(place) if place.whole().is_none() => "an array".into(),
            _ => "a value that is neither a whole number nor text".into(),
        })
    }

    pub fn of_statement(stmt: &Stmt) -> Refusal {
        Refusal::from(match &stmt.kind {
            StmtKind::Assign(place, _) | StmtKind::Clear(place) | StmtKind::Swap(place, _)
                if place.whole().is_none() =>
            {
                "an array"
            }
            StmtKind::Assign(..) | StmtKind::Clear(_) | StmtKind::Swap(..) => {
                "a variable that holds a real number, or that is used both as an array and as one value"
            }
            StmtKind::Alias(..) | StmtKind::Detach(_) => "a second name for a variable",
            StmtKind::For(_) => "a loop over anything but whole numbers, by a constant step",
            StmtKind::On(..) | StmtKind::Resume(_) => "this kind of handler",
            StmtKind::Load(load) if matches!(load.source, ScriptSource::Text(_)) => {
                "a statement that is built at run time"
            }
            StmtKind::Load(_) => "running another script and going on afterwards",
            StmtKind::GosubPop | StmtKind::GosubPopAll => "forgetting a gosub",
            StmtKind::GosubReturn => "a return that no gosub leads to",
            _ => "a subroutine that recurses, or more copies of subroutines than a script could hold",
        })
    }
}

impl From<String> for Refusal {
    fn from(what: String) -> Refusal {
        Refusal(what)
    }
}

impl From<&str> for Refusal {
    fn from(what: &str) -> Refusal {
        Refusal(what.to_owned())
    }
}

impl Differences {
    pub fn new(target: &'static str, warnings: &[Diagnostic]) -> Differences {
        Differences { target, said: FxHashSet::default(), diagnostics: warnings.to_vec() }
    }

    pub fn warn(&mut self, kind: Difference, span: Span, message: impl Into<String>) {
        self.say(kind.at(span, message));
    }

    /// For text whose `^` and `~` macros the target would send as they are. One that is sure to have any is refused.
    pub fn check_macros(&mut self, ranges: &ValueRanges, text: &Expr, span: Span) -> Result<(), Refusal> {
        let is_macro = |byte: u8| matches!(byte, b'^' | b'~');
        if text.any(&|part| part.as_text().is_some_and(|bytes| bytes.iter().copied().any(is_macro))) {
            return Err("the `^` and `~` macros in this text".into());
        } else if ranges.expr(text).bytes.any(is_macro) {
            self.warn(Difference::Macros, span, "a `^` or `~` in this text is sent as it is");
        }
        Ok(())
    }

    /// Yields the text of the comment that marks the hole.
    pub fn refuse(&mut self, span: Span, Refusal(what): Refusal) -> String {
        self.say(Diagnostic::error(span, format!("{} cannot express {what}", self.target)));
        format!("Not translated: {what}")
    }

    /// One place in the source can be written several times.
    fn say(&mut self, diagnostic: Diagnostic) {
        if self.said.insert((diagnostic.span, diagnostic.title.clone())) {
            self.diagnostics.push(diagnostic);
        }
    }
}

/// The bytes that look the same in another code page, and whether it has every character.
pub fn transcode(text: &[u8], from: CodePage, to: CodePage) -> (Vec<u8>, bool) {
    let shown = from.to_utf8(text);
    (to.encode_text(&shown), shown.chars().all(|character| to.encode(character).is_some()))
}

/// Joins the lines. Bytes above 127 can make a file look like UTF-8 or like Apple's high-bit text, so where a reader
/// would be misled, lines that begin with `comment` are added until it is not.
pub fn finish_text(lines: &[Vec<u8>], line_end: &[u8], code_page: CodePage, comment: &str) -> Vec<u8> {
    let mut lines: Vec<&[u8]> = lines.iter().map(Vec::as_slice).collect();
    lines.dedup_by(|second, first| first.is_empty() && second.is_empty());
    lines.pop_if(|last| last.is_empty());
    let mut text: Vec<u8> = lines.iter().flat_map(|line| line.iter().chain(line_end)).copied().collect();
    let high = |text: &[u8]| text.iter().filter(|byte| !byte.is_ascii()).copied().collect::<Vec<u8>>();
    if decode(&text, code_page, None).is_ok_and(|read| high(&read.text) != high(&text)) {
        let note =
            [comment.as_bytes(), b" This file is in its program's own code page, as this byte shows: \xa5", line_end]
                .concat();
        text.extend(note.repeat(1 + high(&text).len() * 2 / note.len()));
    }
    text
}
