//! Errors, warnings and the timer.

use super::{Arguments, Yield};
use crate::{Context, ErrorCode, Fault, Value};
use polyscript_ir::ops::ControlOp;
use std::time::Duration;

#[derive(Default)]
pub struct State {
    /// When the timer runs out, from the start of the run.
    deadline: Option<Duration>,
}

pub fn call(op: ControlOp, cx: &mut Context, arguments: Arguments) -> Yield {
    let message = |position| String::from_utf8_lossy(arguments.text(position));
    Ok(match op {
        ControlOp::Fail => {
            let code = arguments.int(0);
            let message =
                if message(1).is_empty() { format!("the script raised error {code}").into() } else { message(1) };
            // A second line is the way out.
            return Err(match message.split_once('\n') {
                Some((message, hint)) => Fault::new(ErrorCode(code), message).hint(hint),
                None => Fault::new(ErrorCode(code), message),
            });
        }
        ControlOp::ErrorNumber => cx.error.as_ref().map_or(0, |(code, _)| code.0).into(),
        ControlOp::ErrorMessage => Value::text(cx.error.as_ref().map_or(b"", |(_, message)| message.as_bytes())),
        ControlOp::ClearError => drop(cx.error.take()).into(),
        ControlOp::Assumed => arguments.value(1).clone(),
        ControlOp::Warn => cx.terminal.warn(message(0)).into(),
        ControlOp::GosubDepth | ControlOp::Global | ControlOp::LongestGlobal | ControlOp::SetGlobal => {
            return Err(Fault::fatal("only a running script has gosubs and globals"));
        }
        ControlOp::SetTimer => {
            let length = u64::try_from(arguments.int(0)).ok().filter(|length| *length > 0).map(Duration::from_millis);
            cx.state.control.deadline = length.map(|length| cx.terminal.elapsed().saturating_add(length));
            Value::Undef
        }
        ControlOp::TimeLeft => {
            let left = cx.state.control.deadline.map(|deadline| deadline.saturating_sub(cx.terminal.elapsed()));
            left.map_or(0, |left| left.as_millis().max(1) as i64).into()
        }
    })
}
