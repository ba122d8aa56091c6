//! The walks that the rewriting passes share.

use super::flatten::flatten;
use crate::Difference;
use crate::support::Support;
use polyscript_ir::{Block, Diagnostic, Expr, ExprKind, Op, Origin, Owner, ProcId, Program, Span, Stmt, StmtKind};
use polyscript_ir::{Type, VarId, walk_mut};

/// A program that is being fitted.
pub struct Work<'a> {
    pub program: &'a mut Program,
    pub support: &'a mut Support,
    pub warnings: &'a mut Vec<Diagnostic>,
    /// The most bytes that a variable of the target holds.
    pub room: i64,
    /// The one that is being walked.
    pub procedure: ProcId,
}

/// A statement that does one operation.
pub struct Done<'a> {
    pub op: Op,
    pub operands: &'a [Expr],
    /// The variable that gets its result.
    pub result: Option<VarId>,
    pub span: Span,
}

impl Work<'_> {
    pub fn warn(&mut self, kind: Difference, span: Span, difference: impl Into<String>) {
        self.warnings.push(kind.at(span, difference));
    }

    pub fn call(&mut self, routine: &str, values: impl Into<Vec<Expr>>, span: Span) -> Expr {
        self.support.call(self.program, routine, values, span)
    }

    /// A call as a statement.
    pub fn run(&mut self, routine: &str, values: impl Into<Vec<Expr>>, span: Span) -> Stmt {
        StmtKind::Do(self.call(routine, values, span)).at(span)
    }

    pub fn template(&mut self, name: &str, operands: impl Into<Vec<Expr>>, span: Span) -> Block {
        self.support.template(self.program, self.procedure, name, operands.into(), span)
    }

    /// A read of a new hidden global.
    pub fn new_global(&mut self, name: impl Into<String>, ty: Type, span: Span) -> Expr {
        let id = self.program.add_variable(name, ty, Owner::Global, Origin::Hidden, Span::default());
        Expr::read(self.program, id, span)
    }

    /// A read of a new hidden local.
    pub fn new_local(&mut self, name: &str, ty: Type, span: Span) -> Expr {
        let id = self.program.add_temporary(name, ty, self.procedure);
        Expr::read(self.program, id, span)
    }

    /// The value as something that can be written twice. Adds the statement for that, if it needs one.
    pub fn hold(&mut self, value: &Expr, out: &mut Block) -> Expr {
        if value.as_constant().is_some() || value.as_variable().is_some() {
            return value.clone();
        }
        let held = self.new_local("held", value.ty, value.span);
        out.push(set(&held, value.clone(), value.span));
        held
    }

    /// Puts statements at the start of the script, after the comments that it may begin with.
    pub fn begin_with(&mut self, block: Block) {
        let body = &mut self.program[ProcId::MAIN].body;
        let heading = body.iter().take_while(|it| matches!(it.kind, StmtKind::Comment(_) | StmtKind::Blank)).count();
        body.splice(heading..heading, block);
    }

    /// Visits each procedure, and those that the visits add.
    pub fn each_body(&mut self, mut visit: impl FnMut(&mut Self, &mut Block)) {
        let mut id = ProcId::MAIN;
        while id.index() < self.program.procedures.len() {
            let mut body = std::mem::take(&mut self.program[id].body);
            self.procedure = id;
            visit(self, &mut body);
            self.program[id].body = body;
            id.0 += 1;
        }
    }

    /// Gives each operation the value that `change` has for it, from the innermost out.
    pub fn replace_values(&mut self, mut change: impl FnMut(&mut Self, Op, &[Expr], Span) -> Option<Expr>) {
        self.each_body(|work, body| {
            walk_mut(body, &mut |stmt| {
                let outer = stmt.span;
                stmt.expressions_mut(&mut |expr| {
                    expr.walk_mut(&mut |part| {
                        let span = if part.span.range().is_empty() { outer } else { part.span };
                        if let ExprKind::Op(op, operands) = &part.kind
                            && let Some(value) = change(work, *op, operands, span)
                        {
                            *part = value;
                        }
                    })
                })
            })
        });
    }

    /// Puts the statements that `change` has for it in place of each statement that does an operation.
    pub fn replace_statements(&mut self, mut change: impl FnMut(&mut Self, Done) -> Option<Block>) {
        self.each_body(|work, body| {
            each_statement(body, &mut |stmt| {
                if let Some(block) = as_done(stmt).and_then(|done| change(work, done)) {
                    stmt.kind = StmtKind::Group(block);
                }
            })
        });
    }

    /// Makes each expression that passes the test the whole of a statement: one that does it, or that gives its value
    /// to a new variable.
    pub fn isolate(&mut self, is_wanted: impl Fn(&Expr) -> bool) {
        let mut has_any = false;
        self.each_body(|work, body| {
            let mut mark = |part: &mut Expr| {
                if is_wanted(part) {
                    let (ty, span) = (part.ty, part.span);
                    let held = work.program.add_temporary("result", ty, work.procedure);
                    *part = Expr { kind: ExprKind::Steps(held, vec![part.clone()]), ty, span };
                    has_any = true;
                }
            };
            walk_mut(body, &mut |stmt| match &mut stmt.kind {
                StmtKind::Do(action) => action.operands_mut(&mut |operand| operand.walk_mut(&mut mark)),
                _ => stmt.expressions_mut(&mut |expr| expr.walk_mut(&mut mark)),
            })
        });
        if has_any {
            flatten(self.program);
        }
    }
}

/// Visits each statement after those inside it, so that what a visit adds is not visited.
pub fn each_statement(block: &mut Block, visit: &mut impl FnMut(&mut Stmt)) {
    for stmt in block {
        stmt.blocks_mut(&mut |inner| each_statement(inner, visit));
        visit(stmt);
    }
}

pub fn as_done(stmt: &Stmt) -> Option<Done<'_>> {
    let (result, value) = match &stmt.kind {
        StmtKind::Do(value) => (None, value),
        StmtKind::Assign(place, value) => (Some(place.whole()?), value),
        _ => return None,
    };
    let ExprKind::Op(op, operands) = &value.kind else { return None };
    Some(Done { op: *op, operands, result, span: stmt.span })
}

/// An assignment to the variable that an expression reads.
pub fn set(variable: &Expr, value: Expr, span: Span) -> Stmt {
    Stmt::assign(variable.as_variable().expect("only variables are set"), value, span)
}

/// The operation that an expression applies.
pub fn operation(expr: &Expr) -> Option<Op> {
    if let ExprKind::Op(op, _) = expr.kind { Some(op) } else { None }
}

/// Whether the program has an operation that passes the test.
pub fn uses(program: &Program, test: impl Fn(Op) -> bool) -> bool {
    let mut is_found = false;
    program.walk(&mut |stmt| stmt.walk_expressions(&mut |expr| is_found |= operation(expr).is_some_and(&test)));
    is_found
}
