//! Other programs and processes.

use polyscript_transports::line::{Line, adopt};
use rustix::process::{Pid, Signal, WaitOptions, kill_process, waitpid};
use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::process::Command;

/// A program that is about to run.
pub struct Program(Command);

impl Program {
    pub fn new(name: &[u8], arguments: &[Vec<u8>]) -> Program {
        let mut command = Command::new(OsStr::from_bytes(name));
        command.args(arguments.iter().map(|word| OsStr::from_bytes(word)));
        Program(command)
    }

    pub fn at(path: &Path) -> Program {
        Program(Command::new(path))
    }

    /// With an empty line, the shell reads its commands from the keyboard.
    pub fn shell(line: &[u8]) -> Program {
        if line.is_empty() { Program::new(b"sh", &[]) } else { Program::new(b"sh", &[b"-c".into(), line.into()]) }
    }

    /// A line for the shell, in which `"$@"` stands for the arguments.
    pub fn shell_with(line: &str, arguments: &[Vec<u8>]) -> Program {
        Program::new(b"sh", &[&[b"-c".into(), line.into(), b"sh".into()], arguments].concat())
    }

    pub fn in_folder(mut self, folder: Option<PathBuf>) -> Program {
        folder.into_iter().for_each(|folder| _ = self.0.current_dir(folder));
        self
    }

    pub fn with_variables(mut self, variables: &BTreeMap<String, String>) -> Program {
        self.0.envs(variables);
        self
    }

    pub fn start(mut self) -> io::Result<Process> {
        self.0.spawn().map(|child| Process(Pid::from_child(&child)))
    }

    /// Starts it with a socket as its stdin and stdout, and yields the other end too.
    pub fn start_on_line(mut self) -> io::Result<(Process, Box<dyn Line>)> {
        let (ours, theirs) = UnixStream::pair()?;
        self.0.stdin(OwnedFd::from(theirs.try_clone()?)).stdout(OwnedFd::from(theirs));
        let line = adopt(ours.into())?;
        Ok((self.start()?, line))
    }

    /// Runs it to its end on the console.
    pub fn run(mut self) -> io::Result<()> {
        self.0.status().map(drop)
    }

    /// Runs it to its end, and yields its stdout.
    pub fn output(mut self) -> io::Result<Vec<u8>> {
        Ok(self.0.output()?.stdout)
    }
}

#[derive(Clone, Copy)]
pub struct Process(Pid);

impl Process {
    /// Zero and negative numbers would mean whole groups of processes.
    pub fn numbered(number: i64) -> Option<Process> {
        i32::try_from(number).ok().filter(|number| *number > 0).and_then(Pid::from_raw).map(Process)
    }

    pub fn number(self) -> i64 {
        self.0.as_raw_nonzero().get().into()
    }

    /// The status of a child that has ended. One that a signal ended has 128 more than the signal's number.
    pub fn reap(self) -> io::Result<Option<i64>> {
        let Some((_, status)) = waitpid(Some(self.0), WaitOptions::NOHANG)? else { return Ok(None) };
        Ok(Some(status.exit_status().or(status.terminating_signal().map(|n| n + 128)).unwrap_or(0).into()))
    }

    pub fn kill(self) -> bool {
        kill_process(self.0, Signal::KILL).is_ok()
    }

    /// Asks it to end. It may have ended just now.
    pub fn terminate(self) {
        let _ = kill_process(self.0, Signal::TERM);
    }
}

pub fn process_id() -> u32 {
    std::process::id()
}

/// Yields the copy's number, and 0 in the copy.
///
/// The copy has only this thread, so it must need no lock that another thread holds. A run on a real terminal
/// starts no thread that takes one, and the C library makes its allocator safe across a fork.
pub fn fork() -> io::Result<i64> {
    Ok(match fork::fork()? {
        fork::Fork::Parent(child) => child.into(),
        fork::Fork::Child => 0,
    })
}
