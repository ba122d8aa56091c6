//! A port that takes callers, one after another.

use super::{Endpoint, Framing, Interest, Line, OpenError, Status, Wake, socket};
use crate::telnet::{BinaryMode, Role};
use rustix::fd::AsFd;
use std::net::TcpListener;
use std::time::Duration;

/// Between two callers the line stays offline this long, so that a script sees one go before the next comes.
const REST: Duration = Duration::from_millis(200);

pub struct Listener {
    listener: TcpListener,
    framing: Framing,
    call: Call,
}

enum Call {
    /// What is sent waits for the first caller, so a script may begin with its greeting.
    First,
    Up(Box<dyn Line>),
    RestingUntil(Duration),
    Next,
}

impl Listener {
    pub fn open(endpoint: &Endpoint) -> Result<Listener, OpenError> {
        let listener = TcpListener::bind((endpoint.host.as_str(), endpoint.port))
            .and_then(|listener| listener.set_nonblocking(true).map(|()| listener))
            .map_err(|error| OpenError::new(format_args!("listen on {endpoint}"), error))?;
        Ok(Listener { listener, framing: endpoint.framing, call: Call::First })
    }

    fn caller(&mut self) -> Option<&mut Box<dyn Line>> {
        if let Call::Up(line) = &mut self.call { Some(line) } else { None }
    }
}

impl Line for Listener {
    fn receive(&mut self, now: Duration, into: &mut Vec<u8>) {
        match &mut self.call {
            Call::Up(line) => {
                line.receive(now, into);
                if line.status() == Status::Dead {
                    self.call = Call::RestingUntil(now + REST);
                }
            }
            Call::RestingUntil(time) if now < *time => {}
            Call::RestingUntil(_) => self.call = Call::Next,
            Call::First | Call::Next => {
                match self.listener.accept().and_then(|(stream, _)| socket::line(stream, self.framing, Role::Server)) {
                    Ok(line) => self.call = Call::Up(line),
                    Err(error) if error.kind() == std::io::ErrorKind::WouldBlock => {}
                    // Out of descriptors, the port would stay ready for ever.
                    Err(_) => self.call = Call::RestingUntil(now + REST),
                }
            }
        }
    }

    fn send(&mut self, now: Duration, bytes: &[u8]) -> usize {
        match &mut self.call {
            Call::First => 0,
            Call::Up(line) => line.send(now, bytes),
            Call::RestingUntil(_) | Call::Next => bytes.len(),
        }
    }

    fn status(&self) -> Status {
        if matches!(self.call, Call::Up(_)) { Status::Online } else { Status::Offline }
    }

    fn watch<'a>(&'a self, interest: Interest, wake: &mut Wake<'a>) {
        match &self.call {
            Call::Up(line) => line.watch(interest, wake),
            Call::RestingUntil(time) if interest.read => wake.by(*time),
            Call::First | Call::Next if interest.read => wake.on_input(self.listener.as_fd()),
            _ => {}
        }
    }

    fn hang_up(&mut self, now: Duration) {
        if let Some(line) = self.caller() {
            line.hang_up(now);
            self.call = Call::RestingUntil(now + REST);
        }
    }

    fn set_break(&mut self, on: bool) {
        self.caller().into_iter().for_each(|line| line.set_break(on));
    }

    fn binary_mode(&self) -> Option<BinaryMode> {
        if let Call::Up(line) = &self.call { line.binary_mode() } else { None }
    }

    fn set_transferring(&mut self, on: bool) {
        self.caller().into_iter().for_each(|line| line.set_transferring(on));
    }

    fn take_own_words(&mut self) -> Vec<u8> {
        self.caller().map(|line| line.take_own_words()).unwrap_or_default()
    }

    fn unsent(&self) -> usize {
        if let Call::Up(line) = &self.call { line.unsent() } else { 0 }
    }

    fn close(&mut self) {
        self.hang_up(Duration::ZERO);
    }
}
