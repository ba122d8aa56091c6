//! Which assignments each read of a variable can see.
//!
//! One pass over each procedure's flow graph builds a second graph, with a node for each assignment and for each place where paths meet. What is known of
//! values then spreads forward through it, and need spreads backward.

use crate::{has_open_globals, resumes};
use polyscript_ir::flow::{self, Graph, Step};
use polyscript_ir::{
    Argument, Constant, Expr, ExprKind, Kinds, Owner, ProcId, Program, Stmt, StmtKind, VarId, Variable,
};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// In a program with more statements times variables than this, every read sees every assignment.
const MOST_WORK: usize = 1_000_000;

/// Reads and assignments are known by their addresses, so the program must not move until this has been used.
pub struct Definitions {
    nodes: Vec<Node>,
    followed: Vec<bool>,
    reads: FxHashMap<*const Expr, NodeId>,
    assignments: FxHashMap<*const Stmt, NodeId>,
}

/// What is known of a value.
#[derive(Clone, Default, PartialEq)]
pub struct Known {
    /// Empty where control cannot come.
    pub kinds: Kinds,
    pub constant: Option<Constant>,
}

type NodeId = usize;

#[derive(Default)]
struct Node {
    inputs: Vec<(NodeId, Edge)>,
    known: Known,
    /// The same, without what came in through a `Gosub`.
    known_within: Known,
    /// Once for each read that sees only this, and many times if anything else does.
    uses: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Edge {
    Plain,
    /// From a `Gosub` to its label.
    Enter,
    /// From the returns to after a `Gosub`, which has its own edge for what the subroutine leaves alone.
    Leave,
}

/// The node that each variable has. `None` where control cannot come.
type State = Option<Rc<Vec<NodeId>>>;

impl Known {
    fn of(value: &Expr) -> Known {
        let kinds = match &value.kind {
            ExprKind::Constant(Constant::Undef) => Kinds::UNDEF,
            ExprKind::Op(op, _) => op.signature().result.kinds,
            ExprKind::Choose(three) => Known::of(&three[1]).kinds | Known::of(&three[2]).kinds,
            _ => value.ty.kinds(),
        };
        Known { kinds, constant: value.as_constant().cloned() }
    }

    /// Yields whether that changed anything.
    fn admit(&mut self, other: &Known) -> bool {
        let joined = match (self.kinds, other.kinds) {
            (_, Kinds::NONE) => return false,
            (Kinds::NONE, _) => other.clone(),
            (a, b) => {
                Known { kinds: a | b, constant: self.constant.clone().filter(|_| self.constant == other.constant) }
            }
        };
        std::mem::replace(self, joined) != *self
    }
}

impl Definitions {
    pub fn of(program: &mut Program) -> Definitions {
        let mut builder = Builder::new(program);
        for (id, procedure) in program.procedure_ids().zip(&mut program.procedures) {
            builder.procedure(id, &Graph::of(&mut procedure.body), &program.variables);
        }
        let mut definitions = builder.definitions;
        definitions.spread_knowledge();
        definitions.spread_need();
        definitions
    }

    /// Whether only plain assignments in this program change the variable.
    pub fn follows(&self, variable: VarId) -> bool {
        self.followed[variable.index()]
    }

    /// For the read of a whole variable that nothing else can change.
    pub fn known(&self, read: &Expr) -> Option<&Known> {
        Some(&self.nodes[*self.reads.get(&std::ptr::from_ref(read))?].known).filter(|known| known.kinds != Kinds::NONE)
    }

    /// Whether this is an assignment that no read can see.
    pub fn is_unseen(&self, stmt: &Stmt) -> bool {
        self.assignments.get(&std::ptr::from_ref(stmt)).is_some_and(|node| self.nodes[*node].uses == 0)
    }

    /// Whether this read is the only one that sees the assignment, and sees no other.
    pub fn is_only_use(&self, assignment: &Stmt, read: &Expr) -> bool {
        let node = self.assignments.get(&std::ptr::from_ref(assignment));
        node.is_some_and(|node| self.nodes[*node].uses == 1 && self.reads.get(&std::ptr::from_ref(read)) == Some(node))
    }

    fn spread_knowledge(&mut self) {
        let mut users = vec![Vec::new(); self.nodes.len()];
        for (id, node) in self.nodes.iter().enumerate() {
            node.inputs.iter().for_each(|(input, edge)| users[*input].push((id, *edge)));
        }
        let mut pending: Vec<NodeId> = (0..self.nodes.len()).filter(|id| self.nodes[*id].inputs.is_empty()).collect();
        while let Some(id) = pending.pop() {
            let (known, within) = (self.nodes[id].known.clone(), self.nodes[id].known_within.clone());
            for (user, edge) in &users[id] {
                let node = &mut self.nodes[*user];
                let has_changed = node.known.admit(if *edge == Edge::Leave { &within } else { &known });
                if (*edge != Edge::Enter && node.known_within.admit(&within)) | has_changed {
                    pending.push(*user);
                }
            }
        }
    }

    fn spread_need(&mut self) {
        let mut pending: Vec<NodeId> = (0..self.nodes.len()).filter(|id| self.nodes[*id].uses > 0).collect();
        while let Some(id) = pending.pop() {
            for (input, _) in std::mem::take(&mut self.nodes[id].inputs) {
                self.nodes[input].uses += 2;
                pending.push(input);
            }
        }
    }
}

struct Builder {
    definitions: Definitions,
    /// For each variable that is followed: its initial value, all its assignments, and both.
    variables: Vec<Option<Nodes>>,
    /// The globals that some procedure assigns.
    changed_by_calls: Vec<VarId>,
    is_coarse: bool,
    /// A subroutine can return to where an earlier one was called from.
    has_pops: bool,
}

#[derive(Clone, Copy)]
struct Nodes {
    initial: NodeId,
    assigned: NodeId,
    any: NodeId,
}

impl Builder {
    fn new(program: &Program) -> Self {
        let (mut size, mut has_pops, mut changed_by_calls) = (0, false, Vec::new());
        for id in program.procedure_ids() {
            polyscript_ir::walk(&program[id].body, &mut |stmt| {
                size += program.variables.len();
                has_pops |= matches!(stmt.kind, StmtKind::GosubPop | StmtKind::GosubPopAll);
                let is_outer = |variable: &VarId| id != ProcId::MAIN && program[*variable].owner != Owner::Local(id);
                stmt.places(&mut |place| changed_by_calls.extend(Some(place.variable).filter(is_outer)));
            });
        }
        changed_by_calls.sort();
        changed_by_calls.dedup();
        let definitions = Definitions {
            nodes: vec![Node::default()],
            followed: followed(program),
            reads: <_>::default(),
            assignments: <_>::default(),
        };
        let is_coarse = size > MOST_WORK || resumes(program);
        let mut builder = Builder { definitions, variables: Vec::new(), changed_by_calls, is_coarse, has_pops };
        for id in program.variable_ids() {
            let is_followed = builder.definitions.follows(id);
            let initial =
                builder.source(Known::of(&Expr::constant(Constant::initial(program[id].ty), program[id].span)));
            let assigned = builder.meeting(Vec::new());
            let any = builder.meeting(vec![(initial, Edge::Plain), (assigned, Edge::Plain)]);
            builder.variables.push(is_followed.then_some(Nodes { initial, assigned, any }));
        }
        builder
    }

    fn source(&mut self, known: Known) -> NodeId {
        self.definitions.nodes.push(Node { known_within: known.clone(), known, ..Node::default() });
        self.definitions.nodes.len() - 1
    }

    fn meeting(&mut self, inputs: Vec<(NodeId, Edge)>) -> NodeId {
        self.definitions.nodes.push(Node { inputs, ..Node::default() });
        self.definitions.nodes.len() - 1
    }

    /// A state with a node of each variable, or the empty node 0 for one that is not followed.
    fn state(&self, pick: impl Fn(VarId, Nodes) -> NodeId) -> State {
        let nodes = (0..).map(VarId).zip(&self.variables);
        (!self.is_coarse).then(|| Rc::new(nodes.map(|(id, nodes)| nodes.map_or(0, |nodes| pick(id, nodes))).collect()))
    }

    /// A state that paths can be led into later.
    fn junction(&mut self) -> State {
        let first = self.definitions.nodes.len();
        let state = self.state(|variable, _| first + variable.index());
        self.definitions.nodes.extend(state.iter().flat_map(|nodes| nodes.iter()).map(|_| Node::default()));
        state
    }

    fn lead(&mut self, from: &State, to: &State, edge: Edge) {
        for (from, to) in
            from.iter().zip(to).flat_map(|(from, to)| from.iter().zip(to.iter())).filter(|(_, to)| **to != 0)
        {
            self.definitions.nodes[*to].inputs.push((*from, edge));
        }
    }

    fn join(&mut self, first: State, second: State, edge: Edge) -> State {
        let (Some(a), Some(b)) = (&first, &second) else { return first.or(second) };
        let met =
            |(a, b): (&NodeId, &NodeId)| if a == b { *a } else { self.meeting(vec![(*a, Edge::Plain), (*b, edge)]) };
        Some(Rc::new(a.iter().zip(b.iter()).map(met).collect()))
    }

    fn procedure(&mut self, id: ProcId, graph: &Graph, variables: &[Variable]) {
        let is_fresh = |variable: VarId| id == ProcId::MAIN || variables[variable.index()].owner == Owner::Local(id);
        let first = self.state(|variable, nodes| if is_fresh(variable) { nodes.initial } else { nodes.any });
        // Every return goes to one node. It comes last, but has its junction from the start.
        let returns = graph.order[graph.order.len() - 1];
        let (mut after, mut junctions) = (vec![None; graph.node_count()], vec![(returns, self.junction())]);
        after[returns.index()] = Some(junctions[0].1.clone());
        for &node in graph.order.iter().filter(|node| **node != returns) {
            let mut earlier: Vec<_> = graph.predecessors(node).collect();
            let is_plain = |(edge, from): &(flow::Edge, flow::Node)| {
                after[from.index()].is_some() && !matches!(edge, flow::Edge::Enter | flow::Edge::Install)
            };
            let mut state = first.clone().filter(|_| node == graph.entry);
            if earlier.iter().all(is_plain) {
                earlier.sort_by_key(|(edge, _)| *edge == flow::Edge::Leave);
                for (edge, from) in
                    earlier.into_iter().map(|(edge, from)| (edge, after[from.index()].clone().flatten()))
                {
                    state = match edge {
                        flow::Edge::Leave if state.is_none() => None,
                        _ => self.join(state, from, if edge == flow::Edge::Leave { Edge::Leave } else { Edge::Plain }),
                    };
                }
            } else {
                state = self.junction();
                junctions.push((node, state.clone()));
            }
            graph.steps[graph.range(node)].iter().for_each(|step| self.step(step, &mut state));
            after[node.index()] = Some(state);
        }
        for (node, junction) in junctions {
            for (edge, from) in graph.predecessors(node) {
                let kind = if edge == flow::Edge::Enter && !self.has_pops { Edge::Enter } else { Edge::Plain };
                self.lead(&after[from.index()].clone().flatten(), &junction, kind);
                if edge == flow::Edge::Install {
                    self.lead(&self.state(|_, nodes| nodes.assigned), &junction, Edge::Plain);
                }
            }
        }
    }

    fn step(&mut self, step: &Step, state: &mut State) {
        self.expressions(step, state);
        let Some(stmt) = step.as_statement() else { return };
        match &stmt.kind {
            StmtKind::Assign(place, value) => self.assign(stmt, place.variable, Known::of(value), state),
            StmtKind::Clear(place) => self.assign(stmt, place.variable, Known::of(&Expr::undef(stmt.span)), state),
            _ => {}
        }
    }

    /// Any read in a statement with a call is taken to come after the call.
    fn expressions(&mut self, step: &Step, state: &mut State) {
        if let Some(nodes) = state.as_mut().filter(|_| step.may_assign()) {
            for id in &self.changed_by_calls {
                Rc::make_mut(nodes)[id.index()] = self.variables[id.index()].map_or(0, |nodes| nodes.any);
            }
        }
        let mut read = |expr: &Expr| {
            if let Some((id, nodes)) = expr.as_variable().and_then(|id| Some((id, self.variables[id.index()]?))) {
                let node = state.as_ref().map_or(nodes.any, |state| state[id.index()]);
                self.definitions.nodes[node].uses += 1;
                self.definitions.reads.insert(expr, node);
            }
        };
        step.expressions(&mut |expr| expr.walk(&mut read));
    }

    fn assign(&mut self, stmt: &Stmt, variable: VarId, known: Known, state: &mut State) {
        let Some(nodes) = self.variables[variable.index()] else { return };
        let node = self.source(known);
        self.definitions.nodes[nodes.assigned].inputs.push((node, Edge::Plain));
        self.definitions.assignments.insert(stmt, node);
        if let Some(state) = state {
            Rc::make_mut(state)[variable.index()] = node;
        }
    }
}

/// For each variable, whether only plain assignments in this program change it, and only plain reads see it.
fn followed(program: &Program) -> Vec<bool> {
    let is_open = has_open_globals(program);
    let mut followed: Vec<bool> = program.variables.iter().map(|it| !(is_open && it.owner == Owner::Global)).collect();
    let mut has_arrays = false;
    program.walk(&mut |stmt| {
        stmt.places(&mut |place| has_arrays |= !place.path.is_empty());
        stmt.walk_expressions(&mut |expr| {
            has_arrays |= match &expr.kind {
                ExprKind::Read(place) => !place.path.is_empty(),
                ExprKind::Op(op, _) => op.signature().result.kinds.may_be(Kinds::ARRAY),
                ExprKind::Call(call) => {
                    call.arguments.iter().any(|it| matches!(it, Argument::Reference(place) if !place.path.is_empty()))
                }
                _ => false,
            }
        });
    });
    let mut give_up = |id: VarId| followed[id.index()] = false;
    for procedure in &program.procedures {
        procedure.parameters.iter().map(|parameter| parameter.variable).chain(procedure.result).for_each(&mut give_up);
    }
    program.walk(&mut |stmt| {
        match &stmt.kind {
            // An array outlasts the next assignment.
            StmtKind::Assign(place, value)
                if place.path.is_empty() && !(has_arrays && Known::of(value).kinds.may_be(Kinds::ARRAY)) => {}
            StmtKind::Clear(place) if place.path.is_empty() => {}
            _ => stmt.places(&mut |place| give_up(place.variable)),
        }
        stmt.walk_expressions(&mut |expr| match &expr.kind {
            ExprKind::Read(place) if !place.path.is_empty() => give_up(place.variable),
            ExprKind::Steps(id, _) => give_up(*id),
            ExprKind::Call(call) => call.arguments.iter().for_each(|argument| {
                if let Argument::Reference(place) = argument {
                    give_up(place.variable);
                }
            }),
            _ => {}
        });
    });
    followed
}
