//! A program on a pseudo-console (ConPTY).

use super::pipes::Pipes;
use crate::line::{Interest, Line, OpenError, Probe, Profile, ProgramState, Status, Wake, Window};
use conpty::{Process, ProcessOptions};
use std::process::Command;
use std::time::{Duration, Instant};

/// What `cmd` ends with when it does not find a program.
const NOT_FOUND: i32 = 9009;
/// What a program that we end exits with. It is what a hang-up gives on Unix.
const HUNG_UP: i32 = 129;
/// A console that is closed draws what is left and ends its output. This is how long it may stay silent over that.
const CLOSING: Duration = Duration::from_secs(2);

pub struct Program {
    pipes: Pipes,
    /// The console stays open after the program has ended, until this is dropped.
    process: Option<Process>,
    /// When the console was closed, or last drew after that.
    quiet_since: Option<Instant>,
    status: Option<i32>,
    window: Window,
    notice: Option<String>,
}

impl Program {
    pub fn start(command: &str, Profile { window, terminal_type }: Profile) -> Result<Program, OpenError> {
        let start = || -> Result<Program, Box<dyn std::error::Error>> {
            // `conpty` joins the words as they are, and passes on only the variables that are named.
            let shell = std::env::var("ComSpec").unwrap_or_else(|_| r"C:\Windows\System32\cmd.exe".into());
            let mut shell = Command::new(format!("\"{shell}\" /d /s /c \"{command}\""));
            shell.envs(std::env::vars_os()).env("TERM", terminal_type);
            // Or a download named `ssh.bat` would be what `exec:ssh` runs.
            shell.env("NoDefaultCurrentDirectoryInExePath", "1");
            let size = (window.columns as i16, window.rows as i16);
            let mut process = ProcessOptions::default().set_console_size(Some(size)).spawn(shell)?;
            let pipes = Pipes::new(process.output()?, process.input()?)?;
            Ok(Program { pipes, process: Some(process), quiet_since: None, status: None, window, notice: None })
        };
        start().map_err(|error| OpenError::new(format_args!("run `{command}`"), error))
    }

    /// Closing the console ends whatever else the program has started on it.
    fn close_console(&mut self) {
        let Some(mut process) = self.process.take() else { return };
        self.status = exit_status(&process).or_else(|| process.exit(HUNG_UP as u32).ok().map(|()| HUNG_UP));
        if self.status == Some(NOT_FOUND) {
            self.notice = Some("the shell could not run the line's command".into());
        }
        self.quiet_since = Some(Instant::now());
        // The closing waits for those programs, which may take seconds over it. Without a thread, it happens here.
        let _ = std::thread::Builder::new().spawn(move || drop(process));
    }

    fn end(&mut self) {
        self.pipes.shut();
        self.close_console();
    }

    fn is_overdue(&self) -> bool {
        self.quiet_since.is_some_and(|time| time.elapsed() >= CLOSING)
    }
}

fn exit_status(process: &Process) -> Option<i32> {
    process.wait(Some(0)).ok().map(|status| status as i32)
}

impl Line for Program {
    fn receive(&mut self, now: Duration, into: &mut Vec<u8>) {
        let before = into.len();
        self.pipes.receive(now, into);
        if self.program() != Some(ProgramState::Running) {
            self.close_console();
        }
        if self.process.is_none() && into.len() > before {
            self.quiet_since = Some(Instant::now());
        }
        if self.pipes.status() == Status::Dead || self.is_overdue() {
            self.end();
        }
    }

    fn send(&mut self, now: Duration, bytes: &[u8]) -> usize {
        self.pipes.send(now, bytes)
    }

    fn status(&self) -> Status {
        self.pipes.status()
    }

    fn watch<'a>(&'a self, interest: Interest, wake: &mut Wake<'a>) {
        if self.status() != Status::Dead {
            self.pipes.watch(interest, wake);
            wake.on_probe(self, interest);
        }
    }

    fn may_be_local(&self) -> bool {
        true
    }

    fn set_window(&mut self, window: Window) {
        if std::mem::replace(&mut self.window, window) != window
            && let Some(process) = &mut self.process
        {
            // This fails only if the console has gone.
            let _ = process.resize(window.columns as i16, window.rows as i16);
        }
    }

    fn program(&self) -> Option<ProgramState> {
        let status = self.process.as_ref().map_or(self.status.or(Some(-1)), exit_status);
        Some(status.map_or(ProgramState::Running, ProgramState::Ended))
    }

    fn hang_up(&mut self, _: Duration) {
        self.close();
    }

    fn take_notice(&mut self) -> Option<String> {
        self.notice.take()
    }

    /// A hang-up throws away what the program has not read, so it first gets a moment to read it.
    fn close(&mut self) {
        self.pipes.drain(Duration::from_millis(200), Duration::from_secs(1));
        self.end();
    }
}

/// Ready when the program's end is to be noticed, and again when the line is to die of it.
impl Probe for Program {
    fn is_ready(&self, interest: Interest) -> bool {
        interest.read && self.process.as_ref().map_or_else(|| self.is_overdue(), |process| !process.is_alive())
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        self.end();
    }
}
