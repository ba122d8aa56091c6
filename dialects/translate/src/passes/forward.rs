//! Puts a value where it is used, in place of the hidden variable that carried it there.

use crate::analysis::Definitions;
use crate::passes::tidy::tidy_block;
use crate::resumes;
use polyscript_ir::{Block, Expr, ExprKind, Origin, Program, Stmt, StmtKind, Variable};

/// Each pass moves a value by one statement.
const PASSES: usize = 3;

/// Moves the value of a hidden variable into the next statement, where that is its only use. It is for a target in
/// which any operation can stand in any expression, and dissolves the groups that do not matter.
pub fn forward(program: &mut Program) {
    if resumes(program) {
        return;
    }
    program.procedures.iter_mut().for_each(|procedure| dissolve(&mut procedure.body));
    for _ in 0..PASSES {
        let (definitions, variables) = (Definitions::of(program), &program.variables);
        let mut moves = Vec::new();
        for procedure in &program.procedures {
            find_moves(&procedure.body, &definitions, variables, &mut moves);
        }
        if !moves.contains(&true) {
            break;
        }
        let mut moves = moves.into_iter();
        program.procedures.iter_mut().for_each(|procedure| make_moves(&mut procedure.body, &mut moves));
        program.procedures.iter_mut().for_each(|procedure| tidy_block(&mut procedure.body));
    }
}

fn dissolve(block: &mut Block) {
    for mut stmt in std::mem::take(block) {
        stmt.blocks_mut(&mut dissolve);
        match stmt.kind {
            StmtKind::Group(inner) => block.extend(inner),
            _ => block.push(stmt),
        }
    }
}

/// The expression that a statement evaluates first and only once.
fn head(stmt: &Stmt) -> Option<&Expr> {
    match &stmt.kind {
        StmtKind::If(arms, _) => arms.first().map(|arm| &arm.condition),
        StmtKind::Assign(place, value) if place.path.is_empty() => Some(value),
        StmtKind::Do(value) => Some(value),
        _ => None,
    }
}

/// Notes for each statement, inner blocks first, whether its value moves into the next.
fn find_moves(block: &[Stmt], definitions: &Definitions, variables: &[Variable], moves: &mut Vec<bool>) {
    block.iter().for_each(|stmt| stmt.blocks(&mut |inner| find_moves(inner, definitions, variables, moves)));
    let mut has_taken = false;
    for (position, stmt) in block.iter().enumerate() {
        has_taken = match (&stmt.kind, block.get(position + 1).and_then(head)) {
            // A value that has just taken one in waits for the next pass, which keeps chains shallow.
            (StmtKind::Assign(place, value), Some(next))
                if !has_taken && variables[place.variable.index()].origin == Origin::Hidden =>
            {
                !value.may_assign() && comes_first(next, &|read| definitions.is_only_use(stmt, read))
            }
            _ => false,
        };
        moves.push(has_taken);
    }
}

/// Whether the wanted read is sure to be evaluated, with nothing but constants and variables before it.
fn comes_first(expr: &Expr, is_wanted: &impl Fn(&Expr) -> bool) -> bool {
    let is_plain =
        |operand: &Expr| !is_wanted(operand) && (operand.as_constant().is_some() || operand.as_variable().is_some());
    match &expr.kind {
        ExprKind::Op(_, operands) => {
            operands.iter().find(|operand| !is_plain(operand)).is_some_and(|it| comes_first(it, is_wanted))
        }
        ExprKind::And(pair) | ExprKind::Or(pair) => comes_first(&pair[0], is_wanted),
        _ => is_wanted(expr),
    }
}

fn make_moves(block: &mut Block, moves: &mut impl Iterator<Item = bool>) {
    block.iter_mut().for_each(|stmt| stmt.blocks_mut(&mut |inner| make_moves(inner, moves)));
    let mut moving: Option<(polyscript_ir::VarId, Expr)> = None;
    for (mut stmt, is_moved) in std::mem::take(block).into_iter().zip(moves) {
        stmt.expressions_mut(&mut |expr| {
            expr.walk_mut(&mut |part| {
                if let Some((_, value)) = moving.take_if(|(variable, _)| part.as_variable() == Some(*variable)) {
                    *part = value;
                }
            });
        });
        match stmt.kind {
            StmtKind::Assign(place, value) if is_moved => moving = Some((place.variable, value)),
            _ => block.push(stmt),
        }
    }
}
