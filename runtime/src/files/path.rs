//! From a script's name for a file to a resolved path that stays under the root.

use super::{Files, Link, matches_dos_wildcard, matches_wildcard};
use crate::host::system;
use std::io::{self, ErrorKind};

/// Linux allows no more.
const LONGEST_PATH: usize = 4096;

/// How a name is cut into parts. In both, names match in any letter case, and every name starts at the root.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PathStyle {
    /// `C:\TM\X.TXT`. Every drive is the root, and `/` separates as well.
    Dos,
    /// `:Hard:Notes:X` or `/Hard/Notes/X`.
    GsOs,
}

impl Files {
    /// The resolved path for a name. Parts that exist take their real letter case, and the rest keep the case given.
    /// A name that leaves the root, by `..` or a symbolic link, is [`ErrorKind::PermissionDenied`].
    pub fn resolve(&self, style: PathStyle, name: &[u8]) -> io::Result<Vec<u8>> {
        self.resolve_in(b"", style, name)
    }

    /// The same, but a name that does not begin with a separator starts at the resolved path `folder`.
    pub fn resolve_in(&self, folder: &[u8], style: PathStyle, name: &[u8]) -> io::Result<Vec<u8>> {
        let name = match (style, name) {
            (PathStyle::Dos, [drive, b':', rest @ ..]) if drive.is_ascii_alphabetic() => rest,
            _ => name,
        };
        let name = match (style, name) {
            // An empty extension is none.
            (PathStyle::Dos, [.., last, b'.']) if last.is_ascii_alphanumeric() => &name[..name.len() - 1],
            _ => name,
        };
        let start = if name.first().is_some_and(|byte| style.separates(*byte)) { &[] } else { folder };
        self.walk(start, name, |byte| style.separates(byte), true)
    }

    /// The resolved paths of the files (not folders) whose last part matches `*` and `?` in any letter case.
    pub fn glob(&self, style: PathStyle, pattern: &[u8]) -> io::Result<Vec<Vec<u8>>> {
        self.glob_in(b"", style, pattern)
    }

    /// The same, from a folder as in [`resolve_in`](Self::resolve_in).
    pub fn glob_in(&self, folder: &[u8], style: PathStyle, pattern: &[u8]) -> io::Result<Vec<Vec<u8>>> {
        let path = self.resolve_in(folder, style, pattern)?;
        let (folder, wanted) = (parent(&path), base_name(&path));
        let matches = if style == PathStyle::Dos { matches_dos_wildcard } else { matches_wildcard };
        let is_file = |path: &Vec<u8>| {
            self.link(path) != Some(Link::Outside) && self.metadata(path).is_ok_and(|metadata| !metadata.is_folder)
        };
        if !wanted.iter().any(|byte| matches!(byte, b'*' | b'?')) {
            return Ok(Some(path).into_iter().filter(is_file).collect());
        }
        let names = self.list(folder)?;
        Ok(names.iter().filter(|name| matches(wanted, name)).map(|name| join(folder, name)).filter(is_file).collect())
    }

    /// The path for a name as the host system reads it, from the current folder. If `confined`, it is an error for
    /// the name to leave the root.
    pub fn native(&self, name: &[u8], confined: bool) -> io::Result<Vec<u8>> {
        if name.is_empty() {
            return Err(ErrorKind::NotFound.into());
        }
        let root = self.host_path(b"");
        let name = if root.is_some() { system::native_name(name) } else { name.into() };
        let path = if name.starts_with(b"/") { name.into_owned() } else { join(&self.current.borrow(), &name) };
        let inside = match root {
            Some(_) if !confined => return Ok(path),
            Some(root) if path.starts_with(b"/") => {
                let root = &system::resolved_path(&root)[..];
                let rest = path.strip_prefix(root.strip_suffix(b"/").unwrap_or(root));
                rest.filter(|rest| matches!(rest.first(), None | Some(b'/'))).ok_or_else(outside)?
            }
            None if confined && path.starts_with(b"/") => return Err(outside()),
            _ => &path,
        };
        self.walk(b"", inside, |byte| byte == b'/', false)
    }

    fn walk(&self, start: &[u8], name: &[u8], separates: impl Fn(u8) -> bool, any_case: bool) -> io::Result<Vec<u8>> {
        if name.contains(&0) || name.len() > LONGEST_PATH {
            return Err(ErrorKind::InvalidFilename.into());
        }
        let mut path = start.to_vec();
        for part in name.split(|byte| separates(*byte)) {
            match part {
                b"" | b"." => continue,
                b".." if path.is_empty() => return Err(outside()),
                b".." => path.truncate(parent(&path).len()),
                _ if any_case => path = self.entry_in_any_case(&path, part),
                _ => path = join(&path, part),
            }
            if self.link(&path) == Some(Link::Outside) {
                return Err(outside());
            }
        }
        Ok(path)
    }

    fn entry_in_any_case(&self, folder: &[u8], name: &[u8]) -> Vec<u8> {
        let exact = join(folder, name);
        if !system::IGNORES_CASE && self.exists(&exact) {
            return exact;
        }
        let names = self.list(folder).unwrap_or_default();
        let alike = names.iter().filter(|other| other.eq_ignore_ascii_case(name));
        alike.min_by_key(|other| *other != name).map_or(exact, |real| join(folder, real))
    }
}

impl PathStyle {
    fn separates(self, byte: u8) -> bool {
        byte == b'/' || byte == if self == PathStyle::Dos { b'\\' } else { b':' }
    }
}

/// The resolved path of `name` in `folder`.
pub fn join(folder: &[u8], name: &[u8]) -> Vec<u8> {
    let separator: &[u8] = if folder.is_empty() || folder.ends_with(b"/") { b"" } else { b"/" };
    [folder, separator, name].concat()
}

/// The folder that holds a resolved path.
pub fn parent(path: &[u8]) -> &[u8] {
    &path[..memchr::memrchr(b'/', path).map_or(0, |slash| slash.max(1))]
}

/// The last part of a resolved path.
pub fn base_name(path: &[u8]) -> &[u8] {
    &path[memchr::memrchr(b'/', path).map_or(0, |slash| slash + 1)..]
}

fn outside() -> io::Error {
    io::Error::new(ErrorKind::PermissionDenied, "the path leads out of the root")
}

#[cfg(test)]
#[allow(clippy::disallowed_methods, reason = "the tests set up real folders")]
mod tests {
    use super::*;

    fn sample() -> Files {
        let files = Files::in_memory();
        for path in ["TM/Notes.txt", "TM/README", "TM/Sub/x.txt"] {
            files.put(path.as_bytes(), b"").unwrap();
        }
        files
    }

    #[test]
    fn parts_that_exist_take_their_real_case() {
        assert_eq!(sample().resolve(PathStyle::Dos, br"c:\tm\sub\..\NOTES.TXT").unwrap(), b"TM/Notes.txt");
        assert_eq!(sample().resolve(PathStyle::GsOs, b":tm:New").unwrap(), b"TM/New");
        assert_eq!(sample().resolve_in(b"TM", PathStyle::GsOs, b"sub:X.TXT").unwrap(), b"TM/Sub/x.txt");
    }

    #[test]
    fn a_pattern_finds_files_and_not_folders() {
        assert_eq!(sample().glob(PathStyle::Dos, br"tm\*.*").unwrap(), [&b"TM/Notes.txt"[..], b"TM/README"]);
        assert_eq!(sample().glob(PathStyle::Dos, br"tm\n*.T?T").unwrap(), [b"TM/Notes.txt"]);
    }

    #[cfg(unix)]
    #[test]
    fn no_name_leaves_the_root() {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().join("root");
        std::fs::create_dir_all(root.join("in")).unwrap();
        for (target, link) in [("..", "up"), ("../missing", "dangling"), ("in", "near")] {
            std::os::unix::fs::symlink(target, root.join(link)).unwrap();
        }
        let files = Files::real(&root);
        for name in ["../x", "in/../../x", "up/x", "dangling"] {
            assert_eq!(files.resolve(PathStyle::Dos, name.as_bytes()).unwrap_err().kind(), ErrorKind::PermissionDenied);
            assert_eq!(files.native(name.as_bytes(), true).unwrap_err().kind(), ErrorKind::PermissionDenied);
        }
        assert!(files.native(folder.path().join("rooted").as_os_str().as_encoded_bytes(), true).is_err());
        assert_eq!(files.native(b"near/x", true).unwrap(), b"near/x");
        assert_eq!(files.native(b"../x", false).unwrap(), b"../x");
    }
}
