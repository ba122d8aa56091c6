//! Tab stops.

use std::collections::BTreeSet;

/// Kept as the differences from a rule, so that they hold at any width.
#[derive(Clone)]
pub struct TabStops {
    every_eighth: bool,
    exceptions: BTreeSet<usize>,
}

impl Default for TabStops {
    fn default() -> TabStops {
        TabStops { every_eighth: true, exceptions: BTreeSet::new() }
    }
}

impl TabStops {
    pub fn set(&mut self, column: usize, on: bool) {
        if self.is_stop(column) != on && !self.exceptions.remove(&column) {
            self.exceptions.insert(column);
        }
    }

    pub fn clear(&mut self) {
        *self = TabStops { every_eighth: false, exceptions: BTreeSet::new() };
    }

    /// The column that is `count` stops to the right, or the last one.
    pub fn after(&self, column: usize, count: usize, width: usize) -> usize {
        (column + 1..width).filter(|column| self.is_stop(*column)).nth(count - 1).unwrap_or(width - 1)
    }

    /// The column that is `count` stops to the left, or the first one.
    pub fn before(&self, column: usize, count: usize) -> usize {
        (0..column).rev().filter(|column| self.is_stop(*column)).nth(count - 1).unwrap_or(0)
    }

    fn is_stop(&self, column: usize) -> bool {
        (self.every_eighth && column.is_multiple_of(8)) != self.exceptions.contains(&column)
    }
}
