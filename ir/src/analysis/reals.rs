//! Which variables, and the elements of which arrays, are likely to hold reals.
//!
//! This can only be a guess. A real that is whole becomes an integer, and an element that was never set is undefined.

use crate::ops::{DynamicOp, MathOp};
use crate::{Argument, Callee, Constant, Expr, ExprKind, Op, Program, StmtKind, VarId};

/// By variable. An array counts as its elements.
pub struct Reals(Vec<bool>);

/// What can make a value a real.
enum Cause {
    Itself,
    Variable(VarId),
}

impl Reals {
    pub fn of(program: &Program) -> Reals {
        let (mut flows, mut pending) = (vec![Vec::new(); program.variables.len()], Vec::new());
        let mut give = |to: VarId, cause: Cause| match cause {
            Cause::Itself => pending.push(to),
            Cause::Variable(from) => flows[from.index()].push(to),
        };
        program.walk(&mut |stmt| {
            match &stmt.kind {
                StmtKind::Assign(place, value) => causes(program, value, &mut |cause| give(place.variable, cause)),
                StmtKind::For(head) => [&head.start, &head.step]
                    .into_iter()
                    .for_each(|part| causes(program, part, &mut |cause| give(head.counter.variable, cause))),
                _ => {}
            }
            stmt.walk_expressions(&mut |expr| {
                let ExprKind::Call(call) = &expr.kind else { return };
                let Callee::Procedure(id) = call.callee else { return };
                for (argument, parameter) in call.arguments.iter().zip(&program[id].parameters) {
                    match argument {
                        Argument::Value(value) => causes(program, value, &mut |cause| give(parameter.variable, cause)),
                        Argument::Reference(place) => {
                            give(parameter.variable, Cause::Variable(place.variable));
                            give(place.variable, Cause::Variable(parameter.variable));
                        }
                    }
                }
            });
        });
        let mut is_real = vec![false; program.variables.len()];
        while let Some(variable) = pending.pop() {
            is_real[variable.index()] = true;
            pending.append(&mut flows[variable.index()]);
        }
        Reals(is_real)
    }

    pub fn is_likely(&self, program: &Program, value: &Expr) -> bool {
        let mut is_real = false;
        causes(program, value, &mut |cause| is_real |= !matches!(cause, Cause::Variable(it) if !self.0[it.index()]));
        is_real
    }
}

fn causes(program: &Program, value: &Expr, found: &mut dyn FnMut(Cause)) {
    use DynamicOp::{Add, Decrease, Divide, Increase, Multiply, Negate, Power, Scale, Subtract};
    use MathOp::{Abs, ArcTan, Cos, Exp, Fraction, Log, Max, Min, Random, Sin, SquareRoot, Tan};
    match &value.kind {
        ExprKind::Constant(Constant::Real(_))
        | ExprKind::Op(Op::Dynamic(Divide), _)
        | ExprKind::Op(Op::Math(SquareRoot | Exp | Log | Sin | Cos | Tan | ArcTan | Fraction | Random), _) => {
            found(Cause::Itself)
        }
        ExprKind::Read(place) => found(Cause::Variable(place.variable)),
        ExprKind::Call(call) if let Callee::Procedure(id) = call.callee => {
            program[id].result.into_iter().for_each(|result| found(Cause::Variable(result)))
        }
        ExprKind::Op(
            Op::Dynamic(Add | Subtract | Multiply | Increase | Decrease | Scale | Negate | Power),
            operands,
        )
        | ExprKind::Op(Op::Math(Abs | Max | Min), operands) => {
            operands.iter().for_each(|operand| causes(program, operand, found))
        }
        _ => {}
    }
}
