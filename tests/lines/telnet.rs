//! What a Telnet host sees on the wire.

use crate::rig::{Rig, ends_with, expect, say, succeeds};

const ASKS_FOR_BINARY: &[u8] = b"\xff\xfb\0\xff\xfd\0";
const CANCEL: [u8; 10] = [0x18; 10];

#[test]
fn the_terminal_type_follows_the_emulation() {
    let rig = Rig::new();
    let (child, mut host) = rig.call("telnet", "term::Set \"Emulation\", 3\nterm::Wait 0, \"bye\"");
    say(&mut host, b"\xff\xfd\x18\xff\xfa\x18\x01\xff\xf0bye");
    expect(&mut host, b"\xff\xfa\x18\0vt102\xff\xf0");
    succeeds(child);
}

#[test]
fn pacing_puts_no_nul_inside_a_line_end() {
    for delay in ["CharacterDelay", "LineDelay"] {
        let rig = Rig::new();
        let (child, mut host) = rig.call("telnet", &format!("term::Set \"{delay}\", 1\nterm::Send \"a\\r\\nb\\rc\""));
        assert_eq!(expect(&mut host, "c"), b"a\r\nb\r\0c");
        succeeds(child);
    }
}

#[test]
fn binary_mode_ends_after_a_transfer() {
    let rig = Rig::new();
    let (child, mut host) = rig.call("telnet", "term::Download \"zmodem\"\nterm::Wait 0, \"bye\"");
    expect(&mut host, ASKS_FOR_BINARY);
    say(&mut host, [&b"\xff\xfd\0\xff\xfb\0"[..], &CANCEL].concat());
    expect(&mut host, b"\xff\xfc\0\xff\xfe\0");
    say(&mut host, "bye");
    succeeds(child);
}

#[test]
fn a_host_that_refuses_binary_mode_is_asked_to_escape_controls_and_named_in_a_failure() {
    let rig = Rig::new();
    let (child, mut host) = rig.call("telnet", "term::Download \"zmodem\"");
    expect(&mut host, ASKS_FOR_BINARY);
    say(&mut host, b"\xff\xfe\0\xff\xfc\0");
    // ZRINIT, whose flags include ESCCTL, 0x40.
    expect(&mut host, "B01000000");
    assert!(expect(&mut host, "\r").starts_with(b"63"));
    say(&mut host, CANCEL);
    assert!(ends_with(child, 0).1.contains("refused Telnet's binary mode"));
}
