//! Everything outside the terminal but the line: the clock, the keyboard, stdout and chance.

use crate::Fault;
use jiff::ZonedDateTime;
use polyscript_transports::line::{Endpoint, Line, Wake};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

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

    /// Appends what the keyboard has. False means that it has ended.
    fn read_keys(&mut self, into: &mut Vec<u8>) -> bool;

    fn set_key_mode(&mut self, _mode: KeyMode) {}

    /// Writes to stdout.
    fn write(&mut self, bytes: &[u8]) -> Result<(), Fault>;

    /// Writes a line to stderr.
    fn log(&mut self, _line: &str) {}

    /// Where the random numbers start.
    fn seed(&self) -> u64;

    /// Starts a connection of the script's own.
    fn connect(&mut self, endpoint: &Endpoint) -> Result<Box<dyn Line>, String>;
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
