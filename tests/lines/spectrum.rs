//! The Spectrum commands whose effect shows only on a serial port or on the user's own terminal.

use crate::rig::{Rig, accept, expect, listen, pseudo_terminal, say, succeeds};
use rustix::termios::{ControlModes, InputModes, tcgetattr};
use std::fs::File;
use std::net::TcpStream;
use std::process::Child;

/// Starts a script at a terminal and on a line. Yields the user's end of the one and the host's end of the other.
fn seat(rig: &Rig, script: &str) -> (Child, File, TcpStream) {
    let ((listener, port), (user, device, _)) = (listen(), pseudo_terminal());
    let mut command = rig.command_for("script.spectrum", &["--line", &format!("tcp:127.0.0.1:{port}")], script);
    let child = command.stdin(device.try_clone().unwrap()).stdout(device).spawn().unwrap();
    (child, user, accept(&listener))
}

#[test]
fn each_kind_of_flow_control_reaches_the_port() {
    let (rig, (mut far_end, device, path)) = (Rig::new(), pseudo_terminal());
    let script = "Set Handshake On; Transmit a; Read Char 0
        Set Handshake Off; Set XonXoff On; Transmit b; Read Char 0
        Set XonXoff Off; Transmit c; Read Char 0";
    let child = rig.command_for("script.spectrum", &["--line", &format!("serial:{path}")], script).spawn().unwrap();
    for (sign, hardware, software) in [("a", true, false), ("b", false, true), ("c", false, false)] {
        expect(&mut far_end, sign);
        let port = tcgetattr(&device).unwrap();
        assert_eq!(port.control_modes.contains(ControlModes::CRTSCTS), hardware);
        assert_eq!(port.input_modes.contains(InputModes::IXON), software);
        say(&mut far_end, ".");
    }
    succeeds(child);
}

#[test]
fn the_bell_rings_only_while_sound_is_on() {
    let rig = Rig::new();
    let script = "Set Sound Off; Display a^Gb; Set Sound On; Display ^Gc; Read Char 0";
    let (child, mut user, mut host) = seat(&rig, script);
    assert!(expect(&mut user, "c").ends_with(b"ab\x07c"));
    say(&mut host, ".");
    succeeds(child);
}

#[test]
fn the_delete_key_sends_what_delete_back_says() {
    let rig = Rig::new();
    let script = "Set DeleteBack On; WaitFor String .; Set DeleteBack Off; WaitFor String !";
    let (child, mut user, mut host) = seat(&rig, script);
    for (prompt, sent, reply) in [("first", "\x08", "."), ("second", "\x7f", "!")] {
        say(&mut host, prompt);
        expect(&mut user, prompt);
        say(&mut user, "\x7f;");
        assert_eq!(expect(&mut host, ";"), [sent, ";"].concat().as_bytes());
        say(&mut host, reply);
    }
    succeeds(child);
}

#[test]
fn a_transfer_shows_its_progress_only_while_xfer_status_is_on() {
    let (rig, (listener, port), (mut user, device, _)) = (Rig::new(), listen(), pseudo_terminal());
    ["here/Quiet", "here/Shown"].into_iter().for_each(|name| rig.write(name, "text"));
    let script = "Set XferStatus Off; Send Quiet Text; Set XferStatus On; Send Shown Text";
    let mut command = rig.command_for("script.spectrum", &["--line", &format!("tcp:127.0.0.1:{port}")], script);
    let (child, _host) = (command.stderr(device).spawn().unwrap(), accept(&listener));
    drop(command);
    assert!(!String::from_utf8_lossy(&expect(&mut user, "Shown")).contains("Quiet"));
    succeeds(child);
}

#[test]
fn escape_reaches_its_handler_from_a_loop_that_never_waits() {
    for body in ["Display \"\"", "INC Turns"] {
        let rig = Rig::new();
        let script = format!("On Escape Goto Out; WaitFor String go; Transmit busy\n# Turn\n{body}; Goto Turn\n# Out");
        let (child, mut user, mut host) = seat(&rig, &script);
        say(&mut host, "ready");
        expect(&mut user, "ready");
        say(&mut host, "go");
        expect(&mut host, "busy");
        say(&mut user, "\x1b");
        succeeds(child);
    }
}
