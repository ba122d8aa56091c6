//! What a terminal's escape sequences stand for: named keys, Alt with a key, and the mouse.

use super::screen::{ESC, Place};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    /// A key that is not a sequence.
    Byte(u8),
    Up,
    Down,
    Right,
    Left,
    Home,
    End,
    Insert,
    Delete,
    PageUp,
    PageDown,
    BackTab,
    /// From 1, with xterm's modifiers: 1 for Shift, 2 for Alt and 4 for Control.
    Function(u8, u8),
    Alt(u8),
    /// A key of the keypad in application mode, by the last byte of its sequence. That is its own character plus 64.
    Keypad(u8),
    /// The first button has been let go here.
    Click(Place),
    /// Any other sequence, such as another move of the mouse.
    Other,
}

/// The numbers in `ESC [ number ~` of the function keys.
pub const FUNCTION_NUMBERS: [usize; 12] = [11, 12, 13, 14, 15, 17, 18, 19, 20, 21, 23, 24];

/// The key whose sequence these bytes begin with, and its length.
pub fn decode(bytes: &[u8]) -> Option<(Key, usize)> {
    let (parameters, last, length) = match *bytes {
        // Linux's console.
        [ESC, b'[', b'[', last @ b'A'..=b'E', ..] => return Some((Key::Function(last - b'@', 0), 4)),
        [ESC, b'O', last @ (b'A'..=b'H' | b'P'..=b'S'), ..] => (&[][..], last, 3),
        [ESC, b'O', last @ (b'j'..=b'y' | b'M'), ..] => return Some((Key::Keypad(last), 3)),
        [ESC, b'[', ref rest @ ..] => {
            let end = rest.iter().position(|byte| !(0x20..0x40).contains(byte))?;
            (&rest[..end], rest[end], end + 3)
        }
        [ESC, key, ..] if key.is_ascii_alphanumeric() || b"-=".contains(&key) => return Some((Key::Alt(key), 2)),
        _ => return None,
    };
    let digits = parameters.strip_prefix(b"<").unwrap_or(parameters).split(|byte| *byte == b';');
    let numbers: Vec<usize> = digits.map(|it| String::from_utf8_lossy(it).parse().unwrap_or(0)).collect();
    let modifiers = numbers.get(1).map_or(0, |number| number.saturating_sub(1) as u8);
    let key = match (last, &numbers[..]) {
        (b'm', [0, column @ (1..), row @ (1..)]) => Key::Click(Place { column: column - 1, row: row - 1 }),
        (b'M', [64, _, _]) | (b'A', _) => Key::Up,
        (b'M', [65, _, _]) | (b'B', _) => Key::Down,
        (b'C', _) => Key::Right,
        (b'D', _) => Key::Left,
        (b'Z', _) => Key::BackTab,
        (b'H', _) | (b'~', [1 | 7, ..]) => Key::Home,
        (b'F', _) | (b'~', [4 | 8, ..]) => Key::End,
        (b'~', [2, ..]) => Key::Insert,
        (b'~', [3, ..]) => Key::Delete,
        (b'~', [5, ..]) => Key::PageUp,
        (b'~', [6, ..]) => Key::PageDown,
        (b'P'..=b'S', _) => Key::Function(last - b'O', modifiers),
        (b'~', [number, ..]) if let Some(at) = FUNCTION_NUMBERS.iter().position(|known| known == number) => {
            Key::Function(at as u8 + 1, modifiers)
        }
        _ => Key::Other,
    };
    Some((key, length))
}

impl Key {
    /// The byte that a PC's BIOS gives after a zero.
    pub fn scan_code(self) -> Option<u8> {
        const ROWS: [(&[u8], u8); 4] =
            [(b"qwertyuiop", 16), (b"asdfghjkl", 30), (b"zxcvbnm", 44), (b"1234567890-=", 120)];
        // Plain, with Shift, with Control and with Alt.
        let level =
            |modifiers: u8| [(2, 3), (4, 2), (1, 1)].iter().find(|it| modifiers & it.0 != 0).map_or(0, |it| it.1);
        Some(match self {
            Key::Up => 72,
            Key::Down => 80,
            Key::Right => 77,
            Key::Left => 75,
            Key::Home => 71,
            Key::End => 79,
            Key::Insert => 82,
            Key::Delete => 83,
            Key::PageUp => 73,
            Key::PageDown => 81,
            Key::BackTab => 15,
            Key::Function(number @ ..=10, modifiers) => [58, 83, 93, 103][level(modifiers)] + number,
            Key::Function(number, modifiers) => [122, 124, 126, 128][level(modifiers)] + number,
            Key::Alt(key) => {
                let place = |keys: &[u8]| keys.iter().position(|it| *it == key.to_ascii_lowercase());
                return ROWS.iter().find_map(|(keys, first)| Some(first + place(keys)? as u8));
            }
            Key::Byte(_) | Key::Keypad(_) | Key::Click(_) | Key::Other => return None,
        })
    }
}
