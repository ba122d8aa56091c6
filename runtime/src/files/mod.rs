//! Files, reached through a trait whose real and in-memory sides are in [`crate::host`].
//!
//! A script's name for a file is first turned into a *resolved path* by [`Files::resolve`] or [`Files::native`]. A
//! resolved path is bytes with `/` between its parts, relative to the root, which is the empty path. Only
//! [`Files::native`] without confinement yields an absolute one.

pub mod apple;
mod confined;
mod path;
mod wildcard;

pub use path::{PathStyle, base_name, join, parent};
pub use wildcard::{matches_dos_wildcard, matches_wildcard};

use crate::host::{MemoryFiles, system::RealFiles};
use crate::memory as limit;
use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::io::{self, ErrorKind, Read, Seek, Write};
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};

/// How much is copied between two looks at whether the run must end.
const COPY_STEP: u64 = 1 << 20;

/// A cheap handle on the file system of a run. It has every method of [`FileSystem`].
#[derive(Clone)]
pub struct Files {
    system: Rc<dyn FileSystem>,
    /// The resolved path that native relative names start from.
    current: Rc<RefCell<Vec<u8>>>,
    /// The same files as an Apple would see them, and whether that is how they are seen now.
    apple: Rc<(apple::View, Cell<bool>)>,
    /// The paths that have been read or written, once [`Files::note_uses`] has asked for them.
    used: Rc<RefCell<Option<BTreeSet<Vec<u8>>>>>,
}

/// Writes the whole contents of a file.
pub type Fill<'a> = &'a mut dyn FnMut(&mut dyn Write) -> io::Result<()>;

/// Every path is a resolved one.
pub trait FileSystem {
    fn open(&self, path: &[u8], mode: OpenMode) -> io::Result<Box<dyn OpenFile>>;
    /// Makes or replaces a file. If that fails, an old file stays as it was.
    fn replace(&self, path: &[u8], fill: Fill) -> io::Result<()>;
    /// Follows symbolic links.
    fn metadata(&self, path: &[u8]) -> io::Result<Metadata>;
    /// The names in a folder, in byte order.
    fn list(&self, folder: &[u8]) -> io::Result<Vec<Vec<u8>>>;
    /// Replaces a file that is already at `to`.
    fn rename(&self, from: &[u8], to: &[u8]) -> io::Result<()>;
    /// Removes a file, a link or an empty folder.
    fn remove(&self, path: &[u8]) -> io::Result<()>;
    /// Makes one folder, in a folder that exists.
    fn make_folder(&self, path: &[u8]) -> io::Result<()>;
    fn change(&self, path: &[u8], change: Change) -> io::Result<()>;
    /// `None` unless the path is itself a symbolic link.
    fn link(&self, path: &[u8]) -> Option<Link>;
    /// Where the path is for other programs. `None` in memory.
    fn host_path(&self, path: &[u8]) -> Option<PathBuf>;
}

/// An open file. It has no buffer.
pub trait OpenFile: Read + Write + Seek {
    fn size(&self) -> io::Result<u64>;
    /// The device and the number that tell this file from any other, where another process could replace it.
    fn identity(&self) -> Option<(u64, u64)> {
        None
    }
    /// Whether a write is as good as sure to work, because the disk is far from full and no limit is set.
    fn has_ample_room(&self) -> bool {
        false
    }
    /// Cuts the file, or pads it with zeros.
    fn resize(&mut self, size: u64) -> io::Result<()>;
    /// While this is on, each write goes to the end of the file, wherever another process has moved that.
    fn set_appending(&mut self, on: bool) -> io::Result<()>;
    /// Takes or releases an advisory lock on a range, or on the whole file. Never waits: false means that another
    /// process is in the way.
    fn try_lock(&mut self, lock: Lock, range: Option<std::ops::Range<u64>>) -> io::Result<bool>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OpenMode {
    Read,
    /// Writes a file that is new or emptied.
    Create,
    /// Writes a file that must not exist yet.
    CreateNew,
    /// The same, and only its owner may read it.
    CreatePrivate,
    /// Writes at the end of a file, which is made if need be.
    Append,
    /// Reads and writes a file that exists, from its start.
    Update,
    /// The same, and makes the file if need be.
    UpdateOrCreate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lock {
    Shared,
    Exclusive,
    Release,
}

/// Times are seconds since 1970 in UTC.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Metadata {
    pub is_folder: bool,
    pub size: u64,
    pub modified: i64,
    pub accessed: i64,
    /// When the file's record last changed, which is the nearest that Unix has to a creation time.
    pub changed: i64,
    pub read_only: bool,
    pub owner: u32,
}

/// A change to a file's [`Metadata`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    Modified(i64),
    Accessed(i64),
    ReadOnly(bool),
    Owner(u32),
    /// Permissions, as Unix numbers them.
    Mode(u32),
}

/// Where a symbolic link leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    Inside,
    /// Out of the root, or nowhere.
    Outside,
}

impl Files {
    /// The real file system, with this folder as the root and as the current folder.
    pub fn real(root: impl AsRef<Path>) -> Files {
        Files::new(RealFiles::new(root.as_ref()))
    }

    /// An empty file system in memory.
    pub fn in_memory() -> Files {
        Files::new(MemoryFiles::default())
    }

    pub fn new(system: impl FileSystem + 'static) -> Files {
        let system: Rc<dyn FileSystem> = Rc::new(system);
        let apple = Rc::new((apple::View(Rc::clone(&system)), Cell::new(false)));
        Files { system, current: Rc::default(), apple, used: Rc::default() }
    }

    /// The same files, for a script that could make up a resolved path of its own: each one is checked again.
    pub fn confined(self) -> Files {
        Files::new(confined::Confined(self))
    }

    /// The resolved path that native relative names start from.
    pub fn current_folder(&self) -> Vec<u8> {
        self.current.borrow().clone()
    }

    /// Takes a resolved path, or an absolute one for a script that is not confined.
    pub fn set_current_folder(&self, folder: &[u8]) {
        *self.current.borrow_mut() = folder.to_vec();
    }

    pub fn note_uses(&self) {
        self.used.borrow_mut().get_or_insert_default();
    }

    /// Where the files are that have been read or written since [`Files::note_uses`].
    pub fn used(&self) -> Vec<PathBuf> {
        self.used.borrow().iter().flatten().filter_map(|path| self.host_path(path)).collect()
    }

    pub fn open(&self, path: &[u8], mode: OpenMode) -> io::Result<Box<dyn OpenFile>> {
        self.using(path).open(path, mode)
    }

    pub fn replace(&self, path: &[u8], fill: Fill) -> io::Result<()> {
        self.using(path).replace(path, fill)
    }

    pub fn rename(&self, from: &[u8], to: &[u8]) -> io::Result<()> {
        self.using(to).rename(from, to)
    }

    fn using(&self, path: &[u8]) -> &dyn FileSystem {
        self.used.borrow_mut().iter_mut().for_each(|used| _ = used.insert(path.into()));
        &**self
    }

    pub fn exists(&self, path: &[u8]) -> bool {
        self.metadata(path).is_ok()
    }

    pub fn is_folder(&self, path: &[u8]) -> bool {
        self.metadata(path).is_ok_and(|metadata| metadata.is_folder)
    }

    /// The whole file, if it fits in the script's memory.
    pub fn read(&self, path: &[u8]) -> io::Result<Vec<u8>> {
        let (mut bytes, room) = (Vec::new(), limit::available());
        self.open(path, OpenMode::Read)?.take((room as u64).saturating_add(1)).read_to_end(&mut bytes)?;
        if bytes.len() > room { Err(ErrorKind::FileTooLarge.into()) } else { Ok(bytes) }
    }

    /// Replaces the whole file, or fails and leaves it as it was.
    pub fn write(&self, path: &[u8], bytes: &[u8]) -> io::Result<()> {
        match bytes {
            // Emptying cannot fail halfway, and whoever has the file open goes on writing to it.
            [] => self.open(path, OpenMode::Create).map(drop),
            _ => self.replace(path, &mut |file| file.write_all(bytes)),
        }
    }

    /// Like [`write`](Self::write), and makes the folders on the way.
    pub fn put(&self, path: &[u8], bytes: &[u8]) -> io::Result<()> {
        self.make_folders(parent(path))?;
        self.write(path, bytes)
    }

    /// Replaces the file at `to`. A file cannot be copied onto itself. The copy is given up once `ending` is set.
    pub fn copy(&self, from: &[u8], to: &[u8], ending: &AtomicBool) -> io::Result<()> {
        if from == to {
            return Err(io::Error::new(ErrorKind::InvalidInput, "a file cannot be copied onto itself"));
        }
        let mut source = self.open(from, OpenMode::Read)?;
        self.replace(to, &mut |file| {
            while io::copy(&mut (&mut source).take(COPY_STEP), file)? == COPY_STEP {
                if ending.load(Ordering::Relaxed) {
                    return Err(ErrorKind::Interrupted.into());
                }
            }
            Ok(())
        })
    }

    /// Makes a folder and those above it, where they are missing.
    pub fn make_folders(&self, path: &[u8]) -> io::Result<()> {
        let ends = memchr::memchr_iter(b'/', path).chain([path.len()]);
        // On Windows, a path to a share begins with a server, which is no folder.
        let server = if cfg!(windows) && path.starts_with(b"//") { 3 } else { 0 };
        let mut folders = ends.skip(server).filter(|end| *end > 0).map(|end| &path[..end]);
        folders.try_for_each(|folder| if self.is_folder(folder) { Ok(()) } else { self.make_folder(folder) })
    }

    /// Removes a folder with all that it holds. Symbolic links are removed, not followed.
    pub fn remove_tree(&self, path: &[u8]) -> io::Result<()> {
        if self.link(path).is_none() && self.is_folder(path) {
            self.list(path)?.iter().try_for_each(|name| self.remove_tree(&join(path, name)))?;
        }
        self.remove(path)
    }
}

impl Default for Files {
    fn default() -> Files {
        Files::in_memory()
    }
}

impl Deref for Files {
    type Target = dyn FileSystem;

    fn deref(&self) -> &Self::Target {
        if self.apple.1.get() { &self.apple.0 } else { &*self.system }
    }
}
