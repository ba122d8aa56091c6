//! Warns where text from the host stands outside quotes. It is read as script there, so a host could add commands.

use super::{Clause, Line, Statement};
use crate::parse::parameter::Kind;
use crate::parse::{ClauseKind, Key, Marks, Piece, Word};
use polyscript_common::{Code, Source};
use polyscript_ir::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

/// The commands that give a variable text from the far end.
const READERS: &[&str] = &["Read Line", "Read Char", "Get Line", "Get Key", "Get TCPData"];

/// The commands whose result is made of the text that they are given.
const COPIERS: &[&str] = &[
    "Set Var",
    "Set Variable",
    "Concatenate",
    "Substring",
    "Overlay String",
    "Insert String",
    "Delete String",
    "Trim Spaces",
    "Strip Spaces",
    "Make CaseChange",
    "Swap",
];

pub fn warnings(source: &Source, lines: &[Line]) -> Vec<Diagnostic> {
    if !clauses(lines).any(|(_, clause)| READERS.contains(&name(clause))) {
        return Vec::new();
    }
    let assigned = clauses(lines).flat_map(|(statement, clause)| outputs(statement, clause)).collect();
    let (names, mut found) = (Names { assigned }, Vec::new());
    let exposed = names.exposed(lines);
    // Those that have been given something else since the last place that the script can jump to.
    let mut clean = FxHashSet::default();
    for line in lines {
        if line.label.is_some() {
            clean.clear();
        }
        let mut is_conditional = false;
        for (statement, clause) in clauses(std::slice::from_ref(line)) {
            let is_exposed = |key: &Key| exposed.contains(key) && !clean.contains(key);
            let is_at_fault = |word: &&Word| {
                word.is_elastic(statement.marks) && names.in_word(word, statement.marks).any(|key| is_exposed(&key))
            };
            found.extend(statement.words[clause.words.clone()].iter().filter(is_at_fault).map(|word| {
                let title = "text from the host is used unquoted, and is read as script";
                Code::Injection
                    .advice(source.span(word.range.clone()), title)
                    .label("a host that sends a semicolon can run a command of its own")
                    .hint("put it in quotes, where it stays text")
            }));
            is_conditional |= clause.governs();
            if READERS.contains(&name(clause)) || names.copied(statement, clause).iter().any(is_exposed) {
                outputs(statement, clause).iter().for_each(|key| _ = clean.remove(key));
            } else if name(clause).contains("Gosub") || name(clause) == "For" {
                clean.clear();
            } else if !is_conditional {
                clean.extend(outputs(statement, clause));
            }
        }
    }
    found
}

struct Names {
    assigned: FxHashSet<Key>,
}

impl Names {
    /// The variables that can hold the host's text at some time.
    fn exposed(&self, lines: &[Line]) -> FxHashSet<Key> {
        let (mut pending, mut copies) = (Vec::new(), FxHashMap::<_, Vec<_>>::default());
        for (statement, clause) in clauses(lines) {
            if READERS.contains(&name(clause)) {
                pending.extend(outputs(statement, clause));
            }
            for from in self.copied(statement, clause) {
                copies.entry(from).or_default().extend(outputs(statement, clause));
            }
        }
        let mut exposed = FxHashSet::default();
        while let Some(key) = pending.pop() {
            exposed.insert(key);
            pending.extend(copies.remove(&key).unwrap_or_default());
        }
        exposed
    }

    /// The variables whose text goes into the clause's result.
    fn copied(&self, statement: &Statement, clause: &Clause) -> Vec<Key> {
        match name(clause) {
            "Swap" => outputs(statement, clause),
            name if COPIERS.contains(&name) => {
                let words = statement.words[clause.words.clone()].iter();
                words.flat_map(|word| self.in_word(word, statement.marks)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// After the mark, the longest name that the script assigns wins.
    fn in_word(&self, word: &Word, marks: Marks) -> impl Iterator<Item = Key> {
        marks.pieces(word.text).filter_map(|piece| match piece {
            Piece::Value(name) => Key::of(name).starts().filter(|key| self.assigned.contains(key)).last(),
            _ => None,
        })
    }
}

fn clauses<'a>(lines: &'a [Line]) -> impl Iterator<Item = (&'a Statement<'a>, &'a Clause)> {
    let statements = lines.iter().flat_map(|line| &line.statements);
    statements.flat_map(|statement| statement.clauses.iter().map(move |clause| (statement, clause)))
}

fn name(clause: &Clause) -> &'static str {
    if let ClauseKind::Command { command, .. } = clause.kind { command.name } else { "" }
}

fn outputs(statement: &Statement, clause: &Clause) -> Vec<Key> {
    let ClauseKind::Command { command, arguments, .. } = &clause.kind else { return Vec::new() };
    let given =
        command.parameters.iter().zip(arguments).filter(|(parameter, _)| matches!(parameter.kind, Kind::Output));
    given.flat_map(|(_, words)| &statement.words[words.clone()]).map(|word| Key::of(word.text)).collect()
}
