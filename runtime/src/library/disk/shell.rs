//! Commands for the system's shell.

use crate::{Context, ErrorCode, Fault, Programs};
use rustix::process::{Pid, Signal, kill_process};
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::process::Command;
use std::time::{Duration, Instant};

pub fn run(cx: &mut Context, line: &[u8]) -> Result<(), Fault> {
    // A list of programs is leave enough, since none of them runs.
    if !cx.permissions.allow_exec && !matches!(cx.outside.programs, Programs::Listed(_)) {
        let message = format!("the script wants to run a program: `{}`", String::from_utf8_lossy(line));
        return Err(Fault::new(ErrorCode::NOT_AVAILABLE, message).hint("`--allow-exec` lets it"));
    }
    if cx.outside.pretend(&cx.terminal.mask(&String::from_utf8_lossy(line)))?.is_some() {
        return Ok(());
    }
    let folder = (cx.files.host_path(&cx.state.disk.current))
        .ok_or_else(|| Fault::new(ErrorCode::NOT_AVAILABLE, "a program cannot run among files that are in memory"))?;
    let mut command = Command::new("sh");
    command.current_dir(folder).envs(&cx.outside.variables);
    cx.outside.note_start(0, line);
    if !line.is_empty() {
        command.arg("-c").arg(OsStr::from_bytes(line));
    }
    let failed = |error| Fault::new(ErrorCode::OTHER, format!("cannot start the shell: {error}"));
    if cx.terminal.is_simulated() {
        let output = command.output().map_err(failed)?;
        return cx.terminal.write_output(&output.stdout);
    }
    cx.terminal.release_console()?;
    let (mut shell, began) = (command.spawn().map_err(failed)?, Instant::now());
    while shell.try_wait().map_err(failed)?.is_none() {
        if cx.terminal.is_ending() {
            // It may have ended just now.
            let _ = kill_process(Pid::from_child(&shell), Signal::TERM);
            return cx.terminal.checkpoint();
        }
        std::thread::sleep((began.elapsed() / 8).clamp(Duration::from_micros(100), Duration::from_millis(20)));
    }
    Ok(())
}
