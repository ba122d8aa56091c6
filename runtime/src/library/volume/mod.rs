//! Files with GS/OS names.

mod catalog;
mod names;
mod open_file;

pub(super) use catalog::kind_of;
pub(super) use names::{locate, spell};

use super::line::size;
use super::{Arguments, Yield};
use crate::files::{OpenMode, parent};
use crate::{Context, ErrorCode, Fault, Value};
use open_file::Opened;
use polyscript_ir::ops::{Choice, LARGEST_NATURAL, Located, VolumeOp};
use polyscript_ir::{Constant, Op};
use rustc_hash::FxHashMap;
use std::io::{self, ErrorKind, Write};

const PREFIXES: usize = 32;
/// The prefix that names without a folder start from.
const CURRENT: usize = 8;
/// The prefixes that stay at the program's own folder.
const FIXED: [usize; 2] = [1, 9];
const SLOTS: usize = 10;
/// The size of a disk that is not a real one: the most that ProDOS allows.
const NOMINAL_DISK: u64 = 32 << 20;

#[derive(Default)]
pub struct State {
    prefixes: [Vec<u8>; PREFIXES],
    last_used: Vec<u8>,
    files: [Option<Opened>; SLOTS],
    /// The resolved paths that each catalog has still to describe.
    catalogs: [Option<std::vec::IntoIter<Vec<u8>>>; SLOTS],
    ran_out: bool,
    /// The file type and auxiliary type that a script gave a resolved path.
    types: FxHashMap<Vec<u8>, (u8, u16)>,
    tolerant: bool,
    troubled: bool,
    trouble_code: u16,
}

enum Problem {
    /// Trouble with the disk, and the name that it concerns.
    Disk(io::Error, Vec<u8>),
    /// A mistake of the script's, which is an error whatever it tolerates.
    Script(Fault),
}

pub fn call(op: VolumeOp, cx: &mut Context, arguments: Arguments) -> Yield {
    if let Some(value) = without_disk(op, cx, arguments)? {
        return Ok(value);
    }
    let nothing = || Value::from(&Constant::initial(Op::from(op).signature().result.ty));
    if cx.state.volume.troubled {
        return Ok(nothing());
    }
    // The file may be the one that is being captured to.
    cx.terminal.flush_capture();
    if !matches!(op, VolumeOp::ReadRecord | VolumeOp::ReadBytes | VolumeOp::Search) {
        cx.state.volume.files.iter_mut().flatten().for_each(Opened::forget_contents);
    }
    let (error, name) = match with_disk(op, cx, arguments) {
        Ok(value) => return Ok(value),
        Err(Problem::Script(fault)) => return Err(fault),
        Err(Problem::Disk(error, name)) => (error, name),
    };
    let (code, reason) = explain(&error);
    let message = format!("{reason}: `{}`", String::from_utf8_lossy(&name).escape_debug());
    let state = &mut cx.state.volume;
    (state.trouble_code, state.troubled) = (code, state.tolerant);
    if !state.tolerant {
        return Err(Fault::new(ErrorCode::FILE, message));
    }
    cx.error = Some((ErrorCode::FILE, message));
    Ok(nothing())
}

impl State {
    pub(super) fn current_folder(&self) -> &[u8] {
        &self.prefixes[CURRENT]
    }

    /// Does what picking a file in a dialog does.
    pub(super) fn go_to_file(&mut self, path: &[u8]) {
        (self.prefixes[CURRENT], self.last_used) = (parent(path).to_vec(), path.to_vec());
    }

    fn file(&mut self, number: i64) -> Result<&mut Opened, Fault> {
        slot(&mut self.files, number)?.as_mut().ok_or_else(|| misuse(format!("file {number} is not open")))
    }
}

impl From<Fault> for Problem {
    fn from(fault: Fault) -> Problem {
        Problem::Script(fault)
    }
}

/// The operations that work even while trouble is noted.
#[expect(clippy::unit_arg, reason = "each row is one expression, whether or not it yields anything")]
fn without_disk(op: VolumeOp, cx: &mut Context, arguments: Arguments) -> Result<Option<Value>, Fault> {
    let (state, number) = (&mut cx.state.volume, arguments.int(0));
    Ok(Some(match op {
        VolumeOp::Spell => spell(arguments.text(0), arguments.choice(1)?).into(),
        VolumeOp::ScriptPath => Value::text(&cx.script),
        VolumeOp::LastUsed => Value::text(&state.last_used),
        VolumeOp::Prefix => Value::text(slot(&mut state.prefixes, number)?),
        VolumeOp::Exists => {
            locate(cx, arguments.text(0), Located::Place).is_ok_and(|path| cx.files.exists(&path)).into()
        }
        VolumeOp::CloseFile => drop(slot(&mut state.files, number)?.take()).into(),
        VolumeOp::CloseFiles => state.files.fill_with(|| None).into(),
        VolumeOp::CloseCatalog => drop(slot(&mut state.catalogs, number)?.take()).into(),
        VolumeOp::CloseCatalogs => state.catalogs.fill(None).into(),
        VolumeOp::RanOut => state.ran_out.into(),
        VolumeOp::Seek => state.file(number)?.seek(arguments.int(1)).into(),
        VolumeOp::Mark => {
            let mark = arguments.choice(1)?;
            slot(&mut state.files, number)?.as_ref().map_or(0, |file| file.mark(mark)).into()
        }
        VolumeOp::RaiseTrouble => {
            (state.tolerant, state.troubled) = (!arguments.bool(0), false);
            Value::Undef
        }
        VolumeOp::Troubled => state.troubled.into(),
        VolumeOp::TakeTrouble => std::mem::take(&mut state.troubled).into(),
        VolumeOp::TroubleCode => format!("${:04X}", state.trouble_code).into(),
        _ => return Ok(None),
    }))
}

#[expect(clippy::unit_arg, reason = "each row is one expression, whether or not it yields anything")]
fn with_disk(op: VolumeOp, cx: &mut Context, arguments: Arguments) -> Result<Value, Problem> {
    let (name, number) = (arguments.text(0), arguments.int(0));
    let about = |position| move |error| Problem::Disk(error, arguments.text(position).to_vec());
    let path = |cx: &Context, position, what| locate(cx, arguments.text(position), what).map_err(about(position));
    Ok(match op {
        VolumeOp::Locate => path(cx, 0, arguments.choice(1)?)?.into(),
        VolumeOp::LocateAll => names::locate_all(cx, name, arguments.text(1)).map_err(about(1))?.into(),
        VolumeOp::SetPrefix if FIXED.contains(&size(number)) => {
            Err(misuse(format!("prefix {number} cannot be changed")))?
        }
        VolumeOp::SetPrefix => {
            let folder = path(cx, 1, Located::Folder)?;
            *slot(&mut cx.state.volume.prefixes, number)? = folder;
            Value::Undef
        }
        VolumeOp::Delete => {
            let path = closed(cx, path(cx, 0, Located::Place)?).map_err(about(0))?;
            cx.files.remove(&path).map_err(about(0))?;
            cx.state.volume.types.remove(&path);
            Value::Undef
        }
        VolumeOp::Rename => {
            let from = closed(cx, path(cx, 0, Located::Place)?).map_err(about(0))?;
            cx.files.metadata(&from).map_err(about(0))?;
            let to = names::renamed(cx, &from, arguments.text(1)).map_err(about(1))?;
            cx.files.rename(&from, &to).map_err(about(1))?;
            let types = &mut cx.state.volume.types;
            let kept = types.remove(&from);
            types.extend(kept.map(|kept| (to, kept))).into()
        }
        VolumeOp::Copy => {
            let (from, to) = (path(cx, 0, Located::File)?, path(cx, 1, Located::Place)?);
            cx.files.copy(&from, &to, cx.terminal.ending()).map_err(about(1))?;
            let types = &mut cx.state.volume.types;
            types.extend(types.get(&from).map(|kept| (to, *kept))).into()
        }
        VolumeOp::MakeFolder => cx.files.make_folder(&path(cx, 0, Located::Place)?).map_err(about(0))?.into(),
        VolumeOp::FileSize => (cx.files.metadata(&path(cx, 0, Located::File)?).map_err(about(0))?.size as i64).into(),
        VolumeOp::Space => space(cx, &path(cx, 0, Located::Folder)?, arguments.bool(1)).map_err(about(0))?.into(),
        VolumeOp::Describe => {
            let path = path(cx, 0, Located::Place)?;
            catalog::describe(cx, &path, arguments.bool(1)).map_err(about(0))?.into()
        }
        VolumeOp::KindOf => kind_of(cx, &path(cx, 0, Located::File)?).number().into(),
        VolumeOp::SetType => {
            let path = path(cx, 0, Located::File)?;
            catalog::set_type(cx, path, arguments.text(1))?.into()
        }
        VolumeOp::Listing => {
            let folder = path(cx, 0, Located::Folder)?;
            catalog::listing(cx, &folder).map_err(about(0))?.into()
        }
        VolumeOp::LegalName => names::legal(&path(cx, 0, Located::Place)?).into(),
        VolumeOp::NextInSeries => names::next_in_series(cx, name)?.into(),
        VolumeOp::ReadAll => {
            cx.state.volume.last_used = path(cx, 0, Located::File)?;
            cx.files.read(&cx.state.volume.last_used).map_err(about(0))?.into()
        }
        VolumeOp::WriteAll => {
            cx.state.volume.last_used = path(cx, 0, Located::Place)?;
            write_all(cx, &cx.state.volume.last_used, arguments.text(1), arguments.bool(2)).map_err(about(0))?.into()
        }
        VolumeOp::OpenFile => {
            vacant(&mut cx.state.volume.files, number, "file")?;
            let file = Opened::new(&cx.files, path(cx, 1, Located::Place)?, arguments.bool(2)).map_err(about(1))?;
            *slot(&mut cx.state.volume.files, number)? = Some(file);
            Value::Undef
        }
        VolumeOp::OpenCatalog => {
            vacant(&mut cx.state.volume.catalogs, number, "catalog")?;
            let entries = catalog::entries(&cx.files, &path(cx, 1, Located::Folder)?).map_err(about(1))?;
            *slot(&mut cx.state.volume.catalogs, number)? = Some(entries.into_iter());
            Value::Undef
        }
        VolumeOp::ReadCatalog => catalog::read(cx, number, arguments.bool(1))?.into(),
        _ => in_open_file(op, &mut cx.state.volume, arguments)?,
    })
}

fn in_open_file(op: VolumeOp, state: &mut State, arguments: Arguments) -> Result<Value, Problem> {
    let (file, count, mut ran_out) = (state.file(arguments.int(0))?, size(arguments.int(1)), false);
    let done = match op {
        VolumeOp::ReadRecord => file
            .read_record(count)
            .inspect(|record| ran_out = record.is_none())
            .map(|record| record.unwrap_or_default().into()),
        VolumeOp::ReadBytes => file.read(count).inspect(|bytes| ran_out = bytes.len() < count).map(Value::from),
        VolumeOp::Search => file.search(arguments.choice(1)?, arguments.text(2)).map(Value::from),
        _ => file.write(arguments.text(1)).map(Value::from),
    };
    let done = done.map_err(|error| Problem::Disk(error, file.path.clone()));
    state.ran_out = ran_out;
    done
}

fn write_all(cx: &Context, path: &[u8], text: &[u8], appends: bool) -> io::Result<()> {
    if appends {
        return cx.files.open(path, OpenMode::Append)?.write_all(text);
    }
    if !cx.state.volume.files.iter().flatten().any(|file| file.path == path) {
        return cx.files.write(path, text);
    }
    // The script's open file must stay the one with this name, so the old text is put back if the new one fails.
    let (old, mut file) = (cx.files.read(path)?, cx.files.open(path, OpenMode::Update)?);
    let mut overwrite = |text: &[u8]| {
        let written = io::Seek::rewind(&mut file).and_then(|()| file.write_all(text));
        written.and_then(|()| file.resize(text.len() as u64))
    };
    overwrite(text).inspect_err(|_| drop(overwrite(&old)))
}

/// The path, unless it is the root or a file that is open.
fn closed(cx: &Context, path: Vec<u8>) -> io::Result<Vec<u8>> {
    match cx.state.volume.files.iter().flatten().any(|file| file.path == path) {
        true => Err(ErrorKind::ResourceBusy.into()),
        false if path.is_empty() => Err(ErrorKind::PermissionDenied.into()),
        false => Ok(path),
    }
}

fn space(cx: &Context, folder: &[u8], free: bool) -> io::Result<i64> {
    let disk = cx.files.host_path(folder).map(crate::host::system::disk_space).transpose()?;
    let bytes = disk.map_or(NOMINAL_DISK, |(available, total)| if free { available } else { total });
    Ok(bytes.min(LARGEST_NATURAL as u64) as i64)
}

fn slot<T>(slots: &mut [T], number: i64) -> Result<&mut T, Fault> {
    let last = slots.len() - 1;
    let found = usize::try_from(number).ok().and_then(|number| slots.get_mut(number));
    found.ok_or_else(|| Fault::new(ErrorCode::RANGE, format!("{number} is not from 0 to {last}")))
}

fn vacant<T>(slots: &mut [Option<T>], number: i64, what: &str) -> Result<(), Fault> {
    if slot(slots, number)?.is_some() { Err(misuse(format!("{what} {number} is already open"))) } else { Ok(()) }
}

fn misuse(message: String) -> Fault {
    Fault::new(ErrorCode::FILE, message)
}

/// The GS/OS code for an error, and its reason.
fn explain(error: &io::Error) -> (u16, String) {
    let (code, reason) = match error.kind() {
        ErrorKind::InvalidFilename | ErrorKind::InvalidInput => (0x40, "invalid name"),
        ErrorKind::NotADirectory => (0x44, "folder not found"),
        ErrorKind::NotFound => (0x46, "file not found"),
        ErrorKind::AlreadyExists => (0x47, "the name is taken"),
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => (0x48, "the disk is full"),
        ErrorKind::FileTooLarge => (0x48, "the file is too large"),
        ErrorKind::IsADirectory => (0x4b, "this is a folder, not a file"),
        ErrorKind::DirectoryNotEmpty => (0x4e, "the folder is not empty"),
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => (0x4e, "access not allowed"),
        ErrorKind::ResourceBusy => (0x50, "the file is open"),
        _ => return (0x27, error.to_string()),
    };
    (code, error.get_ref().map_or_else(|| reason.to_owned(), ToString::to_string))
}
