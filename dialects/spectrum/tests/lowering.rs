//! What lowering promises beyond what a script does: sound IR for any input, and plain IR for a plain script.

use polyscript_common::Reader;
use polyscript_common::{Lowered, NoIncludes, Request, Role};
use polyscript_ir::{Origin, StmtKind, verify};
use polyscript_spectrum::Spectrum;
use proptest::prelude::*;

fn lowered(text: &[u8], role: Role, with_assumptions: bool) -> Lowered {
    let mut includes = NoIncludes::default();
    let source = includes.0.add("script", text, Spectrum.code_page());
    let mut lowered = Spectrum.lower(Request { source, role, entry: b"", declared: false, includes: &mut includes });
    if with_assumptions {
        lowered.diagnostics.extend(polyscript_translate::assume(&mut lowered.program));
    }
    lowered
}

fn loads(script: &str, with_assumptions: bool) -> bool {
    let mut found = false;
    let program = lowered(script.as_bytes(), Role::Main, with_assumptions).program;
    program.walk(&mut |stmt| found |= matches!(stmt.kind, StmtKind::Load(_)));
    found
}

fn hints(script: &str) -> Vec<String> {
    lowered(script.as_bytes(), Role::Main, false).diagnostics.into_iter().filter_map(|problem| problem.hint).collect()
}

#[test]
fn only_a_value_that_can_change_a_shape_brings_the_loader() {
    assert!(!loads("Set Var N 1; Add $N $Day N; Set Var To End; Goto $To\n# End\nInput Line A; Display \"$A\"", false));
    assert!(!loads("Set Quote |\nDisplay |a|\nSet Quote \"\n# Again\nGoto Again", false));
    assert!(loads("Input Line N; Add $N 1 N", false));
    assert!(loads("Goto Past\nSet Quote |\n# Past\nDisplay |a|", false));
}

#[test]
fn a_variable_that_a_value_names_leaves_the_marks_unchecked() {
    let variables = lowered(b"For 0 1 9; Set Var Row$ForValue0 1; Next 0", Role::Main, false).program.variables;
    assert!(variables.iter().all(|variable| variable.name != "current_marks"));
}

#[test]
fn a_writer_gets_a_warning_in_place_of_the_loader() {
    let script = "Input Line N; Add $N 1 N";
    assert!(!loads(script, true));
    assert_eq!(lowered(script.as_bytes(), Role::Main, true).diagnostics[0].span.range(), 18..20);
}

#[test]
fn state_that_nothing_reads_is_left_out() {
    let script = b"WaitFor String a b\nFor 0 1 3\nIf Null 0 Then Display a\nElse Display b\nNext 0";
    let variables = lowered(script, Role::Main, false).program.variables;
    let hidden: Vec<_> = variables.iter().filter(|it| it.origin == Origin::Hidden).map(|it| &it.name).collect();
    assert_eq!(hidden, ["matched", "for0_value"]);
}

#[test]
fn a_slip_brings_the_nearest_name() {
    let script = "Dispaly a\nSet Timout 5\nWaitFr String a\nIf Not Faild Then Return\nSet Echo Of\nGoto Lop\n# Loop";
    let meant = ["Display", "Set Timeout", "WaitFor String", "If Not Failed", "Off", "Loop"];
    assert_eq!(hints(script), meant.map(|name| format!("did you mean `{name}`?")));
}

#[test]
fn tests_on_one_line_cannot_nest_without_limit() {
    let problems = lowered("If Failed ".repeat(100_000).as_bytes(), Role::Main, false).diagnostics;
    assert_eq!(problems[0].title, polyscript_common::TOO_DEEP);
}

#[test]
fn scripts_look_like_spectrum_and_prose_does_not() {
    assert_eq!(Spectrum.detect(b"# Top\nSet Timeout 5\nRem a remark\nWaitFor String \"a\"; Goto Top\n"), 3);
    assert_eq!(Spectrum.detect(b"PRINT \"a\"\nWAITFOR \"b\",10\n"), -2);
}

fn script() -> impl Strategy<Value = String> {
    let names: Vec<String> =
        Spectrum.features().into_iter().map(|feature| feature.name.replace("Value ", "1 ")).collect();
    let words = ["0", "1", "2", "A", "On", "Zmodem", "\"\"", "\"$A\"", "$A", "$1", "$Date", "$Day", "\"", "Goto", "#"];
    let parameters = prop::collection::vec(prop::sample::select(words.to_vec()), 0..5);
    let statement = (prop::sample::select(names), parameters, prop::sample::select(vec!["\n", "\n# A\n", "; ", " "]))
        .prop_map(|(name, parameters, end)| format!("{name} {}{end}", parameters.join(" ")));
    prop::collection::vec(statement, 0..40).prop_map(|statements| statements.concat())
}

proptest! {
    #[test]
    fn any_commands_lower_to_sound_ir(script in script(), with_assumptions: bool) {
        for role in [Role::Main, Role::Called] {
            prop_assert_eq!(verify(&lowered(script.as_bytes(), role, with_assumptions).program), Ok(()));
        }
        for line in script.lines() {
            prop_assert_eq!(verify(&lowered(line.as_bytes(), Role::Main, with_assumptions).program), Ok(()));
            prop_assert_eq!(verify(&lowered(format!("S\"^${line}").as_bytes(), Role::Fragment, false).program), Ok(()));
        }
    }

    #[test]
    fn any_bytes_lower_to_sound_ir(bytes: Vec<u8>) {
        for role in [Role::Main, Role::Fragment] {
            prop_assert_eq!(verify(&lowered(&bytes, role, false).program), Ok(()));
        }
    }
}
