//! What the Spectrum and VTKermit writers make of each construct. The conformance suites check that translations run
//! alike; these pin the form that a person would have written.

use std::process::Command;

/// The lines of the translation, and what was said of it.
fn translated(from: &str, to: &str, script: &str) -> (Vec<String>, String) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, script).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_polyscript"));
    let output =
        command.args(["translate", "--partial", "--dialect", from, "--to", to]).arg(file.path()).output().unwrap();
    let text = String::from_utf8_lossy(&output.stdout);
    let lines = text.split(['\r', '\n']).filter(|line| !line.is_empty()).map(str::to_owned).collect();
    (lines, String::from_utf8_lossy(&output.stderr).into_owned())
}

#[track_caller]
fn assert_exact(from: &str, to: &str, script: &str, wanted: &[&str]) {
    let (lines, said) = translated(from, to, script);
    assert_eq!((lines.iter().map(String::as_str).collect::<Vec<_>>(), said.as_str()), (wanted.to_vec(), ""));
}

#[test]
fn spectrum_has_if_and_else_on_a_line_each() {
    let script = "WAITFOR \"1\",\"2\",5\nIF FOUND = 2\n  PUT \"b\"\nELSE\n  PUT \"a\"\nENDIF\nPUT \"c\"\n";
    let wanted = [
        "Set OnlineDisplay \"ANSI\"",
        "Set Timeout 5",
        "WaitFor String \"1\" \"2\"",
        "If Equal \"$Matched\" \"2\" Then Transmit \"b^M\"",
        "Else Transmit \"a^M\"",
        "Transmit \"c^M\"",
    ];
    assert_exact("tmscript", "spectrum", script, &wanted);
}

#[test]
fn spectrum_names_cannot_be_misread() {
    let script = "LET %date = \"1\"\nLET %a = \"2\"\nLET %ab = \"3\"\nSEND /%date $\"%a b%ab c/\n";
    let wanted =
        ["Set Var MyDate \"1\"", "Set Var a \"2\"", "Set Var ab \"3\"", "Transmit \"$MyDate$$$Quote$a$0b$abc\""];
    assert_exact("vtkermit", "spectrum", script, &wanted);
}

#[test]
fn spectrum_counts_below_zero_with_evaluate() {
    let script = "n = 1\nREPEAT\n  n = n - 1\n  PUT n\nUNTIL n < 0\n";
    let wanted = [
        "Set Var n 1",
        "# Again",
        "Evaluate \"$n-1\" n",
        "If Failed Then Set Var n \"-$n\"",
        "Transmit \"$n^M\"",
        "If Not Equal \"$n\" \"-1\" Then Goto Again",
    ];
    assert_exact("tmscript", "spectrum", script, &wanted);
}

#[test]
fn spectrum_shares_a_reference_that_the_callee_also_names() {
    let script = "INTEGER n\nPROCEDURE bump INTEGER x\n  x = 5\n  PUT n\nENDPROC\nbump n\n";
    let wanted = ["Gosub Bump", "Stop Script", "# Bump", "Set Var n 5", "Transmit \"$n^M\"", "Return"];
    assert_exact("tmscript", "spectrum", script, &wanted);
}

#[test]
fn spectrum_is_warned_of_gosubs_that_can_go_too_deep() {
    let script = "n = 0\ndown:\nn = n + 1\nif n < 20 then gosub down\n";
    assert!(translated("scriptbasic", "spectrum", script).1.contains("more than 16 gosubs"));
}

#[test]
fn vtkermit_counts_retries_with_a_tally() {
    let script = "import term.bas\nfor try = 1 to 3\n  if term::Wait(5, \"ok\") then stop\nnext\n";
    let wanted = [
        "LISTEN",
        "LET %try = \"x.\"",
        "again:",
        "IF %try = \"xxxx\" GOTO done",
        "TIMER 5",
        "LWAIT \"ok\"",
        "IF 1 TERMINAL-MODE",
        "LET %try = \"x%try \"",
        "BACKTO again",
        "done:",
    ];
    assert_exact("scriptbasic", "vtkermit", script, &wanted);
}

#[test]
fn vtkermit_gets_a_copy_of_a_subroutine_at_each_call() {
    let script = "Transmit a; Gosub Both; Transmit b; Gosub Both; Stop Script\n# Both\nTransmit \"!^M\"; Return\n";
    assert_exact(
        "spectrum",
        "vtkermit",
        script,
        &["SEND \"a\"", "SENDCR \"!\"", "SEND \"b\"", "SENDCR \"!\"", "TERMINAL-MODE"],
    );
}

#[test]
fn vtkermit_asks_with_the_prompt_that_was_printed() {
    let script = "import term.bas\nprint \"Who? \"\nline input who\nwho = chomp(who)\nterm::Send who\n";
    assert_eq!(translated("scriptbasic", "vtkermit", script).0, ["ASK %who \"Who? \"", "SEND \"%who \""]);
}

#[test]
fn a_hole_is_marked_and_stops_the_script() {
    let script = "INTEGER n\nPUT \"a\"\nDOS \"dir\"\n";
    for (to, comment, stop) in [("spectrum", "Rem", "Stop Script"), ("vtkermit", "!", "TERMINAL-MODE")] {
        let (lines, said) = translated("tmscript", to, script);
        assert!(
            lines[1].starts_with(&format!("{comment} Not translated: a command that")) && lines[2] == stop,
            "{lines:?}"
        );
        assert!(said.contains(":3:1"), "{said}");
    }
}
