//! What single control characters do to the screen.

use super::{Emulation, Glyphs, Place, Screen};
use polyscript_ir::CodePage;

pub const SHOW_CURSOR: &[u8] = b"\x1b[?25h";
pub const HIDE_CURSOR: &[u8] = b"\x1b[?25l";

/// What code page 437 has below 32.
const PICTURES: &str = " ☺☻♥♦♣♠•◘○◙♂♀♪♫☼►◄↕‼¶§▬↨↑↓→←∟↔▲▼";

/// The control code that is drawn as this character.
pub fn picture_code(character: char) -> Option<u8> {
    PICTURES.chars().position(|picture| picture == character && !character.is_ascii()).map(|code| code as u8)
}

impl Screen {
    pub(super) fn control(&mut self, byte: u8) {
        if !self.partial.is_empty() {
            self.give_up_utf8();
        }
        let Place { column, row } = self.cursor.place;
        let after_return = std::mem::replace(&mut self.after_return, byte == b'\r');
        // Text that was written for an Apple keeps its basic codes, whatever terminal the host is talking to.
        let is_own_code = self.is_local && self.code_page == CodePage::MacRoman && b"EFKLY]^".contains(&(byte ^ 0x40));
        match byte {
            b'\r' => {
                self.carriage_return();
                if self.returns_end_lines() {
                    self.line_feed();
                }
            }
            b'\n' if after_return && self.emulation == Emulation::Apple => {}
            b'\n' => {
                if self.modes.add_return || self.key_modes.new_line {
                    self.carriage_return();
                }
                self.line_feed();
            }
            _ if self.modes.show_controls => self.put_ascii(&[b'^', byte ^ 0x40]),
            0x07 if self.modes.bell => self.output.signal(b"\x07"),
            0x08 => {
                self.move_by(-1, 0);
                if self.modes.destructive_backspace && column > 0 {
                    self.erase_in_row(column - 1..column);
                }
            }
            b'\t' => {
                self.output.tab();
                self.move_to(self.tab_stops.after(column, 1, self.columns()), row);
            }
            0x0b | 0x0c if !is_own_code && matches!(self.emulation, Emulation::Vt52 | Emulation::Vt102) => {
                if self.key_modes.new_line {
                    self.carriage_return();
                }
                self.line_feed();
            }
            0x0c => {
                self.erase_all();
                self.move_to(0, 0);
            }
            _ if is_own_code || self.emulation == Emulation::Apple => self.apple_control(byte ^ 0x40),
            0x0e | 0x0f => self.cursor.shifted = byte == 0x0e,
            0x01..=0x06 | 0x0b | 0x10..=0x1f if self.shows_picture(byte) => {
                PICTURES.chars().nth(usize::from(byte)).into_iter().for_each(|picture| self.put(picture))
            }
            _ => {}
        }
    }

    /// ANSI.SYS draws the codes that it has no use for. Ctrl-X after an asterisk is the start of a ZMODEM header.
    fn shows_picture(&self, byte: u8) -> bool {
        let Place { column, row } = self.cursor.place;
        let previous = column.checked_sub(1).and_then(|column| self.grid.row(row).get(column));
        let is_header = byte == 0x18 && previous.is_some_and(|cell| cell.character == '*');
        let is_pc = self.characters() == CodePage::Ibm437 || self.guesses_code_page;
        self.emulation == Emulation::Ansi && is_pc && self.parser.is_idle() && !is_header
    }

    pub(super) fn carriage_return(&mut self) {
        self.output.carriage_return();
        self.move_to(0, self.cursor.place.row);
    }

    pub(super) fn line_feed(&mut self) {
        self.output.line_feed();
        self.index();
    }

    /// `key` is the one pressed with Control.
    fn apple_control(&mut self, key: u8) {
        match key {
            b'E' => self.output.signal(SHOW_CURSOR),
            b'F' => self.output.signal(HIDE_CURSOR),
            b'K' => self.erase_below(),
            b'N' | b'O' => {
                self.apple_inverse = key == b'O';
                self.cursor.style.set_inverse(self.apple_inverse);
                self.cursor.glyphs[0] = Glyphs::Letters;
            }
            b'V' => self.scroll_down(self.region.start, 1),
            b'W' => self.scroll_up(self.region.start, 1),
            b'X' => self.cursor.glyphs[0] = Glyphs::Letters,
            b'Y' => self.move_to(0, 0),
            b'Z' => self.erase_in_row(0..self.columns()),
            b'\\' => self.move_by(1, 0),
            b']' => self.erase_rest_of_row(),
            b'^' => self.parser.expect_address(),
            b'_' => self.move_by(0, -1),
            _ => {}
        }
    }
}
