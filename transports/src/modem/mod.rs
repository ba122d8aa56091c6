//! A Hayes modem in software.
//!
//! [`Hayes`] is the modem's mind, and does no I/O. [`Modem`] is the line that joins it to real calls.

pub(crate) mod command;
mod hayes;

pub use hayes::{Hayes, Request};

use crate::line::{Address, Interest, Line, PortSettings, Profile, Status, Wake, Window, connect_in_background};
use crate::phone_book::PhoneBook;
use crate::telnet::BinaryMode;
use std::time::Duration;

/// The most that is kept of what a host says while the modem takes commands.
const MOST_HELD: usize = 64 * 1024;

/// Turns a dialled number into a call, or says why there is none.
pub type Exchange = Box<dyn FnMut(&str) -> Result<Box<dyn Line>, String>>;

/// An exchange that reaches the lines in a phone book, and nothing else.
pub fn exchange(book: PhoneBook, profile: Profile) -> Exchange {
    Box::new(move |number| match &book.listed(number)?.line {
        Some(Address::Connect(endpoint)) => Ok(connect_in_background(endpoint)),
        Some(other) => other.open_as(profile, None).map_err(|error| error.message),
        None => Err("the phone book gives no `line` for the number that was dialled".into()),
    })
}

pub struct Modem {
    hayes: Hayes,
    exchange: Exchange,
    outgoing: Option<Box<dyn Line>>,
    /// The line whose callers make the modem ring.
    incoming: Option<Box<dyn Line>>,
    held: Vec<u8>,
    port: PortSettings,
    notice: Option<String>,
}

impl Modem {
    pub fn new(exchange: Exchange, incoming: Option<Box<dyn Line>>) -> Modem {
        let port = PortSettings::default();
        Modem { hayes: Hayes::new(port.baud), exchange, outgoing: None, incoming, held: Vec::new(), port, notice: None }
    }

    /// While a call is going out, callers wait their turn.
    fn far_end(&self) -> Option<&dyn Line> {
        self.outgoing.as_deref().or(self.incoming.as_deref())
    }

    fn far_end_mut(&mut self) -> Option<&mut Box<dyn Line>> {
        self.outgoing.as_mut().or(self.incoming.as_mut())
    }

    fn serve_requests(&mut self, now: Duration) {
        while let Some(request) = self.hayes.take_request() {
            self.held.clear();
            match request {
                Request::Dial(number) => match (self.exchange)(&number) {
                    Ok(call) => {
                        self.incoming.iter_mut().for_each(|caller| caller.hang_up(now));
                        self.outgoing = Some(call);
                        self.follow_call(now);
                    }
                    Err(reason) => {
                        self.notice = Some(reason);
                        self.hayes.far_end_left();
                    }
                },
                Request::HangUp => {
                    self.far_end_mut().into_iter().for_each(|line| line.hang_up(now));
                    self.outgoing = None;
                }
            }
        }
    }

    /// Tells the modem's mind what has become of the far end.
    fn follow_call(&mut self, now: Duration) {
        match (self.far_end().map(Line::status), &mut self.outgoing) {
            (Some(Status::Online), Some(_)) => self.hayes.far_end_answered(now),
            (Some(Status::Online), None) => self.hayes.far_end_calls(now),
            (Some(Status::Offline), Some(_)) if !self.hayes.has_carrier() => {}
            (_, call) => {
                self.notice = call.take().and_then(|mut call| call.take_notice()).or(self.notice.take());
                self.held.clear();
                self.hayes.far_end_left();
            }
        }
    }

    fn deliver(&mut self, into: &mut Vec<u8>) {
        self.hayes.take_output(into);
        if self.hayes.is_online() {
            into.append(&mut self.held);
        }
    }
}

impl Line for Modem {
    fn receive(&mut self, now: Duration, into: &mut Vec<u8>) {
        self.hayes.advance(now);
        self.serve_requests(now);
        self.deliver(into);
        let sink = if self.hayes.is_online() { &mut *into } else { &mut self.held };
        if let Some(line) = self.outgoing.as_mut().or(self.incoming.as_mut()) {
            line.receive(now, sink);
        }
        self.held.truncate(MOST_HELD);
        self.follow_call(now);
        self.deliver(into);
    }

    fn send(&mut self, now: Duration, bytes: &[u8]) -> usize {
        self.hayes.advance(now);
        let taken = if self.hayes.is_online() {
            let taken = self.far_end_mut().map_or(bytes.len(), |line| line.send(now, bytes));
            self.hayes.observe(now, &bytes[..taken]);
            taken
        } else {
            self.hayes.type_in(now, bytes)
        };
        self.serve_requests(now);
        taken
    }

    fn status(&self) -> Status {
        if self.hayes.has_carrier() {
            Status::Online
        } else if self.hayes.has_output() || self.far_end().is_some_and(|line| line.status() != Status::Dead) {
            Status::Offline
        } else {
            Status::Dead
        }
    }

    fn watch<'a>(&'a self, interest: Interest, wake: &mut Wake<'a>) {
        let online = self.hayes.is_online();
        if (interest.write && !online)
            || (interest.read && (self.hayes.has_output() || online && !self.held.is_empty()))
        {
            wake.at_once();
        }
        if interest.read {
            wake.by(self.hayes.next_time());
        }
        if let Some(line) = self.far_end() {
            line.watch(Interest { write: interest.write && online, ..interest }, wake);
        }
    }

    fn hang_up(&mut self, now: Duration) {
        self.hayes.advance(now);
        self.hayes.drop_dtr();
        self.serve_requests(now);
    }

    fn set_break(&mut self, on: bool) {
        self.far_end_mut().into_iter().for_each(|line| line.set_break(on));
    }

    fn port(&self) -> Option<PortSettings> {
        Some(self.port)
    }

    fn configure(&mut self, port: PortSettings) {
        self.port = port;
        self.hayes.set_speed(port.baud);
    }

    fn has_modem(&self) -> bool {
        true
    }

    fn has_caller(&self) -> bool {
        self.hayes.has_carrier() && self.far_end().is_some_and(Line::has_caller)
    }

    fn binary_mode(&self) -> Option<BinaryMode> {
        self.far_end()?.binary_mode()
    }

    fn set_terminal_type(&mut self, name: &'static str) {
        self.outgoing.iter_mut().for_each(|line| line.set_terminal_type(name));
    }

    fn set_window(&mut self, window: Window) {
        self.outgoing.iter_mut().for_each(|line| line.set_window(window));
    }

    fn set_busy_message(&mut self, message: &[u8]) {
        self.incoming.iter_mut().for_each(|line| line.set_busy_message(message));
    }

    fn set_transferring(&mut self, on: bool) {
        self.far_end_mut().into_iter().for_each(|line| line.set_transferring(on));
    }

    fn may_be_local(&self) -> bool {
        self.far_end().is_some_and(Line::may_be_local)
    }

    fn take_own_words(&mut self) -> Vec<u8> {
        self.far_end_mut().map(|line| line.take_own_words()).unwrap_or_default()
    }

    fn unsent(&self) -> usize {
        self.far_end().map_or(0, Line::unsent)
    }

    fn take_notice(&mut self) -> Option<String> {
        self.notice.take()
    }

    fn close(&mut self) {
        self.outgoing.iter_mut().chain(&mut self.incoming).for_each(|line| line.close());
    }
}

#[cfg(test)]
mod tests;
