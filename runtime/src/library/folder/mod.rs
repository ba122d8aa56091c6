//! Files and folders by their native names.

mod listing;

use super::dynamic::{text_of, to_int};
use super::stream::Numbered;
use super::{Arguments, Yield};
use crate::files::{Change, Metadata, parent};
use crate::host::system;
use crate::{Context, ErrorCode, Fault, Value};
use listing::Listing;
use polyscript_ir::ops::{FileAttribute, FolderOp};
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

#[derive(Default)]
pub struct State {
    listings: Numbered<Listing>,
}

pub fn call(op: FolderOp, cx: &mut Context, arguments: Arguments) -> Yield {
    use FolderOp::*;
    cx.state.stream.flush()?;
    let (name, number, listings) = (arguments.text(0), arguments.int(0), &mut cx.state.folder.listings);
    Ok(match op {
        Exists | IsFile | IsFolder | FileSize | Created | Modified | Accessed | Owner => {
            let name = arguments.value(0);
            let found = native_path(cx, &text_of(name)).and_then(|path| cx.files.metadata(&path));
            if name.is_undef() { Value::Undef } else { describe(op, found.ok()) }
        }
        SetAttribute => set_attribute(cx, name, arguments.choice(1)?, arguments.value(2))?.into(),
        Remove => {
            if_present(cx, name, |path| cx.files.remove(path)).map_err(failure(CANNOT_DELETE, "delete", name))?.into()
        }
        RemoveTree => {
            if_present(cx, name, |path| remove_tree(cx, path)).map_err(failure(CANNOT_DELETE, "delete", name))?.into()
        }
        Rename | CopyFile => {
            let transfer = |from: &[u8]| {
                let to = native_path(cx, arguments.text(1))?;
                make_parents(cx, &to)?;
                if op == Rename { cx.files.rename(from, &to) } else { cx.files.copy(from, &to, cx.terminal.ending()) }
            };
            if_present(cx, name, transfer)
                .map_err(failure(CANNOT_WRITE, if op == Rename { "rename" } else { "copy" }, name))?
                .into()
        }
        MakeFolder => {
            let made = native_path(cx, name).and_then(|path| cx.files.make_folders(&path));
            made.map_err(failure(CANNOT_MAKE, "make the folder", name))?.into()
        }
        ChangeFolder => enter(cx, name).map_err(failure(CANNOT_ENTER, "go to the folder", name))?.into(),
        CurrentFolder => full_name(cx, &cx.files.current_folder()).into(),
        OpenListing => {
            listings.require_free(arguments.int(3))?;
            let listing = Listing::read(cx, name, arguments.text(1), arguments.int(2));
            cx.state.folder.listings.insert(arguments.int(3), listing.map_err(failure(CANNOT_LIST, "list", name))?);
            Value::Undef
        }
        AllotListing => listings.allot(arguments.value(0)),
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

pub fn make_parents(cx: &Context, path: &[u8]) -> io::Result<()> {
    if cx.files.is_folder(parent(path)) { Ok(()) } else { cx.files.make_folders(parent(path)) }
}

fn failure(code: ErrorCode, action: &str, name: &[u8]) -> impl FnOnce(io::Error) -> Fault {
    move |cause| Fault::new(code, format!("cannot {action} `{}`: {cause}", String::from_utf8_lossy(name)))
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

fn describe(op: FolderOp, found: Option<Metadata>) -> Value {
    let Some(found) = found else { return (op != FolderOp::Owner).then_some(0).into() };
    Value::Int(match op {
        FolderOp::Exists => -1,
        FolderOp::IsFile => -i64::from(!found.is_folder),
        FolderOp::IsFolder => -i64::from(found.is_folder),
        FolderOp::FileSize => found.size as i64,
        FolderOp::Created => found.changed,
        FolderOp::Modified => found.modified,
        FolderOp::Accessed => found.accessed,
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
    native_path(cx, name).and_then(apply).map_err(failure(code, "change", name))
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
