//! Cuts a call into steps, and finds the secrets in what was typed.

use super::MASK;
use super::prompt::{asks_for_secret, visible};
use memchr::memmem;
use polyscript_ir::ops::Setting;
use polyscript_runtime::terminal::{Happening, HostStep, LearntTransfer};
use std::collections::VecDeque;
use std::time::Duration;

const BACKSPACE: u8 = 0x08;
const DELETE: u8 = 0x7f;
const ERASE_LINE: u8 = 0x15;
const ESC: u8 = 0x1b;

/// A shorter secret is not looked for in other text, where it would stand by chance.
const TELLING_LENGTH: usize = 4;

/// While a line is typed, the host may show this many characters that are no echo, such as a clock.
const MOST_NOISE: usize = 10;

/// An echo is looked for in this much of what the host says next.
const ECHO_REACH: usize = 16 * 1024;

pub struct Call {
    pub steps: Vec<Step>,
    pub secrets: Vec<Secret>,
}

pub struct Secret {
    text: Vec<u8>,
    /// It is, or may become, the password of the phone-book entry.
    pub is_password: bool,
}

pub struct Step {
    /// What the host said since the step before, with the secrets masked.
    pub heard: Vec<u8>,
    /// The time since the step before.
    pub took: Duration,
    /// The last part of that time, in which the host said nothing.
    pub silence: Duration,
    pub action: Action,
}

pub enum Action {
    Type(Vec<Piece>),
    Break,
    HangUp,
    Settings(Vec<(Setting, i32)>),
    Transfer(LearntTransfer),
    End,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece {
    Text(Vec<u8>),
    /// An index into [`Call::secrets`].
    Secret(usize),
}

/// The happenings, with each key apart from the next.
enum Item {
    Heard(Vec<u8>),
    Key { bytes: Vec<u8>, is_shown: bool },
    Act(Action),
}

type Items = VecDeque<(Duration, Item)>;

impl Call {
    /// `password` is that of the entry that was called, if any. `known` are other secrets that must not be written.
    pub fn of(happenings: Vec<(Duration, Happening)>, password: &[u8], known: &[Vec<u8>]) -> Call {
        let mut last = happenings.first().map_or(Duration::ZERO, |(time, _)| *time);
        let (mut items, mut heard, mut last_heard) = (items_of(happenings), Vec::new(), last);
        let mut call = Call { steps: Vec::new(), secrets: Vec::new() };
        while let Some((time, item)) = items.pop_front() {
            let (mut echo, mut ended) = (Vec::new(), time);
            let action = match item {
                Item::Heard(text) => {
                    heard.extend(text);
                    last_heard = time;
                    continue;
                }
                Item::Act(action) => action,
                key @ Item::Key { .. } => {
                    items.push_front((time, key));
                    let answer = Answer::take(&mut items, &heard);
                    (echo, ended) = (answer.echo, answer.ended);
                    Action::Type(call.pieces(answer.keys, answer.is_secret))
                }
            };
            call.steps.push(Step {
                heard: std::mem::replace(&mut heard, echo),
                took: time.saturating_sub(last),
                silence: time.saturating_sub(last.max(last_heard)),
                action,
            });
            last = ended;
        }
        call.hide_secrets(known);
        let chosen = if password.is_empty() { Some(0) } else { call.secrets.iter().position(|it| it.text == password) };
        chosen.and_then(|index| call.secrets.get_mut(index)).into_iter().for_each(|secret| secret.is_password = true);
        call
    }

    pub fn mask(&self, text: &[u8]) -> Vec<u8> {
        let telling = self.secrets.iter().map(|secret| &secret.text).filter(|text| text.len() >= TELLING_LENGTH);
        telling.fold(text.to_vec(), |text, secret| parts(&text, secret).join(MASK))
    }

    fn pieces(&mut self, mut keys: Vec<u8>, is_secret: bool) -> Vec<Piece> {
        if !is_secret {
            return vec![Piece::Text(keys)];
        }
        let enter = keys.split_off(keys.iter().position(|key| matches!(key, b'\r' | b'\n')).unwrap_or(keys.len()));
        [Piece::Secret(self.secret(keys))]
            .into_iter()
            .chain((!enter.is_empty()).then_some(Piece::Text(enter)))
            .collect()
    }

    fn secret(&mut self, text: Vec<u8>) -> usize {
        self.secrets.iter().position(|known| known.text == text).unwrap_or_else(|| {
            self.secrets.push(Secret { text, is_password: false });
            self.secrets.len() - 1
        })
    }

    /// A secret may also have been typed where it showed, or been repeated by the host.
    fn hide_secrets(&mut self, known: &[Vec<u8>]) {
        let mut steps = std::mem::take(&mut self.steps);
        let all: Vec<_> = self.secrets.iter().map(|secret| secret.text.clone()).chain(known.iter().cloned()).collect();
        for secret in all.iter().filter(|secret| secret.len() >= TELLING_LENGTH) {
            for step in &mut steps {
                step.heard = parts(&step.heard, secret).join(MASK);
                match &mut step.action {
                    Action::Type(pieces) => *pieces = pieces.drain(..).flat_map(|it| self.split(it, secret)).collect(),
                    Action::Transfer(transfer) => {
                        for step in &mut transfer.host {
                            if let HostStep::Send(text) = step {
                                *text = parts(text, secret).join(MASK);
                            }
                        }
                    }

                    _ => {}
                }
            }
        }
        self.steps = steps;
    }

    fn split(&mut self, piece: Piece, secret: &[u8]) -> Vec<Piece> {
        let Piece::Text(text) = &piece else { return vec![piece] };
        let mut pieces = Vec::new();
        for (nth, part) in parts(text, secret).into_iter().enumerate() {
            pieces.extend((nth > 0).then(|| Piece::Secret(self.secret(secret.into()))));
            pieces.extend((!part.is_empty()).then(|| Piece::Text(part.into())));
        }
        pieces
    }
}

/// Keys that belong together: a line, or one or more keys that act at once.
struct Answer {
    keys: Vec<u8>,
    /// What the host said meanwhile.
    echo: Vec<u8>,
    ended: Duration,
    is_secret: bool,
}

impl Answer {
    /// The first item is a key. `prompt` is what the host has said since the last answer.
    fn take(items: &mut Items, prompt: &[u8]) -> Answer {
        let is_asked_for_secret = asks_for_secret(prompt);
        let count = line_length(items, is_asked_for_secret).unwrap_or_else(|| run_length(items, is_asked_for_secret));
        let (mut typed, mut echo, mut ended, mut shown_locally) = (Vec::new(), Vec::new(), Duration::ZERO, false);
        for (time, item) in items.drain(..count) {
            match item {
                Item::Heard(text) => echo.extend(text),
                Item::Key { bytes, is_shown } => {
                    typed.extend(bytes);
                    (ended, shown_locally) = (time, is_shown);
                }
                Item::Act(_) => {}
            }
        }
        let is_line = typed.last().is_some_and(|key| matches!(key, b'\r' | b'\n'));
        let keys = if is_line && !typed.contains(&ESC) { edited(&typed) } else { typed };
        // An echo may lag behind the keys, but comes before the line's end does.
        let later = items.iter().filter_map(|(_, item)| if let Item::Heard(text) = item { Some(text) } else { None });
        let shown: Vec<u8> = echo.iter().chain(later.flatten()).copied().take(ECHO_REACH).collect();
        let (letters, mut lines) = (visible(&keys), shown.split(|byte| *byte == b'\n').map(visible));
        // An editor shows all but the first key, if that was its command to insert.
        let is_inserted = |line: &[u8]| letters.len() > TELLING_LENGTH && memmem::find(line, &letters[1..]).is_some();
        // A line that was pasted or typed ahead is echoed after the lines before it.
        let is_echoed = lines.next().is_some_and(|line| is_within(&letters, &line) || is_inserted(&line))
            || (is_line && prompt.is_empty() && lines.any(|line| line.ends_with(&letters)));
        let is_hidden = !shown_locally && !is_echoed && (is_line || letters.len() > 1);
        let is_secret = !letters.is_empty() && !keys.starts_with(&[ESC]) && (is_asked_for_secret || is_hidden);
        if is_secret && is_echoed && !shown_locally {
            mask_echo(&mut echo, items, is_line);
        }
        Answer { keys, echo, ended, is_secret }
    }
}

/// Replaces the echo of a secret, which may be too short to search for or may hold corrections.
fn mask_echo(echo: &mut Vec<u8>, items: &mut Items, is_line: bool) {
    let is_line_end = |byte: &u8| matches!(byte, b'\r' | b'\n');
    *echo = MASK.into();
    for (_, item) in items.iter_mut().filter(|_| is_line) {
        if let Item::Heard(text) = item {
            text.drain(..text.iter().position(is_line_end).unwrap_or(text.len()));
            if !text.is_empty() {
                break;
            }
        }
    }
}

/// How many items make up a line of text with its Enter, if the items begin with one.
fn line_length(items: &Items, is_secret: bool) -> Option<usize> {
    let (mut typed, mut shown) = (Vec::new(), Vec::new());
    for (index, (_, item)) in items.iter().enumerate() {
        match item {
            Item::Key { bytes, .. } if matches!(bytes[0], b'\r' | b'\n') => return Some(index + 1),
            Item::Key { bytes, .. } if is_text(bytes) || (is_secret && index > 0 && bytes[0] == ESC) => {
                typed.extend(bytes)
            }
            Item::Heard(text) if is_secret && (typed.len() > 1 || !turns_page(text)) => {}
            Item::Heard(text) if !turns_page(text) => shown.extend(visible(text)),
            _ => return None,
        }
        // The keys so far have acted at once, if a new prompt has come on the same line.
        let is_prompt = shown.last().is_some_and(|sign| b":?>$%]".contains(sign)) && !is_within(&shown, &typed);
        let is_shells = shown.ends_with(b"#") && shown.len() > typed.len();
        if is_prompt || is_shells || shown.len() > typed.len() + MOST_NOISE {
            return None;
        }
    }
    None
}

/// How many items make up keys that have no Enter: those between which the host has said nothing but their echo.
fn run_length(items: &Items, is_secret: bool) -> usize {
    let (mut typed, mut shown, mut length) = (Vec::new(), Vec::new(), 1);
    for (index, (_, item)) in items.iter().enumerate() {
        match item {
            Item::Key { bytes, .. } if is_text(bytes) => {
                typed.extend(visible(bytes));
                length = index + 1;
            }
            Item::Heard(text) if !turns_page(text) && (is_secret || !text.contains(&ESC)) => {
                shown.extend(visible(text));
                let is_masked = shown.len() <= typed.len() && shown.iter().all(|byte| Some(byte) == shown.first());
                if !is_secret && !is_masked && !is_within(&shown, &typed) {
                    break;
                }
            }
            _ => break,
        }
    }
    length
}

fn items_of(happenings: Vec<(Duration, Happening)>) -> Items {
    let end = happenings.last().map_or(Duration::ZERO, |(time, _)| *time);
    let each = |(time, happening)| {
        let items = match happening {
            Happening::Heard(text) => vec![Item::Heard(text)],
            Happening::Typed { keys, is_shown } => {
                let mut rest = &keys[..];
                let keys = std::iter::from_fn(|| rest.split_off(..key_length(rest)?));
                keys.map(|bytes| Item::Key { bytes: bytes.into(), is_shown }).collect()
            }
            Happening::Sent(bytes) => vec![Item::Act(Action::Type(vec![Piece::Text(bytes)]))],
            Happening::Break => vec![Item::Act(Action::Break)],
            Happening::HangUp => vec![Item::Act(Action::HangUp)],
            Happening::Settings(settings) => vec![Item::Act(Action::Settings(settings))],
            Happening::Transfer(transfer) => vec![Item::Act(Action::Transfer(transfer))],
        };
        items.into_iter().map(move |item| (time, item))
    };
    happenings.into_iter().flat_map(each).chain([(end, Item::Act(Action::End))]).collect()
}

fn key_length(keys: &[u8]) -> Option<usize> {
    Some(match keys {
        [] => return None,
        [ESC, b'[' | b'O', rest @ ..] => rest.iter().position(|byte| *byte >= 0x40).map_or(keys.len(), |end| end + 3),
        [b'\r', b'\n', ..] => 2,
        _ => 1,
    })
}

fn is_text(key: &[u8]) -> bool {
    matches!(key, [b' '..|BACKSPACE| ERASE_LINE])
}

fn turns_page(text: &[u8]) -> bool {
    text.iter().any(|byte| matches!(byte, b'\n' | 0x0c)) || memmem::find(text, b"\x1b[2J").is_some()
}

/// The line as it stood once its mistakes were erased.
fn edited(typed: &[u8]) -> Vec<u8> {
    let mut line = Vec::new();
    for &key in typed {
        match key {
            // It erases something that the host had put there.
            BACKSPACE | DELETE | ERASE_LINE if line.last().is_none_or(|last: &u8| last.is_ascii_control()) => {
                line.push(key)
            }
            BACKSPACE | DELETE => {
                let is_utf8 = str::from_utf8(&line).is_ok();
                while line.pop().is_some_and(|byte| is_utf8 && byte & 0xc0 == 0x80) {}
            }
            ERASE_LINE => line.clear(),
            _ => line.push(key),
        }
    }
    line
}

/// Whether the whole has the part's bytes in their order, in any letter case, whatever is between them.
fn is_within(part: &[u8], whole: &[u8]) -> bool {
    let mut rest = whole.iter();
    part.iter().all(|byte| rest.any(|other| other.eq_ignore_ascii_case(byte)))
}

/// What lies between the places where the text has the secret, in any letter case.
fn parts<'a>(text: &'a [u8], secret: &[u8]) -> Vec<&'a [u8]> {
    let (mut parts, mut start) = (Vec::new(), 0);
    for at in memmem::find_iter(&text.to_ascii_lowercase(), &secret.to_ascii_lowercase()) {
        parts.push(&text[start..at]);
        start = at + secret.len();
    }
    parts.push(&text[start..]);
    parts
}
