//! Source text to lines of statements.
//!
//! A script can redefine its marks as it runs. The parser follows the changes from top to bottom, and each statement
//! records the marks that it was read with, so that lowering can check them where the script may go another way.

mod clause;
mod command;
mod marks;
pub mod parameter;
mod words;

pub use clause::{Clause, ClauseKind};
pub use command::{Command, Form, Table};
pub use marks::{Key, LONGEST_NAME, Mark, Marks, Piece, character};
pub use words::{Quoting, Word};

use polyscript_common::Source;
use polyscript_ir::Diagnostic;
use polyscript_ir::ops::separates_words;
use std::ops::Range;
use words::Stop;

/// line = "#" label? comment | (statement (";" statement)*)? ("#" comment | "Rem" comment)?
pub struct Line<'a, A: 'static> {
    pub label: Option<&'a [u8]>,
    pub statements: Vec<Statement<'a, A>>,
    pub comment: Option<&'a [u8]>,
    /// The marks in force where the line begins.
    pub marks: Marks,
    pub range: Range<usize>,
}

/// statement = (("If" condition | "Else") "Then"?)* command?
pub struct Statement<'a, A: 'static> {
    pub words: Vec<Word<'a>>,
    pub clauses: Vec<Clause<A>>,
    pub marks: Marks,
    /// Where the statement after it begins, or the line ends.
    pub next: usize,
}

pub fn script<'a, A: Copy>(table: &'static Table<A>, text: &'a [u8]) -> Vec<Line<'a, A>> {
    let (mut marks, mut start) = (Marks::USUAL, 0);
    let lines = text.split_inclusive(|byte| *byte == b'\n').map(|whole| {
        let end = start + whole.strip_suffix(b"\n").unwrap_or(whole).len();
        let line = line(table, text, start..end, &mut marks, usize::MAX);
        start += whole.len();
        line
    });
    lines.collect()
}

/// The first statement of text that was made at run time, where no byte ends the line.
pub fn first_statement<'a, A: Copy>(
    table: &'static Table<A>,
    text: &'a [u8],
    range: Range<usize>,
    mut marks: Marks,
) -> Option<Statement<'a, A>> {
    line(table, text, range, &mut marks, 1).statements.pop()
}

/// What the reader takes and the manual does not: a longer line, or a `Then` or a `File` that is left out.
pub fn beyond_manual<A: Copy>(table: &'static Table<A>, source: &Source) -> Vec<Diagnostic> {
    const LONGEST_LINE: usize = 636;
    let mut faults = Vec::new();
    let mut fault = |range: &Range<usize>, title| faults.push(Diagnostic::error(source.span(range.clone()), title));
    for line in script(table, &source.text) {
        if line.range.len() > LONGEST_LINE && !line.statements.is_empty() {
            fault(&line.range, "Spectrum reads only the first 636 characters of a line");
        }
        for Statement { words, clauses, .. } in &line.statements {
            for (at, clause) in clauses.iter().enumerate() {
                let (first, next) = (&words[clause.words.start], clauses.get(at + 1).map(|it| it.words.start));
                if first.is("If") && next.is_some_and(|next| !words[next - 1].is("Then")) {
                    fault(&first.range, "`Then` is left out");
                }
                let is_short =
                    |name| matches!(clause.kind, ClauseKind::Command { command, .. } if command.name == name);
                if ["Delete", "Rename", "Send"].into_iter().any(is_short) {
                    fault(&first.range, "`File` is left out");
                }
            }
        }
    }
    faults
}

/// Points for content that looks like a Spectrum script.
pub fn detect<A: Copy>(table: &'static Table<A>, text: &[u8]) -> i32 {
    let points = |line: &Line<A>| {
        let clauses = || line.statements.iter().flat_map(|statement| &statement.clauses);
        let is_bad = |clause: &Clause<A>| matches!(clause.kind, ClauseKind::Bad(_));
        let is_known = |clause: &Clause<A>| matches!(clause.kind, ClauseKind::Command { .. });
        if clauses().any(is_bad) { -1 } else { i32::from(clauses().any(is_known) || line.label.is_some()) }
    };
    script(table, text).iter().map(points).sum()
}

fn line<'a, A: Copy>(
    table: &'static Table<A>,
    text: &'a [u8],
    range: Range<usize>,
    marks: &mut Marks,
    most: usize,
) -> Line<'a, A> {
    let mut line = Line { label: None, statements: Vec::new(), comment: None, marks: *marks, range: range.clone() };
    let after_gap = |at: usize| at + text[at..range.end].iter().take_while(|byte| separates_words(**byte)).count();
    let from = |at: usize| text[at..range.end].trim_ascii();
    let mut at = after_gap(range.start);
    if let [b'#', rest @ ..] = from(at) {
        let rest = &rest[rest.iter().take_while(|byte| separates_words(**byte)).count()..];
        let length = rest.iter().take_while(|byte| !separates_words(**byte) && **byte != b';').count();
        line.label = (length > 0).then(|| &rest[..length]);
        line.comment = Some(rest[length..].trim_ascii());
        return line;
    }
    let mut conditional = false;
    while at < range.end && line.statements.len() < most {
        let (mut words, mut stop) = words::words(&text[at..range.end], at, *marks);
        lone_character(&mut words, &mut stop, text, range.end);
        let (clauses, remark) = clause::clauses(table, &words, *marks);
        if let Some((position, start)) = remark {
            stop = Stop::Comment(start);
            words.truncate(position);
        }
        at = if let Stop::Semicolon(next) = stop { next } else { range.end };
        if let Stop::Comment(start) = stop {
            line.comment = Some(from(start));
        }
        if clauses.is_empty() {
            continue;
        }
        let statement = Statement { words, clauses, marks: *marks, next: at };
        conditional |= statement.clauses.iter().any(Clause::governs);
        if !conditional {
            *marks = statement.clauses[0].new_marks(&statement.words, *marks).unwrap_or(*marks);
        }
        line.statements.push(statement);
    }
    line
}

/// In `Set Quote "` and the like, the last character of the line stands for itself, whatever it would otherwise do.
fn lone_character<'a>(words: &mut Vec<Word<'a>>, stop: &mut Stop, text: &'a [u8], end: usize) {
    let takes_character = |pair: &[Word]| {
        pair[0].is("Set") && ["Quote", "Token", "Replacement", "Prompt"].iter().any(|name| pair[1].is(name))
    };
    let Some(position) = words.windows(2).position(takes_character) else { return };
    let after = words[position + 1].range.end;
    let at = end - text[after..end].trim_ascii_start().len();
    let Some((_, rest)) = text[at..end].split_first() else { return };
    let tail = rest.trim_ascii_start();
    *stop = match tail {
        [] => Stop::End,
        [b'#'] | [b'#', b' ', ..] if tail.len() < rest.len() && text[at] != b';' => Stop::Comment(end - tail.len() + 1),
        _ => return,
    };
    words.truncate(position + 2);
    words.push(Word { text: &text[at..=at], quoting: Quoting::Bare, range: at..at + 1 });
}
