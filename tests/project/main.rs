//! The suites against the tables of features, the translator against the suites, and the docs against both.

mod bytecode;
mod differences;
mod operations;
mod reference;
mod suites;
mod translation;

use std::path::{Path, PathBuf};

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The part of a doc between `<!-- NAME -->` and `<!-- end -->` must be this text. With `UPDATE_DOCS` set, it is made so.
fn assert_generated(doc: &str, name: &str, text: &str) {
    static ONE_AT_A_TIME: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _turn = ONE_AT_A_TIME.lock();
    let (path, marker) = (in_project(doc), format!("<!-- {name} -->\n"));
    let old = std::fs::read_to_string(&path).unwrap();
    let (before, rest) = old.split_once(&marker).unwrap();
    let new = format!("{before}{marker}{text}{}", &rest[rest.find("<!-- end -->").unwrap()..]);
    if std::env::var_os("UPDATE_DOCS").is_some() {
        return std::fs::write(path, new).unwrap();
    }
    assert!(old == new, "`{name}` in {doc} is out of date: run `UPDATE_DOCS=1 cargo test --test project`");
}
