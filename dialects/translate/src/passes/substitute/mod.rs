//! Does with what a target has what a person would do by hand, where it lacks the very thing.

pub mod clock;
mod dialling;
pub mod editors;
mod files;
mod input;
pub mod macros;
pub mod passwords;
mod scripts;
pub mod settings;
pub mod text;

pub use scripts::as_restart;

use super::rewrite::Work;
use crate::{Difference, Lack};
use polyscript_ir::ops::*;
use polyscript_ir::{Block, Expr, ExprKind, Op, Stmt, StmtKind};

/// Whether a substitute for this derived operation is plainer than its definition.
pub fn has_substitute(op: Op, lacks: &[Lack]) -> bool {
    lacks.iter().any(|lack| match lack {
        Lack::NestedScripts => op == DosOp::NextScript.into() || op == GsosOp::NextScript.into(),
        Lack::Volumes => op == GsosOp::CaptureTo.into(),
        Lack::Dialling(_) => op == DialOp::HasEntry.into(),
        _ => false,
    })
}

/// For an operation that a script's job can go on without: the warning that it is left out.
pub fn left_out(op: Op) -> Option<(Difference, &'static str)> {
    use {CaptureOp as Capture, ReplaceOp as Replace, SettingOp as Settings};
    Some(match op {
        Op::Setting(Settings::SaveSettings | Settings::LoadSettings) => {
            (Difference::Setting, "a script cannot save or load the settings, so this is left out")
        }
        Op::Setting(Settings::StoreSettings | Settings::RestoreSettings) => {
            (Difference::Setting, "a script cannot store or restore the settings, so this is left out")
        }
        Op::Dos(DosOp::SetLogSwitch) => (Difference::FileContents, "there is no such setting, so this is left out"),
        Op::Setting(Settings::SetText) | Op::Line(LineOp::SetRts) => {
            (Difference::Setting, "there is no such setting, so this is left out")
        }
        Op::Dos(DosOp::SetFolder) | Op::Gsos(GsosOp::SetPrefix) => {
            (Difference::FileName, "files are looked for in the current folder, so this is left out")
        }
        Op::Replace(Replace::SetTracing | Replace::SetTraceTimes | Replace::Trace) => {
            (Difference::Display, "statements are not listed as they run")
        }
        Op::Capture(Capture::SetCapture | Capture::ClearScrollback | Capture::ClearCaptured)
        | Op::Capture(Capture::Record | Capture::SetCaptured)
        | Op::Dos(DosOp::PauseLog) => (Difference::FileContents, "this change to what is recorded is left out"),
        Op::Dos(DosOp::LogUsage) => (Difference::FileContents, "there is no usage log, so this is left out"),
        Op::Gsos(GsosOp::SetType) => (Difference::FileError, "files have no types, so this is left out"),
        Op::Dialog(DialogOp::Frame) => (Difference::Display, "this frame is not drawn"),
        Op::Screen(ScreenOp::Store | ScreenOp::Restore) => {
            (Difference::Display, "the screen is not stored or restored")
        }
        _ => return None,
    })
}

/// For a program that has static types.
pub fn substitute(work: &mut Work, lacks: &[Lack]) {
    work.each_body(|work, body| {
        // A script's name is read before file names change.
        if lacks.iter().any(|lack| matches!(lack, Lack::NestedScripts)) {
            work.restart_scripts(body);
        }
        for lack in lacks {
            match lack {
                Lack::TimedReads => _ = work.complete_reads(body, false),
                Lack::Dialogs => work.each_block(body, &Work::ask_in_text),
                Lack::Dialling(case) => work.each_block(body, &|work, block| work.dial_by_hand(block, *case)),
                Lack::Escape => work.each_block(body, &Work::ignore_escape),
                Lack::Volumes => work.each_block(body, &Work::use_disk),
                _ => {}
            }
        }
    });
}

impl Work<'_> {
    fn each_block(&mut self, block: &mut Block, change: &impl Fn(&mut Self, Block) -> Block) {
        block.iter_mut().for_each(|stmt| stmt.blocks_mut(&mut |inner| self.each_block(inner, change)));
        *block = change(self, std::mem::take(block));
    }
}

/// The operation, if it is the first thing that the statement does, so that other statements can do part of its work.
fn leading(stmt: &mut Stmt, op: impl Into<Op>) -> Option<&mut Expr> {
    fn inside(expr: &mut Expr, wanted: Op) -> Option<&mut Expr> {
        if expr.as_op(wanted).is_some() {
            return Some(expr);
        }
        match &mut expr.kind {
            ExprKind::Op(op, operands) if op.signature().effect == Effect::Pure => {
                inside(operands.first_mut()?, wanted)
            }
            _ => None,
        }
    }
    match &mut stmt.kind {
        StmtKind::Assign(_, value) | StmtKind::Do(value) => inside(value, op.into()),
        StmtKind::If(arms, _) => inside(&mut arms.first_mut()?.condition, op.into()),
        _ => None,
    }
}

/// The operands, if the statement does this operation for its effect.
fn done(stmt: &Stmt, wanted: impl Into<Op>) -> Option<&[Expr]> {
    match &stmt.kind {
        StmtKind::Do(Expr { kind: ExprKind::Op(op, operands), .. }) if *op == wanted.into() => Some(operands),
        _ => None,
    }
}
