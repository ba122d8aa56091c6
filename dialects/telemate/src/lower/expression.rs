//! Expressions. A truth stays a boolean until something needs it as an integer.

use super::scope::Use;
use super::{Lowering, type_name};
use crate::syntax::{self, ExprKind, Key, Name, Operator};
use polyscript_common::Code;
use polyscript_ir::ops::{DialOp, DosOp, IntOp, LetterCase, LineOp, LogicOp, Relation, ScreenOp, TextOp};
use polyscript_ir::{Expr, Op, Span, Type};

/// The predefined variables that show the terminal's state, and cannot be set.
pub const GAUGES: [(&str, Op); 4] = [
    ("CONNECTED", Op::Dial(DialOp::ConnectedEntry)),
    ("LOGGING", Op::Dos(DosOp::LogState)),
    ("WIDTH", Op::Screen(ScreenOp::Width)),
    ("HEIGHT", Op::Screen(ScreenOp::Height)),
];

impl Lowering {
    pub(super) fn condition(&mut self, expr: &syntax::Expr) -> Expr {
        if let Some(id) =
            expr.as_name().filter(|name| self.gauge(name.key).is_none()).and_then(|it| self.string_flag(it))
        {
            return is_not_empty(Expr::read(&self.site.program, id, expr.span));
        }
        let value = self.expression(expr, Some(Type::Int32));
        self.truth(value)
    }

    /// Telemate's compiler let `NOT` take a string, though it let `IF` take none.
    fn operand_of_not(&mut self, expr: &syntax::Expr) -> Expr {
        match &expr.kind {
            ExprKind::String(text) => Expr::bool(!text.is_empty(), expr.span),
            ExprKind::Name(_) if self.evident_type(expr) == Some(Type::Text) => is_not_empty(self.value(expr, None)),
            _ => self.condition(expr),
        }
    }

    /// An integer or a string. `hint` is the type for a name that is new.
    pub(super) fn value(&mut self, expr: &syntax::Expr, hint: Option<Type>) -> Expr {
        as_number(self.expression(expr, hint))
    }

    pub(super) fn typed(&mut self, expr: &syntax::Expr, wanted: Type) -> Expr {
        let value = self.value(expr, Some(wanted));
        self.require(value, wanted)
    }

    pub(super) fn require(&mut self, value: Expr, wanted: Type) -> Expr {
        if value.ty == wanted {
            return value;
        }
        let title = if wanted == Type::Text { "String expression expected" } else { "Numeric expression expected" };
        self.error(Code::TypeMismatch, value.span, title, format!("this is {}", type_name(value.ty)));
        Expr::constant(polyscript_ir::Constant::initial(wanted), value.span)
    }

    /// The operation behind a name, unless the script has a variable of its own by that name.
    pub(super) fn gauge(&self, key: Key) -> Option<Op> {
        let (_, op) = GAUGES.iter().find(|(name, _)| Key::of(name.as_bytes()) == key)?;
        self.find(key).is_none().then_some(*op)
    }

    fn expression(&mut self, expr: &syntax::Expr, hint: Option<Type>) -> Expr {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Number(number) => self.number(*number, span),
            ExprKind::String(bytes) => {
                self.host_text.literal(bytes);
                Expr::text(bytes, span)
            }
            ExprKind::Name(key) if let Some(op) = self.gauge(*key) => Expr::op(op, [], span),
            ExprKind::Name(key) => {
                let id = self.variable(Name { key: *key, span }, hint, Use::Read);
                Expr::read(&self.site.program, id, span)
            }
            ExprKind::Brackets(inner) => self.expression(inner, hint),
            ExprKind::Negate(count, operand) => match (count % 2, &operand.kind) {
                (1, ExprKind::Number(number)) => self.number(-number, span),
                (1, _) => Expr::op(IntOp::Subtract32, [Expr::int(0, span), self.typed(operand, Type::Int32)], span),
                _ => self.typed(operand, Type::Int32),
            },
            ExprKind::Not(count, operand) if count % 2 == 1 => Expr { span, ..self.operand_of_not(operand).negated() },
            ExprKind::Not(_, operand) => self.operand_of_not(operand),
            ExprKind::Chain(first, links) => {
                let hint = match &links[0] {
                    (Operator::Compare(_), right) => self.evident_type(right),
                    _ => Some(Type::Int32),
                };
                let first = self.expression(first, hint);
                let temporary = |this: &mut Self, ty| {
                    let procedure = this.current();
                    this.site.program.add_temporary("chain", ty, procedure)
                };
                Expr::chain(self, first, links.iter(), temporary, |this, left, (operator, right)| {
                    this.binary(left, *operator, right)
                })
            }
        }
    }

    fn evident_type(&self, expr: &syntax::Expr) -> Option<Type> {
        match expr.kind {
            ExprKind::String(_) => Some(Type::Text),
            ExprKind::Name(key) => self.find(key).map(|id| self.site.program[id].ty),
            _ => Some(Type::Int32),
        }
    }

    fn number(&mut self, number: i64, span: Span) -> Expr {
        if i32::try_from(number).is_err() {
            self.error(Code::OverLimit, span, "Number out of range", "an integer is from -2147483648 to 2147483647");
        }
        Expr::int((number as i32).into(), span)
    }

    fn truth(&mut self, value: Expr) -> Expr {
        let span = value.span;
        match value.as_int() {
            _ if value.ty == Type::Bool => value,
            _ if value.as_op(DialOp::ConnectedEntry).is_some() => Expr::op(LineOp::Connected, [], span),
            Some(number) => Expr::bool(number != 0, span),
            None => Expr::op(IntOp::NotEqual, [self.require(value, Type::Int32), Expr::int(0, span)], span),
        }
    }

    fn binary(&mut self, left: Expr, operator: Operator, right: &syntax::Expr) -> Expr {
        let span = left.span.to(right.span);
        let op = match operator {
            Operator::And => return self.truth(left).and(self.condition(right)),
            Operator::Or => return self.truth(left).or(self.condition(right)),
            Operator::Xor => return Expr::op(LogicOp::Xor, [self.truth(left), self.condition(right)], span),
            Operator::Compare(relation) => return self.compare(as_number(left), relation, right),
            Operator::Add => IntOp::Add32,
            Operator::Subtract => IntOp::Subtract32,
            Operator::Multiply => IntOp::Multiply32,
            Operator::Divide => IntOp::Divide32,
        };
        let operands = [as_number(left), self.value(right, Some(Type::Int32))];
        if operands.iter().any(|operand| operand.ty == Type::Text) {
            self.error(
                Code::TypeMismatch,
                span,
                "Invalid string operation",
                "arithmetic is for integers; CONCAT joins strings",
            );
            // Its type is the likeliest to fit, so that one slip is one error.
            return if operands[0].ty == Type::Text { Expr::text("", span) } else { Expr::int(0, span) };
        }
        Expr::op(op, operands, span)
    }

    fn compare(&mut self, left: Expr, relation: Relation, right: &syntax::Expr) -> Expr {
        let (span, right) = (left.span.to(right.span), self.value(right, Some(left.ty)));
        if left.ty != right.ty {
            self.error(
                Code::TypeMismatch,
                span,
                "Type mismatch",
                format!("this compares {} with {}", type_name(left.ty), type_name(right.ty)),
            );
            return Expr::bool(false, span);
        }
        if left.ty == Type::Int32 {
            return Expr::op(IntOp::comparing(relation), [left, right], span);
        }
        // Plain words stand for no date or time, so the simpler operations say the same.
        let is_word =
            |side: &Expr| side.as_text().is_some_and(|text| text.first().is_some_and(|first| !first.is_ascii_digit()));
        let contains = |text, part| {
            let found =
                Expr::op(TextOp::Find, [Expr::choice(LetterCase::Ignore, span), text, part, Expr::int(1, span)], span);
            Expr::op(IntOp::NotEqual, [found, Expr::int(0, span)], span)
        };
        match relation {
            Relation::Equal => Expr::op(TextOp::Same, [left, right], span),
            Relation::NotEqual if [&left, &right].iter().any(|side| side.as_text() == Some(b"")) => {
                Expr::op(TextOp::Identical, [left, right], span).negated()
            }
            Relation::LessEqual if is_word(&left) || is_word(&right) => contains(right, left),
            Relation::GreaterEqual if is_word(&left) || is_word(&right) => contains(left, right),
            _ => Expr::op(TextOp::Relate, [Expr::choice(relation, span), left, right], span),
        }
    }
}

fn is_not_empty(text: Expr) -> Expr {
    let span = text.span;
    Expr::op(TextOp::Identical, [text, Expr::text("", span)], span).negated()
}

pub fn as_number(value: Expr) -> Expr {
    let span = value.span;
    if value.ty == Type::Bool { Expr::op(LogicOp::ToInt, [value], span) } else { value }
}
