//! Plain standard input and output, and numbered files and sockets.

mod channel;
mod numbered;

pub use numbered::Numbered;

use super::dynamic::{to_number, to_real, write_text};
use super::folder::{make_parents, native_path};
use super::string::write_general;
use super::{Arguments, Yield};
use crate::files::{Lock, OpenMode};
use crate::{Context, ErrorCode, Fault, Value, View};
use channel::{Channel, Stream};
use polyscript_ir::ops::{LockMode, StreamMode, StreamOp};

const BAD_RECORD_LENGTH: ErrorCode = ErrorCode(34);

#[derive(Default)]
pub struct State {
    streams: Numbered<Stream>,
    /// Kept for its room.
    scratch: Vec<u8>,
}

impl State {
    /// Writes out what is buffered, so that other programs and other operations see it.
    pub fn flush(&mut self) -> Result<(), Fault> {
        self.streams.iter_mut().try_for_each(Stream::flush)
    }
}

pub fn call(op: StreamOp, cx: &mut Context, arguments: Arguments) -> Yield {
    use StreamOp::*;
    let (State { streams, scratch }, terminal) = (&mut cx.state.stream, &mut cx.terminal);
    let number = arguments.int(0);
    scratch.clear();
    Ok(match op {
        Print => {
            for value in arguments.from(0) {
                terminal.write_output(shown(value, |real, out| write_general(to_real(real), out), scratch))?;
            }
            Value::Undef
        }
        Write => {
            if let Ok(stream) = streams.get(number) {
                arguments.from(1).try_for_each(|value| stream.write(shown(value, write_text, scratch), terminal))?;
            }
            Value::Undef
        }
        InputLine => terminal.read_input_line(scratch).map(|_| Value::text(scratch))?,
        ReadLine => streams.get(number)?.read_line(scratch, terminal).map(|()| Value::text(scratch))?,
        Input => {
            let Some(count) = to_number(arguments.value(0)) else { return Ok(Value::Undef) };
            let count = count.int().max(0) as usize;
            match to_number(arguments.value(1)) {
                Some(number) => streams.get(number.int())?.read(count, scratch, terminal)?,
                None => _ = terminal.read_input(count, scratch)?,
            }
            Value::text(scratch)
        }
        Open => open(cx, arguments.text(0), arguments.choice(1)?, arguments.int(2), arguments.int(3))?.into(),
        Allot => streams.allot(arguments.value(0)),
        FreeNumber => streams.free_from(2).into(),
        IsOpen => streams.get(number).is_ok().into(),
        RequireOpen => streams.get(number).map(drop)?.into(),
        Close => streams.remove(number)?.flush()?.into(),
        CloseAll => std::mem::take(streams).iter_mut().try_for_each(Stream::flush)?.into(),
        AtEnd => streams.get(number)?.has_met_end().into(),
        Position => streams.get(number).ok().map(Stream::position).transpose()?.into(),
        Size => streams.get(number).ok().map(Stream::size).transpose()?.into(),
        Seek => streams.get(number)?.seek(arguments.int(1))?.into(),
        Resize => streams.get(number)?.resize(arguments.int(1))?.into(),
        Lock | LockRegion => {
            let lock = lock_for(arguments.choice(arguments.count() - 1)?);
            let region = (op == LockRegion).then(|| (arguments.int(1), arguments.int(2)));
            streams.get(number).ok().map(|stream| stream.lock(lock, region, terminal)).transpose()?.into()
        }
    })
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

fn lock_for(mode: LockMode) -> Lock {
    match mode {
        LockMode::Read => Lock::Shared,
        LockMode::Write => Lock::Exclusive,
        LockMode::Release => Lock::Release,
    }
}

fn open(cx: &mut Context, name: &[u8], mode: StreamMode, number: i64, record: i64) -> Result<(), Fault> {
    cx.state.stream.streams.require_free(number)?;
    if record < 1 {
        return Err(Fault::new(BAD_RECORD_LENGTH, format!("a record must have at least one byte, not {record}")));
    }
    cx.state.stream.flush()?;
    let channel = match mode {
        StreamMode::Input => open_file(cx, name, OpenMode::Read),
        StreamMode::Output => open_file(cx, name, OpenMode::Create),
        StreamMode::Append => open_file(cx, name, OpenMode::Append),
        StreamMode::Random | StreamMode::Binary => open_file(cx, name, OpenMode::UpdateOrCreate),
        StreamMode::Socket => connect(cx, name)?,
    };
    let name = String::from_utf8_lossy(name);
    let channel =
        channel.map_err(|cause| Fault::new(ErrorCode::CANNOT_OPEN, format!("cannot open `{name}`: {cause}")))?;
    cx.state.stream.streams.insert(number, Stream::new(channel, mode, record as u64));
    Ok(())
}

fn open_file(cx: &Context, name: &[u8], mode: OpenMode) -> Result<Channel, String> {
    let open = || {
        let path = native_path(cx, name)?;
        if mode != OpenMode::Read {
            make_parents(cx, &path)?;
        }
        let mut file = cx.files.open(&path, mode)?;
        if mode == OpenMode::Append {
            // A pipe or a device has no end to go to.
            _ = file.seek(std::io::SeekFrom::End(0));
        }
        Ok(Channel::File(file))
    };
    open().map_err(|cause: std::io::Error| cause.to_string())
}

fn connect(cx: &mut Context, address: &[u8]) -> Result<Result<Channel, String>, Fault> {
    if cx.permissions.sandbox {
        return Ok(Err("`--sandbox` allows no sockets".into()));
    }
    let address = String::from_utf8_lossy(address);
    match address.rsplit_once(':').and_then(|(host, port)| Some((host, port.trim().parse().ok()?))) {
        Some((host, port)) => Ok(cx.terminal.open_socket(host, port, false, None)?.map(Channel::Socket)),
        None => Ok(Err("a socket's name is HOST:PORT".into())),
    }
}
