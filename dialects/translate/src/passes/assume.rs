//! Takes for granted what a run would look at, and leaves out the code for the other case.

use super::tidy::tidy_block;
use crate::Difference;
use polyscript_ir::flow::{Analysis, Edge, Graph, Node, Step, forward};
use polyscript_ir::ops::{Assumption, Choice, ControlOp};
use polyscript_ir::{Diagnostic, Expr, Program, StmtKind, walk_mut};

/// Yields a warning for each assumption that an ordinary script could break.
pub fn assume(program: &mut Program) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for procedure in &mut program.procedures {
        let before = reached(&mut Graph::of(&mut procedure.body));
        let mut has_assumed = false;
        let mut take = |expr: &mut Expr| {
            let Some([assumption, _]) = expr.as_op(ControlOp::Assumed) else { return };
            if assumption.as_int() == Some(Assumption::OneParameter.number()) {
                let title = "this value is taken as one parameter, where the original would read it as script";
                let hint =
                    "that differs only if it is empty or has a space, a quote or a `;`; put it in quotes to be sure";
                warnings.push(Difference::ComputedScript.at(expr.span, title).hint(hint));
            }
            (*expr, has_assumed) = (Expr::bool(true, expr.span), true);
        };
        walk_mut(&mut procedure.body, &mut |stmt| stmt.expressions_mut(&mut |expr| expr.walk_mut(&mut take)));
        if has_assumed {
            walk_mut(&mut procedure.body, &mut |stmt| {
                stmt.expressions_mut(&mut |it| it.walk_mut(&mut super::tidy::simplify))
            });
            drop_newly_unreached(Graph::of(&mut procedure.body), &before);
            tidy_block(&mut procedure.body);
        }
    }
    warnings
}

/// Code that the author left unreachable stays, and so do the labels that it jumps to.
fn drop_newly_unreached(mut graph: Graph, before: &[bool]) {
    let mut is_kept: Vec<bool> =
        reached(&mut graph).into_iter().zip(before).map(|(now, before)| now || !before).collect();
    for at in (0..is_kept.len()).filter(|at| !before[*at]) {
        if let Some(label) = graph.steps[at].as_statement().and_then(|stmt| stmt.target()) {
            graph.range(graph.labels[label]).take(1).for_each(|first| is_kept[first] = true);
        }
    }
    for (step, _) in graph.steps.iter_mut().zip(is_kept).filter(|(_, is_kept)| !is_kept) {
        match step {
            Step::Simple(stmt) if !stmt.is_layout() => stmt.kind = StmtKind::Group(Vec::new()),
            Step::Test(test) => **test = Expr::bool(false, test.span),
            _ => {}
        }
    }
}

/// For each step, whether control can come to it.
fn reached(graph: &mut Graph) -> Vec<bool> {
    let (entry, mut reached) = (graph.entry, vec![false; graph.steps.len()]);
    let states = forward(graph, &mut Reach, &[entry], &());
    for node in graph.order.iter().filter(|node| states[node.index()].is_some()) {
        reached[graph.range(*node)].fill(true);
    }
    reached
}

struct Reach;

impl Analysis for Reach {
    type State = ();

    fn through(&mut self, _: Node, _: &mut [Step], _: &mut ()) {}

    fn along(&mut self, edge: Edge, last: Option<&Step>, _: &mut ()) -> bool {
        !matches!((edge, last), (Edge::If(way), Some(Step::Test(test))) if test.as_bool() == Some(!way))
    }

    fn join(&mut self, _: &mut (), _: &()) -> bool {
        false
    }
}
