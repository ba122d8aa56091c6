//! Between a script's bytes and Windows's names.
//!
//! A resolved path has `/` between its parts here too, and an absolute one begins with it: `/C:/Notes/x`, or
//! `//server/share/x`. So a relative one can never be taken for a drive, a device or a way up, whatever is in it.

use std::borrow::Cow;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

/// A byte that Windows cannot have in a name is stored as this plus the byte, as Cygwin and WSL do it.
const STAND_INS: u32 = 0xf000;

/// A script's own name for a file, with `/` for `\`, and beginning with it if it starts at a drive or is a device.
pub fn native_name(name: &[u8]) -> Cow<'_, [u8]> {
    let name: Vec<u8> = name.iter().map(|byte| if *byte == b'\\' { b'/' } else { *byte }).collect();
    let device = name.strip_suffix(b":").unwrap_or(&name);
    Cow::Owned(match &name[..] {
        [drive, b':', rest @ ..] if drive.is_ascii_alphabetic() => {
            [&[b'/', drive.to_ascii_uppercase(), b':', b'/'], rest.strip_prefix(b"/").unwrap_or(rest)].concat()
        }
        _ if is_device(device) => [b"//./", device].concat(),
        _ => name,
    })
}

/// The resolved path that stands for a path of the system's.
pub fn resolved_path(path: &Path) -> Vec<u8> {
    native_name(&bytes(dunce::simplified(path).as_os_str())).into_owned()
}

/// The system's path for a resolved path that is absolute.
pub fn system_path(path: &[u8]) -> PathBuf {
    locate(Path::new(""), path)
}

/// A name from a host, with `_` for whatever Windows would not take.
pub fn storable_name(name: Vec<u8>) -> Vec<u8> {
    let mut name = String::from_utf8_lossy(&name).replace(char::REPLACEMENT_CHARACTER, "_").into_bytes();
    let refused: Vec<_> = (0..name.len()).filter(|at| is_refused(&name, *at)).collect();
    if is_device(stem(&name)) {
        return storable_name([b"_", &name[..]].concat());
    }
    refused.into_iter().for_each(|at| name[at] = b'_');
    name
}

/// Where a resolved path is.
pub fn locate(root: &Path, path: &[u8]) -> PathBuf {
    let with_backslashes = |path: &[u8]| os_text(path).to_string_lossy().replace('/', "\\");
    match path {
        [b'/', drive, b':'] => format!("{}:\\", char::from(*drive)).into(),
        [b'/', _, b':', b'/', ..] => with_backslashes(&path[1..]).into(),
        [b'/', ..] => root.join(with_backslashes(path)),
        _ => path.split(|byte| *byte == b'/').filter(|part| !part.is_empty()).fold(root.into(), |mut path, part| {
            path.push(text(part, |at| !matches!(part, b"." | b"..") && is_refused(part, at)));
            path
        }),
    }
}

pub fn os_text(bytes: &[u8]) -> OsString {
    text(bytes, |_| false).into()
}

pub fn bytes(text: &OsStr) -> Vec<u8> {
    let mut bytes = Vec::new();
    for character in text.to_string_lossy().chars() {
        match u8::try_from(u32::from(character).wrapping_sub(STAND_INS)) {
            Ok(byte) if byte != b'/' && byte != 0 => bytes.push(byte),
            _ => bytes.extend(character.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }
    bytes
}

/// Has stand-ins for the bytes that are not UTF-8, and for those at the places that `is_replaced` picks.
fn text(bytes: &[u8], is_replaced: impl Fn(usize) -> bool) -> String {
    let stand_in = |byte: u8| char::from_u32(STAND_INS + u32::from(byte)).unwrap_or('_');
    let (mut text, mut start) = (String::new(), 0);
    for chunk in bytes.utf8_chunks() {
        let kept = |(at, character)| if is_replaced(start + at) { stand_in(bytes[start + at]) } else { character };
        text.extend(chunk.valid().char_indices().map(kept));
        text.extend(chunk.invalid().iter().copied().map(stand_in));
        start += chunk.valid().len() + chunk.invalid().len();
    }
    text
}

/// Whether Windows would refuse the name for this byte, drop the byte, or take the name for a device.
fn is_refused(name: &[u8], at: usize) -> bool {
    match name[at] {
        1..0x20 | b'<' | b'>' | b':' | b'"' | b'|' | b'?' | b'*' | b'\\' => true,
        b'.' | b' ' => at + 1 == name.len(),
        _ => at == 0 && is_device(stem(name)),
    }
}

fn stem(name: &[u8]) -> &[u8] {
    name.split(|byte| *byte == b'.').next().unwrap_or_default().trim_ascii_end()
}

fn is_device(name: &[u8]) -> bool {
    match &name.to_ascii_uppercase()[..] {
        b"CON" | b"PRN" | b"AUX" | b"NUL" | b"CONIN$" | b"CONOUT$" => true,
        // The superscript digits count too.
        [b'C', b'O', b'M', number @ ..] | [b'L', b'P', b'T', number @ ..] => {
            matches!(number, [b'1'..=b'9'] | [0xc2, 0xb2 | 0xb3 | 0xb9])
        }
        _ => false,
    }
}
