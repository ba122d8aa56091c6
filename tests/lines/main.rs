//! Each kind of line, for real. The tests in `peers` need Debian's packages, and run with `--ignored`.

mod board;
mod connect;
mod console;
mod full_screen;
mod graphics;
mod options;
mod peers;
mod rig;
mod spectrum;
mod telnet;
mod transfers;

use rig::{
    Rig, accept, ends_with, expect, interrupt, listen, pseudo_terminal, say, start_board, start_listening, succeeds,
};
use std::io::Read;
use std::net::TcpStream;

#[test]
fn a_long_send_to_a_host_that_echoes_does_not_deadlock() {
    let rig = Rig::new();
    let script =
        "term::Set \"ShowIncoming\", 0\nterm::Send string(30000000, \"x\") & \"end\"\nprint term::Wait(0, \"end\")";
    let (child, host) = rig.call("tcp", script);
    std::io::copy(&mut &host, &mut &host).unwrap();
    assert_eq!(succeeds(child), "1");
}

#[test]
fn a_wait_times_out_under_a_flood() {
    let rig = Rig::new();
    let (child, mut host) = rig.call("tcp", "term::Set \"ShowIncoming\", 0\nprint term::Wait(0.2, \"never\")");
    std::io::copy(&mut std::io::repeat(b'n'), &mut host).unwrap_err();
    assert_eq!(succeeds(child), "0");
}

#[test]
fn the_last_bytes_sent_arrive_though_input_is_unread() {
    let rig = Rig::new();
    let (child, mut host) = rig.call("tcp", "term::Wait 0, \"go\"\nterm::Send string(200000, \"x\")");
    say(&mut host, ["go", &"unread".repeat(10_000)].concat());
    assert_eq!(host.read_to_end(&mut Vec::new()).unwrap(), 200_000);
    succeeds(child);
}

#[test]
fn a_port_changes_speed_without_reopening_and_unplugging_drops_the_carrier() {
    let (rig, (mut far_end, device, path)) = (Rig::new(), pseudo_terminal());
    let script = "term::Send \"a\"\nterm::Wait 0, \"b\"\nterm::Set \"Baud\", 2400\nterm::Send \"c\"\nwhile term::Connected()\nwend";
    let child = rig.start(&["--line", &format!("serial:{path},1200,8N1")], script);
    let speed = || rustix::termios::tcgetattr(&device).unwrap().output_speed();
    expect(&mut far_end, "a");
    assert_eq!(speed(), 1200);
    say(&mut far_end, "b");
    expect(&mut far_end, "c");
    assert_eq!(speed(), 2400);
    drop(far_end);
    succeeds(child);
}

#[test]
fn a_modem_that_ignores_dtr_is_sent_the_hang_up_string() {
    let (rig, (mut modem, _device, path)) = (Rig::new(), pseudo_terminal());
    let child = rig.start(&["--line", &format!("serial:{path}")], "term::Hangup\nterm::Send \"next\"");
    assert_eq!(expect(&mut modem, "next"), b"+++ATH0\rnext");
    succeeds(child);
}

#[test]
fn dialling_on_a_serial_line_speaks_to_the_real_modem() {
    let (rig, (mut modem, _device, path)) = (Rig::new(), pseudo_terminal());
    let script = "a = term::Dial(\"555-0100\")\nb = term::Dial(\"555-0142\")\nc = term::ReadLine()\nprint a, b, c";
    let child = rig.start(&["--line", &format!("serial:{path}")], script);
    expect(&mut modem, "ATDT555-0100\r");
    say(&mut modem, "\r\nBUSY\r\n");
    expect(&mut modem, "ATDT555-0142\r");
    say(&mut modem, "\r\nCONNECT 2400/ARQ\r\nhello\r");
    assert!(succeeds(child).ends_with("0-1hello"));
}

#[test]
fn a_programs_last_output_is_not_lost() {
    let rig = Rig::new();
    let child = rig.start(&["--line", "exec:seq 3000"], "while term::Connected()\nwend\nprint term::Wait(0, \"3000\")");
    assert!(succeeds(child).ends_with("2999\n3000\n1"));
}

#[test]
fn a_program_that_ignores_the_hang_up_is_not_left_behind() {
    let rig = Rig::new();
    let child = rig.start(&["--line", "exec:trap '' HUP; echo $$; exec sleep 100"], "term::ReadLine");
    let pid = rustix::process::Pid::from_raw(succeeds(child).trim().parse().unwrap()).unwrap();
    assert_eq!(rustix::process::test_kill_process(pid), Err(rustix::io::Errno::SRCH));
}

#[test]
#[cfg(target_os = "linux")]
fn a_shells_background_job_is_not_left_behind() {
    let rig = Rig::new();
    let fifo = rig.path("here/held");
    rustix::fs::mkfifoat(rustix::fs::CWD, &fifo, rustix::fs::Mode::RWXU).unwrap();
    let child =
        rig.start(&["--line", "exec:set -m; (echo up; sleep 60; echo survived >&3) 3>held & wait"], "term::ReadLine");
    // The pipe ends only when the job does.
    assert_eq!(std::fs::read(&fifo).unwrap(), b"");
    succeeds(child);
}

#[test]
fn callers_are_taken_one_after_another() {
    let rig = Rig::new();
    let script = "for n = 1 to 2\nrepeat\nuntil term::Connected()\nterm::Send \"caller \" & n\nwhile term::Connected()\nwend\nnext";
    let (child, port) = start_listening(&rig, &["--line", "listen:PORT"], script);
    for greeting in ["caller 1", "caller 2"] {
        expect(&mut TcpStream::connect(("127.0.0.1", port)).unwrap(), greeting);
    }
    succeeds(child);
}

#[test]
fn what_a_caller_leaves_unread_does_not_reach_the_next() {
    let on_a_modem = ["--line", "modem", "--answer", "listen:PORT"];
    for (options, start) in [(&["--line", "listen:PORT"][..], ""), (&on_a_modem, "term::Send \"ATS0=1\\r\"")] {
        for parting in ["term::Hangup", "term::Send \"bye\"\nwhile term::Connected()\nwend"] {
            let session = "repeat\nuntil term::Connected()\nterm::Send \"Name?\"\nterm::Wait 0, \"<\"\n\
                term::Send term::ReadLine() & \">\"";
            let rig = Rig::new();
            let (child, port) = start_listening(&rig, options, &format!("{start}\n{session}\n{parting}\n{session}"));
            for (typed, shown) in [("<ada\r<s3cret\r", "ada>"), ("<eve\r", "eve>")] {
                let mut caller = TcpStream::connect(("127.0.0.1", port)).unwrap();
                expect(&mut caller, "Name?");
                say(&mut caller, typed);
                assert_eq!(expect(&mut caller, ">"), shown.as_bytes());
            }
            succeeds(child);
        }
    }
}

#[test]
fn a_caller_makes_the_modem_ring() {
    let rig = Rig::new();
    let script =
        "term::Wait 0, \"RING\"\nterm::Send \"ATA\\r\"\nterm::Wait 0, \"CONNECT\"\nterm::Send \"hello\"\nterm::Hangup";
    let (child, port) = start_listening(&rig, &["--line", "modem", "--answer", "listen:PORT"], script);
    let mut heard = String::new();
    TcpStream::connect(("127.0.0.1", port)).unwrap().read_to_string(&mut heard).unwrap();
    assert_eq!(heard, "hello");
    succeeds(child);
}

#[test]
fn the_example_board_shows_one_callers_message_to_the_next() {
    let rig = Rig::new();
    let (child, port) = start_board(&rig);
    let [mut first, mut second] = [(); 2].map(|()| TcpStream::connect(("127.0.0.1", port)).unwrap());
    expect(&mut first, "Name: ");
    say(&mut first, "Adx\x7fa\r\0w\r\nTea ~^at four\r\ng\r\n");
    expect(&mut first, "Goodbye.\r\n");
    assert_eq!(first.read(&mut [0]).unwrap(), 0);
    assert!(expect(&mut second, "Name: ").ends_with(b"\x03Welcome to the Night Owl.\r\nName: "));
    say(&mut second, "Mary\r\nr\r\n");
    expect(&mut second, " Ada: Tea at four\r\n");
    drop(second);
    interrupt(child);
}

#[test]
#[cfg(target_os = "linux")]
fn the_timeout_holds_while_a_host_does_not_answer() {
    let (rig, (listener, port)) = (Rig::new(), listen());
    // Linux ignores callers while the queue is full, and this leaves room in it for one.
    rustix::net::listen(&listener, 0).unwrap();
    let _queued = TcpStream::connect(("127.0.0.1", port)).unwrap();
    let child = rig.start(&["--timeout", "0.2", "--line", &format!("tcp:127.0.0.1:{port}")], "");
    assert!(ends_with(child, 3).1.contains("no answer within the timeout of 0.2 s"));
}

#[test]
fn a_recorded_call_keeps_its_secret_and_replays() {
    let (rig, (listener, port)) = (Rig::new(), listen());
    rig.write(
        "here/book.toml",
        format!("[[entry]]\nnumber = \"1\"\nline = \"tcp:127.0.0.1:{port}\"\npassword_env = \"WORD\""),
    );
    let script =
        "term::Send \"ATDT1\\r\"\nterm::Wait 0, \"Password:\"\nterm::SendMacros \"^&\\r\"\nprint term::Wait(0, \"In\")";
    let options = ["--phonebook", "book.toml", "--trace", "--record", "call.toml"];
    let child = rig.command(&options, script).env("WORD", "s3cret").spawn().unwrap();
    let mut host = accept(&listener);
    say(&mut host, "Password:");
    let echo = expect(&mut host, "s3cret\r");
    say(&mut host, [&echo[..], b"In"].concat());
    let (_, trace) = ends_with(child, 0);
    assert!(!(trace + str::from_utf8(&rig.read("here/call.toml")).unwrap()).contains("s3cret"));
    assert!(succeeds(rig.start(&["--line", "replay:call.toml"], script)).ends_with("Password:********\nIn1"));
}

#[test]
fn a_refused_connection_is_status_3_and_to_the_modem_no_carrier() {
    let (rig, line) = (Rig::new(), format!("tcp:127.0.0.1:{}", listen().1));
    assert!(ends_with(rig.start(&["--line", &line], ""), 3).1.contains("cannot connect to 127.0.0.1"));
    rig.write("here/book.toml", format!("[[entry]]\nnumber = \"1\"\nline = \"{line}\""));
    let (screen, warnings) = ends_with(rig.start(&["--phonebook", "book.toml"], "print term::DialEntry(1)"), 0);
    assert!(screen.ends_with("NO CARRIER\n0") && warnings.contains("cannot connect"));
}

#[test]
fn saved_settings_are_for_their_owner_only() {
    use std::os::unix::fs::PermissionsExt;
    let rig = Rig::new();
    rig.write("here/saved", "old");
    succeeds(rig.start(&[], "term::setting::SaveSettings \"saved\""));
    assert_eq!(rig.path("here/saved").metadata().unwrap().permissions().mode() & 0o077, 0);
    assert_eq!(rig.path("here").read_dir().unwrap().count(), 1);
}
