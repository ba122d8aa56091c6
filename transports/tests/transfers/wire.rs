//! One direction of a simulated line: a buffer that drains at a speed, a delay, and noise.

use crate::bench::Dice;
use std::collections::VecDeque;
use std::time::Duration;

#[derive(Clone, Copy, Debug)]
pub struct Medium {
    pub baud: u32,
    /// The sender is asked for more while fewer bytes than this are waiting.
    pub buffer: usize,
    pub delay: Duration,
}

impl Medium {
    pub fn port(baud: u32) -> Medium {
        Medium { baud, buffer: 4096, delay: Duration::ZERO }
    }

    /// A serial server's port, reached through a socket that takes a whole file at once.
    pub fn behind_socket(baud: u32) -> Medium {
        Medium { baud, buffer: 4 << 20, delay: Duration::from_millis(80) }
    }
}

impl Default for Medium {
    fn default() -> Medium {
        Medium::port(10_000_000)
    }
}

pub struct Wire {
    medium: Medium,
    /// Each byte, and when it arrives.
    bytes: VecDeque<(Duration, u8)>,
    idle_at: Duration,
}

impl Wire {
    pub fn new(medium: Medium) -> Wire {
        Wire { medium, bytes: VecDeque::new(), idle_at: Duration::ZERO }
    }

    pub fn has_room(&self) -> bool {
        self.bytes.len() < self.medium.buffer
    }

    pub fn send(&mut self, now: Duration, bytes: &[u8]) {
        let byte_time = Duration::from_secs(10) / self.medium.baud;
        for byte in bytes {
            self.idle_at = self.idle_at.max(now) + byte_time;
            self.bytes.push_back((self.idle_at + self.medium.delay, *byte));
        }
    }

    pub fn next_arrival(&self) -> Option<Duration> {
        self.bytes.front().map(|(time, _)| *time)
    }

    /// What has arrived, in a piece of any size.
    pub fn receive(&mut self, now: Duration, dice: &mut Dice) -> Vec<u8> {
        let count = self.bytes.partition_point(|(time, _)| *time <= now).min(1 + dice.below(2000));
        self.bytes.drain(..count).map(|(_, byte)| byte).collect()
    }
}
