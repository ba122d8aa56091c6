//! Marks what must become a statement of its own, in forms that [`flatten`](crate::flatten) then takes apart.

use crate::{Difference, is_harmless};
use polyscript_ir::ops::{Choice, ControlOp, Effect, IntOp, LetterCase, LineOp, LogicOp, Relation, TextOp};
use polyscript_ir::{Diagnostic, Expr, ExprKind, Op, Place, ProcId, Program, Stmt, StmtKind, Type, VarId, walk_mut};

pub fn hoist(program: &mut Program, matched: VarId) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for procedure in program.procedure_ids() {
        let mut body = std::mem::take(&mut program[procedure].body);
        let mut hoister = Hoister { program, procedure, matched, warnings: &mut warnings };
        walk_mut(&mut body, &mut |stmt| hoister.stmt(stmt));
        program[procedure].body = body;
    }
    warnings
}

struct Hoister<'a> {
    program: &'a mut Program,
    procedure: ProcId,
    matched: VarId,
    warnings: &'a mut Vec<Diagnostic>,
}

impl Hoister<'_> {
    fn stmt(&mut self, stmt: &mut Stmt) {
        if let StmtKind::Assign(place, value) = &stmt.kind
            && let Some(choice) = assignment_by_branches(place, value)
        {
            stmt.kind = choice.kind;
        }
        // These targets have no statement that raises an error, and no handler for one is written.
        if let StmtKind::Do(done) = &stmt.kind
            && let Some([_, message]) = done.as_op(ControlOp::Fail)
        {
            let why = message.as_text().filter(|text| !text.is_empty()).map(|text| StmtKind::Comment(text.to_vec()));
            let ending = why.into_iter().chain([StmtKind::Exit(Expr::int(1, stmt.span))]);
            stmt.kind = StmtKind::Group(ending.map(|kind| kind.at(stmt.span)).collect());
        }
        let stands_alone = matches!(stmt.kind, StmtKind::Assign(..) | StmtKind::Do(_));
        stmt.expressions_mut(&mut |expr| self.expr(expr, stands_alone));
    }

    fn expr(&mut self, expr: &mut Expr, stands_alone: bool) {
        if let Some(plainer) = self.plainer(expr) {
            *expr = plainer;
        }
        expr.operands_mut(&mut |operand| self.expr(operand, false));
        let variable = match &expr.kind {
            ExprKind::Op(Op::Line(LineOp::Wait), _) => self.matched,
            _ if stands_alone || expr.ty == Type::Bool => return,
            ExprKind::Op(op, _) if op.signature().effect < Effect::Acts => return,
            ExprKind::Op(..) | ExprKind::Call(_) => self.program.add_temporary("result", expr.ty, self.procedure),
            _ => return,
        };
        let (ty, span) = (expr.ty, expr.span);
        *expr = Expr { kind: ExprKind::Steps(variable, vec![std::mem::replace(expr, Expr::undef(span))]), ty, span };
    }

    /// The same without a boolean as an operand, or a comparison that only one language has.
    fn plainer(&mut self, expr: &Expr) -> Option<Expr> {
        let (ExprKind::Op(op, operands), span) = (&expr.kind, expr.span) else { return None };
        Some(match (op, &operands[..]) {
            (Op::Logic(LogicOp::ToInt | LogicOp::ToMask), _) => as_choice(expr)?,
            (Op::Logic(LogicOp::Xor), [left, right]) if is_small(right) => {
                Expr::choose(left.clone(), right.clone().negated(), right.clone())
            }
            (Op::Logic(LogicOp::Xor), _) => {
                let numbers = operands.iter().map(|truth| Expr::op(LogicOp::ToInt, [truth.clone()], span));
                Expr::op(IntOp::NotEqual, numbers.collect::<Vec<_>>(), span)
            }
            (Op::Text(TextOp::Relate), [relation, left, right]) if is_small(left) && is_small(right) => {
                self.warnings
                    .push(Difference::TextEdge.at(span, "two dates or two times are compared as any other texts are"));
                let has = |text: &Expr, part: &Expr| {
                    let operands =
                        [Expr::choice(LetterCase::Ignore, span), text.clone(), part.clone(), Expr::int(1, span)];
                    Expr::op(IntOp::NotEqual, [Expr::op(TextOp::Find, operands, span), Expr::int(0, span)], span)
                };
                let same = Expr::op(TextOp::Same, [left.clone(), right.clone()], span);
                match Relation::from_number(relation.as_int()?)? {
                    Relation::Equal => same,
                    Relation::NotEqual => same.or(has(left, right)).or(has(right, left)).negated(),
                    Relation::Less => has(right, left).and(same.negated()),
                    Relation::LessEqual => has(right, left).or(same),
                    Relation::Greater => has(left, right).and(same.negated()),
                    Relation::GreaterEqual => has(left, right).or(same),
                }
            }
            _ => return None,
        })
    }
}

/// Whether it can be written twice, without effects or growth that compounds.
fn is_small(expr: &Expr) -> bool {
    is_harmless(expr) && !expr.any(&|part| part.as_op(LogicOp::Xor).is_some() || part.as_op(TextOp::Relate).is_some())
}

/// A boolean's number as a choice between two constants.
fn as_choice(value: &Expr) -> Option<Expr> {
    let (truth, one) = (value.as_op(LogicOp::ToInt).zip(Some(1))).or(value.as_op(LogicOp::ToMask).zip(Some(-1)))?;
    Some(Expr::choose(truth[0].clone(), Expr::int(one, value.span), Expr::int(0, value.span)))
}

/// An `if` that assigns in each arm, which saves a temporary.
fn assignment_by_branches(place: &Place, value: &Expr) -> Option<Stmt> {
    let (choice, span) = (as_choice(value), value.span);
    let ExprKind::Choose(three) = &choice.as_ref().unwrap_or(value).kind else { return None };
    let arm = |value: &Expr| vec![Stmt::assign(place.clone(), value.clone(), span)];
    place.whole().map(|_| Stmt::branch(three[0].clone(), arm(&three[1]), arm(&three[2]), span))
}
