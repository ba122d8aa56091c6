//! The capture operations.

use super::{Arguments, Yield};
use crate::{Context, Value};
use polyscript_ir::ops::CaptureOp;

#[expect(clippy::unit_arg, reason = "each row is one expression, whether or not it yields anything")]
pub fn call(op: CaptureOp, cx: &mut Context, arguments: Arguments) -> Yield {
    let terminal = &mut cx.terminal;
    Ok(match op {
        CaptureOp::SetCapture => {
            terminal.capture.set(arguments.choice(0)?, arguments.bool(1));
            terminal.flush_capture().into()
        }
        CaptureOp::Capturing => terminal.capture.is_on(arguments.choice(0)?).into(),
        CaptureOp::OpenCapture => terminal.open_capture(arguments.text(0), arguments.bool(1)).into(),
        CaptureOp::CloseCapture => terminal.close_capture().into(),
        CaptureOp::Record => terminal.record(arguments.text(0)).into(),
        CaptureOp::Captured => Value::text(terminal.capture.captured()),
        CaptureOp::CapturedSize => terminal.capture.captured().len().into(),
        CaptureOp::ClearCaptured => terminal.capture.fill(b"").into(),
        CaptureOp::SetCaptured => terminal.capture.fill(arguments.text(0)).into(),
        CaptureOp::SetOverflow => arguments.text(0).clone_into(&mut terminal.capture.overflow).into(),
        CaptureOp::Scrollback => terminal.capture.scrollback(terminal.input_filter()).into(),
        CaptureOp::AddScrollback => terminal.capture.scrollback.push(arguments.text(0)).into(),
        CaptureOp::ClearScrollback => terminal.capture.scrollback.clear().into(),
    })
}
