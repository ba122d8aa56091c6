//! The statements of this language that lowering makes several of, put together again.

use super::code::Code;
use super::value::Target;
use super::{State, Writer};
use crate::builtin::Builtin;
use crate::options::Entry;
use polyscript_ir::ops::{DialOp, DiskOp, IntOp, KeysOp, LineOp, LogicOp, SettingOp, TextOp};
use polyscript_ir::{Expr, ExprKind, Load, Op, ScriptSource, Stmt, StmtKind, VarId};

impl Writer<'_> {
    /// Writes the statement that the block begins with, if it is one of these, and yields how many it stands for.
    pub(super) fn idiom(&mut self, block: &[Stmt]) -> Option<usize> {
        let State { success, timeout, .. } = Some(self.state).filter(|state| state.is_native())?;
        let (first, second) = (&block[0], block.get(1));
        if let Some(seconds) = assigned(first, timeout) {
            let wait = second.and_then(|it| assigned(it, self.state.found)?.as_op(LineOp::Wait));
            let texts = wait.map_or(&[][..], |operands| &operands[2..]);
            let arguments = self.operands(texts.iter().chain([seconds]));
            self.call(Builtin::WaitFor, arguments);
            return Some(1 + usize::from(wait.is_some()));
        }
        if let Some([outcome]) = assigned(first, success).and_then(|value| value.as_op(LogicOp::ToInt)) {
            return self.outcome(outcome, second);
        }
        match (&first.kind, block.get(3).map(|it| &it.kind)) {
            (StmtKind::Assign(place, value), _)
                if matches!(value.kind, ExprKind::Op(Op::Line(LineOp::PollByte) | Op::Keys(KeysOp::PollKey), _)) =>
            {
                self.store(&Target::of(place.variable, &self.names), value);
                Some(2)
            }
            (StmtKind::If(..), Some(StmtKind::Load(load)))
                if done(&block[1]).is_some_and(|it| it.as_op(LineOp::ForgetWatches).is_some()) =>
            {
                let Load { source: ScriptSource::File { path, .. }, .. } = &**load else { return None };
                self.call_on(Builtin::Script, &path.as_op(DiskOp::Locate)?[1..2]);
                Some(4)
            }
            (StmtKind::Do(action), _) => self.setting(action, second.and_then(done)),
            _ => None,
        }
    }

    /// What `SUCCESS` is set to, where a built-in procedure does that by itself.
    fn outcome(&mut self, outcome: &Expr, next: Option<&Stmt>) -> Option<usize> {
        if let Some([measure, _]) = outcome.as_op(IntOp::GreaterEqual)
            && let ExprKind::Op(op @ Op::Disk(DiskOp::SizeOfFile | DiskOp::FilePosition), operands) = &measure.kind
            && let StmtKind::If(arms, _) = &next?.kind
            && let StmtKind::Assign(place, _) = &arms.first()?.body.first()?.kind
        {
            let arguments = [self.operands(operands), vec![Code::atom(self.names.variable(place.variable))]].concat();
            self.call(Builtin::doing(*op)?, arguments);
            return Some(2);
        }
        let located = outcome.as_op(LogicOp::Not)?[0].as_op(TextOp::Identical)?[0].as_op(DiskOp::Locate)?;
        let builtin = Builtin::find(&[b"Load", located[2].as_text()?.get(1..)?].concat())?;
        self.call_on(builtin, &located[1..2]);
        Some(1)
    }

    fn setting(&mut self, action: &Expr, next: Option<&Expr>) -> Option<usize> {
        if let Some([_, entries]) =
            action.as_op(SettingOp::SetText).filter(|_| next.is_some_and(|it| it.as_op(DialOp::DialList).is_some()))
        {
            self.call_on(Builtin::Dial, std::slice::from_ref(entries));
            return Some(2);
        }
        let [name, value] = action.as_op(SettingOp::Keep)? else { return None };
        let option = Entry::find(name.as_text()?)?;
        self.set(
            option,
            value.as_op(TextOp::Decimal).filter(|_| option.ty().is_int()).map_or(value, |number| &number[0]),
        );
        // These two also change a setting of the terminal.
        Some(1 + usize::from(matches!(option.name, "Connection" | "Terminal")))
    }
}

fn assigned(stmt: &Stmt, variable: Option<VarId>) -> Option<&Expr> {
    match &stmt.kind {
        StmtKind::Assign(place, value) if Some(place.variable) == variable => Some(value),
        _ => None,
    }
}

fn done(stmt: &Stmt) -> Option<&Expr> {
    if let StmtKind::Do(action) = &stmt.kind { Some(action) } else { None }
}
