//! Other programs and processes.

use super::names::os_text;
use polyscript_transports::line::{Line, adopt_pipes};
use std::collections::BTreeMap;
use std::io::{self, ErrorKind};
use std::os::windows::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The children that have not been reaped. A number names its process only for as long as we hold the handle.
static CHILDREN: Mutex<BTreeMap<u32, Child>> = Mutex::new(BTreeMap::new());

/// A program that is about to run.
pub struct Program(Command);

impl Program {
    pub fn new(name: &[u8], arguments: &[Vec<u8>]) -> Program {
        let mut command = Command::new(os_text(name));
        command.args(arguments.iter().map(|word| os_text(word)));
        Program(command)
    }

    pub fn at(path: &Path) -> Program {
        Program(Command::new(path))
    }

    /// With an empty line, the shell reads its commands from the keyboard.
    pub fn shell(line: &[u8]) -> Program {
        let mut command = Command::new(std::env::var_os("ComSpec").unwrap_or_else(|| "cmd.exe".into()));
        if !line.is_empty() {
            command.raw_arg(os_text(&[b"/d /s /c \"", line, b"\""].concat()));
        }
        Program(command)
    }

    /// A line for the shell, in which `"$@"` stands for the arguments.
    ///
    /// They go in variables, since `cmd` would expand a `%` in the line itself. It does not look for programs in the
    /// current folder, which may hold downloads.
    pub fn shell_with(line: &str, arguments: &[Vec<u8>]) -> Program {
        let names: Vec<_> = (1..=arguments.len()).map(|number| format!("POLYSCRIPT_{number}")).collect();
        let words: Vec<_> = names.iter().map(|name| format!("\"%{name}%\"")).collect();
        let mut program = Program::shell(line.replace("\"$@\"", &words.join(" ")).as_bytes());
        program.0.envs(names.iter().zip(arguments.iter().map(|word| os_text(word))));
        program.0.env("NoDefaultCurrentDirectoryInExePath", "1");
        program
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
        let child = self.0.spawn()?;
        let number = child.id();
        children().insert(number, child);
        Ok(Process(number))
    }

    /// Starts it with pipes as its stdin and stdout, and yields their other ends too.
    pub fn start_on_line(mut self) -> io::Result<(Process, Box<dyn Line>)> {
        let ((from, stdout), (stdin, to)) = (io::pipe()?, io::pipe()?);
        self.0.stdin(stdin).stdout(stdout);
        let line = adopt_pipes(from, to)?;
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
pub struct Process(u32);

impl Process {
    pub fn numbered(number: i64) -> Option<Process> {
        u32::try_from(number).ok().filter(|number| *number > 0).map(Process)
    }

    pub fn number(self) -> i64 {
        self.0.into()
    }

    /// The status of a child that has ended.
    pub fn reap(self) -> io::Result<Option<i64>> {
        let mut children = children();
        let Some(status) = children.get_mut(&self.0).ok_or(ErrorKind::NotFound)?.try_wait()? else { return Ok(None) };
        children.remove(&self.0);
        Ok(Some(status.code().unwrap_or(0).into()))
    }

    pub fn kill(self) -> bool {
        if let Some(child) = children().get_mut(&self.0) {
            return child.kill().is_ok();
        }
        let mut command = Command::new("taskkill.exe");
        command.args(["/F", "/PID", &self.0.to_string()]).stdout(Stdio::null()).stderr(Stdio::null());
        command.status().is_ok_and(|status| status.success())
    }

    /// Windows has no way to ask. It may have ended just now.
    pub fn terminate(self) {
        self.kill();
    }
}

pub fn process_id() -> u32 {
    std::process::id()
}

pub fn fork() -> io::Result<i64> {
    Err(io::Error::new(ErrorKind::Unsupported, "Windows cannot copy a process"))
}

fn children() -> MutexGuard<'static, BTreeMap<u32, Child>> {
    CHILDREN.lock().unwrap_or_else(PoisonError::into_inner)
}
