//! Files of cases: the built-in suites, a user's own, and recordings.

use crate::{Case, Version};
use polyscript_runtime::host::Simulation;
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};
use toml::Spanned;

/// The version of the format that this release writes, and the newest that it reads.
const VERSION: u32 = Version::Two as u32;

static BUILT_IN: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/suites.rs"));

/// A case, ready to run.
#[derive(Clone, Debug)]
pub struct Entry {
    pub case: Case,
    pub dialect: String,
    /// The file and line where the case begins.
    pub place: String,
    pub script: Vec<u8>,
    /// Where the script is, if the case names a file.
    pub script_path: Option<PathBuf>,
}

/// What is wrong with a file of cases. It begins with the place.
#[derive(Clone, Debug)]
pub struct Malformed(pub String);

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Suite<C> {
    version: u32,
    dialect: Option<Dialects>,
    #[serde(rename = "case", default = "Vec::new")]
    cases: Vec<C>,
}

impl<C> Suite<C> {
    fn version(&self) -> Version {
        if self.version == 1 { Version::One } else { Version::Two }
    }
}

/// Each case runs once in each.
#[derive(Deserialize, Serialize)]
#[serde(untagged, expecting = "a dialect's name, or a list of names")]
enum Dialects {
    One(String),
    Several(Vec<String>),
}

/// The cases that ship with polyscript.
pub fn built_in() -> Result<Vec<Entry>, Malformed> {
    let parsed = crate::in_parallel(BUILT_IN, |(name, text)| entries(Path::new(name), text));
    parsed.into_iter().collect::<Result<Vec<_>, _>>().map(|files| files.concat())
}

/// The cases in a file, or in every `.toml` file of cases under a folder.
pub fn load(path: &Path) -> Result<Vec<Entry>, Malformed> {
    if !path.is_dir() {
        return entries(path, &read(path)?);
    }
    let listing = std::fs::read_dir(path).and_then(|folder| folder.collect::<Result<Vec<_>, _>>());
    let mut listing = listing.map_err(|error| Malformed(format!("{}: {error}", path.display())))?;
    listing.sort_by_key(std::fs::DirEntry::file_name);
    let mut found = Vec::new();
    for item in listing {
        let inner = item.path();
        if item.file_type().is_ok_and(|kind| kind.is_dir()) {
            found.extend(load(&inner)?);
        } else if inner.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
            // Phone books and settings may lie beside the cases.
            let text = read(&inner)?;
            if text.lines().any(|line| line.trim_start().starts_with("[[case")) {
                found.extend(entries(&inner, &text)?);
            }
        }
    }
    Ok(found)
}

/// The world of the first case in a file that has a host.
pub fn replay(path: &Path) -> Result<Simulation, String> {
    let suite = read(path).and_then(|text| parse(path, &text)).map_err(|Malformed(problem)| problem)?;
    let version = suite.version();
    let host = suite.cases.into_iter().map(Spanned::into_inner).find(|case| case.host.is_some());
    let simulation = host.map(|case| Case { version, ..case }.simulation());
    simulation.ok_or_else(|| format!("{}: no case in it has a `host`", path.display()))
}

/// The text of a file that holds one case.
pub fn record(dialect: &str, case: Case) -> Result<String, String> {
    toml::to_string(&Suite { version: VERSION, dialect: Some(Dialects::One(dialect.into())), cases: vec![case] })
        .map_err(|error| error.to_string())
}

fn read(path: &Path) -> Result<String, Malformed> {
    let malformed = |problem: &dyn std::fmt::Display| Malformed(format!("{}: {problem}", path.display()));
    let bytes = std::fs::read(path).map_err(|error| malformed(&error))?;
    polyscript_common::decode_text(&bytes).map_err(|problem| malformed(&problem))
}

fn parse(path: &Path, text: &str) -> Result<Suite<Spanned<Case>>, Malformed> {
    #[derive(Deserialize)]
    struct Head {
        version: u32,
    }
    let parsed = toml::from_str::<Suite<Spanned<Case>>>(text);
    let version =
        parsed.as_ref().map(|suite| suite.version).or_else(|_| toml::from_str(text).map(|head: Head| head.version));
    if let Ok(version @ (0 | 3..)) = version {
        let problem =
            format!("this is version {version} of the format, and this release reads versions 1 to {VERSION}");
        return Err(Malformed(format!("{}:1:1: {problem}", path.display())));
    }
    parsed.map_err(|error| {
        let before = text.get(..error.span().map_or(0, |span| span.start)).unwrap_or_default();
        let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
        Malformed(format!("{}:{}:{column}: {}", path.display(), before.matches('\n').count() + 1, error.message()))
    })
}

fn entries(path: &Path, text: &str) -> Result<Vec<Entry>, Malformed> {
    let suite = parse(path, text)?;
    let (mut counted, mut line) = (0, 1);
    let version = suite.version();
    let entry = |case: Spanned<Case>| {
        line += text.get(counted..case.span().start).unwrap_or_default().matches('\n').count();
        counted = case.span().start;
        let (place, case) = (format!("{}:{line}", path.display()), Case { version, ..case.into_inner() });
        let malformed = |problem: &str| Malformed(format!("{place}:1: the case `{}` {problem}", case.name));
        let dialects = match (&case.dialect, &suite.dialect) {
            (Some(one), _) | (None, Some(Dialects::One(one))) => std::slice::from_ref(one),
            (None, Some(Dialects::Several(several))) if !several.is_empty() => several,
            _ => return Err(malformed("has no `dialect`")),
        };
        let script_path = case.script_file.as_ref().map(|name| path.with_file_name("").join(name));
        let script = match (&case.script, &script_path) {
            (Some(script), None) => script.clone().into_bytes(),
            (None, Some(file)) => {
                std::fs::read(file).map_err(|error| malformed(&format!("names {}: {error}", file.display())))?
            }
            _ => return Err(malformed("needs either `script` or `script_file`")),
        };
        if let Some((name, _)) =
            case.env.iter().find(|(name, value)| name.is_empty() || name.contains(['=', '\0']) || value.contains('\0'))
        {
            return Err(malformed(&format!("has {name:?} in `env`, where a name has no `=` and nothing has a NUL")));
        }
        if !case.expects_something() {
            return Err(malformed("expects nothing: give it `screen`, `sent`, `exit` or the like"));
        }
        let entry = Entry { case: case.clone(), dialect: String::new(), place, script, script_path };
        Ok(dialects.iter().map(|dialect| Entry { dialect: dialect.clone(), ..entry.clone() }).collect())
    };
    suite
        .cases
        .into_iter()
        .map(entry)
        .collect::<Result<Vec<Vec<Entry>>, _>>()
        .map(|all| all.into_iter().flatten().collect())
}
