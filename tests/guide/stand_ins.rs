//! What takes the place of the reader's own equipment.

use rustix::fs::{Mode, OFlags};
use rustix::pty::OpenptFlags;
use std::fs::File;
use std::net::{Shutdown, TcpStream};
use std::os::fd::OwnedFd;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

/// A pseudo-terminal whose far end is the device that a page has started on a port.
pub struct SerialCable {
    pub path: String,
    socket: TcpStream,
    /// The far end can be read only while this end is open.
    _near_end: OwnedFd,
}

impl SerialCable {
    pub fn to(port: u16) -> SerialCable {
        let far_end = rustix::pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
        rustix::io::fcntl_setfd(&far_end, rustix::io::FdFlags::CLOEXEC).unwrap();
        rustix::pty::grantpt(&far_end).and_then(|()| rustix::pty::unlockpt(&far_end)).unwrap();
        let path = rustix::pty::ptsname(&far_end, []).unwrap().into_string().unwrap();
        let near_end = rustix::fs::open(&path, OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty()).unwrap();
        let (far_end, socket) = (File::from(far_end), TcpStream::connect(("127.0.0.1", port)).unwrap());
        let ends = || (far_end.try_clone().unwrap(), socket.try_clone().unwrap());
        let ((mut from_script, mut to_device), (mut to_script, mut from_device)) = (ends(), ends());
        std::thread::spawn(move || std::io::copy(&mut from_script, &mut to_device));
        std::thread::spawn(move || std::io::copy(&mut from_device, &mut to_script));
        SerialCable { path, socket, _near_end: near_end }
    }
}

impl Drop for SerialCable {
    fn drop(&mut self) {
        _ = self.socket.shutdown(Shutdown::Both);
    }
}

/// Puts an `ssh` in the folder that is OpenSSH's own, set up to reach a private `sshd` through a pipe, whatever the
/// host's name. Neither uses the network, or any key or setting of the user's.
pub fn install_ssh(folder: &Path) {
    for key in ["host_key", "user_key"] {
        let made =
            Command::new("ssh-keygen").args(["-q", "-t", "ed25519", "-N", "", "-f"]).arg(folder.join(key)).status();
        assert!(made.expect("OpenSSH is installed").success());
    }
    let at = folder.display();
    let server = format!(
        "HostKey {at}/host_key\nAuthorizedKeysFile {at}/user_key.pub\nStrictModes no\nPermitUserRC no\n\
         SetEnv HOME={at}\nForceCommand sh\n"
    );
    let client = format!(
        "ProxyCommand /usr/sbin/sshd -i -f {at}/sshd_config\nIdentityFile {at}/user_key\nIdentityAgent none\n\
         UserKnownHostsFile {at}/known_hosts\nStrictHostKeyChecking accept-new\nBatchMode yes\nLogLevel ERROR\n"
    );
    let program = format!("#!/bin/sh\nexec /usr/bin/ssh -F {at}/ssh_config \"$@\"\n");
    for (name, text) in [("sshd_config", server), ("ssh_config", client), ("ssh", program)] {
        std::fs::write(folder.join(name), text).unwrap();
    }
    std::fs::set_permissions(folder.join("ssh"), std::fs::Permissions::from_mode(0o755)).unwrap();
}
