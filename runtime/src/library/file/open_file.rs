//! One open file or socket, with its buffers.

use super::{Failure, WriteRun};
use crate::files::{Files, Lock, OpenFile, OpenMode};
use crate::terminal::{Socket, Terminal};
use crate::{ErrorCode, Fault, memory};
use polyscript_ir::ops::{Access, LineEnd, PathStyle};
use std::io::{self, ErrorKind, Read, SeekFrom};
use std::time::Duration;

const BUFFER: usize = 1 << 15;
const LOCK_RETRY: Duration = Duration::from_millis(10);

const CANNOT_READ: ErrorCode = ErrorCode(9);
const CANNOT_PRINT: ErrorCode = ErrorCode(25);
const NOT_A_FILE: ErrorCode = ErrorCode(51);

/// What pads the end of a DOS text file. A transfer or an editor leaves fewer than `LONGEST_PADDING`.
const CTRL_Z: u8 = 0x1a;
const LONGEST_PADDING: u64 = 1024;

enum Channel {
    File(Box<dyn OpenFile>),
    Socket(Socket),
}

/// For a file, at most one of the two buffers holds anything.
pub struct Opened {
    pub path: Vec<u8>,
    /// The bytes that one unit of a position, a length or a count stands for.
    pub record: u64,
    pub has_met_end: bool,
    channel: Channel,
    style: PathStyle,
    access: Access,
    incoming: Vec<u8>,
    /// How much of `incoming` the script has had.
    consumed: usize,
    outgoing: Vec<u8>,
    /// The script last asked for the end, so it writes there even if another run has added to the file since.
    is_appending: bool,
    /// The position may be past the end.
    has_moved: bool,
    /// Since the buffer was last written out, a write has worked and the disk has shown ample room.
    is_trusted: bool,
    /// Where the text ends, while the file still has Ctrl-Z bytes after it. They go at the first write.
    padded_at: Option<u64>,
}

impl Opened {
    /// A file that may not be written is opened all the same, for reading, unless it is a native one.
    pub fn file(files: &Files, style: PathStyle, path: Vec<u8>, access: Access) -> io::Result<Opened> {
        if style != PathStyle::Native && files.is_folder(&path) {
            return Err(ErrorKind::IsADirectory.into());
        }
        let mode = match access {
            Access::Existing => OpenMode::Update,
            Access::Create => files.open(&path, OpenMode::Create).map(|_| OpenMode::Update)?,
            Access::Append | Access::Update => OpenMode::UpdateOrCreate,
            Access::ReadOnly => OpenMode::Read,
            Access::WriteOnly => OpenMode::Create,
            Access::AppendOnly => OpenMode::Append,
        };
        let mut file = files.open(&path, mode).or_else(|error| match error.kind() {
            ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem if style != PathStyle::Native => {
                files.open(&path, OpenMode::Read).or(Err(error))
            }
            _ => Err(error),
        })?;
        let padded_at = if style == PathStyle::Dos { start_of_padding(&mut *file)? } else { None };
        if access == Access::AppendOnly {
            // A pipe or a device has no end to go to.
            _ = file.seek(SeekFrom::End(0));
        }
        let mut opened = Opened::new(Channel::File(file), style, path, access);
        opened.padded_at = padded_at;
        if access == Access::Append {
            opened.drop_padding().and_then(|()| opened.move_to(None))?;
        }
        Ok(opened)
    }

    pub fn socket(socket: Socket, address: &[u8]) -> Opened {
        Opened::new(Channel::Socket(socket), PathStyle::Native, address.to_vec(), Access::Existing)
    }

    fn new(channel: Channel, style: PathStyle, path: Vec<u8>, access: Access) -> Opened {
        let (incoming, outgoing, padded_at) = (Vec::new(), Vec::new(), None);
        let [has_met_end, is_appending, has_moved] = [false; 3];
        Opened {
            path,
            record: 1,
            has_met_end,
            channel,
            style,
            access,
            incoming,
            consumed: 0,
            outgoing,
            is_appending,
            has_moved,
            is_trusted: false,
            padded_at,
        }
    }

    /// A native file keeps what is written for later. The scripts of the others learn of a failure at the statement, so
    /// they keep it only in a run of writes, and while nothing is likely to go wrong.
    pub fn write(&mut self, bytes: &[u8], run: &mut WriteRun, terminal: &mut Terminal) -> Result<(), Failure> {
        if let Channel::Socket(socket) = &mut self.channel {
            let closed =
                || Failure::Misuse(Fault::new(CANNOT_PRINT, "cannot send: the other end has closed the socket"));
            return terminal.socket_send(socket, bytes)?.then_some(()).ok_or_else(closed);
        }
        if self.access == Access::ReadOnly {
            return Ok(());
        }
        if !self.incoming.is_empty() || self.has_moved || self.padded_at.is_some() {
            self.prepare_to_write().map_err(Failure::disk(CANNOT_PRINT, "write", &self.path))?;
        }
        self.outgoing.extend_from_slice(bytes);
        // Another run may append between two flushes, so a line is finished first.
        let is_mid_line = self.access == Access::AppendOnly && !bytes.ends_with(b"\n");
        let room = if is_mid_line { 2 * BUFFER } else { BUFFER };
        if self.style == PathStyle::Native {
            return if self.outgoing.len() < room { Ok(()) } else { self.flush() };
        }
        if self.is_trusted && self.outgoing.len() < room && run.may_keep() {
            return Ok(());
        }
        self.flush()?;
        if run.is_worth_a_look() {
            self.is_trusted = matches!(&self.channel, Channel::File(file) if file.has_ample_room());
        }
        Ok(())
    }

    /// Writes out what is buffered, and forgets what was read ahead, since the file may change.
    pub fn settle(&mut self) -> Result<(), Failure> {
        if self.style == PathStyle::Native { self.flush() } else { self.with_file(|_| Ok(())) }
    }

    /// Yields whether there was a line.
    pub fn read_line(
        &mut self,
        end: LineEnd,
        limit: usize,
        out: &mut Vec<u8>,
        terminal: &mut Terminal,
    ) -> Result<bool, Failure> {
        let is_whole = match end {
            LineEnd::Kept => {
                self.read_until(out, usize::MAX, terminal, |ready, _| memchr::memchr(b'\n', ready).map(|at| at + 1))?
            }
            LineEnd::LineFeed => self.read_until(out, limit.saturating_add(2), terminal, |ready, _| {
                memchr::memchr(b'\n', ready).map(|at| at + 1)
            })?,
            LineEnd::Either => self.read_until(out, limit, terminal, |ready, had| {
                let within = &ready[..ready.len().min(limit - had)];
                memchr::memchr2(b'\r', b'\n', within)
                    .map(|at| at + 1)
                    .or(Some(within.len()).filter(|count| had + count == limit))
            })?,
        };
        let has_line = if end == LineEnd::Kept { is_whole } else { !out.is_empty() };
        if end == LineEnd::Either && out.ends_with(b"\r") {
            self.read_until(&mut Vec::new(), 0, terminal, |ready, _| {
                ready.first().map(|next| usize::from(*next == b'\n'))
            })?;
        }
        if end != LineEnd::Kept {
            _ = (out.pop_if(|last| *last == b'\n'), out.pop_if(|last| *last == b'\r'));
            out.truncate(limit);
        }
        self.has_met_end = !has_line;
        Ok(has_line)
    }

    /// Yields whether there were that many.
    pub fn read(&mut self, records: usize, out: &mut Vec<u8>, terminal: &mut Terminal) -> Result<bool, Failure> {
        let count = records.saturating_mul(self.record as usize);
        self.read_until(out, count, terminal, |ready, had| Some(count - had).filter(|missing| *missing <= ready.len()))
    }

    pub fn position(&mut self) -> Result<i64, Failure> {
        Ok((self.with_file(|file| file.stream_position())? / self.record) as i64)
    }

    pub fn length(&mut self) -> Result<i64, Failure> {
        Ok((self.padded_at.map_or_else(|| self.with_file(|file| file.size()), Ok)? / self.record) as i64)
    }

    /// -1 is the end.
    pub fn seek(&mut self, position: i64) -> Result<(), Failure> {
        self.with_file(|_| if position < -1 { Err(ErrorKind::InvalidInput.into()) } else { Ok(()) })?;
        self.has_met_end = false;
        let offset = (position >= 0).then(|| self.offset(position));
        self.move_to(offset).map_err(Failure::about(&self.path))
    }

    pub fn resize(&mut self, size: i64) -> Result<(), Failure> {
        let (offset, is_ignored) = (self.offset(size), self.access == Access::ReadOnly || size < 0);
        self.with_file(|file| if is_ignored { Ok(()) } else { file.resize(offset) })
    }

    pub fn lock(&mut self, lock: Lock, region: Option<(i64, i64)>, terminal: &mut Terminal) -> Result<(), Failure> {
        let range = region.map(|(a, b)| self.offset(a.min(b))..self.offset(a.max(b).saturating_add(1)));
        while !self.with_file(|file| file.try_lock(lock, range.clone()))? {
            terminal.flush()?;
            terminal.checkpoint()?;
            crate::host::sleep(LOCK_RETRY);
        }
        Ok(())
    }

    fn offset(&self, records: i64) -> u64 {
        (records.max(0) as u64).saturating_mul(self.record)
    }

    fn flush(&mut self) -> Result<(), Failure> {
        let Channel::File(file) = &mut self.channel else { return Ok(()) };
        self.is_trusted &= self.outgoing.is_empty();
        let outcome = file.write_all(&self.outgoing);
        self.outgoing.clear();
        outcome.map_err(Failure::disk(CANNOT_PRINT, "write", &self.path))
    }

    /// Works on the file, with both buffers empty and at the place that the script takes it to be.
    fn with_file<T>(&mut self, work: impl FnOnce(&mut dyn OpenFile) -> io::Result<T>) -> Result<T, Failure> {
        if matches!(self.channel, Channel::Socket(_)) {
            return Err(Failure::Misuse(Fault::new(NOT_A_FILE, "this works on files, not on sockets")));
        }
        self.flush()?;
        self.unread().and_then(work).map_err(Failure::about(&self.path))
    }

    /// Gives back what was read ahead.
    fn unread(&mut self) -> io::Result<&mut dyn OpenFile> {
        let Channel::File(file) = &mut self.channel else { return Err(ErrorKind::Unsupported.into()) };
        let unread = self.incoming.len() - self.consumed;
        if unread > 0 {
            file.seek(SeekFrom::Current(-(unread as i64)))?;
        }
        self.incoming.clear();
        self.consumed = 0;
        Ok(&mut **file)
    }

    /// `None` is the end.
    fn move_to(&mut self, offset: Option<u64>) -> io::Result<()> {
        let (was_appending, padded_at) = (std::mem::replace(&mut self.is_appending, offset.is_none()), self.padded_at);
        self.has_moved = offset.is_some();
        let file = self.unread()?;
        file.seek(offset.or(padded_at).map_or(SeekFrom::End(0), SeekFrom::Start))?;
        if was_appending == offset.is_none() { Ok(()) } else { file.set_appending(offset.is_none()) }
    }

    fn prepare_to_write(&mut self) -> io::Result<()> {
        self.drop_padding()?;
        let fills_gap = std::mem::take(&mut self.has_moved) && self.style == PathStyle::Gsos;
        let file = self.unread()?;
        if fills_gap && let Some(gap @ 1..) = file.stream_position()?.checked_sub(file.size()?) {
            file.seek(SeekFrom::End(0))?;
            io::copy(&mut io::repeat(b'\r').take(gap), file)?;
        }
        Ok(())
    }

    fn drop_padding(&mut self) -> io::Result<()> {
        if self.padded_at.is_some() {
            // Another run may have dropped it already, and written in its place.
            let file = self.unread()?;
            start_of_padding(file)?.map_or(Ok(()), |end| file.resize(end))?;
            self.padded_at = None;
        }
        Ok(())
    }

    /// `enough` is given the bytes that are ready and the number had so far, and says how many finish the read. At
    /// most `room` bytes are kept. Yields false if the end came first.
    fn read_until(
        &mut self,
        out: &mut Vec<u8>,
        room: usize,
        terminal: &mut Terminal,
        enough: impl Fn(&[u8], usize) -> Option<usize>,
    ) -> Result<bool, Failure> {
        if matches!(self.access, Access::WriteOnly | Access::AppendOnly) {
            return Ok(true);
        }
        loop {
            let ready = &self.incoming[self.consumed..];
            let last = enough(ready, out.len());
            let count = last.unwrap_or(ready.len());
            let kept = &ready[..count.min(room - out.len())];
            memory::admit(out.len() + kept.len())?;
            out.extend_from_slice(kept);
            self.consumed += count;
            if last.is_some() {
                return Ok(true);
            }
            self.refill(terminal)?;
            self.has_met_end = self.incoming.is_empty();
            if self.has_met_end {
                return Ok(false);
            }
        }
    }

    fn refill(&mut self, terminal: &mut Terminal) -> Result<(), Failure> {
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
                let left = self.padded_at.map(|end| end.saturating_sub(file.stream_position().unwrap_or(end)));
                self.incoming.resize(left.map_or(BUFFER, |left| left.min(BUFFER as u64) as usize), 0);
                let outcome = file.read(&mut self.incoming);
                self.incoming.truncate(*outcome.as_ref().unwrap_or(&0));
                terminal.checkpoint()?;
                outcome.map(drop).map_err(Failure::disk(CANNOT_READ, "read", &self.path))
            }
        }
    }
}

/// A script need not close its files.
impl Drop for Opened {
    fn drop(&mut self) {
        _ = self.flush();
    }
}

/// Leaves the file's position where it was.
fn start_of_padding(file: &mut dyn OpenFile) -> io::Result<Option<u64>> {
    let (position, start) = (file.stream_position()?, file.size()?.saturating_sub(LONGEST_PADDING));
    let mut tail = Vec::with_capacity(2 * LONGEST_PADDING as usize);
    file.seek(SeekFrom::Start(start))?;
    let outcome = Read::take(&mut *file, LONGEST_PADDING).read_to_end(&mut tail);
    file.seek(SeekFrom::Start(position)).and(outcome)?;
    let padding = tail.iter().rev().take_while(|byte| **byte == CTRL_Z).count();
    Ok((padding > 0).then(|| start + (tail.len() - padding) as u64))
}
