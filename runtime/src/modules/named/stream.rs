//! A connection that a module speaks a protocol on, with or without TLS.
//!
//! It is one of the terminal's sockets, so a simulated host can answer it, and a signal or `--timeout` ends any wait.

use crate::terminal::Socket;
use crate::{Context, Fault, memory};
use rustls::ClientConnection;
use std::io::{Read, Write};
use std::time::Duration;

pub struct Stream {
    socket: Socket,
    tls: Option<Box<ClientConnection>>,
    /// What has arrived, of which `arrived[taken..]` is unread.
    arrived: Vec<u8>,
    taken: usize,
    /// The time since the run began at which a wait gives up.
    pub deadline: Option<Duration>,
    /// The longest that the far end may be silent.
    pub patience: Option<Duration>,
}

pub enum Trouble {
    Unreachable(String),
    Closed,
    TimedOut,
    /// What came does not follow the protocol.
    Malformed(&'static str),
    Tls(rustls::Error),
    Stop(Fault),
}

impl From<Fault> for Trouble {
    fn from(fault: Fault) -> Trouble {
        Trouble::Stop(fault)
    }
}

impl Stream {
    pub fn connect(cx: &mut Context, host: &str, port: u16, limit: Option<Duration>) -> Result<Stream, Trouble> {
        permit(cx)?;
        Stream::on(cx.terminal.open_socket(host, port, false, limit)?)
    }

    /// To a socket that has a name in the file system.
    pub fn connect_locally(cx: &mut Context, path: &[u8]) -> Result<Stream, Trouble> {
        permit(cx)?;
        Stream::on(cx.terminal.open_local_socket(path))
    }

    fn on(socket: Result<Socket, String>) -> Result<Stream, Trouble> {
        let socket = socket.map_err(Trouble::Unreachable)?;
        Ok(Stream { socket, tls: None, arrived: Vec::new(), taken: 0, deadline: None, patience: None })
    }

    /// Does the handshake. What came before it is dropped, so that it cannot pass for the server's.
    pub fn secure(&mut self, cx: &mut Context, mut tls: ClientConnection) -> Result<(), Trouble> {
        tls.set_buffer_limit(None);
        (self.tls, self.arrived, self.taken) = (Some(Box::new(tls)), Vec::new(), 0);
        self.flush(cx)?;
        while self.tls.as_ref().is_some_and(|tls| tls.is_handshaking()) {
            self.receive(cx)?;
        }
        Ok(())
    }

    pub fn send(&mut self, cx: &mut Context, bytes: &[u8]) -> Result<(), Trouble> {
        match &mut self.tls {
            Some(tls) => tls.writer().write_all(bytes).map_err(|_| Trouble::Closed).and_then(|()| self.flush(cx)),
            None if cx.terminal.socket_send_by(&mut self.socket, bytes, self.deadline)? => Ok(()),
            None => Err(Trouble::Closed),
        }
    }

    pub fn take(&mut self, cx: &mut Context, count: usize) -> Result<Vec<u8>, Trouble> {
        while self.arrived.len() - self.taken < count {
            self.receive(cx)?;
        }
        self.taken += count;
        Ok(self.arrived[self.taken - count..self.taken].to_vec())
    }

    /// With its line feed.
    pub fn take_line(&mut self, cx: &mut Context, most: usize) -> Result<Vec<u8>, Trouble> {
        loop {
            let unread = &self.arrived[self.taken..];
            match memchr::memchr(b'\n', unread) {
                end if end.unwrap_or(unread.len()) > most => return Err(Trouble::Malformed("a line is too long")),
                Some(end) => return self.take(cx, end + 1),
                None => self.receive(cx)?,
            }
        }
    }

    /// All that comes until the far end closes.
    pub fn take_rest(&mut self, cx: &mut Context) -> Result<Vec<u8>, Trouble> {
        loop {
            match self.receive(cx) {
                Err(Trouble::Closed) => return self.take(cx, self.arrived.len() - self.taken),
                outcome => outcome?,
            }
        }
    }

    fn receive(&mut self, cx: &mut Context) -> Result<(), Trouble> {
        self.arrived.drain(..std::mem::take(&mut self.taken));
        memory::admit(self.arrived.len())?;
        cx.terminal.checkpoint()?;
        let start = cx.terminal.elapsed();
        let limit = self.deadline.map(|deadline| deadline.saturating_sub(start)).into_iter().chain(self.patience).min();
        if limit == Some(Duration::ZERO) {
            return Err(Trouble::TimedOut);
        }
        if self.socket.received.is_empty() && !cx.terminal.socket_fill(&mut self.socket, limit)? {
            let is_late = limit.is_some_and(|limit| cx.terminal.elapsed() - start >= limit);
            return Err(if is_late { Trouble::TimedOut } else { Trouble::Closed });
        }
        let received = std::mem::take(&mut self.socket.received);
        let Some(tls) = &mut self.tls else {
            self.arrived.extend(received);
            return Ok(());
        };
        let mut unread = &received[..];
        while !unread.is_empty() && tls.read_tls(&mut unread).map_err(|_| Trouble::Malformed("bad TLS"))? > 0 {
            tls.process_new_packets().map_err(Trouble::Tls)?;
            // This ends with an error that only says that nothing more has come yet.
            _ = tls.reader().read_to_end(&mut self.arrived);
        }
        self.flush(cx)
    }

    /// Sends what TLS has to send. A far end that has closed or stalled is noticed by the next read.
    fn flush(&mut self, cx: &mut Context) -> Result<(), Trouble> {
        let mut bytes = Vec::new();
        while self.tls.as_mut().is_some_and(|tls| tls.wants_write() && tls.write_tls(&mut bytes).is_ok()) {}
        if !bytes.is_empty() {
            cx.terminal.socket_send_by(&mut self.socket, &bytes, self.deadline)?;
        }
        Ok(())
    }
}

fn permit(cx: &Context) -> Result<(), Trouble> {
    if cx.permissions.sandbox { Err(Trouble::Unreachable("`--sandbox` allows no sockets".into())) } else { Ok(()) }
}
