//! Spectrum's boxes, pictures and menu entries, on a terminal.

use crate::rig::{Rig, accept, expect, listen, pseudo_terminal, say, succeeds};
use std::fs::File;
use std::net::TcpStream;
use std::process::Child;

const MOUSE_ON: &str = "\x1b[?1006h";

/// The run, the user's end of its terminal, and the host's end of its line.
fn sit_at(rig: &Rig, options: &[&str], script: &str) -> (Child, File, TcpStream) {
    let ((listener, port), (user, device, _)) = (listen(), pseudo_terminal());
    let line = format!("tcp:127.0.0.1:{port}");
    let mut command = rig.command_for("x.spectrum", &[&["--line", &line], options].concat(), script);
    let child = command.stdin(device.try_clone().unwrap()).stdout(device).spawn().unwrap();
    (child, user, accept(&listener))
}

#[test]
fn a_question_stays_over_the_hosts_text_and_takes_a_click() {
    let rig = Rig::new();
    let (child, mut user, mut host) = sit_at(&rig, &[], "Ask2 \"Stay on?\" \"#2\" \"#3\" Button; Transmit \"$Button\"");
    expect(&mut user, MOUSE_ON);
    say(&mut host, "\r".repeat(30) + "banner");
    expect(&mut user, "banner");
    // The box is 21 columns by 5 rows in the middle of the screen, so this is its second button.
    say(&mut user, "\x1b[<0;43;13M\x1b[<0;43;13m");
    assert_eq!(expect(&mut host, "2"), b"2");
    expect(&mut user, "\x1b[?1000l");
    expect(&mut user, "banner");
    succeeds(child);
}

#[test]
fn the_file_box_goes_into_a_folder_by_keys() {
    let rig = Rig::new();
    std::fs::create_dir(rig.path("here/Mail")).unwrap();
    rig.write("here/Mail/Letter#040000", "");
    let (child, mut user, mut host) = sit_at(&rig, &[], "Get File \"Which?\" 1 Name; Transmit \"$SFPrefix$Name.\"");
    expect(&mut user, MOUSE_ON);
    say(&mut user, "\x1b[B\r\t\t\r");
    assert_eq!(expect(&mut host, "."), b":Mail:Letter.");
    expect(&mut user, "\x1b[?1000l");
    succeeds(child);
}

#[test]
fn a_terminal_that_has_sixel_gets_a_picture_of_its_own_size() {
    let rig = Rig::new();
    let (child, mut user, _host) = sit_at(&rig, &[], "Draw Line 0 9 0 9");
    expect(&mut user, "\x1b[c");
    say(&mut user, "\x1b[6;16;8t\x1b[?62;4;22c");
    expect(&mut user, "\x1bP0;1q\"1;1;640;378");
    expect(&mut user, "\x1b\\");
    succeeds(child);
}

#[test]
fn the_menu_has_the_scripts_keys_and_its_menu_file() {
    let rig = Rig::new();
    rig.write("here/List", "Missing\rbye.spectrum\r");
    rig.write("here/Bye.spectrum", "Transmit \"farewell\"");
    let (child, mut user, mut host) = sit_at(&rig, &["--interact"], "Set FKey 3 \"hello^M\"; Load MenuFile List");
    expect(&mut user, "The line is yours");
    say(&mut user, "\x143");
    expect(&mut host, "hello\r");
    say(&mut user, "\x14m1");
    expect(&mut host, "farewell");
    expect(&mut user, "has ended");
    say(&mut user, "\x1d");
    succeeds(child);
}
