//! What scripts write for want of an operator.

use crate::ops::IntOp;
use crate::{Expr, Op};

/// `whole / unit * unit`, for a small constant above 1. It cannot overflow in any of the kinds of integer.
pub fn rounded_down(op: Op, operands: &[Expr]) -> Option<(&Expr, i32)> {
    let division = match op {
        Op::Int(IntOp::Multiply | IntOp::MultiplyNatural) => IntOp::Divide,
        Op::Int(IntOp::Multiply32) => IntOp::Divide32,
        _ => return None,
    };
    let [quotient, factor] = operands else { return None };
    let [whole, divisor] = quotient.as_op(division)? else { return None };
    let unit = i32::try_from(factor.as_int()?).ok().filter(|unit| *unit > 1)?;
    (divisor.as_int() == factor.as_int()).then_some((whole, unit))
}
