//! File-transfer protocols. A [`Transfer`] is handed what arrives and the time, and says what to send.

mod b_plus;
mod backlog;
mod fido;
mod file_header;
mod kermit;
mod session;
mod xmodem;
mod zmodem;

pub use kermit::BlockCheck;

pub use session::without_cancel;

use session::{Machine, Session, Standing};
use std::io;
use std::time::Duration;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protocol {
    /// The size is for sending. A receiver takes any, and YMODEM too.
    Xmodem(BlockSize),
    Ymodem,
    /// YMODEM without acknowledgements, and so without retries.
    YmodemG,
    Zmodem,
    /// The check is the one asked for when sending.
    Kermit(BlockCheck),
    Fido(Fido),
    /// CompuServe's B, Quick B and B Plus, whichever the other end has.
    BPlus,
}

/// The ways in which FidoNet sends a batch over XMODEM's blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fido {
    /// Each file's name is spelled out first.
    Modem7,
    /// The same, and then a header with the size and the date.
    Telink,
    /// A header, numbered answers, and several blocks on their way at once.
    Sealink,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum BlockSize {
    Short = 128,
    OneK = 1024,
    FourK = 4096,
}

#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// How long the other end may take to begin.
    pub start_time: Duration,
    /// How long it may take to answer after that, from when our bytes have reached it.
    pub patience: Duration,
    /// The speed of the port, if there is one. The line beyond it may be slower.
    pub baud: Option<u32>,
    /// How many errors in a row are survived.
    pub errors: u32,
    /// The line carries only seven bits of each byte.
    pub seven_bits: bool,
    /// ZMODEM streams without waiting for acknowledgements.
    pub send_ahead: bool,
    /// ZMODEM escapes every control character, and asks the other end to.
    pub escape_controls: bool,
    /// ZMODEM marks what it sends as text.
    pub as_text: bool,
    /// Kermit's and FidoNet's dates are in local time, which is this many seconds ahead of UTC.
    pub utc_offset: i32,
    /// Sends the bytes that the first release did, which a stored call may expect one for one. That release allowed
    /// nothing for a slow line, or for text in the middle of a transfer.
    pub legacy: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            start_time: Duration::from_secs(60),
            patience: Duration::from_secs(10),
            baud: None,
            errors: 10,
            seven_bits: false,
            send_ahead: true,
            escape_controls: false,
            as_text: false,
            utc_offset: 0,
            legacy: false,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FileInfo {
    /// As the sender gave it, and not to be trusted. Empty if the protocol carries none.
    pub name: Vec<u8>,
    pub size: Option<u64>,
    /// In seconds since 1970.
    pub modified: Option<i64>,
}

/// The files to send.
pub trait Source {
    /// Opens the next file, if there is one.
    fn next_file(&mut self) -> io::Result<Option<FileInfo>>;

    /// Up to `count` bytes of the open file; fewer only at its end.
    fn read_at(&mut self, offset: u64, count: usize) -> io::Result<&[u8]>;

    /// Every byte of the open file has been acknowledged.
    fn delivered(&mut self);
}

/// Where received files go.
pub trait Sink {
    /// Opens a file, and yields what an earlier transfer left of it, if that may be continued.
    fn open(&mut self, file: &FileInfo) -> io::Result<Option<Remnant>>;

    /// Keeps the remnant, so that writing goes on after it. Otherwise the first write replaces it.
    fn resume(&mut self) -> io::Result<()>;

    fn write(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// The open file is whole.
    fn commit(&mut self) -> io::Result<()>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Remnant {
    pub size: u64,
    pub crc32: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Failure {
    #[error("the other end did not begin")]
    NeverBegan,
    #[error("the other end stopped answering, or the line is too noisy")]
    TooManyErrors,
    #[error("the other end cancelled it")]
    Cancelled,
    #[error("it was cancelled here")]
    Abandoned,
    #[error("the line closed")]
    LineClosed,
    #[error("the other end refused {0}")]
    Refused(String),
    #[error("the other end says: {0}")]
    Reported(String),
    #[error("{0}")]
    Protocol(&'static str),
    #[error("{0}")]
    File(String),
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        Failure::File(error.to_string())
    }
}

/// How a line came to close.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Closing {
    /// The other end was a program, and it ended with a status of success.
    ProgramSucceeded,
    Unexplained,
}

/// One end of a transfer.
pub struct Transfer<'a> {
    machine: Box<dyn Machine + 'a>,
    session: Session,
    started: bool,
    is_sender: bool,
}

impl<'a> Transfer<'a> {
    pub fn send(protocol: Protocol, options: Options, now: Duration, source: &'a mut dyn Source) -> Transfer<'a> {
        let machine: Box<dyn Machine> = match protocol {
            Protocol::Xmodem(size) => Box::new(xmodem::Sender::single(size, source)),
            Protocol::Ymodem | Protocol::YmodemG => Box::new(xmodem::Sender::batch(source)),
            Protocol::Zmodem => Box::new(zmodem::Sender::new(source)),
            Protocol::Kermit(check) => Box::new(kermit::Sender::new(check, source)),
            Protocol::Fido(Fido::Sealink) => Box::new(fido::SealinkSender::new(source)),
            Protocol::Fido(kind) => Box::new(fido::NamingSender::new(kind, source)),
            Protocol::BPlus => Box::new(b_plus::End::sending(source)),
        };
        Transfer { machine, session: Session::new(options, now), started: false, is_sender: true }
    }

    pub fn receive(protocol: Protocol, options: Options, now: Duration, sink: &'a mut dyn Sink) -> Transfer<'a> {
        let machine: Box<dyn Machine> = match protocol {
            Protocol::Xmodem(_) | Protocol::Ymodem | Protocol::YmodemG => {
                Box::new(xmodem::Receiver::new(protocol, sink))
            }
            Protocol::Zmodem => Box::new(zmodem::Receiver::new(sink)),
            Protocol::Kermit(_) => Box::new(kermit::Receiver::new(sink)),
            Protocol::Fido(Fido::Sealink) => Box::new(fido::SealinkReceiver::new(sink)),
            Protocol::Fido(_) => Box::new(fido::NamingReceiver::new(sink)),
            Protocol::BPlus => Box::new(b_plus::End::receiving(sink)),
        };
        Transfer { machine, session: Session::new(options, now), started: false, is_sender: false }
    }

    /// Sets [`Options::escape_controls`], for a line that proves to need it before the first [`Transfer::advance`].
    pub fn escape_controls(&mut self) {
        self.session.options.escape_controls = true;
    }

    /// Takes what has arrived, and acts on the time. Says how many bytes it took: all of them, unless the transfer
    /// ends before they do.
    pub fn advance(&mut self, now: Duration, input: &[u8]) -> usize {
        self.session.now = now;
        let mut rest = input;
        if self.session.is_active()
            && let Err(failure) = self.step(&mut rest)
        {
            self.fail(failure);
        }
        self.session.take_trailer(&mut rest);
        input.len() - rest.len()
    }

    /// What to send next. Ask only when the line has taken what came before, since a sender reads ahead here.
    pub fn take_output(&mut self) -> Vec<u8> {
        if self.session.is_active()
            && let Err(failure) = self.machine.stream(&mut self.session)
        {
            self.fail(failure);
        }
        // A receiver says too little for the time that it takes to matter.
        if self.is_sender {
            self.session.backlog.add(self.session.now, self.session.wire.len());
        }
        std::mem::take(&mut self.session.wire)
    }

    /// When [`Transfer::advance`] must be called, even if nothing arrives.
    pub fn deadline(&self) -> Duration {
        self.session.deadline().min(self.prompt_deadline().unwrap_or(Duration::MAX))
    }

    /// Ends the transfer because the line has closed. That is no failure if only its goodbyes were left.
    pub fn close(&mut self, closing: Closing) {
        let left_in_order = closing == Closing::ProgramSucceeded || self.session.prompt_deadline().is_some();
        let result = match self.machine.standing() {
            _ if !self.session.is_active() => Err(Failure::LineClosed),
            Standing::Confirmed => self.conclude(),
            Standing::LastWordMissing if left_in_order => self.conclude(),
            _ => Err(Failure::LineClosed),
        };
        if let Err(failure) = result {
            self.fail(failure);
        }
    }

    /// Text that the transfer took before it knew that the other end had left. It belongs before any input not taken.
    pub fn take_text(&mut self) -> Vec<u8> {
        if self.session.is_active() || !self.has_begun() { Vec::new() } else { std::mem::take(&mut self.session.text) }
    }

    /// Whether the other end has been recognized. Until then, all that was taken is ordinary text.
    pub fn has_begun(&self) -> bool {
        self.session.has_begun()
    }

    /// Ends the transfer, and leaves the words that tell the other end so in the output.
    pub fn fail(&mut self, failure: Failure) {
        if self.session.is_active() {
            self.session.wire.clear();
            match failure {
                Failure::Cancelled | Failure::Reported(_) | Failure::LineClosed => {}
                // What would cancel a transfer is only rubbish to a host that never began one.
                Failure::NeverBegan => {}
                _ => self.machine.cancel(&mut self.session, &failure),
            }
            self.session.fail(failure);
        } else {
            self.session.stop_lingering();
        }
    }

    /// `None` while the transfer goes on. There may still be output to send.
    pub fn outcome(&self) -> Option<&Result<(), Failure>> {
        self.session.outcome()
    }

    fn step(&mut self, input: &mut &[u8]) -> Result<(), Failure> {
        if !std::mem::replace(&mut self.started, true) {
            self.machine.start(&mut self.session)?;
        }
        if !input.is_empty() {
            self.machine.receive(&mut self.session, input)?;
        }
        if self.prompt_deadline().is_some_and(|deadline| self.session.now >= deadline) {
            self.conclude()?;
        }
        if self.session.is_active() && self.session.is_due()? {
            self.machine.timeout(&mut self.session)?;
        }
        Ok(())
    }

    /// When a prompt is to be taken in place of the other end's last word.
    fn prompt_deadline(&self) -> Option<Duration> {
        let may_end = self.session.is_active() && self.machine.standing() != Standing::Midway;
        may_end.then(|| self.session.prompt_deadline()).flatten()
    }

    fn conclude(&mut self) -> Result<(), Failure> {
        let text = std::mem::take(&mut self.session.text);
        self.machine.conclude(&mut self.session)?;
        self.session.text = text;
        Ok(())
    }
}
