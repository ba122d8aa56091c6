//! Works out before a loop the arithmetic that is the same in every round.

use super::survey::Survey;
use crate::ops::{Effect, TextOp};
use crate::{Block, Expr, ExprKind, Op, Origin, Owner, ProcId, Program, Stmt, StmtKind, Type, VarId, walk};
use rustc_hash::FxHashSet;

/// Each is compared with those before it, so a loop has only so many.
const MOST_HOISTED: usize = 32;

pub fn hoist(program: &mut Program, survey: &Survey) {
    // A handler can enter a loop anywhere.
    if survey.has_handlers {
        return;
    }
    for procedure in program.procedure_ids() {
        let mut body = std::mem::take(&mut program[procedure].body);
        Hoister { program, survey, procedure }.block(&mut body);
        program[procedure].body = body;
    }
}

struct Hoister<'a> {
    program: &'a mut Program,
    survey: &'a Survey<'a>,
    procedure: ProcId,
}

/// What the rounds of a loop can change.
#[derive(Default)]
struct Changes {
    assigned: FxHashSet<VarId>,
    has_calls: bool,
}

impl Changes {
    /// `None` if control can enter the loop other than at its top, or run code in it that is not in view.
    fn of(repeated: &Stmt) -> Option<Changes> {
        let (mut changes, mut is_plain) = (Changes::default(), true);
        walk(std::slice::from_ref(repeated), &mut |stmt| {
            is_plain &= !matches!(stmt.kind, StmtKind::Label(_) | StmtKind::Gosub(_) | StmtKind::Load(_));
            stmt.places(&mut |place| _ = changes.assigned.insert(place.variable));
            stmt.walk_expressions(&mut |expr| match expr.kind {
                ExprKind::Call(_) => changes.has_calls = true,
                ExprKind::Op(op, _) => is_plain &= op.signature().effect != Effect::Reflects,
                _ => {}
            });
        });
        is_plain.then_some(changes)
    }
}

impl Hoister<'_> {
    /// Outer loops come first, so that a value leaves as many as it can.
    fn block(&mut self, block: &mut Block) {
        let mut insertions = Vec::new();
        for (at, stmt) in block.iter_mut().enumerate() {
            if matches!(stmt.kind, StmtKind::For(_) | StmtKind::While(..) | StmtKind::Repeat(..))
                && let Some(changes) = Changes::of(stmt)
            {
                let mut hoisted = Vec::new();
                self.statement(stmt, &changes, &mut hoisted);
                insertions.extend(hoisted.into_iter().map(|(variable, value)| (at, variable, value)));
            }
            stmt.blocks_mut(&mut |inner| self.block(inner));
        }
        if insertions.is_empty() {
            return;
        }
        let mut insertions = insertions.into_iter().peekable();
        for (at, stmt) in std::mem::take(block).into_iter().enumerate() {
            while let Some((_, variable, value)) = insertions.next_if(|(before, ..)| *before == at) {
                block.push(Stmt::assign(variable, value, stmt.span));
            }
            block.push(stmt);
        }
    }

    fn statement(&mut self, stmt: &mut Stmt, changes: &Changes, hoisted: &mut Vec<(VarId, Expr)>) {
        stmt.expressions_mut(&mut |expr| self.expression(expr, changes, hoisted));
        stmt.blocks_mut(&mut |inner| inner.iter_mut().for_each(|stmt| self.statement(stmt, changes, hoisted)));
    }

    fn expression(&mut self, expr: &mut Expr, changes: &Changes, hoisted: &mut Vec<(VarId, Expr)>) {
        // A test is one instruction with its jump, so there is nothing to save.
        if !matches!(expr.kind, ExprKind::Op(..)) || expr.ty == Type::Bool || !self.is_invariant(expr, changes) {
            return expr.operands_mut(&mut |operand| self.expression(operand, changes, hoisted));
        }
        let variable = match hoisted.iter().find(|(_, value)| value.ty == expr.ty && value.same_as(expr)) {
            Some((variable, _)) => *variable,
            None if hoisted.len() == MOST_HOISTED => return,
            None => {
                let owner = Owner::Local(self.procedure);
                let variable = self.program.add_variable("hoisted", expr.ty, owner, Origin::Hidden, expr.span);
                self.program[variable].kinds = expr.ty.kinds() & crate::Kinds::SCALAR;
                self.program[variable].needs_initial = false;
                hoisted.push((variable, expr.clone()));
                variable
            }
        };
        *expr = Expr::read(self.program, variable, expr.span);
    }

    /// Whether the value is the same in every round, and is harmless to work out for a loop that never needs it.
    fn is_invariant(&self, expr: &Expr, changes: &Changes) -> bool {
        match &expr.kind {
            ExprKind::Constant(_) => true,
            ExprKind::Read(place) => place.whole().is_some_and(|variable| {
                let is_global = self.program[variable].owner == Owner::Global;
                self.survey.may_track(variable)
                    && !changes.assigned.contains(&variable)
                    && !(changes.has_calls && is_global && self.survey.may_be_set_by_calls(variable))
            }),
            ExprKind::Op(op, operands) => {
                let is_cheap = matches!(op, Op::Int(_) | Op::Dynamic(_) | Op::Math(_))
                    || matches!(op, Op::Text(TextOp::Length | TextOp::LengthOf));
                is_cheap
                    && expr.ty != Type::Text
                    && self.survey.is_pure(*op)
                    && operands.iter().all(|operand| self.is_invariant(operand, changes))
            }
            _ => false,
        }
    }
}
