//! The control-flow graph of one procedure. Its steps borrow the tree, so a pass can rewrite what it visits.
//!
//! An error or an event can leave any step for a handler, and a handler can resume at any step. The graph has no edges
//! for that: an analysis looks at [`Edge::Install`] and [`Graph::resumes`], and assumes the worst.

use crate::ops::Effect;
use crate::{Expr, ExprKind, For, Handler, LabelId, Place, Resume, Stmt, StmtKind, VarId};
use petgraph::Direction::Incoming;
use petgraph::graph::DiGraph;
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

/// A run of steps that control enters only at the first.
pub type Node = petgraph::graph::NodeIndex;

pub struct Graph<'a> {
    nodes: DiGraph<Range<usize>, Edge>,
    /// In the order of the source.
    pub steps: Vec<Step<'a>>,
    /// The nodes in the order of the source.
    pub order: Vec<Node>,
    /// For each statement of the outermost block, its first step.
    pub firsts: Vec<usize>,
    pub labels: FxHashMap<LabelId, Node>,
    pub entry: Node,
    /// Where the procedure returns.
    pub exit: Node,
    pub has_handlers: bool,
    /// A handler runs a statement again, or goes on after it.
    pub resumes: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    Always,
    /// Taken if the node's last step comes out this way.
    If(bool),
    /// From a gosub to its label.
    Enter,
    /// From the node that every return goes to, to after each gosub.
    Leave,
    /// From a gosub straight to after it, for an analysis that does not follow `Leave`.
    Over,
    /// From the statement that sets a handler to the handler's label.
    Install,
}

pub enum Step<'a> {
    /// A statement that the graph does not take apart.
    Simple(&'a mut Stmt),
    /// The subject of a switch, or one of its values.
    Evaluate(&'a mut Expr),
    Test(&'a mut Expr),
    /// The start of a counting loop, which may assign its counter.
    Start(Option<VarId>, &'a mut Expr),
    /// The counter of a counting loop, which may have advanced, and its limit and step. True for another round.
    Round(&'a mut Place, [&'a mut Expr; 2]),
}

impl Step<'_> {
    pub fn as_statement(&self) -> Option<&Stmt> {
        if let Step::Simple(stmt) = self { Some(stmt) } else { None }
    }

    /// Whether one of the step's expressions can give a variable a new value.
    pub fn may_assign(&self) -> bool {
        let mut found = false;
        self.expressions(&mut |expr| found |= expr.may_assign());
        found
    }

    /// Visits the step's own expressions.
    pub fn expressions(&self, visit: &mut impl FnMut(&Expr)) {
        match self {
            Step::Simple(stmt) => stmt.expressions(&mut |expr| visit(expr)),
            Step::Evaluate(expr) | Step::Test(expr) | Step::Start(_, expr) => visit(expr),
            Step::Round(counter, bounds) => {
                counter.operands(&mut |index| visit(index));
                bounds.iter().for_each(|bound| visit(bound));
            }
        }
    }

    pub fn expressions_mut(&mut self, visit: &mut impl FnMut(&mut Expr)) {
        match self {
            Step::Simple(stmt) => stmt.expressions_mut(&mut |expr| visit(expr)),
            Step::Evaluate(expr) | Step::Test(expr) | Step::Start(_, expr) => visit(expr),
            Step::Round(counter, bounds) => {
                counter.operands_mut(&mut |index| visit(index));
                bounds.iter_mut().for_each(|bound| visit(bound));
            }
        }
    }
}

impl<'a> Graph<'a> {
    pub fn of(body: &'a mut [Stmt]) -> Graph<'a> {
        Graph::keeping_whole(body, |_| false)
    }

    /// A statement that passes the test is one step, whatever blocks it has. It must hold no label or jump.
    pub fn keeping_whole(body: &'a mut [Stmt], is_whole: fn(&Stmt) -> bool) -> Graph<'a> {
        let mut nodes = DiGraph::new();
        let [entry, exit, returns] = [(); 3].map(|()| nodes.add_node(0..0));
        let (steps, order, firsts, labels) = (Vec::new(), vec![entry], Vec::new(), FxHashMap::default());
        let graph = Graph { nodes, steps, order, firsts, labels, entry, exit, has_handlers: false, resumes: false };
        let mut builder = Builder { graph, current: entry, loop_exits: Vec::new(), returns, is_whole };
        for stmt in body {
            builder.graph.firsts.push(builder.graph.steps.len());
            builder.stmt(stmt);
        }
        builder.fall_into(exit);
        builder.enter(returns);
        builder.graph
    }

    pub fn node_count(&self) -> usize {
        self.nodes.node_count()
    }

    /// Where the node's steps are in [`steps`](Self::steps).
    pub fn range(&self, node: Node) -> Range<usize> {
        self.nodes[node].clone()
    }

    pub fn successors(&self, node: Node) -> impl Iterator<Item = (Edge, Node)> {
        self.nodes.edges(node).map(|edge| (*edge.weight(), edge.target()))
    }

    pub fn predecessors(&self, node: Node) -> impl Iterator<Item = (Edge, Node)> {
        self.nodes.edges_directed(node, Incoming).map(|edge| (*edge.weight(), edge.source()))
    }

    /// The steps that control can come to from `start` by the edges that pass the test, in the order of the source.
    pub fn reached(&self, start: Node, follows: impl Fn(Edge) -> bool) -> Vec<usize> {
        let (mut seen, mut pending, mut steps) = (FxHashSet::default(), vec![start], Vec::new());
        while let Some(node) = pending.pop() {
            if seen.insert(node) {
                steps.extend(self.range(node));
                pending.extend(self.successors(node).filter(|(edge, _)| follows(*edge)).map(|(_, next)| next));
            }
        }
        steps.sort_unstable();
        steps
    }

    /// The position in the outermost block of the statement that a step is part of.
    pub fn statement_of(&self, step: usize) -> usize {
        self.firsts.partition_point(|first| *first <= step) - 1
    }
}

struct Builder<'a> {
    graph: Graph<'a>,
    current: Node,
    loop_exits: Vec<Node>,
    /// Every return from a gosub goes here, and from here to after every gosub.
    returns: Node,
    is_whole: fn(&Stmt) -> bool,
}

impl<'a> Builder<'a> {
    fn node(&mut self) -> Node {
        self.graph.nodes.add_node(0..0)
    }

    fn label(&mut self, label: LabelId) -> Node {
        *self.graph.labels.entry(label).or_insert_with(|| self.graph.nodes.add_node(0..0))
    }

    fn enter(&mut self, node: Node) {
        self.graph.nodes[node] = self.graph.steps.len()..self.graph.steps.len();
        self.graph.order.push(node);
        self.current = node;
    }

    fn edge(&mut self, to: Node, edge: Edge) {
        self.graph.nodes.add_edge(self.current, to, edge);
    }

    fn fall_into(&mut self, node: Node) {
        self.edge(node, Edge::Always);
        self.enter(node);
    }

    fn push(&mut self, step: Step<'a>) {
        self.graph.steps.push(step);
        self.graph.nodes[self.current].end = self.graph.steps.len();
    }

    /// Ends the node with a choice, and goes on in the way that is taken on `stays`.
    fn fork(&mut self, step: Step<'a>, stays: bool, other: Node) {
        let next = self.node();
        self.push(step);
        self.edge(other, Edge::If(!stays));
        self.edge(next, Edge::If(stays));
        self.enter(next);
    }

    fn block(&mut self, block: &'a mut [Stmt]) {
        block.iter_mut().for_each(|stmt| self.stmt(stmt));
    }

    fn stmt(&mut self, stmt: &'a mut Stmt) {
        let mut is_compound = false;
        stmt.blocks(&mut |_| is_compound = true);
        if is_compound && !(self.is_whole)(stmt) { self.compound(&mut stmt.kind) } else { self.simple(stmt) }
    }

    fn simple(&mut self, stmt: &'a mut Stmt) {
        let raises = |expr: &Expr| matches!(expr.kind, ExprKind::Op(op, _) if op.signature().effect == Effect::Raises);
        self.graph.has_handlers |= matches!(stmt.kind, StmtKind::On(..));
        self.graph.resumes |=
            matches!(stmt.kind, StmtKind::Resume(Resume::Retry | Resume::Next) | StmtKind::On(_, Handler::SkipOnce));
        let target = stmt.target().map(|label| self.label(*label));
        // The edge that leaves the statement, and the one by which control goes on after it.
        let (away, onward) = match &stmt.kind {
            StmtKind::Label(label) => {
                let node = self.label(*label);
                self.fall_into(node);
                return self.push(Step::Simple(stmt));
            }
            // Without a handler a resume is an error, but its label must stay.
            StmtKind::Goto(_) | StmtKind::Resume(_) => (target.zip(Some(Edge::Always)), None),
            StmtKind::Gosub(_) => (target.zip(Some(Edge::Enter)), Some(Edge::Over)),
            StmtKind::On(..) if target.is_some() => (target.zip(Some(Edge::Install)), Some(Edge::Always)),
            StmtKind::Break => (self.loop_exits.last().map(|end| (*end, Edge::Always)), None),
            StmtKind::GosubReturn => (Some((self.returns, Edge::Always)), None),
            StmtKind::Return => (Some((self.graph.exit, Edge::Always)), None),
            StmtKind::Exit(_) => (None, None),
            StmtKind::Do(value) if raises(value) => (None, None),
            _ => return self.push(Step::Simple(stmt)),
        };
        self.push(Step::Simple(stmt));
        let after = self.node();
        away.into_iter().chain(Some(after).zip(onward)).for_each(|(node, edge)| self.edge(node, edge));
        if onward == Some(Edge::Over) {
            self.graph.nodes.add_edge(self.returns, after, Edge::Leave);
        }
        self.enter(after);
    }

    fn compound(&mut self, kind: &'a mut StmtKind) {
        if let StmtKind::Group(body) = kind {
            return self.block(body);
        }
        let end = self.node();
        match kind {
            StmtKind::If(arms, otherwise) => {
                for arm in arms {
                    let next = self.node();
                    self.fork(Step::Test(&mut arm.condition), true, next);
                    self.block(&mut arm.body);
                    self.edge(end, Edge::Always);
                    self.enter(next);
                }
                self.block(otherwise);
                self.edge(end, Edge::Always);
            }
            StmtKind::Switch(switch) => {
                self.push(Step::Evaluate(&mut switch.subject));
                let mut bodies = Vec::new();
                for case in &mut switch.cases {
                    case.values.iter_mut().for_each(|value| self.push(Step::Evaluate(value)));
                    bodies.push(&mut case.body);
                }
                let head = self.current;
                for body in bodies.into_iter().chain([&mut switch.otherwise]) {
                    let start = self.node();
                    self.graph.nodes.add_edge(head, start, Edge::Always);
                    self.enter(start);
                    self.block(body);
                    self.edge(end, Edge::Always);
                }
            }
            StmtKind::While(condition, body) => self.repeat(Some(Step::Test(condition)), body, None, end),
            StmtKind::Repeat(body, condition) => self.repeat(None, body, Some(Step::Test(condition)), end),
            StmtKind::For(head) => {
                let For { counter, start, limit, step, body } = &mut **head;
                self.push(Step::Start(counter.whole(), start));
                self.repeat(Some(Step::Round(counter, [limit, step])), body, None, end);
            }
            _ => {}
        }
        self.enter(end);
    }

    fn repeat(&mut self, before: Option<Step<'a>>, body: &'a mut [Stmt], after: Option<Step<'a>>, end: Node) {
        let top = self.node();
        self.fall_into(top);
        before.into_iter().for_each(|test| self.fork(test, true, end));
        self.loop_exits.push(end);
        self.block(body);
        self.loop_exits.pop();
        after.into_iter().for_each(|test| self.fork(test, false, end));
        self.edge(top, Edge::Always);
    }
}
