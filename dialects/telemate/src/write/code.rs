//! Pieces of source text: literals, and expressions that know when they need brackets.

use crate::CODE_PAGE;
use crate::parse::strict::LARGEST_LITERAL;
use std::fmt;

/// The variable that holds a caret, which no literal can end with.
pub const CARET: &str = "Caret";

/// A literal has at most this many bytes, so that a line stays readable in an editor of the time.
const LONGEST_LITERAL: usize = 160;

/// From the loosest to the tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Logic,
    Not,
    Comparison,
    Sum,
    Product,
    Sign,
    Atom,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Code {
    text: String,
    level: Level,
}

impl Code {
    pub fn atom(text: impl Into<String>) -> Code {
        Code { text: text.into(), level: Level::Atom }
    }

    pub fn int(n: i64) -> Code {
        if n.abs() > LARGEST_LITERAL {
            let most = Code::int(n.signum() * LARGEST_LITERAL);
            return most.binary(if n < 0 { "-" } else { "+" }, Code::int(n.abs() - LARGEST_LITERAL));
        }
        Code { text: n.to_string(), level: if n < 0 { Level::Sign } else { Level::Atom } }
    }

    /// Different operators of logic are bracketed, though they have one level.
    pub fn binary(self, mark: &str, right: Code) -> Code {
        let (level, tighter) = match mark {
            "AND" | "OR" | "XOR" => (Level::Logic, Level::Not),
            "+" | "-" => (Level::Sum, Level::Product),
            "*" | "/" => (Level::Product, Level::Sign),
            _ => (Level::Comparison, Level::Sum),
        };
        let is_mixed = level == Level::Logic
            && ["AND", "OR", "XOR"].iter().any(|it| *it != mark && self.text.contains(&format!(" {it} ")));
        let left = self.at_least(if is_mixed || level == Level::Comparison { tighter } else { level });
        // A sign cannot follow another operator of arithmetic.
        let tighter = if level >= Level::Sum && right.text.starts_with('-') { Level::Atom } else { tighter };
        Code { text: format!("{left} {mark} {}", right.at_least(tighter)), level }
    }

    pub fn not(self) -> Code {
        Code { text: format!("NOT {}", self.at_least(Level::Atom)), level: Level::Not }
    }

    pub fn negative(self) -> Code {
        Code { text: format!("-{}", self.at_least(Level::Atom)), level: Level::Sign }
    }

    /// In brackets if it is a name, so that it is read as a value and not as a variable or a word.
    pub fn into_value(self) -> Code {
        if self.is_name() { Code::atom(format!("({self})")) } else { self }
    }

    pub fn is_name(&self) -> bool {
        self.level == Level::Atom && self.text.starts_with(char::is_alphabetic)
    }

    pub fn is_constant(&self) -> bool {
        self.level >= Level::Sign && (self.text.starts_with('"') || self.text.parse::<i64>().is_ok())
    }

    fn at_least(self, level: Level) -> String {
        if self.level >= level { self.text } else { format!("({})", self.text) }
    }
}

impl fmt::Display for Code {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.text)
    }
}

/// The literals that together have these bytes. There is at least one.
///
/// A caret cannot be escaped, so a literal ends before one that the next character would make a control character of.
pub fn literals(bytes: &[u8]) -> Vec<Code> {
    let (mut literals, mut text, mut has_open_caret) = (Vec::new(), String::new(), false);
    for byte in bytes.iter().copied() {
        let is_control = byte <= 0x1b;
        let would_combine = has_open_caret && (is_control || matches!(byte, b'"' | b'@'..=b'[' | b'a'..=b'z'));
        if would_combine || (text.len() >= LONGEST_LITERAL && !has_open_caret) {
            literals.extend(closed(std::mem::take(&mut text), has_open_caret));
            has_open_caret = false;
        }
        match byte {
            _ if is_control => text.extend(['^', char::from(byte + b'@')]),
            b'"' => text.push_str("\"\""),
            _ => text.push(CODE_PAGE.decode(byte)),
        }
        has_open_caret = byte == b'^' && !has_open_caret;
    }
    literals.extend(closed(text, has_open_caret));
    literals
}

fn closed(mut text: String, has_open_caret: bool) -> impl Iterator<Item = Code> {
    text.truncate(text.len() - usize::from(has_open_caret));
    let literal = (!has_open_caret || !text.is_empty()).then(|| Code::atom(format!("\"{text}\"")));
    literal.into_iter().chain(has_open_caret.then(|| Code::atom(CARET)))
}

pub fn list(items: impl IntoIterator<Item = Code>) -> String {
    items.into_iter().map(|item| item.text).collect::<Vec<_>>().join(",")
}
