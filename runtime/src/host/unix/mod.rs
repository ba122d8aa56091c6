//! Linux, macOS and the BSDs. Another system offers the same names.

mod files;
mod process;
mod replace;
mod world;

pub use files::{RealFiles, disk_space, full_name};
pub use process::{Process, Program, fork, process_id};
pub use replace::replace_file;
pub use world::RealWorld;

use nix::unistd::User;
use std::ffi::OsStr;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::{fs, io};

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
