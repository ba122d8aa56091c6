//! Numbers from 0 up, which Spectrum's own commands compute with.

use super::listing::Test;
use super::{Done, Writer};
use polyscript_ir::ops::{ClockOp, DialOp, DosOp, IntOp, LARGEST_NATURAL, LineOp, Relation, ScreenOp, TextOp};
use polyscript_ir::{Expr, ExprKind, Op, Type};
use polyscript_translate::{Difference, Refusal};

impl Writer<'_> {
    /// The number as a parameter: digits, or an item.
    pub(super) fn number(&mut self, value: &Expr) -> Done<String> {
        if let Some(number) = value.as_int().or(value.as_bool().map(i64::from)) {
            return Ok(number.to_string());
        }
        Ok(format!(
            "${}",
            match &value.kind {
                ExprKind::Read(place) if value.ty != Type::Dynamic => self.names.variable(place.variable),
                ExprKind::Op(Op::Text(TextOp::Length), operands) => format!("Length{}", self.held(&operands[0])?),
                ExprKind::Op(op, _) if let Some(item) = item(*op) => item.to_owned(),
                _ => self.held(value)?,
            }
        ))
    }

    /// A number that a command computes with.
    pub(super) fn natural(&mut self, value: &Expr) -> Done<String> {
        let (low, high) = self.bounds(value);
        if high < 0 || low > LARGEST_NATURAL.into() {
            return Err(Refusal(format!("arithmetic on a number that is not from 0 to {LARGEST_NATURAL}")));
        }
        if self.may_be_negative(value) {
            self.warn(Difference::NumberRange, "in Spectrum it is an error if this number is negative");
        }
        self.number(value)
    }

    pub(super) fn bounds(&self, value: &Expr) -> (i128, i128) {
        let range = self.linear.ranges.expr(value);
        let known =
            self.values.range(value).and_then(|range| Some(((*range.first()?).into(), (*range.last()?).into())));
        known.unwrap_or((if self.may_be_negative(value) { range.low } else { range.low.max(0) }, range.high))
    }

    pub(super) fn require_within(&mut self, value: &Expr, least: i64, most: i64, what: &str) {
        let (low, high) = self.bounds(value);
        if low < least.into() || high > most.into() {
            self.warn(
                Difference::NumberRange,
                format!("in Spectrum it is an error unless {what} is from {least} to {most}"),
            );
        }
    }

    pub(super) fn compute_number(&mut self, value: &Expr, target: &str) -> Done {
        let command = match &value.kind {
            ExprKind::Op(Op::Dos(DosOp::LogState), _) => return Err("asking whether a log is open".into()),
            ExprKind::Op(Op::Line(LineOp::Unsent), _) => {
                self.warn(Difference::Setting, "Spectrum waits until everything is sent, so this is 0");
                format!("Set Var {target} 0")
            }
            ExprKind::Op(Op::Int(op), operands) if value.ty != Type::Bool => {
                return self.arithmetic(*op, value, operands, target);
            }
            ExprKind::Op(Op::Clock(ClockOp::Random), operands) => {
                self.require_within(&operands[0], 1, 65535, "the largest random number");
                format!("Get Random {} {target}", self.number(&operands[0])?)
            }
            ExprKind::Op(Op::Dial(DialOp::ConnectedEntry), _) => {
                self.warn(
                    Difference::Dialling,
                    "this is 1 for any call, and not the number of the entry that was dialled",
                );
                self.command(format!("Set Var {target} 0"));
                self.guarded(&Test::new("CarrierDetect"), &format!("Set Var {target} 1"));
                return Ok(());
            }
            ExprKind::Op(op, operands) if *op != TextOp::Length.into() && item(*op).is_none() => {
                return self.measure(*op, operands, target)?.ok_or_else(|| Refusal::of_value(value));
            }
            ExprKind::Op(..) | ExprKind::Constant(_) | ExprKind::Read(_) => {
                format!("Set Var {target} {}", self.number(value)?)
            }
            _ => return Err(Refusal::of_value(value)),
        };
        self.command(command);
        Ok(())
    }

    fn arithmetic(&mut self, op: IntOp, whole: &Expr, operands: &[Expr], target: &str) -> Done {
        use IntOp::*;
        let (left, right) = match operands {
            [value, otherwise] if op == OrElse => {
                let (number, otherwise) = (self.held(value)?, self.number(otherwise)?);
                let is_negative = format!("Contains \"${number}\" \"-\"");
                self.guarded(&Test::new(&is_negative), &format!("Set Var {target} {otherwise}"));
                self.guarded(&Test::new(is_negative).polar(false), &format!("Set Var {target} ${number}"));
                return Ok(());
            }
            [left, right] => (left, right),
            [value, ..] => {
                if self.values.range(whole).is_none() {
                    self.warn(Difference::NumberRange, "this number is not checked or wrapped in Spectrum");
                }
                return self.compute_number(value, target);
            }
            [] => return Err(Refusal::of_value(whole)),
        };
        if matches!(op, Min | Max) {
            let (numbers, is_less) =
                ([self.number(left)?, self.number(right)?], self.order(Relation::Less, left, right)?);
            let first = usize::from(op == Max);
            self.guarded(&is_less, &format!("Set Var {target} {}", numbers[first]));
            self.guarded(&is_less.polar(false), &format!("Set Var {target} {}", numbers[1 - first]));
            return Ok(());
        }
        let is_natural = matches!(op, AddNatural | SubtractNatural | MultiplyNatural);
        if !is_natural && [whole, left, right].into_iter().any(|number| self.may_be_negative(number)) {
            return self.evaluate(whole, target);
        }
        self.check_range(op, whole, left, right);
        let verb = match op {
            Add | Add32 | AddNatural => "Add",
            Subtract | Subtract32 | SubtractNatural => "Subtract",
            Multiply | Multiply32 | MultiplyNatural => "Multiply",
            _ => "Divide",
        };
        let (left, right) = (self.natural(left)?, self.natural(right)?);
        match (op, verb) {
            (Remainder, _) => {
                let part = self.scratch();
                self.command(format!(
                    "Divide {left} {right} {part}; Multiply ${part} {right} {part}; Subtract {left} ${part} {target}"
                ));
            }
            (_, "Add" | "Subtract") if right == "1" && left.strip_prefix('$') == Some(target) => {
                self.command(format!("{} {target}", if verb == "Add" { "Inc" } else { "Dec" }));
            }
            _ => self.command(format!("{verb} {left} {right} {target}")),
        }
        Ok(())
    }

    /// Warns where the true result, or what the source makes of it, can be out of Spectrum's range.
    pub(super) fn check_range(&mut self, op: IntOp, whole: &Expr, left: &Expr, right: &Expr) {
        let is_natural = matches!(op, IntOp::AddNatural | IntOp::SubtractNatural | IntOp::MultiplyNatural);
        let Some(exact) = self.linear.ranges.unbounded(op, left, right).filter(|_| !is_natural) else { return };
        let most = if whole.ty == Type::Int32 { i32::MAX.into() } else { LARGEST_NATURAL };
        if self.values.range(whole).is_none() && !exact.is_within(-most, most) {
            self.warn(Difference::NumberRange, format!("this differs in Spectrum if its size passes {most}"));
        }
    }
}

/// The built-in item that is this operation's result.
fn item(op: Op) -> Option<&'static str> {
    Some(match op {
        Op::Screen(ScreenOp::Column) => "CurrentX",
        Op::Screen(ScreenOp::Row) => "CurrentY",
        Op::Line(LineOp::LastTrigger) => "Trigger",
        Op::Dial(DialOp::EntryCount) => "PhoneEntries",
        _ => return None,
    })
}
