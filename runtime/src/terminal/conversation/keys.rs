//! The special keys: how each emulation sends them.

use crate::terminal::Terminal;
use crate::terminal::key_codes::{FUNCTION_NUMBERS, Key, decode};
use crate::terminal::keyboard::{BACKSPACE, DELETE};
use crate::terminal::screen::{ESC, Emulation, KeyModes};
use polyscript_ir::CodePage;

impl Terminal {
    /// The next key that has been typed. A pipe has no special keys: its bytes go as they are.
    pub(super) fn take_key(&mut self, code_page: CodePage) -> Option<Key> {
        let is_live = self.console.kind.live_keyboard;
        let special = match self.keyboard.unread() {
            // Ctrl-J is not Enter.
            [b'\n', ..] => Some((Key::Byte(b'\n'), 1)),
            // Escape and a bracket were typed, and the key after them may be one of our own.
            unread => decode(unread).filter(|(_, length)| unread[length - 1].is_ascii_graphic()),
        };
        match special.filter(|_| is_live && !self.keyboard.has_pressed()) {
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
            Key::Byte(b'\r') if self.settings.output.send_line_feeds && self.parked.is_none() => b"\r\n".into(),
            key => key.bytes(screen.emulation(), screen.key_modes),
        }
    }
}

impl Key {
    /// Empty if the emulation has no such key.
    fn bytes(self, emulation: Emulation, modes: KeyModes) -> Vec<u8> {
        let arrow = [Key::Up, Key::Down, Key::Right, Key::Left].iter().position(|arrow| *arrow == self);
        let editing =
            [Key::Home, Key::Insert, Key::End, Key::PageUp, Key::PageDown].iter().position(|key| *key == self);
        match (self, emulation, arrow, editing) {
            (Key::Byte(b'\r'), ..) if modes.new_line => b"\r\n".into(),
            (Key::Byte(byte), ..) => vec![byte],
            (Key::Alt(byte), ..) => vec![ESC, byte],
            (Key::Keypad(byte), Emulation::Vt52, ..) => vec![ESC, b'?', byte],
            (Key::Keypad(byte), ..) => vec![ESC, b'O', byte],
            (Key::Delete, ..) => vec![DELETE],
            (_, Emulation::Apple, Some(arrow), _) => vec![b"\x0b\n\x15\x08"[arrow]],
            (_, Emulation::Vt52, Some(arrow), _) => vec![ESC, b"ABCD"[arrow]],
            (Key::Function(number @ 1..=4, _), Emulation::Vt52, ..) => vec![ESC, b'P' + number - 1],
            (Key::Click(_) | Key::Other, ..) | (_, Emulation::Teletype | Emulation::Apple | Emulation::Vt52, ..) => {
                Vec::new()
            }
            (_, _, Some(arrow), _) => vec![ESC, if modes.application_arrows { b'O' } else { b'[' }, b"ABCD"[arrow]],
            // The VT102 has four function keys, and terminfo takes six more from its keypad.
            (Key::Function(number @ 1..=4, _), ..) | (Key::Function(number @ 5..=10, _), Emulation::Vt102, ..) => {
                vec![ESC, b'O', b"PQRStuvlwx"[usize::from(number) - 1]]
            }
            (Key::Function(number, _), ..) => format!("\x1b[{}~", FUNCTION_NUMBERS[usize::from(number) - 1]).into(),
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
            ("\x1bOq", Emulation::Vt102, false, "\x1bOq"),
            ("\x1bOM", Emulation::Vt52, false, "\x1b?M"),
            ("\x1bx", Emulation::Ansi, false, "\x1bx"),
            ("\x1b[A", Emulation::Teletype, false, ""),
        ];
        for (typed, emulation, application_arrows, sent) in keys {
            let (key, length) = decode(typed.as_bytes()).unwrap();
            let bytes = key.bytes(emulation, KeyModes { application_arrows, ..KeyModes::default() });
            assert_eq!((length, &bytes[..]), (typed.len(), sent.as_bytes()), "{typed:?}");
        }
    }
}
