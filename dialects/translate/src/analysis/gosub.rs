//! How the gosubs and returns of a script can fail to pair up.

use crate::Difference;
use polyscript_ir::flow::{Edge, Graph, Node};
use polyscript_ir::{Diagnostic, LabelId, Program, Span, Stmt, StmtKind, contains};
use rustc_hash::{FxHashMap, FxHashSet};

/// Steps looked at, after which any gosub is taken to go too deep.
const MOST_WORK: usize = 2_000_000;

/// Whether a return or a pop can be reached with no gosub to go with it. It may say so wrongly, but not the opposite.
pub fn has_stray_return(program: &mut Program) -> bool {
    program.procedures.iter_mut().any(|procedure| {
        contains(&procedure.body, |kind| matches!(kind, StmtKind::GosubPop | StmtKind::GosubPopAll))
            || stray_returns(&Graph::of(&mut procedure.body)).any(|stmt| stmt.kind == StmtKind::GosubReturn)
    })
}

/// The returns, pops and resumes that control can come to with nothing to go back to.
pub fn stray_returns<'a>(graph: &'a Graph) -> impl Iterator<Item = &'a Stmt> {
    statements(graph, graph.entry).filter(|stmt| match stmt.kind {
        StmtKind::Resume(_) => !graph.has_handlers,
        _ => matches!(stmt.kind, StmtKind::GosubReturn | StmtKind::GosubPop),
    })
}

/// For a target with no limit on gosubs: the warning, if the script could pass the limit of its own language.
pub fn lost_gosub_limit(program: &mut Program) -> Option<Diagnostic> {
    let limit = program.gosub_limit?;
    let too_deep = |body: &mut [Stmt]| deepest_gosub(&Graph::of(body), limit as usize);
    let span = program.procedures.iter_mut().find_map(|procedure| too_deep(&mut procedure.body))?;
    Some(Difference::Nesting.at(span, format!("it is no error here for more than {limit} gosubs to be active")))
}

/// A gosub that can run while `limit` others are active.
pub fn deepest_gosub(graph: &Graph, limit: usize) -> Option<Span> {
    let mut work = 0;
    let mut gosubs = |start: Node| -> Option<FxHashMap<LabelId, Span>> {
        let called = |stmt: &Stmt| if let StmtKind::Gosub(label) = stmt.kind { Some((label, stmt.span)) } else { None };
        (work < MOST_WORK).then(|| statements(graph, start).inspect(|_| work += 1).filter_map(called).collect())
    };
    let (mut level, mut inner) = (gosubs(graph.entry)?, FxHashMap::default());
    for _ in 0..limit {
        let mut deeper = FxHashMap::default();
        for (label, span) in level {
            match inner.entry(label).or_insert_with(|| gosubs(graph.labels[&label])) {
                Some(calls) => deeper.extend(calls.iter()),
                None => return Some(span),
            }
        }
        level = deeper;
    }
    level.into_values().min()
}

fn statements<'a>(graph: &'a Graph, start: Node) -> impl Iterator<Item = &'a Stmt> {
    outside_gosubs(graph, start).into_iter().filter_map(|step| graph.steps[step].as_statement())
}

/// The steps that control can come to from a node, stepping over each gosub, in the order of the source.
pub fn outside_gosubs(graph: &Graph, start: Node) -> Vec<usize> {
    // The last node is the one that every return goes to. It has an edge for each gosub, so it is never looked at.
    let (mut seen, mut pending, mut steps) =
        (FxHashSet::from_iter(graph.order.last().copied()), vec![start], Vec::new());
    while let Some(node) = pending.pop() {
        if seen.insert(node) {
            steps.extend(graph.range(node));
            pending.extend(graph.successors(node).filter(|(edge, _)| *edge != Edge::Enter).map(|(_, next)| next));
        }
    }
    steps.sort_unstable();
    steps
}
