//! DOS names in place of GS/OS ones, and a log in place of a capture file.

use super::{Work, done};
use polyscript_ir::ops::{CaptureOp, CaptureSwitch, Choice, DiskOp, VolumeOp};
use polyscript_ir::{Block, Expr, Span, Stmt};

impl Work<'_> {
    pub(super) fn use_disk(&mut self, block: Block) -> Block {
        let (mut out, mut rest) = (Vec::new(), &block[..]);
        while let Some(first) = rest.first() {
            let span = first.span;
            if let Some((name, appends)) = opened_capture(rest) {
                self.warn(span, "a log has a heading, and trouble with its file is not an error");
                let name = self.dos_name(name, span);
                out.extend((!appends).then(|| Stmt::op(DiskOp::DeleteFiles, [name.clone()], span)));
                out.push(Stmt::op(DiskOp::StartLog, [name], span));
                rest = &rest[3..];
                continue;
            }
            let mut stmt = first.clone();
            if done(&stmt, CaptureOp::CloseCapture).is_some() {
                stmt = Stmt::op(DiskOp::StopLog, [], span);
            }
            stmt.expressions_mut(&mut |expr| {
                expr.walk_mut(&mut |part| {
                    let name = match (part.as_op(VolumeOp::Locate), part.as_op(VolumeOp::LocateAll)) {
                        (Some([name, _]), _) | (_, Some([_, name])) => name,
                        _ => return,
                    };
                    self.warn(span, "a file that is missing is not an error here");
                    *part = self.dos_name(name, span);
                });
            });
            out.push(stmt);
            rest = &rest[1..];
        }
        out
    }

    /// Several names are given one to a line, and DOS parts them with spaces.
    pub(super) fn dos_name(&mut self, name: &Expr, span: Span) -> Expr {
        let Some(bytes) = name.as_text() else {
            self.warn(span, "this is read as a DOS name, with backslashes between its folders");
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

/// The name of the file, and whether it keeps what it holds, if these statements make it and start to record in it.
fn opened_capture(block: &[Stmt]) -> Option<(&Expr, bool)> {
    let [make, open, record, ..] = block else { return None };
    let ([name, _, appends], [switch, _]) = (done(make, VolumeOp::WriteAll)?, done(record, CaptureOp::SetCapture)?)
    else {
        return None;
    };
    done(open, CaptureOp::OpenCapture).filter(|_| switch.as_int() == Some(CaptureSwitch::Recording.number()))?;
    Some((name, appends.as_bool()?))
}
