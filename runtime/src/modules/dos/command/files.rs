//! COMMAND.COM's commands on files and folders.

use super::{Complaint, Interpreter, names_and_switches, spelled};
use crate::files::{Change, PathStyle, base_name, join, parent};
use crate::modules::dos::resolve;

const NOT_FOUND: Complaint = "File not found";
const DENIED: Complaint = "Access denied";
const END_OF_TEXT: u8 = 0x1a;

pub fn show(dos: &mut Interpreter, tail: &[u8]) -> Result<(), Complaint> {
    let [name] = exactly(tail, &[])?;
    if !is_device(name, b"NUL") {
        let text = resolve(dos.cx, name).and_then(|path| dos.cx.files.read(&path).ok()).ok_or(NOT_FOUND)?;
        dos.output.extend(as_text(&text));
    }
    Ok(())
}

/// copy = source ("+" source)* [target]
pub fn copy(dos: &mut Interpreter, tail: &[u8]) -> Result<(), Complaint> {
    let joined = tail.split(|byte| *byte == b'+').map(<[u8]>::trim_ascii).collect::<Vec<_>>().join(&b'+');
    let (names, switches) = names_and_switches(&joined);
    check(&switches, &[b"A", b"B", b"V", b"Y", b"-Y"])?;
    let (sources, target) = match names[..] {
        [] => return Err("Required parameter missing"),
        [sources] => (sources, None),
        [sources, target] => (sources, Some(target)),
        _ => return Err("Too many parameters"),
    };
    let parts: Vec<&[u8]> = sources.split(|byte| *byte == b'+').filter(|part| !part.is_empty()).collect();
    let paths: Vec<Vec<u8>> = parts.iter().flat_map(|part| files_of(dos, part)).collect();
    let is_binary = switches.iter().any(|switch| switch == b"B");
    let outcome = copy_files(dos, &parts, &paths, target, is_binary);
    dos.say(format!("{:9} file(s) copied", outcome.unwrap_or(0)).as_bytes());
    outcome.map(drop)
}

/// Yields how many files were made. Several that go to one name are joined.
fn copy_files(
    dos: &mut Interpreter,
    parts: &[&[u8]],
    paths: &[Vec<u8>],
    target: Option<&[u8]>,
    is_binary: bool,
) -> Result<usize, Complaint> {
    if paths.is_empty() && !parts.iter().any(|part| is_device(part, b"NUL")) {
        return Err(NOT_FOUND);
    }
    let files = dos.cx.files.clone();
    let contents = || {
        let read =
            |path: &Vec<u8>| files.read(path).map(|bytes| if is_binary { bytes } else { as_text(&bytes).into() });
        let mut whole = Vec::new();
        for path in paths {
            whole.extend(read(path).map_err(|_| DENIED)?);
            crate::memory::admit(whole.len()).map_err(|_| "Insufficient memory")?;
        }
        Ok(whole)
    };
    let place = match target {
        Some(name) if is_device(name, b"NUL") => return Ok(1),
        Some(name) if is_device(name, b"CON") => return contents().map(|text| dos.output.extend(text)).and(Ok(1)),
        Some(name) => {
            files.resolve_in(&dos.cx.state.dos.current, PathStyle::Dos, name).map_err(|_| "Invalid directory")?
        }
        None if parts.len() > 1 && !paths.is_empty() => paths[0].clone(),
        None => dos.cx.state.dos.current.clone(),
    };
    let (folder, pattern) =
        if files.is_folder(&place) { (&place[..], &b"*.*"[..]) } else { (parent(&place), base_name(&place)) };
    if !files.is_folder(folder) || (folder != place && target.is_some_and(|name| name.ends_with(b"\\"))) {
        return Err("Invalid directory");
    }
    let named = |path: &[u8]| renamed(dos, folder, base_name(path), pattern).ok_or("File creation error");
    let has_wild_card = memchr::memchr2(b'*', b'?', pattern).is_some();
    if parts.len() > 1 || paths.is_empty() || (paths.len() > 1 && !has_wild_card) {
        let to = named(paths.first().map_or(&[], Vec::as_slice))?;
        return files.write(&to, &contents()?).map_err(|_| DENIED).and(Ok(1));
    }
    let mut listed = Vec::new();
    for from in paths {
        let to = Some(named(from)?).filter(|to| to != from).ok_or("File cannot be copied onto itself")?;
        files.copy(from, &to, dos.cx.terminal.ending()).map_err(|_| DENIED)?;
        // The copy is good whether or not it can have the same date.
        let _ = files.metadata(from).and_then(|metadata| files.change(&to, Change::Modified(metadata.modified)));
        listed.push(base_name(from).to_ascii_uppercase());
    }
    listed.iter().filter(|_| paths.len() > 1).for_each(|name| dos.say(name));
    Ok(paths.len())
}

pub fn delete(dos: &mut Interpreter, tail: &[u8]) -> Result<(), Complaint> {
    let [name] = exactly(tail, &[])?;
    let files = &dos.cx.files;
    let remove = |path: &Vec<u8>| match files.metadata(path) {
        Ok(metadata) if !metadata.read_only => files.remove(path).map_err(|_| DENIED),
        _ => Err(DENIED),
    };
    files_of(dos, name).iter().map(remove).reduce(Result::and).unwrap_or(Err(NOT_FOUND))
}

pub fn rename(dos: &mut Interpreter, tail: &[u8]) -> Result<(), Complaint> {
    const FAILED: Complaint = "Duplicate file name or file not found";
    let [name, pattern] = exactly(tail, &[])?;
    if pattern.iter().any(|byte| b"\\:".contains(byte)) {
        return Err("Invalid parameter");
    }
    let rename = |from: &Vec<u8>| {
        let to = renamed(dos, parent(from), base_name(from), pattern).filter(|to| !dos.cx.files.exists(to));
        to.and_then(|to| dos.cx.files.rename(from, &to).ok()).ok_or(FAILED)
    };
    dos.matching(name).iter().map(rename).reduce(Result::and).unwrap_or(Err(FAILED))
}

pub fn make_folder(dos: &mut Interpreter, tail: &[u8]) -> Result<(), Complaint> {
    let [name] = exactly(tail, &[])?;
    resolve(dos.cx, name).and_then(|path| dos.cx.files.make_folder(&path).ok()).ok_or("Unable to create directory")
}

pub fn remove_folder(dos: &mut Interpreter, tail: &[u8]) -> Result<(), Complaint> {
    let [name] = exactly(tail, &[])?;
    let path = resolve(dos.cx, name).filter(|path| !path.is_empty() && dos.cx.files.is_folder(path));
    if path.as_ref() == Some(&dos.cx.state.dos.current) {
        return Err("Attempt to remove current directory");
    }
    path.and_then(|path| dos.cx.files.remove(&path).ok())
        .ok_or("Invalid path, not directory,\r\nor directory not empty")
}

pub fn change_folder(dos: &mut Interpreter, tail: &[u8]) -> Result<(), Complaint> {
    match tail.trim_ascii() {
        [] | [_, b':'] => dos.say(&spelled(&dos.cx.state.dos.current)),
        name => {
            let path = resolve(dos.cx, name).filter(|path| dos.cx.files.is_folder(path));
            dos.cx.state.dos.current = path.ok_or("Invalid directory")?;
        }
    }
    Ok(())
}

/// A folder stands for all the files in it. A pattern passes over those that Unix hides, such as `.profile`.
fn files_of(dos: &Interpreter, name: &[u8]) -> Vec<Vec<u8>> {
    let is_folder = resolve(dos.cx, name).is_some_and(|path| dos.cx.files.is_folder(&path));
    let pattern =
        if is_folder { [name, if name.ends_with(b":") { b"*.*" } else { b"\\*.*" }].concat() } else { name.to_vec() };
    let mut paths = dos.matching(&pattern);
    paths.retain(|path| !base_name(path).starts_with(b".") || memchr::memchr2(b'*', b'?', &pattern).is_none());
    paths
}

/// The resolved path for a name, with each wild card of the pattern standing for that part of the old name.
fn renamed(dos: &Interpreter, folder: &[u8], old: &[u8], pattern: &[u8]) -> Option<Vec<u8>> {
    fn halves(name: &[u8]) -> [&[u8]; 2] {
        memchr::memrchr(b'.', name).map_or([name, b""], |dot| [&name[..dot], &name[dot + 1..]])
    }
    let filled = |half: usize| -> Vec<u8> {
        let (old, pattern) = (halves(old)[half], halves(pattern)[half]);
        let star = memchr::memchr(b'*', pattern);
        let fixed = pattern[..star.unwrap_or(pattern.len())].iter().enumerate();
        let fixed = fixed.filter_map(|(at, byte)| if *byte == b'?' { old.get(at) } else { Some(byte) });
        fixed.chain(star.and_then(|at| old.get(at..)).unwrap_or_default()).copied().collect()
    };
    let (stem, extension) = (filled(0), filled(1));
    let name = if extension.is_empty() { stem } else { [stem, extension].join(&b'.') };
    let path = dos.cx.files.resolve_in(folder, PathStyle::Dos, &name).ok()?;
    Some(path).filter(|path| *path == join(folder, base_name(path)) && !name.is_empty())
}

fn exactly<'a, const N: usize>(tail: &'a [u8], known: &[&[u8]]) -> Result<[&'a [u8]; N], Complaint> {
    let (names, switches) = names_and_switches(tail);
    check(&switches, known)?;
    let complaint = if names.len() < N { "Required parameter missing" } else { "Too many parameters" };
    names.try_into().map_err(|_| complaint)
}

fn check(switches: &[Vec<u8>], known: &[&[u8]]) -> Result<(), Complaint> {
    if switches.iter().all(|switch| known.contains(&&switch[..])) { Ok(()) } else { Err("Invalid switch") }
}

fn is_device(name: &[u8], device: &[u8]) -> bool {
    name.strip_suffix(b":").unwrap_or(name).eq_ignore_ascii_case(device)
}

fn as_text(bytes: &[u8]) -> &[u8] {
    &bytes[..memchr::memchr(END_OF_TEXT, bytes).unwrap_or(bytes.len())]
}
