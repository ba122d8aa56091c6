//! The resource fork of the IIGS, and its icons. Numbers have their low byte first.

use super::screen_image::pixel;
use crate::terminal::layers::{Area, Canvas, Colour};

pub const ICON: u16 = 0x8001;
pub const PICTURE: u16 = 0x8002;
/// The names of the resources of one type. Its number is that type plus `NAMES_BASE`.
const NAMES: u16 = 0x8014;
const NAMES_BASE: u32 = 0x1_0000;
const RECORD: usize = 20;

/// Reads from the front of some bytes. Each method yields `None` if too few are left.
pub struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    pub fn bytes(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    pub fn byte(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    pub fn word(&mut self) -> Option<u16> {
        Some(u16::from_le_bytes(self.bytes(2)?.try_into().ok()?))
    }

    pub fn long(&mut self) -> Option<u32> {
        Some(u32::from_le_bytes(self.bytes(4)?.try_into().ok()?))
    }

    /// Text after a byte that gives its length.
    pub fn counted(&mut self) -> Option<&'a [u8]> {
        let length = self.byte()?;
        self.bytes(length.into())
    }
}

pub struct Fork(Vec<u8>);

impl Fork {
    /// `None` unless it is in the IIGS's format. The Macintosh's does not begin with a zero.
    pub fn new(bytes: Vec<u8>) -> Option<Fork> {
        Some(Fork(bytes)).filter(|fork| fork.0.starts_with(&[0; 4]) && fork.index().is_some())
    }

    /// By its name, or by its number in decimal or after a `$`.
    pub fn find(&self, kind: u16, name: &[u8]) -> Option<&[u8]> {
        let number = || {
            let text = str::from_utf8(name).ok()?;
            if text.starts_with('$') { u32::from_str_radix(text.trim_start_matches('$'), 16) } else { text.parse() }
                .ok()
        };
        self.numbered(kind, self.number_of(kind, name).or_else(number)?)
    }

    fn index(&self) -> Option<&[u8]> {
        let map = self.0.get(Reader(self.0.get(4..)?).long()? as usize..)?;
        map.get(usize::from(Reader(map.get(14..)?).word()?)..)
    }

    fn numbered(&self, kind: u16, number: u32) -> Option<&[u8]> {
        let mut records = self.index()?.chunks_exact(RECORD).take_while(|record| record[..2] != [0, 0]);
        let found = records.find(|record| record[..2] == kind.to_le_bytes() && record[2..6] == number.to_le_bytes())?;
        let (start, size) = (Reader(&found[6..]).long()?, Reader(&found[12..]).long()?);
        self.0.get(start as usize..)?.get(..size as usize)
    }

    fn number_of(&self, kind: u16, name: &[u8]) -> Option<u32> {
        let mut names = Reader(self.numbered(NAMES, NAMES_BASE + u32::from(kind))?);
        let (_version, count) = (names.word()?, names.long()?);
        (0..count).map_while(|_| Some((names.long()?, names.counted()?))).find(|it| it.1 == name).map(|it| it.0)
    }
}

/// An icon has an image and a mask. Its width counts pixels of four bits, each of which is two here.
pub fn draw_icon(canvas: &mut Canvas, icon: &[u8], (left, top): (i32, i32), is_dim: bool) -> Option<()> {
    let mut icon = Reader(icon);
    let (_kind, size, height, width) = (icon.word()?, usize::from(icon.word()?), icon.word()?, icon.word()?);
    let (image, mask, row_bytes) = (icon.bytes(size)?, icon.bytes(size)?, usize::from(width.div_ceil(2)));
    for (x, y) in (Area { left, right: left + 2 * i32::from(width), top, bottom: top + i32::from(height) }).points() {
        let (across, start) = ((x - left) as usize, (y - top) as usize * row_bytes);
        if pixel(mask.get(start..)?, across)? != Colour::BLACK {
            let is_faded = is_dim && (x / 2 + y) % 2 == 0;
            canvas.plot(x, y, if is_faded { Colour::WHITE } else { pixel(image.get(start..)?, across)? });
        }
    }
    Some(())
}
