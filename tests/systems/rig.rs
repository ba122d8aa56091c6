//! Runs the binary in a temporary folder: this system's own, or under Wine the one that `WINDOWS_BINARY` names.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

/// Ends a run that would otherwise hang the tests. No test depends on it.
const GIVE_UP: Duration = Duration::from_secs(60);

pub struct Rig(tempfile::TempDir);

pub fn under_wine() -> Option<String> {
    std::env::var("WINDOWS_BINARY").ok()
}

pub fn is_windows() -> bool {
    cfg!(windows) || under_wine().is_some()
}

/// The binary, as it would name itself in a command.
pub fn own_name() -> String {
    let name = under_wine().map(|path| format!("Z:{}", path.replace('/', "\\")));
    format!("\"{}\"", name.as_deref().unwrap_or(env!("CARGO_BIN_EXE_polyscript")))
}

impl Rig {
    pub fn new() -> Rig {
        Rig(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn binary(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(if under_wine().is_some() { "wine" } else { env!("CARGO_BIN_EXE_polyscript") });
        command.args(under_wine()).args(arguments).current_dir(self.0.path()).env("TERM", "xterm");
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// `script` is ScriptBasic that may use the `term` module.
    pub fn command(&self, options: &[&str], script: &str) -> Command {
        let name = (0..).map(|number| format!("{number}.bas")).find(|name| !self.path(name).exists()).unwrap();
        self.write(&name, format!("import term.bas\n{script}\n"));
        let limit = (!options.contains(&"--timeout")).then(|| format!("--timeout={}", GIVE_UP.as_secs()));
        let mut command = self.binary(&["run"]);
        command.args(limit).args(options).arg(name);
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
}

pub fn listen() -> (TcpListener, u16) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    (listener, port)
}

pub fn accept(listener: &TcpListener) -> TcpStream {
    listener.set_nonblocking(true).unwrap();
    let start = Instant::now();
    loop {
        if let Ok((stream, _)) = listener.accept() {
            stream.set_nonblocking(false).unwrap();
            return stream;
        }
        assert!(start.elapsed() < GIVE_UP, "nobody called");
        std::thread::sleep(Duration::from_millis(10));
    }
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

pub fn shows(child: &mut Child, text: &str) {
    expect(child.stdout.as_mut().unwrap(), text);
}

pub fn say(to: &mut impl Write, text: impl AsRef<[u8]>) {
    to.write_all(text.as_ref()).unwrap();
}

/// Waits for the run to end with this status, and yields its stdout and stderr.
#[track_caller]
pub fn ends_with(child: Child, status: i32) -> (String, String) {
    let output = child.wait_with_output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert_eq!(output.status.code(), Some(status), "stdout: {stdout}\nstderr: {stderr}");
    (stdout, stderr)
}

#[track_caller]
pub fn succeeds(child: Child) -> String {
    ends_with(child, 0).0
}

/// Every byte, in no order that a protocol favours.
pub fn payload() -> Vec<u8> {
    (0..100_000u32).map(|n| (n.wrapping_mul(2_654_435_761) >> 13) as u8).collect()
}
