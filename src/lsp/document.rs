//! A file as the editor has it, and places in it as the protocol counts them.

use crate::Dialect;
use crate::outline::Outline;
use polyscript_common::Source;
use polyscript_ir::CodePage;
use polyscript_runtime::host::{resolved_path, system_path};
use serde_json::{Value, json};
use std::ops::Range;
use std::path::{Path, PathBuf};

pub struct Document {
    /// `None` for a file that is built into the dialect.
    pub uri: Option<String>,
    pub outline: Outline,
    /// Where each line begins.
    lines: Vec<usize>,
    /// The offsets of characters that the code page lacks, and that count as two in UTF-16.
    wide: Vec<usize>,
    /// The source is UTF-8. Otherwise each byte is one character to the editor.
    is_unicode: bool,
}

impl Document {
    /// `text` is what the editor shows, if it has the file open.
    pub fn new(uri: Option<String>, source: Source, dialect: Dialect, text: &str) -> Document {
        let lines: Vec<usize> =
            std::iter::once(0).chain(memchr::memchr_iter(b'\n', &source.text).map(|at| at + 1)).collect();
        let is_unicode = source.code_page == CodePage::Raw && str::from_utf8(&source.text).is_ok();
        let wide = (text.lines().zip(&lines).filter(|_| !is_unicode))
            .flat_map(|(line, start)| {
                (*start..).zip(line.chars()).filter(|(_, it)| it.len_utf16() > 1).map(|(at, _)| at)
            })
            .collect();
        Document { uri, outline: Outline::of(source, dialect), lines, wide, is_unicode }
    }

    pub fn text(&self) -> &[u8] {
        &self.outline.source.text
    }

    /// The line that an offset is in, from 0, and where that begins.
    pub fn line_of(&self, offset: usize) -> (usize, usize) {
        let line = self.lines.partition_point(|start| *start <= offset) - 1;
        (line, self.lines[line])
    }

    /// How many UTF-16 units these bytes are to the editor.
    pub fn units(&self, range: Range<usize>) -> usize {
        range.map(|at| self.units_at(at)).sum()
    }

    pub fn range(&self, range: &Range<usize>) -> Value {
        let position = |offset: usize| {
            let offset = offset.min(self.text().len());
            let (line, start) = self.line_of(offset);
            json!({ "line": line, "character": self.units(start..offset) })
        };
        json!({ "start": position(range.start), "end": position(range.end) })
    }

    pub fn location(&self, range: &Range<usize>) -> Option<Value> {
        Some(json!({ "uri": self.uri.as_ref()?, "range": self.range(range) }))
    }

    /// A position past the end of its line is at that end.
    pub fn offset(&self, position: &Value) -> Option<usize> {
        let (line, mut left) = (position["line"].as_u64()? as usize, position["character"].as_u64()? as usize);
        let mut at = self.lines.get(line).copied().unwrap_or(self.text().len());
        while self.text().get(at).is_some_and(|byte| *byte != b'\n') && (left > 0 || self.units_at(at) == 0) {
            left = left.saturating_sub(self.units_at(at));
            at += 1;
        }
        Some(at)
    }

    fn units_at(&self, offset: usize) -> usize {
        match self.text()[offset] {
            0x80..0xc0 if self.is_unicode => 0,
            0xf0.. if self.is_unicode => 2,
            _ => 1 + usize::from(self.wide.binary_search(&offset).is_ok()),
        }
    }
}

/// The bytes to read as the script.
///
/// An editor that does not know a file's code page shows each byte as the Latin-1 character of that number. Then the
/// script is those bytes, and not those characters.
pub fn script_bytes(text: &str, path: Option<&Path>) -> Vec<u8> {
    let latin = text.chars().map(|character| u8::try_from(character).ok()).collect::<Option<Vec<u8>>>();
    let was_misread = |latin: &Vec<u8>| {
        let saved = path.filter(|path| path.is_file()).and_then(|path| std::fs::read(path).ok()).unwrap_or_default();
        let mut is_saved = [false; 256];
        saved.iter().for_each(|byte| is_saved[usize::from(*byte)] = true);
        let known = latin.iter().filter(|byte| !byte.is_ascii() && is_saved[usize::from(**byte)]).count();
        str::from_utf8(&saved).is_err() && known * 2 > latin.iter().filter(|byte| !byte.is_ascii()).count()
    };
    latin.filter(|latin| !latin.is_ascii() && was_misread(latin)).unwrap_or_else(|| text.into())
}

pub fn path_of(uri: &str) -> Option<PathBuf> {
    let rest = uri.strip_prefix("file://")?;
    let mut parts = rest[rest.find('/')?..].split('%');
    let mut bytes = parts.next()?.as_bytes().to_vec();
    for part in parts {
        bytes.push(u8::from_str_radix(part.get(..2)?, 16).ok()?);
        bytes.extend(part[2..].bytes());
    }
    Some(system_path(&bytes))
}

pub fn uri_of(path: &Path) -> String {
    let spell = |byte: &u8| match byte.is_ascii_alphanumeric() || b"/-._~".contains(byte) {
        true => char::from(*byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    "file://".to_owned() + &resolved_path(path).iter().map(spell).collect::<String>()
}
