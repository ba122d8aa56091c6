//! Runs a script in a case's world, and notes all that can be seen of it.

use crate::{Case, Entry, Flag, Phase};
use polyscript_runtime::files::{Files, join};
use polyscript_runtime::terminal::Terminal;
use polyscript_runtime::{Context, Permissions};
use std::collections::BTreeMap;
use std::time::Duration;

/// Runs scripts.
pub trait Engine: Sync {
    /// Finishes with the terminal before it returns.
    fn run(&self, job: Job, cx: &mut Context) -> Outcome;

    /// For a script that another interpreter must run, all that can be seen of that run.
    fn observe_elsewhere(&self, _entry: &Entry) -> Option<Result<Observation, String>> {
        None
    }
}

pub struct Job<'a> {
    pub entry: &'a Entry,
    pub mode: Mode,
    /// Told the place and the line of each statement that acts, just after it has, until it answers false.
    pub watcher: Option<&'a mut dyn FnMut(String) -> bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Optimized,
    Unoptimized,
    /// Reports what `check` would, and runs nothing.
    Check,
}

#[derive(Clone, Debug, Default)]
pub struct Outcome {
    pub status: u8,
    pub errors: Vec<Complaint>,
    pub warnings: Vec<Complaint>,
}

#[derive(Clone, Debug)]
pub struct Complaint {
    pub phase: Phase,
    /// The message, its label and its hint.
    pub text: String,
    pub line: Option<usize>,
    /// The place and the script's line there.
    pub quote: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Observation {
    pub outcome: Outcome,
    pub screen: Vec<u8>,
    pub sent: Vec<u8>,
    /// `screen` and `sent` with asterisks for the run's secrets, as a recording has them.
    pub masked_screen: Vec<u8>,
    pub masked_sent: Vec<u8>,
    /// Whether a real program was started.
    pub ran_program: bool,
    pub breaks: usize,
    /// The line's speed, format and flow control at the end.
    pub port: String,
    /// By path.
    pub files: BTreeMap<String, Vec<u8>>,
    pub folders: Vec<String>,
    pub elapsed: Duration,
    /// A measure of the work that the run did.
    pub checkpoints: u64,
    /// It was stopped at the limit on that work.
    pub ran_away: bool,
    /// What the host was still expecting at the end.
    pub unmet: Option<Vec<u8>>,
    /// Each statement that acted, and how much had been sent and shown after it. Only where it was asked for.
    pub trail: Vec<(String, usize, usize)>,
}

/// Fails if the case's world cannot be made.
pub fn observe(entry: &Entry, engine: &dyn Engine, mode: Mode, with_trail: bool) -> Result<Observation, String> {
    /// Each step copies all that was sent and shown.
    const LONGEST_TRAIL: usize = 10_000;
    if let Some(seen) = engine.observe_elsewhere(entry) {
        return seen;
    }
    let case = &entry.case;
    let folder = case.has(Flag::RealFiles).then(tempfile::tempdir).transpose().map_err(|error| error.to_string())?;
    let files = folder.as_ref().map_or_else(Files::in_memory, Files::real);
    case.lay_out(&files)?;
    let (terminal, observer) = Terminal::simulated(case.simulation())?;
    let is_confined = case.has(Flag::Sandbox) || case.is_dry_run && folder.is_some();
    let mut cx = Context::new(terminal, if is_confined { files.clone().confined() } else { files.clone() });
    cx.permissions = Permissions { allow_exec: case.has(Flag::AllowExec), sandbox: case.has(Flag::Sandbox) };
    cx.outside = case.outside();
    cx.arguments = case.args.iter().map(|argument| argument.clone().into_bytes()).collect();
    let mut trail = Vec::new();
    let mut watch = |quote| {
        trail.extend((trail.len() < LONGEST_TRAIL).then(|| (quote, observer.sent().len(), observer.screen().len())));
        trail.len() < LONGEST_TRAIL
    };
    let outcome = engine.run(Job { entry, mode, watcher: with_trail.then_some(&mut watch) }, &mut cx);
    let [masked_screen, masked_sent] = [observer.screen(), observer.sent()].map(|text| cx.terminal.mask_bytes(&text));
    let ran_program = cx.outside.used.as_ref().is_some_and(|used| !used.programs.is_empty());
    // Files that the script left open are written out here.
    drop(cx);
    let (screen, sent, elapsed, unmet) = (observer.screen(), observer.sent(), observer.elapsed(), observer.unmet());
    let (breaks, port) = (observer.breaks(), observer.port().to_string());
    let mut observation =
        Observation { outcome, screen, sent, breaks, port, elapsed, unmet, trail, ..Observation::default() };
    (observation.masked_screen, observation.masked_sent, observation.ran_program) =
        (masked_screen, masked_sent, ran_program);
    observation.checkpoints = observer.checkpoints();
    observation.ran_away = observation.checkpoints > case.simulation().checkpoint_limit;
    observation.gather(&files, b"");
    Ok(observation)
}

impl Case {
    /// Makes a case's files. A name that ends with a slash is a folder.
    pub fn lay_out(&self, files: &Files) -> Result<(), String> {
        self.files.iter().try_for_each(|(name, contents)| {
            let made = files.native(name.as_bytes(), true).and_then(|path| match name.ends_with('/') {
                true => files.make_folders(&path),
                false => files.put(&path, &contents.0),
            });
            made.map_err(|error| format!("cannot make the file {name}: {error}"))
        })
    }
}

impl Observation {
    pub(crate) fn gather(&mut self, files: &Files, folder: &[u8]) {
        for path in files.list(folder).unwrap_or_default().iter().map(|name| join(folder, name)) {
            let name = String::from_utf8_lossy(&path).into_owned();
            if files.is_folder(&path) && files.link(&path).is_none() {
                self.folders.push(name);
                self.gather(files, &path);
            } else {
                self.files.insert(name, files.read(&path).unwrap_or_default());
            }
        }
    }
}
