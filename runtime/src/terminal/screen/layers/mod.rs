//! What lies under the text and over it: a canvas, and boxes.
//!
//! Neither changes the text, so a box needs no copy of what it covers, and the host may go on writing under it. While
//! there is either, the terminal is painted from its top left corner, where a mouse's places count from.

mod canvas;
mod compose;
mod font;
mod panel;
mod raster;

pub use canvas::{Area, CELL, Canvas, Colour, Lettering, Shape};
pub use compose::touches;
pub use panel::{Panel, Part};
pub use raster::Graphics;

use super::controls::{HIDE_CURSOR, SHOW_CURSOR};
use super::{Cell, Place, Screen, Style};
use raster::DELETE_KITTY_IMAGE;
use std::rc::Rc;

/// Presses and releases, reported in xterm's SGR form.
const MOUSE_ON: &[u8] = b"\x1b[?1000h\x1b[?1006h";
const MOUSE_OFF: &[u8] = b"\x1b[?1006l\x1b[?1000l";

#[derive(Clone, Default)]
pub struct Layers {
    /// A message, and a question, which goes over it.
    pub window: Option<Panel>,
    pub dialog: Option<Panel>,
    /// The part of the canvas that has the keyboard's focus.
    pub highlight: Option<Area>,
    pub pointer: Pointer,
    /// The canvas takes clicks.
    pub is_clickable: bool,
    /// A drawing has been moved or lost.
    pub is_spoiled: bool,
    /// `None` until the terminal has been asked.
    pub graphics: Option<Graphics>,
    canvas: Option<Rc<Canvas>>,
    /// The canvas as characters; empty if it has changed since.
    blocks: Vec<Vec<compose::Block>>,
    /// What the terminal shows, while it is ours to paint.
    painted: Option<Painted>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Pointer {
    pub shape: PointerShape,
    pub is_hidden: bool,
    pub is_frozen: bool,
    /// `None` until a script or a click has given it a place.
    pub place: Option<(i32, i32)>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum PointerShape {
    #[default]
    Arrow,
    Watch,
    TextBeam,
}

impl Pointer {
    fn shown(self) -> Option<(PointerShape, (i32, i32))> {
        self.place.filter(|_| !self.is_hidden && !self.is_frozen).map(|place| (self.shape, place))
    }
}

#[derive(Clone, Default)]
struct Painted {
    cells: Vec<Vec<Cell>>,
    /// What a picture that was sent as pixels was made from, beside the cells.
    picture: Option<(Rc<Canvas>, Option<Area>, Pointer)>,
    cursor: Option<Option<Place>>,
    has_mouse: bool,
    pointer: PointerShape,
}

impl Layers {
    /// The canvas, to draw on. The first use makes it.
    pub fn draw(&mut self) -> &mut Canvas {
        self.blocks.clear();
        Rc::make_mut(self.canvas.get_or_insert_default())
    }

    pub fn has_drawing(&self) -> bool {
        self.canvas.is_some()
    }

    /// Zones stay where they were when the screen is cleared, so the canvas does too while it takes clicks.
    pub fn erase_drawing(&mut self) {
        self.canvas = self.canvas.take().filter(|_| self.is_clickable).map(|_| Rc::default());
        self.blocks.clear();
    }

    #[inline]
    pub(super) fn scroll(&mut self) {
        if self.has_drawing() {
            self.draw().scroll();
            self.is_spoiled = true;
        }
    }

    pub(super) fn spoil(&mut self) {
        self.is_spoiled |= self.has_drawing();
        self.erase_drawing();
    }

    pub fn are_painted(&self) -> bool {
        self.painted.is_some()
    }
}

impl Screen {
    /// What a click at this place of the screen picks in the dialog.
    pub fn choice_at(&self, at: Place) -> Option<usize> {
        let panel = self.layers.dialog.as_ref()?;
        panel.choice_at(panel.corner(self.columns(), self.rows()), at)
    }

    /// Lets something else write to the terminal, below the screen. The next [`Screen::settle`] takes it back.
    pub fn step_aside(&mut self) {
        if let Some(painted) = self.layers.painted.as_mut().map(std::mem::take) {
            self.restore_mouse(&painted);
            let below = format!("\x1b[{};1H\r\n", self.rows());
            self.output.bytes.extend(below.as_bytes().iter().chain(SHOW_CURSOR));
        }
    }

    /// Brings the terminal up to date if there are layers to show, and says whether there are.
    pub(super) fn settle_layers(&mut self) -> bool {
        let Layers { canvas, window, dialog, .. } = &self.layers;
        if canvas.is_none() && window.is_none() && dialog.is_none() {
            if let Some(painted) = self.layers.painted.take() {
                self.restore_mouse(&painted);
                self.remove_picture(&painted);
                self.output.uncover();
                self.output.clear();
                self.output.touch(0..self.rows());
                self.output.signal(SHOW_CURSOR);
            }
            return false;
        }
        if !self.output.cover() {
            return false;
        }
        let mut painted = self.layers.painted.take().unwrap_or_default();
        let drawn = match (self.layers.canvas.clone(), self.layers.graphics.unwrap_or_default()) {
            (None, _) | (_, Graphics::Blocks) => self.paint_cells(&mut painted),
            (Some(canvas), graphics) => self.paint_picture(&mut painted, canvas, graphics),
        };
        let cursor = match &self.layers.dialog {
            Some(panel) => panel.cursor(panel.corner(self.columns(), self.rows())),
            None => Some(self.cursor.place).filter(|_| self.layers.window.is_none()),
        };
        let out = &mut self.output.bytes;
        if painted.cursor.replace(cursor) != Some(cursor) || drawn {
            cursor.into_iter().for_each(|at| out.extend(format!("\x1b[{};{}H", at.row + 1, at.column + 1).bytes()));
            out.extend(if cursor.is_some() { SHOW_CURSOR } else { HIDE_CURSOR });
        }
        let wants_mouse = self.layers.dialog.is_some() || (self.layers.is_clickable && !self.layers.pointer.is_frozen);
        if std::mem::replace(&mut painted.has_mouse, wants_mouse) != wants_mouse {
            out.extend(if wants_mouse { MOUSE_ON } else { MOUSE_OFF });
        }
        if std::mem::replace(&mut painted.pointer, self.layers.pointer.shape) != painted.pointer {
            out.extend(pointer_request(painted.pointer));
        }
        self.layers.painted = Some(painted);
        true
    }

    /// Leaves a drawing on the terminal, and says whether there is one.
    pub(super) fn finish_layers(&mut self) -> bool {
        let boxes = (self.layers.window.take(), self.layers.dialog.take());
        (self.layers.is_clickable, self.layers.highlight) = (false, None);
        let has_drawing = self.settle_layers();
        if has_drawing {
            self.step_aside();
        }
        // A screenshot is taken after this.
        (self.layers.window, self.layers.dialog) = boxes;
        self.layers.painted = None;
        self.output.close_cover();
        has_drawing
    }

    fn paint_cells(&mut self, painted: &mut Painted) -> bool {
        if painted.picture.is_some() {
            self.remove_picture(painted);
            (painted.picture, painted.cells) = (None, Vec::new());
        }
        let cells = self.cells_on_blocks();
        let (out, before) = (&mut self.output.bytes, std::mem::take(&mut painted.cells));
        let mut drawn = false;
        for (row, line) in cells.iter().enumerate().filter(|(row, line)| before.get(*row) != Some(line)) {
            out.extend(format!("\x1b[{};1H\x1b[K", row + 1).bytes());
            let used = line.iter().rposition(|cell| *cell != Cell::BLANK).map_or(0, |last| last + 1);
            for run in line[..used].chunk_by(|left, right| left.style == right.style) {
                run[0].style.write(out);
                out.extend(
                    run.iter()
                        .map(|cell| cell.character)
                        .filter(|it| *it != Cell::RIGHT_HALF)
                        .collect::<String>()
                        .bytes(),
                );
            }
            Style::PLAIN.write(out);
            drawn = true;
        }
        painted.cells = cells;
        drawn
    }

    fn paint_picture(&mut self, painted: &mut Painted, canvas: Rc<Canvas>, graphics: Graphics) -> bool {
        let (cells, Layers { highlight, pointer, .. }) = (self.cells(), &self.layers);
        let is_same =
            |old: &(Rc<Canvas>, _, _)| Rc::ptr_eq(&old.0, &canvas) && (old.1, old.2) == (*highlight, *pointer);
        if cells == painted.cells && painted.picture.as_ref().is_some_and(is_same) {
            return false;
        }
        let start: &[u8] = if painted.picture.is_none() { b"\x1b[2J\x1b[H" } else { b"\x1b[H" };
        (painted.cells, painted.picture) = (cells, Some((canvas, *highlight, *pointer)));
        // The last rows of the canvas are below the text, and would put the picture out of step with the mouse.
        let mut raster = self.raster();
        raster.height = self.rows() * CELL as usize;
        raster.pixels.truncate(raster.width * raster.height);
        let picture = match graphics {
            Graphics::Sixel(width, height) => raster.sixel(self.columns() * width, self.rows() * height),
            _ => raster.kitty(self.columns(), self.rows()),
        };
        self.output.bytes.extend(start.iter().chain(&picture));
        true
    }

    fn remove_picture(&mut self, painted: &Painted) {
        if painted.picture.is_some() && self.layers.graphics == Some(Graphics::Kitty) {
            self.output.bytes.extend(DELETE_KITTY_IMAGE);
        }
    }

    fn restore_mouse(&mut self, painted: &Painted) {
        self.output.bytes.extend(if painted.has_mouse { MOUSE_OFF } else { b"" });
        if painted.pointer != PointerShape::Arrow {
            self.output.bytes.extend(pointer_request(PointerShape::Arrow));
        }
    }
}

/// xterm's, which kitty and foot also know.
fn pointer_request(shape: PointerShape) -> &'static [u8] {
    match shape {
        PointerShape::Arrow => b"\x1b]22;left_ptr\x1b\\",
        PointerShape::Watch => b"\x1b]22;watch\x1b\\",
        PointerShape::TextBeam => b"\x1b]22;xterm\x1b\\",
    }
}
