//! QuickDraw II's pictures, which are lists of drawing commands, numbered as the Macintosh's are.
//!
//! Pixel images, lines, rectangles, ovals and text are drawn. A pattern counts as its first colour. Arcs, polygons,
//! regions, clipping and transfer modes are passed over.

use super::resources::Reader;
use super::screen_image::pixel;
use crate::terminal::layers::{Area, Canvas, Colour, Lettering, Shape};
use polyscript_ir::CodePage;

const END: u16 = 0xff;

/// Each of these may paint the whole canvas, so a picture that had any number could keep the run from ending.
const MOST_SHAPES: usize = 2000;

struct Port<'a> {
    canvas: &'a mut Canvas,
    input: Reader<'a>,
    /// From the picture's places to the canvas's.
    shift: (i32, i32),
    pen: (i32, i32),
    pen_size: (i32, i32),
    /// The background's, the pen's and the fill's.
    colours: [Colour; 3],
    corners: (i32, i32),
    last_area: Area,
    text_place: (i32, i32),
    lettering: Lettering,
}

/// `None` if the picture is cut short or has a command that is not known.
pub fn draw<'a>(canvas: &'a mut Canvas, picture: &'a [u8], (left, top): (i32, i32)) -> Option<()> {
    let mut port = Port {
        canvas,
        input: Reader(picture.get(2..)?),
        shift: (0, 0),
        pen: (0, 0),
        pen_size: (1, 1),
        colours: [Colour::WHITE, Colour::BLACK, Colour::BLACK],
        corners: (0, 0),
        last_area: Area::default(),
        text_place: (0, 0),
        lettering: Lettering { size: 8, style: 0, colour: Colour::BLACK },
    };
    let frame = port.area()?;
    port.shift = (left - frame.left, top - frame.top);
    port.text_place = port.shift;
    let mut shapes = 0;
    while let Some(code) = port.input.word().filter(|code| *code != END) {
        shapes += usize::from(code >= 0x20);
        port.obey(code).filter(|()| shapes <= MOST_SHAPES)?;
    }
    Some(())
}

impl Port<'_> {
    fn obey(&mut self, code: u16) -> Option<()> {
        match code {
            _ if code == 0 || code & 0xff == 0x11 => {}
            0x01 | 0x70..=0x74 | 0x80..=0x84 => self.skip_region()?,
            0x02 => self.colours[0] = Colour::new(self.input.bytes(32)?[0]),
            0x09 | 0x0a => self.colours[usize::from(code) - 8] = Colour::new(self.input.bytes(32)?[0]),
            0x04 => self.lettering.style = self.input.word()? as u8,
            0x07 => self.pen_size = self.pair().map(|(width, height)| (width.min(16), height.min(16)))?,
            0x0b => self.corners = self.pair()?,
            0x0c => self.shift = self.pair().map(|(across, down)| (self.shift.0 - across, self.shift.1 - down))?,
            0x0d => self.lettering.size = i32::from(self.input.word()?).clamp(2, 255),
            0x0e => self.lettering.colour = Colour::new(self.input.word()? as u8),
            0x20..=0x23 => {
                let from = if code & 1 == 0 { self.point()? } else { self.pen };
                let mut step = || self.input.byte().map(|byte| i32::from(byte as i8));
                self.pen = if code & 2 == 0 { self.point()? } else { (from.0 + step()?, from.1 + step()?) };
                self.canvas.line(from, self.pen, self.colours[1], self.pen_size);
            }
            0x28..=0x2b => self.text(code)?,
            0x30..=0x5c if code & 7 <= 4 => self.shape(code)?,
            0x60..=0x64 => self.last_area = (self.area()?, self.input.long()?).0,
            0x90 | 0x91 | 0x98 | 0x99 => self.image(code)?,
            0xa1 => {
                let (_kind, length) = (self.input.word()?, self.input.word()?);
                self.input.bytes(length.into())?;
            }
            0x05 | 0x08 | 0x0f | 0x14 | 0x15 | 0xa0 => self.input.word().map(drop)?,
            0x03 | 0x06 | 0x12 | 0x68..=0x6c => self.input.long().map(drop)?,
            0x13 => self.input.bytes(8).map(drop)?,
            _ => return None,
        }
        Some(())
    }

    /// A row and then a column, yielded the other way round.
    fn pair(&mut self) -> Option<(i32, i32)> {
        let (down, across) = (self.input.word()? as i16, self.input.word()? as i16);
        Some((across.into(), down.into()))
    }

    fn point(&mut self) -> Option<(i32, i32)> {
        let near = |number: i32, shift: i32| number.saturating_add(shift).clamp(-4096, 4096);
        self.pair().map(|(x, y)| (near(x, self.shift.0), near(y, self.shift.1)))
    }

    fn area(&mut self) -> Option<Area> {
        let ((left, top), (right, bottom)) = (self.point()?, self.point()?);
        Some(Area { left, right, top, bottom })
    }

    fn skip_region(&mut self) -> Option<()> {
        let size = self.input.word()?.checked_sub(2)?;
        self.input.bytes(size.into()).map(drop)
    }

    fn text(&mut self, code: u16) -> Option<()> {
        let mut step = |is_given: bool| if is_given { self.input.byte().map(i32::from) } else { Some(0) };
        let moved = (self.text_place.0 + step(code & 1 != 0)?, self.text_place.1 + step(code & 2 != 0)?);
        self.text_place = if code == 0x28 { self.point()? } else { moved };
        let text: Vec<char> = CodePage::MacRoman.to_utf8(self.input.counted()?).chars().collect();
        self.canvas.letter(self.text_place.0, self.text_place.1, &text, self.lettering);
        Some(())
    }

    /// The high digit picks the shape, and the low one what is done with it. From 8 on, the last area is used again.
    fn shape(&mut self, code: u16) -> Option<()> {
        let area = if code & 8 == 0 { self.area()? } else { self.last_area };
        self.last_area = area;
        let shape = match code >> 4 {
            3 => Shape::rounded(area, 0),
            4 => Shape { area, corners: self.corners },
            _ => Shape::oval(area),
        };
        match code & 7 {
            0 => self.canvas.frame(shape, self.colours[1]),
            1 => self.canvas.fill(shape, self.colours[1]),
            2 => self.canvas.fill(shape, self.colours[0]),
            3 => area.points().filter(|(x, y)| shape.contains(*x, *y)).for_each(|(x, y)| {
                self.canvas.plot(x, y, Colour::new(!self.canvas.pixel(x, y).number()));
            }),
            _ => self.canvas.fill(shape, self.colours[2]),
        }
        Some(())
    }

    /// The pixels are never packed, whatever the command's name says.
    fn image(&mut self, code: u16) -> Option<()> {
        let mode = self.input.word()?;
        // The colours for a monochrome image come next. Their size is told from what follows: the bytes in a
        // row, which must be about what the bounds need.
        let pixels_in_byte = if mode & 0x80 == 0 { 2 } else { 4 };
        let fits = |skipped: &usize| {
            let word = |at: usize| Reader(self.input.0.get(skipped + at..)?).word().map(|word| i32::from(word as i16));
            let spare = || Some(word(0)? * pixels_in_byte - (word(8)? - word(4)?));
            word(0) > Some(0) && spare().is_some_and(|spare| (0..16 * pixels_in_byte).contains(&spare))
        };
        self.input.bytes([4, 2].into_iter().find(fits).unwrap_or(4))?;
        let row_bytes = usize::from(self.input.word()?);
        let (bounds, source, target, _transfer) = (self.area()?, self.area()?, self.area()?, self.input.word()?);
        if code & 1 != 0 {
            self.skip_region()?;
        }
        let pixels = self.input.bytes(row_bytes * usize::try_from(bounds.bottom - bounds.top).ok()?)?;
        for (x, y) in target.points() {
            let across = source.left - bounds.left
                + (x - target.left) * (source.right - source.left) / (target.right - target.left);
            let down = source.top - bounds.top
                + (y - target.top) * (source.bottom - source.top) / (target.bottom - target.top);
            let row = pixels.get(usize::try_from(down).ok()? * row_bytes..)?;
            // A pixel of the 320 mode is two of ours.
            let across = usize::try_from(across).ok()? * if mode & 0x80 == 0 { 2 } else { 1 };
            self.canvas.plot(x, y, pixel(row, across)?);
        }
        Some(())
    }
}
