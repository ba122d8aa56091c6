//! Expressions. A truth value is -1 or 0, so the operators on bits serve as those of logic.

use super::Writer;
use super::code::{Code, list};
use super::helpers::Helper;
use crate::vocabulary::{Binary, FUNCTIONS, LEVELS, Meaning, PREFIXES};
use polyscript_ir::ops::{DynamicOp, FileOp, LogicOp, PatternOp, TextOp};
use polyscript_ir::{
    Argument, Call, Callee, Constant, Expr, ExprKind, IndexKind, Kinds, Op, Passing, Place, Span, Type, VarId,
};

impl Writer<'_> {
    pub(super) fn value(&mut self, expr: &Expr) -> Code {
        match &expr.kind {
            ExprKind::Constant(Constant::Undef) => Code::atom("undef"),
            ExprKind::Constant(Constant::Bool(truth)) => Code::atom(truth.to_string()),
            ExprKind::Constant(Constant::Int(n)) => Code::int(*n),
            ExprKind::Constant(Constant::Real(real)) => Code::real(*real),
            ExprKind::Constant(Constant::Text(text)) => Code::string(text, self.program.code_page),
            ExprKind::Read(place) => self.place(place),
            ExprKind::Op(op, operands) => self.operation(*op, operands, expr.span),
            ExprKind::Call(call) => self.call(call),
            ExprKind::And(pair) => self.value(&pair[0]).binary("AND", self.value(&pair[1])),
            ExprKind::Or(pair) => self.value(&pair[0]).binary("OR", self.value(&pair[1])),
            ExprKind::Address(id) => Code::call("address", [Code::call(self.names.procedure(*id), [])]),
            ExprKind::Choose(_) | ExprKind::Steps(..) => self.refuse(expr.span, "so involved a value in this place"),
        }
    }

    pub(super) fn values(&mut self, exprs: &[Expr]) -> Vec<Code> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    /// For a place where the language converts a value by itself, so that the conversion need not be written.
    pub(super) fn loose(&mut self, expr: &Expr) -> Code {
        match &expr.kind {
            ExprKind::Op(
                Op::Text(TextOp::Decimal) | Op::Dynamic(DynamicOp::ToText | DynamicOp::ToInt | DynamicOp::ToReal),
                inner,
            ) => self.value(&inner[0]),
            _ => self.value(expr),
        }
    }

    /// For a place where anything but zero counts as true.
    pub(super) fn condition(&mut self, expr: &Expr) -> Code {
        self.value(expr.as_op(DynamicOp::Truth).map_or(expr, |inner| &inner[0]))
    }

    pub(super) fn place(&mut self, place: &Place) -> Code {
        let mut text = self.names.variable(place.variable).to_owned();
        for run in place.path.chunk_by(|a, b| a.kind == b.kind) {
            let indices = list(run.iter().map(|index| self.value(&index.value)).collect::<Vec<_>>());
            text += &if run[0].kind == IndexKind::Key { format!("{{{indices}}}") } else { format!("[{indices}]") };
        }
        Code::atom(text)
    }

    fn call(&mut self, call: &Call) -> Code {
        let (name, mut arguments, parameters) = match &call.callee {
            Callee::Procedure(id) => {
                (self.names.procedure(*id).to_owned(), Vec::new(), &self.program[*id].parameters[..])
            }
            Callee::Address(address) => ("icall".into(), vec![self.loose(address)], &[][..]),
        };
        for (position, argument) in call.arguments.iter().enumerate() {
            let is_shared = parameters.get(position).is_none_or(|parameter| parameter.passing == Passing::Reference);
            arguments.push(match argument {
                Argument::Reference(place) => self.place(place),
                Argument::Value(value) => {
                    let code = self.value(value);
                    if is_shared && code.is_place() { Code::prefix("BYVAL", code) } else { code }
                }
            });
        }
        for missing in parameters.iter().skip(call.arguments.len()).map(|it| self.program[it.variable].ty) {
            arguments.extend(
                (missing != Type::Dynamic)
                    .then(|| self.value(&Expr::constant(Constant::initial(missing), Span::default()))),
            );
        }
        Code::call(&name, arguments)
    }

    fn operation(&mut self, op: Op, operands: &[Expr], span: Span) -> Code {
        let own = match op {
            Op::Logic(op) => Some(self.logic(op, operands)),
            Op::Int(op) => self.arithmetic(op, operands),
            Op::Text(TextOp::Rest) => Some(Code::call("mid", self.values(operands))),
            Op::Text(op) => self.text(op, operands).or_else(|| self.phrase(op, operands)),
            Op::Module(op) => self.external(op, operands),
            Op::Dynamic(op) => self.dynamic(op, operands),
            Op::Pattern(PatternOp::Like) => Some(self.loose(&operands[0]).binary("LIKE", self.loose(&operands[1]))),
            _ => None,
        };
        own.or_else(|| self.built_in(op, operands)).unwrap_or_else(|| match op {
            _ if crate::term::is_exposed(op) => self.module_value(op, operands),
            Op::File(FileOp::InputLine | FileOp::ReadNumbered) => self.refuse(span, "a line read as part of a value"),
            _ => self.refuse(span, polyscript_translate::subject(op)),
        })
    }

    fn built_in(&mut self, op: Op, operands: &[Expr]) -> Option<Code> {
        let (name, least) = FUNCTIONS.iter().find_map(|function| match function.meaning {
            Meaning::Op(meant, least) if meant == op => Some((function.name, least)),
            _ => None,
        })?;
        let is_left_out =
            |operand: &&Expr| op.signature().rest.is_none() && operand.as_constant() == Some(&Constant::Undef);
        let count = least.max(operands.len() - operands.iter().rev().take_while(is_left_out).count());
        let given = operands.iter().take(count).enumerate().map(|(position, operand)| {
            let is_converted = op.signature().operand(position).is_some_and(|it| it.shape.ty != Type::Dynamic);
            if is_converted { self.loose(operand) } else { self.value(operand) }
        });
        Some(Code::call(&name.to_ascii_lowercase(), given.collect::<Vec<_>>()))
    }

    fn logic(&mut self, op: LogicOp, operands: &[Expr]) -> Code {
        let first = &operands[0];
        match op {
            LogicOp::Not => self.inequality(first).unwrap_or_else(|| Code::prefix("NOT", self.value(first))),
            LogicOp::Xor => self.value(first).binary("XOR", self.value(&operands[1])),
            LogicOp::ToInt => Code::call("abs", [self.value(first)]),
            LogicOp::ToMask => self.value(first),
        }
    }

    fn dynamic(&mut self, op: DynamicOp, operands: &[Expr]) -> Option<Code> {
        let operator = LEVELS.iter().copied().flatten().find(|operator| operator.meaning == Binary::Dynamic(op));
        let prefix = PREFIXES.iter().rev().find(|(_, meant)| *meant == op);
        let first = operands.first()?;
        Some(match (op, operator, prefix) {
            (_, Some(operator), _) => self.value(first).binary(operator.mark, self.value(&operands[1])),
            (_, _, Some((mark, _))) => Code::prefix(mark, self.value(first)),
            (DynamicOp::ToText, ..) => self.value(first).binary("&", Code::atom("\"\"")),
            (DynamicOp::ToInt, ..) if self.facts.ranges.expr(first).is_within(i64::MIN, i64::MAX) => self.value(first),
            (DynamicOp::ToInt, ..) if self.facts.ranges.expr(first).kinds.within(Kinds::INT | Kinds::UNDEF) => {
                self.helper(Helper::OrZero, operands)
            }
            (DynamicOp::ToInt, ..) => Code::call("fix", [self.helper(Helper::OrZero, operands)]),
            (DynamicOp::OrZero, ..) => self.helper(Helper::OrZero, operands),
            (DynamicOp::Truth, ..) => self.helper(Helper::Truth, operands),
            // Whatever reads the value converts it again.
            (DynamicOp::Compact, ..) => self.loose(first),
            _ => return None,
        })
    }
}

/// Visits the variables that this expression itself names.
pub fn variables_in(expr: &Expr, visit: &mut impl FnMut(VarId)) {
    match &expr.kind {
        ExprKind::Read(place) => visit(place.variable),
        ExprKind::Call(call) => call.arguments.iter().for_each(|argument| {
            if let Argument::Reference(place) = argument {
                visit(place.variable);
            }
        }),
        _ => {}
    }
}
