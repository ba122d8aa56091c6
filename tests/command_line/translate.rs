//! `translate`.

use super::Folder;

#[test]
fn a_translation_runs_and_keeps_names_and_comments() {
    let folder = Folder::new().with("a.scr", "; the answer\nAnswer = 6\n\nPRINT Answer * 7\n");
    assert_eq!(folder.run("translate --strict --to scriptbasic a.scr -o a.bas").status, 0);
    let text = folder.read("a.bas").unwrap();
    assert!(text.contains("the answer\n") && text.contains("Answer = 6\n\n") && !text.contains("term"), "{text}");
    folder.run("a.bas").prints("42\n");
}

#[test]
fn a_refusal_lists_every_place_and_writes_nothing() {
    let folder = Folder::new().with("a.bas", "print \"start\\n\"\nmkdir \"x\"\nprint \"on\\n\"\ndeltree \"x\"\n");
    folder.run("translate --to tmscript a.bas -o a.scr").fails(2, &["a.bas:2:", "a.bas:4:", "--partial"]);
    assert_eq!(folder.read("a.scr"), None);
    assert_eq!(folder.run("translate --partial --to tmscript a.bas -o a.scr").status, 0);
    let ran = folder.run("--dialect tmscript a.scr");
    assert!(ran.out.starts_with("start\n") && !ran.out.contains("on\n"), "{ran:?}");
}

#[test]
fn strict_refuses_a_difference_and_verify_finds_it() {
    let case = "version = 1\ndialect = \"vtkermit\"\n[[case]]\nname = \"loud\"\nscript = \"\"\nexit = 0\n\
        host = [{ send = \"OK\" }, { pause = 9 }]";
    let folder = Folder::new().with("a.scr", "TIMER 2 ; WAIT /ok/\nIF 1 SEND /yes/").with("call.toml", case);
    folder.run("translate --to tmscript a.scr").fails(0, &["a.scr:1:", "case"]);
    folder.run("translate --strict --to tmscript a.scr -o b.scr").fails(2, &["--strict"]);
    assert_eq!(folder.read("b.scr"), None);
    folder.run("translate --to tmscript a.scr --verify call.toml").fails(1, &["sent differs at byte 0"]);
    assert_eq!(folder.run("translate --to scriptbasic a.scr --verify call.toml").status, 0);
}

#[test]
fn scripts_that_run_each_other_are_translated_together() {
    let folder = Folder::new()
        .with("MAIN.SCR", "LET %a = /1/\nCALL /sub.scr/\nPRINTCR /%a %b /")
        .with("SUB.SCR", "LET %b = /%a 2/");
    folder.run("translate --dialect vtkermit --to scriptbasic MAIN.SCR").fails(0, &["not translated"]);
    folder.run("translate --dialect vtkermit --strict --to scriptbasic MAIN.SCR SUB.SCR -o new").prints("");
    folder.run("--root new new/MAIN.bas").prints("112\n");
}

#[test]
fn a_source_is_never_overwritten() {
    let folder = Folder::new().with("a.scr", "n = 1\nPRINT n\n");
    folder.run("translate --to vtkermit a.scr -o ./a.scr").fails(2, &["would be overwritten"]);
    assert_eq!(folder.read("a.scr").unwrap(), "n = 1\nPRINT n\n");
}

#[test]
fn state_that_none_of_the_scripts_reads_is_left_out() {
    let folder =
        Folder::new().with("Main", "Set Var A 1\nChain \"Sub\"\nDisplay \"$A\"").with("Sub", "Set Var A 2\nChainback");
    folder.run("translate --dialect spectrum --to scriptbasic Main Sub -o new").prints("");
    folder.run("--root new new/Main.bas").prints("2");
    assert!(!folder.read("new/Main.bas").unwrap().contains("for0_value"));
}

#[test]
fn a_script_that_is_run_in_place_of_all_others_translates_to_every_dialect() {
    let folder = Folder::new().with("Main", "Display \"a\"\nRun \"Last\"").with("Last", "Display \"b\"");
    for (to, main) in [("tmscript", "Main.scr"), ("twscript", "Main.tws"), ("vtkermit", "Main.scr")] {
        folder.run(&format!("translate --dialect spectrum --to {to} Main Last -o {to}")).fails(0, &["Main:2:"]);
        folder.run(&format!("--dialect {to} --root {to} {to}/{main}")).prints("ab");
    }
}

#[test]
fn verify_makes_hosts_and_says_which_statements_ran() {
    let script = "WAITFOR \"1?\",\"2?\",5\nIF FOUND = 2\n  PUT \"b\"\nELSEIF FOUND = 3\n  PUT \"c\"\nENDIF\n";
    let ran = Folder::new().with("a.scr", script).run("translate --to scriptbasic a.scr --verify");
    ran.prints("the two scripts agree in 3 of 3 cases\n3 of 4 statements ran; the others are on lines 5\n");
}

#[test]
fn a_computed_chain_is_warned_of_and_comes_back() {
    let main = "Chain \"Owl.Logon\"\nSet Var N \"Owl.Mail.bas\"\nChain \"$N\"\nDisplay \"c\"";
    let folder = Folder::new().with("Main", main);
    let folder = folder.with("Owl.Logon", "Display \"a\"; Chainback").with("Owl.Mail", "Display \"b\"; Chainback");
    folder.run("translate --dialect spectrum --to scriptbasic Main Owl.Logon Owl.Mail -o new").fails(0, &["Main:3:"]);
    folder.run("--root new new/Main.bas").prints("abc");
}

#[test]
fn scripts_that_run_each_other_are_verified_together() {
    let folder = Folder::new().with("Main", "Chain \"Sub\"\nSet Var N \"Sub\"\nChain \"$N\"");
    let folder = folder.with("Sub", "Display \"a\"; Chainback");
    let command = "translate --dialect spectrum --to scriptbasic Main Sub -o new";
    folder.run(&format!("{command} --strict")).fails(2, &["Main:3:"]);
    folder.run(&format!("{command} --verify")).fails(0, &["as a warning said", "expected \"aa\""]);
}

#[test]
fn a_call_of_a_script_at_the_very_end_need_not_come_back() {
    let folder = Folder::new()
        .with("Main", "Display \"a\"\nChain \"Last\"\nStop Script")
        .with("Last", "Display \"b\"; Chainback")
        .with("FIRST.SCR", "PRINT /a/\nCALL /NEXT.SCR/")
        .with("NEXT.SCR", "PRINT /b/")
        .with("More", "Chain \"Last\"\nDisplay \"c\"");
    for (from, files, first) in [("spectrum", "Main Last", "Main"), ("vtkermit", "FIRST.SCR NEXT.SCR", "FIRST")] {
        folder.run(&format!("translate --dialect {from} --to twscript {files} -o new")).fails(0, &["other-script"]);
        folder.run(&format!("--root new new/{first}.tws")).prints("ab");
    }
    folder.run("translate --dialect spectrum --to twscript More Last -o new").fails(2, &["going on afterwards"]);
}

#[test]
fn verify_gives_each_read_what_the_script_looks_for() {
    let script = "PROCEDURE Answer STRING prompt\nWAITFOR prompt,5\nIF NOT FOUND\nSTOP\nENDIF\nENDPROC\n\
        Answer \"a?\"\nAnswer \"a?\"\nINPUT s\nIF s = \"quit\"\nGET t\nIF t = \"OK\"\nPUT\nENDIF\nENDIF\n";
    let ran = Folder::new().with("a.tws", script).run("translate --to scriptbasic a.tws --verify");
    assert!(ran.status == 0 && ran.out.ends_with(" statements ran\n"), "{ran:?}");
}

#[test]
fn verify_says_when_it_saw_only_the_beginning_or_a_hole() {
    let folder =
        Folder::new().with("a.tws", "WHILE 1\nPRINT \"a\"\nDELAY 1\nENDWHILE").with("a.bas", "mkdir \"x\"\nprint 1");
    let ran = folder.run("translate --to scriptbasic a.tws --verify");
    assert!(ran.status == 0 && ran.out.contains("in 1 the script does not end"), "{ran:?}");
    assert!(folder.run("translate --partial --to tmscript a.bas --verify").out.contains("agree in 0 of 1"));
}

#[test]
fn a_warning_points_at_its_parameter_and_is_shown_once() {
    let folder = Folder::new().with("a.spectrum", "Input Line A\nPause $A\nPause $A\nPause $A");
    let ran = folder.run("translate --to scriptbasic a.spectrum");
    ran.fails(0, &["a.spectrum:2:7", "here and on lines 3, 4"]);
    assert_eq!(ran.err.matches("[computed-script]").count(), 1);
}

#[test]
fn a_strict_check_refuses_what_the_manual_lacks() {
    let folder = Folder::new().with("a.tws", "my_name = 1\nPRINT my_name\n");
    folder.run("check a.tws").prints("");
    folder.run("check --strict a.tws").fails(2, &["a.tws:1:1", "beyond-manual"]);
}
