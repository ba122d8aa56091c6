//! The call of the support module that stands for each operation.
//!
//! A template is Python in which an operand stands under its name in the IR's table, with these additions:
//!
//! | written | means |
//! |---|---|
//! | `limit?`, `start?1` | left out if it is zero, false, empty or undefined; or if it is that number |
//! | `case:Ignore` | whether the operand picks this variant; otherwise a choice is the variant's name as text |
//! | `milliseconds` | the operand, in seconds |
//! | `style.open`, `failure` | a method of that style's files; left out if it is the style's usual one |
//! | `settings.setting` | the setting that the operand names |
//! | `@math.sin` | a name of Python's own, where every other is the support module's |

use polyscript_ir::Op;
use rustc_hash::FxHashMap;
use std::sync::LazyLock;

pub fn template(op: Op) -> Option<&'static str> {
    static BY_NAME: LazyLock<FxHashMap<(&str, &str), &str>> = LazyLock::new(|| rows().collect());
    BY_NAME.get(&(op.signature().group, op.signature().name)).copied()
}

fn rows() -> impl Iterator<Item = ((&'static str, &'static str), &'static str)> {
    let row = |line: &'static str| {
        line.split_once(' ').and_then(|(name, template)| Some((name.split_once('.')?, template.trim())))
    };
    include_str!("table.txt").lines().filter_map(row)
}

#[test]
fn each_row_names_an_operation_and_only_what_the_support_module_has() {
    for ((group, name), template) in rows() {
        let signature = Op::named(group, name).unwrap_or_else(|| panic!("there is no {group}.{name}")).signature();
        let is_operand = |word: &str| signature.parameters.iter().chain(&signature.rest).any(|it| it.name == word);
        for term in template.split(|it| "()[], ".contains(it)).filter_map(|term| term.rsplit('=').next()) {
            let word = term.split(['?', ':']).next().unwrap_or_default();
            let word = &*word.replace("style.", "gsos.").replace("settings.setting", "settings").replace(".get", "");
            let is_name = word.starts_with(char::is_alphabetic) && !["not", "True", "False"].contains(&word);
            assert!(!is_name || is_operand(word) || crate::support::has(word), "{word} in {group}.{name}");
        }
    }
}

#[test]
fn the_support_module_has_every_setting() {
    use polyscript_ir::ops::{Choice, Setting, TextSetting};
    for name in Setting::NAMES.iter().chain(TextSetting::NAMES).map(|name| crate::python::snake_case(name)) {
        assert!(crate::support::has(&format!("settings.{name}")), "{name}");
    }
}
