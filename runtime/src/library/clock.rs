//! The clock operations.

use super::{Arguments, Yield};
use crate::{Context, ErrorCode, Fault};
use polyscript_ir::ops::ClockOp;

pub fn call(op: ClockOp, cx: &mut Context, arguments: Arguments) -> Yield {
    if op != ClockOp::Random {
        cx.terminal.poll_clock()?;
    }
    Ok(match op {
        ClockOp::Now => jiff::fmt::strtime::format(arguments.text(0), &cx.terminal.now())
            .map_err(|error| Fault::new(ErrorCode::RANGE, format!("cannot lay out the time: {error}")))?
            .into(),
        ClockOp::Elapsed => i64::try_from(cx.terminal.read_stopwatch().as_millis()).unwrap_or(i64::MAX).into(),
        ClockOp::Random => {
            let most = u128::from(arguments.int(0).max(1).unsigned_abs());
            (((u128::from(cx.terminal.random()) * most) >> 64) as i64 + 1).into()
        }
    })
}
