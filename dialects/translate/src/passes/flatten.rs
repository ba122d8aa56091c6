//! Turns the expressions that skip or order their operands into statements, for targets that evaluate everything.

use polyscript_ir::ops::Effect;
use polyscript_ir::{Arm, Block, Expr, ExprKind, ProcId, Program, Stmt, StmtKind, VarId};

/// Afterwards there is no `Choose` or `Steps`, and the second operand of each `And` and `Or` [`is_harmless`]. The
/// limit and step of a `For`, and the values of a `Switch`'s cases, are left as they are.
pub fn flatten(program: &mut Program) {
    for procedure in program.procedure_ids() {
        let body = std::mem::take(&mut program[procedure].body);
        program[procedure].body = Flattener { program, procedure }.block(body);
    }
}

/// Whether it makes no difference to evaluate this when its value is not needed.
pub fn is_harmless(expr: &Expr) -> bool {
    !expr.any(&|it| match &it.kind {
        ExprKind::Op(op, _) => !matches!(op.signature().effect, Effect::Pure | Effect::Reads),
        ExprKind::Read(place) => place.whole().is_none(),
        ExprKind::Call(_) | ExprKind::Steps(..) => true,
        _ => false,
    })
}

fn needs_statements(expr: &Expr) -> bool {
    expr.any(&|it| match &it.kind {
        ExprKind::And(pair) | ExprKind::Or(pair) => !is_harmless(&pair[1]),
        ExprKind::Choose(_) | ExprKind::Steps(..) => true,
        _ => false,
    })
}

struct Flattener<'a> {
    program: &'a mut Program,
    procedure: ProcId,
}

impl Flattener<'_> {
    fn block(&mut self, block: Block) -> Block {
        block.into_iter().map(|stmt| self.stmt(stmt)).collect()
    }

    fn stmt(&mut self, mut stmt: Stmt) -> Stmt {
        stmt.blocks_mut(&mut |block| *block = self.block(std::mem::take(block)));
        let (mut before, span) = (Vec::new(), stmt.span);
        match &mut stmt.kind {
            StmtKind::If(arms, otherwise) if arms.iter().skip(1).any(|arm| needs_statements(&arm.condition)) => {
                return self.branches(std::mem::take(arms), std::mem::take(otherwise), stmt);
            }
            StmtKind::If(arms, _) => arms.iter_mut().for_each(|arm| self.expr(&mut arm.condition, &mut before)),
            StmtKind::While(condition, body) if needs_statements(condition) => {
                let (mut test, mut head) = (std::mem::replace(condition, Expr::bool(true, span)), Vec::new());
                self.expr(&mut test, &mut head);
                head.push(Stmt::branch(test.negated(), vec![StmtKind::Break.at(span)], Vec::new(), span));
                body.splice(..0, head);
            }
            StmtKind::Assign(place, Expr { kind: ExprKind::Choose(three), .. }) if place.path.is_empty() => {
                let [condition, then, otherwise] = (**three).clone();
                let [then, otherwise] = [then, otherwise].map(|value| {
                    let is_change = value.as_variable() != place.whole();
                    Vec::from_iter(is_change.then(|| Stmt::assign(place.clone(), value, span)))
                });
                return self.stmt(Stmt::branch(condition, then, otherwise, span));
            }
            StmtKind::Repeat(body, condition) => self.expr(condition, body),
            StmtKind::For(counted) => self.expr(&mut counted.start, &mut before),
            StmtKind::Switch(switch) => self.expr(&mut switch.subject, &mut before),
            _ => {
                let mut operands = Vec::new();
                stmt.expressions_mut(&mut |operand| operands.push(operand));
                self.in_order(operands, &mut before);
            }
        }
        if before.is_empty() {
            return stmt;
        }
        before.push(stmt);
        StmtKind::Group(before).at(span)
    }

    /// One `if` after the other, each jumping past the rest, so that many arms do not become deep nesting.
    fn branches(&mut self, arms: Vec<Arm>, otherwise: Block, Stmt { span, .. }: Stmt) -> Stmt {
        let (end, mut out) = (self.program.add_label("decided"), Vec::new());
        for Arm { mut condition, mut body } in arms {
            self.expr(&mut condition, &mut out);
            body.push(StmtKind::Goto(end).at(span));
            out.push(Stmt::branch(condition, body, Vec::new(), span));
        }
        out.extend(otherwise.into_iter().chain([StmtKind::Label(end).at(span)]));
        StmtKind::Group(out).at(span)
    }

    /// Adds the statements that must run first to `out`, and leaves what is then to be evaluated.
    fn expr(&mut self, expr: &mut Expr, out: &mut Block) {
        if !needs_statements(expr) {
            return;
        }
        let (ty, span, is_and) = (expr.ty, expr.span, matches!(expr.kind, ExprKind::And(_)));
        let variable = match &mut expr.kind {
            ExprKind::And(pair) | ExprKind::Or(pair) if !is_harmless(&pair[1]) || needs_statements(&pair[1]) => {
                let variable = self.program.add_temporary("holds", ty, self.procedure);
                out.extend(self.assignment(variable, &mut pair[0]));
                let so_far = Expr::read(self.program, variable, span);
                let goes_on = if is_and { so_far } else { so_far.negated() };
                out.push(Stmt::branch(goes_on, self.assignment(variable, &mut pair[1]), Vec::new(), span));
                variable
            }
            ExprKind::Choose(three) => {
                let ([condition, then, otherwise], variable) =
                    (&mut **three, self.program.add_temporary("chosen", ty, self.procedure));
                self.expr(condition, out);
                let (then, otherwise) = (self.assignment(variable, then), self.assignment(variable, otherwise));
                out.push(Stmt::branch(condition.clone(), then, otherwise, span));
                variable
            }
            ExprKind::Steps(variable, steps) => {
                steps.iter_mut().for_each(|step| out.extend(self.assignment(*variable, step)));
                *variable
            }
            _ => {
                let mut operands = Vec::new();
                expr.operands_mut(&mut |operand| operands.push(operand));
                return self.in_order(operands, out);
            }
        };
        expr.kind = ExprKind::Read(variable.into());
    }

    /// An operand that comes before one with statements is held, unless nothing that they do could change it.
    fn in_order(&mut self, mut operands: Vec<&mut Expr>, out: &mut Block) {
        let Some(last) = operands.iter().rposition(|operand| needs_statements(operand)) else { return };
        let acts = operands.iter().any(|operand| !is_harmless(operand));
        for operand in &mut operands[..last] {
            self.expr(operand, out);
            if acts && operand.as_constant().is_none() {
                let variable = self.program.add_temporary("held", operand.ty, self.procedure);
                out.extend(self.assignment(variable, operand));
                operand.kind = ExprKind::Read(variable.into());
            }
        }
        self.expr(operands[last], out);
    }

    /// Takes the value, and leaves a constant in its place.
    fn assignment(&mut self, variable: VarId, value: &mut Expr) -> Block {
        let kind = std::mem::replace(&mut value.kind, ExprKind::Constant(polyscript_ir::Constant::initial(value.ty)));
        vec![self.stmt(Stmt::assign(variable, Expr { kind, ty: value.ty, span: value.span }, value.span))]
    }
}
