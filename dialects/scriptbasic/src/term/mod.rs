//! The `term` module: every operation of the IR that the language lacks, as `term::group::Name`, and short names
//! for those that scripts use most.
//!
//! An operand named `milliseconds` is given in seconds, and a choice by its name.

#[cfg(test)]
mod reference;
mod short;

pub use short::{DIRECTIVES, SHORT};

use polyscript_ir::ops::Operand;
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
        let is_it = |op: &Op| {
            op.signature().name.eq_ignore_ascii_case(name) && op.signature().group.eq_ignore_ascii_case(group)
        };
        return exposed().find(is_it).map(|op| Member::Operation(Operation::whole(op)));
    }
    let directive = || DIRECTIVES.iter().find(|row| is_named(row.name)).map(|row| Member::Directive(row.directive));
    SHORT
        .iter()
        .find(|(known, _)| is_named(known))
        .map(|(_, operation)| Member::Operation(*operation))
        .or_else(directive)
}

/// The number of a choice that some operation yields, by its name.
pub fn constant(name: &str) -> Option<i64> {
    let position = |op: Op| op.signature().result.choices.iter().position(|known| known.eq_ignore_ascii_case(name));
    exposed().find_map(position).map(|number| number as i64)
}

/// The operations that the language has no word for.
pub fn exposed() -> impl Iterator<Item = Op> {
    Op::all().filter(|op| is_exposed(*op))
}

pub fn is_exposed(op: Op) -> bool {
    use Op::*;
    !matches!(
        op,
        Logic(_) | Dynamic(_) | Math(_) | String(_) | Calendar(_) | Stream(_) | Folder(_) | Process(_) | Pattern(_)
    )
}

/// What follows `term::` in an operation's full name.
pub fn full_name(op: Op) -> String {
    format!("{}::{}", op.signature().group, op.signature().name)
}

pub fn short_names() -> impl Iterator<Item = &'static str> {
    SHORT.iter().map(|(name, _)| *name).chain(DIRECTIVES.iter().map(|row| row.name))
}

/// Whether a script gives this operand in seconds.
pub fn is_time(operand: &Operand) -> bool {
    operand.name == "milliseconds"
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
