//! Transfers by a protocol's letter or name, and by DOS file names.

use super::{folder_for, perform, place, resolve};
use crate::files::PathStyle;
use crate::library::Yield;
use crate::{Context, Value};
use polyscript_ir::ops::{Choice, Protocol, SettingOp, TextSetting, TransferOp, Whereabouts};

pub fn send(cx: &mut Context, protocol: &[u8], patterns: &[u8]) -> Yield {
    let (protocol, patterns) = (Protocol::named(protocol), or_guessed(cx, patterns)?);
    let mut paths = Vec::new();
    for pattern in patterns.split(u8::is_ascii_whitespace).filter(|pattern| !pattern.is_empty()) {
        let folder = folder_for(cx, Whereabouts::Uploads, pattern);
        paths.extend(
            folder.and_then(|folder| cx.files.glob_in(&folder, PathStyle::Dos, pattern).ok()).unwrap_or_default(),
        );
    }
    if paths.is_empty() {
        return fail(cx, format!("there is no file to send: nothing matches `{}`", String::from_utf8_lossy(&patterns)));
    }
    if !matches!(protocol, Protocol::Zmodem | Protocol::YmodemBatch | Protocol::YmodemG | Protocol::Kermit) {
        paths.truncate(1);
    }
    perform(cx, TransferOp::Upload, [protocol.number().into(), paths.join(&b'\n').into()])
}

pub fn receive(cx: &mut Context, protocol: &[u8], name: &[u8]) -> Yield {
    use Protocol::*;
    let protocol = Protocol::named(protocol);
    let mut path = Vec::new();
    if matches!(protocol, Xmodem | XmodemCrc | Xmodem1k | XmodemRelaxed | Text) {
        let (is_guessed, name) = (name.is_empty(), or_guessed(cx, name)?);
        let shown = String::from_utf8_lossy(&name);
        // A guessed name is the host's choice, so it picks no folder and replaces no file.
        let bare = name.rsplit(|byte| b"\\/:".contains(byte)).next().filter(|_| is_guessed).unwrap_or(&name);
        path = match place(cx, Whereabouts::Downloads, bare) {
            None if name.is_empty() => {
                return fail(cx, "this protocol needs a file name, and none could be guessed".into());
            }
            None => return fail(cx, format!("cannot download to {shown}: the path leads out of the root")),
            Some(path) if is_guessed => unused(cx, path),
            Some(path) => path,
        };
    }
    perform(cx, TransferOp::Download, [protocol.number().into(), path.into(), 0i64.into()])
}

/// The terminal needs the download folder too, for downloads that start by themselves.
pub fn folder_changed(cx: &mut Context, kind: Whereabouts) -> Yield {
    if kind != Whereabouts::Downloads {
        return Ok(Value::Undef);
    }
    let folder = resolve(cx, &cx.state.disk.folders[kind as usize]).unwrap_or_default();
    perform(cx, SettingOp::SetText, [TextSetting::DownloadFolder.number().into(), folder.into()])
}

fn or_guessed(cx: &mut Context, name: &[u8]) -> Result<Vec<u8>, crate::Fault> {
    let guessed = perform(cx, TransferOp::GuessedName, [])?;
    Ok(if name.is_empty() { guessed.as_text().unwrap_or_default() } else { name }.to_vec())
}

fn unused(cx: &Context, path: Vec<u8>) -> Vec<u8> {
    let numbered = (1..).map(|number| [&path[..], format!(".{number}").as_bytes()].concat());
    std::iter::once(path.clone()).chain(numbered).find(|path| !cx.files.exists(path)).unwrap_or_default()
}

fn fail(cx: &mut Context, why: String) -> Yield {
    cx.terminal.warn(why);
    Ok(false.into())
}
