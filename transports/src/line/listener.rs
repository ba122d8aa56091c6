//! A port that takes callers, one after another.

use super::answering::Answering;
use super::{Endpoint, Framing, Interest, Line, OpenError, Status, Wake, socket};
use crate::telnet::{BinaryMode, Role};
use rustix::fd::AsFd;
use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::time::Duration;

/// Between two callers the line stays offline this long, so that a script sees one go before the next comes.
const REST: Duration = Duration::from_millis(200);

pub struct Listener {
    listener: TcpListener,
    framing: Framing,
    call: Call,
    answering: Answering,
    busy_message: Option<Vec<u8>>,
    /// The last few who were told that. To close at once could reset the connection before they had read it.
    turned_away: Vec<TcpStream>,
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
        let (framing, answering) = (endpoint.framing, Answering::default());
        Ok(Listener { listener, framing, call: Call::First, answering, busy_message: None, turned_away: Vec::new() })
    }

    fn turn_away_callers(&mut self) {
        const KEPT: usize = 8;
        while let Some(message) = &self.busy_message
            && let Ok((mut stream, _)) = self.listener.accept()
        {
            // The caller may have gone already, and that is no concern of the call in progress.
            let _ = stream.set_nonblocking(true).and_then(|()| stream.write_all(message));
            let _ = (stream.read(&mut [0; 256]), stream.shutdown(Shutdown::Write));
            self.turned_away.insert(0, stream);
            self.turned_away.truncate(KEPT);
        }
    }

    fn end_call(&mut self, now: Duration) {
        self.call = Call::RestingUntil(now + REST);
        self.answering.note_end_of_call();
    }

    fn caller(&mut self) -> Option<&mut Box<dyn Line>> {
        if let Call::Up(line) = &mut self.call { Some(line) } else { None }
    }
}

/// A few bytes, to a connection that has been sent nothing, are always taken.
fn release(answering: &mut Answering, caller: &mut dyn Line, now: Duration) {
    if !answering.released.is_empty() {
        caller.send(now, &std::mem::take(&mut answering.released));
    }
}

impl Line for Listener {
    fn receive(&mut self, now: Duration, into: &mut Vec<u8>) {
        if self.status() == Status::Online {
            self.answering.announce();
        }
        into.append(&mut self.answering.results);
        match &mut self.call {
            Call::Up(line) => {
                release(&mut self.answering, line.as_mut(), now);
                line.receive(now, into);
                if line.status() == Status::Dead { self.end_call(now) } else { self.turn_away_callers() }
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
        if let taken @ 1.. = self.answering.take(bytes) {
            if std::mem::take(&mut self.answering.hangs_up) {
                self.hang_up(now);
            }
            return taken;
        }
        match &mut self.call {
            Call::First => self.answering.hold_return(bytes).into(),
            Call::Up(line) => {
                self.answering.note_talk();
                release(&mut self.answering, line.as_mut(), now);
                line.send(now, bytes)
            }
            Call::RestingUntil(_) | Call::Next => bytes.len(),
        }
    }

    fn status(&self) -> Status {
        if matches!(self.call, Call::Up(_)) { Status::Online } else { Status::Offline }
    }

    fn watch<'a>(&'a self, interest: Interest, wake: &mut Wake<'a>) {
        let is_up = self.status() == Status::Online;
        let is_due = self.answering.owes_announcement() || !self.answering.released.is_empty();
        if interest.read && (!self.answering.results.is_empty() || (is_up && is_due)) {
            wake.at_once();
        }
        if interest.read && is_up && self.busy_message.is_some() {
            wake.on_input(self.listener.as_fd());
        }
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
            self.end_call(now);
        }
    }

    fn has_caller(&self) -> bool {
        self.status() == Status::Online
    }

    fn note_wait(&mut self, texts: &[&[u8]], unread: &[u8]) {
        self.answering.note_wait(texts, unread);
    }

    fn note_modem_macro(&mut self) {
        self.answering.note_macro();
    }

    fn set_busy_message(&mut self, message: &[u8]) {
        self.busy_message = Some(message.into());
    }

    fn set_break(&mut self, on: bool) {
        self.caller().into_iter().for_each(|line| line.set_break(on));
    }

    fn binary_mode(&self) -> Option<BinaryMode> {
        if let Call::Up(line) = &self.call { line.binary_mode() } else { None }
    }

    fn set_transferring(&mut self, on: bool) {
        if self.status() == Status::Online {
            self.answering.note_talk();
        }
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
