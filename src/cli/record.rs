//! `run --record`: a live call, saved as a conformance case.

use super::{complain, output};
use crate::engine::Polyscript;
use crate::script::ScriptFile;
use crate::{Dialect, Problem};
use polyscript_conformance::{Basis, Bytes, Case, Entry, Flag, Mode, Verdict, observe, report, run_case};
use polyscript_runtime::host::SimulatedLine;
use polyscript_runtime::terminal::Terminal;
use polyscript_runtime::{Context, ProgramRun};
use std::path::{Component, Path, PathBuf};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

/// A replay that takes this much longer than four times the call is taken to be endless.
const PATIENCE: Duration = Duration::from_secs(20);

pub struct Call<'a> {
    pub script: &'a ScriptFile,
    pub dialect: Dialect,
    /// The path and contents of each script that it ran.
    pub loaded: Vec<(Vec<u8>, Vec<u8>)>,
    pub status: u8,
    pub took: Duration,
}

/// Fails before the call is made if it could not be saved, or only in the place of an input.
pub fn check_place(path: &Path, inputs: &[PathBuf], option: &str) -> Result<(), Problem> {
    let refused = |why| Err(Problem::usage(format!("cannot record to {}: {why}", path.display())));
    match Path::new(".").join(path.parent().unwrap_or(path)).is_dir() {
        _ if path.is_dir() => refused("it is a folder"),
        false => refused("its folder does not exist"),
        true => output::spare_inputs(path, inputs, option),
    }
}

/// `case` has the arguments and options of the run.
pub fn save(path: &Path, call: Call, mut case: Case, cx: &Context) -> Result<(), Problem> {
    let (terminal, path) = (&cx.terminal, &clear_of_used_files(path, &call, cx));
    let failed =
        |why: String| Problem { status: 1, ..Problem::usage(format!("cannot record to {}: {why}", path.display())) };
    let Some(world) = terminal.recording() else { return Ok(()) };
    let masked = |bytes: &[u8]| Bytes(terminal.mask_bytes(bytes).to_vec());
    case.name =
        format!("a recorded call of {}", Path::new(&call.script.name).file_name().unwrap_or_default().display());
    case.basis = Some(Basis::Recording);
    case.script_file = call.script.path.as_ref().and_then(|script| relative(script, path));
    case.script = case
        .script_file
        .is_none()
        .then(|| terminal.mask(&call.dialect.reader().code_page().to_utf8(&call.script.bytes)));
    case.files =
        call.loaded.iter().map(|(name, contents)| (String::from_utf8_lossy(name).into(), masked(contents))).collect();
    case.options.extend(world.match_plain.then_some(Flag::MatchPlain));
    case.keys = Some(String::from_utf8_lossy(&world.keys).into_owned()).filter(|keys| !keys.is_empty());
    case.line = Some(world.line).filter(|line| *line != SimulatedLine::Direct);
    (case.host, case.phonebook, case.clock, case.exit) =
        (world.host, world.phone_book, Some(world.clock), Some(call.status));
    case.seed = Some(world.seed as i64);
    if let Some(used) = &cx.outside.used {
        let run = |(_, run): &(i64, ProgramRun)| ProgramRun { command: terminal.mask(&run.command), ..*run };
        case.programs = (!used.programs.is_empty()).then(|| used.programs.iter().map(run).collect());
        case.env = used.variables.iter().map(|(name, value)| (name.clone(), terminal.mask(value))).collect();
    }
    let (script, script_path) = (call.script.bytes.clone(), call.script.path.clone());
    let mut entry =
        Entry { case, dialect: call.dialect.name().into(), place: path.display().to_string(), script, script_path };

    match replay(&entry, terminal, PATIENCE + call.took * 4) {
        Ok((sent, screen, verdict)) => {
            entry.case.sent = sent.map(|sent| masked(&sent.0));
            entry.case.screen = screen.map(|screen| terminal.mask(&screen));
            if let Some(found) = verdict.mismatches() {
                let why = terminal.mask(&report::indented(found, "  "));
                complain(&format!(
                    "warning: the recorded case does not pass as it stands; it may need `files`\n{why}\n"
                ));
            }
        }
        Err(why) => complain(&format!("warning: the call is saved in {}, but is not checked: {why}\n", path.display())),
    }
    let text = polyscript_conformance::record(call.dialect.name(), entry.case).map_err(failed)?;
    output::write(path, text.as_bytes()).map_err(|error| failed(error.to_string()))
}

/// The path, or one beside it if it turned out to be a file that the script ran, read or wrote.
fn clear_of_used_files(path: &Path, call: &Call, cx: &Context) -> PathBuf {
    let scripts = call.loaded.iter().filter_map(|(name, _)| cx.files.host_path(name));
    let used: Vec<_> = scripts.chain(cx.files.used()).collect();
    let mut free = path.to_owned();
    if output::spare_inputs(path, &used, "--record").is_err() {
        while free.exists() {
            free.as_mut_os_string().push(".toml");
        }
        complain(&format!("warning: the script used {}, so the call is saved in {}\n", path.display(), free.display()));
    }
    free
}

/// Runs the case in its simulated world, where no program runs. Yields its `sent`, its `screen` and its verdict.
///
/// A simulation sees no signal, so it has a thread of its own, which is left behind if the run must end.
fn replay(
    entry: &Entry,
    terminal: &Terminal,
    limit: Duration,
) -> Result<(Option<Bytes>, Option<String>, Verdict), String> {
    const CUT_SHORT: &str = "the run was cut short, and a replay would not end in the same place";
    if terminal.is_ending() {
        return Err(CUT_SHORT.into());
    }
    let (mut entry, (sender, receiver), began) = (entry.clone(), channel(), Instant::now());
    let mut work = move || {
        // The host's steps let other bytes pass between them, so the replay is also held to all that it sends.
        let seen = observe(&entry, &Polyscript, Mode::Optimized, false)?;
        match entry.case.host {
            Some(_) => entry.case.sent = Some(Bytes(seen.masked_sent)),
            None => entry.case.screen = String::from_utf8(seen.masked_screen).ok(),
        }
        let verdict = run_case(&entry, &Polyscript);
        Ok((entry.case.sent.take(), entry.case.screen.take(), verdict))
    };
    std::thread::Builder::new().spawn(move || _ = sender.send(work())).map_err(|error| error.to_string())?;
    loop {
        match receiver.recv_timeout(Duration::from_millis(20)) {
            Ok(replayed) => return replayed,
            Err(_) if terminal.is_ending() => return Err(CUT_SHORT.into()),
            Err(RecvTimeoutError::Timeout) if began.elapsed() < limit => {}
            Err(_) => return Err("its replay does not end; it may need `files`".into()),
        }
    }
}

/// The way to the script from the folder of the case.
fn relative(script: &Path, case: &Path) -> Option<String> {
    let (script, folder) = (script.canonicalize().ok()?, Path::new(".").join(case.parent()?).canonicalize().ok()?);
    let shared = script.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    up.chain(script.components().skip(shared)).collect::<PathBuf>().into_os_string().into_string().ok()
}
