//! Drops the assignments that only lowering or the change of form made, where nothing reads them.

use super::graph::Graph;
use super::mentioned;
use crate::write::is_harmless;
use polyscript_ir::{Block, Origin, Program, Stmt, StmtKind, VarId};
use rustc_hash::FxHashMap;

/// Statements visited, over all variables. Those that are left when it runs out keep their assignments.
const MOST_WORK: usize = 20_000_000;

/// Dropping one assignment can leave another unread.
const PASSES: usize = 3;

pub fn drop_unread(block: &mut Block, program: &Program, matched: VarId) {
    for _ in 0..PASSES {
        let mut is_read = read_assignments(block).into_iter();
        block.retain_mut(|stmt| {
            let (Some(false), StmtKind::Assign(place, value)) = (is_read.next(), &stmt.kind) else { return true };
            let is_copy = stmt.span.range().is_empty() || value.as_variable() == Some(matched);
            let is_made = program[place.variable].origin == Origin::Hidden || is_copy;
            if is_made && is_harmless(value) {
                return false;
            } else if is_made && place.variable != matched {
                stmt.kind = StmtKind::Do(value.clone());
            }
            true
        });
    }
}

fn assigned(stmt: &Stmt) -> Option<VarId> {
    if let StmtKind::Assign(place, _) = &stmt.kind { place.whole() } else { None }
}

/// For each statement, whether it is an assignment that something may read. Searches back from the reads of each
/// variable in turn.
fn read_assignments(block: &[Stmt]) -> Vec<bool> {
    let graph = Graph::of(block);
    let mut predecessors = vec![Vec::new(); graph.successors.len()];
    for (node, successors) in graph.successors.iter().enumerate() {
        successors.iter().for_each(|next| predecessors[*next].push(node));
    }
    let mut reads: FxHashMap<VarId, Vec<usize>> = FxHashMap::default();
    for (index, stmt) in block.iter().enumerate() {
        let mut note = |variable| reads.entry(variable).or_default().push(index);
        match &stmt.kind {
            StmtKind::Assign(place, value) if place.path.is_empty() => {
                value.walk(&mut |part| part.as_variable().into_iter().for_each(&mut note))
            }
            _ => mentioned([stmt]).into_iter().for_each(note),
        }
    }
    let (mut is_read, mut seen, mut work) = (vec![false; block.len()], vec![None; predecessors.len()], 0);
    for (variable, mut pending) in reads {
        while let Some(node) = pending.pop() {
            work += predecessors[node].len();
            if work > MOST_WORK {
                return vec![true; block.len()];
            }
            for before in predecessors[node].iter().filter(|before| seen[**before].replace(variable) != Some(variable))
            {
                match block.get(*before).and_then(assigned) == Some(variable) {
                    true => is_read[*before] = true,
                    false => pending.push(*before),
                }
            }
        }
    }
    is_read
}
