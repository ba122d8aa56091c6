//! Sending to the line, and input from it and from the keyboard.

use super::prelude::*;
use super::screen::open_display;

const TRIGGERS: i64 = 16;
const TRIGGER: Parameter = number(1, TRIGGERS);
const SECONDS: Parameter = SHORT.optional();

pub const COMMANDS: &[Command] = &[
    command("Transmit", &[TEXT], |l, a| l.act(LineOp::Send, [a.at(0)])),
    command("Xmit", &[TEXT], |l, a| l.act(LineOp::Send, [a.at(0)])),
    command("DirectTransmit", &[TEXT], |l, a| l.act(LineOp::SendDirect, [a.at(0)])),
    command("Break", &[], |l, _| l.act(LineOp::Break, [])),
    command("WaitFor String", &[TEXT.up_to(8)], wait_for_string),
    command("WaitFor Keyboard", &[], |l, _| wait_for_key(l, pick(Arrivals::Discard))),
    command("Input Keyboard", &[], |l, _| wait_for_key(l, l.arrivals())),
    command("WaitFor Time", &[TEXT], |l, a| l.act(LineOp::SleepUntil, [a.at(0), l.arrivals()])),
    command("Pause", &[SECONDS], |l, a| {
        let seconds = l.hold("seconds", a.or(0, int(1)));
        let forever = |l: &mut Lowering| l.act(LineOp::Wait, [pick(LetterCase::Exact), int(0)]);
        l.branch(is(seconds.clone(), 0), forever, |l| l.act(LineOp::Sleep, [milliseconds(seconds), l.arrivals()]));
    }),
    command("Get Key", &[OUTPUT], |l, a| read(l, a, op(KeysOp::EitherKey, [l.timeout()]))),
    command("Get Line", &[OUTPUT], |l, a| read_whole(l, a, op(KeysOp::EitherLine, [l.timeout(), int(LONGEST_STRING)]))),
    command("Input Key", &[OUTPUT], |l, a| read(l, a, op(KeysOp::InputKey, [l.arrivals(), l.timeout()]))),
    command("Input Line", &[OUTPUT], |l, a| {
        read_whole(l, a, op(KeysOp::InputLine, [pick(Echo::Shown), l.arrivals(), l.timeout(), int(LONGEST_STRING)]));
    }),
    command("Read Char", &[OUTPUT], |l, a| read(l, a, op(LineOp::ReadByte, [l.timeout()]))),
    command("Read Line", &[OUTPUT], |l, a| read(l, a, op(LineOp::ReadLine, [l.timeout(), int(LONGEST_STRING)]))),
    command("Ask1", &[TEXT, TEXT, OUTPUT, SECONDS], |l, a| ask(l, a, 1)),
    command("Ask2", &[TEXT, TEXT, TEXT, OUTPUT, SECONDS], |l, a| ask(l, a, 2)),
    command("Ask3", &[TEXT, TEXT, TEXT, TEXT, OUTPUT, SECONDS], |l, a| ask(l, a, 3)),
    command("Set Timeout", &[SHORT], |l, a| l.set(State::Timeout, a.at(0))),
    command("Set IdleTimer", &[SHORT], |l, a| {
        l.note(Usage::IdleTimer);
        l.configure(Setting::IdleLimit, milliseconds(a.at(0)));
    }),
    command("Set KeyLock", &[SWITCH], |l, a| l.configure(Setting::KeyLock, a.at(0))),
    command("Set Flush", &[SWITCH], |l, a| l.set(State::FlushOff, a.on(0).negated())),
    command("Clear PortBuffer", &[], |l, _| l.act(LineOp::Discard, [])),
    command("Post Input", &[TEXT], |l, a| l.act(LineOp::Post, [a.at(0)])),
    command("Define Trigger", &[TRIGGER, TEXT], |l, a| {
        l.note(Usage::Triggers);
        l.act(LineOp::DefineTrigger, [a.at(0), l.case(), a.at(1)]);
    }),
    command("Get TriggerInfo", &[TRIGGER, OUTPUT], |l, a| l.yields(a, op(LineOp::TriggerText, [a.at(0)]))),
    command("Delete Trigger", &[TRIGGER.several()], |l, a| {
        a.all(0).for_each(|number| l.act(LineOp::DefineTrigger, [number, l.case(), text("")]));
    }),
    command("Delete Triggers", &[], |l, _| l.act(LineOp::ForgetWatches, [])),
];

fn wait_for_string(l: &mut Lowering, a: &Arguments) {
    open_display(l);
    // The wait changes `$Matched` and the clock, and a string may show either.
    let steady = |l: &mut Lowering, (nth, wanted): (usize, Expr)| match l.sole_variable(&wanted) {
        None if l.may_read(State::MatchString) || l.uses(Usage::Triggers) => l.hold_nth("wanted", nth, wanted),
        _ => wanted,
    };
    let wanted: Vec<Expr> = a.all(0).enumerate().map(|given| steady(l, given)).collect();
    let operands: Vec<Expr> = [l.case(), l.timeout()].into_iter().chain(wanted.iter().cloned()).collect();
    l.if_used(Usage::Triggers, |l| {
        // A wait that a trigger cuts short has failed, and does not come back here to say so.
        l.set(State::Matched, int(0));
        l.set(State::MatchString, text(""));
    });
    l.set(State::Matched, op(LineOp::Wait, operands));
    let matched = l.get(State::Matched);
    l.set(State::MatchString, select(matched.clone(), [text("")].into_iter().chain(wanted)));
    l.fails_if(is(matched, 0));
    l.set(State::FailureCode, failure_code());
}

fn wait_for_key(l: &mut Lowering, arrivals: Expr) {
    open_display(l);
    l.set(State::Keyboard, op(KeysOp::InputKey, [arrivals, l.timeout()]));
    let key = l.get(State::Keyboard);
    l.set(State::MatchString, key.clone());
    l.set(State::Matched, length(key.clone()));
    l.fails_if(is_empty(key));
    l.set(State::FailureCode, failure_code());
}

fn read(l: &mut Lowering, a: &Arguments, input: Expr) {
    open_display(l);
    l.yields(a, input);
    l.fails_if(was_cut_short());
    l.set(State::FailureCode, failure_code());
}

/// Yields nothing of a line that was not finished.
fn read_whole(l: &mut Lowering, a: &Arguments, input: Expr) {
    read(l, a, input);
    let forget = |l: &mut Lowering| l.when(was_cut_short(), |l| l.yields(a, text("")));
    if l.timeout().as_int() == Some(0) { l.if_used(Usage::IdleTimer, forget) } else { forget(l) }
}

fn was_cut_short() -> Expr {
    is_not(op(LineOp::LastEnding, []), Ending::Complete as i64)
}

fn failure_code() -> Expr {
    select(op(LineOp::LastEnding, []), [0, 1, 2, 0].map(int))
}

fn ask(l: &mut Lowering, a: &Arguments, buttons: usize) {
    let limit = milliseconds(a.or(buttons + 2, int(0)));
    let operands: Vec<Expr> = [a.at(0), limit].into_iter().chain((1..=buttons).map(|button| a.at(button))).collect();
    l.yields(a, op(DialogOp::Ask, operands));
}
