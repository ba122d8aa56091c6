//! Dialling with the modem's own commands.

use super::{Work, done, leading};
use crate::Difference;
use polyscript_ir::ops::{DialOp, IntOp, LetterCase, LineOp};
use polyscript_ir::{Block, Expr, Stmt};

/// The first is success.
const RESULTS: [&str; 6] = ["CONNECT", "NO CARRIER", "BUSY", "NO ANSWER", "NO DIAL", "ERROR"];
const MILLISECONDS_TO_CONNECT: i64 = 60_000;

impl Work<'_> {
    pub(super) fn dial_by_hand(&mut self, block: Block, case: LetterCase) -> Block {
        let mut out = Vec::new();
        for mut stmt in block {
            let span = stmt.span;
            stmt.expressions_mut(&mut |expr| expr.walk_mut(&mut trust_entry));
            let is_for_effect = done(&stmt, DialOp::DialNumber).is_some();
            if let Some(dialling) = leading(&mut stmt, DialOp::DialNumber)
                && let Some([number]) = dialling.as_op(DialOp::DialNumber)
            {
                self.warn(
                    Difference::Dialling,
                    span,
                    "this sends ATDT without an init string, and waits a minute for the modem's answer",
                );
                let command = Expr::concat([Expr::text("ATDT", span), number.clone(), Expr::text("\r", span)], span);
                out.push(Stmt::op(LineOp::Send, [command], span));
                let terms = [Expr::choice(case, span), Expr::int(MILLISECONDS_TO_CONNECT, span)];
                let operands: Vec<_> = terms.into_iter().chain(RESULTS.map(|it| Expr::text(it, span))).collect();
                let wait = Expr::op(LineOp::Wait, operands, span);
                *dialling = if is_for_effect { wait } else { Expr::op(IntOp::Equal, [wait, Expr::int(1, span)], span) };
            }
            out.push(stmt);
        }
        out
    }
}

/// To dial an entry past the end of the phone book fails too, so there is no need to look first.
fn trust_entry(expr: &mut Expr) {
    if let Some([entry]) = expr.as_op(DialOp::HasEntry)
        && let Some(number) = entry.as_int()
    {
        *expr = Expr::bool(number != 0, expr.span);
    }
}
