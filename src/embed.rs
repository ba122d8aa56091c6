//! Running a script inside another program.

use crate::Dialect;
use crate::execute::{Listener, execute, prepare, with_deep_stack};
use crate::problem::{NO_LINE, REFUSED};
use crate::report::Reporter;
use crate::script::ScriptFile;
use crate::workspace::{Settings, Workspace};
use polyscript_common::Sources;
use polyscript_ir::Diagnostic;
use polyscript_runtime::files::Files;
use polyscript_runtime::host::EmbeddedWorld;
use polyscript_runtime::terminal::{Connection, Options, Terminal};
use polyscript_runtime::{Context, Permissions};
use polyscript_transports::line::adopt;
use std::io::Write;
#[cfg(unix)]
use std::os::fd::OwnedFd as OwnedLine;
#[cfg(windows)]
use std::os::windows::io::OwnedSocket as OwnedLine;
use std::path::PathBuf;
use std::time::Duration;

/// A script, and the little that it may reach.
///
/// It has no keyboard, runs no programs and opens no sockets. Its files are in memory unless it is given a
/// [`root`](Self::root). The process's signals and standard streams are left alone.
pub struct Script {
    dialect: Dialect,
    source: Vec<u8>,
    root: Option<PathBuf>,
    screen: Box<dyn Write>,
    timeout: Option<Duration>,
}

/// A run that went to its end.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ended {
    /// 0, unless the script set another.
    pub status: i32,
    /// As the command line would print them.
    pub warnings: Vec<String>,
}

/// A script that does not compile, or an error that it did not catch. It displays as on the command line.
#[derive(Clone, Debug)]
pub struct Error {
    text: String,
    status: i32,
}

impl Script {
    /// The source may be in any encoding that the command line takes.
    pub fn new(dialect: Dialect, source: impl Into<Vec<u8>>) -> Script {
        Script { dialect, source: source.into(), root: None, screen: Box::new(std::io::sink()), timeout: None }
    }

    /// Lets the script use the files under a folder.
    pub fn root(self, folder: impl Into<PathBuf>) -> Script {
        Script { root: Some(folder.into()), ..self }
    }

    /// Where the screen goes, as plain UTF-8 text.
    pub fn screen(self, screen: impl Write + 'static) -> Script {
        Script { screen: Box::new(screen), ..self }
    }

    /// Makes it an error for the run to last longer.
    pub fn timeout(self, limit: Duration) -> Script {
        Script { timeout: Some(limit), ..self }
    }

    /// Runs on a line, which is made non-blocking, and closed at the end.
    ///
    /// A [`TcpStream`](std::net::TcpStream) serves on every system. On Unix, so does anything that converts to an
    /// `OwnedFd`, such as a serial port or a terminal. On Windows it is anything that converts to an `OwnedSocket`.
    pub fn run(self, line: impl Into<OwnedLine>) -> Result<Ended, Error> {
        let line =
            adopt(line.into()).map_err(|error| Error::new(format!("error: cannot use the line: {error}"), NO_LINE))?;
        let files = self.root.map_or_else(Files::in_memory, Files::real).confined();
        let script = ScriptFile::from_text("script", self.source);
        let mut workspace = Workspace::new(Settings { confined: true, ..Settings::new(self.dialect) }, files.clone());
        let mut heard = Heard::default();
        with_deep_stack(|| {
            let program = prepare(&mut workspace, &script, &mut heard)
                .map_err(|problem| Error::new(problem.to_string(), REFUSED))?;
            let program = program.ok_or_else(|| Error::new(heard.texts.concat(), REFUSED))?;
            let world = EmbeddedWorld::new(self.screen, self.timeout);
            let options = Options { connection: Connection::Direct(line), ..Options::default() };
            let mut cx = Context::new(Terminal::new(Box::new(world), options), files);
            cx.permissions = Permissions { allow_exec: false, sandbox: true };
            match execute(&mut workspace, &script, program, &mut cx, &mut heard) {
                Ok(status) => Ok(Ended { status, warnings: heard.texts }),
                Err(failure) => {
                    Err(Error::new(heard.reporter.render(&workspace.sources, &failure.diagnostic), failure.status))
                }
            }
        })
    }
}

impl Error {
    /// The status that the command line would exit with.
    pub fn status(&self) -> i32 {
        self.status
    }

    fn new(text: String, status: impl Into<i32>) -> Error {
        Error { text, status: status.into() }
    }
}

impl std::fmt::Display for Error {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(self.text.trim_end())
    }
}

impl std::error::Error for Error {}

#[derive(Default)]
struct Heard {
    reporter: Reporter,
    texts: Vec<String>,
}

impl Listener for Heard {
    fn diagnostic(&mut self, sources: &Sources, diagnostic: &Diagnostic) {
        self.texts.push(self.reporter.render(sources, diagnostic));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::net::{TcpListener, TcpStream};

    fn error(script: Script) -> Error {
        let host = TcpListener::bind("127.0.0.1:0").unwrap();
        script.run(TcpStream::connect(host.local_addr().unwrap()).unwrap()).unwrap_err()
    }

    #[test]
    fn on_every_system_a_tcp_stream_is_a_line() {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let line = TcpStream::connect(listener.local_addr().unwrap()).unwrap();
        let mut host = listener.accept().unwrap().0;
        std::io::Write::write_all(&mut host, b"Name:").unwrap();
        Script::new(Dialect::TmScript, "WAITFOR \"Name:\",60\nPUT FOUND").run(line).unwrap();
        assert_eq!(std::io::read_to_string(host).unwrap(), "1\r");
    }

    #[cfg(unix)]
    #[test]
    fn on_unix_any_descriptor_is_a_line() {
        let (line, host) = std::os::unix::net::UnixStream::pair().unwrap();
        Script::new(Dialect::TmScript, "PUT \"ada\"").run(line).unwrap();
        assert_eq!(std::io::read_to_string(host).unwrap(), "ada\r");
    }

    #[test]
    fn errors_name_their_place_and_keep_their_status() {
        let refused = error(Script::new(Dialect::TmScript, "PRINT\nn = ("));
        assert!(refused.to_string().contains("script:2:6") && refused.status() == 2, "{refused}");
        let failed = error(Script::new(Dialect::VtKermit, "ASK %a /?/"));
        assert!(failed.to_string().contains("script:1:1") && failed.status() == 1, "{failed}");
    }

    #[test]
    fn a_timeout_ends_a_wait_and_a_loop() {
        for source in ["WAITFOR \"never\",0", "WHILE 1\nENDWHILE"] {
            let ended = error(Script::new(Dialect::TmScript, source).timeout(Duration::from_millis(20)));
            assert!(ended.to_string().contains("timeout"), "{ended}");
        }
    }
}
