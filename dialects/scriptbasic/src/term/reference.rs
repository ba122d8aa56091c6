//! Keeps the tables in `docs/term-reference.md` the same as the module. With `UPDATE_DOCS` set, the test rewrites them.
#![allow(clippy::disallowed_methods, reason = "a test of a file in the repository")]

use super::{GROUPS, Operation, SHORT, Slot, is_time};
use polyscript_ir::Type;
use polyscript_ir::ops::{Operand, Shape};
use std::fmt::Write;

const GUIDE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/term.md");
const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/term-reference.md");
const MARK: &str = "<!-- The rest is generated: UPDATE_DOCS=1 cargo test -p polyscript-scriptbasic -->\n";

#[test]
fn the_guide_describes_every_short_name() {
    let guide = std::fs::read_to_string(GUIDE).unwrap();
    for name in super::short_names() {
        assert!(guide.contains(&format!("`term::{name}")), "docs/term.md does not describe {name}");
    }
}

#[test]
fn the_page_lists_every_member() {
    let page = std::fs::read_to_string(PAGE).unwrap();
    let (prose, tables) = page.split_once(MARK).unwrap();
    if std::env::var_os("UPDATE_DOCS").is_some() {
        return std::fs::write(PAGE, [prose, MARK, &reference()].concat()).unwrap();
    }
    assert!(tables == reference(), "docs/term-reference.md is out of date: run this test with UPDATE_DOCS=1");
}

fn reference() -> String {
    let mut text = String::from("\n## Short names\n\n| Call | Is | With |\n|---|---|---|\n");
    for (name, operation) in SHORT {
        let operands = operation.op.signature().parameters.iter().enumerate();
        let presets = operands.filter_map(|(position, operand)| match operation.slot(position) {
            Slot::Argument => None,
            Slot::Fixed(number) | Slot::Optional(number) => {
                Some(format!("{} {}", label(operand), preset(operand, number)))
            }
        });
        let full = super::operations().find(|(group, _, it)| group.is_some() && it.op == operation.op);
        let presets = presets.collect::<Vec<_>>().join(", ");
        writeln!(
            text,
            "| `{}` | `{}` | {presets} |",
            call(name, operation),
            full.map(|(group, name, _)| super::full_name(group, name)).unwrap()
        )
        .unwrap();
    }
    for group in GROUPS {
        writeln!(text, "\n## `term::{}`\n\n| Call | Yields | Meaning |\n|---|---|---|", group.name).unwrap();
        for (name, operation) in group.members {
            let (signature, call) = (operation.op.signature(), call(name, operation));
            let meaning = signature.summary.trim().replace('|', "\\|");
            writeln!(text, "| `{call}` | {} | {meaning} |", yields(signature.result)).unwrap();
        }
        text.push_str(&choices(group.members));
    }
    text
}

fn call(name: &str, operation: &Operation) -> String {
    let signature = operation.op.signature();
    let given =
        signature.parameters.iter().enumerate().filter_map(|(position, operand)| match operation.slot(position) {
            Slot::Argument => Some(label(operand).to_owned()),
            Slot::Optional(_) => Some(format!("[{}]", label(operand))),
            Slot::Fixed(_) => None,
        });
    let rest = signature.rest.iter().map(|operand| format!("{}...", operand.name));
    format!("{name}({})", given.chain(rest).collect::<Vec<_>>().join(", "))
}

fn label(operand: &Operand) -> &'static str {
    if is_time(operand) { "seconds" } else { operand.name }
}

fn preset(operand: &Operand, number: i64) -> String {
    match operand.shape.choices.get(number as usize) {
        Some(choice) => format!("`\"{choice}\"`"),
        None if operand.shape.ty == Type::Text => "`\"\"`".into(),
        None => number.to_string(),
    }
}

fn yields(result: Shape) -> String {
    match result.ty {
        _ if !result.choices.is_empty() => {
            result.choices.iter().map(|it| format!("`term::{it}`")).collect::<Vec<_>>().join(", ")
        }
        Type::Nothing => String::new(),
        Type::Bool => "truth".into(),
        Type::Int32 | Type::Int64 => "integer".into(),
        Type::Text => "string".into(),
        Type::Real | Type::Dynamic => "value".into(),
    }
}

/// A list item for each set of choices that the operations take.
fn choices(group: &[(&str, Operation)]) -> String {
    let mut items = Vec::new();
    for operand in group
        .iter()
        .flat_map(|(_, it)| {
            (0..)
                .zip(it.op.signature().parameters)
                .filter(|(at, _)| !matches!(it.slot(*at), Slot::Fixed(_)))
                .map(|(_, operand)| operand)
        })
        .filter(|it| !it.shape.choices.is_empty())
    {
        let item = format!("- `{}`: {}\n", operand.name, operand.shape.choices.join(", "));
        if !items.contains(&item) {
            items.push(item);
        }
    }
    if items.is_empty() { String::new() } else { format!("\nChoices:\n\n{}", items.concat()) }
}
