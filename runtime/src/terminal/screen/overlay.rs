//! A box that is drawn over the screen without becoming part of it, so that a script never sees it.

use super::{Place, Screen, Style};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// A line to type in is at least this wide, if the screen allows.
const TYPING_WIDTH: usize = 56;

/// The columns that the frame and its margins take.
const FRAME: usize = 4;

pub struct Overlay<'a> {
    pub title: &'a str,
    pub lines: &'a [String],
    pub focus: Focus,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Focus {
    /// This line is highlighted, and is kept in view.
    Line(usize),
    /// The cursor is at the end of the first line.
    Typing,
}

/// The rows that a box covers, from the top, and where it has the cursor.
#[derive(Clone, Copy)]
pub struct Covered {
    rows: usize,
    pub cursor: Place,
}

impl Screen {
    pub fn show_overlay(&mut self, overlay: &Overlay) {
        self.hide_overlay();
        let Some(columns) = self.output.drawn_width().filter(|columns| *columns > FRAME + 1 && self.rows() >= 3) else {
            return self.list_overlay(overlay);
        };
        self.settle();
        let (least, current) = if let Focus::Line(line) = overlay.focus { (0, line) } else { (TYPING_WIDTH, 0) };
        let widest = overlay.lines.iter().map(|line| line.width()).chain([overlay.title.width() + 2, least]).max();
        let width = widest.unwrap_or(0).min(columns - FRAME - 1);
        let (left, room) = ((columns - width - FRAME) / 2, self.rows() - 2);
        let first = (current + 1).saturating_sub(room);
        let (mut inverse, mut cursor) = (Style::PLAIN, Place { column: left + 2, row: 1 + current - first });
        inverse.set_inverse(true);
        let title = fitted(&format!(" {} ", overlay.title), width, '─');
        let mut rows = vec![("┌─", title, Style::PLAIN, "─┐")];
        for (index, line) in overlay.lines.iter().enumerate().skip(first).take(room) {
            let mut line = &line[..];
            if index == 0 && overlay.focus == Focus::Typing {
                while line.width() >= width {
                    line = &line[line.ceil_char_boundary(1)..];
                }
                cursor.column += line.width();
            }
            let style = if overlay.focus == Focus::Line(index) { inverse } else { Style::PLAIN };
            rows.push(("│ ", fitted(line, width, ' '), style, " │"));
        }
        rows.push(("└─", "─".repeat(width), Style::PLAIN, "─┘"));
        for (row, (start, middle, style, end)) in rows.iter().enumerate() {
            self.output.text(Place { column: left, row }, Style::PLAIN, start.as_bytes(), 2);
            self.output.text(Place { column: left + 2, row }, *style, middle.as_bytes(), width);
            self.output.text(Place { column: left + 2 + width, row }, Style::PLAIN, end.as_bytes(), 2);
        }
        self.covered = Some(Covered { rows: rows.len(), cursor });
    }

    pub fn hide_overlay(&mut self) {
        if let Some(Covered { rows, .. }) = self.covered.take() {
            self.output.touch(0..rows.min(self.rows()));
        }
    }

    /// Where nothing can be drawn, the box is plain lines.
    fn list_overlay(&mut self, overlay: &Overlay) {
        let lines = overlay.lines.iter().enumerate().map(|(index, line)| {
            let mark = if overlay.focus == Focus::Line(index) { '>' } else { ' ' };
            format!("{mark}{}\r\n", line.replace(char::is_control, "?"))
        });
        let text = format!("\r\n{}\r\n{}", overlay.title, lines.collect::<String>());
        self.show_local(&self.characters().encode_text(&text));
    }
}

/// Cut or filled to the width, with no control character left in it.
fn fitted(text: &str, width: usize, fill: char) -> String {
    let (mut line, mut used) = (String::new(), 0);
    for character in text.chars().map(|character| if character.is_control() { '?' } else { character }) {
        let more = character.width().unwrap_or(1);
        if used + more > width {
            break;
        }
        line.push(character);
        used += more;
    }
    line.extend(std::iter::repeat_n(fill, width - used));
    line
}
