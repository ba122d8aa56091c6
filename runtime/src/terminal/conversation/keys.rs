//! The special keys: how the user's terminal sends them, and how each emulation does.

use crate::terminal::Terminal;
use crate::terminal::keyboard::{BACKSPACE, DELETE};
use crate::terminal::screen::{ESC, Emulation, KeyModes};
use polyscript_ir::CodePage;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    Byte(u8),
    Alt(u8),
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
    /// From 1 to 12.
    Function(u8),
    /// A sequence that no emulation has a key for.
    Unknown,
}

/// The numbers in `ESC [ number ~` of the function keys.
const FUNCTION_NUMBERS: [u8; 12] = [11, 12, 13, 14, 15, 17, 18, 19, 20, 21, 23, 24];

impl Terminal {
    /// The next key that has been typed. A pipe has no special keys: its bytes go as they are.
    pub(super) fn take_key(&mut self, code_page: CodePage) -> Option<Key> {
        let is_live = self.console.kind.live_keyboard;
        match Key::special(self.keyboard.unread()).filter(|_| is_live && !self.keyboard.has_pressed()) {
            Some((key, length)) => {
                self.keyboard.skip(length);
                Some(key)
            }
            None => self.keyboard.pop(code_page, is_live).map(Key::Byte),
        }
    }

    pub(super) fn bytes_for(&self, key: Key) -> Vec<u8> {
        let screen = &self.console.screen;
        match key {
            Key::Byte(DELETE) if self.console.kind.live_keyboard && self.settings.keys.delete_is_backspace => {
                vec![BACKSPACE]
            }
            key => key.bytes(screen.emulation(), screen.key_modes),
        }
    }
}

impl Key {
    /// The key that the bytes begin with, and its length, unless it is plain text. Modifiers are left off.
    fn special(bytes: &[u8]) -> Option<(Key, usize)> {
        match *bytes {
            // Ctrl-J is not Enter.
            [b'\n', ..] => Some((Key::Byte(b'\n'), 1)),
            // The Linux console.
            [ESC, b'[', b'[', letter @ b'A'..=b'E', ..] => Some((Key::Function(letter - b'A' + 1), 4)),
            [ESC, b'[' | b'O', ref rest @ ..] if !rest.is_empty() => {
                let end = rest.iter().position(|byte| !(0x20..0x40).contains(byte))?;
                let digits = rest.iter().take_while(|byte| byte.is_ascii_digit());
                let number = digits.fold(0u8, |number, digit| number.saturating_mul(10).saturating_add(digit - b'0'));
                (0x40..0x7f).contains(&rest[end]).then(|| (Key::of_sequence(rest[end], number), end + 3))
            }
            [ESC, byte @ b' '..=b'~', ..] => Some((Key::Alt(byte), 2)),
            _ => None,
        }
    }

    fn of_sequence(last: u8, number: u8) -> Key {
        match (last, number) {
            (b'A', _) => Key::Up,
            (b'B', _) => Key::Down,
            (b'C', _) => Key::Right,
            (b'D', _) => Key::Left,
            (b'H', _) | (b'~', 1 | 7) => Key::Home,
            (b'F', _) | (b'~', 4 | 8) => Key::End,
            (b'Z', _) => Key::BackTab,
            (b'P'..=b'S', _) => Key::Function(last - b'P' + 1),
            (b'~', 2) => Key::Insert,
            (b'~', 3) => Key::Delete,
            (b'~', 5) => Key::PageUp,
            (b'~', 6) => Key::PageDown,
            (b'~', _) => {
                let position = FUNCTION_NUMBERS.iter().position(|known| *known == number);
                position.map_or(Key::Unknown, |at| Key::Function(at as u8 + 1))
            }
            _ => Key::Unknown,
        }
    }

    /// Empty if the emulation has no such key.
    fn bytes(self, emulation: Emulation, modes: KeyModes) -> Vec<u8> {
        let arrow = [Key::Up, Key::Down, Key::Right, Key::Left].iter().position(|arrow| *arrow == self);
        let editing =
            [Key::Home, Key::Insert, Key::End, Key::PageUp, Key::PageDown].iter().position(|key| *key == self);
        match (self, emulation, arrow, editing) {
            (Key::Byte(b'\r'), ..) if modes.new_line => b"\r\n".into(),
            (Key::Byte(byte), ..) => vec![byte],
            (Key::Alt(byte), ..) => vec![ESC, byte],
            (Key::Delete, ..) => vec![DELETE],
            (_, Emulation::Apple, Some(arrow), _) => vec![b"\x0b\n\x15\x08"[arrow]],
            (_, Emulation::Vt52, Some(arrow), _) => vec![ESC, b"ABCD"[arrow]],
            (Key::Function(number @ 1..=4), Emulation::Vt52, ..) => vec![ESC, b'P' + number - 1],
            (Key::Unknown, ..) | (_, Emulation::Teletype | Emulation::Apple | Emulation::Vt52, ..) => Vec::new(),
            (_, _, Some(arrow), _) => vec![ESC, if modes.application_arrows { b'O' } else { b'[' }, b"ABCD"[arrow]],
            // The VT102 has four function keys, and terminfo takes six more from its keypad.
            (Key::Function(number @ 1..=4), ..) | (Key::Function(number @ 5..=10), Emulation::Vt102, ..) => {
                vec![ESC, b'O', b"PQRStuvlwx"[usize::from(number) - 1]]
            }
            (Key::Function(number), ..) => format!("\x1b[{}~", FUNCTION_NUMBERS[usize::from(number) - 1]).into(),
            (_, Emulation::Vt102, _, Some(key)) => vec![ESC, b'[', b"12456"[key], b'~'],
            (_, _, _, Some(key)) => vec![ESC, b'[', b"H@KVU"[key]],
            _ => b"\x1b[Z".into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What is expected is in terminfo's entries `vt102`, `vt52` and `ansi`.
    #[test]
    fn a_key_is_sent_as_the_emulation_has_it() {
        let keys = [
            ("\x1bOA", Emulation::Ansi, false, "\x1b[A"),
            ("\x1b[1;5D", Emulation::Vt102, true, "\x1bOD"),
            ("\x1b[B", Emulation::Vt52, false, "\x1bB"),
            ("\x1b[11~", Emulation::Vt102, false, "\x1bOP"),
            ("\x1bOQ", Emulation::Vt52, false, "\x1bQ"),
            ("\x1b[15~", Emulation::Vt102, false, "\x1bOt"),
            ("\x1b[1~", Emulation::Ansi, false, "\x1b[H"),
            ("\x1b[Z", Emulation::Ansi, false, "\x1b[Z"),
            ("\x1bx", Emulation::Ansi, false, "\x1bx"),
            ("\x1b[A", Emulation::Teletype, false, ""),
        ];
        for (typed, emulation, application_arrows, sent) in keys {
            let (key, length) = Key::special(typed.as_bytes()).unwrap();
            let bytes = key.bytes(emulation, KeyModes { application_arrows, new_line: false });
            assert_eq!((length, &bytes[..]), (typed.len(), sent.as_bytes()), "{typed:?}");
        }
    }
}
