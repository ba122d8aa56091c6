//! One case: a script, the world that it runs in, and what must come of it. docs/conformance.md has the format.

use polyscript_runtime::host::{SimulatedLine, Simulation};
use polyscript_runtime::terminal::HostStep;
use polyscript_runtime::{Outside, ProgramRun, Programs, Used};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// When a case's clock starts, unless it says otherwise.
const DEFAULT_CLOCK: jiff::civil::DateTime = jiff::civil::datetime(1994, 3, 7, 21, 5, 9, 0);

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Case {
    pub name: String,
    /// Of the file that it stands in.
    #[serde(skip)]
    pub version: Version,
    /// No program runs and no file outside its folder is reached, whatever the options say.
    #[serde(skip)]
    pub is_dry_run: bool,
    /// The run fails after this much work, in place of the simulation's usual limit.
    #[serde(skip)]
    pub most_checkpoints: Option<u64>,
    /// Where it differs from the file's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dialect: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub covers: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub basis: Option<Basis>,
    pub script: Option<String>,
    pub script_file: Option<String>,
    pub line: Option<SimulatedLine>,
    pub phonebook: Option<String>,
    pub keys: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub args: Vec<String>,
    pub clock: Option<jiff::civil::DateTime>,
    pub seed: Option<i64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub options: Vec<Flag>,
    pub screen: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub screen_has: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub never_shown: Vec<String>,
    pub sent: Option<Bytes>,
    pub breaks: Option<usize>,
    pub port: Option<String>,
    pub seconds: Option<f64>,
    pub warning: Option<String>,
    pub exit: Option<u8>,
    pub error: Option<Expected>,
    pub host: Option<Vec<HostStep>>,
    pub programs: Option<Vec<ProgramRun>>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub env: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub files: BTreeMap<String, Bytes>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub files_after: BTreeMap<String, FileAfter>,
}

/// The versions of the format.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Version {
    /// ScriptBasic runs programs without `allow-exec`, and sees the environment of the process. Transfers send the
    /// bytes that the first release did.
    One = 1,
    #[default]
    Two = 2,
}

/// What an expectation rests on.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(try_from = "String", into = "String")]
pub enum Basis {
    /// With the section.
    Manual(String),
    /// The original interpreter does this.
    Original,
    /// Our own reading, with the reason.
    Reading(String),
    /// A live call went like this.
    Recording,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Flag {
    MatchPlain,
    /// The screen is what a terminal would be sent, and not plain text.
    AnsiScreen,
    /// The keyboard falls silent after its keys, and does not end.
    OpenKeyboard,
    AllowExec,
    Sandbox,
    Declared,
    /// The files are in a temporary folder, and not in memory.
    RealFiles,
    /// The script needs Unix's programs, owners or paths, so Windows skips the case.
    Unix,
}

/// The error that a negative case must end with.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Expected {
    pub phase: Phase,
    /// Part of the message, its label or its hint, in any letter case.
    pub has: String,
    pub line: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Phase {
    /// The script is refused before it runs.
    Compile,
    /// Only `check` reports it.
    Check,
    Run,
}

/// Written as text whose characters, U+0000 to U+00FF, are one byte each.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(try_from = "String", into = "String")]
pub struct Bytes(pub Vec<u8>);

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(untagged, expecting = "a file's text, of the characters U+0000 to U+00FF, or whether it exists")]
pub enum FileAfter {
    Exists(bool),
    Holds(Bytes),
}

impl Case {
    pub fn has(&self, flag: Flag) -> bool {
        self.options.contains(&flag)
    }

    pub fn simulation(&self) -> Simulation {
        let standard = Simulation::default();
        Simulation {
            host: self.host.clone(),
            line: self.line.unwrap_or(standard.line),
            phone_book: self.phonebook.clone(),
            keys: self.keys.clone().unwrap_or_default().into_bytes(),
            clock: self.clock.unwrap_or(DEFAULT_CLOCK),
            seed: self.seed.map_or(standard.seed, |seed| seed as u64),
            match_plain: self.has(Flag::MatchPlain),
            legacy_transfers: self.version == Version::One,
            ansi_screen: self.has(Flag::AnsiScreen),
            open_keyboard: self.has(Flag::OpenKeyboard),
            checkpoint_limit: self.most_checkpoints.unwrap_or(standard.checkpoint_limit),
            ..standard
        }
    }

    /// The programs and the environment of its world.
    pub fn outside(&self) -> Outside {
        let mut outside = Outside::default();
        outside.programs = match &self.programs {
            Some(listed) => Programs::Listed(listed.clone().into()),
            None if self.version != Version::One && !self.has(Flag::AllowExec) => Programs::Refused,
            None if self.is_dry_run => Programs::Pretended,
            None => Programs::Real,
        };
        outside.variables = self.env.clone();
        outside.hides_environment = self.version != Version::One;
        outside.used = Some(Used::default());
        outside
    }

    /// Whether it says anything about how the run must go, beyond ending well.
    pub fn expects_something(&self) -> bool {
        let host_expects = self.host.iter().flatten().any(|step| matches!(step, HostStep::Expect(_)));
        let has_lists = !(self.screen_has.is_empty() && self.never_shown.is_empty() && self.files_after.is_empty());
        let has_values = self.screen.is_some() || self.sent.is_some() || self.seconds.is_some() || self.exit.is_some();
        let has_signals = self.breaks.is_some() || self.port.is_some();
        host_expects || has_signals || has_lists || has_values || self.warning.is_some() || self.error.is_some()
    }
}

impl TryFrom<String> for Basis {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Basis, Self::Error> {
        let (kind, detail) = text.split_once(':').map_or((text.trim(), ""), |(kind, detail)| (kind, detail.trim()));
        match kind {
            "manual" if !detail.is_empty() => Ok(Basis::Manual(detail.into())),
            "reading" if !detail.is_empty() => Ok(Basis::Reading(detail.into())),
            "original" => Ok(Basis::Original),
            "recording" => Ok(Basis::Recording),
            _ => Err("a basis is `manual: SECTION`, `original`, `reading: REASON` or `recording`"),
        }
    }
}

impl From<Basis> for String {
    fn from(basis: Basis) -> String {
        match basis {
            Basis::Manual(section) => format!("manual: {section}"),
            Basis::Original => "original".into(),
            Basis::Reading(reason) => format!("reading: {reason}"),
            Basis::Recording => "recording".into(),
        }
    }
}

impl TryFrom<String> for Bytes {
    type Error = String;

    fn try_from(text: String) -> Result<Bytes, String> {
        let byte = |character| {
            u8::try_from(character).map_err(|_| format!("`{character}` is not a byte: write \\u0000 to \\u00ff"))
        };
        text.chars().map(byte).collect::<Result<_, _>>().map(Bytes)
    }
}

impl From<Bytes> for String {
    fn from(bytes: Bytes) -> String {
        bytes.0.into_iter().map(char::from).collect()
    }
}
