//! TCP connections.

use super::stream::Stream;
use super::telnet::TelnetLine;
use super::{Endpoint, Framing, Interest, Line, OpenError, Status, Wake, Window};
use crate::telnet::{BinaryMode, Role};
use rustix::fd::OwnedFd;
use rustix::net::Shutdown;
use std::io;
use std::net::{TcpStream, ToSocketAddrs};
use std::sync::mpsc;
use std::time::Duration;

const CONNECT_TIME: Duration = Duration::from_secs(30);

/// Starts a call and returns at once. The line is offline until the host answers, and dead if it does not.
pub fn connect_in_background(endpoint: &Endpoint) -> Box<dyn Line> {
    let mut calling = Calling { endpoint: endpoint.clone(), attempt: None, line: None, notice: None };
    match Attempt::start(endpoint.clone()) {
        Ok(attempt) => calling.attempt = Some(attempt),
        Err(error) => calling.notice = Some(refusal(endpoint, error).message),
    }
    Box::new(calling)
}

/// A line that is already open: a socket of any kind, or on Unix a port or a terminal.
pub fn adopt(descriptor: OwnedFd) -> io::Result<Box<dyn Line>> {
    // Only a TCP socket has a delay to turn off.
    _ = rustix::net::sockopt::set_tcp_nodelay(&descriptor, true);
    Ok(Box::new(Socket(Stream::new(descriptor)?)))
}

pub(super) fn connect(endpoint: &Endpoint, limit: Option<Duration>) -> Result<Box<dyn Line>, OpenError> {
    let Some(limit) = limit else { return call(endpoint, reach(endpoint)) };
    let late = |_| io::Error::other(format!("no answer within the timeout of {} s", limit.as_secs_f64()));
    let reached =
        Attempt::start(endpoint.clone()).and_then(|attempt| attempt.result.recv_timeout(limit).map_err(late)?);
    call(endpoint, reached)
}

pub(super) fn line(stream: TcpStream, framing: Framing, role: Role) -> io::Result<Box<dyn Line>> {
    stream.set_nodelay(true)?;
    if framing == Framing::Telnet {
        // Telnet's Synch is an urgent byte in the midst of a command; taken out, the command would eat a data byte.
        rustix::net::sockopt::set_socket_oobinline(&stream, true)?;
    }
    let socket = Socket(Stream::new(OwnedFd::from(stream))?);
    Ok(match framing {
        Framing::Raw => Box::new(socket),
        Framing::Telnet => Box::new(TelnetLine::new(socket, role)),
    })
}

fn reach(endpoint: &Endpoint) -> io::Result<TcpStream> {
    let mut last = io::Error::other("the name has no address");
    for address in (endpoint.host.as_str(), endpoint.port).to_socket_addrs()? {
        match TcpStream::connect_timeout(&address, CONNECT_TIME) {
            Ok(stream) => return Ok(stream),
            Err(error) => last = error,
        }
    }
    Err(last)
}

fn call(endpoint: &Endpoint, reached: io::Result<TcpStream>) -> Result<Box<dyn Line>, OpenError> {
    reached.and_then(|stream| line(stream, endpoint.framing, Role::Client)).map_err(|error| refusal(endpoint, error))
}

fn refusal(endpoint: &Endpoint, error: io::Error) -> OpenError {
    OpenError::new(format_args!("connect to {endpoint}"), error)
}

struct Socket(Stream<OwnedFd>);

impl Line for Socket {
    fn receive(&mut self, _: Duration, into: &mut Vec<u8>) {
        self.0.receive(into);
    }

    fn send(&mut self, _: Duration, bytes: &[u8]) -> usize {
        self.0.send(bytes)
    }

    fn status(&self) -> Status {
        self.0.status()
    }

    fn watch<'a>(&'a self, interest: Interest, wake: &mut Wake<'a>) {
        self.0.watch(interest, wake);
    }

    fn hang_up(&mut self, _: Duration) {
        self.close();
    }

    /// Closing with input unread resets the connection, and the host could lose the last bytes sent.
    fn close(&mut self) {
        if self.0.get().is_some_and(|stream| rustix::net::shutdown(stream, Shutdown::Write).is_ok()) {
            self.0.drain(Duration::from_millis(200), Duration::from_secs(1));
        }
        self.0.take();
    }
}

/// Looking up a name can only block, so it gets a thread.
struct Attempt {
    /// The thread closes the other end when it is done.
    #[cfg(unix)]
    done: io::PipeReader,
    #[cfg(windows)]
    thread: std::thread::JoinHandle<()>,
    result: mpsc::Receiver<io::Result<TcpStream>>,
}

#[cfg(unix)]
impl Attempt {
    fn start(endpoint: Endpoint) -> io::Result<Attempt> {
        let (done, signal) = io::pipe()?;
        let (sender, result) = mpsc::channel();
        std::thread::Builder::new().spawn(move || {
            // Nobody listens if the call was given up.
            let _ = sender.send(reach(&endpoint));
            drop(signal);
        })?;
        Ok(Attempt { done, result })
    }

    fn watch<'a>(&'a self, wake: &mut Wake<'a>) {
        wake.on_input(std::os::fd::AsFd::as_fd(&self.done));
    }
}

#[cfg(windows)]
impl Attempt {
    fn start(endpoint: Endpoint) -> io::Result<Attempt> {
        let (sender, result) = mpsc::channel();
        Ok(Attempt { thread: std::thread::Builder::new().spawn(move || _ = sender.send(reach(&endpoint)))?, result })
    }

    fn watch<'a>(&'a self, wake: &mut Wake<'a>) {
        wake.on_probe(&self.thread, Interest::READ);
    }
}

struct Calling {
    endpoint: Endpoint,
    attempt: Option<Attempt>,
    line: Option<Box<dyn Line>>,
    notice: Option<String>,
}

impl Line for Calling {
    fn receive(&mut self, now: Duration, into: &mut Vec<u8>) {
        if let Some(line) = &mut self.line {
            line.receive(now, into);
        } else if let Some(result) = self.attempt.as_ref().and_then(|attempt| attempt.result.try_recv().ok()) {
            self.attempt = None;
            match call(&self.endpoint, result) {
                Ok(line) => self.line = Some(line),
                Err(error) => self.notice = Some(error.message),
            }
        }
    }

    fn send(&mut self, now: Duration, bytes: &[u8]) -> usize {
        self.line.as_mut().map_or(bytes.len(), |line| line.send(now, bytes))
    }

    fn status(&self) -> Status {
        match (&self.line, &self.attempt) {
            (Some(line), _) => line.status(),
            (None, Some(_)) => Status::Offline,
            (None, None) => Status::Dead,
        }
    }

    fn watch<'a>(&'a self, interest: Interest, wake: &mut Wake<'a>) {
        if let Some(line) = &self.line {
            line.watch(interest, wake);
        } else if let Some(attempt) = &self.attempt {
            attempt.watch(wake);
        }
    }

    fn hang_up(&mut self, _: Duration) {
        self.close();
    }

    fn set_break(&mut self, on: bool) {
        self.line.iter_mut().for_each(|line| line.set_break(on));
    }

    fn binary_mode(&self) -> Option<BinaryMode> {
        self.line.as_ref()?.binary_mode()
    }

    fn set_terminal_type(&mut self, name: &'static str) {
        self.line.iter_mut().for_each(|line| line.set_terminal_type(name));
    }

    fn set_window(&mut self, window: Window) {
        self.line.iter_mut().for_each(|line| line.set_window(window));
    }

    fn set_transferring(&mut self, on: bool) {
        self.line.iter_mut().for_each(|line| line.set_transferring(on));
    }

    fn take_own_words(&mut self) -> Vec<u8> {
        self.line.as_mut().map(|line| line.take_own_words()).unwrap_or_default()
    }

    fn unsent(&self) -> usize {
        self.line.as_ref().map_or(0, |line| line.unsent())
    }

    fn take_notice(&mut self) -> Option<String> {
        self.notice.take()
    }

    fn close(&mut self) {
        self.attempt = None;
        self.line.iter_mut().for_each(|line| line.close());
    }
}
