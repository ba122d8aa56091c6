//! `run --record`: a live call, saved as a conformance case.

use super::complain;
use crate::engine::Polyscript;
use crate::script::ScriptFile;
use crate::{Dialect, Problem};
use polyscript_conformance::{Basis, Bytes, Case, Entry, Flag, Mode, Verdict, observe, report, run_case};
use polyscript_runtime::terminal::{SimulatedLine, Terminal};
use std::path::{Component, Path, PathBuf};

pub struct Call<'a> {
    pub script: &'a ScriptFile,
    pub dialect: Dialect,
    /// The path and contents of each script that it ran.
    pub loaded: Vec<(Vec<u8>, Vec<u8>)>,
    pub status: u8,
}

/// `case` has the arguments and options of the run.
pub fn save(path: &Path, call: Call, mut case: Case, terminal: &Terminal) -> Result<(), Problem> {
    let failed =
        |why: String| Problem { status: 1, ..Problem::usage(format!("cannot record to {}: {why}", path.display())) };
    let Some(world) = terminal.recording() else { return Ok(()) };
    let masked = |bytes: &[u8]| Bytes(terminal.mask_bytes(bytes).to_vec());
    case.name =
        format!("a recorded call of {}", Path::new(&call.script.name).file_name().unwrap_or_default().display());
    case.basis = Some(Basis::Recording);
    case.script_file = call.script.path.as_ref().and_then(|script| relative(script, path));
    case.script =
        case.script_file.is_none().then(|| terminal.mask(&call.dialect.code_page().to_utf8(&call.script.bytes)));
    case.files =
        call.loaded.iter().map(|(name, contents)| (String::from_utf8_lossy(name).into(), masked(contents))).collect();
    case.options.extend(world.match_plain.then_some(Flag::MatchPlain));
    case.keys = Some(String::from_utf8_lossy(&world.keys).into_owned()).filter(|keys| !keys.is_empty());
    case.line = Some(world.line).filter(|line| *line != SimulatedLine::Direct);
    (case.host, case.phonebook, case.clock, case.exit) =
        (world.host, world.phone_book, Some(world.clock), Some(call.status));
    case.seed = Some(world.seed as i64);
    let (script, script_path) = (call.script.bytes.clone(), call.script.path.clone());
    let mut entry =
        Entry { case, dialect: call.dialect.name().into(), place: path.display().to_string(), script, script_path };

    // The host's steps let other bytes pass between them, so the replay is also held to all that it sends.
    let seen = observe(&entry, &Polyscript, Mode::Optimized, false).map_err(failed)?;
    entry.case.sent = Some(masked(&seen.sent)).filter(|sent| sent.0 == seen.sent && entry.case.host.is_some());
    if entry.case.host.is_none() {
        entry.case.screen = String::from_utf8(seen.screen).ok().filter(|screen| terminal.mask(screen) == *screen);
    }
    if let Verdict::Failed(found) = run_case(&entry, &Polyscript) {
        let why = terminal.mask(&report::indented(&found, "  "));
        complain(&format!("warning: the recorded case does not pass as it stands; it may need `files`\n{why}\n"));
    }
    let text = polyscript_conformance::record(call.dialect.name(), entry.case).map_err(failed)?;
    std::fs::write(path, text).map_err(|error| failed(error.to_string()))
}

/// The way to the script from the folder of the case.
fn relative(script: &Path, case: &Path) -> Option<String> {
    let (script, folder) = (script.canonicalize().ok()?, Path::new(".").join(case.parent()?).canonicalize().ok()?);
    let shared = script.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    up.chain(script.components().skip(shared)).collect::<PathBuf>().into_os_string().into_string().ok()
}
