//! Functions in ScriptBasic that a translation ends with, if it uses them. They are in `helpers.bas`.

use super::code::Code;
use super::{Reach, Writer};
use polyscript_ir::Expr;
use std::collections::BTreeSet;

/// Each is a comment and a function, and a blank line parts them.
const SOURCE: &str = include_str!("helpers.bas");

/// Named as in [`SOURCE`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Helper {
    Wrap32,
    Natural,
    NaturalProduct,
    Quotient,
    Remainder,
    Within,
    Smaller,
    Larger,
    OrZero,
    Truth,
    Number,
    LeadingNumber,
    Slice,
    Find,
    Order,
    Relation,
    Holds,
    Typed,
    Removed,
    Inserted,
    Filled,
}

impl Helper {
    pub fn is_named(name: &str) -> bool {
        entries().any(|(known, _)| known.eq_ignore_ascii_case(name))
    }
}

impl Writer<'_> {
    pub(super) fn helper(&mut self, helper: Helper, operands: &[Expr]) -> Code {
        let arguments = self.values(operands);
        self.helper_on(helper, arguments)
    }

    /// `None` in a script that has the module anyway, which stays shorter by calling that.
    pub(super) fn helper_or_module(&mut self, helper: Helper, operands: &[Expr]) -> Option<Code> {
        (self.reach == Reach::Alone).then(|| self.helper(helper, operands))
    }

    pub(super) fn helper_on(&mut self, helper: Helper, arguments: Vec<Code>) -> Code {
        self.helpers.insert(helper);
        Code::call(&format!("{helper:?}"), arguments)
    }
}

/// The text of these helpers and of those that they call, each after a blank line.
pub fn definitions(used: &BTreeSet<Helper>) -> impl Iterator<Item = String> {
    let mut calls: String = used.iter().map(|helper| format!(" {helper:?}(")).collect();
    // A helper calls only those that follow it.
    entries().filter_map(move |(name, text)| {
        let is_called = calls.contains(&format!(" {name}("));
        calls.extend(is_called.then_some(text));
        is_called.then(|| format!("\n{}\n", text.trim_end()))
    })
}

/// The name and the text of each.
fn entries() -> impl Iterator<Item = (&'static str, &'static str)> {
    SOURCE.split("\n\n").filter_map(|text| Some((text.split_once("\nfunction ")?.1.split_once('(')?.0, text)))
}
