//! The real world: the system's clock, stdin, stdout and signals.

use crate::host::clock::Clock;
use crate::host::{KeyMode, Kind, Pace, World};
use crate::{Cause, Fault};
use jiff::ZonedDateTime;
use polyscript_transports::line::{Endpoint, Interest, Line, Wake, Window, connect_in_background};
use rustix::buffer::spare_capacity;
use rustix::io::Errno;
use rustix::stdio::{stdin, stdout};
use rustix::termios::{self, InputModes, LocalModes, OptionalActions, SpecialCodeIndex, Termios};
use signal_hook::SigId;
use signal_hook::consts::{SIGALRM, SIGHUP, SIGINT, SIGPIPE, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGWINCH, SIGXCPU};
use std::ffi::OsStr;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, PipeReader, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::{ffi::OsStrExt, net::UnixStream};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

/// How the user's terminal was set before we changed it.
static ORIGINAL_MODE: OnceLock<Termios> = OnceLock::new();

pub struct RealWorld {
    kind: Kind,
    clock: Clock,
    signal: Arc<AtomicUsize>,
    ending: Arc<AtomicBool>,
    /// Becomes readable on a signal. Made when first needed, since a short script never sleeps.
    signalled: Option<PipeReader>,
    /// A signal ends the process on the spot. Set while there is nothing to clean up, and no loop to notice it.
    abrupt: Arc<AtomicBool>,
    key_mode: KeyMode,
    /// Becomes readable when the window changes its size.
    resized: Option<PipeReader>,
    /// What makes Ctrl-C end the run, until a debugger takes it over.
    on_interrupt: Vec<SigId>,
    interrupts: Option<Interrupts>,
}

/// Ctrl-C, while it pauses the run.
struct Interrupts {
    pressed: Arc<AtomicBool>,
    /// Becomes readable on a press.
    alarm: UnixStream,
    /// A press has been noticed, and nothing has acted on it yet.
    is_pending: bool,
}

impl RealWorld {
    /// Takes over the signals that end a process. Until [`RealWorld::begin`], they still end it at once.
    ///
    /// With a `clock`, time starts there and the script's sleeps take none. `limit` is on the run's real time.
    pub fn new(clock: Option<ZonedDateTime>, limit: Option<Duration>) -> io::Result<RealWorld> {
        let (signal, abrupt) = (Arc::default(), Arc::new(AtomicBool::new(true)));
        let (clock, ending) = (Clock::start(clock, limit), Arc::new(AtomicBool::new(false)));
        let end_on = |number| {
            io::Result::Ok(vec![
                signal_hook::flag::register_conditional_shutdown(number, 128 + number, Arc::clone(&abrupt))?,
                signal_hook::flag::register_usize(number, Arc::clone(&signal), number as usize)?,
                signal_hook::flag::register(number, Arc::clone(&ending))?,
            ])
        };
        let (on_interrupt, _) = (end_on(SIGINT)?, end_on(SIGTERM)?);
        super::replace::survive_size_limit();
        if let Some(limit) = limit {
            let ending = Arc::clone(&ending);
            std::thread::Builder::new().spawn(move || {
                std::thread::sleep(limit);
                ending.store(true, Ordering::Relaxed);
            })?;
        }
        // A background job that touched the terminal's input would be stopped.
        let live_keyboard = termios::tcgetpgrp(stdin())
            .map_or_else(|_| termios::isatty(stdin()), |foreground| foreground == rustix::process::getpgrp());
        let ansi_screen = termios::isatty(stdout()) && std::env::var_os("TERM").is_none_or(|name| name != "dumb");
        Ok(RealWorld {
            kind: Kind { simulated: false, live_keyboard, ansi_screen },
            clock,
            signal,
            ending,
            signalled: None,
            abrupt,
            key_mode: KeyMode::Lines,
            resized: None,
            on_interrupt,
            interrupts: None,
        })
    }

    /// From now on a signal ends the run in good order. Call it once the line is open.
    pub fn begin(self) -> Box<dyn World> {
        self.abrupt.store(false, Ordering::Relaxed);
        Box::new(self)
    }

    /// Takes over the rarer signals too, and lets any of them end a sleep.
    fn watch_signals(&mut self) -> io::Result<PipeReader> {
        let (signalled, alarm) = io::pipe()?;
        let fatal = [SIGINT, SIGTERM, SIGQUIT, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU];
        for number in fatal.into_iter().chain((!under_nohup()).then_some(SIGHUP)) {
            let actions = [
                signal_hook::flag::register_usize(number, Arc::clone(&self.signal), number as usize)?,
                signal_hook::flag::register(number, Arc::clone(&self.ending))?,
                signal_hook::low_level::pipe::register(number, alarm.try_clone()?)?,
            ];
            self.on_interrupt.extend(actions.into_iter().filter(|_| number == SIGINT));
            signal_hook::flag::register_conditional_shutdown(number, 128 + number, Arc::clone(&self.abrupt))?;
        }
        Ok(signalled)
    }

    fn wake_on_signals<'a>(pipe: &'a Option<PipeReader>, wake: &mut Wake<'a>) {
        pipe.iter().for_each(|pipe| wake.on_input(pipe.as_fd()));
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
        // This shortens its lifetime, so that it can borrow our own pipe.
        let mut wake: Wake = wake;
        if keys {
            wake.on_input(stdin());
        }
        RealWorld::wake_on_signals(&self.signalled, &mut wake);
        RealWorld::wake_on_signals(&self.resized, &mut wake);
        self.interrupts.iter().for_each(|interrupts| wake.on_input(interrupts.alarm.as_fd()));
        self.clock.sleep(&mut wake, pace);
        let typed = wake.is_ready(stdin());
        self.resized.iter().for_each(empty_pipe);
        if let Some(interrupts) = &mut self.interrupts {
            // It is not an error that there is nothing to read.
            _ = interrupts.alarm.read(&mut [0; 64]);
        }
        self.check().map(|()| keys && typed)
    }

    fn check(&mut self) -> Result<(), Fault> {
        if self.signalled.is_none() {
            let failure = |error| Fault::fatal(format!("cannot watch for signals: {error}"));
            self.signalled = Some(self.watch_signals().map_err(failure)?);
        }
        if let Some(Interrupts { pressed, is_pending, .. }) = &mut self.interrupts
            && pressed.swap(false, Ordering::Relaxed)
            && std::mem::replace(is_pending, true)
        {
            self.signal.store(SIGINT as usize, Ordering::Relaxed);
        }
        match self.signal.load(Ordering::Relaxed) {
            0 => self.clock.check(),
            signal => Err(Cause::Exit(128 + signal as i32).into()),
        }
    }

    fn ending(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.ending)
    }

    fn catch_interrupts(&mut self) -> Result<(), Fault> {
        self.check()?;
        let catch = || {
            let (pressed, (alarm, bell)) = (Arc::default(), UnixStream::pair()?);
            alarm.set_nonblocking(true)?;
            signal_hook::flag::register(SIGINT, Arc::clone(&pressed))?;
            signal_hook::low_level::pipe::register(SIGINT, bell)?;
            io::Result::Ok(Interrupts { pressed, alarm, is_pending: false })
        };
        self.interrupts = Some(catch().map_err(|error| Fault::fatal(format!("cannot watch for Ctrl-C: {error}")))?);
        self.on_interrupt.drain(..).for_each(|action| _ = signal_hook::low_level::unregister(action));
        Ok(())
    }

    fn take_interrupt(&mut self) -> bool {
        let take = |it: &mut Interrupts| std::mem::take(&mut it.is_pending) | it.pressed.swap(false, Ordering::Relaxed);
        self.interrupts.as_mut().is_some_and(take)
    }

    fn hold_clock(&mut self, is_held: bool) {
        self.clock.hold(is_held);
    }

    fn read_keys(&mut self, into: &mut Vec<u8>) -> bool {
        into.reserve(32 * 1024);
        matches!(rustix::io::read(stdin(), spare_capacity(into)), Ok(1..) | Err(Errno::AGAIN | Errno::INTR))
    }

    fn set_key_mode(&mut self, mode: KeyMode) {
        if self.kind.live_keyboard && std::mem::replace(&mut self.key_mode, mode) != mode {
            // No signal may find the terminal changed and go unwatched. The sleep that follows reports any fault.
            let _ = self.check();
            apply_key_mode(mode);
        }
    }

    fn window(&mut self) -> Option<Window> {
        if self.resized.is_none() && self.kind.ansi_screen {
            let watch = |(reader, writer)| signal_hook::low_level::pipe::register(SIGWINCH, writer).map(|_| reader);
            self.resized = io::pipe().and_then(watch).ok();
        }
        let size = termios::tcgetwinsize(stdout()).ok().filter(|size| size.ws_col > 0 && size.ws_row > 0)?;
        self.kind.ansi_screen.then(|| Window { columns: size.ws_col, rows: size.ws_row }.within_limits())
    }

    fn forgive_interrupt(&mut self) -> bool {
        let was_interrupted =
            self.signal.compare_exchange(SIGINT as usize, 0, Ordering::Relaxed, Ordering::Relaxed).is_ok();
        if was_interrupted {
            self.signalled.iter().for_each(empty_pipe);
            self.ending.store(false, Ordering::Relaxed);
        }
        was_interrupted
    }

    /// Asks before each write, so that a reader that has stalled cannot make us deaf to signals.
    fn write(&mut self, mut bytes: &[u8]) -> Result<(), Fault> {
        while !bytes.is_empty() {
            let mut wake = Wake::default();
            wake.on(stdout(), Interest { read: false, write: true });
            RealWorld::wake_on_signals(&self.signalled, &mut wake);
            wake.wait(self.clock.left());
            if !wake.is_ready(stdout()) {
                self.check()?;
                continue;
            }
            // With a limit on time, only as much as a pipe that is ready takes without blocking.
            let most = if self.clock.left().is_some() { rustix::pipe::PIPE_BUF } else { usize::MAX };
            match rustix::io::write(stdout(), &bytes[..bytes.len().min(most)]) {
                Ok(count) => bytes = &bytes[count..],
                Err(Errno::AGAIN | Errno::INTR) => {}
                Err(Errno::PIPE) => return Err(Cause::Exit(128 + SIGPIPE).into()),
                Err(error) => return Err(Fault::fatal(format!("cannot write to stdout: {}", io::Error::from(error)))),
            }
        }
        Ok(())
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

    fn connect_locally(&mut self, path: &[u8]) -> Result<Box<dyn Line>, String> {
        let stream = UnixStream::connect(OsStr::from_bytes(path));
        let line = stream.and_then(|stream| polyscript_transports::line::adopt(stream.into()));
        line.map_err(|cause| format!("cannot connect to {}: {cause}", path.escape_ascii()))
    }
}

impl Drop for RealWorld {
    fn drop(&mut self) {
        self.set_key_mode(KeyMode::Lines);
        self.abrupt.store(true, Ordering::Relaxed);
    }
}

fn empty_pipe(pipe: &PipeReader) {
    while rustix::io::ioctl_fionread(pipe).is_ok_and(|count| count > 0) && rustix::io::read(pipe, &mut [0; 64]).is_ok()
    {
    }
}

/// Whether the hang-up signal was ignored when we started. Only Linux says so without unsafe code.
fn under_nohup() -> bool {
    if !cfg!(target_os = "linux") {
        // A child inherits it, so a shell can try it on itself. `nohup` never leaves stdout on a terminal.
        let survives = || std::process::Command::new("/bin/sh").args(["-c", "kill -HUP $$"]).status();
        return !termios::isatty(stdout()) && survives().is_ok_and(|status| status.success());
    }
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    ignored.is_some_and(|mask| mask >> (SIGHUP - 1) & 1 != 0)
}

/// Output processing stays on, so that warnings and plain prints still begin at the left.
fn apply_key_mode(mode: KeyMode) {
    let Ok(current) = termios::tcgetattr(stdin()) else { return };
    let mut wanted = ORIGINAL_MODE.get_or_init(|| restore_on_panic(current)).clone();
    if mode != KeyMode::Lines {
        wanted.local_modes -= LocalModes::ICANON | LocalModes::ECHO | LocalModes::IEXTEN;
        wanted.local_modes.set(LocalModes::ISIG, mode == KeyMode::Keys);
        wanted.input_modes -= InputModes::ICRNL | InputModes::INLCR | InputModes::IXON;
        wanted.special_codes[SpecialCodeIndex::VMIN] = 1;
        wanted.special_codes[SpecialCodeIndex::VTIME] = 0;
        let disabled = if cfg!(target_os = "linux") { 0 } else { 0xff };
        wanted.special_codes[SpecialCodeIndex::VSUSP] = disabled;
        wanted.special_codes[SpecialCodeIndex::VQUIT] = disabled;
    }
    // This fails only if the terminal has gone.
    let _ = termios::tcsetattr(stdin(), OptionalActions::Now, &wanted);
}

/// A release build aborts on a panic, and runs no destructor.
fn restore_on_panic(original: Termios) -> Termios {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        apply_key_mode(KeyMode::Lines);
        report(panic);
    }));
    original
}
