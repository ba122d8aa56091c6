//! Turns changes to the screen into bytes for stdout. Nothing that the host wrote is passed on as it came.

use super::grid::{COLUMNS, Cell, Grid, Place, ROWS};
use super::style::Style;
use std::ops::Range;

#[derive(Clone)]
pub struct Output {
    pub bytes: Vec<u8>,
    form: Form,
}

#[derive(Clone)]
enum Form {
    Plain(Line),
    Ansi(Painter),
    /// The layers paint the terminal, and the painter waits for them to go.
    Covered(Painter),
    /// The run has ended, and left its last picture on the terminal.
    Closed,
}

/// Where plain text stands in its line.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Line {
    Empty,
    Begun,
    /// A carriage return has ended it, so a line feed adds nothing.
    Returned,
}

impl Output {
    pub fn new(ansi: bool) -> Output {
        Output {
            bytes: Vec::new(),
            form: if ansi { Form::Ansi(Painter::new(COLUMNS, ROWS)) } else { Form::Plain(Line::Empty) },
        }
    }

    /// `text` holds no control characters, and covers `width` cells.
    #[inline]
    pub fn text(&mut self, at: Place, style: Style, text: &[u8], width: usize) {
        match &mut self.form {
            Form::Plain(line) => {
                *line = Line::Begun;
                self.bytes.extend_from_slice(text);
            }
            Form::Ansi(painter) if painter.stale[at.row] => {}
            Form::Ansi(painter) if at.column + width > painter.visible => painter.stale[at.row] = true,
            Form::Ansi(painter) => painter.write(at, style, text, width, &mut self.bytes),
            Form::Covered(_) | Form::Closed => {}
        }
    }

    pub fn tab(&mut self) {
        if matches!(self.form, Form::Plain(_)) {
            self.text(Place::default(), Style::PLAIN, b"\t", 0);
        }
    }

    pub fn carriage_return(&mut self) {
        if let Form::Plain(line @ Line::Begun) = &mut self.form {
            *line = Line::Returned;
            self.bytes.push(b'\n');
        }
    }

    pub fn line_feed(&mut self) {
        if let Form::Plain(line) = &mut self.form
            && std::mem::replace(line, Line::Empty) != Line::Returned
        {
            self.bytes.push(b'\n');
        }
    }

    /// Writes one of our own sequences, such as a bell, if there is a terminal to act on it.
    pub fn signal(&mut self, sequence: &[u8]) {
        if let Form::Ansi(painter) | Form::Covered(painter) = &mut self.form {
            painter.used = true;
            self.bytes.extend_from_slice(sequence);
        }
    }

    /// Clears the terminal and leaves it to the layers. False if there is no terminal.
    pub fn cover(&mut self) -> bool {
        self.clear();
        if let Form::Ansi(painter) = &mut self.form {
            self.form = Form::Covered(std::mem::take(painter));
        }
        matches!(self.form, Form::Covered(_))
    }

    pub fn uncover(&mut self) {
        if let Form::Covered(painter) = &mut self.form {
            self.form = Form::Ansi(std::mem::take(painter));
        }
    }

    pub fn close_cover(&mut self) {
        if matches!(self.form, Form::Covered(_)) {
            self.form = Form::Closed;
        }
    }

    /// These rows must be painted again.
    pub fn touch(&mut self, rows: Range<usize>) {
        if let Form::Ansi(painter) = &mut self.form {
            painter.stale[rows].fill(true);
        }
    }

    pub fn resize(&mut self, width: usize, height: usize) {
        if let Form::Ansi(painter) | Form::Covered(painter) = &mut self.form {
            painter.width = width;
            painter.stale.resize(height, false);
        }
    }

    pub fn clip_to(&mut self, width: usize) {
        if let Form::Ansi(painter) | Form::Covered(painter) = &mut self.form {
            painter.visible = width.max(1);
        }
    }

    /// How many columns can be drawn. `None` if there is no terminal to draw on.
    pub fn drawn_width(&self) -> Option<usize> {
        if let Form::Ansi(painter) = &self.form { Some(painter.width.min(painter.visible)) } else { None }
    }

    pub fn clear(&mut self) {
        if let Form::Ansi(painter) = &mut self.form {
            *painter =
                Painter { used: true, visible: painter.visible, ..Painter::new(painter.width, painter.stale.len()) };
            self.bytes.extend(b"\x1b[0m\x1b[H\x1b[2J");
        }
    }

    /// The whole screen is about to scroll. The terminal does the same, so the top row joins its history.
    pub fn scroll(&mut self, grid: &Grid) {
        if let Form::Ansi(painter) = &mut self.form {
            painter.repaint(grid, &mut self.bytes);
            painter.move_to(Place { column: 0, row: grid.height() }, &mut self.bytes);
            (painter.row, painter.lowest) = (grid.height() - 1, grid.height() - 1);
        }
    }

    /// Brings the terminal up to date, and leaves it with no colour selected for whoever writes next.
    pub fn settle(&mut self, grid: &Grid, cursor: Place) {
        if let Form::Ansi(painter) = &mut self.form {
            painter.repaint(grid, &mut self.bytes);
            painter.move_to(cursor, &mut self.bytes);
            painter.select(Style::PLAIN, &mut self.bytes);
        }
    }

    /// Leaves the cursor showing, on a fresh line below everything.
    pub fn finish(&mut self, grid: &Grid, cursor: Place) {
        let below = (0..grid.height()).rfind(|row| !grid.row(*row).is_empty()).map_or(0, |row| row + 1);
        self.settle(grid, Place { column: 0, row: below.max(cursor.row) });
        if matches!(&self.form, Form::Ansi(painter) if painter.used) {
            self.bytes.extend(b"\x1b[?25h");
        }
    }
}

/// Moves only relative to the cursor, so the screen begins wherever the shell's prompt left off.
#[derive(Clone, Default)]
struct Painter {
    width: usize,
    /// Nothing is drawn from this column on.
    visible: usize,
    /// `width` after the last column is written, where terminals differ in what they do.
    column: usize,
    row: usize,
    /// The lowest row that the cursor has been on. The terminal may have none below it yet.
    lowest: usize,
    style: Style,
    /// For each row, whether it must be painted again.
    stale: Vec<bool>,
    used: bool,
}

impl Painter {
    fn new(width: usize, height: usize) -> Painter {
        Painter { width, visible: usize::MAX, stale: vec![false; height], ..Painter::default() }
    }

    fn write(&mut self, at: Place, style: Style, text: &[u8], width: usize, out: &mut Vec<u8>) {
        self.move_to(at, out);
        self.select(style, out);
        out.extend_from_slice(text);
        self.column += width;
    }

    fn select(&mut self, style: Style, out: &mut Vec<u8>) {
        if std::mem::replace(&mut self.style, style) != style {
            style.write(out);
        }
    }

    fn move_to(&mut self, to: Place, out: &mut Vec<u8>) {
        let to = Place { column: to.column.min(self.visible - 1), ..to };
        if to.row > self.row {
            self.select(Style::PLAIN, out);
            out.extend(b"\r\n".repeat(to.row - self.row));
            self.column = 0;
        } else if self.column >= self.width.min(self.visible) || (to.column == 0 && self.column > 1) {
            out.push(b'\r');
            self.column = 0;
        }
        let steps = [(self.row, to.row, 'A'), (to.column, self.column, 'C'), (self.column, to.column, 'D')];
        for (more, less, direction) in steps.into_iter().filter(|(more, less, _)| more > less) {
            out.extend(format!("\x1b[{}{direction}", more - less).bytes());
        }
        (self.column, self.row, self.lowest) = (to.column, to.row, self.lowest.max(to.row));
    }

    fn repaint(&mut self, grid: &Grid, out: &mut Vec<u8>) {
        for row in 0..grid.height() {
            if !std::mem::take(&mut self.stale[row]) || (row > self.lowest && grid.row(row).is_empty()) {
                continue;
            }
            self.write(Place { column: 0, row }, Style::PLAIN, b"\x1b[K", 0, out);
            for (Cell { character, style }, width) in grid.characters(row) {
                // Few terminals have rows of double size, so their characters are drawn with a gap after each.
                let (place, room) = (Place { column: self.column, row }, width * grid.scale(row));
                if place.column + room > self.visible {
                    break;
                }
                self.write(place, style, character.encode_utf8(&mut [0; 4]).as_bytes(), room, out);
                out.extend(std::iter::repeat_n(b' ', room - width));
            }
        }
    }
}
