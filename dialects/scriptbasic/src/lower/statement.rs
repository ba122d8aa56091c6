//! Blocks, branches, loops and assignments.

use super::Lowering;
use super::call::Definition;
use super::convert::{apply, convert};
use crate::parse::syntax::{self, Phrase, Section, Simple, Statement};
use crate::term::Directive;
use crate::vocabulary::{Action, Binary, Operator};
use polyscript_ir::ops::DynamicOp;
use polyscript_ir::{Arm, Block, Expr, For, Origin, Owner, Place, Span, Stmt, StmtKind, Type};

impl Lowering {
    pub(super) fn block(&mut self, statements: &[Statement]) -> Block {
        // Where the open step begins in the block, and the statement that opened it.
        let (mut block, mut step) = (Vec::with_capacity(statements.len()), None);
        for statement in statements {
            match (self.bare_directive(statement), step) {
                (Some((Directive::BeginStep, _)), None) => step = Some((block.len(), statement)),
                (Some((Directive::EndStep, span)), Some((start, _))) => {
                    let grouped = block.split_off(start);
                    block.push(StmtKind::Group(grouped).at(span));
                    step = None;
                }
                _ => block.extend(self.statement(statement)),
            }
        }
        block.extend(step.and_then(|(_, unpaired)| self.statement(unpaired)));
        block
    }

    fn statement(&mut self, statement: &Statement) -> Option<Stmt> {
        match statement {
            Statement::Simple(simple) => self.simple(simple),
            Statement::Label(name) => Some(StmtKind::Label(self.place_label(name)?).at(name.span)),
            Statement::Comment(text, span) => Some(StmtKind::Comment(text.clone()).at(*span)),
            Statement::Blank => Some(StmtKind::Blank.at(Span::default())),
            Statement::If(sections) => Some(self.branches(sections)),
            Statement::Block(section, _) if matches!(section.head.action(), Action::Function | Action::Sub) => {
                self.procedure(section)
            }
            Statement::Block(section, closer) => Some(self.repetition(section, closer.as_ref()).at(section.head.span)),
        }
    }

    fn simple(&mut self, simple: &Simple) -> Option<Stmt> {
        let mut parts = Vec::new();
        let span = match simple {
            Simple::Call(name, arguments, span) => {
                return self.call_for_effect(name, arguments, Definition::AwaitedAsCommand, *span);
            }
            Simple::Assign(target, None, value) => {
                let place = self.result(target).unwrap_or_else(|| self.place(target));
                return Some(Stmt::assign(place, self.value(value), target.span.to(value.span)));
            }
            Simple::Assign(target, Some(operator), value) => {
                self.update(target, operator, value, &mut parts);
                target.span.to(value.span)
            }
            Simple::Command(phrase) => {
                self.command(phrase, &mut parts);
                phrase.span
            }
        };
        if parts.len() > 1 { Some(StmtKind::Group(parts).at(span)) } else { parts.pop() }
    }

    /// The procedure's result, if that is what an assignment to this sets. Everywhere else the name is a variable.
    fn result(&mut self, target: &syntax::Expr) -> Option<Place> {
        let name =
            target.as_name().filter(|name| !self.scope.is_top_level() && self.names.key(name) == self.scope.key)?;
        let id = self.scope.procedure;
        let add = |program: &mut polyscript_ir::Program| {
            program.add_variable(&*name.text, Type::Dynamic, Owner::Local(id), Origin::Named, name.span)
        };
        let variable = self.program[id].result.unwrap_or_else(|| add(&mut self.program));
        self.program[id].result = Some(variable);
        Some(variable.into())
    }

    /// `+=` and its like take undefined as 0, and read the place after they evaluate the value.
    fn update(&mut self, target: &syntax::Expr, operator: &Operator, source: &syntax::Expr, out: &mut Block) {
        let (mut value, span) = (self.value(source), target.span.to(source.span));
        let place = self.result(target).unwrap_or_else(|| self.settled_place(target, value.may_assign(), out));
        let old = Expr::read(&self.program, place.clone(), target.span);
        if value.may_assign() {
            value = self.hold(value, out);
        }
        let or_zero = |it: Expr| if it.ty.is_int() { it } else { Expr::op(DynamicOp::OrZero, [it], span) };
        let new = match operator.meaning {
            Binary::Dynamic(DynamicOp::Add) => apply(DynamicOp::Increase, vec![old, value], span),
            Binary::Dynamic(DynamicOp::Subtract) => apply(DynamicOp::Decrease, vec![old, value], span),
            Binary::Dynamic(op) => apply(op, vec![or_zero(old), or_zero(value)], span),
            _ => Expr::concat([old, value].map(|part| convert(part, Type::Text)), span),
        };
        out.push(Stmt::assign(place, new, span));
    }

    fn branches(&mut self, sections: &[Section]) -> Stmt {
        let (mut arms, mut otherwise) = (Vec::with_capacity(sections.len()), Vec::new());
        for Section { head, body } in sections {
            match head.items.first() {
                Some(condition) => arms.push(Arm { condition: self.condition(condition), body: self.block(body) }),
                None => otherwise = self.block(body),
            }
        }
        StmtKind::If(arms, otherwise).at(sections[0].head.span)
    }

    fn repetition(&mut self, Section { head, body }: &Section, closer: Option<&Phrase>) -> StmtKind {
        match (head.action(), &head.items[..]) {
            (Action::For, [counter, start, limit, step @ ..]) => StmtKind::For(Box::new(For {
                counter: self.place(counter),
                start: self.value(start),
                limit: self.value(limit),
                step: step.first().map_or(Expr::int(1, head.span), |step| self.value(step)),
                body: self.block(body),
            })),
            (Action::DoUntil, [condition]) => StmtKind::While(self.condition(condition).negated(), self.block(body)),
            (_, [condition]) => StmtKind::While(self.condition(condition), self.block(body)),
            _ => {
                let body = self.block(body);
                let stop = match closer.map(|closer| (closer.action(), &closer.items[..])) {
                    Some((Action::LoopWhile, [condition])) => self.condition(condition).negated(),
                    Some((_, [condition])) => self.condition(condition),
                    _ => Expr::bool(true, head.span),
                };
                StmtKind::Repeat(body, stop)
            }
        }
    }
}
