//! The boxes that the menu is made of: a list to choose from, and a line to type. The host's text waits meanwhile.

use crate::Fault;
use crate::terminal::Terminal;
use crate::terminal::key_codes::Key;
use crate::terminal::keyboard::{BACKSPACE, DELETE};
use crate::terminal::pump::Nap;
use crate::terminal::screen::{ESC, Focus, Overlay};
use polyscript_ir::CodePage;

/// Ctrl-C and Ctrl-U.
const INTERRUPT: u8 = 0x03;
const ERASE_LINE: u8 = 0x15;

/// How many of the names that could complete a word are listed.
const MOST_LISTED: usize = 8;

/// A question whose answer is typed.
#[derive(Clone, Copy, Default)]
pub struct Question<'a> {
    pub title: &'a str,
    /// Shown under the answer.
    pub help: &'a str,
    /// The answer that Enter alone gives. Typing replaces it.
    pub suggestion: &'a str,
    /// Tab completes the names of files.
    pub wants_file: bool,
}

impl Terminal {
    /// Yields the index of the item whose key is pressed, or that is picked with the arrows. Escape yields none.
    pub(in crate::terminal) fn choose(&mut self, title: &str, items: &[(u8, String)]) -> Result<Option<usize>, Fault> {
        let label = |(key, label): &(u8, String)| match key {
            0..b' ' => format!("^{} {label}", char::from(key ^ 0x40)),
            _ => format!(" {} {label}", char::from(*key)),
        };
        let (lines, mut current) = (items.iter().map(label).collect::<Vec<_>>(), 0);
        while !items.is_empty() {
            let overlay = Overlay { title, lines: &lines, focus: Focus::Line(current) };
            let with_key = |byte: u8| {
                let exact = items.iter().position(|(key, _)| *key == byte);
                exact.or_else(|| items.iter().position(|(key, _)| key.eq_ignore_ascii_case(&byte)))
            };
            match self.key_in_box(&overlay)? {
                None => break,
                Some(Key::Byte(b'\r' | b'\n')) => return Ok(Some(current)),
                Some(Key::Up | Key::BackTab) => current = (current + items.len() - 1) % items.len(),
                Some(Key::Down | Key::Byte(b'\t')) => current = (current + 1) % items.len(),
                Some(Key::Byte(byte)) if with_key(byte).is_some() => return Ok(with_key(byte)),
                Some(_) => {}
            }
        }
        Ok(None)
    }

    /// Asks until `check` accepts the answer, and shows its objection meanwhile. Escape or an empty answer yields none.
    pub(in crate::terminal) fn ask<T>(
        &mut self,
        question: Question,
        mut check: impl FnMut(&mut Terminal, &[u8]) -> Result<T, String>,
    ) -> Result<Option<T>, Fault> {
        let (mut answer, mut below) = (question.suggestion.as_bytes().to_vec(), vec![question.help.to_owned()]);
        let mut is_suggested = true;
        loop {
            let lines = [&[String::from_utf8_lossy(&answer).into_owned()], &below[..]].concat();
            match self.key_in_box(&Overlay { title: question.title, lines: &lines, focus: Focus::Typing })? {
                None => return Ok(None),
                Some(Key::Byte(b'\r' | b'\n')) if answer.trim_ascii().is_empty() => return Ok(None),
                Some(Key::Byte(b'\r' | b'\n')) => match check(self, answer.trim_ascii()) {
                    Ok(accepted) => return Ok(Some(accepted)),
                    Err(objection) => below = vec![objection],
                },
                Some(Key::Byte(b'\t')) if question.wants_file => {
                    let names = super::file_names::complete(&self.transfers.files, &mut answer);
                    below = names.iter().take(MOST_LISTED).map(|name| String::from_utf8_lossy(name).into()).collect();
                    below
                        .extend((names.len() > MOST_LISTED).then(|| format!("and {} more", names.len() - MOST_LISTED)));
                    below.extend(names.is_empty().then(|| "No name begins like that.".to_owned()));
                }
                Some(Key::Byte(BACKSPACE | DELETE)) => while answer.pop().is_some_and(|byte| byte & 0xc0 == 0x80) {},
                Some(Key::Byte(ERASE_LINE)) => answer.clear(),
                Some(Key::Byte(byte @ b' '..)) => {
                    answer.truncate(if is_suggested { 0 } else { answer.len() });
                    answer.push(byte);
                }
                Some(_) => {}
            }
            is_suggested = false;
        }
    }

    /// Shows the box until a key comes. `None` if that closes it, or if the keyboard has ended.
    fn key_in_box(&mut self, overlay: &Overlay) -> Result<Option<Key>, Fault> {
        let mut drawn_for = None;
        let key = loop {
            let window = self.console.screen.window();
            if let Some(key) = self.take_key(CodePage::Raw) {
                break Ok(Some(if let Key::Keypad(last) = key { Key::Byte(last - 0x40) } else { key }));
            } else if drawn_for.replace(window) != Some(window) {
                self.console.screen.show_overlay(overlay);
            }
            match self.nap(Nap { keys: true, ..Nap::until(None) }) {
                Ok(true) if !self.keyboard.has_ended() => {}
                ended => break ended.map(|_| None),
            }
        };
        self.console.screen.hide_overlay();
        key.map(|key| key.filter(|key| !matches!(key, Key::Byte(ESC | INTERRUPT))))
    }
}
