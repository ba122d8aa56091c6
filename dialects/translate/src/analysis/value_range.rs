//! Bounds on the values in a program, so that a writer can leave out a wrap or a cut that cannot matter.
//!
//! They hold with one assumption, which is why the optimizer does not use them: a variable that counts by fixed
//! steps of at most [`LONGEST_STEP`] moves less than [`FURTHEST`].

use super::{Bytes, has_open_globals};
use polyscript_ir::ops::{DynamicOp, IntOp, KeysOp, LineOp, LogicOp, TextOp};
use polyscript_ir::{
    Argument, Callee, Constant, Expr, ExprKind, Kinds, Op, Owner, Program, StmtKind, Type, VarId, Variable,
};
use rustc_hash::FxHashSet;

const LONGEST_STEP: i64 = 10;
const FURTHEST: i128 = 1_000_000_000;

/// After this many passes a variable that still grows can hold anything, and after twice as many, every one can.
const PASSES: usize = 6;

const NATURAL: (i128, i128) = (0, u32::MAX as i128);
const LONGEST_TEXT: i128 = i32::MAX as i128 / 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ValueRange {
    pub kinds: Kinds,
    /// The bounds of an integer.
    pub low: i128,
    pub high: i128,
    /// The most bytes in a text.
    pub length: i128,
    /// The bytes that a text may have.
    pub bytes: Bytes,
}

const BACKSPACE: u8 = 8;
const DIGITS: [u8; 11] = *b"-0123456789";

pub struct ValueRanges {
    /// By variable.
    held: Vec<ValueRange>,
    /// By procedure.
    results: Vec<Option<VarId>>,
}

impl ValueRange {
    const NOTHING: ValueRange =
        ValueRange { kinds: Kinds::NONE, low: i64::MAX as i128, high: i64::MIN as i128, length: 0, bytes: Bytes::NONE };

    /// Whether it is sure to be an integer within the bounds.
    pub fn is_within(self, low: impl Into<i128>, high: impl Into<i128>) -> bool {
        self.kinds.within(Kinds::INT) && self.low >= low.into() && self.high <= high.into()
    }

    fn integer((low, high): (i128, i128)) -> ValueRange {
        ValueRange { kinds: Kinds::INT, low, high, ..ValueRange::NOTHING }
    }

    fn text(length: i128, bytes: Bytes) -> ValueRange {
        ValueRange { kinds: Kinds::TEXT, length: length.clamp(0, LONGEST_TEXT), bytes, ..ValueRange::NOTHING }
    }

    fn any(ty: Type) -> ValueRange {
        match ty {
            Type::Bool => ValueRange::integer((-1, 1)),
            Type::Int32 => ValueRange::integer((i32::MIN.into(), i32::MAX.into())),
            Type::Int64 => ValueRange::integer((i64::MIN.into(), i64::MAX.into())),
            Type::Text => ValueRange::text(LONGEST_TEXT, Bytes::ALL),
            _ => ValueRange { kinds: Kinds::ANY, ..ValueRange::any(Type::Int64).or(ValueRange::any(Type::Text)) },
        }
    }

    fn of(constant: &Constant) -> ValueRange {
        match constant {
            Constant::Int(n) => ValueRange::integer(((*n).into(), (*n).into())),
            Constant::Text(text) => ValueRange::text(text.len() as i128, Bytes::of(text.iter().copied())),
            Constant::Undef => ValueRange { kinds: Kinds::UNDEF, ..ValueRange::NOTHING },
            other => ValueRange::any(other.ty()),
        }
    }

    fn or(self, other: ValueRange) -> ValueRange {
        ValueRange {
            kinds: self.kinds | other.kinds,
            low: self.low.min(other.low),
            high: self.high.max(other.high),
            length: self.length.max(other.length),
            bytes: self.bytes.or(other.bytes),
        }
    }

    /// The same, written out.
    fn spelt(self) -> ValueRange {
        let text = ValueRange::text(self.length, self.bytes);
        if self.kinds.may_be(Kinds::INT) { text.or(ValueRange::text(20, Bytes::of(DIGITS))) } else { text }
    }

    fn clamped(self, (low, high): (i128, i128)) -> ValueRange {
        if self.low > self.high {
            self
        } else {
            ValueRange::integer((self.low.clamp(low, high), self.high.clamp(low, high)))
        }
    }
}

impl ValueRanges {
    /// `unset` are the variables whose initial value can be read.
    pub fn of(program: &Program, unset: &FxHashSet<VarId>) -> ValueRanges {
        let is_open = has_open_globals(program);
        let start = |id: VarId| match &program[id] {
            variable if is_open && variable.owner == Owner::Global => ValueRange::any(variable.ty),
            variable if unset.contains(&id) => ValueRange::of(&Constant::initial(variable.ty)),
            _ => ValueRange::NOTHING,
        };
        let mut given: Vec<ValueRange> = program.variable_ids().map(start).collect();
        let (mut ranges, mut steps) = (
            ValueRanges { held: given.clone(), results: program.procedures.iter().map(|it| it.result).collect() },
            vec![(0i128, 0i128); given.len()],
        );
        for pass in 0..2 * PASSES {
            ranges.gather(program, &mut given, &mut steps);
            let mut has_changed = false;
            for id in program.variable_ids() {
                let (old, (down, up)) = (&mut ranges.held[id.index()], steps[id.index()]);
                let (given, anything) = (given[id.index()], ValueRange::any(program[id].ty));
                let (low, high) = (given.low + down.signum() * FURTHEST, given.high + up.signum() * FURTHEST);
                let stepped = if low < anything.low || high > anything.high {
                    (anything.low, anything.high)
                } else {
                    (low, high)
                };
                let new =
                    old.or(if given.kinds.may_be(Kinds::INT) { given.or(ValueRange::integer(stepped)) } else { given });
                has_changed |= new != *old;
                *old = if pass >= PASSES && new != *old { widened(*old, new, anything) } else { new };
            }
            if !has_changed {
                return ranges;
            }
        }
        ValueRanges { held: program.variables.iter().map(|variable| ValueRange::any(variable.ty)).collect(), ..ranges }
    }

    /// The same after these variables were added to the program, which can hold anything.
    pub fn with_more(mut self, variables: &[Variable]) -> ValueRanges {
        self.held.extend(variables.iter().map(|variable| ValueRange::any(variable.ty)));
        self
    }

    pub fn expr(&self, expr: &Expr) -> ValueRange {
        match &expr.kind {
            ExprKind::Constant(constant) => ValueRange::of(constant),
            ExprKind::Read(place) if place.path.is_empty() => {
                let held = self.held[place.variable.index()];
                ValueRange { kinds: held.kinds & expr.ty.kinds(), ..held }
            }
            ExprKind::Call(call)
                if let Callee::Procedure(id) = call.callee
                    && let Some(result) = self.results.get(id.index()).copied().flatten() =>
            {
                self.held[result.index()]
            }
            ExprKind::Choose(three) => self.expr(&three[1]).or(self.expr(&three[2])),
            ExprKind::Op(op, operands) => self
                .operation(*op, operands)
                .unwrap_or(ValueRange { kinds: op.signature().result.kinds, ..ValueRange::any(expr.ty) }),
            _ => ValueRange::any(expr.ty),
        }
    }

    /// What a sum, difference or product would be if nothing wrapped it or held it in range.
    pub fn unbounded(&self, op: IntOp, left: &Expr, right: &Expr) -> Option<ValueRange> {
        use IntOp::*;
        let (a, b) = (self.expr(left), self.expr(right));
        let corners = [a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high];
        let bounds = match op {
            Add | Add32 | AddNatural => (a.low + b.low, a.high + b.high),
            Subtract | Subtract32 | SubtractNatural => (a.low - b.high, a.high - b.low),
            Multiply | Multiply32 | MultiplyNatural => (corners.into_iter().min()?, corners.into_iter().max()?),
            _ => return None,
        };
        Some(if a.low > a.high || b.low > b.high { ValueRange::NOTHING } else { ValueRange::integer(bounds) })
    }

    /// Adds to `given` what each statement can put in each variable, and to `steps` how it counts down and up.
    fn gather(&self, program: &Program, given: &mut [ValueRange], steps: &mut [(i128, i128)]) {
        let mut give = |id: VarId, range: ValueRange| given[id.index()] = given[id.index()].or(range);
        let anything = |id: VarId| ValueRange::any(program[id].ty);
        program.walk(&mut |stmt| {
            match &stmt.kind {
                StmtKind::Assign(place, value) if place.path.is_empty() => match step(place.variable, value) {
                    Some(step) => {
                        let (down, up) = &mut steps[place.variable.index()];
                        (*down, *up) = (step.min(*down), step.max(*up));
                        give(
                            place.variable,
                            ValueRange {
                                low: ValueRange::NOTHING.low,
                                high: ValueRange::NOTHING.high,
                                ..self.expr(value)
                            },
                        );
                        // Text that spells a number, and then steps, becomes a number of any size.
                        if !self.held[place.variable.index()].kinds.within(Kinds::INT) {
                            give(place.variable, self.expr(value));
                        }
                    }
                    None => give(place.variable, self.expr(value)),
                },
                _ => stmt.places(&mut |place| give(place.variable, anything(place.variable))),
            }
            stmt.walk_expressions(&mut |expr| match &expr.kind {
                ExprKind::Steps(id, _) => give(*id, anything(*id)),
                ExprKind::Address(id) => {
                    program[*id].parameters.iter().for_each(|it| give(it.variable, anything(it.variable)))
                }
                ExprKind::Call(call) => {
                    let parameters =
                        if let Callee::Procedure(id) = call.callee { &program[id].parameters[..] } else { &[] };
                    for position in 0..parameters.len().max(call.arguments.len()) {
                        match (parameters.get(position).map(|it| it.variable), call.arguments.get(position)) {
                            (Some(id), Some(Argument::Value(value))) => give(id, self.expr(value)),
                            (Some(id), Some(Argument::Reference(place))) if place.path.is_empty() => {
                                give(id, self.held[place.variable.index()]);
                                give(place.variable, self.held[id.index()]);
                            }
                            (Some(id), _) => give(id, anything(id)),
                            (None, Some(Argument::Reference(place))) => give(place.variable, anything(place.variable)),
                            (None, _) => {}
                        }
                    }
                }
                _ => {}
            });
        });
    }

    fn operation(&self, op: Op, operands: &[Expr]) -> Option<ValueRange> {
        let operand = |position: usize| self.expr(&operands[position]);
        let named = |name| op.signature().parameters.iter().position(|it| it.name == name).map(operand);
        Some(match op {
            Op::Int(op) => return self.integer(op, operands),
            Op::Logic(LogicOp::ToInt) => ValueRange::integer((0, 1)),
            Op::Logic(LogicOp::ToMask) => ValueRange::integer((-1, 0)),
            Op::Line(LineOp::Wait) => ValueRange::integer((0, operands.len() as i128)),
            Op::Text(TextOp::Length) => ValueRange::integer((0, operand(0).length)),
            Op::Text(TextOp::Find) => ValueRange::integer((0, operand(1).length)),
            Op::Text(TextOp::Code) => ValueRange::integer((0, 255)),
            Op::Text(TextOp::Byte) => match operand(0) {
                code if code.is_within(0, u8::MAX) => {
                    ValueRange::text(1, Bytes::of((code.low..=code.high).map(|code| code as u8)))
                }
                _ => ValueRange::text(1, Bytes::ALL),
            },
            Op::Text(TextOp::Concat) => {
                let joined = |sum: ValueRange, part: ValueRange| {
                    ValueRange::text(sum.length + part.length, sum.bytes.or(part.bytes))
                };
                operands.iter().map(|part| self.expr(part)).fold(ValueRange::text(0, Bytes::NONE), joined)
            }
            Op::Text(TextOp::Clip | TextOp::Slice) => {
                let text = operand(0);
                ValueRange::text(text.length.min(operand(operands.len() - 1).high), text.bytes)
            }
            Op::Text(TextOp::Insert | TextOp::Fill) => {
                ValueRange::text(named("limit")?.high, operand(0).bytes.or(operand(1).bytes).or(Bytes::of(*b" ")))
            }
            Op::Text(TextOp::AddLineFeeds) => match operand(0) {
                text if text.bytes.any(|byte| byte == b'\r') => {
                    ValueRange::text(2 * text.length, text.bytes.or(Bytes::of(*b"\n")))
                }
                text => text,
            },
            Op::Text(TextOp::Remove) => operand(0),
            Op::Text(TextOp::Upper) => {
                ValueRange { bytes: operand(0).bytes.mapped(|it| Some(it.to_ascii_uppercase())), ..operand(0) }
            }
            Op::Text(TextOp::Lower) => {
                ValueRange { bytes: operand(0).bytes.mapped(|it| Some(it.to_ascii_lowercase())), ..operand(0) }
            }
            Op::Text(TextOp::Type) => {
                let (text, typed) = (operand(0), operand(1));
                ValueRange::text(
                    text.length + typed.length,
                    text.bytes.or(typed.bytes.mapped(|it| (it != BACKSPACE).then_some(it))),
                )
            }
            Op::Text(TextOp::Decimal) | Op::Text(TextOp::TwoDigits) => ValueRange::text(20, Bytes::of(DIGITS)),
            Op::Dynamic(DynamicOp::ToText) => {
                Some(operand(0)).filter(|it| !it.kinds.may_be(Kinds::REAL | Kinds::ARRAY))?.spelt()
            }
            Op::Dynamic(DynamicOp::Compact) => operand(0).or(ValueRange::integer(NATURAL)),
            Op::Text(TextOp::Number) => {
                let number = operands[0].as_op(DynamicOp::ToText).map(|inner| self.expr(&inner[0]));
                number
                    .filter(|it| it.kinds.within(Kinds::INT))
                    .map_or(ValueRange::integer(NATURAL), |it| it.clamped(NATURAL))
            }
            Op::Line(LineOp::ReadLine | LineOp::ReadWholeLine) | Op::Keys(KeysOp::InputLine) => {
                ValueRange::text(named("limit")?.high, Bytes::ALL.mapped(|it| (it != b'\r').then_some(it)))
            }
            Op::Line(_) | Op::Keys(_) | Op::File(_) if op.signature().result.ty == Type::Text => {
                ValueRange::text(Some(named("limit")?.high).filter(|limit| *limit > 0)?, Bytes::ALL)
            }
            _ => return None,
        })
    }

    fn integer(&self, op: IntOp, operands: &[Expr]) -> Option<ValueRange> {
        use IntOp::*;
        let (operand, range) =
            (|position: usize| self.expr(&operands[position]), ValueRange::any(op.signature().result.ty));
        let exact = match op {
            Remainder if operand(1).is_within(1, i64::MAX) => {
                let most = operand(1).high - 1;
                ValueRange::integer((if operand(0).low >= 0 { 0 } else { -most }, most))
            }
            Divide | Divide32 | Remainder => {
                let ValueRange { low, high, .. } = operand(0);
                if low > high {
                    ValueRange::NOTHING
                } else {
                    ValueRange::integer((
                        if low >= 0 && operand(1).low >= 0 { 0 } else { low.min(-high) },
                        high.max(-low),
                    ))
                }
            }
            Min | Max => {
                let (a, b, pick) = (operand(0), operand(1), if op == Min { i128::min } else { i128::max });
                ValueRange::integer((pick(a.low, b.low), pick(a.high, b.high)))
            }
            Within => operand(0).clamped((operand(1).low, operand(2).high.max(operand(1).low))),
            Wrap32 => operand(0),
            AddNatural | SubtractNatural | MultiplyNatural => {
                self.unbounded(op, &operands[0], &operands[1])?.clamped(NATURAL)
            }
            _ => self.unbounded(op, &operands[0], operands.get(1)?)?,
        };
        exact.is_within(range.low, range.high).then_some(exact)
    }
}

/// Gives up on each bound that has moved.
fn widened(old: ValueRange, new: ValueRange, anything: ValueRange) -> ValueRange {
    ValueRange {
        low: if new.low < old.low { anything.low } else { new.low },
        high: if new.high > old.high { anything.high } else { new.high },
        length: if new.length > old.length { anything.length } else { new.length },
        ..new
    }
}

/// How far the value is from what the variable holds, if that is a short fixed step.
fn step(variable: VarId, value: &Expr) -> Option<i128> {
    let ExprKind::Op(Op::Int(op), operands) = &value.kind else { return None };
    let [counter, amount] = &operands[..] else { return None };
    let spelt = counter.as_op(TextOp::Number).and_then(|text| text[0].as_op(DynamicOp::ToText));
    let amount = amount.as_int().filter(|amount| (-LONGEST_STEP..=LONGEST_STEP).contains(amount))?;
    spelt.map_or(counter, |inner| &inner[0]).as_variable().filter(|read| *read == variable)?;
    match op {
        IntOp::Add | IntOp::Add32 | IntOp::AddNatural => Some(amount.into()),
        IntOp::Subtract | IntOp::Subtract32 => Some((-amount).into()),
        _ => None,
    }
}
