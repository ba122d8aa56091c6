//! The host's file system.

use super::names::{bytes, locate};
use super::open_file::RealFile;
use crate::files::{Change, FileSystem, Fill, Link, Metadata, OpenFile, OpenMode};
use std::fs::{self, File, FileTimes};
use std::io::{self, ErrorKind, Seek};
use std::os::windows::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

const FILE_WRITE_ATTRIBUTES: u32 = 0x100;
/// Lets a folder be opened.
const FILE_FLAG_BACKUP_SEMANTICS: u32 = 0x0200_0000;

pub struct RealFiles {
    /// Absolute and free of links, so that it can be compared with where a link leads.
    root: PathBuf,
}

impl RealFiles {
    pub fn new(root: &Path) -> RealFiles {
        RealFiles { root: real_path(root).unwrap_or_else(|_| root.to_owned()) }
    }

    fn at(&self, path: &[u8]) -> PathBuf {
        locate(&self.root, path)
    }
}

impl FileSystem for RealFiles {
    fn open(&self, path: &[u8], mode: OpenMode) -> io::Result<Box<dyn OpenFile>> {
        let (path, mut options) = (self.at(path), File::options());
        match mode {
            OpenMode::Read => options.read(true),
            OpenMode::Create => options.write(true).create(true).truncate(true),
            // A file takes its readers from its folder.
            OpenMode::CreateNew | OpenMode::CreatePrivate => options.write(true).create_new(true),
            OpenMode::Append => options.write(true).create(true),
            OpenMode::Update => options.read(true).write(true),
            OpenMode::UpdateOrCreate => options.read(true).write(true).create(true),
        };
        let mut file = RealFile::new(options.open(&path).map_err(|error| explain(error, &path))?, path);
        file.set_appending(mode == OpenMode::Append)?;
        Ok(Box::new(file))
    }

    fn replace(&self, path: &[u8], fill: Fill) -> io::Result<()> {
        replace_file(&self.at(path), fill)
    }

    fn metadata(&self, path: &[u8]) -> io::Result<Metadata> {
        let path = self.at(path);
        let found = fs::metadata(&path).map_err(|error| explain(error, &path))?;
        let seconds = |time: io::Result<SystemTime>| match time.map(|time| time.duration_since(SystemTime::UNIX_EPOCH))
        {
            Ok(Ok(after)) => after.as_secs() as i64,
            Ok(Err(before)) => -(before.duration().as_secs() as i64),
            Err(_) => 0,
        };
        Ok(Metadata {
            is_folder: found.is_dir(),
            size: found.len(),
            modified: seconds(found.modified()),
            accessed: seconds(found.accessed()),
            changed: seconds(found.created()),
            read_only: found.permissions().readonly(),
            owner: 0,
        })
    }

    fn list(&self, folder: &[u8]) -> io::Result<Vec<Vec<u8>>> {
        let names = fs::read_dir(self.at(folder))?.map(|entry| Ok(bytes(&entry?.file_name())));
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
        let kind = fs::symlink_metadata(&path)?.file_type();
        let is_folder = kind.is_dir() || std::os::windows::fs::FileTypeExt::is_symlink_dir(&kind);
        if is_folder { fs::remove_dir(path) } else { fs::remove_file(path) }
    }

    fn make_folder(&self, path: &[u8]) -> io::Result<()> {
        let path = self.at(path);
        fs::create_dir(&path).map_err(|error| explain(error, &path))
    }

    fn change(&self, path: &[u8], change: Change) -> io::Result<()> {
        let path = self.at(path);
        let at = |seconds: i64| {
            let (epoch, distance) = (SystemTime::UNIX_EPOCH, std::time::Duration::from_secs(seconds.unsigned_abs()));
            let time = if seconds < 0 { epoch.checked_sub(distance) } else { epoch.checked_add(distance) };
            time.ok_or(ErrorKind::InvalidInput)
        };
        let times = match change {
            Change::Modified(time) => FileTimes::new().set_modified(at(time)?),
            Change::Accessed(time) => FileTimes::new().set_accessed(at(time)?),
            Change::Owner(_) => return Err(ErrorKind::Unsupported.into()),
            // Who may read is the folder's to say. Of Unix's permissions, that leaves whether a file may be written.
            Change::Mode(_) if path.is_dir() => return Ok(()),
            Change::Mode(mode) => return set_read_only(&path, mode & 0o200 == 0),
            Change::ReadOnly(read_only) => return set_read_only(&path, read_only),
        };
        let mut options = File::options();
        options.access_mode(FILE_WRITE_ATTRIBUTES).custom_flags(FILE_FLAG_BACKUP_SEMANTICS).open(path)?.set_times(times)
    }

    /// A junction counts as one.
    fn link(&self, path: &[u8]) -> Option<Link> {
        let path = self.at(path);
        let is_inside = || real_path(&path).is_ok_and(|target| target.starts_with(&self.root));
        path.is_symlink().then(|| if is_inside() { Link::Inside } else { Link::Outside })
    }

    fn host_path(&self, path: &[u8]) -> Option<PathBuf> {
        Some(self.at(path))
    }
}

/// Writes a draft beside the file, and renames it. A file that has other names, or is in use, is written over.
///
/// A device is written directly, and so is a file in a folder that takes no new one.
pub fn replace_file(path: &Path, fill: Fill) -> io::Result<()> {
    let original = match File::options().write(true).open(path) {
        Ok(mut device) if !winapi_util::file::typ(&device)?.is_disk() => return fill(&mut device),
        Ok(original) => Some(original),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(explain(error, path)),
    };
    let has_one_name =
        original.map(|file| winapi_util::file::information(&file).is_ok_and(|it| it.number_of_links() < 2));
    let target = real_path(path).unwrap_or_else(|_| path.to_owned());
    let (name, mut draft) = match new_draft(&target) {
        Err(error) if error.kind() == ErrorKind::PermissionDenied => return fill(&mut File::create(path)?),
        made => made.map_err(|error| explain(error, path))?,
    };
    let saved = fill(&mut draft).and_then(|()| match has_one_name {
        None => fs::rename(&name, &target),
        Some(true) if fs::rename(&name, &target).is_ok() => Ok(()),
        Some(_) => {
            let mut original = File::options().write(true).open(&target)?;
            let size = draft.rewind().and_then(|()| io::copy(&mut draft, &mut original))?;
            original.set_len(size).and_then(|()| fs::remove_file(&name))
        }
    });
    saved.inspect_err(|_| drop(fs::remove_file(&name)))
}

/// The bytes on the disk that holds a path: those that are free, and all of them.
pub fn disk_space(path: PathBuf) -> io::Result<(u64, u64)> {
    fs4::statvfs(path).map(|disk| (disk.available_space(), disk.total_space()))
}

/// The path with its links followed, if it exists.
pub fn full_name(path: PathBuf) -> Vec<u8> {
    bytes(real_path(&path).or_else(|_| std::path::absolute(&path)).unwrap_or(path).as_os_str())
}

/// The same for every name of one file. `None` unless it is an ordinary file.
pub fn file_identity(path: &Path) -> Option<(u64, u64)> {
    path.is_file().then(|| RealFile::new(File::open(path).ok()?, path.into()).identity())?
}

/// Without the `\\?\` that `canonicalize` puts in front, under which `..` is a name and `cmd` will not run.
fn real_path(path: &Path) -> io::Result<PathBuf> {
    let real = dunce::canonicalize(path)?;
    Ok(real
        .to_str()
        .and_then(|real| real.strip_prefix(r"\\?\UNC"))
        .map_or(real.clone(), |rest| format!("\\{rest}").into()))
}

/// Windows has no errors of their own for a folder in a file's place, or a file in a folder's.
fn explain(error: io::Error, path: &Path) -> io::Error {
    match error.kind() {
        ErrorKind::PermissionDenied if path.is_dir() => ErrorKind::IsADirectory.into(),
        ErrorKind::NotFound if path.ancestors().skip(1).any(Path::is_file) => ErrorKind::NotADirectory.into(),
        _ => error,
    }
}

fn set_read_only(path: &Path, read_only: bool) -> io::Result<()> {
    let mut permissions = fs::metadata(path)?.permissions();
    permissions.set_readonly(read_only);
    fs::set_permissions(path, permissions)
}

fn new_draft(target: &Path) -> io::Result<(PathBuf, File)> {
    let mut attempt = 0u64;
    loop {
        let name = target.with_file_name(format!(".polyscript-{}-{attempt}.new", std::process::id()));
        match File::options().read(true).write(true).create_new(true).open(&name) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => attempt += 1,
            made => return Ok((name, made?)),
        }
    }
}
