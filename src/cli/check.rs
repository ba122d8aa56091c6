//! `check` and `ir`: the commands that read a script and run nothing.

use super::reading::{Printer, ReadingArgs};
use super::{complain, print};
use crate::Problem;
use crate::execute::{Listener, prepare};
use crate::problem::REFUSED;
use crate::report::Reporter;
use crate::script::ScriptFile;
use polyscript_common::{Code, MAX_ERRORS, Sources};
use polyscript_ir::{Diagnostic, Severity};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  polyscript check *.SCR\n  polyscript check --format json --dialect spectrum Logon"
)]
pub struct CheckArgs {
    #[command(flatten)]
    reading: ReadingArgs,
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Also refuses what polyscript runs but the dialect's manual does not have
    #[arg(long)]
    strict: bool,
    /// The scripts; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// For people, on standard error
    Text,
    /// One array of diagnostics, on standard output
    Json,
}

#[derive(clap::Args)]
pub struct IrArgs {
    #[command(flatten)]
    reading: ReadingArgs,
    /// After the optimizer
    #[arg(long)]
    optimized: bool,
    /// The bytecode instead of the tree
    #[arg(long)]
    bytecode: bool,
    file: PathBuf,
}

pub fn check(args: &CheckArgs) -> Result<u8, Problem> {
    let (mut status, mut json) = (0, Vec::new());
    for path in &args.files {
        let (mut printer, mut reporter) = (Printer::default(), Reporter::default());
        match diagnostics(args, path) {
            Ok((sources, mut found)) => {
                if found.iter().any(|problem| problem.severity >= Severity::Deferred) {
                    status = REFUSED;
                }
                if args.format == Format::Json {
                    json.extend(found.iter().map(|problem| reporter.json(&sources, problem)));
                    continue;
                }
                let left_out = found.len().saturating_sub(MAX_ERRORS);
                if left_out > 0 {
                    found.sort_by_key(|problem| problem.severity < Severity::Deferred);
                }
                found.iter().take(MAX_ERRORS).for_each(|problem| printer.diagnostic(&sources, problem));
                if left_out > 0 {
                    complain(&format!("warning: {left_out} more in {} are not shown\n", path.display()));
                }
            }
            Err(problem) if args.format == Format::Json => {
                status = REFUSED;
                json.push(serde_json::json!({
                    "severity": "error", "code": Code::Unreadable.name(), "message": problem.message, "file": path.display().to_string(), "hint": problem.hint,
                }));
            }
            Err(problem) => {
                status = REFUSED;
                complain(&format!("{problem}\n"));
            }
        }
    }
    if args.format == Format::Json {
        print(format!("{:#}\n", serde_json::Value::Array(json)))?;
    }
    Ok(status)
}

fn diagnostics(
    CheckArgs { reading, strict, .. }: &CheckArgs,
    path: &Path,
) -> Result<(Sources, Vec<Diagnostic>), Problem> {
    let script = ScriptFile::read(path)?;
    let mut workspace = reading.workspace(&script, reading.files()?)?;
    let mut found = workspace.check(&script)?.diagnostics;
    found.extend(strict.then(|| workspace.beyond_manual()).into_iter().flatten());
    Ok((workspace.sources, found))
}

pub fn ir(args: &IrArgs) -> Result<u8, Problem> {
    let script = ScriptFile::read(&args.file)?;
    let mut workspace = args.reading.workspace(&script, args.reading.files()?)?;
    workspace.settings.optimize = args.optimized;
    let Some(program) = prepare(&mut workspace, &script, &mut Printer::default())? else { return Ok(REFUSED) };
    let text = match args.bytecode {
        true => polyscript_runtime::disassemble(program).map_err(|fault| Problem::usage(format!("{fault:?}")))?,
        false => program.to_string(),
    };
    print(text).map(|()| 0)
}
