//! Jumps, subroutines, loops and handlers.

use super::prelude::*;
use super::variables::{number_order, text_order};
use crate::lower::Jump::{Gosub, Goto};
use crate::lower::Search::{NextLine, Top};
use crate::lower::Signal;
use polyscript_ir::Event;

/// The row for an `On ...` command that picks a label by a number.
macro_rules! on {
    ($name:literal, $lead:literal, [$($given:expr),*], $number:expr, $verb:literal, $jump:ident, $search:ident) => {
        command(concat!($name, " ", $verb), &[$($given,)* keyword($verb), LABEL.several()], |l, a| {
            l.jump_by($number(a), $jump, $search, a.all([$($given),*].len() + 1));
        })
        .led_by($lead)
    };
}

pub const COMMANDS: &[Command] = &[
    command("Goto", &[LABEL], |l, a| l.jump(Goto, Top, a.at(0))).idle(true),
    command("GotoNext", &[LABEL], |l, a| l.jump(Goto, NextLine, a.at(0))).idle(true),
    command("Gosub", &[LABEL], |l, a| l.jump(Gosub, Top, a.at(0))),
    command("GosubNext", &[LABEL], |l, a| l.jump(Gosub, NextLine, a.at(0))),
    command("Return", &[], |l, _| l.control(Signal::Return)),
    command("Pop", &[], |l, _| l.control(Signal::Pop)),
    command("Pop All", &[], |l, _| l.control(Signal::PopAll)),
    on!("On Value", "On", [VALUE], value, "Goto", Goto, Top),
    on!("On Value", "On", [VALUE], value, "GotoNext", Goto, NextLine),
    on!("On Value", "On", [VALUE], value, "Gosub", Gosub, Top),
    on!("On Value", "On", [VALUE], value, "GosubNext", Gosub, NextLine),
    on!("On Compare", "On Compare", [VALUE, VALUE], number_order, "Goto", Goto, Top),
    on!("On Compare", "On Compare", [VALUE, VALUE], number_order, "GotoNext", Goto, NextLine),
    on!("On Compare", "On Compare", [VALUE, VALUE], number_order, "Gosub", Gosub, Top),
    on!("On Compare", "On Compare", [VALUE, VALUE], number_order, "GosubNext", Gosub, NextLine),
    on!("On CompareStrings", "On CompareStrings", [TEXT, TEXT], text_order, "Goto", Goto, Top),
    on!("On CompareStrings", "On CompareStrings", [TEXT, TEXT], text_order, "GotoNext", Goto, NextLine),
    command("For", &[LOOP, SHORT, SHORT, number(1, 65535).optional()], |l, a| {
        l.begin_loop(a.known(0), a.at(1), a.at(2), a.or(3, int(1)));
    }),
    command("Next", &[LOOP], |l, a| l.end_loop(a.known(0))),
    command("Clear For", &[LOOP], |l, a| l.clear_loop(a.known(0))),
    command("Store ForLoops", &[], |l, _| l.copy_loops(State::Loop, State::StoredLoop)),
    command("Restore ForLoops", &[], |l, _| l.copy_loops(State::StoredLoop, State::Loop)),
    command("On Error Goto", &[LABEL], |l, a| l.handle(Event::Error, Top, a.at(0))),
    command("On Error GotoNext", &[LABEL], |l, a| l.handle(Event::Error, NextLine, a.at(0))),
    command("On Escape Goto", &[LABEL], |l, a| l.handle(Event::Escape, Top, a.at(0))),
    command("On Escape GotoNext", &[LABEL], |l, a| l.handle(Event::Escape, NextLine, a.at(0))),
    command("On Trigger Goto", &[LABEL], |l, a| l.handle(Event::Trigger, Top, a.at(0))),
    command("On Trigger GotoNext", &[LABEL], |l, a| l.handle(Event::Trigger, NextLine, a.at(0))),
    command("On CarrierLoss Goto", &[LABEL], |l, a| l.handle(Event::CarrierLoss, Top, a.at(0))),
    command("On CarrierLoss GotoNext", &[LABEL], |l, a| l.handle(Event::CarrierLoss, NextLine, a.at(0))),
    command("Resume", &[], |l, _| l.control(Signal::Resume)),
    command("ResumeNext", &[], |l, _| l.control(Signal::ResumeNext)),
    command("Show Error", &[], |l, _| l.act(DialogOp::Notice, [op(ControlOp::ErrorMessage, [])])),
    command("Set Labels", &[SWITCH], |l, a| l.keep("labels", a.at(0)))
        .kept("a terminal does not report the Option key"),
];

fn value(a: &Arguments) -> Expr {
    a.at(0)
}
