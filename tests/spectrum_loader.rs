//! A Spectrum statement must do the same whether it is compiled ahead or goes through the loader.

use polyscript::engine::Polyscript;
use polyscript_conformance::{Entry, Mode, Phase, Verdict, compare, in_parallel, load, observe, run_case};
use proptest::prelude::*;
use std::path::Path;

/// The parser reads what follows with another token, and the run jumps over the change. No later line is then read
/// with the marks that are in force, so each goes to the loader.
const DETOUR: &str = "GotoNext Detour\nSet Token `\n# Detour\n";

fn cases() -> Vec<Entry> {
    load(&Path::new(env!("CARGO_MANIFEST_DIR")).join("conformance/suites/spectrum")).unwrap()
}

fn through_the_loader(mut entry: Entry) -> Entry {
    entry.script.splice(..0, DETOUR.bytes());
    entry.case.error.iter_mut().flat_map(|error| &mut error.line).for_each(|line| *line += DETOUR.lines().count());
    entry
}

#[test]
fn every_case_passes_through_the_loader() {
    let is_run = |entry: &Entry| entry.case.error.as_ref().is_none_or(|error| error.phase == Phase::Run);
    let entries: Vec<Entry> = cases().into_iter().filter(is_run).map(through_the_loader).collect();
    let verdicts = in_parallel(&entries, |entry| (entry.place.clone(), run_case(entry, &Polyscript)));
    let failed: Vec<_> = verdicts.iter().filter(|(_, verdict)| *verdict != Verdict::Passed).collect();
    assert!(entries.len() > 500 && failed.is_empty(), "{failed:#?}");
}

/// Each `_` is filled with a word, each `@` with a variable and each `%` with a label.
const FORMS: &[&str] = &[
    "Set Var @ _",
    "Set Var @ _",
    "Display _",
    "Display \"<$A|$Ab|$1|$ForValue0|$Matched>\"",
    "Add _ _ @",
    "Subtract _ _ @",
    "Divide _ _ @",
    "Inc @",
    "Swap @ @",
    "Concatenate _ _ @",
    "Substring _ _ _ @",
    "Delete Vars @",
    "Match String _ _ _",
    "Evaluate \"$A*2-$1\" @",
    "Expand Var @",
    "If Equal _ _ Then Display y",
    "If Failed Display f",
    "If Not Null @",
    "If Odd @",
    "Else Display e",
    "Set CaseSensitive On",
    "GotoNext %",
    "On _ GotoNext %, %",
    "Gosub Sub",
    "For 0 _ 3; Display $ForValue0; Next 0",
    "For 1 2 1",
    "Next 1",
    "Clear For 1",
    "$1",
];
const WORDS: &[&str] = &[
    "0",
    "1",
    "2",
    "007",
    "a",
    "\"\"",
    "\"A\"",
    "\"2 3\"",
    "\"Inc A\"",
    "\"$$A\"",
    "$A",
    "$Ab",
    "$Abc",
    "$1",
    "\"$A\"",
    "\"$1$Ab\"",
    "$LengthA",
];

fn statement() -> impl Strategy<Value = String> {
    let fillers = prop::collection::vec(any::<prop::sample::Index>(), 4);
    (prop::sample::select(FORMS), fillers).prop_map(|(form, fillers)| {
        let mut fillers = fillers.into_iter().cycle();
        let mut fill =
            |choices: &[&str]| fillers.next().map(|index| index.get(choices).to_string()).unwrap_or_default();
        let filled = form.chars().map(|character| match character {
            '_' => fill(WORDS),
            '@' => fill(&["A", "Ab", "1", "A", "Ab", "1", "A$1", "$Ab", "\"A$Ab\""]),
            '%' => fill(&["Middle", "End"]),
            other => other.to_string(),
        });
        filled.collect()
    })
}

fn lines() -> impl Strategy<Value = String> {
    let line = prop::collection::vec(statement(), 1..4).prop_map(|statements| statements.join("; ") + "\n");
    prop::collection::vec(line, 0..6).prop_map(|lines| lines.concat())
}

#[test]
fn generated_scripts_agree() {
    let model = cases().swap_remove(0);
    proptest!(|(first in lines(), second in lines(), goes_on: bool)| {
        let handler = if goes_on { "On Error Goto Oops\n" } else { "" };
        let ending = "# End\nStop Script\n# Sub\nDisplay s; Inc A; Return\n# Oops\nDisplay \"!\"; ResumeNext\n";
        let script = format!("Set Var A 2; Set Var Ab 1\n{handler}{first}# Middle\n{second}{ending}");
        let ahead = Entry { script: script.clone().into_bytes(), ..model.clone() };
        let [ahead, loaded] = [(ahead.clone(), Mode::Optimized), (through_the_loader(ahead), Mode::Unoptimized)]
            .map(|(entry, mode)| observe(&entry, &Polyscript, mode, false).unwrap());
        prop_assert_eq!(compare(&ahead, &loaded), [], "{}", script);
    });
}
