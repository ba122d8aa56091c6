//! The options that change what a line does, and what polyscript says when a script and its line do not fit.

use crate::rig::{Rig, accept, ends_with, expect, listen, pseudo_terminal, say, succeeds};
use rustix::termios::{ControlModes, tcgetattr};
use std::process::{Command, Stdio};

#[test]
fn a_program_has_an_exit_status_and_one_that_is_missing_is_no_line() {
    let rig = Rig::new();
    let status = |line| succeeds(rig.start(&["--line", line], "print term::ProgramStatus(60)"));
    assert_eq!([status("exec:exit 9"), status("exec:kill -TERM $$")], ["9", "143"]);
    assert_eq!(succeeds(rig.start(&["--line", "exec:cat"], "print term::ProgramStatus(0.1)")), "-1");
    assert!(ends_with(rig.start(&["--line", "exec:A=b no-such-program x"], ""), 3).1.contains("no-such-program"));
}

#[test]
fn the_log_has_lines_as_the_screen_showed_them_with_times_and_no_secret() {
    let rig = Rig::new();
    let line = r"exec:read word; printf '\033[1m1%%\r99%%\033[m\nend'";
    let options = ["--line", line, "--log", "log", "--log-times", "--clock", "1994-03-07T21:00"];
    succeeds(rig.start(&options, "term::SendSecret \"hoot\\r\"\nterm::Wait 0, \"end\""));
    let log = String::from_utf8(rig.read("here/log")).unwrap();
    assert!(log.lines().all(|line| line.starts_with("[1994-03-07 21:0")), "{log}");
    assert_eq!(
        log.lines().map(|line| line.split_once("] ").unwrap().1).collect::<Vec<_>>(),
        ["********", "99%", "end"]
    );
}

#[test]
fn a_wait_goes_on_while_a_host_restarts() {
    let (rig, (listener, port)) = (Rig::new(), listen());
    let script = "term::Send \"reboot\"\nterm::Wait 0, \"login:\"\nterm::Send \"ada\"";
    let child = rig.start(&["--reconnect", "--line", &format!("tcp:127.0.0.1:{port}")], script);
    expect(&mut accept(&listener), "reboot");
    let mut host = accept(&listener);
    say(&mut host, "login:");
    expect(&mut host, "ada");
    assert!(ends_with(child, 0).1.contains("the line is back"));
}

#[test]
fn a_port_is_waited_for_and_keeps_its_speed_when_it_is_plugged_back_in() {
    let rig = Rig::new();
    let plug_in = || {
        let (far_end, device, path) = pseudo_terminal();
        _ = std::fs::remove_file(rig.path("here/port"));
        std::os::unix::fs::symlink(path, rig.path("here/port")).unwrap();
        (far_end, device)
    };
    let script = "term::Set \"Baud\", 1200\nterm::WhenIdle 0.1, \"?\"\nterm::Wait 0, \"up\"";
    let mut child = rig.start(&["--reconnect", "--line", "serial:port"], script);
    expect(child.stderr.as_mut().unwrap(), "waiting for it");
    let mut first = plug_in();
    expect(&mut first.0, "?");
    let (mut far_end, device) = plug_in();
    drop(first);
    expect(&mut far_end, "?");
    assert_eq!(tcgetattr(&device).unwrap().output_speed(), 1200);
    say(&mut far_end, "up");
    succeeds(child);
}

#[test]
fn a_speed_on_a_socket_and_a_logon_without_a_call_get_warnings() {
    let rig = Rig::new();
    assert!(ends_with(rig.call("tcp", "term::Set \"Baud\", 300").0, 0).1.contains("no speed"));
    rig.write("here/book.toml", "[[entry]]\nname = \"Owl\"\nnumber = 1");
    assert!(ends_with(rig.start(&["--phonebook", "book.toml"], "term::Wait 5, \"name?\""), 0).1.contains("--dial"));
    assert!(ends_with(rig.start(&["--phonebook", "book.toml", "--dial", "owl"], ""), 3).1.contains("no `line`"));
}

#[test]
fn the_trace_has_places_and_answers_and_an_error_names_plain_matching() {
    let rig = Rig::new();
    let child = rig.start(&["--trace", "--line", r"exec:printf '\033[5nna\033[1mme?'"], "term::Wait 0, \"name?\"");
    let stderr = ends_with(child, 1).1;
    assert!(stderr.contains(r#"script.bas:2: send "\x1b[0n" (the terminal's answer"#), "{stderr}");
    assert!(stderr.contains("`--match plain` would have matched"), "{stderr}");
}

/// The numbers are RFC 2217's.
#[test]
fn a_serial_server_is_told_of_every_setting_and_signal_and_tells_of_the_carrier() {
    let (rig, (listener, port)) = (Rig::new(), listen());
    let script = "term::Wait 0, \"go\"\nprint term::Connected()\nterm::Break\nterm::line::DropDtr 0.01\nterm::Send chr(255) & \"\\r\"";
    let child = rig.start(&["--line", &format!("rfc2217:127.0.0.1:{port},300,7E2,rtscts")], script);
    let mut server = accept(&listener);
    expect(&mut server, b"\xff\xfb\x2c");
    say(&mut server, b"\xff\xfd\x2c\xff\xfa\x2c\x65\0\0\x04\xb0\xff\xf0\xff\xfa\x2c\x6b\0\xff\xf0go");
    let commands: [&[u8]; 9] =
        [&[1, 0, 0, 1, 44], &[2, 7], &[3, 3], &[4, 2], &[5, 3], &[5, 5], &[5, 6], &[5, 9], &[5, 8]];
    commands.into_iter().for_each(|command| _ = expect(&mut server, [b"\xff\xfa\x2c", command, b"\xff\xf0"].concat()));
    assert_eq!(expect(&mut server, "\r"), b"\x7f\r");
    let (stdout, stderr) = ends_with(child, 0);
    assert!(stdout == "go0" && stderr.contains("could not set its port to 300"), "{stdout}{stderr}");
}

/// A pseudo-terminal has no data bits, parity or signals, so strace shows what ser2net asks of the system.
#[test]
#[ignore = "needs the peer programs"]
fn ser2net_sets_the_speed_the_format_a_break_and_dtr() {
    let (rig, (mut far_end, device, path), port) = (Rig::new(), pseudo_terminal(), listen().1);
    let accepter = format!("accepter: telnet(rfc2217),tcp,127.0.0.1,{port}");
    rig.write(
        "ser2net.yaml",
        format!("connection: &port\n  {accepter}\n  connector: serialdev(nouucplock),{path},9600n81,local\n"),
    );
    let mut server = Command::new("strace");
    server.args([
        "-f",
        "-e",
        "trace=ioctl",
        "-o",
        "calls",
        "timeout",
        "100",
        "ser2net",
        "-n",
        "-P",
        "pid",
        "-c",
        "ser2net.yaml",
    ]);
    let mut server = server.current_dir(rig.path("")).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let script = r#"term::Send "one" & chr(255) & "\r"
term::Wait 0, "next"
term::Set "Baud", 1200, "DataBits", 7, "Parity", "Even"
term::Break
term::line::DropDtr 0.1
term::Send "two"
term::Wait 0, "end""#;
    let child = rig.start(&["--reconnect", "--line", &format!("rfc2217:127.0.0.1:{port},57600,8N2,rtscts")], script);
    assert_eq!(expect(&mut far_end, "\r"), b"one\xff\r");
    let modes = tcgetattr(&device).unwrap();
    assert!(
        modes.output_speed() == 57600 && modes.control_modes.contains(ControlModes::CSTOPB | ControlModes::CRTSCTS)
    );
    say(&mut far_end, "next");
    assert_eq!(expect(&mut far_end, "two"), b"two");
    assert_eq!(tcgetattr(&device).unwrap().output_speed(), 1200);
    say(&mut far_end, "end");
    succeeds(child);
    let pid = String::from_utf8(rig.read("pid")).unwrap().trim().parse().ok().and_then(rustix::process::Pid::from_raw);
    rustix::process::kill_process(pid.unwrap(), rustix::process::Signal::TERM).unwrap();
    server.wait().unwrap();
    let calls = String::from_utf8(rig.read("calls")).unwrap();
    for wanted in ["CS7", "PARENB", "TIOCSBRK", "TIOCCBRK", "TIOCM"] {
        assert!(calls.contains(wanted), "{wanted} is not in\n{calls}");
    }
}
