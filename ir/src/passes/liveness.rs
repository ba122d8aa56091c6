//! Removes assignments whose value nothing reads.

use super::propagate::Flow;
use super::survey::MOST_TRACKED;
use crate::analysis::cfg::Step;
use crate::ops::Effect;
use crate::{Expr, ExprKind, Linkage, Owner, ProcId, Program, StmtKind, VarId};
use petgraph::Direction::Incoming;
use petgraph::graph::NodeIndex;
use rustc_hash::FxHashMap;
use std::collections::BinaryHeap;

/// One bit for each variable that the procedure follows.
type Set = u64;

const _: () = assert!(MOST_TRACKED <= Set::BITS as usize);

/// What a step needs, and the variable that it overwrites.
#[derive(Clone, Copy, Default)]
struct Access {
    reads: Set,
    kills: Set,
}

/// What each step of one procedure does to the variables that it follows, and that no other code can read unseen.
pub struct Liveness {
    bits: FxHashMap<VarId, Set>,
    globals: Set,
    result: Set,
    accesses: Vec<Access>,
}

impl Liveness {
    pub fn new(flow: &Flow, program: &Program, id: ProcId) -> Liveness {
        let is_global = |variable: VarId| program[variable].owner == Owner::Global;
        let globals_die = id == ProcId::MAIN && program.linkage == Linkage::Fresh;
        let bits: FxHashMap<VarId, Set> = (0..)
            .zip(&flow.tracked)
            .filter(|(_, id)| globals_die || !is_global(**id))
            .map(|(at, id)| (*id, 1 << at))
            .collect();
        Liveness {
            globals: bits.iter().filter(|(id, _)| is_global(**id)).fold(0, |set, (_, bit)| set | bit),
            result: program[id].result.and_then(|result| bits.get(&result).copied()).unwrap_or(0),
            accesses: vec![Access::default(); flow.cfg.steps.len()],
            bits,
        }
    }

    /// Takes note of the step at this position, once it has its final form.
    pub fn note(&mut self, at: usize, step: &mut Step) {
        if !self.bits.is_empty() {
            self.accesses[at] = access(step, &|variable| self.bits.get(&variable).copied().unwrap_or(0), self.globals);
        }
    }

    /// Yields the variables whose first value is never read.
    pub fn remove_dead_stores(self, flow: &mut Flow, is_inert: &dyn Fn(&Expr) -> bool) -> Vec<VarId> {
        let Liveness { bits, result, accesses, .. } = self;
        if bits.is_empty() {
            return Vec::new();
        }
        let graph = &flow.cfg.graph;

        let mut after = vec![0; graph.node_count()];
        after[flow.cfg.exit.index()] = result;
        let mut at_entry = 0;
        let is_reached = |node: &NodeIndex| flow.states[node.index()].is_some();
        let mut pending: BinaryHeap<_> =
            graph.node_indices().filter(is_reached).map(|node| (graph[node].start, node)).collect();
        while let Some((_, node)) = pending.pop() {
            let before = accesses[graph[node].clone()]
                .iter()
                .rfold(after[node.index()], |live, step| live & !step.kills | step.reads);
            if node == flow.cfg.entry {
                at_entry |= before;
            }
            for earlier in graph.neighbors_directed(node, Incoming).filter(is_reached) {
                if before & !after[earlier.index()] != 0 {
                    after[earlier.index()] |= before;
                    pending.push((graph[earlier].start, earlier));
                }
            }
        }

        for node in graph.node_indices() {
            let mut live = after[node.index()];
            for at in graph[node].clone().rev() {
                let Access { reads, kills } = accesses[at];
                if let (true, Step::Simple(stmt)) = (kills != 0 && live & kills == 0, &mut flow.cfg.steps[at]) {
                    stmt.kind = match std::mem::replace(&mut stmt.kind, StmtKind::Blank) {
                        StmtKind::Assign(_, value) if !is_inert(&value) => StmtKind::Do(value),
                        _ => continue,
                    };
                }
                live = live & !kills | reads;
            }
        }
        bits.into_iter().filter(|(_, bit)| at_entry & bit == 0).map(|(id, _)| id).collect()
    }
}

fn access(step: &mut Step, bit: &impl Fn(VarId) -> Set, globals: Set) -> Access {
    let mut access = Access::default();
    step.expressions(&mut |expr| {
        expr.walk(&mut |expr| match &expr.kind {
            ExprKind::Read(place) => access.reads |= bit(place.variable),
            ExprKind::Call(_) => access.reads |= globals,
            ExprKind::Op(op, _) if op.signature().effect == Effect::Reflects => access.reads |= globals,
            _ => {}
        });
    });
    match step {
        Step::Simple(stmt) => match &stmt.kind {
            // An append reads its own place at another time than a plain expression would.
            StmtKind::Assign(place, value) if place.appended(value).is_none() => {
                access.kills = place.whole().map_or(0, bit)
            }
            StmtKind::Load(_) => access.reads |= globals,
            _ => stmt.places(&mut |place| access.reads |= bit(place.variable)),
        },
        Step::Round(counter, _) => access.reads |= bit(counter.variable),
        _ => {}
    }
    access
}
