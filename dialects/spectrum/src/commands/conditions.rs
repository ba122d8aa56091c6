//! Tests, each of which also has a form with `Not`, and the Failed flag.

use super::prelude::*;
use super::{Action, test};
use crate::NO_MANAGER;

pub const COMMANDS: &[Command] = &[
    test("If Equal", &[TEXT, TEXT], |l, a| l.same(a.at(0), a.at(1))),
    test("If Contains", &[TEXT, TEXT], |l, a| is_not(op(TextOp::Find, [l.case(), a.at(0), a.at(1), int(1)]), 0)),
    test("If Keyboard", &[CHARACTER], |l, a| l.same(l.get(State::Keyboard), a.at(0))),
    test("If Exists", &[TEXT], |_, a| super::disk::on_file(FileOp::Exists, [a.at(0)])),
    test("If Failed", &[], |l, _| l.get(State::Failed)),
    test("If Found", &[], |l, _| l.get(State::Failed).negated()),
    test("If Null", &[HOLDER], |_, a| a.at(0)),
    test("If Even", &[INPUT], |l, a| is(parity(l, a), 0)),
    test("If Odd", &[INPUT], |l, a| is_not(parity(l, a), 0)),
    test("If True", &[INPUT], |l, a| is_false(l, a).negated()),
    test("If False", &[INPUT], |l, a| is_false(l, a)),
    test("If Defined", &[INPUT], |l, a| {
        let named = a.variables().find(|variable| !variable.is_numbered());
        named.map_or(truth(true), |variable| is_undefined(l.held(variable)).negated())
    }),
    test("If CarrierDetect", &[], |_, _| op(LineOp::Connected, [])).idle(false),
    test("If Debug", &[], |_, _| is_tracing()),
    test("If TheManager", &[], |_, _| truth(false)).unavailable(NO_MANAGER),
    test("If Desktop", &[], |l, _| l.get(State::DisplayClosed).or(super::screen::is_graphic(l))),
    Command::new("Else", &[], crate::parse::Form::Else, Action::Else),
    command("Set Failed", &[], |l, _| l.fails_if(truth(true))),
    command("Clear Failed", &[], |l, _| l.fails_if(truth(false))),
];

fn parity(l: &Lowering, a: &Arguments) -> Expr {
    a.variables().next().map_or(int(0), |variable| op(IntOp::Remainder, [l.count_in(variable), int(2)]))
}

fn is_false(l: &Lowering, a: &Arguments) -> Expr {
    // "0" is held as the integer, so this is true of exactly that, empty text and no value at all.
    a.variables().next().map_or(truth(true), |variable| op(DynamicOp::Truth, [l.held(variable)]).negated())
}
