//! Runs cases, several at a time.

use crate::judge::has_unexpected_error;
use crate::{Engine, Entry, Flag, Mismatch, Mode, Phase, judge, observe};
use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Passed,
    Failed(Vec<Mismatch>),
    /// A failure too: it could not be run, or it ended with an error that the case does not expect.
    Error(Vec<Mismatch>),
    /// With the reason.
    Skipped(&'static str),
}

impl Verdict {
    /// `None` unless the case has failed.
    pub fn mismatches(&self) -> Option<&[Mismatch]> {
        if let Verdict::Failed(found) | Verdict::Error(found) = self { Some(found) } else { None }
    }
}

/// A case must pass with the optimizer and without it.
pub fn run_case(entry: &Entry, engine: &dyn Engine) -> Verdict {
    run_case_with_warning(entry, engine).0
}

/// Like [`run_case`], and also says if the case did what only version 1 of the format allows.
pub fn run_case_with_warning(entry: &Entry, engine: &dyn Engine) -> (Verdict, Option<String>) {
    let ran_program = Cell::new(false);
    let verdict = verdict(entry, engine, &ran_program);
    let warning = (ran_program.get() && !entry.case.has(Flag::AllowExec)).then(|| {
        let Entry { place, case, .. } = entry;
        format!(
            "{place}: the case `{}` ran a program without the option `allow-exec`, which version 2 requires",
            case.name
        )
    });
    (verdict, warning)
}

fn verdict(entry: &Entry, engine: &dyn Engine, ran_program: &Cell<bool>) -> Verdict {
    if entry.case.has(Flag::Unix) && !cfg!(unix) {
        return Verdict::Skipped("needs a Unix system");
    }
    let is_for_check = entry.case.error.as_ref().is_some_and(|error| error.phase == Phase::Check);
    let is_error = Cell::new(false);
    let attempt = |mode, with_trail| -> Result<Vec<Mismatch>, String> {
        let checked = entry.case.warning.as_ref().map(|_| observe(entry, engine, Mode::Check, false)).transpose()?;
        let mut seen = observe(entry, engine, mode, with_trail)?;
        ran_program.set(ran_program.get() || seen.ran_program);
        is_error.set(has_unexpected_error(&entry.case, &seen));
        if is_for_check {
            let outcome = observe(entry, engine, Mode::Check, false)?.outcome;
            seen.outcome.errors = outcome.errors;
        }
        Ok(judge(&entry.case, &seen, &checked.map(|checked| checked.outcome.warnings).unwrap_or_default()))
    };
    for mode in [Mode::Unoptimized, Mode::Optimized] {
        // A second run finds the script's line, which costs too much to know in every run.
        let mut found = match attempt(mode, false) {
            Ok(found) if found.is_empty() => continue,
            Ok(found) => attempt(mode, true).ok().filter(|again| !again.is_empty()).unwrap_or(found),
            Err(problem) => return Verdict::Error(vec![Mismatch(problem)]),
        };
        if mode == Mode::Optimized {
            found.push(Mismatch("it passes without the optimizer".into()));
        }
        return if is_error.get() { Verdict::Error(found) } else { Verdict::Failed(found) };
    }
    Verdict::Passed
}

/// Maps the items on every core, and keeps their order.
pub fn in_parallel<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let worker = || {
        let claims = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        claims.map_while(|at| Some((at, work(items.get(at)?)))).collect::<Vec<_>>()
    };
    let helpers = std::thread::available_parallelism().map_or(1, usize::from).min(items.len()).saturating_sub(1);
    let mut done = std::thread::scope(|scope| {
        let threads: Vec<_> = (0..helpers).map(|_| scope.spawn(worker)).collect();
        let mut done = worker();
        for thread in threads {
            done.extend(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        done
    });
    done.sort_by_key(|(at, _)| *at);
    done.into_iter().map(|(_, result)| result).collect()
}
