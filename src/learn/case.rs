//! The steps of a call as a conformance case, whose host says what the real one did.

use super::MASK;
use super::steps::{Action, Call, Piece};
use crate::Dialect;
use crate::engine::Polyscript;
use polyscript_conformance::{Basis, Bytes, Case, Entry, Verdict, report, run_case};
use polyscript_runtime::files::Files;
use polyscript_runtime::terminal::{Direction, HostStep};

/// A larger file that was uploaded is left out of the case.
const LARGEST_FILE: u64 = 1 << 20;

pub enum Source {
    /// The script, in a file beside the case.
    File { dialect: Dialect, name: String, text: Vec<u8> },
    /// The same script in ScriptBasic, which the case holds.
    Twin(Vec<u8>),
}

/// Runs the case too, and warns if it fails.
pub fn write(call: &Call, name: &str, source: Source, files: &Files, warnings: &mut Vec<String>) -> String {
    let answers = [MASK, b"\n"].concat().repeat(call.secrets.len());
    let mut case = Case {
        name: format!("the call that {name} was learnt from"),
        basis: Some(Basis::Recording),
        keys: String::from_utf8(answers).ok().filter(|keys| !keys.is_empty()),
        exit: Some(0),
        ..Case::default()
    };
    let mut host = Vec::new();
    for step in &call.steps {
        host.extend((!step.heard.is_empty()).then(|| HostStep::Send(step.heard.clone())));
        match &step.action {
            Action::Type(pieces) => {
                host.extend(pieces.iter().filter_map(|it| {
                    if let Piece::Text(text) = it { Some(HostStep::Expect(text.clone())) } else { None }
                }))
            }
            Action::Transfer(transfer) => {
                // A script finds a ZMODEM receiver's header waiting, and so has no need to ask for one.
                let is_asked_for = |step: &&HostStep| matches!(step, HostStep::Expect(text) if text == b"rz\r");
                host.extend(transfer.host.iter().skip_while(is_asked_for).cloned());
                for path in transfer.paths.iter().filter(|_| transfer.direction == Direction::Upload) {
                    let is_small = files.metadata(path).is_ok_and(|metadata| metadata.size <= LARGEST_FILE);
                    let contents = is_small.then(|| files.read(path).ok()).flatten();
                    case.files
                        .extend(contents.map(|bytes| (String::from_utf8_lossy(path).into(), Bytes(call.mask(&bytes)))));
                }
            }
            Action::Break | Action::HangUp | Action::Settings(_) | Action::End => {}
        }
    }
    case.host = Some(host);
    let (dialect, script) = match source {
        Source::File { dialect, name, text } => {
            case.script_file = Some(name);
            (dialect, text)
        }
        Source::Twin(text) => {
            case.script = Some(String::from_utf8_lossy(&text).into());
            (Dialect::ScriptBasic, text)
        }
    };
    let entry = Entry { case, dialect: dialect.name().into(), place: name.into(), script, script_path: None };
    if let Verdict::Failed(found) = run_case(&entry, &Polyscript) {
        warnings.push(format!("the script does not pass its case as it stands\n{}", report::indented(&found, "  ")));
    }
    polyscript_conformance::record(dialect.name(), entry.case).unwrap_or_else(|why| {
        warnings.push(format!("the case cannot be written: {why}"));
        String::new()
    })
}
