//! An open file, with appending and locks that behave as on Unix.

use crate::files::{Lock, OpenFile};
use file_guard::FileGuard;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::PathBuf;
use std::rc::Rc;

/// A lock of Windows's bars reads and writes. Ours are advisory because they lie this far beyond the bytes that they
/// stand for. The byte before this place stands for the whole file.
const REGIONS: usize = 1 << (usize::BITS - 2);

pub struct RealFile {
    locks: Vec<FileGuard<Rc<File>>>,
    file: Rc<File>,
    path: PathBuf,
    is_appending: bool,
    /// Only a handle that was opened to append finds the end and writes there in one step.
    appender: Option<File>,
}

impl RealFile {
    pub fn new(file: File, path: PathBuf) -> RealFile {
        RealFile { locks: Vec::new(), file: Rc::new(file), path, is_appending: false, appender: None }
    }

    fn take(&mut self, kind: file_guard::Lock, range: Range<usize>) -> io::Result<bool> {
        if !range.is_empty() {
            match file_guard::try_lock(Rc::clone(&self.file), kind, range.start, range.len()) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => return Ok(false),
                taken => self.locks.push(taken?),
            }
        }
        Ok(true)
    }
}

impl OpenFile for RealFile {
    fn size(&self) -> io::Result<u64> {
        Ok(self.file.metadata()?.len())
    }

    fn identity(&self) -> Option<(u64, u64)> {
        identity(&self.file)
    }

    fn resize(&mut self, size: u64) -> io::Result<()> {
        self.file.set_len(size)
    }

    fn set_appending(&mut self, on: bool) -> io::Result<()> {
        self.is_appending = on && winapi_util::file::typ(&*self.file)?.is_disk();
        if self.is_appending && self.appender.is_none() {
            let opened = File::options().append(true).open(&self.path).ok();
            self.appender = opened.filter(|other| identity(other) == self.identity());
        }
        Ok(())
    }

    /// Windows releases a lock only whole, so those that overlap are given up, and what is left of them taken again.
    fn try_lock(&mut self, lock: Lock, range: Option<Range<u64>>) -> io::Result<bool> {
        let place = |offset: u64| REGIONS + offset.min(REGIONS as u64 - 1) as usize;
        let range = range.map_or(REGIONS - 1..REGIONS, |range| place(range.start)..place(range.end));
        let overlaps =
            |held: &mut FileGuard<Rc<File>>| held.range().start < range.end && range.start < held.range().end;
        let before: Vec<_> = self.locks.extract_if(.., overlaps).map(|held| (held.lock_type(), held.range())).collect();
        let is_done = match lock {
            Lock::Shared => self.take(file_guard::Lock::Shared, range.clone())?,
            Lock::Exclusive => self.take(file_guard::Lock::Exclusive, range.clone())?,
            Lock::Release => true,
        };
        for (kind, held) in before {
            if is_done {
                self.take(kind, held.start..range.start)?;
                self.take(kind, range.end..held.end)?;
            } else if held.start >= REGIONS {
                // The whole file's lock stays given up, as with `flock`, or two that want to raise theirs would jam.
                self.take(kind, held)?;
            }
        }
        Ok(is_done)
    }
}

impl Read for RealFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        (&*self.file).read(buffer)
    }
}

impl Write for RealFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match (self.is_appending, &mut self.appender) {
            (true, Some(appender)) => {
                appender.write(bytes).and_then(|count| self.seek(SeekFrom::End(0)).map(|_| count))
            }
            (true, None) => self.seek(SeekFrom::End(0)).and_then(|_| (&*self.file).write(bytes)),
            (false, _) => (&*self.file).write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for RealFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        (&*self.file).seek(to)
    }
}

fn identity(file: &File) -> Option<(u64, u64)> {
    winapi_util::file::information(file).ok().map(|found| (found.volume_serial_number(), found.file_index()))
}
