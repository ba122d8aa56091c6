//! What is taken out of the host's text before a script sees it. The queue keeps every byte, for transfers.

use super::screen::{Parser, Token};
use std::borrow::Cow;

/// NUL, the bell, the two shifts between character sets, and DEL.
const UNSEEN: [u8; 5] = [0, 0x07, 0x0e, 0x0f, 0x7f];

#[derive(Clone, Copy, Debug, Default)]
pub struct InputFilter {
    pub strip_high_bit: bool,
    pub drop_nulls: bool,
    pub drop_line_feeds: bool,
    /// One character may be several bytes, which matters to a backspace.
    pub is_utf8: bool,
    /// Present if what the screen does not show is dropped: escape sequences and [`UNSEEN`]. Backspaces come through.
    pub escapes: Option<Parser>,
}

impl InputFilter {
    pub fn is_open(&self) -> bool {
        self.only_drops_bytes() && !self.drop_nulls && !self.drop_line_feeds
    }

    /// Whether each byte is judged alone, and comes through unchanged or not at all.
    pub fn only_drops_bytes(&self) -> bool {
        !self.strip_high_bit && self.escapes.is_none()
    }

    #[inline]
    pub fn pass(&mut self, byte: u8) -> Option<u8> {
        let byte = if self.strip_high_bit { byte & 0x7f } else { byte };
        if let Some(parser) = &mut self.escapes
            && (!matches!(parser.feed(byte), Some(Token::Text(_) | Token::Control(_))) || UNSEEN.contains(&byte))
        {
            return None;
        }
        (!(self.drop_nulls && byte == 0 || self.drop_line_feeds && byte == b'\n')).then_some(byte)
    }

    pub fn apply<'a>(&mut self, bytes: &'a [u8]) -> Cow<'a, [u8]> {
        if self.is_open() { bytes.into() } else { bytes.iter().filter_map(|byte| self.pass(*byte)).collect() }
    }
}
