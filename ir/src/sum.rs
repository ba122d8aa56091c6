//! The grammar of the sums that [`ProseOp::Evaluate`](crate::ops::ProseOp::Evaluate) works out, for the library and
//! for a lowering that knows a sum's shape ahead.

use crate::ops::{LARGEST_NATURAL, natural};
use std::ops::Range;

/// A longer sum is malformed. This also bounds the depth of the recursion.
pub const LONGEST_SUM: usize = 256;

/// The dash and the division sign of Mac OS Roman.
const DASH: u8 = 0xd0;
const OBELUS: u8 = 0xd6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

/// What is made of the parts of a sum. `None` gives up.
pub trait Arithmetic {
    type Value;

    /// For the number that stands in this part of the text.
    fn number(&mut self, value: i64, place: Range<usize>) -> Option<Self::Value>;

    fn apply(&mut self, operator: Operator, left: Self::Value, right: Self::Value) -> Option<Self::Value>;
}

/// `None` if the sum is malformed or a step passes 32 bits.
pub fn evaluate(sum: &[u8]) -> Option<i64> {
    read(sum, &mut Whole)
}

pub fn read<A: Arithmetic>(sum: &[u8], arithmetic: &mut A) -> Option<A::Value> {
    let mut reader = Reader { sum, at: 0, arithmetic };
    let value = (sum.len() <= LONGEST_SUM).then(|| reader.chain(LOOSEST))??;
    reader.peek().is_none().then_some(value)
}

const LOOSEST: u8 = 0;

impl Operator {
    fn of(byte: u8) -> Option<Operator> {
        Some(match byte {
            b'+' => Operator::Add,
            b'-' | DASH => Operator::Subtract,
            b'*' => Operator::Multiply,
            b'/' | OBELUS => Operator::Divide,
            b'^' => Operator::Power,
            _ => return None,
        })
    }

    /// A higher one binds tighter. All group to the left.
    fn level(self) -> u8 {
        match self {
            Operator::Add | Operator::Subtract => LOOSEST,
            Operator::Multiply | Operator::Divide => 1,
            Operator::Power => 2,
        }
    }
}

struct Reader<'a, A> {
    sum: &'a [u8],
    at: usize,
    arithmetic: &'a mut A,
}

impl<A: Arithmetic> Reader<'_, A> {
    /// chain = operand (operator tighter)*
    fn chain(&mut self, level: u8) -> Option<A::Value> {
        let mut value = self.operand()?;
        while let Some(operator) = self.peek().and_then(Operator::of).filter(|it| it.level() >= level) {
            self.at += 1;
            let right = self.chain(operator.level() + 1)?;
            value = self.arithmetic.apply(operator, value, right)?;
        }
        Some(value)
    }

    /// operand = sign power | "(" chain ")" | digit+
    fn operand(&mut self) -> Option<A::Value> {
        let (first, start) = (self.peek()?, self.at);
        if first.is_ascii_digit() {
            self.at += self.sum[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
            return self.arithmetic.number(natural(&self.sum[start..self.at])?, start..self.at);
        }
        self.at += 1;
        if first == b'(' {
            let value = self.chain(LOOSEST)?;
            return (self.peek()? == b')').then(|| self.at += 1).and(Some(value));
        }
        let sign = Operator::of(first).filter(|sign| sign.level() == LOOSEST)?;
        let (zero, power) = (self.arithmetic.number(0, start..start)?, self.chain(Operator::Power.level())?);
        self.arithmetic.apply(sign, zero, power)
    }

    /// Skips spaces, and yields the byte after them.
    fn peek(&mut self) -> Option<u8> {
        self.at = self.sum.len() - self.sum[self.at..].trim_ascii_start().len();
        self.sum.get(self.at).copied()
    }
}

struct Whole;

impl Arithmetic for Whole {
    type Value = i64;

    fn number(&mut self, value: i64, _: Range<usize>) -> Option<i64> {
        Some(value)
    }

    fn apply(&mut self, operator: Operator, left: i64, right: i64) -> Option<i64> {
        let value = match operator {
            Operator::Add => left.checked_add(right),
            Operator::Subtract => left.checked_sub(right),
            Operator::Multiply => left.checked_mul(right),
            Operator::Divide => left.checked_div(right),
            Operator::Power => left.checked_pow(u32::try_from(right).ok()?),
        };
        value.filter(|value| value.unsigned_abs() <= LARGEST_NATURAL as u64)
    }
}
