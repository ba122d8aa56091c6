//! The capture buffer, capture files and the scrollback.

use super::disk::{on_disk, then_on_disk, unless_troubled};
use super::prelude::*;

pub const COMMANDS: &[Command] = &[
    command("Record", &[TEXT], |l, a| l.act(CaptureOp::Record, [a.at(0)])),
    command("Set Buffer", &[choice("Off On Manual Auto")], |l, a| {
        let state = l.hold("state", a.at(0));
        let switch = select(over(state.clone(), 2), [CaptureSwitch::Recording, CaptureSwitch::HostControl].map(pick));
        l.act(CaptureOp::SetCapture, [switch, is_not(modulo(state, 2), 0)]);
    }),
    command("Clear Buffer", &[], |l, _| l.act(CaptureOp::ClearCaptured, [])),
    command("Open CaptureFile", &[TEXT], |l, a| capture_to(l, a, false)),
    command("Append CaptureFile", &[TEXT], |l, a| capture_to(l, a, true)),
    command("Close CaptureFile", &[], |l, _| l.act(CaptureOp::CloseCapture, [])),
    command("Set Append", &[SWITCH], |l, a| l.keep("append", a.at(0))),
    command("Set AutoSave", &[TEXT], |l, a| {
        then_on_disk(l, locate(a.at(0), Located::Place), |l, path| {
            let is_short = less(length(spell(path.clone(), Spelling::LastPart)), int(3));
            l.when(is_short, |l| l.raise(text("the name of an AutoSave file has at least three characters")));
            l.keep("auto_save", path);
            aim_overflow(l);
        });
    }),
    command("Set AutoSaveBuffer", &[SWITCH], |l, a| {
        l.note(Usage::AutoSave);
        l.keep("auto_save_buffer", a.at(0));
        aim_overflow(l);
    }),
    command("Save Buffer", &[], |l, _| {
        l.note(Usage::Capture);
        save_buffer(l);
    }),
    command("Write Buffer", &[TEXT], |l, a| {
        l.note(Usage::Capture);
        on_disk(l, |l| write_buffer(l, a.at(0)));
    }),
    command("Load Buffer", &[TEXT], |l, a| {
        then_on_disk(l, op(GsosOp::ReadAll, [a.at(0)]), |l, contents| l.act(CaptureOp::SetCaptured, [contents]));
    }),
    command("Clear Scrollback", &[], |l, _| l.act(CaptureOp::ClearScrollback, [])),
    command("Set ScrollData", &[choice("Filtered Raw")], |l, a| {
        l.act(CaptureOp::SetCapture, [pick(CaptureSwitch::RawScrollback), a.on(0)]);
    }),
];

pub fn save_buffer(l: &mut Lowering) {
    on_disk(l, |l| {
        let path = choose(kept_switch("append", false), auto_save(), op(GsosOp::NextInSeries, [auto_save()]));
        let path = l.hold("path", path);
        write_buffer(l, spell(path.clone(), Spelling::AsFile));
        unless_troubled(l, |l| l.keep("auto_save", path));
    });
}

fn write_buffer(l: &mut Lowering, name: Expr) {
    l.act(GsosOp::WriteAll, [name, op(CaptureOp::Captured, []), kept_switch("append", false)]);
    unless_troubled(l, |l| l.act(CaptureOp::ClearCaptured, []));
}

/// Tells the terminal what the AutoSave settings now say of a full buffer.
pub fn aim_overflow(l: &mut Lowering) {
    l.note(Usage::Capture);
    l.act(CaptureOp::SetOverflow, [choose(kept_switch("auto_save_buffer", false), auto_save(), text(""))]);
}

fn capture_to(l: &mut Lowering, a: &Arguments, append: bool) {
    on_disk(l, |l| l.act(GsosOp::CaptureTo, [a.at(0), truth(append)]));
}
