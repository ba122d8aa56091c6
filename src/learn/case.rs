//! The steps of a call as a conformance case, whose host says what the real one did.

use super::MASK;
use super::steps::{Action, Call, Piece};
use crate::dialect::Language;
use crate::engine::Polyscript;
use polyscript_conformance::{Basis, Bytes, Case, Entry, Flag, report, run_case};
use polyscript_runtime::files::Files;
use polyscript_runtime::terminal::{Direction, HostStep};

/// A larger file that was uploaded is left out of the case.
const LARGEST_FILE: u64 = 1 << 20;

/// Runs the case too, and warns if it fails. `name` is that of the script's file, which is beside the case.
pub fn write(
    call: &Call,
    name: &str,
    language: &Language,
    script: &[u8],
    files: &Files,
    warnings: &mut Vec<String>,
) -> String {
    let answers = [MASK, b"\n"].concat().repeat(call.secrets.len());
    let mut case = Case {
        name: format!("the call that {name} was learnt from"),
        basis: Some(Basis::Recording),
        keys: String::from_utf8(answers).ok().filter(|keys| !keys.is_empty()),
        script_file: Some(name.into()),
        options: Vec::from_iter(language.dialect().is_none().then_some(Flag::AllowExec)),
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
    let entry =
        Entry { case, dialect: language.name.into(), place: name.into(), script: script.into(), script_path: None };
    if let Some(found) = run_case(&entry, &Polyscript).mismatches() {
        warnings.push(format!("the script does not pass its case as it stands\n{}", report::indented(found, "  ")));
    }
    polyscript_conformance::record(language.name, entry.case).unwrap_or_else(|why| {
        warnings.push(format!("the case cannot be written: {why}"));
        String::new()
    })
}
