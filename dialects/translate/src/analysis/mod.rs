//! Facts about a whole program that the passes and the writers use.

mod bytes;
mod definitions;
mod errors;
mod files;
mod gosub;
mod unset;
mod value_range;

pub use bytes::Bytes;
pub(crate) use definitions::Definitions;
pub(crate) use errors::lost_error_numbers;
pub use files::on_dos_file;
pub use gosub::has_stray_return;
pub(crate) use gosub::{deepest_gosub, lost_gosub_limit, outside_gosubs, stray_returns};
pub(crate) use unset::read_before_set;
pub use unset::read_unset;
pub use value_range::{ValueRange, ValueRanges, sign_of};

use polyscript_ir::ops::Effect;
use polyscript_ir::{ExprKind, Handler, Linkage, Program, Resume, StmtKind, VarId};
use rustc_hash::FxHashSet;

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
