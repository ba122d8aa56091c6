//! Generated programs, with and without the optimizer, and through the translator and back.
//!
//! The seed is fixed. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` try more.

#[rustfmt::skip]
mod dialects;
mod grammar;

use grammar::{Grammar, programs};
use polyscript::Dialect;
use polyscript::engine::Polyscript;
use polyscript::translate::{Agreement, Language, verify};
use polyscript_conformance::{Case, Entry, Mode, Observation, compare, observe};
use polyscript_runtime::terminal::HostStep;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use std::time::Duration;

fn for_all<T: std::fmt::Debug>(
    cases: u32,
    inputs: impl Strategy<Value = T>,
    test: impl Fn(T) -> Result<(), TestCaseError>,
) {
    let mut config = Config { failure_persistence: None, ..Config::default() };
    if std::env::var_os("PROPTEST_CASES").is_none() {
        (config.cases, config.rng_seed) = (cases, RngSeed::Fixed(1986));
    }
    if let Err(failure) = TestRunner::new(config).run(&inputs, test) {
        panic!("{}", failure.to_string().replace("\\n", "\n"));
    }
}

fn entry(dialect: Dialect, script: impl Into<Vec<u8>>) -> Entry {
    let pause = |seconds| HostStep::Pause(Duration::from_secs_f64(seconds));
    let host =
        vec![pause(0.7), HostStep::Send("OK ab".into()), pause(2.2), HostStep::Send("more 12 ok".into()), pause(60.0)];
    let case = Case { host: Some(host), ..Case::default() };
    Entry { case, dialect: dialect.name().into(), place: String::new(), script: script.into(), script_path: None }
}

fn run(entry: &Entry, mode: Mode) -> Observation {
    polyscript_runtime::memory::set_limit(1 << 24);
    observe(entry, &Polyscript, mode, false).unwrap()
}

fn optimizer_keeps_meaning(dialect: Dialect, grammar: Grammar) {
    for_all(300, programs(grammar), |script| {
        let entry = entry(dialect, script);
        let [plain, optimized] = [Mode::Unoptimized, Mode::Optimized].map(|mode| run(&entry, mode));
        let errors = |seen: &Observation| {
            seen.outcome.errors.iter().map(|it| (it.phase, it.line, it.text.clone())).collect::<Vec<_>>()
        };
        prop_assert_eq!(errors(&run(&entry, Mode::Check)), [], "the grammar is wrong");
        prop_assert_eq!(compare(&plain, &optimized), []);
        prop_assert_eq!((errors(&plain), plain.elapsed), (errors(&optimized), optimized.elapsed));
        Ok(())
    });
}

/// Without a warning, a translation does what its source does, and so does the translation of that.
fn translator_keeps_meaning(dialect: Dialect, grammar: Grammar) {
    for_all(40, programs(grammar), |script| {
        for to in Dialect::ALL.iter().filter(|to| **to != dialect) {
            let there = verify(&entry(dialect, script.clone()), *to).unwrap();
            prop_assert_ne!(there.agreement(), Agreement::Wrong, "as {}: {:?}", to, there.differences);
            if there.agreement() <= Agreement::Warned {
                let back = verify(&entry(*to, there.translation.text), dialect).unwrap();
                prop_assert!(back.agreement() <= Agreement::Refused, "back from {to}: {:?}", back.differences);
            }
        }
        Ok(())
    });
}

fn python_keeps_meaning(dialect: Dialect, grammar: Grammar) {
    for_all(60, programs(grammar), |script| {
        let verified = verify(&entry(dialect, script), Language::named("python").unwrap()).unwrap();
        prop_assert_ne!(verified.agreement(), Agreement::Wrong, "{:?}", verified.unwarned);
        Ok(())
    });
}

macro_rules! in_each_dialect {
    ($($name:ident: $dialect:ident, $grammar:ident;)*) => {$(
        mod $name {
            #[test]
            fn optimizer_keeps_meaning() {
                super::optimizer_keeps_meaning(super::Dialect::$dialect, super::dialects::$grammar);
            }

            #[test]
            fn translator_keeps_meaning() {
                super::translator_keeps_meaning(super::Dialect::$dialect, super::dialects::$grammar);
            }

            #[test]
            #[ignore = "needs Python"]
            fn python_keeps_meaning() {
                super::python_keeps_meaning(super::Dialect::$dialect, super::dialects::$grammar);
            }
        }
    )*};
}

in_each_dialect! {
    scriptbasic: ScriptBasic, SCRIPTBASIC;
    tmscript: TmScript, TMSCRIPT;
    spectrum: Spectrum, SPECTRUM;
    vtkermit: VtKermit, VTKERMIT;
}

#[test]
fn the_compiler_keeps_the_meaning_of_loops() {
    optimizer_keeps_meaning(Dialect::ScriptBasic, dialects::SCRIPTBASIC_LOOPS);
}

/// A sum that is held in a variable has no shape until it runs, so the library reads it.
#[test]
fn a_sum_that_is_compiled_ahead_is_what_the_library_makes_of_its_text() {
    #[rustfmt::skip]
    const SUMS: Grammar = &[
        ("program", &["<given><given><given><given><given><given>"]),
        ("given", &["Set Var A <number>; Set Var B <number>; Set Var R 5\nsum <sum>\n"]),
        ("sum", &["<term>", "<sum><operator><term>", "<term> <operator>(<sum>)", "-(<sum>)", "<sum><operator><sum>"]),
        ("term", &["$A", "$B", "$A", "$B", "<number>", "-$A", "1$B", "$LengthA"]),
        ("operator", &["+", "-", "*", "/", "*", "/", "^^"]),
        ("number", &["1", "0", "2", "7", "65535", "65536", "3000000000", "4294967295"]),
    ];
    for_all(200, programs(SUMS), |text| {
        let shown = |command: fn(&str) -> String| {
            let line = |line: &str| match line.strip_prefix("sum ") {
                Some(sum) => format!("{}\nIf Failed Then Display \"!\"\nDisplay \"$R \"\n", command(sum)),
                None => format!("{line}\n"),
            };
            run(&entry(Dialect::Spectrum, text.lines().map(line).collect::<String>()), Mode::Optimized)
        };
        let ahead = shown(|sum| format!("Evaluate \"{sum}\" R"));
        let by_library = shown(|sum| format!("Set Var S \"{sum} \"; Evaluate \"$S\" R"));
        prop_assert_eq!(ahead.outcome.status, 0);
        prop_assert_eq!(compare(&ahead, &by_library), []);
        Ok(())
    });
}

/// `Trim Spaces` gives a variable a text that nobody can foresee, which is left to the loader or to a search.
#[test]
fn a_statement_or_a_label_that_is_foreseen_does_what_it_would_have_done() {
    #[rustfmt::skip]
    const HELD: Grammar = &[
        ("program", &["Set Var A 1; Set Var B 2; Set Var I 0; Set Var Left 4\n<handler><start># Again\nInc I\n<s><s><s><s><s>\
            # Test\nDisplay \"$A/$B \"\nIf Not Equal \"$I\" \"4\" Then Goto Again\nStop Script\n\
            # Work1\n<simple>\nReturn\n# Work2\n<simple>\nReturn\n\
            # Oops\nDisplay \"E\"; Dec Left\nIf Equal \"$Left\" \"0\" Then Stop Script\n<simple>\n<resume>\n"]),
        ("start", &["<hold><aim>", "<hold>", ""]),
        ("handler", &["", "On Error Goto Oops\n", "On Error Goto Oops\n"]),
        ("resume", &["ResumeNext", "Resume"]),
        ("hold", &["give Do <held>\n"]),
        ("aim", &["give To Work1\n", "give To Work2\n", "give To work2\n", "give To Nowhere\n"]),
        ("s", &["<simple>\n", "<simple>\n", "$Do\n", "$Do; <simple>\n", "<hold>", "<aim>", "Gosub $To\n", "Gosub \"Work$I\"\n",
            "If Equal \"$A\" \"$B\" Then $Do\nElse <simple>\n", "For 0 1 2\n<simple>\n$Do\nNext 0\n"]),
        ("held", &["Inc A", "Add 3 4 B", "Divide 1 0 A", "Dec A; Inc B", "Gosub Work2; Inc A", "Goto Test", "Goto Nowhere", "Set Var B x",
            "Display $$A", "Delete Vars A", "If Odd A Then Inc B", "Unknown", "Return", "Set Var Do Beep"]),
        ("simple", &["Inc A", "Add $A $B B", "Divide $B $A A", "Subtract $A 1 A", "Multiply $A $I B", "Set Var A 007", "Set Var B $A"]),
    ];
    for_all(300, programs(HELD), |text| {
        let shown = |mode, command: fn(&str, &str) -> String| {
            let line = |line: &str| match line.strip_prefix("give ").and_then(|rest| rest.split_once(' ')) {
                Some((name, value)) => command(name, value),
                None => format!("{line}\n"),
            };
            run(&entry(Dialect::Spectrum, text.lines().map(line).collect::<String>()), mode)
        };
        let unforeseen = |name: &str, value: &str| format!("Trim Spaces \"{value}\" {name}\n");
        let plain = shown(Mode::Unoptimized, unforeseen);
        let lines = |seen: &Observation| seen.outcome.errors.iter().map(|it| it.line).collect::<Vec<_>>();
        for other in [
            shown(Mode::Optimized, unforeseen),
            shown(Mode::Optimized, |name, value| format!("Set Var {name} \"{value}\"\n")),
        ] {
            prop_assert_eq!(compare(&plain, &other), []);
            prop_assert_eq!(lines(&plain), lines(&other));
        }
        Ok(())
    });
}

#[test]
fn text_stays_text_in_every_target() {
    let awkward = prop_oneof![proptest::sample::select(&b"\"'^$%~;!\\/ #&@[Mm1"[..]), any::<u8>()];
    let texts = prop_oneof![1 => Just((0..=255).collect()), 9 => proptest::collection::vec(awkward, 1..24)];
    for_all(60, texts, |text: Vec<u8>| {
        let bytes: Vec<_> = text.iter().map(|byte| format!("chr({byte})")).collect();
        let literal: String = text.iter().map(|byte| format!("\\x{byte:02x}\" & \"")).collect();
        let source = if text.contains(&0) { bytes.join(" & ") } else { format!("\"{literal}\"") };
        let entry = entry(Dialect::ScriptBasic, format!("import term.bas\nterm::Send({source})\n"));
        prop_assert_eq!(&run(&entry, Mode::Optimized).sent, &text);
        for to in Dialect::ALL {
            let verified = verify(&entry, *to).unwrap();
            prop_assert!(
                verified.agreement() <= Agreement::Refused && verified.differences.is_empty(),
                "as {to}: {:?}",
                verified.differences
            );
        }
        Ok(())
    });
}
