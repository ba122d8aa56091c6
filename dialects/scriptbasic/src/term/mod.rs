//! The `term` module: short names for what people use, and `term::group::Name` for what translations need.
//!
//! An operand named `milliseconds` is given in seconds, and a choice by its name.

mod groups;
#[cfg(test)]
mod reference;
mod short;

pub use short::DIRECTIVES;

use groups::GROUPS;
use short::SHORT;

use polyscript_ir::ops::{Choice, Operand, Setting};
use polyscript_ir::{CodePage, Event, Op, Transfer};
use std::ops::RangeInclusive;

/// What `term::CodePage` takes.
pub const CODE_PAGES: [(&str, CodePage); 3] =
    [("UTF-8", CodePage::Raw), ("IBM437", CodePage::Ibm437), ("MacRoman", CodePage::MacRoman)];

#[derive(Clone, Copy, Debug)]
pub enum Member {
    Operation(Operation),
    Directive(Directive),
}

#[derive(Clone, Copy, Debug)]
pub struct Operation {
    pub op: Op,
    /// Where the leading operands come from. Each later operand is the next argument.
    pub slots: &'static [Slot],
}

/// A number here is also a choice or a truth value; for a text it means empty text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    Argument,
    /// The next argument, if there is one.
    Optional(i64),
    Fixed(i64),
}

/// What the IR has a statement for, and not an operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Directive {
    Load(Transfer),
    On(Event),
    Exit,
    PopAll,
    CodePage,
    PlainErrors,
    BeginStep,
    EndStep,
}

/// The member with this name, which is what follows `term::`, in any letter case.
pub fn member(name: &str) -> Option<Member> {
    let is_named = |known: &str| known.eq_ignore_ascii_case(name);
    if let Some((group, name)) = name.split_once("::") {
        let members = GROUPS.iter().find(|known| known.name.eq_ignore_ascii_case(group))?.members;
        return members
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(name))
            .map(|(_, it)| Member::Operation(*it));
    }
    let directive = || DIRECTIVES.iter().find(|row| is_named(row.name)).map(|row| Member::Directive(row.directive));
    SHORT
        .iter()
        .find(|(known, _)| is_named(known))
        .map(|(_, operation)| Member::Operation(*operation))
        .or_else(directive)
}

/// The number of a choice that some operation yields, or of a setting's value, by its name.
pub fn constant(name: &str) -> Option<i64> {
    let position = |names: &[&str]| names.iter().position(|known| known.eq_ignore_ascii_case(name));
    let yielded = operations().map(|(_, _, operation)| operation.op.signature().result.choices);
    yielded.chain(Setting::ALL.iter().map(|setting| setting.value_names())).find_map(position).map(|at| at as i64)
}

/// Every call of an operation, with its group if it has one, and its name. The short ones come first.
pub fn operations() -> impl Iterator<Item = (Option<&'static str>, &'static str, Operation)> {
    let grouped = GROUPS.iter().flat_map(|group| group.members.iter().map(|(name, it)| (Some(group.name), *name, *it)));
    SHORT.iter().map(|(name, operation)| (None, *name, *operation)).chain(grouped)
}

pub fn is_exposed(op: Op) -> bool {
    operations().any(|(_, _, operation)| operation.op == op)
}

/// What follows `term::` in a call.
pub fn full_name(group: Option<&str>, name: &str) -> String {
    group.map_or_else(|| name.to_owned(), |group| format!("{group}::{name}"))
}

pub fn short_names() -> impl Iterator<Item = &'static str> {
    SHORT.iter().map(|(name, _)| *name).chain(DIRECTIVES.iter().map(|row| row.name))
}

/// Whether a script gives this operand in seconds.
pub fn is_time(operand: &Operand) -> bool {
    operand.name == "milliseconds"
}

/// Whether this operand is a regular expression.
pub fn is_pattern(op: Op, operand: &Operand) -> bool {
    matches!(op, Op::Line(_)) && matches!(operand.name, "patterns" | "prompt")
}

impl Operation {
    /// With an argument for every operand.
    pub const fn whole(op: Op) -> Operation {
        Operation { op, slots: &[] }
    }

    pub fn slot(&self, position: usize) -> Slot {
        self.slots.get(position).copied().unwrap_or(Slot::Argument)
    }

    /// How many arguments it takes.
    pub fn arity(&self) -> RangeInclusive<usize> {
        let signature = self.op.signature();
        let slots = || (0..signature.parameters.len()).map(|position| self.slot(position));
        let most = slots().filter(|slot| !matches!(slot, Slot::Fixed(_))).count();
        slots().filter(|slot| *slot == Slot::Argument).count()..=if signature.rest.is_some() {
            usize::MAX
        } else {
            most
        }
    }
}

impl Directive {
    pub fn arity(self) -> RangeInclusive<usize> {
        match self {
            Directive::Load(_) => 1..=2,
            Directive::On(_) | Directive::Exit => 0..=1,
            Directive::PopAll | Directive::PlainErrors | Directive::BeginStep | Directive::EndStep => 0..=0,
            Directive::CodePage => 1..=1,
        }
    }
}
