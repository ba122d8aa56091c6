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

    /// The size that the screen was given, which a host's request for 132 columns does not change.
    pub fn window(&self) -> Window {
        Window { columns: self.usual_width.unwrap_or(self.columns()) as u16, rows: self.rows() as u16 }
    }

    /// Keeps the cursor's row, at the cost of the top ones. What has been drawn on the terminal is left as it is.
    pub fn resize(&mut self, window: Window) {
        let Window { columns, rows } = window.within_limits();
        let (columns, rows) = (usize::from(columns), usize::from(rows));
        self.grid.resize(columns, rows, (self.cursor.place.row + 1).saturating_sub(rows));
        (self.region, self.usual_width) = (0..rows, None);
        self.output.resize(columns, rows);
        self.output.clip_to(usize::MAX);
        self.keep_cursor_inside();
    }

    /// Switches to a VT's 132 columns, or back. The caller clears the screen.
    pub(super) fn set_wide(&mut self, on: bool) {
        let usual = self.window();
        self.resize(if on { Window { columns: 132, ..usual } } else { usual });
        self.usual_width = on.then_some(usual.columns.into());
        self.set_window_width(self.window_width);
    }

    /// Of 132 columns, none is drawn to the right of the user's window, where it would wrap and spoil the rest.
    pub fn set_window_width(&mut self, width: usize) {
        self.window_width = width;
        self.output.clip_to(if self.usual_width.is_some() { width } else { usize::MAX });
    }

    /// Clears the terminal, and draws everything again.
    pub fn redraw(&mut self) {
        self.covered = None;
        self.output.clear();
        self.output.touch(0..self.rows());
    }

    pub(super) fn keep_cursor_inside(&mut self) {
        let Place { column, row } = self.cursor.place;
        if column >= self.grid.row_width(row) || row >= self.rows() {
            self.move_to(column, row);
        }
    }
}
