//! Colours and attributes, read from and written as `ESC [ ... m`.

use std::io::Write;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Style {
    /// Bit `n` is the attribute that the number `n` turns on.
    attributes: u16,
    /// Indices into the palette of 256.
    foreground: Option<u8>,
    background: Option<u8>,
}

const INVERSE: u16 = 7;

impl Style {
    pub const PLAIN: Style = Style { attributes: 0, foreground: None, background: None };

    /// What an erased cell gets.
    pub fn background_only(self) -> Style {
        Style { background: self.background, ..Style::PLAIN }
    }

    /// The foreground and the background, where they are set.
    pub fn colours(self) -> (Option<u8>, Option<u8>) {
        (self.foreground, self.background)
    }

    /// Whether the attribute that this number turns on is on.
    pub fn has(self, number: u16) -> bool {
        self.attributes & 1 << number != 0
    }

    pub fn set_inverse(&mut self, on: bool) {
        self.apply(&[if on { INVERSE } else { 20 + INVERSE }]);
    }

    pub fn apply(&mut self, mut numbers: &[u16]) {
        while let Some(&number) = numbers.split_off_first() {
            match number {
                0 => *self = Style::PLAIN,
                1..=9 => self.attributes |= 1 << number,
                22 => self.attributes &= !0b110,
                23..=29 => self.attributes &= !(1 << (number - 20)),
                30..=37 => self.foreground = Some(number as u8 - 30),
                90..=97 => self.foreground = Some(number as u8 - 82),
                40..=47 => self.background = Some(number as u8 - 40),
                100..=107 => self.background = Some(number as u8 - 92),
                38 => self.foreground = extended_colour(&mut numbers),
                48 => self.background = extended_colour(&mut numbers),
                39 => self.foreground = None,
                49 => self.background = None,
                _ => {}
            }
        }
    }

    /// Writes the sequence that selects this style, whatever was selected before.
    pub fn write(self, out: &mut Vec<u8>) {
        out.extend(b"\x1b[0");
        for number in (1..=9).filter(|number| self.attributes & 1 << number != 0) {
            out.extend([b';', b'0' + number]);
        }
        for (colour, base) in [(self.foreground, 30), (self.background, 40)] {
            // Writing to a vector cannot fail.
            let _ = match colour {
                None => Ok(()),
                Some(index @ 0..8) => write!(out, ";{}", base + index),
                Some(index @ 8..16) => write!(out, ";{}", base + 52 + index),
                Some(index) => write!(out, ";{};5;{index}", base + 8),
            };
        }
        out.push(b'm');
    }
}

/// `5;index`, or `2;red;green;blue` brought to the nearest in the palette's cube.
fn extended_colour(numbers: &mut &[u16]) -> Option<u8> {
    let level = |value: u16| (value.min(255).saturating_sub(35) / 40) as u8;
    let (colour, rest) = match *numbers {
        [5, index, rest @ ..] => (u8::try_from(*index).ok(), rest),
        [2, red, green, blue, rest @ ..] => (Some(16 + 36 * level(*red) + 6 * level(*green) + level(*blue)), rest),
        _ => (None, &[][..]),
    };
    *numbers = rest;
    colour
}
