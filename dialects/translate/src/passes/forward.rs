//! Puts a value where it is used, in place of the hidden variable that carried it there.

use crate::analysis::Definitions;
use crate::passes::rewrite::operation;
use crate::passes::tidy::tidy_block;
use crate::resumes;
use polyscript_ir::flow::Graph;
use polyscript_ir::ops::Effect;
use polyscript_ir::{
    Block, Event, Expr, ExprKind, Handler, Origin, Owner, Program, Stmt, StmtKind, VarId, Variable, walk_mut,
};

/// Each pass moves a value by one statement.
const PASSES: usize = 3;

/// Moves the value of a hidden variable into the next statement, where that is its only use. It is for a target in
/// which any operation can stand in any expression, and dissolves the groups that do not matter.
pub fn forward(program: &mut Program) {
    if resumes(program) {
        return forward_within_steps(program);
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

/// For a program whose handlers go back. Nothing is known of its flow, but a variable that is only ever read by the
/// statement after its assignment carries nothing further.
fn forward_within_steps(program: &mut Program) {
    let mut uses = vec![0; program.variables.len()];
    let is_carried = |first: &Stmt, second: &Stmt| {
        let StmtKind::Assign(place, value) = &first.kind else { return None };
        let id = place.whole().filter(|_| first.span == second.span && !value.may_assign())?;
        head(second).filter(|next| comes_first(next, &|read| read.as_variable() == Some(id))).map(|_| id)
    };
    program.walk(&mut |stmt| {
        stmt.walk_expressions(&mut |expr| expr.as_variable().into_iter().for_each(|id| uses[id.index()] += 1));
        if let StmtKind::Group(block) = &stmt.kind {
            block.windows(2).filter_map(|pair| is_carried(&pair[0], &pair[1])).for_each(|id| uses[id.index()] -= 1);
        }
    });
    let is_own =
        |id: VarId| uses[id.index()] == 0 && program[id].origin == Origin::Hidden && program[id].owner != Owner::Global;
    let own: Vec<bool> = program.variable_ids().map(is_own).collect();
    let has_calls = program.procedures.len() > 1 && program.gosub_limit.is_none();
    for procedure in &mut program.procedures {
        let any_step_counts = has_calls || resumes_after_errors(&mut procedure.body);
        walk_mut(&mut procedure.body, &mut |stmt| {
            let StmtKind::Group(block) = &mut stmt.kind else { return };
            let mut is_flat = true;
            block.iter().for_each(|inner| inner.blocks(&mut |_| is_flat = false));
            if is_flat
                && let [first, second] = &block[..]
                && is_carried(first, second).is_some_and(|id| own[id.index()])
            {
                make_moves(block, &mut [true, false].into_iter());
            }
        });
        dissolve_idle(&mut procedure.body, any_step_counts);
    }
}

/// Whether a handler for errors can go back to the statement that failed.
fn resumes_after_errors(body: &mut Block) -> bool {
    let mut handlers = Vec::new();
    polyscript_ir::walk(body, &mut |stmt| {
        if matches!(stmt.kind, StmtKind::On(Event::Error, handler) if handler != Handler::Off) {
            handlers.push(stmt.target().copied());
        }
    });
    let graph = Graph::of(body);
    let is_resume =
        |step: &usize| graph.steps[*step].as_statement().is_some_and(|it| matches!(it.kind, StmtKind::Resume(_)));
    handlers
        .into_iter()
        .any(|label| label.is_none_or(|it| graph.reached(graph.labels[&it], |_| true).iter().any(is_resume)))
}

/// Dissolves each group that is only a jump. Unless errors are resumed, only an event can interrupt one, while it waits.
fn dissolve_idle(block: &mut Block, any_step_counts: bool) {
    for mut stmt in std::mem::take(block) {
        stmt.blocks_mut(&mut |inner| dissolve_idle(inner, any_step_counts));
        let mut waits = false;
        polyscript_ir::walk(std::slice::from_ref(&stmt), &mut |inner| {
            waits |= matches!(inner.kind, StmtKind::Load(_));
            inner.walk_expressions(&mut |it| {
                waits |= operation(it).is_some_and(|op| op.signature().effect == Effect::Waits)
            });
        });
        match stmt.kind {
            StmtKind::Group(inner)
                if !(waits || any_step_counts) || matches!(inner[..], [Stmt { kind: StmtKind::Goto(_), .. }]) =>
            {
                block.extend(inner)
            }
            _ => block.push(stmt),
        }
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
    let mut moving: Option<(VarId, Expr)> = None;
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
