//! The process operations.

use super::{Arguments, Yield};
use crate::{Context, ErrorCode, Fault};
use polyscript_ir::ops::ProcessOp;

#[derive(Default)]
pub struct State {}

pub fn call(op: ProcessOp, _cx: &mut Context, _arguments: Arguments) -> Yield {
    Err(Fault::new(ErrorCode::NOT_AVAILABLE, format!("{op:?} is not available")))
}
