//! Values and places.

use super::convert::{apply, condition, convert};
use super::{Failure, Lowering};
use crate::parse::syntax::{self, ExprKind, Name};
use crate::vocabulary::{Binary, Function, Meaning, Operator};
use polyscript_common::Code;
use polyscript_ir::ops::{DynamicOp, Effect, PatternOp, TextOp};
use polyscript_ir::{Block, Constant, Expr, Index, Op, Place, Span, Type};

impl Lowering {
    /// The result fits [`Type::Dynamic`].
    pub(super) fn value(&mut self, source: &syntax::Expr) -> Expr {
        let span = source.span;
        match &source.kind {
            ExprKind::Literal(value) => Expr::constant(value.clone(), span),
            ExprKind::Variable(..) => self.named_value(source).unwrap_or_else(|| {
                let place = self.place(source);
                Expr::read(&self.program, place, span)
            }),
            ExprKind::Call(name, arguments) => self.call_for_value(name, arguments, span),
            ExprKind::BuiltIn(function, arguments) => self.built_in(function, arguments, span),
            ExprKind::Prefix(op, operand) => {
                let operand = self.value(operand);
                if *op == DynamicOp::Plus && !operand.ty.is_int() {
                    self.report(Code::DroppedFraction.advice(span, "a leading `+` drops the number's fraction"));
                }
                prefix(*op, operand, span)
            }
            ExprKind::Chain(first, links) => self.chain(first, links, span),
            ExprKind::Extension(mark) => self.extension(mark),
        }
    }

    pub(super) fn values(&mut self, sources: &[syntax::Expr]) -> Vec<Expr> {
        sources.iter().map(|source| self.value(source)).collect()
    }

    pub(super) fn condition(&mut self, source: &syntax::Expr) -> Expr {
        condition(self.value(source))
    }

    /// What a name stands for, unless it is a variable.
    pub(super) fn named_value(&mut self, source: &syntax::Expr) -> Option<Expr> {
        let name = source.as_name()?;
        self.constant(name).map(|value| Expr::constant(value, name.span)).or_else(|| self.term_value(name))
    }

    /// The grammar lets only a variable or an element come here.
    pub(super) fn place(&mut self, source: &syntax::Expr) -> Place {
        let ExprKind::Variable(name, indices) = &source.kind else {
            return self.temporary("place", Type::Dynamic).into();
        };
        if self.constant(name).is_some() && !self.scope.locals.contains_key(&self.names.key(name)) {
            let problem = Code::NameClash.error(name.span, format!("`{}` is a constant", name.text));
            self.report(problem.hint(format!("`VAR {}` makes the name a variable again", name.text)));
        }
        let variable = self.variable(name);
        Place {
            variable,
            path: indices.iter().map(|(kind, index)| Index { kind: *kind, value: self.value(index) }).collect(),
        }
    }

    /// A place that can be used twice, with its indices evaluated once.
    pub(super) fn settled_place(&mut self, source: &syntax::Expr, is_disturbed: bool, out: &mut Block) -> Place {
        let mut place = self.place(source);
        if is_disturbed || place.path.iter().any(|index| acts(&index.value)) {
            for index in place.path.iter_mut().filter(|index| index.value.as_constant().is_none()) {
                index.value = self.hold(index.value.clone(), out);
            }
        }
        place
    }

    /// Whether evaluating this can act or raise an error, so that what comes before it must be done first.
    pub(super) fn is_eventful(&self, value: &Expr) -> bool {
        let may_raise = |effect| effect == Effect::Checked || (effect == Effect::Modal && self.sets_math_errors);
        acts(value)
            || value
                .any(&|it| matches!(it.kind, polyscript_ir::ExprKind::Op(op, _) if may_raise(op.signature().effect)))
    }

    fn chain(&mut self, first: &syntax::Expr, links: &[(&'static Operator, syntax::Expr)], span: Span) -> Expr {
        let first = self.value(first);
        if links[0].0.meaning == Binary::Concatenate {
            let parts = std::iter::once(first).chain(links.iter().map(|(_, part)| self.value(part)));
            return Expr::concat(parts.map(|part| convert(part, Type::Text)), span);
        }
        let temporary = |lowering: &mut Self, ty| lowering.temporary("partial", ty);
        Expr::chain(self, first, links.iter(), temporary, |lowering, left, (operator, right)| {
            let op: Op = if let Binary::Dynamic(op) = operator.meaning { op.into() } else { PatternOp::Like.into() };
            apply(op, vec![left, lowering.value(right)], span.to(right.span))
        })
    }

    fn extension(&mut self, mark: &Name) -> Expr {
        let meant = match &*mark.text {
            "==" => Some("="),
            "!=" | "><" => Some("<>"),
            "=<" => Some("<="),
            "=>" => Some(">="),
            "**" => Some("^"),
            "&&" => Some("AND"),
            _ => None,
        };
        let problem =
            Code::Unavailable.error(mark.span, format!("the operator `{}` is reserved, and has no meaning", mark.text));
        self.doomed_value(Failure::NotImplemented, problem.suggest(meant))
    }

    fn built_in(&mut self, function: &Function, arguments: &[syntax::Expr], span: Span) -> Expr {
        if !self.has_arity(function.name, function.arity(), arguments.len(), span) {
            return Expr::undef(span);
        }
        match function.meaning {
            Meaning::Op(Op::Text(TextOp::Middle), least) if arguments.len() == least => {
                apply(TextOp::Rest, self.values(arguments), span)
            }
            Meaning::Op(op, _) => apply(op, self.values(arguments), span),
            Meaning::Integer(n) => Expr::int(n, span),
            Meaning::Real(real) => Expr::constant(Constant::Real(real), span),
            Meaning::Undefined => Expr::undef(span),
            Meaning::Address => self.address(&arguments[0]),
            Meaning::IndirectCall => self.indirect_call(arguments, span),
            Meaning::Execute => self.execute(arguments, span),
            Meaning::WaitPid => self.wait_pid(arguments, span),
        }
    }
}

fn prefix(op: DynamicOp, operand: Expr, span: Span) -> Expr {
    match (op, operand.as_constant()) {
        (DynamicOp::Negate, Some(Constant::Int(n))) => Expr::int(n.wrapping_neg(), span),
        (DynamicOp::Copy, _) if !matches!(operand.kind, polyscript_ir::ExprKind::Read(_)) => operand,
        _ => Expr::op(op, [operand], span),
    }
}

/// Whether evaluating this twice could differ from evaluating it once.
pub fn acts(value: &Expr) -> bool {
    value.any(&|it| match it.kind {
        polyscript_ir::ExprKind::Call(_) => true,
        polyscript_ir::ExprKind::Op(op, _) => op.signature().effect > Effect::Reads,
        _ => false,
    })
}
