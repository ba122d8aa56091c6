//! A person on the line, and the scripts that they run meanwhile.

use crate::Problem;
use crate::execute::{Listener, execute_in_call, prepare};
use crate::report::Reporter;
use crate::script::ScriptFile;
use crate::workspace::{Settings, Workspace};
use polyscript_common::Sources;
use polyscript_ir::Diagnostic;
use polyscript_runtime::terminal::Parting;
use polyscript_runtime::{Cause, Context, Fault};
use std::path::Path;

/// Hands the line to the keyboard, if the terminal was set up for that.
pub fn converse(cx: &mut Context) -> Result<(), Fault> {
    while let Parting::RunScript(path) = cx.terminal.interact()? {
        run_in_call(&cx.files.host_path(&path).unwrap_or_default(), cx)?;
    }
    Ok(())
}

/// Runs a script, and says how it ended. Neither its errors nor Ctrl-C end the call.
pub fn run_in_call(path: &Path, cx: &mut Context) -> Result<(), Fault> {
    let (habits, process, mut complaints) = (cx.terminal.habits(), std::process::id(), Complaints::default());
    let name = path.file_name().unwrap_or_default().display();
    cx.forget_script();
    let ended = attempt(path, cx, &mut complaints);
    // A copy that the script forked comes here too.
    if process != std::process::id() {
        return Err(Cause::Exit(ended.ok().flatten().unwrap_or(1)).into());
    }
    let was_interrupted = cx.terminal.forgive_interrupt();
    cx.terminal.resume_habits(habits);
    complaints.lines.iter().try_for_each(|line| cx.terminal.complain(line))?;
    match ended {
        _ if was_interrupted => cx.terminal.note(&format!("{name} was stopped.")),
        Ok(Some(0)) => cx.terminal.note(&format!("{name} has ended.")),
        Ok(Some(status)) => cx.terminal.note(&format!("{name} has ended with status {status}.")),
        Ok(None) => Ok(()),
        Err(problem) => cx.terminal.complain(&problem.to_string().replace("\n ", ";")),
    }
}

/// Yields the script's exit status, unless it has an error.
fn attempt(path: &Path, cx: &mut Context, complaints: &mut Complaints) -> Result<Option<i32>, Problem> {
    let script = ScriptFile::read(path)?;
    let search_path = std::env::var_os("POLYSCRIPT_PATH").iter().flat_map(std::env::split_paths).collect();
    let settings = Settings { confined: cx.permissions.sandbox, search_path, ..Settings::new(script.detect(None)?) };
    let mut workspace = Workspace::new(settings, cx.files.clone());
    let Some(program) = prepare(&mut workspace, &script, complaints)? else { return Ok(None) };
    let ended = execute_in_call(&mut workspace, &script, program, cx, complaints);
    Ok(ended.map_err(|failure| complaints.diagnostic(&workspace.sources, &failure.diagnostic)).ok())
}

/// Diagnostics as single lines, which go through the screen so that it stays as the host drew it.
#[derive(Default)]
struct Complaints {
    reporter: Reporter,
    lines: Vec<String>,
}

impl Listener for Complaints {
    fn diagnostic(&mut self, sources: &Sources, diagnostic: &Diagnostic) {
        let Diagnostic { severity, title, hint, span, .. } = self.reporter.masked(sources, diagnostic);
        let place = self.reporter.position(sources, span).map(|place| format!("{place}: ")).unwrap_or_default();
        let hint = hint.map(|hint| format!("; help: {hint}")).unwrap_or_default();
        self.lines.push(format!("{}: {place}{title}{hint}", crate::report::severity_word(severity)));
    }
}
