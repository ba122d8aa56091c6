//! The results of a run of cases, for people and for other tools.

use crate::{Entry, Mismatch, Verdict};
use std::collections::BTreeMap;
use std::fmt::Write;

pub type Results<'a> = [(&'a Entry, Verdict)];

#[derive(Default)]
struct Tally {
    passed: usize,
    failed: usize,
    skipped: usize,
}

impl Tally {
    fn of<'a>(verdicts: impl IntoIterator<Item = &'a Verdict>) -> Tally {
        let mut tally = Tally::default();
        for verdict in verdicts {
            *match verdict {
                Verdict::Passed => &mut tally.passed,
                Verdict::Failed(_) | Verdict::Error(_) => &mut tally.failed,
                Verdict::Skipped(_) => &mut tally.skipped,
            } += 1;
        }
        tally
    }
}

/// Each failure, and then a row for each dialect.
pub fn table(results: &Results) -> String {
    let mut text = String::new();
    let mut reasons = BTreeMap::<_, usize>::new();
    for (entry, verdict) in results {
        match verdict {
            Verdict::Failed(found) | Verdict::Error(found) => {
                _ = writeln!(text, "FAILED {}: {}\n{}\n", entry.place, entry.case.name, indented(found, "  "))
            }
            Verdict::Skipped(reason) => *reasons.entry(reason).or_default() += 1,
            Verdict::Passed => {}
        }
    }
    _ = writeln!(text, "{:12} {:>7} {:>7} {:>7}", "dialect", "passed", "failed", "skipped");
    for (dialect, group) in by_dialect(results) {
        let Tally { passed, failed, skipped } = Tally::of(group.iter().map(|(_, verdict)| verdict));
        _ = writeln!(text, "{dialect:12} {passed:7} {failed:7} {skipped:7}");
    }
    reasons.iter().for_each(|(reason, count)| _ = writeln!(text, "skipped {count}: each {reason}"));
    let Tally { passed, failed, skipped } = Tally::of(results.iter().map(|(_, verdict)| verdict));
    text + &format!("{passed} passed, {failed} failed, {skipped} skipped\n")
}

pub fn json(results: &Results) -> String {
    let case = |(entry, verdict): &(&Entry, Verdict)| {
        let (result, details) = match verdict {
            Verdict::Passed => ("passed", Vec::new()),
            Verdict::Failed(found) | Verdict::Error(found) => {
                ("failed", found.iter().map(|Mismatch(text)| text.as_str()).collect())
            }
            Verdict::Skipped(reason) => ("skipped", vec![*reason]),
        };
        serde_json::json!({
            "name": entry.case.name, "dialect": entry.dialect, "place": entry.place, "covers": entry.case.covers,
            "basis": entry.case.basis, "result": result, "details": details,
        })
    };
    let Tally { passed, failed, skipped } = Tally::of(results.iter().map(|(_, verdict)| verdict));
    let cases: Vec<_> = results.iter().map(case).collect();
    format!("{:#}\n", serde_json::json!({ "passed": passed, "failed": failed, "skipped": skipped, "cases": cases }))
}

/// The only report that counts errors apart from other failures.
pub fn junit(results: &Results) -> String {
    let mut text = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n");
    for (dialect, group) in by_dialect(results) {
        let Tally { failed, skipped, .. } = Tally::of(group.iter().map(|(_, verdict)| verdict));
        let errors = group.iter().filter(|(_, verdict)| matches!(verdict, Verdict::Error(_))).count();
        let (dialect, tests, failures) = (xml(dialect), group.len(), failed - errors);
        _ = writeln!(
            text,
            r#"  <testsuite name="{dialect}" tests="{tests}" failures="{failures}" errors="{errors}" skipped="{skipped}">"#
        );
        for (entry, verdict) in group {
            let inside = match verdict {
                Verdict::Passed => String::new(),
                Verdict::Failed(found) | Verdict::Error(found) => {
                    let tag = if matches!(verdict, Verdict::Error(_)) { "error" } else { "failure" };
                    format!(r#"<{tag} message="{}">{}</{tag}>"#, xml(&entry.place), xml(&indented(found, "")))
                }
                Verdict::Skipped(reason) => format!(r#"<skipped message="{}"/>"#, xml(reason)),
            };
            _ = writeln!(
                text,
                r#"    <testcase classname="{dialect}" name="{}">{inside}</testcase>"#,
                xml(&entry.case.name)
            );
        }
        text += "  </testsuite>\n";
    }
    text + "</testsuites>\n"
}

pub fn tap(results: &Results) -> String {
    let mut text = format!("TAP version 13\n1..{}\n", results.len());
    for (number, (entry, verdict)) in (1..).zip(results) {
        let name = format!("{}: {}", entry.dialect, entry.case.name)
            .replace('\\', "\\\\")
            .replace('#', "\\#")
            .replace('\n', " ");
        _ = match verdict {
            Verdict::Passed => writeln!(text, "ok {number} - {name}"),
            Verdict::Skipped(reason) => writeln!(text, "ok {number} - {name} # SKIP {reason}"),
            Verdict::Failed(found) | Verdict::Error(found) => {
                writeln!(text, "not ok {number} - {name}\n# {}\n{}", entry.place, indented(found, "# "))
            }
        };
    }
    text
}

fn by_dialect<'a>(results: &'a Results) -> BTreeMap<&'a str, Vec<&'a (&'a Entry, Verdict)>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    results.iter().for_each(|result| groups.entry(result.0.dialect.as_str()).or_default().push(result));
    groups
}

pub fn indented(found: &[Mismatch], indent: &str) -> String {
    found
        .iter()
        .flat_map(|Mismatch(text)| text.lines())
        .map(|line| format!("{indent}{line}"))
        .collect::<Vec<_>>()
        .join("\n")
}

fn xml(text: &str) -> String {
    let allowed = text.replace(|character: char| character.is_control() && character != '\n', "\u{fffd}");
    allowed.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
