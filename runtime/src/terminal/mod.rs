//! The terminal: line, screen, keyboard and clock.

use crate::Fault;
use polyscript_ir::Event;

pub struct Terminal {}

impl Terminal {
    /// A terminal with no line, no keys and a screen that nobody sees.
    pub fn detached() -> Terminal {
        Terminal {}
    }

    /// Called now and then while a script computes, to notice signals and limits and to flush output.
    pub fn checkpoint(&mut self) -> Result<(), Fault> {
        Ok(())
    }

    /// Says whether the script has a handler for an event.
    pub fn arm(&mut self, _event: Event, _armed: bool) {}

    /// Queues a warning, unless the same one was given before.
    pub fn warn(&mut self, _message: impl Into<String>) {}

    /// The next warning to report at the current statement. Must be cheap: it is asked after every operation that acts.
    #[inline]
    pub fn take_warning(&mut self) -> Option<String> {
        None
    }
}
