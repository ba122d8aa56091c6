//! What escape sequences do to the screen: those of ANSI.SYS, the VT102 and the VT52.

use super::controls::{HIDE_CURSOR, SHOW_CURSOR};
use super::{Cell, Emulation, Glyphs, Place, Screen, Style};

impl Screen {
    pub(super) fn escape(&mut self, intermediate: Option<u8>, last: u8) {
        match (intermediate, last) {
            (None, b'7') => self.saved_cursor = self.cursor,
            (None, b'8') => {
                self.cursor = self.saved_cursor;
                self.keep_cursor_inside();
            }
            (None, b'=' | b'>') => self.key_modes.application_keypad = last == b'=',
            (None, b'D') => self.index(),
            (None, b'E') => {
                self.carriage_return();
                self.line_feed();
            }
            (None, b'H') => self.tab_stops.set(self.cursor.place.column, true),
            (None, b'M') => self.reverse_index(),
            (None, b'Z') => self.report(b'c'),
            (None, b'c') => {
                (self.region, self.tab_stops, self.wrap) = (0..self.rows(), Default::default(), self.modes.wrap);
                (self.addresses_in_region, self.inserting, self.key_modes) = Default::default();
                self.set_wide(false);
                self.clear();
            }
            (Some(b'#'), b'3'..=b'6') => {
                let row = self.cursor.place.row;
                self.grid.set_double(row, last != b'5');
                self.output.touch(row..row + 1);
                self.keep_cursor_inside();
            }
            (Some(b'#'), b'8') => {
                (0..self.rows()).for_each(|row| {
                    self.grid.set_double(row, false);
                    self.grid.fill(row, 0..self.columns(), Cell { character: 'E', style: Style::PLAIN })
                });
                self.output.touch(0..self.rows());
                self.region = 0..self.rows();
                self.move_to(0, 0);
            }
            (Some(set @ (b'(' | b')')), _) => {
                let glyphs = match last {
                    b'0' | b'2' => Glyphs::LineDrawing,
                    b'A' => Glyphs::British,
                    _ => Glyphs::Letters,
                };
                self.cursor.glyphs[usize::from(set == b')')] = glyphs;
            }
            _ => {}
        }
    }

    pub(super) fn vt52_escape(&mut self, last: u8) {
        match last {
            b'A'..=b'D' => self.arrow(last, 1),
            b'F' => self.cursor.glyphs[0] = Glyphs::LineDrawing,
            b'G' => self.cursor.glyphs[0] = Glyphs::Letters,
            b'H' => self.move_to(0, 0),
            b'I' => self.reverse_index(),
            b'J' => self.erase_below(),
            b'K' => self.erase_rest_of_row(),
            b'Y' => self.parser.expect_address(),
            b'Z' => self.replies.extend(b"\x1b/Z"),
            b'=' | b'>' => self.key_modes.application_keypad = last == b'=',
            b'<' => self.emulation = Emulation::Vt102,
            _ => {}
        }
    }

    pub(super) fn sequence(&mut self, marker: Option<u8>, last: u8) {
        let parser = self.parser;
        let numbers = parser.parameters();
        let count = |index: usize| numbers.get(index).map_or(1, |number| usize::from(*number).max(1));
        let place @ Place { column, row } = self.cursor.place;
        if let b'h' | b'l' = last {
            return numbers.iter().for_each(|mode| self.switch(marker, *mode, last == b'h'));
        }
        match (last, numbers[0]) {
            _ if marker.is_some() => {}
            (b'A'..=b'D', _) => self.arrow(last, count(0) as isize),
            (b'E', _) => self.move_by(-(self.columns() as isize), count(0) as isize),
            (b'F', _) => self.move_by(-(self.columns() as isize), -(count(0) as isize)),
            (b'G' | b'`', _) => self.move_to(count(0) - 1, row),
            (b'd', _) => self.address(column, count(0) - 1),
            (b'H' | b'f', _) => self.address(count(1) - 1, count(0) - 1),
            (b'J', 0) => self.erase_below(),
            (b'J', 1) => {
                self.erase_rows(0..row);
                self.erase_in_row(0..column + 1);
            }
            (b'J', 2) => {
                self.erase_all();
                if self.emulation != Emulation::Vt102 {
                    self.move_to(0, 0);
                }
            }
            (b'K', 0) => self.erase_rest_of_row(),
            (b'K', 1) => self.erase_in_row(0..column + 1),
            (b'K', 2) => self.erase_in_row(0..self.columns()),
            (b'X', _) => self.erase_in_row(column..self.columns().min(column + count(0))),
            (b'L', _) if self.region.contains(&row) => self.scroll_down(row, count(0)),
            (b'M', _) if self.region.contains(&row) => self.scroll_up(row, count(0)),
            (b'S', _) => self.scroll_up(self.region.start, count(0)),
            (b'T', _) => self.scroll_down(self.region.start, count(0)),
            (b'@' | b'P', _) => {
                if last == b'@' {
                    self.grid.insert(place, count(0))
                } else {
                    self.grid.delete(place, count(0))
                }
                self.output.touch(row..row + 1);
            }
            (b'b', _) => {
                let previous = column.checked_sub(1).and_then(|column| self.grid.row(row).get(column));
                let character = previous.map_or(' ', |cell| cell.character);
                (0..count(0).min(self.columns())).for_each(|_| self.put(character));
            }
            (b'I', _) => self.move_to(self.tab_stops.after(column, count(0), self.columns()), row),
            (b'Z', _) => self.move_to(self.tab_stops.before(column, count(0)), row),
            (b'g', 0) => self.tab_stops.set(column, false),
            (b'g', 3) => self.tab_stops.clear(),
            (b'm', _) => self.cursor.style.apply(numbers),
            (b'c' | b'n' | b'x', _) => self.report(last),
            (b'r', _) => {
                let bottom =
                    numbers.get(1).filter(|bottom| **bottom > 0).map_or(self.rows(), |_| count(1).min(self.rows()));
                if count(0) < bottom {
                    self.region = count(0) - 1..bottom;
                    self.address(0, 0);
                }
            }
            (b's', _) => self.saved_cursor.place = place,
            (b'u', _) => self.move_to(self.saved_cursor.place.column, self.saved_cursor.place.row),
            _ => {}
        }
    }

    /// Answers a query for the cursor, the status, the settings or the kind of terminal.
    pub(super) fn report(&mut self, last: u8) {
        let Place { column, row } = self.cursor.place;
        let row = row.saturating_sub(self.addressable().start);
        match (self.emulation, last, self.parser.parameters()[0]) {
            (Emulation::Teletype, ..) => {}
            (_, b'n', 5) => self.replies.extend(b"\x1b[0n"),
            (_, b'n', 6) => self.replies.extend(format!("\x1b[{};{}R", row + 1, column + 1).bytes()),
            (Emulation::Vt102, b'c', _) => self.replies.extend(b"\x1b[?6c"),
            // No parity, eight bits, and 9600 baud each way.
            (Emulation::Vt102, b'x', kind @ (0 | 1)) => {
                self.replies.extend(format!("\x1b[{};1;1;112;112;1;0x", kind + 2).bytes());
            }
            _ => {}
        }
    }

    fn switch(&mut self, marker: Option<u8>, mode: u16, on: bool) {
        match (marker, mode) {
            (None, 4) => self.inserting = on,
            (Some(b'?'), 2) if !on && self.emulation == Emulation::Vt102 => self.emulation = Emulation::Vt52,
            (None, 20) => self.key_modes.new_line = on,
            (Some(b'?'), 1) => self.key_modes.application_arrows = on,
            (Some(b'?'), 3) => {
                self.set_wide(on);
                self.region = 0..self.rows();
                self.erase_all();
                self.move_to(0, 0);
            }
            (Some(b'?'), 5) => self.set_reversed(on),
            (Some(b'?'), 6) => {
                self.addresses_in_region = on;
                self.address(0, 0);
            }
            (Some(b'?' | b'='), 7) => self.wrap = on,
            (Some(b'?'), 25) => self.output.signal(if on { SHOW_CURSOR } else { HIDE_CURSOR }),
            _ => {}
        }
    }

    pub(super) fn set_reversed(&mut self, on: bool) {
        if std::mem::replace(&mut self.is_reversed, on) != on {
            self.output.signal(if on { b"\x1b[?5h" } else { b"\x1b[?5l" });
        }
    }

    /// Only the user's own terminal can tell its keypad from its other digits, so the host's wish is passed on.
    pub fn set_keypad(&mut self, on: bool) {
        if std::mem::replace(&mut self.has_keypad, on) != on {
            self.output.signal(if on { b"\x1b=" } else { b"\x1b>" });
        }
    }

    fn arrow(&mut self, direction: u8, count: isize) {
        match direction {
            b'A' => self.move_by(0, -count),
            b'B' => self.move_by(0, count),
            b'C' => self.move_by(count, 0),
            _ => self.move_by(-count, 0),
        }
    }

    fn addressable(&self) -> std::ops::Range<usize> {
        if self.addresses_in_region { self.region.clone() } else { 0..self.rows() }
    }

    fn address(&mut self, column: usize, row: usize) {
        let rows = self.addressable();
        self.move_to(column, (rows.start + row).min(rows.end - 1));
    }
}
