//! Between the names that a script writes and resolved paths.

use super::misuse;
use crate::files::{PathStyle, base_name, join, parent};
use crate::{Context, Fault};
use polyscript_ir::ops::{Located, Spelling, natural};
use std::io::{self, ErrorKind};

const LONGEST_PRODOS_NAME: usize = 15;
const LAST_IN_SERIES: i64 = 99;

pub fn locate(cx: &Context, name: &[u8], what: Located) -> io::Result<Vec<u8>> {
    locate_in(cx, cx.state.gsos.current_folder(), name, what)
}

pub fn locate_in(cx: &Context, folder: &[u8], name: &[u8], what: Located) -> io::Result<Vec<u8>> {
    if name.is_empty() {
        return if what == Located::Enclosing { Ok(Vec::new()) } else { Err(ErrorKind::InvalidFilename.into()) };
    }
    let path = resolve(cx, folder, name)?;
    let is_folder = cx.files.is_folder(&path);
    match what {
        Located::File if is_folder => Err(ErrorKind::IsADirectory.into()),
        _ if is_folder => Ok(path),
        _ if what == Located::Folder || !cx.files.is_folder(parent(&path)) => Err(ErrorKind::NotADirectory.into()),
        Located::File => cx.files.metadata(&path).map(|_| path),
        Located::Enclosing if name.last().is_some_and(separates) => Err(ErrorKind::NotADirectory.into()),
        Located::Enclosing => Ok(parent(&path).to_vec()),
        Located::Place | Located::Folder => Ok(path),
    }
}

pub fn spell(path: &[u8], spelling: Spelling) -> Vec<u8> {
    let full = |path: &[u8]| -> Vec<u8> {
        let parts = path.split(|byte| *byte == b'/').filter(|part| !part.is_empty());
        parts.flat_map(|part| b":".iter().chain(part)).copied().collect()
    };
    match spelling {
        Spelling::AsFile => full(path),
        Spelling::AsFolder => [full(path), b":".to_vec()].concat(),
        Spelling::Parent => spell(parent(path), Spelling::AsFolder),
        Spelling::LastPart => base_name(path).to_vec(),
    }
}

pub(super) fn locate_all(cx: &mut Context, folder: &[u8], names: &[u8]) -> io::Result<Vec<u8>> {
    let mut paths = Vec::new();
    for name in names.split(|byte| matches!(byte, b'\r' | b'\n')).filter(|name| !name.is_empty()) {
        let there = resolve(cx, folder, name).ok().filter(|path| !folder.is_empty() && cx.files.exists(path));
        paths.push(there.map_or_else(|| resolve(cx, cx.state.gsos.current_folder(), name), Ok)?);
    }
    paths.last().into_iter().for_each(|last| cx.state.gsos.last_used.clone_from(last));
    Ok(paths.join(&b'\n'))
}

/// Where a file goes under a new name. The name must be free, but may be its own in another letter case.
pub(super) fn renamed(cx: &Context, from: &[u8], name: &[u8]) -> io::Result<Vec<u8>> {
    match locate(cx, name, Located::Place)? {
        to if to == from => {
            let as_written = name.rsplit(separates).find(|part| part.eq_ignore_ascii_case(base_name(from)));
            Ok(as_written.map_or(to, |last| join(parent(from), last)))
        }
        to if cx.files.exists(&to) => Err(ErrorKind::AlreadyExists.into()),
        to => Ok(to),
    }
}

/// A ProDOS name is a letter, and then letters, digits and full stops.
pub(super) fn legal(path: &[u8]) -> Vec<u8> {
    let name = base_name(path);
    let first = name.first().filter(|first| !first.is_ascii_alphabetic()).map(|_| b'A');
    let rest = name.iter().map(|byte| if byte.is_ascii_alphanumeric() { *byte } else { b'.' });
    spell(path, Spelling::Parent).into_iter().chain(first.into_iter().chain(rest).take(LONGEST_PRODOS_NAME)).collect()
}

pub(super) fn next_in_series(cx: &Context, path: &[u8]) -> Result<Vec<u8>, Fault> {
    let digits = path.iter().rev().take(2).take_while(|byte| byte.is_ascii_digit()).count();
    let (stem, number) = path.split_at(path.len() - digits);
    let later = natural(number).unwrap_or(0) + 1..=LAST_IN_SERIES;
    let is_free = |path: &Vec<u8>| cx.files.resolve(PathStyle::GsOs, path).is_ok_and(|path| !cx.files.exists(&path));
    later.map(|number| [stem, number.to_string().as_bytes()].concat()).find(is_free).ok_or_else(|| {
        misuse(format!("name no longer valid: `{}` has reached {LAST_IN_SERIES}", String::from_utf8_lossy(stem)))
    })
}

/// name = (prefix | "*") ":" part* | ":" part* | part*
fn resolve(cx: &Context, folder: &[u8], name: &[u8]) -> io::Result<Vec<u8>> {
    cx.files.show_apple_files(true);
    let head = name.iter().position(separates).map(|at| (&name[..at], &name[at + 1..]));
    let prefix = |digits: &[u8]| cx.state.gsos.prefixes.get(usize::try_from(natural(digits)?).ok()?);
    let (folder, rest) = match head {
        Some((b"*", rest)) => (&[][..], rest),
        Some((digits, rest)) => prefix(digits).map_or((folder, name), |prefix| (prefix, rest)),
        None => (folder, name),
    };
    cx.files.resolve_in(folder, PathStyle::GsOs, rest)
}

fn separates(byte: &u8) -> bool {
    matches!(byte, b':' | b'/')
}
