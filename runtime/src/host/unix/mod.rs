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
