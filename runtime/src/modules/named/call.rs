//! One call into a module: its arguments, and what it can reach.

use crate::library::dynamic::{text_of, to_int};
use crate::library::file::Failure;
use crate::library::{self, Arguments, Yield};
use crate::modules::native::native_path;
use crate::{Cause, Context, ErrorCode, Fault, Value};
use polyscript_ir::Op;
use polyscript_ir::ops::{CalendarOp, DynamicOp, ProcessOp};
use std::io;

const NO_FUNCTION: ErrorCode = ErrorCode(17);

/// The modules do not agree on the number of the error for a missing argument.
pub const FEW_ARGUMENTS: ErrorCode = ErrorCode(6);
pub const MANDATORY_ARGUMENT: ErrorCode = ErrorCode(53);
pub const TOO_FEW_ARGUMENTS: ErrorCode = ErrorCode(114);

/// The operands that come before the arguments: the names of the module and of the function.
const NAMES: usize = 2;

pub struct Call<'a> {
    pub cx: &'a mut Context,
    module: &'static str,
    operands: Arguments<'a>,
}

impl<'a> Call<'a> {
    pub fn new(cx: &'a mut Context, module: &'static str, operands: Arguments<'a>) -> Call<'a> {
        Call { cx, module, operands }
    }

    pub fn count(&self) -> usize {
        self.operands.count().saturating_sub(NAMES)
    }

    /// Undefined past the last argument.
    pub fn value(&self, position: usize) -> &'a Value {
        self.operands.value(position + NAMES)
    }

    pub fn text(&self, position: usize) -> Vec<u8> {
        text_of(self.value(position)).to_vec()
    }

    pub fn int(&self, position: usize) -> i64 {
        to_int(self.value(position))
    }

    pub fn given_text(&self, position: usize) -> Option<Vec<u8>> {
        (!self.value(position).is_undef()).then(|| self.text(position))
    }

    pub fn given_int(&self, position: usize) -> Option<i64> {
        (!self.value(position).is_undef()).then(|| self.int(position))
    }

    pub fn required_text(&self, position: usize, code: ErrorCode) -> Result<Vec<u8>, Fault> {
        self.given_text(position).ok_or_else(|| {
            Fault::new(code, format!("argument {} of this `{}` function is missing", position + 1, self.module))
        })
    }

    pub fn require_count(&self, least: usize, code: ErrorCode) -> Result<(), Fault> {
        if self.count() >= least {
            return Ok(());
        }
        Err(Fault::new(code, format!("this `{}` function needs {least} arguments, not {}", self.module, self.count())))
    }

    /// Gives a new value to the variable that was passed at this position.
    pub fn assign(&mut self, position: usize, value: Value) {
        self.cx.state.named.assigned = Some((position, value));
    }

    pub fn unknown(&self) -> Yield {
        let function = self.operands.text(1).escape_ascii();
        Err(Fault::new(NO_FUNCTION, format!("the module `{}` has no `{function}`", self.module)))
    }

    /// Does an operation of the IR, of at most three operands.
    pub fn operate(&mut self, op: impl Into<Op>, operands: &[Value]) -> Yield {
        library::call(op.into(), self.cx, Arguments::new(operands, &[0, 1, 2][..operands.len()]))
    }

    /// An option that the script has set to something other than zero.
    pub fn option(&mut self, name: &str) -> Option<i64> {
        self.operate(DynamicOp::Option, &[Value::text(name.as_bytes())]).ok()?.as_int().filter(|value| *value != 0)
    }

    /// The value under a dotted key in the configuration file.
    pub fn setting(&mut self, key: &str) -> Option<Value> {
        self.operate(ProcessOp::Configuration, &[Value::text(key.as_bytes())]).ok()
    }

    pub fn text_setting(&mut self, key: &str) -> Option<Vec<u8>> {
        self.setting(key).map(|value| text_of(&value).to_vec()).filter(|text| !text.is_empty())
    }

    /// Seconds since 1970 in UTC.
    pub fn now(&mut self) -> Result<i64, Fault> {
        Ok(to_int(&self.operate(CalendarOp::UniversalTime, &[])?))
    }

    /// Works on the file that the script knows by this name, once all that the script has written is in it.
    pub fn with_file<T>(
        &mut self,
        action: &'static str,
        name: &[u8],
        work: impl FnOnce(&Context, &[u8]) -> io::Result<T>,
    ) -> Result<T, Fault> {
        self.cx.state.file.flush()?;
        let outcome = native_path(self.cx, name).and_then(|path| work(self.cx, &path));
        Ok(outcome.map_err(Failure::disk(ErrorCode::CANNOT_OPEN, action, name))?)
    }

    pub fn read_file(&mut self, name: &[u8]) -> Result<Vec<u8>, Fault> {
        self.with_file("read", name, |cx, path| cx.files.read(path))
    }

    pub fn write_file(&mut self, name: &[u8], bytes: &[u8]) -> Result<(), Fault> {
        self.with_file("write", name, |cx, path| cx.files.write(path, bytes))
    }

    pub fn print(&mut self, bytes: &[u8]) -> Yield {
        self.cx.terminal.write_output(bytes).map(Value::from)
    }
}

/// The message of an error that a script could catch.
pub fn message_of(fault: &Fault) -> Option<&str> {
    if let Cause::Error { message, .. } = fault.cause() { Some(message) } else { None }
}
