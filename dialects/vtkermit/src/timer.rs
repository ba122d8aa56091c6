//! Works out each wait's time limit before the script runs, where every wait has a timer of its own or none.

use crate::parse::{Item, ItemKind};
use crate::verb::Verb;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Timer {
    Unreached,
    /// This many milliseconds, none of which has passed. Zero is no timer.
    Whole(i64),
    Unknown,
}

/// The milliseconds for a `TIMER`, `HTIMER`, `SLEEP` or `HSLEEP`.
pub fn milliseconds(verb: Verb, number: u32) -> i64 {
    i64::from(number) * if matches!(verb, Verb::HTimer | Verb::HSleep) { 10 } else { 1000 }
}

/// For each item, the limit that a wait there has. `jumps` has the item that each one may jump to.
pub fn fixed_limits(items: &[Item], jumps: &[Option<usize>]) -> Option<Vec<i64>> {
    let mut before = vec![Timer::Unreached; items.len() + 1];
    let mut pending = vec![(0, Timer::Whole(0))];
    while let Some((at, arriving)) = pending.pop() {
        let timer = match before[at] {
            Timer::Unreached => arriving,
            known if known == arriving || known == Timer::Unknown => continue,
            _ => Timer::Unknown,
        };
        before[at] = timer;
        let Some(item) = items.get(at) else { continue };
        let ItemKind::Command(conditions, Ok(command)) = &item.kind else {
            pending.push((at + 1, timer));
            continue;
        };
        if !conditions.is_empty() {
            pending.push((at + 1, timer));
        }
        pending.push(match command.verb {
            Verb::Wait | Verb::LWait if timer == Timer::Unknown => return None,
            Verb::Wait | Verb::LWait | Verb::Ask | Verb::NAsk if timer != Timer::Whole(0) => (at + 1, Timer::Unknown),
            Verb::Timer | Verb::HTimer => (at + 1, Timer::Whole(milliseconds(command.verb, command.number))),
            Verb::Sleep | Verb::HSleep => (at + 1, Timer::Whole(0)),
            Verb::GoTo | Verb::BackTo => (jumps[at].unwrap_or(items.len()), timer),
            Verb::CommandMode | Verb::TerminalMode | Verb::ExitToDos => continue,
            _ => (at + 1, timer),
        });
    }
    Some(before.into_iter().map(|timer| if let Timer::Whole(limit) = timer { limit } else { 0 }).collect())
}
