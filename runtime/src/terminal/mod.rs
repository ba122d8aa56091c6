//! The terminal: line, screen, keyboard and clock.
//!
//! Statements take no time. Bytes are read from the line whenever it is convenient, but *arrive* only while a script
//! waits, sleeps, prompts or polls, and a wait lets them arrive only as far as its match. [`queue`] keeps the two
//! apart, [`pump`] is the one place that sleeps, and [`arrival`] is what happens to text as it arrives.

mod arrival;
mod backspace;
mod capture;
mod dialling;
mod input_filter;
mod journal;
mod keyboard;
mod matcher;
mod outbox;
mod polling;
mod pump;
mod queue;
mod recording;
mod screen;
mod settings;
mod sockets;
mod transfer;
mod waiting;
mod watches;

pub use polyscript_transports::line::{HostStep, Line};
pub use sockets::Socket;

pub(crate) use capture::CaptureSwitches;
pub(crate) use screen::{COLUMNS, ROWS};
pub(crate) use settings::Settings;
pub(crate) use waiting::{Excess, Limit};

use crate::Fault;
use crate::files::Files;
use crate::host::{KeyMode, Kind, Pace, SimulatedLine, Simulation, World};
use polyscript_ir::ops::Ending;
use polyscript_ir::{CodePage, Event};
use polyscript_transports::line::Status;
use polyscript_transports::modem::Exchange;
use polyscript_transports::phone_book::PhoneBook;
use rustc_hash::FxHashSet;
use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// Output is written when this much is waiting, or has waited this long.
const OUTPUT_BATCH: usize = 32 * 1024;
const OUTPUT_DELAY: Duration = Duration::from_millis(50);

/// A script that warns of something new each time round a loop must not fill the memory.
const MOST_WARNINGS: usize = 1000;

/// How a terminal is set up.
#[derive(Default)]
pub struct Options {
    pub connection: Connection,
    pub phone_book: PhoneBook,
    /// The index of the entry that a direct line leads to.
    pub entry: Option<usize>,
    /// Waits do not see escape sequences.
    pub match_plain: bool,
    /// [`Terminal::interact`] hands the line to the keyboard.
    pub interact: bool,
    /// Sends, waits and matches go to [`World::log`].
    pub trace: bool,
    /// [`Terminal::recording`] is kept.
    pub record: bool,
}

#[derive(Default)]
pub enum Connection {
    #[default]
    None,
    Direct(Box<dyn Line>),
    /// The software modem, with the line whose callers make it ring.
    Modem {
        exchange: Exchange,
        incoming: Option<Box<dyn Line>>,
    },
}

pub struct Terminal {
    world: Box<dyn World>,
    ending: Arc<AtomicBool>,
    kind: Kind,
    files: Files,
    link: pump::Link,
    /// The usual line, while a script's socket stands in for it.
    parked: Option<pump::Link>,
    outbox: outbox::Outbox,
    /// The text that arrived last.
    recent: queue::Tail<2048>,
    waits: waiting::Waits,
    polls: polling::Polls,
    dialler: dialling::Dialler,
    keyboard: keyboard::Keyboard,
    transfers: transfer::Transfers,
    recorder: Option<recording::Recorder>,
    secrets: FxHashSet<Vec<u8>>,
    pieces: journal::Pieces,
    tracing: bool,
    random: u64,
    interact: bool,
    armed: [bool; Event::ALL.len()],
    flushed: Duration,
    warned: FxHashSet<String>,
    warnings: VecDeque<String>,
    pub(crate) screen: screen::Screen,
    pub(crate) settings: settings::Settings,
    pub(crate) capture: capture::Capture,
    pub(crate) watches: watches::Watches,
    pub(crate) reactions: arrival::Reactions,
}

impl Terminal {
    pub fn new(world: Box<dyn World>, options: Options) -> Terminal {
        let (kind, seed, match_plain) = (world.kind(), world.seed(), options.match_plain);
        let recorder = options.record.then(|| {
            let clock = world.local_time().datetime().round(jiff::Unit::Second).unwrap_or_default();
            recording::Recorder::new(Simulation { clock, seed, match_plain, ..Simulation::default() })
        });
        let connection = match &recorder {
            Some(recorder) => recorder.tap_connection(options.connection),
            None => options.connection,
        };
        let mut dialler = dialling::Dialler::new(options.entry);
        let line = dialler.plug_in(connection);
        let settings = settings::Settings::new(line.as_ref().and_then(|line| line.port()).unwrap_or_default());
        let mut terminal = Terminal {
            ending: world.ending(),
            world,
            kind,
            files: Files::in_memory(),
            link: pump::Link::new(line),
            parked: None,
            outbox: Default::default(),
            recent: Default::default(),
            waits: waiting::Waits::new(match_plain),
            polls: Default::default(),
            dialler,
            keyboard: Default::default(),
            transfers: Default::default(),
            recorder,
            secrets: Default::default(),
            pieces: Default::default(),
            tracing: options.trace,
            random: seed,
            interact: options.interact,
            armed: Default::default(),
            flushed: Duration::ZERO,
            warned: Default::default(),
            warnings: Default::default(),
            screen: screen::Screen::new(settings.screen_modes(), kind.ansi_screen),
            settings,
            capture: Default::default(),
            watches: Default::default(),
            reactions: Default::default(),
        };
        terminal.set_phone_book(options.phone_book);
        terminal
    }

    /// Gives captures and transfers their file system.
    pub(crate) fn attach(&mut self, files: Files) {
        self.files = files;
    }

    /// The code page of the screen, the keyboard and the phone book.
    pub fn set_code_page(&mut self, code_page: CodePage) {
        self.screen.code_page = code_page;
        self.mask_passwords();
    }

    pub fn is_simulated(&self) -> bool {
        self.kind.simulated
    }

    /// Called now and then while a script computes, to notice signals and limits and to flush output.
    pub fn checkpoint(&mut self) -> Result<(), Fault> {
        self.world.check()?;
        if self.kind.live_keyboard && self.is_armed(Event::Escape) {
            self.nap(pump::Nap::until(Some(self.elapsed())))?;
        }
        if !self.screen.pending().is_empty() && self.elapsed() >= self.flushed.saturating_add(OUTPUT_DELAY) {
            self.flush()?;
        }
        Ok(())
    }

    /// Whether a signal has come or the time limit has passed. It is cheap enough to ask after any operation.
    #[inline]
    pub fn is_ending(&self) -> bool {
        self.ending.load(Ordering::Relaxed)
    }

    /// The flag behind [`Terminal::is_ending`], for long work to watch.
    pub(crate) fn ending(&self) -> &AtomicBool {
        &self.ending
    }

    /// Says whether the script has a handler for an event.
    pub fn arm(&mut self, event: Event, armed: bool) {
        self.armed[event as usize] = armed;
    }

    /// Queues a warning, unless the same one was given before.
    pub fn warn(&mut self, message: impl Into<String>) {
        let message = self.mask(&message.into());
        if self.warned.len() < MOST_WARNINGS && self.warned.insert(message.clone()) {
            self.warnings.push_back(message);
        }
    }

    /// The next warning to report at the current statement. Must be cheap: it is asked after every operation that acts.
    #[inline]
    pub fn take_warning(&mut self) -> Option<String> {
        self.warnings.pop_front()
    }

    /// Writes bytes to stdout as they are, past the screen model.
    #[inline]
    pub fn write_output(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        if bytes.len() >= OUTPUT_BATCH {
            return self.flush().and_then(|()| self.world.write(bytes));
        }
        self.screen.pending().extend_from_slice(bytes);
        self.flush_if_due()
    }

    /// Shows text on the screen. A line ends with CR LF.
    pub fn print(&mut self, text: &[u8]) -> Result<(), Fault> {
        text.chunks(OUTPUT_BATCH).try_for_each(|part| {
            self.screen.show_local(part);
            self.flush_if_due()
        })
    }

    pub fn flush(&mut self) -> Result<(), Fault> {
        self.screen.settle();
        self.write_pending()
    }

    /// Leaves the user's terminal as another program would expect to find it.
    pub fn release_console(&mut self) -> Result<(), Fault> {
        self.world.set_key_mode(KeyMode::Lines);
        self.flush_capture();
        self.flush()
    }

    /// The local date and time.
    pub fn now(&mut self) -> jiff::ZonedDateTime {
        self.polls.note_clock_reading();
        self.world.local_time()
    }

    /// The time since the run began.
    pub fn elapsed(&self) -> Duration {
        self.world.elapsed()
    }

    /// [`Terminal::elapsed`], for a script that may be waiting in a loop for it to pass.
    pub(crate) fn read_stopwatch(&mut self) -> Duration {
        self.polls.note_clock_reading();
        self.elapsed()
    }

    /// SplitMix64, whose sequence for a seed must never change: recorded calls depend on it.
    pub fn random(&mut self) -> u64 {
        self.random = self.random.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.random ^ self.random >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    /// How the latest wait or read, of the line or the keyboard, ended.
    pub fn last_ending(&self) -> Ending {
        self.waits.ending
    }

    /// Delivers what is still to be sent and shown, closes the line and restores the user's terminal.
    ///
    /// What goes wrong on the way is left for [`Terminal::take_warning`].
    pub fn finish(&mut self) {
        self.drain_outbox_at_exit();
        self.close_capture();
        self.screen.finish();
        if let Err(fault) = self.write_pending()
            && let crate::Cause::Fatal { message, .. } = fault.cause()
        {
            self.warn(message);
        }
        self.world.set_key_mode(KeyMode::Lines);
        for line in std::iter::once(&mut self.link).chain(&mut self.parked).filter_map(|link| link.line.as_mut()) {
            line.close();
        }
    }

    fn is_armed(&self, event: Event) -> bool {
        self.armed[event as usize]
    }

    fn status(&self) -> Status {
        self.link.status()
    }

    /// A person sees everything at once.
    #[inline]
    pub(crate) fn flush_if_due(&mut self) -> Result<(), Fault> {
        if self.kind.ansi_screen || self.screen.pending().len() >= OUTPUT_BATCH { self.flush() } else { Ok(()) }
    }

    fn write_pending(&mut self) -> Result<(), Fault> {
        if self.screen.pending().is_empty() {
            return Ok(());
        }
        let written = self.world.write(self.screen.pending());
        self.screen.pending().clear();
        self.flushed = self.elapsed();
        written
    }
}

#[cfg(test)]
mod tests;
