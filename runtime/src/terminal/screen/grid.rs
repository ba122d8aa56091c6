//! The cells of the screen.

use super::style::Style;
use polyscript_transports::line::Window;
use std::collections::VecDeque;
use std::ops::Range;
use unicode_width::UnicodeWidthChar;

/// The usual size, which the old terminal programs had. A screen knows its own.
pub const COLUMNS: usize = Window::USUAL.columns as usize;
pub const ROWS: usize = Window::USUAL.rows as usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell {
    pub character: char,
    pub style: Style,
}

impl Cell {
    pub const BLANK: Cell = Cell { character: ' ', style: Style::PLAIN };

    /// Stands in the second column of a wide character.
    pub const RIGHT_HALF: char = '\0';
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    pub column: usize,
    pub row: usize,
}

/// A row holds cells only as far as it was written, so scrolling clears nothing and a new screen costs nothing.
#[derive(Clone)]
pub struct Grid {
    rows: VecDeque<Row>,
    width: usize,
}

#[derive(Clone, Default)]
struct Row {
    cells: Vec<Cell>,
    /// Each character takes two columns, as in a VT's rows of double width or double height.
    is_double: bool,
}

impl Grid {
    pub fn new() -> Grid {
        Grid { rows: vec![Row::default(); ROWS].into(), width: COLUMNS }
    }

    #[inline]
    pub fn width(&self) -> usize {
        self.width
    }

    #[inline]
    pub fn height(&self) -> usize {
        self.rows.len()
    }

    /// Cuts or pads at the right and the bottom, after dropping `from_top` rows.
    pub fn resize(&mut self, width: usize, height: usize, from_top: usize) {
        self.rows.drain(..from_top);
        self.rows.resize(height, Row::default());
        self.rows.iter_mut().for_each(|row| row.cells.truncate(width));
        self.width = width;
    }

    /// How many columns of the screen a cell of this row takes.
    #[inline]
    pub fn scale(&self, row: usize) -> usize {
        1 + usize::from(self.rows.get(row).is_some_and(|row| row.is_double))
    }

    /// How many cells fit in this row.
    #[inline]
    pub fn row_width(&self, row: usize) -> usize {
        if self.scale(row) == 1 { self.width } else { (self.width / 2).max(2).min(self.width) }
    }

    /// A row that is doubled loses its right half.
    pub fn set_double(&mut self, row: usize, is_double: bool) {
        self.rows[row].is_double = is_double;
        let width = self.row_width(row);
        self.rows[row].cells.truncate(width);
    }

    /// Without its trailing blanks.
    pub fn row(&self, row: usize) -> &[Cell] {
        let cells = &self.rows[row].cells;
        let cells = &cells[..cells.len().min(self.row_width(row))];
        &cells[..cells.iter().rposition(|cell| *cell != Cell::BLANK).map_or(0, |last| last + 1)]
    }

    /// Each character of a row, with its width. A wide one that has lost either half is a space.
    pub fn characters(&self, row: usize) -> impl Iterator<Item = (Cell, usize)> {
        let mut cells = self.row(row).iter().copied().peekable();
        std::iter::from_fn(move || {
            let cell = cells.next()?;
            let is_wide = cell.character.width() >= Some(2);
            Some(if is_wide && cells.next_if(|next| next.character == Cell::RIGHT_HALF).is_some() {
                (cell, 2)
            } else if is_wide || cell.character == Cell::RIGHT_HALF {
                (Cell { character: ' ', ..cell }, 1)
            } else {
                (cell, 1)
            })
        })
    }

    #[inline]
    pub fn write(&mut self, at: Place, cells: impl ExactSizeIterator<Item = Cell>) {
        let row = &mut self.rows[at.row].cells;
        if row.len() <= at.column {
            row.resize(at.column, Cell::BLANK);
            row.extend(cells);
        } else {
            row.resize(row.len().max(at.column + cells.len()), Cell::BLANK);
            row[at.column..].iter_mut().zip(cells).for_each(|(old, new)| *old = new);
        }
    }

    pub fn fill(&mut self, row: usize, columns: Range<usize>, cell: Cell) {
        if cell == Cell::BLANK && columns.end == self.width {
            self.rows[row].cells.truncate(columns.start);
        } else {
            self.write(Place { column: columns.start, row }, columns.map(|_| cell));
        }
    }

    /// Opens a gap, and pushes the rest of the row to the right.
    pub fn insert(&mut self, at: Place, count: usize) {
        let (width, row) = (self.row_width(at.row), &mut self.rows[at.row].cells);
        if at.column < row.len() {
            row.splice(at.column..at.column, std::iter::repeat_n(Cell::BLANK, count.min(width)));
            row.truncate(width);
        }
    }

    pub fn delete(&mut self, at: Place, count: usize) {
        let row = &mut self.rows[at.row].cells;
        row.drain(at.column.min(row.len())..(at.column + count).min(row.len()));
    }

    /// Takes out the row at `from`, and puts an empty one in at `to`.
    pub fn recycle(&mut self, from: usize, to: usize) {
        let row = if from == 0 { self.rows.pop_front() } else { self.rows.remove(from) }.unwrap_or_default();
        if to == self.rows.len() {
            self.rows.push_back(row)
        } else {
            self.rows.insert(to, row)
        }
        self.rows[to].cells.clear();
        self.rows[to].is_double = false;
    }
}
