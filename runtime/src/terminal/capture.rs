//! The recording of what arrives, and the scrollback.

use super::backspace::Eraser;
use super::input_filter::InputFilter;
use super::journal::Journal;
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

type CaptureFile = BufWriter<Box<dyn OpenFile>>;

#[derive(Default)]
pub struct Capture {
    pub files: Files,
    pub switches: CaptureSwitches,
    /// The host has started a recording that the script had turned off.
    host_records: bool,
    memory: Vec<u8>,
    file: Option<CaptureFile>,
    /// The resolved path that takes the recording in memory when it is full.
    pub overflow: Vec<u8>,
    escapes: Parser,
    eraser: Eraser,
    /// The unfinished line of a filtered file, which a backspace may still change.
    held: Vec<u8>,
    /// As it came: it is seldom read, so it is filtered then.
    pub scrollback: Tail<SCROLLBACK>,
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

    pub fn captured(&self) -> &[u8] {
        &self.memory
    }

    pub fn scrollback(&self, mut filter: InputFilter) -> Vec<u8> {
        if self.is_on(CaptureSwitch::RawScrollback) {
            return self.scrollback.bytes().into();
        }
        let mut text = Vec::new();
        filter.escapes = Some(Parser::default());
        Eraser::default().append(&filter.apply(self.scrollback.bytes()), filter.is_utf8, &mut text);
        text
    }

    pub fn open(&mut self, path: &[u8], append: bool, journal: &mut Journal) -> bool {
        self.close(journal);
        let file = self.files.open(path, if append { OpenMode::Append } else { OpenMode::Create });
        self.file = file.ok().map(BufWriter::new);
        self.file.is_some()
    }

    pub fn close(&mut self, journal: &mut Journal) {
        self.flush(journal);
        self.file = None;
    }

    pub fn flush(&mut self, journal: &mut Journal) {
        self.settle(journal);
        self.flush_settled(journal);
    }

    /// Writes all but the unfinished line of a filtered file.
    pub fn flush_settled(&mut self, journal: &mut Journal) {
        self.write(journal, Write::flush);
    }

    /// Adds text that no backspace can take back, even while the recording is off.
    pub fn record(&mut self, text: &[u8], journal: &mut Journal) {
        self.settle(journal);
        self.store(text, journal);
    }

    pub fn arrive(&mut self, text: &[u8], filter: InputFilter, journal: &mut Journal) {
        if self.is_on(CaptureSwitch::Scrollback) {
            self.scrollback.push(text);
        }
        if self.is_on(CaptureSwitch::Recording) {
            self.record_arrival(text, filter, journal);
        } else if self.is_on(CaptureSwitch::HostControl) {
            for part in text.split_inclusive(|byte| matches!(*byte, HOST_STARTS | HOST_STOPS)) {
                let order = part.last().copied().filter(|byte| matches!(*byte, HOST_STARTS | HOST_STOPS));
                if self.host_records {
                    self.record_arrival(&part[..part.len() - usize::from(order.is_some())], filter, journal);
                }
                self.host_records = order.map_or(self.host_records, |order| order == HOST_STARTS);
            }
        }
    }

    fn record_arrival(&mut self, text: &[u8], mut filter: InputFilter, journal: &mut Journal) {
        filter.escapes = self.is_on(CaptureSwitch::Filtered).then_some(self.escapes);
        let text = filter.apply(text);
        self.escapes = filter.escapes.unwrap_or_default();
        if filter.escapes.is_none() {
            return self.record(&text, journal);
        }
        self.eraser.append(&text, filter.is_utf8, if self.file.is_some() { &mut self.held } else { &mut self.memory });
        let settled: Vec<u8> = self.held.drain(..self.held.len().saturating_sub(self.eraser.erasable())).collect();
        self.store(&settled, journal);
    }

    /// Writes the unfinished line as it stands.
    fn settle(&mut self, journal: &mut Journal) {
        self.eraser = Eraser::default();
        let held = std::mem::take(&mut self.held);
        self.write(journal, |file| file.write_all(&held));
    }

    fn store(&mut self, text: &[u8], journal: &mut Journal) {
        if self.file.is_some() {
            return self.write(journal, |file| file.write_all(text));
        }
        self.memory.extend_from_slice(text);
        if self.memory.len() <= CAPACITY {
            return;
        }
        let save = || self.files.open(&self.overflow, OpenMode::Append)?.write_all(&self.memory);
        journal.warn(match (!self.overflow.is_empty()).then(save) {
            Some(Ok(())) => return self.memory.clear(),
            Some(Err(error)) => format!("cannot save the full capture buffer, so its oldest text goes: {error}"),
            None => "the capture buffer is full, so its oldest text goes".into(),
        });
        self.memory.drain(..self.memory.len() - CAPACITY / 2);
    }

    /// A file that cannot be written is given up, and the recording stops.
    fn write(&mut self, journal: &mut Journal, write: impl FnOnce(&mut CaptureFile) -> io::Result<()>) {
        if let Some(Err(error)) = self.file.as_mut().map(write) {
            self.file = None;
            self.set(CaptureSwitch::Recording, false);
            journal.warn(format!("cannot write the capture file, so the capture stops: {error}"));
        }
    }
}
