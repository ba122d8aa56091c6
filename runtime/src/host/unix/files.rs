//! The host's file system.

use crate::files::{Change, FileSystem, Fill, Link, Lock, Metadata, OpenFile, OpenMode};
use nix::errno::Errno;
use nix::fcntl::{FcntlArg, FlockArg, fcntl, flock};
use nix::libc;
use rustix::fs::{AtFlags, CWD, OFlags, Timespec, Timestamps, UTIME_OMIT};
use std::ffi::OsStr;
use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind};
use std::ops::Range;
use std::os::fd::AsRawFd;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

pub struct RealFiles {
    /// Absolute and free of links, so that it can be compared with where a link leads.
    root: PathBuf,
}

impl RealFiles {
    pub fn new(root: &Path) -> RealFiles {
        RealFiles { root: fs::canonicalize(root).unwrap_or_else(|_| root.to_owned()) }
    }

    fn at(&self, path: &[u8]) -> PathBuf {
        if path.is_empty() { self.root.clone() } else { self.root.join(OsStr::from_bytes(path)) }
    }
}

impl FileSystem for RealFiles {
    fn open(&self, path: &[u8], mode: OpenMode) -> io::Result<Box<dyn OpenFile>> {
        let mut options = File::options();
        match mode {
            OpenMode::Read => options.read(true),
            OpenMode::Create => options.write(true).create(true).truncate(true),
            OpenMode::CreateNew => options.write(true).create_new(true),
            OpenMode::CreatePrivate => {
                std::os::unix::fs::OpenOptionsExt::mode(options.write(true).create_new(true), 0o600)
            }
            OpenMode::Append => options.append(true).create(true),
            OpenMode::Update => options.read(true).write(true),
            OpenMode::UpdateOrCreate => options.read(true).write(true).create(true),
        };
        let file = options.open(self.at(path))?;
        if file.metadata()?.is_dir() { Err(ErrorKind::IsADirectory.into()) } else { Ok(Box::new(file)) }
    }

    fn replace(&self, path: &[u8], fill: Fill) -> io::Result<()> {
        super::replace_file(&self.at(path), fill)
    }

    fn metadata(&self, path: &[u8]) -> io::Result<Metadata> {
        let found = fs::metadata(self.at(path))?;
        Ok(Metadata {
            is_folder: found.is_dir(),
            size: found.len(),
            modified: found.mtime(),
            accessed: found.atime(),
            changed: found.ctime(),
            read_only: found.permissions().readonly(),
            owner: found.uid(),
        })
    }

    fn list(&self, folder: &[u8]) -> io::Result<Vec<Vec<u8>>> {
        let names = fs::read_dir(self.at(folder))?.map(|entry| Ok(entry?.file_name().into_vec()));
        let mut names = names.collect::<io::Result<Vec<_>>>()?;
        names.sort_unstable();
        Ok(names)
    }

    fn rename(&self, from: &[u8], to: &[u8]) -> io::Result<()> {
        fs::rename(self.at(from), self.at(to))
    }

    fn remove(&self, path: &[u8]) -> io::Result<()> {
        if path.is_empty() {
            return Err(ErrorKind::PermissionDenied.into());
        }
        let path = self.at(path);
        if fs::symlink_metadata(&path)?.is_dir() { fs::remove_dir(path) } else { fs::remove_file(path) }
    }

    fn make_folder(&self, path: &[u8]) -> io::Result<()> {
        fs::create_dir(self.at(path))
    }

    fn change(&self, path: &[u8], change: Change) -> io::Result<()> {
        let path = self.at(path);
        let (kept, at) = (Timespec { tv_sec: 0, tv_nsec: UTIME_OMIT }, |tv_sec| Timespec { tv_sec, tv_nsec: 0 });
        let times = match change {
            Change::Modified(time) => Timestamps { last_access: kept, last_modification: at(time) },
            Change::Accessed(time) => Timestamps { last_access: at(time), last_modification: kept },
            Change::Owner(user) => return std::os::unix::fs::chown(path, Some(user), None),
            Change::Mode(mode) => return fs::set_permissions(path, Permissions::from_mode(mode)),
            Change::ReadOnly(read_only) => {
                let mode = fs::metadata(&path)?.mode();
                let mode = if read_only { mode & !0o222 } else { mode | 0o200 };
                return fs::set_permissions(path, Permissions::from_mode(mode));
            }
        };
        Ok(rustix::fs::utimensat(CWD, path, &times, AtFlags::empty())?)
    }

    fn link(&self, path: &[u8]) -> Option<Link> {
        let path = self.at(path);
        let is_inside = || fs::canonicalize(&path).is_ok_and(|target| target.starts_with(&self.root));
        path.is_symlink().then(|| if is_inside() { Link::Inside } else { Link::Outside })
    }

    fn host_path(&self, path: &[u8]) -> Option<PathBuf> {
        Some(self.at(path))
    }
}

/// The bytes on the disk that holds a path: those that are free, and all of them.
pub fn disk_space(path: PathBuf) -> io::Result<(u64, u64)> {
    let disk = rustix::fs::statvfs(path)?;
    Ok((disk.f_frsize.saturating_mul(disk.f_bavail), disk.f_frsize.saturating_mul(disk.f_blocks)))
}

/// The path with its links followed, if it exists.
pub fn full_name(path: PathBuf) -> Vec<u8> {
    path.canonicalize().unwrap_or(path).into_os_string().into_vec()
}

/// The same for every name of one file. `None` unless it is an ordinary file.
pub fn file_identity(path: &Path) -> Option<(u64, u64)> {
    path.metadata().ok().filter(fs::Metadata::is_file).map(|found| (found.dev(), found.ino()))
}

impl OpenFile for File {
    fn size(&self) -> io::Result<u64> {
        Ok(self.metadata()?.len())
    }

    fn identity(&self) -> Option<(u64, u64)> {
        self.metadata().ok().map(|found| (found.dev(), found.ino()))
    }

    fn has_ample_room(&self) -> bool {
        const AMPLE: u64 = 64 << 20;
        rustix::process::getrlimit(rustix::process::Resource::Fsize).current.is_none()
            && self.metadata().is_ok_and(|found| found.is_file())
            && rustix::fs::fstatvfs(self).is_ok_and(|disk| disk.f_bavail.saturating_mul(disk.f_frsize) > AMPLE)
    }

    fn resize(&mut self, size: u64) -> io::Result<()> {
        self.set_len(size)
    }

    fn set_appending(&mut self, on: bool) -> io::Result<()> {
        let mut flags = rustix::fs::fcntl_getfl(&self)?;
        flags.set(OFlags::APPEND, on);
        Ok(rustix::fs::fcntl_setfl(&self, flags)?)
    }

    fn try_lock(&mut self, lock: Lock, range: Option<Range<u64>>) -> io::Result<bool> {
        let (whole, part) = match lock {
            Lock::Shared => (FlockArg::LockSharedNonblock, libc::F_RDLCK),
            Lock::Exclusive => (FlockArg::LockExclusiveNonblock, libc::F_WRLCK),
            Lock::Release => (FlockArg::UnlockNonblock, libc::F_UNLCK),
        };
        let offset = |offset: u64| offset.try_into().unwrap_or(libc::off_t::MAX);
        let outcome = match range {
            None => flock(self.as_raw_fd(), whole),
            Some(Range { start, end }) => {
                let (l_start, l_len) = (offset(start), offset(end) - offset(start));
                let region = libc::flock { l_type: part as _, l_whence: libc::SEEK_SET as _, l_start, l_len, l_pid: 0 };
                fcntl(self.as_raw_fd(), FcntlArg::F_SETLK(&region)).map(drop)
            }
        };
        match outcome {
            Err(Errno::EAGAIN | Errno::EACCES) => Ok(false),
            // A region cannot be locked for what the file was not opened for, and then nothing needs guarding.
            Ok(()) | Err(Errno::EBADF) => Ok(true),
            Err(other) => Err(other.into()),
        }
    }
}
