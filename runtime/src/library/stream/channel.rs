//! One open file or socket, with the buffers and the end-of-file flag of a C stream.

use crate::files::{Lock, OpenFile};
use crate::terminal::{Socket, Terminal};
use crate::{ErrorCode, Fault, memory};
use polyscript_ir::ops::StreamMode;
use std::io::{self, SeekFrom};
use std::time::Duration;

const BUFFER: usize = 1 << 15;
const LOCK_RETRY: Duration = Duration::from_millis(10);

const CANNOT_READ: ErrorCode = ErrorCode(9);
const CANNOT_PRINT: ErrorCode = ErrorCode(25);
const NOT_A_FILE: ErrorCode = ErrorCode(51);

pub enum Channel {
    File(Box<dyn OpenFile>),
    Socket(Socket),
}

/// For a file, at most one of the two buffers holds anything.
pub struct Stream {
    channel: Channel,
    mode: StreamMode,
    record: u64,
    incoming: Vec<u8>,
    /// How much of `incoming` the script has had.
    consumed: usize,
    outgoing: Vec<u8>,
    has_met_end: bool,
}

impl Stream {
    pub fn new(channel: Channel, mode: StreamMode, record: u64) -> Stream {
        Stream { channel, mode, record, incoming: Vec::new(), consumed: 0, outgoing: Vec::new(), has_met_end: false }
    }

    pub fn has_met_end(&self) -> bool {
        self.has_met_end
    }

    pub fn write(&mut self, bytes: &[u8], terminal: &mut Terminal) -> Result<(), Fault> {
        match &mut self.channel {
            Channel::Socket(socket) => {
                let closed = || Fault::new(CANNOT_PRINT, "cannot send: the other end has closed the socket");
                terminal.socket_send(socket, bytes)?.then_some(()).ok_or_else(closed)
            }
            Channel::File(_) if self.mode == StreamMode::Input => Ok(()),
            Channel::File(_) => {
                if !self.incoming.is_empty() {
                    self.file()?;
                }
                self.outgoing.extend_from_slice(bytes);
                // Another run may append between two flushes, so a line is finished first.
                let is_mid_line = self.mode == StreamMode::Append && !bytes.ends_with(b"\n");
                let room = if is_mid_line { 2 * BUFFER } else { BUFFER };
                if self.outgoing.len() < room { Ok(()) } else { self.flush() }
            }
        }
    }

    pub fn flush(&mut self) -> Result<(), Fault> {
        let Channel::File(file) = &mut self.channel else { return Ok(()) };
        let outcome = file.write_all(&self.outgoing);
        self.outgoing.clear();
        outcome.map_err(|cause| Fault::new(CANNOT_PRINT, format!("cannot write the file: {cause}")))
    }

    pub fn read_line(&mut self, out: &mut Vec<u8>, terminal: &mut Terminal) -> Result<(), Fault> {
        self.read_until(out, terminal, |ready, _| memchr::memchr(b'\n', ready).map(|at| at + 1))
    }

    pub fn read(&mut self, records: usize, out: &mut Vec<u8>, terminal: &mut Terminal) -> Result<(), Fault> {
        let count = records.saturating_mul(self.record as usize);
        self.read_until(out, terminal, |ready, had| Some(count - had).filter(|missing| *missing <= ready.len()))
    }

    pub fn position(&mut self) -> Result<i64, Fault> {
        Ok((self.file()?.stream_position().map_err(failed)? / self.record) as i64)
    }

    pub fn size(&mut self) -> Result<i64, Fault> {
        Ok((self.file()?.size().map_err(failed)? / self.record) as i64)
    }

    /// A place before the start is ignored.
    pub fn seek(&mut self, position: i64) -> Result<(), Fault> {
        let offset = self.offset(position);
        let file = self.file()?;
        if position >= 0 {
            file.seek(SeekFrom::Start(offset)).map_err(failed)?;
            self.has_met_end = false;
        }
        Ok(())
    }

    pub fn resize(&mut self, size: i64) -> Result<(), Fault> {
        let (offset, is_ignored) = (self.offset(size), self.mode == StreamMode::Input || size < 0);
        let file = self.file()?;
        if is_ignored { Ok(()) } else { file.resize(offset).map_err(failed) }
    }

    pub fn lock(&mut self, lock: Lock, region: Option<(i64, i64)>, terminal: &mut Terminal) -> Result<(), Fault> {
        let range = region.map(|(a, b)| self.offset(a.min(b))..self.offset(a.max(b).saturating_add(1)));
        while !self.file()?.try_lock(lock, range.clone()).map_err(failed)? {
            terminal.flush()?;
            terminal.checkpoint()?;
            crate::host::sleep(LOCK_RETRY);
        }
        Ok(())
    }

    fn offset(&self, records: i64) -> u64 {
        (records.max(0) as u64).saturating_mul(self.record)
    }

    /// The file, with both buffers empty and at the place that the script takes it to be.
    fn file(&mut self) -> Result<&mut dyn OpenFile, Fault> {
        self.flush()?;
        let Channel::File(file) = &mut self.channel else {
            return Err(Fault::new(NOT_A_FILE, "this works on files, not on sockets"));
        };
        let unread = self.incoming.len() - self.consumed;
        if unread > 0 {
            file.seek(SeekFrom::Current(-(unread as i64))).map_err(failed)?;
        }
        self.incoming.clear();
        self.consumed = 0;
        Ok(&mut **file)
    }

    /// `enough` is given the bytes that are ready and the number had so far, and says how many finish the read.
    fn read_until(
        &mut self,
        out: &mut Vec<u8>,
        terminal: &mut Terminal,
        enough: impl Fn(&[u8], usize) -> Option<usize>,
    ) -> Result<(), Fault> {
        if matches!(self.mode, StreamMode::Output | StreamMode::Append) {
            return Ok(());
        }
        loop {
            let ready = &self.incoming[self.consumed..];
            let last = enough(ready, out.len());
            let count = last.unwrap_or(ready.len());
            memory::admit(out.len() + count)?;
            out.extend_from_slice(&ready[..count]);
            self.consumed += count;
            if last.is_some() {
                return Ok(());
            }
            self.refill(terminal)?;
            self.has_met_end = self.incoming.is_empty();
            if self.has_met_end {
                return Ok(());
            }
        }
    }

    fn refill(&mut self, terminal: &mut Terminal) -> Result<(), Fault> {
        self.flush()?;
        self.incoming.clear();
        self.consumed = 0;
        match &mut self.channel {
            Channel::Socket(socket) => {
                while socket.received.is_empty() && terminal.socket_fill(socket, None)? {}
                std::mem::swap(&mut self.incoming, &mut socket.received);
                Ok(())
            }
            Channel::File(file) => {
                self.incoming.resize(BUFFER, 0);
                let outcome = file.read(&mut self.incoming);
                self.incoming.truncate(*outcome.as_ref().unwrap_or(&0));
                terminal.checkpoint()?;
                outcome.map(drop).map_err(|cause| Fault::new(CANNOT_READ, format!("cannot read the file: {cause}")))
            }
        }
    }
}

/// A script need not close its files.
impl Drop for Stream {
    fn drop(&mut self) {
        _ = self.flush();
    }
}

fn failed(cause: io::Error) -> Fault {
    Fault::new(ErrorCode::FILE, format!("the file operation failed: {cause}"))
}
