//! Nests the blocks of a graph in which every loop has one entrance.
//!
//! A block that one jump leads to stands at that jump. Any other follows the block that dominates it, or the loop that
//! it is outside of. A jump that is neither to the next block nor out of one loop sets a flag, which what it skips tests.

use super::blocks::{Blocks, Exit, is_final, size};
use petgraph::algo::dominators::simple_fast;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{DfsPostOrder, Walker};
use polyscript_ir::ops::IntOp;
use polyscript_ir::{Block, Expr, Span, Stmt, StmtKind};
use std::collections::BTreeSet;

/// Beyond this, the time to find loops and the depth of the recursion are not worth the nesting.
const MOST_BLOCKS: usize = 10_000;

pub struct Nester<'a> {
    graph: &'a Blocks,
    /// Reads the flag, which holds the number of the block that a jump is on its way to, or 0.
    flag: &'a Expr,
    /// Each block's place in an order in which only the jumps that close a loop go back.
    rank: Vec<usize>,
    is_head: Vec<bool>,
    is_inline: Vec<bool>,
    /// For each block, those that come after its own statements, in order.
    followers: Vec<Vec<usize>>,
    /// For the head of each loop, the blocks that come after the loop, in order.
    after_loop: Vec<Vec<usize>>,
}

/// Where control goes without a flag.
#[derive(Clone, Copy, Default)]
struct Context<'a> {
    /// By falling off the end.
    next: Option<usize>,
    /// By leaving the innermost loop.
    after_loop: Option<usize>,
    /// The blocks that are still to come in the innermost loop, and its head. `None` outside all loops.
    within_loop: Option<&'a BTreeSet<usize>>,
}

/// The blocks that jumps are on their way to.
type Pending = BTreeSet<usize>;

impl<'a> Nester<'a> {
    /// `None` if some loop has two entrances.
    pub fn new(graph: &'a Blocks, flag: &'a Expr) -> Option<Self> {
        let count = Some(graph.blocks.len()).filter(|count| *count <= MOST_BLOCKS)?;
        let edges: Vec<(usize, usize)> = (0..count)
            .flat_map(|from| graph.blocks[from].exit.targets().into_iter().map(move |to| (from, to)))
            .collect();
        let flow = DiGraph::<(), (), usize>::from_edges(&edges);
        let (dominators, mut rank) = (simple_fast(&flow, NodeIndex::new(0)), vec![0; count]);
        let mut order: Vec<usize> =
            DfsPostOrder::new(&flow, NodeIndex::new(0)).iter(&flow).map(NodeIndex::index).collect();
        order.reverse();
        order.iter().enumerate().for_each(|(position, block)| rank[*block] = position);
        let mut loops = vec![BTreeSet::new(); count];
        let mut entries = vec![0; count];
        for (from, to) in edges {
            if rank[to] > rank[from] {
                entries[to] += 1;
                continue;
            }
            dominators.dominators(NodeIndex::new(from))?.find(|it| it.index() == to)?;
            loops[to].insert(to);
            let mut pending = vec![from];
            while let Some(member) = pending.pop() {
                if loops[to].insert(member) {
                    pending.extend(
                        flow.neighbors_directed(NodeIndex::new(member), petgraph::Incoming).map(NodeIndex::index),
                    );
                }
            }
        }
        let heads: Vec<usize> = order.iter().copied().filter(|block| !loops[*block].is_empty()).collect();
        let dominator =
            |block: usize| dominators.immediate_dominator(NodeIndex::new(block)).map_or(0, NodeIndex::index);
        // The outermost loop that a block's dominator is in and the block is not.
        let left_loop = |block: usize| {
            heads
                .iter()
                .copied()
                .find(|head| loops[*head].contains(&dominator(block)) && !loops[*head].contains(&block))
        };
        let mut weight: Vec<usize> = graph.blocks.iter().map(|block| size(&block.statements)).collect();
        order.iter().skip(1).rev().for_each(|block| weight[dominator(*block)] += weight[*block]);
        let (mut followers, mut after_loop, mut exits) =
            (vec![Vec::new(); count], vec![Vec::new(); count], vec![Vec::new(); count]);
        let mut is_inline: Vec<bool> = entries.iter().map(|entries| *entries <= 1).collect();
        for block in order.iter().copied().skip(1) {
            match (is_inline[block], left_loop(block)) {
                (false, None) => followers[dominator(block)].push(block),
                (false, Some(head)) => after_loop[head].push(block),
                (true, Some(head)) => exits[head].push(block),
                (true, None) => {}
            }
        }
        // Where the ways out of a loop do not meet, the one with the most code is the loop's own.
        for head in &heads {
            if let Some(main) =
                exits[*head].iter().max_by_key(|exit| weight[**exit]).filter(|_| after_loop[*head].is_empty())
            {
                is_inline[*main] = false;
                after_loop[*head].push(*main);
            }
        }
        Some(Nester {
            graph,
            flag,
            rank,
            is_head: loops.iter().map(|it| !it.is_empty()).collect(),
            is_inline,
            followers,
            after_loop,
        })
    }

    pub fn nest(self) -> Block {
        self.subtree(0, Context::default()).0
    }

    /// A block with all that it dominates.
    fn subtree(&self, block: usize, context: Context) -> (Block, Pending) {
        if !self.is_head[block] {
            return self.sequence(|inner| self.own(block, inner), &self.followers[block], context);
        }
        self.sequence(|inner| self.repetition(block, inner), &self.after_loop[block], context)
    }

    fn sequence(
        &self,
        first: impl FnOnce(Context) -> (Block, Pending),
        followers: &[usize],
        context: Context,
    ) -> (Block, Pending) {
        let within_loop = context.within_loop.map(|blocks| blocks.iter().chain(followers).copied().collect());
        let before = |position: usize| Context {
            next: followers.get(position).copied().or(context.next),
            within_loop: within_loop.as_ref(),
            ..context
        };
        let (mut code, mut pending) = first(before(0));
        for (position, follower) in followers.iter().enumerate() {
            if pending.remove(follower) {
                let arrive = vec![self.set_flag(0)];
                code.extend(if pending.is_empty() {
                    arrive
                } else {
                    choose(self.flag_is(*follower), arrive, Vec::new())
                });
            }
            let (inner, more) = self.subtree(*follower, before(position + 1));
            code.extend(if pending.is_empty() { inner } else { choose(self.flag_is(0), inner, Vec::new()) });
            pending.extend(more);
        }
        (code, pending)
    }

    fn repetition(&self, head: usize, context: Context) -> (Block, Pending) {
        let within_loop = BTreeSet::from([head]);
        let inner = Context { next: Some(head), after_loop: context.next, within_loop: Some(&within_loop) };
        let (mut body, mut pending) = self.sequence(|inner| self.own(head, inner), &self.followers[head], inner);
        if pending.remove(&head) {
            body.extend(choose(self.flag_is(head), vec![self.set_flag(0)], Vec::new()));
        }
        let mut code = vec![shaped_loop(body)];
        let leaves_outer = |target: &&usize| context.within_loop.is_some_and(|blocks| !blocks.contains(target));
        if let Some(test) = pending.iter().filter(leaves_outer).map(|target| self.flag_is(*target)).reduce(Expr::or) {
            code.extend(choose(test, vec![StmtKind::Break.at(Span::default())], Vec::new()));
        }
        (code, pending)
    }

    fn own(&self, block: usize, context: Context) -> (Block, Pending) {
        let basic = &self.graph.blocks[block];
        let (rest, pending) = match &basic.exit {
            Exit::None => Default::default(),
            Exit::Jump(target) => self.jump(block, *target, context),
            Exit::Branch(condition, then, otherwise) => {
                let ((then, some), (otherwise, more)) =
                    (self.jump(block, *then, context), self.jump(block, *otherwise, context));
                (choose(condition.clone(), then, otherwise), &some | &more)
            }
        };
        (basic.statements.iter().cloned().chain(rest).collect(), pending)
    }

    fn jump(&self, from: usize, target: usize, context: Context) -> (Block, Pending) {
        let leave = StmtKind::Break.at(Span::default());
        let is_ahead = context.within_loop.is_none_or(|blocks| blocks.contains(&target));
        match target {
            _ if context.next == Some(target) => Default::default(),
            _ if context.after_loop == Some(target) => (vec![leave], Pending::new()),
            _ if self.is_inline[target] && self.rank[target] > self.rank[from] => self.subtree(target, context),
            _ => {
                (std::iter::once(self.set_flag(target)).chain((!is_ahead).then_some(leave)).collect(), [target].into())
            }
        }
    }

    fn set_flag(&self, number: usize) -> Stmt {
        let span = Span::default();
        Stmt::assign(self.flag.as_variable().expect("the flag is a variable"), Expr::int(number as i64, span), span)
    }

    fn flag_is(&self, number: usize) -> Expr {
        Expr::op(IntOp::Equal, [self.flag.clone(), Expr::int(number as i64, Span::default())], Span::default())
    }
}

fn leaves(block: &[Stmt]) -> bool {
    block.iter().rfind(|stmt| !stmt.is_layout()).is_some_and(is_final)
}

/// An `if`. A side that leaves needs no `else` after it, and so does not deepen the nesting.
fn choose(condition: Expr, then: Block, otherwise: Block) -> Block {
    let (span, is_idle) = (condition.span, |block: &Block| block.iter().all(Stmt::is_layout));
    let is_turned = match (leaves(&then), leaves(&otherwise)) {
        (true, true) => otherwise.len() < then.len(),
        (false, false) => is_idle(&then),
        (_, otherwise_leaves) => otherwise_leaves,
    };
    let (condition, then, otherwise) =
        if is_turned { (condition.negated(), otherwise, then) } else { (condition, then, otherwise) };
    let then = trimmed(then);
    if leaves(&then) {
        return std::iter::once(Stmt::branch(condition, then, Vec::new(), span)).chain(otherwise).collect();
    }
    vec![Stmt::branch(condition, then, trimmed(otherwise), span)]
}

/// Without the blank lines that stood above its label.
pub fn trimmed(mut block: Block) -> Block {
    block.drain(..block.iter().take_while(|stmt| stmt.kind == StmtKind::Blank).count());
    block
}

/// A loop for ever round the body, as one that tests first or last where the body begins or ends by leaving.
fn shaped_loop(mut body: Block) -> Stmt {
    let way_out = |stmt: &Stmt| match &stmt.kind {
        StmtKind::If(arms, otherwise)
            if let [arm] = &arms[..]
                && otherwise.is_empty() =>
        {
            matches!(arm.body[..], [Stmt { kind: StmtKind::Break, .. }]).then(|| arm.condition.clone())
        }
        _ => None,
    };
    let (first, last) =
        (body.iter().position(|stmt| !stmt.is_layout()), body.iter().rposition(|stmt| !stmt.is_layout()));
    let found = |position: Option<usize>| position.and_then(|position| Some((position, way_out(&body[position])?)));
    let kind = match (found(first), found(last)) {
        (_, Some((position, condition))) => {
            body.remove(position);
            StmtKind::Repeat(body, condition)
        }
        (Some((position, condition)), _) => {
            body.remove(position);
            StmtKind::While(condition.negated(), body)
        }
        _ => StmtKind::While(Expr::bool(true, Span::default()), body),
    };
    kind.at(Span::default())
}
