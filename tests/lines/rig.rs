//! Runs the real binary in a temporary folder, against peers on loopback and on pseudo-terminals.

use rustix::pty::OpenptFlags;
use std::fs::File;
use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::os::fd::OwnedFd;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use std::time::Duration;
use tempfile::TempDir;

/// Ends a run that would otherwise hang the tests. No test depends on it.
const GIVE_UP: Duration = Duration::from_secs(120);

pub struct Rig {
    folder: TempDir,
}

impl Rig {
    /// The script runs in `here`, and a peer in `there`.
    pub fn new() -> Rig {
        let rig = Rig { folder: TempDir::new().unwrap() };
        ["here", "there"].into_iter().for_each(|side| std::fs::create_dir(rig.path(side)).unwrap());
        rig
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// `script` is ScriptBasic that may use the `term` module.
    pub fn command(&self, options: &[&str], script: &str) -> Command {
        self.command_for("script.bas", options, &format!("import term.bas\n{script}\n"))
    }

    /// The extension of `name` chooses the dialect.
    pub fn command_for(&self, name: &str, options: &[&str], script: &str) -> Command {
        self.write(name, script);
        let mut command = Command::new(env!("CARGO_BIN_EXE_polyscript"));
        let limit = (!options.contains(&"--timeout")).then(|| format!("--timeout={}", GIVE_UP.as_secs()));
        command.arg("run").args(limit).args(options).arg(self.path(name));
        command.current_dir(self.path("here")).env("TERM", "xterm").env("NO_COLOR", "1");
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Any other command of polyscript's, run in `here`.
    pub fn polyscript(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_polyscript"));
        command.args(arguments).current_dir(self.path("here")).env("TERM", "xterm").env("NO_COLOR", "1");
        command.env("XDG_CONFIG_HOME", self.path("here")).env_remove("POLYSCRIPT_PHONEBOOK");
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn start(&self, options: &[&str], script: &str) -> Child {
        self.command(options, script).spawn().unwrap()
    }

    /// Starts a script on a `tcp` or `telnet` line, and yields the host's end of it.
    pub fn call(&self, kind: &str, script: &str) -> (Child, TcpStream) {
        let (listener, port) = listen();
        let child = self.start(&["--line", &format!("{kind}:127.0.0.1:{port}")], script);
        (child, accept(&listener))
    }

    /// Runs a shell command in `there`, with a socket as its input and output.
    pub fn peer(&self, command: &str, socket: &TcpStream) -> Child {
        let end = || OwnedFd::from(socket.try_clone().unwrap());
        let mut shell = Command::new("sh");
        shell.args(["-c", command]).current_dir(self.path("there"));
        shell.stdin(end()).stdout(end()).stderr(Stdio::null()).spawn().unwrap()
    }
}

pub fn listen() -> (TcpListener, u16) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    rustix::net::sockopt::set_socket_timeout(&listener, rustix::net::sockopt::Timeout::Recv, Some(GIVE_UP)).unwrap();
    let port = listener.local_addr().unwrap().port();
    (listener, port)
}

pub fn accept(listener: &TcpListener) -> TcpStream {
    listener.accept().unwrap().0
}

/// Starts a script that listens on a free port, and yields the port once it does.
pub fn start_listening(rig: &Rig, options: &[&str], script: &str) -> (Child, u16) {
    let port = listen().1;
    let options: Vec<_> = options.iter().map(|option| option.replace("PORT", &port.to_string())).collect();
    let options: Vec<_> = options.iter().map(String::as_str).collect();
    let mut child = rig.start(&options, &format!("print \"ready\"\n{script}"));
    expect(child.stdout.as_mut().unwrap(), "ready");
    (child, port)
}

/// Starts the example bulletin board as its comment says to, and yields the port once it takes calls.
pub fn start_board(rig: &Rig) -> (Child, u16) {
    let (port, script) = (listen().1, include_str!("../../examples/host.scr"));
    let options = ["--line", "modem", "--answer", &format!("listen-telnet:{port}")];
    let mut child = rig.command_for("host.scr", &options, script).spawn().unwrap();
    expect(child.stdout.as_mut().unwrap(), "Waiting for a call.");
    (child, port)
}

/// Ends a run as Ctrl-C does.
pub fn interrupt(child: Child) {
    rustix::process::kill_process(rustix::process::Pid::from_child(&child), rustix::process::Signal::INT).unwrap();
    ends_with(child, 130);
}

/// The far end, the device, and its path.
pub fn pseudo_terminal() -> (File, File, String) {
    let far_end = rustix::pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    rustix::io::fcntl_setfd(&far_end, rustix::io::FdFlags::CLOEXEC).unwrap();
    rustix::pty::grantpt(&far_end).and_then(|()| rustix::pty::unlockpt(&far_end)).unwrap();
    let path = rustix::pty::ptsname(&far_end, []).unwrap().into_string().unwrap();
    let flags = rustix::fs::OFlags::RDWR | rustix::fs::OFlags::NOCTTY | rustix::fs::OFlags::CLOEXEC;
    let device = rustix::fs::open(&path, flags, rustix::fs::Mode::empty()).unwrap();
    (far_end.into(), device.into(), path)
}

/// Reads as far as the text and no further, and yields all that it read.
pub fn expect(from: &mut impl Read, text: impl AsRef<[u8]>) -> Vec<u8> {
    let (text, mut heard) = (text.as_ref(), Vec::new());
    while !heard.ends_with(text) {
        let mut byte = [0];
        if from.read_exact(&mut byte).is_err() {
            panic!("expected \"{}\", and got \"{}\"", text.escape_ascii(), heard.escape_ascii());
        }
        heard.extend(byte);
    }
    heard
}

pub fn say(to: &mut impl Write, text: impl AsRef<[u8]>) {
    to.write_all(text.as_ref()).unwrap();
}

/// Waits for the run to end with this status, and yields its stdout and stderr.
pub fn ends_with(child: Child, status: i32) -> (String, String) {
    let Output { status: actual, stdout, stderr } = child.wait_with_output().unwrap();
    let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert_eq!(actual.code(), Some(status), "stdout: {stdout}\nstderr: {stderr}");
    (stdout, stderr)
}

pub fn succeeds(child: Child) -> String {
    ends_with(child, 0).0
}
