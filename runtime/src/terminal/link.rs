//! A line, with what has been read from it and what waits to be sent.

use super::journal::Journal;
use super::outbox::Outbox;
use super::queue::{Queue, Tail};
use polyscript_transports::line::{Line, Status};
use polyscript_transports::telnet::BinaryMode;
use std::time::Duration;

#[derive(Default)]
pub struct Link {
    pub line: Option<Box<dyn Line>>,
    pub queue: Queue,
    pub outbox: Outbox,
    /// The text that arrived last.
    pub recent: Tail<2048>,
    /// There was a carrier when the line was last looked at.
    pub online: bool,
    /// The carrier has dropped, and the script has not heard of it.
    pub lost_carrier: bool,
    /// The latest call came in.
    pub had_caller: bool,
    /// The host has sent XOFF, and no XON since.
    pub stopped: bool,
    pub last_received: Duration,
    pub last_sent: Duration,
    /// Text that is queued after the last that the line had to give.
    pub farewell: Vec<u8>,
    /// It is a script's own socket, on which Telnet settles who echoes.
    pub is_telnet_socket: bool,
}

impl Link {
    pub fn new(line: Option<Box<dyn Line>>) -> Link {
        let online = line.as_ref().is_some_and(|line| line.status() == Status::Online);
        Link { online, line, ..Link::default() }
    }

    pub fn status(&self) -> Status {
        self.line.as_ref().map_or(Status::Dead, |line| line.status())
    }

    pub fn has_modem(&self) -> bool {
        self.line.as_ref().is_some_and(|line| line.has_modem())
    }

    /// `None` unless the line speaks Telnet.
    pub fn binary_mode(&self) -> Option<BinaryMode> {
        self.line.as_ref()?.binary_mode()
    }

    pub fn is_away(&self) -> bool {
        self.line.as_ref().is_some_and(|line| line.is_away())
    }

    pub fn may_be_local(&self) -> bool {
        self.line.as_ref().is_some_and(|line| line.may_be_local())
    }

    /// Drops what has arrived. What is still on its way is not touched.
    pub fn discard(&mut self) {
        self.queue.take_to(self.queue.arrived());
    }

    pub fn has_text_on_its_way(&self) -> bool {
        self.queue.arrived() < self.queue.end()
    }

    pub fn is_drained(&self) -> bool {
        self.status() == Status::Dead && self.queue.len() == 0 && self.outbox.is_empty()
    }

    /// A line that has closed is not connected, whatever the script assumes. With no line at all, it may assume.
    pub fn has_ended_for_good(&self) -> bool {
        self.line.as_ref().is_some_and(|line| line.status() == Status::Dead && !line.has_modem())
    }

    pub fn set_rts(&mut self, high: bool) {
        self.line.iter_mut().for_each(|line| line.set_rts(high));
    }

    /// The number of bytes that are still to be sent.
    pub fn unsent(&self) -> usize {
        self.outbox.unsent() + self.line.as_ref().map_or(0, |line| line.unsent())
    }

    pub fn signal_time(&self) -> Duration {
        self.line.as_ref().map_or(Duration::ZERO, |line| line.signal_time())
    }

    pub fn pass_on_notice(&mut self, journal: &mut Journal) {
        if let Some(notice) = self.line.as_mut().and_then(|line| line.take_notice()) {
            journal.warn(notice);
        }
    }

    pub fn check_line(&self) -> Result<(), String> {
        if self.line.is_some() { Ok(()) } else { Err("there is no line; name one with --line".into()) }
    }
}
