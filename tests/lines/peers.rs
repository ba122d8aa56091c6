//! Transfers and Telnet against real programs: lrzsz, G-Kermit, C-Kermit, and GNU Inetutils' client and server.

use crate::rig::{Rig, expect, interrupt, pseudo_terminal, say, start_board, start_listening, succeeds};
use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Via {
    Tcp,
    Telnet,
    PseudoTerminal,
}

const EVERY_LINE: [Via; 3] = [Via::Tcp, Via::Telnet, Via::PseudoTerminal];

/// Every byte, the pairs that Telnet and the protocols treat specially, and a run. A multiple of 128, for XMODEM.
fn payload() -> Vec<u8> {
    let mut bytes: Vec<u8> = (0..40_000u32).map(|n| (n.wrapping_mul(2_654_435_761) >> 13) as u8).collect();
    bytes.extend(b"\r\0\r\n\xff\xff\r@\r~.\x18\x18\x18\x18\x18\x18\x11\x13##&&~~".repeat(9));
    bytes.resize(40_960, 0x1a);
    bytes
}

/// Runs a transfer against a command, and checks that it succeeds and that the prompt after it reaches the script.
fn transfer(rig: &Rig, via: Via, call: &str, peer: &str) {
    // G-Kermit must be told when it is not on a terminal.
    let session = format!(
        "test -t 0 || external=-X; echo Begin now.; {peer} 2>/dev/null; printf 'Status %s?' $?; read -r answer"
    );
    rig.write("there/session", format!("#!/bin/sh\ncd '{}'\n{session}\n", rig.path("there").display()));
    std::fs::set_permissions(rig.path("there/session"), PermissionsExt::from_mode(0o700)).unwrap();
    let program = rig.path("there/session").display().to_string();
    let script = format!(
        "term::Wait 0, \"Begin\"\ndone = term::{call}\nprompt = term::Wait(0, \"Status 0?\", \"?\")\nprint done, prompt"
    );
    let (child, peer_process) = match via {
        Via::PseudoTerminal => (rig.start(&["--line", &format!("exec:sh {program}")], &script), None),
        Via::Tcp | Via::Telnet => {
            let (child, socket) = rig.call(if via == Via::Tcp { "tcp" } else { "telnet" }, &script);
            let server = if via == Via::Tcp { "sh" } else { "/usr/sbin/telnetd -h -E" };
            (child, Some(rig.peer(&format!("exec {server} {program}"), &socket)))
        }
    };
    let output = child.wait_with_output().unwrap();
    if let Some(mut process) = peer_process {
        process.wait().unwrap();
    }
    assert!(output.stdout.ends_with(b"Status 0?-11"), "{call} with `{peer}` over {via:?}: {output:?}");
}

fn download(lines: &[Via], protocol: &str, peer: &str) {
    for via in lines {
        let rig = Rig::new();
        rig.write("there/a.bin", payload());
        let name = if protocol.starts_with('X') { "a.bin" } else { "" };
        transfer(&rig, *via, &format!("Download(\"{protocol}\", \"{name}\")"), peer);
        assert!(rig.read("here/a.bin") == payload(), "`{peer}` over {via:?}");
    }
}

fn upload(lines: &[Via], protocol: &str, peer: &str) {
    for via in lines {
        let rig = Rig::new();
        rig.write("here/a.bin", payload());
        transfer(&rig, *via, &format!("Upload(\"{protocol}\", \"a.bin\")"), peer);
        assert!(rig.read("there/a.bin") == payload(), "`{peer}` over {via:?}");
    }
}

macro_rules! peers {
    ($($name:ident: $direction:ident($lines:expr, $protocol:literal, $peer:literal);)*) => {$(
        #[test]
        #[ignore = "needs the peer programs"]
        fn $name() {
            $direction(&$lines, $protocol, $peer);
        }
    )*};
}

peers! {
    xmodem_from_lrzsz: download(EVERY_LINE, "Xmodem", "sx -b a.bin");
    xmodem_1k_from_lrzsz: download(EVERY_LINE, "Xmodem1k", "sx -b -k a.bin");
    ymodem_from_lrzsz: download(EVERY_LINE, "YmodemBatch", "sb -k a.bin");
    ymodem_g_from_lrzsz: download(EVERY_LINE, "YmodemG", "sb -k a.bin");
    ymodem_detected: download([Via::Tcp], "Detect", "sb a.bin");
    zmodem_from_lrzsz: download(EVERY_LINE, "Zmodem", "sz -b a.bin");
    zmodem_8k_from_lrzsz: download([Via::Tcp], "Zmodem", "sz -b --start-8k a.bin");
    zmodem_crc_16_from_lrzsz: download([Via::Tcp], "Zmodem", "sz -b -o a.bin");
    zmodem_escaped_from_lrzsz: download([Via::Tcp], "Zmodem", "sz -b -e a.bin");
    zmodem_windowed_from_lrzsz: download([Via::Tcp], "Zmodem", "sz -b -w 4096 a.bin");
    kermit_from_g_kermit: download(EVERY_LINE, "Kermit", "gkermit $external -q -i -P -s a.bin");
    kermit_with_parity_from_g_kermit: download([Via::Tcp], "Kermit", "gkermit $external -q -i -P -p s -s a.bin");
    kermit_from_c_kermit: download([Via::Telnet, Via::PseudoTerminal], "Kermit", "kermit -Y -q -C 'set delay 0, send a.bin, exit'");
    kermit_check_1_from_c_kermit: download([Via::PseudoTerminal], "Kermit", "kermit -Y -q -C 'set delay 0, set block 1, send a.bin, exit'");
    kermit_check_2_from_c_kermit: download([Via::PseudoTerminal], "Kermit", "kermit -Y -q -C 'set delay 0, set block 2, send a.bin, exit'");

    xmodem_checksum_to_lrzsz: upload(EVERY_LINE, "Xmodem", "rx -b a.bin");
    xmodem_1k_to_lrzsz: upload(EVERY_LINE, "Xmodem1k", "rx -b -c a.bin");
    xmodem_4k_falls_back_for_lrzsz: upload([Via::Tcp], "Xmodem4k", "rx -b -c a.bin");
    ymodem_to_lrzsz: upload(EVERY_LINE, "YmodemBatch", "rb -b");
    zmodem_to_lrzsz: upload(EVERY_LINE, "Zmodem", "rz -b");
    zmodem_escaped_to_lrzsz: upload([Via::Tcp], "Zmodem", "rz -b -e");
    zmodem_to_lrzsz_that_reports_errors: upload([Via::Tcp], "Zmodem", "rz -b --errors 9000");
    kermit_to_g_kermit: upload(EVERY_LINE, "Kermit", "gkermit $external -q -i -r");
    kermit_with_parity_to_g_kermit: upload([Via::Tcp], "Kermit", "gkermit $external -q -i -p s -r");
    kermit_to_c_kermit: upload([Via::Telnet, Via::PseudoTerminal], "Kermit", "kermit -Y -q -r");
}

#[test]
#[ignore = "needs the peer programs"]
fn a_zmodem_download_goes_on_from_its_part() {
    let rig = Rig::new();
    rig.write("there/a.bin", payload());
    rig.write("here/a.bin.part", &payload()[..40_000]);
    transfer(&rig, Via::Tcp, "Download(\"Zmodem\")", "sz -b a.bin | tee copy");
    assert!(rig.read("here/a.bin") == payload() && !rig.path("here/a.bin.part").exists());
    assert!(rig.read("there/copy").len() < 3000);
}

#[test]
#[ignore = "needs the peer programs"]
fn a_zmodem_upload_goes_on_where_the_receiver_says() {
    let rig = Rig::new();
    rig.write("here/a.bin", payload());
    rig.write("there/a.bin", vec![0; 30_720]);
    transfer(&rig, Via::Tcp, "Upload(\"Zmodem\", \"a.bin\")", "rz -b --resume");
    assert!(rig.read("there/a.bin") == [&[0; 30_720], &payload()[30_720..]].concat());
}

#[test]
#[ignore = "needs the peer programs"]
fn a_long_zmodem_upload_survives_a_bad_bit() {
    let (rig, bytes) = (Rig::new(), payload().repeat(50));
    rig.write("here/a.bin", &bytes);
    let (child, socket) = rig.call("tcp", "print term::Upload(\"Zmodem\", \"a.bin\")");
    let mut receiver = Command::new("rz");
    receiver.current_dir(rig.path("there")).stdin(Stdio::piped()).stderr(Stdio::null());
    let mut receiver = receiver.stdout(OwnedFd::from(socket.try_clone().unwrap())).spawn().unwrap();
    let mut input = receiver.stdin.take().unwrap();
    let (mut buffer, mut passed) = ([0; 4096], 0);
    while let Ok(count @ 1..) = (&socket).read(&mut buffer) {
        if (passed..passed + count).contains(&700_000) {
            buffer[700_000 - passed] ^= 4;
        }
        passed += count;
        // The receiver may leave before the sender's last two bytes.
        let _ = input.write_all(&buffer[..count]);
    }
    drop(input);
    receiver.wait().unwrap();
    assert!(succeeds(child) == "-1" && rig.read("there/a.bin") == bytes);
}

#[test]
#[ignore = "needs the peer programs"]
fn a_file_that_the_receiver_skips_is_a_failure() {
    let rig = Rig::new();
    rig.write("here/a.bin", "new");
    rig.write("there/a.bin", "old");
    let (child, socket) = rig.call("tcp", "print term::Upload(\"Zmodem\", \"a.bin\")");
    rig.peer("rz -b --protect", &socket).wait().unwrap();
    assert_eq!((succeeds(child).as_str(), rig.read("there/a.bin")), ("0", b"old".to_vec()));
}

#[test]
#[ignore = "needs the peer programs"]
fn telnetd_learns_the_terminals_type_and_size() {
    let rig = Rig::new();
    let script = "term::Wait 0, \"$ \", \"# \"\nterm::Send \"echo $TERM $(stty size)=; exit\\r\"\nprint term::Wait(0, \"ansi 24 80=\")";
    let (child, socket) = rig.call("telnet", script);
    let mut server = rig.peer("exec /usr/sbin/telnetd -h -E /bin/sh", &socket);
    drop(socket);
    assert!(succeeds(child).ends_with("ansi 24 80=1"));
    server.wait().unwrap();
}

#[test]
#[ignore = "needs the peer programs"]
fn telnetd_ends_lines_with_a_return_again_after_a_transfer() {
    let rig = Rig::new();
    rig.write("there/a.bin", payload());
    let script = r##"term::Wait 0, "$ ", "# "
term::Send "sz -q a.bin; echo over$?\r"
term::Wait 0, "over0"
term::Send "echo $((6*7)); read x\r"
print term::Wait(0, "42\r\n", "42\n")"##;
    let (child, socket) = rig.call("telnet", script);
    let mut server = rig.peer("exec /usr/sbin/telnetd -h -E /bin/sh", &socket);
    drop(socket);
    assert!(succeeds(child).ends_with("42\n1"));
    server.wait().unwrap();
}

#[test]
#[ignore = "needs the peer programs"]
fn the_telnet_client_calls_a_script() {
    let rig = Rig::new();
    let script = "term::Send \"Name?\"\na = term::ReadLine()\nterm::Send \"<\" & a & \"|\" & term::ReadLine() & chr(255) & \">\"";
    let (child, port) = start_listening(&rig, &["--line", "listen-telnet:PORT"], script);
    let mut telnet = Command::new("inetutils-telnet");
    telnet.args(["127.0.0.1", &port.to_string()]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut telnet = telnet.spawn().unwrap();
    expect(telnet.stdout.as_mut().unwrap(), "Name?");
    say(telnet.stdin.as_mut().unwrap(), "Ada\rByron\r");
    expect(telnet.stdout.as_mut().unwrap(), b"<Ada|Byron\xff>");
    succeeds(child);
    telnet.wait().unwrap();
}

#[test]
#[ignore = "needs the peer programs"]
fn the_telnet_client_calls_the_example_board_and_downloads_a_file() {
    let (rig, (mut user, device, _)) = (Rig::new(), pseudo_terminal());
    std::fs::create_dir(rig.path("here/FILES")).unwrap();
    rig.write("here/FILES/a.bin", payload());
    let (child, port) = start_board(&rig);
    let mut telnet = Command::new("inetutils-telnet");
    // With no escape character, the client lets every byte of a transfer through.
    telnet.args(["-E", "127.0.0.1", &port.to_string()]).stdin(device.try_clone().unwrap()).stdout(device);
    let mut client = telnet.stderr(Stdio::null()).spawn().unwrap();
    drop(telnet);
    expect(&mut user, "Name: ");
    say(&mut user, "Adx\x7fa\r");
    assert!(expect(&mut user, "(G)oodbye: ").starts_with(b"Adx\x08 \x08a\r\n"));
    say(&mut user, "d\rA.BIN\r");
    expect(&mut user, "rz\r");
    let mut receiver = Command::new("rz");
    receiver.current_dir(rig.path("there")).stdin(user.try_clone().unwrap()).stdout(user.try_clone().unwrap());
    assert!(receiver.stderr(Stdio::null()).status().unwrap().success());
    assert!(rig.read("there/a.bin") == payload());
    expect(&mut user, "(G)oodbye: ");
    say(&mut user, "g\r");
    expect(&mut user, "Goodbye.");
    client.wait().unwrap();
    interrupt(child);
}
