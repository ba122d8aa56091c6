//! Dialogs on a terminal: boxes that take keys and clicks.

use super::{LONGEST_ANSWER, fits};
use crate::files::{base_name, join, parent};
use crate::modules::gsos::{self, spell};
use crate::terminal::layers::{Panel, Part};
use crate::terminal::{Gesture, Key};
use crate::{Context, Fault};
use polyscript_ir::ops::{Located, Pickable, Spelling};
use std::time::Duration;

const ESCAPE: u8 = 0x1b;
const LIST_ROWS: usize = 8;
const LIST_WIDTH: usize = 44;

/// The choices of the file box that are not entries of its list.
const ACCEPT: usize = usize::MAX;
const CANCEL: usize = usize::MAX - 1;

pub fn saying(cx: &Context, message: &[u8]) -> Panel {
    Panel::saying(&shown(cx, message))
}

/// The index of the button, or `None` if the time ran out.
pub fn ask(
    cx: &mut Context,
    question: &[u8],
    names: &[Vec<u8>],
    default: Option<usize>,
    limit: Option<Duration>,
) -> Result<Option<usize>, Fault> {
    let (count, began, mut focus) = (names.len().max(1), cx.terminal.elapsed(), default);
    let chosen = loop {
        let mut panel = saying(cx, question);
        let buttons = names.iter().enumerate().flat_map(|(at, name)| button(&shown(cx, name), at, focus == Some(at)));
        panel.lines.extend([Vec::new(), buttons.collect()]);
        let left = limit.map(|limit| limit.saturating_sub(cx.terminal.elapsed() - began));
        let Some(gesture) = cx.terminal.await_gesture(panel, left)? else { return Ok(None) };
        match gesture {
            Gesture::Chose(index) => break index,
            Gesture::Typed(b'\r' | b' ') if let Some(index) = focus => break index,
            Gesture::Typed(b'\t') | Gesture::Named(Key::Right | Key::Down) => {
                focus = Some(focus.map_or(0, |at| (at + 1) % count));
            }
            Gesture::Named(Key::BackTab | Key::Left | Key::Up) => {
                focus = Some((focus.unwrap_or(0) + count - 1) % count)
            }
            Gesture::Typed(ESCAPE) => match names.iter().position(|name| name.eq_ignore_ascii_case(b"Cancel")) {
                Some(index) => break index,
                None => cx.terminal.escape_pressed()?,
            },
            Gesture::Typed(digit @ b'1'..=b'9') if usize::from(digit - b'1') < count => {
                break usize::from(digit - b'1');
            }
            Gesture::Typed(key) => {
                let begins = |at: &usize| names[*at].first().is_some_and(|first| first.eq_ignore_ascii_case(&key));
                if let [only] = (0..names.len()).filter(begins).collect::<Vec<_>>()[..] {
                    break only;
                }
            }
            Gesture::Named(_) => {}
        }
    };
    cx.terminal.record_answer((chosen + 1).to_string().as_bytes());
    Ok(Some(chosen))
}

/// What the file box is for.
#[derive(Clone, Copy)]
pub enum Purpose<'a> {
    Open(Pickable),
    /// One of several, after this many.
    OpenMore(Pickable, usize),
    /// With the name that is suggested.
    Save(&'a [u8]),
}

/// A resolved path, unless the person cancels.
pub fn pick_file(cx: &mut Context, prompt: &[u8], purpose: Purpose) -> Result<Option<Vec<u8>>, Fault> {
    let (kind, mut typed, buttons) = match purpose {
        Purpose::Open(kind) => (kind, Vec::new(), ["Open".into(), "Cancel".into()]),
        Purpose::OpenMore(kind, count) => (kind, Vec::new(), ["Add".into(), format!("Done ({count})")]),
        Purpose::Save(name) => (Pickable::Any, name.to_vec(), ["Save".into(), "Cancel".into()]),
    };
    let is_saving = matches!(purpose, Purpose::Save(_));
    let mut folder = cx.state.gsos.current_folder().to_vec();
    let (mut entries, mut focus, mut note) = (entries_of(cx, &folder, kind), None::<usize>, "");
    let picked = loop {
        let mut panel = saying(cx, prompt);
        panel.lines.truncate(4);
        panel.lines.push(vec![Part::plain(fitted(&format!("In {}", shown(cx, &spell(&folder, Spelling::AsFolder)))))]);
        let first = focus.unwrap_or(0) / LIST_ROWS * LIST_ROWS;
        for at in first..first + LIST_ROWS {
            let part =
                |(name, _): &(String, _)| Part { text: fitted(name), is_lit: focus == Some(at), choice: Some(at) };
            panel.lines.push(entries.get(at).map(part).into_iter().collect());
        }
        let more = if entries.len() > first + LIST_ROWS { "  ↓ more" } else { "" };
        panel.lines.push(vec![Part::plain(if note.is_empty() { more } else { std::mem::take(&mut note) })]);
        panel.typing_at = Some(panel.lines.len());
        panel.lines.push(vec![Part::plain(format!("Name: {}", shown(cx, &typed[typed.len().saturating_sub(36)..])))]);
        panel.lines.push([button(&buttons[0], ACCEPT, true), button(&buttons[1], CANCEL, false)].concat());

        let last = entries.len().checked_sub(1);
        let forward = |step: usize| last.map(|last| focus.map_or(0, |at| at + step).min(last));
        let path = match cx.terminal.await_gesture(panel, None)? {
            None | Some(Gesture::Chose(CANCEL) | Gesture::Typed(ESCAPE)) => break None,
            Some(Gesture::Chose(ACCEPT) | Gesture::Typed(b'\r')) => match focus {
                Some(at) => Some(entries[at].1.clone()),
                None if typed.is_empty() => break None,
                None => {
                    gsos::locate_in(cx, &folder, &typed, if is_saving { Located::Place } else { Located::File }).ok()
                }
            },
            Some(Gesture::Chose(at)) => entries.get(at).map(|(_, path)| path.clone()),
            Some(gesture) => {
                focus = match gesture {
                    Gesture::Typed(b'\t') | Gesture::Named(Key::Down) => forward(1),
                    Gesture::Named(Key::PageDown) => forward(LIST_ROWS),
                    Gesture::Named(Key::Up | Key::BackTab) => focus.and_then(|at| at.checked_sub(1)),
                    Gesture::Named(Key::PageUp) => focus.map(|at| at.saturating_sub(LIST_ROWS)),
                    Gesture::Typed(key) => edit(&mut typed, key),
                    _ => focus,
                };
                continue;
            }
        };
        match path {
            Some(path) if cx.files.is_folder(&path) => {
                (entries, folder, focus) = (entries_of(cx, &path, kind), path, None)
            }
            Some(path) if is_saving && cx.files.exists(&path) && !agrees_to_replace(cx, &path)? => {}
            Some(path) if is_saving || fits(cx, &path, kind) => break Some(path),
            _ => note = if is_saving { "There is no such folder." } else { "There is no such file." },
        }
    };
    cx.terminal.record_answer(&picked.as_ref().map(|path| spell(path, Spelling::AsFile)).unwrap_or_default());
    Ok(picked)
}

/// Typing takes the focus from the list.
fn edit(typed: &mut Vec<u8>, key: u8) -> Option<usize> {
    match key {
        0x08 | 0x7f => typed.truncate(typed.len().saturating_sub(1)),
        0x15 => typed.clear(),
        b' '.. if typed.len() < LONGEST_ANSWER => typed.push(key),
        _ => {}
    }
    None
}

/// A prompt does not ask this, so the answer stays out of a recording.
fn agrees_to_replace(cx: &mut Context, path: &[u8]) -> Result<bool, Fault> {
    let mut panel = saying(cx, &[b"Replace ", base_name(path), b"?"].concat());
    panel.lines.extend([Vec::new(), [button("Yes", ACCEPT, false), button("No", CANCEL, true)].concat()]);
    Ok(matches!(cx.terminal.await_gesture(panel, None)?, Some(Gesture::Chose(ACCEPT) | Gesture::Typed(b'y' | b'Y'))))
}

/// The folder above, and then the folders and the files of this kind, each with its resolved path.
fn entries_of(cx: &Context, folder: &[u8], kind: Pickable) -> Vec<(String, Vec<u8>)> {
    let above = (!folder.is_empty()).then(|| ("  (up)".to_owned(), parent(folder).to_vec()));
    let names = cx.files.list(folder).unwrap_or_default().into_iter().filter(|name| !name.starts_with(b"."));
    let inside = names.filter(|name| gsos::locate_in(cx, folder, name, Located::Place).is_ok()).filter_map(|name| {
        let path = join(folder, &name);
        let mark = if cx.files.is_folder(&path) { ":" } else { Some("").filter(|_| fits(cx, &path, kind))? };
        Some((format!("  {}{mark}", String::from_utf8_lossy(&name)), path))
    });
    above.into_iter().chain(inside).collect()
}

fn button(name: &str, choice: usize, is_lit: bool) -> [Part; 2] {
    let name: String = name.chars().take(20).collect();
    let text = if is_lit { format!("[>{name}<]") } else { format!("[ {name} ]") };
    [Part { text, is_lit, choice: Some(choice) }, Part::plain("  ")]
}

fn fitted(text: &str) -> String {
    format!("{text:LIST_WIDTH$.LIST_WIDTH$}")
}

fn shown(cx: &Context, text: &[u8]) -> String {
    cx.terminal.console.screen.code_page.to_utf8(text)
}
