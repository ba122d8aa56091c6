//! Pixels as other programs take them: a PNG file, and the kitty and sixel protocols of terminals.

use base64::Engine;
use indexmap::IndexSet;

pub type Rgb = [u8; 3];

/// How a terminal shows pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Graphics {
    /// It has only characters.
    #[default]
    Blocks,
    Kitty,
    /// With the width and height of a character in pixels, since the terminal does not scale a picture.
    Sixel(usize, usize),
}

#[derive(Clone, PartialEq, Eq)]
pub struct Raster {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<Rgb>,
}

pub const DELETE_KITTY_IMAGE: &[u8] = b"\x1b_Ga=d,d=I,i=1,q=2\x1b\\";

impl Raster {
    /// Each row goes in twice, since these screens had pixels about twice as tall as wide.
    pub fn png(&self) -> Vec<u8> {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, self.width as u32, 2 * self.height as u32);
        encoder.set_color(png::ColorType::Rgb);
        let rows: Vec<u8> = self.pixels.chunks(self.width).flat_map(|row| row.as_flattened().repeat(2)).collect();
        // Writing to a vector cannot fail, and the sizes agree.
        let _ = encoder.write_header().and_then(|mut writer| writer.write_image_data(&rows));
        file
    }

    /// Fills this many columns and rows from the cursor, in place of the picture that was sent before.
    pub fn kitty(&self, columns: usize, rows: usize) -> Vec<u8> {
        const LONGEST_CHUNK: usize = 4096;
        let encoded = base64::engine::general_purpose::STANDARD.encode(self.png());
        let (mut out, count) = (Vec::new(), encoded.len().div_ceil(LONGEST_CHUNK));
        for (nth, chunk) in encoded.as_bytes().chunks(LONGEST_CHUNK).enumerate() {
            let keys =
                if nth == 0 { format!("a=T,f=100,i=1,p=1,C=1,z=-1,c={columns},r={rows},") } else { String::new() };
            out.extend(format!("\x1b_G{keys}q=2,m={};", u8::from(nth + 1 < count)).bytes());
            out.extend(chunk.iter().chain(b"\x1b\\"));
        }
        out
    }

    /// Scaled to a size in pixels. The last few rows may be left out, so that a full terminal does not scroll.
    pub fn sixel(&self, width: usize, height: usize) -> Vec<u8> {
        let mut palette = IndexSet::new();
        let registers: Vec<u8> = self.pixels.iter().map(|rgb| palette.insert_full(*rgb).0.min(255) as u8).collect();
        let bands = height.saturating_sub(1) / 6;
        let mut out = format!("\x1bP0;1q\"1;1;{width};{}", bands * 6);
        for (register, rgb) in palette.iter().take(256).enumerate() {
            let [red, green, blue] = rgb.map(|level| (u32::from(level) * 100 + 127) / 255);
            out += &format!("#{register};2;{red};{green};{blue}");
        }
        for band in 0..bands {
            let mut passes = vec![Vec::new(); palette.len()];
            for down in 0..6 {
                let row = &registers[(band * 6 + down) * self.height / height * self.width..];
                for x in 0..width {
                    let pass = &mut passes[usize::from(row[x * self.width / width])];
                    pass.resize(width, 0u8);
                    pass[x] |= 1 << down;
                }
            }
            out += if band > 0 { "-" } else { "" };
            for (register, pass) in passes.iter().enumerate().filter(|(_, pass)| !pass.is_empty()) {
                out += &format!("#{register}");
                for run in pass.chunk_by(u8::eq) {
                    let sixel = char::from(b'?' + run[0]).to_string();
                    out += &if run.len() > 3 { format!("!{}{sixel}", run.len()) } else { sixel.repeat(run.len()) };
                }
                out.push('$');
            }
        }
        (out + "\x1b\\").into_bytes()
    }
}

/// The first 16 are the PC's, and the rest xterm's cube and greys.
pub fn palette_colour(index: u8) -> Rgb {
    match index {
        3 => [0xaa, 0x55, 0],
        0..16 => [1, 2, 4].map(|bit| if index & bit != 0 { 0xaa } else { 0 } + if index >= 8 { 0x55 } else { 0 }),
        16..232 => {
            [36, 6, 1].map(|step| (index - 16) / step % 6).map(|level| if level > 0 { 55 + 40 * level } else { 0 })
        }
        _ => [8 + 10 * (index - 232); 3],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sixel_has_a_pass_for_each_colour_of_a_band() {
        let raster = Raster { width: 1, height: 2, pixels: vec![[255, 0, 0], [0, 0, 255]] };
        // Four red rows are the bits 0 to 3, which is `N`; two blue ones are the bits 4 and 5, which is `o`.
        let expected = "\x1bP0;1q\"1;1;5;6#0;2;100;0;0#1;2;0;0;100#0!5N$#1!5o$\x1b\\";
        assert_eq!(String::from_utf8_lossy(&raster.sixel(5, 8)), expected);
    }

    #[test]
    fn kitty_gets_a_png_that_decodes_to_the_pixels() {
        let sent = Raster { width: 1, height: 1, pixels: vec![[1, 2, 3]] }.kitty(80, 24);
        let payload = sent.split(|byte| *byte == b';').nth(1).unwrap().strip_suffix(b"\x1b\\").unwrap();
        let file = base64::engine::general_purpose::STANDARD.decode(payload).unwrap();
        let mut pixels = [0; 6];
        png::Decoder::new(std::io::Cursor::new(file)).read_info().unwrap().next_frame(&mut pixels).unwrap();
        assert_eq!(pixels, [1, 2, 3, 1, 2, 3]);
    }
}
