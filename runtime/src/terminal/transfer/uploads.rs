//! The files of an upload.

use crate::files::{Files, OpenFile, OpenMode, base_name};
use crate::host::Progress;
use polyscript_transports::transfer::{FileInfo, Source};
use std::collections::VecDeque;
use std::io::{self, Read, SeekFrom};

const READ_AHEAD: usize = 64 * 1024;

pub struct Uploads {
    files: Files,
    waiting: VecDeque<Vec<u8>>,
    open: Option<(Vec<u8>, Box<dyn OpenFile>)>,
    /// Bytes of the open file, from `start`.
    buffer: Vec<u8>,
    start: u64,
    delivered: Vec<Vec<u8>>,
    progress: Progress,
}

impl Uploads {
    /// Fails unless every file can be read, so that the other end is not left waiting half way.
    pub fn new(files: Files, paths: &[&[u8]], progress: Progress) -> Result<Uploads, String> {
        if paths.is_empty() {
            return Err("there is no file to send".into());
        }
        for path in paths {
            files.open(path, OpenMode::Read).map_err(|error| about(path, error).to_string())?;
        }
        let waiting = paths.iter().map(|path| path.to_vec()).collect();
        Ok(Uploads { files, waiting, open: None, buffer: Vec::new(), start: 0, delivered: Vec::new(), progress })
    }

    pub fn into_delivered(self) -> Vec<Vec<u8>> {
        self.delivered
    }
}

impl Source for Uploads {
    fn next_file(&mut self) -> io::Result<Option<FileInfo>> {
        let Some(path) = self.waiting.pop_front() else { return Ok(None) };
        let opened = self.files.open(&path, OpenMode::Read).and_then(|file| Ok((file, self.files.metadata(&path)?)));
        let (file, metadata) = opened.map_err(|error| about(&path, error))?;
        let info =
            FileInfo { name: base_name(&path).into(), size: Some(metadata.size), modified: Some(metadata.modified) };
        self.progress.begin(&info.name, info.size);
        (self.open, self.start) = (Some((path, file)), 0);
        self.buffer.clear();
        Ok(Some(info))
    }

    fn read_at(&mut self, offset: u64, count: usize) -> io::Result<&[u8]> {
        let Some((path, file)) = &mut self.open else { return Ok(&[]) };
        if offset < self.start || offset + count as u64 > self.start + self.buffer.len() as u64 {
            self.buffer.clear();
            self.start = offset;
            file.seek(SeekFrom::Start(offset))
                .and_then(|_| file.take(count.max(READ_AHEAD) as u64).read_to_end(&mut self.buffer))
                .map_err(|error| about(path, error))?;
        }
        self.progress.reach(offset);
        let rest = &self.buffer[(offset - self.start) as usize..];
        Ok(&rest[..count.min(rest.len())])
    }

    fn delivered(&mut self) {
        self.delivered.extend(self.open.take().map(|(path, _)| path));
    }
}

/// The error, with the file's name in its message.
pub fn about(path: &[u8], error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("{}: {error}", String::from_utf8_lossy(path)))
}
