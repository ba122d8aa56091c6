//! The keyboard operations.

use super::line::{size, time};
use super::{Arguments, Yield};
use crate::{Context, Value};
use polyscript_ir::ops::KeysOp;

#[expect(clippy::unit_arg, reason = "each row is one expression, whether or not it yields anything")]
pub fn call(op: KeysOp, cx: &mut Context, arguments: Arguments) -> Yield {
    let terminal = &mut cx.terminal;
    let limit = |position| time(arguments.int(position));
    Ok(match op {
        KeysOp::InputLine => {
            terminal.input_line(arguments.choice(0)?, arguments.choice(1)?, limit(2), size(arguments.int(3)))?.into()
        }
        KeysOp::InputKey => Value::text(terminal.input_key(arguments.choice(0)?, limit(1))?.as_slice()),
        KeysOp::PollKey => Value::text(terminal.poll_key()?.as_slice()),
        KeysOp::EitherLine => terminal.either_line(limit(0).into(), size(arguments.int(1)))?.into(),
        KeysOp::EitherKey => Value::text(terminal.either_key(limit(0).into())?.as_slice()),
        KeysOp::ReleaseKeys => terminal.release_keys().into(),
        KeysOp::Press => terminal.press(arguments.text(0))?.into(),
        KeysOp::Alarm => terminal.alarm(arguments.text(0), limit(1))?.into(),
    })
}
