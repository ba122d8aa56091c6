//! The screen, and the world that it is shown in. Output is gathered, and written in batches.

use super::Following;
use super::screen::Screen;
use super::setting_table::Modes;
use crate::Fault;
use crate::host::{Kind, World};
use polyscript_transports::line::Window;
use std::time::Duration;

/// Output is written when this much is waiting, or has waited this long.
const OUTPUT_BATCH: usize = 32 * 1024;
const OUTPUT_DELAY: Duration = Duration::from_millis(50);

pub struct Console {
    pub screen: Screen,
    pub route: OutputRoute,
    pub(super) world: Box<dyn World>,
    pub(super) kind: Kind,
    pub(super) following: Following,
    flushed: Duration,
}

/// Where a script's standard output goes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum OutputRoute {
    /// To stdout as it is, past the screen model.
    Direct,
    Screen,
    Nowhere,
}

impl Console {
    pub fn new(world: Box<dyn World>, modes: Modes) -> Console {
        let kind = world.kind();
        Console {
            screen: Screen::new(modes, kind.ansi_screen),
            route: OutputRoute::Direct,
            world,
            kind,
            following: Following::Never,
            flushed: Duration::ZERO,
        }
    }

    /// A screen that only grows is left as it was drawn, so that what the script showed stays where it is.
    pub fn begin_following_window(&mut self) {
        if self.following == Following::Later {
            self.following = Following::Now;
            let grows = |window: &Window| {
                usize::from(window.columns) >= self.screen.columns() && usize::from(window.rows) >= self.screen.rows()
            };
            self.world.window().filter(grows).into_iter().for_each(|window| self.screen.resize(window));
            self.follow_window();
        }
    }

    /// A terminal rearranges its text as its window changes, so everything is drawn again.
    pub fn follow_window(&mut self) {
        let is_drawn = self.following == Following::Now || self.kind.ansi_screen;
        let Some(window) = is_drawn.then(|| self.world.window()).flatten() else { return };
        self.screen.set_window_width(window.columns.into());
        if self.following == Following::Now && window != self.screen.window() {
            self.screen.resize(window);
            self.screen.redraw();
        }
    }

    /// Writes to the script's standard output.
    #[inline]
    pub fn write_output(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        if self.route != OutputRoute::Direct {
            return self.write_rerouted(bytes);
        }
        if bytes.len() >= OUTPUT_BATCH {
            return self.flush().and_then(|()| self.world.write(bytes));
        }
        self.screen.pending().extend_from_slice(bytes);
        self.flush_if_due()
    }

    #[cold]
    fn write_rerouted(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        if self.route == OutputRoute::Nowhere {
            return Ok(());
        }
        bytes.split_inclusive(|byte| *byte == b'\n').try_for_each(|line| match line.strip_suffix(b"\n") {
            Some(text) => self.print(&[text, b"\r\n"].concat()),
            None => self.print(line),
        })
    }

    /// Names the window of the user's terminal. Control characters are left out.
    pub fn set_title(&mut self, title: &[u8]) -> Result<(), Fault> {
        if !self.kind.ansi_screen {
            return Ok(());
        }
        let title = String::from_utf8_lossy(title).replace(char::is_control, "");
        self.flush().and_then(|()| self.world.write(format!("\x1b]2;{title}\x07").as_bytes()))
    }

    /// Shows text on the screen. A line ends with CR LF.
    pub fn print(&mut self, text: &[u8]) -> Result<(), Fault> {
        text.chunks(OUTPUT_BATCH).try_for_each(|part| {
            self.screen.show_local(part);
            self.flush_if_due()
        })
    }

    pub fn flush(&mut self) -> Result<(), Fault> {
        self.screen.settle();
        if self.screen.layers.are_painted() {
            self.flushed = self.world.elapsed();
        }
        self.write_pending()
    }

    /// A person sees everything at once.
    #[inline]
    pub fn flush_if_due(&mut self) -> Result<(), Fault> {
        if self.screen.layers.are_painted() {
            // A picture is drawn by many statements, and is costly to send.
            return self.flush_if_stale();
        }
        if self.kind.ansi_screen || self.screen.pending().len() >= OUTPUT_BATCH { self.flush() } else { Ok(()) }
    }

    pub fn write_pending(&mut self) -> Result<(), Fault> {
        if self.screen.pending().is_empty() {
            return Ok(());
        }
        let written = self.world.write(self.screen.pending());
        self.screen.pending().clear();
        self.flushed = self.world.elapsed();
        written
    }

    /// Brings stdout up to date, and on a terminal starts a new row.
    pub fn make_room_for_stderr(&mut self) {
        if self.kind.ansi_screen && self.screen.cursor().column > 0 && !self.screen.layers.are_painted() {
            self.screen.show_local(b"\r\n");
        }
        // Trouble with stdout will be met again by the next write.
        let _ = self.flush();
        self.screen.step_aside();
        let _ = self.write_pending();
    }

    pub fn flush_if_stale(&mut self) -> Result<(), Fault> {
        let may_be_stale = !self.screen.pending().is_empty() || self.screen.layers.are_painted();
        let is_stale = may_be_stale && self.world.elapsed() >= self.flushed.saturating_add(OUTPUT_DELAY);
        if is_stale { self.flush() } else { Ok(()) }
    }
}
