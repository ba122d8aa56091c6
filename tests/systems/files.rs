//! Names, replacing and locks on the real file system.

use crate::rig::{Rig, ends_with, is_windows, say, shows, succeeds, under_wine};
use std::process::Stdio;

#[test]
fn a_script_finds_its_way_by_full_names() {
    let rig = Rig::new();
    rig.write("in/é.txt", "text");
    let separator = if is_windows() { r"\\" } else { "/" };
    let script = format!(
        "chdir \"in\"\nhere = curdir()\nchdir \"..\"\nopen here & \"{separator}é.txt\" for input as 1\n\
         line input #1, a\nmkdir here & \"/a/b\"\nprint a, isdirectory(\"in{separator}a{separator}b\")"
    );
    for options in [&[][..], &["--sandbox"], &["--root", "."]] {
        assert_eq!(succeeds(rig.start(options, &script)), "text-1", "{options:?}");
    }
}

#[test]
fn no_spelling_leads_out_of_the_root() {
    let rig = Rig::new();
    rig.write("root/in/x", "");
    rig.write("secret", "hidden");
    let full = succeeds(rig.start(&[], "print curdir()")) + "/secret";
    let names = ["../secret", r"..\secret", r"in\..\..\secret", r".. \secret", &full, &full.replace('/', "\\")];
    for name in names.into_iter().map(String::from).chain([format!("C:{full}"), format!(r"\{full}")]) {
        let script = format!("open \"{}\" for input as 1\nline input #1, a\nprint a", name.escape_default());
        let sandboxed = rig.start(&["--root", "root", "--sandbox"], &script).wait_with_output().unwrap();
        assert!(!sandboxed.status.success() && sandboxed.stdout.is_empty(), "{name}: {sandboxed:?}");
        rig.write("a.scr", format!("OPEN \"{name}\"\nREAD a\nPRINT a,\"done\""));
        let dos = rig.binary(&["run", "--root", "root", "--dialect", "tmscript", "a.scr"]).output().unwrap();
        assert_eq!(dos.stdout.trim_ascii(), b"done", "{name}: {dos:?}");
    }
}

#[test]
fn a_name_that_windows_refuses_is_kept_and_listed() {
    let rig = Rig::new();
    let script = "for i = 1 to 3\nsplit \"a?b,con.txt,end.\" by \",\" to n[1], n[2], n[3]\n\
                  open \"in/\" & n[i] for output as 1\nprint #1, i\nclose 1\nnext\n\
                  open directory \"in\" pattern \"*\" option SbSortByName and SbSortAscending as 1\n\
                  while not eod(1)\nf = nextfile(1)\nprint f, filelen(\"in/\" & f), \" \"\nwend";
    assert_eq!(succeeds(rig.start(&[], script)), "a?b1 con.txt1 end.1 ");
}

#[test]
fn an_output_replaces_an_old_file_and_never_its_input() {
    let rig = Rig::new();
    rig.write("a.scr", "PRINT \"hi\"");
    rig.write("a.bas", "old");
    std::fs::hard_link(rig.path("a.scr"), rig.path("same")).unwrap();
    let translate = |output| {
        let arguments = ["translate", "--dialect", "tmscript", "--to", "scriptbasic", "a.scr", "-o", output];
        rig.binary(&arguments).spawn().unwrap()
    };
    assert!(ends_with(translate("same"), 2).1.contains("it is an input"));
    succeeds(translate("a.bas"));
    assert_eq!(succeeds(rig.binary(&["a.bas"]).spawn().unwrap()), "hi\n");
}

#[test]
fn a_lock_holds_back_only_those_who_ask_for_its_region() {
    let rig = Rig::new();
    let holder = "open \"data\" for random as 1\nlock region #1 from 0 to 9 for write\n\
                  lock region #1 from 4 to 4 for release\nprint #1, \"ab\"\nseek #1, 2\nprint \"held\"\nline input a\n\
                  print #1, \"cd\"\nlock region #1 from 0 to 9 for release";
    let mut holder = rig.command(&[], holder).stdin(Stdio::piped()).spawn().unwrap();
    shows(&mut holder, "held");
    let other = "open \"data\" for random as 1\nlock region #1 from 4 to 4 for write\nprint input(2, 1)\n\
                 lock region #1 from 5 to 5 for write\nprint filelen(\"data\")";
    let mut other = rig.start(&[], other);
    shows(&mut other, "ab");
    say(holder.stdin.as_mut().unwrap(), "\n");
    assert_eq!((succeeds(other), succeeds(holder)), ("4".into(), "".into()));
}

#[test]
fn two_runs_that_append_lose_nothing() {
    let rig = Rig::new();
    let slow = "open \"log\" for append as 1\nprint \"open\"\nline input a\nprint #1, \"last\"";
    let mut slow = rig.command(&[], slow).stdin(Stdio::piped()).spawn().unwrap();
    shows(&mut slow, "open");
    let script = "for i = 1 to 100\nopen \"log\" for append as 1\nprint #1, \"line\\n\"\nclose 1\nnext";
    // Wine finds a file's end and writes there in two steps, so it cannot take two writers at the same instant.
    let count = if under_wine().is_some() { 1 } else { 2 };
    Vec::from_iter((0..count).map(|_| rig.start(&[], script))).into_iter().for_each(|child| drop(succeeds(child)));
    say(slow.stdin.as_mut().unwrap(), "\n");
    succeeds(slow);
    assert_eq!(rig.read("log"), [&b"line\n".repeat(100 * count)[..], b"last"].concat());
}
