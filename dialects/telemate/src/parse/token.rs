//! Cuts one line into tokens.

use crate::syntax::{Key, Operator};
use crate::{LONGEST_STRING, SIGNIFICANT, Variant};
use chumsky::span::SimpleSpan;
use polyscript_ir::Type;
use polyscript_ir::ops::Relation;

/// The hard space of code page 437.
const HARD_SPACE: u8 = 0xff;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    Name(Key),
    Word(Word),
    Type(Type),
    Number(i64),
    /// What stands between the quotes.
    String(&'a [u8]),
    Operator(Operator),
    Mark(u8),
    Unfinished,
    Illegal,
}

macro_rules! words {
    ($($word:ident),*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Word { Exit, $($word),* }

        /// The reserved words that both variants have.
        pub const WORDS: &[(&str, Token)] = &[
            $((stringify!($word), Token::Word(Word::$word)),)*
            ("Integer", Token::Type(Type::Int32)),
            ("String", Token::Type(Type::Text)),
            ("And", Token::Operator(Operator::And)),
            ("Or", Token::Operator(Operator::Or)),
            ("Xor", Token::Operator(Operator::Xor)),
        ];
    };
}

words!(
    If, ElseIf, Else, EndIf, Switch, Case, Otherwise, EndSwitch, While, EndWhile, Repeat, Until, Procedure, EndProc,
    Return, Not
);

/// Adds the tokens of the line that begins at the offset `start`, and yields its comment.
pub fn tokens<'a>(
    line: &'a [u8],
    start: usize,
    variant: Variant,
    out: &mut Vec<(Token<'a>, SimpleSpan)>,
) -> Option<&'a [u8]> {
    let mut at = 0;
    while let Some(first) = line.get(at) {
        let rest = &line[at..];
        let run = |test: fn(&u8) -> bool| rest.iter().take_while(|byte| test(byte)).count();
        let compare = |relation, length| (Token::Operator(Operator::Compare(relation)), length);
        let (token, length) = match (first, rest.get(1)) {
            (b' ' | b'\t' | b'\x0c' | &HARD_SPACE, _) => {
                at += 1;
                continue;
            }
            (b';', _) => return Some(&rest[1..]),
            (b'a'..=b'z' | b'A'..=b'Z', _) => {
                let length = run(|byte| byte.is_ascii_alphanumeric() || *byte == b'_');
                (word(&rest[..length], variant), length)
            }
            (b'0'..=b'9', _) => {
                let digits = &rest[..run(u8::is_ascii_digit)];
                let value =
                    digits.iter().fold(0i64, |n, digit| n.saturating_mul(10).saturating_add((digit - b'0').into()));
                (Token::Number(value), digits.len())
            }
            (b'"', _) => closing_quote(rest)
                .map_or((Token::Unfinished, rest.len()), |end| (Token::String(&rest[1..end]), end + 1)),
            (b'<', Some(b'>')) => compare(Relation::NotEqual, 2),
            (b'<', Some(b'=')) => compare(Relation::LessEqual, 2),
            (b'>', Some(b'=')) => compare(Relation::GreaterEqual, 2),
            (b'<', _) => compare(Relation::Less, 1),
            (b'>', _) => compare(Relation::Greater, 1),
            (b'=', _) => compare(Relation::Equal, 1),
            (b'*', _) => (Token::Operator(Operator::Multiply), 1),
            (b'/', _) => (Token::Operator(Operator::Divide), 1),
            (b'+', _) => (Token::Operator(Operator::Add), 1),
            (b'-', _) => (Token::Operator(Operator::Subtract), 1),
            (b'(' | b')' | b',' | b':' | b'#', _) => (Token::Mark(*first), 1),
            _ => (Token::Illegal, 1),
        };
        out.push((token, (start + at..start + at + length).into()));
        at += length;
    }
    None
}

/// The bytes that a literal stands for. `^^` stays as it is, for `PUT` to act on.
pub fn string_value(mut rest: &[u8]) -> Vec<u8> {
    let mut value = Vec::with_capacity(rest.len());
    while let [first, after @ ..] = rest {
        match (first, after.first()) {
            (b'^', Some(b'^')) => value.extend(b"^^"),
            (b'^', Some(letter @ (b'@'..=b'[' | b'a'..=b'z'))) => value.push(letter & 0x1f),
            (b'"', Some(_)) => value.push(b'"'),
            _ => {
                value.push(*first);
                rest = after;
                continue;
            }
        }
        rest = &after[1..];
    }
    value.truncate(LONGEST_STRING);
    value
}

fn word(text: &[u8], variant: Variant) -> Token<'static> {
    // Only the first eight letters count in a reserved word too.
    let start = &text[..text.len().min(SIGNIFICANT)];
    let is = |word: &str| word.as_bytes()[..word.len().min(SIGNIFICANT)].eq_ignore_ascii_case(start);
    match WORDS.iter().find(|(word, _)| is(word)) {
        Some((_, token)) => *token,
        None if is(variant.loop_exit()) => Token::Word(Word::Exit),
        None => Token::Name(Key::of(text)),
    }
}

fn closing_quote(text: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        at += text[at..].iter().position(|byte| *byte == b'"')?;
        if text.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}
