//! Finds the passwords that a script spells out, so that diagnostics can leave them out.

use crate::CODE_PAGE;
use crate::lower::Statement;
use crate::parse::{self, Quoting, Word};
use polyscript_common::nearest;
use std::ops::Range;

/// Where the words after each `Set Password` and its digit stand, without their quotes.
///
/// The command is the likeliest to be shown when it is wrong, so it may be misspelt and have any number of words.
pub fn secrets(text: &[u8]) -> Vec<Range<usize>> {
    parse::script(&crate::commands::TABLE, text)
        .iter()
        .flat_map(|line| &line.statements)
        .flat_map(in_statement)
        .collect()
}

fn in_statement(Statement { words, marks, .. }: &Statement) -> Vec<Range<usize>> {
    let is_name = |word: &Word| {
        word.quoting == Quoting::Bare && nearest(&CODE_PAGE.to_utf8(word.text), ["Password", "SetPassword"]).is_some()
    };
    let follows_set = |at: usize| at > 0 && nearest(&CODE_PAGE.to_utf8(words[at - 1].text), ["Set"]).is_some();
    let Some(name) = (0..words.len()).find(|at| is_name(&words[*at]) && (*at == 0 || follows_set(*at))) else {
        return Vec::new();
    };
    let given = match &words[name + 1..] {
        [digit, rest @ ..] if digit.text.len() == 1 => rest,
        all => all,
    };
    let is_spelt_out = |word: &&Word| !word.has_item(*marks) || marks.pieces(word.text).any(|piece| piece.is_literal());
    let inside = |word: &Word| {
        let start = word.range.start + usize::from(word.quoting != Quoting::Bare);
        start..start + word.text.len()
    };
    given.iter().filter(is_spelt_out).map(inside).collect()
}
