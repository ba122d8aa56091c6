//! The files that a session is noted in: the log, screen images and the usage file.

use super::place;
use crate::Context;
use crate::files::OpenMode;
use polyscript_ir::ops::{CaptureSwitch, EntryField, FolderKind, LogSwitch};
use std::io::Write;

#[derive(Default)]
pub struct State {
    pub log: Log,
    last_log: Vec<u8>,
    last_image: Vec<u8>,
    has_heading: bool,
    omits_usage: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Log {
    #[default]
    Closed,
    Recording,
    Paused,
}

impl State {
    pub fn set(&mut self, switch: LogSwitch, on: bool) {
        match switch {
            LogSwitch::Heading => self.has_heading = on,
            LogSwitch::Usage => self.omits_usage = !on,
        }
    }

    pub fn is_on(&self, switch: LogSwitch) -> bool {
        match switch {
            LogSwitch::Heading => self.has_heading,
            LogSwitch::Usage => !self.omits_usage,
        }
    }
}

pub fn start(cx: &mut Context, name: &[u8]) -> bool {
    stop(cx);
    let entry = cx.terminal.dialler.current_entry();
    let mut listed = entry.map(|index| cx.terminal.entry_field(index, EntryField::Log)).unwrap_or_default();
    // The phone book has room for no extension.
    if !listed.is_empty() && !listed.contains(&b'.') {
        listed.extend(b".LOG");
    }
    let name = first_given([name, &cx.state.dos.logs.last_log, &listed, b"TM.LOG"]);
    let opened = place(cx, FolderKind::Logs, &name).is_some_and(|path| cx.terminal.open_capture(&path, true));
    if opened {
        if cx.state.dos.logs.has_heading {
            let heading = format!("\r\n--- Log opened {} ---\r\n", stamp(cx));
            cx.terminal.record(heading.as_bytes());
        }
        cx.state.dos.logs.last_log = name;
        enter(cx, Log::Recording);
    }
    opened
}

pub fn stop(cx: &mut Context) {
    enter(cx, Log::Closed);
    cx.terminal.close_capture();
}

pub fn pause(cx: &mut Context, paused: bool) {
    if cx.state.dos.logs.log != Log::Closed {
        enter(cx, if paused { Log::Paused } else { Log::Recording });
    }
}

pub fn save_image(cx: &mut Context, name: &[u8]) -> bool {
    let name = first_given([name, &cx.state.dos.logs.last_image, b"TM.IMG"]);
    let saved = append(cx, FolderKind::Images, &name, &cx.terminal.console.screen.image(b"\r\n"));
    cx.state.dos.logs.last_image = name;
    saved
}

pub fn note_usage(cx: &mut Context, text: &[u8]) {
    if !cx.state.dos.logs.omits_usage {
        let line = [stamp(cx).as_bytes(), b" ", text, b"\r\n"].concat();
        append(cx, FolderKind::Program, b"TM.USE", &line);
    }
}

fn enter(cx: &mut Context, log: Log) {
    cx.state.dos.logs.log = log;
    cx.terminal.capture.set(CaptureSwitch::Recording, log == Log::Recording);
    cx.terminal.flush_capture();
}

/// No script can ask whether this worked, so a failure is a warning.
fn append(cx: &mut Context, kind: FolderKind, name: &[u8], text: &[u8]) -> bool {
    let path = place(cx, kind, name).ok_or_else(|| std::io::Error::other("it is not a name under the root"));
    let written = path.and_then(|path| cx.files.open(&path, OpenMode::Append)?.write_all(text));
    written
        .map_err(|error| cx.terminal.warn(format!("cannot write {}: {error}", String::from_utf8_lossy(name))))
        .is_ok()
}

fn first_given<const N: usize>(names: [&[u8]; N]) -> Vec<u8> {
    names.into_iter().find(|name| !name.is_empty()).unwrap_or_default().to_vec()
}

fn stamp(cx: &mut Context) -> String {
    cx.terminal.now().strftime("%m-%d-%y %H:%M:%S").to_string()
}
