//! Negative numbers. Spectrum can hold, show and match one, since it is text. Only Evaluate can compute with one.

use super::listing::Test;
use super::{Done, Writer};
use polyscript_ir::ops::{FileOp, IntOp, SettingOp, TextOp};
use polyscript_ir::{Expr, ExprKind, Op, StmtKind, VarId};
use polyscript_translate::Difference;
use polyscript_translate::linear::{Linear, Step, Values};
use rustc_hash::FxHashSet;

/// Each pass follows a negative number at least one assignment further.
const PASSES: usize = 16;

/// Deeper parts of a sum are worked out apart, so that it fits in a string.
const DEEPEST_SUM: usize = 3;

/// The variables that can be negative, as long as no sum overflows. That has a warning of its own.
pub struct Signs {
    variables: FxHashSet<VarId>,
    /// Whether an element of an array can be.
    elements: bool,
}

impl Signs {
    pub fn of(linear: &Linear) -> Signs {
        let mut signs = Signs { variables: FxHashSet::default(), elements: false };
        for _ in 0..PASSES {
            let before = (signs.variables.len(), signs.elements);
            for Step { stmt, values } in &linear.steps {
                if let StmtKind::Do(done) = &stmt.kind
                    && let Some([_, kept]) = done.as_op(SettingOp::Keep)
                {
                    let is_negative = |number: &[Expr]| signs.may_be_negative(linear, values, &number[0]);
                    signs.elements |= kept.as_op(TextOp::Decimal).is_some_and(is_negative) || has_sign(kept);
                }
                if let StmtKind::Assign(place, value) = &stmt.kind
                    && signs.may_be_negative(linear, values, value)
                {
                    signs.variables.insert(place.variable);
                }
            }
            if (signs.variables.len(), signs.elements) == before {
                return signs;
            }
        }
        Signs { variables: linear.variables().into_iter().collect(), elements: true }
    }

    fn may_be_negative(&self, linear: &Linear, values: &Values, value: &Expr) -> bool {
        use IntOp::*;
        if !value.ty.is_int() || linear.ranges.expr(value).low >= 0 {
            return false;
        } else if let Some(range) = values.range(value) {
            return range.first().is_some_and(|least| *least < 0);
        }
        let negative = |operand: &Expr| self.may_be_negative(linear, values, operand);
        match &value.kind {
            ExprKind::Read(place) => self.variables.contains(&place.variable),
            ExprKind::Op(Op::Int(Subtract | Subtract32) | Op::Text(TextOp::Order), _) => true,
            ExprKind::Op(Op::Int(Max), operands) => operands.iter().all(negative),
            ExprKind::Op(Op::Int(_), operands) => operands.iter().any(negative),
            ExprKind::Op(Op::File(FileOp::Size), _) => true,
            ExprKind::Op(Op::Text(TextOp::LeadingNumber), text) => {
                text[0].as_op(SettingOp::Kept).is_some_and(|kept| self.elements || has_sign(&kept[1]))
            }
            _ => false,
        }
    }
}

fn has_sign(text: &Expr) -> bool {
    text.as_text().is_some_and(|text| text.starts_with(b"-"))
}

impl Writer<'_> {
    pub(super) fn may_be_negative(&self, value: &Expr) -> bool {
        self.signs.may_be_negative(self.linear, &self.values, value)
    }

    /// Evaluate yields the size of a negative result, and sets Failed.
    pub(super) fn evaluate(&mut self, value: &Expr, target: &str) -> Done {
        let sum = self.sum(value, 0)?;
        self.command(format!("Evaluate \"{sum}\" {target}"));
        if self.may_be_negative(value) {
            self.guarded(&Test::new("Failed"), &format!("Set Var {target} \"-${target}\""));
        }
        Ok(())
    }

    /// The test that one number is less than another.
    pub(super) fn is_less(&mut self, left: &Expr, right: &Expr) -> Done<Test> {
        let command = format!("Evaluate \"{}-{}\" {}", self.term(left, 1)?, self.term(right, 1)?, self.scratch());
        self.command(command);
        Ok(Test::new("Failed"))
    }

    fn sum(&mut self, value: &Expr, depth: usize) -> Done<String> {
        use IntOp::*;
        let (op, left, right) = match &value.kind {
            ExprKind::Op(Op::Int(op), operands)
                if let [left, right] = &operands[..]
                    && depth < DEEPEST_SUM =>
            {
                (*op, left, right)
            }
            _ => return self.signed(value),
        };
        let symbol = match op {
            Add | Add32 => '+',
            Subtract | Subtract32 => '-',
            Multiply | Multiply32 => '*',
            Divide | Divide32 | Remainder => '/',
            _ => return self.signed(value),
        };
        self.check_range(op, value, left, right);
        if symbol == '/' && matches!(self.bounds(right), (..=0, 0..)) {
            self.warn(Difference::NumberRange, "in Spectrum it is no error if this divides by zero");
        }
        // A remainder names each side twice, so each is held apart.
        let inner = if op == Remainder { DEEPEST_SUM } else { depth + 1 };
        let (left, right) = (self.term(left, inner)?, self.term(right, inner)?);
        Ok(if op == Remainder { format!("{left}-{left}/{right}*{right}") } else { format!("{left}{symbol}{right}") })
    }

    fn term(&mut self, value: &Expr, depth: usize) -> Done<String> {
        let sum = self.sum(value, depth)?;
        Ok(if sum.contains(['+', '-', '*', '/']) || sum.starts_with("0$") { format!("({sum})") } else { sum })
    }

    /// A zero before a number makes a difference of it if it is negative, and changes nothing if it is not.
    fn signed(&mut self, value: &Expr) -> Done<String> {
        if value.as_int().is_some_and(|number| u32::try_from(number.unsigned_abs()).is_err()) {
            return Err("arithmetic on a number with more than 32 bits".into());
        }
        self.number(value).map(|number| if self.may_be_negative(value) { format!("0{number}") } else { number })
    }
}
