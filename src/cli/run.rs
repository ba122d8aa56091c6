//! `run`.

use super::reading::{Printer, ReadingArgs};
use super::record::Call;
use super::session::{Places, Purpose, SessionArgs};
use crate::Problem;
use crate::debugger::Prompt;
use crate::execute::{Listener, execute, prepare};
use crate::problem::REFUSED;
use crate::script::ScriptFile;
use polyscript_conformance::{Case, Flag};
use polyscript_runtime::host::resolved_path;
use polyscript_runtime::{Context, Permissions, Used, memory};
use std::cell::RefCell;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Instant;

const EXAMPLES: &str = "\
Examples:
  polyscript run --line telnet:bbs.example.org LOGON.SCR
  polyscript run --line 'exec:ssh router' --trace backup.bas
  polyscript run --line modem --answer listen-telnet:2323 HOST.SCR
  polyscript run --dialect vtkermit --line serial:/dev/ttyS0,1200 -e 'SENDCR /ATZ/; TIMER 3; WAIT /OK/'";

/// Runs a script
#[derive(Debug, Default, clap::Parser)]
#[command(bin_name = "polyscript run", after_help = EXAMPLES)]
pub struct RunArgs {
    #[command(flatten)]
    reading: ReadingArgs,
    #[command(flatten)]
    session: SessionArgs,
    /// Saves the call as a conformance case, with secrets masked
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    #[command(flatten)]
    extras: super::extras::ExtraArgs,
    /// Lets a terminal script run programs
    #[arg(long, conflicts_with = "sandbox")]
    allow_exec: bool,
    /// Confines ScriptBasic to the root, with no programs, sockets or signals
    #[arg(long)]
    sandbox: bool,
    /// The most memory for strings and arrays, such as 64M or 4G [default: 1G]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    max_memory: Option<usize>,
    /// Pauses before the first statement, and takes commands: break, step, next, continue, print, set, line, help
    #[arg(long)]
    debug: bool,
    /// Skips the optimizer
    #[arg(long)]
    no_optimize: bool,
    /// Runs this text instead of a file
    #[arg(short = 'e', long = "eval", value_name = "TEXT", allow_hyphen_values = true)]
    text: Option<OsString>,
    /// The script (`-` is standard input), and then its own arguments
    #[arg(value_name = "FILE [ARG]", trailing_var_arg = true, required_unless_present = "text")]
    words: Vec<OsString>,
}

pub fn run(mut args: RunArgs) -> Result<u8, Problem> {
    let script = match args.text.take() {
        Some(text) => ScriptFile::from_text("<text>", text.into_encoded_bytes()),
        None => ScriptFile::read(Path::new(&args.words.remove(0)))?,
    };
    let (files, mut printer) = (args.reading.files()?, Printer::default());
    let mut workspace = args.reading.workspace(&script, files.clone())?;
    (workspace.settings.optimize, workspace.settings.confined) = (!args.no_optimize && !args.debug, args.sandbox);
    memory::set_limit(args.max_memory.unwrap_or(memory::DEFAULT_LIMIT));
    let Some(program) = prepare(&mut workspace, &script, &mut printer)? else { return Ok(REFUSED) };

    if let Some(path) = &args.record {
        let read = super::output::source_paths(&workspace.sources).chain(script.path.clone());
        super::record::check_place(path, &read.chain(args.session.inputs()).collect::<Vec<_>>(), "--record")?;
    }
    if args.reading.root.is_some() && !args.sandbox {
        files.set_current_folder(&resolved_path(&std::env::current_dir().unwrap_or_default()));
    }
    args.extras.spare_inputs(super::output::source_paths(&workspace.sources).chain(args.session.inputs()))?;
    let external_protocols = args.extras.protocols(args.sandbox)?;
    let start = args.reading.root.as_deref().and_then(super::extras::current_folder_in);
    let (purpose, read) = (Purpose::Script { record: args.record.is_some() }, script.path.iter().cloned().collect());
    let terminal = args.session.open(purpose, &Places { files: &files, is_confined: args.sandbox, read })?;
    let mut cx = Context::new(terminal, if args.sandbox { files.confined() } else { files });
    cx.permissions = Permissions { allow_exec: args.allow_exec, sandbox: args.sandbox };
    cx.external_protocols = external_protocols;
    cx.start_in(&start.unwrap_or_default());
    args.extras.answer_when_busy(&mut cx.terminal);
    cx.arguments = args.words.iter().map(|word| word.as_encoded_bytes().to_vec()).collect();
    if args.record.is_some() {
        (printer.loaded, cx.outside.used) = (Some(Vec::new()), Some(Used::default()));
        cx.files.note_uses();
    }
    if args.debug {
        let sources = printer.shared.insert(Rc::new(RefCell::new(workspace.sources.clone()))).clone();
        (cx.terminal.attach_debugger(Box::new(Prompt::new(workspace.settings.dialect, sources))))
            .map_err(|_| Problem::usage("cannot take over Ctrl-C for the debugger"))?;
    }
    let (process, began) = (std::process::id(), Instant::now());
    let status = execute(&mut workspace, &script, program, &mut cx, &mut printer).unwrap_or_else(|failure| {
        printer.diagnostic(&workspace.sources, &failure.diagnostic);
        failure.status
    });
    // A copy that the script forked comes here too.
    if process == std::process::id() {
        args.extras.save_screenshot(&cx.terminal)?;
    }
    if let Some(path) = args.record.as_ref().filter(|_| process == std::process::id()) {
        let settings = Case {
            args: args.words.iter().map(|word| word.to_string_lossy().into()).collect(),
            options: args.flags(),
            ..Case::default()
        };
        let call = Call {
            script: &script,
            dialect: workspace.settings.dialect,
            loaded: printer.loaded.unwrap_or_default(),
            status: status as u8,
            took: began.elapsed(),
        };
        super::record::save(path, call, settings, &cx)?;
    }
    Ok(status as u8)
}

impl RunArgs {
    /// The first word is the program's name.
    pub fn of(words: Vec<OsString>) -> RunArgs {
        RunArgs::plain(words.get(1..).unwrap_or_default()).unwrap_or_else(|| clap::Parser::parse_from(words))
    }

    /// A script and its arguments, and perhaps its dialect, as a `#!` line or a web server gives them. Describing every
    /// option to the parser would be a sixth of such a script's time.
    fn plain(words: &[OsString]) -> Option<RunArgs> {
        let mut args = RunArgs::default();
        args.words = match words {
            [flag, name, rest @ ..] if flag == "--dialect" => {
                args.reading.dialect = Some(name.to_str()?.parse().ok()?);
                rest.to_vec()
            }
            _ => words.to_vec(),
        };
        let has_option = args.words.iter().any(|word| word.as_encoded_bytes().starts_with(b"-"));
        (!has_option && !args.words.is_empty()).then_some(args)
    }

    /// The options that a recorded case needs too.
    fn flags(&self) -> Vec<Flag> {
        let flags = [(self.sandbox, Flag::Sandbox), (self.reading.declared, Flag::Declared)];
        flags.into_iter().filter_map(|(is_set, flag)| is_set.then_some(flag)).collect()
    }
}

/// A number of bytes, with `K`, `M` or `G` for powers of 1024.
fn size(text: &str) -> Result<usize, String> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let shift = match text[digits.len()..].to_ascii_uppercase().trim_end_matches(['B', 'I']) {
        "" => Some(0),
        "K" => Some(10),
        "M" => Some(20),
        "G" => Some(30),
        _ => None,
    };
    let bytes =
        digits.trim().parse::<usize>().ok().zip(shift).and_then(|(number, shift)| number.checked_mul(1 << shift));
    bytes.ok_or_else(|| "expected a size such as 500K, 64M or 4G".to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plain_command_line_is_read_as_the_parser_reads_it() {
        let words = |line: &str| line.split(' ').map(OsString::from).collect::<Vec<_>>();
        for line in ["run a.bas", "run a.bas one  two", "run --dialect Spectrum Logon 1"] {
            let parsed: RunArgs = clap::Parser::parse_from(words(line));
            assert_eq!(format!("{:?}", RunArgs::plain(&words(line)[1..]).unwrap()), format!("{parsed:?}"));
        }
        for line in ["--trace a.bas", "--dialect cobol a.bas", "--dialect spectrum", "a.bas -- b"] {
            assert!(RunArgs::plain(&words(line)).is_none(), "{line}");
        }
    }
}
