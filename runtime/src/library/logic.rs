//! Operations on booleans.

use super::{Arguments, Yield};
use crate::Context;
use polyscript_ir::ops::LogicOp;

pub fn call(op: LogicOp, _cx: &mut Context, arguments: Arguments) -> Yield {
    let value = arguments.bool(0);
    Ok(match op {
        LogicOp::Not => (!value).into(),
        LogicOp::Xor => (value != arguments.bool(1)).into(),
        LogicOp::ToInt => value.into(),
        LogicOp::ToMask => (-i64::from(value)).into(),
    })
}
