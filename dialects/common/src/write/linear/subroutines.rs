//! Gosubs: how deep they go, and a copy of each subroutine in place of its call.

use super::graph::places;
use super::unnest::DEEPEST_COPY;
use super::{ends, retarget, target};
use polyscript_ir::{Block, Diagnostic, ErrorStatus, LabelId, Program, Stmt, StmtKind};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// Copies of copies grow fast, and nobody would keep a longer script.
const MOST_COPIED: usize = 20_000;

/// Statements looked at, after which any gosub is taken to go too deep.
const MOST_WORK: usize = 2_000_000;

/// A gosub that recurses, or that would pass the limit, stays. So does a return that no gosub leads to.
pub fn unfold(program: &mut Program, block: &[Stmt]) -> Block {
    let mut unfolder = Unfolder { program, block, places: places(block), open: Vec::new(), copied: 0, out: Vec::new() };
    unfolder.copy(0, None);
    unfolder.out
}

/// Warns where gosubs can go deeper than the target allows, and where the source would end with an error's own status.
pub fn check(program: &Program, block: &[Stmt], limit: usize) -> Vec<Diagnostic> {
    let (places, mut warnings) = (places(block), Vec::new());
    let has_handlers = block.iter().any(|stmt| matches!(stmt.kind, StmtKind::On(..)));
    let top = reached(block, &places, 0);
    for stmt in top.iter().map(|index| &block[*index]).filter(|_| program.error_status == ErrorStatus::Code) {
        let is_stray = matches!(stmt.kind, StmtKind::GosubReturn | StmtKind::GosubPop);
        if is_stray || (matches!(stmt.kind, StmtKind::Resume(_)) && !has_handlers) {
            warnings.push(Diagnostic::warning(stmt.span, "with nothing to go back to, the exit status is 1"));
        }
    }
    let gosubs =
        |body: BTreeSet<usize>| body.into_iter().filter(|index| matches!(block[*index].kind, StmtKind::Gosub(_)));
    let (mut calls, mut inside, mut work): (BTreeSet<usize>, _, _) = (gosubs(top).collect(), FxHashMap::default(), 0);
    for _ in 0..limit {
        let entries: BTreeSet<usize> =
            calls.iter().filter_map(|call| places.get(&target(&block[*call])?).copied()).collect();
        let mut deeper = BTreeSet::new();
        for entry in entries {
            if work > MOST_WORK {
                deeper = calls;
                break;
            }
            let inner: &Vec<usize> = inside.entry(entry).or_insert_with(|| {
                let body = reached(block, &places, entry);
                work += body.len();
                gosubs(body).collect()
            });
            deeper.extend(inner);
        }
        calls = deeper;
    }
    let too_deep = |call: &usize| {
        Diagnostic::warning(block[*call].span, format!("it is an error for more than {limit} gosubs to be active"))
    };
    warnings.extend(calls.first().filter(|_| program.gosub_limit.is_none()).map(too_deep));
    warnings
}

struct Unfolder<'a> {
    program: &'a mut Program,
    block: &'a [Stmt],
    places: FxHashMap<LabelId, usize>,
    /// Where each subroutine that is being copied begins.
    open: Vec<usize>,
    copied: usize,
    out: Block,
}

impl Unfolder<'_> {
    /// Copies what can run from `entry` until it returns, which is a jump to `back`.
    fn copy(&mut self, entry: usize, back: Option<LabelId>) {
        let reached = reached(self.block, &self.places, entry);
        let mut labels = FxHashMap::default();
        let mut renamed = |program: &mut Program, label: LabelId| match back {
            Some(_) => *labels.entry(label).or_insert_with(|| program.add_label(program[label].clone())),
            None => label,
        };
        if let (Some(_), StmtKind::Label(start)) = (back, &self.block[entry].kind) {
            self.copied += reached.len();
            self.out.push(StmtKind::Goto(renamed(self.program, *start)).at(self.block[entry].span));
        }
        for index in reached {
            let mut stmt = self.block[index].clone();
            match (&mut stmt.kind, back) {
                (StmtKind::Gosub(label), _) => {
                    match self.places.get(label).copied().filter(|start| self.has_room(*start)) {
                        Some(start) => {
                            let after = self.program.add_label("back");
                            self.open.push(start);
                            self.copy(start, Some(after));
                            self.open.pop();
                            stmt.kind = StmtKind::Label(after);
                        }
                        None => *label = self.program.add_label("subroutine"),
                    }
                }
                (StmtKind::GosubReturn, Some(back)) => stmt.kind = StmtKind::Goto(back),
                (StmtKind::Label(label), _) => *label = renamed(self.program, *label),
                _ => retarget(&mut stmt, &mut |label| renamed(self.program, label)),
            }
            self.out.push(stmt);
        }
    }

    fn has_room(&self, start: usize) -> bool {
        !self.open.contains(&start) && self.open.len() < DEEPEST_COPY && self.copied < MOST_COPIED
    }
}

/// The statements that can run from here, stepping over gosubs, and the comments above their labels.
fn reached(block: &[Stmt], places: &FxHashMap<LabelId, usize>, entry: usize) -> BTreeSet<usize> {
    let (mut reached, mut pending) = (BTreeSet::new(), vec![entry]);
    while let Some(index) = pending.pop() {
        let Some(stmt) = block.get(index).filter(|_| reached.insert(index)) else { continue };
        pending.extend((!ends(stmt)).then_some(index + 1));
        let jump = target(stmt).filter(|_| !matches!(stmt.kind, StmtKind::Gosub(_)));
        pending.extend(jump.and_then(|label| places.get(&label)));
        pending.extend(index.checked_sub(1).filter(|above| block[*above].is_layout()));
    }
    reached
}
