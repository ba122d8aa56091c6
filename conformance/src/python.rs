//! Runs a script in Python in a case's world, under the real interpreter.
//!
//! Starting Python costs more than most cases do, so each thread keeps one, which forks for each case.

use crate::{Case, Complaint, Flag, Observation, Outcome, Phase};
use polyscript_runtime::files::Files;
use polyscript_runtime::terminal::HostStep;
use serde::Deserialize;
use std::cell::RefCell;
use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

/// A program in Python, and what it needs to run.
pub struct PythonProgram<'a> {
    pub script: &'a [u8],
    pub support: &'a [u8],
    /// The source of the program that takes jobs and simulates their worlds.
    pub simulator: &'a str,
}

#[derive(Deserialize)]
struct Report {
    status: u8,
    sent: crate::Bytes,
    breaks: usize,
    seconds: f64,
}

struct Interpreter {
    child: Child,
    reports: BufReader<ChildStdout>,
}

thread_local! {
    static INTERPRETER: RefCell<Option<Interpreter>> = const { RefCell::new(None) };
}

impl PythonProgram<'_> {
    /// The interpreter is `$PYTHON`, or else `python3`. Fails if it cannot be run, or the case's world cannot be made.
    pub fn observe(&self, case: &Case) -> Result<Observation, String> {
        let command = std::env::var("PYTHON").unwrap_or_else(|_| "python3".into());
        self.run(case, &command).map_err(|error| format!("cannot run the Python script with `{command}`: {error}"))
    }

    fn run(&self, case: &Case, command: &str) -> io::Result<Observation> {
        let (folder, aside) = (tempfile::tempdir()?, tempfile::tempdir()?);
        let files = Files::real(&folder);
        case.lay_out(&files).map_err(io::Error::other)?;
        let [screen, errors, book] = ["screen", "errors", "book"].map(|name| aside.path().join(name));
        std::fs::write(&book, case.phonebook.as_deref().unwrap_or_default())?;
        let (world, bytes) = (case.simulation(), |bytes: &[u8]| crate::Bytes(bytes.to_vec()));
        let start = world.clock.to_zoned_datetime(jiff::tz::TimeZone::UTC).map_err(io::Error::other)?;
        let job = serde_json::json!({
            "script": String::from_utf8_lossy(self.script),
            "support": String::from_utf8_lossy(self.support),
            "folder": folder.path(),
            "is_rooted": !case.has(Flag::RealFiles),
            "screen": screen,
            "errors": errors,
            "phone_book": book,
            "host": world.host,
            "line": world.line,
            "keys": bytes(&world.keys),
            "open_keyboard": world.open_keyboard,
            "clock": start.timestamp().as_second(),
            "seed": world.seed,
            "arguments": case.args.iter().map(|argument| bytes(argument.as_bytes())).collect::<Vec<_>>(),
            "environment": case.env,
        });
        let report = INTERPRETER.with_borrow_mut(|kept| {
            let mut interpreter = kept.take().map_or_else(|| Interpreter::start(command, self.simulator), Ok)?;
            interpreter.ask(&job).inspect(|_| *kept = Some(interpreter))
        })?;
        let text = String::from_utf8_lossy(&std::fs::read(errors).unwrap_or_default()).trim().to_owned();
        let ended = || Report { status: u8::MAX, sent: <_>::default(), breaks: 0, seconds: 0.0 };
        let Report { status, sent, breaks, seconds } = report.unwrap_or_else(ended);
        let complaint = Complaint { phase: Phase::Run, text, line: None, quote: None };
        let mut seen = Observation {
            outcome: Outcome {
                status,
                errors: Vec::from_iter((status != 0).then_some(complaint)),
                warnings: Vec::new(),
            },
            screen: std::fs::read(screen).unwrap_or_default(),
            unmet: HostStep::first_unmet(case.host.iter().flatten(), &sent.0),
            sent: sent.0,
            breaks,
            elapsed: std::time::Duration::try_from_secs_f64(seconds).unwrap_or_default(),
            ..Observation::default()
        };
        seen.gather(&files, b"");
        Ok(seen)
    }
}

impl Interpreter {
    fn start(command: &str, simulator: &str) -> io::Result<Interpreter> {
        let mut child =
            Command::new(command).args(["-I", "-c", simulator]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let reports = BufReader::new(child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?);
        Ok(Interpreter { child, reports })
    }

    /// `None` if the run had to be stopped.
    fn ask(&mut self, job: &serde_json::Value) -> io::Result<Option<Report>> {
        self.child.stdin.as_mut().ok_or(io::ErrorKind::BrokenPipe)?.write_all(format!("{job}\n").as_bytes())?;
        let mut answer = String::new();
        self.reports.read_line(&mut answer)?;
        serde_json::from_str(&answer).map_err(|_| io::Error::other("it gave no answer; Python 3.9 or later is needed"))
    }
}

/// Waiting closes its input, at the end of which it stops.
impl Drop for Interpreter {
    fn drop(&mut self) {
        _ = self.child.wait();
    }
}
