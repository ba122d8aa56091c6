//! Estimates when the bytes that the line has taken will have reached the other end.
//!
//! The line cannot say. A socket takes megabytes at once for a serial server to pass on at 300 baud, and a port may be
//! much faster than its modem's carrier. So the line counts as slow until the other end's answers show its speed.

use super::Options;
use std::time::Duration;

/// The speed that is assumed at first, unless the port is slower still.
const SLOW_BAUD: u32 = 300;

/// With a start bit, parity and a stop bit.
const BITS_A_BYTE: u64 = 11;

/// The time that fewer bytes than this take says more about the line's delay than about its speed.
const SMALLEST_SAMPLE: usize = 24;

/// More than the buffers on the way can hold.
const MOST_BUFFERED: usize = 16 << 20;

pub struct Backlog {
    slowest: Duration,
    /// The time that a byte is allowed, once it has been measured.
    measured: Option<Duration>,
    clear_at: Duration,
    /// When the oldest output without an answer was taken, and its length.
    oldest: Option<(Duration, usize)>,
}

impl Backlog {
    pub fn new(options: &Options) -> Backlog {
        let baud = options.baud.unwrap_or(SLOW_BAUD).min(SLOW_BAUD);
        let slowest = if options.legacy { Duration::ZERO } else { byte_time(baud) };
        Backlog { slowest, measured: None, clear_at: Duration::ZERO, oldest: None }
    }

    /// The longest that this many bytes should take.
    pub fn time_for(&self, bytes: usize) -> Duration {
        self.measured.unwrap_or(self.slowest) * bytes.min(MOST_BUFFERED) as u32
    }

    pub fn clear_at(&self) -> Duration {
        self.clear_at
    }

    pub fn add(&mut self, now: Duration, bytes: usize) {
        if bytes > 0 {
            let queued = self.clear_at.saturating_sub(now) + self.time_for(bytes);
            self.clear_at = now.saturating_add(queued.min(self.time_for(MOST_BUFFERED)));
            self.oldest.get_or_insert((now, bytes));
        }
    }

    /// The oldest output has been answered, which shows how long it took at most.
    pub fn time_answer(&mut self, now: Duration) {
        if let Some((sent_at, bytes)) = self.oldest.take() {
            self.measure(bytes, now.saturating_sub(sent_at));
        }
    }

    /// Twice the time is allowed, and the allowance falls gradually, since a modem's speed varies with the data.
    pub fn measure(&mut self, bytes: usize, time: Duration) {
        if bytes >= SMALLEST_SAMPLE {
            let allowed = time.saturating_mul(2) / bytes.min(MOST_BUFFERED) as u32;
            self.measured = Some(allowed.max(self.measured.unwrap_or_default() / 2).min(self.slowest));
        }
    }

    /// Everything has arrived.
    pub fn clear(&mut self) {
        (self.clear_at, self.oldest) = (Duration::ZERO, None);
    }
}

pub fn byte_time(baud: u32) -> Duration {
    Duration::from_secs(BITS_A_BYTE) / baud.max(1)
}
