//! Transfers by a protocol's letter or name, and by DOS file names.

use super::{folder_for, place, resolve};
use crate::Context;
use crate::files::PathStyle;
use crate::library::Yield;
use polyscript_ir::ops::Protocol::*;
use polyscript_ir::ops::{FolderKind, Protocol, TextSetting};

pub fn send(cx: &mut Context, protocol: &[u8], patterns: &[u8]) -> Yield {
    let command = cx.external_protocols.find(protocol).and_then(|external| external.send.clone());
    // YMODEM takes one file where its letter picks it, and a batch where its name does.
    let is_batch = protocol.trim_ascii().eq_ignore_ascii_case(b"Ymodem");
    let protocol = if is_batch { Protocol::YmodemBatch } else { Protocol::named(protocol) };
    let patterns = if patterns.is_empty() { cx.terminal.guessed_name() } else { patterns.to_vec() };
    let mut paths = Vec::new();
    for pattern in patterns.split(u8::is_ascii_whitespace).filter(|pattern| !pattern.is_empty()) {
        let folder = folder_for(cx, FolderKind::Uploads, pattern);
        paths.extend(
            folder.and_then(|folder| cx.files.glob_in(&folder, PathStyle::Dos, pattern).ok()).unwrap_or_default(),
        );
    }
    if paths.is_empty() {
        return fail(cx, format!("there is no file to send: nothing matches `{}`", String::from_utf8_lossy(&patterns)));
    }
    if let Some(command) = command {
        return by_program(cx, &command, FolderKind::Uploads, &paths);
    }
    if matches!(protocol, Ymodem | Text | Xmodem | XmodemCrc | Xmodem1k | XmodemRelaxed) {
        paths.truncate(1);
    }
    Ok(cx.terminal.upload(protocol, &paths.iter().map(Vec::as_slice).collect::<Vec<_>>())?.into())
}

pub fn receive(cx: &mut Context, protocol: &[u8], name: &[u8]) -> Yield {
    if let Some(command) = cx.external_protocols.find(protocol).and_then(|external| external.receive.clone()) {
        let paths = Vec::from_iter(place(cx, FolderKind::Downloads, name));
        return by_program(cx, &command, FolderKind::Downloads, &paths);
    }
    let protocol = Protocol::named(protocol);
    let is_nameless = matches!(protocol, Xmodem | XmodemCrc | Xmodem1k | XmodemRelaxed | Text);
    let path = match name {
        _ if !is_nameless => Vec::new(),
        [] if cx.terminal.guessed_name().is_empty() => {
            return fail(cx, "this protocol needs a file name, and none could be guessed".into());
        }
        // The terminal trusts a guessed name no more than any other that the host chose.
        [] => Vec::new(),
        _ if let Some(path) = place(cx, FolderKind::Downloads, name) => path,
        _ => {
            let shown = String::from_utf8_lossy(name);
            return fail(cx, format!("cannot download to `{shown}`: it is not the name of one file under the root"));
        }
    };
    Ok(cx.terminal.download(protocol, &path, None)?.into())
}

/// The terminal needs the download folder too, for downloads that start by themselves.
pub fn folder_changed(cx: &mut Context, kind: FolderKind) {
    if kind == FolderKind::Downloads {
        let folder = resolve(cx, &cx.state.dos.folders[kind as usize]).unwrap_or_default();
        cx.terminal.settings.set_text(TextSetting::DownloadFolder, &folder);
    }
}

/// A script is told that this succeeded whatever came of it, as the manuals say. The user is warned of a failure.
fn by_program(cx: &mut Context, command: &str, kind: FolderKind, paths: &[Vec<u8>]) -> Yield {
    let Some(folder) = folder_for(cx, kind, b"") else {
        return fail(cx, "the transfer's folder is outside the root".into());
    };
    cx.terminal.transfer_by_program(command, &folder, paths).and(Ok(true.into()))
}

fn fail(cx: &mut Context, why: String) -> Yield {
    cx.terminal.warn(why);
    Ok(false.into())
}
