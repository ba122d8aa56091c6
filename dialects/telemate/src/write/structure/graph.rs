//! Basic blocks. A statement with no label or jump in it stays whole, however much it holds.

use polyscript_ir::ops::ControlOp;
use polyscript_ir::{Block, Expr, LabelId, ProcId, Program, Span, Stmt, StmtKind, contains, walk_mut};
use rustc_hash::FxHashMap;

/// A block that ends the script or the call, and has no more statements than this, is copied to each jump to it.
const COPIED: usize = 4;

#[derive(Default)]
pub struct Graph {
    /// Control starts at the first.
    pub blocks: Vec<Basic>,
    labels: FxHashMap<LabelId, usize>,
}

#[derive(Clone, Default)]
pub struct Basic {
    pub statements: Block,
    pub exit: Exit,
}

#[derive(Clone, Default)]
pub enum Exit {
    /// The last statement leaves.
    #[default]
    None,
    Jump(usize),
    Branch(Expr, usize, usize),
}

impl Exit {
    pub fn targets(&self) -> Vec<usize> {
        match self {
            Exit::None => Vec::new(),
            Exit::Jump(target) => vec![*target],
            Exit::Branch(_, then, otherwise) => vec![*then, *otherwise],
        }
    }

    fn targets_mut(&mut self) -> Vec<&mut usize> {
        match self {
            Exit::None => Vec::new(),
            Exit::Jump(target) => vec![target],
            Exit::Branch(_, then, otherwise) => vec![then, otherwise],
        }
    }
}

/// Whether control never goes on after the statement.
pub fn is_final(stmt: &Stmt) -> bool {
    match &stmt.kind {
        StmtKind::Do(action) => action.as_op(ControlOp::Fail).is_some(),
        kind => matches!(kind, StmtKind::Return | StmtKind::Exit(_) | StmtKind::GosubReturn | StmtKind::Break),
    }
}

impl Graph {
    pub fn of(body: Block, program: &mut Program, procedure: ProcId) -> Graph {
        let mut builder = Builder { graph: Graph::default(), current: 0, program, procedure };
        builder.add();
        builder.block(body, None);
        builder.push(StmtKind::Return.at(Span::default()));
        builder.graph
    }

    pub fn block_of(&self, label: LabelId) -> usize {
        self.labels[&label]
    }

    /// The part that can be reached from a block, with these statements for `Return` and for `GosubReturn`.
    pub fn from(&self, start: usize, ending: &StmtKind, returning: &StmtKind) -> Graph {
        // The first block is one that nothing jumps to.
        let (mut blocks, mut numbers) =
            (vec![Basic { statements: Vec::new(), exit: Exit::Jump(start) }], FxHashMap::default());
        let mut done = 0;
        while let Some(block) = blocks.get(done) {
            let mut exit = block.exit.clone();
            for target in exit.targets_mut() {
                let old = self.skip_empty(*target);
                let is_copied =
                    matches!(self.blocks[old].exit, Exit::None) && size(&self.blocks[old].statements) <= COPIED;
                *target = if is_copied { blocks.len() } else { *numbers.entry(old).or_insert(blocks.len()) };
                blocks.extend((*target == blocks.len()).then(|| self.blocks[old].clone()));
            }
            blocks[done].exit = exit;
            walk_mut(&mut blocks[done].statements, &mut |stmt| match stmt.kind {
                StmtKind::Return => stmt.kind = ending.clone(),
                StmtKind::GosubReturn => stmt.kind = returning.clone(),
                _ => {}
            });
            done += 1;
        }
        Graph { blocks, labels: FxHashMap::default() }
    }

    /// Empty blocks can also jump round in a circle.
    fn skip_empty(&self, start: usize) -> usize {
        const LONGEST_CHAIN: usize = 64;
        let next = |at: &usize| match &self.blocks[*at] {
            Basic { statements, exit: Exit::Jump(target) } if statements.is_empty() => Some(*target),
            _ => None,
        };
        std::iter::successors(Some(start), next).take(LONGEST_CHAIN).last().unwrap_or(start)
    }
}

pub fn size(block: &[Stmt]) -> usize {
    let mut size = 0;
    polyscript_ir::walk(block, &mut |stmt| size += usize::from(!stmt.is_layout()));
    size
}

struct Builder<'a> {
    graph: Graph,
    current: usize,
    program: &'a mut Program,
    procedure: ProcId,
}

impl Builder<'_> {
    fn add(&mut self) -> usize {
        self.graph.blocks.push(Basic::default());
        self.graph.blocks.len() - 1
    }

    fn label(&mut self, label: LabelId) -> usize {
        let new = self.graph.blocks.len();
        let block = *self.graph.labels.entry(label).or_insert(new);
        if block == new { self.add() } else { block }
    }

    /// Ends the current block, and goes on with another.
    fn leave(&mut self, exit: Exit, next: usize) {
        self.graph.blocks[std::mem::replace(&mut self.current, next)].exit = exit;
    }

    /// Ends the current block, and goes on with one that nothing leads to.
    fn leave_for_good(&mut self, exit: Exit) {
        let next = self.add();
        self.leave(exit, next);
    }

    fn push(&mut self, stmt: Stmt) {
        let is_final = is_final(&stmt);
        self.graph.blocks[self.current].statements.push(stmt);
        if is_final {
            self.leave_for_good(Exit::None);
        }
    }

    /// `after_loop` is where a `Break` goes.
    fn block(&mut self, block: Block, after_loop: Option<usize>) {
        block.into_iter().for_each(|stmt| self.stmt(stmt, after_loop));
    }

    fn stmt(&mut self, stmt: Stmt, after_loop: Option<usize>) {
        let is_loop = matches!(stmt.kind, StmtKind::While(..) | StmtKind::Repeat(..));
        let jumps = |kind: &StmtKind| {
            matches!(kind, StmtKind::Label(_) | StmtKind::Goto(_)) || (!is_loop && *kind == StmtKind::Break)
        };
        if !contains(std::slice::from_ref(&stmt), jumps) && !matches!(stmt.kind, StmtKind::Group(_)) {
            return self.push(stmt);
        }
        let (span, end) = (stmt.span, self.add());
        match stmt.kind {
            StmtKind::Label(label) => {
                // The comments above a label belong to it.
                let (target, before) = (self.label(label), &mut self.graph.blocks[self.current].statements);
                let is_its_own = |stmt: &Stmt| matches!(stmt.kind, StmtKind::Comment(_) | StmtKind::Blank);
                let comments =
                    before.split_off(before.iter().rposition(|stmt| !is_its_own(stmt)).map_or(0, |last| last + 1));
                self.graph.blocks[target].statements = comments;
                return self.leave(Exit::Jump(target), target);
            }
            StmtKind::Goto(label) => {
                let target = self.label(label);
                return self.leave(Exit::Jump(target), end);
            }
            StmtKind::Break => return self.leave(Exit::Jump(after_loop.unwrap_or(end)), end),
            StmtKind::Group(block) => return self.block(block, after_loop),
            StmtKind::If(arms, otherwise) => {
                arms.into_iter().for_each(|arm| self.arm(arm.condition, arm.body, end, after_loop));
                self.block(otherwise, after_loop);
            }
            StmtKind::Switch(mut switch) => {
                if switch.subject.as_variable().is_none() {
                    let subject = self.program.add_temporary("choice", switch.subject.ty, self.procedure);
                    let value = std::mem::replace(&mut switch.subject, Expr::read(self.program, subject, span));
                    self.push(Stmt::assign(subject, value, span));
                }
                for case in switch.cases {
                    let tests = case
                        .values
                        .into_iter()
                        .map(|value| Expr::op(switch.equality, [switch.subject.clone(), value], span));
                    self.arm(tests.reduce(Expr::or).unwrap_or(Expr::bool(false, span)), case.body, end, after_loop);
                }
                self.block(switch.otherwise, after_loop);
            }
            StmtKind::While(condition, body) => {
                let (head, first) = (self.add(), self.add());
                self.leave(Exit::Jump(head), head);
                self.leave(branch(condition, first, end), first);
                self.block(body, Some(end));
                return self.leave(Exit::Jump(head), end);
            }
            StmtKind::Repeat(body, condition) => {
                let head = self.add();
                self.leave(Exit::Jump(head), head);
                self.block(body, Some(end));
                return self.leave(branch(condition, end, head), end);
            }
            // A counting loop is only left where its types are unknown, and is refused.
            kind => {
                let mut emptied = kind.at(span);
                let mut bodies = Vec::new();
                emptied.blocks_mut(&mut |body| bodies.append(body));
                self.push(emptied);
                self.block(bodies, Some(end));
            }
        }
        self.leave(Exit::Jump(end), end);
    }

    fn arm(&mut self, condition: Expr, body: Block, end: usize, after_loop: Option<usize>) {
        let (then, otherwise) = (self.add(), self.add());
        self.leave(branch(condition, then, otherwise), then);
        self.block(body, after_loop);
        self.leave(Exit::Jump(end), otherwise);
    }
}

fn branch(condition: Expr, then: usize, otherwise: usize) -> Exit {
    match condition.as_bool() {
        Some(holds) => Exit::Jump(if holds { then } else { otherwise }),
        None => Exit::Branch(condition, then, otherwise),
    }
}
