//! Up to 32 TCP connections, of which one may take the place of the line.

use super::line::{size, time};
use super::{Arguments, Yield};
use crate::library::text::folded;
use crate::terminal::{Socket, Terminal};
use crate::{Context, Fault, Value};
use memchr::memmem;
use polyscript_ir::ops::{Choice, EntryField, LetterCase, SocketFact, SocketMode, SocketOp, natural};
use polyscript_transports::line::Address;
use std::time::Duration;

const SOCKETS: usize = 32;
const TELNET_PORT: u16 = 23;

/// A script for a slower machine looks for an answer straight after asking, so the first look waits this long.
const GRACE: Duration = Duration::from_millis(500);

/// The states of a TCP connection that a script can meet.
const CLOSED: i32 = 0;
const ESTABLISHED: i32 = 4;
const CLOSE_WAIT: i32 = 7;

#[derive(Default)]
pub struct State {
    selected: bool,
    linked: bool,
    slots: [Option<Slot>; SOCKETS],
    active: Option<usize>,
    failure: Option<Failure>,
}

struct Slot {
    /// `None` while the terminal holds it as the line.
    socket: Option<Socket>,
    mode: SocketMode,
    answer_is_due: bool,
}

#[derive(Clone, Copy)]
enum Failure {
    NoSuchSocket = 1,
    Unreachable,
    NoFreeSocket,
    Closed,
}

#[expect(clippy::unit_arg, reason = "each row is one expression, whether or not it yields anything")]
pub fn call(op: SocketOp, cx: &mut Context, arguments: Arguments) -> Yield {
    let (state, terminal) = (&mut cx.state.socket, &mut cx.terminal);
    Ok(match op {
        SocketOp::Select => {
            state.selected = true;
            Value::Undef
        }
        SocketOp::Link => state.link(cx.permissions.sandbox, terminal).into(),
        SocketOp::Unlink => {
            state.activate(terminal, None);
            *state = State { selected: state.selected, ..State::default() };
            Value::Undef
        }
        SocketOp::Connect if !state.link(cx.permissions.sandbox, terminal) => 0.into(),
        SocketOp::Connect => {
            let opened = state.connect(terminal, arguments.text(0), arguments.choice(1)?, time(arguments.int(2)))?;
            opened.map_or(0, |at| at + 1).into()
        }
        SocketOp::Disconnect => state.find(arguments.int(0)).map(|at| state.free(terminal, at)).is_some().into(),
        SocketOp::Sweep => state.sweep(terminal)?.into(),
        SocketOp::Activate => {
            state.find(arguments.int(0)).map(|at| state.activate(terminal, Some(at))).is_some().into()
        }
        SocketOp::SetMode => {
            let (active, mode) = (state.active, arguments.choice(0)?);
            state.activate(terminal, None);
            active.and_then(|at| state.slots[at].as_mut()).into_iter().for_each(|slot| slot.mode = mode);
            state.activate(terminal, active).into()
        }
        SocketOp::Take => {
            let wanted =
                Wanted { marker: arguments.text(1), most: size(arguments.int(2)), limit: time(arguments.int(3)) };
            let take = |terminal: &mut Terminal, socket: &mut Socket, is_due: &mut bool| {
                wanted.take(terminal, socket, std::mem::take(is_due))
            };
            state.with(terminal, arguments.int(0), take).transpose()?.flatten().into()
        }
        SocketOp::Give => {
            let give = |terminal: &mut Terminal, socket: &mut Socket, is_due: &mut bool| {
                *is_due = true;
                terminal.socket_send(socket, arguments.text(1))
            };
            let sent = state.with(terminal, arguments.int(0), give).transpose()?;
            state.failure = if sent == Some(false) { Some(Failure::Closed) } else { state.failure };
            (sent == Some(true)).into()
        }
        SocketOp::Status => match state.find(arguments.int(0)).and_then(|at| state.slots[at].as_mut()) {
            None => CLOSED.into(),
            Some(slot) => if slot.poll(terminal)? { ESTABLISHED } else { CLOSE_WAIT }.into(),
        },
        SocketOp::SetFarewell => {
            let set =
                |_: &mut Terminal, socket: &mut Socket, _: &mut bool| socket.farewell = arguments.text(1).to_vec();
            state.with(terminal, arguments.int(0), set).is_some().into()
        }
        SocketOp::Fact => state.fact(arguments.choice(0)?).into(),
        SocketOp::LocalAddress => Value::text(if state.linked { b"127.0.0.1" } else { b"" }),
        SocketOp::ServiceAddress => {
            service_address(terminal, arguments.choice(0)?, arguments.text(1)).unwrap_or_default().into()
        }
    })
}

impl State {
    fn link(&mut self, sandbox: bool, terminal: &mut Terminal) -> bool {
        if sandbox {
            terminal.warn("there are no sockets under `--sandbox`");
        }
        (self.selected, self.linked) = (true, !sandbox);
        self.linked
    }

    fn connect(
        &mut self,
        terminal: &mut Terminal,
        address: &[u8],
        mode: SocketMode,
        limit: Option<Duration>,
    ) -> Result<Option<usize>, Fault> {
        let Some(at) = self.slots.iter().position(Option::is_none) else {
            self.failure = Some(Failure::NoFreeSocket);
            return Ok(None);
        };
        let address = String::from_utf8_lossy(address.trim_ascii());
        let (host, port) =
            address.rsplit_once(':').map_or((&*address, Ok(TELNET_PORT)), |(host, port)| (host, port.parse()));
        let opened = match port {
            Ok(port) => terminal.open_socket(host.trim_matches(['[', ']']), port, mode == SocketMode::Telnet, limit)?,
            Err(_) => Err(format!("`{address}` is not HOST or HOST:PORT")),
        };
        match opened {
            Ok(socket) => {
                self.slots[at] = Some(Slot { socket: Some(socket), mode, answer_is_due: true });
                self.activate(terminal, Some(at));
                Ok(Some(at))
            }
            Err(reason) => {
                terminal.warn(reason);
                self.failure = Some(Failure::Unreachable);
                Ok(None)
            }
        }
    }

    /// The slot of an open socket.
    fn find(&mut self, number: i64) -> Option<usize> {
        let at = if number == 0 { self.active } else { size(number).checked_sub(1) };
        let found = at.filter(|at| self.slots.get(*at).is_some_and(Option::is_some));
        if found.is_none() {
            self.failure = Some(Failure::NoSuchSocket);
        }
        found
    }

    fn activate(&mut self, terminal: &mut Terminal, at: Option<usize>) {
        if let Some(slot) = self.active_slot().filter(|slot| slot.socket.is_none()) {
            slot.socket = terminal.swap_line(None);
        }
        self.active = at;
        if let Some(slot) = self.active_slot().filter(|slot| slot.mode != SocketMode::Aside) {
            terminal.swap_line(slot.socket.take());
        }
    }

    fn active_slot(&mut self) -> Option<&mut Slot> {
        self.slots[self.active?].as_mut()
    }

    fn free(&mut self, terminal: &mut Terminal, at: usize) -> Option<Socket> {
        if self.active == Some(at) {
            self.activate(terminal, None);
        }
        self.slots[at].take()?.socket
    }

    /// Works on a socket, which is borrowed from the terminal if it is the line.
    fn with<T>(
        &mut self,
        terminal: &mut Terminal,
        number: i64,
        work: impl FnOnce(&mut Terminal, &mut Socket, &mut bool) -> T,
    ) -> Option<T> {
        let at = self.find(number)?;
        let slot = self.slots[at].as_mut()?;
        if let Some(socket) = &mut slot.socket {
            return Some(work(terminal, socket, &mut slot.answer_is_due));
        }
        let mut socket = terminal.swap_line(None)?;
        let result = work(terminal, &mut socket, &mut slot.answer_is_due);
        terminal.swap_line(Some(socket));
        Some(result)
    }

    fn sweep(&mut self, terminal: &mut Terminal) -> Result<(), Fault> {
        for at in 0..SOCKETS {
            let Some(slot) = &mut self.slots[at] else { continue };
            let is_open = slot.poll(terminal)?;
            let unread =
                slot.socket.as_ref().map_or_else(|| terminal.poll_queue(), |socket| Ok(socket.received.len()))?;
            if !is_open && unread == 0 {
                self.free(terminal, at).into_iter().for_each(|socket| terminal.post(&socket.farewell));
            }
        }
        Ok(())
    }

    fn fact(&mut self, fact: SocketFact) -> i64 {
        match fact {
            SocketFact::Selected => self.selected.into(),
            SocketFact::Linked => self.linked.into(),
            SocketFact::Active => self.active.map_or(0, |at| at as i64 + 1),
            SocketFact::Mode => self.active_slot().map_or(SocketMode::Line, |slot| slot.mode).number() + 1,
            SocketFact::Free => self.slots.iter().filter(|slot| slot.is_none()).count() as i64,
            SocketFact::Failure => self.failure.map_or(0, |failure| failure as i64),
        }
    }
}

impl Slot {
    /// Whether the far end is still there.
    fn poll(&mut self, terminal: &mut Terminal) -> Result<bool, Fault> {
        let Some(socket) = &mut self.socket else { return terminal.poll_carrier() };
        terminal.socket_fill(socket, Some(Duration::ZERO)).map(|_| socket.is_open())
    }
}

/// Where a read ends.
struct Wanted<'a> {
    marker: &'a [u8],
    /// In bytes; 0 is no limit.
    most: usize,
    limit: Option<Duration>,
}

impl Wanted<'_> {
    fn take(
        &self,
        terminal: &mut Terminal,
        socket: &mut Socket,
        answer_is_due: bool,
    ) -> Result<Option<Vec<u8>>, Fault> {
        let deadline = self.limit.map(|limit| terminal.elapsed() + limit);
        if socket.received.is_empty() || self.marker.is_empty() {
            let first_look = self.limit.or(answer_is_due.then_some(GRACE)).filter(|_| socket.received.is_empty());
            terminal.socket_fill(socket, first_look.or(Some(Duration::ZERO)))?;
        }
        if socket.received.is_empty() {
            return Ok(None);
        }
        let (most, mut searched) = (if self.most == 0 { usize::MAX } else { self.most }, 0);
        let (length, dropped) = loop {
            let window = &socket.received[..socket.received.len().min(most.saturating_add(self.marker.len()))];
            match memmem::find(&window[searched..], self.marker) {
                Some(at) if !self.marker.is_empty() => break (searched + at, self.marker.len()),
                _ => searched = window.len().saturating_sub(self.marker.len()),
            }
            let (length, left) =
                (window.len().min(most), deadline.map(|deadline| deadline.saturating_sub(terminal.elapsed())));
            let is_over = length == most || self.marker.is_empty() || left == Some(Duration::ZERO);
            if is_over || !terminal.socket_fill(socket, left)? {
                break (length, 0);
            }
        };
        Ok(Some(socket.received.drain(..length + dropped).take(length).collect()))
    }
}

fn service_address(terminal: &mut Terminal, case: LetterCase, wanted: &[u8]) -> Option<String> {
    let mut indices = 0..terminal.dialler.entries().len();
    let named =
        indices.find(|index| folded(case, &terminal.entry_field(*index, EntryField::Name)) == folded(case, wanted));
    match &terminal.dialler.entries().get(named.or_else(|| size(natural(wanted)?).checked_sub(1))?)?.line {
        Some(Address::Connect(endpoint)) => Some(format!("{}:{}", endpoint.host, endpoint.port)),
        _ => None,
    }
}
