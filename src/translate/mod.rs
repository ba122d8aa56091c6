//! From one dialect to another, through the IR. Nothing here is specific to a pair.

mod excuses;
mod hosts;
mod linked;
mod trace;
mod verify;

pub use crate::dialect::Language;
pub use hosts::made_hosts;
pub use trace::{Reach, trace};
pub use verify::{Agreement, Comparison, Pair, Verified, compare_in, verify, with_scripts};

use crate::script::ScriptFile;
use crate::workspace::{Settings, Workspace};
use crate::{Dialect, Problem};
use polyscript_common::{Code, Role, Sources};
use polyscript_ir::{Diagnostic, Program, Severity, Span};
use polyscript_runtime::files::Files;
use polyscript_translate::Lack;
use std::collections::BTreeSet;

/// Fitting a program to a target can take 1,200 bytes for each of its statements and expressions.
const MOST_NODES: usize = 1_000_000;

/// A script to translate, and the name that its translation will have.
pub struct Input {
    pub script: ScriptFile,
    pub workspace: Workspace,
    pub new_name: String,
}

pub struct Translation {
    /// Where something was refused, it has a comment and a statement that stops the script.
    pub text: Vec<u8>,
    pub fidelity: Fidelity,
    /// In the order of the source.
    pub diagnostics: Vec<Diagnostic>,
    pub sources: Sources,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fidelity {
    Exact,
    /// Each difference has a warning.
    Warned,
    /// The target cannot express some of it.
    Refused,
    /// There is no text at all: the source does not compile.
    Failed,
}

/// Scripts that run each other are given the translations' names.
pub fn translate(mut inputs: Vec<Input>, to: &Language) -> Result<Vec<Translation>, Problem> {
    let names: Vec<_> = inputs.iter().map(|input| (input.script.name.clone(), input.new_name.clone())).collect();
    let lower = |input: &mut Input, role| {
        let mut lowered = input.workspace.lower_as(&input.script, role)?;
        if !lowered.has_errors() {
            lowered.diagnostics.extend(polyscript_translate::assume(&mut lowered.program));
        }
        Ok::<_, Problem>(lowered)
    };
    let mut lowered = inputs.iter_mut().map(|input| lower(input, Role::Main)).collect::<Result<Vec<_>, _>>()?;
    let called: Vec<usize> =
        lowered.iter().flat_map(|lowered| linked::sharing_globals(&lowered.program, &names)).collect();
    let can_share = !to.writer.target().lacks.iter().any(|lack| matches!(lack, Lack::NestedScripts));
    // The first is the one that the user runs.
    for at in (1..inputs.len()).filter(|at| can_share && called.contains(at)) {
        lowered[at] = lower(&mut inputs[at], Role::Called)?;
    }
    linked::unshare_state(&mut lowered.iter_mut().map(|it| &mut it.program).collect::<Vec<_>>());
    let each = |(input, mut lowered): (Input, polyscript_common::Lowered)| {
        let (sources, mut diagnostics) = (input.workspace.sources, std::mem::take(&mut lowered.diagnostics));
        diagnostics.retain(|problem| problem.severity != Severity::Advice);
        if diagnostics.iter().any(|problem| problem.severity == Severity::Error) {
            return Translation { text: Vec::new(), fidelity: Fidelity::Failed, diagnostics, sources };
        }
        let is_new_language = to.dialect() != Some(input.workspace.settings.dialect);
        if !is_new_language && names.len() == 1 {
            return Translation {
                text: input.script.bytes,
                fidelity: Fidelity::Exact,
                diagnostics: Vec::new(),
                sources,
            };
        }
        // The program raises these when it gets there, and the writer says whether the target can.
        diagnostics.iter_mut().for_each(|problem| problem.severity = Severity::Warning);
        diagnostics.extend(linked::rename(&mut lowered.program, &names, is_new_language));
        write(lowered.program, to, diagnostics, sources)
    };
    Ok(inputs.into_iter().zip(lowered).map(each).collect())
}

pub(crate) fn write(
    program: Program,
    to: &Language,
    mut diagnostics: Vec<Diagnostic>,
    sources: Sources,
) -> Translation {
    if let Some(span) = place_past_limit(&program) {
        let problem = Code::OverLimit.error(span, "from here on, the script is too large to translate in memory");
        let diagnostics = vec![problem.hint("divide it into scripts, and translate each")];
        return Translation { text: Vec::new(), fidelity: Fidelity::Failed, diagnostics, sources };
    }
    let writer = to.writer;
    let modules =
        if writer.calls_modules() { Vec::new() } else { polyscript_translate::refuse_modules(&program, to.title) };
    let mut written = polyscript_translate::translate(program, writer, &mut polyscript_runtime::folder());
    // The writer's own account of such a call is vaguer.
    written.diagnostics.retain(|problem| modules.iter().all(|call| call.span != problem.span));
    diagnostics.extend(modules);
    let coded = |it: Diagnostic| Diagnostic { code: it.code.or(Some(Code::CannotExpress.name())), ..it };
    diagnostics.extend(written.diagnostics.into_iter().map(coded));
    diagnostics.sort_by(|a, b| (a.span, &a.title).cmp(&(b.span, &b.title)));
    diagnostics.dedup_by(|a, b| (a.span, &a.title) == (b.span, &b.title));
    // How a statement would differ is beside the point if it cannot be written.
    let refused: BTreeSet<Span> =
        diagnostics.iter().filter(|it| it.severity == Severity::Error).map(|it| it.span).collect();
    diagnostics.retain(|problem| problem.severity == Severity::Error || !refused.contains(&problem.span));
    let mut fidelity = match diagnostics.iter().map(|problem| problem.severity).max() {
        None => Fidelity::Exact,
        Some(Severity::Advice | Severity::Warning) => Fidelity::Warned,
        Some(Severity::Deferred | Severity::Error) => Fidelity::Refused,
    };
    if let Some(why) = to.dialect().filter(|_| fidelity != Fidelity::Refused).and_then(|to| fault_in(&written.text, to))
    {
        diagnostics.push(
            Code::CannotExpress
                .error(Span::default(), format!("the translation would not be valid {}: {why}", to.title)),
        );
        fidelity = Fidelity::Failed;
    }
    Translation { text: written.text, fidelity, diagnostics, sources }
}

fn place_past_limit(program: &Program) -> Option<Span> {
    let (mut nodes, mut place) = (0, None);
    program.walk(&mut |stmt| {
        nodes += 1;
        stmt.walk_expressions(&mut |_| nodes += 1);
        place = place.or((nodes > MOST_NODES).then_some(stmt.span));
    });
    place
}

/// Reads a translation back, since it may pass one of the target's own limits, such as nesting.
fn fault_in(text: &[u8], dialect: Dialect) -> Option<String> {
    match Workspace::new(Settings::new(dialect), Files::in_memory())
        .lower_main(&ScriptFile::from_text("translation", text))
    {
        Ok(lowered) => lowered
            .diagnostics
            .into_iter()
            .find(|problem| problem.severity == Severity::Error)
            .map(|problem| problem.title),
        Err(problem) => Some(problem.message),
    }
}

/// What a text has that its dialect's manual does not, though polyscript would run it.
pub fn beyond_manual(text: &[u8], dialect: Dialect) -> Vec<Diagnostic> {
    let mut workspace = Workspace::new(Settings::new(dialect), Files::in_memory());
    let lowered = crate::execute::with_deep_stack(|| workspace.lower_main(&ScriptFile::from_text("script", text)));
    let mut faults = lowered.map(|it| it.diagnostics).unwrap_or_default();
    faults.retain(|problem| problem.severity >= Severity::Deferred);
    faults.extend(workspace.beyond_manual());
    faults
}
