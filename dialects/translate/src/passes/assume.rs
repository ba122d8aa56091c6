//! Takes for granted what a run would look at, and leaves out the code for the other case.

use super::rewrite::{Work, uses};
use super::tidy::tidy_block;
use crate::Difference;
use crate::analysis::read_before_set;
use polyscript_ir::flow::{Analysis, Edge, Graph, Node, Step, forward};
use polyscript_ir::ops::{Assumption, Choice, ControlOp, DynamicOp, TextOp};
use polyscript_ir::{Diagnostic, Expr, ExprKind, Program, StmtKind, walk_mut};
use polyscript_ir::{Kinds, LabelId, Span, Stmt, Type};
use rustc_hash::FxHashSet;

/// Yields a warning for each assumption that an ordinary script could break.
pub fn assume(program: &mut Program) -> Vec<Diagnostic> {
    let (mut warnings, mut is_changed) = (Vec::new(), false);
    for procedure in &mut program.procedures {
        let before = reached(&mut Graph::of(&mut procedure.body));
        let (mut has_assumed, named_before) = (false, targets(&procedure.body));
        let mut take = |expr: &mut Expr| {
            let Some([assumption, _]) = expr.as_op(ControlOp::Assumed) else { return };
            warnings
                .extend(assumption.as_int().and_then(Assumption::from_number).and_then(|it| warning(it, expr.span)));
            (*expr, has_assumed) = (Expr::bool(true, expr.span), true);
        };
        walk_mut(&mut procedure.body, &mut |stmt| stmt.expressions_mut(&mut |expr| expr.walk_mut(&mut take)));
        if has_assumed {
            walk_mut(&mut procedure.body, &mut |stmt| {
                stmt.expressions_mut(&mut |it| it.walk_mut(&mut super::tidy::simplify))
            });
            drop_newly_unreached(Graph::of(&mut procedure.body), &before);
            tidy_block(&mut procedure.body);
            let named = targets(&procedure.body);
            walk_mut(&mut procedure.body, &mut |stmt| match stmt.kind {
                StmtKind::Label(label) if named_before.contains(&label) && !named.contains(&label) => {
                    stmt.kind = StmtKind::Group(Vec::new())
                }
                _ => {}
            });
            tidy_block(&mut procedure.body);
            is_changed = true;
        }
    }
    if is_changed {
        trust_assignments(program);
    }
    warnings
}

/// No other script is taken to delete a variable, so one that is sure to have been set is defined.
fn trust_assignments(program: &mut Program) {
    let mut doubtful = read_before_set(program);
    program.walk(&mut |stmt| match &stmt.kind {
        StmtKind::Assign(_, value) if !may_be_undefined(value) => {}
        _ => stmt.places(&mut |place| _ = doubtful.insert(place.variable)),
    });
    if uses(program, |op| op == ControlOp::SetGlobal.into()) {
        return;
    }
    let mut trust = |expr: &mut Expr| {
        if expr.as_op(DynamicOp::IsUndef).and_then(|it| it[0].as_variable()).is_some_and(|id| !doubtful.contains(&id)) {
            *expr = Expr::bool(false, expr.span);
        }
        super::tidy::simplify(expr);
    };
    for procedure in &mut program.procedures {
        walk_mut(&mut procedure.body, &mut |stmt| stmt.expressions_mut(&mut |expr| expr.walk_mut(&mut trust)));
    }
}

fn may_be_undefined(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Op(op, _) => op.signature().result.kinds.may_be(Kinds::UNDEF),
        ExprKind::Choose(three) => three[1..].iter().any(may_be_undefined),
        _ => value.ty == Type::Dynamic,
    }
}

fn warning(assumption: Assumption, span: Span) -> Option<Diagnostic> {
    let at = |title| Difference::ComputedScript.at(span, title);
    Some(match assumption {
        Assumption::OneParameter => {
            at("this value is taken as one parameter, where the original would read it as script")
                .hint("that differs only if it is empty or has a space, a quote or a `;`; put it in quotes to be sure")
        }
        Assumption::IsName => at("this value is taken as a variable's name, and is not checked"),
        Assumption::OwnVariables => at("only the script's own variables are expanded, and no built-in item or `^`"),
        Assumption::MarksInOrder => at("this line is read with the marks that the lines above it set, whichever ran"),
        Assumption::OwnHandlers => {
            Difference::Handler.at(span, "the two scripts do not take over each other's handlers")
        }
        Assumption::IsSet | Assumption::Undisturbed | Assumption::NoShortcut => return None,
    })
}

/// The labels that something jumps to.
fn targets(body: &[Stmt]) -> FxHashSet<LabelId> {
    let mut targets = FxHashSet::default();
    polyscript_ir::walk(body, &mut |stmt| targets.extend(stmt.target()));
    targets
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
        // What follows a gosub is reached over it, or not at all.
        edge != Edge::Leave
            && !matches!((edge, last), (Edge::If(way), Some(Step::Test(test))) if test.as_bool() == Some(!way))
    }

    fn join(&mut self, _: &mut (), _: &()) -> bool {
        false
    }
}

/// A call in place of each choice between a variable's text and what stands for it while it has never been set.
pub fn shorten_unset_values(work: &mut Work) {
    work.each_body(|work, body| {
        let mut shorten = |expr: &mut Expr| {
            // A number is also read from its own text, so the shorter way for it is not needed.
            if let ExprKind::Choose(three) = &expr.kind
                && let (Some([tested]), Some([number])) =
                    (three[0].as_op(DynamicOp::IsText), three[2].as_op(DynamicOp::ToInt))
                && tested.same_as(number)
                && three[1].any(&|it| it.as_op(TextOp::Number).is_some())
            {
                *expr = three[1].clone();
            } else if let ExprKind::Choose(three) = &expr.kind
                && let (Some([tested]), Some([read])) =
                    (three[0].as_op(DynamicOp::IsUndef), three[2].as_op(DynamicOp::ToText))
                && tested.same_as(read)
                && three[1].as_text().is_some()
            {
                *expr = work.call("ValueOr", [tested.clone(), three[1].clone()], expr.span);
            }
        };
        walk_mut(body, &mut |stmt| stmt.expressions_mut(&mut |expr| expr.walk_mut(&mut shorten)));
    });
}
