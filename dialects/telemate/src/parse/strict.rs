//! What this reader takes, but the manual does not have or Telemate's own compiler refuses.

use super::token::{Token, Word, tokens};
use crate::Variant;
use crate::builtin::Builtin;
use crate::options::Entry;
use crate::syntax::{Key, Operator};
use polyscript_common::Source;
use polyscript_ir::Diagnostic;
use rustc_hash::FxHashSet;

/// The compiler's largest number is one less than an integer can hold.
pub const LARGEST_LITERAL: i64 = i32::MAX as i64 - 1;

pub fn beyond_manual(variant: Variant, source: &Source) -> Vec<Diagnostic> {
    let (mut faults, mut start, mut found) = (Vec::new(), 0, Vec::new());
    let mut names = FxHashSet::default();
    for line in source.text.split(|byte| *byte == b'\n') {
        found.clear();
        tokens(line, start, variant, &mut found);
        for (at, (token, span)) in found.iter().enumerate() {
            let (before, text) = (found[..at].last().map(|(token, _)| *token), &source.text[span.into_range()]);
            let is_option = at == 1
                && matches!(before, Some(Token::Name(key)) if matches!(Builtin::of(key), Some(Builtin::Set | Builtin::Query)));
            let fault = match (before, *token) {
                (_, Token::Name(_)) if text.contains(&b'_') => "a name has only letters and digits",
                (None, Token::Name(key)) if Builtin::of(key).is_some_and(|it| !it.manuals().include(variant)) => {
                    "only the other variant has this procedure"
                }
                _ if is_option && Entry::find(text).is_some_and(|it| !it.manuals().include(variant)) => {
                    "only the other variant has this option"
                }
                (_, Token::Number(number)) if number > LARGEST_LITERAL => "Number out of range",
                (_, Token::String(inside)) if has_caret_before_quote(inside) => "a `^` cannot stand before a quote",
                (Some(Token::Operator(operator)), Token::Operator(Operator::Subtract)) if is_arithmetic(operator) => {
                    "a sign cannot follow an operator without brackets"
                }
                (Some(Token::Operator(Operator::Compare(_))), Token::Word(Word::Not)) if at > 2 => {
                    "NOT needs brackets here"
                }
                _ => continue,
            };
            faults.push(Diagnostic::error(source.span(span.into_range()), fault));
        }
        let line_tokens: Vec<Token> = found.iter().map(|(token, _)| *token).collect();
        for (at, token) in line_tokens.iter().enumerate() {
            let Token::Name(key) = *token else { continue };
            if let (Some(Builtin::Set), [(_, name), _, (_, value), ..]) = (Builtin::of(key), &found[at + 1..])
                && let Some(option) = Entry::find(&source.text[name.into_range()])
            {
                let fault = fault_in_value(option, &line_tokens[at + 3..], &names);
                faults.extend(fault.map(|it| Diagnostic::error(source.span(value.into_range()), it)));
                break;
            }
            names.insert(key);
        }
        start += line.len() + 1;
    }
    faults
}

/// `names` are those that have appeared above, among which are the variables.
fn fault_in_value(option: &Entry, value: &[Token], names: &FxHashSet<Key>) -> Option<&'static str> {
    let count = option.tokens().len() as i64;
    match *value {
        [Token::Name(key)] if option.word(key).is_none() && !names.contains(&key) => {
            Some("this is neither a word of this option nor a variable")
        }
        [Token::Number(number)] if count > 0 && number >= count => Some("this option has no such value"),
        [_] => None,
        _ => Some("SET takes one constant, variable or word, and no expression"),
    }
}

fn is_arithmetic(operator: Operator) -> bool {
    matches!(operator, Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Divide)
}

/// The compiler takes each caret together with the character after it.
fn has_caret_before_quote(mut inside: &[u8]) -> bool {
    while let Some(at) = inside.iter().position(|byte| *byte == b'^') {
        if inside.get(at + 1).is_none_or(|next| *next == b'"') {
            return true;
        }
        inside = &inside[at + 2..];
    }
    false
}
