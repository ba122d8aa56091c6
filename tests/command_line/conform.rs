//! `conform` and `run --record`.

use super::Folder;
use std::io::{Read, Write};

const CASES: &str = r#"version = 1
dialect = "tmscript"

[[case]]
name = "it gives its name"
script_file = "LOGON.SCR"
host = [{ send = "Name: " }, { expect = "Ada\r" }]
sent = "Ada\r"

[[case]]
name = "it adds <up>"
script = "PRINT 1 + 1"
screen = "2\n"
"#;

fn cases(name: &str) -> Folder {
    Folder::new()
        .with("tests/logon.toml", CASES)
        .with("tests/LOGON.SCR", format!("WAITFOR \"name:\",10\nPUT \"{name}\""))
}

#[test]
fn the_built_in_suites_run_from_an_empty_folder() {
    let ran = Folder::new().run("conform --dialect vtkermit");
    assert!(ran.status == 0 && ran.out.contains(" passed, 0 failed"), "{ran:?}");
    assert!(Folder::new().run("conform --coverage --dialect tmscript").out.contains("kept without effect: "));
}

#[test]
fn a_failure_shows_the_difference_and_the_line() {
    assert_eq!(cases("Ada").run("conform tests").status, 0);
    let ran = cases("Eve").run("conform tests");
    assert_eq!(ran.status, 1);
    insta::assert_snapshot!(ran.out);
}

#[test]
fn the_reports_for_tools_count_the_same() {
    let folder = cases("Eve");
    let json: serde_json::Value = serde_json::from_str(&folder.run("conform tests --format json").out).unwrap();
    assert_eq!([&json["passed"], &json["failed"]], [1, 1]);
    let (junit, tap) = (folder.run("conform tests --format junit").out, folder.run("conform tests --format tap").out);
    assert!(junit.contains(r#"tests="2" failures="1" errors="0""#) && junit.contains("it adds &lt;up&gt;"), "{junit}");
    assert!(tap.contains("1..2\nnot ok 1 - tmscript: it gives its name\n") && tap.contains("\nok 2 - "), "{tap}");
}

#[test]
fn junit_counts_a_script_that_breaks_as_an_error() {
    let ran = cases("Eve").with("tests/logon.toml", CASES.replace("1 + 1", "1 +")).run("conform tests --format junit");
    assert!(ran.status == 1 && ran.out.contains(r#"tests="2" failures="1" errors="1""#), "{ran:?}");
    assert!(ran.out.contains("<error message=\"tests/logon.toml:10\">"), "{ran:?}");
}

#[test]
fn a_case_in_python_needs_leave_to_run_a_program() {
    let case = "version = 2\ndialect = \"python\"\n[[case]]\nname = \"it\"\nscript = \"pass\"\nexit = 0";
    let ran = Folder::new().with("it.toml", case).run("conform it.toml");
    assert!(ran.status == 1 && ran.out.contains("allow-exec"), "{ran:?}");
}

#[test]
fn a_recording_does_not_replace_a_file_that_the_script_used() {
    for (mode, after) in [("input", "old"), ("append", "oldnew"), ("output", "new")] {
        let script = format!("on error resume next\nopen \"data\" for {mode} as 1\nprint #1, \"new\"\n");
        for options in ["", "--sandbox "] {
            let folder = Folder::new().with("data", "old").with("it.bas", &script);
            let ran = folder.run(&format!("run {options}--record data it.bas"));
            assert!(ran.err.contains("saved in data.toml"), "{ran:?}");
            assert_eq!(folder.read("data").unwrap(), after);
            assert!(folder.read("data.toml").unwrap().contains("[[case]]"));
        }
    }
}

/// The first release made these with `run --record`, in calls to lrzsz.
#[test]
fn the_first_releases_recordings_of_transfers_still_match() {
    let recordings = [
        (include_str!("recordings/zmodem_upload.toml"), "Zmodem worked"),
        (include_str!("recordings/ymodem_download.toml"), "Ymodem worked"),
    ];
    for (recording, shown) in recordings {
        let cases: toml::Table = recording.parse().unwrap();
        let script = cases["case"][0]["script"].as_str().unwrap();
        let folder = Folder::new().with("call.toml", recording).with("it.bas", script);
        assert_eq!(folder.run("conform call.toml").status, 0, "{shown}");
        assert!(folder.run("run --line replay:call.toml it.bas").out.contains(shown));
        assert_eq!(
            folder.with("call.toml", recording.replace("version = 1", "version = 2")).run("conform call.toml").status,
            1
        );
    }
}

#[test]
fn a_file_of_cases_may_come_from_notepad() {
    let saved: Vec<u8> =
        format!("\u{feff}{}", CASES.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(cases("Ada").with("tests/logon.toml", saved).run("conform tests/logon.toml").status, 0);
}

#[test]
fn a_malformed_case_and_an_empty_choice_are_refused() {
    let with =
        |from: &str, to: &str| cases("Ada").with("tests/logon.toml", CASES.replace(from, to)).run("conform tests");
    with("screen =", "scren =").fails(2, &["logon.toml:13:1", "scren"]);
    with("version = 1", "version = 3").fails(2, &["version 3"]);
    with("screen = \"2\\n\"", "").fails(2, &["logon.toml:10", "expects nothing"]);
    with("\"tmscript\"", "\"tmscrpt\"").fails(2, &["logon.toml:4", "did you mean `tmscript`"]);
    cases("Ada").run("conform tests --name nothing").fails(2, &["no case matched"]);
}

#[test]
fn another_implementation_is_held_to_the_cases_that_it_can_run() {
    let against = |command| cases("Ada").feed(["conform", "tests", "--against", command], b"");
    let ours = format!("'{}' --dialect tmscript {{}}", env!("CARGO_BIN_EXE_polyscript"));
    assert!(against(&ours).out.ends_with("1 passed, 0 failed, 1 skipped\n"));
    assert!(against("cat {}").out.ends_with("0 passed, 1 failed, 1 skipped\n"));
}

#[test]
fn a_recorded_call_replays_until_the_script_changes() {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    let host = std::thread::spawn(move || {
        let (mut call, _) = listener.accept().unwrap();
        for (prompt, answer) in [("Name: ", "Ada\r"), ("Password: ", "s3cret\r")] {
            call.write_all(prompt.as_bytes()).unwrap();
            let mut heard = vec![0; answer.len()];
            call.read_exact(&mut heard).unwrap();
            assert_eq!(heard, answer.as_bytes());
        }
        call.write_all(b"Welcome").unwrap();
    });
    let script = |name| {
        format!(
            "LISTEN ; NASK %word /Word? /\nWAIT /Name:/ ; CR /{name}/\nWAIT /Password:/ ; CR /%word /\nWAIT /Welcome/"
        )
    };
    let folder = Folder::new().with("LOGON.SCR", script("Ada"));
    let line = format!("tcp:127.0.0.1:{port}");
    let ran = folder.feed(["run", "--line", &line, "--record", "call.toml", "LOGON.SCR"], b"s3cret\n");
    host.join().unwrap();
    assert_eq!((ran.status, ran.err.as_str()), (0, ""));
    assert!(!folder.read("call.toml").unwrap().contains("s3cret"));
    assert_eq!(folder.run("conform call.toml").status, 0);
    assert!(folder.feed(["--line", "replay:call.toml", "LOGON.SCR"], b"s3cret\n").out.contains("Welcome"));
    assert_eq!(folder.with("LOGON.SCR", script("Eve")).run("conform call.toml").status, 1);
}
