//! Files as a GS/OS catalog describes them.

use super::misuse;
use crate::files::apple::Attributes;
use crate::files::{Files, Link, OpenMode, base_name, join};
use crate::library::file::Failure;
use crate::{Context, Fault};
use polyscript_ir::ops::FileKind;
use std::io::{self, Read};

const TEXT: u8 = 0x04;
const BINARY: u8 = 0x06;
const FOLDER: u8 = 0x0f;
const APPLEWORKS: u8 = 0x1a;
const TEACH: u8 = 0x50;
const SOURCE: u8 = 0xb0;
const ABBREVIATIONS: [(u8, &str); 10] = [
    (TEXT, "TXT"),
    (BINARY, "BIN"),
    (FOLDER, "DIR"),
    (APPLEWORKS, "AWP"),
    (TEACH, "GWP"),
    (SOURCE, "SRC"),
    (0xb3, "S16"),
    (0xe0, "LBR"),
    (0xfc, "BAS"),
    (0xff, "SYS"),
];

const NAME_WIDTH: usize = 31;
const LARGEST_SHOWN: u64 = 99_999_999;
/// How much of a file is looked at to tell text from anything else.
const SAMPLE: u64 = 512;

pub fn kind_of(cx: &Context, path: &[u8]) -> FileKind {
    match types(cx, path).0 {
        TEXT | SOURCE => FileKind::Text,
        TEACH => FileKind::Teach,
        APPLEWORKS => FileKind::AppleWorks,
        _ => FileKind::Other,
    }
}

/// The resolved paths in a folder that a script may see.
pub(super) fn entries(files: &Files, folder: &[u8]) -> io::Result<Vec<Vec<u8>>> {
    let paths = files.list(folder)?.into_iter().map(|name| join(folder, &name));
    Ok(paths.filter(|path| files.link(path) != Some(Link::Outside)).collect())
}

pub(super) fn describe(cx: &mut Context, path: &[u8], long_years: bool) -> io::Result<Vec<u8>> {
    let metadata = cx.files.metadata(path)?;
    let (file_type, auxiliary) = if metadata.is_folder { (FOLDER, 0) } else { types(cx, path) };
    let known = ABBREVIATIONS.iter().find(|(known, _)| *known == file_type);
    let abbreviation = known.map_or_else(|| format!("${file_type:02X}"), |(_, name)| (*name).to_owned());
    let zone = cx.terminal.now().time_zone().clone();
    let stamp = |seconds| {
        let time = zone.to_datetime(jiff::Timestamp::from_second(seconds).unwrap_or_default());
        jiff::fmt::strtime::format(if long_years { "%Y%m%d%H%M" } else { "%y%m%d%H%M" }, time).unwrap_or_default()
    };
    let size = if metadata.is_folder { 0 } else { metadata.size.min(LARGEST_SHOWN) };
    let access = if metadata.read_only { "    R" } else { "DNBWR" };
    let (created, modified) = (stamp(metadata.changed.min(metadata.modified)), stamp(metadata.modified));
    let mut line = base_name(path).to_vec();
    line.resize(NAME_WIDTH, b' ');
    line.extend(
        format!(" {abbreviation} {size:>8} {access} {file_type:02X} {auxiliary:04X}{created}{modified}").bytes(),
    );
    Ok(line)
}

pub(super) fn listing(cx: &mut Context, folder: &[u8]) -> io::Result<Vec<u8>> {
    /// The columns before the dates, which run together.
    const SHOWN: usize = 58;
    let mut lines = Vec::new();
    for path in entries(&cx.files, folder)? {
        lines.extend(describe(cx, &path, false)?.iter().take(SHOWN).chain(b"\r"));
    }
    Ok(lines)
}

/// Passes over an entry that has gone since the catalog was opened.
pub(super) fn read(cx: &mut Context, number: i64, long_years: bool) -> Result<Vec<u8>, Failure> {
    let next = cx.state.gsos.catalogs.get(number)?.find(|path| cx.files.exists(path));
    cx.state.file.ran_out = next.is_none();
    next.map_or(Ok(Vec::new()), |path| describe(cx, &path, long_years).map_err(Failure::about(&path)))
}

pub(super) fn set_type(cx: &mut Context, path: Vec<u8>, given: &[u8]) -> Result<(), Fault> {
    let given = String::from_utf8_lossy(given);
    let mut parts = given.splitn(2, '/').map(|part| u16::from_str_radix(part.trim().trim_start_matches('$'), 16).ok());
    let file_type = parts.next().flatten().and_then(|file_type| u8::try_from(file_type).ok());
    let both = file_type.zip(parts.next().unwrap_or_else(|| Some(types(cx, &path).1)));
    let both =
        both.ok_or_else(|| misuse(format!("expected a hexadecimal type such as `04` or `04/0000`, found `{given}`")))?;
    let Some(old) = cx.files.apple_attributes(&path) else { return Ok(cx.state.gsos.types.extend([(path, both)])) };
    cx.state.gsos.types.remove(&path);
    let kept = cx.files.set_apple_attributes(&path, &Attributes { prodos_type: Some(both), ..old });
    kept.map_err(|error| super::trouble(cx, &error, &path))
}

fn types(cx: &Context, path: &[u8]) -> (u8, u16) {
    let guessed = || (if holds_text(&cx.files, path) { TEXT } else { BINARY }, 0);
    let kept = || cx.files.apple_attributes(path)?.types();
    cx.state.gsos.types.get(path).copied().or_else(kept).unwrap_or_else(guessed)
}

fn holds_text(files: &Files, path: &[u8]) -> bool {
    let mut sample = Vec::new();
    files.open(path, OpenMode::Read).and_then(|file| file.take(SAMPLE).read_to_end(&mut sample)).is_ok()
        && !sample.contains(&0)
}
