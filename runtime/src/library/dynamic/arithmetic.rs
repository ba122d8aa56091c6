//! The binary operators on two numbers.

use super::convert::{Number, truncate};
use crate::Value;
use polyscript_ir::ops::DynamicOp;

/// `None` for a division by zero, and for a power that is not a real number.
#[cfg_attr(tail_calls, inline(always))]
pub fn apply(op: DynamicOp, left: Number, right: Number) -> Option<Value> {
    use DynamicOp::*;
    let integers = match (left, right) {
        (Number::Int(left), Number::Int(right)) => Some((left, right)),
        _ => None,
    };
    let (a, b) = (left.real(), right.real());
    Some(match (op, integers) {
        (Add, Some((m, n))) => m.checked_add(n).map_or(Value::Real(a + b), Value::Int),
        (Subtract, Some((m, n))) => m.checked_sub(n).map_or(Value::Real(a - b), Value::Int),
        (Multiply, Some((m, n))) => m.checked_mul(n).map_or_else(|| Value::number(a * b), Value::Int),
        (Add, _) => Value::number(a + b),
        (Subtract, _) => Value::number(a - b),
        (Multiply, _) => Value::number(a * b),
        (Divide | Quotient, _) if b == 0.0 => return None,
        (Divide, Some((m, n))) if m.wrapping_rem(n) == 0 => Value::Int(m.wrapping_div(n)),
        (Divide, _) => Value::number(a / b),
        (Quotient, Some((m, n))) => Value::Int(m.wrapping_div(n)),
        (Quotient, _) => Value::Int(truncate(a / b)),
        (Remainder, _) if right.int() == 0 => return None,
        (Remainder, _) => Value::Int(left.int().wrapping_rem(right.int())),
        (And, _) => Value::Int(left.int() & right.int()),
        (Or, _) => Value::Int(left.int() | right.int()),
        (Xor, _) => Value::Int(left.int() ^ right.int()),
        _ => return power(left, right.narrowed()),
    })
}

/// `Increase`, `Decrease`, `Scale` or `Advance`.
#[inline]
pub fn accumulate(op: DynamicOp, left: Number, right: Number) -> Value {
    match (op, left, right) {
        (DynamicOp::Decrease, Number::Int(m), Number::Int(n)) => Value::Int(m.wrapping_sub(n)),
        (DynamicOp::Decrease, ..) => Value::number(left.real() - right.real()),
        (DynamicOp::Scale, Number::Int(m), Number::Int(n)) => Value::Int(m.wrapping_mul(n)),
        (DynamicOp::Scale, ..) => Value::number(left.real() * right.real()),
        (_, Number::Int(m), Number::Int(n)) => Value::Int(m.wrapping_add(n)),
        (DynamicOp::Advance, ..) => Value::Real(left.real() + right.real()),
        _ => Value::number(left.real() + right.real()),
    }
}

#[inline]
fn power(base: Number, exponent: Number) -> Option<Value> {
    let real = base.real();
    let exponent = match exponent {
        Number::Real(exponent) => return fractional_power(real, exponent),
        Number::Int(exponent) => exponent,
    };
    if real == 0.0 {
        return (exponent != 0).then_some(Value::Int(0));
    }
    let by_squaring = || raise(real, exponent.unsigned_abs(), 1.0, |a, b| a * b);
    Some(match base {
        Number::Int(n) if exponent >= 0 => Value::Int(raise(n, exponent.unsigned_abs(), 1, i64::wrapping_mul)),
        _ if exponent >= 0 => Value::number(by_squaring()),
        _ => Value::number(1.0 / by_squaring()),
    })
}

/// A negative base has only its odd roots.
fn fractional_power(base: f64, exponent: f64) -> Option<Value> {
    if base >= 0.0 {
        return Some(Value::number(base.powf(exponent)));
    }
    let degree = 1.0 / exponent;
    (degree.abs() % 2.0 == 1.0).then(|| Value::number(-(-base).powf(exponent)))
}

fn raise<T: Copy>(mut base: T, mut exponent: u64, one: T, times: impl Fn(T, T) -> T) -> T {
    let mut result = one;
    while exponent > 0 {
        if exponent & 1 == 1 {
            result = times(result, base);
        }
        (base, exponent) = (times(base, base), exponent >> 1);
    }
    result
}
