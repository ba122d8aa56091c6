//! Reading the keyboard: answers for the script, keys for the host, and stdin as a plain file.

use super::keyboard::{BACKSPACE, DELETE};
use super::outbox::Manner;
use super::screen::ESC;
use super::waiting::{Limit, LineReader, Source};
use super::{Pace, Terminal};
use crate::{Fault, memory};
use polyscript_ir::ops::{Arrivals, Echo, HitAction};
use polyscript_ir::{CodePage, Event};
use polyscript_transports::line::Wake;
use std::time::Duration;

const END_OF_FILE: u8 = 0x04;
const ERASE_LINE: u8 = 0x15;
const CANCEL: u8 = 0x18;
const INTERRUPT: u8 = 0x03;

/// How long the program that feeds stdin gets to start.
const PIPE_START: Duration = Duration::from_millis(300);

impl Terminal {
    /// Appends a line of stdin as it is, with its line feed. Says how many bytes that was: none at the end.
    pub fn read_input_line(&mut self, into: &mut Vec<u8>) -> Result<usize, Fault> {
        self.read_plain(into, |unread, _| memchr::memchr(b'\n', unread).map(|at| at + 1))
    }

    /// Appends `count` bytes of stdin, or fewer at its end, and says how many.
    pub fn read_input(&mut self, count: usize, into: &mut Vec<u8>) -> Result<usize, Fault> {
        self.read_plain(into, |unread, so_far| Some(count - so_far).filter(|rest| *rest <= unread.len()))
    }

    /// Reads up to Enter, and keeps at most `most` bytes; 0 is no limit.
    pub fn input_line(
        &mut self,
        echo: Echo,
        arrivals: Arrivals,
        limit: Option<Duration>,
        most: usize,
    ) -> Result<Vec<u8>, Fault> {
        let mut reader = LineReader::new(most, self.input_filter());
        let attempt = |terminal: &mut Terminal| {
            terminal.let_arrive_at_prompt(arrivals)?;
            terminal.edit(&mut reader, echo)
        };
        self.wait_until(Source::Keys, limit.into(), attempt, |_| "a line from the keyboard".into())?;
        if echo == Echo::Hidden {
            self.add_secret(&reader.text);
        }
        Ok(reader.text)
    }

    /// Waits for one key, and does not show it.
    pub fn input_key(&mut self, arrivals: Arrivals, limit: Option<Duration>) -> Result<Option<u8>, Fault> {
        let mut key = None;
        let attempt = |terminal: &mut Terminal| {
            terminal.let_arrive_at_prompt(arrivals)?;
            key = terminal.next_key()?;
            Ok(key.is_some())
        };
        self.wait_until(Source::Keys, limit.into(), attempt, |_| "a key".into())?;
        Ok(key)
    }

    pub(crate) fn either_line(&mut self, limit: Limit, most: usize) -> Result<Vec<u8>, Fault> {
        let (source, mut reader) =
            (self.either(), LineReader { is_typed: true, ..LineReader::new(most, self.input_filter()) });
        let mut was_typed = false;
        let attempt = |terminal: &mut Terminal| {
            if terminal.take(|text| reader.feed(text))? {
                return Ok(true);
            }
            // The end of the keyboard's input finishes a line that was typed, and not one that the host has begun.
            was_typed |= !terminal.keyboard.unread().is_empty() || terminal.keyboard.has_pressed();
            let is_complete = source == Source::Either && was_typed && terminal.edit(&mut reader, Echo::Shown)?;
            if is_complete && terminal.settings.input.remote_echo {
                terminal.send_direct(&[&reader.text[..], b"\r"].concat())?;
            }
            Ok(is_complete)
        };
        self.wait_until(source, limit, attempt, |_| "a line from the host or the keyboard".into())?;
        Ok(reader.text)
    }

    pub(crate) fn either_key(&mut self, limit: Limit) -> Result<Option<u8>, Fault> {
        let (source, mut key) = (self.either(), None);
        let attempt = |terminal: &mut Terminal| {
            key = terminal.take_byte()?;
            if key.is_none() && source == Source::Either {
                key = terminal.next_key()?;
            }
            Ok(key.is_some())
        };
        self.wait_until(source, limit, attempt, |_| "a character from the host or the keyboard".into())?;
        Ok(key)
    }

    pub(crate) fn release_keys(&mut self) {
        self.keyboard.release(self.console.kind.live_keyboard);
    }

    pub(crate) fn press(&mut self, keys: &[u8]) -> Result<(), Fault> {
        if self.keys_go_to_host() {
            return self.send(keys);
        }
        self.keyboard.press(keys);
        Ok(())
    }

    /// Shows a message until Enter (true), or Escape, the limit or the end of the keyboard's input.
    pub(crate) fn alarm(&mut self, message: &[u8], limit: Option<Duration>) -> Result<bool, Fault> {
        let start: &[u8] = if self.console.screen.cursor().column > 0 { b"\r\n" } else { b"" };
        let lines = message.split(|byte| *byte == b'\n').collect::<Vec<_>>().join(&b"\r\n"[..]);
        self.print(&[start, b"\x07", &lines, b"\r\n"].concat())?;
        let mut accepted = false;
        let attempt = |terminal: &mut Terminal| {
            terminal.let_arrive_at_prompt(Arrivals::Keep)?;
            let key = std::iter::from_fn(|| terminal.pop_key()).find(|key| matches!(*key, b'\r' | ESC));
            terminal.record_keys(key.as_slice());
            accepted = key == Some(b'\r');
            Ok(key.is_some() || terminal.keyboard.has_ended())
        };
        self.wait_until(Source::Keys, limit.into(), attempt, |_| "Enter".into())?;
        Ok(accepted)
    }

    /// A pipe is read only for the script. A person's keys are read whenever they could mean something.
    pub(super) fn should_read_keys(&self, wanted: bool) -> bool {
        let matter = self.link.line.is_some() || self.keyboard.held || self.escape_matters();
        let unasked = self.console.kind.live_keyboard && matter && self.keyboard.has_room();
        !self.keyboard.ended && (wanted || unasked || self.may_be_clicked())
    }

    /// Keys in a pipe count as typed ahead, so the first poll must not outrun the program that writes them.
    pub(super) fn await_pipe(&mut self) -> Result<(), Fault> {
        if self.console.kind.live_keyboard || std::mem::replace(&mut self.keyboard.begun, true) {
            return Ok(());
        }
        self.flush()?;
        let wake = Wake::at(self.elapsed().saturating_add(PIPE_START));
        if self.console.world.sleep(wake, true, Pace::Real)? {
            self.fill_keyboard();
        }
        Ok(())
    }

    /// Whether a key could still reach the script, stop it, or make a modem dial.
    pub(super) fn keys_may_change_things(&self) -> bool {
        let unasked = self.console.kind.live_keyboard && (self.link.has_modem() || self.escape_matters());
        !self.keyboard.has_ended() && (self.keyboard.held || unasked || self.may_be_clicked())
    }

    /// Reads what the keyboard has, and passes it to the host unless the script wants it.
    pub(super) fn take_typed(&mut self, wanted: bool) -> Result<(), Fault> {
        let typed_ahead = self.keyboard.unread().len();
        self.fill_keyboard();
        if wanted || !self.console.kind.live_keyboard {
            return Ok(());
        }
        let typed_ahead = if self.take_click()? { 0 } else { typed_ahead.min(self.keyboard.unread().len()) };
        // A key that cancels a transfer does so even while keys are kept for the script, and is not kept.
        if self.transfers.running && matches!(self.keyboard.unread()[typed_ahead..], [ESC] | [CANCEL | INTERRUPT, ..]) {
            self.transfers.abandoned = true;
            if self.keyboard.unread() != [ESC] || !self.escape_matters() {
                self.keyboard.truncate(typed_ahead);
            }
        }
        // An arrow key begins with the same byte, but does not come alone.
        if self.keyboard.unread() == [ESC] && (self.escape_matters() || self.dialler.abandon()) {
            self.next_key()?;
        }
        // In a conversation the keys wait for it, since some of them are the terminal's own.
        if self.keyboard.interacting && self.transfers.running {
            self.keyboard.truncate(0);
        } else if self.keys_go_to_host() && !self.keyboard.interacting && !self.keyboard.has_pressed() {
            let keys: Vec<u8> = std::iter::from_fn(|| self.pop_key()).collect();
            self.type_at_host(keys);
        }
        Ok(())
    }

    /// The next key for the script.
    pub(super) fn next_key(&mut self) -> Result<Option<u8>, Fault> {
        let (typed, clicks) = (!self.keyboard.has_pressed(), self.hitzones.actions);
        let key = self.key_or_escape()?;
        let typed = typed && clicks == self.hitzones.actions;
        self.record_keys(key.filter(|_| typed).as_slice());
        Ok(key)
    }

    /// The same, but a named key or one with Alt comes as a PC's does: a zero, and then its scan code.
    pub(super) fn next_pc_key(&mut self) -> Result<Option<u8>, Fault> {
        if !self.keyboard.has_pressed()
            && let Some((key, length)) = super::key_codes::decode(self.keyboard.unread())
            && let Some(code) = key.scan_code()
        {
            self.record_keys(&self.keyboard.unread()[..length]);
            self.keyboard.skip(length);
            self.keyboard.press(&[0, code]);
        }
        self.next_key()
    }

    /// Fails if the script has a handler for Escape, or is stopped by it.
    pub(crate) fn escape_pressed(&mut self) -> Result<(), Fault> {
        self.raise(Event::Escape, true)?;
        if self.settings.keys.escape_stops {
            return Err(Fault::fatal("the script was stopped with the Escape key"));
        }
        Ok(())
    }

    fn key_or_escape(&mut self) -> Result<Option<u8>, Fault> {
        while !self.keyboard.has_pressed() && self.take_click()? {
            if self.link.queue.len() > 0 && self.zones().action >= HitAction::PostReturn {
                return Ok(None);
            }
        }
        let key = self.pop_key();
        if key == Some(ESC) && (!self.console.kind.live_keyboard || self.keyboard.unread().is_empty()) {
            self.escape_pressed()?;
        }
        Ok(key)
    }

    pub(super) fn pop_key(&mut self) -> Option<u8> {
        let key = self.keyboard.pop(self.console.screen.characters(), self.console.kind.live_keyboard)?;
        let is_backspace = key == DELETE && self.console.kind.live_keyboard && self.settings.keys.delete_is_backspace;
        Some(if is_backspace { BACKSPACE } else { key })
    }

    fn fill_keyboard(&mut self) {
        self.keyboard.fill(&mut *self.console.world);
        self.polls.note_activity();
    }

    fn escape_matters(&self) -> bool {
        self.reactions.is_armed(Event::Escape) || self.settings.keys.escape_stops
    }

    fn keys_go_to_host(&self) -> bool {
        self.link.line.is_some() && !self.keyboard.held && !self.settings.keys.locked
    }

    fn either(&self) -> Source {
        if self.settings.keys.locked { Source::Line } else { Source::Either }
    }

    pub(super) fn type_at_host(&mut self, keys: Vec<u8>) {
        if !self.transfers.running {
            self.queue_text(&keys, Manner { scripted: false, ..self.manner() });
        }
    }

    /// An answer from a pipe takes no time, so nothing arrives during it.
    fn let_arrive_at_prompt(&mut self, arrivals: Arrivals) -> Result<(), Fault> {
        if self.console.kind.live_keyboard { self.let_all_arrive(arrivals) } else { Ok(()) }
    }

    /// Adds the keys that have been typed to a line, and says whether it is complete.
    fn edit(&mut self, line: &mut LineReader, echo: Echo) -> Result<bool, Fault> {
        let live = self.console.kind.live_keyboard;
        loop {
            let mut shown = Vec::new();
            match self.key_or_escape()? {
                None if self.keyboard.has_ended() && !line.text.is_empty() => break,
                None => return Ok(false),
                Some(b'\r') => break,
                Some(END_OF_FILE) if live && line.text.is_empty() => self.keyboard.ended = true,
                Some(key @ (BACKSPACE | DELETE | ERASE_LINE)) if live => {
                    while let Some(byte) = line.text.pop() {
                        if self.console.screen.code_page != CodePage::Raw || byte & 0xc0 != 0x80 {
                            shown.extend(b"\x08 \x08");
                            if key != ERASE_LINE {
                                break;
                            }
                        }
                    }
                }
                Some(key) if line.text.len() < line.limit => {
                    line.text.push(key);
                    shown.push(key);
                }
                Some(_) => {}
            }
            if echo == Echo::Shown {
                self.print(&shown)?;
            }
        }
        self.record_keys(&[&line.text[..], b"\r"].concat());
        self.print(b"\r\n").map(|()| true)
    }

    /// `enough` sees the unread bytes and the number taken so far, and says how many of them finish the read.
    fn read_plain(
        &mut self,
        into: &mut Vec<u8>,
        enough: impl Fn(&[u8], usize) -> Option<usize>,
    ) -> Result<usize, Fault> {
        let start = into.len();
        loop {
            let unread = self.keyboard.unread();
            let end = enough(unread, into.len() - start);
            let part = &unread[..end.unwrap_or(unread.len())];
            memory::admit(into.len() + part.len())?;
            into.extend_from_slice(part);
            self.recorder.iter().for_each(|recorder| recorder.add_keys(part));
            self.keyboard.skip(part.len());
            if end.is_some() || self.keyboard.ended {
                return Ok(into.len() - start);
            }
            self.release_console()?;
            if self.console.world.sleep(Wake::default(), true, Pace::Real)? {
                self.fill_keyboard();
            }
        }
    }
}
