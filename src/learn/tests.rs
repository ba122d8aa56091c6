use super::prompt::waits_for;
use super::steps::{Action, Call, Piece};
use super::*;
use crate::dialect::LANGUAGES;
use polyscript_runtime::files::Files;
use polyscript_runtime::terminal::Happening;
use std::time::Duration;

/// The host and the person take turns, and the host begins.
fn call(turns: &[&str]) -> Call {
    let happening = |(nth, text): (usize, &&str)| match nth % 2 {
        0 => (Duration::ZERO, Happening::Heard(text.as_bytes().into())),
        _ => (Duration::ZERO, Happening::Typed { keys: text.as_bytes().into(), is_shown: false }),
    };
    Call::of(turns.iter().enumerate().map(happening).collect(), b"", &[])
}

/// What each step types, with `<n>` for a secret.
fn typed(turns: &[&str]) -> Vec<String> {
    let spell = |piece: &Piece| match piece {
        Piece::Text(text) => String::from_utf8_lossy(text).into_owned(),
        Piece::Secret(index) => format!("<{index}>"),
    };
    let pieces =
        |action| if let Action::Type(pieces) = action { Some(pieces.iter().map(spell).collect()) } else { None };
    call(turns).steps.into_iter().filter_map(|step| pieces(step.action)).collect()
}

#[test]
fn a_wait_is_for_the_stable_end_of_a_prompt() {
    let prompts: [(&str, &[&str]); 9] = [
        ("Debian 12\r\n\r\nlab login: ", &["lab login: "]),
        ("\r\n(58 minutes left) Command: ", &["left) Command: "]),
        ("\r\nRead which message [1-214]? ", &["Read which message [", "]? "]),
        ("\r\n[Mon Mar 07 21:05] > ", &["] > "]),
        ("\x1b]0;ada@lab: ~\x07\x1b[32mada@lab\x1b[0m:\x1b[34m~\x1b[0m$ ", &["$ "]),
        ("\r\nada@lab:~/src$ ", &["$ "]),
        ("cat prices\r\nUS$ 5\r\n$ ", &["\n$ "]),
        ("Press a key      \x1b[6D", &["Press a key "]),
        ("\r\n12:00\x07", &[":"]),
    ];
    for (heard, waits) in prompts {
        let chosen: Vec<_> =
            waits_for(heard.as_bytes()).into_iter().map(|text| String::from_utf8(text).unwrap()).collect();
        assert_eq!(chosen, waits, "{heard:?}");
    }
}

#[test]
fn a_line_is_one_answer_without_its_mistakes_however_late_its_echo() {
    assert_eq!(typed(&["Name? ", "a", "a", "dz", "d", "\x7fa\r", "z\x08 \x08a\r\nHi"]), ["ada\r"]);
}

#[test]
fn a_job_runs_as_long_as_it_did_before_it_is_interrupted() {
    let (heard, typed) = (
        |text: &str| Happening::Heard(text.into()),
        |keys: &str| Happening::Typed { keys: keys.into(), is_shown: false },
    );
    let happenings = [(0, heard("$ ")), (2, typed("scan\r")), (3, heard("scan\r\nBusy")), (10, typed("\x03"))];
    let call = Call::of(happenings.map(|(time, it)| (Duration::from_secs(time), it)).into(), b"", &[]);
    let script = write(&call, crate::Dialect::ScriptBasic.language(), &[], CodePage::Raw).text;
    let script = String::from_utf8(script).unwrap();
    assert!(script.contains("(\"Busy\", 30)\nsleep 7\nterm::Send \"\\3\""), "{script}");
}

#[test]
fn text_that_an_editor_inserts_is_no_secret() {
    assert_eq!(typed(&["~", "ihello", "hello", "\x1b", "\x08"]), ["ihello", "\x1b"]);
}

#[test]
fn pasted_lines_are_no_secrets() {
    assert_eq!(typed(&["> ", "one\rtwo\r", "one\r\n1\r\n> two\r\n2\r\n> "]), ["one\r", "two\r"]);
}

#[test]
fn a_key_that_acts_at_once_is_an_answer_and_no_secret() {
    assert_eq!(typed(&["More? ", "y", "\r\nMenu: ", "\x1b[B", "\x1b[2;1H>", "q", "\r\nBye"]), ["y", "\x1b[B", "q"]);
    assert_eq!(typed(&[":", "q", "\r\x1b[Ksh# ", "ls\r", "ls\r\n"]), ["q", "ls\r"]);
    assert_eq!(typed(&["New? ", "n", "\rPassword: ", "owl\r", "\r\n"]), ["n", "<0>\r"]);
}

#[test]
fn what_has_no_echo_or_a_masked_one_is_a_secret() {
    assert_eq!(typed(&["Code: ", "o", "*", "wl", "**", "\r", "\r\nAgain: ", "owl\r", "\r\nok"]), ["<0>\r", "<0>\r"]);
    assert_eq!(typed(&["Code: ", "o", "\x1b[s12:00\x1b[u", "wl\r", "\r\nowl"]), ["<0>\r"]);
    assert_eq!(typed(&["Password: ", "h", "h", "oot\r", "oot\r\n"]), ["<0>\r"]);
    assert_eq!(typed(&["Code: ", "4711", "\r\nOpen"]), ["<0>"]);
}

#[test]
fn the_echo_of_a_password_is_not_kept_however_short_or_corrected() {
    let call = call(&["PIN: ", "7z", "7z", "\x089\r", "\x08 \x089\r\nok"]);
    assert_eq!(call.steps[1].heard, b"********\r\nok");
}

#[test]
fn talk_of_a_password_is_no_request_for_one() {
    assert_eq!(typed(&["Your password is good. Press any key", "x", "\r\n> ", "ls\r", "ls\r\n"]), ["x", "ls\r"]);
}

#[test]
fn every_language_passes_its_case_and_holds_no_secret() {
    let turns = [
        "login: ",
        "hoot-hoot\r",
        "hoot-hoot\r\nPassword: ",
        "\r",
        "\r\nlogin: ",
        "ada\r",
        "ada\r\nPassword: ",
        "hoot-hoot\r",
        "\r\nYour key is HOOT-HOOT\r\n$ ",
        "echo \"^a~$b\"\r",
        "echo \"^a~$b\"\r\n^a~$ \r\n$ ",
        "exit\r",
        "exit\r\n",
    ];
    let call = call(&turns);
    for language in LANGUAGES {
        let (written, mut warnings) = (write(&call, language, &[], CodePage::Raw), Vec::new());
        let text = String::from_utf8_lossy(&written.text).into_owned();
        assert!(written.fidelity < Fidelity::Refused, "{}: {:?}\n{text}", language.name, written.diagnostics);
        // Python's case needs its interpreter, and is run by the tests of `connect`.
        let case = language
            .dialect()
            .map(|_| case::write(&call, "x", language, &written.text, &Files::in_memory(), &mut warnings));
        assert_eq!(warnings, [""; 0], "{text}");
        assert!(!(text + &case.unwrap_or_default()).to_lowercase().contains("hoot"), "{}", language.name);
    }
}
