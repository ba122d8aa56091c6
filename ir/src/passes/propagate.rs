//! Conditional propagation of constants and kinds, along each procedure's flow and across calls.
//!
//! Each procedure follows its most used variables from step to step. For the rest, and between procedures, a variable
//! has one summary of all that it is ever given. That bounds the work to a constant for each step.

use super::Fold;
use super::evaluate::Evaluator;
use super::facts::State;
use super::survey::Survey;
use crate::analysis::Ranks;
use crate::flow::{Access, Graph, Liveness, Step, forward};
use crate::{Constant, Expr, ExprKind, Kinds, Linkage, Owner, ProcId, Program, Stmt, StmtKind, VarId};

/// Summaries that still grow after this many rounds are given up.
const MOST_ROUNDS: usize = 6;

/// A procedure's graph, and what is known on entry to each node that can be reached.
struct Flow<'a> {
    graph: Graph<'a>,
    tracked: Vec<VarId>,
    /// A statement that installs a handler can be reached.
    is_handled: bool,
    states: Vec<Option<State>>,
}

pub fn propagate(program: &mut Program, ranks: &Ranks, survey: &Survey, fold: Fold) {
    let mut bodies: Vec<_> =
        program.procedures.iter_mut().map(|procedure| std::mem::take(&mut procedure.body)).collect();
    let mut evaluator = Evaluator::new(program, ranks, survey, fold);
    let mut flows: Vec<Flow> =
        program.procedure_ids().zip(&mut bodies).map(|(id, body)| Flow::new(id, Graph::of(body), survey)).collect();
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
        // The globals of a loaded script, and those that a procedure sets, are read after it ends.
        let is_global = |variable: VarId| program[variable].owner == Owner::Global;
        let globals_die = id == ProcId::MAIN && program.linkage == Linkage::Fresh;
        let liveness =
            Liveness::new(flow.tracked.iter().copied().filter(|it| globals_die || !is_global(*it)), is_global);
        let accesses = flow.rewrite(id, &mut evaluator, &liveness);
        let remove = |stmt: &mut Stmt| {
            if let StmtKind::Assign(_, value) = std::mem::replace(&mut stmt.kind, StmtKind::Blank)
                && !survey.is_inert(&value)
            {
                stmt.kind = StmtKind::Do(value);
            }
            stmt.kind == StmtKind::Blank
        };
        overwritten.extend(liveness.remove_dead_stores(&mut flow.graph, &accesses, program[id].result, remove));
    }
    let kinds: Vec<Kinds> = program.variable_ids().map(|id| evaluator.ever(id)).collect();
    drop(flows);
    overwritten.into_iter().for_each(|id| program[id].needs_initial = false);
    program.variables.iter_mut().zip(kinds).for_each(|(variable, kinds)| variable.kinds = kinds);
    program.procedures.iter_mut().zip(bodies).for_each(|(procedure, body)| procedure.body = body);
}

impl<'a> Flow<'a> {
    fn new(id: ProcId, graph: Graph<'a>, survey: &Survey) -> Flow<'a> {
        Flow { tracked: survey.most_used(id), graph, is_handled: false, states: Vec::new() }
    }

    fn analyse(&mut self, id: ProcId, evaluator: &mut Evaluator) {
        let first = evaluator.enter(id, self.graph.exit, &self.tracked);
        // A handler can resume anywhere.
        let starts = if self.is_handled { self.graph.order.clone() } else { vec![self.graph.entry] };
        self.states = forward(&mut self.graph, evaluator, &starts, &first);
        if std::mem::take(&mut evaluator.has_met_handler) && !self.is_handled {
            (self.is_handled, self.tracked) = (true, Vec::new());
            self.analyse(id, evaluator);
        }
    }

    /// Rewrites what can be reached with what is known there, and blanks the rest. Yields what each step then does.
    fn rewrite(&mut self, id: ProcId, evaluator: &mut Evaluator, liveness: &Liveness) -> Vec<Access> {
        evaluator.enter(id, self.graph.exit, &self.tracked);
        evaluator.rewrites = true;
        let mut accesses = Vec::with_capacity(self.graph.steps.len());
        for node in self.graph.order.clone() {
            let (mut state, range) = (self.states.get(node.index()).cloned().flatten(), self.graph.range(node));
            for step in &mut self.graph.steps[range] {
                match &mut state {
                    Some(state) => _ = evaluator.step(step, state),
                    None => blank(step),
                }
                accesses.push(liveness.access(step));
            }
        }
        accesses
    }
}

fn blank(step: &mut Step) {
    match step {
        Step::Simple(stmt) => stmt.kind = StmtKind::Blank,
        _ => step.expressions_mut(&mut |expr| {
            *expr = Expr { kind: ExprKind::Constant(Constant::initial(expr.ty)), ..*expr }
        }),
    }
}
