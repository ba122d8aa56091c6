//! Commands that need the IIGS's desktop or hardware. Each checks its arguments, warns once, and does what the manual
//! says when the feature is absent.

use super::prelude::*;

const X: Parameter = number(0, 639);
const Y: Parameter = number(0, 186);
const COLOR: Parameter = number(0, 15).optional();
const ZONE: Parameter = number(1, 32);
const RESOURCE: &[Parameter] = &[X, Y, TEXT, TEXT.optional()];

const DESKTOP: &str = "there is no IIGS desktop";
const GRAPHICS: &str = "the display is a text display";
const MOUSE: &str = "there is no mouse";
const SOUND: &str = "there are no IIGS sounds";
const PRINTER: &str = "there is no printer";
const FORKS: &str = "files here have no resource fork";
const EXTERNALS: &str = "external commands are IIGS programs";

pub const COMMANDS: &[Command] = &[
    idle("Load MenuFile", &[TEXT], DESKTOP),
    idle("Clear MenuFile", &[], DESKTOP),
    idle("Set FKey Menu", &[DIGIT, number(1, 51)], DESKTOP),
    idle("Open Help", &[TEXT.optional(), TEXT.optional(), TEXT.optional()], DESKTOP),
    idle("Close Help", &[], DESKTOP),
    idle("Clear Desktop", &[], DESKTOP),
    idle("Set ScreenBlank", &[choice("Off On Auto")], DESKTOP),
    failing("Play Sound", &[TEXT], SOUND),
    idle("Play Event", &[SHORT], SOUND),
    idle("Print Screen", &[], PRINTER),
    idle("Print ScriptEditor", &[DIGIT.optional()], PRINTER),
    failing("Get MacFileInfo", &[TEXT, OUTPUT], FORKS),
    idle("Set MacFileInfo", &[TEXT, TEXT], FORKS),
    failing("Open ResFile", &[DIGIT, TEXT], FORKS),
    idle("Close ResFile", &[DIGIT], FORKS),
    idle("Close ResFiles", &[], FORKS),
    failing("External", &[TEXT, TEXT.any()], EXTERNALS),
    failing("Ext", &[TEXT, TEXT.any()], EXTERNALS),
    idle("Load Screen", &[TEXT], GRAPHICS),
    command("Set Update", &[], |l, _| l.set(State::Update, int(1))).unavailable(GRAPHICS),
    command("Clear Update", &[], |l, _| l.set(State::Update, int(0))).unavailable(GRAPHICS),
    idle("Draw Line", &[X, X, Y, Y, COLOR, number(1, 15).optional()], GRAPHICS),
    idle("Draw Rectangle", &[X, X, Y, Y, COLOR, COLOR, number(1, 64).optional()], GRAPHICS),
    idle("Draw Circle", &[X, X, Y, Y, COLOR, COLOR], GRAPHICS),
    failing("Draw Icon", RESOURCE, GRAPHICS),
    failing("Draw DimIcon", RESOURCE, GRAPHICS),
    failing("Draw Picture", RESOURCE, GRAPHICS),
    idle(
        "Draw Text",
        &[X, Y, TEXT, TEXT.optional(), number(2, 255).optional(), number(0, 31).optional(), COLOR],
        GRAPHICS,
    ),
    idle("Define Hitzone", &[ZONE, number(0, 640), number(0, 640), Y, Y, number(0, 64).optional(), COLOR], MOUSE),
    failing("Flash Hitzone", &[ZONE], MOUSE),
    idle("Delete Hitzone", &[ZONE], MOUSE),
    idle("Delete Hitzones", &[], MOUSE),
    idle("Set Hitzones", &[SWITCH], MOUSE),
    idle("Set HitAction", &[number(0, 4)], MOUSE),
    idle("Store Hitzones", &[], MOUSE),
    idle("Restore Hitzones", &[], MOUSE),
    command("Set Hit", &[SHORT], |l, a| l.set(State::Hit, a.at(0))).unavailable(MOUSE),
    command("Clear Hit", &[], |l, _| l.set(State::Hit, int(0))).unavailable(MOUSE),
    idle("Set Cursor", &[number(0, 6)], MOUSE),
    idle("Freeze Cursor", &[], MOUSE),
    idle("Unfreeze Cursor", &[], MOUSE),
    idle("Melt Cursor", &[], MOUSE),
];

const fn idle(name: &'static str, parameters: &'static [Parameter], reason: &'static str) -> Command {
    command(name, parameters, check).unavailable(reason)
}

const fn failing(name: &'static str, parameters: &'static [Parameter], reason: &'static str) -> Command {
    let fail = |l: &mut Lowering, a: &Arguments| {
        check(l, a);
        l.yields(a, text(""));
        l.fails_if(truth(true));
    };
    command(name, parameters, fail).unavailable(reason)
}

/// Evaluating an argument is what checks one that only the run knows.
fn check(l: &mut Lowering, a: &Arguments) {
    a.values().filter(|value| value.ty.is_int()).for_each(|value| drop(l.hold("unused", value)));
}
