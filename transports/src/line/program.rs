//! A program on a pseudo-terminal.

use super::stream::Stream;
use super::{Interest, Line, OpenError, Status, Wake};
use crate::telnet::{TERMINAL_TYPE, WINDOW};
use pty_process::blocking::{Command, Pty};
use rustix::process::{Pid, Signal, WaitId, WaitIdOptions};
use std::process::Child;
use std::time::{Duration, Instant};

/// How long a program gets to leave after the hang-up signal, before it is killed.
const GRACE: Duration = Duration::from_millis(500);

pub struct Program {
    terminal: Stream<Pty>,
    child: Option<Child>,
    status: Option<i32>,
    notice: Option<String>,
}

impl Program {
    pub fn start(command: &str) -> Result<Program, OpenError> {
        let start = || -> Result<Program, Box<dyn std::error::Error>> {
            let (terminal, device) = pty_process::blocking::open()?;
            terminal.resize(pty_process::Size::new(WINDOW.rows, WINDOW.columns))?;
            let terminal = Stream::new(terminal)?;
            let child = Command::new("sh").args(["-c", command]).env("TERM", TERMINAL_TYPE).spawn(device)?;
            Ok(Program { terminal, child: Some(child), status: None, notice: None })
        };
        start().map_err(|error| OpenError::new(format_args!("run `{command}`"), error))
    }

    /// Ends the child and what it has started. The child is reaped last, so that its number cannot pass to another.
    fn end(&mut self) {
        self.terminal.take();
        let Some(mut child) = self.child.take() else { return };
        let group = Pid::from_child(&child);
        signal_session(group, Signal::HUP);
        let (start, mut pause) = (Instant::now(), Duration::from_micros(250));
        let peek = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        while matches!(rustix::process::waitid(WaitId::Pid(group), peek), Ok(None)) && start.elapsed() < GRACE {
            std::thread::sleep(pause);
            pause *= 2;
        }
        signal_session(group, Signal::KILL);
        self.status = child.wait().ok().and_then(|status| status.code());
        if let Some(126 | 127) = self.status {
            self.notice = Some("the shell could not run the line's command".into());
        }
    }
}

/// A shell puts each job in a group of its own. Where there is no `/proc` to find those, only the leader's is reached.
fn signal_session(leader: Pid, signal: Signal) {
    let entries = std::fs::read_dir("/proc").into_iter().flatten().flatten();
    let processes = entries.filter_map(|entry| Pid::from_raw(entry.file_name().to_str()?.parse().ok()?));
    // A signal fails only if its process has gone already.
    for member in processes.filter(|process| session_of(*process) == Some(leader.as_raw_pid())) {
        let _ = rustix::process::kill_process(member, signal);
    }
    let _ = rustix::process::kill_process_group(leader, signal);
}

/// The fourth field after the name, which is in brackets and may hold anything.
fn session_of(process: Pid) -> Option<i32> {
    let status = std::fs::read(format!("/proc/{}/stat", process.as_raw_pid())).ok()?;
    String::from_utf8_lossy(&status).rsplit_once(')')?.1.split_whitespace().nth(3)?.parse().ok()
}

impl Line for Program {
    fn receive(&mut self, _: Duration, into: &mut Vec<u8>) {
        self.terminal.receive(into);
        if self.terminal.status() == Status::Dead {
            self.end();
        }
    }

    fn send(&mut self, _: Duration, bytes: &[u8]) -> usize {
        self.terminal.send(bytes)
    }

    fn status(&self) -> Status {
        self.terminal.status()
    }

    fn watch<'a>(&'a self, interest: Interest, wake: &mut Wake<'a>) {
        self.terminal.watch(interest, wake);
    }

    fn may_be_local(&self) -> bool {
        true
    }

    fn program_succeeded(&self) -> bool {
        self.status == Some(0)
    }

    fn hang_up(&mut self, _: Duration) {
        self.close();
    }

    fn take_notice(&mut self) -> Option<String> {
        self.notice.take()
    }

    /// A hang-up throws away what the program has not read, so it first gets a moment to read it.
    fn close(&mut self) {
        self.terminal.drain(Duration::from_millis(200), Duration::from_secs(1));
        self.end();
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        self.end();
    }
}
