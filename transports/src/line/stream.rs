//! Reading and writing a non-blocking descriptor, which a socket is, and on Unix a port or a terminal too.

use super::system::{PollFd, poll};
use super::{Interest, Status, Wake};
use rustix::buffer::spare_capacity;
use rustix::event::{PollFlags, Timespec};
use rustix::fd::{AsFd, BorrowedFd};
use rustix::io::Errno;
use std::time::{Duration, Instant};

const READ_SIZE: usize = 128 * 1024;

pub struct Stream<T> {
    inner: Option<T>,
    /// A write failed. What the other end sent before it went is still there to be read.
    deaf: bool,
    /// A read straight into the caller's buffer would be as large as that has ever grown, and make it grow again.
    buffer: Vec<u8>,
}

impl<T: AsFd> Stream<T> {
    pub fn new(inner: T) -> std::io::Result<Stream<T>> {
        rustix::io::ioctl_fionbio(inner.as_fd(), true)?;
        Ok(Stream { inner: Some(inner), deaf: false, buffer: Vec::with_capacity(READ_SIZE) })
    }

    pub fn get(&mut self) -> Option<&mut T> {
        self.inner.as_mut()
    }

    pub fn take(&mut self) -> Option<T> {
        self.inner.take()
    }

    pub fn receive(&mut self, into: &mut Vec<u8>) {
        let Some(inner) = &self.inner else { return };
        match rustix::io::read(inner.as_fd(), spare_capacity(&mut self.buffer)) {
            Ok(1..) => into.append(&mut self.buffer),
            Err(Errno::AGAIN | Errno::INTR) => {}
            Ok(0) | Err(_) => self.inner = None,
        }
    }

    pub fn send(&mut self, bytes: &[u8]) -> usize {
        let Some(inner) = self.inner.as_ref().filter(|_| !self.deaf) else { return bytes.len() };
        match rustix::io::write(inner.as_fd(), bytes) {
            Ok(count) => count,
            Err(Errno::AGAIN | Errno::INTR) => 0,
            Err(_) => {
                self.deaf = true;
                bytes.len()
            }
        }
    }

    pub fn status(&self) -> Status {
        match self.inner {
            None => Status::Dead,
            Some(_) => Status::Online,
        }
    }

    pub fn watch<'a>(&'a self, interest: Interest, wake: &mut Wake<'a>) {
        if let Some(inner) = &self.inner {
            wake.on(inner.as_fd(), interest);
        }
    }

    /// Throws input away until it ends, pauses for `quiet`, or has gone on for `limit`.
    pub fn drain(&mut self, quiet: Duration, limit: Duration) {
        let (start, mut unwanted) = (Instant::now(), Vec::new());
        while let Some(inner) = &self.inner
            && start.elapsed() < limit
            && is_ready(inner.as_fd(), PollFlags::IN, quiet)
        {
            unwanted.clear();
            self.receive(&mut unwanted);
        }
    }
}

pub fn is_ready(descriptor: BorrowedFd, flags: PollFlags, limit: Duration) -> bool {
    let limit = Timespec::try_from(limit).ok();
    poll(&mut [PollFd::from_borrowed_fd(descriptor, flags)], limit.as_ref()) == Ok(1)
}
