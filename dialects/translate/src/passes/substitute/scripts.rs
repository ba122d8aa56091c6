//! Going on to another script, for a target that can only do so in place of all others. Each such load becomes a
//! restart whose path is the DOS name as the script gave it.

use super::Work;
use crate::{Difference, is_harmless};
use polyscript_ir::flow::{Graph, Node, Step};
use polyscript_ir::ops::{DosOp, GsosOp};
use polyscript_ir::{Block, Expr, ExprKind, Load, Op, ProcId, ScriptSource, Span, Stmt, StmtKind, Transfer, walk_mut};
use rustc_hash::FxHashSet;

/// The name of the script that takes the place of all others, and the label to start it at.
pub fn as_restart(stmt: &Stmt) -> Option<(&Expr, &Expr)> {
    let StmtKind::Load(load) = &stmt.kind else { return None };
    let Load { source: ScriptSource::File { path, entry }, transfer: Transfer::Restart, .. } = &**load else {
        return None;
    };
    Some((path, entry))
}

impl Work<'_> {
    pub(super) fn restart_scripts(&mut self, body: &mut Block) {
        let last = if self.procedure == ProcId::MAIN { last_calls(&Graph::of(body)) } else { FxHashSet::default() };
        walk_mut(body, &mut |stmt| {
            let (StmtKind::Load(load), span) = (&mut stmt.kind, stmt.span) else { return };
            let ScriptSource::File { path, .. } = &mut load.source else { return };
            let (op, operands) = match &path.kind {
                ExprKind::Op(op, operands) => (Some(*op), &operands[..]),
                _ => (None, &[][..]),
            };
            let alone = "the next script starts without this one's variables, and it is an error if it is missing";
            *path = match (load.transfer, op, operands) {
                (Transfer::Restart, Some(Op::Dos(DosOp::NextScript)), [name, _]) => name.clone(),
                (Transfer::Restart, Some(Op::Gsos(GsosOp::NextScript)), [name]) => {
                    let difference = "the next script finds the terminal's settings as this one left them";
                    self.warn(Difference::OtherScript, span, difference);
                    self.dos_name(name, span)
                }
                (Transfer::Call, ..) if !last.contains(&span) => return,
                (Transfer::Chain | Transfer::Call, Some(Op::Dos(DosOp::Locate)), [_, name, _])
                | (Transfer::Call, Some(Op::Gsos(GsosOp::Locate)), [name, _]) => {
                    self.warn(Difference::OtherScript, span, alone);
                    if op == Some(GsosOp::Locate.into()) { self.dos_name(name, span) } else { name.clone() }
                }
                (Transfer::Call, ..) => {
                    self.warn(Difference::OtherScript, span, alone);
                    path.clone()
                }
                _ => return,
            };
            (load.transfer, load.is_optional) = (Transfer::Restart, false);
        });
    }
}

/// The loads that need not come back, since the script does nothing after them.
fn last_calls(graph: &Graph) -> FxHashSet<Span> {
    let (mut last, mut others) = (FxHashSet::default(), FxHashSet::default());
    for (node, at) in graph.order.iter().flat_map(|node| graph.range(*node).map(move |at| (*node, at))) {
        if let Some(Stmt { kind: StmtKind::Load(_), span }) = graph.steps[at].as_statement() {
            if only_ends(graph, node, at + 1, &mut 64) { &mut last } else { &mut others }.insert(*span);
        }
    }
    &last - &others
}

/// Whether the script ends within so many nodes from this step, whichever way it goes, and does nothing on the way.
fn only_ends(graph: &Graph, node: Node, first: usize, most: &mut usize) -> bool {
    let is_idle = |step: &Step| match step {
        Step::Test(test) => is_harmless(test),
        Step::Simple(stmt) => match &stmt.kind {
            StmtKind::Assign(_, value) => is_harmless(value),
            StmtKind::Exit(status) => status.as_int() == Some(0),
            kind => stmt.is_layout() || matches!(kind, StmtKind::Label(_) | StmtKind::Goto(_) | StmtKind::Return),
        },
        _ => false,
    };
    *most = most.saturating_sub(1);
    *most > 0
        && graph.steps[first..graph.range(node).end].iter().all(is_idle)
        && graph.successors(node).all(|(_, next)| only_ends(graph, next, graph.range(next).start, most))
}
