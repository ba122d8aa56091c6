//! Sockets, the modem, transfers and programs.

use crate::rig::{Rig, accept, ends_with, expect, listen, own_name, payload, say, shows, succeeds};
use std::net::TcpStream;

#[test]
fn a_script_logs_on_over_tcp() {
    let (rig, (listener, port)) = (Rig::new(), listen());
    rig.write("LOGON.SCR", "WAITFOR \"name?\",60\nPUT \"Ada\"\nWAITFOR \"Welcome\",60\nIF FOUND\nPUT \"bye\"\nENDIF");
    let line = format!("tcp:127.0.0.1:{port}");
    let child = rig.binary(&["run", "--dialect", "tmscript", "--line", &line, "LOGON.SCR"]).spawn().unwrap();
    let mut host = accept(&listener);
    say(&mut host, "Your name?");
    assert_eq!(expect(&mut host, "\r"), b"Ada\r");
    say(&mut host, "Welcome");
    assert_eq!(std::io::read_to_string(host).unwrap(), "bye\r");
    assert!(succeeds(child).contains("Your name?"));
}

#[test]
fn telnet_tells_the_size_and_notices_the_end() {
    let rig = Rig::new();
    let (child, mut host) = rig.call("telnet", "print term::Wait(60, \"never\"), term::Connected()");
    say(&mut host, b"\xff\xfd\x1f");
    expect(&mut host, b"\xff\xfa\x1f\0\x50\0\x18\xff\xf0");
    drop(host);
    assert_eq!(succeeds(child), "00");
}

#[test]
fn a_host_that_refuses_is_status_3() {
    let (rig, line) = (Rig::new(), format!("tcp:127.0.0.1:{}", listen().1));
    assert!(ends_with(rig.start(&["--line", &line], ""), 3).1.contains("cannot connect"));
}

#[test]
fn the_modem_dials_from_the_phone_book() {
    let (rig, (listener, port)) = (Rig::new(), listen());
    rig.write("book.toml", format!("[[entry]]\nname = \"Owl\"\nnumber = \"5550100\"\nline = \"tcp:127.0.0.1:{port}\""));
    let script = "term::Send \"ATDT5550100\\r\"\nterm::Wait 0, \"CONNECT\"\nterm::Wait 0, \"?\"\nterm::Send \"Ada\\r\"";
    let child = rig.start(&["--line", "modem", "--phonebook", "book.toml"], script);
    let mut host = accept(&listener);
    say(&mut host, "name?");
    assert_eq!(expect(&mut host, "\r"), b"Ada\r");
    succeeds(child);
}

#[test]
fn a_caller_is_answered() {
    let (rig, port) = (Rig::new(), listen().1);
    let script = "print \"ready\"\nterm::Wait 0, \"hello\"\nterm::Send \"welcome\"";
    let mut child = rig.start(&["--line", &format!("listen:{port}")], script);
    shows(&mut child, "ready");
    let mut caller = TcpStream::connect(("127.0.0.1", port)).unwrap();
    say(&mut caller, "hello");
    expect(&mut caller, "welcome");
    succeeds(child);
}

#[test]
fn a_file_goes_from_one_run_to_another() {
    for protocol in ["Zmodem", "YmodemBatch", "Kermit"] {
        let (sender, receiver, port) = (Rig::new(), Rig::new(), listen().1);
        sender.write("a.bin", payload());
        let script = format!("print \"ready\"\nterm::Wait 0, \"go\"\nprint term::Upload(\"{protocol}\", \"a.bin\")");
        let mut sending = sender.start(&["--line", &format!("listen:{port}")], &script);
        shows(&mut sending, "ready");
        let script = format!("term::Send \"go\"\nprint term::Download(\"{protocol}\")");
        let receiving = receiver.start(&["--line", &format!("tcp:127.0.0.1:{port}")], &script);
        assert!(succeeds(receiving).ends_with("-1") && succeeds(sending).ends_with("-1"), "{protocol}");
        assert!(receiver.read("a.bin") == payload(), "{protocol}");
    }
}

#[cfg(unix)]
#[test]
#[ignore = "needs the peer programs"]
fn zmodem_downloads_from_lrzsz_and_tames_the_names() {
    use std::os::fd::OwnedFd;
    let (rig, there) = (Rig::new(), Rig::new());
    let names = ["a.bin", "nul.txt", "what?"];
    names.iter().for_each(|name| there.write(name, payload()));
    let (child, socket) = rig.call("tcp", "print term::Download(\"Zmodem\")");
    let mut sender = std::process::Command::new("sz");
    sender.args(["-q", "-b"]).args(names).current_dir(there.path(""));
    sender.stdin(OwnedFd::from(socket.try_clone().unwrap())).stdout(OwnedFd::from(socket));
    assert!(sender.status().unwrap().success() && succeeds(child).ends_with("-1"));
    for name in if crate::rig::is_windows() { ["a.bin", "_nul.txt", "what_"] } else { names } {
        assert!(rig.read(name) == payload(), "{name}");
    }
}

#[test]
fn a_program_on_the_line_has_a_terminal_and_a_status() {
    let rig = Rig::new();
    rig.write(
        "the peer.bas",
        "import term.bas\nprint \"Name?\"\na = term::Ask()\nprint \"[\", ucase(a), \"]\"\nterm::Exit 7",
    );
    let script = "term::Wait 0, \"Name?\"\nterm::Send \"ada\\r\"\nfound = term::Wait(0, \"[ADA]\")\n\
                  status = term::ProgramStatus(60)\nterm::Wait 60, \"never\"\nprint found, \" \", status";
    let line = format!("exec:{} \"the peer.bas\"", own_name());
    let shown = succeeds(rig.start(&["--line", &line, "--match", "plain"], script));
    assert!(shown.ends_with("1 7"), "{shown}");
}

#[test]
fn an_external_protocol_gets_the_line_and_the_files() {
    let (rig, (listener, port)) = (Rig::new(), listen());
    rig.write("A&B.TXT", "sent");
    rig.write("send.bas", "open command() for input as 1\nline input #1, a\nline input b\nprint a, chomp(b), \".\"");
    rig.write("p.toml", format!("[[protocol]]\nkey = 'H'\nname = 'Own'\nsend = '{} send.bas \"$@\"'", own_name()));
    rig.write("a.scr", "SEND \"H\",\"A&B.TXT\"");
    let line = format!("--line=tcp:127.0.0.1:{port}");
    let options = ["run", "--dialect=tmscript", "--timeout=60", "--allow-exec", "--protocols=p.toml", &line, "a.scr"];
    let child = rig.binary(&options).spawn().unwrap();
    let mut host = accept(&listener);
    // What comes before the program has started is dropped, so the host repeats itself.
    let mut repeating = host.try_clone().unwrap();
    std::thread::spawn(move || {
        while std::io::Write::write_all(&mut repeating, b"!\n").is_ok() {
            std::thread::sleep(std::time::Duration::from_millis(100));
        }
    });
    assert!(expect(&mut host, ".").starts_with(b"sent"));
    succeeds(child);
}
