//! Finds the variable of another language that can be `FOUND` itself.

use polyscript_ir::ops::LineOp;
use polyscript_ir::{Block, Expr, Origin, Program, Span, Stmt, StmtKind, VarId};
use polyscript_translate::tidy;

/// A hidden variable that only waits assign, and that no other wait comes between those and its reads.
pub fn twin(program: &Program) -> Option<VarId> {
    let mut candidate = None;
    program.walk(&mut |stmt| match &stmt.kind {
        StmtKind::Assign(place, value) if is_wait(value) && program[place.variable].origin == Origin::Hidden => {
            candidate = candidate.or(Some(place.variable));
        }
        _ => {}
    });
    let (id, mut trial) = (candidate?, program.clone());
    // Each other wait is marked by an assignment of its own. If tidying drops them all, no read sees one.
    let mut is_possible = true;
    trial.procedures.iter_mut().for_each(|procedure| mark(&mut procedure.body, id, &mut is_possible));
    tidy(&mut trial);
    trial.walk(&mut |stmt| {
        is_possible &= !matches!(&stmt.kind, StmtKind::Assign(place, value) if place.variable == id && !is_wait(value))
    });
    is_possible.then_some(id)
}

fn is_wait(value: &Expr) -> bool {
    value.as_op(LineOp::Wait).is_some()
}

fn mark(block: &mut Block, id: VarId, is_possible: &mut bool) {
    for mut stmt in std::mem::take(block) {
        stmt.blocks_mut(&mut |inner| mark(inner, id, is_possible));
        let mut waits = Vec::new();
        stmt.expressions(&mut |expr| waits.push(expr.any(&is_wait)));
        match &stmt.kind {
            StmtKind::Assign(place, value) if place.variable == id => *is_possible &= is_wait(value),
            _ if !waits.contains(&true) => {}
            StmtKind::While(..) | StmtKind::Repeat(..) => {
                stmt.blocks_mut(&mut |body| body.push(marker(id)));
                block.push(marker(id));
            }
            _ => block.push(marker(id)),
        }
        block.push(stmt);
    }
}

/// Its value is not a constant, so tidying cannot put it in the reads.
fn marker(id: VarId) -> Stmt {
    Stmt::assign(id, Expr::op(LineOp::LastTrigger, [], Span::default()), Span::default())
}
