//! Variables, strings and arithmetic.

use super::prelude::*;
use crate::lower::bounded;
use crate::parse::Mark;

const POSITION: Parameter = number(1, LONGEST_STRING);
/// The manual says what these commands do with 0 and with more than the string has, whatever range it gives.
const ANY_POSITION: Parameter = VALUE;
const SUM: &[Parameter] = &[VALUE, VALUE, OUTPUT];

pub const COMMANDS: &[Command] = &[
    command("Set Var", &[OUTPUT, TEXT], |l, a| l.yields(a, a.at(1))),
    command("Set Variable", &[OUTPUT, TEXT], |l, a| l.yields(a, a.at(1))),
    command("Store Vars", &[], store),
    command("Store Variables", &[], store),
    command("Restore Vars", &[], restore),
    command("Restore Variables", &[], restore),
    command("Clear Vars", &[OUTPUT.any()], clear),
    command("Clear Variables", &[OUTPUT.any()], clear),
    command("Delete Vars", &[INPUT.several()], delete),
    command("Delete Variables", &[INPUT.several()], delete),
    command("Expand Var", &[OUTPUT], expand),
    command("Expand Variable", &[OUTPUT], expand),
    command("Swap", &[OUTPUT, OUTPUT], |l, a| {
        if let [left, right] = a.variables().collect::<Vec<_>>()[..] {
            l.swap(left, right);
        }
    }),
    command("INC", &[OUTPUT], |l, a| count(l, a, IntOp::AddNatural)),
    command("Increment", &[OUTPUT], |l, a| count(l, a, IntOp::AddNatural)),
    command("DEC", &[OUTPUT], |l, a| count(l, a, IntOp::SubtractNatural)),
    command("Decrement", &[OUTPUT], |l, a| count(l, a, IntOp::SubtractNatural)),
    command("Add", SUM, |l, a| l.yields(a, op(IntOp::AddNatural, [a.at(0), a.at(1)]))),
    command("Subtract", SUM, |l, a| l.yields(a, op(IntOp::SubtractNatural, [a.at(0), a.at(1)]))),
    command("Multiply", SUM, |l, a| l.yields(a, op(IntOp::MultiplyNatural, [a.at(0), a.at(1)]))),
    command("Divide", SUM, |l, a| l.yields(a, op(IntOp::Divide, [a.at(0), a.at(1)]))),
    command("Compare", SUM, |l, a| l.yields(a, number_order(a))),
    command("CompareStrings", &[TEXT, TEXT, OUTPUT], |l, a| l.yields(a, text_order(a))),
    command("Get Random", &[number(1, 65535), OUTPUT], |l, a| l.yields(a, op(ClockOp::Random, [a.at(0)]))),
    command("Evaluate", &[TEXT, OUTPUT], evaluate),
    command("Concatenate", &[TEXT, TEXT, OUTPUT], |l, a| yield_cut(l, a, join([a.at(0), a.at(1)]))),
    command("Position", &[TEXT, TEXT, ANY_POSITION, OUTPUT], |l, a| {
        l.yields(a, choose(is(a.at(2), 0), int(0), op(TextOp::Find, [l.case(), a.at(0), a.at(1), a.at(2)])));
    }),
    command("Substring", &[TEXT, ANY_POSITION, ANY_POSITION, OUTPUT], |l, a| {
        l.yields(a, slice(a.at(0), a.at(1), a.at(2)));
    }),
    command("Overlay String", &[TEXT, TEXT, POSITION, OUTPUT], overlay),
    command("Insert String", &[TEXT, TEXT, POSITION, OUTPUT], |l, a| {
        yield_cut(l, a, join([slice(a.at(0), int(1), plus(a.at(2), -1)), a.at(1), tail(a.at(0), a.at(2))]));
    }),
    command("Delete String", &[TEXT, ANY_POSITION, ANY_POSITION, OUTPUT], |l, a| {
        let outside = l.hold("outside", is(a.at(1), 0).or(less(length(a.at(0)), a.at(1))));
        l.yields(a, choose(outside.clone(), a.at(0), op(TextOp::Remove, [a.at(0), a.at(1), a.at(2)])));
        l.fails_if(outside);
    }),
    command("Trim Spaces", &[TEXT, OUTPUT], |l, a| l.yields(a, rewritten(Rewrite::Trim, a.at(0)))),
    command("Strip Spaces", &[TEXT, OUTPUT], |l, a| l.yields(a, without(a.at(0), b' '))),
    command("Make CaseChange", &[TEXT, number(1, 4), OUTPUT], |l, a| {
        let simple = [TextOp::Upper, TextOp::Lower].map(|change| op(change, [a.at(0)]));
        let prose = [Rewrite::Sentences, Rewrite::Words].map(|change| rewritten(change, a.at(0)));
        l.yields(a, select(plus(a.at(1), -1), simple.into_iter().chain(prose)));
    }),
    command("Match String", &[TEXT, TEXT.several()], match_string),
    command("Make ASCII", &[OUTPUT], |l, a| convert(l, a, |_, contents| op(TextOp::Code, [contents]))),
    command("Make CHAR", &[OUTPUT], |l, a| {
        convert(l, a, |l, contents| op(TextOp::Byte, [bounded(l.number(contents), 0, 255)]));
    }),
    command("Set CaseSensitive", &[SWITCH], |l, a| {
        l.set(State::Case, a.at(0));
        l.if_used(Usage::Triggers, |l| {
            l.act(LineOp::SetTriggerCase, [l.case()]);
        });
    }),
    command("Set Quote", &[mark(Mark::Quote)], |l, a| l.change_mark(Mark::Quote, a.known(0))),
    command("Set Token", &[mark(Mark::Token)], |l, a| l.change_mark(Mark::Token, a.known(0))),
    command("Set Replacement", &[mark(Mark::Replacement)], |l, a| l.change_mark(Mark::Replacement, a.known(0))),
];

/// 1, 2 or 3, as the first argument is less than the second, equal to it or greater.
pub fn number_order(a: &Arguments) -> Expr {
    choose(less(a.at(0), a.at(1)), int(1), choose(less(a.at(1), a.at(0)), int(3), int(2)))
}

pub fn text_order(a: &Arguments) -> Expr {
    plus(op(TextOp::Order, [pick(LetterCase::Ignore), a.at(0), a.at(1)]), 2)
}

fn store(l: &mut Lowering, _: &Arguments) {
    l.numbered_variables().for_each(|(digit, variable)| l.set(State::Stored(digit), l.held(&variable)));
}

fn restore(l: &mut Lowering, _: &Arguments) {
    l.numbered_variables().for_each(|(digit, variable)| l.assign_held(&variable, l.get(State::Stored(digit))));
}

fn clear(l: &mut Lowering, a: &Arguments) {
    a.variables().for_each(|variable| l.assign(variable, text("")));
    if a.variables().next().is_none() {
        l.numbered_variables().for_each(|(_, variable)| l.assign(&variable, text("")));
    }
}

fn delete(l: &mut Lowering, a: &Arguments) {
    a.variables().filter(|variable| !variable.is_numbered()).for_each(|variable| l.undefine(variable));
}

fn expand(l: &mut Lowering, a: &Arguments) {
    for variable in a.variables() {
        let copy = |l: &mut Lowering, held| {
            l.fails_if(truth(false));
            l.assign_held(variable, held);
        };
        l.if_whole_variable(l.contents(variable), copy, |l| {
            let expansion = l.expansion(l.contents(variable));
            let too_long = less(int(LONGEST_STRING), length(expansion.clone()));
            l.fails_if(too_long.clone());
            l.when(too_long.negated(), |l| l.assign(variable, expansion));
        });
    }
}

fn count(l: &mut Lowering, a: &Arguments, way: IntOp) {
    a.variables().for_each(|variable| l.count(variable, way));
}

fn evaluate(l: &mut Lowering, a: &Arguments) {
    let sum = l.sum(a.at(0));
    let (value, negative) = (to_int(sum.clone()), less(to_int(sum.clone()), int(0)));
    l.fails_if(is_undefined(sum.clone()).or(negative.clone()));
    l.when(is_undefined(sum).negated(), |l| l.yields(a, choose(negative, times(value.clone(), -1), value)));
}

/// Yields text that may be too long for a variable, and says so in Failed.
fn yield_cut(l: &mut Lowering, a: &Arguments, whole: Expr) {
    l.fails_if(less(int(LONGEST_STRING), length(whole.clone())));
    l.yields(a, whole);
}

fn overlay(l: &mut Lowering, a: &Arguments) {
    let after = l.hold("after", op(IntOp::Add, [a.at(2), length(a.at(1))]));
    let overhangs = less(plus(length(a.at(0)), 1), after.clone());
    l.fails_if(overhangs.clone());
    let overlaid = join([slice(a.at(0), int(1), plus(a.at(2), -1)), a.at(1), tail(a.at(0), after)]);
    l.yields(a, choose(overhangs, a.at(0), overlaid));
}

fn match_string(l: &mut Lowering, a: &Arguments) {
    let line = l.hold("line", a.at(0));
    let parts: Vec<Expr> = a.all(1).enumerate().map(|(nth, part)| l.hold_nth("part", nth, part)).collect();
    l.set(State::Matched, int(0));
    l.set(State::MatchString, text(""));
    for (number, part) in (1..).zip(parts) {
        let is_there = is_not(op(TextOp::Find, [l.case(), line.clone(), part.clone(), int(1)]), 0);
        l.when(is(l.get(State::Matched), 0).and(is_there), |l| {
            l.set(State::Matched, int(number));
            l.set(State::MatchString, part);
        });
    }
    l.fails_if(is(l.get(State::Matched), 0));
}

/// Replaces what a variable holds, or sets Failed if it is empty.
fn convert(l: &mut Lowering, a: &Arguments, change: fn(&Lowering, Expr) -> Expr) {
    for variable in a.variables() {
        let contents = l.contents(variable);
        l.fails_if(is_empty(contents.clone()));
        l.when(is_empty(contents.clone()).negated(), |l| l.assign(variable, change(l, contents)));
    }
}
