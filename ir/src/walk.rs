//! Ways to visit the parts of the tree. Each visits in the order of evaluation.

use crate::ops::Effect;
use crate::{Argument, Block, Callee, Expr, ExprKind, Handler, LabelId, Place, Program, Resume, ScriptSource};
use crate::{Stmt, StmtKind};

/// The shared and the mutable visitors differ only in `mut`.
macro_rules! visitors {
    ($operands:ident, $expressions:ident, $blocks:ident, $places:ident, $target:ident, $iter:ident $(, $mut:tt)?) => {
        impl Expr {
            /// Visits the expressions directly below this one.
            pub fn $operands<'a>(&'a $($mut)? self, visit: &mut impl FnMut(&'a $($mut)? Expr)) {
                match & $($mut)? self.kind {
                    ExprKind::Constant(_) | ExprKind::Address(_) => {}
                    ExprKind::Read(place) => place.$operands(visit),
                    ExprKind::Op(_, operands) | ExprKind::Steps(_, operands) => operands.$iter().for_each(visit),
                    ExprKind::And(pair) | ExprKind::Or(pair) => pair.$iter().for_each(visit),
                    ExprKind::Choose(three) => three.$iter().for_each(visit),
                    ExprKind::Call(call) => {
                        if let Callee::Address(address) = & $($mut)? call.callee {
                            visit(address);
                        }
                        for argument in & $($mut)? call.arguments {
                            match argument {
                                Argument::Value(value) => visit(value),
                                Argument::Reference(place) => place.$operands(visit),
                            }
                        }
                    }
                }
            }
        }

        impl Place {
            /// Visits the indices.
            pub fn $operands<'a>(&'a $($mut)? self, visit: &mut impl FnMut(&'a $($mut)? Expr)) {
                self.path.$iter().for_each(|index| visit(& $($mut)? index.value));
            }
        }

        impl Stmt {
            /// Visits this statement's own expressions, and not those in its blocks.
            pub fn $expressions<'a>(&'a $($mut)? self, visit: &mut impl FnMut(&'a $($mut)? Expr)) {
                match & $($mut)? self.kind {
                    StmtKind::Assign(place, value) => {
                        place.$operands(visit);
                        visit(value);
                    }
                    StmtKind::Clear(place) | StmtKind::Detach(place) => place.$operands(visit),
                    StmtKind::Alias(left, right) | StmtKind::Swap(left, right) => {
                        left.$operands(visit);
                        right.$operands(visit);
                    }
                    StmtKind::Do(value) | StmtKind::Exit(value) => visit(value),
                    StmtKind::While(condition, _) | StmtKind::Repeat(_, condition) => visit(condition),
                    StmtKind::If(arms, _) => arms.$iter().for_each(|arm| visit(& $($mut)? arm.condition)),
                    StmtKind::For(head) => {
                        let crate::For { counter, start, limit, step, .. } = & $($mut)? **head;
                        counter.$operands(visit);
                        [start, limit, step].into_iter().for_each(visit);
                    }
                    StmtKind::Switch(switch) => {
                        visit(& $($mut)? switch.subject);
                        switch.cases.$iter().flat_map(|case| & $($mut)? case.values).for_each(visit);
                    }
                    StmtKind::Load(load) => match & $($mut)? load.source {
                        ScriptSource::File { path, entry } => [path, entry].into_iter().for_each(visit),
                        ScriptSource::Text(text) => visit(text),
                    },
                    _ => {}
                }
            }

            /// Visits the blocks directly inside this statement.
            pub fn $blocks<'a>(&'a $($mut)? self, visit: &mut impl FnMut(&'a $($mut)? Block)) {
                match & $($mut)? self.kind {
                    StmtKind::If(arms, otherwise) => {
                        arms.$iter().for_each(|arm| visit(& $($mut)? arm.body));
                        visit(otherwise);
                    }
                    StmtKind::While(_, body) | StmtKind::Repeat(body, _) | StmtKind::Group(body) => visit(body),
                    StmtKind::For(head) => visit(& $($mut)? head.body),
                    StmtKind::Switch(switch) => {
                        switch.cases.$iter().for_each(|case| visit(& $($mut)? case.body));
                        visit(& $($mut)? switch.otherwise);
                    }
                    _ => {}
                }
            }

            /// Visits the places that this statement itself changes.
            pub fn $places<'a>(&'a $($mut)? self, visit: &mut impl FnMut(&'a $($mut)? Place)) {
                match & $($mut)? self.kind {
                    StmtKind::Assign(place, _) | StmtKind::Clear(place) | StmtKind::Detach(place) => visit(place),
                    StmtKind::Alias(left, right) | StmtKind::Swap(left, right) => [left, right].into_iter().for_each(visit),
                    StmtKind::For(head) => visit(& $($mut)? head.counter),
                    _ => {}
                }
            }

            /// The label that this statement can send control to.
            pub fn $target(& $($mut)? self) -> Option<& $($mut)? LabelId> {
                match & $($mut)? self.kind {
                    StmtKind::Goto(label)
                    | StmtKind::Gosub(label)
                    | StmtKind::Resume(Resume::At(label))
                    | StmtKind::On(_, Handler::Goto(label) | Handler::GotoOnce(label) | Handler::RecoverOnce(label)) => {
                        Some(label)
                    }
                    _ => None,
                }
            }
        }
    };
}

visitors!(operands, expressions, blocks, places, target, iter);
visitors!(operands_mut, expressions_mut, blocks_mut, places_mut, target_mut, iter_mut, mut);

/// Visits every statement in the block, each before those inside it.
pub fn walk<'a>(block: &'a [Stmt], visit: &mut impl FnMut(&'a Stmt)) {
    for stmt in block {
        visit(stmt);
        stmt.blocks(&mut |inner| walk(inner, visit));
    }
}

pub fn walk_mut(block: &mut [Stmt], visit: &mut impl FnMut(&mut Stmt)) {
    for stmt in block {
        visit(stmt);
        stmt.blocks_mut(&mut |inner| walk_mut(inner, visit));
    }
}

/// Whether any statement in the block, however deep, passes the test.
pub fn contains(block: &[Stmt], test: impl Fn(&StmtKind) -> bool) -> bool {
    let mut found = false;
    walk(block, &mut |stmt| found = found || test(&stmt.kind));
    found
}

impl Stmt {
    /// Visits this statement's own expressions and everything below them.
    pub fn walk_expressions<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        self.expressions(&mut |expr| expr.walk(visit));
    }
}

impl Program {
    /// Visits every statement of every procedure.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Stmt)) {
        self.procedures.iter().for_each(|procedure| walk(&procedure.body, visit));
    }
}

impl Expr {
    /// Visits everything below this expression, and then the expression.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        self.operands(&mut |operand| operand.walk(visit));
        visit(self);
    }

    pub fn walk_mut(&mut self, visit: &mut impl FnMut(&mut Expr)) {
        self.operands_mut(&mut |operand| operand.walk_mut(visit));
        visit(self);
    }

    /// Whether this expression or any below it passes the test.
    pub fn any(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        let mut found = test(self);
        self.operands(&mut |operand| found = found || operand.any(test));
        found
    }

    /// Whether evaluating this can give a variable a new value.
    pub fn may_assign(&self) -> bool {
        self.any(&|expr| match &expr.kind {
            ExprKind::Call(_) => true,
            ExprKind::Op(op, _) => op.signature().effect == Effect::Reflects,
            _ => false,
        })
    }

    /// Whether evaluating this reads an element, which makes the element and its array.
    pub fn reads_element(&self) -> bool {
        self.any(&|expr| match &expr.kind {
            ExprKind::Read(place) => !place.path.is_empty(),
            ExprKind::Call(call) => call.references().any(|(_, place)| !place.path.is_empty()),
            _ => false,
        })
    }

    /// Whether the two are written alike, spans and inferred types aside, from constants, reads and pure operations.
    pub fn same_as(&self, other: &Expr) -> bool {
        match (&self.kind, &other.kind) {
            (ExprKind::Constant(a), ExprKind::Constant(b)) => a == b,
            (ExprKind::Read(a), ExprKind::Read(b)) => a.same_as(b),
            (ExprKind::Op(op, a), ExprKind::Op(other, b)) => {
                op == other
                    && op.signature().effect <= Effect::Checked
                    && a.len() == b.len()
                    && a.iter().zip(b).all(|(a, b)| a.same_as(b))
            }
            _ => false,
        }
    }
}

impl Place {
    pub fn same_as(&self, other: &Place) -> bool {
        self.variable == other.variable
            && self.path.len() == other.path.len()
            && self.path.iter().zip(&other.path).all(|(a, b)| a.kind == b.kind && a.value.same_as(&b.value))
    }

    /// If `value` is this place's own text with more after it, the parts that are added.
    ///
    /// Such an assignment appends: the parts are evaluated first, and then the place is read.
    pub fn appended<'a>(&self, value: &'a Expr) -> Option<&'a [Expr]> {
        let (head, rest) = value.as_op(crate::ops::TextOp::Concat)?.split_first()?;
        let head = head.as_op(crate::ops::DynamicOp::ToText).map_or(head, |operands| &operands[0]);
        matches!(&head.kind, ExprKind::Read(place) if place.same_as(self)).then_some(rest)
    }
}
