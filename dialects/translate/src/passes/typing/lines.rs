//! A line from standard input ends with a line feed, which the script nearly always takes off. No target could do that
//! as plainly as it can leave it out.

use polyscript_ir::ops::{DynamicOp, FileOp, TextOp};
use polyscript_ir::{Block, Expr, ExprKind, Program, Stmt, StmtKind, VarId, walk_mut};
use rustc_hash::FxHashSet;

/// Moves each chomp of a line to where the line is read.
pub fn chomp_early(program: &mut Program) {
    program.procedures.iter_mut().for_each(|procedure| join_neighbours(&mut procedure.body));
    let lines = always_chomped(program);
    let is_line = |id: Option<VarId>| id.is_some_and(|id| lines.contains(&id));
    for procedure in &mut program.procedures {
        walk_mut(&mut procedure.body, &mut |stmt| {
            stmt.expressions_mut(&mut |expr| {
                expr.walk_mut(&mut |part| {
                    if let Some([line]) = part.as_op(TextOp::Chomp).filter(|_| is_line(chomped(part))) {
                        *part = line.clone();
                    }
                });
            });
            if is_line(read_into(stmt)) {
                wrap(stmt, TextOp::Chomp);
            }
        });
    }
}

/// A read, and then an assignment of the variable to itself, chomped or trimmed.
fn join_neighbours(block: &mut Block) {
    block.iter_mut().for_each(|stmt| stmt.blocks_mut(&mut join_neighbours));
    block.dedup_by(|second, first| {
        let (Some(line), StmtKind::Assign(place, value)) = (read_into(first), &second.kind) else { return false };
        let cut = [TextOp::Chomp, TextOp::Trim].into_iter().find(|op| subject(value, *op) == Some(line));
        cut.filter(|_| place.whole() == Some(line)).map(|op| wrap(first, op)).is_some()
    });
}

/// The variables that only ever get a line, and are only ever read to be chomped.
fn always_chomped(program: &Program) -> FxHashSet<VarId> {
    let (mut lines, mut barred) = (FxHashSet::default(), crate::parameters(program));
    barred.extend(program.procedures.iter().filter_map(|procedure| procedure.result));
    let mut bare_reads = vec![0; program.variables.len()];
    program.walk(&mut |stmt| {
        match read_into(stmt) {
            Some(id) => _ = lines.insert(id),
            None => stmt.places(&mut |place| _ = barred.insert(place.variable)),
        }
        stmt.walk_expressions(&mut |expr| match &expr.kind {
            ExprKind::Read(place) => bare_reads[place.variable.index()] += 1,
            ExprKind::Call(call) => barred.extend(call.references().map(|(_, place)| place.variable)),
            _ => chomped(expr).into_iter().for_each(|id| bare_reads[id.index()] -= 1),
        });
    });
    lines.retain(|id| !barred.contains(id) && bare_reads[id.index()] == 0);
    lines
}

fn read_into(stmt: &Stmt) -> Option<VarId> {
    let StmtKind::Assign(place, value) = &stmt.kind else { return None };
    value.as_op(FileOp::InputLine).and(place.whole())
}

fn chomped(expr: &Expr) -> Option<VarId> {
    subject(expr, TextOp::Chomp)
}

/// The variable that the expression does this to.
fn subject(expr: &Expr, op: TextOp) -> Option<VarId> {
    let text = &expr.as_op(op)?[0];
    text.as_op(DynamicOp::ToText).map_or(text, |value| &value[0]).as_variable()
}

fn wrap(read: &mut Stmt, op: TextOp) {
    read.expressions_mut(&mut |line| *line = Expr::op(op, [line.clone()], line.span));
}
