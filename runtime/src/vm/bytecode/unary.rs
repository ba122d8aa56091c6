//! The common cases of the operations on one value, for the inner loop. The library has every case.

use crate::Value::{self, Int, Real};
use polyscript_ir::Op;
use polyscript_ir::ops::{DynamicOp, MathOp, TextOp};

/// The operations that have a case here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Negate,
    Not,
    ToInt,
    ToNumber,
    OrZero,
    LowerBound,
    UpperBound,
    Abs,
    Floor,
    SquareRoot,
    Length,
    Code,
    TextLength,
    FirstByte,
    Truncate,
    Sign,
    Odd,
    Even,
}

pub enum Number {
    Int(i64),
    /// It may be whole.
    Real(f64),
}

const TABLE: [(Unary, Op); 18] = [
    (Unary::Negate, Op::Dynamic(DynamicOp::Negate)),
    (Unary::Not, Op::Dynamic(DynamicOp::Not)),
    (Unary::ToInt, Op::Dynamic(DynamicOp::ToInt)),
    (Unary::ToNumber, Op::Dynamic(DynamicOp::ToNumber)),
    (Unary::OrZero, Op::Dynamic(DynamicOp::OrZero)),
    (Unary::LowerBound, Op::Dynamic(DynamicOp::LowerBound)),
    (Unary::UpperBound, Op::Dynamic(DynamicOp::UpperBound)),
    (Unary::Abs, Op::Math(MathOp::Abs)),
    (Unary::Floor, Op::Math(MathOp::Floor)),
    (Unary::SquareRoot, Op::Math(MathOp::SquareRoot)),
    (Unary::Length, Op::Text(TextOp::LengthOf)),
    (Unary::Code, Op::Text(TextOp::CodeOf)),
    (Unary::TextLength, Op::Text(TextOp::Length)),
    (Unary::FirstByte, Op::Text(TextOp::Code)),
    (Unary::Truncate, Op::Math(MathOp::Truncate)),
    (Unary::Sign, Op::Math(MathOp::Sign)),
    (Unary::Odd, Op::Math(MathOp::Odd)),
    (Unary::Even, Op::Math(MathOp::Even)),
];

impl Unary {
    pub fn of(op: Op) -> Option<Unary> {
        TABLE.iter().find(|(_, known)| *known == op).map(|(unary, _)| *unary)
    }

    pub const fn numbered(number: u8) -> Unary {
        TABLE[number as usize].0
    }

    pub fn op(self) -> Op {
        TABLE[self as usize].1
    }

    /// Whether the result is an integer for any operand.
    pub fn yields_int(self) -> bool {
        self.op().signature().result.ty.is_int()
    }

    #[inline(always)]
    pub fn apply(self, value: &Value) -> Option<Number> {
        use Unary::*;
        Some(match (self, value) {
            (ToInt | ToNumber | OrZero | Floor | Truncate, &Int(n)) => Number::Int(n),
            (Negate, &Int(n)) => Number::Int(n.wrapping_neg()),
            (Negate, &Real(real)) => Number::Real(-real),
            (Not, &Int(n)) => Number::Int(!n),
            (Abs, &Int(n)) => Number::Int(n.wrapping_abs()),
            (Abs, &Real(real)) => Number::Real(real.abs()),
            (Floor, &Real(real)) if real.abs() < 1e15 => {
                Number::Int(real as i64 - i64::from((real as i64 as f64) > real))
            }
            (ToInt | Truncate, &Real(real)) if real.abs() < 1e15 => Number::Int(real as i64),
            (Sign, _) => value.as_number().map(|x| Number::Int(i64::from(x > 0.0) - i64::from(x < 0.0)))?,
            (Odd, &Int(n)) => Number::Int(-(n & 1)),
            (Even, &Int(n)) => Number::Int((n & 1) - 1),
            (SquareRoot, _) => Number::Real(value.as_number().filter(|number| *number >= 0.0)?.sqrt()),
            (LowerBound, Value::Array(array)) => Number::Int(array.bounds().0),
            (UpperBound, Value::Array(array)) => Number::Int(array.bounds().1),
            (Length | TextLength, _) => Number::Int(value.as_text()?.len() as i64),
            (Code | FirstByte, _) => Number::Int((*value.as_text()?.first()?).into()),
            _ => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Arguments, Context, files::Files, terminal::Terminal};

    #[test]
    fn every_case_agrees_with_the_library() {
        let mut cx = Context::new(Terminal::detached(), Files::in_memory());
        let numbers = [0, 9, -4, i64::MIN].map(Int).into_iter().chain([2.25, -2.5, -3.0, 1e300, f64::NAN].map(Real));
        for value in numbers.chain([Value::Undef, Value::text(b""), Value::text(b"\xe9 and a longer text")]) {
            for (unary, op) in TABLE {
                let quick = match unary.apply(&value) {
                    Some(Number::Int(n)) => Int(n),
                    Some(Number::Real(real)) => Value::number(real),
                    None => continue,
                };
                let full = crate::call(op, &mut cx, Arguments::new(std::slice::from_ref(&value), &[0])).unwrap();
                assert_eq!(format!("{:?} {quick:?}", unary.op()), format!("{op:?} {full:?}"), "of {value:?}");
            }
        }
    }
}
