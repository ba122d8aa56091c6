//! What the writers share: passes that bring a program nearer to source text, and facts that keep the text short.

mod bytes;
mod extent;
mod flatten;
mod flow;
mod forward;
mod gosub;
pub mod linear;
mod lines;
mod namer;
mod subject;
mod substitute;
mod tidy;
mod timer;
mod typing;
mod unset;

pub use bytes::Bytes;
pub use extent::{Extent, Extents};
pub use flatten::{flatten, is_harmless};
pub use forward::forward;
pub use gosub::{has_stray_return, lost_gosub_limit};
pub use lines::Lines;
pub use namer::Namer;
pub use subject::subject;
pub use substitute::{Lack, as_restart, substitute};
pub use tidy::tidy;
pub use timer::freeze_timer;
pub use typing::infer_types;
pub use unset::read_unset;

use polyscript_ir::ops::Effect;
use polyscript_ir::{Diagnostic, ExprKind, Handler, Linkage, Program, Resume, StmtKind, VarId};
use rustc_hash::FxHashSet;

/// A program as source text. A warning names a difference. An error names what could not be written; in its place
/// the text has a comment and a statement that stops the script.
#[derive(Debug)]
pub struct Written {
    pub text: Vec<u8>,
    pub diagnostics: Vec<Diagnostic>,
}

/// Whether code that is not in the program, or an operation that goes by name, can reach its globals.
pub fn has_open_globals(program: &Program) -> bool {
    let mut is_open = program.linkage == Linkage::Shared;
    program.walk(&mut |stmt| {
        is_open |= matches!(stmt.kind, StmtKind::Load(_));
        stmt.walk_expressions(&mut |expr| {
            is_open |= matches!(expr.kind, ExprKind::Op(op, _) if op.signature().effect == Effect::Reflects);
        });
    });
    is_open
}

/// Every procedure's parameters.
pub fn parameters(program: &Program) -> FxHashSet<VarId> {
    program.procedures.iter().flat_map(|procedure| &procedure.parameters).map(|parameter| parameter.variable).collect()
}

/// Whether some handler runs a statement again or goes on after it, so that it matters what one statement is.
pub fn resumes(program: &Program) -> bool {
    let goes_back = |kind: &StmtKind| {
        matches!(kind, StmtKind::Resume(Resume::Retry | Resume::Next) | StmtKind::On(_, Handler::SkipOnce))
    };
    program.procedures.iter().any(|procedure| polyscript_ir::contains(&procedure.body, goes_back))
}
