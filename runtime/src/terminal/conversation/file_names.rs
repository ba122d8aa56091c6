//! The names of files as a person types them: with `~`, wild cards, and `\` before a space.

use crate::files::{Files, base_name, join, matches_wildcard, parent};
use crate::host::system;

/// The resolved path for one name.
pub fn resolve(files: &Files, typed: &[u8]) -> Result<Vec<u8>, String> {
    let mut name = unescaped(typed);
    if let Some(home) = system::variable(system::HOME).filter(|_| name.starts_with(b"~/")) {
        name.splice(..1, home);
    }
    files.native(&name, false).map_err(|error| format!("{}: {error}", String::from_utf8_lossy(typed)))
}

/// The resolved paths of the files that the text names. It is one name if a file has that, and else several.
pub fn existing(files: &Files, text: &[u8]) -> Result<Vec<Vec<u8>>, String> {
    let is_file = |path: &Vec<u8>| files.metadata(path).is_ok_and(|metadata| !metadata.is_folder);
    if let Some(path) = resolve(files, text).ok().filter(is_file) {
        return Ok(vec![path]);
    }
    let (mut paths, mut rest) = (Vec::new(), text);
    while !rest.is_empty() {
        let (before, word) = rest.split_at(start_of_last_word(rest));
        let path = resolve(files, word)?;
        let (folder, wanted) = (parent(&path), base_name(&path));
        let found: Vec<_> = match wanted.iter().any(|byte| b"*?".contains(byte)) {
            true => (files.list(folder).unwrap_or_default().iter())
                .filter(|name| matches_wildcard(wanted, name) && is_offered(name, wanted))
                .map(|name| join(folder, name))
                .filter(is_file)
                .collect(),
            false => Some(path).into_iter().filter(is_file).collect(),
        };
        if found.is_empty() {
            return Err(format!("There is no file {}.", String::from_utf8_lossy(word)));
        }
        paths.splice(..0, found);
        rest = before.trim_ascii_end();
    }
    Ok(paths)
}

/// Lengthens the text's last word as far as the names that begin with it agree, and yields those names.
pub fn complete(files: &Files, text: &mut Vec<u8>) -> Vec<Vec<u8>> {
    let word = &text[start_of_last_word(text)..];
    let (folder, begun) = word.split_at(word.iter().rposition(|byte| *byte == b'/').map_or(0, |slash| slash + 1));
    let (Ok(folder), begun) = (resolve(files, &[folder, b"."].concat()), unescaped(begun)) else { return Vec::new() };
    let mut names = files.list(&folder).unwrap_or_default();
    names.retain(|name| name.starts_with(&begun) && is_offered(name, &begun));
    names.iter_mut().filter(|name| files.is_folder(&join(&folder, name))).for_each(|name| name.push(b'/'));
    if let Some(first) = names.first() {
        let shared = |name: &Vec<u8>| name.iter().zip(first).take_while(|(a, b)| a == b).count();
        for &byte in &first[begun.len()..names.iter().map(shared).min().unwrap_or(0)] {
            text.extend(b" \\".contains(&byte).then_some(b'\\').into_iter().chain([byte]));
        }
    }
    names
}

/// As in a shell, a hidden file is left out unless its dot was typed.
fn is_offered(name: &[u8], typed: &[u8]) -> bool {
    !name.starts_with(b".") || typed.starts_with(b".")
}

fn start_of_last_word(text: &[u8]) -> usize {
    (0..text.len()).rfind(|at| text[*at] == b' ' && !text[..*at].ends_with(b"\\")).map_or(0, |space| space + 1)
}

fn unescaped(typed: &[u8]) -> Vec<u8> {
    let mut bytes = typed.iter().copied();
    std::iter::from_fn(|| bytes.next().and_then(|byte| if byte == b'\\' { bytes.next() } else { Some(byte) })).collect()
}
