//! From labels, jumps and gosubs to loops, branches and procedures.
//!
//! Each gosub's target becomes a procedure, of all the code that can be reached from it. Where every loop has one
//! entrance, the nesting follows the dominator tree. Only other flow is driven by a variable that says what is next.

mod blocks;
mod nest;

use super::gosubs::NO_GOSUB;
use blocks::{Blocks, Exit};
use indexmap::IndexMap;
use nest::{Nester, trimmed};
use polyscript_common::MAX_NESTING;
use polyscript_ir::ops::{ControlOp, IntOp};
use polyscript_ir::{
    Block, Callee, Case, Expr, LabelId, ProcId, Program, Span, Stmt, StmtKind, Switch, Type, contains, walk_mut,
};

/// Afterwards there is no `Label`, `Goto`, `Gosub` or `GosubReturn`.
pub fn structure(program: &mut Program) {
    for owner in program.procedure_ids() {
        let is_unstructured = |kind: &StmtKind| matches!(kind, StmtKind::Label(_) | StmtKind::GosubReturn);
        if contains(&program[owner].body, is_unstructured) {
            structure_procedure(program, owner);
        }
    }
}

fn structure_procedure(program: &mut Program, owner: ProcId) {
    let (mut body, mut subroutines) = (std::mem::take(&mut program[owner].body), IndexMap::<LabelId, ProcId>::new());
    let parent = Some(owner).filter(|owner| *owner != ProcId::MAIN);
    // A procedure is defined wherever control goes or does not.
    let (mut definitions, is_definition) = (Vec::new(), |stmt: &mut Stmt| matches!(stmt.kind, StmtKind::Define(_)));
    definitions.extend(body.extract_if(.., is_definition));
    walk_mut(&mut body, &mut |stmt| {
        if let StmtKind::Gosub(label) = stmt.kind {
            let id = *subroutines
                .entry(label)
                .or_insert_with(|| program.add_procedure(program[label].clone(), parent, stmt.span));
            stmt.kind = StmtKind::Do(Expr::call(Callee::Procedure(id), Vec::new(), stmt.span));
        }
    });
    let graph = Blocks::of(body, program, owner);
    for (label, id) in &subroutines {
        let span = program[*id].span;
        // In a procedure, a subroutine that ends the whole call cannot be written, so it is left to be refused.
        let ending = if parent.is_none() { StmtKind::Exit(Expr::int(0, span)) } else { StmtKind::GosubPopAll };
        let mut body = nested(&graph.from(graph.block_of(*label), &ending, &StmtKind::Return), program, *id);
        drop_last(&mut body, &StmtKind::Return);
        program[*id].body = trimmed(body);
        definitions.push(StmtKind::Define(*id).at(span));
    }
    let operands =
        [Expr::int(NO_GOSUB, Span::default()), Expr::text("there is no gosub to return to", Span::default())];
    let stray = Stmt::op(ControlOp::Fail, operands, Span::default()).kind;
    let mut body = nested(&graph.from(0, &StmtKind::Return, &stray), program, owner);
    drop_last(&mut body, &StmtKind::Return);
    let heading = body.iter().take_while(|stmt| stmt.is_layout()).count();
    body.splice(heading..heading, definitions);
    program[owner].body = body;
}

fn nested(graph: &Blocks, program: &mut Program, procedure: ProcId) -> Block {
    let variable = program.add_temporary("jump", Type::Int32, procedure);
    let read = Expr::read(program, variable, Span::default());
    let nested = Nester::new(graph, &read).map(Nester::nest).filter(|block| depth(block) < MAX_NESTING / 2);
    nested.unwrap_or_else(|| dispatched(graph, &read))
}

fn depth(block: &[Stmt]) -> usize {
    let mut deepest = 0;
    block.iter().for_each(|stmt| stmt.blocks(&mut |inner| deepest = deepest.max(1 + depth(inner))));
    deepest
}

/// One loop round a switch on the number of the next block.
fn dispatched(graph: &Blocks, next: &Expr) -> Block {
    let span = Span::default();
    let go = |target: usize| {
        Vec::from_iter(next.as_variable().map(|it| Stmt::assign(it, Expr::int(target as i64 + 1, span), span)))
    };
    let case = |(number, block): (usize, &blocks::Basic)| {
        let mut body = block.statements.clone();
        match &block.exit {
            Exit::Jump(target) => body.extend(go(*target)),
            Exit::Branch(condition, then, otherwise) => {
                body.push(Stmt::branch(condition.clone(), go(*then), go(*otherwise), condition.span))
            }
            Exit::None => {}
        }
        Case { values: vec![Expr::int(number as i64 + 1, span)], body }
    };
    let cases = graph.blocks.iter().enumerate().map(case).collect();
    let switch = Switch { subject: next.clone(), equality: IntOp::Equal.into(), cases, otherwise: Vec::new() };
    [go(0), vec![StmtKind::While(Expr::bool(true, span), vec![StmtKind::Switch(Box::new(switch)).at(span)]).at(span)]]
        .concat()
}

/// Removes the statement from wherever the block ends with it, since control goes that way by itself.
fn drop_last(block: &mut Block, idle: &StmtKind) {
    let Some(last) = block.iter().rposition(|stmt| !stmt.is_layout()) else { return };
    match &mut block[last].kind {
        kind if kind == idle => _ = block.remove(last),
        StmtKind::If(..) => block[last].blocks_mut(&mut |inner| drop_last(inner, idle)),
        _ => {}
    }
}
