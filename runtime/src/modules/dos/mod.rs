//! DOS's names, and a terminal program's folders, logs and shell.

mod command;
mod logs;
mod shell;
mod transfers;

use super::{Arguments, Yield};
use crate::files::{PathStyle, base_name, matches_dos_wildcard, parent};
use crate::library::file::{Failure, Names};
use crate::library::in_prelude;
use crate::{Context, Value};
use polyscript_ir::ops::Access;
use polyscript_ir::ops::{Choice, DosOp, FolderKind};
use std::io::{self, ErrorKind};

#[derive(Default)]
pub struct State {
    /// The resolved path of the current folder.
    pub current: Vec<u8>,
    /// By [`FolderKind`], as the script gave them.
    folders: [Vec<u8>; FolderKind::ALL.len()],
    logs: logs::State,
}

pub struct DosNames;

impl Names for DosNames {
    fn to_open(&self, cx: &Context, name: &[u8], _: Access) -> io::Result<Vec<u8>> {
        resolve(cx, name).ok_or(ErrorKind::InvalidFilename.into())
    }

    fn exists(&self, cx: &Context, name: &[u8]) -> bool {
        anything_matches(cx, name)
    }

    fn size(&self, cx: &Context, name: &[u8]) -> Result<u64, Failure> {
        with_path(cx, name, |path| match cx.files.metadata(&path)? {
            metadata if metadata.is_folder => Err(ErrorKind::IsADirectory.into()),
            metadata => Ok(metadata.size),
        })
    }

    /// Every file that matches is tried, even after one has failed.
    fn delete(&self, cx: &mut Context, name: &[u8]) -> Result<(), Failure> {
        let paths = cx.files.glob_in(&cx.state.dos.current, PathStyle::Dos, name.trim_ascii()).unwrap_or_default();
        let outcome = paths.iter().map(|path| cx.files.remove(path)).reduce(Result::and);
        outcome.unwrap_or(Err(ErrorKind::NotFound.into())).map_err(Failure::about(name))
    }

    fn rename(&self, cx: &mut Context, from: &[u8], to: &[u8]) -> Result<(), Failure> {
        with_path(cx, from, |from| match self.to_open(cx, to, Access::Create)? {
            to if from.is_empty() || cx.files.exists(&to) => Err(ErrorKind::AlreadyExists.into()),
            to => cx.files.rename(&from, &to),
        })
    }

    fn copy(&self, cx: &mut Context, from: &[u8], to: &[u8]) -> Result<(), Failure> {
        with_path(cx, from, |from| cx.files.copy(&from, &self.to_open(cx, to, Access::Create)?, cx.terminal.ending()))
    }

    fn make_folder(&self, cx: &mut Context, name: &[u8]) -> Result<(), Failure> {
        with_path(cx, name, |path| cx.files.make_folder(&path))
    }

    fn change_folder(&self, cx: &mut Context, name: &[u8]) -> Result<(), Failure> {
        let enter =
            |path: Vec<u8>| if cx.files.is_folder(&path) { Ok(path) } else { Err(ErrorKind::NotADirectory.into()) };
        cx.state.dos.current = with_path(cx, name, enter)?;
        Ok(())
    }
}

fn with_path<T>(cx: &Context, name: &[u8], work: impl FnOnce(Vec<u8>) -> io::Result<T>) -> Result<T, Failure> {
    DosNames.to_open(cx, name, Access::Existing).and_then(work).map_err(Failure::about(name))
}

pub fn call(op: DosOp, cx: &mut Context, arguments: Arguments) -> Yield {
    let name = arguments.text(0);
    Ok(match op {
        DosOp::HasProgramFile | DosOp::LoadFon | DosOp::NextScript => return Err(in_prelude(op)),
        DosOp::SetFolder => {
            let kind: FolderKind = arguments.choice(0)?;
            cx.state.dos.folders[kind as usize] = arguments.text(1).to_vec();
            transfers::folder_changed(cx, kind).into()
        }
        DosOp::Folder => Value::text(&cx.state.dos.folders[arguments.choice::<FolderKind>(0)? as usize]),
        DosOp::Locate => {
            locate(cx, arguments.choice(0)?, arguments.text(1), arguments.text(2)).unwrap_or_default().into()
        }
        DosOp::StartLog => logs::start(cx, name).into(),
        DosOp::StopLog => logs::stop(cx).into(),
        DosOp::PauseLog => logs::pause(cx, arguments.bool(0)).into(),
        DosOp::LogState => (cx.state.dos.logs.log as i64).into(),
        DosOp::SetLogSwitch => cx.state.dos.logs.set(arguments.choice(0)?, arguments.bool(1)).into(),
        DosOp::LogSwitchIsOn => cx.state.dos.logs.is_on(arguments.choice(0)?).into(),
        DosOp::SaveImage => logs::save_image(cx, name).into(),
        DosOp::LogUsage => logs::note_usage(cx, name).into(),
        DosOp::SendFiles => transfers::send(cx, name, arguments.text(1))?,
        DosOp::ReceiveFiles => transfers::receive(cx, name, arguments.text(1))?,
        DosOp::Shell => command::run(cx, name)?.into(),
    })
}

fn resolve(cx: &Context, name: &[u8]) -> Option<Vec<u8>> {
    resolve_from(cx, &cx.state.dos.current, name)
}

/// DOS ignores spaces round a name, and scripts cut names out of padded fields. No file's name has a wild card.
fn resolve_from(cx: &Context, folder: &[u8], name: &[u8]) -> Option<Vec<u8>> {
    let name =
        Some(name.trim_ascii()).filter(|name| !name.is_empty() && memchr::memchr2(b'*', b'?', name).is_none())?;
    cx.files.resolve_in(folder, PathStyle::Dos, name).ok()
}

/// The folder that a name of this kind starts from.
fn folder_for(cx: &Context, kind: FolderKind, name: &[u8]) -> Option<Vec<u8>> {
    let folder = &cx.state.dos.folders[kind as usize];
    let has_folder = name.iter().any(|byte| b"\\/:".contains(byte));
    let given = cx.terminal.settings.text(polyscript_ir::ops::TextSetting::DownloadFolder);
    if kind == FolderKind::Downloads && !has_folder && folder.is_empty() && !given.is_empty() {
        return Some(given.into());
    }
    if has_folder || folder.is_empty() { Some(cx.state.dos.current.clone()) } else { resolve(cx, folder) }
}

fn place(cx: &Context, kind: FolderKind, name: &[u8]) -> Option<Vec<u8>> {
    resolve_from(cx, &folder_for(cx, kind, name)?, name)
}

/// After the kind's own folder, it looks beside the running script, where an installation's files now usually are.
fn locate(cx: &Context, kind: FolderKind, name: &[u8], extensions: &[u8]) -> Option<Vec<u8>> {
    let name = name.trim_ascii();
    let bare = name.rsplit(|byte| b"\\/:".contains(byte)).next().unwrap_or(name);
    let added = extensions.split(|byte| *byte == b' ').filter(|_| !bare.contains(&b'.'));
    added.chain([&b""[..]]).find_map(|extension| {
        let beside = || resolve_from(cx, parent(&cx.script), &[name, extension].concat());
        let is_file = |path: &Vec<u8>| cx.files.metadata(path).is_ok_and(|metadata| !metadata.is_folder);
        place(cx, kind, &[name, extension].concat()).filter(is_file).or_else(|| beside().filter(is_file))
    })
}

fn anything_matches(cx: &Context, pattern: &[u8]) -> bool {
    let pattern = Some(pattern.trim_ascii()).filter(|pattern| !pattern.is_empty());
    let path = pattern.and_then(|pattern| cx.files.resolve_in(&cx.state.dos.current, PathStyle::Dos, pattern).ok());
    path.is_some_and(|path| {
        let names = || cx.files.list(parent(&path)).unwrap_or_default();
        cx.files.exists(&path) || names().iter().any(|name| matches_dos_wildcard(base_name(&path), name))
    })
}
