//! The command line. Only the binary calls this.

mod check;
mod choices;
mod conform;
mod connect;
mod explain;
mod extras;
mod man;
mod output;
mod phone_book;
mod reading;
mod record;
mod run;
mod session;
mod translate;

pub(crate) use reading::ReadingArgs;

use crate::Problem;
use crate::execute::with_deep_stack;
use clap::{CommandFactory, Parser, Subcommand};
use std::ffi::OsString;
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

const EXAMPLES: &str = "\
Examples:
  polyscript run --line telnet:bbs.example.org LOGON.SCR
  polyscript run --line serial:/dev/ttyUSB0,9600,8N1 --trace setup.scr
  polyscript run --line modem --phonebook book.toml --interact Logon
  polyscript connect --learn logon.bas telnet:bbs.example.org
  polyscript report.bas March
  polyscript check *.SCR
  polyscript translate --to scriptbasic LOGON.SCR -o logon.bas
  polyscript explain waitfor
  polyscript conform --dialect spectrum";

/// Runs, checks and translates TMScript, TWScript, VTKermit, Spectrum and ScriptBasic scripts.
#[derive(Parser)]
#[command(name = "polyscript", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Runs a script; `polyscript FILE` does the same
    Run(Box<run::RunArgs>),
    /// Opens a terminal on a line or a phone-book entry, and can learn the call as a script
    Connect(Box<connect::ConnectArgs>),
    /// Reports every error and warning, and runs nothing
    Check(check::CheckArgs),
    /// Writes a script in another dialect
    Translate(translate::TranslateArgs),
    /// Prints a script's intermediate form
    Ir(check::IrArgs),
    /// Runs the built-in conformance suites, or the cases under the given paths
    Conform(conform::ConformArgs),
    /// Lists the serial ports of this machine
    Ports,
    /// Explains a command, function, item, setting or diagnostic code
    Explain(explain::ExplainArgs),
    /// Serves an editor over the Language Server Protocol, on standard input and output
    Lsp(LspArgs),
    /// Prints the manual page, in roff
    Man,
    /// Prints a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(clap::Args)]
struct LspArgs {
    #[command(flatten)]
    reading: ReadingArgs,
    /// Some editors pass this, and it is the only way
    #[arg(long, hide = true)]
    stdio: bool,
}

pub fn main() -> ExitCode {
    let command = parse(std::env::args_os().collect());
    let status = with_deep_stack(|| match command {
        Command::Run(args) => run::run(*args),
        Command::Connect(args) => connect::connect(*args),
        Command::Check(args) => check::check(&args),
        Command::Translate(args) => translate::translate(&args),
        Command::Ir(args) => check::ir(&args),
        Command::Conform(args) => conform::conform(&args),
        Command::Ports => session::ports().and_then(print).map(|()| 0),
        Command::Explain(args) => explain::explain(&args),
        Command::Lsp(args) => crate::lsp::serve(&args.reading),
        Command::Man => {
            man::page(Cli::command()).map_err(|error| Problem::usage(error.to_string())).and_then(print).map(|()| 0)
        }
        Command::Completions { shell } => {
            let mut text = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "polyscript", &mut text);
            print(&text).map(|()| 0)
        }
    });
    ExitCode::from(status.unwrap_or_else(|problem| {
        complain(&format!("{problem}\n"));
        problem.status
    }))
}

/// Without a command, the arguments are those of `run`.
fn parse(mut arguments: Vec<OsString>) -> Command {
    const COMMANDS: [&str; 12] = [
        "run",
        "connect",
        "check",
        "translate",
        "ir",
        "conform",
        "ports",
        "explain",
        "lsp",
        "man",
        "completions",
        "help",
    ];
    let first = arguments.get(1).map_or("help".into(), |first| first.to_string_lossy().into_owned());
    let is_slip = || {
        !first.contains(['.', '/'])
            && polyscript_common::nearest(&first, COMMANDS).is_some()
            && !Path::new(&first).exists()
    };
    match first.as_str() {
        "run" => _ = arguments.remove(1),
        "-h" | "--help" | "-V" | "--version" => return Cli::parse_from(arguments).command,
        // A script of such a name ran before there was such a command.
        "explain" | "lsp" | "man" if Path::new(&first).is_file() => {}
        _ if COMMANDS.contains(&&*first) || is_slip() => return Cli::parse_from(arguments).command,
        _ => {}
    }
    // Describing the other commands would be a good part of a short script's time.
    Command::Run(Box::new(run::RunArgs::of(arguments)))
}
/// Writes to standard output. A reader that has gone away is no error.
fn print(bytes: impl AsRef<[u8]>) -> Result<(), Problem> {
    let mut out = std::io::stdout().lock();
    match out.write_all(bytes.as_ref()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Problem { status: 1, ..Problem::usage(format!("cannot write the output: {error}")) })
        }
        _ => Ok(()),
    }
}

/// Writes to standard error, where a failure has nowhere to be reported.
fn complain(text: &str) {
    _ = std::io::stderr().write_all(text.as_bytes());
}
