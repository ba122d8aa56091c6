//! The phrase operations.

use super::{Arguments, Yield};
use crate::{Context, ErrorCode, Fault};
use polyscript_ir::ops::PhraseOp;

#[derive(Default)]
pub struct State {}

pub fn call(op: PhraseOp, _cx: &mut Context, _arguments: Arguments) -> Yield {
    Err(Fault::new(ErrorCode::NOT_AVAILABLE, format!("{op:?} is not available")))
}
