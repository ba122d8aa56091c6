//! What the optimizer makes of small programs.

use polyscript_ir::notation::parse;
use polyscript_ir::ops::IntOp;
use polyscript_ir::{Constant, Op, passes};

/// The statements of the top level, with `;` between them.
fn optimized(body: &str) -> String {
    let mut program = parse(&format!("global n: i64\nprocedure main()\n{}\nend", body.replace("; ", "\n"))).unwrap();
    passes::optimize(&mut program, &mut |op, operands| match (op, operands) {
        (Op::Int(IntOp::Add), [Constant::Int(a), Constant::Int(b)]) => Some(Constant::Int(a + b)),
        (Op::Int(IntOp::Less), [Constant::Int(a), Constant::Int(b)]) => Some(Constant::Bool(a < b)),
        _ => None,
    });
    let text = program.to_string();
    let lines: Vec<_> = text.lines().skip_while(|line| *line != "procedure main()").skip(1).map(str::trim).collect();
    lines[..lines.len() - 1].join("; ")
}

#[test]
fn a_constant_decides_a_branch() {
    assert_eq!(optimized("n = 1 + 2; if n < 2; exit 9; end; exit n"), "exit 3");
}

#[test]
fn a_value_that_a_loop_changes_is_not_a_constant() {
    assert_eq!(
        optimized("n = 1; while n < 5; n = n + 1; end; exit n"),
        "n = 1; while (n < 5); n = (n + 1); end; exit n"
    );
}

#[test]
fn a_dead_store_goes_and_its_effect_stays() {
    assert_eq!(
        optimized("n = clock.Random(6); n = clock.Elapsed(); exit n"),
        "clock.Random(6); n = clock.Elapsed(); exit n"
    );
}

#[test]
fn what_a_subroutine_assigns_is_seen_after_its_call() {
    assert_eq!(
        optimized("n = 1; gosub set; exit n; set:; n = 2; gosub return"),
        "gosub set#0; exit 2; set#0:; gosub return"
    );
}

#[test]
fn arithmetic_leaves_a_loop_unless_the_loop_changes_it_or_it_can_fail() {
    let looped = |body: &str| optimized(&format!("n = clock.Random(6); while clock.Elapsed() < 9; {body}; end"));
    assert!(looped("clock.Random(n + 2)").contains("= (n + 2); while"));
    assert!(!looped("n = clock.Random(n + 2)").contains("hoisted"));
    assert!(!looped("clock.Random(int.Divide(2, n))").contains("hoisted"));
}
