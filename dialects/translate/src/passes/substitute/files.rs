//! DOS names in place of GS/OS ones, and a log in place of a capture file.

use super::{Work, done};
use crate::{Difference, is_harmless};
use polyscript_ir::ops::*;
use polyscript_ir::{Block, Expr, ExprKind, Op, Span, Stmt};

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
                    if let ExprKind::Op(op, operands) = &part.kind
                        && let Some(value) = self.without_volumes(*op, operands, span)
                    {
                        *part = value;
                    }
                });
            });
            out.push(stmt);
        }
        out
    }

    /// A resolved path becomes the DOS name itself.
    fn without_volumes(&mut self, op: Op, operands: &[Expr], span: Span) -> Option<Expr> {
        let nothing = Expr::text("", span);
        let value = match (op, operands) {
            (Op::Gsos(GsosOp::Locate), [name, _]) | (Op::Gsos(GsosOp::LocateAll), [_, name]) => {
                self.warn(Difference::FileError, span, "a file that is missing is not an error here");
                return Some(self.dos_name(name, span));
            }
            (Op::Gsos(GsosOp::KindOf), _) => return Some(Expr::choice(FileKind::Text, span)),
            (Op::Gsos(GsosOp::TroubleCode), _) => Expr::text("$0046", span),
            (Op::Gsos(GsosOp::Spell), [path, spelling]) => match Spelling::from_number(spelling.as_int()?)? {
                Spelling::Parent => nothing,
                _ => path.clone(),
            },
            (Op::Gsos(GsosOp::LegalName | GsosOp::NextInSeries), [name]) => name.clone(),
            (Op::Gsos(GsosOp::ScriptPath | GsosOp::LastUsed | GsosOp::Prefix), _) => nothing,
            (Op::Transfer(TransferOp::LastTransferred), _) => nothing,
            _ => return None,
        };
        self.warn(
            Difference::FileName,
            span,
            "there are no GS/OS paths, so this is the name as it was given, or empty",
        );
        Some(value)
    }

    /// Several names are given one to a line, and DOS parts them with spaces.
    pub(crate) fn dos_name(&mut self, name: &Expr, span: Span) -> Expr {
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
