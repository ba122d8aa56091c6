//! The operands of a file operation, by what they mean.

use polyscript_ir::ops::{Choice, FileOp, OnFailure, PathStyle};
use polyscript_ir::{Expr, Op};

/// An operation on DOS's names or its one open file that reports a failure, with the operands that are left to say.
pub fn on_dos_file(op: Op, operands: &[Expr]) -> Option<(FileOp, &[Expr])> {
    let (Op::File(file_op), mut rest) = (op, operands) else { return None };
    for (wanted, operand) in op.signature().parameters.iter().zip(operands) {
        rest = match (wanted.name, operand.as_int()) {
            ("style", style) if style == Some(PathStyle::Dos.number()) => &rest[1..],
            ("file", Some(0)) => &rest[1..],
            ("failure", failure) if failure == Some(OnFailure::Report.number()) => &rest[..rest.len() - 1],
            ("style" | "file" | "failure", _) => return None,
            _ => rest,
        };
    }
    (rest.len() < operands.len()).then_some((file_op, rest))
}
