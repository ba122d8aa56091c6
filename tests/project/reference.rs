//! The reference against the tables of features, its examples against the product, and the pages against both.

use polyscript::Dialect;
use polyscript::engine::Polyscript;
use polyscript::reference::{Entry, Example, Reference, codes, pages};
use polyscript_conformance::{Mode, Verdict, built_in, in_parallel, observe, run_case};

fn references() -> Vec<Reference> {
    Dialect::ALL.iter().copied().map(Reference::of).collect()
}

fn assert_none(wrong: Vec<String>) {
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn every_feature_has_a_whole_entry_and_every_entry_has_a_feature() {
    let (all, mut wrong) = (references(), Vec::new());
    for reference in &all {
        let mut faults = reference.faults.clone();
        // Telemate's two languages share one text.
        let is_telemate = |it: &&Reference| matches!(it.dialect, Dialect::TmScript | Dialect::TwScript);
        let is_twins =
            |name: &str| is_telemate(&reference) && all.iter().filter(is_telemate).any(|it| it.find(name).is_some());
        faults.extend(
            reference.strays.iter().filter(|name| !is_twins(name)).map(|name| format!("`{name}` is no feature")),
        );
        let is_lacking = |entry: &&Entry| !entry.text.ends_with('.') || entry.example.is_empty();
        let lacking = reference.entries.iter().chain([&reference.tour]).filter(is_lacking);
        faults.extend(lacking.map(|entry| format!("`{}` lacks a sentence or an example", entry.title())));
        wrong.extend(faults.iter().map(|fault| format!("{}: {fault}", reference.dialect)));
    }
    assert_none(wrong);
}

#[test]
fn every_example_does_what_is_said_of_it() {
    let mut examples: Vec<(Dialect, String, Example)> = Vec::new();
    for reference in references() {
        let entries = reference.entries.iter().chain([&reference.tour]);
        examples.extend(entries.map(|entry| (reference.dialect, entry.title(), entry.example.clone())));
    }
    examples.dedup_by(|a, b| a.0 == b.0 && a.2 == b.2);
    let faults = in_parallel(&examples, |(dialect, title, example)| {
        fault_in(*dialect, example).map(|fault| format!("{dialect}: `{title}`: {fault}"))
    });
    assert_none(faults.into_iter().flatten().collect());
}

fn fault_in(dialect: Dialect, example: &Example) -> Option<String> {
    let case = match example.case() {
        Ok(case) => case,
        Err(error) => return Some(error.to_string()),
    };
    let (dialect, script) = (dialect.name().into(), example.script().into_bytes());
    let mut entry = polyscript_conformance::Entry { case, dialect, place: "example".into(), script, script_path: None };
    let checked = observe(&entry, &Polyscript, Mode::Check, false).unwrap().outcome;
    if let Some(error) = checked.errors.first().filter(|_| entry.case.error.is_none()) {
        return Some(error.text.clone());
    }
    // The reference does not say whether the last line is ended.
    if observe(&entry, &Polyscript, Mode::Optimized, false).unwrap().screen.ends_with(b"\n") {
        entry.case.screen.iter_mut().filter(|screen| !screen.ends_with('\n')).for_each(|screen| screen.push('\n'));
    }
    match run_case(&entry, &Polyscript) {
        Verdict::Passed => None,
        Verdict::Failed(found) | Verdict::Error(found) => {
            Some(found.into_iter().map(|it| it.0).collect::<Vec<_>>().join("\n"))
        }
        Verdict::Skipped(reason) => Some(reason.into()),
    }
}

#[test]
fn every_diagnostic_of_every_case_has_a_code_that_is_explained_once() {
    let known: Vec<&str> = codes().map(|(code, _)| code).collect();
    assert!(known.iter().all(|code| known.iter().filter(|other| *other == code).count() == 1), "{known:?}");
    let faults = in_parallel(&built_in().unwrap(), |entry| {
        let uncoded = polyscript::engine::diagnostics(entry)
            .into_iter()
            .find(|it| it.code.is_none_or(|code| !known.contains(&code)));
        uncoded.map(|problem| format!("{}: {}", entry.place, problem.title))
    });
    assert_none(faults.into_iter().flatten().collect());
}

#[test]
fn the_reference_pages_are_current() {
    let dialects = references().into_iter().map(|reference| (reference.dialect.name(), pages::dialect(&reference)));
    for (name, page) in dialects.chain([("diagnostics", pages::diagnostics())]) {
        let path = super::in_project(&format!("docs/reference/{name}.md"));
        if std::env::var_os("UPDATE_DOCS").is_some() {
            std::fs::write(&path, &page).unwrap();
        }
        let is_current = std::fs::read_to_string(&path).is_ok_and(|old| old == page);
        assert!(is_current, "{} is out of date: run `UPDATE_DOCS=1 cargo test --test project`", path.display());
    }
}
