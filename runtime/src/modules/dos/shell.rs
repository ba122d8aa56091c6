//! Commands for the system's shell.

use crate::host::{Backoff, system::Program};
use crate::{Context, ErrorCode, Fault, Programs};

/// A list of programs is leave enough, since none of them runs.
pub fn is_allowed(cx: &Context) -> bool {
    cx.permissions.allow_exec || matches!(cx.outside.programs, Programs::Listed(_))
}

/// Yields the command's exit status.
pub fn run(cx: &mut Context, line: &[u8]) -> Result<i64, Fault> {
    if !is_allowed(cx) {
        let message = format!("the script wants to run a program: `{}`", String::from_utf8_lossy(line));
        return Err(Fault::new(ErrorCode::NOT_AVAILABLE, message).hint("`--allow-exec` lets it"));
    }
    if let Some(process) = cx.outside.pretend(&cx.terminal.mask(&String::from_utf8_lossy(line)))? {
        return Ok(cx.outside.pretended(process).and_then(|status| *status).unwrap_or(0));
    }
    let folder = (cx.files.host_path(&cx.state.dos.current))
        .ok_or_else(|| Fault::new(ErrorCode::NOT_AVAILABLE, "a program cannot run among files that are in memory"))?;
    let shell = Program::shell(line).in_folder(Some(folder)).with_variables(&cx.outside.variables);
    cx.outside.note_start(0, line);
    let failed = |error| Fault::new(ErrorCode::OTHER, format!("cannot start the shell: {error}"));
    if cx.terminal.is_simulated() {
        return cx.terminal.write_output(&shell.output().map_err(failed)?).and(Ok(0));
    }
    cx.terminal.release_console()?;
    let (shell, backoff) = (shell.start().map_err(failed)?, Backoff::start());
    loop {
        if let Some(status) = shell.reap().map_err(failed)? {
            return Ok(status);
        } else if cx.terminal.is_ending() {
            shell.terminate();
            return cx.terminal.checkpoint().and(Ok(0));
        }
        backoff.sleep();
    }
}
