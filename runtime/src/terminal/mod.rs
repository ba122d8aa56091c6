//! The terminal: line, screen, keyboard and clock.
//!
//! Statements take no time. Bytes are read from the line whenever it is convenient, but *arrive* only while a script
//! waits, sleeps, prompts or polls, and a wait lets them arrive only as far as its match. [`queue`] keeps the two
//! apart, [`pump`] is the one place that sleeps, and [`arrival`] is what happens to text as it arrives.
//!
//! A [`Terminal`] is a set of parts that each own their state, such as [`console`], [`link`], [`keyboard`], [`capture`]
//! and [`journal`]. Its own methods are the jobs that need several of them at once, such as a wait or a call.

mod arrival;
mod backspace;
mod capture;
mod console;
mod conversation;
mod dialler;
mod dialling;
mod expecting;
mod hitzones;
mod input_filter;
mod journal;
mod key_codes;
mod keyboard;
mod link;
mod log;
mod matcher;
mod outbox;
mod panels;
mod pattern_filter;
mod patterns;
mod pausing;
mod polling;
mod prompts;
mod pump;
mod queue;
mod reactions;
mod recording;
mod screen;
mod sending;
mod setting_table;
mod settings;
mod sockets;
mod transcript;
mod transfer;
mod waiting;
mod watches;

pub use conversation::{Direction, Habits, Happening, LearntTransfer, Lesson, Parting};
pub use log::Log;
pub use polyscript_transports::line::{HostStep, Line, Window};
pub use screen::{Parser as EscapeParser, Token as EscapeToken};
pub use sockets::Socket;
pub use transfer::ExternalProtocols;

pub(crate) use capture::CaptureSwitches;
pub(crate) use console::OutputRoute;
pub(crate) use hitzones::Zones;
pub(crate) use key_codes::Key;
pub(crate) use panels::Gesture;
pub(crate) use screen::layers;
pub(crate) use screen::{COLUMNS, ROWS};
pub(crate) use settings::Settings;
pub(crate) use waiting::{Excess, Limit};

use crate::Fault;
use crate::files::Files;
use crate::host::{KeyMode, Kind, Pace, SimulatedLine, Simulation, World};
use polyscript_ir::ops::{CaptureSwitch, Ending};
use polyscript_ir::{CodePage, Event};
use polyscript_transports::modem::Exchange;
use polyscript_transports::phone_book::PhoneBook;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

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
    /// The size of the screen, if it is not the usual one.
    pub size: Option<Window>,
    /// When the screen takes the size of the user's window.
    pub following: Following,
    pub log: Option<Log>,
    /// Transfers send the bytes that the first release did.
    pub legacy_transfers: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Following {
    #[default]
    Never,
    /// From the time that a person takes over.
    Later,
    Now,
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
    pub(crate) console: console::Console,
    pub(crate) journal: journal::Journal,
    pub(crate) link: link::Link,
    pub(crate) settings: settings::Settings,
    pub(crate) capture: capture::Capture,
    pub(crate) watches: watches::Watches,
    pub(crate) reactions: reactions::Reactions,
    pub(crate) dialler: dialler::Dialler,
    pub(crate) transfers: transfer::Transfers,
    pub(crate) debugging: Option<Box<pausing::Debugging>>,
    pub(crate) hitzones: hitzones::Hitzones,
    keyboard: keyboard::Keyboard,
    conversation: conversation::Conversation,
    log: Option<Log>,
    waits: waiting::Waits,
    polls: polling::Polls,
    recorder: Option<recording::Recorder>,
    /// The usual line, while a script's socket stands in for it.
    parked: Option<link::Link>,
    ending: Arc<AtomicBool>,
    random: u64,
}

impl Terminal {
    pub fn new(world: Box<dyn World>, options: Options) -> Terminal {
        let (seed, match_plain) = (world.seed(), options.match_plain);
        let recorder = options.record.then(|| {
            let clock = world.local_time().datetime().round(jiff::Unit::Second).unwrap_or_default();
            recording::Recorder::new(Simulation { clock, seed, match_plain, ..Simulation::default() })
        });
        let connection = match &recorder {
            Some(recorder) => recorder.tap_connection(options.connection),
            None => options.connection,
        };
        let mut dialler = dialler::Dialler::default();
        let line = dialler.plug_in(connection);
        let settings = settings::Settings::new(line.as_ref().and_then(|line| line.port()).unwrap_or_default());
        let console = console::Console::new(world, settings.screen);
        let mut terminal = Terminal {
            journal: journal::Journal::new(options.trace, console.screen.code_page),
            ending: console.world.ending(),
            console,
            link: link::Link::new(line),
            settings,
            capture: Default::default(),
            watches: Default::default(),
            reactions: Default::default(),
            dialler,
            transfers: Default::default(),
            debugging: None,
            hitzones: Default::default(),
            keyboard: Default::default(),
            conversation: Default::default(),
            log: options.log,
            waits: waiting::Waits::new(match_plain),
            polls: Default::default(),
            recorder,
            parked: None,
            random: seed,
        };
        terminal.keyboard.may_interact = options.interact;
        options.size.into_iter().for_each(|size| terminal.console.screen.resize(size));
        terminal.console.following = options.following;
        terminal.console.screen.shown = terminal.log.as_ref().map(|_| Vec::new());
        terminal.dialler.current = options.entry;
        terminal.transfers.legacy = options.legacy_transfers;
        terminal.capture.set(CaptureSwitch::Scrollback, true);
        terminal.set_phone_book(options.phone_book);
        terminal
    }

    /// Gives captures and transfers their file system.
    pub(crate) fn attach(&mut self, files: Files) {
        (self.capture.files, self.transfers.files) = (files.clone(), files);
    }

    /// The code page of the screen, the keyboard and the phone book.
    pub fn set_code_page(&mut self, code_page: CodePage) {
        (self.console.screen.code_page, self.journal.code_page) = (code_page, code_page);
        self.console.screen.guesses_code_page = false;
        self.mask_passwords();
    }

    pub fn code_page(&self) -> CodePage {
        self.console.screen.code_page
    }

    /// Takes a resolved path.
    pub fn set_download_folder(&mut self, folder: &[u8]) {
        self.settings.set_text(polyscript_ir::ops::TextSetting::DownloadFolder, folder);
    }

    /// The phone-book entry that the call is to, if it is known.
    pub fn current_entry(&mut self) -> Option<polyscript_transports::phone_book::Entry> {
        self.dialler.current_entry().and_then(|index| self.dialler.entries().get(index).cloned())
    }

    /// A caller who finds the line in use is sent this, and is not kept waiting.
    pub fn set_busy_message(&mut self, message: &[u8]) {
        self.link.line.iter_mut().for_each(|line| line.set_busy_message(message));
    }

    /// What the script has kept with the settings under this name. It is then empty.
    pub fn take_kept(&mut self, name: &[u8]) -> Vec<u8> {
        let value = self.settings.kept(name).unwrap_or_default().to_vec();
        if !value.is_empty() {
            self.settings.keep(name, b"", false);
        }
        value
    }

    pub fn is_simulated(&self) -> bool {
        self.console.kind.simulated
    }

    /// Called now and then while a script computes, to notice signals and limits and to flush output.
    pub fn checkpoint(&mut self) -> Result<(), Fault> {
        self.console.world.check()?;
        if self.console.kind.live_keyboard && self.reactions.is_armed(Event::Escape) {
            self.nap(pump::Nap::until(Some(self.elapsed())))?;
        }
        self.write_log(false);
        self.console.flush_if_stale()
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
        self.reactions.armed[event as usize] = armed;
    }

    /// Leaves the user's terminal as another program would expect to find it.
    pub fn release_console(&mut self) -> Result<(), Fault> {
        self.console.world.set_key_mode(KeyMode::Lines);
        self.flush_capture();
        self.flush()?;
        self.console.screen.step_aside();
        self.console.write_pending()
    }

    /// The local date and time.
    pub fn now(&mut self) -> jiff::ZonedDateTime {
        self.polls.note_clock_reading();
        self.console.world.local_time()
    }

    /// The time since the run began.
    pub fn elapsed(&self) -> Duration {
        self.console.world.elapsed()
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
        self.capture.close(&mut self.journal);
        self.write_log(true);
        self.console.screen.finish();
        if let Err(fault) = self.console.write_pending()
            && let crate::Cause::Fatal { message, .. } = fault.cause()
        {
            self.warn(message);
        }
        self.console.world.set_key_mode(KeyMode::Lines);
        for line in std::iter::once(&mut self.link).chain(&mut self.parked).filter_map(|link| link.line.as_mut()) {
            line.close();
        }
    }

    #[inline]
    pub fn is_tracing(&self) -> bool {
        self.journal.tracing
    }

    /// Names the place in the script that the next lines of the trace come from.
    pub fn set_trace_place(&mut self, place: Option<String>) {
        self.journal.place = place.map(|place| place + ": ").unwrap_or_default();
    }

    #[inline]
    fn trace(&mut self, line: impl FnOnce(&Terminal) -> String) {
        if self.journal.tracing {
            let line = format!("[{:8.3}] {}{}", self.elapsed().as_secs_f64(), self.journal.place, line(self));
            self.console.make_room_for_stderr();
            self.console.world.log(&line);
        }
    }

    fn trace_send(&mut self, text: &[u8], suffix: &str) {
        if self.journal.tracing {
            let spelled = self.journal.note_sent(text);
            self.trace(|_| format!("send {spelled}{suffix}"));
        }
    }
}

/// Short forms for the calls on a part that are made from many places.
impl Terminal {
    pub fn print(&mut self, text: &[u8]) -> Result<(), Fault> {
        self.console.print(text)
    }

    #[inline]
    pub fn write_output(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        if let Some(shown) = &mut self.console.screen.shown {
            shown.extend_from_slice(bytes);
        }
        self.console.write_output(bytes)
    }

    pub fn flush(&mut self) -> Result<(), Fault> {
        self.write_log(false);
        self.console.flush()
    }

    pub fn make_room_for_stderr(&mut self) {
        self.console.make_room_for_stderr();
    }

    pub fn warn(&mut self, message: impl Into<String>) {
        self.journal.warn(message);
    }

    #[inline]
    pub fn take_warning(&mut self) -> Option<String> {
        self.journal.take_warning()
    }

    pub fn add_secret(&mut self, secret: &[u8]) {
        self.journal.add_secret(secret);
    }

    pub fn secrets(&self) -> Vec<Vec<u8>> {
        self.journal.secrets()
    }

    pub fn mask_bytes(&self, text: &[u8]) -> Vec<u8> {
        self.journal.mask_bytes(text)
    }

    pub fn mask(&self, text: &str) -> String {
        self.journal.mask(text)
    }

    pub(crate) fn record(&mut self, text: &[u8]) {
        self.capture.record(text, &mut self.journal);
    }

    pub(crate) fn open_capture(&mut self, path: &[u8], append: bool) -> bool {
        self.capture.open(path, append, &mut self.journal)
    }

    pub(crate) fn close_capture(&mut self) {
        self.capture.close(&mut self.journal);
    }

    pub(crate) fn flush_capture(&mut self) {
        self.capture.flush(&mut self.journal);
    }
}

#[cfg(test)]
mod tests;
