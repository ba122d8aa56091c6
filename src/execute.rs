//! From a script's bytes to its exit status.

use crate::conversation::converse;
use crate::report::Reporter;
use crate::script::ScriptFile;
use crate::workspace::Workspace;
use polyscript_common::{Code as Kind, MAX_ERRORS, Sources};
use polyscript_ir::{Diagnostic, Program, Severity, Span};
use polyscript_runtime::terminal::Terminal;
use polyscript_runtime::{Code, Context, ErrorCode, Failure, Loader};

/// The parsers and passes recurse as deep as a script nests, and scripts that run scripts do too. Only the part that
/// is used takes memory.
const STACK: usize = 256 << 20;

/// Hears what happens while a script runs.
pub trait Listener {
    /// Secrets in it are already masked.
    fn diagnostic(&mut self, sources: &Sources, diagnostic: &Diagnostic);

    /// The statement at `span` has acted on the world.
    fn acted(&mut self, _sources: &Sources, _span: Span, _terminal: &mut Terminal) {}

    /// A script file is about to run.
    fn loaded(&mut self, _path: &[u8], _contents: &[u8]) {}

    /// That file, and those that it includes, are now among the sources.
    fn read(&mut self, _sources: &Sources) {}
}

pub fn with_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK / 2, STACK, work)
}

/// The program, ready to run, unless it has an error. Tells of what `run` should mention.
pub fn prepare(
    workspace: &mut Workspace,
    script: &ScriptFile,
    listener: &mut dyn Listener,
) -> Result<Option<Program>, crate::Problem> {
    let lowered = workspace.lower_main(script)?;
    let is_refused = lowered.has_errors();
    let is_shown = |problem: &&Diagnostic| match problem.severity {
        Severity::Advice => false,
        Severity::Deferred => is_refused,
        Severity::Warning | Severity::Error => true,
    };
    lowered
        .diagnostics
        .iter()
        .filter(is_shown)
        .take(MAX_ERRORS)
        .for_each(|problem| listener.diagnostic(&workspace.sources, problem));
    Ok((!is_refused).then(|| workspace.optimized(lowered.program)))
}

/// Runs the program, and finishes with the terminal. An error that nothing caught is yielded, with secrets masked.
pub fn execute(
    workspace: &mut Workspace,
    script: &ScriptFile,
    program: Program,
    cx: &mut Context,
    listener: &mut dyn Listener,
) -> Result<i32, Box<Failure>> {
    let mut link = Link::new(workspace, listener);
    let ended = link.run(script, program, cx).and_then(|status| {
        let closing = cx.terminal.flush().and_then(|()| converse(cx));
        closing.map_or_else(|fault| Failure::of(&fault, link.last), |()| Ok(status))
    });
    cx.terminal.finish();
    cx.files.show_apple_files(false);
    link.conclude(ended, cx)
}

/// The same for a script that runs in the midst of a call, which goes on afterwards.
pub fn execute_in_call(
    workspace: &mut Workspace,
    script: &ScriptFile,
    program: Program,
    cx: &mut Context,
    listener: &mut dyn Listener,
) -> Result<i32, Box<Failure>> {
    let mut link = Link::new(workspace, listener);
    let ended = link.run(script, program, cx);
    link.conclude(ended, cx)
}

/// The script's resolved path. One that is outside the root counts as being at the top of it.
fn place_in_root(script: &ScriptFile, cx: &Context) -> Vec<u8> {
    let Some(path) = &script.path else { return script.name.clone().into_bytes() };
    let real = cx.files.host_path(b"").and_then(|root| Some((root.canonicalize().ok()?, path.canonicalize().ok()?)));
    let inside = real.as_ref().and_then(|(root, real)| real.strip_prefix(root).ok());
    polyscript_runtime::host::resolved_path(inside.unwrap_or(path.file_name().unwrap_or_default().as_ref()))
}

struct Link<'a> {
    workspace: &'a mut Workspace,
    listener: &'a mut dyn Listener,
    /// The last statement that acted.
    last: Span,
    reporter: Reporter,
}

impl<'a> Link<'a> {
    fn new(workspace: &'a mut Workspace, listener: &'a mut dyn Listener) -> Link<'a> {
        Link { workspace, listener, last: Span::default(), reporter: Reporter::default() }
    }

    fn run(&mut self, script: &ScriptFile, program: Program, cx: &mut Context) -> Result<i32, Box<Failure>> {
        cx.script = place_in_root(script, cx);
        cx.terminal.set_code_page(program.code_page);
        polyscript_runtime::run(program, cx, self)
    }

    /// Reports the last warnings, and makes an error fit to be shown.
    fn conclude(&mut self, ended: Result<i32, Box<Failure>>, cx: &mut Context) -> Result<i32, Box<Failure>> {
        self.warn(&mut cx.terminal);
        ended.map_err(|mut failure| {
            cx.terminal.make_room_for_stderr();
            self.workspace.sources.secrets = cx.terminal.secrets();
            let kind = match failure.error {
                Some(ErrorCode::DIVISION) => Kind::DivisionByZero,
                Some(ErrorCode::MEMORY) => Kind::OutOfMemory,
                Some(_) => Kind::RunError,
                None => Kind::CannotContinue,
            };
            failure.diagnostic.code = Some(kind.name());
            let Diagnostic { title, hint, .. } = &mut failure.diagnostic;
            if let Some(advice) = cx.terminal.advice() {
                *hint = Some(hint.take().map_or(advice.into(), |hint| format!("{hint}; {advice}")));
            }
            for text in [Some(title), hint.as_mut()].into_iter().flatten() {
                *text = cx.terminal.mask(text);
            }
            failure
        })
    }

    fn warn(&mut self, terminal: &mut Terminal) {
        while let Some(warning) = terminal.take_warning() {
            terminal.make_room_for_stderr();
            self.workspace.sources.secrets = terminal.secrets();
            self.listener
                .diagnostic(&self.workspace.sources, &Kind::RunWarning.warning(self.last, terminal.mask(&warning)));
        }
    }
}

impl Loader for Link<'_> {
    fn load(&mut self, code: Code) -> Result<Program, Diagnostic> {
        if let Code::File { path, contents, .. } = code {
            self.listener.loaded(path, contents);
        }
        let program = self.workspace.load(code);
        if matches!(code, Code::File { .. }) {
            self.listener.read(&self.workspace.sources);
        }
        program
    }

    fn about_to_act(&mut self, span: Span, terminal: &mut Terminal) {
        let place = self.reporter.position(&self.workspace.sources, span);
        terminal.set_trace_place(place.map(|place| format!("{}:{}", place.file, place.line)));
    }

    fn acted(&mut self, span: Span, terminal: &mut Terminal) {
        self.last = span;
        self.warn(terminal);
        self.listener.acted(&self.workspace.sources, span, terminal);
    }
}
