//! What Spectrum had from the IIGS's desktop: menus, sounds and the printer. A command that needs the machine itself
//! checks its arguments, warns once, and does what the manual says when the feature is absent.

use super::disk::{on_disk, then_on_disk};
use super::prelude::*;
use super::screen::close_display;

const HELP: &str = "the help is a IIGS desk accessory; `polyscript explain` describes a command";
const EXTERNALS: &str = "external commands are IIGS programs";

/// The sounds that came with Spectrum, each between two line feeds.
const SOUNDS: &str = "\nSpectrum Welcome\nFile-Launch\nFile-Quit\nPhone-Connected\nPhone-No Connection\nPhone-Hangup\n\
    Send/Receive-Good\nSend/Receive-Bad\nChatline Warning\nSystemBeep\nSaving Screen\nSaving Screen Failed\nKey-Return\n\
    Key-Spacebar\nKey-Any\nWelcome\nGoodbye\nYou Have Mail\nYou Have Mail (HAL)\nReading Mail\nSending Mail\n\
    Receiving Files\nSending Files\nVia Text\nVia Xmodem\nVia Ymodem\nVia Zmodem\nVia CIS B+\nEntering Forum\n\
    Entering Roundtable\nReading Messages\nPosting Replies\nLoading\nSaving\nCapture Buffer\nFile\nCleared\nOn\nOff\n";

pub const COMMANDS: &[Command] = &[
    command("Load MenuFile", &[TEXT], |l, a| {
        then_on_disk(l, locate(a.at(0), Located::File), |l, path| l.keep(MENU_FILE, path));
    }),
    command("Clear MenuFile", &[], |l, _| l.keep(MENU_FILE, text(""))),
    command("Set FKey", &[DIGIT, TEXT], |l, a| set_key(l, a, a.at(1), text(""))),
    command("Set FKey Menu", &[DIGIT, number(1, 51)], |l, a| set_key(l, a, text(""), menu_item(a.at(1)))),
    command("Clear Desktop", &[], |l, a| {
        l.act(DialogOp::CloseWindow, []);
        close_display(l, a);
    }),
    command("Play Sound", &[TEXT], |l, a| {
        let wanted = join([text("\n"), a.at(0), text("\n")]);
        let is_known = match wanted.as_text() {
            Some(name) => truth(SOUNDS.as_bytes().windows(name.len()).any(|known| known == name)),
            None => is_not(op(TextOp::Find, [pick(LetterCase::Exact), text(SOUNDS), wanted, int(1)]), 0),
        };
        let is_known = l.hold("is_known", is_known);
        l.when(is_known.clone(), ring);
        l.fails_unless(is_known);
    }),
    command("Play Event", &[SHORT], |l, a| {
        check(l, a);
        ring(l);
    }),
    command("Print Screen", &[], |l, _| {
        let picture = op(CanvasOp::Image, [pick(ImageFormat::Png)]);
        print(l, choose(op(CanvasOp::HasDrawing, []), picture, op(ScreenOp::Image, [text("\r")])));
    }),
    command("Print ScriptEditor", &[DIGIT.optional()], |l, a| print(l, op(EditorOp::Contents, [a.or(0, int(0))]))),
    inert("Open Help", &[TEXT.optional(), TEXT.optional(), TEXT.optional()], HELP),
    inert("Close Help", &[], HELP),
    inert("Set ScreenBlank", &[choice("Off On Auto")], "it spoke to a IIGS screen saver"),
    failing("External", &[TEXT, TEXT.any()], EXTERNALS),
    failing("Ext", &[TEXT, TEXT.any()], EXTERNALS),
];

/// A key either types a text or picks an item of a menu.
fn set_key(l: &mut Lowering, a: &Arguments, typed: Expr, item: Expr) {
    let key = l.hold("key", a.at(0));
    l.act(SettingOp::Keep, [join([text(KEY_TEXT), key.clone()]), typed]);
    l.act(SettingOp::Keep, [join([text(KEY_ACTION), key]), item]);
}

/// Items 2 to 8 receive a file and 9 to 15 send one. The rest are of menus that the terminal does not have.
fn menu_item(number: Expr) -> Expr {
    use Protocol::*;
    let protocols = [CompuServeB, XmodemCrc, Xmodem1k, Xmodem4k, YmodemBatch, YmodemG, Zmodem];
    let items = ["download", "upload"].map(|verb| protocols.map(|protocol| format!("{verb} {}", protocol.name())));
    select(plus(number, -1), [text("")].into_iter().chain(items.iter().flatten().map(text)).chain([text("")]))
}

fn ring(l: &mut Lowering) {
    l.act(ScreenOp::Print, [text("\x07")]);
}

fn print(l: &mut Lowering, page: Expr) {
    let name = spell(op(GsosOp::NextInSeries, [locate(text("Printout."), Located::Place)]), Spelling::AsFile);
    on_disk(l, |l| l.act(GsosOp::WriteAll, [name, page, truth(false)]));
}

const fn inert(name: &'static str, parameters: &'static [Parameter], reason: &'static str) -> Command {
    command(name, parameters, check).unavailable(reason)
}

const fn failing(name: &'static str, parameters: &'static [Parameter], reason: &'static str) -> Command {
    let fail = |l: &mut Lowering, a: &Arguments| {
        check(l, a);
        l.fails_if(truth(true));
    };
    command(name, parameters, fail).unavailable(reason)
}

/// Evaluating an argument is what checks one that only the run knows.
fn check(l: &mut Lowering, a: &Arguments) {
    a.values().filter(|value| value.ty.is_int()).for_each(|value| drop(l.hold("unused", value)));
}
