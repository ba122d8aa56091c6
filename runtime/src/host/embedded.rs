//! The world of a script inside another program: real time, no keyboard, and the process's signals left alone.

use super::{Kind, Pace, World};
use crate::Fault;
use polyscript_transports::line::{Endpoint, Line, Wake};
use std::hash::{BuildHasher, RandomState};
use std::io::Write;
use std::time::{Duration, Instant};

pub struct EmbeddedWorld {
    start: Instant,
    screen: Box<dyn Write>,
    timeout: Option<Duration>,
}

impl EmbeddedWorld {
    pub fn new(screen: Box<dyn Write>, timeout: Option<Duration>) -> EmbeddedWorld {
        EmbeddedWorld { start: Instant::now(), screen, timeout }
    }
}

impl World for EmbeddedWorld {
    fn kind(&self) -> Kind {
        Kind::default()
    }

    fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }

    fn local_time(&self) -> jiff::ZonedDateTime {
        jiff::ZonedDateTime::now()
    }

    /// The keyboard is always ready, to say that it has ended.
    fn sleep(&mut self, mut wake: Wake, keys: bool, _: Pace) -> Result<bool, Fault> {
        wake.by(self.timeout);
        let time = if keys { Some(Duration::ZERO) } else { wake.time.map(|time| time.saturating_sub(self.elapsed())) };
        // A signal only ends the sleep early, and the caller looks again.
        wake.wait(time);
        self.check().map(|()| keys)
    }

    fn check(&mut self) -> Result<(), Fault> {
        match self.timeout.filter(|limit| self.elapsed() >= *limit) {
            Some(limit) => Err(Fault::fatal(format!("the run passed its timeout of {} s", limit.as_secs_f64()))),
            None => Ok(()),
        }
    }

    fn read_keys(&mut self, _: &mut Vec<u8>) -> bool {
        false
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        let written = self.screen.write_all(bytes).and_then(|()| self.screen.flush());
        written.map_err(|error| Fault::fatal(format!("cannot write the screen: {error}")))
    }

    fn seed(&self) -> u64 {
        RandomState::new().hash_one(())
    }

    fn connect(&mut self, _: &Endpoint) -> Result<Box<dyn Line>, String> {
        Err("an embedded script opens no sockets".into())
    }
}
