//! A real run's time: what `--clock` sets, and what `--timeout` limits.

use super::Pace;
use crate::Fault;
use jiff::ZonedDateTime;
use polyscript_transports::line::Wake;
use std::time::{Duration, Instant};

pub struct Clock {
    start: Instant,
    /// What a clock that was set showed at the start, and how far it has jumped since.
    set_to: Option<ZonedDateTime>,
    skipped: Duration,
    /// Since when the clock has stood still, and for how long it did before.
    held_since: Option<Instant>,
    held: Duration,
    limit: Option<Duration>,
}

impl Clock {
    pub fn start(set_to: Option<ZonedDateTime>, limit: Option<Duration>) -> Clock {
        Clock { start: Instant::now(), set_to, skipped: Duration::ZERO, held_since: None, held: Duration::ZERO, limit }
    }

    pub fn elapsed(&self) -> Duration {
        let now = self.held_since.unwrap_or_else(Instant::now);
        now.duration_since(self.start).saturating_sub(self.held).saturating_add(self.skipped)
    }

    pub fn hold(&mut self, is_held: bool) {
        self.held += self.held_since.map_or(Duration::ZERO, |since| since.elapsed());
        self.held_since = is_held.then(Instant::now);
    }

    pub fn local_time(&self) -> ZonedDateTime {
        self.set_to.as_ref().map_or_else(ZonedDateTime::now, |start| start.saturating_add(self.elapsed()))
    }

    /// The real time that the run may still take.
    pub fn left(&self) -> Option<Duration> {
        self.limit.map(|limit| limit.saturating_sub(self.start.elapsed()))
    }

    /// Sleeps until `wake` says or the run's time is up. A clock that was set jumps there, if `pace` lets it.
    pub fn sleep(&mut self, wake: &mut Wake, pace: Pace) {
        let time = wake.time.map(|time| time.saturating_sub(self.elapsed()));
        match time.filter(|_| pace == Pace::Skippable && self.set_to.is_some()) {
            Some(_) if wake.wait(Some(Duration::ZERO)) => {}
            Some(skip) => self.skipped = self.skipped.saturating_add(skip),
            None => _ = wake.wait(time.into_iter().chain(self.left()).min()),
        }
    }

    pub fn check(&self) -> Result<(), Fault> {
        match self.limit {
            Some(limit) if self.start.elapsed() >= limit => Err(Fault::fatal(Clock::overrun(limit))),
            _ => Ok(()),
        }
    }

    pub fn overrun(limit: Duration) -> String {
        format!("the run passed its --timeout of {} s", limit.as_secs_f64())
    }
}
