//! The shared timer, for a target that has no clock to count it down by.

use crate::Difference;
use polyscript_ir::ops::ControlOp;
use polyscript_ir::{Diagnostic, Expr, ExprKind, Origin, Owner, Program, Span, StmtKind, Type, walk_mut};

/// Gives each wait the whole time that the timer was last set to.
pub fn freeze_timer(program: &mut Program) -> Vec<Diagnostic> {
    let timer = program.add_variable("timer", Type::Int64, Owner::Global, Origin::Hidden, Span::default());
    let mut warnings = Vec::new();
    for procedure in &mut program.procedures {
        walk_mut(&mut procedure.body, &mut |stmt| {
            if let StmtKind::Do(action) = &stmt.kind
                && let Some([time]) = action.as_op(ControlOp::SetTimer)
            {
                stmt.kind = StmtKind::Assign(timer.into(), time.clone());
            }
            let span = stmt.span;
            stmt.expressions_mut(&mut |expr| {
                expr.walk_mut(&mut |part: &mut Expr| {
                    if part.as_op(ControlOp::TimeLeft).is_some() {
                        part.kind = ExprKind::Read(timer.into());
                        warnings.push(
                            Difference::TimeLimit
                                .at(span, "this wait gets the timer's whole time, not what is left of it"),
                        );
                    }
                });
            });
        });
    }
    warnings
}
