//! Where a download goes. The host chooses no folder and replaces no file, and only a whole file has its own name.

use super::progress::Progress;
use super::uploads::about;
use crate::files::{Change, Files, OpenFile, OpenMode, base_name, join, parent};
use polyscript_transports::transfer::{FileInfo, Remnant, Sink};
use rustc_hash::FxHashMap;
use std::io::{self, BufWriter, Write};

const PART: &[u8] = b".part";
const WRITE_SIZE: usize = 128 * 1024;

/// Leaves room for a suffix within the usual limit of 255 bytes.
const LONGEST_NAME: usize = 230;

pub struct Destination {
    /// The resolved path that the script gave, which is for the first file.
    pub path: Option<Vec<u8>>,
    pub folder: Vec<u8>,
    /// For a protocol that carries no name. It comes from the host's text, so it is trusted no more than one.
    pub guessed_name: Vec<u8>,
    pub resume: bool,
}

pub struct Downloads {
    files: Files,
    destination: Destination,
    /// The names in the folder in lower case, since a script's names match in any.
    taken: Option<FxHashMap<Vec<u8>, u32>>,
    current: Option<Download>,
    committed: Option<Vec<u8>>,
    progress: Progress,
}

struct Download {
    path: Vec<u8>,
    named_by_host: bool,
    modified: Option<i64>,
    /// Opened by the first write, once it is known whether what is there will be kept.
    writer: Option<BufWriter<Box<dyn OpenFile>>>,
    size: u64,
}

impl Downloads {
    pub fn new(files: Files, destination: Destination, progress: Progress) -> Downloads {
        Downloads { files, destination, taken: None, current: None, committed: None, progress }
    }

    pub fn last_committed(self) -> Option<Vec<u8>> {
        self.committed
    }

    /// The first of `NAME`, `NAME.1`, `NAME.2` and so on that nothing has.
    fn free_path(&mut self, path: &[u8]) -> io::Result<Vec<u8>> {
        let taken = match &mut self.taken {
            Some(taken) => taken,
            unread => {
                let names = self.files.list(&self.destination.folder)?;
                unread.insert(names.iter().map(|name| (name.to_ascii_lowercase(), 0)).collect())
            }
        };
        let key = |path: &[u8]| base_name(path).to_ascii_lowercase();
        let (mut free, mut number) = (path.to_vec(), taken.get(&key(path)).copied().unwrap_or(0));
        while taken.contains_key(&key(&free)) || self.files.exists(&free) || self.files.link(&free).is_some() {
            number += 1;
            free = [path, format!(".{number}").as_bytes()].concat();
        }
        taken.extend([(key(&free), 0), (key(path), number)]);
        Ok(free)
    }

    fn remnant(&self, part: &[u8], whole_size: Option<u64>) -> Option<Remnant> {
        let size = self.files.metadata(part).ok()?.size;
        if !self.destination.resume || size == 0 || whole_size.is_some_and(|whole| size > whole) {
            return None;
        }
        let (mut file, mut hasher) = (self.files.open(part, OpenMode::Read).ok()?, crc32fast::Hasher::new());
        let mut buffer = vec![0; WRITE_SIZE];
        while let count @ 1.. = file.read(&mut buffer).ok()? {
            hasher.update(&buffer[..count]);
        }
        Some(Remnant { size, crc32: hasher.finalize() })
    }

    /// Runs an action on the open file, whose name goes into any error.
    fn with_writer(&mut self, mode: OpenMode, act: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        let Some(download) = &mut self.current else { return Ok(()) };
        let result = match &mut download.writer {
            Some(writer) => act(writer),
            unopened => self.files.open(&part_of(&download.path), mode).and_then(|file| {
                download.size = file.size()?;
                act(unopened.insert(BufWriter::with_capacity(WRITE_SIZE, file)))
            }),
        };
        result.map_err(|error| about(&part_of(&download.path), error))
    }
}

impl Sink for Downloads {
    fn open(&mut self, file: &FileInfo) -> io::Result<Option<Remnant>> {
        self.current = None;
        let given = self.destination.path.take();
        let named_by_host = given.is_none();
        let path = match given {
            Some(path) => path,
            None => {
                let name = if file.name.is_empty() { &self.destination.guessed_name } else { &file.name };
                if name.is_empty() {
                    return Err(io::Error::other("the file has no name; the script must give one"));
                }
                join(&self.destination.folder, &safe_name(name))
            }
        };
        if parent(&path) == self.destination.folder {
            self.files.make_folders(parent(&path)).map_err(|error| about(parent(&path), error))?;
        }
        let part = part_of(&path);
        if self.files.link(&part).is_some() {
            return Err(about(&part, io::Error::other("it is a symbolic link")));
        }
        self.progress.begin(base_name(&path), file.size);
        self.current = Some(Download { path, named_by_host, modified: file.modified, writer: None, size: 0 });
        Ok(self.remnant(&part, file.size))
    }

    fn resume(&mut self) -> io::Result<()> {
        self.with_writer(OpenMode::Append, |_| Ok(()))
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.with_writer(OpenMode::Create, |writer| writer.write_all(bytes))?;
        if let Some(download) = &mut self.current {
            download.size += bytes.len() as u64;
            self.progress.reach(download.size);
        }
        Ok(())
    }

    fn commit(&mut self) -> io::Result<()> {
        self.with_writer(OpenMode::Create, |writer| writer.flush())?;
        let Some(Download { path, named_by_host, modified, .. }) = self.current.take() else { return Ok(()) };
        let part = part_of(&path);
        if let Some(time) = modified {
            // The file is good whether or not it can have the sender's date.
            let _ = self.files.change(&part, Change::Modified(time));
        }
        let path = if named_by_host { self.free_path(&path)? } else { path };
        self.files.rename(&part, &path).map_err(|error| about(&path, error))?;
        self.committed = Some(path);
        Ok(())
    }
}

fn part_of(path: &[u8]) -> Vec<u8> {
    [path, PART].concat()
}

/// The last part of a path in any system's style. It is never hidden, as the files that shells run at login are, and
/// never looks like a partial download, which the next one could overwrite.
fn safe_name(name: &[u8]) -> Vec<u8> {
    let last = name.rsplit(|byte| b"/\\:".contains(byte)).find(|part| !part.is_empty()).unwrap_or(b"_");
    let tame = |byte: &u8| if byte.is_ascii_control() { b'_' } else { *byte };
    let mut name: Vec<u8> = last.iter().take(LONGEST_NAME).map(tame).collect();
    if name[0] == b'.' {
        name[0] = b'_';
    }
    if name.to_ascii_lowercase().ends_with(PART) {
        name.push(b'_');
    }
    name
}

#[cfg(test)]
mod tests {
    use super::*;

    fn downloads(files: &Files, path: Option<&[u8]>) -> Downloads {
        let destination =
            Destination { path: path.map(Vec::from), folder: b"in".into(), guessed_name: Vec::new(), resume: true };
        Downloads::new(files.clone(), destination, Progress::new(false))
    }

    fn begin(downloads: &mut Downloads, name: &[u8], bytes: &[u8]) -> Option<Remnant> {
        let remnant = downloads.open(&FileInfo { name: name.into(), ..FileInfo::default() }).unwrap();
        downloads.write(bytes).unwrap();
        remnant
    }

    #[test]
    fn a_name_from_the_host_stays_in_the_folder_and_in_sight() {
        let names: [(&[u8], &[u8]); 7] = [
            (b"../../a.txt", b"a.txt"),
            (b"C:\\DOS\\A.TXT", b"A.TXT"),
            (b"/etc/", b"etc"),
            (b"..", b"_."),
            (b".profile", b"_profile"),
            (b"a\x1b[2J\n", b"a_[2J_"),
            (b"a.part", b"a.part_"),
        ];
        names.into_iter().for_each(|(given, safe)| assert_eq!(safe_name(given), safe));
    }

    #[test]
    fn a_name_that_is_taken_in_any_letter_case_gets_a_number() {
        let files = Files::in_memory();
        files.put(b"in/MAIL.QWK", b"mine").unwrap();
        let mut downloads = downloads(&files, None);
        for bytes in [b"one", b"two"] {
            begin(&mut downloads, b"mail.qwk", bytes);
            downloads.commit().unwrap();
        }
        assert_eq!(files.list(b"in").unwrap(), [&b"MAIL.QWK"[..], b"mail.qwk.1", b"mail.qwk.2"]);
        assert_eq!(files.read(b"in/mail.qwk.2").unwrap(), b"two");
    }

    #[test]
    fn a_path_from_the_script_is_replaced_only_by_a_whole_file() {
        let files = Files::in_memory();
        files.put(b"got", b"old").unwrap();
        begin(&mut downloads(&files, Some(b"got")), b"other", b"123456789");
        assert_eq!(files.read(b"got").unwrap(), b"old");

        let mut again = downloads(&files, Some(b"got"));
        // The check value of CRC-32.
        assert_eq!(begin(&mut again, b"other", b"new"), Some(Remnant { size: 9, crc32: 0xcbf4_3926 }));
        again.commit().unwrap();
        assert_eq!((files.read(b"got").unwrap(), files.exists(b"got.part")), (b"new".to_vec(), false));
    }
}
