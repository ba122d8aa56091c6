//! The three characters that a script can redefine, and the text that they cut into pieces.

use crate::items::{self, Item};
use polyscript_ir::ops::natural;

/// The longest name of a variable.
pub const LONGEST_NAME: usize = 32;

/// The name of a variable, in small letters.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Key([u8; LONGEST_NAME]);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Marks {
    /// Stands on either side of a string.
    pub quote: u8,
    /// Makes the next letter a control character.
    pub token: u8,
    /// Begins a replacement item.
    pub replacement: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Quote,
    Token,
    Replacement,
}

/// A part of a word or a string.
#[derive(Clone, Copy)]
pub enum Piece<'a> {
    /// Bytes that stand for themselves.
    Text(&'a [u8]),
    /// A control character, or a mark that was escaped.
    Byte(u8),
    /// A built-in item, and the number after it if it takes one.
    Item(&'static Item, i64),
    /// A digit, or letters and digits that may begin with the name of a variable.
    Value(&'a [u8]),
    /// The same after `$Length`.
    Length(&'a [u8]),
}

impl Key {
    pub fn of(name: &[u8]) -> Key {
        let mut key = [0; LONGEST_NAME];
        key.iter_mut().zip(name).for_each(|(small, byte)| *small = byte.to_ascii_lowercase());
        Key(key)
    }

    /// Whether it is one of the ten that always exist.
    pub fn is_numbered(self) -> bool {
        self.0[0].is_ascii_digit()
    }

    /// The name itself, and each shorter one that it begins with.
    pub fn starts(self) -> impl Iterator<Item = Key> {
        let length = self.0.iter().take_while(|byte| **byte != 0).count();
        (1..=length).map(move |length| Key::of(&self.0[..length]))
    }
}

impl Piece<'_> {
    pub fn is_literal(&self) -> bool {
        matches!(self, Piece::Text(_) | Piece::Byte(_))
    }
}

impl Marks {
    pub const USUAL: Marks = Marks { quote: b'"', token: b'^', replacement: b'$' };

    pub fn from_bytes([quote, token, replacement]: [u8; 3]) -> Marks {
        Marks { quote, token, replacement }
    }

    pub fn bytes(self) -> [u8; 3] {
        [self.quote, self.token, self.replacement]
    }

    pub fn with(self, mark: Mark, byte: u8) -> Marks {
        let mut bytes = self.bytes();
        bytes[mark as usize] = byte;
        Marks::from_bytes(bytes)
    }

    pub fn pieces(self, text: &[u8]) -> impl Iterator<Item = Piece<'_>> {
        self.measured_pieces(text).map(|(piece, _)| piece)
    }

    /// Each piece, with the number of bytes that spell it.
    pub fn measured_pieces(self, mut text: &[u8]) -> impl Iterator<Item = (Piece<'_>, usize)> {
        std::iter::from_fn(move || {
            let (piece, length) = self.first_piece(text)?;
            text = &text[length..];
            Some((piece, length))
        })
    }

    /// What the text stands for, unless it has an item.
    pub fn literal(self, text: &[u8]) -> Option<Vec<u8>> {
        self.pieces(text).try_fold(Vec::new(), |mut bytes, piece| {
            match piece {
                Piece::Text(text) => bytes.extend_from_slice(text),
                Piece::Byte(byte) => bytes.push(byte),
                _ => return None,
            }
            Some(bytes)
        })
    }

    /// Text that stands for these bytes in a word.
    pub fn escape(self, bytes: &[u8]) -> Vec<u8> {
        let mut text = Vec::with_capacity(bytes.len());
        for &byte in bytes {
            match byte {
                b'\t' => text.extend([self.token, b'I']),
                _ if byte == self.token || byte == self.replacement => text.extend([byte, byte]),
                _ => text.push(byte),
            }
        }
        text
    }

    /// piece = replacement (replacement | "^" | token | item | "Length"? name) | token (token | letter) | text
    fn first_piece(self, text: &[u8]) -> Option<(Piece<'_>, usize)> {
        let is_mark = |byte: u8| byte == self.token || byte == self.replacement;
        let special = match *text {
            [] => return None,
            [first, second, ..] if is_mark(first) && second == first => Some((Piece::Byte(first), 2)),
            [first, second, ..] if first == self.replacement && (second == b'^' || second == self.token) => {
                Some((Piece::Byte(second), 2))
            }
            [first, ..] if first == self.replacement => item(&text[1..]).map(|(piece, length)| (piece, length + 1)),
            [first, letter @ (b'@'..=b'_' | b'a'..=b'z'), ..] if first == self.token => {
                Some((Piece::Byte(letter & 0x1f), 2))
            }
            _ => None,
        };
        special.or_else(|| {
            let length = text.iter().skip(1).position(|byte| is_mark(*byte)).map_or(text.len(), |at| at + 1);
            Some((Piece::Text(&text[..length]), length))
        })
    }
}

/// The byte that a Character parameter stands for: itself, or its code.
pub fn character(text: &[u8]) -> Option<u8> {
    match text {
        [byte] => Some(*byte),
        code => u8::try_from(natural(code)?).ok(),
    }
}

/// No variable's name begins with a built-in one, so a built-in name is always the longest that fits.
fn item(text: &[u8]) -> Option<(Piece<'_>, usize)> {
    if let Some((item, number, length)) = items::longest(text) {
        return Some((Piece::Item(item, number), length));
    }
    let keyword = items::LENGTH.len();
    match text.split_at_checked(keyword) {
        Some((head, rest)) if head.eq_ignore_ascii_case(items::LENGTH.as_bytes()) => {
            name(rest).map(|name| (Piece::Length(name), keyword + name.len()))
        }
        _ => name(text).map(|name| (Piece::Value(name), name.len())),
    }
}

/// name = digit | letter (letter | digit)*
fn name(text: &[u8]) -> Option<&[u8]> {
    let length = match text.first()? {
        b'0'..=b'9' => 1,
        _ => text.iter().take(LONGEST_NAME).take_while(|byte| byte.is_ascii_alphanumeric()).count(),
    };
    (length > 0).then(|| &text[..length])
}
