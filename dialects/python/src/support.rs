//! Joins the parts of the support module that some scripts need into one file.

use std::collections::{BTreeMap, BTreeSet};

pub const MODULE: &str = "polyscript_support";

const HEADING: &str = r#""""What scripts that polyscript has translated need beyond Python's own library.

Text is bytes: each character of a `str` stands for one byte, as in Latin-1.
The next translation into this folder rewrites this file, and keeps the parts it has.
"""
"#;

const PART_MARK: &str = "# ---- ";

macro_rules! parts {
    ($($name:literal)*) => { &[$(($name, include_str!(concat!("../support/polyscript_support/", $name, ".py")))),*] };
}

/// Each imports only those before it.
static PARTS: &[(&str, &str)] = parts!(
    "errors" "handlers" "system" "settings" "screen" "lines" "modem" "capture" "keyboard" "link" "terminal" "expecting"
    "prompts" "dialling" "transfers" "running" "text" "values" "arrays" "mathematics" "formats" "dates" "files" "native"
    "listings" "dos" "gsos" "catalogs" "saved_settings" "names"
);

/// `users` are the translations, and the module that is there already, whose parts older translations need.
pub fn module(users: &[&[u8]]) -> Vec<u8> {
    let mut needed = BTreeSet::new();
    for user in users.iter().map(|text| String::from_utf8_lossy(text)) {
        let imported = imports(&user).filter(|(from, _)| *from == MODULE).flat_map(|(_, names)| names);
        needed.extend(imported.filter_map(part_with));
        let is_marked = |name: &&str| user.contains(&format!("\n{PART_MARK}{name}: "));
        needed.extend(PARTS.iter().map(|(name, _)| *name).filter(is_marked));
    }
    let (mut modules, mut names, mut sections) = (BTreeSet::new(), BTreeMap::<_, BTreeSet<_>>::new(), Vec::new());
    for (name, text) in PARTS.iter().rev() {
        if !needed.contains(name) {
            continue;
        }
        for (from, imported) in imports(text) {
            match from.strip_prefix('.') {
                Some(part) => _ = needed.insert(part),
                None if imported.is_empty() => _ = modules.insert(from),
                None => names.entry(from).or_default().extend(imported),
            }
        }
        sections.push(section(name, text));
    }
    names.remove("__future__");
    let mut text = format!("{HEADING}\nfrom __future__ import annotations\n\n");
    text.extend(modules.iter().map(|module| format!("import {module}\n")));
    for (from, imported) in names {
        text += &format!("from {from} import {}\n", Vec::from_iter(imported).join(", "));
    }
    sections.reverse();
    format!("{text}\n{}", sections.join("\n\n")).into_bytes()
}

/// The part that defines a top-level name.
pub fn part_with(name: &str) -> Option<&'static str> {
    let defines = |line: &str| match line.strip_prefix("def ").or(line.strip_prefix("class ")) {
        Some(rest) => rest.split(['(', ':']).next() == Some(name),
        None => line.split_once(" = ").is_some_and(|(left, _)| {
            !left.starts_with(' ') && left.split(':').take(1).flat_map(|it| it.split(", ")).any(|it| it == name)
        }),
    };
    PARTS.iter().find(|(_, text)| text.lines().any(defines)).map(|(part, _)| *part)
}

/// A part's description as a comment, and its code without the imports.
fn section(name: &str, text: &str) -> String {
    let (description, rest) = text[3..].split_once("\"\"\"").unwrap_or_default();
    let comment: String =
        description.trim().lines().skip(1).map(|line| format!("# {line}").trim().to_owned() + "\n").collect();
    let last_import = ["\nimport ", "\nfrom "].iter().filter_map(|word| rest.rfind(word)).max().unwrap_or(0);
    let code = rest[last_import..].split_once("\n\n").unwrap_or_default().1;
    format!("{PART_MARK}{name}: {}\n{comment}\n{code}", description.lines().next().unwrap_or_default())
}

/// Each top-level import: the module, and the names that are taken from it.
fn imports(text: &str) -> impl Iterator<Item = (&str, Vec<&str>)> {
    let starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1));
    starts.filter_map(|at| {
        let line = text[at..].lines().next()?;
        if let Some(module) = line.strip_prefix("import ") {
            return Some((module, Vec::new()));
        }
        let (module, names) = line.strip_prefix("from ")?.split_once(" import ")?;
        let names = if names == "(" { text[at + line.len()..].split(')').next()? } else { names };
        Some((module, names.split(',').map(str::trim).filter(|name| !name.is_empty()).collect()))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parts_in(text: &[u8]) -> Vec<String> {
        let marked = |line: &str| Some(line.strip_prefix(PART_MARK)?.split(':').next()?.to_owned());
        String::from_utf8_lossy(text).lines().filter_map(marked).collect()
    }

    #[test]
    fn a_module_has_what_is_imported_and_what_the_old_one_had() {
        let old = module(&[b"from polyscript_support import wrap32\n"]);
        assert_eq!(parts_in(&old), ["errors", "system", "text"]);
        let new = module(&[b"from polyscript_support import (\n    APPLE_II,\n)\n", &old]);
        assert_eq!(parts_in(&new), ["errors", "system", "settings", "text"]);
    }

    #[test]
    fn the_parts_can_be_joined() {
        for (at, (part, text)) in PARTS.iter().enumerate() {
            for from in imports(text).filter_map(|(from, _)| from.strip_prefix('.')) {
                assert!(PARTS[..at].iter().any(|(name, _)| *name == from), "{part} imports {from}");
            }
            let heads = text.lines().filter_map(|line| line.strip_prefix("def ").or(line.strip_prefix("class ")));
            for name in heads.filter_map(|head| head.split(['(', ':']).next()) {
                assert_eq!(part_with(name), Some(*part), "{name} is defined twice");
            }
        }
    }
}
