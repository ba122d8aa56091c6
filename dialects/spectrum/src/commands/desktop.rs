//! Commands that need the IIGS's desktop or hardware. Each checks its arguments, warns once, and does what the manual
//! says when the feature is absent.

use super::prelude::*;
use crate::NO_DESKTOP;

const X: Parameter = number(0, 639);
const Y: Parameter = number(0, 186);
const COLOR: Parameter = number(0, 15).optional();
const ZONE: Parameter = number(1, 32);
const RESOURCE: &[Parameter] = &[X, Y, TEXT, TEXT.optional()];

const GRAPHICS: &str = "the display is a text display";
const MOUSE: &str = "there is no mouse";
const SOUND: &str = "there are no IIGS sounds";
const PRINTER: &str = "there is no printer";
const FORKS: &str = "files here have no resource fork";
const EXTERNALS: &str = "external commands are IIGS programs";

pub const COMMANDS: &[Command] = &[
    inert("Load MenuFile", &[TEXT], NO_DESKTOP),
    inert("Clear MenuFile", &[], NO_DESKTOP),
    inert("Set FKey Menu", &[DIGIT, number(1, 51)], NO_DESKTOP),
    inert("Open Help", &[TEXT.optional(), TEXT.optional(), TEXT.optional()], NO_DESKTOP),
    inert("Close Help", &[], NO_DESKTOP),
    inert("Clear Desktop", &[], NO_DESKTOP),
    inert("Set ScreenBlank", &[choice("Off On Auto")], NO_DESKTOP),
    failing("Play Sound", &[TEXT], SOUND),
    inert("Play Event", &[SHORT], SOUND),
    inert("Print Screen", &[], PRINTER),
    inert("Print ScriptEditor", &[DIGIT.optional()], PRINTER),
    failing("Get MacFileInfo", &[TEXT, OUTPUT], FORKS),
    inert("Set MacFileInfo", &[TEXT, TEXT], FORKS),
    failing("Open ResFile", &[DIGIT, TEXT], FORKS),
    inert("Close ResFile", &[DIGIT], FORKS),
    inert("Close ResFiles", &[], FORKS),
    failing("External", &[TEXT, TEXT.any()], EXTERNALS),
    failing("Ext", &[TEXT, TEXT.any()], EXTERNALS),
    inert("Load Screen", &[TEXT], GRAPHICS),
    command("Set Update", &[], |l, _| l.set(State::Update, int(1))).unavailable(GRAPHICS),
    command("Clear Update", &[], |l, _| l.set(State::Update, int(0))).unavailable(GRAPHICS),
    inert("Draw Line", &[X, X, Y, Y, COLOR, number(1, 15).optional()], GRAPHICS),
    inert("Draw Rectangle", &[X, X, Y, Y, COLOR, COLOR, number(1, 64).optional()], GRAPHICS),
    inert("Draw Circle", &[X, X, Y, Y, COLOR, COLOR], GRAPHICS),
    failing("Draw Icon", RESOURCE, GRAPHICS),
    failing("Draw DimIcon", RESOURCE, GRAPHICS),
    failing("Draw Picture", RESOURCE, GRAPHICS),
    inert(
        "Draw Text",
        &[X, Y, TEXT, TEXT.optional(), number(2, 255).optional(), number(0, 31).optional(), COLOR],
        GRAPHICS,
    ),
    inert("Define Hitzone", &[ZONE, number(0, 640), number(0, 640), Y, Y, number(0, 64).optional(), COLOR], MOUSE),
    failing("Flash Hitzone", &[ZONE], MOUSE),
    inert("Delete Hitzone", &[ZONE], MOUSE),
    inert("Delete Hitzones", &[], MOUSE),
    inert("Set Hitzones", &[SWITCH], MOUSE),
    inert("Set HitAction", &[number(0, 4)], MOUSE),
    inert("Store Hitzones", &[], MOUSE),
    inert("Restore Hitzones", &[], MOUSE),
    command("Set Hit", &[SHORT], |l, a| l.set(State::Hit, a.at(0))).unavailable(MOUSE),
    command("Clear Hit", &[], |l, _| l.set(State::Hit, int(0))).unavailable(MOUSE),
    inert("Set Cursor", &[number(0, 6)], MOUSE),
    inert("Freeze Cursor", &[], MOUSE),
    inert("Unfreeze Cursor", &[], MOUSE),
    inert("Melt Cursor", &[], MOUSE),
];

const fn inert(name: &'static str, parameters: &'static [Parameter], reason: &'static str) -> Command {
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
