//! A file system in which each of Apple's files has its plain name, and reads and writes as its data fork.

use super::Attributes;
use super::container::{Container, HEADER, SINGLE};
use super::suffix::{Suffixed, digits_for, plain_name};
use crate::files::{Change, FileSystem, Fill, Link, Lock, Metadata, OpenFile, OpenMode, base_name, join, parent};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;
use std::rc::Rc;

const SINGLE_EXTENSION: &[u8] = b".as";
const DOUBLE_PREFIX: &[u8] = b"._";

/// A *stored* path is one of the file system underneath.
pub struct View(pub Rc<dyn FileSystem>);

impl View {
    pub fn attributes(&self, path: &[u8]) -> Option<Attributes> {
        let stored = self.stored(path);
        if let Some(suffixed) = Suffixed::parse(base_name(&stored)) {
            let resource_fork = self.read(&fork_path(&stored)?).unwrap_or_default();
            return Some(Attributes { resource_fork, ..suffixed.attributes() });
        }
        Some(self.single(&stored).or_else(|| self.double(&stored))?.attributes())
    }

    pub fn set_attributes(&self, path: &[u8], attributes: &Attributes) -> io::Result<()> {
        let stored = self.stored(path);
        if let Some(old) = Suffixed::parse(base_name(&stored)) {
            let renamed = join(parent(&stored), &Suffixed { digits: digits_for(attributes).as_bytes(), ..old }.name());
            self.move_stored(&stored, &renamed)?;
            let fork = fork_path(&renamed).unwrap_or_default();
            return match &attributes.resource_fork[..] {
                [] => self.remove_if_there(&fork),
                bytes => self.write(&fork, bytes),
            };
        }
        let (place, mut container) = match self.single(&stored) {
            Some(single) => (stored, single),
            None => (double_path(&stored), self.double(&stored).unwrap_or_default()),
        };
        container.set_attributes(attributes);
        self.write(&place, &container.to_bytes())
    }

    /// A path that nothing has stays as it is.
    fn stored(&self, path: &[u8]) -> Vec<u8> {
        if self.is_there(path) {
            return path.to_vec();
        }
        let (folder, wanted) = (parent(path), base_name(path));
        let names = self.0.list(folder).unwrap_or_default();
        let found = names.iter().find(|name| self.visible(folder, name).is_some_and(|name| name == wanted));
        found.map_or_else(|| path.to_vec(), |name| join(folder, name))
    }

    /// `None` for what is only a part of another file.
    fn visible(&self, folder: &[u8], name: &[u8]) -> Option<Vec<u8>> {
        match (Suffixed::parse(name), name.strip_suffix(SINGLE_EXTENSION)) {
            _ if name.starts_with(DOUBLE_PREFIX) => None,
            (Some(suffixed), _) => (!suffixed.is_resource_fork).then(|| plain_name(name)),
            (_, Some(stem @ [.., last])) if *last != b'.' && self.is_single(&join(folder, name)) => Some(stem.to_vec()),
            _ => Some(name.to_vec()),
        }
    }

    fn is_there(&self, stored: &[u8]) -> bool {
        self.0.metadata(stored).is_ok() || self.0.link(stored).is_some()
    }

    /// Looks at the size first, since a pipe or a device must not be read.
    fn is_single(&self, stored: &[u8]) -> bool {
        let mut start = [0; SINGLE.len()];
        self.0.link(stored) != Some(Link::Outside)
            && self.0.metadata(stored).is_ok_and(|metadata| !metadata.is_folder && metadata.size >= HEADER as u64)
            && self.0.open(stored, OpenMode::Read).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && start == SINGLE
    }

    fn single(&self, stored: &[u8]) -> Option<Container> {
        Container::parse(&self.is_single(stored).then(|| self.read(stored))??)
    }

    fn double(&self, stored: &[u8]) -> Option<Container> {
        Container::parse(&self.read(&double_path(stored))?).filter(|container| container.data.is_none())
    }

    /// No script named this path, so nothing has checked yet where a link leads.
    fn read(&self, stored: &[u8]) -> Option<Vec<u8>> {
        let size = self.0.metadata(stored).ok().filter(|_| self.0.link(stored) != Some(Link::Outside))?.size;
        let mut bytes = Vec::new();
        if size > 0 && size <= crate::memory::available() as u64 {
            self.0.open(stored, OpenMode::Read).ok()?.take(size).read_to_end(&mut bytes).ok()?;
        }
        Some(bytes)
    }

    fn write(&self, stored: &[u8], bytes: &[u8]) -> io::Result<()> {
        if self.0.link(stored) == Some(Link::Outside) {
            return Err(ErrorKind::PermissionDenied.into());
        }
        self.0.replace(stored, &mut |file| file.write_all(bytes))
    }

    fn remove_if_there(&self, stored: &[u8]) -> io::Result<()> {
        if self.is_there(stored) { self.0.remove(stored) } else { Ok(()) }
    }

    /// Moves a file with its other parts.
    fn move_stored(&self, from: &[u8], to: &[u8]) -> io::Result<()> {
        if from == to {
            return Ok(());
        }
        self.0.rename(from, to)?;
        let parts = [Some((double_path(from), double_path(to))), fork_path(from).zip(fork_path(to))];
        parts
            .iter()
            .flatten()
            .filter(|(from, _)| self.is_there(from))
            .try_for_each(|(from, to)| self.0.rename(from, to))
    }
}

fn double_path(stored: &[u8]) -> Vec<u8> {
    join(parent(stored), &[DOUBLE_PREFIX, base_name(stored)].concat())
}

fn fork_path(stored: &[u8]) -> Option<Vec<u8>> {
    Some(join(parent(stored), &Suffixed { is_resource_fork: true, ..Suffixed::parse(base_name(stored))? }.name()))
}

impl FileSystem for View {
    fn open(&self, path: &[u8], mode: OpenMode) -> io::Result<Box<dyn OpenFile>> {
        let stored = self.stored(path);
        let may_exist = !matches!(mode, OpenMode::CreateNew | OpenMode::CreatePrivate);
        let Some(mut container) = self.single(&stored).filter(|_| may_exist) else { return self.0.open(&stored, mode) };
        let data = container.data.get_or_insert_default();
        data.truncate(if mode == OpenMode::Create { 0 } else { usize::MAX });
        if mode == OpenMode::Read {
            let copy = crate::files::Files::in_memory();
            return copy.write(b"data", data).and_then(|()| copy.open(b"data", mode));
        }
        let (length, whole) = (data.len() as u64, container.to_bytes());
        if self.read(&stored).as_ref() != Some(&whole) {
            self.write(&stored, &whole)?;
        }
        let (file, start) = (self.0.open(&stored, OpenMode::Update)?, whole.len() as u64 - length);
        let mut fork =
            DataFork { file, start, length_place: container.length_place(), appends: mode == OpenMode::Append };
        fork.rewind().map(|()| Box::new(fork) as _)
    }

    fn replace(&self, path: &[u8], fill: Fill) -> io::Result<()> {
        let stored = self.stored(path);
        let Some(mut container) = self.single(&stored) else { return self.0.replace(&stored, fill) };
        fill(container.data.insert(Vec::new()))?;
        self.write(&stored, &container.to_bytes())
    }

    fn metadata(&self, path: &[u8]) -> io::Result<Metadata> {
        let stored = self.stored(path);
        let metadata = self.0.metadata(&stored)?;
        let data = self.single(&stored).and_then(|container| container.data);
        Ok(data.map_or(metadata, |data| Metadata { size: data.len() as u64, ..metadata }))
    }

    /// Of two files with one plain name, the second keeps the name that it is stored under.
    fn list(&self, folder: &[u8]) -> io::Result<Vec<Vec<u8>>> {
        let stored = self.0.list(folder)?;
        let mut names = std::collections::BTreeSet::new();
        for name in &stored {
            let Some(plain) = self.visible(folder, name) else { continue };
            let is_taken = names.contains(&plain) || stored.binary_search(&plain).is_ok();
            names.insert(if is_taken { name.clone() } else { plain });
        }
        Ok(names.into_iter().collect())
    }

    fn rename(&self, from: &[u8], to: &[u8]) -> io::Result<()> {
        let (stored, replaced) = (self.stored(from), self.stored(to));
        let target = match Suffixed::parse(base_name(&stored)) {
            _ if stored == from => replaced.clone(),
            Some(suffixed) => join(parent(to), &Suffixed { stem: base_name(to), ..suffixed }.name()),
            None => [to, SINGLE_EXTENSION].concat(),
        };
        self.move_stored(&stored, &target)?;
        if replaced != target && replaced != stored { self.remove_if_there(&replaced) } else { Ok(()) }
    }

    fn remove(&self, path: &[u8]) -> io::Result<()> {
        let stored = self.stored(path);
        self.0.remove(&stored)?;
        [Some(double_path(&stored)), fork_path(&stored)]
            .iter()
            .flatten()
            .try_for_each(|part| self.remove_if_there(part))
    }

    fn make_folder(&self, path: &[u8]) -> io::Result<()> {
        self.0.make_folder(&self.stored(path))
    }

    fn change(&self, path: &[u8], change: Change) -> io::Result<()> {
        self.0.change(&self.stored(path), change)
    }

    fn link(&self, path: &[u8]) -> Option<Link> {
        self.0.link(&self.stored(path))
    }

    fn host_path(&self, path: &[u8]) -> Option<PathBuf> {
        self.0.host_path(&self.stored(path))
    }
}

/// The end of an AppleSingle file, whose header is kept up to date.
struct DataFork {
    file: Box<dyn OpenFile>,
    start: u64,
    length_place: u64,
    appends: bool,
}

impl DataFork {
    fn note_length(&mut self) -> io::Result<()> {
        let length = u32::try_from(self.size()?).map_err(|_| ErrorKind::FileTooLarge)?;
        let position = self.file.stream_position()?;
        self.file.seek(SeekFrom::Start(self.length_place))?;
        self.file.write_all(&length.to_be_bytes())?;
        self.file.seek(SeekFrom::Start(position)).map(drop)
    }
}

impl Read for DataFork {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.read(buffer)
    }
}

impl Write for DataFork {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.appends {
            self.file.seek(SeekFrom::End(0))?;
        }
        let count = self.file.write(bytes)?;
        self.note_length().map(|()| count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Seek for DataFork {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(step) => self.size()?.checked_add_signed(step),
            SeekFrom::Current(step) => (self.file.stream_position()? - self.start).checked_add_signed(step),
        };
        let position = position.ok_or(ErrorKind::InvalidInput)?;
        self.file.seek(SeekFrom::Start(self.start.saturating_add(position))).map(|_| position)
    }
}

impl OpenFile for DataFork {
    fn size(&self) -> io::Result<u64> {
        Ok(self.file.size()?.saturating_sub(self.start))
    }

    fn resize(&mut self, size: u64) -> io::Result<()> {
        self.file.resize(self.start.saturating_add(size)).and_then(|()| self.note_length())
    }

    fn set_appending(&mut self, on: bool) -> io::Result<()> {
        self.appends = on;
        Ok(())
    }

    fn try_lock(&mut self, lock: Lock, range: Option<std::ops::Range<u64>>) -> io::Result<bool> {
        self.file.try_lock(lock, range)
    }
}
