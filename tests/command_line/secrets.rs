//! Passwords stay out of diagnostics and traces.

use super::Folder;

#[test]
fn no_diagnostic_shows_a_password_that_the_script_spells_out() {
    let scripts = [
        ("a.spectrum", "Set Password 1 \"tulip77\"; Frobnicate"),
        ("a.spectrum", "Set Password tulip77 1"),
        ("a.spectrum", "Set Pasword 1 \"tulip77\""),
        ("a.spectrum", "Set Password 1 red tulip77"),
        ("a.spectrum", "Set Password 1 \"tulip77"),
        ("a.spectrum", "Set Password 1 \"tulip77\"\nXmitt \"tulip77\""),
        ("a.bas", "import term.bas\nterm::SendSecret \"tulip77\\r\" ,, )"),
    ];
    for (name, script) in scripts {
        let folder = Folder::new().with(name, script);
        for command in ["check", "run"] {
            let ran = folder.run(&format!("{command} {name}"));
            let shown = ran.out + &ran.err;
            assert!(shown.contains("********") && !shown.contains("tulip"), "{command} {script}: {shown}");
        }
    }
}

#[test]
fn an_excerpt_leaves_out_a_password_that_is_known_only_at_run_time() {
    let script = "Set Var word \"tulip77\"; Set Password 1 \"$word\"; Frobnicate";
    let shown = Folder::new().with("a.spectrum", script).run("run a.spectrum").err;
    assert!(shown.contains("Set Var word \"********\"; Set Password 1 \"$word\""), "{shown}");
}

#[test]
fn a_trace_masks_a_password_that_is_sent_or_read_in_pieces() {
    let script = r#"import term.bas
term::setting::KeepSecret "word", "QZJXKV"
for i = 1 to 6
  term::Send mid("QZJXKV", i, 1)
  term::Wait 60, mid("QZJXKV", i, 1)
next
term::Send "\rQZ"
term::Send "JXKV done\r"
term::Wait 60, "\n"
for i = 1 to 3
  a = term::line::ReadLine(60000, 2)
next
"#;
    let ran =
        Folder::new().with("a.bas", script).feed(["run", "--trace", "--line", "exec:cat >/dev/null", "a.bas"], b"");
    assert!(ran.err.contains("send \"******** done\\r\"") && ran.err.contains("read \"********\""), "{ran:?}");
    assert!(!ran.err.contains(['Q', 'Z', 'J', 'X', 'K', 'V']), "{}", ran.err);
}
