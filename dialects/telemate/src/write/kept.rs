//! What the language does by itself to the variables that it keeps: `WAITFOR` remembers its time, and a poll sets
//! `SUCCESS`. A program that has variables in those roles spells that out, and the text need not.

use super::value::Target;
use super::{State, Writer};
use crate::builtin::Builtin;
use polyscript_ir::ops::{KeysOp, LineOp, LogicOp, TextOp};
use polyscript_ir::{Expr, Stmt, StmtKind, VarId};

impl Writer<'_> {
    /// Writes one statement for the first one or two of the block, if it can, and yields how many it stands for.
    pub(super) fn kept(&mut self, block: &[Stmt]) -> Option<usize> {
        let (State { found, success, timeout }, first, second) = (self.state, &block[0], block.get(1));
        if let Some(seconds) = assigned(first, timeout) {
            let wait = second.and_then(|it| assigned(it, found)?.as_op(LineOp::Wait));
            let texts = wait.map_or(&[][..], |operands| &operands[2..]);
            let arguments = self.operands(texts.iter().chain([seconds]));
            self.call(Builtin::WaitFor, arguments);
            return Some(1 + usize::from(wait.is_some()));
        }
        let StmtKind::Assign(place, poll) = &first.kind else { return None };
        poll.as_op(LineOp::PollByte).or(poll.as_op(KeysOp::PollKey))?;
        let sides =
            assigned(second?, success)?.as_op(LogicOp::ToInt)?[0].as_op(LogicOp::Not)?[0].as_op(TextOp::Identical)?;
        (sides[0].as_variable() == place.whole() && sides[1].as_text() == Some(b"")).then(|| {
            self.store(&Target::of(place.variable, &self.names), poll);
            2
        })
    }
}

fn assigned(stmt: &Stmt, variable: Option<VarId>) -> Option<&Expr> {
    match &stmt.kind {
        StmtKind::Assign(place, value) if Some(place.variable) == variable => Some(value),
        _ => None,
    }
}
