//! A picture of 640 by 200 pixels, and the shapes that can be drawn on it.

use super::font::glyph;
use std::collections::BTreeMap;

pub const WIDTH: i32 = 640;
pub const HEIGHT: i32 = 200;
/// A character of the screen covers this many pixels each way.
pub const CELL: i32 = 8;

/// One of the 16 colours that the IIGS makes by dithering two neighbouring pixels of its 640-pixel mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Colour(u8);

impl Colour {
    pub const BLACK: Colour = Colour(0);
    pub const WHITE: Colour = Colour(15);

    /// Only the low four bits count.
    pub fn new(number: u8) -> Colour {
        Colour(number & 15)
    }

    pub fn number(self) -> u8 {
        self.0
    }

    pub fn rgb(self) -> [u8; 3] {
        const PALETTE: [u32; 16] = [
            0x000000, 0x0000aa, 0x777700, 0x777777, 0xbb0000, 0x8800aa, 0xff7700, 0xff8888, 0x007700, 0x008899,
            0x77ee00, 0x99ff99, 0xaaaaaa, 0x8888ff, 0xffff77, 0xffffff,
        ];
        let [_, rgb @ ..] = PALETTE[usize::from(self.0)].to_be_bytes();
        rgb
    }
}

/// It includes its left and top edges, and not the other two.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Area {
    pub left: i32,
    pub right: i32,
    pub top: i32,
    pub bottom: i32,
}

impl Area {
    pub const WHOLE: Area = Area { left: 0, right: WIDTH, top: 0, bottom: HEIGHT };

    /// The edges may come in either order.
    pub fn between([left, right, top, bottom]: [i32; 4]) -> Area {
        Area { left: left.min(right), right: left.max(right), top: top.min(bottom), bottom: top.max(bottom) }
    }

    pub fn contains(self, x: i32, y: i32) -> bool {
        (self.left..self.right).contains(&x) && (self.top..self.bottom).contains(&y)
    }

    /// Its pixels that are on the canvas.
    pub fn points(self) -> impl Iterator<Item = (i32, i32)> {
        let columns = self.left.max(0)..self.right.min(WIDTH);
        (self.top.max(0)..self.bottom.min(HEIGHT)).flat_map(move |y| columns.clone().map(move |x| (x, y)))
    }
}

/// A rectangle whose corners are the quarters of an oval.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub area: Area,
    /// The oval's width and height.
    pub corners: (i32, i32),
}

impl Shape {
    /// A pixel is about half as wide as it is tall, so a round corner is twice as many across.
    pub fn rounded(area: Area, radius: i32) -> Shape {
        Shape { area, corners: (2 * radius, radius) }
    }

    pub fn oval(area: Area) -> Shape {
        Shape { area, corners: (area.right - area.left, area.bottom - area.top) }
    }

    pub fn contains(self, x: i32, y: i32) -> bool {
        let Area { left, right, top, bottom } = self.area;
        // How far the pixel's middle is into a corner, as a part of the oval's radius.
        let depth = |at: i32, low: i32, high: i32, across: i32| {
            let (radius, at) = (f64::from(across.min(high - low)) / 2.0, f64::from(at) + 0.5);
            let into = (f64::from(low) + radius - at).max(at - f64::from(high) + radius);
            if into > 0.0 { into / radius } else { 0.0 }
        };
        let (across, down) = (depth(x, left, right, self.corners.0), depth(y, top, bottom, self.corners.1));
        self.area.contains(x, y) && across * across + down * down <= 1.0
    }

    /// Upright edges are two pixels wide, which a dithered colour needs.
    fn is_edge(self, x: i32, y: i32) -> bool {
        [(-2, 0), (2, 0), (0, -1), (0, 1)].iter().any(|(across, down)| !self.contains(x + across, y + down))
    }
}

#[derive(Clone, Copy)]
pub struct Lettering {
    /// The height in pixels.
    pub size: i32,
    /// 1 bold, 2 italic, 4 underline, 8 outline and 16 shadow, added up.
    pub style: u8,
    pub colour: Colour,
}

#[derive(Clone, PartialEq, Eq)]
pub struct Canvas {
    shapes: Vec<Colour>,
    /// Lettering is kept apart, since block characters cannot show its pixels legibly.
    ink: Vec<Option<Colour>>,
    /// What they show in its place, by row and column of the screen.
    labels: BTreeMap<(i32, i32), (char, Colour)>,
}

impl Default for Canvas {
    fn default() -> Canvas {
        let size = (WIDTH * HEIGHT) as usize;
        Canvas { shapes: vec![Colour::WHITE; size], ink: vec![None; size], labels: BTreeMap::new() }
    }
}

impl Canvas {
    /// White beyond the edges.
    pub fn pixel(&self, x: i32, y: i32) -> Colour {
        index(x, y).map_or(Colour::WHITE, |at| self.ink[at].unwrap_or(self.shapes[at]))
    }

    /// The same without lettering.
    pub fn ground(&self, x: i32, y: i32) -> Colour {
        index(x, y).map_or(Colour::WHITE, |at| self.shapes[at])
    }

    pub fn label(&self, column: i32, row: i32) -> Option<(char, Colour)> {
        self.labels.get(&(row, column)).copied()
    }

    pub fn plot(&mut self, x: i32, y: i32, colour: Colour) {
        let Some(at) = index(x, y) else { return };
        (self.shapes[at], self.ink[at]) = (colour, None);
    }

    pub fn line(&mut self, from: (i32, i32), to: (i32, i32), colour: Colour, (width, height): (i32, i32)) {
        let steps = (to.0 - from.0).abs().max((to.1 - from.1).abs());
        let along = |from: i32, to: i32, step: i32| {
            from + (f64::from(to - from) * f64::from(step) / f64::from(steps.max(1))).round() as i32
        };
        for step in 0..=steps {
            let (left, top) = (along(from.0, to.0, step), along(from.1, to.1, step));
            Area { left, right: left + width, top, bottom: top + height }
                .points()
                .for_each(|(x, y)| self.plot(x, y, colour));
        }
    }

    pub fn fill(&mut self, shape: Shape, colour: Colour) {
        shape.area.points().filter(|(x, y)| shape.contains(*x, *y)).for_each(|(x, y)| self.plot(x, y, colour));
        self.labels.retain(|(row, column), _| !shape.contains(column * CELL + CELL / 2, row * CELL + CELL / 2));
    }

    pub fn frame(&mut self, shape: Shape, colour: Colour) {
        let edge = shape.area.points().filter(|(x, y)| shape.contains(*x, *y) && shape.is_edge(*x, *y));
        edge.for_each(|(x, y)| self.plot(x, y, colour));
    }

    /// `y` is the baseline.
    pub fn letter(&mut self, x: i32, y: i32, text: &[char], Lettering { size, style, colour }: Lettering) {
        let has = |bit: u8| style & bit != 0;
        let top = y - size * 7 / 8;
        let plain = |across: i32, down: i32| {
            let across = across - if has(2) { (size - 1 - down).max(0) / 2 } else { 0 };
            let character = text.get((across / size) as usize).filter(|_| across >= 0 && (0..size).contains(&down));
            character.is_some_and(|it| glyph(*it)[(down * 8 / size) as usize] >> (across % size * 8 / size) & 1 != 0)
        };
        let body = |across: i32, down: i32| plain(across, down) || (has(1) && plain(across - 1, down));
        let length = text.len().min(WIDTH as usize) as i32 * size;
        for (at_x, at_y) in
            (Area { left: x - 1, right: x + length + size, top: top - 1, bottom: top + size + 2 }).points()
        {
            let (across, down) = (at_x - x, at_y - top);
            let is_near = |steps: &[(i32, i32)]| steps.iter().any(|step| body(across - step.0, down - step.1));
            let is_inked = if has(8 | 16) {
                let is_rim = is_near(&[(1, 0), (-1, 0), (0, 1), (0, -1)]) || (has(16) && is_near(&[(2, 1), (1, 2)]));
                is_rim && !body(across, down)
            } else {
                body(across, down)
            };
            let is_underline = has(4) && down == size && (0..length).contains(&across);
            if let Some(at) = index(at_x, at_y).filter(|_| is_inked || is_underline) {
                self.ink[at] = Some(colour);
            }
        }
        let (row, first) = ((top + size / 2).max(0) / CELL, (x + CELL / 2) / CELL);
        let columns = (first..WIDTH / CELL).step_by((size / CELL).max(1) as usize);
        self.labels.extend(columns.zip(text).map(|(column, character)| ((row, column), (*character, colour))));
    }

    /// Moves everything up by one row of text.
    pub fn scroll(&mut self) {
        let count = (WIDTH * CELL) as usize;
        self.shapes.drain(..count);
        self.shapes.extend(std::iter::repeat_n(Colour::WHITE, count));
        self.ink.drain(..count);
        self.ink.extend(std::iter::repeat_n(None, count));
        let moved = std::mem::take(&mut self.labels).into_iter().filter(|((row, _), _)| *row > 0);
        self.labels = moved.map(|((row, column), label)| ((row - 1, column), label)).collect();
    }
}

fn index(x: i32, y: i32) -> Option<usize> {
    Area::WHOLE.contains(x, y).then(|| (y * WIDTH + x) as usize)
}
