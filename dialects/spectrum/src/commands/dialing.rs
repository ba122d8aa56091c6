//! The modem, the phone book, passwords and the cost of a call.

use super::prelude::*;

const CARRIER_TELLS: &str = "the line itself says whether there is a carrier";

pub const COMMANDS: &[Command] = &[
    command("Dial String", &[TEXT], |l, a| {
        let given = l.hold("number", a.at(0));
        let after = |prefix: &str, otherwise| {
            choose(begins_with(given.clone(), prefix), tail(given.clone(), int(prefix.len() as i64 + 1)), otherwise)
        };
        let number = after("ATDT", after("ATDP", after("ATD", given.clone())));
        l.fails_unless(op(DialOp::DialNumber, [number]));
        dialed(l, text("Yes"));
    }),
    command("Dial Service", &[TEXT], |l, a| with_entry(l, op(DialOp::FindEntry, [a.at(0)]), dial)),
    command("Dial Entry", &[VALUE], |l, a| with_entry(l, a.at(0), dial)),
    command("Get ServiceInfo", &[TEXT], |l, a| {
        with_entry(l, op(DialOp::FindEntry, [a.at(0)]), |l, _| l.fails_if(truth(false)));
    }),
    command("Get PhoneEntry", &[VALUE, OUTPUT], |l, a| {
        let entry = op(IntOp::Within, [a.at(0), int(1), op(DialOp::EntryCount, [])]);
        l.yields(a, op(DialOp::Entry, [entry, pick(EntryField::Name)]));
    }),
    command("Set ConnectWait", &[number(1, 999)], |l, a| l.configure(Setting::DialTime, milliseconds(a.at(0)))),
    command("Hangup", &[], |l, _| l.act(LineOp::HangUp, [])),
    command("Drop DTR", &[number(1, 60).optional()], |l, a| l.act(LineOp::DropDtr, [milliseconds(a.or(0, int(2)))])),
    command("Connected", &[], |_, _| {}).kept(CARRIER_TELLS),
    command("Onhook", &[], |_, _| {}).kept(CARRIER_TELLS),
    command("Set Init", &[SWITCH], |l, a| l.configure(Setting::InitBeforeDial, a.at(0))),
    command("Set InitString", &[TEXT], |l, a| l.act(SettingOp::SetText, [pick(TextSetting::InitString), a.at(0)])),
    command("Initialize Modem", &[], |l, _| {
        let is_due = is_not(setting(Setting::InitBeforeDial), 0);
        let is_silent = l.hold("is_silent", is_due.and(op(DialOp::InitModem, []).negated()));
        l.configure(Setting::InitBeforeDial, bit(is_silent.clone()));
        l.fails_if(is_silent);
    }),
    command("Set Password", &[DIGIT, SECRET], |l, a| {
        l.act(SettingOp::KeepSecret, [join([text("password_"), a.at(0)]), a.at(1)]);
    }),
    command("Send Password", &[DIGIT], |l, a| l.act(LineOp::SendSecret, [kept_nth("password_", a.at(0))])),
    command("Set Rate", &[SHORT], |l, a| l.set(State::Rate, a.at(0))),
    command("Set Timer", &[SWITCH], |l, a| l.act(ReplaceOp::RunStopwatch, [a.on(0)])),
    command("Clear Timer", &[], |l, _| l.act(ReplaceOp::ClearStopwatch, [])),
];

/// Makes the entry the one that the `$PB` items describe, or sets Failed if there is none.
fn with_entry(l: &mut Lowering, entry: Expr, then: fn(&mut Lowering, Expr)) {
    let entry = l.hold("entry", entry);
    let is_missing = op(DialOp::HasEntry, [entry.clone()]).negated();
    let found = |l: &mut Lowering| {
        l.if_used(Usage::PhoneItems, |l| {
            l.act(ReplaceOp::Note, [text("entry"), spelled(entry.clone())]);
        });
        then(l, entry);
    };
    l.branch(is_missing, |l| l.fails_if(truth(true)), found);
}

fn dial(l: &mut Lowering, entry: Expr) {
    l.fails_unless(op(DialOp::DialEntry, [entry.clone()]));
    dialed(l, choose(is_empty(op(DialOp::Entry, [entry, pick(EntryField::Number)])), text(""), text("Yes")));
}

fn dialed(l: &mut Lowering, answer: Expr) {
    l.if_used(Usage::PhoneItems, |l| {
        l.act(ReplaceOp::Note, [text("dialed"), answer]);
    });
}
