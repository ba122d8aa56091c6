//! The short names in the `term` module.

use super::Slot::{self, Argument, Fixed, Optional};
use super::{Directive, Operation};
use polyscript_ir::ops::*;
use polyscript_ir::{Event, Transfer};

/// How many bytes a line may have, unless the script says.
const LINE: Slot = Optional(65_536);
const NO_LIMIT: Slot = Optional(0);
const KEEP: Slot = Fixed(Arrivals::Keep as i64);

const fn line(op: LineOp, slots: &'static [Slot]) -> Operation {
    Operation { op: Op::Line(op), slots }
}

const fn keys(op: KeysOp, slots: &'static [Slot]) -> Operation {
    Operation { op: Op::Keys(op), slots }
}

pub static SHORT: &[(&str, Operation)] = &[
    ("Send", line(LineOp::Send, &[])),
    ("SendSecret", line(LineOp::SendSecret, &[])),
    ("SendMacros", line(LineOp::SendMacros, &[])),
    ("Break", line(LineOp::Break, &[])),
    ("Wait", line(LineOp::Wait, &[Fixed(LetterCase::Exact as i64)])),
    ("WaitAnyCase", line(LineOp::Wait, &[Fixed(LetterCase::Ignore as i64)])),
    ("Expect", line(LineOp::Expect, &[])),
    ("Group", line(LineOp::Group, &[])),
    ("Before", line(LineOp::Before, &[])),
    ("Command", line(LineOp::Command, &[])),
    ("ProgramStatus", line(LineOp::ProgramStatus, &[NO_LIMIT])),
    ("WaitAt", line(LineOp::WaitAt, &[])),
    ("ReadRow", Operation::whole(Op::Screen(ScreenOp::ReadRow))),
    ("ReadTextLine", line(LineOp::ReadTextLine, &[NO_LIMIT, LINE])),
    ("ReadLine", line(LineOp::ReadLine, &[NO_LIMIT, LINE])),
    ("ReadByte", line(LineOp::ReadByte, &[NO_LIMIT])),
    ("Poll", line(LineOp::PollByte, &[])),
    ("Ending", line(LineOp::LastEnding, &[])),
    ("Discard", line(LineOp::Discard, &[])),
    ("Ignore", line(LineOp::Sleep, &[Argument, Fixed(Arrivals::Discard as i64)])),
    ("SleepUntil", line(LineOp::SleepUntil, &[Argument, KEEP])),
    ("When", line(LineOp::When, &[])),
    ("WhenIdle", line(LineOp::WhenIdle, &[])),
    ("Trigger", line(LineOp::DefineTrigger, &[Argument, Fixed(LetterCase::Exact as i64)])),
    ("LastTrigger", line(LineOp::LastTrigger, &[])),
    ("Connected", line(LineOp::Connected, &[])),
    ("Hangup", line(LineOp::HangUp, &[])),
    ("Dial", Operation::whole(Op::Dial(DialOp::DialNumber))),
    ("DialEntry", Operation::whole(Op::Dial(DialOp::DialEntry))),
    ("FindEntry", Operation::whole(Op::Dial(DialOp::FindEntry))),
    ("Entry", Operation::whole(Op::Dial(DialOp::Entry))),
    ("Print", Operation::whole(Op::Screen(ScreenOp::Print))),
    ("Clear", Operation::whole(Op::Screen(ScreenOp::Clear))),
    ("MoveTo", Operation::whole(Op::Screen(ScreenOp::MoveTo))),
    ("Column", Operation::whole(Op::Screen(ScreenOp::Column))),
    ("Row", Operation::whole(Op::Screen(ScreenOp::Row))),
    ("Ask", keys(KeysOp::InputLine, &[Fixed(Echo::Shown as i64), KEEP, NO_LIMIT, LINE])),
    ("AskSecret", keys(KeysOp::InputLine, &[Fixed(Echo::Hidden as i64), KEEP, NO_LIMIT, LINE])),
    ("Key", keys(KeysOp::InputKey, &[KEEP, NO_LIMIT])),
    ("Set", Operation::whole(Op::Setting(SettingOp::Set))),
    ("Get", Operation::whole(Op::Setting(SettingOp::Get))),
    ("Upload", Operation::whole(Op::Transfer(TransferOp::Upload))),
    ("Download", Operation { op: Op::Transfer(TransferOp::Download), slots: &[Argument, Optional(0), NO_LIMIT] }),
];

pub struct Row {
    pub name: &'static str,
    pub directive: Directive,
}

pub static DIRECTIVES: &[Row] = &[
    Row { name: "Run", directive: Directive::Load(Transfer::Call) },
    Row { name: "Chain", directive: Directive::Load(Transfer::Chain) },
    Row { name: "Restart", directive: Directive::Load(Transfer::Restart) },
    Row { name: "OnError", directive: Directive::On(Event::Error) },
    Row { name: "OnEscape", directive: Directive::On(Event::Escape) },
    Row { name: "OnTrigger", directive: Directive::On(Event::Trigger) },
    Row { name: "OnCarrierLoss", directive: Directive::On(Event::CarrierLoss) },
    Row { name: "Exit", directive: Directive::Exit },
    Row { name: "PopAll", directive: Directive::PopAll },
    Row { name: "CodePage", directive: Directive::CodePage },
    Row { name: "PlainErrors", directive: Directive::PlainErrors },
    Row { name: "BeginStep", directive: Directive::BeginStep },
    Row { name: "EndStep", directive: Directive::EndStep },
];
