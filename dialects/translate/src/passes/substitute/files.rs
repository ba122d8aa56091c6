//! DOS names in place of GS/OS ones, and a log in place of a capture file.

use super::{Work, done};
use crate::{Difference, is_harmless};
use polyscript_ir::ops::{CaptureOp, DosOp, FileOp, GsosOp, OnFailure, PathStyle};
use polyscript_ir::{Block, Expr, Span, Stmt};

impl Work<'_> {
    pub(super) fn use_disk(&mut self, block: Block) -> Block {
        let mut out = Vec::new();
        for mut stmt in block {
            let span = stmt.span;
            if let Some([name, appends]) = done(&stmt, GsosOp::CaptureTo)
                && let (Some(appends), true) = (appends.as_bool(), is_harmless(name))
            {
                self.warn(
                    Difference::FileError,
                    span,
                    "a log has a heading, and trouble with its file is not an error",
                );
                let name = self.dos_name(name, span);
                let deletion =
                    [Expr::choice(PathStyle::Dos, span), name.clone(), Expr::choice(OnFailure::Report, span)];
                out.extend((!appends).then(|| Stmt::op(FileOp::Delete, deletion, span)));
                out.push(Stmt::op(DosOp::StartLog, [name], span));
                continue;
            }
            if done(&stmt, CaptureOp::CloseCapture).is_some() {
                stmt = Stmt::op(DosOp::StopLog, [], span);
            }
            stmt.expressions_mut(&mut |expr| {
                expr.walk_mut(&mut |part| {
                    let name = match (part.as_op(GsosOp::Locate), part.as_op(GsosOp::LocateAll)) {
                        (Some([name, _]), _) | (_, Some([_, name])) => name,
                        _ => return,
                    };
                    self.warn(Difference::FileError, span, "a file that is missing is not an error here");
                    *part = self.dos_name(name, span);
                });
            });
            out.push(stmt);
        }
        out
    }

    /// Several names are given one to a line, and DOS parts them with spaces.
    pub(super) fn dos_name(&mut self, name: &Expr, span: Span) -> Expr {
        let Some(bytes) = name.as_text() else {
            self.warn(Difference::FileName, span, "this is read as a DOS name, with backslashes between its folders");
            return name.clone();
        };
        let changed = bytes.iter().map(|byte| match byte {
            b':' | b'/' => b'\\',
            b'\r' => b' ',
            other => *other,
        });
        Expr::text(changed.collect::<Vec<_>>().trim_ascii_end(), name.span)
    }
}
