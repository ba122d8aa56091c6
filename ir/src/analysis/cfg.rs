//! The control-flow graph of one procedure. Its steps borrow the tree, so a pass can rewrite what it visits.
//!
//! It has no edges for errors and events. A procedure with handlers must not be optimized by its flow.

use crate::{Expr, For, LabelId, Place, Stmt, StmtKind, VarId};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;
use std::ops::Range;

pub struct Cfg<'a> {
    /// Each node is a run of steps. Runs are in the order of the source.
    pub graph: DiGraph<Range<usize>, Edge>,
    pub steps: Vec<Step<'a>>,
    pub entry: NodeIndex,
    /// Where the procedure returns.
    pub exit: NodeIndex,
    pub has_handlers: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    Always,
    /// Taken if the node's last step comes out this way.
    If(bool),
}

pub enum Step<'a> {
    /// A statement with no block in it.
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
    /// Whether one of the step's expressions can give a variable a new value.
    pub fn may_assign(&mut self) -> bool {
        let mut found = false;
        self.expressions(&mut |expr| found |= expr.may_assign());
        found
    }

    /// Visits the step's own expressions.
    pub fn expressions(&mut self, visit: &mut impl FnMut(&mut Expr)) {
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

impl<'a> Cfg<'a> {
    pub fn of(body: &'a mut [Stmt]) -> Cfg<'a> {
        let mut graph = DiGraph::new();
        let [entry, exit, returns] = [(); 3].map(|()| graph.add_node(0..0));
        let cfg = Cfg { graph, steps: Vec::new(), entry, exit, has_handlers: false };
        let mut builder =
            Builder { cfg, current: entry, labels: FxHashMap::default(), loop_exits: Vec::new(), returns };
        builder.block(body);
        builder.fall_into(exit);
        builder.enter(returns);
        builder.cfg
    }
}

struct Builder<'a> {
    cfg: Cfg<'a>,
    current: NodeIndex,
    labels: FxHashMap<LabelId, NodeIndex>,
    loop_exits: Vec<NodeIndex>,
    /// Every return from a gosub goes here, and from here to after every gosub.
    returns: NodeIndex,
}

impl<'a> Builder<'a> {
    fn node(&mut self) -> NodeIndex {
        self.cfg.graph.add_node(0..0)
    }

    fn label(&mut self, label: LabelId) -> NodeIndex {
        *self.labels.entry(label).or_insert_with(|| self.cfg.graph.add_node(0..0))
    }

    fn enter(&mut self, node: NodeIndex) {
        self.cfg.graph[node] = self.cfg.steps.len()..self.cfg.steps.len();
        self.current = node;
    }

    fn edge(&mut self, to: NodeIndex, edge: Edge) {
        self.cfg.graph.add_edge(self.current, to, edge);
    }

    fn fall_into(&mut self, node: NodeIndex) {
        self.edge(node, Edge::Always);
        self.enter(node);
    }

    fn push(&mut self, step: Step<'a>) {
        self.cfg.steps.push(step);
        self.cfg.graph[self.current].end = self.cfg.steps.len();
    }

    /// Ends the node with a choice, and goes on in the way that is taken on `stays`.
    fn fork(&mut self, step: Step<'a>, stays: bool, other: NodeIndex) {
        let next = self.node();
        self.push(step);
        self.edge(other, Edge::If(!stays));
        self.edge(next, Edge::If(stays));
        self.enter(next);
    }

    fn block(&mut self, block: &'a mut [Stmt]) {
        for stmt in block.iter_mut().filter(|stmt| !stmt.is_layout()) {
            let mut is_compound = false;
            stmt.blocks(&mut |_| is_compound = true);
            if is_compound { self.compound(&mut stmt.kind) } else { self.simple(stmt) }
        }
    }

    fn simple(&mut self, stmt: &'a mut Stmt) {
        let is_gosub = matches!(stmt.kind, StmtKind::Gosub(_));
        let raises = |expr: &Expr| matches!(expr.kind, crate::ExprKind::Op(op, _) if op.signature().effect == crate::ops::Effect::Raises);
        self.cfg.has_handlers |= matches!(stmt.kind, StmtKind::On(..));
        // The outer `Some` is a statement that does not go on, and the inner one is where it goes.
        let leaves = match &stmt.kind {
            StmtKind::Label(label) => {
                let node = self.label(*label);
                self.fall_into(node);
                None
            }
            StmtKind::Goto(label) | StmtKind::Gosub(label) => Some(Some(self.label(*label))),
            StmtKind::Break => Some(self.loop_exits.last().copied()),
            StmtKind::GosubReturn => Some(Some(self.returns)),
            StmtKind::Return => Some(Some(self.cfg.exit)),
            StmtKind::Exit(_) => Some(None),
            StmtKind::Do(value) if raises(value) => Some(None),
            // Without a handler this is an error, but its label must stay.
            StmtKind::Resume(_) => Some(stmt.target().map(|label| self.label(*label))),
            _ => None,
        };
        self.push(Step::Simple(stmt));
        if let Some(destination) = leaves {
            destination.into_iter().for_each(|node| self.edge(node, Edge::Always));
            let after = self.node();
            self.enter(after);
            if is_gosub {
                self.cfg.graph.add_edge(self.returns, after, Edge::Always);
            }
        }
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
                    self.cfg.graph.add_edge(head, start, Edge::Always);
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

    fn repeat(&mut self, before: Option<Step<'a>>, body: &'a mut [Stmt], after: Option<Step<'a>>, end: NodeIndex) {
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
