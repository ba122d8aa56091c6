//! A line that speaks Telnet over another.

use super::{Interest, Line, Status, Wake, Window};
use crate::telnet::{BinaryMode, Role, Telnet};
use std::time::{Duration, Instant};

/// How much is encoded at a time.
const CHUNK: usize = 32 * 1024;

/// A host that asks more than this without reading the answers gets no more of them.
const MOST_PENDING: usize = 256 * 1024;

/// How much of our own answers is kept for a trace that may never ask for it.
const MOST_NOTED: usize = 256;

/// Binary mode outlasts a transfer by this much. The host's program puts back its terminal's modes as it ends, which
/// would undo what the Telnet server does to them on leaving binary mode.
const BINARY_LINGERS: Duration = Duration::from_millis(200);

pub struct TelnetLine<L> {
    wire: L,
    telnet: Telnet,
    arrived: Vec<u8>,
    pending: Vec<u8>,
    own_words: Vec<u8>,
    last_used: Duration,
    leaves_binary: Option<Duration>,
}

impl<L: Line> TelnetLine<L> {
    pub fn new(wire: L, role: Role) -> TelnetLine<L> {
        let mut pending = Vec::new();
        let telnet = Telnet::new(role, &mut pending);
        let mut line = TelnetLine {
            wire,
            telnet,
            arrived: Vec::new(),
            pending,
            own_words: Vec::new(),
            last_used: Duration::ZERO,
            leaves_binary: None,
        };
        line.push(Duration::ZERO);
        line
    }

    fn push(&mut self, now: Duration) {
        self.last_used = self.last_used.max(now);
        if self.leaves_binary.take_if(|time| *time <= now).is_some() {
            self.telnet.leave_binary(&mut self.pending);
        }
        if !self.pending.is_empty() {
            let taken = self.wire.send(now, &self.pending);
            self.pending.drain(..taken);
        }
    }
}

impl<L: Line> Line for TelnetLine<L> {
    fn receive(&mut self, now: Duration, into: &mut Vec<u8>) {
        self.arrived.clear();
        self.wire.receive(now, &mut self.arrived);
        let before = self.pending.len();
        let answers = if self.pending.len() < MOST_PENDING { &mut self.pending } else { &mut Vec::new() };
        self.telnet.decode(&self.arrived, into, answers);
        self.own_words.extend(self.pending[before..].iter().take(MOST_NOTED.saturating_sub(self.own_words.len())));
        self.push(now);
    }

    fn send(&mut self, now: Duration, bytes: &[u8]) -> usize {
        self.push(now);
        if !self.pending.is_empty() {
            return 0;
        }
        // A CR that is parted from its LF would be padded.
        let taken = bytes.len().min(CHUNK + usize::from(bytes.get(CHUNK) == Some(&b'\n')));
        self.telnet.encode(&bytes[..taken], &mut self.pending);
        self.push(now);
        taken
    }

    fn status(&self) -> Status {
        self.wire.status()
    }

    fn watch<'a>(&'a self, interest: Interest, wake: &mut Wake<'a>) {
        let write = interest.write || (interest.read && !self.pending.is_empty());
        self.wire.watch(Interest { write, ..interest }, wake);
        wake.by(self.leaves_binary.filter(|_| interest.read && self.status() == Status::Online));
    }

    fn hang_up(&mut self, _: Duration) {
        self.close();
    }

    fn set_break(&mut self, on: bool) {
        if on {
            self.telnet.send_break(&mut self.pending);
            self.push(Duration::ZERO);
        }
    }

    fn set_transferring(&mut self, on: bool) {
        self.leaves_binary = (!on).then(|| self.last_used + BINARY_LINGERS);
        if on {
            self.telnet.request_binary(&mut self.pending)
        } else {
            self.telnet.end_transfer()
        }
        self.push(Duration::ZERO);
    }

    fn binary_mode(&self) -> Option<BinaryMode> {
        Some(self.telnet.binary_mode())
    }

    fn set_terminal_type(&mut self, name: &'static str) {
        self.telnet.terminal_type = name;
    }

    fn set_window(&mut self, window: Window) {
        self.telnet.set_window(window, &mut self.pending);
    }

    fn take_own_words(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.own_words)
    }

    fn unsent(&self) -> usize {
        self.pending.len()
    }

    fn close(&mut self) {
        let start = Instant::now();
        while !self.pending.is_empty() && start.elapsed() < Duration::from_secs(2) {
            let mut wake = Wake::default();
            self.wire.watch(Interest { read: true, write: true }, &mut wake);
            wake.wait(Some(Duration::from_millis(200)));
            self.receive(Duration::ZERO, &mut Vec::new());
        }
        self.wire.close();
    }
}
