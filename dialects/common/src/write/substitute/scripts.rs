//! Going on to another script. Each language wraps that in statements of its own, which give way to one plain `Load`
//! whose path is the DOS name as the script gave it.

use super::{Work, done};
use polyscript_ir::ops::{CaptureOp, DiskOp, LogicOp, TextOp, VolumeOp};
use polyscript_ir::{Block, Expr, Load, ScriptSource, Stmt, StmtKind, Transfer};

/// The name of the script that takes the place of all others, and the label to start it at.
pub fn as_restart(stmt: &Stmt) -> Option<(&Expr, &Expr)> {
    let StmtKind::Load(load) = &stmt.kind else { return None };
    let Load { source: ScriptSource::File { path, entry }, transfer: Transfer::Restart } = &**load else { return None };
    Some((path, entry))
}

impl Work<'_> {
    pub(super) fn restart_scripts(&mut self, mut block: Block) -> Block {
        // A prologue, which has no span, starts to record in memory in case the next script looks there.
        block.retain(|stmt| !stmt.span.range().is_empty() || done(stmt, CaptureOp::SetCapture).is_none());
        let statements = block.chunk_by(|first, second| first.span == second.span);
        statements.flat_map(|parts| self.restart(parts).map_or_else(|| parts.to_vec(), |load| vec![load])).collect()
    }

    /// `parts` are what one statement of the source became.
    fn restart(&mut self, parts: &[Stmt]) -> Option<Stmt> {
        let (load, span) = parts.iter().find_map(|part| Some((loaded(part)?, part.span)))?;
        let ScriptSource::File { entry, .. } = &load.source else { return None };
        let (mut on_disk, mut on_volume) = (None, None);
        for part in parts {
            part.walk_expressions(&mut |expr| {
                on_disk = on_disk.or(expr.as_op(DiskOp::Locate).map(|operands| &operands[1]));
                on_volume = on_volume.or(expr.as_op(VolumeOp::Locate).map(|operands| &operands[0]));
            });
        }
        let path = match (load.transfer, on_disk, on_volume) {
            (Transfer::Restart, Some(name), _) => name.clone(),
            (Transfer::Restart, None, Some(name)) => {
                self.warn(span, "the next script finds the terminal's settings as this one left them");
                self.dos_name(name, span)
            }
            (Transfer::Chain, Some(name), _) => {
                self.warn(
                    span,
                    "the next script starts without this one's variables, and it is an error if it is missing",
                );
                name.clone()
            }
            _ => return None,
        };
        let source = ScriptSource::File { path, entry: entry.clone() };
        Some(StmtKind::Load(Box::new(Load { source, transfer: Transfer::Restart })).at(span))
    }
}

/// A load, alone or behind the test that its file was found.
fn loaded(stmt: &Stmt) -> Option<&Load> {
    match &stmt.kind {
        StmtKind::Load(load) => Some(load),
        StmtKind::If(arms, otherwise) if otherwise.is_empty() => {
            let [arm] = &arms[..] else { return None };
            let [path, _] = arm.condition.as_op(LogicOp::Not)?[0].as_op(TextOp::Identical)? else { return None };
            let [Stmt { kind: StmtKind::Load(load), .. }] = &arm.body[..] else { return None };
            matches!(&load.source, ScriptSource::File { path: same, .. } if same.same_as(path)).then_some(&**load)
        }
        _ => None,
    }
}
