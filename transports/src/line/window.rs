//! What a host is told about the terminal.

use crate::telnet::TERMINAL_TYPE;
use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

/// The size of the screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    pub columns: u16,
    pub rows: u16,
}

const SIDES: RangeInclusive<u16> = 2..=1000;

impl Window {
    pub const USUAL: Window = Window { columns: 80, rows: 24 };

    pub fn within_limits(self) -> Window {
        let [columns, rows] = [self.columns, self.rows].map(|side| side.clamp(*SIDES.start(), *SIDES.end()));
        Window { columns, rows }
    }
}

impl fmt::Display for Window {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}x{}", self.columns, self.rows)
    }
}

impl FromStr for Window {
    type Err = String;

    fn from_str(text: &str) -> Result<Window, String> {
        let side = |text: &str| text.trim().parse().ok().filter(|side| SIDES.contains(side));
        let window = |(columns, rows)| Some(Window { columns: side(columns)?, rows: side(rows)? });
        let problem = || "give columns and rows, each from 2 to 1000, as in 80x25".into();
        text.split_once(['x', 'X']).and_then(window).ok_or_else(problem)
    }
}

/// What a program must know when it starts, since it reads its environment only then.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Profile {
    pub window: Window,
    pub terminal_type: &'static str,
}

impl Default for Profile {
    fn default() -> Profile {
        Profile { window: Window::USUAL, terminal_type: TERMINAL_TYPE }
    }
}
