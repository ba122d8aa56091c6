//! Files by name and by number, and plain standard input and output.

mod failure;
mod numbered;
mod open_file;
mod write_run;

pub use failure::{Failure, attempt};
pub use numbered::Numbered;
pub use open_file::Opened;
use write_run::WriteRun;

use super::dynamic::{to_real, write_text};
use super::line::size;
use super::{Arguments, Yield, in_prelude};
use crate::modules::format::write_general;
use crate::modules::{dos, gsos, native};
use crate::{Context, ErrorCode, Fault, Value, View};
use polyscript_ir::ops::{Access, FileOp, PathStyle};
use polyscript_ir::{Op, Type};

/// What names mean in one [`PathStyle`], and what its system does with them.
pub trait Names {
    /// The resolved path of a file that is about to be opened.
    fn to_open(&self, cx: &Context, name: &[u8], access: Access) -> std::io::Result<Vec<u8>>;
    fn exists(&self, cx: &Context, name: &[u8]) -> bool;
    fn size(&self, cx: &Context, name: &[u8]) -> Result<u64, Failure>;
    fn delete(&self, cx: &mut Context, name: &[u8]) -> Result<(), Failure>;
    fn rename(&self, cx: &mut Context, from: &[u8], to: &[u8]) -> Result<(), Failure>;
    fn copy(&self, cx: &mut Context, from: &[u8], to: &[u8]) -> Result<(), Failure>;
    fn make_folder(&self, cx: &mut Context, name: &[u8]) -> Result<(), Failure>;
    fn change_folder(&self, cx: &mut Context, name: &[u8]) -> Result<(), Failure>;
}

pub struct State {
    /// By [`PathStyle`].
    open: [Numbered<Opened>; 3],
    failures: failure::Failures,
    write_run: WriteRun,
    pub ran_out: bool,
    /// Kept for its room.
    scratch: Vec<u8>,
}

impl Default for State {
    fn default() -> State {
        let open = [1..=512, 0..=9, 0..=9].map(|numbers| Numbered::new("file", numbers));
        State { open, failures: <_>::default(), write_run: <_>::default(), ran_out: false, scratch: Vec::new() }
    }
}

impl State {
    pub fn open(&mut self, style: PathStyle) -> &mut Numbered<Opened> {
        &mut self.open[style as usize]
    }

    /// Precedes an operation that reaches the world.
    #[inline]
    pub fn before(&mut self, op: Op) -> Result<(), Fault> {
        if self.write_run.is_ended_by(op) { self.flush() } else { Ok(()) }
    }

    /// Writes out what a run of writes has kept, as time has passed or another script is about to be read.
    #[inline]
    pub fn end_write_run(&mut self) -> Result<(), Fault> {
        if self.write_run.end() { self.flush() } else { Ok(()) }
    }

    /// Writes out what is buffered, so that other programs and other operations see it.
    pub fn flush(&mut self) -> Result<(), Fault> {
        Ok(self.open.iter_mut().flat_map(Numbered::iter_mut).try_for_each(Opened::settle)?)
    }
}

pub fn call(op: FileOp, cx: &mut Context, arguments: Arguments) -> Yield {
    use FileOp::*;
    let (state, terminal) = (&mut cx.state.file, &mut cx.terminal);
    state.scratch.clear();
    Ok(match op {
        Print => {
            for value in arguments.from(0) {
                let bytes = shown(value, |real, out| write_general(to_real(real), out), &mut state.scratch);
                terminal.write_output(bytes)?;
            }
            Value::Undef
        }
        PrintTo => {
            if let Ok(file) = state.open[PathStyle::Native as usize].get(arguments.int(0)) {
                arguments.from(1).try_for_each(|value| {
                    file.write(shown(value, write_text, &mut state.scratch), &mut state.write_run, terminal)
                })?;
            }
            Value::Undef
        }
        InputLine => terminal.read_input_line(&mut state.scratch).map(|_| Value::text(&state.scratch))?,
        InputBytes => {
            terminal.read_input(size(arguments.int(0)), &mut state.scratch).map(|_| Value::text(&state.scratch))?
        }
        CloseAll => state.open(arguments.choice(0)?).take_all().try_for_each(|mut file| file.settle())?.into(),
        IsOpen => state.open(arguments.choice(0)?).has(arguments.int(1)).into(),
        AtEnd => state.open(arguments.choice(0)?).get(arguments.int(1))?.has_met_end.into(),
        RanOut => state.ran_out.into(),
        Worked => state.failures.worked.into(),
        RaiseFailures => {
            (state.failures.are_held, state.failures.is_held) = (!arguments.bool(0), false);
            Value::Undef
        }
        HoldsFailure => state.failures.is_held.into(),
        TakeFailure => std::mem::take(&mut state.failures.is_held).into(),
        Exists => {
            state.flush()?;
            names(arguments.choice(0)?).exists(cx, arguments.text(1)).into()
        }
        Open | Size | Delete | Rename | Copy | MakeFolder | ChangeFolder => fallible(op, cx, arguments, by_name)?,
        Close | ReadLine | Read | Write | Position | Seek | Length => fallible(op, cx, arguments, by_number)?,
        _ => return Err(in_prelude(op)),
    })
}

fn names(style: PathStyle) -> &'static dyn Names {
    match style {
        PathStyle::Native => &native::NativeNames,
        PathStyle::Dos => &dos::DosNames,
        PathStyle::Gsos => &gsos::GsosNames,
    }
}

/// For an operation whose first operand is its style, and whose last says what a failure does.
#[inline]
fn fallible(
    op: FileOp,
    cx: &mut Context,
    arguments: Arguments,
    work: impl FnOnce(FileOp, PathStyle, &mut Context, Arguments) -> Result<Value, Failure>,
) -> Yield {
    let (style, on_failure) = (arguments.choice(0)?, arguments.choice(arguments.count() - 1)?);
    if style == PathStyle::Gsos {
        // The file may be the one that is being captured to.
        cx.terminal.flush_capture();
    }
    let done = attempt(cx, style, on_failure, |cx| work(op, style, cx, arguments))?;
    Ok(done.unwrap_or_else(|| match Op::from(op).signature().result.ty {
        Type::Text => Value::text(b""),
        Type::Bool => false.into(),
        _ => Value::Int(-1),
    }))
}

fn by_name(op: FileOp, style: PathStyle, cx: &mut Context, arguments: Arguments) -> Result<Value, Failure> {
    cx.state.file.flush()?;
    let (names, name, other) = (names(style), arguments.text(1), arguments.text(2));
    match op {
        FileOp::Size => return Ok((names.size(cx, name)? as i64).into()),
        FileOp::Delete => names.delete(cx, name)?,
        FileOp::Rename => names.rename(cx, name, other)?,
        FileOp::Copy => names.copy(cx, name, other)?,
        FileOp::MakeFolder => names.make_folder(cx, name)?,
        FileOp::ChangeFolder => names.change_folder(cx, name)?,
        _ => {
            let (number, access) = (arguments.int(1), arguments.choice(3)?);
            cx.state.file.open(style).require_free(number)?;
            let opened = names.to_open(cx, other, access).and_then(|path| Opened::file(&cx.files, style, path, access));
            cx.state
                .file
                .open(style)
                .insert(number, opened.map_err(Failure::disk(ErrorCode::CANNOT_OPEN, "open", other))?);
        }
    }
    Ok(true.into())
}

fn by_number(op: FileOp, style: PathStyle, cx: &mut Context, arguments: Arguments) -> Result<Value, Failure> {
    let (State { open, scratch, ran_out, write_run, .. }, terminal) = (&mut cx.state.file, &mut cx.terminal);
    let (files, number) = (&mut open[style as usize], arguments.int(1));
    match op {
        FileOp::ReadLine | FileOp::Read => {
            *ran_out = true;
            let file = files.get(number)?;
            *ran_out = !match op {
                FileOp::Read => file.read(size(arguments.int(2)), scratch, terminal)?,
                _ => file.read_line(arguments.choice(2)?, size(arguments.int(3)), scratch, terminal)?,
            };
            return Ok(Value::text(scratch));
        }
        FileOp::Position => return Ok(files.get(number)?.position()?.into()),
        FileOp::Length => return Ok(files.get(number)?.length()?.into()),
        FileOp::Seek => files.get(number)?.seek(arguments.int(2))?,
        FileOp::Close => files.remove(number)?.settle()?,
        _ => {
            // A script can have one file open under two numbers.
            if style == PathStyle::Gsos {
                files.others(number).try_for_each(Opened::settle)?;
            }
            files.get(number)?.write(arguments.text(2), write_run, terminal)?
        }
    }
    Ok(true.into())
}

/// The bytes that stand for a value in output.
#[inline]
fn shown<'a>(value: &'a Value, write_real: impl Fn(&Value, &mut Vec<u8>), scratch: &'a mut Vec<u8>) -> &'a [u8] {
    scratch.clear();
    match value.view() {
        View::Text(text) => return text,
        View::Undef => return b"undef",
        View::Array(_) => return b"ARRAY@#00000000",
        View::Int(_) => write_text(value, scratch),
        View::Real(_) => write_real(value, scratch),
    }
    scratch
}
