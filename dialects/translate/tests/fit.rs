//! What fitting makes of small programs, by what the target declares.

use polyscript_ir::notation::parse;
use polyscript_translate::{Control, Target, Variables, assume, fit};

const ANYTHING: Target = Target {
    control: Control::Any,
    variables: Variables::Dynamic,
    has_nested_procedures: true,
    has_idiom: |_| true,
    roles: &[],
    lacks: &[],
};

/// The lines of the fitted program from its top level on, with `;` between them, and its warnings.
fn fitted(body: &str, target: Target) -> (String, usize) {
    let mut program = parse(&format!("global n: i64\nprocedure main()\n{}\nend", body.replace("; ", "\n"))).unwrap();
    let warnings = assume(&mut program).len();
    let text = fit(program, &target).program.to_string();
    let lines = text.lines().map(str::trim).skip_while(|line| *line != "procedure main()").skip(1);
    (lines.filter(|line| !line.is_empty() && !line.starts_with("local")).collect::<Vec<_>>().join("; "), warnings)
}

#[test]
fn jumps_become_a_loop_only_for_a_target_without_them() {
    let body = "again:; n = n + 1; if n < 3; goto again; end; exit n";
    assert!(fitted(body, ANYTHING).0.contains("goto again"));
    let structured = fitted(body, Target { control: Control::Structured, ..ANYTHING }).0;
    assert_eq!(structured, "repeat; n = (n + 1); until (n >= 3); exit n; end");
}

#[test]
fn a_derived_operation_becomes_its_definition_only_without_an_idiom() {
    let body = r#"n = text.Occurrences(Exact, clock.Now("%c"), " "); exit n"#;
    assert_eq!(fitted(body, ANYTHING).0, format!("{body}; end"));
    let defined = fitted(body, Target { has_idiom: |_| false, ..ANYTHING }).0;
    assert!(
        defined.starts_with("n = OccurrencesExact(") && defined.contains("text.Find(Exact, text, part, 1)"),
        "{defined}"
    );
}

#[test]
fn the_way_that_an_assumption_rules_out_is_dropped() {
    let body = "if control.Assumed(OneParameter, n > 0); exit 1; else; goto other; end; return; other:; exit 2";
    assert_eq!(fitted(body, ANYTHING), ("exit 1; return; end".into(), 1));
}
