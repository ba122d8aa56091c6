//! Bytes, pauses and signals wait their turn in one queue, so an automatic reply never blocks a wait.

use std::collections::VecDeque;
use std::time::Duration;

/// With this much waiting, no more text arrives: each match or query in it could add more.
const MOST_ITEMS: usize = 256;
const MOST_BYTES: usize = 256 * 1024;

#[derive(Default)]
pub struct Outbox {
    pub items: VecDeque<Item>,
    /// How many bytes the items hold that are still to be sent.
    bytes: usize,
    paused_until: Option<Duration>,
    /// A pause that counts only if there is something more to send.
    held_until: Option<Duration>,
}

pub enum Item {
    Bytes {
        bytes: Vec<u8>,
        sent: usize,
        manner: Manner,
    },
    Pause(Duration),
    ModemCommand(Vec<u8>),
    DropDtr,
    RaiseDtr,
    /// Sends the hang-up string, if a modem has ignored DTR.
    InsistOnHangUp,
    /// The carrier has gone at the script's own wish.
    HungUp,
    Break(bool),
}

#[derive(Clone, Copy)]
pub struct Manner {
    pub echo: bool,
    /// Traced and recorded, as what a person types is not.
    pub scripted: bool,
    pub after_byte: Option<Duration>,
    pub after_line: Option<Duration>,
}

impl Manner {
    pub const DIRECT: Manner = Manner { echo: false, scripted: true, after_byte: None, after_line: None };

    /// The part to send in one go. Telnet would put a NUL between a CR and an LF that came apart.
    pub fn portion(self, bytes: &[u8], is_telnet: bool) -> &[u8] {
        let portion = match self {
            Manner { after_byte: Some(_), .. } => &bytes[..1],
            Manner { after_line: Some(_), .. } => memchr::memchr(b'\r', bytes).map_or(bytes, |at| &bytes[..=at]),
            _ => bytes,
        };
        let joins = is_telnet && bytes[portion.len() - 1..].starts_with(b"\r\n");
        &bytes[..portion.len() + usize::from(joins)]
    }

    pub fn pause_after(self, sent: &[u8]) -> Option<Duration> {
        let after_line = self.after_line.filter(|_| sent.ends_with(b"\r") || sent.ends_with(b"\r\n"));
        self.after_byte.into_iter().chain(after_line).reduce(Duration::saturating_add)
    }
}

impl Outbox {
    pub fn push_bytes(&mut self, bytes: Vec<u8>, manner: Manner) {
        if !bytes.is_empty() {
            self.bytes += bytes.len();
            self.items.push_back(Item::Bytes { bytes, sent: 0, manner });
        }
    }

    /// The next item, unless a pause holds it back.
    pub fn next_due(&mut self, now: Duration) -> Option<Item> {
        self.paused_until = self.paused_until.max(self.held_until.take()).filter(|time| *time > now);
        let item = if self.paused_until.is_none() { self.items.pop_front()? } else { return None };
        if let Item::Bytes { bytes, sent, .. } = &item {
            self.bytes -= bytes.len() - sent;
        }
        Some(item)
    }

    /// Whatever follows the first `sent` bytes goes next.
    pub fn put_back(&mut self, bytes: Vec<u8>, sent: usize, manner: Manner) {
        if sent < bytes.len() {
            self.bytes += bytes.len() - sent;
            self.items.push_front(Item::Bytes { bytes, sent, manner });
        }
    }

    pub fn pause(&mut self, now: Duration, time: Option<Duration>) {
        self.paused_until = time.map(|time| now.saturating_add(time));
    }

    pub fn unsent(&self) -> usize {
        self.bytes
    }

    pub fn is_empty(&self) -> bool {
        self.items.is_empty() && self.paused_until.is_none()
    }

    pub fn is_swamped(&self) -> bool {
        self.items.len() >= MOST_ITEMS || self.bytes >= MOST_BYTES
    }

    /// Whether it is the line that holds things up.
    pub fn is_blocked(&self) -> bool {
        !self.items.is_empty() && self.paused_until.is_none()
    }

    pub fn resumes(&self) -> Option<Duration> {
        self.paused_until
    }

    /// Nothing more is sent before this time.
    pub fn hold(&mut self, until: Duration) {
        self.held_until = Some(until);
    }

    pub fn clear(&mut self) {
        *self = Outbox::default();
    }
}
