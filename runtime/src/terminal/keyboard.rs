//! The keys that have been typed or piped in, and not read yet.

use crate::host::World;
use polyscript_ir::CodePage;
use std::collections::VecDeque;

pub const BACKSPACE: u8 = 0x08;
pub const DELETE: u8 = 0x7f;

/// No more is read ahead of a script that is not taking keys.
const MOST_TYPED_AHEAD: usize = 64 * 1024;

#[derive(Default)]
pub struct Keyboard {
    /// Keys are kept for the script, even while it is not reading.
    pub held: bool,
    /// `--interact` was given.
    pub may_interact: bool,
    pub interacting: bool,
    /// What stdin gave, of which `bytes[taken..]` is unread.
    bytes: Vec<u8>,
    taken: usize,
    pub ended: bool,
    /// Stdin has been read, or given its time to start.
    pub begun: bool,
    after_return: bool,
    /// Keys that the script pressed itself, in its code page.
    pressed: VecDeque<u8>,
}

impl Keyboard {
    pub fn has_ended(&self) -> bool {
        self.ended && self.unread().is_empty() && self.pressed.is_empty()
    }

    pub fn unread(&self) -> &[u8] {
        &self.bytes[self.taken..]
    }

    pub fn has_room(&self) -> bool {
        self.unread().len() < MOST_TYPED_AHEAD
    }

    pub fn has_pressed(&self) -> bool {
        !self.pressed.is_empty()
    }

    pub fn fill(&mut self, world: &mut dyn World) {
        self.bytes.drain(..std::mem::take(&mut self.taken));
        (self.begun, self.ended) = (true, !world.read_keys(&mut self.bytes));
    }

    pub fn press(&mut self, keys: &[u8]) {
        self.pressed.extend(keys.iter().take(MOST_TYPED_AHEAD.saturating_sub(self.pressed.len())));
    }

    pub fn skip(&mut self, count: usize) {
        self.taken += count;
    }

    /// Passes over the second half of a pipe's CR LF.
    pub fn skip_line_feed(&mut self) {
        if self.unread().first() == Some(&b'\n') && std::mem::take(&mut self.after_return) {
            self.taken += 1;
        }
    }

    /// Takes a terminal's answer out from among the keys, and yields what stands between its start and its end.
    pub fn take_between(&mut self, start: &[u8], end: &[u8]) -> Option<String> {
        let from = self.taken + memchr::memmem::find(self.unread(), start)?;
        let to = from + start.len() + memchr::memmem::find(&self.bytes[from + start.len()..], end)?;
        let answer = String::from_utf8_lossy(&self.bytes[from + start.len()..to]).into_owned();
        self.bytes.drain(from..to + end.len());
        Some(answer)
    }

    /// Drops all but the first `count` unread bytes.
    pub fn truncate(&mut self, count: usize) {
        self.bytes.truncate(self.taken + count);
    }

    /// Stops keeping keys for the script. What a person typed ahead goes, and what a pipe holds stays.
    pub fn release(&mut self, live: bool) {
        self.held = false;
        self.pressed.clear();
        if live {
            self.truncate(0);
        }
    }

    /// The next key in the code page. Any line end is Enter, and a byte that is not UTF-8 stands for itself.
    pub fn pop(&mut self, code_page: CodePage, live: bool) -> Option<u8> {
        if let Some(key) = self.pressed.pop_front() {
            return Some(key);
        }
        let unread = self.unread();
        let (first, start) = (*unread.first()?, &unread[..unread.len().min(4)]);
        let (key, length) = match start.utf8_chunks().next()?.valid().chars().next() {
            _ if code_page == CodePage::Raw => (first, 1),
            Some(character) => (code_page.encode(character).unwrap_or(b'?'), character.len_utf8()),
            None if !self.ended && str::from_utf8(start).is_err_and(|error| error.error_len().is_none()) => {
                return None;
            }
            None => (first, 1),
        };
        self.taken += length;
        match (std::mem::replace(&mut self.after_return, key == b'\r'), key) {
            (true, b'\n') if !live => self.pop(code_page, live),
            (_, b'\n') => Some(b'\r'),
            _ => Some(key),
        }
    }
}
