//! Puts the canvas, the text and the boxes together: as characters for any terminal, or as pixels.

use super::canvas::{Area, CELL, Canvas, Colour, HEIGHT, WIDTH};
use super::font::glyph;
use super::raster::{Raster, Rgb, palette_colour};
use super::{Cell, PointerShape, Screen, Style};

/// By which quarters are filled: 1 is the upper left, 2 the upper right, 4 the lower left and 8 the lower right.
const QUARTERS: [char; 16] = [' ', '▘', '▝', '▀', '▖', '▌', '▞', '▛', '▗', '▚', '▐', '▜', '▄', '▙', '▟', '█'];

/// What stands for the part of the canvas under one character.
#[derive(Clone, Copy)]
pub struct Block {
    character: char,
    ink: Colour,
    ground: Colour,
}

impl Block {
    /// Its commonest colour is the ground, and the next one fills the quarters that it touches, so thin lines show.
    pub fn of(canvas: &Canvas, column: i32, row: i32) -> Block {
        let mut counts = [[0u8; 4]; 16];
        for (across, down) in (0..CELL * CELL).map(|at| (at % CELL, at / CELL)) {
            let colour = canvas.ground(column * CELL + across, row * CELL + down);
            counts[usize::from(colour.number())][(across / 4 + down / 4 * 2) as usize] += 1;
        }
        let commonest = |except: Option<u8>| {
            let others = (0..16).filter(|colour| Some(*colour) != except);
            others.max_by_key(|colour| counts[usize::from(*colour)].iter().sum::<u8>()).unwrap_or(0)
        };
        let ground = commonest(None);
        let ink = commonest(Some(ground));
        let filled: usize = (0..4).filter(|at| counts[usize::from(ink)][*at] >= 2).map(|at| 1 << at).sum();
        let ground = Colour::new(ground);
        match canvas.label(column, row) {
            Some((character, ink)) if !character.is_control() => Block { character, ink: legible(ink, ground), ground },
            _ => Block { character: QUARTERS[filled], ink: Colour::new(ink), ground },
        }
    }

    fn under(self, cell: Cell) -> Cell {
        let mut style = cell.style;
        let (character, ink) = match cell {
            Cell::BLANK => (self.character, self.ink),
            _ => (cell.character, legible(Colour::BLACK, self.ground)),
        };
        let (foreground, background) = style.colours();
        for (code, colour, _) in
            [(38, ink, foreground), (48, self.ground, background)].iter().filter(|it| it.2.is_none())
        {
            let [red, green, blue] = colour.rgb().map(u16::from);
            style.apply(&[*code, 2, red, green, blue]);
        }
        Cell { character, style }
    }
}

fn legible(ink: Colour, ground: Colour) -> Colour {
    let brightness = |colour: Colour| {
        colour.rgb().iter().zip([3, 6, 1]).map(|(level, weight)| i32::from(*level) * weight).sum::<i32>()
    };
    match brightness(ground) {
        level if (level - brightness(ink)).abs() > 400 => ink,
        1275.. => Colour::BLACK,
        _ => Colour::WHITE,
    }
}

impl Screen {
    /// The text with the boxes over it, a cell for every place.
    pub(super) fn cells(&self) -> Vec<Vec<Cell>> {
        let padded =
            |row| self.grid.row(row).iter().copied().chain(std::iter::repeat(Cell::BLANK)).take(self.columns());
        let mut cells: Vec<Vec<Cell>> = (0..self.rows()).map(|row| padded(row).collect()).collect();
        for panel in self.layers.window.iter().chain(&self.layers.dialog) {
            let corner = panel.corner(self.columns(), self.rows());
            for (row, line) in cells.iter_mut().skip(corner.row).zip(panel.cells()) {
                row.iter_mut().skip(corner.column).zip(line).for_each(|(under, over)| *under = over);
            }
        }
        cells
    }

    /// The same, with the canvas in block characters.
    pub(super) fn cells_on_blocks(&mut self) -> Vec<Vec<Cell>> {
        let mut cells = self.cells();
        let Some(canvas) = &self.layers.canvas else { return cells };
        if self.layers.blocks.is_empty() {
            let row = |row| (0..WIDTH / CELL).map(|column| Block::of(canvas, column, row)).collect();
            self.layers.blocks = (0..HEIGHT / CELL).map(row).collect();
        }
        for (y, (row, blocks)) in (0..).zip(cells.iter_mut().zip(&self.layers.blocks)) {
            for (x, (cell, block)) in (0..).zip(row.iter_mut().zip(blocks)) {
                let is_boxed = cell.style.colours().1.is_some();
                *cell = block.under(*cell);
                if !is_boxed && self.layers.highlight.is_some_and(|area| touches(area, x, y)) {
                    cell.style.set_inverse(true);
                }
            }
        }
        cells
    }

    /// The screen with 8 by 8 pixels to a character.
    pub fn raster(&self) -> Raster {
        let (cells, canvas) = (self.cells(), self.layers.canvas.as_deref());
        let width = self.columns() * 8;
        let height = (self.rows() * 8).max(if canvas.is_some() { HEIGHT as usize } else { 0 });
        let ground =
            |at: usize| canvas.map_or([0; 3], |canvas| canvas.pixel((at % width) as i32, (at / width) as i32).rgb());
        let mut pixels: Vec<Rgb> = (0..width * height).map(ground).collect();
        for (row, line) in cells.iter().enumerate() {
            for (column, cell) in line.iter().enumerate().filter(|(_, cell)| **cell != Cell::BLANK) {
                let (mut rows, (ink, paper)) = (glyph(cell.character), paints(cell.style, canvas.is_some()));
                rows[7] |= if cell.style.has(4) { 0xff } else { 0 };
                for (across, down) in (0..64).map(|at| (at % 8, at / 8)) {
                    let pixel = &mut pixels[(row * 8 + down) * width + column * 8 + across];
                    *pixel = if rows[down] >> across & 1 != 0 { ink } else { paper.unwrap_or(*pixel) };
                }
            }
        }
        let mut invert = |x: i32, y: i32| {
            let pixel = pixels.get_mut(y as usize * width + x as usize).filter(|_| (x as usize) < width);
            pixel.into_iter().for_each(|pixel| *pixel = pixel.map(|level| !level));
        };
        let highlight = self.layers.highlight.filter(|_| self.layers.dialog.is_none());
        highlight.into_iter().flat_map(Area::points).for_each(|(x, y)| invert(x, y));
        if let Some((shape, (left, top))) = self.layers.pointer.shown().filter(|_| canvas.is_some()) {
            let rows = glyph(match shape {
                PointerShape::Arrow => '▲',
                PointerShape::Watch => '⧖',
                PointerShape::TextBeam => 'I',
            });
            (0..64)
                .filter(|at| rows[at / 8] >> (at % 8) & 1 != 0)
                .for_each(|at| invert(left + at as i32 % 8, top + at as i32 / 8));
        }
        Raster { width, height, pixels }
    }
}

/// Whether the area has any of the pixels under a character.
pub fn touches(area: Area, column: i32, row: i32) -> bool {
    let overlaps = |cell: i32, low: i32, high: i32| cell * CELL < high && (cell + 1) * CELL > low;
    overlaps(column, area.left, area.right) && overlaps(row, area.top, area.bottom)
}

/// The colours of a character, and of its background unless what lies under it shows through.
fn paints(style: Style, on_canvas: bool) -> (Rgb, Option<Rgb>) {
    let (foreground, background) = style.colours();
    let index = foreground.unwrap_or(if on_canvas { 16 } else { 7 });
    let ink = palette_colour(if style.has(1) && index < 8 { index + 8 } else { index });
    let paper = background.map(palette_colour);
    if style.has(7) { (paper.unwrap_or([if on_canvas { 0xff } else { 0 }; 3]), Some(ink)) } else { (ink, paper) }
}
