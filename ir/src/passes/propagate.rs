//! Conditional propagation of constants and kinds, along each procedure's flow and across calls.
//!
//! Each procedure follows its most used variables from step to step. For the rest, and between procedures, a variable
//! has one summary of all that it is ever given. That bounds the work to a constant for each step.

use super::Fold;
use super::evaluate::Evaluator;
use super::facts::State;
use super::liveness::Liveness;
use super::survey::Survey;
use crate::analysis::Ranks;
use crate::analysis::cfg::{Cfg, Edge, Step};
use crate::{Constant, Expr, ExprKind, Kinds, ProcId, Program, StmtKind, VarId};
use petgraph::graph::NodeIndex;
use petgraph::visit::EdgeRef;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Summaries that still grow after this many rounds are given up.
const MOST_ROUNDS: usize = 6;

/// A procedure's graph, and what is known on entry to each node that can be reached.
pub struct Flow<'a> {
    pub cfg: Cfg<'a>,
    pub tracked: Vec<VarId>,
    pub states: Vec<Option<State>>,
}

pub fn propagate(program: &mut Program, ranks: &Ranks, fold: Fold) {
    let survey = Survey::of(program, ranks);
    let mut bodies: Vec<_> =
        program.procedures.iter_mut().map(|procedure| std::mem::take(&mut procedure.body)).collect();
    let mut evaluator = Evaluator::new(program, ranks, &survey, fold);
    let mut flows: Vec<Flow> =
        program.procedure_ids().zip(&mut bodies).map(|(id, body)| Flow::new(id, Cfg::of(body), &survey)).collect();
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
        let mut liveness = Liveness::new(flow, program, id);
        flow.rewrite(id, &mut evaluator, &mut liveness);
        overwritten.extend(liveness.remove_dead_stores(flow, &|expr| evaluator.is_inert(expr)));
    }
    let kinds: Vec<Kinds> = program.variable_ids().map(|id| evaluator.ever(id)).collect();
    drop(flows);
    overwritten.into_iter().for_each(|id| program[id].needs_initial = false);
    program.variables.iter_mut().zip(kinds).for_each(|(variable, kinds)| variable.kinds = kinds);
    program.procedures.iter_mut().zip(bodies).for_each(|(procedure, body)| procedure.body = body);
}

impl<'a> Flow<'a> {
    fn new(id: ProcId, cfg: Cfg<'a>, survey: &Survey) -> Flow<'a> {
        Flow { tracked: if cfg.has_handlers { Vec::new() } else { survey.most_used(id) }, cfg, states: Vec::new() }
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
    fn rewrite(&mut self, id: ProcId, evaluator: &mut Evaluator, liveness: &mut Liveness) {
        self.states.resize(self.cfg.graph.node_count(), None);
        evaluator.enter(id, &self.tracked);
        evaluator.rewrites = true;
        for (node, state) in self.cfg.graph.node_indices().zip(&self.states) {
            let mut state = state.clone();
            for at in self.cfg.graph[node].clone() {
                let step = &mut self.cfg.steps[at];
                match &mut state {
                    Some(state) => _ = evaluator.step(step, state),
                    None => blank(step),
                }
                liveness.note(at, step);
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
