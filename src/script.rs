//! A script as it was handed to us: its bytes, its name, and the dialect that they point to.

use crate::workspace::{Settings, Workspace};
use crate::{Dialect, Problem};
use polyscript_common::{Encoding, MAX_SOURCE, decode};
use polyscript_ir::Severity;
use polyscript_runtime::files::{Files, apple};
use std::io::Read;
use std::path::{Path, PathBuf};

/// Detection looks at no more of a file than this.
const SAMPLE: usize = 64 << 10;

#[derive(Clone, Debug)]
pub struct ScriptFile {
    /// What diagnostics call it.
    pub name: String,
    pub bytes: Vec<u8>,
    /// Where it is on the real file system, if it is there.
    pub path: Option<PathBuf>,
}

impl ScriptFile {
    /// `-` is standard input.
    pub fn read(path: &Path) -> Result<ScriptFile, Problem> {
        let most = MAX_SOURCE as u64 + 1;
        let mut bytes = Vec::new();
        if path == Path::new("-") {
            let read = std::io::stdin().take(most).read_to_end(&mut bytes);
            read.map_err(|error| Problem::usage(format!("cannot read the script from standard input: {error}")))?;
            return Ok(ScriptFile { name: "<stdin>".into(), bytes, path: None });
        }
        let real = if path.exists() { path.to_owned() } else { in_any_case(path).unwrap_or_else(|| path.to_owned()) };
        std::fs::File::open(&real)
            .and_then(|file| file.take(most).read_to_end(&mut bytes))
            .map_err(|error| Problem::usage(format!("cannot read {}: {error}", path.display())))?;
        let file = ScriptFile { name: real.display().to_string(), bytes: apple::data_fork(bytes), path: Some(real) };
        match file.extension().as_str() {
            "tms" | "twc" if file.bytes.iter().any(|byte| matches!(byte, 0..9 | 14..26)) => {
                let source = if file.extension() == "tms" { ".SCR" } else { ".TWS" };
                Err(Problem::usage(format!("{} is a compiled Telemate script, a binary file", file.name)).hint(
                    format!("give the source that it was compiled from, usually the {source} file of the same name"),
                ))
            }
            _ => Ok(file),
        }
    }

    pub fn from_text(name: &str, text: impl Into<Vec<u8>>) -> ScriptFile {
        ScriptFile { name: name.to_owned(), bytes: text.into(), path: None }
    }

    /// From the extension, then the content.
    pub fn detect(&self, encoding: Option<Encoding>) -> Result<Dialect, Problem> {
        use Dialect::*;
        let candidates: &[Dialect] = match self.extension().as_str() {
            "bas" | "sb" => return Ok(ScriptBasic),
            "tws" => return Ok(TwScript),
            "spectrum" => return Ok(Spectrum),
            "scr" => &[TmScript, TwScript, VtKermit],
            _ => Dialect::ALL,
        };
        let mut scores = Vec::new();
        for dialect in candidates {
            let text = decode(&self.bytes, dialect.reader().code_page(), encoding)
                .map_err(|problem| Problem::usage(format!("cannot read {}: {problem}", self.name)))?
                .text;
            if text.trim_ascii().is_empty() {
                return Ok(*dialect);
            }
            scores.push((*dialect, dialect.reader().detect(&text[..text.len().min(SAMPLE)])));
        }
        // The sort is stable, so of Telemate's two variants the older wins a tie.
        scores.sort_by_key(|(_, score)| std::cmp::Reverse(*score));
        let telemate = |dialect: Dialect| matches!(dialect, TmScript | TwScript);
        let loser = scores.iter().filter(|(dialect, _)| telemate(*dialect)).nth(1).map(|(dialect, _)| *dialect);
        scores.retain(|(dialect, _)| Some(*dialect) != loser);
        let (best, lead) = (scores[0], scores[0].1 - scores[1].1);
        if best.1 > 0 && lead > 2 {
            return Ok(best.0);
        }
        let fitting: Vec<_> = scores.iter().filter(|(dialect, _)| self.compiles(*dialect, encoding)).collect();
        match fitting[..] {
            [only] => Ok(only.0),
            [first, second, ..] if first.1 > second.1 => Ok(first.0),
            [] if best.1 > 0 && lead > 0 => Ok(best.0),
            _ => {
                let tied = if fitting.is_empty() { scores.iter().collect() } else { fitting };
                let tied: Vec<_> = tied.iter().map(|(dialect, _)| format!("`--dialect {dialect}`")).collect();
                Err(Problem::usage(format!("cannot tell which dialect {} is in", self.name))
                    .hint(format!("say which: {}", tied.join(" or "))))
            }
        }
    }

    /// The same, but where that cannot tell, the likeliest. A script that is being written is often in doubt.
    pub fn guess(&self) -> Dialect {
        use Dialect::*;
        let candidates = if self.extension() == "scr" { &[TmScript, TwScript, VtKermit] } else { Dialect::ALL };
        let score = |dialect: &Dialect| {
            let text = decode(&self.bytes, dialect.reader().code_page(), None).map(|it| it.text).unwrap_or_default();
            dialect.reader().detect(&text[..text.len().min(SAMPLE)])
        };
        self.detect(None).unwrap_or_else(|_| candidates.iter().copied().rev().max_by_key(score).unwrap_or(TmScript))
    }

    fn compiles(&self, dialect: Dialect, encoding: Option<Encoding>) -> bool {
        let settings = Settings { encoding, ..Settings::new(dialect) };
        let lowered = Workspace::new(settings, Files::in_memory()).lower_main(self);
        lowered.is_ok_and(|lowered| lowered.diagnostics.iter().all(|problem| problem.severity < Severity::Deferred))
    }

    fn extension(&self) -> String {
        Path::new(&*String::from_utf8_lossy(&apple::plain_name(self.name.as_bytes())))
            .extension()
            .map(|extension| extension.to_string_lossy().to_lowercase())
            .unwrap_or_default()
    }
}

fn in_any_case(path: &Path) -> Option<PathBuf> {
    let (folder, name) = (path.parent()?, path.file_name()?);
    let entries = std::fs::read_dir(Path::new(".").join(folder)).ok()?;
    let is_apple_file = |other: &[u8]| {
        let (name, plain) = (name.as_encoded_bytes(), apple::plain_name(other));
        let is_data = other.rsplit(|byte| *byte == b'#').next().is_none_or(|suffix| suffix.get(6) != Some(&b'r'));
        (is_data && plain.eq_ignore_ascii_case(name)) || other.eq_ignore_ascii_case(&[name, b".as"].concat())
    };
    entries
        .flatten()
        .map(|entry| entry.file_name())
        .find(|other| other.eq_ignore_ascii_case(name) || is_apple_file(other.as_encoded_bytes()))
        .map(|real| folder.join(real))
}
