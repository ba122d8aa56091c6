//! The IIGS's super high-resolution screen as a file, and the pixels of its 640 mode.

use crate::terminal::Terminal;
use crate::terminal::layers::{Area, Canvas, Colour};

const ROW_BYTES: usize = 160;
const PIXEL_BYTES: usize = 200 * ROW_BYTES;
/// The pixels, a control byte for each row, a gap, and 16 palettes.
const FILE_BYTES: usize = 0x8000;
const PALETTES_AT: usize = 0x7e00;
const MODE_640: u8 = 0x80;

/// The menu bar is above what a script draws on.
const MENU_ROWS: usize = 13;

/// The colour of a pixel in a row with four to a byte. Each pair makes one dithered colour, unless it is black and
/// white, as in lettering.
pub fn pixel(row: &[u8], x: usize) -> Option<Colour> {
    let pair = row.get(x / 4)? >> if x % 4 < 2 { 4 } else { 0 } & 15;
    Some(match (pair, x % 2) {
        (0b0011, 0) | (0b1100, 1) => Colour::BLACK,
        (0b0011 | 0b1100, _) => Colour::WHITE,
        _ => Colour::new(pair),
    })
}

/// From a whole screen, or from one that `PackBytes` has packed.
pub fn read(file: &[u8]) -> Option<Canvas> {
    let is_whole = file.len() == FILE_BYTES || file.len() == PIXEL_BYTES;
    let bytes = if is_whole { file.to_vec() } else { unpack(file).filter(|bytes| bytes.len() >= PIXEL_BYTES)? };
    let mut canvas = Canvas::default();
    for (y, row) in (0..).zip(bytes[..PIXEL_BYTES].chunks(ROW_BYTES).skip(MENU_ROWS)) {
        (0..).map_while(|x| Some((x, pixel(row, x)?))).for_each(|(x, colour)| canvas.plot(x as i32, y, colour));
    }
    Some(canvas)
}

pub fn write(terminal: &Terminal) -> Vec<u8> {
    let mut screen = terminal.console.screen.clone();
    screen.layers.draw();
    (screen.layers.highlight, screen.layers.pointer) = Default::default();
    let raster = screen.raster();
    let mut file = vec![0xff; PIXEL_BYTES];
    for (x, y) in Area::WHOLE.points().map(|(x, y)| (x as usize, y as usize)).filter(|(x, _)| *x < raster.width) {
        let rgb = raster.pixels[y * raster.width + x];
        let distance = |number: &u8| {
            Colour::new(*number).rgb().iter().zip(rgb).map(|(a, b)| u32::from(a.abs_diff(b))).sum::<u32>()
        };
        let bits = (0..16).min_by_key(distance).unwrap_or(0) >> if x % 2 == 0 { 2 } else { 0 } & 3;
        if let Some(byte) = file.get_mut((y + MENU_ROWS) * ROW_BYTES + x / 4) {
            *byte ^= (3 ^ bits) << (6 - x % 4 * 2);
        }
    }
    file.extend([MODE_640; 200]);
    file.resize(PALETTES_AT, 0);
    let palette: [u16; 8] = [0x000, 0x00f, 0xff0, 0xfff, 0x000, 0xf00, 0x0f0, 0xfff];
    file.extend(palette.iter().flat_map(|colour| colour.to_le_bytes()).cycle().take(FILE_BYTES - PALETTES_AT));
    file
}

/// A flag's top two bits say what follows, and the rest how often, less one.
fn unpack(mut packed: &[u8]) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    while bytes.len() < PIXEL_BYTES {
        let flag = packed.split_off_first()?;
        let count = usize::from(flag & 0x3f) + 1;
        let (length, times) = [(count, 1), (1, count), (4, count), (1, 4 * count)][usize::from(flag >> 6)];
        bytes.extend(packed.split_off(..length)?.repeat(times));
    }
    Some(bytes)
}
