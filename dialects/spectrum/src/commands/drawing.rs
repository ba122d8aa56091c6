//! The graphic screen: drawing, resources, hitzones and the mouse pointer.

use super::disk::then_on_disk;
use super::prelude::*;
use super::screen::{is_graphic, open_display};

const X: Parameter = number(0, 639);
const Y: Parameter = number(0, 186);
const COLOR: Parameter = number(0, 15).optional();
const ZONE: Parameter = number(1, 32);
const RESOURCE: &[Parameter] = &[X, Y, TEXT, TEXT.optional()];
const LETTERING: &[Parameter] =
    &[X, Y, TEXT, TEXT.optional(), number(2, 255).optional(), number(0, 31).optional(), COLOR];
const HITZONE: &[Parameter] = &[ZONE, number(0, 640), number(0, 640), Y, Y, number(0, 64).optional(), COLOR];

pub const COMMANDS: &[Command] = &[
    command("Load Screen", &[TEXT], |l, a| {
        l.note(Usage::Canvas);
        let load = |l: &mut Lowering, image| l.act(CanvasOp::Load, [image]);
        l.when(is_graphic(l), |l| then_on_disk(l, op(GsosOp::ReadAll, [a.at(0)]), load));
    }),
    command("Set Update", &[], |l, _| l.act(CanvasOp::SetSpoiled, [truth(true)])),
    command("Clear Update", &[], |l, _| l.act(CanvasOp::SetSpoiled, [truth(false)])),
    command("Draw Line", &[X, X, Y, Y, COLOR, number(1, 15).optional()], |l, a| {
        draw(l, CanvasOp::Line, numbers(a, 5).chain([a.or(5, int(1))]));
    }),
    command("Draw Rectangle", &[X, X, Y, Y, COLOR, COLOR, number(1, 64).optional()], |l, a| {
        draw(l, CanvasOp::Rectangle, numbers(a, 7));
    }),
    command("Draw Circle", &[X, X, Y, Y, COLOR, COLOR], |l, a| draw(l, CanvasOp::Oval, numbers(a, 6))),
    command("Draw Text", LETTERING, |l, a| {
        draw(l, CanvasOp::Letter, [a.at(0), a.at(1), a.at(2), a.or(4, int(8)), a.or(5, int(0)), a.or(6, int(0))]);
    }),
    command("Draw Icon", RESOURCE, |l, a| resource(l, a, Artwork::Icon)),
    command("Draw DimIcon", RESOURCE, |l, a| resource(l, a, Artwork::DimIcon)),
    command("Draw Picture", RESOURCE, |l, a| resource(l, a, Artwork::Picture)),
    command("Open ResFile", &[DIGIT, TEXT], |l, a| l.fails_unless(op(CanvasOp::OpenResources, [a.at(0), a.at(1)]))),
    command("Close ResFile", &[DIGIT], |l, a| l.act(CanvasOp::CloseResources, [a.at(0), a.at(0)])),
    command("Close ResFiles", &[], |l, _| l.act(CanvasOp::CloseResources, [int(0), int(9)])),
    command("Define Hitzone", HITZONE, |l, a| draw(l, CanvasOp::DefineZone, numbers(a, 7))),
    command("Flash Hitzone", &[ZONE], |l, a| l.fails_unless(is_graphic(l).and(op(CanvasOp::FlashZone, [a.at(0)])))),
    command("Delete Hitzone", &[ZONE], |l, a| l.act(CanvasOp::DeleteZone, [a.at(0)])),
    command("Delete Hitzones", &[], |l, _| l.act(CanvasOp::DeleteZones, [])),
    command("Set Hitzones", &[SWITCH], |l, a| l.act(CanvasOp::EnableZones, [a.on(0)])),
    command("Set HitAction", &[number(0, 4)], |l, a| {
        let action = l.hold("action", a.at(0));
        l.act(CanvasOp::SetHitAction, [select(action, HitAction::ALL.iter().copied().map(pick))]);
    }),
    command("Store Hitzones", &[], |l, _| l.act(CanvasOp::StoreZones, [])),
    command("Restore Hitzones", &[], |l, _| draw(l, CanvasOp::RestoreZones, [])),
    command("Set Hit", &[SHORT], |l, a| l.act(CanvasOp::SetHit, [a.at(0)])),
    command("Clear Hit", &[], |l, _| l.act(CanvasOp::SetHit, [int(0)])),
    command("Set Cursor", &[number(0, 6)], |l, a| {
        use PointerChange::*;
        let cursor = l.hold("cursor", a.at(0));
        l.act(CanvasOp::Pointer, [select(cursor, [Hide, Show, Arrow, Watch, Watch, TextBeam, Show].map(pick))]);
    }),
    command("Freeze Cursor", &[], |l, _| l.act(CanvasOp::Pointer, [pick(PointerChange::Freeze)])),
    command("Unfreeze Cursor", &[], |l, _| l.act(CanvasOp::Pointer, [pick(PointerChange::Unfreeze)])),
    command("Melt Cursor", &[], |l, _| l.act(CanvasOp::Pointer, [pick(PointerChange::Unfreeze)])),
];

/// The first arguments. One that is left out is 0: black, or a square corner.
fn numbers(a: &Arguments, count: usize) -> impl Iterator<Item = Expr> {
    (0..count).map(|at| a.or(at, int(0)))
}

fn draw(l: &mut Lowering, operation: CanvasOp, operands: impl IntoIterator<Item = Expr>) {
    l.note(Usage::Canvas);
    l.act(operation, operands.into_iter().collect::<Vec<_>>());
    open_display(l);
}

fn resource(l: &mut Lowering, a: &Arguments, kind: Artwork) {
    l.note(Usage::Canvas);
    l.fails_unless(op(CanvasOp::DrawResource, [pick(kind), a.at(0), a.at(1), a.at(2), a.at(3)]));
}
