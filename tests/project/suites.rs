use polyscript::Dialect;
use polyscript::engine::coverage;
use polyscript_conformance::built_in;
use std::collections::HashSet;

#[test]
fn every_working_feature_has_a_case_and_every_claim_is_a_feature() {
    let entries = built_in().unwrap();
    let mut wrong = Vec::new();
    for dialect in Dialect::ALL {
        let table = coverage(*dialect, &entries);
        wrong.extend(table.gaps().map(|feature| format!("{dialect}: nothing covers `{}`", feature.name)));
        wrong.extend(table.unknown.iter().map(|(name, place)| format!("{place}: {dialect} has no feature `{name}`")));
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn every_case_has_its_own_name_a_basis_and_features() {
    let mut names = HashSet::new();
    let is_lacking = |entry: &polyscript_conformance::Entry| {
        let is_new = names.insert((entry.dialect.clone(), entry.case.name.clone()));
        !is_new || entry.case.basis.is_none() || entry.case.covers.is_empty()
    };
    let lacking: Vec<_> = built_in().unwrap().into_iter().filter(is_lacking).map(|entry| entry.place).collect();
    assert!(lacking.is_empty(), "{lacking:#?}");
}

#[test]
fn the_compatibility_tables_are_current() {
    for dialect in Dialect::ALL {
        let table = coverage(*dialect, &[]);
        let text = format!("{}.\n\n{}", table.summary(), table.by_status());
        super::assert_generated("docs/compatibility.md", dialect.name(), &text);
    }
}
