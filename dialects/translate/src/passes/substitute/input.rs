//! Questions and reads, for a target in which each waits until it has its answer.

use super::{Work, leading};
use crate::Difference;
use polyscript_ir::ops::{Arrivals, DialogOp, Echo, Effect, Ending, KeysOp, LineOp, ScreenOp, TextOp};
use polyscript_ir::{Block, Event, Expr, ExprKind, Op, Span, Stmt, StmtKind, Type};

/// What `#0` to `#6` stand for.
const USUAL_BUTTONS: [&str; 7] = ["OK", "Cancel", "Yes", "No", "Try Again", "Quit", "Continue"];

impl Work<'_> {
    /// Yields whether the last thing that waited, at the end of the block, is sure to have been a read.
    pub(super) fn complete_reads(&mut self, block: &mut Block, mut has_read: bool) -> bool {
        for stmt in block {
            let (span, repeats) = (stmt.span, matches!(stmt.kind, StmtKind::While(..) | StmtKind::Repeat(..)));
            has_read &= !repeats && !matches!(stmt.kind, StmtKind::Label(_) | StmtKind::Gosub(_) | StmtKind::Load(_));
            stmt.expressions_mut(&mut |expr| expr.walk_mut(&mut |part| self.complete_read(part, span, &mut has_read)));
            if let StmtKind::Group(inner) = &mut stmt.kind {
                has_read = self.complete_reads(inner, has_read);
                continue;
            }
            let at_start = has_read && !repeats;
            stmt.blocks_mut(&mut |inner| has_read &= self.complete_reads(inner, at_start));
        }
        has_read
    }

    fn complete_read(&mut self, expr: &mut Expr, span: Span, has_read: &mut bool) {
        let keep = || Expr::choice(Arrivals::Keep, span);
        match &mut expr.kind {
            ExprKind::Op(Op::Keys(op @ (KeysOp::EitherLine | KeysOp::EitherKey)), operands) => {
                self.warn(
                    Difference::Keyboard,
                    span,
                    "the answer is read from the keyboard only, and not from the line",
                );
                operands.insert(0, keep());
                *op = if *op == KeysOp::EitherKey {
                    KeysOp::InputKey
                } else {
                    operands.insert(0, Expr::choice(Echo::Shown, span));
                    KeysOp::InputLine
                };
                *has_read = true;
            }
            ExprKind::Op(
                Op::Keys(KeysOp::InputLine | KeysOp::InputKey) | Op::Line(LineOp::ReadLine | LineOp::ReadByte),
                _,
            ) => *has_read = true,
            ExprKind::Op(Op::Line(LineOp::LastEnding), _) if *has_read => *expr = Expr::choice(Ending::Complete, span),
            ExprKind::Op(op, _) => *has_read &= op.signature().effect != Effect::Waits,
            ExprKind::Call(_) => *has_read = false,
            _ => {}
        }
    }

    pub(super) fn ignore_escape(&mut self, mut block: Block) -> Block {
        for stmt in block.extract_if(.., |stmt| matches!(stmt.kind, StmtKind::On(Event::Escape, _))) {
            self.warn(
                Difference::Handler,
                stmt.span,
                "the Escape key does not interrupt the script, so this handler is left out",
            );
        }
        block
    }

    pub(super) fn ask_in_text(&mut self, block: Block) -> Block {
        let mut out = Vec::new();
        for mut stmt in block {
            let span = stmt.span;
            if let Some([message]) = super::done(&stmt, DialogOp::Notice) {
                self.warn(Difference::Display, span, "this message is printed as a plain line");
                stmt =
                    Stmt::op(ScreenOp::Print, [Expr::concat([message.clone(), Expr::text("\r\n", span)], span)], span);
            }
            for op in [DialogOp::PickFile, DialogOp::NameFile] {
                if let Some(asking) = leading(&mut stmt, op)
                    && let Some([prompt, _]) = asking.as_op(op)
                {
                    self.warn(Difference::Keyboard, span, "the file's name is typed, and is taken as it is");
                    out.push(Stmt::op(
                        ScreenOp::Print,
                        [Expr::concat([prompt.clone(), Expr::text(" ", span)], span)],
                        span,
                    ));
                    *asking = typed_answer(self.room, span);
                }
            }
            if let Some(asking) = leading(&mut stmt, DialogOp::Ask)
                && let Some([question, _, buttons @ ..]) = asking.as_op(DialogOp::Ask)
                && let Some(names) = buttons.iter().map(plain_name).collect::<Option<Vec<_>>>()
            {
                self.warn(
                    Difference::Keyboard,
                    span,
                    "only a button's number picks it, any other answer picks the first, and none times out",
                );
                let listed = (1..).zip(&names).map(|(nth, name)| [format!("[{nth}] ").as_bytes(), name].concat());
                let menu = [b"\r\n", &listed.collect::<Vec<_>>().join(&b"  "[..])[..], b": "].concat();
                let prompt = Expr::concat([question.clone(), Expr::text(menu, span)], span);
                let answer = self.program.add_temporary("answer", Type::Text, self.procedure);
                out.push(Stmt::op(ScreenOp::Print, [prompt], span));
                out.push(Stmt::assign(answer, typed_answer(self.room, span), span));
                *asking = (2..=names.len() as i64).fold(Expr::int(1, span), |otherwise, nth| {
                    let sides = [Expr::read(self.program, answer, span), Expr::text(nth.to_string(), span)];
                    Expr::choose(Expr::op(TextOp::Identical, sides, span), Expr::int(nth, span), otherwise)
                });
            }
            out.push(stmt);
        }
        out
    }
}

fn typed_answer(limit: i64, span: Span) -> Expr {
    let (echo, arrivals) = (Expr::choice(Echo::Shown, span), Expr::choice(Arrivals::Keep, span));
    Expr::op(KeysOp::InputLine, [echo, arrivals, Expr::int(0, span), Expr::int(limit, span)], span)
}

/// What a button says, if that is known.
fn plain_name(button: &Expr) -> Option<Vec<u8>> {
    let name = button.as_text()?;
    Some(match name.strip_prefix(b"^").unwrap_or(name) {
        [b'#', digit @ b'0'..=b'6'] => USUAL_BUTTONS[usize::from(digit - b'0')].into(),
        name => name.to_vec(),
    })
}
