//! What ends a sleep. Only the lines and the system's own host see what the system waits on.

use super::Interest;
use rustix::event::{PollFd, PollFlags};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::time::Duration;

/// The sources and the time that end a sleep. An empty one never does.
#[derive(Default)]
pub struct Wake<'a> {
    sources: Vec<PollFd<'a>>,
    pub time: Option<Duration>,
}

impl Wake<'_> {
    pub fn at(time: impl Into<Option<Duration>>) -> Self {
        Wake { sources: Vec::new(), time: time.into() }
    }

    /// Wakes no later than this.
    pub fn by(&mut self, time: impl Into<Option<Duration>>) {
        self.time = self.time.into_iter().chain(time.into()).min();
    }

    pub fn at_once(&mut self) {
        self.time = Some(Duration::ZERO);
    }

    pub fn is_empty(&self) -> bool {
        self.sources.is_empty() && self.time.is_none()
    }

    /// Blocks until a source is ready or a signal comes. False if `longest` passed first.
    pub fn wait(&mut self, longest: Option<Duration>) -> bool {
        rustix::event::poll(&mut self.sources, longest.and_then(|time| time.try_into().ok()).as_ref()) != Ok(0)
    }
}

#[cfg(unix)]
impl<'a> Wake<'a> {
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
        self.on(descriptor, Interest { read: true, write: false });
    }

    /// Whether the last [`Wake::wait`] found this descriptor ready.
    pub fn is_ready(&self, descriptor: BorrowedFd) -> bool {
        let is_it = |source: &&PollFd| source.as_fd().as_raw_fd() == descriptor.as_raw_fd();
        self.sources.iter().rfind(is_it).is_some_and(|source| !source.revents().is_empty())
    }
}
