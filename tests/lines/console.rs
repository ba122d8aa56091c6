//! The user's side: a terminal for the keyboard and screen, signals, and a stdout that goes away.

use crate::rig::{Rig, accept, ends_with, expect, listen, pseudo_terminal, say, succeeds};
use rustix::process::{Pid, Signal, kill_process};
use rustix::termios::{LocalModes, tcgetattr};
use std::fs::File;
use std::net::TcpStream;
use std::process::Child;

struct Seat {
    child: Child,
    /// What the user types into and reads from.
    user: File,
    device: File,
    host: TcpStream,
}

impl Seat {
    /// Returns once the script is waiting with the terminal in raw mode. It goes on when the host says `go`.
    fn take(rig: &Rig, options: &[&str], script: &str) -> Seat {
        let ((listener, port), (mut user, device, _)) = (listen(), pseudo_terminal());
        let line = format!("tcp:127.0.0.1:{port}");
        let mut command =
            rig.command(&[&["--line", &line], options].concat(), &format!("term::Wait 0, \"go\"\n{script}"));
        let child = command.stdin(device.try_clone().unwrap()).stdout(device.try_clone().unwrap()).spawn().unwrap();
        let mut host = accept(&listener);
        say(&mut host, "hello");
        expect(&mut user, "hello");
        assert!(!takes_lines(&device));
        Seat { child, user, device, host }
    }

    fn leaves_with(self, status: i32) {
        ends_with(self.child, status);
        assert!(takes_lines(&self.device), "the terminal was not restored");
    }
}

fn takes_lines(device: &File) -> bool {
    tcgetattr(device).unwrap().local_modes.contains(LocalModes::ICANON | LocalModes::ECHO | LocalModes::ISIG)
}

#[test]
fn keys_go_to_the_host_until_the_script_asks_for_them() {
    let rig = Rig::new();
    let mut seat = Seat::take(&rig, &[], "term::Print \"Name?\"\nterm::Send \"<\" & term::Ask() & \">\"");
    say(&mut seat.user, "x\r");
    assert_eq!(expect(&mut seat.host, "\r"), b"x\r");
    say(&mut seat.host, "go");
    expect(&mut seat.user, "Name?");
    say(&mut seat.user, "Adé\x7fa\r");
    assert_eq!(expect(&mut seat.host, ">"), b"<Ada>");
    seat.leaves_with(0);
}

#[test]
fn under_interact_every_key_but_one_goes_to_the_host() {
    let rig = Rig::new();
    let mut seat = Seat::take(&rig, &["--interact"], "");
    say(&mut seat.host, "go");
    expect(&mut seat.user, "Ctrl-] leaves");
    say(&mut seat.host, "menu");
    expect(&mut seat.user, "menu");
    say(&mut seat.user, "a\x03\x1a\x1d");
    expect(&mut seat.host, "a\x03\x1a");
    seat.leaves_with(0);
}

#[test]
fn the_terminal_is_restored_after_an_error() {
    let rig = Rig::new();
    let mut seat = Seat::take(&rig, &[], "error 7");
    say(&mut seat.host, "go");
    seat.leaves_with(7);
}

#[test]
fn a_signal_restores_the_terminal_and_keeps_the_capture() {
    for (signal, busy) in [(Signal::INT, "term::Wait 0, \"never\""), (Signal::TERM, "while 1\nwend")] {
        let rig = Rig::new();
        let script = format!(
            "term::capture::OpenCapture \"log\", 0\nterm::capture::Record \"kept\"\nterm::Send \"busy\"\n{busy}"
        );
        let mut seat = Seat::take(&rig, &[], &script);
        say(&mut seat.host, "go");
        expect(&mut seat.host, "busy");
        kill_process(Pid::from_child(&seat.child), signal).unwrap();
        seat.leaves_with(128 + signal.as_raw());
        assert_eq!(rig.read("here/log"), b"kept");
    }
}

/// The system sends SIGXFSZ with the write's error, and that signal ends a process which has not asked for it.
#[test]
#[cfg(target_os = "linux")]
fn passing_the_limit_on_a_files_size_restores_the_terminal() {
    use rustix::process::{Resource, Rlimit, prlimit};
    let rig = Rig::new();
    let script =
        "on error goto full\nopen \"big\" for output as 1\nprint #1, space(200000)\nclose 1\nstop\nfull:\nerror 7";
    let mut seat = Seat::take(&rig, &[], script);
    let limit = Rlimit { current: Some(1024), maximum: Some(1024) };
    prlimit(Some(Pid::from_child(&seat.child)), Resource::Fsize, limit).unwrap();
    say(&mut seat.host, "go");
    seat.leaves_with(7);
    assert_eq!(rig.read("here/big").len(), 1024);
}

#[test]
fn a_closed_stdout_ends_the_run_quietly() {
    let rig = Rig::new();
    let mut child = rig.start(&[], "while 1\nprint \"again\\n\"\nwend");
    expect(&mut child.stdout.take().unwrap(), "again");
    assert_eq!(ends_with(child, 141).1, "");
}

#[test]
fn a_set_clock_jumps_over_sleeps() {
    let rig = Rig::new();
    let script = "term::SleepUntil \"03:00\"\nprint term::clock::Now(\"%F %H:%M\")";
    assert_eq!(succeeds(rig.start(&["--clock", "1994-03-07T21:05:09"], script)), "1994-03-08 03:00");
}

#[test]
fn escape_gives_up_a_list_that_would_be_dialled_for_ever() {
    let (rig, (mut user, device, _)) = (Rig::new(), pseudo_terminal());
    rig.write("here/book.toml", "[[entry]]\nnumber = \"1\"");
    let (mut modem, _port, path) = pseudo_terminal();
    let options = ["--line", &format!("serial:{path}"), "--phonebook", "book.toml"];
    let child = rig.command_for("dial.tws", &options, "DIAL \"1\"\nPRINT \"gave up\"").stdin(device).spawn().unwrap();
    expect(&mut modem, "ATDT1\r");
    say(&mut user, "\x1b");
    assert!(succeeds(child).ends_with("gave up\n"));
}

#[test]
fn a_key_cancels_a_transfer_while_keys_are_kept_for_the_script() {
    for key in ["\x1b", "\x18"] {
        let (rig, (listener, port), (mut user, device, _)) = (Rig::new(), listen(), pseudo_terminal());
        let script = "INPUTCH a\nRECEIVE \"x\",\"f\"\nok = SUCCESS\nINPUTCH b\nPRINT \"<\",ok,SUCCESS,\">\"\n";
        let options = ["--dialect", "tmscript", "--line", &format!("tcp:127.0.0.1:{port}")];
        let child = rig.command_for("a.scr", &options, script).stdin(device).spawn().unwrap();
        let mut host = accept(&listener);
        expect(&mut host, "C");
        say(&mut user, key);
        expect(&mut host, [0x18; 10]);
        assert!(succeeds(child).contains("<00>"));
    }
}
