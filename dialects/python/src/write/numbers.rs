//! Arithmetic, tests and conversions by Python's own operators, where the values allow it.

use super::{Outcome, Translator};
use crate::python::Py;
use polyscript_ir::ops::{DynamicOp, Effect, IntOp, LineOp, LogicOp, MathOp};
use polyscript_ir::{Expr, ExprKind, Kinds, Op};
use polyscript_translate::{ValueRange, sign_of};

/// The derived operations that are written here, whatever their operands.
pub fn has_idiom(op: Op) -> bool {
    match op {
        Op::Logic(_) => true,
        Op::Int(op) => op != IntOp::OrElse,
        Op::Dynamic(op) => op != DynamicOp::Plus,
        _ => false,
    }
}

const RELATIONS: [&str; 6] = ["==", "!=", "<", "<=", ">", ">="];

/// A real holds every integer up to this exactly.
const EXACT: i64 = 1 << 53;

impl Translator<'_> {
    /// `None` leaves the operation to the table.
    pub(super) fn number(&mut self, op: Op, operands: &[Expr]) -> Outcome<Option<Py>> {
        let Some(first) = operands.first() else { return Ok(None) };
        Ok(Some(match op {
            Op::Logic(LogicOp::Not) => self.expr(first)?.negated(),
            Op::Logic(LogicOp::Xor) => self.between(operands, "!=")?,
            Op::Logic(LogicOp::ToInt) => match self.expr(first)? {
                Py::Bool(holds) => Py::Int(holds.into()),
                test => Py::builtin("int", [test]),
            },
            Op::Logic(LogicOp::ToMask) => Py::choose(self.expr(first)?, Py::Int(-1), Py::Int(0)),
            Op::Int(op) => return self.integer(op, operands),
            Op::Dynamic(op) => return self.dynamic(op, operands),
            Op::Math(op) => return self.mathematics(op, operands),
            _ => return Ok(None),
        }))
    }

    fn between(&mut self, operands: &[Expr], operator: &'static str) -> Outcome {
        Ok(self.expr(&operands[0])?.binary(operator, self.expr(&operands[1])?))
    }

    fn integer(&mut self, op: IntOp, operands: &[Expr]) -> Outcome<Option<Py>> {
        use IntOp::*;
        let [a, b] = [0, 1].map(|at| self.ranges.expr(operands.get(at).unwrap_or(&operands[0])));
        let wrapped = |value, range: ValueRange, is_short: bool| match is_short {
            true if !range.is_within(i32::MIN, i32::MAX) => Py::support("wrap32", [value]),
            false if !range.is_within(i64::MIN, i64::MAX) => Py::support("wrap64", [value]),
            _ => value,
        };
        Ok(Some(match op {
            _ if let Some(relation) = op.relation() => self.relation(operands, RELATIONS[relation as usize])?,
            _ if let Some(sign) = sign_of(op.into())
                && let Some(range) = self.ranges.unbounded(op, &operands[0], &operands[1]) =>
            {
                let is_short = matches!(op, Add32 | Subtract32 | Multiply32);
                // One wrap at the end does for all the steps.
                let [left, right] = self.each([&operands[0], &operands[1]])?;
                let inner = |value: Py| {
                    if is_short && !range.is_within(i32::MIN, i32::MAX) { unwrapped(value, "wrap32") } else { value }
                };
                let value = inner(left).binary(sign, inner(right));
                match op {
                    SubtractNatural if range.low < 0 => Py::builtin("max", [value, Py::Int(0)]),
                    AddNatural | MultiplyNatural if range.high > u32::MAX.into() => {
                        Py::builtin("min", [value, Py::Support("LARGEST_NATURAL".into())])
                    }
                    _ => wrapped(value, range, is_short),
                }
            }
            Divide | Divide32 | Remainder if a.is_at_least(0) && b.is_at_least(1) => {
                self.between(operands, if op == Remainder { "%" } else { "//" })?
            }
            Divide | Divide32 | Remainder => {
                let value = Py::support(
                    if op == Remainder { "remainder" } else { "quotient" },
                    self.each([&operands[0], &operands[1]])?,
                );
                let range = ValueRange { high: if b.is_at_least(0) { 0 } else { -a.low }, low: 0, ..a };
                wrapped(value, range, op == Divide32)
            }
            Wrap32 => wrapped(self.expr(&operands[0])?, a, true),
            Min if a.high <= b.low && operands[1].as_constant().is_some() => self.expr(&operands[0])?,
            Max if a.low >= b.high && operands[1].as_constant().is_some() => self.expr(&operands[0])?,
            Min | Max => Py::builtin(if op == Min { "min" } else { "max" }, self.each([&operands[0], &operands[1]])?),
            Within
                if operands[1].as_int().zip(operands[2].as_int()).is_some_and(|(low, high)| a.is_within(low, high)) =>
            {
                self.expr(&operands[0])?
            }
            _ => return Ok(None),
        }))
    }

    /// A comparison of two numbers, or of two texts.
    fn relation(&mut self, operands: &[Expr], operator: &'static str) -> Outcome {
        let (left, right) = (&operands[0], operands[1].as_int());
        Ok(match (right, operator) {
            (Some(0), "==") if let Some([test]) = left.as_op(LogicOp::ToInt) => self.expr(test)?.negated(),
            (Some(0), "!=") if let Some([test]) = left.as_op(LogicOp::ToInt) => self.expr(test)?,
            (Some(0), "==" | "!=" | ">") if let Some(test) = self.contains(left)? => {
                if operator == "==" {
                    test.negated()
                } else {
                    test
                }
            }
            (Some(ending @ 0..4), "==" | "!=") if left.as_op(LineOp::LastEnding).is_some() => {
                let name = ["COMPLETE", "TIMED_OUT", "IDLE", "CUT_SHORT"][ending as usize];
                self.expr(left)?.binary(operator, Py::Support(name.into()))
            }
            _ => self.between(operands, operator)?,
        })
    }

    fn dynamic(&mut self, op: DynamicOp, operands: &[Expr]) -> Outcome<Option<Py>> {
        use DynamicOp::*;
        let first = &operands[0];
        let [a, b] = [0, 1].map(|at| self.ranges.expr(operands.get(at).unwrap_or(first)));
        let are = |kinds| a.is(kinds) && b.is(kinds);
        let unbounded = operands.get(1).and_then(|second| self.ranges.unbounded(op, first, second));
        let fits_64_bits = unbounded.is_some_and(|it| it.is_within(i64::MIN, i64::MAX));
        let comparison = [Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual].iter().position(|it| *it == op);
        Ok(Some(match op {
            Add | Subtract | Multiply if are(Kinds::NUMBER) => {
                let sign = sign_of(op.into()).unwrap_or_default();
                let [left, right] = self.each([first, &operands[1]])?;
                if are(Kinds::INT) && fits_64_bits {
                    left.binary(sign, right)
                } else {
                    Py::support("exact", [unwrapped(left, "exact").binary(sign, unwrapped(right, "exact"))])
                }
            }
            Increase | Decrease | Scale | Advance => {
                let sign = sign_of(op.into()).unwrap_or_default();
                let value = self.or_zero(first)?.binary(sign, self.or_zero(&operands[1])?);
                if fits_64_bits || op == Advance { value } else { Py::support("wrapped", [value]) }
            }
            Divide if a.is(Kinds::NUMBER) && b.is_at_least(1) && (!a.is(Kinds::INT) || a.is_within(-EXACT, EXACT)) => {
                Py::support("exact", [unwrapped(self.expr(first)?, "exact").binary("/", self.expr(&operands[1])?)])
            }
            Quotient | Remainder if a.is_at_least(0) && b.is_at_least(1) => {
                self.between(operands, if op == Quotient { "//" } else { "%" })?
            }
            Negate if a.is_at_least(-i64::MAX) => match self.expr(first)? {
                Py::Int(number) => Py::Int(-number),
                value @ Py::Unary(..) => Py::Int(0).binary("-", value),
                value => Py::Unary("-", Box::new(value)),
            },
            And | Or | Xor if are(Kinds::INT) => self.between(operands, ["&", "|", "^"][op as usize - And as usize])?,
            Not if a.is(Kinds::INT) => Py::Unary("~", Box::new(self.expr(first)?)),
            _ if let Some(at) = comparison => {
                let is_ascii = |it: &Expr| !self.ranges.expr(it).bytes.any(|byte| byte > 127);
                let is_alike = |kinds| a.is(kinds | Kinds::UNDEF) && b.is(kinds | Kinds::UNDEF);
                let is_plain = match at {
                    _ if are(Kinds::NUMBER) => true,
                    _ if self.is_modal => false,
                    0 | 1 => is_alike(Kinds::TEXT) || is_alike(Kinds::NUMBER),
                    _ => are(Kinds::TEXT) && operands.iter().all(is_ascii),
                };
                let [left, right] = self.each([first, &operands[1]])?;
                match is_plain {
                    true if right == Py::None => left.binary(["is", "is not"][at], right),
                    true if left != Py::None => self.relation(operands, RELATIONS[at])?,
                    _ => Py::support("compare", [left, Py::text(["=", "<>", "<", "<=", ">", ">="][at]), right]),
                }
            }
            Truth => match self.condition(first)? {
                Some(test) => test,
                None if a.is(Kinds::NUMBER) => self.expr(first)?.binary("!=", Py::Int(0)),
                None => return Ok(None),
            },
            InRange => match operands[2].as_int() {
                Some(step) if step != 0 && a.is(Kinds::NUMBER) => {
                    self.expr(first)?.binary(if step > 0 { "<=" } else { ">=" }, self.or_zero(&operands[1])?)
                }
                _ => return Ok(None),
            },
            ToInt if a.is(Kinds::INT) => self.expr(first)?,
            ToReal => Py::builtin("float", [self.or_zero(first)?]),
            OrZero => self.or_zero(first)?,
            ToNumber if a.is(Kinds::NUMBER | Kinds::UNDEF) => self.expr(first)?,
            ToText => self.joined(&[Expr::op(op, [first.clone()], first.span)])?,
            Copy | Compact => self.expr(first)?,
            IsUndef | IsDefined | IsInt | IsReal | IsText | IsArray | IsNumber => self.kind_test(op, first, a)?,
            IsEmpty => self.expr(first)?.binary("in", Py::Tuple(vec![Py::None, Py::text("")])),
            _ => return Ok(None),
        }))
    }

    fn or_zero(&mut self, value: &Expr) -> Outcome {
        let is_number = self.ranges.expr(value).is(Kinds::NUMBER);
        self.expr(value).map(|it| if is_number { it } else { Py::support("to_number", [it]) })
    }

    fn kind_test(&mut self, op: DynamicOp, operand: &Expr, range: ValueRange) -> Outcome {
        let others = if op == DynamicOp::IsNumber { Kinds::NUMBER } else { Kinds::ANY.without(Kinds::UNDEF) };
        let (wanted, value) = (op.tested_kinds().unwrap_or(others), self.expr(operand)?);
        let class = |name: &str| Py::Builtin(name.into());
        let class = match op {
            _ if value.is_idle() && (range.is(wanted) || !range.kinds.may_be(wanted)) => {
                return Ok(Py::Bool(range.is(wanted)));
            }
            DynamicOp::IsUndef => return Ok(value.binary("is", Py::None)),
            DynamicOp::IsDefined => return Ok(value.binary("is not", Py::None)),
            DynamicOp::IsInt => class("int"),
            DynamicOp::IsReal => class("float"),
            DynamicOp::IsText => class("str"),
            DynamicOp::IsNumber => Py::Tuple(vec![class("int"), class("float")]),
            _ => Py::Support("Elements".into()),
        };
        Ok(Py::builtin("isinstance", [value, class]))
    }

    /// As a boolean, a value that is made only of -1 for true and 0 for false.
    fn condition(&mut self, value: &Expr) -> Outcome<Option<Py>> {
        let ExprKind::Op(op, operands) = &value.kind else {
            let is_mask = self.ranges.expr(value).is_within(-1, 0);
            return is_mask.then(|| Ok(self.expr(value)?.binary("!=", Py::Int(0)))).transpose();
        };
        let operator = match op {
            Op::Logic(LogicOp::ToMask) => return self.expr(&operands[0]).map(Some),
            Op::Dynamic(DynamicOp::Not) => return Ok(self.condition(&operands[0])?.map(Py::negated)),
            Op::Dynamic(DynamicOp::And) => ["and", "&"],
            Op::Dynamic(DynamicOp::Or) => ["or", "|"],
            Op::Dynamic(DynamicOp::Xor) => ["!="; 2],
            _ => return Ok(None),
        };
        // The source evaluates both sides.
        let must_evaluate = operands[1].any(&|part| match &part.kind {
            ExprKind::Op(op, _) => !matches!(
                (op.signature().effect, self.is_modal),
                (Effect::Pure | Effect::Reads, _) | (Effect::Modal, false)
            ),
            ExprKind::Read(place) => !place.path.is_empty() && self.ranges.ranks.can_notice_reads(place.variable),
            kind => matches!(kind, ExprKind::Call(_)),
        });
        let sides = self.condition(&operands[0])?.zip(self.condition(&operands[1])?);
        Ok(sides.map(|(left, right)| left.binary(operator[usize::from(must_evaluate)], right)))
    }

    fn mathematics(&mut self, op: MathOp, operands: &[Expr]) -> Outcome<Option<Py>> {
        let are_whole = operands.iter().all(|it| self.ranges.expr(it).is_at_least(-i64::MAX));
        let name = match op {
            MathOp::Floor | MathOp::Truncate if are_whole => return self.expr(&operands[0]).map(Some),
            MathOp::Abs if are_whole => "abs",
            MathOp::Max if are_whole && operands.len() > 1 => "max",
            MathOp::Min if are_whole && operands.len() > 1 => "min",
            _ => return Ok(None),
        };
        Ok(Some(Py::builtin(name, operands.iter().map(|it| self.expr(it)).collect::<Outcome<Vec<_>>>()?)))
    }
}

/// The argument of a call of this support function, or else the value itself.
fn unwrapped(value: Py, name: &str) -> Py {
    match value {
        Py::Call(callee, mut arguments) if *callee == Py::Support(name.into()) => arguments.swap_remove(0),
        _ => value,
    }
}
