//! Takes back the character before a backspace, for those who want text as the screen shows it.

use super::keyboard::BACKSPACE;
use unicode_width::UnicodeWidthChar;

/// At least this many columns can be taken back.
const MOST_COLUMNS: usize = 256;

/// For each column of the line so far, how a reader stood before the character in it.
pub struct Columns<T> {
    marks: Vec<T>,
    /// The first bytes of a UTF-8 character.
    partial: Vec<u8>,
}

impl<T> Default for Columns<T> {
    fn default() -> Self {
        Columns { marks: Vec::new(), partial: Vec::new() }
    }
}

impl<T: Copy> Columns<T> {
    /// Notes a byte other than a backspace.
    pub fn advance(&mut self, byte: u8, before: T, is_utf8: bool) {
        if !self.partial.is_empty() && byte & 0xc0 == 0x80 {
            return self.continue_character(byte);
        }
        self.partial.clear();
        if matches!(byte, b'\r' | b'\n') {
            return self.marks.clear();
        }
        if self.marks.len() >= 2 * MOST_COLUMNS {
            self.marks.drain(..MOST_COLUMNS);
        }
        self.marks.push(before);
        self.partial.extend((is_utf8 && byte >= 0xc0).then_some(byte));
    }

    /// Where a backspace puts the reader. At the start of a line it does nothing.
    pub fn back(&mut self) -> Option<T> {
        self.partial.clear();
        self.marks.pop()
    }

    fn continue_character(&mut self, byte: u8) {
        self.partial.push(byte);
        match str::from_utf8(&self.partial).map(|text| text.chars().next().and_then(char::width)) {
            Err(error) if error.error_len().is_none() => return,
            Ok(Some(0)) => _ = self.marks.pop(),
            Ok(Some(2)) => self.marks.extend(self.marks.last().copied()),
            _ => {}
        }
        self.partial.clear();
    }
}

/// Applies backspaces to text that is being gathered.
#[derive(Default)]
pub struct Eraser {
    columns: Columns<u64>,
    length: u64,
}

impl Eraser {
    /// `gathered` must still end with what earlier calls left in it, as far as that is [`Eraser::erasable`].
    pub fn append(&mut self, text: &[u8], is_utf8: bool, gathered: &mut Vec<u8>) {
        for &byte in text {
            if byte != BACKSPACE {
                self.columns.advance(byte, self.length, is_utf8);
                gathered.push(byte);
                self.length += 1;
            } else if let Some(length) = self.columns.back() {
                gathered.truncate(gathered.len().saturating_sub((self.length - length) as usize));
                self.length = length;
            }
        }
    }

    /// How many of the last bytes later backspaces could take back.
    pub fn erasable(&self) -> usize {
        // Accents take no column, so a host could pile them up without end.
        self.columns.marks.first().map_or(0, |first| (self.length - first).min(16 * MOST_COLUMNS as u64) as usize)
    }
}
