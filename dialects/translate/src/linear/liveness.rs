//! Drops the assignments that only lowering or the change of form made, where nothing reads them.

use super::mentioned;
use crate::is_harmless;
use polyscript_ir::flow::{Graph, Liveness};
use polyscript_ir::{Block, Origin, Program, Stmt, StmtKind, VarId};

/// Steps visited. The variables that are left when it runs out keep their assignments.
const MOST_WORK: usize = 5_000_000;

/// Dropping one assignment can leave another unread.
const PASSES: usize = 3;

pub fn drop_unread(block: &mut Block, program: &Program, matched: VarId) {
    let dropped = StmtKind::Group(Vec::new());
    let remove = |stmt: &mut Stmt| {
        let StmtKind::Assign(place, value) = &stmt.kind else { return false };
        let is_copy = stmt.span.range().is_empty() || value.as_variable() == Some(matched);
        let is_made = program[place.variable].origin != Origin::Named || is_copy;
        if is_made && is_harmless(value) {
            stmt.kind = dropped.clone();
        } else if is_made && place.variable != matched {
            stmt.kind = StmtKind::Do(value.clone());
        }
        stmt.kind == dropped
    };
    let (variables, rounds) = (mentioned(&*block), MOST_WORK / PASSES / block.len().max(1));
    let mut graph = Graph::of(block);
    for some in (0..PASSES).flat_map(|_| variables.chunks(Liveness::MOST).take(rounds)) {
        let liveness = Liveness::new(some.iter().copied(), |_| false);
        let accesses: Vec<_> = graph.steps.iter().map(|step| liveness.access(step)).collect();
        liveness.remove_dead_stores(&mut graph, &accesses, None, remove);
    }
    block.retain(|stmt| stmt.kind != dropped);
}
