//! The online display.

use super::disk::on_disk;
use super::prelude::*;
use crate::lower::NATIVE_DISPLAY;

const COLUMN: Parameter = number(0, 79);
const ROW: Parameter = number(0, 23);

const GRAPHIC: &str = "Spectrum SHR";

/// What a script may call each display, what `$OnlineDisplay` calls it, and its `Emulation` setting.
const DISPLAYS: [(&str, &str, i64); 7] = [
    ("Spectrum SHR", GRAPHIC, NATIVE_DISPLAY),
    ("Spectrum SHR Fast", GRAPHIC, NATIVE_DISPLAY),
    ("Spectrum SHR Normal", GRAPHIC, NATIVE_DISPLAY),
    ("Spectrum Text", "Spectrum Text", NATIVE_DISPLAY),
    ("ANSI", "ANSI", 1),
    ("VT100", "VT100", 3),
    ("VT-100", "VT100", 3),
];

pub const COMMANDS: &[Command] = &[
    command("Display", &[TEXT], |l, a| display(l, a.at(0))).idle(true),
    command("DirectDisplay", &[TEXT], |l, a| display(l, a.at(0))),
    command("DisplayRecord", &[TEXT], |l, a| {
        let shown = l.hold("shown", a.at(0));
        display(l, shown.clone());
        l.act(CaptureOp::Record, [shown]);
    }),
    // No display here has any action, and the manual says what follows from that.
    command("DirectAction", &[TEXT, OUTPUT], |l, a| {
        l.yields(a, text(""));
        l.fails_if(truth(true));
    }),
    command("Clear Screen", &[], |l, _| l.act(ScreenOp::Clear, [])),
    command("GotoXY", &[COLUMN, ROW], |l, a| l.act(ScreenOp::MoveTo, [a.at(0), a.at(1)])).idle(true),
    command("Store XY", &[], |l, _| {
        l.set(State::StoredX, op(ScreenOp::Column, []));
        l.set(State::StoredY, op(ScreenOp::Row, []));
    }),
    command("Restore XY", &[], |l, _| l.act(ScreenOp::MoveTo, [l.get(State::StoredX), l.get(State::StoredY)]))
        .idle(true),
    command("Draw Window", &[COLUMN, COLUMN, ROW, ROW], |l, a| l.act(DialogOp::Frame, [0, 1, 2, 3].map(|at| a.at(at)))),
    command("Store Screen", &[], |l, _| {
        l.act(ScreenOp::Store, []);
        l.fails_if(l.get(State::DisplayClosed));
    }),
    command("Restore Screen", &[], |l, _| {
        l.fails_if(l.get(State::DisplayClosed).or(op(ScreenOp::Restore, []).negated()))
    }),
    command("Save Screen", &[], save_screen),
    command("Show Window", &[TEXT], |l, a| l.act(DialogOp::ShowWindow, [a.at(0)])),
    command("Close Window", &[], |l, _| l.act(DialogOp::CloseWindow, [])),
    command("Set OnlineDisplay", &[TEXT], select_display),
    command("Close OnlineDisplay", &[], close_display),
    command("Offline", &[], close_display),
    command("Set Screen", &[SWITCH], |l, a| l.configure(Setting::ShowIncoming, a.at(0))),
    command("Set ScreenBypass", &[SWITCH], |l, a| l.configure(Setting::ShowIncoming, a.at(0))),
    command("Set ShowControls", &[SWITCH], |l, a| l.configure(Setting::ShowControls, a.at(0))),
    command("Set StatLine", &[SWITCH], |l, a| l.keep("status_line", a.at(0))).kept("no status line is drawn"),
    command("Set ChatLine", &[SWITCH], chat_line),
    command("Set AutoChat", &[SWITCH], |l, a| l.keep("auto_chat", a.at(0))),
];

/// Shows lines of text, and with Echo on sends them too.
pub fn show(l: &mut Lowering, lines: Expr) {
    let lines = l.hold("lines", rewritten(Rewrite::Returns, lines));
    display(l, op(TextOp::AddLineFeeds, [lines.clone()]));
    l.when(is_not(setting(Setting::RemoteEcho), 0), |l| l.act(LineOp::SendDirect, [lines]));
}

/// A command that needs the display opens it.
pub fn open_display(l: &mut Lowering) {
    l.if_used(Usage::ClosedDisplay, |l| {
        l.set(State::DisplayClosed, truth(false));
    });
}

pub fn close_display(l: &mut Lowering, _: &Arguments) {
    l.note(Usage::ClosedDisplay);
    l.set(State::DisplayClosed, truth(true));
}

/// Whether the display is the one with graphics, and is open.
pub fn is_graphic(l: &Lowering) -> Expr {
    is_word(kept("display", ""), GRAPHIC).and(l.get(State::DisplayClosed).negated())
}

fn save_screen(l: &mut Lowering, _: &Arguments) {
    let name = spell(op(GsosOp::NextInSeries, [locate(text("Screen."), Located::Place)]), Spelling::AsFile);
    on_disk(l, |l| {
        let name = l.hold("name", name);
        let write = |l: &mut Lowering, image| l.act(GsosOp::WriteAll, [name.clone(), image, truth(false)]);
        let as_picture = |l: &mut Lowering| {
            write(l, op(CanvasOp::Image, [pick(ImageFormat::Screen)]));
            l.act(GsosOp::SetType, [name.clone(), text("C1/0000")]);
        };
        l.branch(is_graphic(l), as_picture, |l| write(l, op(ScreenOp::Image, [text("\r")])));
    });
}

fn display(l: &mut Lowering, shown: Expr) {
    l.act(ScreenOp::Print, [shown]);
    open_display(l);
}

fn select_display(l: &mut Lowering, a: &Arguments) {
    let wanted = l.hold("wanted", a.at(0));
    l.fails_if(truth(true));
    for (alias, name, emulation) in DISPLAYS {
        l.when(is_word(wanted.clone(), alias), |l| {
            l.configure(Setting::Emulation, int(emulation));
            l.keep("display", text(name));
            l.if_used(Usage::Canvas, |l| l.act(CanvasOp::Reset, []));
            l.fails_if(truth(false));
            open_display(l);
        });
    }
}

/// No chat line is drawn, but the duplex follows it.
fn chat_line(l: &mut Lowering, a: &Arguments) {
    let on = l.hold("on", a.at(0));
    let changes = op(IntOp::NotEqual, [on.clone(), kept_number("chat_line", 0)]);
    l.when(changes.and(kept_switch("auto_chat", true)), |l| {
        let go_full = |l: &mut Lowering| {
            l.keep("duplex_before_chat", setting(Setting::LocalEcho));
            l.configure(Setting::LocalEcho, int(0));
        };
        l.branch(is_not(on.clone(), 0), go_full, |l| {
            l.configure(Setting::LocalEcho, kept_number("duplex_before_chat", 0))
        });
    });
    l.keep("chat_line", on);
}
