//! Turns the host's text into the lines that a screen would show, with no limit on their width.

use super::screen::{Parser, Token};

/// A longer line is ended here, so that a host cannot fill the memory.
const MOST_COLUMNS: usize = 1 << 20;

/// The cursor cannot be moved further than this past the end of the line.
const MOST_SKIPPED: usize = 256;

/// The bytes of one character, and then zeros.
type Cell = [u8; 4];

const BLANK: Cell = [b' ', 0, 0, 0];

#[derive(Default)]
pub struct Transcript {
    /// A carriage return ends a line, with or without a line feed after it.
    pub returns_end_lines: bool,
    after_return: bool,
    parser: Parser,
    cells: Vec<Cell>,
    column: usize,
}

impl Transcript {
    /// The finished lines of a text, and then its unfinished one.
    pub fn of(text: &[u8], is_utf8: bool) -> (Vec<Vec<u8>>, Vec<u8>) {
        let (mut transcript, mut lines) = (Transcript::default(), Vec::new());
        transcript.feed(text, is_utf8, &mut |line| lines.push(line));
        (lines, transcript.unfinished())
    }

    /// `finished` gets each line that ends, without its trailing spaces.
    pub fn feed(&mut self, text: &[u8], is_utf8: bool, finished: &mut dyn FnMut(Vec<u8>)) {
        for &byte in text {
            let after_return = std::mem::replace(&mut self.after_return, byte == b'\r');
            match self.parser.feed(byte) {
                Some(Token::Control(b'\r')) if self.returns_end_lines => finished(self.take_line()),
                Some(Token::Control(b'\n')) if self.returns_end_lines && after_return => {}
                Some(Token::Text(byte) | Token::Control(byte @ b'\t')) => self.put(byte, is_utf8),
                Some(Token::Control(b'\r')) => self.column = 0,
                Some(Token::Control(b'\n'..=0x0c)) => finished(self.take_line()),
                Some(Token::Control(0x08)) => self.column = self.column.saturating_sub(1),
                // Text that goes to another row begins a line of its own.
                Some(Token::Sequence { marker: None, last: b'H' | b'f' | b'd' | b'A' | b'B' | b'E' | b'F' }) => {
                    Some(self.take_line()).filter(|line| !line.is_empty()).into_iter().for_each(&mut *finished)
                }
                Some(Token::Sequence { marker: None, last }) => self.edit(last),
                _ => {}
            }
            if self.cells.len().max(self.column) >= MOST_COLUMNS {
                finished(self.take_line());
            }
        }
    }

    /// The line that the cursor is in.
    pub fn unfinished(&self) -> Vec<u8> {
        self.cells.iter().flatten().copied().filter(|byte| *byte != 0).collect()
    }

    fn take_line(&mut self) -> Vec<u8> {
        let line = self.unfinished().trim_ascii_end().to_vec();
        self.cells.clear();
        self.column = 0;
        line
    }

    fn put(&mut self, byte: u8, is_utf8: bool) {
        if is_utf8
            && byte & 0xc0 == 0x80
            && let Some(cell) = self.column.checked_sub(1).and_then(|column| self.cells.get_mut(column))
            && let Some(free) = cell.iter().take(cell[0].leading_ones() as usize).position(|byte| *byte == 0)
        {
            cell[free] = byte;
            return;
        }
        self.cells.resize(self.cells.len().max(self.column + 1), BLANK);
        self.cells[self.column] = [byte, 0, 0, 0];
        self.column += 1;
    }

    fn edit(&mut self, last: u8) {
        let number = usize::from(self.parser.parameters()[0]);
        let (count, end) = (number.max(1), self.cells.len());
        let (here, furthest) = (self.column.min(end), end + MOST_SKIPPED);
        match (last, number) {
            (b'C', _) => self.column = (self.column + count).min(furthest),
            (b'D', _) => self.column = self.column.saturating_sub(count),
            (b'G', _) => self.column = (count - 1).min(furthest),
            (b'K' | b'J', 0) => self.cells.truncate(here),
            (b'K', 1) => self.cells[..end.min(here + 1)].fill(BLANK),
            (b'K', 2) => self.cells.clear(),
            (b'X', _) => self.cells[here..end.min(here + count)].fill(BLANK),
            (b'P', _) => _ = self.cells.drain(here..end.min(here + count)),
            _ => {}
        }
    }
}
