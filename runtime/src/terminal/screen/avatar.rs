//! Avatar, the compact colour and cursor codes of FidoNet's boards: levels 0 and 0+.

use super::{Cell, Place, Screen, Style};

const CLEAR: u8 = 0x0c;
const COMMAND: u8 = 0x16;
const REPEAT: u8 = 0x19;

/// Cyan on black, which a clear screen starts with.
const FIRST_ATTRIBUTE: u8 = 3;

/// About how many characters one pattern may grow to: many screenfuls.
const MOST_REPEATED: usize = 32 * 1024;

impl Screen {
    /// Says whether the byte was part of a code. `self.avatar` holds one that is not complete.
    pub(super) fn take_avatar(&mut self, byte: u8) -> bool {
        if self.avatar.is_empty() && !matches!(byte, CLEAR | COMMAND | REPEAT) {
            return false;
        }
        let mut code = std::mem::take(&mut self.avatar);
        code.push(byte);
        let length = match code[..] {
            [CLEAR] => 1,
            [REPEAT, ..] | [COMMAND] | [COMMAND, 1 | REPEAT] | [COMMAND, 1, _] => 3,
            [COMMAND, 8, ..] => 4,
            [COMMAND, 10 | 11, ..] => 7,
            [COMMAND, 12, ..] => 5,
            [COMMAND, 13, ..] => 6,
            [COMMAND, REPEAT, size, ..] => 4 + usize::from(size),
            _ => 2,
        };
        if code.len() < length {
            self.avatar = code
        } else {
            self.obey(&code)
        }
        true
    }

    fn obey(&mut self, code: &[u8]) {
        let place @ Place { column, row } = self.cursor.place;
        let from_one = |number: u8| usize::from(number.saturating_sub(1));
        self.inserting &= matches!(code, [REPEAT, ..] | [COMMAND, REPEAT, ..]);
        match *code {
            [CLEAR] => {
                self.clear();
                self.cursor.style = style_of(FIRST_ATTRIBUTE);
            }
            [REPEAT, byte, count] => (0..count).for_each(|_| self.feed_ansi(byte)),
            [COMMAND, 1, attribute] => self.cursor.style = style_of(attribute & 0x7f),
            [COMMAND, 2] => self.cursor.style.apply(&[5]),
            [COMMAND, 3] => self.move_by(0, -1),
            [COMMAND, 4] => self.move_by(0, 1),
            [COMMAND, 5] => self.move_by(-1, 0),
            [COMMAND, 6] => self.move_by(1, 0),
            [COMMAND, 7] => self.erase_rest_of_row(),
            [COMMAND, 8, row, column] => self.move_to(from_one(column), from_one(row)),
            [COMMAND, 9] => self.inserting = true,
            [COMMAND, way @ (10 | 11), count, top, left, bottom, right] => {
                let corner = Place { column: from_one(left), row: from_one(top) };
                self.scroll_area(corner, Place { column: right.into(), row: bottom.into() }, count.into(), way == 10);
            }
            [COMMAND, 12, attribute, rows, columns] => self.fill_area(attribute, b' ', rows, columns),
            [COMMAND, 13, attribute, byte, rows, columns] => self.fill_area(attribute, byte, rows, columns),
            [COMMAND, 14] => {
                self.grid.delete(place, 1);
                self.output.touch(row..row + 1);
                self.move_to(column, row);
            }
            // A pattern may hold codes. One that held another pattern could make a few bytes last for hours.
            [COMMAND, REPEAT, _, ref pattern @ .., count]
                if !pattern.windows(2).any(|two| two == [COMMAND, REPEAT]) =>
            {
                let work: usize = pattern.iter().map(|byte| if *byte < b' ' { 255 } else { 1 }).sum();
                for _ in 0..usize::from(count).min(MOST_REPEATED / work.max(1) + 1) {
                    pattern.iter().for_each(|byte| self.feed(*byte));
                    self.avatar.clear();
                }
            }
            _ => {}
        }
    }

    fn fill_area(&mut self, attribute: u8, byte: u8, rows: u8, columns: u8) {
        let Place { column, row } = self.cursor.place;
        self.cursor.style = style_of(attribute);
        let character = Some(self.characters().decode(byte)).filter(|it| !it.is_control()).unwrap_or(' ');
        let rows = row..(row + usize::from(rows)).min(self.rows());
        let columns = column..(column + usize::from(columns)).min(self.columns());
        rows.clone().for_each(|row| self.grid.fill(row, columns.clone(), Cell { character, style: self.cursor.style }));
        self.output.touch(rows);
    }

    /// `end` is just past the area. A count of 0 clears it.
    fn scroll_area(&mut self, corner: Place, end: Place, count: usize, upward: bool) {
        let (rows, columns) = (corner.row..end.row.min(self.rows()), corner.column..end.column.min(self.columns()));
        if rows.is_empty() || columns.is_empty() {
            return;
        }
        let (before, blank) = (self.grid.clone(), Cell { character: ' ', style: self.cursor.style.background_only() });
        for row in rows.clone() {
            let source = if upward { Some(row + count) } else { row.checked_sub(count) };
            let source = source.filter(|source| count > 0 && rows.contains(source)).map(|source| before.row(source));
            let cell = |column: usize| source.map_or(blank, |cells| cells.get(column).copied().unwrap_or(Cell::BLANK));
            self.grid.write(Place { column: columns.start, row }, columns.clone().map(cell));
        }
        self.output.touch(rows);
    }
}

/// From the PC's attribute byte, in which red and blue have changed places.
fn style_of(attribute: u8) -> Style {
    let colour = |bits: u8| u16::from(bits & 2 | bits >> 2 & 1 | (bits & 1) << 2);
    let mut style = Style::PLAIN;
    style.apply(&[30 + colour(attribute), 40 + colour(attribute >> 4)]);
    [(0x08, 1), (0x80, 5)]
        .iter()
        .filter(|(bit, _)| attribute & bit != 0)
        .for_each(|(_, number)| style.apply(&[*number]));
    style
}
