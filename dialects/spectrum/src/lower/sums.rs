//! A sum whose shape no value can change, as arithmetic, so that its numbers are not spelled out and read back.
//!
//! That is only the quick way. Where an item is not a number or a step does not fit, the library reads the text.

use super::Lowering;
use crate::expressions::*;
use polyscript_ir::ops::{DynamicOp, IntOp, LARGEST_NATURAL, ProseOp, TextOp};
use polyscript_ir::sum::{self, Arithmetic, Operator};
use polyscript_ir::{Expr, Span, StmtKind, Type};
use std::ops::Range;

const LARGEST: i128 = LARGEST_NATURAL as i128;

/// What stands for an item in the sum's shape. No number is longer.
const STAND_IN: &[u8] = b"0000000000";

/// Each check nests the rest of the sum.
const MOST_CHECKS: usize = 16;

impl Lowering {
    /// What `Evaluate` makes of the text: an integer, or undefined.
    pub fn sum(&mut self, written: Expr) -> Expr {
        if let Some(bytes) = written.as_text() {
            return sum::evaluate(bytes).map_or(Expr::undef(Span::default()), int);
        }
        let plan = self.plan(&written);
        let by_library = op(ProseOp::Evaluate, [written]);
        let Some((are_numbers, checks, value)) = plan else { return self.hold("sum", by_library) };
        let sum = self.temporary("sum", 0, Type::Dynamic);
        let give = |value| StmtKind::Assign(sum.into(), value);
        self.emit(give(Expr::undef(Span::default())));
        self.when(shortcut(are_numbers), |l| l.after_checks(&checks, give(value)));
        self.when(is_undefined(self.read(sum)), |l| l.emit(give(by_library)));
        self.read(sum)
    }

    /// The test that every item is a number, the steps that must then be checked, and the value after those.
    fn plan(&mut self, written: &Expr) -> Option<(Expr, Vec<Check>, Expr)> {
        let (mut shape, mut items, mut are_numbers) = (Vec::new(), Vec::new(), truth(true));
        for part in written.as_op(TextOp::Concat)? {
            if let Some(bytes) = part.as_text() {
                shape.extend(bytes);
                continue;
            }
            let (test, number) = match part.as_op(TextOp::Decimal) {
                Some([number]) if number.as_variable().is_some() || number.as_op(TextOp::Length).is_some() => {
                    (less(int(-1), number.clone()), number.clone())
                }
                _ => self.sole_variable(part).map(|held| (op(DynamicOp::IsInt, [held.clone()]), to_int(held)))?,
            };
            items.push((shape.len()..shape.len() + STAND_IN.len(), number));
            shape.extend(STAND_IN);
            if shape.len() > sum::LONGEST_SUM {
                return None;
            }
            are_numbers = are_numbers.and(test);
        }
        let mut planner = Planner { lowering: self, items, checks: Vec::new() };
        let term = sum::read(&shape, &mut planner)?;
        (planner.checks.len() <= MOST_CHECKS).then_some((are_numbers, planner.checks, term.value))
    }

    fn after_checks(&mut self, checks: &[Check], last: StmtKind) {
        let Some((check, rest)) = checks.split_first() else { return self.emit(last) };
        self.emit(check.step.clone());
        self.when(check.passes.clone(), |l| l.after_checks(rest, last));
    }
}

/// A step that is kept in a temporary, and what must hold of it.
struct Check {
    step: StmtKind,
    passes: Expr,
}

/// A part of the sum, and the least and the most that it can be.
struct Term {
    value: Expr,
    low: i128,
    high: i128,
}

struct Planner<'a> {
    lowering: &'a mut Lowering,
    /// Where each item stands in the shape, and its number.
    items: Vec<(Range<usize>, Expr)>,
    checks: Vec<Check>,
}

impl Planner<'_> {
    fn checked(&mut self, value: Expr, passes: impl FnOnce(Expr) -> Expr) -> Expr {
        let temporary = self.lowering.temporary("step", self.checks.len(), Type::Int64);
        let read = self.lowering.read(temporary);
        self.checks.push(Check { step: StmtKind::Assign(temporary.into(), value), passes: passes(read.clone()) });
        read
    }
}

impl Arithmetic for Planner<'_> {
    type Value = Term;

    fn number(&mut self, value: i64, place: Range<usize>) -> Option<Term> {
        match self.items.iter().find(|(item, _)| item.start < place.end && place.start < item.end) {
            None => Some(Term { value: int(value), low: value.into(), high: value.into() }),
            // Beside other digits, an item is only a part of a number.
            Some((item, number)) => (*item == place).then(|| Term { value: number.clone(), low: 0, high: LARGEST }),
        }
    }

    fn apply(&mut self, operator: Operator, left: Term, mut right: Term) -> Option<Term> {
        let (operation, ends) = match operator {
            Operator::Add => (IntOp::Add, vec![left.low + right.low, left.high + right.high]),
            Operator::Subtract => (IntOp::Subtract, vec![left.low - right.high, left.high - right.low]),
            Operator::Multiply => (
                IntOp::Multiply,
                [left.low, left.high].iter().flat_map(|end| [end * right.low, end * right.high]).collect(),
            ),
            Operator::Divide if right.low > 0 => (IntOp::Divide, vec![0, left.low / right.low, left.high / right.low]),
            Operator::Divide => {
                right.value = self.checked(right.value, |divisor| is_not(divisor, 0));
                let opposite = if right.low < 0 { -1 } else { 1 };
                (IntOp::Divide, vec![0, left.low, left.high, left.low * opposite, left.high * opposite])
            }
            Operator::Power => return None,
        };
        let (low, high) = (*ends.iter().min()?, *ends.iter().max()?);
        let mut value = op(operation, [left.value, right.value]);
        if low < -LARGEST || high > LARGEST {
            // A product can wrap at 64 bits, but not so far that it is back in range.
            let may_be_low = low < -LARGEST || high > i64::MAX.into();
            value = self.checked(value, |step| {
                let is_not_high = less(step.clone(), int(LARGEST_NATURAL + 1));
                if may_be_low { is_not_high.and(less(int(-LARGEST_NATURAL - 1), step)) } else { is_not_high }
            });
        }
        Some(Term { value, low: low.clamp(-LARGEST, LARGEST), high: high.clamp(-LARGEST, LARGEST) })
    }
}
