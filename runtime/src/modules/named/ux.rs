//! `ux`: two calls of Unix.

use super::call::{Call, FEW_ARGUMENTS, TOO_FEW_ARGUMENTS};
use super::{Module, Yield};
use crate::Value;
use crate::files::Change;
use polyscript_ir::ops::ProcessOp;

#[derive(Default)]
pub struct Ux;

impl Module for Ux {
    fn call(&mut self, function: &str, call: &mut Call) -> Yield {
        match function {
            "uxfork" => call.operate(ProcessOp::Fork, &[]),
            "uxchmod" => {
                call.require_count(2, FEW_ARGUMENTS)?;
                let name = call.required_text(0, TOO_FEW_ARGUMENTS)?;
                call.required_text(1, TOO_FEW_ARGUMENTS)?;
                // A confined script must not leave behind a program that runs with its user's rights.
                let mode = call.int(1) as u32 & if call.cx.permissions.sandbox { 0o777 } else { 0o7777 };
                let changed = call.with_file("change", &name, |cx, path| cx.files.change(path, Change::Mode(mode)));
                // Scripts count on a failure being no error.
                if let Some(message) = changed.as_ref().err().and_then(super::call::message_of) {
                    call.cx.terminal.warn(message);
                }
                Ok(Value::Undef)
            }
            _ => call.unknown(),
        }
    }
}
