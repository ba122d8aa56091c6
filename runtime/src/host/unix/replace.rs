//! Replaces a file of the host's only when its successor is whole.

use crate::files::Fill;
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Seek};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Once};

/// Writes a draft beside the file, and renames it. The file keeps its permissions, its owner and its links.
///
/// A device or a pipe is written directly, and so is a file in a folder that takes no new one.
pub fn replace_file(path: &Path, fill: Fill) -> io::Result<()> {
    survive_size_limit();
    let old = fs::metadata(path).ok();
    let is_dangling = old.is_none() && path.is_symlink();
    if is_dangling || old.as_ref().is_some_and(|old| !old.is_file()) {
        return fill(&mut File::create(path)?);
    }
    // A rename would replace even a file that may not be written.
    let original = old.as_ref().map(|_| File::options().write(true).open(path)).transpose()?;
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let (name, mut draft) = match new_draft(&target, if old.is_some() { 0o600 } else { 0o666 }) {
        Err(error) if error.kind() == ErrorKind::PermissionDenied => return fill(&mut File::create(path)?),
        made => made?,
    };
    let saved = fill(&mut draft).and_then(|()| match old.zip(original) {
        Some((old, mut original)) if !can_stand_for(&draft, &old) => {
            draft.rewind()?;
            let size = io::copy(&mut draft, &mut original)?;
            original.set_len(size).and_then(|()| fs::remove_file(&name))
        }
        _ => fs::rename(&name, &target),
    });
    saved.inspect_err(|_| drop(fs::remove_file(&name)))
}

/// Makes a write past the limit on a file's size fail like any other, where it would have ended the process.
pub(super) fn survive_size_limit() {
    static CAUGHT: Once = Once::new();
    CAUGHT.call_once(|| drop(signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default())));
}

fn new_draft(target: &Path, mode: u32) -> io::Result<(PathBuf, File)> {
    let mut attempt = 0u64;
    loop {
        let name = target.with_file_name(format!(".polyscript-{}-{attempt}.new", std::process::id()));
        match File::options().read(true).write(true).create_new(true).mode(mode).open(&name) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => attempt += 1,
            made => return Ok((name, made?)),
        }
    }
}

/// Gives the draft the old file's owner and permissions. False if it cannot, or if the old file has other names.
fn can_stand_for(draft: &File, old: &Metadata) -> bool {
    old.nlink() == 1
        && std::os::unix::fs::fchown(draft, Some(old.uid()), Some(old.gid())).is_ok()
        && draft.set_permissions(old.permissions()).is_ok()
}
