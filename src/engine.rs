//! polyscript as the conformance harness sees it. Only the binary and the project's own tests call this.

use crate::dialect::LANGUAGES;
use crate::execute::{Listener, execute, with_deep_stack};
use crate::problem::REFUSED;
use crate::report::Reporter;
use crate::script::ScriptFile;
use crate::workspace::{Settings, Workspace};
use crate::{Dialect, Problem};
use polyscript_common::Sources;
use polyscript_conformance::{
    Case, Complaint, Coverage, Engine, Entry, Flag, Job, Mode, Observation, Outcome, Phase, PythonProgram,
};
use polyscript_ir::{Diagnostic, Severity, Span};
use polyscript_runtime::Context;
use polyscript_runtime::files::Files;
use polyscript_runtime::terminal::Terminal;

/// What a case gives as its dialect, for a script in Python.
pub(crate) const PYTHON: &str = "python";

pub struct Polyscript;

impl Engine for Polyscript {
    fn run(&self, job: Job, cx: &mut Context) -> Outcome {
        let mut notes = Notes {
            outcome: Outcome::default(),
            phase: Phase::Compile,
            reporter: Reporter::default(),
            watcher: job.watcher,
        };
        let status = with_deep_stack(|| attempt(job.entry, job.mode, cx, &mut notes));
        notes.outcome.status = status.unwrap_or_else(|problem| {
            notes.outcome.errors.push(Complaint {
                phase: Phase::Compile,
                text: problem.message,
                line: None,
                quote: None,
            });
            problem.status
        });
        notes.outcome
    }

    /// Nothing confines Python, so it counts as a program.
    fn observe_elsewhere(&self, entry: &Entry) -> Option<Result<Observation, String>> {
        (entry.dialect == PYTHON).then(|| match entry.case.has(Flag::AllowExec) && !entry.case.is_dry_run {
            true => observe_python(&[&entry.script], &entry.case),
            false => Err("a script in Python runs only in a case with `options = [\"allow-exec\"]`".into()),
        })
    }
}

pub(crate) fn observe_python(scripts: &[&[u8]], case: &Case) -> Result<Observation, String> {
    let support = LANGUAGES.iter().find(|language| language.name == PYTHON).and_then(|it| it.writer.support());
    let support = support.map(|support| (support.text)(scripts)).unwrap_or_default();
    PythonProgram { script: scripts[0], support: &support, simulator: polyscript_python::SIMULATOR }.observe(case)
}

pub fn coverage(dialect: Dialect, entries: &[Entry]) -> Coverage {
    Coverage::of(dialect.name(), dialect.reader().features(), entries)
}

/// A case's script, and a workspace to read it in.
pub(crate) fn open(entry: &Entry, files: Files) -> Result<(ScriptFile, Workspace), Problem> {
    let dialect: Dialect = entry.dialect.parse().map_err(Problem::usage)?;
    let name = entry
        .script_path
        .as_ref()
        .map_or_else(|| format!("case.{}", dialect.language().extension), |path| path.display().to_string());
    let script = ScriptFile { name, bytes: entry.script.clone(), path: entry.script_path.clone() };
    let (declared, confined) = (entry.case.has(Flag::Declared), entry.case.has(Flag::Sandbox));
    Ok((script, Workspace::new(Settings { declared, confined, ..Settings::new(dialect) }, files)))
}

fn attempt(entry: &Entry, mode: Mode, cx: &mut Context, notes: &mut Notes) -> Result<u8, Problem> {
    let (script, mut workspace) = open(entry, cx.files.clone())?;
    workspace.settings.optimize = mode == Mode::Optimized;
    if mode == Mode::Check {
        notes.phase = Phase::Check;
        let lowered = workspace.check(&script)?;
        lowered.diagnostics.iter().for_each(|problem| notes.diagnostic(&workspace.sources, problem));
        return Ok(if notes.outcome.errors.is_empty() { 0 } else { REFUSED });
    }
    let Some(program) = crate::execute::prepare(&mut workspace, &script, notes)? else { return Ok(REFUSED) };
    notes.phase = Phase::Run;
    Ok(execute(&mut workspace, &script, program, cx, notes).unwrap_or_else(|failure| {
        notes.diagnostic(&workspace.sources, &failure.diagnostic);
        failure.status
    }) as u8)
}

struct Notes<'a> {
    outcome: Outcome,
    phase: Phase,
    reporter: Reporter,
    watcher: Option<&'a mut dyn FnMut(String) -> bool>,
}

impl Listener for Notes<'_> {
    fn diagnostic(&mut self, sources: &Sources, diagnostic: &Diagnostic) {
        let diagnostic = &self.reporter.masked(sources, diagnostic);
        let parts = [Some(&diagnostic.title), diagnostic.label.as_ref(), diagnostic.hint.as_ref()];
        let complaint = Complaint {
            phase: self.phase,
            text: parts.into_iter().flatten().cloned().collect::<Vec<_>>().join("\n"),
            line: self.reporter.position(sources, diagnostic.span).map(|position| position.line),
            quote: self.reporter.quote(sources, diagnostic.span),
        };
        let Outcome { errors, warnings, .. } = &mut self.outcome;
        if diagnostic.severity >= Severity::Deferred { errors } else { warnings }.push(complaint);
    }

    fn acted(&mut self, sources: &Sources, span: Span, terminal: &mut Terminal) {
        if let Some(watcher) = &mut self.watcher {
            // Simulated output cannot fail.
            _ = terminal.flush();
            if !watcher(self.reporter.quote(sources, span).unwrap_or_default()) {
                self.watcher = None;
            }
        }
    }
}

/// The IR of a case's script, if that compiles.
pub fn lowered(entry: &Entry) -> Option<polyscript_ir::Program> {
    let files = Files::in_memory();
    entry.case.lay_out(&files).ok()?;
    let (script, mut workspace) = open(entry, files).ok()?;
    let lowered = crate::execute::with_deep_stack(|| workspace.lower_main(&script)).ok()?;
    (!lowered.has_errors()).then_some(lowered.program)
}

/// All that `check` finds in a case's script.
pub fn diagnostics(entry: &Entry) -> Vec<Diagnostic> {
    let files = Files::in_memory();
    let opened = entry.case.lay_out(&files).ok().and_then(|_| open(entry, files).ok());
    let checked = opened.and_then(|(script, mut workspace)| with_deep_stack(|| workspace.check(&script)).ok());
    checked.map(|lowered| lowered.diagnostics).unwrap_or_default()
}
