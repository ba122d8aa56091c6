//! Says how what was seen differs from what was expected.

use crate::{Bytes, Case, Complaint, FileAfter, Observation, Phase};
use std::fmt::Write;

/// How far `seconds` may be from the simulated time.
const TOLERANCE: f64 = 0.05;

/// One difference, in a few lines for people.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mismatch(pub String);

/// What was shown, as text.
pub(crate) fn shown(bytes: &[u8]) -> String {
    String::from_utf8(bytes.to_vec()).unwrap_or_else(|_| bytes.iter().copied().map(char::from).collect())
}

/// `checked` is what `check` said of the script.
pub fn judge(case: &Case, seen: &Observation, checked: &[Complaint]) -> Vec<Mismatch> {
    let mut found = ending(case, seen);
    found.extend(effects(case, seen));
    let complaints = || seen.outcome.warnings.iter().chain(checked);
    if let Some(part) = &case.warning
        && !complaints().any(|warning| mentions(warning, part))
    {
        found.push(Mismatch(format!("no warning has {part:?}{}", list("there was", complaints()))));
    }
    if let Some(seconds) = case.seconds.filter(|seconds| (seconds - seen.elapsed.as_secs_f64()).abs() > TOLERANCE) {
        found.push(Mismatch(format!("it took {} seconds, not {seconds}", seen.elapsed.as_secs_f64())));
    }
    if let Some(breaks) = case.breaks.filter(|breaks| *breaks != seen.breaks) {
        found.push(Mismatch(format!("{} break signals were sent, not {breaks}", seen.breaks)));
    }
    if let Some(port) = case.port.as_ref().filter(|port| **port != seen.port) {
        found.push(Mismatch(format!("the port is set to {}, not {port}", seen.port)));
    }
    if let Some(text) = &seen.unmet {
        let last = seen.trail.last().map(|(quote, ..)| format!("\n  the script's last act was at {quote}"));
        let sent = escaped(&seen.sent[seen.sent.len().saturating_sub(60)..]);
        found.push(Mismatch(format!(
            "the host never got \"{}\"\n  it last got \"{sent}\"{}",
            escaped(text),
            last.unwrap_or_default()
        )));
    }
    found
}

/// Something about a run that a translation must keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aspect {
    Sent,
    Screen,
    Files,
    Status,
    Timing,
    /// Whether it ends at all.
    Ending,
}

/// How a second script's run differs from a first's. Of one that ran away, only what it had done by then is known.
pub fn compare(first: &Observation, second: &Observation) -> Vec<(Aspect, Mismatch)> {
    let mut found = Vec::new();
    let mut note = |aspect, mismatch: Option<Mismatch>| found.extend(mismatch.map(|it| (aspect, it)));
    let last_act =
        second.trail.last().map(|(quote, ..)| format!("\n  it was stopped after {quote}")).unwrap_or_default();
    let endless = || Mismatch(format!("it does not end, though the script does{last_act}"));
    note(Aspect::Ending, (second.ran_away && !first.ran_away).then(endless));
    let known = |what, wanted: &[u8], got: &[u8], so_far: fn(&(String, usize, usize)) -> usize| {
        let is_cut = (first.ran_away && got.starts_with(wanted)) || (second.ran_away && wanted.starts_with(got));
        difference(what, wanted, got, |at| blame(second, |step| so_far(step) > at)).filter(|_| !is_cut)
    };
    note(Aspect::Sent, known("sent", &first.sent, &second.sent, |step| step.1));
    note(Aspect::Screen, known("screen", &first.screen, &second.screen, |step| step.2));
    if first.ran_away || second.ran_away {
        return found;
    }
    let breaks = || Mismatch(format!("{} break signals were sent, not {}", second.breaks, first.breaks));
    note(Aspect::Sent, (first.breaks != second.breaks).then(breaks));
    for name in first.files.keys().chain(second.files.keys().filter(|name| !first.files.contains_key(*name))) {
        let mismatch = match (first.files.get(name), second.files.get(name)) {
            (Some(wanted), Some(got)) => difference(&format!("the file {name}"), wanted, got, |_| None),
            (Some(_), None) => Some(Mismatch(format!("the file {name} is missing"))),
            (None, _) => Some(Mismatch(format!("the file {name} should not be there"))),
        };
        note(Aspect::Files, mismatch);
    }
    let (wanted, got) = (first.outcome.status, second.outcome.status);
    let status =
        || Mismatch(format!("the exit status is {got}, not {wanted}{}", list("error", second.outcome.errors.iter())));
    note(Aspect::Status, (wanted != got).then(status));
    let (wanted, got) = (first.elapsed.as_secs_f64(), second.elapsed.as_secs_f64());
    let time = || Mismatch(format!("it took {got} seconds, not {wanted}"));
    note(Aspect::Timing, ((wanted - got).abs() > TOLERANCE).then(time));
    found
}

pub(crate) fn has_unexpected_error(case: &Case, seen: &Observation) -> bool {
    case.error.is_none() && !seen.outcome.errors.is_empty() && case.exit.unwrap_or(0) != seen.outcome.status
}

fn ending(case: &Case, seen: &Observation) -> Vec<Mismatch> {
    let (outcome, mut found) = (&seen.outcome, Vec::new());
    let errors = list("there was", outcome.errors.iter());
    match &case.error {
        Some(wanted) => {
            let is_it = |error: &Complaint| {
                error.phase == wanted.phase
                    && mentions(error, &wanted.has)
                    && wanted.line.is_none_or(|line| error.line == Some(line))
            };
            if !outcome.errors.iter().any(is_it) {
                let line = wanted.line.map(|line| format!(" on line {line}")).unwrap_or_default();
                found.push(Mismatch(format!(
                    "no {} error{line} has {:?}{errors}",
                    phase_name(wanted.phase),
                    wanted.has
                )));
            }
        }
        None if has_unexpected_error(case, seen) => {
            return vec![Mismatch(format!("it ended with an error{errors}"))];
        }
        None => {}
    }
    if let Some(status) = case.exit.or(case.error.is_none().then_some(0)).filter(|status| *status != outcome.status) {
        found.push(Mismatch(format!("the exit status is {}, not {status}", outcome.status)));
    }
    found
}

/// What any implementation can be held to.
pub(crate) fn effects(case: &Case, seen: &Observation) -> Vec<Mismatch> {
    let (screen, mut found) = (shown(&seen.screen), Vec::new());
    // An expectation with asterisks in it is compared with masked text, so that no report shows the secret.
    let is_masked =
        |wanted: &[u8], masked: &[u8]| !masked.is_empty() && wanted.windows(8).any(|part| part == b"********");
    if let Some(Bytes(sent)) = case.sent.as_ref().filter(|sent| sent.0 != seen.sent) {
        let got = if is_masked(sent, &seen.masked_sent) { &seen.masked_sent } else { &seen.sent };
        found.extend(difference("sent", sent, got, |at| blame(seen, |step| step.1 > at)));
    }
    if let Some(wanted) = case.screen.as_ref().filter(|wanted| **wanted != screen) {
        let got =
            shown(if is_masked(wanted.as_bytes(), &seen.masked_screen) { &seen.masked_screen } else { &seen.screen });
        found.extend(difference("screen", wanted.as_bytes(), got.as_bytes(), |at| blame(seen, |step| step.2 > at)));
    }
    for part in case.screen_has.iter().filter(|part| !screen.contains(*part)) {
        let tail = &screen.as_bytes()[screen.len().saturating_sub(300)..];
        found.push(Mismatch(format!("the screen never showed {part:?}\n  it ends \"{}\"", escaped(tail))));
    }
    let complaints = || seen.outcome.errors.iter().chain(&seen.outcome.warnings);
    for part in
        case.never_shown.iter().filter(|part| screen.contains(*part) || complaints().any(|it| it.text.contains(*part)))
    {
        found.push(Mismatch(format!("{part:?} was shown")));
    }
    for (name, wanted) in &case.files_after {
        let is_folder = seen.folders.iter().any(|folder| folder == name.trim_end_matches('/'));
        found.extend(match (wanted, seen.files.get(name)) {
            (FileAfter::Holds(bytes), Some(got)) => difference(&format!("the file {name}"), &bytes.0, got, |_| None),
            (FileAfter::Exists(exists), got) if *exists == (got.is_some() || is_folder) => None,
            (FileAfter::Exists(false), _) => Some(Mismatch(format!("{name} should not be there"))),
            _ => {
                Some(Mismatch(format!("{name} is missing; the files are {:?}", seen.files.keys().collect::<Vec<_>>())))
            }
        });
    }
    found
}

fn mentions(complaint: &Complaint, part: &str) -> bool {
    complaint.text.to_lowercase().contains(&part.to_lowercase())
}

fn phase_name(phase: Phase) -> &'static str {
    match phase {
        Phase::Compile => "compile",
        Phase::Check => "check",
        Phase::Run => "run-time",
    }
}

fn list<'a>(lead: &str, complaints: impl Iterator<Item = &'a Complaint>) -> String {
    complaints.take(5).fold(String::new(), |mut text, Complaint { phase, text: message, quote, .. }| {
        _ = write!(text, "\n  {lead} ({}): {}", phase_name(*phase), message.replace('\n', "; "));
        text + &quote.as_ref().map(|quote| format!("\n    at {quote}")).unwrap_or_default()
    })
}

/// The first statement after which the test holds, or else the last.
fn blame(seen: &Observation, is_past: impl Fn(&(String, usize, usize)) -> bool) -> Option<String> {
    let first = seen.trail.iter().find(|step| is_past(step)).map(|(quote, ..)| format!("at {quote}"));
    first.or_else(|| seen.trail.last().map(|(quote, ..)| format!("after {quote}")))
}

/// Shows both texts round the first byte that differs.
fn difference(what: &str, wanted: &[u8], got: &[u8], place: impl FnOnce(usize) -> Option<String>) -> Option<Mismatch> {
    const BEFORE: usize = 30;
    const AFTER: usize = 70;
    let at = (0..=wanted.len()).find(|at| wanted.get(*at) != got.get(*at))?;
    let start = at.saturating_sub(BEFORE);
    let lead = if start > 0 { "..." } else { "" };
    let part = |text: &[u8]| {
        let end = text.len().min(at + AFTER);
        format!("{lead}\"{}\"{}", escaped(&text[start..end]), if end < text.len() { "..." } else { "" })
    };
    let indent = " ".repeat(lead.len() + 1 + escaped(&wanted[start..at]).chars().count());
    let place = place(at).map(|place| format!("\n  {place}")).unwrap_or_default();
    Some(Mismatch(format!(
        "{what} differs at byte {at}\n  expected {}\n  actual   {}\n           {indent}^{place}",
        part(wanted),
        part(got)
    )))
}

fn escaped(bytes: &[u8]) -> String {
    let show = |character: char| match character {
        '"' | '\\' | '\r' | '\n' | '\t' => character.escape_default().to_string(),
        _ if character.is_control() => format!("\\x{:02x}", u32::from(character)),
        _ => character.to_string(),
    };
    let chunks = bytes.utf8_chunks();
    chunks
        .flat_map(|chunk| chunk.valid().chars().map(show).chain([chunk.invalid().escape_ascii().to_string()]))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_difference_points_at_the_first_byte_that_differs() {
        let Mismatch(text) = difference("sent", b"a\rbc", b"a\rxc", |_| Some("at x.scr:2:1: PUT".into())).unwrap();
        assert_eq!(
            text,
            "sent differs at byte 2\n  expected \"a\\rbc\"\n  actual   \"a\\rxc\"\n               ^\n  at x.scr:2:1: PUT"
        );
        assert_eq!(difference("sent", b"same", b"same", |_| None), None);
        assert!(difference("sent", b"short", b"shorter", |_| None).is_some());
    }
}
