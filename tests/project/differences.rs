//! Where a translation could easily differ in silence, and what a warning does and does not account for.

use polyscript::Dialect::{self, ScriptBasic, Spectrum, TmScript, TwScript, VtKermit};
use polyscript::translate::{Agreement, Comparison, Pair, compare_in, verify};
use polyscript_conformance::{Bytes, Case, Entry};
use polyscript_runtime::terminal::HostStep;
use polyscript_translate::Difference;

/// The host sends its text at once, and a hundred letters are typed.
fn entry(dialect: Dialect, script: &str, host: &str) -> Entry {
    let steps = vec![HostStep::Send(host.into()), HostStep::Pause(std::time::Duration::from_secs(900))];
    let files = [("A".to_owned(), Bytes(b"text".to_vec()))].into();
    let case = Case { host: Some(steps), keys: Some("a^~b".repeat(25) + "\n"), files, ..Case::default() };
    let import = if script.contains("term::") { "import term.bas\n" } else { "" };
    let script = format!("{import}{script}").into();
    Entry { case, dialect: dialect.name().into(), place: String::new(), script, script_path: None }
}

#[track_caller]
fn agrees(entry: &Entry, targets: &[Dialect]) {
    for to in targets {
        let verified = verify(entry, *to).unwrap();
        assert!(verified.agreement() <= Agreement::Warned, "{to}: {:?}", verified.translation.diagnostics);
        assert_eq!(verified.differences, [], "{to}");
    }
}

#[track_caller]
fn differs_as_warned(entry: &Entry, targets: &[Dialect], kind: Difference) {
    for to in targets {
        let verified = verify(entry, *to).unwrap();
        assert!(verified.translation.diagnostics.iter().any(|it| Difference::of(it) == Some(kind)), "{to}");
        assert!(verified.agreement() == Agreement::Warned && !verified.differences.is_empty(), "{to}");
    }
}

#[test]
fn a_line_end_in_a_variable_is_not_doubled_in_silence() {
    let script = entry(Spectrum, "Set Variable 1 \"hi^M^J\"\nDisplay \"$1\"", "");
    differs_as_warned(&script, &[VtKermit], Difference::Display);
    agrees(&script, &[ScriptBasic]);
}

#[test]
fn an_answer_is_cut_to_its_limit() {
    for (from, script) in [(ScriptBasic, "term::Send term::Ask(0, 7)"), (VtKermit, "ASK %a /?/\nSEND /%a /")] {
        for to in [TmScript, TwScript, Spectrum] {
            let verified = verify(&entry(from, script, ""), to).unwrap();
            assert_eq!(verified.agreement(), Agreement::Warned, "{from} as {to}");
            assert!(verified.differences.iter().all(|it| it.0.starts_with("screen")), "{:?}", verified.differences);
        }
    }
    differs_as_warned(&entry(ScriptBasic, "a = term::Ask(0, 7)\nterm::Send a", ""), &[VtKermit], Difference::LongText);
    let read = entry(ScriptBasic, "term::Send term::ReadLine(0, 3)", "abcde\r");
    differs_as_warned(&read, &[TmScript, Spectrum], Difference::LongText);
}

#[test]
fn nothing_is_printed_by_a_statement_that_fails() {
    agrees(&entry(TmScript, "z = 0\nPRINT \"a\",1/z", ""), &[ScriptBasic, TwScript, Spectrum]);
}

#[test]
fn a_file_is_not_renamed_to_a_name_that_is_taken() {
    for name in ["A", "a"] {
        agrees(&entry(TmScript, &format!("RENAME \"A\",\"{name}\"\nPRINT SUCCESS"), ""), &[ScriptBasic, Spectrum]);
    }
}

#[test]
fn the_number_of_an_error_is_the_exit_status_or_is_warned_of() {
    agrees(&entry(ScriptBasic, "error 8", ""), &[TmScript]);
    for script in ["term::SleepUntil \"25:00\"", "z = 0\nprint term::int::Divide(1, z)"] {
        differs_as_warned(&entry(ScriptBasic, script, ""), &[TmScript, Spectrum], Difference::ExitStatus);
    }
    let sound = verify(&entry(ScriptBasic, "term::SleepUntil \"21:06\"", ""), TmScript).unwrap();
    assert_eq!(sound.agreement(), Agreement::Exact);
}

#[test]
fn what_local_echo_shows_is_warned_of() {
    let accent = entry(ScriptBasic, "term::Set \"LocalEcho\", 1\nterm::Send \"é\"", "");
    differs_as_warned(&accent, &[TmScript, Spectrum], Difference::Display);
    for command in ["Transmit \"é\"", "Transmit \"^A\"", "DirectTransmit \"a\""] {
        differs_as_warned(
            &entry(Spectrum, &format!("Set Duplex Half\n{command}"), ""),
            &[TmScript],
            Difference::Display,
        );
    }
}

#[test]
fn an_upload_that_only_the_target_finds_a_file_for_is_warned_of() {
    let script = entry(ScriptBasic, "term::Upload \"Zmodem\", \"a\"\nterm::Download \"Zmodem\"", "");
    differs_as_warned(&script, &[TmScript, Spectrum], Difference::FileName);
}

#[test]
fn deep_calls_are_not_recursion() {
    for depth in [18, 100] {
        let callers: String = (1..depth).map(|n| format!("PROCEDURE p{n}\np{}\nPRINT {n}\nENDPROC\n", n - 1)).collect();
        let script = format!("PROCEDURE p0\nPRINT 0\nENDPROC\n{callers}p{}", depth - 1);
        agrees(&entry(TmScript, &script, ""), &[VtKermit, Spectrum, ScriptBasic]);
    }
}

#[test]
fn a_password_is_asked_for_once_in_a_loop() {
    let script = entry(TmScript, "REPEAT\nPUT \"^&\"\nn = n + 1\nUNTIL n = 2", "");
    differs_as_warned(&script, &[VtKermit, Spectrum], Difference::Dialling);
}

#[test]
fn a_sum_that_fails_leaves_its_variable_alone() {
    let script = "Set Var A 5\nEvaluate \"$A$A/0\" A\nDisplay \"$A\"\nStop Script\nInput Line B; Pause $B";
    agrees(&entry(Spectrum, script, ""), &[ScriptBasic]);
}

/// Compares the script with a translation that has been spoilt.
fn spoilt(entry: &Entry, to: Dialect, right: &str, wrong: &str) -> Comparison {
    let mut translation = verify(entry, to).unwrap().translation;
    let text = String::from_utf8(translation.text).unwrap();
    assert!(text.contains(right) && !translation.diagnostics.is_empty(), "{text}");
    translation.text = text.replace(right, wrong).into();
    let pair = Pair { source: (String::new(), &entry.script), new_name: String::new(), translation: &translation };
    compare_in(entry, &[pair], to.into()).unwrap()
}

#[test]
fn a_warning_accounts_only_for_what_its_code_can_change() {
    let script = entry(TmScript, "DELAY 5\nPUT \"one\"", "");
    let Comparison { differences, unwarned, .. } = spoilt(&script, Spectrum, "one", "two");
    assert!(differences.len() == 2 && unwarned.len() == 1 && unwarned[0].0.starts_with("sent"), "{unwarned:?}");
}

#[test]
fn a_warning_accounts_only_for_what_follows_its_statement() {
    let script =
        "Transmit \"first\"\nWaitFor String \"1\" \"2\"\nIf Equal $Matched 1 Then Read Line A\nTransmit \"last\"";
    let is_excused = |host, word| spoilt(&entry(Spectrum, script, host), TmScript, word, "x").unwarned.is_empty();
    assert!(is_excused("1\r", "last"));
    assert!(!is_excused("1\r", "first"));
    assert!(!is_excused("2\r", "last"));
}

#[test]
fn a_warning_on_the_letter_case_of_a_wait_needs_a_host_that_uses_another() {
    let script = "WAITFOR \"name\",5\nPUT \"Ada\"";
    assert!(spoilt(&entry(TmScript, script, "NAME"), VtKermit, "Ada", "Eve").unwarned.is_empty());
    assert!(!spoilt(&entry(TmScript, script, "name"), VtKermit, "Ada", "Eve").unwarned.is_empty());
}

#[test]
fn a_translation_that_never_ends_is_reported_as_that() {
    let script = entry(ScriptBasic, "term::Exit 3", "");
    let Comparison { unwarned, .. } = spoilt(&script, TwScript, "STOP", "WHILE 1\r\nENDWHILE");
    assert!(matches!(&unwarned[..], [only] if only.0.contains("does not end")), "{unwarned:?}");
}
