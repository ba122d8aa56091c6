//! Integers of a fixed width, in a language whose own have 64 bits. A wrap is written only where it can matter.

use super::Writer;
use super::code::Code;
use super::helpers::Helper;
use polyscript_ir::ops::{DynamicOp, IntOp};
use polyscript_ir::{Expr, ExprKind, Op, Place};

/// Sums within this neither overflow into a real nor lose a digit in the original.
const SAFE: i64 = 1 << 62;

impl Writer<'_> {
    /// `None` leaves the operation to the module.
    pub(super) fn arithmetic(&mut self, op: IntOp, operands: &[Expr]) -> Option<Code> {
        use IntOp::*;
        let range = |position: usize| self.facts.ranges.expr(&operands[position]);
        if let Some(mark) = self.exact_mark(op, operands) {
            let right = self.compared(&operands[0], &operands[1]);
            return Some(self.value(&operands[0]).binary(mark, right));
        }
        Some(match op {
            Add32 | Subtract32 | Multiply32 => {
                let exact = self.unwrapped(op, operands);
                self.helper_on(Helper::Wrap32, vec![exact])
            }
            AddNatural | SubtractNatural => {
                let exact = self.value(&operands[0]).binary(mark(op)?, self.value(&operands[1]));
                self.helper_on(Helper::Natural, vec![exact])
            }
            Wrap32 if range(0).is_within(i32::MIN, i32::MAX) => self.value(&operands[0]),
            Wrap32 => self.helper(Helper::Wrap32, operands),
            Within if range(0).is_within(range(1).high, range(2).low) => self.value(&operands[0]),
            Min | Max if (range(0).high <= range(1).low) == (op == Min) && self.is_settled(operands) => {
                self.value(&operands[0])
            }
            MultiplyNatural => self.helper_or_module(Helper::NaturalProduct, operands)?,
            Divide32 => {
                let exact = self.helper_or_module(Helper::Quotient, operands)?;
                self.helper_on(Helper::Wrap32, vec![exact])
            }
            Divide => self.helper_or_module(Helper::Quotient, operands)?,
            Remainder => self.helper_or_module(Helper::Remainder, operands)?,
            Within => self.helper_or_module(Helper::Within, operands)?,
            Min => self.helper_or_module(Helper::Smaller, operands)?,
            Max => self.helper_or_module(Helper::Larger, operands)?,
            _ => return None,
        })
    }

    /// The operator and amount of `+=` or its like, if that is what assigning the value to the place does.
    pub(super) fn step(&mut self, place: &Place, value: &Expr) -> Option<(&'static str, Code)> {
        let ExprKind::Op(op, operands) = &value.kind else { return None };
        let [old, amount] = &operands[..] else { return None };
        let mark = match *op {
            Op::Dynamic(DynamicOp::Increase) => "+",
            Op::Dynamic(DynamicOp::Decrease) => "-",
            Op::Int(op) if !amount.may_assign() => {
                self.exact_mark(op, operands).filter(|it| matches!(*it, "+" | "-" | "*"))?
            }
            _ => return None,
        };
        let old = self.number_in(old).unwrap_or(old);
        matches!(&old.kind, ExprKind::Read(read) if read.same_as(place)).then(|| (mark, self.value(amount)))
    }

    /// Whether the second operand is a constant that the first is wholly on one side of.
    fn is_settled(&self, operands: &[Expr]) -> bool {
        let range = self.facts.ranges.expr(&operands[0]);
        operands[1].as_int().is_some_and(|bound| range.high <= bound.into() || range.low > bound.into())
    }

    /// The operator that gives the same result for every value that the operands can have.
    fn exact_mark(&self, op: IntOp, operands: &[Expr]) -> Option<&'static str> {
        use IntOp::*;
        let (ranges, [left, right]) = (&self.facts.ranges, operands) else { return None };
        let stays_within =
            |low: i64, high: i64| ranges.unbounded(op, left, right).is_some_and(|it| it.is_within(low, high));
        let is_exact = match op {
            Add32 | Subtract32 | Multiply32 => stays_within(i32::MIN.into(), i32::MAX.into()),
            AddNatural | SubtractNatural | MultiplyNatural => stays_within(0, u32::MAX.into()),
            Divide | Divide32 | Remainder => {
                ranges.expr(right).is_within(1, i64::MAX) || ranges.expr(right).is_within(i64::MIN, -2)
            }
            _ => true,
        };
        mark(op).filter(|_| is_exact)
    }

    /// The sum, difference or product before its wrap. One wrap at the end does for those inside it as well.
    fn unwrapped(&mut self, op: IntOp, operands: &[Expr]) -> Code {
        let mut side = |operand: &Expr| match &operand.kind {
            ExprKind::Op(Op::Int(inner @ (IntOp::Add32 | IntOp::Subtract32 | IntOp::Multiply32)), parts)
                if op != IntOp::Multiply32 && self.magnitude(operand) < (SAFE / 2).into() =>
            {
                self.unwrapped(*inner, parts)
            }
            _ => self.value(operand),
        };
        side(&operands[0]).binary(mark(op).unwrap_or("+"), side(&operands[1]))
    }

    /// How far from zero [`unwrapped`](Self::unwrapped) can take a value.
    fn magnitude(&self, expr: &Expr) -> i128 {
        let size = |expr| Some(self.facts.ranges.expr(expr)).map_or(0, |it| it.high.max(-it.low).max(0));
        match &expr.kind {
            ExprKind::Op(Op::Int(IntOp::Add32 | IntOp::Subtract32), parts) => {
                parts.iter().map(|part| self.magnitude(part)).sum()
            }
            ExprKind::Op(Op::Int(IntOp::Multiply32), parts) => parts.iter().map(size).product(),
            _ => size(expr),
        }
    }
}

fn mark(op: IntOp) -> Option<&'static str> {
    use IntOp::*;
    Some(match op {
        Add | Add32 | AddNatural => "+",
        Subtract | Subtract32 | SubtractNatural => "-",
        Multiply | Multiply32 | MultiplyNatural => "*",
        Divide | Divide32 => "\\",
        Remainder => "%",
        Equal => "=",
        NotEqual => "<>",
        Less => "<",
        LessEqual => "<=",
        Greater => ">",
        GreaterEqual => ">=",
        Wrap32 | Min | Max | Within | OrElse => return None,
    })
}
