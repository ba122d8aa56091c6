//! Going on to another script, for a target that can only do so in place of all others. Each such load becomes a
//! restart whose path is the DOS name as the script gave it.

use super::Work;
use crate::Difference;
use polyscript_ir::ops::{DosOp, GsosOp};
use polyscript_ir::{Block, Expr, ExprKind, Load, Op, ScriptSource, Stmt, StmtKind, Transfer};

/// The name of the script that takes the place of all others, and the label to start it at.
pub fn as_restart(stmt: &Stmt) -> Option<(&Expr, &Expr)> {
    let StmtKind::Load(load) = &stmt.kind else { return None };
    let Load { source: ScriptSource::File { path, entry }, transfer: Transfer::Restart, .. } = &**load else {
        return None;
    };
    Some((path, entry))
}

impl Work<'_> {
    pub(super) fn restart_scripts(&mut self, mut block: Block) -> Block {
        for stmt in &mut block {
            let (StmtKind::Load(load), span) = (&mut stmt.kind, stmt.span) else { continue };
            let ScriptSource::File { path, .. } = &mut load.source else { continue };
            let ExprKind::Op(op, operands) = &path.kind else { continue };
            *path = match (load.transfer, op, &operands[..]) {
                (Transfer::Restart, Op::Dos(DosOp::NextScript), [name, _]) => name.clone(),
                (Transfer::Restart, Op::Gsos(GsosOp::NextScript), [name]) => {
                    self.warn(
                        Difference::OtherScript,
                        span,
                        "the next script finds the terminal's settings as this one left them",
                    );
                    self.dos_name(name, span)
                }
                (Transfer::Chain, Op::Dos(DosOp::Locate), [_, name, _]) => {
                    self.warn(
                        Difference::OtherScript,
                        span,
                        "the next script starts without this one's variables, and it is an error if it is missing",
                    );
                    name.clone()
                }
                _ => continue,
            };
            (load.transfer, load.is_optional) = (Transfer::Restart, false);
        }
        block
    }
}
