//! The files that a session is noted in: the log, screen images and the usage file.

use super::{perform, place};
use crate::files::OpenMode;
use crate::library::Yield;
use crate::{Context, Value};
use polyscript_ir::ops::{CaptureOp, CaptureSwitch, Choice, DialOp, EntryField, LogSwitch, ScreenOp, Whereabouts};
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

pub fn start(cx: &mut Context, name: &[u8]) -> Yield {
    stop(cx)?;
    let entry = perform(cx, DialOp::CurrentEntry, [])?;
    let listed = perform(cx, DialOp::Entry, [entry, EntryField::Log.number().into()])?;
    // The phone book has room for no extension.
    let listed = match listed.as_text().unwrap_or_default() {
        bare if !bare.is_empty() && !bare.contains(&b'.') => [bare, b".LOG"].concat(),
        whole => whole.to_vec(),
    };
    let name = first_given([name, &cx.state.disk.logs.last_log, &listed, b"TM.LOG"]);
    let Some(path) = place(cx, Whereabouts::Logs, &name) else { return Ok(false.into()) };
    let opened = perform(cx, CaptureOp::OpenCapture, [path.into(), true.into()])?;
    if opened.as_int() == Some(1) {
        if cx.state.disk.logs.has_heading {
            let heading = format!("\r\n--- Log opened {} ---\r\n", stamp(cx));
            perform(cx, CaptureOp::Record, [heading.into()])?;
        }
        cx.state.disk.logs.last_log = name;
        enter(cx, Log::Recording)?;
    }
    Ok(opened)
}

pub fn stop(cx: &mut Context) -> Yield {
    enter(cx, Log::Closed)?;
    perform(cx, CaptureOp::CloseCapture, [])
}

pub fn pause(cx: &mut Context, paused: bool) -> Yield {
    match cx.state.disk.logs.log {
        Log::Closed => Ok(Value::Undef),
        _ => enter(cx, if paused { Log::Paused } else { Log::Recording }),
    }
}

pub fn save_image(cx: &mut Context, name: &[u8]) -> Yield {
    let name = first_given([name, &cx.state.disk.logs.last_image, b"TM.IMG"]);
    let image = perform(cx, ScreenOp::Image, [Value::text(b"\r\n")])?;
    let saved = append(cx, Whereabouts::Images, &name, image.as_text().unwrap_or_default());
    cx.state.disk.logs.last_image = name;
    Ok(saved.into())
}

pub fn note_usage(cx: &mut Context, text: &[u8]) {
    if !cx.state.disk.logs.omits_usage {
        let line = [stamp(cx).as_bytes(), b" ", text, b"\r\n"].concat();
        append(cx, Whereabouts::Program, b"TM.USE", &line);
    }
}

fn enter(cx: &mut Context, log: Log) -> Yield {
    cx.state.disk.logs.log = log;
    perform(cx, CaptureOp::SetCapture, [CaptureSwitch::Recording.number().into(), (log == Log::Recording).into()])
}

/// No script can ask whether this worked, so a failure is a warning.
fn append(cx: &mut Context, kind: Whereabouts, name: &[u8], text: &[u8]) -> bool {
    let path = place(cx, kind, name).ok_or_else(|| std::io::Error::other("the path leads out of the root"));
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
