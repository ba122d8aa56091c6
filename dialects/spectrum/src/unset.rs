//! Warns of a variable that is read and never set.

use crate::CODE_PAGE;
use crate::lower::{Clause, Line, Statement};
use crate::parse::parameter::Kind;
use crate::parse::{ClauseKind, Key, Piece, Quoting, Word};
use polyscript_common::{Code, MAX_ERRORS, Source, nearest};
use polyscript_ir::Diagnostic;
use rustc_hash::FxHashSet;

/// With one of these, another script can have set any variable.
const SHARERS: &[&str] = &["Chain", "Chainback", "POP Chainback", "POP All Chainback"];

/// The variables that the script may give a value to.
pub fn assigned(lines: &[Line]) -> FxHashSet<Key> {
    targets(lines).map(|(_, word)| Key::of(word.text)).collect()
}

pub fn warnings(source: &Source, lines: &[Line]) -> Vec<Diagnostic> {
    let may_set_any = |(statement, clause): (&Statement, &Clause)| match clause.kind {
        ClauseKind::Command { command, .. } => SHARERS.contains(&command.name),
        ClauseKind::Built { .. } => statement.words[clause.words.start].is_elastic(statement.marks),
        ClauseKind::Bad(_) => false,
    };
    if clauses(lines).any(may_set_any) {
        return Vec::new();
    }
    // `Set Var Row$N` may set any name that begins with `Row`.
    let computed = targets(lines).filter(|(statement, word)| word.has_item(statement.marks));
    let stems: FxHashSet<Key> = (computed.map(|(statement, word)| statement.marks.pieces(word.text).next()))
        .map(|first| Key::of(if let Some(Piece::Text(stem)) = first { stem } else { b"" }))
        .collect();
    if stems.contains(&Key::of(b"")) {
        return Vec::new();
    }
    // A script that asks whether a variable exists expects that it may not.
    let asked = given(lines, |name, _| name == "If Defined").map(|(_, word)| Key::of(word.text));
    let mut known: FxHashSet<Key> = assigned(lines).into_iter().chain(asked).collect();
    let mut names: Vec<String> = targets(lines).map(|(_, word)| CODE_PAGE.to_utf8(word.text)).collect();
    names.sort();
    names.dedup();
    let mut found = Vec::new();
    let mut read = |name: &[u8], is_item: bool| {
        let key = Key::of(name);
        // After the mark, the longest name that exists is taken, and the rest is text.
        let is_set = |start: Key| stems.contains(&start) || (is_item && known.contains(&start));
        if key.starts().any(is_set) || found.len() >= MAX_ERRORS || !known.insert(key) {
            return;
        }
        let (start, spelled) = (name.as_ptr().addr() - source.text.as_ptr().addr(), CODE_PAGE.to_utf8(name));
        let advice =
            Code::NeverSet.advice(source.span(start..start + name.len()), format!("`{spelled}` is read but never set"));
        let label =
            if is_item && !key.is_numbered() { "the text stays as it is written" } else { "it is always empty" };
        found.push(advice.label(label).suggest(nearest(&spelled, &names)));
    };
    for statement in lines.iter().flat_map(|line| &line.statements) {
        for piece in statement.words.iter().flat_map(|word| statement.marks.pieces(word.text)) {
            if let Piece::Value(name) | Piece::Length(name) = piece {
                read(name, true);
            }
        }
    }
    let is_read = |name: &str, kind| matches!(kind, Kind::Input | Kind::Holder) && name.starts_with("If");
    (given(lines, is_read)
        .filter(|(statement, word)| word.quoting == Quoting::Bare && !word.has_item(statement.marks)))
    .for_each(|(_, word)| read(word.text, false));
    found
}

/// The words that name a variable to set. In a statement that only values will complete, any bare word may.
fn targets<'a>(lines: &'a [Line]) -> impl Iterator<Item = (&'a Statement<'a>, &'a Word<'a>)> {
    let unsure = clauses(lines).filter(|(_, clause)| !matches!(clause.kind, ClauseKind::Command { .. }));
    let words = unsure
        .flat_map(|(statement, clause)| statement.words[clause.words.clone()].iter().map(move |it| (statement, it)));
    let names = words.filter(|(statement, word)| word.quoting == Quoting::Bare && !word.has_item(statement.marks));
    given(lines, |_, kind| matches!(kind, Kind::Output)).chain(names)
}

/// The words given for the parameters that pass the test, which is told the name of the command.
fn given<'a>(
    lines: &'a [Line],
    test: fn(&str, Kind) -> bool,
) -> impl Iterator<Item = (&'a Statement<'a>, &'a Word<'a>)> {
    let commands = clauses(lines).filter_map(|(statement, clause)| match &clause.kind {
        ClauseKind::Command { command, arguments, .. } => Some((statement, *command, arguments)),
        _ => None,
    });
    commands.flat_map(move |(statement, command, arguments)| {
        let passing = command.parameters.iter().zip(arguments).filter(move |(it, _)| test(command.name, it.kind));
        passing.flat_map(move |(_, words)| statement.words[words.clone()].iter().map(move |word| (statement, word)))
    })
}

fn clauses<'a>(lines: &'a [Line]) -> impl Iterator<Item = (&'a Statement<'a>, &'a Clause)> {
    let statements = lines.iter().flat_map(|line| &line.statements);
    statements.flat_map(|statement| statement.clauses.iter().map(move |clause| (statement, clause)))
}
