//! A file system in memory, for simulated runs. It has no links, and no other process to lock a file against.

use crate::files::{Change, FileSystem, Fill, Link, Lock, Metadata, OpenFile, OpenMode, base_name, join, parent};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::PathBuf;
use std::rc::Rc;

const LARGEST_FILE: u64 = 1 << 28;

/// When every file was made: 1994-03-07 21:05:09 UTC, where a simulated clock starts.
const MADE: i64 = 763_074_309;

pub struct MemoryFiles {
    nodes: RefCell<BTreeMap<Vec<u8>, Shared>>,
}

type Shared = Rc<RefCell<Node>>;

struct Node {
    bytes: Vec<u8>,
    metadata: Metadata,
}

struct Handle {
    node: Shared,
    position: u64,
    mode: OpenMode,
    appending: bool,
}

impl Default for MemoryFiles {
    fn default() -> MemoryFiles {
        MemoryFiles { nodes: RefCell::new([(Vec::new(), Node::new(true))].into()) }
    }
}

impl Node {
    fn new(is_folder: bool) -> Shared {
        let metadata = Metadata { is_folder, modified: MADE, accessed: MADE, changed: MADE, ..Metadata::default() };
        Rc::new(RefCell::new(Node { bytes: Vec::new(), metadata }))
    }
}

impl MemoryFiles {
    fn find(&self, path: &[u8]) -> io::Result<Shared> {
        self.nodes.borrow().get(path).cloned().ok_or_else(|| ErrorKind::NotFound.into())
    }

    fn require_folder(&self, path: &[u8]) -> io::Result<()> {
        if self.metadata(path)?.is_folder { Ok(()) } else { Err(ErrorKind::NotADirectory.into()) }
    }

    fn add(&self, path: &[u8], is_folder: bool) -> io::Result<Shared> {
        if self.find(path).is_ok() {
            return Err(ErrorKind::AlreadyExists.into());
        }
        self.require_folder(parent(path))?;
        let node = Node::new(is_folder);
        self.nodes.borrow_mut().insert(path.to_vec(), node.clone());
        Ok(node)
    }

    /// The paths of everything in a folder, however deep.
    fn below(&self, folder: &[u8]) -> Vec<Vec<u8>> {
        let (prefix, nodes) = (join(folder, b""), self.nodes.borrow());
        let paths = nodes.range(prefix.clone()..).map(|(path, _)| path);
        paths.take_while(|path| path.starts_with(&prefix)).filter(|path| !path.is_empty()).cloned().collect()
    }
}

impl FileSystem for MemoryFiles {
    fn open(&self, path: &[u8], mode: OpenMode) -> io::Result<Box<dyn OpenFile>> {
        let node = match (mode, self.find(path)) {
            (OpenMode::Read | OpenMode::Update, found) => found?,
            (OpenMode::CreateNew | OpenMode::CreatePrivate, _) | (_, Err(_)) => self.add(path, false)?,
            (_, Ok(node)) => node,
        };
        match node.borrow().metadata {
            Metadata { is_folder: true, .. } => return Err(ErrorKind::IsADirectory.into()),
            Metadata { read_only: true, .. } if mode != OpenMode::Read => {
                return Err(ErrorKind::PermissionDenied.into());
            }
            _ => {}
        }
        if mode == OpenMode::Create {
            node.borrow_mut().bytes.clear();
        }
        Ok(Box::new(Handle { node, position: 0, mode, appending: mode == OpenMode::Append }))
    }

    fn replace(&self, path: &[u8], fill: Fill) -> io::Result<()> {
        let mut draft = Handle { node: Node::new(false), position: 0, mode: OpenMode::Create, appending: false };
        fill(&mut draft)?;
        self.open(path, OpenMode::Create)?;
        self.find(path)?.borrow_mut().bytes = std::mem::take(&mut draft.node.borrow_mut().bytes);
        Ok(())
    }

    fn metadata(&self, path: &[u8]) -> io::Result<Metadata> {
        let node = self.find(path)?;
        let node = node.borrow();
        Ok(Metadata { size: node.bytes.len() as u64, ..node.metadata })
    }

    fn list(&self, folder: &[u8]) -> io::Result<Vec<Vec<u8>>> {
        self.require_folder(folder)?;
        Ok(self.below(folder).iter().filter(|path| parent(path) == folder).map(|it| base_name(it).to_vec()).collect())
    }

    fn rename(&self, from: &[u8], to: &[u8]) -> io::Result<()> {
        let is_folder = self.metadata(from)?.is_folder;
        self.require_folder(parent(to))?;
        if from == to {
            return Ok(());
        }
        if to.starts_with(&join(from, b"")) {
            return Err(ErrorKind::InvalidInput.into());
        }
        match self.metadata(to) {
            Ok(old) if old.is_folder == is_folder => self.remove(to)?,
            Ok(_) => return Err(if is_folder { ErrorKind::NotADirectory } else { ErrorKind::IsADirectory }.into()),
            Err(_) => {}
        }
        let moved = self.below(from);
        let mut nodes = self.nodes.borrow_mut();
        for path in moved.into_iter().chain([from.to_vec()]) {
            if let Some(node) = nodes.remove(&path) {
                nodes.insert([to, &path[from.len()..]].concat(), node);
            }
        }
        Ok(())
    }

    fn remove(&self, path: &[u8]) -> io::Result<()> {
        self.find(path)?;
        if path.is_empty() || !self.below(path).is_empty() {
            return Err(ErrorKind::DirectoryNotEmpty.into());
        }
        self.nodes.borrow_mut().remove(path);
        Ok(())
    }

    fn make_folder(&self, path: &[u8]) -> io::Result<()> {
        self.add(path, true).map(drop)
    }

    fn change(&self, path: &[u8], change: Change) -> io::Result<()> {
        let node = self.find(path)?;
        let metadata = &mut node.borrow_mut().metadata;
        match change {
            Change::Modified(time) => metadata.modified = time,
            Change::Accessed(time) => metadata.accessed = time,
            Change::ReadOnly(read_only) => metadata.read_only = read_only,
            Change::Mode(mode) => metadata.read_only = mode & 0o222 == 0,
            Change::Owner(user) => metadata.owner = user,
        }
        Ok(())
    }

    fn link(&self, _: &[u8]) -> Option<Link> {
        None
    }

    fn host_path(&self, _: &[u8]) -> Option<PathBuf> {
        None
    }
}

impl Read for Handle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if matches!(self.mode, OpenMode::Create | OpenMode::CreateNew | OpenMode::Append) {
            return Err(ErrorKind::PermissionDenied.into());
        }
        let count = self.node.borrow().bytes.get(self.position as usize..).unwrap_or_default().read(buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Write for Handle {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let size = self.size()?;
        let start = if self.appending { size } else { self.position };
        let end = start.saturating_add(bytes.len() as u64);
        self.resize(size.max(end))?;
        self.node.borrow_mut().bytes[start as usize..end as usize].copy_from_slice(bytes);
        self.position = end;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Handle {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
            SeekFrom::End(distance) => self.size()?.checked_add_signed(distance),
        };
        self.position = position.ok_or(ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

impl OpenFile for Handle {
    fn size(&self) -> io::Result<u64> {
        Ok(self.node.borrow().bytes.len() as u64)
    }

    fn resize(&mut self, size: u64) -> io::Result<()> {
        if self.mode == OpenMode::Read {
            return Err(ErrorKind::PermissionDenied.into());
        }
        if size > LARGEST_FILE {
            return Err(ErrorKind::StorageFull.into());
        }
        self.node.borrow_mut().bytes.resize(size as usize, 0);
        Ok(())
    }

    fn set_appending(&mut self, on: bool) -> io::Result<()> {
        self.appending = on;
        Ok(())
    }

    fn try_lock(&mut self, _: Lock, _: Option<Range<u64>>) -> io::Result<bool> {
        Ok(true)
    }
}
