//! Which variables can be read before anything is assigned to them.

use super::has_open_globals;
use polyscript_ir::flow::{Analysis, Edge, Graph, Node, Step, forward};
use polyscript_ir::{ExprKind, Handler, Owner, ProcId, Program, Resume, StmtKind, VarId};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// Each step of the flow has a bit for each variable, so those after this many are taken never to have been set.
const MOST_FOLLOWED: usize = 2048;

/// The variables that may be read while they still hold their initial value. It may name too many, never too few.
pub fn read_unset(program: &mut Program) -> FxHashSet<VarId> {
    let (mut unset, is_open) = (read_before_set(program), has_open_globals(program));
    unset.extend(program.variable_ids().filter(|id| is_open && program[*id].owner == Owner::Global));
    unset
}

/// The same, by what this program does alone.
pub fn read_before_set(program: &mut Program) -> FxHashSet<VarId> {
    let nothing = Assigned(vec![0; program.variables.len().min(MOST_FOLLOWED).div_ceil(64)].into());
    let mut search = Search::default();
    // The top level comes first, since the other procedures start from what holds at its calls.
    for (id, procedure) in program.procedure_ids().zip(&mut program.procedures) {
        let mut first = search.at_calls.clone().unwrap_or_else(|| nothing.clone());
        procedure.parameters.iter().for_each(|parameter| first.add(parameter.variable));
        let mut graph = Graph::of(&mut procedure.body);
        (search.is_top_level, search.result) = (id == ProcId::MAIN, procedure.result.zip(Some(graph.exit)));
        let entry = graph.entry;
        forward(&mut graph, &mut search, &[entry], &first);
    }
    if search.skips { program.variable_ids().collect() } else { search.unset }
}

/// A bit for each variable that is sure to have been assigned.
#[derive(Clone)]
struct Assigned(Rc<[u64]>);

impl Assigned {
    fn has(&self, variable: VarId) -> bool {
        self.0.get(variable.index() / 64).is_some_and(|bits| bits >> (variable.index() % 64) & 1 != 0)
    }

    fn add(&mut self, variable: VarId) {
        if !self.has(variable) && variable.index() < MOST_FOLLOWED {
            Rc::make_mut(&mut self.0)[variable.index() / 64] |= 1 << (variable.index() % 64);
        }
    }

    /// Keeps only what also holds in `other`, and yields whether that changed anything.
    fn meet(&mut self, other: &Assigned) -> bool {
        let pairs = || self.0.iter().zip(other.0.iter());
        let shrinks = !Rc::ptr_eq(&self.0, &other.0) && pairs().any(|(own, other)| own & !other != 0);
        if shrinks {
            self.0 = pairs().map(|(own, other)| own & other).collect();
        }
        shrinks
    }
}

#[derive(Default)]
struct Search {
    is_top_level: bool,
    /// The procedure's result, and the node that reads it.
    result: Option<(VarId, Node)>,
    /// What holds at every call from the top level, and so at the start of every procedure.
    at_calls: Option<Assigned>,
    /// An error can skip an assignment and go on.
    skips: bool,
    /// The start of the counting loop that was begun last, if it is a constant.
    start: Option<i64>,
    unset: FxHashSet<VarId>,
}

impl Search {
    fn read(&mut self, variable: VarId, assigned: &Assigned) {
        self.unset.extend(Some(variable).filter(|variable| !assigned.has(*variable)));
    }

    fn step(&mut self, step: &Step, assigned: &mut Assigned) {
        step.expressions(&mut |expr| {
            expr.walk(&mut |part| match &part.kind {
                ExprKind::Read(place) => self.read(place.variable, assigned),
                ExprKind::Call(call) => {
                    call.references().for_each(|(_, place)| self.read(place.variable, assigned));
                    if self.is_top_level {
                        self.at_calls.get_or_insert_with(|| assigned.clone()).meet(assigned);
                    }
                }
                _ => {}
            })
        });
        match step {
            Step::Simple(stmt) => match &stmt.kind {
                StmtKind::Assign(place, _) if place.path.is_empty() => assigned.add(place.variable),
                StmtKind::Resume(Resume::Next) | StmtKind::On(_, Handler::SkipOnce) => self.skips = true,
                _ => stmt.places(&mut |place| self.read(place.variable, assigned)),
            },
            Step::Start(_, start) => self.start = start.as_int(),
            // A loop that is sure to run a round has assigned its counter when it ends.
            Step::Round(counter, [limit, step]) => {
                let runs = self.start.take().zip(limit.as_int()).is_some_and(|(start, limit)| start <= limit);
                if runs && step.as_int() == Some(1) {
                    assigned.add(counter.variable);
                }
            }
            _ => {}
        }
    }
}

impl Analysis for Search {
    type State = Assigned;

    fn through(&mut self, node: Node, steps: &mut [Step], assigned: &mut Assigned) {
        steps.iter().for_each(|step| self.step(step, assigned));
        self.result.filter(|(_, exit)| *exit == node).into_iter().for_each(|(result, _)| self.read(result, assigned));
    }

    /// Nothing is ever unassigned, so what holds before a gosub or at a handler's setting holds afterwards.
    fn along(&mut self, edge: Edge, last: Option<&Step>, assigned: &mut Assigned) -> bool {
        if let (Edge::If(true), Some(Step::Round(counter, _))) = (edge, last) {
            assigned.add(counter.variable);
        }
        edge != Edge::Leave
    }

    fn join(&mut self, known: &mut Assigned, other: &Assigned) -> bool {
        known.meet(other)
    }
}
