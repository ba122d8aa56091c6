//! The environment, the configuration, and other processes.

use super::dynamic::to_number;
use super::native::native_path;
use super::{Arguments, Yield};
use crate::host::Backoff;
use crate::host::system::{self, Process, Program};
use crate::{Context, ErrorCode, Fault, Programs, Value};
use polyscript_ir::ops::ProcessOp;
use std::time::Duration;

const TIMED_OUT: ErrorCode = ErrorCode(54);

/// Names the configuration file, in place of [`CONFIGURATION_FILE`] in the root.
const CONFIGURATION_VARIABLE: &str = "POLYSCRIPT_CONF";
const CONFIGURATION_FILE: &[u8] = b"polyscript.toml";

/// The status of a program that could not be started.
const NOT_STARTED: i64 = 1;

pub fn call(op: ProcessOp, cx: &mut Context, arguments: Arguments) -> Yield {
    use ProcessOp::*;
    if matches!(op, Start | Await | Reap | Kill | Fork) && cx.permissions.sandbox {
        return Err(Fault::new(ErrorCode::NOT_AVAILABLE, "`--sandbox` allows no programs and no signals"));
    }
    let process = Process::numbered(arguments.int(0));
    Ok(match op {
        CommandLine => cx.arguments.join(&b' ').into(),
        Environment => environment(cx, arguments.value(0)).into(),
        HostName => system::machine_name().into(),
        Configuration => configuration(cx, &String::from_utf8_lossy(arguments.text(0)))?,
        Start => start(cx, arguments.text(0))?.into(),
        Await | Reap | Kill if cx.outside.programs != Programs::Real => pretended(op, cx, arguments)?,
        Await => {
            let status = process.map_or(Ok(NOT_STARTED), |process| wait(cx, process, arguments.int(1)))?;
            cx.outside.note_end(arguments.int(0), status);
            status.into()
        }
        Reap => {
            let status = process.map_or(Some(NOT_STARTED), |process| process.reap().unwrap_or(None));
            status.inspect(|status| cx.outside.note_end(arguments.int(0), *status)).into()
        }
        Kill => process.is_some_and(Process::kill).into(),
        Fork => fork(cx)?.into(),
    })
}

fn environment(cx: &mut Context, which: &Value) -> Option<Vec<u8>> {
    match which.as_text() {
        Some(name) => cx.outside.variable(name),
        None => cx.outside.nth_variable(usize::try_from(to_number(which)?.int()).ok()?),
    }
}

/// Waits for, collects or signals a process where none is real. No signal is sent.
fn pretended(op: ProcessOp, cx: &mut Context, arguments: Arguments) -> Yield {
    Ok(match (op, cx.outside.pretended(arguments.int(0))) {
        (ProcessOp::Kill, process) => process.is_some().into(),
        (ProcessOp::Await, Some(None)) => return Err(timed_out(arguments.int(1))),
        (_, process) => process.map_or(Some(NOT_STARTED), |status| *status).into(),
    })
}

/// A key is hidden, with everything under it, by a key of the same name after a `$`.
fn configuration(cx: &mut Context, key: &str) -> Yield {
    let missing = |cause: &str| Fault::new(ErrorCode::RANGE, format!("cannot read the setting `{key}`: {cause}"));
    let path = match cx.outside.variable(CONFIGURATION_VARIABLE.as_bytes()) {
        Some(name) => native_path(cx, &name),
        None => Ok(CONFIGURATION_FILE.to_vec()),
    };
    let text = path.and_then(|path| cx.files.read(&path)).map_err(|_| {
        missing("there is no configuration file").hint(format!("`{CONFIGURATION_VARIABLE}` names a TOML file"))
    })?;
    let table = toml::from_slice(&text).map_err(|cause: toml::de::Error| missing(cause.message()))?;
    let top = toml::Value::Table(table);
    match key.split('.').try_fold(&top, |at, part| at.get(part).filter(|_| at.get(format!("${part}")).is_none())) {
        Some(toml::Value::String(text)) => Ok(Value::text(text.as_bytes())),
        Some(toml::Value::Integer(n)) => Ok(Value::Int(*n)),
        Some(toml::Value::Float(real)) => Ok(Value::Real(*real)),
        Some(toml::Value::Boolean(truth)) => Ok(Value::Int(-i64::from(*truth))),
        _ => Err(missing("it is hidden, or is not a text or a number in the configuration")),
    }
}

/// Another process must find the files and the output as the script has left them.
fn share_the_world(cx: &mut Context) -> Result<(), Fault> {
    cx.state.file.flush()?;
    cx.terminal.release_console()
}

fn start(cx: &mut Context, command_line: &[u8]) -> Result<i64, Fault> {
    if let Some(process) = cx.outside.pretend(&cx.terminal.mask(&String::from_utf8_lossy(command_line)))? {
        return Ok(process);
    }
    share_the_world(cx)?;
    let words = words(command_line);
    let Some((program, rest)) = words.split_first() else { return Ok(0) };
    let folder = cx.files.host_path(&cx.files.current_folder());
    let program = Program::new(program, rest).in_folder(folder).with_variables(&cx.outside.variables);
    let process = program.start().map_or(0, Process::number);
    cx.outside.note_start(process, command_line);
    Ok(process)
}

fn words(command_line: &[u8]) -> Vec<Vec<u8>> {
    let mut is_quoted = false;
    let is_gap = |byte: &u8| {
        is_quoted ^= *byte == b'"';
        *byte == b' ' && !is_quoted
    };
    let words = command_line.split(is_gap).filter(|word| !word.is_empty());
    words.map(|word| word.iter().copied().filter(|byte| *byte != b'"').collect()).collect()
}

fn wait(cx: &mut Context, process: Process, seconds: i64) -> Result<i64, Fault> {
    let (backoff, limit) = (Backoff::start(), u64::try_from(seconds).map_or(Duration::MAX, Duration::from_secs));
    loop {
        if let Some(status) = process.reap().unwrap_or(Some(NOT_STARTED)) {
            return Ok(status);
        }
        if backoff.elapsed() >= limit {
            return Err(timed_out(seconds));
        }
        cx.terminal.checkpoint()?;
        backoff.sleep();
    }
}

fn timed_out(seconds: i64) -> Fault {
    Fault::new(TIMED_OUT, format!("the program did not end within {seconds} seconds"))
}

fn fork(cx: &mut Context) -> Result<i64, Fault> {
    if cx.terminal.is_simulated() {
        return Err(Fault::new(ErrorCode::NOT_AVAILABLE, "a simulated run cannot fork"));
    }
    share_the_world(cx)?;
    system::fork().map_err(|cause| {
        let is_impossible = cause.kind() == std::io::ErrorKind::Unsupported;
        Fault::new(
            if is_impossible { ErrorCode::NOT_AVAILABLE } else { ErrorCode::MEMORY },
            format!("cannot fork: {cause}"),
        )
    })
}
