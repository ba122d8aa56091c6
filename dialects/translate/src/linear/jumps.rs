//! Clears away the jumps and labels that taking blocks apart leaves.

use super::places;
use super::{as_branch, branch, retarget, target};
use crate::is_harmless;
use polyscript_ir::flow::Graph;
use polyscript_ir::{Block, LabelId, Stmt, StmtKind};
use rustc_hash::FxHashSet;

/// Each pass can uncover more, for one more level of nesting.
const PASSES: usize = 8;

/// Labels and comments in a row beyond this many are not looked past.
const FARTHEST_LOOK: usize = 32;

/// Labels before `first_made` are the author's. They stay, and so do the jumps that name them.
pub fn simplify(block: &mut Block, first_made: LabelId) {
    for _ in 0..PASSES {
        let before = block.len();
        thread(block, first_made);
        drop_unreached(block, first_made);
        shorten(block, first_made);
        if block.len() == before {
            break;
        }
    }
    let last = block.iter().rposition(|stmt| !stmt.is_layout());
    if let Some(last) =
        last.filter(|last| block[*last].span.range().is_empty() && matches!(block[*last].kind, StmtKind::Exit(_)))
    {
        block.remove(last);
    }
}

fn does_nothing(stmt: &Stmt) -> bool {
    stmt.is_layout() || matches!(stmt.kind, StmtKind::Label(_))
}

/// Whether the label stands before the first statement that does something.
fn begins_with(rest: &[Stmt], label: LabelId) -> bool {
    rest.iter()
        .take(FARTHEST_LOOK)
        .take_while(|stmt| does_nothing(stmt))
        .any(|stmt| stmt.kind == StmtKind::Label(label))
}

/// A jump to a jump goes straight on, and a jump to one of several labels in a row takes the last.
fn thread(block: &mut Block, first_made: LabelId) {
    let places = places(block);
    for index in 0..block.len() {
        let is_jump = matches!(block[index].kind, StmtKind::Goto(_) | StmtKind::If(..));
        let Some(place) =
            target(&block[index]).filter(|label| is_jump && *label >= first_made).and_then(|it| places.get(&it))
        else {
            continue;
        };
        match block.get(place + 1).map(|next| next.kind.clone()) {
            Some(StmtKind::Goto(further) | StmtKind::Label(further)) => retarget(&mut block[index], &mut |_| further),
            Some(end @ (StmtKind::Exit(_) | StmtKind::GosubReturn))
                if matches!(block[index].kind, StmtKind::Goto(_))
                    && !begins_with(&block[index + 1..], target(&block[index]).unwrap_or(first_made)) =>
            {
                block[index].kind = end;
            }
            _ => {}
        }
    }
}

fn drop_unreached(block: &mut Block, first_made: LabelId) {
    let mut reached = vec![false; block.len()];
    let graph = Graph::of(block);
    // A handler can resume after a statement that control never leaves by itself.
    let steps = if graph.resumes { (0..graph.steps.len()).collect() } else { graph.reached(graph.entry, |_| true) };
    steps.into_iter().for_each(|step| reached[graph.statement_of(step)] = true);
    let live = || block.iter().zip(&reached).filter(|(_, is_reached)| **is_reached).map(|(stmt, _)| stmt);
    let named: FxHashSet<LabelId> = live().filter_map(target).collect();
    let mut reached = reached.into_iter();
    block.retain(|stmt| match (&stmt.kind, reached.next() == Some(true)) {
        (StmtKind::Label(label), is_reached) => named.contains(label) || (is_reached && *label < first_made),
        (_, is_reached) => is_reached || stmt.is_layout(),
    });
}

/// Drops a jump to the next statement, and turns a branch over a jump into the opposite branch.
fn shorten(block: &mut Block, first_made: LabelId) {
    let (old, mut index) = (std::mem::take(block), 0);
    while let Some((stmt, rest)) = old[index..].split_first() {
        index += 1;
        let is_idle = |label: LabelId, rest| label >= first_made && begins_with(rest, label);
        match (&stmt.kind, as_branch(stmt), rest) {
            (StmtKind::Goto(label), ..) if is_idle(*label, rest) => {}
            (_, Some((test, label)), _) if let Some(holds) = test.as_bool() => {
                block.extend(holds.then(|| StmtKind::Goto(label).at(stmt.span)));
            }
            (_, Some((test, label)), _) if is_idle(label, rest) && is_harmless(test) => {}
            (_, Some((test, label)), [Stmt { kind: StmtKind::Goto(to), .. }, after @ ..]) if is_idle(label, after) => {
                block.push(branch(test.clone().negated(), *to, stmt.span));
                index += 1;
            }
            _ => block.push(stmt.clone()),
        }
    }
}
