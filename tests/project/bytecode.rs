//! Pins what the optimizer and the compiler make of the idioms that hot loops are written in.

use std::process::Command;

/// The optimized IR, and then the bytecode.
fn compiled(name: &str, source: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), source).unwrap();
    let show = |flags: &[&str]| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_polyscript"));
        let output = command.args(["ir", "--optimized", name]).args(flags).current_dir(&folder).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    format!("{source}\n----\n{}----\n{}", show(&[]), show(&["--bytecode"]))
}

#[test]
fn a_parameter_that_nothing_writes_goes_by_value() {
    let source = "function depth(n)\nif n < 1 then\ndepth = 0\nelse\ndepth = depth(n - 1) + 1\nend if\nend function\nk = rnd\nprint depth(k)";
    insta::assert_snapshot!(compiled("a.bas", source));
}

#[test]
fn conditions_become_jumps_and_elements_are_walked_once() {
    let source =
        "for i = 1 to 9\nif grid[i, 1] > 0 and seen[i] = 0 then totals{i} += grid[i, 2]\nnext\nprint totals{1}";
    insta::assert_snapshot!(compiled("a.bas", source));
}

#[test]
fn text_is_appended_in_place() {
    insta::assert_snapshot!(compiled("a.bas", "for i = 1 to 9\nrow &= i & \",\"\nnext\nprint row"));
}

#[test]
fn constants_are_folded_and_dead_code_goes() {
    let source = "size = 4\nunused = 9\nIF size > 9\nPRINT \"big\"\nENDIF\nWHILE n < size * 25\nn = n + 1\nr = n - n / 7 * 7\nENDWHILE\nPRINT r";
    insta::assert_snapshot!(compiled("a.scr", source));
}

#[test]
fn variables_that_hold_numbers_are_never_text() {
    let source = "Set Var N 0\n# Again\nAdd $N 3 N\nIf Not Equal \"$N\" \"300\" Then Goto Again\nDisplay \"$N\"";
    insta::assert_snapshot!(compiled("a.spectrum", source));
}

#[test]
fn a_test_for_a_multiple_is_two_steps_and_each_arm_ends_the_round_itself() {
    let source = "WHILE n < 99\nn = n + 1\nIF n / 4 * 4 = n\nfours = fours + 1\nELSE\nrest = rest + 1\nENDIF\nENDWHILE\nPRINT fours,rest";
    insta::assert_snapshot!(compiled("a.scr", source));
}

#[test]
fn a_small_function_is_inlined_and_its_reals_are_one_formula() {
    let source = "function area(r)\narea = 3.14 * r * r\nend function\nfor i = 1 to 9\ns += area(i)\nnext\nprint s";
    insta::assert_snapshot!(compiled("a.bas", source));
}

#[test]
fn a_row_and_a_sum_that_do_not_change_are_found_before_the_loop() {
    let source = "i = rnd % 9\nfor j = 1 to 9\nm[i, j] = m[i - 1, j] + i * 9\nnext\nprint m[1, 1]";
    insta::assert_snapshot!(compiled("a.bas", source));
}

#[test]
fn an_integer_is_not_proven_past_a_call_that_may_change_it() {
    let source = "sub spoil\nprint\nn = \"a\"\nend sub\nfor n = 1 to 9\nfor k = 1 to 9\nspoil\nnext\nnext";
    let code = compiled("a.bas", source);
    let proven: Vec<_> = code.lines().filter(|it| it.contains("Count")).map(|it| it.ends_with("(integers)")).collect();
    assert_eq!(proven, [true, false], "{code}");
}

#[test]
fn a_script_whose_values_are_all_seen_to_be_numbers_keeps_no_way_to_the_loader() {
    let source = "Set Var A 1; Set Var B 2\n# Again\nAdd $A $B C; Set Var A $B; Set Var B $C\nIf Odd A Then Goto Again";
    let code = compiled("a.spectrum", source);
    assert!(code.contains("(integers)") && !code.contains("LoadText"), "{code}");
}

#[test]
fn the_quick_way_to_a_number_is_for_a_run_and_not_for_a_translation() {
    let source = "Input Line Count\nAdd $Count 1 Count\nIf Equal \"$Count\" \"2\" Then Chain \"Other\"";
    assert!(compiled("a.spectrum", source).contains("dyn.IsInt(Count)"));
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.spectrum"), source).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_polyscript"));
    let output =
        command.args(["translate", "--to", "scriptbasic", "a.spectrum"]).current_dir(&folder).output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(text.contains("Count") && !text.contains("isinteger(Count)"), "{text}");
}

/// The original ScriptBasic prints 3 too.
#[test]
fn a_key_is_added_even_if_its_value_fails_under_a_handler() {
    let source =
        "option raisematherror 7\nz = 0\nr[1]{1} = 1\non error resume next\nr[1]{2} = 1 / z\nprint ubound(r[1])";
    let mut command = Command::new(env!("CARGO_BIN_EXE_polyscript"));
    assert_eq!(command.args(["run", "--dialect", "scriptbasic", "-e", source]).output().unwrap().stdout, b"3");
}

#[test]
fn a_statement_that_a_variable_is_given_in_writing_needs_no_loader() {
    let listing = |giving| compiled("a.spectrum", &format!("{giving}\nFor 1 1 9; $Do; Next 1\nDisplay \"$N\""));
    assert!(!listing("Set Var Do \"Inc N\"").contains("LoadText"));
    assert!(listing("Get Line Do").contains("LoadText"));
}
