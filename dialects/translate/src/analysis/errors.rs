//! The errors that a target raises by itself.

use crate::Difference;
use polyscript_ir::ops::{Effect, IntOp, LineOp};
use polyscript_ir::passes::Fold;
use polyscript_ir::{Diagnostic, ErrorStatus, Expr, ExprKind, Op, Program, Type};

/// For a target whose errors all end a run with status 1: a warning for each operation that can fail, if the source
/// would end with the error's number.
pub fn lost_error_numbers(program: &Program, fold: Fold) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    program.walk(&mut |stmt| {
        stmt.walk_expressions(&mut |expr| {
            if let (ExprKind::Op(op, operands), ErrorStatus::Code) = (&expr.kind, program.error_status)
                && can_fail(*op, operands, fold)
            {
                let message = "if this fails, the exit status is not the error's number";
                warnings.push(Difference::ExitStatus.at(stmt.span, message));
            }
        })
    });
    warnings
}

/// Operations on files and on dynamic values are left to the passes that replace them.
fn can_fail(op: Op, operands: &[Expr], fold: Fold) -> bool {
    match (op, operands) {
        (Op::Line(LineOp::SleepUntil), [time, _]) => !time.as_text().is_some_and(is_time_of_day),
        (Op::Line(LineOp::DefineTrigger | LineOp::TriggerText), [number, ..]) => {
            !matches!(number.as_int(), Some(1..=16))
        }
        (Op::Int(IntOp::Divide | IntOp::Divide32 | IntOp::Remainder), [_, by]) => by.as_int().is_none_or(|it| it == 0),
        (Op::Int(_) | Op::Text(_), _) => {
            let is_static = op.signature().parameters.iter().all(|it| it.shape.ty != Type::Dynamic);
            let constants: Option<Vec<_>> = operands.iter().map(Expr::as_constant).collect();
            op.signature().effect == Effect::Checked && is_static && constants.and_then(|it| fold(op, &it)).is_none()
        }
        _ => false,
    }
}

fn is_time_of_day(text: &[u8]) -> bool {
    let parts: Vec<&[u8]> = text.split(|byte| *byte == b':').collect();
    let is_within = |(part, end): (&&[u8], &[u8; 2])| matches!(part, [b'0'..=b'9', b'0'..=b'9']) && *part < &end[..];
    matches!(parts.len(), 2 | 3) && parts.iter().zip([b"24", b"60", b"60"]).all(is_within)
}
