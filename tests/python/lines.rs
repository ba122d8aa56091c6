//! Translations on real lines.

use super::{python, read, translated};
use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::os::fd::OwnedFd;
use std::process::{Child, Command, Output, Stdio};
use tempfile::TempDir;

fn start(folder: &TempDir, arguments: &[&str]) -> Child {
    let mut command = python();
    command.arg("out.py").args(arguments).current_dir(folder);
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

#[track_caller]
fn screen(child: Child) -> String {
    let Output { status, stdout, stderr } = child.wait_with_output().unwrap();
    assert!(status.success(), "{}", String::from_utf8_lossy(&stderr));
    String::from_utf8(stdout).unwrap()
}

#[test]
#[ignore = "needs Python"]
fn telnet_is_negotiated_and_kept_out_of_the_text() {
    let folder = translated("a.scr", "WAITFOR \"login:\",60\nPUT \"ada\"");
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let child = start(&folder, &["--line", &format!("telnet:{}", server.local_addr().unwrap())]);
    let (mut host, mut heard) = (server.accept().unwrap().0, Vec::new());
    // RFC 854: WILL ECHO is agreed to, DO LINEMODE is refused, and a bare return is followed by a zero.
    b"log\xff\xfb\x01\xff\xfd\x22in:".chunks(1).for_each(|byte| host.write_all(byte).unwrap());
    host.read_to_end(&mut heard).unwrap();
    assert_eq!(heard, b"\xff\xfd\x01\xff\xfc\x22ada\r\0");
    assert_eq!(screen(child), "login:");
}

#[test]
#[ignore = "needs Python"]
fn what_a_caller_leaves_unread_does_not_reach_the_next() {
    let session = "repeat\nuntil term::Connected()\nterm::Send \"Name?\"\nterm::Send term::ReadLine()\nterm::Hangup\n";
    let folder = translated("a.bas", &format!("import term.bas\nprint \"ready\\n\"\n{session}{session}"));
    let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let mut child = start(&folder, &["--line", &format!("listen:{address}")]);
    child.stdout.as_mut().unwrap().read_exact(&mut [0; 5]).unwrap();
    for (typed, shown) in [("ada\rs3cret\r", "Name?ada"), ("eve\r", "Name?eve")] {
        let (mut caller, mut heard) = (std::net::TcpStream::connect(address).unwrap(), String::new());
        caller.write_all(typed.as_bytes()).unwrap();
        caller.read_to_string(&mut heard).unwrap();
        assert_eq!(heard, shown);
    }
    screen(child);
}

#[test]
#[ignore = "needs Python"]
fn the_modem_dials_what_the_phone_book_lists() {
    let folder = translated("a.scr", "DIAL \"1\"\nWAITFOR \"Name:\",60\nPUT \"^!\"");
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let book = format!(
        "[[entry]]\nnumber = \"555-0142\" # Night Owl\nuser = 'Ada'\nline = \"tcp:{}\"\n",
        server.local_addr().unwrap()
    );
    std::fs::write(folder.path().join("book.toml"), book).unwrap();
    let child = start(&folder, &["--line", "modem", "--phonebook", "book.toml"]);
    let (mut host, mut heard) = (server.accept().unwrap().0, String::new());
    host.write_all(b"Name:").unwrap();
    host.read_to_string(&mut heard).unwrap();
    assert_eq!(heard, "Ada\r");
    assert!(screen(child).contains("CONNECT"));
}

#[test]
#[ignore = "needs Python and pexpect"]
fn a_program_is_a_line_and_has_a_status() {
    let script = "import term.bas\nterm::Set \"ShowIncoming\", 0\nterm::Expect 60, \"up ([0-9]+) days\"\n\
        print term::Group(1), \" \", term::ProgramStatus(60), \" \", command()";
    let folder = translated("a.bas", script);
    let child = start(&folder, &["--line", "exec:echo up 12 days; exit 3", "-v", "x"]);
    assert_eq!(screen(child), "12 3 -v x");
}

#[test]
#[ignore = "needs Python and pyserial"]
fn a_serial_port_is_a_line() {
    use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
    let far_end = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    grantpt(&far_end).and_then(|()| unlockpt(&far_end)).unwrap();
    let port = ptsname(&far_end, Vec::new()).unwrap().into_string().unwrap();
    // Reading the far end fails while nobody has the port open.
    let _held = rustix::fs::open(&port, rustix::fs::OFlags::NOCTTY, rustix::fs::Mode::empty()).unwrap();
    let folder = translated("a.scr", "PUT \"AT\"\nWAITFOR \"OK\",60\nPRINT FOUND");
    let child = start(&folder, &["--line", &format!("serial:{port},2400,8N1")]);
    let (mut far_end, mut heard) = (std::fs::File::from(far_end), [0; 3]);
    far_end.read_exact(&mut heard).unwrap();
    far_end.write_all(b"OK").unwrap();
    assert_eq!((&heard, &*screen(child)), (b"AT\r", "OK1\n"));
}

#[test]
#[ignore = "needs Python, pexpect, lrzsz and G-Kermit"]
fn files_go_both_ways_and_replace_nothing() {
    let peers = [
        ("Z", "sz -bq", "rz -bq"),
        ("B", "sz -bq --ymodem", "rz -bq --ymodem"),
        ("K", "gkermit -XqiP -s", "gkermit -Xqi -r"),
    ];
    for (letter, sender, receiver) in peers {
        let script = format!(
            "SET zAutoDownload,off\nWAITFOR \"ready\",60\nRECEIVE \"{letter}\"\ngot = SUCCESS\n\
             WAITFOR \"ready\",60\nSEND \"{letter}\",\"mail.qwk\"\nPRINT \"<\",got,SUCCESS,\">\""
        );
        let (folder, theirs) = (translated("a.scr", &script), "theirs\r\n\0\x11".repeat(3000));
        ["out", "in"].iter().for_each(|name| std::fs::create_dir(folder.path().join(name)).unwrap());
        std::fs::write(folder.path().join("mail.qwk"), "mine").unwrap();
        std::fs::write(folder.path().join("out/mail.qwk"), &theirs).unwrap();
        // On a terminal, rz flushes its own last answer away as it ends. The pipes keep it from that.
        let line = format!(
            "exec:stty raw -echo; printf ready; cd out; {sender} mail.qwk 2>/dev/null; sleep 1; printf ready; \
             cd ../in; cat | {receiver} 2>/dev/null | cat"
        );
        assert!(screen(start(&folder, &["--line", &line])).contains("<11>"), "{letter}");
        assert_eq!(
            [read(&folder, "mail.qwk"), read(&folder, "mail.qwk.1"), read(&folder, "in/mail.qwk")],
            ["mine", &theirs, "mine"]
        );
    }
}

/// Runs a shell command at the host's end of a socket, in the folder `host`.
fn host_runs(folder: &TempDir, host: &TcpStream, command: &str) {
    let [input, output] = [(); 2].map(|()| OwnedFd::from(host.try_clone().unwrap()));
    let mut shell = Command::new("sh");
    shell.args(["-c", command]).current_dir(folder.path().join("host")).stderr(Stdio::null());
    assert!(shell.stdin(input).stdout(output).status().unwrap().success(), "{command}");
}

fn call(folder: &TempDir) -> (Child, TcpStream) {
    std::fs::create_dir(folder.path().join("host")).unwrap();
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let child = start(folder, &["--line", &format!("tcp:{}", server.local_addr().unwrap())]);
    (child, server.accept().unwrap().0)
}

#[test]
#[ignore = "needs Python and lrzsz"]
fn a_download_starts_by_itself_during_a_wait_or_a_sleep() {
    for script in ["WAITFOR \"Done\",60\nPUT FOUND", "DELAY 10\nWAITFOR \"Done\",60\nPUT FOUND"] {
        let (folder, theirs) = (translated("a.scr", script), "mail\r\n\0\x18".repeat(20_000));
        let (child, mut host) = call(&folder);
        ["a.qwk", "b.qwk"].iter().for_each(|it| std::fs::write(folder.path().join("host").join(it), &theirs).unwrap());
        host_runs(&folder, &host, "sz -bq a.qwk b.qwk && printf Done");
        let mut heard = Vec::new();
        host.read_to_end(&mut heard).unwrap();
        assert!(heard.ends_with(b"1\r") && screen(child).ends_with("Done"), "{heard:?}");
        assert!(read(&folder, "a.qwk") == theirs && read(&folder, "b.qwk") == theirs);
    }
}

#[test]
#[ignore = "needs Python and lrzsz"]
fn xmodem_goes_both_ways_under_the_names_that_the_script_gives() {
    let folder =
        translated("a.scr", "RECEIVE \"X\",\"GOT\"\nok = SUCCESS\nPUT \"next\"\nSEND \"X\",\"GOT\"\nPRINT ok,SUCCESS");
    let ((child, mut host), blocks) = (call(&folder), "0123456789abcdef".repeat(80));
    std::fs::write(folder.path().join("host/theirs"), &blocks).unwrap();
    host_runs(&folder, &host, "sz -bq --xmodem theirs");
    let mut heard = Vec::new();
    while !heard.ends_with(b"next\r") {
        heard.push(0);
        host.read_exact(heard.last_chunk_mut::<1>().unwrap()).unwrap();
    }
    host_runs(&folder, &host, "rz -bq --xmodem -c back");
    assert!(screen(child).ends_with("11\n"));
    assert_eq!([read(&folder, "GOT"), read(&folder, "host/back")], [&*blocks; 2]);
}

#[test]
#[ignore = "needs Python"]
fn the_modem_answers_a_caller() {
    let script =
        "PUT \"ATE0\"\nWAITFOR \"OK\",60\nWAITFOR \"RING\",60\nPUT \"ATA\"\nWAITFOR \"CONNECT\",60\nPUT \"Welcome\"";
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let folder = translated("a.scr", script);
    let mut child = start(&folder, &["--answer", &format!("listen:{port}")]);
    // Nothing is shown until the port is open.
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    let caller = TcpStream::connect(("127.0.0.1", port)).unwrap();
    assert_eq!(std::io::read_to_string(caller).unwrap(), "Welcome\r");
    assert!(screen(child).contains("RING"));
}

#[test]
#[ignore = "needs Python"]
fn a_transfer_says_which_program_is_missing() {
    let interpreter = python().args(["-c", "import sys; print(end=sys.executable)"]).output().unwrap().stdout;
    let transfers = [
        ("RECEIVE \"Z\"\nPRINT SUCCESS", "`rz`: install lrzsz"),
        ("SEND \"Z\",\"a.scr\"\nPRINT SUCCESS", "`sz`: install lrzsz"),
        ("RECEIVE \"K\"\nPRINT SUCCESS", "`gkermit`: install gkermit"),
        ("WAITFOR \"never\",60\nPRINT FOUND", "`rz`: install lrzsz"),
    ];
    for (script, missing) in transfers {
        let (folder, server) = (translated("a.scr", script), TcpListener::bind("127.0.0.1:0").unwrap());
        let mut command = Command::new(std::str::from_utf8(&interpreter).unwrap());
        command.args(["out.py", "--line", &format!("tcp:{}", server.local_addr().unwrap())]);
        command.current_dir(&folder).env("PATH", folder.path()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let child = command.spawn().unwrap();
        // What `sz` begins with.
        _ = server.accept().unwrap().0.write_all(b"**\x18B00000000000000\r\x8a\x11");
        let done = child.wait_with_output().unwrap();
        assert!(done.stdout.ends_with(b"0\n") && String::from_utf8_lossy(&done.stderr).contains(missing), "{done:?}");
    }
}
