//! The size of the screen, which can change during a call.

use super::{Place, Screen};
use polyscript_transports::line::Window;

impl Screen {
    #[inline]
    pub fn columns(&self) -> usize {
        self.grid.width()
    }

    #[inline]
    pub fn rows(&self) -> usize {
        self.grid.height()
    }

    pub fn window(&self) -> Window {
        Window { columns: self.columns() as u16, rows: self.rows() as u16 }
    }

    /// Keeps the cursor's row, at the cost of the top ones. What has been drawn on the terminal is left as it is.
    pub fn resize(&mut self, window: Window) {
        let Window { columns, rows } = window.within_limits();
        let (columns, rows) = (usize::from(columns), usize::from(rows));
        self.grid.resize(columns, rows, (self.cursor.place.row + 1).saturating_sub(rows));
        self.region = 0..rows;
        self.output.resize(columns, rows);
        self.keep_cursor_inside();
    }

    /// Clears the terminal, and draws everything again.
    pub fn redraw(&mut self) {
        self.covered = None;
        self.output.clear();
        self.output.touch(0..self.rows());
    }

    pub(super) fn keep_cursor_inside(&mut self) {
        let Place { column, row } = self.cursor.place;
        if column >= self.columns() || row >= self.rows() {
            self.move_to(column, row);
        }
    }
}
