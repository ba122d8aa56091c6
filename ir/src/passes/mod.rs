//! Passes that rewrite a program and keep its meaning.

mod lift;

pub use lift::lift_nested;

use crate::ops::Effect;
use crate::{Constant, Expr, ExprKind, Op, Program, walk_mut};

/// Works out an operation on constants, as the evaluator would. `None` if it fails.
pub type Fold<'a> = &'a mut dyn FnMut(Op, &[&Constant]) -> Option<Constant>;

pub fn optimize(program: &mut Program, fold: Fold) {
    let mut rewrite = |expr: &mut Expr| {
        if let ExprKind::Op(op, operands) = &expr.kind
            && op.signature().effect == Effect::Pure
            && let Some(constants) = operands.iter().map(Expr::as_constant).collect::<Option<Vec<_>>>()
            && let Some(value) = fold(*op, &constants)
        {
            *expr = Expr::constant(value, expr.span);
        }
    };
    for procedure in &mut program.procedures {
        walk_mut(&mut procedure.body, &mut |stmt| stmt.expressions_mut(&mut |expr| expr.walk_mut(&mut rewrite)));
    }
}
