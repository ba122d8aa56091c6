//! A line made of two pipes. Those can only block, so each has a thread, which shares a queue with the line.

use crate::line::{Interest, Line, Probe, Status, Wake};
use std::io::{self, Read, Write};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// A queue takes no more once it holds this much.
const FULL: usize = 64 * 1024;

pub fn adopt_pipes(from: impl Read + Send + 'static, to: impl Write + Send + 'static) -> io::Result<Box<dyn Line>> {
    Ok(Box::new(Pipes::new(from, to)?))
}

pub struct Pipes {
    incoming: Arc<Queue>,
    outgoing: Arc<Queue>,
    /// The line dies only in `receive`, so that no caller goes to sleep without having seen it.
    status: Status,
}

impl Pipes {
    pub fn new(from: impl Read + Send + 'static, to: impl Write + Send + 'static) -> io::Result<Pipes> {
        let pipes = Pipes { incoming: Arc::default(), outgoing: Arc::default(), status: Status::Online };
        let (incoming, outgoing) = (Arc::clone(&pipes.incoming), Arc::clone(&pipes.outgoing));
        std::thread::Builder::new().spawn(move || incoming.fill_from(from))?;
        std::thread::Builder::new().spawn(move || outgoing.empty_into(to))?;
        Ok(pipes)
    }

    /// Throws input away until it ends, pauses for `quiet`, or has gone on for `limit`.
    pub fn drain(&mut self, quiet: Duration, limit: Duration) {
        let start = Instant::now();
        while self.status() != Status::Dead && start.elapsed() < limit {
            let mut wake = Wake::default();
            wake.on_probe(self, Interest::READ);
            if !wake.wait(Some(quiet)) {
                break;
            }
            self.receive(Duration::ZERO, &mut Vec::new());
        }
    }

    /// What has been sent is still delivered.
    pub fn shut(&mut self) {
        self.status = Status::Dead;
        self.outgoing.close();
        self.incoming.close();
    }
}

impl Line for Pipes {
    fn receive(&mut self, _: Duration, into: &mut Vec<u8>) {
        let mut queue = self.incoming.lock();
        if queue.is_closed && queue.bytes.is_empty() {
            self.status = Status::Dead;
        }
        into.append(&mut queue.bytes);
        self.incoming.changed.notify_all();
    }

    fn send(&mut self, _: Duration, bytes: &[u8]) -> usize {
        let mut queue = self.outgoing.lock();
        if queue.is_closed {
            return bytes.len();
        }
        let count = bytes.len().min(FULL.saturating_sub(queue.bytes.len()));
        queue.bytes.extend(&bytes[..count]);
        self.outgoing.changed.notify_all();
        count
    }

    fn status(&self) -> Status {
        self.status
    }

    fn watch<'a>(&'a self, interest: Interest, wake: &mut Wake<'a>) {
        if self.status() != Status::Dead {
            wake.on_probe(self, interest);
        }
    }

    fn hang_up(&mut self, _: Duration) {
        self.close();
    }

    fn close(&mut self) {
        self.outgoing.close();
        self.drain(Duration::from_millis(200), Duration::from_secs(1));
        self.shut();
    }
}

impl Probe for Pipes {
    fn is_ready(&self, interest: Interest) -> bool {
        let (incoming, outgoing) = (self.incoming.lock(), self.outgoing.lock());
        (interest.read && (incoming.is_closed || !incoming.bytes.is_empty()))
            || (interest.write && (outgoing.is_closed || outgoing.bytes.len() < FULL))
    }
}

impl Drop for Pipes {
    fn drop(&mut self) {
        self.shut();
    }
}

#[derive(Default)]
struct Queue {
    contents: Mutex<Contents>,
    changed: Condvar,
}

#[derive(Default)]
struct Contents {
    bytes: Vec<u8>,
    is_closed: bool,
}

impl Queue {
    fn lock(&self) -> MutexGuard<'_, Contents> {
        self.contents.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Blocks until the queue is closed, or its length is wanted.
    fn lock_when(&self, is_wanted: impl Fn(usize) -> bool) -> MutexGuard<'_, Contents> {
        let is_early = |queue: &mut Contents| !queue.is_closed && !is_wanted(queue.bytes.len());
        self.changed.wait_while(self.lock(), is_early).unwrap_or_else(PoisonError::into_inner)
    }

    fn close(&self) {
        self.lock().is_closed = true;
        self.changed.notify_all();
    }

    /// Reads to the end even if nobody listens, since a pseudo-console cannot close while its pipe is full.
    fn fill_from(&self, mut pipe: impl Read) {
        let mut buffer = vec![0; FULL];
        while let Ok(count @ 1..) = pipe.read(&mut buffer) {
            let mut queue = self.lock_when(|length| length < FULL);
            if !queue.is_closed {
                queue.bytes.extend(&buffer[..count]);
            }
        }
        self.close();
    }

    fn empty_into(&self, mut pipe: impl Write) {
        loop {
            let bytes = std::mem::take(&mut self.lock_when(|length| length > 0).bytes);
            if bytes.is_empty() || pipe.write_all(&bytes).is_err() {
                return self.close();
            }
        }
    }
}
