//! Operations that look without waiting, and how a loop of them is kept from spinning a core.

use super::pump::Nap;
use super::waiting::Source;
use super::{Kind, Pace, Terminal};
use crate::Fault;
use polyscript_ir::ops::Arrivals;
use polyscript_transports::line::{Status, Wake};
use std::ops::Range;
use std::time::Duration;

/// This many polls in a row are a script making sure of something, and more are a script waiting in a loop.
///
/// Only in a loop does text arrive that the poll does not return. Otherwise `IF CONNECTED` would, on a fast line, let
/// a prompt go by before the next statement had set up its answer.
const GLANCES: u32 = 8;

/// A loop in which nothing happens runs for `BURST`, and then sleeps for `REST` or until something does.
const BURST: Duration = Duration::from_micros(100);
const REST: Duration = Duration::from_millis(20);

/// A loop that polls for input that has ended, and never looks at the clock, has nothing to rest for. It may be
/// counting, so it runs at full speed from the first of these numbers of polls, and is stopped at the second.
const FUTILE_POLLS: Range<u32> = 100..1_000_000;

/// A script that reads the clock this often and does nothing else is waiting for a time to come.
const CLOCK_GLANCES: u32 = 1000;

#[derive(Default)]
pub struct Polls {
    clock_readings: u32,
    since_reading: u32,
    since_activity: u32,
    burst_began: Duration,
    /// How many polls in a row could never have found anything.
    futile: u32,
}

impl Polls {
    /// The script has waited, slept or taken text.
    pub fn note_reading(&mut self) {
        self.since_reading = 0;
        self.note_activity();
    }

    /// Something was sent, received or typed.
    pub fn note_activity(&mut self) {
        (self.since_activity, self.futile) = (0, 0);
    }

    fn is_in_burst(&self, kind: Kind, now: Duration) -> bool {
        !kind.simulated && now < self.burst_began.saturating_add(BURST)
    }

    pub fn note_clock_reading(&mut self) {
        self.futile = 0;
    }
}

impl Terminal {
    /// The script has done something other than compute and look.
    #[inline]
    pub(crate) fn note_action(&mut self) {
        self.polls.clock_readings = 0;
    }

    /// Called before a script reads the clock. No text arrives, but a loop that only does this is made to rest.
    pub(crate) fn poll_clock(&mut self) -> Result<(), Fault> {
        self.polls.clock_readings = self.polls.clock_readings.saturating_add(1);
        if self.polls.clock_readings > CLOCK_GLANCES && !self.polls.is_in_burst(self.console.kind, self.elapsed()) {
            self.flush()?;
            let wake = Wake::at(self.elapsed().saturating_add(REST));
            self.console.world.sleep(wake, false, Pace::Skippable)?;
            self.polls.burst_began = self.elapsed();
        }
        Ok(())
    }

    /// Whether there is a carrier.
    pub(crate) fn poll_carrier(&mut self) -> Result<bool, Fault> {
        self.poll(false)?;
        let online = self.link.status() == Status::Online;
        if !online {
            self.let_all_arrive(Arrivals::Keep)?;
            self.react_to_carrier(false)?;
            self.give_up_polling(Source::Line, "the carrier to change")?;
        }
        let assumed = self.settings.carrier.assumed;
        Ok(self.link.status() == Status::Online || (assumed && !self.link.has_ended_for_good()))
    }

    /// The number of bytes that are queued.
    pub(crate) fn poll_queue(&mut self) -> Result<usize, Fault> {
        self.poll(false)?;
        self.let_all_arrive(Arrivals::Keep)?;
        Ok(self.link.queue.len())
    }

    pub(crate) fn poll_byte(&mut self) -> Result<Option<u8>, Fault> {
        if self.link.queue.len() == 0 || self.link.outbox.is_swamped() {
            self.rest(false, false)?;
        }
        let byte = self.take_byte()?;
        if byte.is_none() {
            self.react_to_carrier(false)?;
            self.give_up_polling(Source::Line, "a character")?;
        }
        Ok(byte)
    }

    pub(crate) fn poll_key(&mut self) -> Result<Option<u8>, Fault> {
        self.keyboard.held = true;
        self.await_pipe()?;
        let is_pc = self.console.screen.code_page == polyscript_ir::CodePage::Ibm437;
        let next = if is_pc { Terminal::next_pc_key } else { Terminal::next_key };
        let mut key = next(self)?;
        if key.is_none() {
            self.poll(true)?;
            key = next(self)?;
        }
        match key {
            Some(_) => self.polls.note_activity(),
            None => self.give_up_polling(Source::Keys, "a key")?,
        }
        Ok(key)
    }

    /// The zone that was clicked last. The next click waits until the script has cleared that.
    pub(crate) fn poll_hit(&mut self) -> Result<i64, Fault> {
        if self.hitzones.hit == 0 && self.console.screen.layers.is_clickable {
            self.await_pipe()?;
            if !self.take_click()? {
                self.poll(false)?;
                self.give_up_polling(Source::Keys, "a click")?;
            }
        }
        Ok(self.hitzones.hit)
    }

    /// Lets an operation that does its own polling, such as of a socket, share the rule against spinning.
    pub(super) fn rest_if_spinning(&mut self) -> Result<(), Fault> {
        self.polls.futile = 0;
        self.rest(false, false)
    }

    fn poll(&mut self, keys: bool) -> Result<(), Fault> {
        self.polls.since_reading = self.polls.since_reading.saturating_add(1);
        let looping = self.polls.since_reading > GLANCES;
        self.rest(keys, looping)?;
        if looping {
            self.let_all_arrive(Arrivals::Keep)?;
            self.react_to_carrier(false)?;
        }
        Ok(())
    }

    /// Reads and writes what can be, after a sleep if the script has been polling in vain.
    fn rest(&mut self, keys: bool, insist: bool) -> Result<(), Fault> {
        if FUTILE_POLLS.contains(&self.polls.futile) {
            return Ok(());
        }
        let now = self.elapsed();
        self.polls.since_activity = self.polls.since_activity.saturating_add(1);
        let in_vain = self.polls.since_activity > 2 * GLANCES;
        // A script that is taking text a byte at a time need not look at the line for each.
        if (in_vain || self.link.has_text_on_its_way()) && self.polls.is_in_burst(self.console.kind, now) {
            return Ok(());
        }
        let until = if in_vain { now.saturating_add(REST) } else { now };
        let until = self.nudge_idle_line(now).map_or(until, |nudge| nudge.min(until));
        let (status, end) = (self.link.status(), self.link.queue.end());
        self.nap(Nap { keys, insist, ..Nap::until(Some(until)) })?;
        // The end of a connection is a read of its own, behind the last text.
        let mut came = self.link.queue.end() > end;
        while came && !insist && self.link.status() == status && !self.link.queue.is_full() {
            came = self.receive();
        }
        self.polls.burst_began = self.elapsed();
        Ok(())
    }

    fn give_up_polling(&mut self, source: Source, wanted: &str) -> Result<(), Fault> {
        let is_futile =
            self.link.status() == Status::Dead && self.link.outbox.is_empty() && !self.keys_may_change_things();
        self.polls.futile = if is_futile { self.polls.futile + 1 } else { 0 };
        if self.polls.futile < FUTILE_POLLS.end {
            return Ok(());
        }
        self.polls.futile = 0;
        Err(self.endless_wait_error(source, &format!("{wanted} in a loop")))
    }
}
