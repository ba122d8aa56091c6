//! What the reader accepts, what it says of the rest and where, its limits, and how it recognizes a script.

use polyscript_common::Reader;
use polyscript_common::{Lowered, NoIncludes, Request, Role};
use polyscript_ir::{Diagnostic, Severity, verify};
use polyscript_vtkermit::VtKermit;
use proptest::prelude::*;

fn lower(script: &[u8], role: Role) -> Lowered {
    let mut includes = NoIncludes::default();
    let source = includes.0.add("script", script, VtKermit.code_page());
    let request = Request { source, role, entry: b"", declared: false, includes: &mut includes };
    VtKermit.lower(request)
}

fn detect(script: &str) -> i32 {
    VtKermit.detect(script.as_bytes())
}

fn diagnostics(script: &str) -> Vec<Diagnostic> {
    let lowered = lower(script.as_bytes(), Role::Main);
    verify(&lowered.program).unwrap();
    lowered.diagnostics
}

#[track_caller]
fn assert_accepted(script: &str) {
    assert_eq!(diagnostics(script), [], "{script}");
}

/// The script has one diagnostic, which has these words in its title and points at this command.
#[track_caller]
fn assert_reported(script: &str, severity: Severity, words: &str, command: &str) -> Diagnostic {
    let mut found = diagnostics(script);
    assert_eq!(found.len(), 1, "{script}: {found:#?}");
    let problem = found.remove(0);
    assert!(problem.title.contains(words), "{script}: {}", problem.title);
    assert_eq!((problem.severity, script[problem.span.range()].trim_end()), (severity, command));
    problem
}

/// A bad command is an error only when it is reached, and spoils neither of its neighbours.
#[track_caller]
fn assert_bad(command: &str, words: &str) -> Diagnostic {
    assert_reported(&format!("LISTEN\nCLOSE; {command}\nSENDBR\n"), Severity::Deferred, words, command)
}

#[test]
fn all_27_commands_are_read_in_any_letter_case() {
    let commands = "ASK %a /?/; BACKTO top; CALL /f/ start; CHAIN /f/; CLOSE; COMMAND-MODE; CR /t/; EXIT-TO-DOS; \
        GOTO end; HSLEEP 5; HTIMER 5; IF %a = /t/ CLOSE; LET %a = /t/; LISTEN; LWAIT /t/ /u/; NASK %a /?/; OPEN /f/; \
        PRINT /t/; PRINTCR /t/; SEND /t/; SENDBR; SENDCR /t/; SLEEP 5; TERMINAL-MODE; TIMER 5; WAIT /t/; WRITE /t/";
    assert_eq!(commands.split(';').count(), 27);
    for commands in [commands.to_owned(), commands.to_lowercase()] {
        assert_accepted(&format!("Top: {commands}\nEnd:"));
    }
}

#[test]
fn a_verb_may_be_cut_to_any_start_that_is_its_own() {
    assert_accepted("LI; SL 1; TI 1; WA /a/; WR /a/; TE; E; COMMAND-");
    let titles = [("SEN /a/", "SEND, SENDBR, SENDCR"), ("H 1", "HSLEEP, HTIMER"), ("T", "TERMINAL-MODE, TIMER")];
    for (command, verbs) in titles {
        assert_bad(command, verbs);
    }
}

#[test]
fn any_printing_character_but_two_is_a_delimiter() {
    for delimiter in ('"'..='~').filter(|delimiter| *delimiter != ';') {
        assert_accepted(&format!("SEND {delimiter}; !{delimiter}"));
    }
    for script in ["SEND !a!", "SEND ;;"] {
        assert_reported(script, Severity::Deferred, "delimiter", "SEND");
    }
}

#[test]
fn a_text_may_span_lines_but_a_list_of_texts_may_not() {
    assert_accepted("PRINT /one\nnot a verb\n/");
    assert_reported("WAIT /a/\n/b/", Severity::Deferred, "verb", "/b/");
}

#[test]
fn a_comment_runs_to_the_end_of_its_line() {
    assert_accepted("! nonsense; more nonsense\n\n \t\nLISTEN ! and; more\n");
    assert_reported("! comment\nnonsense", Severity::Deferred, "unknown verb", "nonsense");
}

#[test]
fn a_bad_command_is_told_what_it_lacks() {
    assert_bad("SEND /open", "delimiter");
    assert_bad("SLEEP soon", "number");
    assert_bad("TIMER 99999999999", "number");
    assert_bad("GOTO", "label");
    assert_bad("ASK name /?/", "variable");
    assert_bad("LET %a /b/", "`=`");
    assert_bad("IF maybe CLOSE", "IF needs");
    assert_bad("LISTEN hard", "unexpected text");
    assert!(assert_bad("PRIMT /a/", "unknown verb").hint.unwrap().contains("`PRINT`"));
}

#[test]
fn goto_looks_forward_and_backto_looks_from_the_start() {
    assert_accepted("Early: BACKTO late; BACKTO EARLY; GOTO LATE\nLate:");
    let behind = assert_reported("Early: GOTO Early", Severity::Advice, "forward", "GOTO Early");
    assert!(behind.hint.unwrap().contains("BACKTO"));
    let missing = assert_reported("GOTO Finsh\nFinish:", Severity::Advice, "no label", "GOTO Finsh");
    assert!(missing.hint.unwrap().contains("`Finish`"));
}

#[test]
fn a_variable_ends_at_a_space_and_has_no_letter_case() {
    assert_accepted("LET %Long_name-1 = /a/; SEND /%LONG_NAME-1 ^M/; SEND /100%% /");
    assert_reported("LET %id = /a/; SEND /%id^M/", Severity::Advice, "`%id^M` is never set", "SEND /%id^M/");
}

#[test]
fn a_variable_may_be_set_by_a_caller_or_by_a_called_script() {
    assert_accepted("CALL /other/; SEND /%theirs /");
    assert_eq!(lower(b"SEND /%theirs /", Role::Called).diagnostics, []);
}

#[test]
fn a_name_has_31_characters_with_its_percent_sign() {
    let script = |shared: usize| format!("LET %{0}a = /t/; SEND /%{0}b /", "x".repeat(shared));
    assert_accepted(&script(30));
    assert!(diagnostics(&script(29))[0].title.contains("never set"));
}

#[test]
fn a_wait_has_ten_texts_of_31_characters() {
    for verb in ["WAIT", "LWAIT"] {
        let wait = |texts, length| format!("{verb}{}", format!(" /{}/", "x".repeat(length)).repeat(texts));
        assert_accepted(&wait(10, 31));
        assert_bad(&wait(11, 1), "at most 10");
        assert_reported(&wait(1, 32), Severity::Advice, "31", &wait(1, 32));
    }
}

#[test]
fn sleeps_and_timers_go_up_to_150() {
    for verb in ["SLEEP", "HSLEEP", "TIMER", "HTIMER"] {
        assert_accepted(&format!("{verb} 0; {verb} 150"));
        let over = format!("{verb} 151");
        assert_reported(&over, Severity::Advice, "150", &over);
    }
}

#[test]
fn a_long_run_of_conditions_is_not_nesting() {
    assert_accepted(&format!("WAIT /a/\n{}CLOSE", "IF 1 ".repeat(5000)));
}

#[test]
fn its_own_scripts_score_above_other_text() {
    assert!(detect("! log on\nTIMER 10; WAIT /login:/\nIF 1 SENDCR /ada/\n") > 0);
    for other in ["WAITFOR \"login:\",10\nIF FOUND\nPUT \"ada\"\nENDIF\n", "for i = 1 to 3\nnext\n", "Dear Ada,\n"] {
        assert!(detect(other) < 0, "{other}");
    }
    assert_eq!(detect("\n\n"), 0);
}

proptest! {
    #[test]
    fn any_text_gives_a_sound_program_and_no_error_before_it_runs(
        script in "((SEND|WAIT|IF|LET|ASK|GOTO|BACKTO|CALL|TIMER) |a:|%a |[/\"=;!^%a1 \n]){0,40}",
        role in prop::sample::select(&[Role::Main, Role::Called]),
    ) {
        let lowered = lower(script.as_bytes(), role);
        prop_assert!(!lowered.has_errors() && verify(&lowered.program).is_ok());
        prop_assert!(lowered.diagnostics.iter().all(|problem| script.get(problem.span.range()).is_some()));
    }
}
