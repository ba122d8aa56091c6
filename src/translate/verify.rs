//! Runs a script and its translation in the same case's world, and compares what they do.

use super::excuses::Excuses;
use super::{Fidelity, Input, Language, Translation, translate};
use crate::Problem;
use crate::engine::{Polyscript, observe_python, open};
use polyscript_conformance::{Bytes, Entry, Flag, Mismatch, Mode, Observation, compare, observe};
use polyscript_runtime::files::Files;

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

/// A script and its translation, each with the name of its file.
pub struct Pair<'a> {
    pub source: (String, &'a [u8]),
    pub new_name: String,
    pub translation: &'a Translation,
}

#[derive(Default)]
pub struct Comparison {
    pub differences: Vec<Mismatch>,
    /// Those of them that no warning accounts for.
    pub unwarned: Vec<Mismatch>,
    /// The script did not end, so only the beginnings of the two runs were compared.
    pub is_endless: bool,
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
    let (source, new_name) = ((script.name.clone(), &entry.script[..]), format!("case.{}", to.extension));
    let input = Input { script, workspace, new_name: new_name.clone() };
    let translation = crate::execute::with_deep_stack(|| translate(vec![input], to))?.swap_remove(0);
    let Comparison { differences, unwarned, .. } = match translation.fidelity {
        Fidelity::Exact | Fidelity::Warned => {
            compare_in(entry, &[Pair { source, new_name, translation: &translation }], to)?
        }
        Fidelity::Refused | Fidelity::Failed => Comparison::default(),
    };
    Ok(Verified { translation, differences, unwarned })
}

/// Runs the case's script, which is the first of the pairs, and then its translation. Each can run the others.
pub fn compare_in(entry: &Entry, pairs: &[Pair], to: &Language) -> Result<Comparison, Problem> {
    let mut source = with_scripts(entry, pairs);
    source.case.is_dry_run = true;
    if to.dialect().is_none() {
        // A program in Python lacks most of `run`'s options, so the source is run without them too.
        source.case.options.retain(|flag| !matches!(flag, Flag::MatchPlain | Flag::AnsiScreen | Flag::Sandbox));
    }
    let script = pairs[0].translation.text.clone();
    let mut translated = Entry { dialect: to.name.into(), script, script_path: None, ..source.clone() };
    translated.case.options.retain(|flag| *flag != Flag::Declared);
    let linked = if pairs.len() > 1 { pairs } else { &[] };
    for Pair { source: (name, _), new_name, translation } in linked {
        translated.case.files.remove(name);
        translated.case.files.insert(new_name.clone(), Bytes(translation.text.clone()));
    }
    let without_scripts = |mut seen: Observation| {
        seen.files.retain(|name, _| linked.iter().all(|pair| *name != pair.source.0 && *name != pair.new_name));
        seen
    };
    let original =
        observe(&source, &Polyscript, Mode::Optimized, false).map(without_scripts).map_err(Problem::usage)?;
    let slowdown = if original.ran_away { 1 } else { MOST_SLOWDOWN };
    translated.case.most_checkpoints = Some(SPARE_WORK + original.checkpoints * slowdown);
    let mut seen = run(&translated, pairs, to, false).map(without_scripts)?;
    let mut comparison = Comparison { is_endless: original.ran_away, ..Comparison::default() };
    if compare(&original, &seen).is_empty() {
        return Ok(comparison);
    } else if to.dialect().is_some() {
        seen = run(&translated, pairs, to, true).map(without_scripts)?;
    }
    let excuses = Excuses::of(&source, pairs, &original)?;
    for (aspect, mismatch) in compare(&original, &seen) {
        comparison.unwarned.extend((!excuses.cover(aspect, &original, &seen)).then(|| mismatch.clone()));
        comparison.differences.push(mismatch);
    }
    Ok(comparison)
}

/// The case with the sources among its files, if there are several to run each other.
pub fn with_scripts(entry: &Entry, pairs: &[Pair]) -> Entry {
    let (mut entry, linked) = (entry.clone(), pairs.iter().filter(|_| pairs.len() > 1));
    entry.case.files.extend(linked.map(|Pair { source: (name, script), .. }| (name.clone(), Bytes(script.to_vec()))));
    entry
}

fn run(translated: &Entry, pairs: &[Pair], to: &Language, with_trail: bool) -> Result<Observation, Problem> {
    if to.dialect().is_some() {
        return observe(translated, &Polyscript, Mode::Optimized, with_trail).map_err(Problem::usage);
    }
    let scripts: Vec<&[u8]> = pairs.iter().map(|pair| &pair.translation.text[..]).collect();
    observe_python(&scripts, &translated.case).map_err(Problem::usage)
}
