//! Conditional propagation of constants and kinds, along each procedure's flow and across calls.
//!
//! Each procedure follows its most used variables from step to step. For the rest, and between procedures, a variable
//! has one summary of all that it is ever given. That bounds the work to a constant for each step.

use super::evaluate::Evaluator;
use super::facts::State;
use super::{Fold, liveness};
use crate::analysis::Ranks;
use crate::analysis::cfg::{Cfg, Edge, Step};
use crate::{Constant, Expr, ExprKind, Kinds, Linkage, Owner, ProcId, Program, StmtKind, VarId};
use petgraph::graph::NodeIndex;
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// How many variables one procedure follows.
pub const MOST_TRACKED: usize = 64;

/// Summaries that still grow after this many rounds are given up.
const MOST_ROUNDS: usize = 6;

/// A procedure's graph, and what is known on entry to each node that can be reached.
pub struct Flow<'a> {
    pub cfg: Cfg<'a>,
    pub tracked: Vec<VarId>,
    pub states: Vec<Option<State>>,
}

pub fn propagate(program: &mut Program, ranks: &Ranks, fold: Fold) {
    let setting = Evaluator::survey(program, ranks);
    let mut bodies: Vec<_> =
        program.procedures.iter_mut().map(|procedure| std::mem::take(&mut procedure.body)).collect();
    let mut evaluator = Evaluator::new(program, ranks, setting, fold);
    let mut flows: Vec<Flow> = bodies.iter_mut().map(|body| Flow::new(Cfg::of(body), &evaluator)).collect();
    for round in 1.. {
        if round > MOST_ROUNDS {
            evaluator.give_up_summaries();
        }
        evaluator.begin_round();
        let mut next = 0;
        while let Some(&id) = evaluator.called.get_index(next) {
            flows[id.index()].analyse(id, &mut evaluator);
            next += 1;
        }
        if !evaluator.is_stale {
            break;
        }
    }
    let mut overwritten = Vec::new();
    for (id, flow) in program.procedure_ids().zip(&mut flows) {
        flow.rewrite(id, &mut evaluator);
        if !flow.tracked.is_empty() {
            let globals_die = id == ProcId::MAIN && program.linkage == Linkage::Fresh;
            let may_die = |variable: VarId| globals_die || program[variable].owner != Owner::Global;
            overwritten
                .extend(liveness::remove_dead_stores(flow, program, id, may_die, &|expr| evaluator.is_inert(expr)));
        }
    }
    let kinds: Vec<Kinds> = program.variable_ids().map(|id| evaluator.ever(id)).collect();
    drop(flows);
    overwritten.into_iter().for_each(|id| program[id].needs_initial = false);
    program.variables.iter_mut().zip(kinds).for_each(|(variable, kinds)| variable.kinds = kinds);
    program.procedures.iter_mut().zip(bodies).for_each(|(procedure, body)| procedure.body = body);
}

impl<'a> Flow<'a> {
    fn new(mut cfg: Cfg<'a>, evaluator: &Evaluator) -> Flow<'a> {
        let mut uses: FxHashMap<VarId, usize> = FxHashMap::default();
        if !cfg.has_handlers {
            for step in &mut cfg.steps {
                if let Step::Simple(stmt) = step {
                    stmt.places(&mut |place| *uses.entry(place.variable).or_default() += 1);
                }
                step.expressions(&mut |expr| {
                    expr.walk(&mut |expr| {
                        expr.as_variable().into_iter().for_each(|id| *uses.entry(id).or_default() += 2)
                    })
                });
            }
        }
        let mut tracked: Vec<VarId> = uses.keys().copied().filter(|id| evaluator.may_track(*id)).collect();
        tracked.sort_unstable_by_key(|id| (Reverse(uses[id]), *id));
        tracked.truncate(MOST_TRACKED);
        Flow { cfg, tracked, states: Vec::new() }
    }

    fn analyse(&mut self, id: ProcId, evaluator: &mut Evaluator) {
        let graph = &self.cfg.graph;
        let first = evaluator.enter(id, &self.tracked);
        self.states = vec![None; graph.node_count()];
        // A handler can resume anywhere.
        let starts: Vec<NodeIndex> =
            if self.cfg.has_handlers { graph.node_indices().collect() } else { vec![self.cfg.entry] };
        let (mut pending, mut is_pending) = (BinaryHeap::new(), vec![false; graph.node_count()]);
        for node in starts {
            self.states[node.index()] = Some(first.clone());
            pending.push(Reverse((graph[node].start, node)));
        }
        while let Some(Reverse((_, node))) = pending.pop() {
            is_pending[node.index()] = false;
            let mut state = self.states[node.index()].clone().unwrap_or_default();
            let steps = &mut self.cfg.steps[graph[node].clone()];
            let outcome = steps.iter_mut().fold(None, |_, step| evaluator.step(step, &mut state));
            if node == self.cfg.exit {
                evaluator.leave(&state);
            }
            for edge in graph.edges(node) {
                let mut state = state.clone();
                if let (Edge::If(way), Some(last)) = (*edge.weight(), steps.last()) {
                    if outcome == Some(!way) {
                        continue;
                    }
                    evaluator.take(last, way, &mut state);
                }
                let has_changed = match &mut self.states[edge.target().index()] {
                    Some(known) => known.absorb(&state),
                    unknown => unknown.replace(state).is_none(),
                };
                if has_changed && !std::mem::replace(&mut is_pending[edge.target().index()], true) {
                    pending.push(Reverse((graph[edge.target()].start, edge.target())));
                }
            }
        }
    }

    /// Rewrites what can be reached with what is known there, and blanks the rest.
    fn rewrite(&mut self, id: ProcId, evaluator: &mut Evaluator) {
        self.states.resize(self.cfg.graph.node_count(), None);
        evaluator.enter(id, &self.tracked);
        evaluator.rewrites = true;
        for (node, state) in self.cfg.graph.node_indices().zip(&self.states) {
            let steps = &mut self.cfg.steps[self.cfg.graph[node].clone()];
            match state.clone() {
                Some(mut state) => steps.iter_mut().for_each(|step| _ = evaluator.step(step, &mut state)),
                None => steps.iter_mut().for_each(blank),
            }
        }
    }
}

fn blank(step: &mut Step) {
    match step {
        Step::Simple(stmt) => stmt.kind = StmtKind::Blank,
        _ => {
            step.expressions(&mut |expr| *expr = Expr { kind: ExprKind::Constant(Constant::initial(expr.ty)), ..*expr })
        }
    }
}
