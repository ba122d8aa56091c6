//! The text that the ScriptBasic and Telemate writers make, and the loops that are recovered from jumps.
#![allow(clippy::disallowed_methods, clippy::disallowed_types, reason = "these tests run the program on real files")]

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use std::process::Command;

fn polyscript(arguments: &[&str], name: &str, text: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), text).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_polyscript"));
    let output = command.args(arguments).arg(name).current_dir(&folder).output().unwrap();
    let printed = String::from_utf8_lossy(&output.stdout).replace('\r', "");
    assert!(output.status.success(), "{printed}{}", String::from_utf8_lossy(&output.stderr));
    printed
}

fn translated(from: &str, to: &str, script: &str) -> String {
    polyscript(&["translate", "--dialect", from, "--to", to], "script", script)
}

#[test]
fn a_script_that_only_computes_needs_no_module_and_no_idle_wrap() {
    let script = "; Count.\nn = 0\nWHILE n < 3\n  n = n + 1\n  PRINT \"n=\",n\nENDWHILE\n";
    let expected = "' Count.\nn = 0\nwhile n < 3\n  n += 1\n  print \"n=\", n, \"\\n\"\nwend\n";
    assert_eq!(translated("tmscript", "scriptbasic", script), expected);
}

#[test]
fn the_flag_of_a_wait_goes_into_the_test() {
    let script = "WAITFOR \"Name:\",10\nIF NOT FOUND\n  STOP\nENDIF\nPUT \"Ada\"\n";
    let expected = "import term.bas\nterm::CodePage \"IBM437\"\n\
        if term::WaitAnyCase(10, \"Name:\") = 0 then stop\nterm::Send \"Ada\\r\"\n";
    assert_eq!(translated("tmscript", "scriptbasic", script), expected);
}

#[test]
fn a_jump_back_becomes_a_loop_and_a_gosub_a_procedure() {
    let script = "import term.bas\nagain:\ngosub knock\nif term::Wait(1, \">\") = 0 then goto again\nend\n\
        knock:\nterm::Send \"^~\\r\"\nreturn\n";
    let expected = "PROCEDURE knock\n  PUT \"^^^~\"\nENDPROC\nREPEAT\n  knock\n  WAITFOR \">\",1\nUNTIL FOUND\n";
    assert_eq!(translated("scriptbasic", "tmscript", script), expected);
}

#[test]
fn only_a_loop_with_two_entrances_needs_a_switch() {
    let script = |first: &str| format!("n = 0\n{first}\na: n += 1\nb: print n\nif n < 3 then goto a\n");
    assert!(!translated("scriptbasic", "tmscript", &script("")).contains("jump"));
    assert!(translated("scriptbasic", "tmscript", &script("if n = 0 then goto b")).contains("SWITCH jump"));
}

#[test]
fn the_other_variant_gets_the_same_statements() {
    let script =
        "#include \"toolbox2.scr\"\nWAITFOR \"a\",\"b\",5 ; either\nWHILE FOUND\n  READ row\n  EXIT\nENDWHILE\n";
    let expected = format!("STRING row\n{}", script.replace("EXIT", "BREAK"));
    assert_eq!(translated("tmscript", "twscript", script), expected);
}

/// A statement of a ScriptBasic program with this many labels. Each jump costs fuel, so every program ends.
fn jumping_statement(labels: usize) -> impl Strategy<Value = String> {
    let test = (2..5, 0..3).prop_map(|(modulus, rest)| format!("n % {modulus} = {rest}"));
    let simple = prop_oneof![
        3 => (0..26u8).prop_map(|letter| format!("print \"{}\"\nn += 1", char::from(b'a' + letter))),
        4 => (test.clone(), 0..labels).prop_map(|(test, label)| format!("n += 1\nif n < 60 and {test} then goto l{label}")),
        1 => test.clone().prop_map(|test| format!("if n > 20 and {test} then stop")),
        1 => Just("gosub part".to_owned()),
    ];
    simple.prop_recursive(2, 8, 3, move |inner| {
        let block = prop::collection::vec(inner, 1..3).prop_map(|lines| lines.join("\n"));
        prop_oneof![
            (test.clone(), block.clone(), block.clone())
                .prop_map(|(test, a, b)| format!("if {test} then\n{a}\nelse\n{b}\nend if")),
            (test.clone(), block).prop_map(|(test, body)| format!("repeat\n{body}\nn += 1\nuntil n > 60 or {test}")),
        ]
    })
}

fn jumping_program() -> impl Strategy<Value = String> {
    let sections = |labels| prop::collection::vec(prop::collection::vec(jumping_statement(labels), 1..3), labels);
    (1..6usize).prop_flat_map(sections).prop_map(|sections| {
        let body: String =
            sections.iter().enumerate().map(|(label, lines)| format!("l{label}:\n{}\n", lines.join("\n"))).collect();
        format!("n = 0\n{body}print n\nend\npart:\nif n % 2 then return\nprint \"-\"\nreturn\n")
    })
}

#[test]
fn any_jumps_do_the_same_as_loops() {
    let count = std::env::var("PROPTEST_CASES").map_or(300, |count| count.parse().unwrap());
    let (mut runner, strategy) = (TestRunner::deterministic(), jumping_program());
    let mut case = |number| {
        let script = strategy.new_tree(&mut runner).unwrap().current();
        format!("[[case]]\nname = \"{number}\"\nexit = 0\nscript = '''\n{script}'''\n")
    };
    let suite = format!("version = 1\ndialect = \"scriptbasic\"\n{}", (0..count).map(&mut case).collect::<String>());
    let report = polyscript(&["translate", "--to", "tmscript", "--verify"], "jumps.toml", &suite);
    assert!(report.starts_with(&format!("{count} exact")), "{report}");
}
