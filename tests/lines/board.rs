//! Telemate's scripts as a bulletin board, and with the programs that served as its other protocols.

use crate::rig::{Rig, accept, expect, listen, say, succeeds};
use std::io::Read;
use std::net::TcpStream;
use std::process::Child;

/// The script prints `ready` when it wants its first caller.
fn start(rig: &Rig, options: &[&str], script: &str) -> (Child, u16) {
    let port = listen().1;
    let line = format!("listen:{port}");
    let mut child = rig.command_for("board.scr", &[&["--line", &line], options].concat(), script).spawn().unwrap();
    expect(child.stdout.as_mut().unwrap(), "ready");
    (child, port)
}

fn call(port: u16) -> TcpStream {
    TcpStream::connect(("127.0.0.1", port)).unwrap()
}

fn all_of(mut caller: TcpStream) -> String {
    let mut heard = String::new();
    caller.read_to_string(&mut heard).unwrap();
    heard
}

#[test]
fn a_script_for_a_modem_gets_its_answers_and_callers_get_none_of_its_commands() {
    let script = r#"
        PUT "^M",
        PUT "ATZ^M"
        PUT "^("
        PRINT "ready"
        WHILE calls < 2
          calls = calls + 1
          PUT "ATQ0E0X4"
          WAITFOR "OK"
          PUT "^)"
          WHILE NOT CONNECTED
          ENDWHILE
          DELAY 1
          CLEAR COM
          WAITFOR "CONNECT 1200","CONNECT 2400"
          PUT "ATTENTION ",FOUND
          PUT "+++",
          WAITFOR "OK"
          PUT "ATH0"
          WAITFOR "OK"
        ENDWHILE
    "#;
    let (child, port) = start(&Rig::new(), &[], script);
    assert_eq!([all_of(call(port)), all_of(call(port))], ["ATTENTION 2\r"; 2]);
    succeeds(child);
}

#[test]
fn a_script_that_waits_for_a_ring_answers_it() {
    let script = "PRINT \"ready\"\nWAITFOR \"RING\"\nPUT \"ATA\"\nWAITFOR \"CONNECT\"\nPUT \"Hello\"\n";
    let (child, port) = start(&Rig::new(), &[], script);
    assert_eq!(all_of(call(port)), "Hello\r");
    succeeds(child);
}

#[test]
fn a_second_caller_is_told_that_the_line_is_busy() {
    let (child, port) =
        start(&Rig::new(), &["--busy=Try later"], "PRINT \"ready\"\nPUT \"Name?\"\nGET name\nPUT name\n");
    let mut first = call(port);
    expect(&mut first, "Name?\r");
    assert_eq!(all_of(call(port)), "Try later\r\n");
    say(&mut first, "Ada\r");
    assert_eq!(all_of(first), "Ada\r");
    succeeds(child);
}

#[test]
fn an_external_protocol_has_the_line_and_the_files() {
    let (rig, (listener, port)) = (Rig::new(), listen());
    rig.write("here/A B;.TXT", "up");
    rig.write(
        "table.toml",
        "[[protocol]]\nkey = 'h'\nsend = 'cat \"$@\"'\nreceive = 'printf go; head -c 4 > \"$1\"'\n",
    );
    let (line, table) = (format!("tcp:127.0.0.1:{port}"), rig.path("table.toml"));
    let script = "SEND \"H\",\"*.TXT\"\nRECEIVE \"H\",\"GOT\"\nPUT SUCCESS\n";
    let child = rig.command_for("x.scr", &["--line", &line, "--protocols", table.to_str().unwrap()], script).spawn();
    let mut host = accept(&listener);
    assert_eq!(expect(&mut host, "go"), b"upgo");
    say(&mut host, "down");
    assert_eq!(all_of(host), "1\r");
    succeeds(child.unwrap());
    assert_eq!(rig.read("here/GOT"), b"down");
}

#[test]
fn a_folder_inside_the_root_is_where_dos_starts() {
    let rig = Rig::new();
    let child = rig.command_for("x.scr", &["--root", ".."], "DOS \"CD\"\nCREATE \"MADE\"\n").spawn().unwrap();
    assert_eq!((succeeds(child).as_str(), rig.read("here/MADE").len()), ("C:\\HERE\n", 0));
}
