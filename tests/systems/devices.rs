//! The console and a serial port, each played by a pseudo-terminal. Wine makes those a console and a COM port.

use crate::rig::{Rig, accept, ends_with, expect, is_windows, listen, payload, say, shows, succeeds};
use rustix::fs::{Mode, OFlags};
use rustix::pty::OpenptFlags;
use rustix::termios::Winsize;
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// The far end, the device, and its path.
fn pseudo_terminal() -> (File, File, String) {
    let far_end = rustix::pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    rustix::io::fcntl_setfd(&far_end, rustix::io::FdFlags::CLOEXEC).unwrap();
    rustix::pty::grantpt(&far_end).and_then(|()| rustix::pty::unlockpt(&far_end)).unwrap();
    let path = rustix::pty::ptsname(&far_end, []).unwrap().into_string().unwrap();
    let device = rustix::fs::open(&path, OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty()).unwrap();
    (far_end.into(), device.into(), path)
}

#[test]
fn the_console_gives_each_key_at_once_and_its_size() {
    let (rig, (listener, port), (mut user, device, _)) = (Rig::new(), listen(), pseudo_terminal());
    rustix::termios::tcsetwinsize(&device, Winsize { ws_col: 100, ws_row: 30, ws_xpixel: 0, ws_ypixel: 0 }).unwrap();
    let mut command = rig.binary(&["connect", "--timeout=60", &format!("telnet:127.0.0.1:{port}")]);
    let child = command.stdin(device.try_clone().unwrap()).stdout(device).spawn().unwrap();
    drop(command);
    let mut host = accept(&listener);
    say(&mut host, b"\xff\xfd\x1fhello");
    expect(&mut host, b"\xff\xfa\x1f\0\x64\0\x1e\xff\xf0");
    expect(&mut user, "hello");
    let mut screen = user.try_clone().unwrap();
    std::thread::spawn(move || std::io::copy(&mut screen, &mut std::io::sink()));
    say(&mut user, "x\x01\x1b[A");
    assert_eq!(expect(&mut host, "A"), b"x\x01\x1b[A");
    drop(host);
    child.wait_with_output().unwrap();
}

#[test]
fn ctrl_c_ends_a_wait_in_good_order() {
    let rig = Rig::new();
    let script = "open \"notes\" for output as 1\nprint #1, \"kept\"\nprint \"ready\"\nterm::Wait 0, \"never\"";
    let (mut child, _host) = rig.call("tcp", script);
    shows(&mut child, "ready");
    rustix::process::kill_process(rustix::process::Pid::from_child(&child), rustix::process::Signal::INT).unwrap();
    ends_with(child, 130);
    assert_eq!(rig.read("notes"), b"kept");
}

#[test]
fn a_serial_port_takes_a_speed_and_passes_every_byte() {
    let (rig, (mut far_end, device, mut path)) = (Rig::new(), pseudo_terminal());
    if is_windows() {
        let link = Path::new(&std::env::var("WINEPREFIX").unwrap()).join("dosdevices/com99");
        _ = std::fs::remove_file(&link);
        std::os::unix::fs::symlink(std::mem::replace(&mut path, "COM99".into()), link).unwrap();
    }
    let bytes = &payload()[..2000];
    rig.write("data", bytes);
    let script = "print \"ready\"\nterm::Wait 0, \"go\"\nopen \"data\" for binary as 1\nterm::Send input(2000, 1)\n\
                  term::Wait 0, \"bye\"";
    let mut child = rig.start(&["--line", &format!("serial:{path},57600")], script);
    shows(&mut child, "ready");
    if cfg!(target_os = "linux") {
        assert_eq!(rustix::termios::tcgetattr(&device).unwrap().output_speed(), 57600);
    }
    drop(device);
    say(&mut far_end, "go");
    let mut heard = vec![0; bytes.len()];
    far_end.read_exact(&mut heard).unwrap();
    assert!(heard == bytes);
    say(&mut far_end, "bye");
    succeeds(child);
}
