//! Plain-text transfers, which have no protocol: pacing and prompts one way, and silence as the end the other.

use super::Outcome;
use super::downloads::Downloads;
use super::uploads::Uploads;
use crate::Fault;
use crate::terminal::Terminal;
use crate::terminal::outbox::Manner;
use crate::terminal::waiting::{Limit, Source};
use polyscript_ir::ops::{Ending, LetterCase, Setting};
use polyscript_transports::line::Status;
use polyscript_transports::transfer::{Failure, FileInfo, Sink, Source as _};
use std::time::Duration;

/// The silence that ends a download, unless the idle limit is set.
const END_SILENCE: Duration = Duration::from_secs(5);

const CHUNK: usize = 64 * 1024;

/// DOS marks the end of a text file with this.
const END_MARK: u8 = 0x1a;

impl Terminal {
    /// Reads a chunk at a time, and cuts each after its last whole line.
    pub(super) fn send_text_files(&mut self, uploads: &mut Uploads) -> Outcome {
        loop {
            match uploads.next_file() {
                Ok(Some(_)) => {}
                done => return Ok(done.map(drop).map_err(|error| error.to_string())),
            }
            let mut offset = 0;
            loop {
                let chunk = match uploads.read_at(offset, CHUNK) {
                    Ok(chunk) => chunk,
                    Err(error) => return Ok(Err(error.to_string())),
                };
                let is_last = chunk.len() < CHUNK;
                let text = if is_last { chunk.strip_suffix(&[END_MARK]).unwrap_or(chunk) } else { whole_lines(chunk) };
                offset += text.len() as u64;
                if let Err(problem) = self.send_text(text)? {
                    return Ok(Err(problem));
                } else if is_last {
                    break;
                }
            }
            uploads.delivered();
        }
    }

    /// Each line end goes as one carriage return.
    pub(super) fn send_text(&mut self, mut text: &[u8]) -> Outcome {
        let had_carrier = self.link.status() == Status::Online;
        while !text.is_empty() {
            let end = memchr::memchr2(b'\r', b'\n', text).unwrap_or(text.len());
            let (mut line, rest) = text.split_at(end);
            text = rest.strip_prefix(b"\r\n").or(rest.get(1..)).unwrap_or_default();
            loop {
                self.receive();
                if self.link.status() == Status::Dead || (had_carrier && self.link.status() != Status::Online) {
                    return Ok(Err(Failure::LineClosed.to_string()));
                }
                let part = fold(&mut line, self.settings.text_upload.fold_width);
                let is_ended = !line.is_empty() || !rest.is_empty();
                self.send_text_line(part, is_ended, !line.is_empty() || !text.is_empty())?;
                if line.is_empty() {
                    break;
                }
            }
        }
        Ok(Ok(()))
    }

    pub(super) fn receive_text(&mut self, downloads: &mut Downloads, start_time: Duration) -> Outcome {
        if let Err(error) = downloads.open(&FileInfo::default()) {
            return Ok(Err(error.to_string()));
        }
        let (mut limit, mut begun, mut filter) = (start_time, false, self.input_filter());
        loop {
            let mut text = Vec::new();
            let some = |terminal: &mut Terminal| {
                terminal.take(|bytes| {
                    text.extend_from_slice(&filter.apply(bytes));
                    None
                })?;
                Ok(!text.is_empty())
            };
            if self.wait_until(Source::Line, Limit::Time(limit), some, |_| "text".into())? != Ending::Complete {
                let done = if begun { downloads.commit().map_err(Failure::from) } else { Err(Failure::NeverBegan) };
                return Ok(done.map_err(|failure| failure.to_string()));
            } else if let Err(error) = downloads.write(&text) {
                return Ok(Err(error.to_string()));
            }
            (limit, begun) = (self.settings.input.idle_limit.unwrap_or(END_SILENCE), true);
        }
    }

    /// The prompt after the last line is left for the script.
    fn send_text_line(&mut self, line: &[u8], is_ended: bool, has_next: bool) -> Result<(), Fault> {
        let settings = &self.settings;
        let manner = Manner {
            echo: settings.text_upload.shown && settings.output.local_echo,
            scripted: true,
            after_byte: settings.text_upload.character_delay,
            after_line: settings.text_upload.line_delay,
        };
        let line = if line.is_empty() && settings.text_upload.pad_blank_lines { b" " } else { line };
        let prompt = settings.text_upload.prompt.filter(|_| has_next).map(|prompt| prompt as u8);
        let limit = settings.text_upload.prompt_time;
        self.queue_text(&[line, if is_ended { b"\r" } else { b"" }].concat(), manner);
        self.drain_outbox()?;
        if let Some(prompt) = prompt {
            let shown = self.setting(Setting::ShowIncoming);
            self.change_setting(Setting::ShowIncoming, (shown != 0 && self.settings.text_upload.shown).into());
            let waited = self.wait(LetterCase::Exact, limit.into(), &[&[prompt]]);
            self.change_setting(Setting::ShowIncoming, shown.into());
            waited?;
        }
        Ok(())
    }
}

/// A carriage return at the very end may be half of a line end.
fn whole_lines(chunk: &[u8]) -> &[u8] {
    let last = memchr::memrchr2(b'\r', b'\n', chunk.strip_suffix(b"\r").unwrap_or(chunk));
    last.map_or(chunk, |last| &chunk[..=last])
}

/// Takes as many whole words off the line as fit in the width, and the space after them.
fn fold<'a>(line: &mut &'a [u8], width: Option<usize>) -> &'a [u8] {
    let Some(width) = width.filter(|width| line.len() > *width) else { return std::mem::take(line) };
    let space = memchr::memrchr(b' ', &line[..=width]).filter(|space| *space > 0);
    let (part, rest) = line.split_at(space.unwrap_or(width));
    *line = &rest[usize::from(space.is_some())..];
    part
}
