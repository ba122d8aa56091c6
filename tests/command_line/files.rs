//! Files beside another run, on a disk that fails, and in a run that is stopped.

use super::Folder;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, Command, Stdio};

const BINARY: &str = env!("CARGO_BIN_EXE_polyscript");

impl Folder {
    /// Starts a run, and waits for the first line that it prints.
    pub fn start(&self, arguments: &[&str]) -> Child {
        let mut command = Command::new(BINARY);
        command.args(arguments).current_dir(&self.0).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.spawn().unwrap();
        BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
        child
    }

    fn count(&self) -> usize {
        std::fs::read_dir(&self.0).unwrap().count()
    }
}

pub fn interrupt(mut child: Child) -> Option<i32> {
    rustix::process::kill_process(rustix::process::Pid::from_child(&child), rustix::process::Signal::INT).unwrap();
    child.wait().unwrap().code()
}

#[test]
fn two_runs_that_append_keep_every_line() {
    let scripts = [
        ("tmscript", "old\r\n", "APPEND \"LOG\"\nPRINT \"open\"\nINPUT s\nWRITE s\nCLOSE"),
        ("tmscript", "old\r\n\x1a", "OPEN \"LOG\"\nSEEK -1\nPRINT \"open\"\nINPUT s\nWRITE s\nCLOSE"),
        ("spectrum", "old\r", "Append File 1 \"LOG\"; Display \"open^M^J\"; Input Line s; Write File 1 \"$s^M\""),
    ];
    for (dialect, old, script) in scripts {
        let folder = Folder::new().with("LOG", old);
        let runs = ["first", "second"].map(|line| (line, folder.start(&["--dialect", dialect, "-e", script])));
        for (line, mut run) in runs {
            writeln!(run.stdin.take().unwrap(), "{line}").unwrap();
            assert!(run.wait().unwrap().success());
        }
        assert_eq!(folder.read("LOG").unwrap().split_whitespace().collect::<Vec<_>>(), ["old", "first", "second"]);
    }
}

#[test]
fn a_save_past_the_size_limit_is_an_error_and_keeps_the_old_file() {
    let scripts = [
        ("spectrum", "Load ScriptEditor 1 \"New\"; Save ScriptEditor 1 \"Old\""),
        ("spectrum", "Load ScriptEditor 1 \"New\"; Open File 1 \"Old\"; Save ScriptEditor 1 \"Old\""),
        ("spectrum", "Copy File \"New\" \"Old\""),
        ("scriptbasic", "filecopy \"New\", \"Old\""),
    ];
    for (dialect, script) in scripts {
        let folder = Folder::new().with("Old", "mine").with("New", "n".repeat(9000));
        let limited = ["-c", "ulimit -f 2; exec \"$@\"", "sh", BINARY, "--dialect", dialect, "-e", script];
        let ran = Command::new("sh").args(limited).current_dir(&folder.0).output().unwrap();
        assert!(ran.status.code().is_some() && String::from_utf8_lossy(&ran.stderr).contains("too large"), "{ran:?}");
        assert_eq!((folder.read("Old").unwrap().as_str(), folder.count()), ("mine", 2));
    }
}

#[test]
fn a_replaced_file_keeps_its_links_and_permissions() {
    let folder = Folder::new().with("new", "new").with("a", "older").with("b", "older");
    let at = |name| folder.0.path().join(name);
    std::fs::set_permissions(at("a"), PermissionsExt::from_mode(0o640)).unwrap();
    std::os::unix::fs::symlink("a", at("soft")).unwrap();
    std::fs::hard_link(at("b"), at("hard")).unwrap();
    folder
        .feed(["--dialect", "scriptbasic", "-e", "filecopy \"new\", \"soft\"\nfilecopy \"new\", \"hard\""], b"")
        .prints("");
    assert_eq!([folder.read("a").unwrap(), folder.read("b").unwrap()], ["new", "new"]);
    assert_eq!((at("a").metadata().unwrap().permissions().mode() & 0o777, folder.count()), (0o640, 5));
}

#[test]
fn a_loop_of_slow_statements_ends_at_the_time_limit_and_at_ctrl_c() {
    let folder = Folder::new().with("a", vec![0; 20 << 20]);
    for slow in ["filecopy \"a\", \"b\"", "s = string(50000000 + len(s) % 2, \"x\")"] {
        let script = format!("print \"begun\\n\"\nsleep 0.01\nwhile 1\n{slow}\nwend");
        folder.feed(["--timeout", "0.3", "--dialect", "scriptbasic", "-e", &script], b"").fails(1, &["--timeout"]);
        assert_eq!(interrupt(folder.start(&["--dialect", "scriptbasic", "-e", &script])), Some(130));
    }
}

#[test]
fn a_shell_command_ends_at_the_time_limit() {
    let folder = Folder::new().with("a.tws", "DOS \"while :; do sleep 0.1; done\"");
    folder.run("--allow-exec --timeout 0.3 a.tws").fails(1, &["--timeout"]);
}

#[test]
fn lines_that_are_printed_in_parts_are_appended_whole() {
    let script = "open \"LOG\" for append as 1\nfor n = 1 to 5000\nprint #1, \"left\"\nprint #1, \"-right\\n\"\nnext\n\
                  print \"written\\n\"\nline input s\n";
    let folder = Folder::new().with("a.bas", script);
    for mut run in [folder.start(&["a.bas"]), folder.start(&["a.bas"])] {
        writeln!(run.stdin.take().unwrap()).unwrap();
        assert!(run.wait().unwrap().success());
    }
    assert!(folder.read("LOG").unwrap() == "left-right\n".repeat(10_000));
}

/// Writes 500 lines of 10 bytes, unless one fails.
const MANY_WRITES: &str =
    "INTEGER i,size\nCREATE \"LOG\"\nWHILE i < 500 AND SUCCESS\nWRITE \"12345678\"\ni = i + 1\nENDWHILE\n";

#[test]
fn a_run_of_writes_is_in_the_file_before_anything_looks() {
    let folder = Folder::new().with("a.scr", format!("{MANY_WRITES}FILESIZE \"LOG\",size\nPRINT size"));
    let ran = Command::new(BINARY).args(["--dialect", "tmscript", "a.scr"]).current_dir(&folder.0).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&ran.stdout).trim(), "5000");
}

#[test]
fn a_run_of_writes_reaches_the_file_while_the_script_computes() {
    let script = format!("PRINT \"go\"\n{MANY_WRITES}WHILE 1\nENDWHILE");
    let folder = Folder::new();
    let mut run = folder.start(&["--dialect", "tmscript", "--timeout", "60", "-e", &script]);
    while folder.read("LOG").is_none_or(|log| log.len() < 5000) && run.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    assert_eq!(interrupt(run), Some(130));
}

#[test]
fn the_write_that_passes_the_size_limit_is_the_one_that_fails() {
    let (folder, script) = (Folder::new(), format!("{MANY_WRITES}PRINT i"));
    let limited = ["-c", "ulimit -f 2; exec \"$@\"", "sh", BINARY, "--dialect", "tmscript", "-e", &script];
    let ran = Command::new("sh").args(limited).current_dir(&folder.0).output().unwrap();
    let whole_lines = folder.read("LOG").unwrap().len() / 10;
    assert!(whole_lines < 499);
    assert_eq!(String::from_utf8_lossy(&ran.stdout).trim(), (whole_lines + 1).to_string());
}
