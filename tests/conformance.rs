//! One test for each case of the built-in suites and of the examples.

use libtest_mimic::{Arguments, Trial};
use polyscript::engine::Polyscript;
use polyscript_conformance::{Entry, Verdict, report, run_case};
use std::path::Path;

fn main() {
    let examples = polyscript_conformance::load(&Path::new(env!("CARGO_MANIFEST_DIR")).join("examples")).unwrap();
    let trial = |entry: Entry| {
        Trial::test(format!("{}: {}", entry.dialect, entry.case.name), move || match run_case(&entry, &Polyscript) {
            Verdict::Failed(found) | Verdict::Error(found) => {
                Err(format!("{}\n{}", entry.place, report::indented(&found, "  ")).into())
            }
            Verdict::Passed | Verdict::Skipped(_) => Ok(()),
        })
    };
    let entries = polyscript_conformance::built_in().unwrap().into_iter().chain(examples);
    libtest_mimic::run(&Arguments::from_args(), entries.map(trial).collect()).exit();
}
