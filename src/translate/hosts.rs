//! Hosts and keys that make a script run as many of its statements as they can.

use super::trace::{Input, InputSource, Reach, trace};
use crate::Problem;
use polyscript_conformance::Entry;
use polyscript_runtime::terminal::HostStep;
use std::collections::{HashSet, VecDeque};
use std::time::Duration;

const MOST_CASES: usize = 200;
const MOST_TRIES: usize = 1000;

/// A script may go round for ever with a host that it does not expect.
const MOST_WORK: u64 = 2000;

/// How long a host takes to answer, and how long it is silent before it hangs up.
const DELAY: Duration = Duration::from_millis(250);
const SILENCE: Duration = Duration::from_secs(300);

/// What is typed when a plan has no other answer, and how often.
const USUAL_ANSWER: &str = "1\n";
const USUAL_ANSWERS: usize = 20;

/// What every read is given in some case: a number, and something that the script is unlikely to look for.
const ANY_ANSWERS: [&[u8]; 2] = [b"1", b"?"];

const USUAL_READ: (InputSource, &[u8]) = (InputSource::Host, ANY_ANSWERS[0]);

/// What happens in one case.
#[derive(Clone, Default)]
struct Plan {
    sends: Vec<(Duration, Vec<u8>)>,
    keys: String,
    /// When it last departs from the plan that it was made from.
    latest: Duration,
    /// It is worth a case only if it runs a statement that no earlier one did.
    is_guess: bool,
}

/// Cases in which each text that the script waits for arrives at least once, and at least once none does. A read gets
/// each constant that the script then compares with.
pub fn made_hosts(script: &Entry) -> Result<Vec<Entry>, Problem> {
    let (mut pending, mut tried, mut offered) = (VecDeque::from([Plan::default()]), HashSet::new(), HashSet::new());
    let (mut entries, mut reach) = (Vec::new(), Reach::default());
    for _ in 0..MOST_TRIES {
        let Some(plan) = pending.pop_front().filter(|_| entries.len() < MOST_CASES) else { break };
        let entry = plan.case_for(script);
        let (run, keys) = (trace(&entry, HashSet::new())?, entry.case.keys.clone().unwrap_or_default());
        let mut untyped = &keys[..];
        for input in &run.inputs {
            let typed = &keys[..keys.len() - untyped.len()];
            // What an answer is compared with shows only once there has been one, so a read may be answered anew.
            let is_answered = input.source == InputSource::Host && input.time + DELAY == plan.latest;
            if is_answered || (plan.latest..plan.latest + SILENCE).contains(&input.time) {
                let any = ANY_ANSWERS.into_iter().filter(|_| input.source != InputSource::Wait);
                let texts = any.chain(input.texts.iter().map(Vec::as_slice));
                for text in texts.filter(|text| tried.insert((input.place, text.to_vec()))) {
                    let is_usual = input.source == InputSource::Wait || (input.source, text) == USUAL_READ;
                    let is_guess = !(is_usual && offered.insert((input.place[0], text.to_vec())));
                    pending.push_back(Plan { is_guess, ..plan.with(input, text, typed) });
                }
            }
            untyped = match input.source {
                InputSource::TypedLine => untyped.split_once('\n').map_or("", |(_, rest)| rest),
                InputSource::TypedKey => untyped.get(1..).unwrap_or_default(),
                InputSource::Wait | InputSource::Host => untyped,
            };
        }
        if reach.add(run.reach) || !plan.is_guess {
            entries.push(entry);
        }
    }
    Ok(entries)
}

impl Plan {
    /// The same up to this input, which gets the text. `typed` is what earlier reads have taken.
    fn with(&self, input: &Input, text: &[u8], typed: &str) -> Plan {
        let (mut plan, answer) = (self.clone(), String::from_utf8_lossy(text));
        let is_sent = matches!(input.source, InputSource::Wait | InputSource::Host);
        plan.latest = if is_sent { input.time + DELAY } else { input.time };
        plan.sends.retain(|(time, _)| *time <= input.time);
        match input.source {
            InputSource::Wait => plan.sends.push((plan.latest, text.to_vec())),
            InputSource::Host => plan.sends.push((plan.latest, [text, b"\r"].concat())),
            InputSource::TypedLine => plan.keys = format!("{typed}{answer}\n"),
            InputSource::TypedKey => plan.keys = format!("{typed}{answer}"),
        }
        plan
    }

    fn case_for(&self, script: &Entry) -> Entry {
        let (mut entry, mut steps, mut now) = (script.clone(), Vec::new(), Duration::ZERO);
        for (time, text) in &self.sends {
            steps.extend([HostStep::Pause(*time - std::mem::replace(&mut now, *time)), HostStep::Send(text.clone())]);
        }
        steps.extend([HostStep::Pause(SILENCE), HostStep::Close]);
        let texts: Vec<_> = self.sends.iter().map(|(_, text)| format!("\"{}\"", text.escape_ascii())).collect();
        let host =
            if texts.is_empty() { "a silent host".into() } else { format!("a host that sends {}", texts.join(", ")) };
        entry.case.name = if self.keys.is_empty() { host } else { format!("{host}, and the keys {:?}", self.keys) };
        entry.case.most_checkpoints = Some(MOST_WORK);
        (entry.case.host, entry.case.keys) =
            (Some(steps), Some(self.keys.clone() + &USUAL_ANSWER.repeat(USUAL_ANSWERS)));
        entry
    }
}
