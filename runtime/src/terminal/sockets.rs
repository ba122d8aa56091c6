//! Connections that a script opens beside its line.

use super::link::Link;
use super::queue::CAPACITY;
use super::{Pace, Terminal};
use crate::Fault;
use polyscript_transports::line::{Endpoint, Framing, Interest, Line, Status, Wake};
use std::time::Duration;

/// A connection that is not the line. Dropping it closes it.
pub struct Socket {
    /// What has been read, for the owner to take from.
    pub received: Vec<u8>,
    /// Text that is queued when the far end closes, if the socket is the line by then.
    pub farewell: Vec<u8>,
    line: Option<Box<dyn Line>>,
    is_telnet: bool,
}

impl Socket {
    pub fn is_open(&self) -> bool {
        self.line.as_ref().is_some_and(|line| line.status() == Status::Online)
    }
}

impl Drop for Socket {
    fn drop(&mut self) {
        self.line.iter_mut().for_each(|line| line.close());
    }
}

impl Terminal {
    /// The inner error says why the host could not be reached.
    pub fn open_socket(
        &mut self,
        host: &str,
        port: u16,
        is_telnet: bool,
        limit: Option<Duration>,
    ) -> Result<Result<Socket, String>, Fault> {
        let framing = if is_telnet { Framing::Telnet } else { Framing::Raw };
        let endpoint = Endpoint { host: host.into(), port, framing };
        self.trace(|_| format!("connect to {endpoint}"));
        let mut line = match self.console.world.connect(&endpoint) {
            Ok(line) => match &self.recorder {
                Some(recorder) if self.link.line.is_none() => recorder.tap(line),
                _ => line,
            },
            Err(reason) => return Ok(Err(reason)),
        };
        let (mut received, deadline) = (Vec::new(), limit.map(|limit| self.elapsed().saturating_add(limit)));
        while line.status() == Status::Offline
            && self.sleep_on(&*line, Interest { read: true, write: false }, deadline)?
        {
            line.receive(self.elapsed(), &mut received);
            if line.status() == Status::Offline && deadline.is_some_and(|deadline| self.elapsed() >= deadline) {
                return Ok(Err(format!("cannot connect to {endpoint}: no answer in time")));
            }
        }
        Ok(line.take_notice().map_or(Ok(Socket { received, farewell: Vec::new(), line: Some(line), is_telnet }), Err))
    }

    /// To a socket that has a name in the file system.
    pub fn open_local_socket(&mut self, path: &[u8]) -> Result<Socket, String> {
        self.trace(|_| format!("connect to {}", path.escape_ascii()));
        let line = Some(self.console.world.connect_locally(path)?);
        Ok(Socket { received: Vec::new(), farewell: Vec::new(), line, is_telnet: false })
    }

    /// Says whether the connection was open to take the bytes.
    pub fn socket_send(&mut self, socket: &mut Socket, bytes: &[u8]) -> Result<bool, Fault> {
        self.socket_send_by(socket, bytes, None)
    }

    /// The same, and gives up at a time since the run began.
    pub fn socket_send_by(
        &mut self,
        socket: &mut Socket,
        mut bytes: &[u8],
        deadline: Option<Duration>,
    ) -> Result<bool, Fault> {
        self.trace_send(bytes, " on a socket");
        self.polls.note_activity();
        while let Some(line) = socket.line.as_mut().filter(|line| line.status() == Status::Online) {
            bytes = &bytes[line.send(self.elapsed(), bytes)..];
            if bytes.is_empty() {
                return Ok(true);
            } else if deadline.is_some_and(|deadline| self.elapsed() >= deadline) {
                break;
            }
            crate::memory::admit(socket.received.len())?;
            self.sleep_on(&**line, Interest { read: true, write: true }, deadline)?;
            line.receive(self.elapsed(), &mut socket.received);
        }
        Ok(false)
    }

    /// Waits for more to come, and says whether it has. A limit of zero polls.
    pub fn socket_fill(&mut self, socket: &mut Socket, limit: Option<Duration>) -> Result<bool, Fault> {
        let (before, polling) = (socket.received.len(), limit == Some(Duration::ZERO));
        let deadline = limit.map(|limit| self.elapsed().saturating_add(limit));
        crate::memory::admit(before)?;
        while let Some(line) = socket.line.as_mut().filter(|_| !polling || before < CAPACITY) {
            line.set_terminal_type(self.console.screen.terminal_type());
            line.receive(self.elapsed(), &mut socket.received);
            if socket.received.len() > before {
                self.polls.note_activity();
                return Ok(true);
            } else if line.status() == Status::Dead || deadline.is_some_and(|deadline| self.elapsed() >= deadline) {
                break;
            } else if !self.sleep_on(&**line, Interest { read: true, write: false }, deadline)? {
                return Err(Fault::fatal("waiting on a socket, but the host has nothing more to say"));
            }
        }
        if polling {
            self.rest_if_spinning()?;
        }
        Ok(false)
    }

    /// Makes a socket the line, or with `None` goes back to the usual one. Yields the socket that was the line.
    pub fn swap_line(&mut self, socket: Option<Socket>) -> Option<Socket> {
        self.push_outbox();
        self.link.outbox.clear();
        let previous = self.parked.take().map(|usual| {
            let Link { line, queue, farewell, is_telnet_socket: is_telnet, .. } =
                std::mem::replace(&mut self.link, usual);
            Socket { received: queue.between(queue.head(), queue.end()).into(), farewell, line, is_telnet }
        });
        if let Some(mut socket) = socket {
            self.parked = Some(std::mem::replace(&mut self.link, Link::new(socket.line.take())));
            self.link.queue.insert(&socket.received);
            self.link.farewell = std::mem::take(&mut socket.farewell);
            self.link.is_telnet_socket = socket.is_telnet;
        }
        self.link.recent.clear();
        self.watches.restart();
        previous
    }

    /// False if nothing could end the sleep.
    fn sleep_on(&mut self, line: &dyn Line, interest: Interest, deadline: Option<Duration>) -> Result<bool, Fault> {
        self.flush()?;
        let mut wake = Wake::default();
        wake.by(deadline);
        line.watch(interest, &mut wake);
        if wake.is_empty() {
            return Ok(false);
        }
        self.console.world.sleep(wake, false, Pace::Real)?;
        self.heed_interrupt().map(|()| true)
    }
}
