//! Gosubs: how deep they go, and a copy of each subroutine in place of its call.

use super::unnest::DEEPEST_COPY;
use super::{places, retarget};
use crate::Difference;
use crate::analysis::{deepest_gosub, outside_gosubs, stray_returns};
use polyscript_ir::flow::{Graph, Node};
use polyscript_ir::{Block, Diagnostic, ErrorStatus, LabelId, Program, Stmt, StmtKind};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// Copies of copies grow fast, and nobody would keep a longer script.
const MOST_COPIED: usize = 20_000;

/// A gosub that recurses, or that would pass the limit, stays. So does a return that no gosub leads to.
pub fn unfold(program: &mut Program, mut block: Block) -> Block {
    let (statements, graph) = (&block.clone(), &Graph::of(&mut block));
    let mut unfolder = Unfolder {
        program,
        block: statements,
        graph,
        places: places(statements),
        open: Vec::new(),
        copied: 0,
        out: Vec::new(),
    };
    unfolder.copy(0, graph.entry, None);
    unfolder.out
}

/// Warns where gosubs can go deeper than the target allows, and where the source would end with an error's own status.
pub fn check(program: &Program, block: &mut [Stmt], limit: usize) -> Vec<Diagnostic> {
    let graph = Graph::of(block);
    let strays = stray_returns(&graph).filter(|_| program.error_status == ErrorStatus::Code);
    let strays =
        strays.map(|stmt| Difference::ExitStatus.at(stmt.span, "with nothing to go back to, the exit status is 1"));
    let too_deep = program.gosub_limit.is_none().then(|| deepest_gosub(&graph, limit)).flatten();
    let too_deep = too_deep
        .map(|span| Difference::Nesting.at(span, format!("it is an error for more than {limit} gosubs to be active")));
    strays.chain(too_deep).collect()
}

struct Unfolder<'a> {
    graph: &'a Graph<'a>,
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
    fn copy(&mut self, entry: usize, node: Node, back: Option<LabelId>) {
        let reached = self.reached(node);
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
                            self.copy(start, self.graph.labels[label], Some(after));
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

    /// The statements that can run from here, stepping over gosubs, and the comments above their labels.
    fn reached(&self, start: Node) -> BTreeSet<usize> {
        let mut reached = BTreeSet::new();
        for step in outside_gosubs(self.graph, start) {
            let mut index = self.graph.statement_of(step);
            while reached.insert(index) && index > 0 && self.block[index - 1].is_layout() {
                index -= 1;
            }
        }
        reached
    }
}
