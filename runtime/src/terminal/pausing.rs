//! The terminal while a debugger has paused the run.

use super::{KeyMode, Pace, Terminal};
use crate::debugger::{Debugger, Reason, Stack};
use crate::{Cause, Fault};
use polyscript_transports::line::Wake;

/// The exit status after Ctrl-C.
const INTERRUPTED: i32 = 130;

pub(crate) struct Debugging {
    pub debugger: Box<dyn Debugger>,
    /// The stack of a statement that may be waiting. An operation cannot reach the machine, so it is copied ahead.
    pub waiting: Option<Stack>,
}

impl Terminal {
    /// Makes the run tell the debugger of each statement, and makes Ctrl-C pause it.
    pub fn attach_debugger(&mut self, debugger: Box<dyn Debugger>) -> Result<(), Fault> {
        self.debugging = Some(Box::new(Debugging { debugger, waiting: None }));
        self.console.world.catch_interrupts()
    }

    /// Whether Ctrl-C has been pressed since the last time that this was asked.
    pub(crate) fn take_interrupt(&mut self) -> bool {
        self.console.world.take_interrupt()
    }

    /// Hands over to the debugger, with the clock stopped.
    pub(crate) fn pause_for(&mut self, reason: Reason, stack: &mut Stack) -> Result<(), Fault> {
        self.release_console()?;
        let Some(mut debugging) = self.debugging.take() else { return Ok(()) };
        self.console.world.hold_clock(true);
        self.make_room_for_stderr();
        let outcome = debugging.debugger.pause(reason, stack, self);
        self.console.world.hold_clock(false);
        self.debugging = Some(debugging);
        outcome
    }

    /// Follows a sleep, which Ctrl-C may have cut short.
    pub(super) fn heed_interrupt(&mut self) -> Result<(), Fault> {
        if self.debugging.as_ref().is_none_or(|debugging| debugging.waiting.is_none()) || !self.take_interrupt() {
            return Ok(());
        }
        let mut stack = self.debugging.as_mut().and_then(|debugging| debugging.waiting.take()).unwrap_or_default();
        let outcome = self.pause_for(Reason::InterruptedWait, &mut stack);
        if let Some(debugging) = &mut self.debugging {
            debugging.waiting = Some(stack);
        }
        outcome
    }

    /// Reads a line of stdin for the debugger; `None` at its end. Ctrl-C here ends the run.
    pub fn read_command(&mut self) -> Result<Option<String>, Fault> {
        self.console.world.set_key_mode(KeyMode::Lines);
        loop {
            let unread = self.keyboard.unread();
            let rest = (self.keyboard.ended && !unread.is_empty()).then_some(unread.len());
            if let Some(length) = memchr::memchr(b'\n', unread).map(|at| at + 1).or(rest) {
                let line = String::from_utf8_lossy(&unread[..length]).trim().to_owned();
                self.keyboard.skip(length);
                return Ok(Some(line));
            } else if self.keyboard.ended {
                return Ok(None);
            }
            if self.console.world.sleep(Wake::default(), true, Pace::Real)? {
                self.keyboard.fill(&mut *self.console.world);
            }
            if self.take_interrupt() {
                return Err(Cause::Exit(INTERRUPTED).into());
            }
        }
    }

    pub fn has_live_keyboard(&self) -> bool {
        self.console.kind.live_keyboard
    }

    /// The last `most` bytes that the script has seen arrive, spelled as in a trace.
    pub fn recent_text(&self, most: usize) -> String {
        let text = self.journal.mask_piece(b"", self.link.recent.bytes());
        self.journal.spell(&text[text.len().saturating_sub(most)..])
    }

    /// How many bytes the host has sent that no wait has taken, and the first `most` of them, spelled as in a trace.
    pub fn waiting_text(&mut self, most: usize) -> (usize, String) {
        while !self.link.queue.is_full() && self.receive() {}
        let queue = &self.link.queue;
        let text = self.journal.mask_piece(self.journal.taken.bytes(), queue.between(queue.head(), queue.end()));
        (queue.len(), self.journal.spell(&text[..text.len().min(most)]))
    }
}
