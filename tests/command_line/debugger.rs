//! `run --debug`, with its commands on standard input, and the calls that an error shows.

use super::{Folder, Ran};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, ChildStderr, Command, Stdio};

/// A board that lets in only `ada`, and says more than a logon waits for.
const BOARD: &str = r#"version = 2
dialect = "tmscript"
[[case]]
name = "board"
script = ""
host = [{ send = "Name: [caps off]" }, { expect = "ada\r" }, { send = "Welcome" }]
"#;

/// Each logon would give the wrong name. Its second line sets that, and its fourth calls `Logon`.
#[rustfmt::skip]
const LOGONS: [(&str, &str, &str); 5] = [
    ("tmscript", "who", "; logon\nwho = \"eve\"\n\nLogon\nPRINT \"in\"\nPROCEDURE Logon\nWAITFOR \"Name: \",60\nPUT who\nWAITFOR \"Welcome\"\nENDPROC\n"),
    ("twscript", "who", "; logon\nwho = \"eve\"\n\nLogon\nPRINT \"in\"\nPROCEDURE Logon\nWAITFOR \"Name: \",60\nPUT who\nWAITFOR \"Welcome\"\nENDPROC\n"),
    ("vtkermit", "%who", "! logon\nLET %who = /eve/\n\nCALL /main/ Logon\nPRINT /in/; COMMAND-MODE\nLogon:\nWAIT /Name: /\nSENDCR /%who /\nWAIT /Welcome/\n"),
    ("spectrum", "$Who", "Rem logon\nSet Var Who eve\n\nGosub Logon\nDisplay in; Stop Script\n# Logon\nWaitFor String \"Name: \"\nTransmit \"$Who^M\"\nWaitFor String Welcome\nReturn\n"),
    ("scriptbasic", "who", "import term.bas\nwho = \"eve\"\n\ncall Logon\nprint \"in\"\nsub Logon\nterm::Wait 60, \"Name: \"\nterm::Send who & \"\\r\"\nterm::Wait 60, \"Welcome\"\nend sub\n"),
];

fn debug(folder: &Folder, arguments: &str, commands: &str) -> Ran {
    folder.feed(["run", "--debug"].into_iter().chain(arguments.split(' ')), commands.as_bytes())
}

#[track_caller]
fn assert_in_order(text: &str, parts: &[&str]) {
    let mut rest = text;
    for part in parts {
        rest = rest.split_once(part).unwrap_or_else(|| panic!("`{part}` does not come next in:\n{text}")).1;
    }
}

#[test]
fn a_logon_is_stepped_through_and_mended_in_each_dialect() {
    for (dialect, who, script) in LOGONS {
        let folder = Folder::new().with("main", script).with("board.toml", BOARD);
        let commands = format!(
            "step\nstep\nwhere\nnext\nline\nprint {who}\nset {who} = \"ada\"\nbreak 9\ncontinue\nfinish\ncontinue\n"
        );
        let ran = debug(&folder, &format!("--dialect {dialect} --line replay:board.toml main"), &commands);
        assert!(ran.status == 0 && ran.out.contains("Welcomein"), "{dialect}: {ran:?}");
        let steps = ["main:2:1", "main:4:1", "main:7:1", "#0", "main:7:1", "#1", "main:4:1", "main:8:1"];
        let looks =
            ["waiting, 10 bytes: \"[caps off]\"", "= \"eve\"", "= \"ada\"", "breakpoint 1\nmain:9:1", "main:5:1"];
        assert_in_order(&ran.err, &[&steps[..], &looks].concat());
    }
}

#[test]
fn next_passes_over_a_call_and_a_name_is_a_place_to_break_in_each_dialect() {
    for (dialect, who, script) in LOGONS {
        let folder = Folder::new().with("main", script.replace("eve", "ada")).with("board.toml", BOARD);
        let arguments = format!("--dialect {dialect} --line replay:board.toml main");
        let over = debug(&folder, &arguments, "next\n\nquit\n");
        assert!(over.status == 130 && over.err.contains("main:5:1") && !over.err.contains("main:7"), "{over:?}");
        let named = debug(&folder, &arguments, &format!("break logn\nbreak logon\ncontinue\nprint {who}o\n"));
        assert_in_order(&named.err, &["did you mean `Logon`", "breakpoint 1\nmain:7:1", "did you mean"]);
        assert_eq!(named.status, 0, "the run goes on when the commands run out: {named:?}");
    }
}

#[test]
fn each_frame_has_its_own_variables_and_a_reference_is_set_through() {
    let script = "sub twice(n, list)\nlocal k\nk = n * 2\nprint k\nend sub\nk = 7\na[1] = \"x\\r\"\na[2]{\"key\"} = 2.5\ntwice k, a\nprint k\n";
    let commands = "b 4\nc\np k\np list[1]\np list[2]{\"key\"}\nset n = 1\nset list = 3\nframe 1\np k\nc\n";
    let ran = debug(&Folder::new().with("a.bas", script), "a.bas", commands);
    assert_in_order(&ran.err, &["k = 14", "= \"x\\r\"", "= 2.5", "n = 1", "an array", "#1", "k = 7"]);
    assert_eq!(ran.out.replace('\n', ""), "141");
}

#[test]
fn a_variable_keeps_its_type_and_a_loop_pauses_in_each_round() {
    let folder = Folder::new().with("a.scr", "n = 0\nWHILE n < 2\n  n = n + 1\nENDWHILE\nPRINT n\n");
    let ran = debug(&folder, "a.scr", "b 2\nc\nc\nset n = \"x\"\nset n = 9999999999\nset n = 5\ndelete\nc\n");
    assert_in_order(&ran.err, &["breakpoint 1\n", "breakpoint 1\n", "whole number", "whole number", "n = 5"]);
    assert_eq!(ran.out, "5\n");
}

#[test]
fn a_breakpoint_waits_for_a_script_that_is_loaded_later() {
    let folder = Folder::new().with("a.spectrum", "Set Var N 4\nChain B\n").with("B", "Display x\nInc N\nDisplay $N\n");
    let ran = debug(&folder, "a.spectrum", "break b:2\nc\nset N = \"8\"\nc\n");
    assert_in_order(&ran.err, &["once that script is loaded", "breakpoint 1\nB:2:1", "N = 8"]);
    assert!(ran.out.ends_with('9'), "{ran:?}");
}

#[test]
fn an_error_pauses_before_the_run_ends_and_a_password_is_never_shown() {
    let script = "Set Password 0 \"hunter22\"\nSet Var P hunter22\nDivide 1 0 N\n";
    let ran = debug(&Folder::new().with("a.spectrum", script), "a.spectrum", "c\nprint\nlist\nc\n");
    assert_in_order(&ran.err, &["about to end", "a.spectrum:3:1", "P = \"********\"", ">   3", "[division-by-zero]"]);
    assert!(ran.status == 1 && !ran.err.contains("hunter22"), "{ran:?}");
}

#[test]
fn an_error_shows_the_calls_that_led_to_it() {
    let scripts = [
        ("a.scr", "Outer\nPROCEDURE Outer\nInner 0\nENDPROC\nPROCEDURE Inner INTEGER n\nPRINT 1 / n\nENDPROC\n"),
        ("a.bas", "gosub outer\nouter:\ncall inner\nstop\nsub inner\nerror 8\nend sub\n"),
        ("a.spectrum", "Gosub Outer\n# Outer\nGosub Inner\n\n# Inner\nDivide 1 0 N\n"),
        ("v.scr", "CALL /v.scr/ Outer\nOuter:\nCALL /v.scr/ Inner\n\nInner:\nASK %a /?/\n"),
    ];
    for (name, script) in scripts {
        let ran = Folder::new().with(name, script).run(name);
        let [failed, inner, outer] = [6, 3, 1].map(|line| format!("{name}:{line}:"));
        assert_in_order(&ran.err, &[&failed, "called from here", &inner, "called from here", &outer]);
    }
    let endless = Folder::new().with("a.bas", "sub f\nf\nend sub\nf\n").run("a.bas");
    assert_in_order(&endless.err, &["[out-of-memory]", "called 999999 times from here", "a.bas:4:1"]);
}

/// A run under the debugger, on a socket whose other end the test has.
struct Live {
    child: Child,
    err: BufReader<ChildStderr>,
    host: TcpStream,
}

impl Live {
    fn start(script: &str) -> Live {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let line = format!("tcp:{}", listener.local_addr().unwrap());
        let mut command = Command::new(env!("CARGO_BIN_EXE_polyscript"));
        command.args([
            "run",
            "--debug",
            "--trace",
            "--timeout",
            "120",
            "--dialect",
            "tmscript",
            "--line",
            &line,
            "-e",
            script,
        ]);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        Live { err: BufReader::new(child.stderr.take().unwrap()), child, host: listener.accept().unwrap().0 }
    }

    fn say(&mut self, commands: &str) {
        self.child.stdin.as_mut().unwrap().write_all(commands.as_bytes()).unwrap();
    }

    /// The next line of standard error that has this text.
    fn wait_for(&mut self, text: &str) -> String {
        let found = (&mut self.err).lines().map(Result::unwrap).find(|line| line.contains(text));
        found.unwrap_or_else(|| panic!("the run ended before `{text}`"))
    }

    fn press_ctrl_c(&self) {
        let process = rustix::process::Pid::from_child(&self.child);
        rustix::process::kill_process(process, rustix::process::Signal::INT).unwrap();
    }
}

#[test]
fn ctrl_c_pauses_a_wait_and_stops_its_timer() {
    let mut run = Live::start("n = 1\nWAITFOR \"Name: \",60\nPUT n,FOUND");
    let stamp = |line: String| line[1..9].trim().parse::<f64>().unwrap();
    let began = std::time::Instant::now();
    run.say("continue\n");
    let start = stamp(run.wait_for("wait 60 s"));
    run.host.write_all(b"Na").unwrap();
    run.press_ctrl_c();
    run.wait_for("interrupted while waiting");
    let paused = std::time::Duration::from_millis(500);
    std::thread::sleep(paused);
    run.host.write_all(b"me: ").unwrap();
    run.say("set n = 7\ncontinue\n");
    let counted = stamp(run.wait_for("match 1")) - start;
    assert!(counted <= (began.elapsed() - paused).as_secs_f64() + 0.002, "the wait counted {counted} s");
    let mut sent = String::new();
    run.host.read_to_string(&mut sent).unwrap();
    assert_eq!((sent.as_str(), run.child.wait().unwrap().code()), ("71\r", Some(0)));
}

#[test]
fn ctrl_c_pauses_a_loop_and_then_ends_the_run() {
    let mut run = Live::start("PUT\nWHILE 1\nENDWHILE");
    run.say("continue\n");
    run.wait_for("send");
    run.press_ctrl_c();
    run.wait_for("interrupted");
    run.press_ctrl_c();
    assert_eq!(run.child.wait().unwrap().code(), Some(130));
}
