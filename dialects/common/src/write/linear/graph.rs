//! Where control can go from each statement of a linear block.

use super::{ends, target};
use polyscript_ir::{LabelId, Resume, Stmt, StmtKind};
use rustc_hash::FxHashMap;

/// The statements are the first nodes. Three more join the ways that lead from many places to many: out of a
/// subroutine, into a handler, and out of a handler.
pub struct Graph {
    pub successors: Vec<Vec<usize>>,
}

/// Where each label stands.
pub fn places(block: &[Stmt]) -> FxHashMap<LabelId, usize> {
    let label =
        |(index, stmt): (usize, &Stmt)| if let StmtKind::Label(id) = stmt.kind { Some((id, index)) } else { None };
    block.iter().enumerate().filter_map(label).collect()
}

impl Graph {
    /// A branch's first successor is the one that it jumps to.
    pub fn of(block: &[Stmt]) -> Graph {
        let (places, [returned, interrupted, resumed]) = (places(block), [0, 1, 2].map(|hub| block.len() + hub));
        let has_handlers = block.iter().any(|stmt| matches!(stmt.kind, StmtKind::On(..)));
        let mut successors = vec![Vec::new(); block.len() + 3];
        for (index, stmt) in block.iter().enumerate() {
            let jump = target(stmt).and_then(|label| places.get(&label).copied());
            let next = Some(index + 1).filter(|next| *next < block.len());
            match stmt.kind {
                StmtKind::Gosub(_) if jump.is_some() => {
                    successors[index].extend(jump);
                    successors[returned].extend(next);
                }
                StmtKind::GosubReturn => successors[index].push(returned),
                StmtKind::Resume(Resume::Retry | Resume::Next) => successors[index].push(resumed),
                StmtKind::On(..) => {
                    successors[index].extend(next);
                    successors[interrupted].extend(jump);
                }
                _ => successors[index].extend(jump.into_iter().chain(next.filter(|_| !ends(stmt)))),
            }
            if has_handlers && !stmt.is_layout() && !matches!(stmt.kind, StmtKind::Label(_)) {
                successors[index].push(interrupted);
                successors[resumed].push(index);
            }
        }
        Graph { successors }
    }

    pub fn reachable(&self) -> Vec<bool> {
        let (mut reached, mut pending) = (vec![false; self.successors.len()], vec![0]);
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut reached[node], true) {
                pending.extend(&self.successors[node]);
            }
        }
        reached
    }
}
