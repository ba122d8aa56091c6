//! Where a download goes. The host chooses no folder and replaces no file, and only a whole file has its own name.

use super::uploads::about;
use super::wrapping::Unwrapping;
use crate::files::apple::Member;
use crate::files::{Change, Files, Lock, OpenFile, OpenMode, base_name, join, parent};
use crate::host::Progress;
use polyscript_transports::transfer::{FileInfo, Remnant, Sink};
use rustc_hash::FxHashMap;
use std::io::{self, BufWriter, ErrorKind, SeekFrom, Write};

const PART: &[u8] = b".part";
const WRITE_SIZE: usize = 128 * 1024;

/// How many runs may download one name at once.
const MOST_RIVALS: u32 = 1000;

/// Leaves room for a suffix within the usual limit of 255 bytes.
const LONGEST_NAME: usize = 230;

pub struct Destination {
    /// The resolved path that the script gave, which is for the first file.
    pub path: Option<Vec<u8>>,
    pub folder: Vec<u8>,
    /// For a protocol that carries no name. It comes from the host's text, so it is trusted no more than one.
    pub guessed_name: Vec<u8>,
    pub resume: bool,
    pub unwrapping: Unwrapping,
}

pub struct Downloads {
    files: Files,
    destination: Destination,
    /// The names in the folder in lower case, since a script's names match in any.
    taken: Option<FxHashMap<Vec<u8>, u32>>,
    current: Option<Download>,
    committed: Vec<Vec<u8>>,
    progress: Progress,
}

struct Download {
    path: Vec<u8>,
    named_by_host: bool,
    modified: Option<i64>,
    /// Where the file is until it is whole.
    part: Vec<u8>,
    /// It holds a lock, which keeps other runs from the part.
    writer: BufWriter<Box<dyn OpenFile>>,
    /// `None` until it is known whether what is in the part will be kept.
    size: Option<u64>,
}

impl Downloads {
    pub fn new(files: Files, destination: Destination, progress: Progress) -> Downloads {
        Downloads { files, destination, taken: None, current: None, committed: Vec::new(), progress }
    }

    pub fn into_committed(mut self) -> Vec<Vec<u8>> {
        std::mem::take(&mut self.committed)
    }

    /// Takes the first of `NAME`, `NAME.1`, `NAME.2` and so on that nothing has, by making an empty file of it.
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
        let claim = |path: &[u8]| match self.files.open(path, OpenMode::CreateNew) {
            Ok(_) => Ok(true),
            Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(false),
            Err(error) => Err(about(path, error)),
        };
        while taken.contains_key(&key(&free)) || self.files.link(&free).is_some() || !claim(&free)? {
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

    /// Opens and locks the first of `NAME.part`, `NAME~1.part` and so on that no other run is writing.
    fn claim_part(&self, path: &[u8]) -> io::Result<(Vec<u8>, Box<dyn OpenFile>)> {
        for number in 0..MOST_RIVALS {
            let suffix = if number == 0 { String::new() } else { format!("~{number}") };
            let part = [path, suffix.as_bytes(), PART].concat();
            if self.files.link(&part).is_some() {
                return Err(about(&part, io::Error::other("it is a symbolic link")));
            }
            let mut file = self.files.open(&part, OpenMode::UpdateOrCreate).map_err(|error| about(&part, error))?;
            // A file system that has no locks can still take a download.
            let is_locked = file.try_lock(Lock::Exclusive, None).unwrap_or(true);
            // The run that held the lock may have given the file its own name since we opened it.
            if is_locked && self.files.open(&part, OpenMode::Read).is_ok_and(|now| now.identity() == file.identity()) {
                return Ok((part, file));
            }
        }
        Err(about(path, io::Error::other("too many other runs are downloading it")))
    }

    /// Runs an action on the open file, whose name goes into any error.
    fn with_download(&mut self, act: impl FnOnce(&mut Download) -> io::Result<()>) -> io::Result<()> {
        let Some(download) = &mut self.current else { return Ok(()) };
        act(download).map_err(|error| about(&download.part, error))
    }

    /// Stores a file from a wrapper as if it had been sent on its own.
    fn keep(&mut self, info: &FileInfo, member: &Member) -> io::Result<()> {
        self.open(info).and_then(|_| self.write(&member.data)).and_then(|()| self.commit())?;
        self.committed.last().map_or(Ok(()), |path| self.files.set_apple_attributes(path, &member.attributes))
    }

    /// Lets go of a file that is not whole. Its part stays, unless that is empty.
    fn abandon(&mut self) {
        if let Some(mut download) = self.current.take()
            && download.writer.flush().and_then(|()| download.writer.get_ref().size()).is_ok_and(|size| size == 0)
        {
            // An empty part does no harm if it cannot be removed.
            let _ = self.files.remove(&download.part);
        }
    }
}

impl Drop for Downloads {
    fn drop(&mut self) {
        self.abandon();
    }
}

impl Download {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.size.is_none() {
            self.writer.get_mut().resize(0)?;
        }
        *self.size.get_or_insert(0) += bytes.len() as u64;
        self.writer.write_all(bytes)
    }
}

impl Sink for Downloads {
    fn open(&mut self, file: &FileInfo) -> io::Result<Option<Remnant>> {
        self.abandon();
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
        let (part, opened) = self.claim_part(&path)?;
        let (remnant, writer) = (self.remnant(&part, file.size), BufWriter::with_capacity(WRITE_SIZE, opened));
        self.progress.begin(base_name(&path), file.size);
        self.current = Some(Download { path, named_by_host, modified: file.modified, part, writer, size: None });
        Ok(remnant)
    }

    fn resume(&mut self) -> io::Result<()> {
        self.with_download(|download| {
            download.size = Some(download.writer.get_mut().seek(SeekFrom::End(0))?);
            Ok(())
        })
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.with_download(|download| download.write(bytes))?;
        if let Some(Download { size: Some(size), .. }) = self.current {
            self.progress.reach(size);
        }
        Ok(())
    }

    fn commit(&mut self) -> io::Result<()> {
        self.with_download(|download| download.write(&[]).and_then(|()| download.writer.flush()))?;
        // The lock is held until the part has its new name.
        let Some(Download { path, named_by_host, modified, part, writer: _locked, .. }) = self.current.take() else {
            return Ok(());
        };
        if let Some(members) = self.destination.unwrapping.members(&self.files, &part) {
            // What a wrapper holds is kept as it is, even if it is another wrapper.
            let unwrapping = std::mem::take(&mut self.destination.unwrapping);
            self.destination.path = (!named_by_host).then_some(path);
            let kept =
                self.files.remove(&part).and_then(|()| members.iter().try_for_each(|it| self.keep(&it.0, &it.1)));
            self.destination.unwrapping = unwrapping;
            return kept;
        }
        if let Some(time) = modified {
            // The file is good whether or not it can have the sender's date.
            let _ = self.files.change(&part, Change::Modified(time));
        }
        let path = if named_by_host { self.free_path(&path)? } else { path };
        if let Err(error) = self.files.rename(&part, &path) {
            if named_by_host {
                self.files.remove(&path).map_err(|error| about(&path, error))?;
            }
            return Err(about(&path, error));
        }
        self.committed.push(path);
        Ok(())
    }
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
    crate::host::system::storable_name(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn downloads(files: &Files, path: Option<&[u8]>) -> Downloads {
        let destination = Destination {
            path: path.map(Vec::from),
            folder: b"in".into(),
            guessed_name: Vec::new(),
            resume: true,
            unwrapping: Unwrapping::default(),
        };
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
            // No name ends with a dot on Windows.
            (b"..", if cfg!(windows) { b"__" } else { b"_." }),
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
    fn a_download_that_got_no_byte_leaves_no_part() {
        let files = Files::in_memory();
        begin(&mut downloads(&files, None), b"a", b"");
        assert!(files.list(b"in").unwrap().is_empty());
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
