//! A file that a script has open, and its place in it.

use crate::files::{Files, OpenFile, OpenMode};
use crate::library::phrase::folded;
use memchr::memmem;
use polyscript_ir::ops::{FileMark, LetterCase};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};

const SEARCH_BLOCK: usize = 8 << 10;
const READ_AHEAD: usize = 8 << 10;

pub struct Opened {
    pub path: Vec<u8>,
    file: Box<dyn OpenFile>,
    /// From 0, and maybe past the end.
    offset: u64,
    /// Bytes that were read ahead, and their offset.
    ahead: (Vec<u8>, u64),
    /// The offset that the last write left the file at, if nothing has moved it since.
    written_to: Option<u64>,
    /// It was opened at its end and the script has not moved, so it writes after whatever another run has added.
    appending: bool,
}

impl Opened {
    /// A file that may not be written is opened all the same, for reading.
    pub fn new(files: &Files, path: Vec<u8>, at_end: bool) -> io::Result<Opened> {
        let mut file = files.open(&path, OpenMode::UpdateOrCreate).or_else(|error| match error.kind() {
            ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
                files.open(&path, OpenMode::Read).or(Err(error))
            }
            _ => Err(error),
        })?;
        if at_end {
            file.set_appending(true)?;
        }
        Ok(Opened {
            offset: if at_end { file.size()? } else { 0 },
            path,
            file,
            ahead: (Vec::new(), 0),
            written_to: None,
            appending: at_end,
        })
    }

    pub fn seek(&mut self, position: i64) {
        self.offset = u64::try_from(position - 1).unwrap_or(0);
        self.appending = self.appending && self.file.set_appending(false).is_err();
    }

    /// The file may have changed.
    pub fn forget_contents(&mut self) {
        self.ahead.0.clear();
    }

    pub fn mark(&self, mark: FileMark) -> i64 {
        let size = self.file.size().unwrap_or(0);
        (match mark {
            FileMark::Wanted => self.offset + 1,
            FileMark::Actual => self.offset.min(size) + 1,
            FileMark::Last => size,
        }) as i64
    }

    pub fn read(&mut self, count: usize) -> io::Result<Vec<u8>> {
        let bytes = self.peek(self.offset, count)?.to_vec();
        self.offset += bytes.len() as u64;
        Ok(bytes)
    }

    /// `None` at the end of the file.
    pub fn read_record(&mut self, limit: usize) -> io::Result<Option<Vec<u8>>> {
        let bytes = self.peek(self.offset, limit.saturating_add(1))?;
        let within = bytes.len().min(limit);
        let (length, line_end) = match memchr::memchr2(b'\r', b'\n', &bytes[..within]) {
            Some(at) => (at, if bytes[at..].starts_with(b"\r\n") { 2 } else { 1 }),
            None => (within, 0),
        };
        let record = (length + line_end > 0).then(|| bytes[..length].to_vec());
        self.offset += (length + line_end) as u64;
        Ok(record)
    }

    pub fn write(&mut self, text: &[u8]) -> io::Result<()> {
        if self.appending {
            self.file.write_all(text)?;
            self.offset = self.file.stream_position()?;
            return Ok(());
        }
        if self.written_to.take() != Some(self.offset) {
            let start = self.offset.min(self.file.size()?);
            self.file.seek(SeekFrom::Start(start))?;
            io::copy(&mut io::repeat(b'\r').take(self.offset - start), &mut self.file)?;
        }
        self.file.write_all(text)?;
        self.offset += text.len() as u64;
        self.written_to = Some(self.offset);
        Ok(())
    }

    /// Stays where it is unless the text is found.
    pub fn search(&mut self, case: LetterCase, text: &[u8]) -> io::Result<bool> {
        let (wanted, mut start) = (folded(case, text), self.offset);
        while !text.is_empty() {
            let block = self.peek(start, SEARCH_BLOCK + text.len())?;
            if let Some(at) = memmem::find(&folded(case, block), &wanted) {
                self.offset = start + (at + text.len()) as u64;
                return Ok(true);
            } else if block.len() <= SEARCH_BLOCK {
                break;
            }
            start += SEARCH_BLOCK as u64;
        }
        Ok(false)
    }

    /// Fewer bytes than were asked for is the end of the file as it is now.
    fn peek(&mut self, offset: u64, count: usize) -> io::Result<&[u8]> {
        let (bytes, start) = &mut self.ahead;
        if offset < *start || (offset - *start).saturating_add(count as u64) > bytes.len() as u64 {
            bytes.clear();
            (*start, self.written_to) = (offset, None);
            self.file.seek(SeekFrom::Start(offset))?;
            (&mut self.file).take(count.max(READ_AHEAD) as u64).read_to_end(bytes)?;
        }
        let rest = &bytes[(offset - *start) as usize..];
        Ok(&rest[..count.min(rest.len())])
    }
}
