//! How Kermit writes any byte in printable characters: prefixes for control codes, the eighth bit and repeats.

use super::{from_char, to_char};

const LONGEST_RUN: usize = 94;

#[derive(Clone, Copy)]
pub struct Prefixes {
    pub control: u8,
    pub eighth_bit: Option<u8>,
    pub repeat: Option<u8>,
}

impl Default for Prefixes {
    fn default() -> Prefixes {
        Prefixes { control: b'#', eighth_bit: None, repeat: None }
    }
}

impl Prefixes {
    /// Encodes as many bytes as fit in `room` characters, and says how many that was.
    pub fn encode(self, bytes: &[u8], room: usize) -> (Vec<u8>, usize) {
        let (mut text, mut used) = (Vec::new(), 0);
        while let Some(&byte) = bytes.get(used) {
            let before = text.len();
            let run = bytes[used..].iter().take(LONGEST_RUN).take_while(|next| **next == byte).count();
            let count = self.repeat.filter(|_| run > 2).map_or(1, |repeat| {
                text.extend([repeat, to_char(run)]);
                run
            });
            self.encode_byte(byte, &mut text);
            if text.len() > room {
                text.truncate(before);
                break;
            }
            used += count;
        }
        (text, used)
    }

    /// `None` if the text ends in the midst of a sequence.
    pub fn decode(self, text: &[u8]) -> Option<Vec<u8>> {
        let (mut text, mut bytes) = (text.iter().copied(), Vec::new());
        while let Some(mut character) = text.next() {
            let (mut count, mut high_bit) = (1, 0);
            if Some(character) == self.repeat {
                (count, character) = (from_char(text.next()?), text.next()?);
            }
            if Some(character) == self.eighth_bit {
                (high_bit, character) = (0x80, text.next()?);
            }
            if character == self.control {
                character = text.next()?;
                if (b'?'..=b'_').contains(&(character & 0x7f)) {
                    character ^= 0x40;
                }
            }
            bytes.extend(std::iter::repeat_n(character | high_bit, count));
        }
        Some(bytes)
    }

    fn encode_byte(self, mut byte: u8, text: &mut Vec<u8>) {
        let low = byte & 0x7f;
        if let Some(prefix) = self.eighth_bit.filter(|_| byte != low) {
            text.push(prefix);
            byte = low;
        }
        if low.is_ascii_control() {
            text.extend([self.control, byte ^ 0x40]);
        } else if [Some(self.control), self.eighth_bit, self.repeat].contains(&Some(low)) {
            text.extend([self.control, byte]);
        } else {
            text.push(byte);
        }
    }
}
