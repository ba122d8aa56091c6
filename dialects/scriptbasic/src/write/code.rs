//! Pieces of source text: literals, and expressions that know when they need brackets.

use crate::vocabulary::{LEVELS, operator, reserved};
use polyscript_ir::CodePage;
use std::fmt::{self, Write};

const PREFIX: usize = LEVELS.len();
const ATOM: usize = PREFIX + 1;

/// An expression, with the level of its loosest operator.
#[derive(Clone, Debug)]
pub struct Code {
    text: String,
    level: usize,
}

impl Code {
    pub fn atom(text: impl Into<String>) -> Code {
        Code { text: text.into(), level: ATOM }
    }

    pub fn call(name: &str, arguments: impl IntoIterator<Item = Code>) -> Code {
        Code::atom(format!("{name}({})", list(arguments)))
    }

    pub fn prefix(mark: &str, operand: Code) -> Code {
        let space = if mark.starts_with(char::is_alphabetic) { " " } else { "" };
        Code { text: format!("{}{space}{}", mark.to_ascii_lowercase(), operand.at_least(ATOM)), level: PREFIX }
    }

    /// `mark` is spelt as in the table of operators.
    pub fn binary(self, mark: &str, right: Code) -> Code {
        let level = operator(mark).map_or(0, |(level, _)| level);
        let mut text = self.at_least(level);
        _ = write!(text, " {} {}", mark.to_ascii_lowercase(), right.at_least(level + 1));
        Code { text, level }
    }

    pub fn int(n: i64) -> Code {
        match n {
            i64::MIN => Code::atom("minint"),
            _ => Code { text: n.to_string(), level: if n < 0 { PREFIX } else { ATOM } },
        }
    }

    pub fn real(real: f64) -> Code {
        let text = if real.is_infinite() { format!("{}e999", real.signum()) } else { format!("{real:?}") };
        Code { text, level: if real < 0.0 { PREFIX } else { ATOM } }
    }

    /// Bytes above 127 are written as they are only where they are the UTF-8 that the file is in.
    pub fn string(bytes: &[u8], code_page: CodePage) -> Code {
        let mut text = String::from('"');
        let mut follows_number = false;
        for chunk in bytes.utf8_chunks() {
            for character in chunk.valid().chars() {
                let is_bare = if character.is_ascii() {
                    !(follows_number && character.is_ascii_digit())
                } else {
                    code_page == CodePage::Raw
                };
                follows_number = false;
                match character {
                    '\n' => text.push_str("\\n"),
                    '\r' => text.push_str("\\r"),
                    '\t' => text.push_str("\\t"),
                    '"' | '\\' => text.extend(['\\', character]),
                    _ if is_bare && !character.is_control() => text.push(character),
                    _ => follows_number = escape(character.encode_utf8(&mut [0; 4]).as_bytes(), &mut text),
                }
            }
            follows_number |= escape(chunk.invalid(), &mut text);
        }
        Code::atom(text + "\"")
    }

    /// Whether this could be a variable or an element, which a call would share.
    pub fn is_place(&self) -> bool {
        let is_name = self.text.starts_with(|first: char| first.is_alphabetic() || "_$:".contains(first));
        self.level == ATOM && is_name && !self.text.ends_with(')') && reserved(&self.text).is_none()
    }

    fn at_least(self, level: usize) -> String {
        if self.level >= level { self.text } else { format!("({})", self.text) }
    }
}

/// Writes each byte by its number, and yields whether there were any.
fn escape(bytes: &[u8], text: &mut String) -> bool {
    bytes.iter().for_each(|byte| _ = write!(text, "\\{byte}"));
    !bytes.is_empty()
}

impl fmt::Display for Code {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.text)
    }
}

pub fn list(items: impl IntoIterator<Item = Code>) -> String {
    items.into_iter().map(|item| item.text).collect::<Vec<_>>().join(", ")
}
