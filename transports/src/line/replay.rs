//! A host that follows a script.

use super::{Interest, Line, PortSettings, Status, Wake};
use serde::{Deserialize, Serialize};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::time::Duration;

/// One thing that a scripted host does. Written down, each character from U+0000 to U+00FF is one byte.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Written", into = "Written")]
pub enum HostStep {
    Send(Vec<u8>),
    /// Waits until this has been sent, after whatever the last such step took.
    Expect(Vec<u8>),
    Pause(Duration),
    /// Ends the call. Behind a modem, the steps after it belong to the next call.
    Close,
}

impl HostStep {
    /// The first text that the steps expect and that is not in what was heard.
    pub fn first_unmet<'a>(steps: impl IntoIterator<Item = &'a HostStep>, mut heard: &[u8]) -> Option<Vec<u8>> {
        steps.into_iter().find_map(|step| {
            let HostStep::Expect(wanted) = step else { return None };
            let Some(at) = memchr::memmem::find(heard, wanted) else { return Some(wanted.clone()) };
            heard = &heard[at + wanted.len()..];
            None
        })
    }
}

/// A line to a scripted host. Clones share the host, so one can be kept to see what it heard.
#[derive(Clone)]
pub struct Replay {
    host: Rc<RefCell<Host>>,
    role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Line,
    Socket,
    /// It was opened while another socket was, as FTP's for data is.
    SecondSocket,
}

impl Replay {
    pub fn new(steps: Vec<HostStep>) -> Replay {
        let host = Rc::new(RefCell::new(Host { steps: steps.into(), ..Host::default() }));
        Replay { host, role: Role::Line }
    }

    /// Everything that was sent to the host.
    pub fn heard(&self) -> Vec<u8> {
        self.host.borrow().heard.clone()
    }

    /// How many break signals were sent to the host.
    pub fn breaks(&self) -> usize {
        self.host.borrow().breaks
    }

    /// The first text that the host expects and has not been sent.
    pub fn unmet(&self) -> Option<Vec<u8>> {
        let host = self.host.borrow();
        HostStep::first_unmet(&host.steps, &host.heard[host.matched..])
    }

    /// Starts the next call, if the host has any steps left for one.
    pub fn call_again(&self) -> Option<Replay> {
        let mut host = self.host.borrow_mut();
        if host.closed && host.steps.is_empty() {
            return None;
        }
        host.closed = false;
        Some(self.clone())
    }

    /// The same, for a socket. The host's steps serve whichever socket is read, and a close ends only the later of two.
    pub fn connect(&self) -> Option<Replay> {
        let is_second = self.host.borrow().has_socket && self.status() == Status::Online;
        let socket = Replay { role: if is_second { Role::SecondSocket } else { Role::Socket }, ..self.call_again()? };
        self.host.borrow_mut().has_socket = true;
        Some(socket)
    }
}

#[derive(Default)]
struct Host {
    steps: VecDeque<HostStep>,
    said: Vec<u8>,
    heard: Vec<u8>,
    matched: usize,
    /// The text that is expected does not begin before this.
    searched: usize,
    pause_ends: Option<Duration>,
    closed: bool,
    has_socket: bool,
    breaks: usize,
    port: PortSettings,
}

impl Host {
    /// Takes every step that is due. A close waits until what was said has been received.
    fn play(&mut self, mut now: Duration) {
        let present = now;
        while let Some(step) = self.steps.front().filter(|_| !self.closed) {
            match step {
                HostStep::Send(bytes) => self.said.extend(bytes),
                HostStep::Expect(wanted) => {
                    let from = self.searched.max(self.matched);
                    let Some(at) = memchr::memmem::find(&self.heard[from..], wanted) else {
                        self.searched = self.heard.len().saturating_sub(wanted.len());
                        return;
                    };
                    (self.matched, self.searched) = (from + at + wanted.len(), 0);
                }
                HostStep::Pause(time) => {
                    now = *self.pause_ends.get_or_insert(now.saturating_add(*time));
                    if now > present {
                        return;
                    }
                    self.pause_ends = None;
                }
                HostStep::Close => return,
            }
            self.steps.pop_front();
        }
    }

    fn is_closing(&self) -> bool {
        !self.closed && self.steps.front() == Some(&HostStep::Close)
    }
}

impl Line for Replay {
    fn receive(&mut self, now: Duration, into: &mut Vec<u8>) {
        let mut host = self.host.borrow_mut();
        host.play(now);
        into.append(&mut host.said);
        if host.is_closing() {
            host.steps.pop_front();
            host.closed = true;
        }
    }

    fn send(&mut self, now: Duration, bytes: &[u8]) -> usize {
        let mut host = self.host.borrow_mut();
        if !host.closed {
            host.heard.extend(bytes);
            host.play(now);
        }
        bytes.len()
    }

    fn status(&self) -> Status {
        if self.host.borrow().closed { Status::Dead } else { Status::Online }
    }

    fn watch<'a>(&'a self, interest: Interest, wake: &mut Wake<'a>) {
        let host = self.host.borrow();
        if !interest.read || host.closed {
            return;
        }
        match host.steps.front() {
            _ if !host.said.is_empty() => wake.at_once(),
            Some(HostStep::Pause(_)) if host.pause_ends.is_some() => wake.by(host.pause_ends),
            Some(HostStep::Expect(_)) | None => {}
            Some(_) => wake.at_once(),
        }
    }

    fn set_break(&mut self, on: bool) {
        self.host.borrow_mut().breaks += usize::from(on);
    }

    fn port(&self) -> Option<PortSettings> {
        Some(self.host.borrow().port)
    }

    fn configure(&mut self, port: PortSettings) {
        self.host.borrow_mut().port = port;
    }

    fn close(&mut self) {
        let mut host = self.host.borrow_mut();
        match self.role {
            Role::Line => {}
            Role::Socket => host.has_socket = false,
            Role::SecondSocket => host.closed &= !host.has_socket,
        }
    }

    /// The rest of the call is skipped, unless it expects something: that must be reported as unmet.
    fn hang_up(&mut self, _: Duration) {
        let mut host = self.host.borrow_mut();
        if std::mem::replace(&mut host.closed, true) {
            return;
        }
        (host.said, host.pause_ends) = (Vec::new(), None);
        let stop = host.steps.iter().position(|step| matches!(step, HostStep::Close | HostStep::Expect(_)));
        if let Some(stop) = stop.filter(|stop| host.steps[*stop] == HostStep::Close) {
            host.steps.drain(..=stop);
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Written {
    Send(String),
    Expect(String),
    Pause(f64),
    Close(bool),
}

impl TryFrom<Written> for HostStep {
    type Error = String;

    fn try_from(written: Written) -> Result<HostStep, String> {
        let byte = |c: char| u8::try_from(c).map_err(|_| format!("`{c}` is not a byte: use U+0000 to U+00FF"));
        let bytes = |text: String| text.chars().map(byte).collect::<Result<_, _>>();
        match written {
            Written::Send(text) => bytes(text).map(HostStep::Send),
            Written::Expect(text) => bytes(text).map(HostStep::Expect),
            Written::Pause(seconds) => Duration::try_from_secs_f64(seconds)
                .map(HostStep::Pause)
                .map_err(|_| format!("{seconds} is not a number of seconds")),
            Written::Close(true) => Ok(HostStep::Close),
            Written::Close(false) => Err("`close` can only be true".into()),
        }
    }
}

impl From<HostStep> for Written {
    fn from(step: HostStep) -> Written {
        let text = |bytes: Vec<u8>| bytes.into_iter().map(char::from).collect();
        match step {
            HostStep::Send(bytes) => Written::Send(text(bytes)),
            HostStep::Expect(bytes) => Written::Expect(text(bytes)),
            HostStep::Pause(time) => Written::Pause(time.as_secs_f64()),
            HostStep::Close => Written::Close(true),
        }
    }
}
