//! The real world: the system's clock, the console, and Ctrl-C.

use super::console::{self, Keyboard, Screen};
use crate::host::clock::Clock;
use crate::host::{KeyMode, Kind, Pace, World};
use crate::{Cause, Fault};
use jiff::ZonedDateTime;
use polyscript_transports::line::{Endpoint, Interest, Line, Probe, Wake, Window, connect_in_background};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind, Write};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

/// The statuses that Unix gives for Ctrl-C and for a reader that has gone.
const INTERRUPTED: i32 = 130;
const BROKEN_PIPE: i32 = 141;

/// How long a write to stdout may keep a run from ending.
const STALL: Duration = Duration::from_millis(500);

/// Like Ctrl-C itself, this is one for the whole process.
static SIGNALS: LazyLock<Signals> = LazyLock::new(Signals::default);

#[derive(Default)]
struct Signals {
    is_handled: AtomicBool,
    interrupted: AtomicBool,
    ending: Arc<AtomicBool>,
    /// A debugger has taken Ctrl-C over; it has been pressed since that last asked; and that is to end a sleep.
    is_caught: AtomicBool,
    pressed: AtomicBool,
    alarm: AtomicBool,
    /// There is something to clean up, and a loop that will notice Ctrl-C. Until then it ends the process on the spot.
    is_running: AtomicBool,
    /// Goes up as a write to stdout begins and as it ends, so it is odd during one.
    writes: AtomicU64,
}

pub struct RealWorld {
    kind: Kind,
    clock: Clock,
    keyboard: Keyboard,
    screen: Screen,
    key_mode: KeyMode,
    /// The window's size, once it has been asked for.
    window: Option<Resized>,
}

impl RealWorld {
    /// Takes over Ctrl-C and Ctrl-Break. Until [`RealWorld::begin`], they still end the process at once.
    ///
    /// With a `clock`, time starts there and the script's sleeps take none. `limit` is on the run's real time.
    pub fn new(clock: Option<ZonedDateTime>, limit: Option<Duration>) -> io::Result<RealWorld> {
        let clock = Clock::start(clock, limit);
        if !SIGNALS.is_handled.swap(true, Relaxed) {
            ctrlc::set_handler(interrupt).map_err(io::Error::other)?;
        }
        if let Some(limit) = limit {
            std::thread::Builder::new().spawn(move || {
                std::thread::sleep(limit);
                if end_run() {
                    _ = writeln!(io::stderr(), "error: {}", Clock::overrun(limit));
                    leave(1);
                }
            })?;
        }
        let keyboard = Keyboard::new();
        let live_keyboard = matches!(keyboard, Keyboard::Console);
        let ansi_screen = console::takes_ansi(&io::stdout()) && std::env::var_os("TERM").is_none_or(|it| it != "dumb");
        let kind = Kind { simulated: false, live_keyboard, ansi_screen };
        Ok(RealWorld { kind, clock, keyboard, screen: Screen::new(), key_mode: KeyMode::Lines, window: None })
    }

    /// From now on Ctrl-C ends the run in good order. Call it once the line is open.
    pub fn begin(self) -> Box<dyn World> {
        SIGNALS.is_running.store(true, Relaxed);
        Box::new(self)
    }
}

impl World for RealWorld {
    fn kind(&self) -> Kind {
        self.kind
    }

    fn elapsed(&self) -> Duration {
        self.clock.elapsed()
    }

    fn local_time(&self) -> ZonedDateTime {
        self.clock.local_time()
    }

    fn sleep(&mut self, wake: Wake, keys: bool, pace: Pace) -> Result<bool, Fault> {
        self.check()?;
        // This shortens its lifetime, so that it can borrow our own parts.
        let mut wake: Wake = wake;
        wake.on_probe(&*SIGNALS, Interest::READ);
        wake.on_probe(&self.keyboard, Interest { read: keys, write: false });
        self.window.iter().for_each(|window| wake.on_probe(window, Interest::READ));
        self.clock.sleep(&mut wake, pace);
        SIGNALS.alarm.store(false, Relaxed);
        let typed = keys && self.keyboard.is_ready(Interest::READ);
        if self.window.is_some() {
            self.window = console::window().map(Resized);
        }
        self.check().map(|()| typed)
    }

    fn check(&mut self) -> Result<(), Fault> {
        if SIGNALS.interrupted.load(Relaxed) { Err(Cause::Exit(INTERRUPTED).into()) } else { self.clock.check() }
    }

    fn ending(&self) -> Arc<AtomicBool> {
        Arc::clone(&SIGNALS.ending)
    }

    fn catch_interrupts(&mut self) -> Result<(), Fault> {
        SIGNALS.is_caught.store(true, Relaxed);
        self.check()
    }

    fn take_interrupt(&mut self) -> bool {
        SIGNALS.pressed.swap(false, Relaxed)
    }

    fn hold_clock(&mut self, is_held: bool) {
        self.clock.hold(is_held);
    }

    fn read_keys(&mut self, into: &mut Vec<u8>) -> bool {
        self.keyboard.read(into)
    }

    fn set_key_mode(&mut self, mode: KeyMode) {
        if self.kind.live_keyboard && std::mem::replace(&mut self.key_mode, mode) != mode {
            console::apply_key_mode(mode);
        }
    }

    fn window(&mut self) -> Option<Window> {
        let window = console::window().filter(|_| self.kind.ansi_screen);
        self.window = window.map(Resized);
        window
    }

    fn forgive_interrupt(&mut self) -> bool {
        let was_interrupted = SIGNALS.interrupted.swap(false, Relaxed);
        SIGNALS.ending.fetch_and(!was_interrupted, Relaxed);
        was_interrupted
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        SIGNALS.writes.fetch_add(1, Relaxed);
        let written = self.screen.write(bytes);
        SIGNALS.writes.fetch_add(1, Relaxed);
        written.map_err(|error| match error.kind() {
            ErrorKind::BrokenPipe => Cause::Exit(BROKEN_PIPE).into(),
            _ => Fault::fatal(format!("cannot write to stdout: {error}")),
        })
    }

    fn log(&mut self, line: &str) {
        // There is nowhere to report that stderr is closed.
        let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
    }

    fn seed(&self) -> u64 {
        // Few enough bits for a TOML integer.
        RandomState::new().hash_one(()) >> 1
    }

    fn connect(&mut self, endpoint: &Endpoint) -> Result<Box<dyn Line>, String> {
        Ok(connect_in_background(endpoint))
    }
}

impl Drop for RealWorld {
    fn drop(&mut self) {
        self.set_key_mode(KeyMode::Lines);
        SIGNALS.is_running.store(false, Relaxed);
    }
}

impl Probe for Signals {
    fn is_ready(&self, _: Interest) -> bool {
        self.interrupted.load(Relaxed) || self.alarm.load(Relaxed)
    }
}

/// Ready when the window no longer has this size.
struct Resized(Window);

impl Probe for Resized {
    fn is_ready(&self, _: Interest) -> bool {
        console::window() != Some(self.0)
    }
}

/// Runs on a thread of its own.
fn interrupt() {
    if SIGNALS.is_caught.load(Relaxed) && !SIGNALS.pressed.swap(true, Relaxed) {
        return SIGNALS.alarm.store(true, Relaxed);
    }
    SIGNALS.interrupted.store(true, Relaxed);
    if !SIGNALS.is_running.load(Relaxed) || end_run() {
        leave(INTERRUPTED);
    }
}

/// Tells the run to end. Yields whether it cannot, because the reader of stdout has stalled.
fn end_run() -> bool {
    SIGNALS.ending.store(true, Relaxed);
    while SIGNALS.is_running.load(Relaxed) && SIGNALS.ending.load(Relaxed) {
        let (writes, start) = (SIGNALS.writes.load(Relaxed), std::time::Instant::now());
        while SIGNALS.writes.load(Relaxed) == writes && SIGNALS.ending.load(Relaxed) && start.elapsed() < STALL {
            std::thread::sleep(STALL / 25);
        }
        if writes % 2 == 1 && start.elapsed() >= STALL {
            return true;
        }
    }
    false
}

fn leave(status: i32) -> ! {
    console::apply_key_mode(KeyMode::Lines);
    std::process::exit(status)
}
