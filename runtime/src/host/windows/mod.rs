//! Windows. It offers the same names as `unix`.

mod console;
mod files;
mod names;
mod open_file;
mod process;
mod world;

pub use console::takes_ansi;
pub use files::{RealFiles, disk_space, file_identity, full_name, replace_file};
pub use names::{native_name, os_text, resolved_path, storable_name, system_path};
pub use process::{Process, Program, fork, process_id};
pub use world::RealWorld;

use schannel::cert_store::CertStore;
use std::{fs, io};
use winapi_util::sysinfo::{ComputerNameKind, get_computer_name};

/// Whether a file may answer to its name in any letter case.
pub const IGNORES_CASE: bool = true;

/// The variable that names the user's own folder.
pub const HOME: &[u8] = b"USERPROFILE";

pub fn variable(name: &[u8]) -> Option<Vec<u8>> {
    std::env::var_os(os_text(name)).map(|value| names::bytes(&value))
}

pub fn variables() -> impl Iterator<Item = (Vec<u8>, Vec<u8>)> {
    std::env::vars_os().map(|(name, value)| (names::bytes(&name), names::bytes(&value)))
}

pub fn machine_name() -> Vec<u8> {
    names::bytes(&get_computer_name(ComputerNameKind::PhysicalDnsHostname).unwrap_or_default())
}

pub fn login_name() -> Option<String> {
    std::env::var("USERNAME").ok()
}

/// Users have no numbers here.
pub fn user_name(_: u32) -> Option<String> {
    None
}

pub fn user_id(_: &str) -> Option<u32> {
    None
}

/// A folder that only this user can enter, and that is the same in every run.
pub fn private_folder() -> io::Result<Vec<u8>> {
    let local = std::env::var_os("LOCALAPPDATA").ok_or_else(|| io::Error::other("LOCALAPPDATA is not set"))?;
    let path = std::path::absolute(local)?.join("polyscript");
    fs::create_dir_all(&path).map(|()| resolved_path(&path))
}

/// The authorities that the system trusts, in PEM.
pub fn trusted_certificates() -> Vec<u8> {
    let Ok(store) = CertStore::open_current_user("ROOT") else { return Vec::new() };
    store.certs().filter_map(|certificate| certificate.to_pem().ok()).collect::<String>().into_bytes()
}
