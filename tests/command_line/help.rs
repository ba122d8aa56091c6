//! `explain`, `man`, the completions, and what `check` advises.

use super::Folder;

#[track_caller]
fn assert_says(arguments: &str, parts: &[&str]) -> String {
    let ran = Folder::new().run(arguments);
    assert!(ran.status == 0 && parts.iter().all(|part| ran.out.contains(part)), "{ran:?}");
    ran.out
}

#[test]
fn a_word_gets_each_dialects_answer() {
    assert_says("explain if", &["TMScript and TWScript", "VTKermit", "Spectrum", "ScriptBasic", "Example:"]);
    let one = assert_says("explain --dialect spectrum set timeout", &["Set Timeout"]);
    assert!(!one.contains("TMScript"), "{one}");
    assert_says("explain --dialect tmscript endif", &["IF"]);
    assert_says("explain vtkermit", &["Example:", "SENDCR"]);
}

#[test]
fn a_miss_gets_the_nearest_name_or_the_dialect_that_has_it() {
    Folder::new().run("explain sendrc").fails(2, &["did you mean `SENDCR`"]);
    Folder::new().run("explain --dialect spectrum sendcr").fails(2, &["--dialect vtkermit"]);
}

#[test]
fn the_code_of_a_diagnostic_is_explained() {
    let folder = Folder::new().with("a.bas", "goto nowhere\n");
    let found: serde_json::Value = serde_json::from_str(&folder.run("check --format json a.bas").out).unwrap();
    let code = found[0]["code"].as_str().unwrap();
    folder.run("check a.bas").fails(2, &[&format!("[{code}]")]);
    assert_says(&format!("explain {code}"), &["(diagnostic code)"]);
}

#[test]
fn the_manual_page_has_every_command_and_completions_know_the_dialects() {
    assert_says("man", &[".TH", "translate", "explain", "phonebook"]);
    for shell in ["bash", "zsh", "fish"] {
        assert_says(&format!("completions {shell}"), &["twscript", "vtkermit"]);
    }
}

#[test]
fn check_warns_of_a_variable_that_nothing_sets_and_a_run_does_not() {
    for (name, script) in [("a.bas", "total = 1\nprint totl\n"), ("a.spectrum", "Set Var Total 1\nDisplay \"$Totl\"\n")]
    {
        let folder = Folder::new().with(name, script);
        folder.run(&format!("check {name}")).fails(0, &["[never-set]", ":2:", "did you mean"]);
        assert_eq!(folder.run(name).err, "");
    }
}

#[test]
fn a_variable_that_is_set_in_a_roundabout_way_draws_no_warning() {
    let basic = "sub fill(x)\nx = 1\nend sub\nfill a\nsplit \"1\" by \",\" to b\nline input c\nref d = e\nd = 1\nprint a, b, c, e\n";
    let spectrum = "Get Line Name\nDisplay \"$Name costs $$5\"\n";
    Folder::new().with("a.bas", basic).with("a.spectrum", spectrum).run("check a.bas a.spectrum").prints("");
}
