//! Does with what a target has what a person would do by hand, where it lacks the very thing.

mod dialling;
mod files;
mod input;
mod passwords;
mod scripts;

pub use scripts::as_restart;

use crate::{Difference, tidy};
use polyscript_ir::ops::{DialOp, DosOp, Effect, GsosOp, LetterCase};
use polyscript_ir::{Block, Diagnostic, Expr, ExprKind, Op, ProcId, Program, Span, Stmt, StmtKind};

/// What a target does not have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lack {
    /// One timer that several waits count down.
    Timer,
    /// A read that can end without its answer, or that hears both the keyboard and the line.
    TimedReads,
    /// A question with buttons.
    Dialogs,
    /// A handler for the Escape key.
    Escape,
    /// A command that dials a number which is not in the phone book. The target's waits have this rule.
    Dialling(LetterCase),
    /// Passwords that are stored with the settings.
    Passwords,
    /// GS/OS names and capture files.
    Volumes,
    /// Any way to run a script but in place of all others.
    NestedScripts,
}

/// Whether a substitute for this derived operation is plainer than its definition.
pub fn has_substitute(op: Op, lacks: &[Lack]) -> bool {
    lacks.iter().any(|lack| match lack {
        Lack::NestedScripts => op == DosOp::NextScript.into() || op == GsosOp::NextScript.into(),
        Lack::Volumes => op == GsosOp::CaptureTo.into(),
        Lack::Dialling(_) => op == DialOp::HasEntry.into(),
        _ => false,
    })
}

/// For a program that has static types. Yields the differences.
pub fn substitute(program: &mut Program, lacks: &[Lack]) -> Vec<Diagnostic> {
    let before = program.procedures.clone();
    let mut warnings = Vec::new();
    if lacks.contains(&Lack::Passwords) {
        passwords::hold_in_variables(program);
    }
    for procedure in program.procedure_ids() {
        let mut body = std::mem::take(&mut program[procedure].body);
        let mut work = Work { program, procedure, warnings: &mut warnings };
        // A script's name is read before file names change.
        if lacks.contains(&Lack::NestedScripts) {
            work.each_block(&mut body, &Work::restart_scripts);
        }
        for lack in lacks {
            match lack {
                Lack::TimedReads => _ = work.complete_reads(&mut body, false),
                Lack::Dialogs => work.each_block(&mut body, &Work::ask_in_text),
                Lack::Dialling(case) => work.each_block(&mut body, &|work, block| work.dial_by_hand(block, *case)),
                Lack::Escape => work.each_block(&mut body, &Work::ignore_escape),
                Lack::Volumes => work.each_block(&mut body, &Work::use_disk),
                Lack::Timer | Lack::Passwords | Lack::NestedScripts => {}
            }
        }
        program[procedure].body = body;
    }
    if program.procedures != before {
        tidy(program);
    }
    warnings
}

struct Work<'a> {
    program: &'a mut Program,
    procedure: ProcId,
    warnings: &'a mut Vec<Diagnostic>,
}

impl Work<'_> {
    fn each_block(&mut self, block: &mut Block, change: &impl Fn(&mut Self, Block) -> Block) {
        block.iter_mut().for_each(|stmt| stmt.blocks_mut(&mut |inner| self.each_block(inner, change)));
        *block = change(self, std::mem::take(block));
    }

    fn warn(&mut self, kind: Difference, span: Span, difference: &str) {
        self.warnings.push(kind.at(span, difference));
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
