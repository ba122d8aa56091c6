//! Operations on dynamic values, as operations on integers and text.

use super::{Bound, InferredType, Typer};
use crate::{Difference, is_harmless};
use polyscript_ir::ops::*;
use polyscript_ir::{Constant, Expr, ExprKind, Span, Type};

/// More than any text holds.
const ALL: i64 = i32::MAX as i64;

/// Whether typing has a plainer form for this derived operation than its definition would give, or yields it.
pub fn has_static_form(op: Op) -> bool {
    use TextOp::*;
    match op {
        Op::Text(op) => matches!(
            op,
            LengthOf
                | TextOf
                | UpperOf
                | LowerOf
                | CodeOf
                | Left
                | Right
                | Middle
                | Rest
                | Position
                | Chomp
                | Trim
                | Spaces
                | Repeat
                | Number
                | TrimStart
                | TrimEnd
                | Reverse
                | LastPosition
                | Replace
                | Hexadecimal
                | Octal
                | Binary
        ),
        _ => matches!(op, Op::Logic(_) | Op::Int(_) | Op::Dynamic(_) | Op::Math(_)) && op != IntOp::OrElse.into(),
    }
}

impl Typer<'_> {
    /// `None` leaves the operation as it is.
    pub(super) fn operation(&mut self, op: Op, operands: &[Expr], span: Span) -> Option<Expr> {
        let is_typed = operands.iter().all(|it| it.ty == Type::Bool || self.types.expr(it) != InferredType::Other);
        let is_changed = self.has_options && op.signature().effect == Effect::Modal;
        self.directly(op, operands, span)
            .or_else(|| (is_typed && !is_changed).then(|| self.by_routine(op, operands, span))?)
    }

    fn directly(&mut self, op: Op, operands: &[Expr], span: Span) -> Option<Expr> {
        let divided = operands.first().and_then(|first| first.as_op(DynamicOp::Divide));
        match (op, operands) {
            (Op::Calendar(CalendarOp::Milliseconds), [seconds]) => self.milliseconds(seconds),
            (Op::Math(MathOp::Floor | MathOp::Truncate), _) if let Some(parts) = divided => {
                let quotient = self.operation(DynamicOp::Quotient.into(), parts, span)?;
                if op == MathOp::Floor.into() {
                    self.doubt(
                        Difference::NumberRange,
                        span,
                        "a negative quotient is rounded up, not down",
                        Some((&quotient, Bound::AtLeast(0))),
                    );
                }
                Some(quotient)
            }
            _ if operands
                .iter()
                .any(|operand| operand.ty.fits(Type::Dynamic) && self.types.expr(operand) == InferredType::Other) =>
            {
                None
            }
            (Op::Dynamic(op), _) if !self.has_options || op.signature().effect != Effect::Modal => {
                self.dynamic(op, operands, span)
            }
            (Op::Math(op), _) => self.math(op, operands, span),
            (Op::File(FileOp::Print), _) => Some(self.print(operands, span)),
            (Op::File(FileOp::PrintTo), [number, values @ ..]) => {
                let (number, parts): (_, Vec<_>) =
                    (self.stored(number), values.iter().map(|it| self.defined_text(it)).collect());
                let (style, failure) = (Expr::choice(PathStyle::Native, span), Expr::choice(OnFailure::Report, span));
                Some(Expr::op(FileOp::Write, [style, number, Expr::concat(parts, span), failure], span))
            }
            (Op::File(FileOp::InputLine), _) => {
                Some(Expr::concat([self.typed_line(span), Expr::text("\n", span)], span))
            }
            (Op::Text(TextOp::Number), [text]) => {
                let text = self.stored(text);
                Some(
                    text.as_op(TextOp::Decimal)
                        .map_or_else(|| Expr::op(op, [text.clone()], span), |number| number[0].clone()),
                )
            }
            (Op::Text(op), _) => self.string(op, operands, span),
            _ => None,
        }
    }

    /// A line from the keyboard, without its end.
    fn typed_line(&mut self, span: Span) -> Expr {
        self.doubt(
            Difference::Keyboard,
            span,
            "the answer is read from the keyboard, and is shown as it is typed",
            None,
        );
        let (echo, arrivals) = (Expr::choice(Echo::Shown, span), Expr::choice(Arrivals::Keep, span));
        Expr::op(KeysOp::InputLine, [echo, arrivals, Expr::int(0, span), Expr::int(self.room, span)], span)
    }

    /// An operand of arithmetic.
    pub(super) fn int(&mut self, operand: &Expr) -> Expr {
        self.require_defined(operand);
        self.or_zero(operand)
    }

    fn or_zero(&mut self, operand: &Expr) -> Expr {
        let (value, span) = (self.stored(operand), operand.span);
        match self.types.expr(operand) {
            InferredType::Nothing if is_harmless(operand) => Expr::int(0, span),
            _ if value.ty != Type::Text => value,
            _ => {
                self.doubt(
                    Difference::TextToNumber,
                    span,
                    "only the whole number that this text begins with is read",
                    None,
                );
                Expr::op(TextOp::LeadingNumber, [value], span)
            }
        }
    }

    /// Undefined is empty text.
    pub(super) fn text(&mut self, operand: &Expr) -> Expr {
        let value = self.stored(operand);
        if value.ty.is_int() {
            self.require_defined(operand);
            return Expr::op(TextOp::Decimal, [value], operand.span);
        }
        if value.as_constant() == Some(&Constant::Undef) { Expr::text("", operand.span) } else { value }
    }

    pub(super) fn defined_text(&mut self, operand: &Expr) -> Expr {
        self.require_defined(operand);
        self.text(operand)
    }

    fn truth(&mut self, operand: &Expr) -> Option<Expr> {
        // Some bit is set in `a OR b` if one is in either, and in `a AND b` if one is in both and either has all or none.
        if let ExprKind::Op(Op::Dynamic(op @ (DynamicOp::And | DynamicOp::Or)), sides) = &operand.kind
            && sides.iter().all(|side| self.types.expr(side).is_int())
            && (*op == DynamicOp::Or || sides.iter().any(|side| self.types.expr(side) == InferredType::Mask))
        {
            sides.iter().for_each(|side| self.require_defined(side));
            return logic(*op, sides.iter().map(|side| self.truth(side)).collect::<Option<_>>()?, operand.span);
        }
        let (value, span) = (self.stored(operand), operand.span);
        Some(match value.as_op(LogicOp::ToMask) {
            Some([truth]) => truth.clone(),
            _ if value.ty.is_int() => Expr::op(IntOp::NotEqual, [value, Expr::int(0, span)], span),
            _ if value.ty == Type::Text && self.types.expr(operand) != InferredType::Mixed => {
                self.doubt(
                    Difference::TextEdge,
                    span,
                    "text that begins with a zero byte is true here",
                    Some((&value, Bound::Without(0))),
                );
                is_empty(value).negated()
            }
            _ => return None,
        })
    }

    fn is_undefined(&mut self, operand: &Expr) -> Option<Expr> {
        let span = operand.span;
        match operand.as_variable().and_then(|id| self.flags.get(&id)) {
            Some(flag) => Some(Expr::read(&self.typed, *flag, span).negated()),
            None if self.types.expr(operand) == InferredType::Position => self.truth(operand).map(Expr::negated),
            None if operand.as_variable().is_some() && !self.may_be_undefined(operand) => Some(Expr::bool(false, span)),
            None => {
                self.doubt(Difference::Undefined, span, "0 or empty text counts as undefined here", None);
                let value = self.stored(operand);
                let is_number = value.ty.is_int();
                Some(if is_number {
                    Expr::op(IntOp::Equal, [value, Expr::int(0, span)], span)
                } else {
                    is_empty(self.text(operand))
                })
            }
        }
    }

    fn dynamic(&mut self, op: DynamicOp, operands: &[Expr], span: Span) -> Option<Expr> {
        use DynamicOp::*;
        let first = operands.first()?;
        let are_masks = operands.iter().all(|operand| self.types.expr(operand) == InferredType::Mask);
        Some(match (op, operands) {
            (Add, [a, b]) => Expr::op(IntOp::Add, [self.int(a), self.int(b)], span),
            (Subtract, [a, b]) => Expr::op(IntOp::Subtract, [self.int(a), self.int(b)], span),
            (Multiply, [a, b]) => Expr::op(IntOp::Multiply, [self.int(a), self.int(b)], span),
            (Increase | Advance, [a, b]) => Expr::op(IntOp::Add, [self.or_zero(a), self.or_zero(b)], span),
            (Scale, [a, b]) => Expr::op(IntOp::Multiply, [self.or_zero(a), self.or_zero(b)], span),
            (IsInt | IsNumber | IsText | IsReal | IsArray | Kind, _)
                if is_harmless(first) && self.types.expr(first) != InferredType::Mixed =>
            {
                self.require_defined(first);
                let kind = if self.types.expr(first).is_int() { [IsInt, IsNumber] } else { [IsText; 2] };
                match op {
                    Kind => Expr::int(if kind[0] == IsInt { 3 } else { 1 }, span),
                    _ => Expr::bool(kind.contains(&op), span),
                }
            }
            (Decrease, [a, b]) => Expr::op(IntOp::Subtract, [self.or_zero(a), self.or_zero(b)], span),
            (Quotient | Remainder, [a, b]) => {
                let (a, b) = (self.int(a), self.int(b));
                self.doubt(
                    Difference::NumberRange,
                    span,
                    "division by zero is an error here, and does not yield undefined",
                    Some((&b, Bound::NotZero)),
                );
                Expr::op(if op == Quotient { IntOp::Divide } else { IntOp::Remainder }, [a, b], span)
            }
            (Negate, _) => Expr::op(IntOp::Subtract, [Expr::int(0, span), self.int(first)], span),
            (Plus | ToNumber, _) => self.int(first),
            (OrZero | ToInt, _) => self.or_zero(first),
            (And | Or | Xor | Not, _) if are_masks => {
                operands.iter().for_each(|operand| self.require_defined(operand));
                let truths =
                    operands.iter().map(|operand| self.truth(operand)).collect::<std::option::Option<Vec<_>>>()?;
                mask(logic(op, truths, span)?)
            }
            (Not, _) => Expr::op(IntOp::Subtract, [Expr::int(-1, span), self.int(first)], span),
            (Equal, [a, b]) => self.compare(Relation::Equal, a, b, span)?,
            (NotEqual, [a, b]) => self.compare(Relation::NotEqual, a, b, span)?,
            (Less, [a, b]) => self.compare(Relation::Less, a, b, span)?,
            (LessEqual, [a, b]) => self.compare(Relation::LessEqual, a, b, span)?,
            (Greater, [a, b]) => self.compare(Relation::Greater, a, b, span)?,
            (GreaterEqual, [a, b]) => self.compare(Relation::GreaterEqual, a, b, span)?,
            (Truth, _) => self.truth(first)?,
            (ToText | Compact, _) => self.text(first),
            (Copy, _) => self.value(first),
            (IsUndef, _) => self.is_undefined(first)?,
            (IsDefined, _) => self.is_undefined(first)?.negated(),
            (IsEmpty, _) if !self.types.expr(first).is_int() => is_empty(self.text(first)),
            _ => return None,
        })
    }

    fn compare(&mut self, relation: Relation, left: &Expr, right: &Expr, span: Span) -> Option<Expr> {
        let types = [left, right].map(|side| self.types.expr(side));
        let is_equality = matches!(relation, Relation::Equal | Relation::NotEqual);
        let polar = |same: Expr| if relation == Relation::Equal { same } else { same.negated() };
        if is_equality && right.as_constant() == Some(&Constant::Undef) {
            return self.is_undefined(left).map(polar);
        }
        if types.iter().all(|inferred| inferred.is_int()) {
            // A position that is undefined is no more above these than 0 is.
            let is_safe = types[0] == InferredType::Position
                && right.as_int().is_some_and(|n| (relation == Relation::Greater && n >= 0) || (is_equality && n > 0));
            let left = if is_safe { self.stored(left) } else { self.value(left) };
            return Some(Expr::op(IntOp::comparing(relation), [left, self.value(right)], span));
        }
        if !is_equality && !types.contains(&InferredType::Text) {
            self.doubt(Difference::TextToNumber, span, "these are compared as numbers, even if one is text", None);
            return Some(Expr::op(IntOp::comparing(relation), [self.int(left), self.int(right)], span));
        }
        let (left, right) = (self.defined_text(left), self.defined_text(right));
        if is_equality {
            return Some(polar(Expr::op(TextOp::Identical, [left, right], span)));
        }
        [&left, &right].into_iter().for_each(|side| {
            self.doubt(Difference::TextEdge, span, "bytes above 127 sort last, not first", Some((side, Bound::Plain)))
        });
        let order = Expr::op(TextOp::Order, [Expr::choice(LetterCase::Exact, span), left, right], span);
        Some(Expr::op(IntOp::comparing(relation), [order, Expr::int(0, span)], span))
    }

    fn math(&mut self, op: MathOp, operands: &[Expr], span: Span) -> Option<Expr> {
        use MathOp::*;
        let numbers: Vec<Expr> = operands.iter().map(|operand| self.int(operand)).collect();
        let (first, int) = (numbers.first()?.clone(), |n| Expr::int(n, span));
        let remainder =
            |test| mask(Expr::op(test, [Expr::op(IntOp::Remainder, [first.clone(), int(2)], span), int(0)], span));
        Some(match op {
            Floor | Truncate => first,
            Round if numbers[1].as_int().is_some_and(|decimals| decimals >= 0) => first,
            Odd => remainder(IntOp::NotEqual),
            Even => remainder(IntOp::Equal),
            Abs if let Some(truth) = first.as_op(LogicOp::ToMask) => Expr::op(LogicOp::ToInt, truth, span),
            Abs if is_harmless(&first) => {
                Expr::op(IntOp::Max, [first.clone(), Expr::op(IntOp::Subtract, [int(0), first], span)], span)
            }
            Abs => self.call("Size", [first], span),
            Sign => Expr::op(IntOp::Max, [Expr::op(IntOp::Min, [first, int(1)], span), int(-1)], span),
            Max | Min => numbers
                .into_iter()
                .reduce(|a, b| Expr::op(if op == Max { IntOp::Max } else { IntOp::Min }, [a, b], span))?,
            _ => return None,
        })
    }

    fn string(&mut self, op: TextOp, operands: &[Expr], span: Span) -> Option<Expr> {
        use TextOp::*;
        let (first, int) = (operands.first()?, |n| Expr::int(n, span));
        let (length, slice) = (
            |text: &Expr| Expr::op(TextOp::Length, [text.clone()], span),
            |parts: [Expr; 3]| Expr::op(TextOp::Slice, parts, span),
        );
        let bounded = |this: &mut Self, operand: &Expr, low: i64| {
            let number = this.int(operand);
            this.doubt(
                Difference::TextEdge,
                operand.span,
                format!("below {low}, this gives another part of the text"),
                Some((&number, Bound::AtLeast(low))),
            );
            number
        };
        Some(match (op, operands) {
            (LengthOf, _) => length(&self.defined_text(first)),
            (TextOf, _) => self.defined_text(first),
            (UpperOf, _) => Expr::op(TextOp::Upper, [self.defined_text(first)], span),
            (LowerOf, _) => Expr::op(TextOp::Lower, [self.defined_text(first)], span),
            (CodeOf, _) => {
                let text = self.defined_text(first);
                self.doubt(
                    Difference::Undefined,
                    span,
                    "the code of empty text is 0, not undefined",
                    Some((&text, Bound::NotEmpty)),
                );
                Expr::op(TextOp::Code, [text], span)
            }
            (Left, [_, count]) => slice([self.defined_text(first), int(1), self.stored(count)]),
            (Right, [_, count]) if is_harmless(first) => {
                let text = self.defined_text(first);
                let after = Expr::op(IntOp::Add, [length(&text), int(1)], span);
                slice([
                    text,
                    Expr::op(IntOp::Max, [Expr::op(IntOp::Subtract, [after, self.stored(count)], span), int(1)], span),
                    int(ALL),
                ])
            }
            (Middle, [_, start, count]) => {
                slice([self.defined_text(first), bounded(self, start, 0), bounded(self, count, 0)])
            }
            (Rest, [_, start]) => slice([self.defined_text(first), bounded(self, start, 0), int(ALL)]),
            (Position, [_, part, start]) if !self.has_options => {
                let (text, part) = (self.defined_text(first), self.defined_text(part));
                self.doubt(Difference::TextEdge, span, "empty text is found nowhere", Some((&part, Bound::NotEmpty)));
                let start = if start.as_constant() == Some(&Constant::Undef) { int(1) } else { self.or_zero(start) };
                Expr::op(TextOp::Find, [Expr::choice(LetterCase::Exact, span), text, part, start], span)
            }
            (Chomp, _) if first.as_op(FileOp::InputLine).is_some() => self.typed_line(span),
            (Trim, _) if first.as_op(FileOp::InputLine).is_some() => {
                self.doubt(Difference::Keyboard, span, "spaces round the answer are kept", None);
                self.typed_line(span)
            }
            (Chomp, _) if is_harmless(first) => {
                let text = self.stored(first);
                let ends_line = Expr::op(
                    TextOp::Identical,
                    [slice([text.clone(), length(&text), int(1)]), Expr::text("\n", span)],
                    span,
                );
                Expr::choose(
                    ends_line,
                    slice([text.clone(), int(1), Expr::op(IntOp::Subtract, [length(&text), int(1)], span)]),
                    text,
                )
            }
            (Spaces | Repeat, _) => {
                let fill = operands.get(1).map_or(Some(&b" "[..]), Expr::as_text).filter(|fill| !fill.is_empty())?;
                Expr::op(
                    TextOp::Fill,
                    [Expr::text("", span), Expr::text(fill, span), int(1), self.stored(first), int(ALL)],
                    span,
                )
            }
            _ => return None,
        })
    }

    /// The screen ends a line with two bytes, and acts on control characters.
    fn print(&mut self, values: &[Expr], span: Span) -> Expr {
        let parts: Vec<Expr> = values.iter().map(|value| self.defined_text(value)).collect();
        let whole = Expr::concat(parts, span);
        let parts = whole.as_op(TextOp::Concat).unwrap_or(std::slice::from_ref(&whole)).iter().map(|part| {
            let difference = "the screen acts on control characters that were printed as they are";
            let Some(text) = part.as_text() else {
                self.doubt(Difference::Display, part.span, difference, Some((part, Bound::Plain)));
                return part.clone();
            };
            if text.iter().any(|byte| byte.is_ascii_control() && *byte != b'\n') {
                self.doubt(Difference::Display, span, difference, None);
            }
            Expr::text(text.split(|byte| *byte == b'\n').collect::<Vec<_>>().join(&b"\r\n"[..]), part.span)
        });
        Expr::op(ScreenOp::Print, [Expr::concat(parts.collect::<Vec<_>>(), span)], span)
    }

    fn milliseconds(&mut self, seconds: &Expr) -> Option<Expr> {
        let span = seconds.span;
        let (count, unit) = match (seconds.as_constant(), seconds.as_op(DynamicOp::Divide)) {
            (Some(Constant::Real(real)), _) => return Some(Expr::int((real * 1000.0).round() as i64, span)),
            (_, Some([count, parts])) => {
                (count, 1000 / parts.as_int().filter(|parts| *parts > 0 && 1000 % parts == 0)?)
            }
            _ => (seconds, 1000),
        };
        let count = (self.types.expr(count) != InferredType::Other).then(|| self.or_zero(count))?;
        Some(if unit == 1 { count } else { Expr::op(IntOp::Multiply, [count, Expr::int(unit, span)], span) })
    }
}

/// Both sides are evaluated, whatever the first is.
fn logic(op: DynamicOp, mut truths: Vec<Expr>, span: Span) -> Option<Expr> {
    let (last, first) = (truths.pop()?, truths.pop());
    Some(match (op, first) {
        (_, None) => last.negated(),
        (DynamicOp::Xor, Some(first)) => Expr::op(LogicOp::Xor, [first, last], span),
        (DynamicOp::And, Some(first)) if is_harmless(&last) => first.and(last),
        (_, Some(first)) if is_harmless(&last) => first.or(last),
        (_, Some(first)) => {
            let count = Expr::op(IntOp::Add, [first, last].map(|truth| Expr::op(LogicOp::ToInt, [truth], span)), span);
            Expr::op(IntOp::Greater, [count, Expr::int((op == DynamicOp::And).into(), span)], span)
        }
    })
}

fn mask(truth: Expr) -> Expr {
    let span = truth.span;
    Expr::op(LogicOp::ToMask, [truth], span)
}

fn is_empty(text: Expr) -> Expr {
    let span = text.span;
    Expr::op(TextOp::Identical, [text, Expr::text("", span)], span)
}
