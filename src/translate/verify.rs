//! Runs a script and its translation in the same case's world, and compares what they do.

use super::{Fidelity, Input, Language, Translation, translate};
use crate::Problem;
use crate::engine::{Polyscript, observe_python, open};
use polyscript_conformance::{Aspect, Entry, Flag, Mismatch, Mode, compare, observe};
use polyscript_runtime::files::Files;
use polyscript_translate::{Change, Difference};

/// A translation that does this many times the work of its source, and this much more, has run away.
const MOST_SLOWDOWN: u64 = 100;
const SPARE_WORK: u64 = 300;

pub struct Verified {
    pub translation: Translation,
    /// Empty if the two agree, or there is no whole translation to run.
    pub differences: Vec<Mismatch>,
    /// Those of them that no warning accounts for.
    pub unwarned: Vec<Mismatch>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Agreement {
    Exact,
    Warned,
    Refused,
    /// The source does not compile.
    NotTried,
    /// It differs, or is not valid, and nothing said so.
    Wrong,
}

impl Verified {
    pub fn agreement(&self) -> Agreement {
        match self.translation.fidelity {
            _ if !self.unwarned.is_empty() => Agreement::Wrong,
            Fidelity::Exact => Agreement::Exact,
            Fidelity::Warned => Agreement::Warned,
            Fidelity::Refused => Agreement::Refused,
            Fidelity::Failed if self.translation.text.is_empty() => Agreement::NotTried,
            Fidelity::Failed => Agreement::Wrong,
        }
    }
}

/// Translates a case's own script.
pub fn verify(entry: &Entry, to: impl Into<&'static Language>) -> Result<Verified, Problem> {
    let to = to.into();
    let files = Files::in_memory();
    entry.case.lay_out(&files).map_err(Problem::usage)?;
    let (script, workspace) = open(entry, files)?;
    let input = Input { script, workspace, new_name: format!("case.{}", to.extension) };
    let translation = crate::execute::with_deep_stack(|| translate(vec![input], to))?.swap_remove(0);
    let differences =
        if translation.fidelity <= Fidelity::Warned { differences(entry, &translation.text, to)? } else { Vec::new() };
    let unwarned = differences.iter().filter(|(aspect, _)| !is_warned_of(&translation, *aspect));
    let unwarned = unwarned.map(|(_, mismatch)| mismatch.clone()).collect();
    Ok(Verified { translation, unwarned, differences: differences.into_iter().map(|(_, it)| it).collect() })
}

fn is_warned_of(translation: &Translation, aspect: Aspect) -> bool {
    let change = match aspect {
        Aspect::Sent => Change::Sent,
        Aspect::Screen => Change::Screen,
        Aspect::Files => Change::Files,
        Aspect::Status => Change::Status,
        Aspect::Timing => Change::Timing,
    };
    translation.diagnostics.iter().filter_map(Difference::of).any(|it| it.can_change(change))
}

fn differences(entry: &Entry, text: &[u8], to: &Language) -> Result<Vec<(Aspect, Mismatch)>, Problem> {
    let mut entry = entry.clone();
    entry.case.is_dry_run = true;
    if to.dialect().is_none() {
        return differences_in_python(entry, text);
    }
    let entry = &entry;
    let mut translated = Entry { dialect: to.name.into(), script: text.to_vec(), script_path: None, ..entry.clone() };
    translated.case.options.retain(|flag| *flag != Flag::Declared);
    let run =
        |entry: &Entry, with_trail| observe(entry, &Polyscript, Mode::Optimized, with_trail).map_err(Problem::usage);
    let original = run(entry, false)?;
    translated.case.most_checkpoints = Some(SPARE_WORK + original.checkpoints * MOST_SLOWDOWN);
    let agrees = compare(&original, &run(&translated, false)?).is_empty();
    Ok(if agrees { Vec::new() } else { compare(&original, &run(&translated, true)?) })
}

/// A program in Python lacks most of `run`'s options, so the source is run without them too.
fn differences_in_python(mut entry: Entry, script: &[u8]) -> Result<Vec<(Aspect, Mismatch)>, Problem> {
    entry.case.options.retain(|flag| !matches!(flag, Flag::MatchPlain | Flag::AnsiScreen | Flag::Sandbox));
    let original = observe(&entry, &Polyscript, Mode::Optimized, false).map_err(Problem::usage)?;
    Ok(compare(&original, &observe_python(script, &entry.case).map_err(Problem::usage)?))
}
