//! `poll` by way of `select`, for macOS, whose own `poll` does not work on terminals and serial ports.

use nix::sys::select::{FD_SETSIZE, FdSet, select};
use nix::sys::time::TimeVal;
use rustix::event::{PollFlags, Timespec};
use rustix::io::{Errno, Result};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};

pub struct PollFd<'a> {
    descriptor: BorrowedFd<'a>,
    wanted: PollFlags,
    found: PollFlags,
}

impl<'a> PollFd<'a> {
    pub fn from_borrowed_fd(descriptor: BorrowedFd<'a>, wanted: PollFlags) -> PollFd<'a> {
        PollFd { descriptor, wanted, found: PollFlags::empty() }
    }

    pub fn revents(&self) -> PollFlags {
        self.found
    }
}

impl AsFd for PollFd<'_> {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.descriptor
    }
}

/// Yields how many are ready.
pub fn poll(sources: &mut [PollFd], limit: Option<&Timespec>) -> Result<usize> {
    if sources.iter().any(|source| source.descriptor.as_raw_fd() as usize >= FD_SETSIZE) {
        return poll_beyond_select(sources, limit);
    }
    let set_of = |flag| {
        let mut set = FdSet::new();
        sources.iter().filter(|it| it.wanted.contains(flag)).for_each(|it| set.insert(it.descriptor.as_raw_fd()));
        set
    };
    let (mut readable, mut writable) = (set_of(PollFlags::IN), set_of(PollFlags::OUT));
    // Rounded up, or a sleep would end just before its time and be followed by a spin.
    let mut limit = limit.map(|limit| {
        let micros = (limit.tv_nsec + 999) / 1000;
        TimeVal::new((limit.tv_sec + micros / 1_000_000) as _, (micros % 1_000_000) as _)
    });
    select(None, &mut readable, &mut writable, None, &mut limit)
        .map_err(|error| Errno::from_raw_os_error(error as i32))?;
    for source in &mut *sources {
        source.found.set(PollFlags::IN, readable.contains(source.descriptor.as_raw_fd()));
        source.found.set(PollFlags::OUT, writable.contains(source.descriptor.as_raw_fd()));
        source.found &= source.wanted;
    }
    Ok(sources.iter().filter(|source| !source.found.is_empty()).count())
}

/// Only a program that embeds polyscript has so many files open, and the system's `poll` serves for its sockets.
fn poll_beyond_select(sources: &mut [PollFd], limit: Option<&Timespec>) -> Result<usize> {
    let mut native: Vec<_> =
        sources.iter().map(|it| rustix::event::PollFd::from_borrowed_fd(it.descriptor, it.wanted)).collect();
    let count = rustix::event::poll(&mut native, limit)?;
    sources.iter_mut().zip(native).for_each(|(source, native)| source.found = native.revents());
    Ok(count)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Write;
    use std::os::unix::net::UnixStream;

    fn ready(socket: &UnixStream) -> [bool; 2] {
        let mut sources = [PollFlags::IN, PollFlags::OUT].map(|flag| PollFd::from_borrowed_fd(socket.as_fd(), flag));
        let count = poll(&mut sources, Some(&Timespec { tv_sec: 0, tv_nsec: 999_999_999 })).unwrap();
        let found = sources.map(|source| !source.revents().is_empty());
        assert_eq!(count, found.iter().filter(|it| **it).count());
        found
    }

    #[test]
    fn each_source_is_ready_only_for_what_it_asked() {
        let (ours, mut theirs) = UnixStream::pair().unwrap();
        assert_eq!(ready(&ours), [false, true]);
        theirs.write_all(b"x").unwrap();
        assert_eq!(ready(&ours), [true, true]);
    }

    #[test]
    fn silence_runs_out_the_time_and_a_hang_up_does_not() {
        let (ours, theirs) = UnixStream::pair().unwrap();
        let mut sources = [PollFd::from_borrowed_fd(ours.as_fd(), PollFlags::IN)];
        assert_eq!(poll(&mut sources, Some(&Timespec { tv_sec: 0, tv_nsec: 1 })), Ok(0));
        drop(theirs);
        assert_eq!(poll(&mut sources, None), Ok(1));
    }
}
