//! A program on a pseudo-terminal.

use crate::line::stream::Stream;
use crate::line::{Interest, Line, OpenError, Profile, ProgramState, Status, Wake, Window};
use pty_process::blocking::{Command, Pty};
use rustix::process::{Pid, Signal, WaitId, WaitIdOptions};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

/// How long a program gets to leave after the hang-up signal, before it is killed.
const GRACE: Duration = Duration::from_millis(500);

pub struct Program {
    terminal: Stream<Pty>,
    child: Option<Child>,
    status: Option<i32>,
    window: Window,
    notice: Option<String>,
}

impl Program {
    pub fn start(command: &str, Profile { window, terminal_type }: Profile) -> Result<Program, OpenError> {
        if let Some(name) = missing_program(command) {
            let cause =
                if name.contains('/') && Path::new(name).exists() { "it is not executable" } else { "no such program" };
            return Err(OpenError::new(format_args!("run `{name}`"), cause));
        }
        let start = || -> Result<Program, Box<dyn std::error::Error>> {
            let (terminal, device) = pty_process::blocking::open()?;
            terminal.resize(pty_process::Size::new(window.rows, window.columns))?;
            let terminal = Stream::new(terminal)?;
            let child = Command::new("sh").args(["-c", command]).env("TERM", terminal_type).spawn(device)?;
            Ok(Program { terminal, child: Some(child), status: None, window, notice: None })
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
        while peek(group) == ProgramState::Running && start.elapsed() < GRACE {
            std::thread::sleep(pause);
            pause *= 2;
        }
        signal_session(group, Signal::KILL);
        self.status = child.wait().ok().and_then(|status| status.code().or(status.signal().map(|signal| 128 + signal)));
        if let Some(126 | 127) = self.status {
            self.notice = Some("the shell could not run the line's command".into());
        }
    }
}

/// Does not reap the child.
fn peek(child: Pid) -> ProgramState {
    let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
    match rustix::process::waitid(WaitId::Pid(child), options) {
        Ok(None) => ProgramState::Running,
        Ok(Some(end)) => {
            ProgramState::Ended(end.exit_status().or(end.terminating_signal().map(|n| 128 + n)).unwrap_or(-1))
        }
        Err(_) => ProgramState::Ended(-1),
    }
}

/// The command's first word, if it is a plain name that the shell could not run.
fn missing_program(command: &str) -> Option<&str> {
    let is_plain = |word: &str| word.chars().all(|c| c.is_alphanumeric() || "_-+./=,:@".contains(c));
    let is_prefix =
        |word: &&str| *word == "exec" || (is_plain(word) && word.contains('=') && !word.starts_with("PATH="));
    let name = command.split_whitespace().find(|word| !is_prefix(word))?;
    let is_function = command.split_once(name).is_some_and(|(_, rest)| rest.trim_start().starts_with('('));
    if !is_plain(name) || name.contains('=') || name.starts_with('-') || is_function {
        return None;
    }
    let runs = |path: &Path| path.is_file() && rustix::fs::access(path, rustix::fs::Access::EXEC_OK).is_ok();
    if name.contains('/') {
        return (!runs(Path::new(name))).then_some(name);
    } else if std::env::split_paths(&std::env::var_os("PATH")?).any(|folder| runs(&folder.join(name))) {
        return None;
    }
    // It may still be one of the shell's own words.
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", "command -v \"$0\"", name]).stdin(Stdio::null()).stdout(Stdio::null());
    shell.status().is_ok_and(|status| !status.success()).then_some(name)
}

/// A shell puts each job in a group of its own, so the leader's group is not all of the session.
fn signal_session(leader: Pid, signal: Signal) {
    let session_of = |process: Pid| nix::unistd::getsid(Some(nix::unistd::Pid::from_raw(process.as_raw_pid())));
    let is_member = |process: &Pid| session_of(*process).is_ok_and(|session| session.as_raw() == leader.as_raw_pid());
    // A signal fails only if its process has gone already.
    for member in processes().into_iter().filter(is_member) {
        let _ = rustix::process::kill_process(member, signal);
    }
    let _ = rustix::process::kill_process_group(leader, signal);
}

/// Only Linux lists them in `/proc`.
fn processes() -> Vec<Pid> {
    let number = |text: &str| Pid::from_raw(text.parse().ok()?);
    if cfg!(target_os = "linux") {
        let entries = std::fs::read_dir("/proc").into_iter().flatten().flatten();
        return entries.filter_map(|entry| number(entry.file_name().to_str()?)).collect();
    }
    let listing = std::process::Command::new("/bin/ps").args(["-A", "-o", "pid="]).output();
    String::from_utf8_lossy(&listing.map_or(Vec::new(), |it| it.stdout)).split_whitespace().filter_map(number).collect()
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

    fn set_window(&mut self, window: Window) {
        if std::mem::replace(&mut self.window, window) != window
            && let Some(terminal) = self.terminal.get()
        {
            // This fails only if the program has gone.
            let _ = terminal.resize(pty_process::Size::new(window.rows, window.columns));
        }
    }

    fn program(&self) -> Option<ProgramState> {
        let ended = ProgramState::Ended(self.status.unwrap_or(-1));
        Some(self.child.as_ref().map_or(ended, |child| peek(Pid::from_child(child))))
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
