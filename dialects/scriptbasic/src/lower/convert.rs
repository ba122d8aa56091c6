//! The conversions that the language makes without being asked.

use polyscript_ir::ops::{CalendarOp, DynamicOp, IntOp, LogicOp};
use polyscript_ir::{Constant, Expr, ExprKind, Op, Span, Type};

/// A dynamic value, or one that fits that type, as the type wanted.
pub fn convert(value: Expr, wanted: Type) -> Expr {
    let span = value.span;
    match (wanted, value.as_constant()) {
        _ if value.ty.fits(wanted) => value,
        (Type::Bool, _) => condition(value),
        (Type::Text, Some(Constant::Undef)) => Expr::text("", span),
        (Type::Text, Some(Constant::Int(n))) => Expr::text(n.to_string(), span),
        (Type::Text, _) => Expr::op(DynamicOp::ToText, [value], span),
        (Type::Real, _) => Expr::op(DynamicOp::ToReal, [value], span),
        (Type::Int32, _) => Expr::op(IntOp::Wrap32, [convert(value, Type::Int64)], span),
        (_, Some(Constant::Undef)) => Expr::int(0, span),
        _ => Expr::op(DynamicOp::ToInt, [value], span),
    }
}

/// Whether the value counts as true.
pub fn condition(value: Expr) -> Expr {
    let span = value.span;
    match value.kind {
        ExprKind::Constant(Constant::Int(n)) => Expr::bool(n != 0, span),
        ExprKind::Op(Op::Logic(LogicOp::ToMask), mut operands) => operands.swap_remove(0),
        _ => Expr::op(DynamicOp::Truth, [value], span),
    }
}

/// Applies an operation to dynamic values; those missing are undefined. A truth value comes back as -1 or 0.
pub fn apply(op: impl Into<Op>, mut operands: Vec<Expr>, span: Span) -> Expr {
    let op = op.into();
    let signature = op.signature();
    operands.resize_with(operands.len().max(signature.parameters.len()), || Expr::undef(span));
    let wanted = |position| signature.operand(position).map_or(Type::Dynamic, |operand| operand.shape.ty);
    let operands = operands.into_iter().enumerate().map(|(position, operand)| convert(operand, wanted(position)));
    masked(Expr::op(op, operands.collect::<Vec<_>>(), span))
}

pub fn masked(value: Expr) -> Expr {
    let span = value.span;
    if value.ty == Type::Bool { Expr::op(LogicOp::ToMask, [value], span) } else { value }
}

pub fn milliseconds(seconds: Expr) -> Expr {
    let span = seconds.span;
    match seconds.as_int() {
        Some(whole) => Expr::int(whole.saturating_mul(1000), span),
        None => Expr::op(CalendarOp::Milliseconds, [seconds], span),
    }
}
