//! The recording of what arrives, and the scrollback.

use super::Terminal;
use super::backspace::Eraser;
use super::input_filter::InputFilter;
use super::queue::Tail;
use super::screen::Parser;
use crate::files::{Files, OpenFile, OpenMode};
use polyscript_ir::ops::{CaptureSwitch, Choice};
use std::io::{self, BufWriter, Write};

/// The most that is recorded in memory.
const CAPACITY: usize = 2 * 1024 * 1024;
const SCROLLBACK: usize = 64 * 1024;

/// Ctrl-R and Ctrl-T.
const HOST_STARTS: u8 = 0x12;
const HOST_STOPS: u8 = 0x14;

pub type CaptureSwitches = [bool; CaptureSwitch::ALL.len()];

pub struct Capture {
    pub switches: CaptureSwitches,
    /// The host has started a recording that the script had turned off.
    host_records: bool,
    memory: Vec<u8>,
    file: Option<BufWriter<Box<dyn OpenFile>>>,
    /// The resolved path that takes the recording in memory when it is full.
    pub overflow: Vec<u8>,
    escapes: Parser,
    eraser: Eraser,
    /// The unfinished line of a filtered file, which a backspace may still change.
    held: Vec<u8>,
    /// As it came: it is seldom read, so it is filtered then.
    pub scrollback: Tail<SCROLLBACK>,
}

impl Default for Capture {
    fn default() -> Capture {
        Capture {
            switches: std::array::from_fn(|index| CaptureSwitch::ALL[index] == CaptureSwitch::Scrollback),
            host_records: false,
            memory: Vec::new(),
            file: None,
            overflow: Vec::new(),
            escapes: Parser::default(),
            eraser: Eraser::default(),
            held: Vec::new(),
            scrollback: Tail::default(),
        }
    }
}

impl Capture {
    pub fn is_on(&self, switch: CaptureSwitch) -> bool {
        self.switches[switch as usize]
    }

    pub fn set(&mut self, switch: CaptureSwitch, on: bool) {
        self.switches[switch as usize] = on;
        self.host_records &= switch != CaptureSwitch::Recording;
    }

    /// Replaces what is recorded in memory.
    pub fn fill(&mut self, text: &[u8]) {
        self.eraser = Eraser::default();
        text.clone_into(&mut self.memory);
    }

    /// Yields what went wrong, if anything did.
    pub fn arrive(&mut self, text: &[u8], filter: InputFilter, files: &Files) -> Option<String> {
        if self.is_on(CaptureSwitch::Scrollback) {
            self.scrollback.push(text);
        }
        if self.is_on(CaptureSwitch::Recording) {
            return self.record_arrival(text, filter, files);
        } else if !self.is_on(CaptureSwitch::HostControl) {
            return None;
        }
        let mut problem = None;
        for part in text.split_inclusive(|byte| matches!(*byte, HOST_STARTS | HOST_STOPS)) {
            let order = part.last().copied().filter(|byte| matches!(*byte, HOST_STARTS | HOST_STOPS));
            if self.host_records {
                let part = &part[..part.len() - usize::from(order.is_some())];
                problem = self.record_arrival(part, filter, files).or(problem);
            }
            self.host_records = order.map_or(self.host_records, |order| order == HOST_STARTS);
        }
        problem
    }

    fn record_arrival(&mut self, text: &[u8], mut filter: InputFilter, files: &Files) -> Option<String> {
        filter.escapes = self.is_on(CaptureSwitch::Filtered).then_some(self.escapes);
        let text = filter.apply(text);
        self.escapes = filter.escapes.unwrap_or_default();
        if filter.escapes.is_none() {
            return self.record(&text, files);
        }
        self.eraser.append(&text, filter.is_utf8, if self.file.is_some() { &mut self.held } else { &mut self.memory });
        let settled: Vec<u8> = self.held.drain(..self.held.len().saturating_sub(self.eraser.erasable())).collect();
        self.store(&settled, files)
    }

    /// Adds text that no backspace can take back.
    fn record(&mut self, text: &[u8], files: &Files) -> Option<String> {
        let problem = self.settle();
        self.store(text, files).or(problem)
    }

    /// Writes the unfinished line as it stands.
    fn settle(&mut self) -> Option<String> {
        self.eraser = Eraser::default();
        let held = std::mem::take(&mut self.held);
        let written = self.file.as_mut()?.write_all(&held);
        self.check(written)
    }

    fn store(&mut self, text: &[u8], files: &Files) -> Option<String> {
        if let Some(file) = &mut self.file {
            let written = file.write_all(text);
            return self.check(written);
        }
        self.memory.extend_from_slice(text);
        if self.memory.len() <= CAPACITY {
            return None;
        }
        let save = || files.open(&self.overflow, OpenMode::Append)?.write_all(&self.memory);
        let problem = match (!self.overflow.is_empty()).then(save) {
            Some(Ok(())) => None,
            Some(Err(error)) => Some(format!("cannot save the full capture buffer, so its oldest text goes: {error}")),
            None => Some("the capture buffer is full, so its oldest text goes".into()),
        };
        self.memory.drain(..self.memory.len() - if problem.is_some() { CAPACITY / 2 } else { 0 });
        problem
    }

    fn flush(&mut self) -> Option<String> {
        let flushed = self.file.as_mut()?.flush();
        self.check(flushed)
    }

    /// A file that cannot be written is given up, and the recording stops.
    fn check(&mut self, written: io::Result<()>) -> Option<String> {
        let error = written.err()?;
        self.file = None;
        self.set(CaptureSwitch::Recording, false);
        Some(format!("cannot write the capture file, so the capture stops: {error}"))
    }
}

impl Terminal {
    /// What is recorded in memory.
    pub fn captured(&self) -> &[u8] {
        &self.capture.memory
    }

    /// Adds text to the recording, even while it is off.
    pub fn record(&mut self, text: &[u8]) {
        self.capture.record(text, &self.files).into_iter().for_each(|problem| self.warn(problem));
    }

    pub fn scrollback(&self) -> Vec<u8> {
        let raw = self.capture.scrollback.bytes();
        if self.capture.is_on(CaptureSwitch::RawScrollback) {
            return raw.into();
        }
        let (mut filter, mut text) =
            (InputFilter { escapes: Some(Parser::default()), ..self.input_filter() }, Vec::new());
        Eraser::default().append(&filter.apply(raw), filter.is_utf8, &mut text);
        text
    }

    pub(crate) fn open_capture(&mut self, path: &[u8], append: bool) -> bool {
        self.close_capture();
        let file = self.files.open(path, if append { OpenMode::Append } else { OpenMode::Create });
        self.capture.file = file.ok().map(BufWriter::new);
        self.capture.file.is_some()
    }

    pub(crate) fn close_capture(&mut self) {
        self.flush_capture();
        self.capture.file = None;
    }

    pub(crate) fn flush_capture(&mut self) {
        self.capture.settle().into_iter().for_each(|problem| self.warn(problem));
        self.flush_settled_capture();
    }

    /// Writes all but the unfinished line of a filtered file.
    pub(super) fn flush_settled_capture(&mut self) {
        self.capture.flush().into_iter().for_each(|problem| self.warn(problem));
    }
}
