//! GS/OS's names, and its prefixes, file types and catalogs.

mod catalog;
mod names;

pub(super) use catalog::kind_of;
pub(super) use names::{locate, locate_in, spell};

use super::line::size;
use super::{Arguments, Yield};
use crate::files::{OpenMode, apple, base_name, join, parent};
use crate::library::file::{Failure, Names, Numbered, attempt};
use crate::library::in_prelude;
use crate::library::text::find;
use crate::{Context, ErrorCode, Fault, Value};
use polyscript_ir::ops::{Access, Choice, GsosOp, LARGEST_NATURAL, LetterCase, Located, OnFailure, PathStyle};
use polyscript_ir::{Constant, Op};
use rustc_hash::FxHashMap;
use std::io::{self, ErrorKind, Write};

const PREFIXES: usize = 32;
/// The prefix that names without a folder start from.
const CURRENT: usize = 8;
/// The prefixes that stay at the program's own folder.
const FIXED: [usize; 2] = [1, 9];
const SEARCH_BLOCK: usize = 8 << 10;
/// The size of a disk that is not a real one: the most that ProDOS allows.
const NOMINAL_DISK: u64 = 32 << 20;

pub struct State {
    prefixes: [Vec<u8>; PREFIXES],
    last_used: Vec<u8>,
    /// The resolved paths that each catalog has still to describe.
    catalogs: Numbered<std::vec::IntoIter<Vec<u8>>>,
    /// The file type and auxiliary type that a script gave a resolved path.
    types: FxHashMap<Vec<u8>, (u8, u16)>,
    trouble_code: u16,
}

impl Default for State {
    fn default() -> State {
        let catalogs = Numbered::new("catalog", 0..=9);
        State { prefixes: <_>::default(), last_used: Vec::new(), catalogs, types: <_>::default(), trouble_code: 0 }
    }
}

impl State {
    pub(super) fn current_folder(&self) -> &[u8] {
        &self.prefixes[CURRENT]
    }

    /// Does what picking a file in a dialog does.
    pub(super) fn go_to_file(&mut self, path: &[u8]) {
        (self.prefixes[CURRENT], self.last_used) = (parent(path).to_vec(), path.to_vec());
    }

    fn prefix(&mut self, number: i64) -> Result<&mut Vec<u8>, Fault> {
        let found = usize::try_from(number).ok().and_then(|number| self.prefixes.get_mut(number));
        found.ok_or_else(|| Fault::new(ErrorCode::RANGE, format!("{number} is not from 0 to {}", PREFIXES - 1)))
    }
}

pub struct GsosNames;

impl Names for GsosNames {
    fn to_open(&self, cx: &Context, name: &[u8], _: Access) -> io::Result<Vec<u8>> {
        locate(cx, name, Located::Place)
    }

    fn exists(&self, cx: &Context, name: &[u8]) -> bool {
        locate(cx, name, Located::Place).is_ok_and(|path| cx.files.exists(&path))
    }

    fn size(&self, cx: &Context, name: &[u8]) -> Result<u64, Failure> {
        Ok(cx.files.metadata(&path(cx, name, Located::File)?).map_err(Failure::about(name))?.size)
    }

    fn delete(&self, cx: &mut Context, name: &[u8]) -> Result<(), Failure> {
        let path = closed(cx, name)?;
        cx.files.remove(&path).map_err(Failure::about(name))?;
        cx.state.gsos.types.remove(&path);
        Ok(())
    }

    fn rename(&self, cx: &mut Context, name: &[u8], new: &[u8]) -> Result<(), Failure> {
        let from = closed(cx, name)?;
        cx.files.metadata(&from).map_err(Failure::about(name))?;
        let to = names::renamed(cx, &from, new).map_err(Failure::about(new))?;
        cx.files.rename(&from, &to).map_err(Failure::about(new))?;
        let kept = cx.state.gsos.types.remove(&from);
        Ok(cx.state.gsos.types.extend(kept.map(|kept| (to, kept))))
    }

    fn copy(&self, cx: &mut Context, name: &[u8], new: &[u8]) -> Result<(), Failure> {
        let (from, to) = (path(cx, name, Located::File)?, path(cx, new, Located::Place)?);
        cx.files.copy(&from, &to, cx.terminal.ending()).map_err(Failure::about(new))?;
        if let Some(attributes) =
            cx.files.apple_attributes(&from).or(cx.files.apple_attributes(&to).map(|_| <_>::default()))
        {
            cx.files.set_apple_attributes(&to, &attributes).map_err(Failure::about(new))?;
        }
        let types = &mut cx.state.gsos.types;
        Ok(types.extend(types.get(&from).map(|kept| (to, *kept))))
    }

    fn make_folder(&self, cx: &mut Context, name: &[u8]) -> Result<(), Failure> {
        cx.files.make_folder(&path(cx, name, Located::Place)?).map_err(Failure::about(name))
    }

    fn change_folder(&self, cx: &mut Context, name: &[u8]) -> Result<(), Failure> {
        cx.state.gsos.prefixes[CURRENT] = path(cx, name, Located::Folder)?;
        Ok(())
    }
}

pub fn call(op: GsosOp, cx: &mut Context, arguments: Arguments) -> Yield {
    use GsosOp::*;
    let (state, number) = (&mut cx.state.gsos, arguments.int(0));
    Ok(match op {
        Spell => spell(arguments.text(0), arguments.choice(1)?).into(),
        ScriptPath => join(parent(&cx.script), &apple::plain_name(base_name(&cx.script))).into(),
        LastUsed => Value::text(&state.last_used),
        Prefix => Value::text(state.prefix(number)?),
        CloseCatalog => drop(state.catalogs.remove(number)).into(),
        CloseCatalogs => drop(state.catalogs.take_all()).into(),
        TroubleCode => format!("${:04X}", state.trouble_code).into(),
        _ => {
            // The file may be the one that is being captured to, or one that is open.
            cx.terminal.flush_capture();
            cx.state.file.flush()?;
            let done = attempt(cx, PathStyle::Gsos, OnFailure::AsChosen, |cx| with_disk(op, cx, arguments))?;
            done.unwrap_or_else(|| Value::from(&Constant::initial(Op::from(op).signature().result.ty)))
        }
    })
}

/// The error for trouble with the disk. Its code is remembered.
pub fn trouble(cx: &mut Context, cause: &io::Error, name: &[u8]) -> Fault {
    let (code, reason) = explain(cause);
    cx.state.gsos.trouble_code = code;
    Fault::new(ErrorCode::FILE, format!("{reason}: `{}`", String::from_utf8_lossy(name).escape_debug()))
}

fn with_disk(op: GsosOp, cx: &mut Context, arguments: Arguments) -> Result<Value, Failure> {
    let (name, number) = (arguments.text(0), arguments.int(0));
    let about = |position| Failure::about(arguments.text(position));
    let path = |cx: &Context, position, what| path(cx, arguments.text(position), what);
    Ok(match op {
        GsosOp::Locate => path(cx, 0, arguments.choice(1)?)?.into(),
        GsosOp::LocateAll => names::locate_all(cx, name, arguments.text(1)).map_err(about(1))?.into(),
        GsosOp::SetPrefix if FIXED.contains(&size(number)) => {
            Err(misuse(format!("prefix {number} cannot be changed")))?
        }
        GsosOp::SetPrefix => {
            let folder = path(cx, 1, Located::Folder)?;
            *cx.state.gsos.prefix(number)? = folder;
            Value::Undef
        }
        GsosOp::Space => space(cx, &path(cx, 0, Located::Folder)?, arguments.bool(1)).map_err(about(0))?.into(),
        GsosOp::Describe => {
            let path = path(cx, 0, Located::Place)?;
            catalog::describe(cx, &path, arguments.bool(1)).map_err(about(0))?.into()
        }
        GsosOp::KindOf => kind_of(cx, &path(cx, 0, Located::File)?).number().into(),
        GsosOp::SetType => {
            let path = path(cx, 0, Located::File)?;
            catalog::set_type(cx, path, arguments.text(1))?.into()
        }
        GsosOp::MacType => {
            let attributes = cx.files.apple_attributes(&path(cx, 0, Located::File)?);
            attributes.and_then(|it| it.extended_type()).map_or(Vec::new(), Vec::from).into()
        }
        GsosOp::SetMacType => {
            let wrong = |_| misuse("a Macintosh type and creator are eight characters, such as `TEXTttxt`".into());
            let (path, mac_type) = (path(cx, 0, Located::File)?, Some(arguments.text(1).try_into().map_err(wrong)?));
            let old = cx.files.apple_attributes(&path).filter(|it| it.extended_type().is_some());
            let set = |old| cx.files.set_apple_attributes(&path, &apple::Attributes { mac_type, ..old });
            old.map_or(Ok(()), set).map_err(about(0))?.into()
        }
        GsosOp::CopyForks => {
            let (from, to) = (path(cx, 0, Located::File)?, path(cx, 1, Located::File)?);
            copy_forks(cx, &from, &to, arguments.bool(2), arguments.bool(3)).map_err(about(1))?.into()
        }
        GsosOp::Listing => {
            let folder = path(cx, 0, Located::Folder)?;
            catalog::listing(cx, &folder).map_err(about(0))?.into()
        }
        GsosOp::LegalName => names::legal(&path(cx, 0, Located::Place)?).into(),
        GsosOp::NextInSeries => names::next_in_series(cx, name)?.into(),
        GsosOp::ReadAll => {
            cx.state.gsos.last_used = path(cx, 0, Located::File)?;
            cx.files.read(&cx.state.gsos.last_used).map_err(about(0))?.into()
        }
        GsosOp::WriteAll => {
            cx.state.gsos.last_used = path(cx, 0, Located::Place)?;
            write_all(cx, &cx.state.gsos.last_used.clone(), arguments.text(1), arguments.bool(2))
                .map_err(about(0))?
                .into()
        }
        GsosOp::OpenCatalog => {
            cx.state.gsos.catalogs.require_free(number)?;
            let entries = catalog::entries(&cx.files, &path(cx, 1, Located::Folder)?).map_err(about(1))?;
            cx.state.gsos.catalogs.insert(number, entries.into_iter()).into()
        }
        GsosOp::ReadCatalog => catalog::read(cx, number, arguments.bool(1))?.into(),
        GsosOp::Search => search(cx, number, arguments.choice(1)?, arguments.text(2))?.into(),
        _ => Err(in_prelude(op))?,
    })
}

fn path(cx: &Context, name: &[u8], what: Located) -> Result<Vec<u8>, Failure> {
    locate(cx, name, what).map_err(Failure::about(name))
}

fn copy_forks(cx: &Context, from: &[u8], to: &[u8], data: bool, resources: bool) -> io::Result<()> {
    if data {
        cx.files.copy(from, to, cx.terminal.ending())?;
    }
    let [source, target] = [from, to].map(|path| cx.files.apple_attributes(path).unwrap_or_default());
    if resources && source.resource_fork != target.resource_fork {
        cx.files.set_apple_attributes(to, &apple::Attributes { resource_fork: source.resource_fork, ..target })?;
    }
    Ok(())
}

/// Stays where it is unless the text is found.
fn search(cx: &mut Context, number: i64, case: LetterCase, text: &[u8]) -> Result<bool, Failure> {
    let file = cx.state.file.open(PathStyle::Gsos).get(number)?;
    let (origin, mut block) = (file.position()?, Vec::new());
    for start in (origin..).step_by(SEARCH_BLOCK) {
        block.clear();
        file.seek(start)?;
        let has_more = file.read(SEARCH_BLOCK + text.len(), &mut block, &mut cx.terminal)?;
        if let Some(at) = find(case, &block, text) {
            return file.seek(start + (at + text.len()) as i64).and(Ok(true));
        } else if !has_more {
            break;
        }
    }
    file.seek(origin).and(Ok(false))
}

fn is_open(cx: &mut Context, path: &[u8]) -> bool {
    cx.state.file.open(PathStyle::Gsos).iter_mut().any(|file| file.path == path)
}

fn write_all(cx: &mut Context, path: &[u8], text: &[u8], appends: bool) -> io::Result<()> {
    if appends {
        return cx.files.open(path, OpenMode::Append)?.write_all(text);
    }
    if !is_open(cx, path) {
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

/// The path for a name, unless it is the root or a file that is open.
fn closed(cx: &mut Context, name: &[u8]) -> Result<Vec<u8>, Failure> {
    match path(cx, name, Located::Place)? {
        path if is_open(cx, &path) => Err(Failure::about(name)(ErrorKind::ResourceBusy.into())),
        path if path.is_empty() => Err(Failure::about(name)(ErrorKind::PermissionDenied.into())),
        path => Ok(path),
    }
}

fn space(cx: &Context, folder: &[u8], free: bool) -> io::Result<i64> {
    let disk = cx.files.host_path(folder).map(crate::host::system::disk_space).transpose()?;
    let bytes = disk.map_or(NOMINAL_DISK, |(available, total)| if free { available } else { total });
    Ok(bytes.min(LARGEST_NATURAL as u64) as i64)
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
