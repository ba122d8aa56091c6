//! The system's own names, and what only its files have: owners, times, locks, sockets and listings.

mod listing;

use super::dynamic::{text_of, to_int};
use super::{Arguments, Yield};
use crate::files::Lock;
use crate::files::{Change, Metadata, parent};
use crate::host::system;
use crate::library::file::{Failure, Names, Numbered, Opened};
use crate::{Context, ErrorCode, Fault, Value};
use listing::Listing;
use polyscript_ir::ops::{Access, LockMode, PathStyle};
use polyscript_ir::ops::{FileAttribute, NativeOp};
use std::io::{self, ErrorKind};

const CANNOT_WRITE: ErrorCode = ErrorCode(10);
const CANNOT_MAKE: ErrorCode = ErrorCode(26);
const CANNOT_DELETE: ErrorCode = ErrorCode(27);
const CANNOT_LIST: ErrorCode = ErrorCode(33);
const CANNOT_ENTER: ErrorCode = ErrorCode(37);
const BAD_ATTRIBUTE: ErrorCode = ErrorCode(40);
const NO_SUCH_USER: ErrorCode = ErrorCode(41);
const CANNOT_SET_OWNER: ErrorCode = ErrorCode(43);
const CANNOT_SET_CREATED: ErrorCode = ErrorCode(45);
const CANNOT_SET_MODIFIED: ErrorCode = ErrorCode(46);
const CANNOT_SET_ACCESSED: ErrorCode = ErrorCode(47);

pub struct State {
    listings: Numbered<Listing>,
}

impl Default for State {
    fn default() -> State {
        State { listings: Numbered::new("listing", 1..=512) }
    }
}

pub struct NativeNames;

impl Names for NativeNames {
    fn to_open(&self, cx: &Context, name: &[u8], access: Access) -> io::Result<Vec<u8>> {
        let path = native_path(cx, name)?;
        if matches!(access, Access::Existing | Access::ReadOnly) {
            Ok(path)
        } else {
            make_parents(cx, &path).and(Ok(path))
        }
    }

    fn exists(&self, cx: &Context, name: &[u8]) -> bool {
        self.size(cx, name).is_ok()
    }

    fn size(&self, cx: &Context, name: &[u8]) -> Result<u64, Failure> {
        Ok(native_path(cx, name).and_then(|path| cx.files.metadata(&path)).map_err(Failure::about(name))?.size)
    }

    fn delete(&self, cx: &mut Context, name: &[u8]) -> Result<(), Failure> {
        if_present(cx, name, |path| cx.files.remove(path)).map_err(Failure::disk(CANNOT_DELETE, "delete", name))
    }

    fn rename(&self, cx: &mut Context, from: &[u8], to: &[u8]) -> Result<(), Failure> {
        let rename = |from: &[u8]| cx.files.rename(from, &self.to_open(cx, to, Access::Create)?);
        if_present(cx, from, rename).map_err(Failure::disk(CANNOT_WRITE, "rename", from))
    }

    fn copy(&self, cx: &mut Context, from: &[u8], to: &[u8]) -> Result<(), Failure> {
        let copy = |from: &[u8]| cx.files.copy(from, &self.to_open(cx, to, Access::Create)?, cx.terminal.ending());
        if_present(cx, from, copy).map_err(Failure::disk(CANNOT_WRITE, "copy", from))
    }

    fn make_folder(&self, cx: &mut Context, name: &[u8]) -> Result<(), Failure> {
        let made = native_path(cx, name).and_then(|path| cx.files.make_folders(&path));
        made.map_err(Failure::disk(CANNOT_MAKE, "make the folder", name))
    }

    fn change_folder(&self, cx: &mut Context, name: &[u8]) -> Result<(), Failure> {
        enter(cx, name).map_err(Failure::disk(CANNOT_ENTER, "go to the folder", name))
    }
}

pub fn call(op: NativeOp, cx: &mut Context, arguments: Arguments) -> Yield {
    use NativeOp::*;
    cx.state.file.flush()?;
    let (name, number, listings) = (arguments.text(0), arguments.int(0), &mut cx.state.native.listings);
    Ok(match op {
        IsFile | IsFolder | Created | Modified | Accessed | Owner => {
            let name = arguments.value(0);
            let found = native_path(cx, &text_of(name)).and_then(|path| cx.files.metadata(&path));
            if name.is_undef() { Value::Undef } else { describe(op, found.ok()) }
        }
        SetAttribute => set_attribute(cx, name, arguments.choice(1)?, arguments.value(2))?.into(),
        RemoveTree => if_present(cx, name, |path| remove_tree(cx, path))
            .map_err(Failure::disk(CANNOT_DELETE, "delete", name))?
            .into(),
        OpenSocket => {
            cx.state.file.open(PathStyle::Native).require_free(number)?;
            let address = arguments.text(1);
            let socket = connect(cx, address)?.map_err(io::Error::other);
            let socket = socket.map_err(Failure::disk(ErrorCode::CANNOT_OPEN, "open", address))?;
            cx.state.file.open(PathStyle::Native).insert(number, Opened::socket(socket, address)).into()
        }
        SetRecordLength => {
            cx.state.file.open(PathStyle::Native).get(number)?.record = arguments.int(1).max(1) as u64;
            Value::Undef
        }
        Resize => cx.state.file.open(PathStyle::Native).get(number)?.resize(arguments.int(1))?.into(),
        Lock | LockRegion => {
            let lock = lock_for(arguments.choice(arguments.count() - 1)?);
            let region = (op == LockRegion).then(|| (arguments.int(1), arguments.int(2)));
            let file = cx.state.file.open(PathStyle::Native).get(number).ok();
            file.map(|file| file.lock(lock, region, &mut cx.terminal)).transpose()?.into()
        }
        CurrentFolder => full_name(cx, &cx.files.current_folder()).into(),
        OpenListing => {
            listings.require_free(arguments.int(3))?;
            let listing = Listing::read(cx, name, arguments.text(1), arguments.int(2));
            cx.state
                .native
                .listings
                .insert(arguments.int(3), listing.map_err(Failure::disk(CANNOT_LIST, "list", name))?);
            Value::Undef
        }
        AllotListing => {
            let number = super::dynamic::to_number(arguments.value(0)).map(|number| number.int());
            number.map(|number| if number == 0 { listings.lowest_free().unwrap_or(0) } else { number }).into()
        }
        NextName => listings.get(number)?.next_name().map(Value::text).into(),
        ListingEnded => listings.get(number)?.has_ended().into(),
        RewindListing => listings.get(number).map(Listing::rewind)?.into(),
        CloseListing => {
            listings.remove(number).ok();
            Value::Undef
        }
    })
}

/// The path for a native name, within what the script may reach.
pub fn native_path(cx: &Context, name: &[u8]) -> io::Result<Vec<u8>> {
    cx.files.native(name, cx.permissions.sandbox)
}

fn make_parents(cx: &Context, path: &[u8]) -> io::Result<()> {
    if cx.files.is_folder(parent(path)) { Ok(()) } else { cx.files.make_folders(parent(path)) }
}

fn lock_for(mode: LockMode) -> Lock {
    match mode {
        LockMode::Read => Lock::Shared,
        LockMode::Write => Lock::Exclusive,
        LockMode::Release => Lock::Release,
    }
}

fn connect(cx: &mut Context, address: &[u8]) -> Result<Result<crate::terminal::Socket, String>, Fault> {
    if cx.permissions.sandbox {
        return Ok(Err("`--sandbox` allows no sockets".into()));
    }
    let address = String::from_utf8_lossy(address);
    match address.rsplit_once(':').and_then(|(host, port)| Some((host, port.trim().parse().ok()?))) {
        Some((host, port)) => cx.terminal.open_socket(host, port, false, None),
        None => Ok(Err("a socket's name is HOST:PORT".into())),
    }
}

/// Old scripts count on it being no error to remove, rename or copy what is not there.
fn if_present(cx: &Context, name: &[u8], action: impl FnOnce(&[u8]) -> io::Result<()>) -> io::Result<()> {
    if name.is_empty() {
        return Ok(());
    }
    let path = native_path(cx, name)?;
    if cx.files.exists(&path) || cx.files.link(&path).is_some() { action(&path) } else { Ok(()) }
}

/// The root itself cannot go, so it is refused before anything in it does.
fn remove_tree(cx: &Context, path: &[u8]) -> io::Result<()> {
    if path.is_empty() { Err(ErrorKind::PermissionDenied.into()) } else { cx.files.remove_tree(path) }
}

fn describe(op: NativeOp, found: Option<Metadata>) -> Value {
    let Some(found) = found else { return (op != NativeOp::Owner).then_some(0).into() };
    Value::Int(match op {
        NativeOp::IsFile => -i64::from(!found.is_folder),
        NativeOp::IsFolder => -i64::from(found.is_folder),
        NativeOp::Created => found.changed,
        NativeOp::Modified => found.modified,
        NativeOp::Accessed => found.accessed,
        _ => return system::user_name(found.owner).into(),
    })
}

fn set_attribute(cx: &Context, name: &[u8], attribute: FileAttribute, value: &Value) -> Result<(), Fault> {
    let (change, code) = match attribute {
        _ if value.is_undef() => return Err(Fault::new(BAD_ATTRIBUTE, "the attribute's value is undefined")),
        FileAttribute::Owner => {
            let user = String::from_utf8_lossy(&text_of(value)).into_owned();
            let found = system::user_id(&user);
            let found = found.ok_or_else(|| Fault::new(NO_SUCH_USER, format!("there is no user `{user}`")))?;
            (Some(Change::Owner(found)), CANNOT_SET_OWNER)
        }
        // Unix keeps no creation time that could be set.
        FileAttribute::CreateTime => (None, CANNOT_SET_CREATED),
        FileAttribute::ModifyTime => (Some(Change::Modified(to_int(value))), CANNOT_SET_MODIFIED),
        FileAttribute::AccessTime => (Some(Change::Accessed(to_int(value))), CANNOT_SET_ACCESSED),
    };
    let apply = |path: Vec<u8>| match change {
        Some(change) => cx.files.change(&path, change),
        None => cx.files.metadata(&path).map(drop),
    };
    Ok(native_path(cx, name).and_then(apply).map_err(Failure::disk(code, "change", name))?)
}

fn enter(cx: &Context, name: &[u8]) -> io::Result<()> {
    let path = native_path(cx, name)?;
    if !cx.files.metadata(&path)?.is_folder {
        return Err(ErrorKind::NotADirectory.into());
    }
    // A confined path is tidy already; any other would grow with each `..`.
    cx.files.set_current_folder(&native_path(cx, &full_name(cx, &path))?);
    Ok(())
}

fn full_name(cx: &Context, path: &[u8]) -> Vec<u8> {
    match cx.files.host_path(path) {
        Some(host) => system::full_name(host),
        None => [b"/", path].concat(),
    }
}
