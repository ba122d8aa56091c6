//! Which of the differences between two runs the warnings account for.
//!
//! A warning accounts only for what its code can change, and only from the moment when its statement first runs.

use super::Pair;
use super::trace::{InputSource, Trace, start_of, trace};
use crate::Problem;
use polyscript_conformance::{Aspect, Entry, Observation};
use polyscript_ir::{Diagnostic, Severity};
use polyscript_runtime::terminal::HostStep;
use polyscript_translate::{Change, Difference};
use std::time::Duration;

pub struct Excuses {
    /// What each warning that came into force can change, and how much had been sent and shown by then.
    warnings: Vec<(&'static [Change], [usize; 2])>,
    /// How long the host pauses before it first does something by its own clock, if it ever does.
    host_delay: Option<Duration>,
}

impl Excuses {
    /// `original` is the run of `source`.
    pub fn of(source: &Entry, pairs: &[Pair], original: &Observation) -> Result<Excuses, Problem> {
        let own = &pairs[0].translation.diagnostics;
        let run = trace(source, own.iter().map(|it| start_of(it.span)).collect())?;
        let is_case_met = meets_other_case(&run, source, original);
        let in_force = |warning: &Diagnostic| {
            let (place, kind) = (start_of(warning.span), Difference::of(warning));
            let is_idle = kind == Some(Difference::LetterCase) && run.bare_waits.contains(&place) && !is_case_met;
            let first_run = run.first_runs.get(&place).filter(|_| kind.is_none_or(Difference::is_of_one_statement));
            Some((changes(warning)?, first_run.copied().unwrap_or(Some([0; 2])).filter(|_| !is_idle)?))
        };
        let others = pairs[1..].iter().flat_map(|pair| &pair.translation.diagnostics).filter_map(changes);
        let warnings = own.iter().filter_map(in_force).chain(others.map(|changes| (changes, [0; 2]))).collect();
        let host_delay = source.case.host.iter().flat_map(|steps| steps.windows(2)).find_map(|pair| match pair {
            [HostStep::Pause(time), _] => Some(*time),
            _ => None,
        });
        Ok(Excuses { warnings, host_delay })
    }

    pub fn cover(&self, aspect: Aspect, original: &Observation, translated: &Observation) -> bool {
        let alike = |a: &[u8], b: &[u8]| a.iter().zip(b).take_while(|(a, b)| a == b).count();
        let (change, agreed) = match aspect {
            Aspect::Sent => (Change::Sent, [alike(&original.sent, &translated.sent), usize::MAX]),
            Aspect::Screen => (Change::Screen, [usize::MAX, alike(&original.screen, &translated.screen)]),
            Aspect::Files => (Change::Files, [usize::MAX; 2]),
            Aspect::Status => (Change::Status, [usize::MAX; 2]),
            Aspect::Timing => (Change::Timing, [usize::MAX; 2]),
            Aspect::Ending => (Change::Flow, [usize::MAX; 2]),
        };
        // A host that is sent other bytes may stop short, and then the script goes another way too.
        let stops_short = original.unmet != translated.unmet && original.sent != translated.sent;
        // So may one whose text comes at another point of the script.
        let is_out_of_step = self.host_delay.is_some_and(|delay| delay <= original.elapsed.max(translated.elapsed));
        let can_change = |it: &Change| match it {
            Change::Sent if stops_short => true,
            Change::Timing if is_out_of_step => true,
            _ => *it == change || *it == Change::Flow,
        };
        let is_before = |[sent, shown]: [usize; 2]| sent <= agreed[0] && shown <= agreed[1];
        self.warnings.iter().any(|(changes, since)| changes.iter().any(can_change) && is_before(*since))
    }
}

/// What could not be translated stops the translation.
fn changes(diagnostic: &Diagnostic) -> Option<&'static [Change]> {
    let is_hole = diagnostic.severity == Severity::Error;
    Difference::of(diagnostic).map(Difference::changes).or(is_hole.then_some(&[Change::Flow]))
}

/// Whether a text that the script waited for was sent or shown in another letter case.
fn meets_other_case(run: &Trace, source: &Entry, original: &Observation) -> bool {
    let sent = source.case.host.iter().flatten().filter_map(|step| match step {
        HostStep::Send(text) => Some(text),
        _ => None,
    });
    let all: Vec<u8> = sent.chain([&original.screen]).flatten().copied().collect();
    let mut awaited = run.inputs.iter().filter(|it| it.source == InputSource::Wait).flat_map(|it| &it.texts);
    awaited.any(|text| all.windows(text.len()).any(|part| part != text && part.eq_ignore_ascii_case(text)))
}
