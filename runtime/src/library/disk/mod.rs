//! Files by their DOS names.

mod logs;
mod open_file;
mod shell;
mod transfers;

use super::{Arguments, Yield};
use crate::files::{PathStyle, base_name, matches_dos_wildcard, parent};
use crate::{Context, Value};
use open_file::TextFile;
use polyscript_ir::ops::{Choice, DiskOp, Whereabouts};

#[derive(Default)]
pub struct State {
    file: Option<TextFile>,
    was_read: bool,
    /// The resolved path of the current folder.
    current: Vec<u8>,
    /// By [`Whereabouts`], as the script gave them.
    folders: [Vec<u8>; Whereabouts::ALL.len()],
    logs: logs::State,
}

pub fn call(op: DiskOp, cx: &mut Context, arguments: Arguments) -> Yield {
    let name = arguments.text(0);
    let State { file, was_read, .. } = &mut cx.state.disk;
    let clamped = |size: Option<u64>| Value::Int(size.map_or(-1, |size| size.min(i32::MAX as u64) as i64));
    Ok(match op {
        DiskOp::OpenFile => {
            *file = None;
            let access = arguments.choice(1)?;
            cx.state.disk.file = resolve(cx, name).and_then(|path| TextFile::open(&cx.files, &path, access).ok());
            cx.state.disk.file.is_some().into()
        }
        DiskOp::CloseFile => file.take().is_some().into(),
        DiskOp::ReadFileLine | DiskOp::ReadFileByte => {
            let read = file.as_mut().and_then(|file| match op {
                DiskOp::ReadFileLine => file.read_line(usize::try_from(arguments.int(0)).unwrap_or(0)),
                _ => file.read_byte().map(|byte| Value::text(&[byte])),
            });
            *was_read = read.is_some();
            read.unwrap_or_else(|| Value::text(b""))
        }
        DiskOp::FileWasRead => (*was_read).into(),
        DiskOp::WriteFile => file.as_mut().is_some_and(|file| file.write(name).is_ok()).into(),
        DiskOp::SeekFile => file.as_mut().is_some_and(|file| file.seek(arguments.int(0)).is_ok()).into(),
        DiskOp::FilePosition => clamped(file.as_ref().map(TextFile::position)),
        DiskOp::SizeOfFile => {
            let metadata = resolve(cx, name).and_then(|path| cx.files.metadata(&path).ok());
            clamped(metadata.filter(|metadata| !metadata.is_folder).map(|metadata| metadata.size))
        }
        DiskOp::FileMatches => anything_matches(cx, name).into(),
        DiskOp::DeleteFiles => {
            let paths = cx.files.glob_in(&cx.state.disk.current, PathStyle::Dos, name.trim_ascii());
            let paths = paths.unwrap_or_default();
            (paths.iter().filter(|path| cx.files.remove(path).is_ok()).count() == paths.len().max(1)).into()
        }
        DiskOp::RenameFile => {
            let paths = resolve(cx, name).zip(resolve(cx, arguments.text(1)));
            paths
                .is_some_and(|(from, to)| {
                    !from.is_empty() && !cx.files.exists(&to) && cx.files.rename(&from, &to).is_ok()
                })
                .into()
        }
        DiskOp::EnterFolder => {
            let folder = resolve(cx, name).filter(|path| cx.files.is_folder(path));
            folder.map(|folder| cx.state.disk.current = folder).is_some().into()
        }
        DiskOp::SetWhereabouts => {
            let kind: Whereabouts = arguments.choice(0)?;
            cx.state.disk.folders[kind as usize] = arguments.text(1).to_vec();
            transfers::folder_changed(cx, kind).into()
        }
        DiskOp::WhereaboutsOf => Value::text(&cx.state.disk.folders[arguments.choice::<Whereabouts>(0)? as usize]),
        DiskOp::Locate => {
            locate(cx, arguments.choice(0)?, arguments.text(1), arguments.text(2)).unwrap_or_default().into()
        }
        DiskOp::StartLog => logs::start(cx, name).into(),
        DiskOp::StopLog => logs::stop(cx).into(),
        DiskOp::PauseLog => logs::pause(cx, arguments.bool(0)).into(),
        DiskOp::LogState => (cx.state.disk.logs.log as i64).into(),
        DiskOp::SetLogSwitch => cx.state.disk.logs.set(arguments.choice(0)?, arguments.bool(1)).into(),
        DiskOp::LogSwitchIsOn => cx.state.disk.logs.is_on(arguments.choice(0)?).into(),
        DiskOp::SaveImage => logs::save_image(cx, name).into(),
        DiskOp::LogUsage => logs::note_usage(cx, name).into(),
        DiskOp::SendFiles => transfers::send(cx, name, arguments.text(1))?,
        DiskOp::ReceiveFiles => transfers::receive(cx, name, arguments.text(1))?,
        DiskOp::Shell => shell::run(cx, name)?.into(),
    })
}

fn resolve(cx: &Context, name: &[u8]) -> Option<Vec<u8>> {
    resolve_from(cx, &cx.state.disk.current, name)
}

/// DOS ignores spaces round a name, and scripts cut names out of padded fields. No file's name has a wild card.
fn resolve_from(cx: &Context, folder: &[u8], name: &[u8]) -> Option<Vec<u8>> {
    let name =
        Some(name.trim_ascii()).filter(|name| !name.is_empty() && memchr::memchr2(b'*', b'?', name).is_none())?;
    cx.files.resolve_in(folder, PathStyle::Dos, name).ok()
}

/// The folder that a name of this kind starts from.
fn folder_for(cx: &Context, kind: Whereabouts, name: &[u8]) -> Option<Vec<u8>> {
    let folder = &cx.state.disk.folders[kind as usize];
    let has_folder = name.iter().any(|byte| b"\\/:".contains(byte));
    if has_folder || folder.is_empty() { Some(cx.state.disk.current.clone()) } else { resolve(cx, folder) }
}

fn place(cx: &Context, kind: Whereabouts, name: &[u8]) -> Option<Vec<u8>> {
    resolve_from(cx, &folder_for(cx, kind, name)?, name)
}

/// After the kind's own folder, it looks beside the running script, where an installation's files now usually are.
fn locate(cx: &Context, kind: Whereabouts, name: &[u8], extensions: &[u8]) -> Option<Vec<u8>> {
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
    let path = pattern.and_then(|pattern| cx.files.resolve_in(&cx.state.disk.current, PathStyle::Dos, pattern).ok());
    path.is_some_and(|path| {
        let names = || cx.files.list(parent(&path)).unwrap_or_default();
        cx.files.exists(&path) || names().iter().any(|name| matches_dos_wildcard(base_name(&path), name))
    })
}
