//! Characters as 8 by 8 pixels. Most are from the `font8x8` crate, which has Daniel Hepper's public-domain font.

use font8x8::{BASIC_FONTS, BLOCK_FONTS, BOX_FONTS, GREEK_FONTS, LATIN_FONTS, MISC_FONTS, UnicodeFonts};

/// A byte for each row from the top, whose lowest bit is the leftmost pixel.
pub type Glyph = [u8; 8];

pub fn glyph(character: char) -> Glyph {
    let fonts: [&dyn UnicodeFonts; 6] =
        [&BASIC_FONTS, &LATIN_FONTS, &BOX_FONTS, &BLOCK_FONTS, &GREEK_FONTS, &MISC_FONTS];
    fonts.iter().find_map(|font| font.get(character)).unwrap_or_else(|| symbol(character).to_be_bytes())
}

/// The symbols of MouseText and of code page 437 that the font lacks. Any other character is an empty box.
fn symbol(character: char) -> u64 {
    match character {
        '●' | '☻' => 0x003c_7e7e_7e7e_3c00,
        '○' | '☺' => 0x003c_4242_4242_3c00,
        '•' | '∙' => 0x0000_183c_3c18_0000,
        '■' => 0x0000_3c3c_3c3c_0000,
        '◆' | '♦' => 0x081c_3e7f_3e1c_0800,
        '♥' => 0x367f_7f7f_3e1c_0800,
        '➤' | '►' => 0x0107_1f7f_1f07_0100,
        '◄' => 0x4070_7c7f_7c70_4000,
        '▲' => 0x0008_1c3e_7f00_0000,
        '▼' => 0x0000_7f3e_1c08_0000,
        '←' | '⇤' => 0x0008_0c7e_0c08_0000,
        '→' | '⇥' => 0x0010_307e_3010_0000,
        '↑' | '⇞' => 0x081c_3e08_0808_0800,
        '↓' | '⇟' => 0x0808_0808_3e1c_0800,
        '↵' | '↲' => 0x4040_4446_7f06_0400,
        '✓' | '√' => 0x0040_2011_0a04_0000,
        '⧖' => 0x7f22_1408_1422_7f00,
        '≡' => 0x007e_007e_007e_0000,
        '…' => 0x0000_0000_0000_4900,
        '≈' => 0x006e_3b00_6e3b_0000,
        '∞' => 0x0000_7edb_db7e_0000,
        '∩' => 0x001e_3333_3333_3300,
        '‘' | '’' => 0x0c0c_0600_0000_0000,
        '“' | '”' => 0x3636_1b00_0000_0000,
        '–' | '—' => 0x0000_00ff_0000_0000,
        _ => 0x007e_4242_4242_7e00,
    }
}
