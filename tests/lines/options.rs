//! The options that change what a line does, and what polyscript says when a script and its line do not fit.

use crate::rig::{Rig, accept, ends_with, expect, listen, pseudo_terminal, say, succeeds};
use rustix::termios::{ControlModes, tcgetattr};
use std::process::{Child, Command, Stdio};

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

/// Debian's ser2net, which ends when this is dropped.
struct SerialServer(Child);

impl SerialServer {
    /// Yields the start of an `rfc2217` line to it too.
    fn start(rig: &Rig, connector: &str) -> (SerialServer, String) {
        let port = listen().1;
        let accepter = format!("telnet(rfc2217),tcp,127.0.0.1,{port}");
        rig.write("ser2net.yaml", format!("connection: &port\n  accepter: {accepter}\n  connector: {connector}\n"));
        let mut server = Command::new("/usr/sbin/ser2net");
        server.args(["-n", "-c"]).arg(rig.path("ser2net.yaml")).stdout(Stdio::null()).stderr(Stdio::null());
        (SerialServer(server.spawn().unwrap()), format!("rfc2217:127.0.0.1:{port}"))
    }
}

impl Drop for SerialServer {
    fn drop(&mut self) {
        _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[test]
#[ignore = "needs the peer programs"]
fn ser2net_sets_its_ports_speed_and_alters_no_byte() {
    let (rig, (mut far_end, device, path)) = (Rig::new(), pseudo_terminal());
    let (_server, line) = SerialServer::start(&rig, &format!("serialdev(nouucplock),{path},9600n81,local"));
    let script = r#"term::Send "one" & chr(255) & "\r"
term::Wait 0, "\r" & chr(0) & chr(255)
term::Set "Baud", 1200
term::Send "two"
term::Wait 0, "end""#;
    let child = rig.start(&["--reconnect", "--line", &format!("{line},57600,8N2,rtscts")], script);
    assert_eq!(expect(&mut far_end, "\r"), b"one\xff\r");
    let modes = tcgetattr(&device).unwrap();
    assert_eq!(modes.output_speed(), 57600);
    assert!(modes.control_modes.contains(ControlModes::CSTOPB | ControlModes::CRTSCTS));
    say(&mut far_end, b"\r\0\xff");
    assert_eq!(expect(&mut far_end, "two"), b"two");
    assert_eq!(tcgetattr(&device).unwrap().output_speed(), 1200);
    say(&mut far_end, "end");
    succeeds(child);
}

/// A pseudo-terminal has no parity and no signals. So ser2net is given a remote port, to which it passes on whatever it
/// has understood.
#[test]
#[ignore = "needs the peer programs"]
fn ser2net_understands_a_format_a_break_and_dtr() {
    let (rig, (listener, port)) = (Rig::new(), listen());
    let (_server, line) = SerialServer::start(&rig, &format!("telnet(rfc2217),tcp,127.0.0.1,{port}"));
    let script = "term::Break\nterm::line::DropDtr 0.1\nterm::Wait 0, \"end\"";
    let child = rig.start(&["--reconnect", "--line", &format!("{line},300,7E1")], script);
    let mut remote = accept(&listener);
    say(&mut remote, b"\xff\xfd\x2c");
    let mut wanted: Vec<&[u8]> = vec![&[1, 0, 0, 1, 44], &[2, 7], &[3, 3], &[5, 5], &[5, 6], &[5, 9], &[5, 8]];
    while !wanted.is_empty() {
        expect(&mut remote, b"\xff\xfa\x2c");
        let command = expect(&mut remote, b"\xff\xf0");
        say(&mut remote, [&[0xff, 0xfa, 0x2c, command[0] + 100], &command[1..]].concat());
        wanted.retain(|wanted| !command.starts_with(wanted));
    }
    say(&mut remote, "end");
    succeeds(child);
}
