//! Commands for the system's shell.

use crate::host::{Backoff, system::Program};
use crate::{Context, ErrorCode, Fault, Programs};

pub fn run(cx: &mut Context, line: &[u8]) -> Result<(), Fault> {
    // A list of programs is leave enough, since none of them runs.
    if !cx.permissions.allow_exec && !matches!(cx.outside.programs, Programs::Listed(_)) {
        let message = format!("the script wants to run a program: `{}`", String::from_utf8_lossy(line));
        return Err(Fault::new(ErrorCode::NOT_AVAILABLE, message).hint("`--allow-exec` lets it"));
    }
    if cx.outside.pretend(&cx.terminal.mask(&String::from_utf8_lossy(line)))?.is_some() {
        return Ok(());
    }
    let folder = (cx.files.host_path(&cx.state.dos.current))
        .ok_or_else(|| Fault::new(ErrorCode::NOT_AVAILABLE, "a program cannot run among files that are in memory"))?;
    let shell = Program::shell(line).in_folder(Some(folder)).with_variables(&cx.outside.variables);
    cx.outside.note_start(0, line);
    let failed = |error| Fault::new(ErrorCode::OTHER, format!("cannot start the shell: {error}"));
    if cx.terminal.is_simulated() {
        return cx.terminal.write_output(&shell.output().map_err(failed)?);
    }
    cx.terminal.release_console()?;
    let (shell, backoff) = (shell.start().map_err(failed)?, Backoff::start());
    while shell.reap().map_err(failed)?.is_none() {
        if cx.terminal.is_ending() {
            shell.terminate();
            return cx.terminal.checkpoint();
        }
        backoff.sleep();
    }
    Ok(())
}
