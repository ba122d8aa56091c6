//! The connection to the host: one trait, and a file for each kind of line.

mod address;
mod answering;
mod listener;
mod reconnect;
mod remote_port;
mod replay;
mod serial;
mod socket;
mod stream;
mod telnet;
#[cfg(unix)]
mod unix;
mod wake;
mod window;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
use unix as system;
#[cfg(windows)]
use windows as system;

pub use address::{Address, Endpoint, Framing};
pub use reconnect::Reconnecting;
pub use replay::{HostStep, Replay};
pub use serial::{PortInfo, ports};
pub use socket::{adopt, connect_in_background};
pub use wake::Wake;
pub use window::{Profile, Window};
#[cfg(windows)]
pub use {wake::Probe, windows::adopt_pipes};

use crate::telnet::BinaryMode;
use std::fmt;
use std::time::Duration;

/// A stream of bytes to a host. Only `close` may block; `now` is the time since the run began.
pub trait Line {
    /// Appends some of what has arrived, and does whatever else is due.
    fn receive(&mut self, now: Duration, into: &mut Vec<u8>);

    /// Takes as many bytes as it can, and says how many. A line that is dead takes them all.
    fn send(&mut self, now: Duration, bytes: &[u8]) -> usize;

    fn status(&self) -> Status;

    /// Adds whatever should end the caller's next sleep.
    fn watch<'a>(&'a self, interest: Interest, wake: &mut Wake<'a>);

    /// Ends the call, as dropping DTR does, without sending anything.
    fn hang_up(&mut self, now: Duration);

    /// Raises DTR again after `hang_up`.
    fn raise_dtr(&mut self) {}

    fn set_rts(&mut self, _high: bool) {}

    /// Starts or ends a break signal.
    fn set_break(&mut self, _on: bool) {}

    /// How long DTR must stay low, or a break last, for the other end to notice.
    fn signal_time(&self) -> Duration {
        Duration::ZERO
    }

    /// The speed and format, on a line that has them.
    fn port(&self) -> Option<PortSettings> {
        None
    }

    fn configure(&mut self, _port: PortSettings) {}

    /// Whether AT commands mean something at this end of the line.
    fn has_modem(&self) -> bool {
        false
    }

    /// Whether the call that is up came in, so that it may be from anybody.
    fn has_caller(&self) -> bool {
        false
    }

    /// The script is about to wait for these texts, which may be a modem's results, and has this still to read.
    fn note_wait(&mut self, _texts: &[&[u8]], _unread: &[u8]) {}

    /// A macro that sets up a modem has been left out, since there is none.
    fn note_modem_macro(&mut self) {}

    /// On a line that takes callers: one who calls during another's call is sent this, and is not kept waiting.
    fn set_busy_message(&mut self, _message: &[u8]) {}

    /// A file transfer begins, and needs a path that alters no byte; or it has ended.
    fn set_transferring(&mut self, _on: bool) {}

    /// Whether Telnet lets every byte through, on a line that speaks Telnet.
    fn binary_mode(&self) -> Option<BinaryMode> {
        None
    }

    /// What to answer if the host asks for the kind of terminal.
    fn set_terminal_type(&mut self, _name: &'static str) {}

    /// Whether the other end may be a program on a pseudo-terminal, which bytes reach in no time.
    fn may_be_local(&self) -> bool {
        false
    }

    /// The size of the screen, for a host that wants to know. It is given often, and seldom changes.
    fn set_window(&mut self, _window: Window) {}

    /// Whether the line has gone, and is being waited for.
    fn is_away(&self) -> bool {
        false
    }

    /// `None` unless the other end is a program.
    fn program(&self) -> Option<ProgramState> {
        None
    }

    /// The number of bytes that were taken and have not left yet.
    fn unsent(&self) -> usize {
        0
    }

    /// The start of what the line has sent by itself since the last call, such as Telnet's answers.
    fn take_own_words(&mut self) -> Vec<u8> {
        Vec::new()
    }

    /// Something that went wrong, and that the user should hear of.
    fn take_notice(&mut self) -> Option<String> {
        None
    }

    /// Delivers what was sent, within a short time, and lets go of the line.
    fn close(&mut self) {}
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// There is a carrier.
    Online,
    /// There is none, but text or a call may still come.
    Offline,
    /// Nothing more will arrive, unless it is a modem's answer to a later command.
    Dead,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProgramState {
    Running,
    /// The exit status. As in a shell, a signal makes it 128 plus the signal's number.
    Ended(i32),
}

/// What the caller would do with a line if it were ready.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interest {
    pub read: bool,
    pub write: bool,
}

impl Interest {
    pub const READ: Interest = Interest { read: true, write: false };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PortSettings {
    pub baud: u32,
    pub data_bits: u8,
    pub parity: Parity,
    pub stop_bits: u8,
    pub flow: Flow,
}

impl Default for PortSettings {
    fn default() -> Self {
        PortSettings { baud: 9600, data_bits: 8, parity: Parity::None, stop_bits: 1, flow: Flow::None }
    }
}

/// As in `9600,8N1` or `2400,7E2,RTS/CTS`.
impl fmt::Display for PortSettings {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let PortSettings { baud, data_bits, stop_bits, .. } = self;
        let parity = match self.parity {
            Parity::None => 'N',
            Parity::Odd => 'O',
            Parity::Even => 'E',
            Parity::Space => 'S',
            Parity::Mark => 'M',
        };
        let flow = match self.flow {
            Flow::None => "",
            Flow::RtsCts => ",RTS/CTS",
            Flow::XonXoff => ",XON/XOFF",
        };
        write!(out, "{baud},{data_bits}{parity}{stop_bits}{flow}")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parity {
    None,
    Odd,
    Even,
    Space,
    Mark,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    None,
    RtsCts,
    XonXoff,
}

/// Why a line could not be opened.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct OpenError {
    pub message: String,
    pub hint: Option<&'static str>,
}

impl OpenError {
    fn new(action: impl fmt::Display, cause: impl fmt::Display) -> OpenError {
        let cause = cause.to_string();
        let cause = cause.split(" (os error").next().unwrap_or_default();
        OpenError { message: format!("cannot {action}: {cause}"), hint: None }
    }
}
