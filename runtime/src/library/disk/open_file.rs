//! The one open file. Reads are buffered, and writes go straight through, so that a failure is known at once.

use crate::Value;
use crate::files::{Files, OpenFile, OpenMode};
use polyscript_ir::ops::Access;
use std::io::{self, BufRead, BufReader, Seek, SeekFrom, Write};

const END_OF_FILE: u8 = 0x1a;

/// The padding that a transfer or an editor leaves is shorter than this.
const LONGEST_PADDING: u64 = 1024;

pub struct TextFile {
    file: BufReader<Box<dyn OpenFile>>,
    position: u64,
    /// Where the text ends, while the file still has Ctrl-Z bytes after it. They go at the first write.
    padded_at: Option<u64>,
    /// The script last asked for the end, so it writes there even if another run has added to the file since.
    appending: bool,
}

impl TextFile {
    pub fn open(files: &Files, path: &[u8], access: Access) -> io::Result<TextFile> {
        if files.is_folder(path) {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        if access == Access::Create {
            files.open(path, OpenMode::Create)?;
        }
        let mut file = match access {
            Access::Existing => files.open(path, OpenMode::Update).or_else(|_| files.open(path, OpenMode::Read))?,
            Access::Create | Access::Append => files.open(path, OpenMode::UpdateOrCreate)?,
        };
        let padded_at = start_of_padding(&mut *file)?;
        let mut opened = TextFile { file: BufReader::new(file), position: 0, padded_at, appending: false };
        if access == Access::Append {
            opened.drop_padding()?;
        }
        opened.seek(if access == Access::Append { -1 } else { 0 })?;
        Ok(opened)
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    /// -1 is the end.
    pub fn seek(&mut self, position: i64) -> io::Result<()> {
        let appending = position == -1;
        let position = match position {
            -1 => self.padded_at.map_or_else(|| self.file.get_ref().size(), Ok)?,
            _ => u64::try_from(position).map_err(io::Error::other)?,
        };
        self.position = self.file.seek(SeekFrom::Start(position))?;
        if std::mem::replace(&mut self.appending, appending) != appending {
            self.file.get_mut().set_appending(appending)?;
        }
        Ok(())
    }

    pub fn read_byte(&mut self) -> Option<u8> {
        let byte = *self.ahead().first()?;
        self.advance(1);
        Some(byte)
    }

    /// A line ends with LF or CR LF. The part past the limit is dropped.
    pub fn read_line(&mut self, limit: usize) -> Option<Value> {
        self.ahead().first()?;
        let (mut line, room) = (Vec::new(), limit.min(crate::memory::available()).saturating_add(1));
        loop {
            let ahead = self.ahead();
            let end = memchr::memchr(b'\n', ahead);
            let length = end.unwrap_or(ahead.len());
            line.extend_from_slice(&ahead[..length.min(room - line.len())]);
            self.advance(length + usize::from(end.is_some()));
            if end.is_some() || length == 0 {
                line.pop_if(|last| *last == b'\r');
                line.truncate(limit);
                return Some(line.into());
            }
        }
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.drop_padding()?;
        if !self.file.buffer().is_empty() {
            self.file.seek(SeekFrom::Start(self.position))?;
        }
        self.file.get_mut().write_all(bytes)?;
        self.position = if self.appending { self.file.stream_position()? } else { self.position + bytes.len() as u64 };
        Ok(())
    }

    fn drop_padding(&mut self) -> io::Result<()> {
        if self.padded_at.is_some() {
            // Another run may have dropped it already, and written in its place.
            let end = start_of_padding(&mut **self.file.get_mut());
            self.file.seek(SeekFrom::Start(self.position))?;
            end?.map_or(Ok(()), |end| self.file.get_mut().resize(end))?;
            self.padded_at = None;
        }
        Ok(())
    }

    /// Empty at the end, and after an error.
    fn ahead(&mut self) -> &[u8] {
        let left = self.padded_at.map_or(u64::MAX, |end| end.saturating_sub(self.position));
        let buffered = self.file.fill_buf().unwrap_or_default();
        &buffered[..left.min(buffered.len() as u64) as usize]
    }

    fn advance(&mut self, count: usize) {
        self.file.consume(count);
        self.position += count as u64;
    }
}

fn start_of_padding(file: &mut dyn OpenFile) -> io::Result<Option<u64>> {
    let (start, mut tail) = (file.size()?.saturating_sub(LONGEST_PADDING), Vec::new());
    file.seek(SeekFrom::Start(start))?;
    io::Read::read_to_end(&mut io::Read::take(file, LONGEST_PADDING), &mut tail)?;
    let padding = tail.iter().rev().take_while(|byte| **byte == END_OF_FILE).count();
    Ok((padding > 0).then(|| start + (tail.len() - padding) as u64))
}
