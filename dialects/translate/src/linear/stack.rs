//! A stack for calls that recurse, or that nest deeper than the target's gosubs can. It is kept as an array is.

use crate::passes::arrays::{STORED, as_stored, stored_name};
use polyscript_ir::ops::{IntOp, LogicOp, SettingOp, TextOp};
use polyscript_ir::{Block, Expr, Origin, Owner, Program, Span, Stmt, StmtKind, Type, VarId};
use rustc_hash::FxHashSet;

/// A procedure that calls itself for ever must stop before it has used all memory.
pub const DEEPEST: i64 = 1000;

const NAME: &str = "stack";

#[derive(Clone, Copy)]
pub struct Stack {
    /// How many calls have not returned. Each has its own places, which are numbered.
    depth: VarId,
}

impl Stack {
    pub fn new(program: &mut Program) -> Stack {
        Stack { depth: program.add_variable("depth", Type::Int64, Owner::Global, Origin::Hidden, Span::default()) }
    }

    pub fn deepen(self, program: &Program, by: IntOp, span: Span) -> Stmt {
        Stmt::assign(self.depth, Expr::op(by, [Expr::read(program, self.depth, span), Expr::int(1, span)], span), span)
    }

    /// Whether too many calls have not returned.
    pub fn is_full(self, program: &Program, span: Span) -> Expr {
        Expr::op(IntOp::Greater, [Expr::read(program, self.depth, span), Expr::int(DEEPEST, span)], span)
    }

    pub fn put(self, program: &Program, place: usize, value: Expr, span: Span) -> Stmt {
        let text = if value.ty == Type::Text { value } else { Expr::op(TextOp::Decimal, [value], span) };
        Stmt::op(SettingOp::Keep, [self.name(program, place, span), text], span)
    }

    pub fn get(self, program: &Program, place: usize, ty: Type, span: Span) -> Expr {
        let usual = Expr::text(if ty == Type::Text { "" } else { "0" }, span);
        let text = Expr::op(SettingOp::Kept, [self.name(program, place, span), usual], span);
        let number = Expr::op(TextOp::LeadingNumber, [text.clone()], span);
        match ty {
            Type::Text => text,
            Type::Bool => Expr::op(LogicOp::Not, [Expr::op(IntOp::Equal, [number, Expr::int(0, span)], span)], span),
            _ => number,
        }
    }

    fn name(self, program: &Program, place: usize, span: Span) -> Expr {
        let depth = Expr::op(TextOp::Decimal, [Expr::read(program, self.depth, span)], span);
        stored_name([Expr::text(format!("{NAME}{place}x"), span), depth, Expr::text("x", span)], span)
    }
}

/// Drops what is put in a place that nothing is ever taken from. Yields whether there was any.
pub fn drop_unread(block: &mut Block) -> bool {
    let place = |expr: &Expr, op: SettingOp| {
        let start =
            as_stored(&expr.as_op(op)?[0])?[0].as_text()?.strip_prefix(STORED)?.strip_prefix(NAME.as_bytes())?;
        let digits = start.iter().take_while(|byte| byte.is_ascii_digit()).count();
        (digits > 0 && start.get(digits) == Some(&b'x')).then(|| start[..digits].to_vec())
    };
    let (mut read, before) = (FxHashSet::default(), block.len());
    block.iter().for_each(|stmt| stmt.walk_expressions(&mut |expr| read.extend(place(expr, SettingOp::Kept))));
    block.retain(|stmt| match &stmt.kind {
        StmtKind::Do(done) => place(done, SettingOp::Keep).is_none_or(|it| read.contains(&it)),
        _ => true,
    });
    block.len() < before
}
