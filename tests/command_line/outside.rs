//! Recordings, cases and verifications leave the world outside as they found it.

use super::Folder;

const COUNTS: &str = "print execute(\"sh -c \\\"echo ran >> count; exit 4\\\"\", 60, p)\n";

fn case(version: u32, script: &str, rest: &str) -> Folder {
    let head = format!("version = {version}\ndialect = \"scriptbasic\"\n[[case]]\nname = \"one\"");
    Folder::new().with("a.toml", format!("{head}\nscript = {script:?}\n{rest}\n"))
}

#[test]
fn a_recording_runs_a_program_once_and_replays_its_status() {
    let folder = Folder::new().with("a.bas", COUNTS);
    folder.run("run --record call.toml a.bas").prints("4");
    assert_eq!(folder.run("conform call.toml").status, 0);
    let folder = folder.with("a.bas", COUNTS.replace("ran", "other"));
    assert!(folder.run("conform call.toml").out.contains("not the next of the case's `programs`"));
    assert_eq!(folder.read("count").unwrap(), "ran\n");
}

#[test]
fn a_recording_runs_a_shell_command_once() {
    let folder = Folder::new().with("a.tws", "DOS \"echo ran >> count\"\nPRINT 1");
    folder.run("run --allow-exec --record call.toml a.tws").prints("1\n");
    assert_eq!((folder.run("conform call.toml").status, folder.read("count").unwrap().as_str()), (0, "ran\n"));
}

#[test]
fn a_program_needs_the_option_in_version_2_and_gets_a_warning_in_version_1() {
    case(1, COUNTS, "screen = \"4\"").run("conform a.toml").fails(0, &["warning: a.toml:3", "allow-exec"]);
    let refusing = case(2, COUNTS, "screen = \"4\"");
    let ran = refusing.run("conform a.toml");
    assert!(ran.status == 1 && ran.out.contains("allow-exec") && refusing.read("count").is_none(), "{ran:?}");
    let ran = case(2, COUNTS, "screen = \"4\"\noptions = [\"allow-exec\"]").run("conform a.toml");
    assert_eq!((ran.status, ran.err.as_str()), (0, ""));
}

#[test]
fn a_verification_runs_no_program() {
    let folder = case(1, COUNTS, "screen = \"4\"");
    assert!(folder.run("translate --to scriptbasic --verify a.toml").out.contains("1 exact"));
    assert_eq!(folder.read("count"), None);
}

#[test]
fn a_case_gives_the_environment_and_a_recording_keeps_what_was_read() {
    let script = "print environ(\"BOARD\"), isdefined(environ(\"PATH\"))";
    for (version, screen) in [(1, "Owl-1"), (2, "Owl0")] {
        let folder = case(version, script, &format!("env = {{ BOARD = \"Owl\" }}\nscreen = {screen:?}"));
        assert_eq!(folder.run("conform a.toml").status, 0);
    }
    let folder = Folder::new().with("a.bas", script);
    folder.run("run --record call.toml a.bas").prints("undef-1");
    assert!(folder.read("call.toml").unwrap().contains("screen = \"undef-1\""));
}

#[test]
fn recording_a_busy_loop_ends_at_ctrl_c_and_at_the_time_limit() {
    let folder = Folder::new().with("a.tws", "PRINT 1\nDELAY 1\nWHILE 1\nn = n + 1\nENDWHILE");
    assert_eq!(super::files::interrupt(folder.start(&["--record", "one.toml", "a.tws"])), Some(130));
    folder.run("--timeout 0.3 --record two.toml a.tws").fails(1, &["--timeout", "is not checked"]);
    assert!(folder.read("one.toml").is_some() && folder.read("two.toml").is_some());
}

#[test]
fn no_output_replaces_an_input() {
    let inputs = [
        ("a.tws", "#include \"b.tws\"\nSCRIPT \"c.tws\""),
        ("b.tws", "PRINT 2"),
        ("c.tws", "PRINT 3"),
        ("book.toml", "[[entry]]\nname = \"Owl\"\nnumber = \"1\""),
        (
            "call.toml",
            "version = 1\ndialect = \"twscript\"\n[[case]]\nname = \"a\"\nscript = \"\"\nhost = []\nexit = 0",
        ),
    ];
    let folder = inputs.iter().fold(Folder::new(), |folder, (name, text)| folder.with(name, text));
    std::fs::hard_link(folder.0.path().join("a.tws"), folder.0.path().join("twin")).unwrap();
    for refused in [
        "--record ./a.tws a.tws",
        "--record twin a.tws",
        "--record b.tws a.tws",
        "--phonebook book.toml --record book.toml a.tws",
        "--line replay:call.toml --record call.toml a.tws",
        "translate --to twscript a.tws -o twin",
        "translate --to twscript a.tws -o b.tws",
        "translate --to twscript b.tws --verify call.toml -o call.toml",
    ] {
        folder.run(refused).fails(2, &["would be overwritten"]);
    }
    folder.run("--record c.tws a.tws").fails(0, &["saved in c.tws.toml"]);
    folder.run("--record absent/call.toml a.tws").fails(2, &["folder does not exist"]);
    inputs.iter().for_each(|(name, text)| assert_eq!(folder.read(name).unwrap(), *text));
}

#[test]
fn a_recording_with_a_secret_holds_all_else_that_is_sent() {
    let script = |more| format!("import term.bas\nterm::SendSecret \"opal77\\r\"\nterm::Send \"{more}who\\r\"\n");
    let folder = case(1, "", "host = [{ expect = \"who\" }]").with("a.bas", script(""));
    folder.run("run --line replay:a.toml --record call.toml a.bas").prints("");
    let text = folder.read("call.toml").unwrap();
    assert!(!text.contains("opal77") && text.contains(r"********\rwho\r"), "{text}");
    assert_eq!(folder.run("conform call.toml").status, 0);
    let ran = folder.with("a.bas", script("halt; ")).run("conform call.toml");
    assert!(ran.status == 1 && ran.out.contains("halt; "), "{ran:?}");
}

#[test]
fn a_verification_writes_no_file_outside_its_folder() {
    let other = Folder::new();
    let script = format!("open \"{}/made\" for output as 1", other.0.path().display());
    let folder = case(2, &script, "exit = 0\noptions = [\"real-files\"]");
    assert_eq!((folder.run("translate --to scriptbasic --verify a.toml").status, other.read("made")), (0, None));
}
