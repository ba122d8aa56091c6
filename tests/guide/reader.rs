//! Takes a page's steps in an empty folder, with the binary on `PATH` as if it had been installed.

use crate::page::{Run, Step, matches};
use crate::stand_ins;
use std::ffi::OsString;
use std::io::{Read, Write};
use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;
use tempfile::TempDir;

/// Ends a command that would otherwise hang the tests. No test depends on it.
const GIVE_UP: Duration = Duration::from_secs(120);

/// The pages use this port and this device. A free port and a pseudo-terminal take their places.
const PORT: &str = "2323";
const SERIAL_PORT: &str = "/dev/ttyUSB0";

pub struct Reader {
    left_running: Vec<Process>,
    home: TempDir,
    port: u16,
}

impl Reader {
    pub fn new() -> Reader {
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let reader = Reader { left_running: Vec::new(), home: TempDir::new().unwrap(), port };
        [reader.folder(), reader.programs()].iter().for_each(|folder| std::fs::create_dir(folder).unwrap());
        std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_polyscript"), reader.programs().join("polyscript")).unwrap();
        reader
    }

    /// Where the commands run.
    pub fn folder(&self) -> PathBuf {
        self.home.path().join("work")
    }

    /// The first folder on `PATH`.
    pub fn programs(&self) -> PathBuf {
        self.home.path().join("bin")
    }

    pub fn take(&mut self, step: &Step) {
        match step {
            Step::Save { name, text } => {
                let path = self.folder().join(name);
                std::fs::create_dir_all(path.parent().unwrap()).unwrap();
                std::fs::write(path, self.with_own_port(text)).unwrap();
            }
            Step::Run(run) => self.run(run),
        }
    }

    fn run(&mut self, run: &Run) {
        let mut command = self.with_own_port(&run.command);
        let cable = command.contains(SERIAL_PORT).then(|| stand_ins::SerialCable::to(self.port));
        if let Some(cable) = &cable {
            command = command.replace(SERIAL_PORT, &cable.path);
        }
        let shown = self.with_own_port(run.output.as_deref().unwrap_or("..."));
        if run.keeps_running {
            let mut process = self.start(&format!("exec {command}"), Stdio::null());
            process.read_past(&shown);
            return self.left_running.push(process);
        }
        let mut process = self.start(&command, if run.typed.is_empty() { Stdio::null() } else { Stdio::piped() });
        for (prompt, answer) in &run.typed {
            process.read_past(prompt);
            process.child.stdin.as_ref().unwrap().write_all(format!("{answer}\r").as_bytes()).unwrap();
        }
        while process.read_more() {}
        let (status, output) = (process.child.wait().unwrap().code(), process.text());
        assert_eq!(status, Some(run.status), "`{command}` printed:\n{output}");
        assert!(matches(&shown, &output), "the page shows:\n{shown}\nbut `{command}` printed:\n{output}");
    }

    fn with_own_port(&self, text: &str) -> String {
        text.replace(PORT, &self.port.to_string())
    }

    fn start(&self, command: &str, keyboard: Stdio) -> Process {
        let (mut screen, writer) = std::io::pipe().unwrap();
        let mut shell = Command::new("sh");
        shell.args(["-c", command]).current_dir(self.folder()).env_clear();
        shell.env("PATH", search_path(&self.programs())).env("HOME", self.home.path());
        let child = shell.stdin(keyboard).stdout(writer.try_clone().unwrap()).stderr(writer).spawn().unwrap();
        let (sender, pieces) = channel();
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = screen.read(&mut buffer) {
                _ = sender.send(buffer[..count].to_vec());
            }
        });
        Process { child, pieces, output: Vec::new(), seen: 0 }
    }
}

/// `$PYTHON` names the interpreter that has the packages which translations need.
fn search_path(programs: &Path) -> OsString {
    let python = std::env::var_os("PYTHON").and_then(|path| Some(Path::new(&path).parent()?.to_owned()));
    let usual = std::env::var_os("PATH").unwrap_or_default();
    std::env::join_paths([programs.to_owned()].into_iter().chain(python).chain(std::env::split_paths(&usual))).unwrap()
}

/// A command, with its standard output and error joined as on a terminal.
struct Process {
    child: Child,
    pieces: Receiver<Vec<u8>>,
    output: Vec<u8>,
    /// How much of the output `read_past` has passed.
    seen: usize,
}

impl Process {
    fn text(&self) -> String {
        String::from_utf8_lossy(&self.output).into_owned()
    }

    /// False at the end of the output.
    fn read_more(&mut self) -> bool {
        match self.pieces.recv_timeout(GIVE_UP) {
            Ok(piece) => self.output.extend(piece),
            Err(RecvTimeoutError::Disconnected) => return false,
            Err(RecvTimeoutError::Timeout) => panic!("it hangs after:\n{}", self.text()),
        }
        true
    }

    fn read_past(&mut self, text: &str) {
        loop {
            if let Some(start) = memchr::memmem::find(&self.output[self.seen..], text.as_bytes()) {
                self.seen += start + text.len();
                return;
            }
            assert!(self.read_more(), "it ended without showing `{text}`:\n{}", self.text());
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
