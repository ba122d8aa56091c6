//! The screen operations.

use super::line::size;
use super::{Arguments, Yield};
use crate::{Context, Value, memory};
use polyscript_ir::ops::ScreenOp;

#[expect(clippy::unit_arg, reason = "each row is one expression, whether or not it yields anything")]
pub fn call(op: ScreenOp, cx: &mut Context, arguments: Arguments) -> Yield {
    let screen = &mut cx.terminal.console.screen;
    let result: Value = match op {
        ScreenOp::Print => cx.terminal.print(arguments.text(0))?.into(),
        ScreenOp::Clear => screen.clear().into(),
        ScreenOp::MoveTo => screen.move_to(size(arguments.int(0)), size(arguments.int(1))).into(),
        ScreenOp::Column => screen.cursor().column.into(),
        ScreenOp::Row => screen.cursor().row.into(),
        ScreenOp::Width => screen.columns().into(),
        ScreenOp::Height => screen.rows().into(),
        ScreenOp::Image => {
            memory::admit(arguments.text(0).len() * screen.rows())?;
            screen.image(arguments.text(0)).into()
        }
        ScreenOp::ReadRow => screen.row_text(usize::try_from(arguments.int(0)).unwrap_or(usize::MAX)).into(),
        ScreenOp::Store => screen.store().into(),
        ScreenOp::Restore => screen.restore().into(),
    };
    cx.terminal.console.flush_if_due().map(|()| result)
}
