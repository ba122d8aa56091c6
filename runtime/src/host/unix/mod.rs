//! Linux, macOS and the BSDs. `windows` offers the same names.

mod files;
mod process;
mod replace;
mod world;

pub use files::{RealFiles, disk_space, file_identity, full_name};
pub use process::{Process, Program, fork, process_id};
pub use replace::replace_file;
pub use world::RealWorld;

use nix::unistd::User;
use std::borrow::Cow;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::{fs, io};

/// Whether a file may answer to its name in any letter case.
pub const IGNORES_CASE: bool = cfg!(target_os = "macos");

/// The variable that names the user's own folder.
pub const HOME: &[u8] = b"HOME";

pub fn os_text(bytes: &[u8]) -> OsString {
    OsStr::from_bytes(bytes).into()
}

/// A script's own name for a file, with `/` between its parts, and beginning with it if it is absolute.
pub fn native_name(name: &[u8]) -> Cow<'_, [u8]> {
    name.into()
}

/// The resolved path that stands for a path of the system's.
pub fn resolved_path(path: &Path) -> Vec<u8> {
    path.as_os_str().as_bytes().into()
}

/// The system's path for a resolved path that is absolute.
pub fn system_path(path: &[u8]) -> PathBuf {
    os_text(path).into()
}

/// A name from a host, with `_` for whatever the system would not take. macOS takes only UTF-8.
pub fn storable_name(name: Vec<u8>) -> Vec<u8> {
    match cfg!(target_os = "macos") {
        true => String::from_utf8_lossy(&name).replace(char::REPLACEMENT_CHARACTER, "_").into_bytes(),
        false => name,
    }
}

/// Whether a stream is a terminal that obeys escape sequences.
pub fn takes_ansi(stream: &impl io::IsTerminal) -> bool {
    stream.is_terminal()
}

pub fn variable(name: &[u8]) -> Option<Vec<u8>> {
    std::env::var_os(OsStr::from_bytes(name)).map(OsStringExt::into_vec)
}

pub fn variables() -> impl Iterator<Item = (Vec<u8>, Vec<u8>)> {
    std::env::vars_os().map(|(name, value)| (name.into_vec(), value.into_vec()))
}

pub fn machine_name() -> Vec<u8> {
    rustix::system::uname().nodename().to_bytes().into()
}

pub fn login_name() -> Option<String> {
    ["USER", "LOGNAME"].into_iter().find_map(|name| std::env::var(name).ok())
}

pub fn user_name(id: u32) -> Option<String> {
    Some(User::from_uid(id.into()).ok()??.name)
}

pub fn user_id(name: &str) -> Option<u32> {
    Some(User::from_name(name).ok()??.uid.as_raw())
}

/// A temporary folder that only this user can enter, and that is the same in every run.
pub fn private_folder() -> io::Result<Vec<u8>> {
    let user = rustix::process::geteuid().as_raw();
    let path = std::path::absolute(std::env::temp_dir().join(format!("polyscript-{user}")))?;
    let made = fs::DirBuilder::new().mode(0o700).create(&path);
    let found = fs::symlink_metadata(&path).map_err(|cause| made.err().unwrap_or(cause))?;
    // Anyone could have made it first.
    if !found.is_dir() || found.uid() != user || found.mode() & 0o077 != 0 {
        return Err(io::Error::other(format!("{} is not private to this user", path.display())));
    }
    Ok(path.into_os_string().into_vec())
}

/// The authorities that the system trusts, in PEM. Each family of systems has its own place for them.
pub fn trusted_certificates() -> Vec<u8> {
    let places = [
        "/etc/ssl/certs/ca-certificates.crt",
        "/etc/pki/tls/certs/ca-bundle.crt",
        "/etc/ssl/ca-bundle.pem",
        "/etc/ssl/cert.pem",
    ];
    places.into_iter().find_map(|place| fs::read(place).ok()).unwrap_or_default()
}
