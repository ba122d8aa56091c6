//! The file-transfer operations.

use super::line::time;
use super::{Arguments, Yield};
use crate::{Context, Value};
use polyscript_ir::ops::TransferOp;

pub fn call(op: TransferOp, cx: &mut Context, arguments: Arguments) -> Yield {
    let terminal = &mut cx.terminal;
    Ok(match op {
        TransferOp::Upload => {
            let paths: Vec<_> =
                arguments.text(1).split(|byte| *byte == b'\n').filter(|path| !path.is_empty()).collect();
            terminal.upload(arguments.choice(0)?, &paths)?.into()
        }
        TransferOp::Download => {
            terminal.download(arguments.choice(0)?, arguments.text(1), time(arguments.int(2)))?.into()
        }
        TransferOp::UploadText => terminal.upload_text(arguments.text(0))?.into(),
        TransferOp::LastTransferred => Value::text(terminal.transfers.last.as_slice()),
        TransferOp::GuessedName => terminal.guessed_name().into(),
    })
}
