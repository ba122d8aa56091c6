//! The binary, as a user meets it.

mod apple;
mod conform;
mod debugger;
mod editor;
mod files;
mod help;
mod host_text;
mod limits;
mod outside;
mod secrets;
mod sources;
mod translate;

use std::io::Write;
use std::process::{Command, Stdio};

/// An empty folder to run in.
struct Folder(tempfile::TempDir);

#[derive(Debug)]
struct Ran {
    status: i32,
    out: String,
    err: String,
}

impl Folder {
    fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    fn with(self, name: &str, bytes: impl AsRef<[u8]>) -> Folder {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
        self
    }

    fn read(&self, name: &str) -> Option<String> {
        std::fs::read(self.0.path().join(name)).ok().map(|bytes| String::from_utf8_lossy(&bytes).into())
    }

    /// Spaces part the arguments.
    fn run(&self, arguments: &str) -> Ran {
        self.feed(arguments.split_whitespace(), b"")
    }

    fn feed<'a>(&self, arguments: impl IntoIterator<Item = &'a str>, input: &[u8]) -> Ran {
        let mut command = Command::new(env!("CARGO_BIN_EXE_polyscript"));
        command.args(arguments).current_dir(&self.0).env_remove("POLYSCRIPT_PATH");
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input).unwrap();
        let output = child.wait_with_output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Ran { status: output.status.code().expect("no signal ends it"), out, err }
    }
}

impl Ran {
    #[track_caller]
    fn prints(&self, text: &str) {
        assert_eq!((self.status, self.out.as_str(), self.err.as_str()), (0, text, ""));
    }

    #[track_caller]
    fn fails(&self, status: i32, parts: &[&str]) {
        assert!(self.status == status && parts.iter().all(|part| self.err.contains(part)), "{self:?}");
    }
}

#[test]
fn the_example_in_the_readme_logs_in() {
    let examples = concat!(env!("CARGO_MANIFEST_DIR"), "/examples");
    let (line, script) = (format!("replay:{examples}/board.toml"), format!("{examples}/logon.spectrum"));
    let ran = Folder::new().feed(["run", "--line", &line, &script], b"");
    assert!(ran.status == 0 && ran.out.contains("2 letters"), "{ran:?}");
}

#[test]
fn everything_after_the_file_belongs_to_the_script() {
    let folder = Folder::new().with("echo.bas", "print command()");
    folder.run("echo.bas --trace -e x").prints("--trace -e x");
    folder.run("run --no-optimize echo.bas --help").prints("--help");
}

#[test]
fn a_script_can_come_from_standard_input_or_an_option() {
    Folder::new().feed(["run", "--dialect", "tmscript", "-"], b"PRINT 6 * 7").prints("42\n");
    Folder::new().feed(["run", "--dialect", "vtkermit", "-e", "PRINT /a/ ; PRINT /b/"], b"").prints("ab");
}

#[test]
fn a_slip_gets_the_nearest_name() {
    let folder = Folder::new().with("a.scr", "");
    folder.run("chekc a.scr").fails(2, &["check"]);
    folder.run("run --dialect spectum a.scr").fails(2, &["did you mean `spectrum`"]);
    folder.run("missing.bas").fails(2, &["error: cannot read missing.bas"]);
}

#[test]
fn an_error_shows_its_line_under_its_place() {
    let ran = Folder::new().with("a.scr", format!("{}n = 1 +\n", "PRINT\n".repeat(11))).run("check a.scr");
    insta::assert_snapshot!(ran.err);
}

#[test]
fn check_serves_editors() {
    let ran = Folder::new().with("a.scr", "INTEGER n\nn = \"x\"\nPRINT m\n").run("check --format json a.scr none.scr");
    let found: serde_json::Value = serde_json::from_str(&ran.out).unwrap();
    let brief = |at: usize| {
        ["severity", "file", "line", "column", "end_column"].map(|key| found[at][key].to_string()).join(" ")
    };
    assert_eq!((ran.status, brief(0)), (2, r#""error" "a.scr" 2 5 8"#.into()));
    assert_eq!([brief(1), brief(2)], [r#""warning" "a.scr" 3 7 8"#, r#""error" "none.scr" null null null"#]);
}

#[test]
fn no_script_can_drive_the_terminal_through_a_diagnostic() {
    let ran = Folder::new().with("a.scr", "PRINT \"\x1b]0;x\x07\" +\n").run("check --dialect tmscript a.scr");
    assert!(ran.status == 2 && !ran.err.contains(['\x1b', '\x07']), "{ran:?}");
}

#[test]
fn help_has_examples_and_completions_know_the_options() {
    assert!(Folder::new().run("--help").out.contains("Examples:"));
    assert!(Folder::new().run("completions bash").out.contains("--phonebook"));
}
