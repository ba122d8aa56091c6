//! The nodes of a flow graph as blocks that own their statements, so that they can be copied and nested anew.
//! A statement with no label or jump in it stays whole, however much it holds.

use polyscript_ir::flow::{Edge, Graph, Step};
use polyscript_ir::ops::{ControlOp, DynamicOp};
use polyscript_ir::{Arm, Case, For, Switch, Type};
use polyscript_ir::{Block, Expr, LabelId, ProcId, Program, Span, Stmt, StmtKind, contains, walk_mut};
use rustc_hash::FxHashMap;

/// A block that ends the script or the call, and has no more statements than this, is copied to each jump to it.
const COPIED: usize = 4;

#[derive(Default)]
pub struct Blocks {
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

impl Blocks {
    pub fn of(mut body: Block, program: &mut Program, procedure: ProcId) -> Blocks {
        walk_mut(&mut body, &mut |stmt| {
            if matches!(stmt.kind, StmtKind::Switch(_) | StmtKind::For(_)) && !is_whole(stmt) {
                spell_out(stmt, program, procedure);
            }
        });
        let graph = Graph::keeping_whole(&mut body, is_whole);
        let mut blocks = vec![Basic::default(); graph.node_count()];
        let mut comments = Vec::new();
        for (position, &node) in graph.order.iter().enumerate() {
            let (steps, block) = (&graph.steps[graph.range(node)], &mut blocks[node.index()]);
            let is_jump = |stmt: &&Stmt| matches!(stmt.kind, StmtKind::Label(_) | StmtKind::Goto(_) | StmtKind::Break);
            block.statements = std::mem::take(&mut comments);
            block.statements.extend(steps.iter().filter_map(Step::as_statement).filter(|it| !is_jump(it)).cloned());
            let way = |wanted| graph.successors(node).find(|(edge, _)| *edge == wanted).map(|(_, next)| next.index());
            block.exit = match (steps.last(), way(Edge::If(true)).zip(way(Edge::If(false)))) {
                (Some(Step::Test(test)), Some((then, otherwise))) => match test.as_bool() {
                    Some(holds) => Exit::Jump(if holds { then } else { otherwise }),
                    None => Exit::Branch((**test).clone(), then, otherwise),
                },
                _ if block.statements.last().is_some_and(is_final) => Exit::None,
                _ => way(Edge::Always).map_or(Exit::None, Exit::Jump),
            };
            // The comments above a label belong to it.
            let next = graph.order.get(position + 1).and_then(|next| graph.steps[graph.range(*next)].first());
            if next.and_then(Step::as_statement).is_some_and(|stmt| matches!(stmt.kind, StmtKind::Label(_))) {
                let is_comment = |stmt: &&Stmt| matches!(stmt.kind, StmtKind::Comment(_) | StmtKind::Blank);
                let count = block.statements.iter().rev().take_while(is_comment).count();
                comments = block.statements.split_off(block.statements.len() - count);
            }
        }
        blocks[graph.exit.index()].statements.push(StmtKind::Return.at(Span::default()));
        Blocks { blocks, labels: graph.labels.iter().map(|(label, node)| (*label, node.index())).collect() }
    }

    pub fn block_of(&self, label: LabelId) -> usize {
        self.labels[&label]
    }

    /// The part that can be reached from a block, with these statements for `Return` and for `GosubReturn`.
    pub fn from(&self, start: usize, ending: &StmtKind, returning: &StmtKind) -> Blocks {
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
        Blocks { blocks, labels: FxHashMap::default() }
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

/// Whether no jump enters or leaves the statement.
fn is_whole(stmt: &Stmt) -> bool {
    let is_loop = matches!(stmt.kind, StmtKind::While(..) | StmtKind::Repeat(..) | StmtKind::For(_));
    let jumps = |kind: &StmtKind| {
        matches!(kind, StmtKind::Label(_) | StmtKind::Goto(_)) || (!is_loop && *kind == StmtKind::Break)
    };
    !contains(std::slice::from_ref(stmt), jumps) && !matches!(stmt.kind, StmtKind::Group(_))
}

/// Spells out a switch or a counting loop that has a jump in it, so that every choice is a test.
fn spell_out(stmt: &mut Stmt, program: &mut Program, procedure: ProcId) {
    let span = stmt.span;
    let parts = match std::mem::replace(&mut stmt.kind, StmtKind::Blank) {
        StmtKind::Switch(switch) => {
            let Switch { mut subject, equality, cases, otherwise } = *switch;
            let held = subject.as_variable().is_none().then(|| {
                let variable = program.add_temporary("choice", subject.ty, procedure);
                Stmt::assign(variable, std::mem::replace(&mut subject, Expr::read(program, variable, span)), span)
            });
            let arm = |Case { values, body }| {
                let tests = values.into_iter().map(|value| Expr::op(equality, [subject.clone(), value], span));
                Arm { condition: tests.reduce(Expr::or).unwrap_or(Expr::bool(false, span)), body }
            };
            held.into_iter().chain([StmtKind::If(cases.into_iter().map(arm).collect(), otherwise).at(span)]).collect()
        }
        StmtKind::For(counted) => {
            let For { counter, start, limit, step, mut body } = *counted;
            let runs = |value| Expr::op(DynamicOp::InRange, [value, limit.clone(), step.clone()], span);
            let first = program.add_temporary("first", Type::Dynamic, procedure);
            let (start, now) =
                (Expr::op(DynamicOp::ToNumber, [start], span), Expr::read(program, counter.clone(), span));
            body.push(Stmt::assign(
                counter.clone(),
                Expr::op(DynamicOp::Advance, [now.clone(), step.clone()], span),
                span,
            ));
            let rounds = vec![
                Stmt::assign(counter, Expr::read(program, first, span), span),
                StmtKind::Repeat(body, runs(now).negated()).at(span),
            ];
            vec![
                Stmt::assign(first, start, span),
                Stmt::branch(runs(Expr::read(program, first, span)), rounds, vec![], span),
            ]
        }
        kind => return stmt.kind = kind,
    };
    stmt.kind = StmtKind::Group(parts);
}
