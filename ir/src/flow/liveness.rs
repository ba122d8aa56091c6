//! Finds the assignments whose value nothing reads, for up to 64 variables at a time.

use super::{Edge, Graph, Node, Step};
use crate::ops::Effect;
use crate::{Expr, ExprKind, Stmt, StmtKind, VarId};
use rustc_hash::FxHashMap;
use std::collections::BinaryHeap;

/// One bit for each variable that is followed.
pub type VariableSet = u64;

/// What a step needs, and the variable that it overwrites.
#[derive(Clone, Copy, Default)]
pub struct Access {
    reads: VariableSet,
    kills: VariableSet,
}

/// The variables that are followed. No other code may read them unseen, but for the globals among them.
pub struct Liveness {
    bits: FxHashMap<VarId, VariableSet>,
    /// What a call, or code that is loaded, may read.
    globals: VariableSet,
}

impl Liveness {
    pub const MOST: usize = VariableSet::BITS as usize;

    pub fn new(followed: impl IntoIterator<Item = VarId>, is_global: impl Fn(VarId) -> bool) -> Liveness {
        let bits: FxHashMap<_, _> = followed.into_iter().zip(0..Self::MOST).map(|(id, at)| (id, 1 << at)).collect();
        Liveness { globals: bits.iter().filter(|(id, _)| is_global(**id)).fold(0, |set, (_, bit)| set | bit), bits }
    }

    pub fn access(&self, step: &Step) -> Access {
        let mut access = Access::default();
        if self.bits.is_empty() {
            return access;
        }
        step.expressions(&mut |expr| expr.walk(&mut |expr| access.reads |= self.reads(expr)));
        match step {
            Step::Simple(stmt) => match &stmt.kind {
                // An append reads its own place at another time than a plain expression would.
                StmtKind::Assign(place, value) if place.path.is_empty() && place.appended(value).is_none() => {
                    access.kills = self.bit(place.variable)
                }
                StmtKind::Load(_) => access.reads |= self.globals,
                _ => stmt.places(&mut |place| access.reads |= self.bit(place.variable)),
            },
            Step::Round(counter, _) => access.reads |= self.bit(counter.variable),
            _ => {}
        }
        access
    }

    /// Shows each dead assignment to `remove`, which yields whether nothing is left of it. `accesses` has one entry
    /// for each step. Yields the variables whose first value is never read.
    pub fn remove_dead_stores(
        &self,
        graph: &mut Graph,
        accesses: &[Access],
        result: Option<VarId>,
        mut remove: impl FnMut(&mut Stmt) -> bool,
    ) -> Vec<VarId> {
        if self.bits.is_empty() {
            return Vec::new();
        }
        let mut after = vec![0; graph.node_count()];
        after[graph.exit.index()] = result.map_or(0, |result| self.bit(result));
        let before = |graph: &Graph, after: &[VariableSet], node: Node| {
            accesses[graph.range(node)].iter().rfold(after[node.index()], |live, step| live & !step.kills | step.reads)
        };
        // A handler can be entered from anywhere, and one that resumes can go on anywhere.
        let mut always = if graph.resumes { accesses.iter().fold(0, |all, step| all | step.reads) } else { 0 };
        let mut pending: BinaryHeap<_> = graph.order.iter().map(|node| (graph.range(*node).start, *node)).collect();
        while let Some((_, node)) = pending.pop() {
            let live = before(graph, &after, node);
            for (edge, earlier) in graph.predecessors(node).filter(|(edge, _)| *edge != Edge::Over) {
                always |= if edge == Edge::Install { live } else { 0 };
                if live & !after[earlier.index()] != 0 {
                    after[earlier.index()] |= live;
                    pending.push((graph.range(earlier).start, earlier));
                }
            }
        }
        for position in 0..graph.order.len() {
            let node = graph.order[position];
            let mut live = after[node.index()];
            for at in graph.range(node).rev() {
                let Access { reads, kills } = accesses[at];
                let is_dead = kills != 0 && (live | always) & kills == 0;
                let is_gone =
                    if let (true, Step::Simple(stmt)) = (is_dead, &mut graph.steps[at]) { remove(stmt) } else { false };
                if !is_gone {
                    live = live & !kills | reads;
                }
            }
        }
        let at_entry = before(graph, &after, graph.entry) | always;
        self.bits.iter().filter(|(_, bit)| at_entry & **bit == 0).map(|(id, _)| *id).collect()
    }

    fn bit(&self, variable: VarId) -> VariableSet {
        self.bits.get(&variable).copied().unwrap_or(0)
    }

    fn reads(&self, expr: &Expr) -> VariableSet {
        match &expr.kind {
            ExprKind::Read(place) => self.bit(place.variable),
            ExprKind::Call(call) => call.references().fold(self.globals, |set, (_, it)| set | self.bit(it.variable)),
            ExprKind::Op(op, _) if op.signature().effect == Effect::Reflects => self.globals,
            _ => 0,
        }
    }
}
