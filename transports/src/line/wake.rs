//! What ends a sleep. Only the lines and the system's own host see what the system waits on.

use super::Interest;
use super::system::{PollFd, poll};
use rustix::event::PollFlags;
use rustix::fd::{AsFd, AsRawFd, BorrowedFd};
use std::time::Duration;

/// The sources and the time that end a sleep. An empty one never does.
#[derive(Default)]
pub struct Wake<'a> {
    sources: Vec<PollFd<'a>>,
    #[cfg(windows)]
    probes: Vec<(&'a dyn Probe, Interest)>,
    pub time: Option<Duration>,
}

impl<'a> Wake<'a> {
    pub fn at(time: impl Into<Option<Duration>>) -> Self {
        Wake { time: time.into(), ..Wake::default() }
    }

    /// Wakes no later than this.
    pub fn by(&mut self, time: impl Into<Option<Duration>>) {
        self.time = self.time.into_iter().chain(time.into()).min();
    }

    pub fn at_once(&mut self) {
        self.time = Some(Duration::ZERO);
    }

    pub fn is_empty(&self) -> bool {
        #[cfg(windows)]
        if !self.probes.is_empty() {
            return false;
        }
        self.sources.is_empty() && self.time.is_none()
    }

    pub fn on(&mut self, descriptor: BorrowedFd<'a>, interest: Interest) {
        let mut flags = PollFlags::empty();
        flags.set(PollFlags::IN, interest.read);
        flags.set(PollFlags::OUT, interest.write);
        // A closed descriptor is always ready, so one that nobody will touch must stay out.
        if !flags.is_empty() {
            self.sources.push(PollFd::from_borrowed_fd(descriptor, flags));
        }
    }

    pub fn on_input(&mut self, descriptor: BorrowedFd<'a>) {
        self.on(descriptor, Interest::READ);
    }

    /// Whether the last [`Wake::wait`] found this descriptor ready.
    pub fn is_ready(&self, descriptor: BorrowedFd) -> bool {
        let is_it = |source: &&PollFd| source.as_fd().as_raw_fd() == descriptor.as_raw_fd();
        self.sources.iter().rfind(is_it).is_some_and(|source| !source.revents().is_empty())
    }
}

#[cfg(unix)]
impl Wake<'_> {
    /// Blocks until a source is ready or a signal comes. False if `longest` passed first.
    pub fn wait(&mut self, longest: Option<Duration>) -> bool {
        // macOS refuses a time that it thinks too long. A sleep may always end early, and the caller looks again.
        const DAY: Duration = Duration::from_secs(24 * 60 * 60);
        let limit = longest.and_then(|time| time.min(DAY).try_into().ok());
        poll(&mut self.sources, limit.as_ref()) != Ok(0) || longest > Some(DAY)
    }
}

/// Windows cannot wait on sockets and on anything else in one call, so every other source is asked in turn.
#[cfg(windows)]
pub trait Probe {
    fn is_ready(&self, interest: Interest) -> bool;
}

#[cfg(windows)]
impl Probe for std::thread::JoinHandle<()> {
    fn is_ready(&self, _: Interest) -> bool {
        self.is_finished()
    }
}

#[cfg(windows)]
impl<'a> Wake<'a> {
    pub fn on_probe(&mut self, probe: &'a dyn Probe, interest: Interest) {
        if interest.read || interest.write {
            self.probes.push((probe, interest));
        }
    }

    /// Blocks until a source is ready. False if `longest` passed first.
    ///
    /// A socket ends the sleep at once. The probes are asked often at first, when an answer is most likely.
    pub fn wait(&mut self, longest: Option<Duration>) -> bool {
        let start = std::time::Instant::now();
        loop {
            let is_ready = self.probes.iter().any(|(probe, interest)| probe.is_ready(*interest));
            let left = if is_ready {
                Duration::ZERO
            } else {
                longest.unwrap_or(Duration::MAX).saturating_sub(start.elapsed())
            };
            let pause = (start.elapsed() / 4).clamp(Duration::from_millis(1), Duration::from_millis(10)).min(left);
            if self.sources.is_empty() {
                std::thread::sleep(pause);
            } else if poll(&mut self.sources, pause.try_into().ok().as_ref()) != Ok(0) {
                return true;
            }
            if left.is_zero() {
                return is_ready;
            }
        }
    }
}
