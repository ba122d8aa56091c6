//! A world in which time costs nothing, the host follows a script and the screen is kept for inspection.

mod files;

pub use files::MemoryFiles;

use super::{Kind, Pace, World};
use crate::Fault;
use crate::terminal::{Connection, Options, Terminal};
use jiff::ZonedDateTime;
use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use polyscript_transports::line::{Endpoint, HostStep, Interest, Line, PortSettings, Replay, Status, Wake};
use polyscript_transports::phone_book::PhoneBook;
use serde::{Deserialize, Serialize};
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Duration;

const MOST_SHOWN: usize = 64 * 1024 * 1024;

#[derive(Clone, Debug)]
pub struct Simulation {
    /// Without a host there is no line.
    pub host: Option<Vec<HostStep>>,
    pub line: SimulatedLine,
    /// The text of a phone book. Every number in it reaches the host.
    pub phone_book: Option<String>,
    pub keys: Vec<u8>,
    /// The keyboard falls silent after its keys, and does not end.
    pub open_keyboard: bool,
    /// In UTC.
    pub clock: DateTime,
    pub seed: u64,
    pub match_plain: bool,
    /// The host expects transfers as the first release sent them.
    pub legacy_transfers: bool,
    /// The screen is what a terminal would be sent, and not plain text.
    pub ansi_screen: bool,
    /// The run fails when this much simulated time has passed.
    pub time_limit: Duration,
    /// The run fails after this many checkpoints and sleeps, which bounds the real time that it takes.
    pub checkpoint_limit: u64,
}

impl Default for Simulation {
    fn default() -> Simulation {
        Simulation {
            host: None,
            line: SimulatedLine::Direct,
            phone_book: None,
            keys: Vec::new(),
            open_keyboard: false,
            clock: jiff::civil::date(1994, 3, 7).at(21, 5, 9, 0),
            seed: 1,
            match_plain: false,
            legacy_transfers: false,
            ansi_screen: false,
            time_limit: Duration::from_secs(7 * 24 * 3600),
            checkpoint_limit: 1_000_000,
        }
    }
}

impl Simulation {
    /// The scripted host with its modem and phone book, for a terminal in any world.
    pub fn options(&self) -> Result<Options, String> {
        self.wire_up().map(|(options, _)| options)
    }

    fn wire_up(&self) -> Result<(Options, Option<Replay>), String> {
        let book = self.phone_book.as_deref().unwrap_or_default();
        let phone_book = PhoneBook::parse(book.as_bytes()).map_err(|problem| format!("phone book:{problem}"))?;
        let host = self.host.clone().map(Replay::new);
        let boxed = |host: Replay| Box::new(host) as Box<dyn Line>;
        let connection = match self.line {
            SimulatedLine::Direct => host.clone().map(boxed).map_or(Connection::None, Connection::Direct),
            kind @ (SimulatedLine::Modem | SimulatedLine::Unanswered) => {
                let (host, book) = (host.clone(), phone_book.clone());
                let exchange = move |number: &str| {
                    book.listed(number)?;
                    let answer = host.as_ref().and_then(Replay::call_again).map(boxed);
                    let no_answer = || Box::new(NoAnswer { rings: kind == SimulatedLine::Unanswered }) as Box<dyn Line>;
                    Ok(answer.filter(|_| kind == SimulatedLine::Modem).unwrap_or_else(no_answer))
                };
                Connection::Modem { exchange: Box::new(exchange), incoming: None }
            }
            SimulatedLine::Answer => Connection::Modem {
                exchange: Box::new(|_| Err("nobody answers".into())),
                incoming: host.clone().map(boxed),
            },
        };
        let Simulation { match_plain, legacy_transfers, .. } = *self;
        Ok((Options { connection, phone_book, match_plain, legacy_transfers, ..Options::default() }, host))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum SimulatedLine {
    #[default]
    Direct,
    /// The host answers any number in the phone book.
    Modem,
    /// The host calls the modem.
    Answer,
    /// Any number in the phone book rings for ever.
    Unanswered,
}

/// What can be seen of a simulated run. It is complete after [`Terminal::finish`].
pub struct Observer {
    host: Option<Replay>,
    shared: Rc<Shared>,
}

impl Observer {
    pub fn screen(&self) -> Vec<u8> {
        self.shared.screen.borrow().clone()
    }

    pub fn sent(&self) -> Vec<u8> {
        self.host.as_ref().map(Replay::heard).unwrap_or_default()
    }

    pub fn breaks(&self) -> usize {
        self.host.as_ref().map_or(0, Replay::breaks)
    }

    /// The speed, format and flow control of a direct line.
    pub fn port(&self) -> PortSettings {
        self.host.as_ref().and_then(Line::port).unwrap_or_default()
    }

    pub fn elapsed(&self) -> Duration {
        self.shared.now.get()
    }

    /// A measure of the work that the run has done.
    pub fn checkpoints(&self) -> u64 {
        self.shared.checkpoints.get()
    }

    /// The first text that the host expected and was not sent.
    pub fn unmet(&self) -> Option<Vec<u8>> {
        self.host.as_ref()?.unmet()
    }
}

impl Terminal {
    /// Fails only on a phone book that cannot be read.
    pub fn simulated(simulation: Simulation) -> Result<(Terminal, Observer), String> {
        let (options, host) = simulation.wire_up()?;
        let shared = Rc::default();
        let world = SimulatedWorld { simulation, host: host.clone(), shared: Rc::clone(&shared) };
        Ok((Terminal::new(Box::new(world), options), Observer { host, shared }))
    }

    /// A terminal with no line, no keys and a screen that nobody sees.
    pub fn detached() -> Terminal {
        let simulation = Simulation { checkpoint_limit: u64::MAX, ..Simulation::default() };
        let world = SimulatedWorld { simulation, host: None, shared: Rc::default() };
        Terminal::new(Box::new(world), Options::default())
    }
}

#[derive(Default)]
struct Shared {
    checkpoints: Cell<u64>,
    now: Cell<Duration>,
    screen: RefCell<Vec<u8>>,
}

struct SimulatedWorld {
    simulation: Simulation,
    host: Option<Replay>,
    shared: Rc<Shared>,
}

impl World for SimulatedWorld {
    fn kind(&self) -> Kind {
        Kind { simulated: true, live_keyboard: false, ansi_screen: self.simulation.ansi_screen }
    }

    fn elapsed(&self) -> Duration {
        self.shared.now.get()
    }

    fn local_time(&self) -> ZonedDateTime {
        let start = self.simulation.clock.to_zoned_datetime(TimeZone::UTC).unwrap_or_default();
        start.saturating_add(self.elapsed())
    }

    fn sleep(&mut self, wake: Wake, keys: bool, _: Pace) -> Result<bool, Fault> {
        self.check()?;
        let limit = self.simulation.time_limit;
        let keys = keys && !(self.simulation.open_keyboard && self.simulation.keys.is_empty());
        match wake.time {
            _ if keys => {}
            Some(time) if time <= limit => self.shared.now.set(time.max(self.elapsed())),
            _ => return Err(Fault::fatal(format!("still running after {} simulated seconds", limit.as_secs_f64()))),
        }
        Ok(keys)
    }

    fn check(&mut self) -> Result<(), Fault> {
        self.shared.checkpoints.update(|count| count + 1);
        if self.shared.checkpoints.get() > self.simulation.checkpoint_limit {
            return Err(Fault::fatal("still running at the simulation's limit on steps"));
        }
        Ok(())
    }

    fn read_keys(&mut self, into: &mut Vec<u8>) -> bool {
        into.append(&mut self.simulation.keys);
        self.simulation.open_keyboard
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        let mut screen = self.shared.screen.borrow_mut();
        if screen.len() + bytes.len() > MOST_SHOWN {
            return Err(Fault::fatal("the script has shown more than a simulation keeps"));
        }
        screen.extend_from_slice(bytes);
        Ok(())
    }

    fn seed(&self) -> u64 {
        self.simulation.seed
    }

    fn connect(&mut self, endpoint: &Endpoint) -> Result<Box<dyn Line>, String> {
        let host = self.host.as_ref().and_then(Replay::connect);
        Ok(Box::new(host.ok_or_else(|| format!("cannot connect to {endpoint}: nobody answers"))?))
    }
}

/// A call that rings for ever, or is refused.
struct NoAnswer {
    rings: bool,
}

impl Line for NoAnswer {
    fn receive(&mut self, _: Duration, _: &mut Vec<u8>) {}

    fn send(&mut self, _: Duration, bytes: &[u8]) -> usize {
        bytes.len()
    }

    fn status(&self) -> Status {
        if self.rings { Status::Offline } else { Status::Dead }
    }

    fn watch<'a>(&'a self, _: Interest, _: &mut Wake<'a>) {}

    fn hang_up(&mut self, _: Duration) {}

    fn take_notice(&mut self) -> Option<String> {
        Some("nobody answers".into())
    }
}
