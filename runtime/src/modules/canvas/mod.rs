//! The graphic screen: what scripts draw on it, and the zones that can be clicked.

mod picture;
mod resources;
mod screen_image;

use super::{Arguments, Yield, gsos};
use crate::terminal::Zones;
use crate::terminal::layers::{Area, Canvas, Colour, Lettering, PointerShape, Shape};
use crate::{Context, ErrorCode, Fault, Value};
use polyscript_ir::ops::{Artwork, CanvasOp, ImageFormat, Located, PointerChange};
use resources::Fork;

/// Names the way that the terminal shows pictures, where its own answer is wrong.
const GRAPHICS_VARIABLE: &[u8] = b"POLYSCRIPT_GRAPHICS";

#[derive(Default)]
pub struct State {
    /// The open resource forks with their numbers, the latest last.
    forks: Vec<(i64, Fork)>,
    stored_zones: Zones,
}

pub fn call(op: CanvasOp, cx: &mut Context, arguments: Arguments) -> Yield {
    let number = |at: usize| arguments.int(at).clamp(-4096, 4096) as i32;
    let area = |first: usize| Area::between([0, 1, 2, 3].map(|at| number(first + at)));
    let colour = |at: usize| Colour::new(arguments.int(at) as u8);
    let layers = &mut cx.terminal.console.screen.layers;
    let result: Value = match op {
        CanvasOp::Line => {
            let pen = number(5).clamp(1, 64);
            canvas(cx)?.line((number(0), number(2)), (number(1), number(3)), colour(4), (pen, pen)).into()
        }
        CanvasOp::Rectangle | CanvasOp::Oval => {
            let shape = if op == CanvasOp::Oval { Shape::oval(area(0)) } else { Shape::rounded(area(0), number(6)) };
            canvas(cx)?.fill(shape, colour(4));
            canvas(cx)?.frame(shape, colour(5)).into()
        }
        CanvasOp::Letter => {
            let text: Vec<char> = cx.terminal.console.screen.code_page.to_utf8(arguments.text(2)).chars().collect();
            let lettering = Lettering { size: number(3).max(2), style: number(4) as u8, colour: colour(5) };
            canvas(cx)?.letter(number(0), number(1), &text, lettering).into()
        }
        CanvasOp::DrawResource => draw_resource(cx, arguments, (number(1), number(2)))?.into(),
        CanvasOp::OpenResources => {
            let fork = open_fork(cx, arguments.text(1));
            let (forks, has_fork) = (&mut cx.state.canvas.forks, fork.is_some());
            forks.retain(|(open, _)| *open != arguments.int(0) || !has_fork);
            forks.extend(fork.map(|fork| (arguments.int(0), fork)));
            has_fork.into()
        }
        CanvasOp::CloseResources => {
            cx.state.canvas.forks.retain(|(open, _)| !(arguments.int(0)..=arguments.int(1)).contains(open)).into()
        }
        CanvasOp::Load => {
            let wrong = || Fault::new(ErrorCode::FILE, "the file is not a screen image of type $C1/0000 or $C0/0001");
            *canvas(cx)? = screen_image::read(arguments.text(0)).ok_or_else(wrong)?;
            Value::Undef
        }
        CanvasOp::Image => match arguments.choice(0)? {
            ImageFormat::Png => cx.terminal.screenshot().into(),
            ImageFormat::Screen => screen_image::write(&cx.terminal).into(),
        },
        CanvasOp::HasDrawing => layers.has_drawing().into(),
        CanvasOp::Reset => {
            cx.terminal.change_zones(|zones| zones.frames.clear());
            cx.terminal.console.screen.layers.erase_drawing().into()
        }
        CanvasOp::Spoiled => layers.is_spoiled.into(),
        CanvasOp::SetSpoiled => (layers.is_spoiled = arguments.bool(0)).into(),
        CanvasOp::DefineZone => {
            let shape = Shape::rounded(area(1), number(5));
            canvas(cx)?.frame(shape, colour(6));
            cx.terminal.change_zones(|zones| zones.frames.extend([(arguments.int(0), (shape, colour(6)))])).into()
        }
        CanvasOp::DeleteZone => match cx.terminal.change_zones(|zones| zones.frames.remove(&arguments.int(0))) {
            Some((shape, _)) => canvas(cx)?.frame(shape, Colour::WHITE).into(),
            None => Value::Undef,
        },
        CanvasOp::DeleteZones => cx.terminal.change_zones(|zones| zones.frames.clear()).into(),
        CanvasOp::FlashZone => cx.terminal.click_zone(arguments.int(0))?.into(),
        CanvasOp::EnableZones => cx.terminal.change_zones(|zones| zones.are_on = arguments.bool(0)).into(),
        CanvasOp::SetHitAction => {
            let action = arguments.choice(0)?;
            cx.terminal.change_zones(|zones| zones.action = action).into()
        }
        CanvasOp::StoreZones => cx.state.canvas.stored_zones.clone_from(cx.terminal.zones()).into(),
        CanvasOp::RestoreZones => {
            let stored = cx.state.canvas.stored_zones.clone();
            for (shape, colour) in stored.frames.values() {
                canvas(cx)?.frame(*shape, *colour);
            }
            cx.terminal.change_zones(|zones| *zones = stored).into()
        }
        CanvasOp::Hit => cx.terminal.poll_hit()?.into(),
        CanvasOp::SetHit => (cx.terminal.hitzones.hit = arguments.int(0)).into(),
        CanvasOp::Pointer => {
            let pointer = &mut layers.pointer;
            pointer.place.get_or_insert_default();
            match arguments.choice(0)? {
                change @ (PointerChange::Hide | PointerChange::Show) => {
                    pointer.is_hidden = change == PointerChange::Hide
                }
                PointerChange::Arrow => pointer.shape = PointerShape::Arrow,
                PointerChange::Watch => pointer.shape = PointerShape::Watch,
                PointerChange::TextBeam => pointer.shape = PointerShape::TextBeam,
                change => pointer.is_frozen = change == PointerChange::Freeze,
            }
            .into()
        }
    };
    cx.terminal.console.flush_if_due().map(|()| result)
}

fn canvas(cx: &mut Context) -> Result<&mut Canvas, Fault> {
    if cx.terminal.console.screen.layers.graphics.is_none() {
        let stated = cx.outside.variable(GRAPHICS_VARIABLE);
        cx.terminal.choose_graphics(stated.as_deref())?;
    }
    Ok(cx.terminal.console.screen.layers.draw())
}

fn open_fork(cx: &Context, name: &[u8]) -> Option<Fork> {
    let path = gsos::locate(cx, name, Located::File).ok()?;
    Fork::new(cx.files.apple_attributes(&path)?.resource_fork)
}

fn draw_resource(cx: &mut Context, arguments: Arguments, at: (i32, i32)) -> Result<bool, Fault> {
    let (kind, name, own) = (arguments.choice(0)?, arguments.text(3), open_fork(cx, arguments.text(4)));
    let resource_type = if kind == Artwork::Picture { resources::PICTURE } else { resources::ICON };
    let mut forks = own.iter().chain(cx.state.canvas.forks.iter().rev().map(|(_, fork)| fork));
    let Some(resource) = forks.find_map(|fork| fork.find(resource_type, name)).map(Vec::from) else { return Ok(false) };
    let drawn = match kind {
        Artwork::Picture => picture::draw(canvas(cx)?, &resource, at),
        _ => resources::draw_icon(canvas(cx)?, &resource, at, kind == Artwork::DimIcon),
    };
    if drawn.is_none() {
        let name = String::from_utf8_lossy(name);
        cx.terminal.warn(format!("the resource `{name}` is damaged, or has a part that cannot be drawn here"));
    }
    Ok(drawn.is_some())
}
