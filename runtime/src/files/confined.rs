//! A file system that refuses every path out of the root, whoever resolved it.

use super::{Change, FileSystem, Files, Fill, Link, Metadata, OpenFile, OpenMode};
use std::io;
use std::path::PathBuf;

pub struct Confined(pub Files);

impl Confined {
    fn checked(&self, path: &[u8]) -> io::Result<Vec<u8>> {
        self.0.native(if path.is_empty() { b"." } else { path }, true)
    }
}

impl FileSystem for Confined {
    fn open(&self, path: &[u8], mode: OpenMode) -> io::Result<Box<dyn OpenFile>> {
        self.0.open(&self.checked(path)?, mode)
    }

    fn replace(&self, path: &[u8], fill: Fill) -> io::Result<()> {
        self.0.replace(&self.checked(path)?, fill)
    }

    fn metadata(&self, path: &[u8]) -> io::Result<Metadata> {
        self.0.metadata(&self.checked(path)?)
    }

    fn list(&self, folder: &[u8]) -> io::Result<Vec<Vec<u8>>> {
        self.0.list(&self.checked(folder)?)
    }

    fn rename(&self, from: &[u8], to: &[u8]) -> io::Result<()> {
        self.0.rename(&self.checked(from)?, &self.checked(to)?)
    }

    fn remove(&self, path: &[u8]) -> io::Result<()> {
        // Removing a link does not touch what it leads to.
        match self.link(path) {
            Some(_) => self.0.remove(&super::join(&self.checked(super::parent(path))?, super::base_name(path))),
            None => self.0.remove(&self.checked(path)?),
        }
    }

    fn make_folder(&self, path: &[u8]) -> io::Result<()> {
        self.0.make_folder(&self.checked(path)?)
    }

    fn change(&self, path: &[u8], change: Change) -> io::Result<()> {
        self.0.change(&self.checked(path)?, change)
    }

    fn link(&self, path: &[u8]) -> Option<Link> {
        self.0.link(path)
    }

    fn host_path(&self, path: &[u8]) -> Option<PathBuf> {
        self.0.host_path(&self.checked(path).ok()?)
    }
}
