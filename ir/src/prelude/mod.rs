//! The definitions of the derived operations, and the pass that puts them in place of those operations.
//!
//! A definition is written in the IR's [notation](crate::notation), and takes its types from the operation's row:
//!
//! ```text
//! define text.Same(left, right) = text.Equal(Ignore, left, right)
//!
//! define text.Reverse(text)
//!   ...
//!   return reversed
//! end
//! ```
//!
//! It is read only when a program needs it. A dynamic operand is taken to be a single value, not an array.

use crate::notation::{Body, definition};
use crate::ops::{Effect, IntOp, LogicOp};
use crate::{Argument, Callee, Expr, ExprKind, Op, Origin, Owner, Parameter, Passing, ProcId, Program, Span, Stmt};
use crate::{StmtKind, Type, walk_mut};
use rustc_hash::FxHashMap;

const SOURCES: [&str; 5] = [
    include_str!("numbers.ir"),
    include_str!("text.ir"),
    include_str!("dynamic_text.ir"),
    include_str!("files.ir"),
    include_str!("terminal.ir"),
];

/// What follows the operation's name in its definition.
pub fn source(op: Op) -> Option<&'static str> {
    let head = format!("\ndefine {op}(");
    SOURCES.iter().find_map(|text| Some(&text[text.find(&head)? + head.len() - 1..]))
}

/// Replaces each derived operation that passes the test, in the program and in the definitions that this brings in.
///
/// A short definition stands where the operation stood. Any other becomes a procedure whose statements have no span,
/// so that an error in it is reported at its caller.
pub fn expand(program: &mut Program, is_wanted: &dyn Fn(Op) -> bool) {
    let mut expander = Expander { program, is_wanted, made: FxHashMap::default() };
    let mut id = ProcId::MAIN;
    while id.index() < expander.program.procedures.len() {
        let mut body = std::mem::take(&mut expander.program[id].body);
        walk_mut(&mut body, &mut |stmt| expander.statement(stmt));
        expander.program[id].body = body;
        id.0 += 1;
    }
}

struct Expander<'a> {
    program: &'a mut Program,
    is_wanted: &'a dyn Fn(Op) -> bool,
    /// The procedure for an operation, by the choices that it has built in.
    made: FxHashMap<(Op, Vec<Option<i64>>), ProcId>,
}

impl Expander<'_> {
    fn wanted<'e>(&self, expr: &'e Expr) -> Option<(Op, &'e [Expr])> {
        let ExprKind::Op(op, operands) = &expr.kind else { return None };
        (op.signature().kind.has_definition() && (self.is_wanted)(*op)).then_some((*op, operands))
    }

    fn statement(&mut self, stmt: &mut Stmt) {
        if let StmtKind::Do(action) = &stmt.kind
            && let Some((op, operands)) = self.wanted(action)
            && operands.iter().all(is_plain)
            && let Some(Body::Statements(mut block)) = self.in_place(op, operands)
            && !crate::contains(&block, |kind| *kind == StmtKind::Return)
        {
            walk_mut(&mut block, &mut |part| {
                part.span = stmt.span;
                part.expressions_mut(&mut |expr| place(expr, stmt.span));
            });
            return stmt.kind = StmtKind::Group(block);
        }
        let is_action = matches!(stmt.kind, StmtKind::Do(_));
        stmt.expressions_mut(&mut |expr| self.expr(expr, is_action));
    }

    fn expr(&mut self, expr: &mut Expr, is_action: bool) {
        while let Some((op, operands)) = self.wanted(expr) {
            *expr = match self.in_place(op, operands) {
                Some(Body::Value(mut value)) => {
                    place(&mut value, expr.span);
                    narrow(&mut value, expr.ty);
                    value
                }
                _ => self.call(op, operands, expr.ty, expr.span, is_action),
            };
        }
        expr.operands_mut(&mut |operand| self.expr(operand, false));
    }

    /// The definition with the operands in it, if it has no variables and evaluates them as the operation would.
    fn in_place(&self, op: Op, operands: &[Expr]) -> Option<Body> {
        let mut trial = Program::new(self.program.code_page, self.program.linkage);
        let reads: Vec<Expr> = operands.iter().map(|operand| local(&mut trial, "", operand.ty, ProcId::MAIN)).collect();
        let body = read(op, &mut trial, ProcId::MAIN, &reads);
        let is_sound = match &body {
            Body::Value(value) => keeps_order(value, operands),
            Body::Statements(block) => !crate::contains(block, |kind| matches!(kind, StmtKind::Assign(..))),
        };
        is_sound.then(|| read(op, &mut trial, ProcId::MAIN, operands))
    }

    fn call(&mut self, op: Op, operands: &[Expr], ty: Type, span: Span, is_action: bool) -> Expr {
        let choice = |(operand, wanted): (&Expr, &crate::ops::Operand)| {
            operand.as_int().filter(|_| !wanted.shape.choices.is_empty())
        };
        let choices: Vec<_> = operands.iter().zip(op.signature().parameters).map(choice).collect();
        let given = operands.iter().zip(&choices).filter(|(_, choice)| choice.is_none());
        let arguments = given.map(|(operand, _)| Argument::Value(operand.clone())).collect();
        let id =
            *self.made.entry((op, choices)).or_insert_with_key(|(_, choices)| procedure(self.program, op, choices));
        let call = Expr::call(Callee::Procedure(id), arguments, span);
        match ty {
            _ if is_action => call,
            Type::Bool => Expr::op(IntOp::NotEqual, [Expr { ty: Type::Int32, ..call }, Expr::int(0, span)], span),
            _ => Expr { ty, ..call },
        }
    }
}

fn read(op: Op, program: &mut Program, procedure: ProcId, operands: &[Expr]) -> Body {
    let body = definition(source(op).unwrap_or_default(), program, procedure, operands);
    body.unwrap_or_else(|problem| panic!("a test reads every definition, but that of {op} is wrong: {problem:?}"))
}

fn local(program: &mut Program, name: &str, ty: Type, owner: ProcId) -> Expr {
    let id = program.add_variable(name, ty, Owner::Local(owner), Origin::Named, Span::default());
    Expr::read(program, id, Span::default())
}

/// A call cannot yield a boolean, so such a procedure yields 1 or 0.
fn procedure(program: &mut Program, op: Op, choices: &[Option<i64>]) -> ProcId {
    let (signature, span) = (op.signature(), Span::default());
    let variants = signature.parameters.iter().zip(choices).filter_map(|(it, n)| it.shape.choices.get((*n)? as usize));
    let id = program.add_procedure(variants.fold(signature.name.to_owned(), |name, more| name + more), None, span);
    let mut operands = Vec::new();
    for (operand, choice) in signature.parameters.iter().zip(choices) {
        let value = choice.map_or_else(|| local(program, operand.name, operand.shape.ty, id), |n| Expr::int(n, span));
        program[id]
            .parameters
            .extend(value.as_variable().map(|variable| Parameter { variable, passing: Passing::Value }));
        operands.push(value);
    }
    let ty = if signature.result.ty == Type::Bool || signature.result.ty.is_int() {
        Type::Int64
    } else {
        signature.result.ty
    };
    let result = (ty != Type::Nothing).then(|| local(program, "result", ty, id).as_variable()).flatten();
    program[id].result = result;
    let mut body = match read(op, program, id, &operands) {
        Body::Value(value) => vec![match result {
            Some(result) => Stmt::assign(result, value, span),
            None => StmtKind::Do(value).at(span),
        }],
        Body::Statements(block) => block,
    };
    body.pop_if(|last| last.kind == StmtKind::Return);
    walk_mut(&mut body, &mut |stmt| match &mut stmt.kind {
        StmtKind::Assign(to, value) if Some(to.variable) == result && value.ty == Type::Bool => {
            *value = Expr::op(LogicOp::ToInt, [value.clone()], span)
        }
        _ => {}
    });
    body.insert(0, StmtKind::Comment(signature.summary.replace('`', "").into_bytes()).at(span));
    program[id].body = body;
    id
}

fn is_plain(operand: &Expr) -> bool {
    operand.as_constant().is_some() || operand.as_variable().is_some()
}

/// Whether operands can stand for the variables of `value`, which are numbered as they are. One that does any work
/// must be used once. One that has an effect must be the only such, and be the first thing that is done.
fn keeps_order(value: &Expr, operands: &[Expr]) -> bool {
    let has_effect = |expr: &Expr| {
        expr.reads_element()
            || expr.may_assign()
            || expr.any(&|it| matches!(it.kind, ExprKind::Op(op, _) if op.signature().effect > Effect::Pure))
    };
    let is_used_once = |position: usize| {
        let mut uses = 0;
        value.walk(&mut |it| uses += usize::from(it.as_variable().is_some_and(|id| id.index() == position)));
        uses == 1
    };
    let mut with_effect = operands.iter().enumerate().filter(|(_, operand)| has_effect(operand));
    let is_in_order = match (with_effect.next(), with_effect.next()) {
        (None, _) => true,
        (Some((position, only)), None) => {
            let others_are_fixed = operands.iter().filter(|it| it.as_constant().is_none()).count() == 1;
            (others_are_fixed || !only.may_assign()) && comes_first(value, position, &has_effect)
        }
        _ => false,
    };
    is_in_order && operands.iter().enumerate().all(|(position, operand)| is_plain(operand) || is_used_once(position))
}

/// Whether this operand is sure to be evaluated, before anything that has an effect.
fn comes_first(expr: &Expr, position: usize, has_effect: &impl Fn(&Expr) -> bool) -> bool {
    let is_it = |it: &Expr| it.as_variable().is_some_and(|id| id.index() == position);
    let first = match &expr.kind {
        ExprKind::Op(_, parts) => parts.iter().find(|part| part.any(&is_it) || has_effect(part)),
        ExprKind::And(pair) | ExprKind::Or(pair) => pair.first(),
        ExprKind::Choose(three) => three.first(),
        _ => return is_it(expr),
    };
    first.is_some_and(|first| comes_first(first, position, has_effect))
}

/// Gives the parts that came from a definition the span of the operation.
fn place(expr: &mut Expr, span: Span) {
    expr.walk_mut(&mut |part| part.span = if part.span == Span::default() { span } else { part.span });
}

/// The operation's row, or inference, can know a narrower type than the parts of the definition do. A part that
/// cannot have that type is then never reached.
fn narrow(value: &mut Expr, ty: Type) {
    if value.as_constant().is_some() && !value.ty.fits(ty) && ty != Type::Nothing {
        *value = Expr::constant(crate::Constant::initial(ty), value.span);
    } else if ty.fits(value.ty) && value.as_constant().is_none() {
        value.ty = ty;
        if let ExprKind::Choose(three) = &mut value.kind {
            three[1..].iter_mut().for_each(|arm| narrow(arm, ty));
        }
    }
}
