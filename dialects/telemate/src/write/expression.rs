//! Expressions. Only operators yield values in this language, so any other operation is a statement before this one.

use super::Writer;
use super::code::{Code, literals};
use super::option::queried;
use super::value::Target;
use crate::Variant;
use crate::builtin::Builtin;
use polyscript_ir::ops::{DialOp, DosOp, Effect, FileOp, IntOp, LineOp, LogicOp, ScreenOp, TextOp};
use polyscript_ir::{Argument, Call, Callee, Constant, Expr, ExprKind, Op, Origin, Type, VarId, Variable};
use polyscript_translate::{Difference, left_out};

impl Writer<'_> {
    pub(super) fn operand(&mut self, expr: &Expr) -> Code {
        self.direct(expr).unwrap_or_else(|| {
            let target = self.temporary(expr.ty);
            self.compute(&target, expr);
            target.code()
        })
    }

    /// Each keeps the value that it had before the statements for later ones.
    pub(super) fn operands<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Vec<Code> {
        let exprs: Vec<&Expr> = exprs.into_iter().collect();
        let last_to_act = exprs.iter().rposition(|expr| self.disturbs(expr)).unwrap_or(0);
        let operand = |(position, expr): (usize, &&Expr)| {
            let code = self.operand(expr);
            let is_kept = code.is_constant() || self.temporaries.has(&code.to_string());
            if position < last_to_act && !is_kept { self.hold(code, expr.ty) } else { code }
        };
        exprs.iter().enumerate().map(operand).collect()
    }

    /// For a place where anything but 0 counts as true.
    pub(super) fn condition(&mut self, expr: &Expr) -> Code {
        match &expr.kind {
            ExprKind::Op(Op::Int(IntOp::NotEqual), sides) if self.is_flag(sides) => self.operand(&sides[0]),
            ExprKind::Op(Op::Line(LineOp::Connected), _) => Code::atom("CONNECTED"),
            _ => self.operand(expr),
        }
    }

    pub(super) fn temporary(&mut self, ty: Type) -> Target {
        Target { name: self.temporaries.take(ty, &mut self.names), variable: None }
    }

    /// A temporary with this value.
    pub(super) fn hold(&mut self, code: Code, ty: Type) -> Code {
        let target = self.temporary(ty);
        self.assign(&target, code);
        target.code()
    }

    /// The value, as a constant or a name that can be written twice.
    pub(super) fn simple(&mut self, code: Code, ty: Type) -> Code {
        if code.is_constant() || code.is_name() { code } else { self.hold(code, ty) }
    }

    pub(super) fn refuse_variable(&mut self, id: VarId) {
        let Variable { name, origin, .. } = &self.program[id];
        let what = if *origin == Origin::Named { format!("`{name}`, which") } else { "a value that".into() };
        self.refuse(format!("{what} can be a real number, a reference, or both an array and one value"));
    }

    /// Whether the statements for this can change a variable, `FOUND` and `SUCCESS` among them.
    pub(super) fn disturbs(&self, expr: &Expr) -> bool {
        let acts = |it: &Expr| match it.kind {
            ExprKind::Op(op, _) => op.signature().effect > Effect::Reads,
            ExprKind::Call(_) => true,
            _ => false,
        };
        !self.state.is_spelt_out() && expr.any(&acts)
    }

    /// Whether these are a number that reads as a truth and the 0 that it is compared with.
    fn is_flag(&self, sides: &[Expr]) -> bool {
        let is_own = |id| Some(id) == self.state.found || Some(id) == self.state.success;
        let is_outcome = sides[0].as_variable().is_some_and(is_own) || sides[0].as_op(LineOp::Wait).is_some();
        sides[1].as_int() == Some(0) && (is_outcome || self.ranges.expr(&sides[0]).is_within(-1, 1))
    }

    /// The value as an expression of the language, unless a statement has to put it in a variable.
    pub(super) fn direct(&mut self, expr: &Expr) -> Option<Code> {
        Some(match &expr.kind {
            ExprKind::Constant(Constant::Bool(truth)) => Code::int((*truth).into()),
            ExprKind::Constant(Constant::Int(n)) if i32::try_from(*n).is_ok() => Code::int(*n),
            ExprKind::Constant(Constant::Int(n)) => {
                self.warn(Difference::NumberRange, format!("{n} does not fit in the 32 bits of an integer"));
                Code::int((*n).clamp(i32::MIN.into(), i32::MAX.into()))
            }
            ExprKind::Constant(Constant::Text(text)) => {
                return <[Code; 1]>::try_from(literals(text)).ok().map(|[only]| only);
            }
            ExprKind::Read(place) => {
                if self.program[place.variable].ty == Type::Dynamic {
                    self.refuse_variable(place.variable);
                }
                Code::atom(self.names.variable(place.variable))
            }
            ExprKind::And(pair) => self.condition(&pair[0]).binary("AND", self.condition(&pair[1])),
            ExprKind::Or(pair) => self.condition(&pair[0]).binary("OR", self.condition(&pair[1])),
            ExprKind::Call(call) => {
                self.invoke(call, None).unwrap_or_else(|| self.inexpressible("the value of a procedure that has none"))
            }
            ExprKind::Op(..) if queried(expr).is_some() => return None,
            ExprKind::Op(op, operands) => return self.operator(*op, operands, expr),
            ExprKind::Constant(Constant::Real(_)) => self.inexpressible("a real number"),
            ExprKind::Constant(Constant::Undef) => self.inexpressible("an undefined value"),
            _ => self.inexpressible("this kind of value"),
        })
    }

    pub(super) fn inexpressible(&mut self, what: &str) -> Code {
        self.refuse(what);
        Code::int(0)
    }

    /// Writes the call, and yields the variable that has its result: `into`, if the callee has no other way to it.
    pub(super) fn invoke(&mut self, call: &Call, into: Option<&Target>) -> Option<Code> {
        let Callee::Procedure(id) = call.callee else { return Some(self.inexpressible("a call by address")) };
        let procedure = &self.program[id];
        let values =
            call.arguments.iter().filter_map(|it| if let Argument::Value(value) = it { Some(value) } else { None });
        let mut values = self.operands(values).into_iter();
        let mut argument = |argument: &Argument| match argument {
            Argument::Value(_) => values.next().map(Code::into_value),
            Argument::Reference(place) => Some(Code::atom(self.names.variable(place.variable))),
        };
        let mut arguments: Vec<Code> =
            call.arguments.iter().filter_map(&mut argument).take(procedure.parameters.len()).collect();
        arguments.extend(procedure.parameters.iter().skip(arguments.len()).map(|missing| self.empty(missing.variable)));
        let is_private = |id: VarId| {
            self.names.is_private(id)
                && !self.parameters.contains(&id)
                && call.references().all(|it| it.1.variable != id)
        };
        let into = into.filter(|it| it.variable.is_some_and(is_private)).map(Target::code);
        let result = procedure.result.map(|it| into.unwrap_or_else(|| self.temporary(self.program[it].ty).code()));
        let passed = procedure.parameters.iter().map(|it| it.variable).chain(procedure.result);
        passed
            .filter(|id| self.program[*id].ty == Type::Dynamic)
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|id| self.refuse_variable(id));
        let line =
            format!("{} {}", self.names.procedure(id), super::code::list(arguments.into_iter().chain(result.clone())));
        self.lines.add(line.trim_end());
        result
    }

    fn operator(&mut self, op: Op, operands: &[Expr], expr: &Expr) -> Option<Code> {
        let gauge =
            |writer: &mut Self, name: &str, is_dos_only: bool| match is_dos_only && writer.variant != Variant::Dos {
                true => writer.inexpressible(name),
                false => Code::atom(name),
            };
        Some(match (op, operands) {
            (Op::Logic(LogicOp::Not), [truth]) => self.inequality(truth).unwrap_or_else(|| self.condition(truth).not()),
            (Op::Logic(LogicOp::Xor), _) if self.disturbs(&operands[1]) => self.applied("XOR", operands),
            (Op::Logic(LogicOp::Xor), [left, right]) => self.condition(left).binary("XOR", self.condition(right)),
            (Op::Logic(LogicOp::ToInt), [truth]) => self.operand(truth),
            (Op::Logic(LogicOp::ToMask), [truth]) => self.operand(truth).negative(),
            (Op::Int(op), _) => return self.arithmetic(op, operands, expr),
            (Op::Text(op), _) if expr.ty == Type::Bool => self.comparison(op, operands),
            (Op::Line(LineOp::Connected), _) => Code::atom("CONNECTED").binary("<>", Code::int(0)),
            (Op::Dial(DialOp::ConnectedEntry), _) => gauge(self, "CONNECTED", false),
            (Op::Dos(DosOp::LogState), _) => gauge(self, "LOGGING", false),
            (Op::Screen(ScreenOp::Width), _) => gauge(self, "WIDTH", true),
            (Op::Screen(ScreenOp::Height), _) => gauge(self, "HEIGHT", true),
            (Op::File(FileOp::WasRead | FileOp::Worked), _) if self.state.is_spelt_out() => Code::atom("SUCCESS"),
            (Op::Line(LineOp::Wait), _) => {
                let own_span = if expr.span.range().is_empty() { self.span } else { expr.span };
                let outer_span = std::mem::replace(&mut self.span, own_span);
                self.wait(operands);
                self.span = outer_span;
                Code::atom("FOUND")
            }
            (Op::Dial(DialOp::DialEntry), [entry]) => {
                self.warn(Difference::Dialling, "the entry is dialled again until it answers");
                self.call_on(
                    Builtin::Dial,
                    &[entry.as_int().map_or_else(
                        || Expr::op(TextOp::Decimal, [entry.clone()], entry.span),
                        |n| Expr::text(n.to_string(), entry.span),
                    )],
                );
                Code::atom("CONNECTED").binary("<>", Code::int(0))
            }
            (Op::Dial(DialOp::InitModem), _) => {
                self.warn(Difference::Dialling, "Telemate sends its own init string, and that is taken to work");
                self.lines.add("PUT \"^(\",");
                Code::int(1)
            }
            (Op::Line(LineOp::LastEnding), _) => {
                self.warn(Difference::TimeLimit, "a wait that finds nothing is taken to have timed out");
                Code::atom("FOUND").not()
            }
            _ if let Some((kind, difference)) = left_out(op).filter(|_| expr.ty == Type::Bool) => {
                self.warn(kind, difference);
                Code::int(1)
            }
            (Op::Dial(DialOp::DialList), _) => {
                self.call(Builtin::Dial, Vec::new());
                Code::atom("CONNECTED")
            }
            _ if expr.ty == Type::Bool => self.attempt(op, operands).map(|()| Code::atom("SUCCESS"))?,
            _ => return None,
        })
    }

    fn applied(&mut self, mark: &str, operands: &[Expr]) -> Code {
        self.operands(operands).into_iter().reduce(|left, right| left.binary(mark, right)).unwrap_or(Code::int(0))
    }

    fn arithmetic(&mut self, op: IntOp, operands: &[Expr], expr: &Expr) -> Option<Code> {
        use IntOp::*;
        let unbounded = operands.get(1).and_then(|right| self.ranges.unbounded(op, &operands[0], right));
        let (is_too_high, is_too_low) =
            unbounded.map_or((false, false), |it| (it.high > i32::MAX.into(), it.low < i32::MIN.into()));
        if expr.ty != Type::Int32 && (is_too_high || (is_too_low && op != SubtractNatural)) {
            self.warn(Difference::NumberRange, "integers have 32 bits, and wrap if this result needs more");
        }
        let range = |writer: &Self, position: usize| writer.ranges.expr(&operands[position]);
        Some(match op {
            Subtract | Subtract32 if operands[0].as_int() == Some(0) => self.operand(&operands[1]).negative(),
            Add | Add32 | AddNatural => self.applied("+", operands),
            SubtractNatural if unbounded.is_some_and(|it| it.low < 0) => return None,
            Subtract | Subtract32 | SubtractNatural => self.applied("-", operands),
            Multiply | Multiply32 | MultiplyNatural => self.applied("*", operands),
            Divide | Divide32 => self.applied("/", operands),
            Remainder => {
                let [left, right] =
                    <[Code; 2]>::try_from(self.operands(operands)).ok()?.map(|side| self.simple(side, Type::Int32));
                left.clone().binary("-", left.binary("/", right.clone()).binary("*", right))
            }
            Wrap32 => self.operand(&operands[0]),
            Within => {
                if !range(self, 0).is_within(range(self, 1).high, range(self, 2).low) {
                    self.warn(Difference::NumberRange, "a number that is out of range is not an error here");
                }
                self.operand(&operands[0])
            }
            Min if operands[1]
                .as_int()
                .is_some_and(|bound| range(self, 0).high.min(i32::MAX.into()) <= bound.into()) =>
            {
                self.operand(&operands[0])
            }
            Max if operands[1].as_int().is_some_and(|bound| range(self, 0).low >= bound.into()) => {
                self.operand(&operands[0])
            }
            Min | Max => return None,
            Equal if self.is_flag(operands) => self.operand(&operands[0]).not(),
            Equal | NotEqual if let Some(test) = self.containment(operands) => {
                if op == Equal {
                    test.not()
                } else {
                    test
                }
            }
            _ => self.applied(mark(op.relation()?), operands),
        })
    }
}

pub fn mark(relation: polyscript_ir::ops::Relation) -> &'static str {
    ["=", "<>", "<", "<=", ">", ">="][relation as usize]
}
