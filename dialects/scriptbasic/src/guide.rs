//! The reference, and what `check` adds.

use crate::term::{self, Member, Slot};
use crate::vocabulary::{COMMANDS, function};
use crate::{ScriptBasic, parse, unset};
use polyscript_common::{Guide, Source, Token};
use polyscript_ir::{Diagnostic, Program};

impl Guide for ScriptBasic {
    fn reference(&self) -> &'static str {
        concat!(
            include_str!("../reference/language.txt"),
            include_str!("../reference/functions.txt"),
            include_str!("../reference/files.txt"),
            include_str!("../reference/term.txt"),
            include_str!("../reference/modules.txt"),
        )
    }

    fn forms(&self, feature: &str) -> Vec<String> {
        let patterns = COMMANDS.iter().filter(|command| command.name() == feature);
        let statements: Vec<String> = patterns.map(|command| statement_form(command.items())).collect();
        match (function(feature.trim_end_matches("()")), operation(feature)) {
            (Some(function), _) if statements.is_empty() => vec![call_form(function.name, function.arity())],
            (_, Some(operation)) => vec![operation_form(feature, operation)],
            _ => statements,
        }
    }

    fn summary(&self, feature: &str) -> Option<&'static str> {
        operation(feature).map(|operation| operation.op.signature().summary.trim())
    }

    fn tokens(&self, text: &[u8]) -> Vec<Token> {
        parse::tokens(text)
    }

    fn name_key(&self, name: &str) -> String {
        let name = name.to_ascii_lowercase();
        name.strip_prefix("main::").or(name.strip_prefix("::")).unwrap_or(&name).to_owned()
    }

    fn advice(&self, _: &Source, program: &Program) -> Vec<Diagnostic> {
        unset::warnings(program)
    }
}

fn operation(feature: &str) -> Option<term::Operation> {
    match term::member(feature.strip_prefix("term::")?)? {
        Member::Operation(operation) => Some(operation),
        _ => None,
    }
}

fn statement_form(items: impl Iterator<Item = &'static str>) -> String {
    let item = |item: &'static str| match item {
        "place" => "{variable}".into(),
        "places" => "{variable}, ...".into(),
        "values" | "names" => format!("{{{}}}, ...", item.trim_end_matches('s')),
        "arguments" | "parameters" => format!("[({item})]"),
        "value" | "name" | "word" | "label" | "literal" => format!("{{{item}}}"),
        "#?" => "[#]".into(),
        other => other.to_owned(),
    };
    items.map(item).collect::<Vec<_>>().join(" ").replace(" ,", ",").replace("# ", "#").replace("[#] ", "[#]")
}

fn call_form(name: &str, arity: std::ops::RangeInclusive<usize>) -> String {
    let (least, most) = arity.into_inner();
    let mut list = vec!["{value}"; least].join(", ");
    match most {
        0 => return name.into(),
        usize::MAX => list += if least == 0 { "..." } else { ", ..." },
        _ => (least..most).for_each(|at| list += if at == 0 { "[{value}]" } else { " [, {value}]" }),
    }
    format!("{name}({list})")
}

fn operation_form(name: &str, operation: term::Operation) -> String {
    let signature = operation.op.signature();
    let given = signature.parameters.iter().enumerate().filter_map(|(position, operand)| {
        let label = if term::is_time(operand) { "seconds" } else { operand.name };
        match operation.slot(position) {
            Slot::Argument => Some(label.to_owned()),
            Slot::Optional(_) => Some(format!("[{label}]")),
            _ => None,
        }
    });
    let rest = signature.rest.iter().map(|operand| format!("{}...", operand.name));
    format!("{name}({})", given.chain(rest).collect::<Vec<_>>().join(", "))
}
