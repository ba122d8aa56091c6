//! Rewrites of one expression, from what is known of its operands.

use super::facts::Fact;
use super::survey::Survey;
use crate::ops::{ControlOp, DynamicOp, IntOp, LogicOp, TextOp};
use crate::{Expr, ExprKind, Kinds, Op, Type, VarId};

/// The kinds that an operation can yield for these operands.
pub fn result_kinds(op: Op, operands: &[Fact]) -> Kinds {
    use DynamicOp::*;
    let shape = op.signature().result;
    let all_are = |kinds| operands.iter().all(|operand| operand.is(kinds));
    match op {
        Op::Dynamic(Copy) => operands[0].kinds,
        Op::Dynamic(Negate | Plus | ToNumber) if all_are(Kinds::INT) => Kinds::INT,
        Op::Dynamic(Increase | Decrease | Scale | Advance | OrZero) if all_are(Kinds::INT | Kinds::UNDEF) => Kinds::INT,
        // An array stands for its first element, which may be undefined.
        _ if shape.strict && all_are(Kinds::NUMBER | Kinds::TEXT) => shape.kinds.without(Kinds::UNDEF),
        _ => shape.kinds,
    }
}

/// `operands` has the facts for the first few.
pub fn simplify(expr: &mut Expr, fact: Fact, operands: &[Fact], known: &Survey) {
    if let Some(simpler) = simpler(expr, operands, known) {
        *expr = simpler;
    }
    if let (Type::Dynamic, Some(ty)) = (expr.ty, fact.kinds.as_type()) {
        let mut parts_fit = true;
        match &expr.kind {
            ExprKind::Choose(three) => parts_fit = three[1..].iter().all(|arm| arm.ty.fits(ty)),
            ExprKind::Steps(_, steps) => parts_fit = steps.last().is_some_and(|last| last.ty.fits(ty)),
            _ => {}
        }
        expr.ty = if parts_fit { ty } else { expr.ty };
    }
}

fn take(expr: &mut Expr) -> Expr {
    std::mem::replace(expr, Expr::undef(expr.span))
}

/// The operand, if this applies the operation.
fn inside(expr: &mut Expr, op: impl Into<Op>) -> Option<&mut Expr> {
    let op = op.into();
    match &mut expr.kind {
        ExprKind::Op(own, operands) if *own == op => operands.first_mut(),
        _ => None,
    }
}

fn is_mask(expr: &Expr) -> bool {
    expr.as_op(LogicOp::ToMask).is_some()
}

/// The boolean that this is the number for.
fn condition_of(expr: &mut Expr) -> Option<Expr> {
    let op = if is_mask(expr) { LogicOp::ToMask } else { LogicOp::ToInt };
    inside(expr, op).map(take)
}

fn simpler(expr: &mut Expr, facts: &[Fact], known: &Survey) -> Option<Expr> {
    let (span, is_and) = (expr.span, matches!(expr.kind, ExprKind::And(_)));
    let (op, operands) = match &mut expr.kind {
        ExprKind::Choose(three) => {
            let [condition, then, _] = &mut **three;
            let tests =
                if let ExprKind::And(pair) = &condition.kind { &pair[..] } else { std::slice::from_ref(condition) };
            if !condition.may_assign() && !condition.reads_element() {
                let integers = tests.iter().filter_map(|test| test.as_op(DynamicOp::IsInt)?[0].as_variable());
                integers.for_each(|variable| drop_conversions(then, variable));
            }
            return three[0].as_bool().map(|truth| take(&mut three[if truth { 1 } else { 2 }]));
        }
        ExprKind::And(pair) | ExprKind::Or(pair) => {
            return match (pair[0].as_bool(), pair[1].as_bool()) {
                (Some(first), _) => Some(take(&mut pair[usize::from(first == is_and)])),
                (_, Some(second)) if second == is_and => Some(take(&mut pair[0])),
                _ => None,
            };
        }
        ExprKind::Op(op, operands) => (*op, operands),
        _ => return None,
    };
    let mask = |condition| Expr::op(LogicOp::ToMask, [condition], span);
    use DynamicOp as D;
    match (op, &mut operands[..]) {
        (Op::Dynamic(D::ToInt), [value]) if value.ty.is_int() => Some(take(value)),
        (Op::Dynamic(D::ToText), [value]) if value.ty == Type::Text => Some(take(value)),
        (Op::Dynamic(D::ToReal), [value]) if value.ty == Type::Real => Some(take(value)),
        (Op::Dynamic(D::ToNumber | D::OrZero), [value]) if facts[0].is(Kinds::NUMBER) => Some(take(value)),
        (Op::Dynamic(D::Copy), [value]) if facts[0].is(Kinds::SCALAR) => Some(take(value)),
        (Op::Dynamic(D::Truth), [value]) => condition_of(value),
        (Op::Dynamic(D::Not), [value]) if is_mask(value) => {
            condition_of(value).map(|condition| mask(condition.negated()))
        }
        (Op::Dynamic(op @ (D::And | D::Or)), [left, right]) if is_mask(left) && is_mask(right) => {
            // Both sides are always evaluated, so only one that does nothing can be skipped.
            let reads_no_array = |expr: &Expr| !expr.any(&|it| it.as_variable().is_some_and(|id| !known.may_track(id)));
            let [first, second] = match (known.is_inert(right), known.is_inert(left)) {
                (true, _) => [left, right],
                (_, true) if reads_no_array(left) && !reads_world(left) && !right.may_assign() => [right, left],
                _ => return None,
            };
            let (first, second) = (condition_of(first)?, condition_of(second)?);
            Some(mask(if op == D::And { first.and(second) } else { first.or(second) }))
        }
        (Op::Dynamic(D::Equal | D::NotEqual), [left, right])
            if known.is_pure(op) && left.ty == Type::Text && right.ty == Type::Text =>
        {
            let same = Expr::op(TextOp::Identical, [take(left), take(right)], span);
            Some(if op == Op::Dynamic(D::Equal) { same } else { same.negated() })
        }
        (Op::Dynamic(D::Power), [base, exponent])
            if exponent.as_int() == Some(2) && base.as_variable().is_some() && facts[0].is(Kinds::NUMBER) =>
        {
            Some(Expr::op(D::Scale, [base.clone(), take(base)], span))
        }
        (Op::Control(ControlOp::Assumed), [_, holds]) => Some(take(holds)),
        (Op::Logic(LogicOp::Not), [value]) => Some(take(value).negated()),
        (Op::Int(IntOp::NotEqual), [value, zero]) if zero.as_int() == Some(0) => condition_of(value),
        (Op::Int(IntOp::Equal), [value, zero]) if zero.as_int() == Some(0) => condition_of(value).map(Expr::negated),
        (Op::Int(IntOp::Subtract32), [whole, product]) if known.is_inert(whole) => {
            // `a - a / b * b`, for want of an operator
            let [quotient, factor] = product.as_op(IntOp::Multiply32)? else { return None };
            let (quotient, factor) =
                if factor.as_op(IntOp::Divide32).is_some() { (factor, quotient) } else { (quotient, factor) };
            let [dividend, divisor] = quotient.as_op(IntOp::Divide32)? else { return None };
            let is_remainder = dividend.same_as(whole) && divisor.same_as(factor);
            is_remainder.then(|| Expr {
                ty: Type::Int32,
                ..Expr::op(IntOp::Remainder, [take(whole), divisor.clone()], quotient.span)
            })
        }
        (Op::Text(TextOp::Same | TextOp::Identical), [left, right]) | (Op::Text(TextOp::Equal), [_, left, right]) => {
            let (a, b) = (integer_behind(left)?, integer_behind(right)?);
            Some(Expr::op(IntOp::Equal, [a, b], span))
        }
        (Op::Text(TextOp::Concat), parts) if !parts.iter().any(Expr::may_assign) => {
            Some(Expr::concat(std::mem::take(operands), span))
        }
        _ => None,
    }
}

/// For a variable that has just been seen to hold an integer, even if propagation does not follow it.
fn drop_conversions(expr: &mut Expr, variable: VarId) {
    if !expr.may_assign() && !expr.reads_element() {
        expr.walk_mut(&mut |part| {
            if let Some(read) = inside(part, DynamicOp::ToInt).filter(|it| it.as_variable() == Some(variable)) {
                *part = Expr { ty: Type::Int64, ..take(read) };
            }
        });
    }
}

fn reads_world(expr: &Expr) -> bool {
    expr.any(&|expr| matches!(expr.kind, ExprKind::Op(op, _) if op.signature().effect == crate::ops::Effect::Reads))
}

/// The integer whose decimal form a text is.
fn integer_behind(text: &Expr) -> Option<Expr> {
    if let Some(digits) = text.as_text() {
        let number: i64 = str::from_utf8(digits).ok()?.parse().ok()?;
        return (number.to_string().as_bytes() == digits).then(|| Expr::int(number, text.span));
    }
    let value = text.as_op(TextOp::Decimal).or_else(|| text.as_op(DynamicOp::ToText))?.first()?;
    value.ty.is_int().then(|| value.clone())
}
