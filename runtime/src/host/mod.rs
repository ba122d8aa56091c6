//! The only door to the system. `clippy.toml` bans the direct calls from the rest of the runtime.
//!
//! A run's clock, keyboard, console, signals and sockets are a [`World`], and its files are a
//! [`FileSystem`](crate::files::FileSystem). Each has a real and a simulated side. Programs and the environment go
//! through [`Outside`], which can stand in for them. `system` is whichever operating system this is built for.
#![allow(clippy::disallowed_methods, clippy::disallowed_types, clippy::disallowed_macros)]

mod clock;
mod embedded;
mod outside;
mod progress;
mod simulated;
#[cfg(unix)]
pub(crate) mod unix;
#[cfg(windows)]
pub(crate) mod windows;

#[cfg(unix)]
pub(crate) use unix as system;
#[cfg(windows)]
pub(crate) use windows as system;

pub use embedded::EmbeddedWorld;
pub use outside::{Outside, ProgramRun, Programs, Used};
pub use simulated::{Observer, SimulatedLine, Simulation};
pub use system::{
    RealWorld, file_identity, native_name, os_text, replace_file, resolved_path, system_path, takes_ansi,
};

pub(crate) use progress::Progress;
pub(crate) use simulated::MemoryFiles;

use crate::Fault;
use jiff::ZonedDateTime;
use polyscript_transports::line::{Endpoint, Line, Wake, Window};
use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

/// The clock, the keyboard, the console, signals, sockets and chance.
pub trait World {
    fn kind(&self) -> Kind;

    /// The time since the run began.
    fn elapsed(&self) -> Duration;

    fn local_time(&self) -> ZonedDateTime;

    /// Sleeps until `wake` says, or until the keyboard has something if `keys` is set. Yields whether it has.
    fn sleep(&mut self, wake: Wake, keys: bool, pace: Pace) -> Result<bool, Fault>;

    /// Fails if the run must end: on a signal, or at a limit.
    fn check(&mut self) -> Result<(), Fault>;

    /// A flag that is set as soon as [`World::check`] would fail for a signal or for real time.
    fn ending(&self) -> Arc<AtomicBool> {
        Arc::default()
    }

    /// From now on Ctrl-C only ends a sleep. It ends the run if it comes again before [`World::take_interrupt`].
    fn catch_interrupts(&mut self) -> Result<(), Fault> {
        Ok(())
    }

    /// Whether Ctrl-C has been caught since the last time that this was asked.
    fn take_interrupt(&mut self) -> bool {
        false
    }

    /// Stops [`World::elapsed`], or lets it go on from where it stopped.
    fn hold_clock(&mut self, _is_held: bool) {}

    /// Appends what the keyboard has. False means that it has ended.
    fn read_keys(&mut self, into: &mut Vec<u8>) -> bool;

    fn set_key_mode(&mut self, _mode: KeyMode) {}

    /// The size of the user's window, if there is one. Once it has been asked for, a change of it ends a sleep.
    fn window(&mut self) -> Option<Window> {
        None
    }

    /// If the run is ending for Ctrl-C, lets it go on, and says so.
    fn forgive_interrupt(&mut self) -> bool {
        false
    }

    /// Writes to stdout.
    fn write(&mut self, bytes: &[u8]) -> Result<(), Fault>;

    /// Writes a line to stderr.
    fn log(&mut self, _line: &str) {}

    /// Where the random numbers start.
    fn seed(&self) -> u64;

    /// Starts a connection of the script's own.
    fn connect(&mut self, endpoint: &Endpoint) -> Result<Box<dyn Line>, String>;

    /// The same, to a socket that has a name in the file system.
    fn connect_locally(&mut self, path: &[u8]) -> Result<Box<dyn Line>, String> {
        Err(format!("cannot connect to {}: this run has no local sockets", path.escape_ascii()))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Kind {
    /// Time passes only in [`World::sleep`].
    pub simulated: bool,
    /// A person types the keys, as opposed to a pipe.
    pub live_keyboard: bool,
    pub ansi_screen: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// Something outside is waited for.
    Real,
    /// Only time is waited for, so a clock that was set may jump.
    Skippable,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyMode {
    /// As the user's shell left it.
    Lines,
    /// Each key comes at once, without echo. Ctrl-C still interrupts.
    Keys,
    /// The same, and Ctrl-C is a key like any other.
    AllKeys,
}

/// Paces the looks at what another process is doing. That happens in real time, whatever the script's clock does.
pub(crate) struct Backoff(Instant);

impl Backoff {
    pub fn start() -> Backoff {
        Backoff(Instant::now())
    }

    pub fn elapsed(&self) -> Duration {
        self.0.elapsed()
    }

    /// Sleeps a little, and longer as the wait goes on.
    pub fn sleep(&self) {
        sleep((self.elapsed() / 8).clamp(Duration::from_micros(100), Duration::from_millis(20)));
    }
}

/// Sleeps in real time, deaf to the line.
pub(crate) fn sleep(time: Duration) {
    std::thread::sleep(time);
}

/// A number for a secret. It comes from a key that the system chose, and not from the run's seed.
pub(crate) fn unguessable() -> u64 {
    RandomState::new().hash_one(())
}
