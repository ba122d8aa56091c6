//! Which of a script's statements a host makes it run, and hosts that make it run as many as they can.

use crate::Problem;
use crate::engine::open;
use crate::execute::{Listener, execute, with_deep_stack};
use crate::report::Reporter;
use polyscript_common::Sources;
use polyscript_conformance::{Engine, Entry, Job, Mode, Outcome, observe};
use polyscript_ir::ops::{FileOp, LineOp};
use polyscript_ir::{Block, Diagnostic, Expr, FileId, Span, Stmt, StmtKind};
use polyscript_runtime::Context;
use polyscript_runtime::terminal::{HostStep, Terminal};
use std::collections::{BTreeMap, BTreeSet, HashSet, VecDeque};
use std::sync::Mutex;
use std::time::Duration;

const MOST_HOSTS: usize = 200;

/// A script may go round for ever with a host that it does not expect.
const MOST_WORK: u64 = 2000;

/// Of a script that waits in a loop, only the first rounds are looked at.
const MOST_WAITS: usize = 1000;

/// How long a host takes to answer, and how long it is silent before it hangs up.
const DELAY: Duration = Duration::from_millis(250);
const SILENCE: Duration = Duration::from_secs(300);

/// What a made host sends when the script reads, and what is typed when it asks.
const ANSWER: &str = "1\r";

/// The statements of a script's own file, by where each begins.
#[derive(Default)]
pub struct Reach {
    /// The line of each.
    lines: BTreeMap<u32, usize>,
    ran: BTreeSet<u32>,
}

/// One run.
#[derive(Default)]
struct Trace {
    reach: Reach,
    /// The texts that each statement waits for.
    texts: BTreeMap<u32, Vec<Vec<u8>>>,
    /// Each of those that ran, and when.
    waits: Vec<(u32, Duration)>,
}

impl Reach {
    /// Runs the script in the case's world, and counts what it ran too.
    pub fn add(&mut self, entry: &Entry) -> Result<(), Problem> {
        let Reach { lines, ran } = trace(entry)?.reach;
        self.lines = lines;
        self.ran.extend(ran);
        Ok(())
    }
}

impl std::fmt::Display for Reach {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{} of {} statements ran", self.ran.len(), self.lines.len())?;
        let all: Vec<_> = self.lines.iter().map(|(start, line)| (self.ran.contains(start), *line)).collect();
        let missed =
            all.chunk_by(|a, b| a.0 == b.0).filter(|run| !run[0].0).map(|run| (run[0].1, run[run.len() - 1].1));
        let mut ranges: Vec<_> = missed
            .map(|(first, last)| if first == last { first.to_string() } else { format!("{first}-{last}") })
            .collect();
        ranges.dedup();
        if ranges.is_empty() { Ok(()) } else { write!(out, "; the others are on lines {}", ranges.join(", ")) }
    }
}

/// Cases for a script, in which each text that it waits for arrives at least once, and at least once none does.
pub fn made_hosts(script: &Entry) -> Result<Vec<Entry>, Problem> {
    let (mut pending, mut tried, mut entries) = (VecDeque::from([Vec::new()]), HashSet::new(), Vec::new());
    while let Some(sends) = pending.pop_front().filter(|_| entries.len() < MOST_HOSTS) {
        let entry = with_host(script, &sends);
        let Trace { texts, waits, .. } = trace(&entry)?;
        let latest = sends.last().map_or(Duration::ZERO, |(time, _)| *time);
        for (start, time) in waits.into_iter().filter(|(_, time)| *time >= latest && *time < latest + SILENCE) {
            for text in texts[&start].iter().filter(|text| tried.insert((start, (*text).clone()))) {
                pending.push_back([&sends[..], &[(time + DELAY, text.clone())]].concat());
            }
        }
        entries.push(entry);
    }
    Ok(entries)
}

fn with_host(script: &Entry, sends: &[(Duration, Vec<u8>)]) -> Entry {
    let (mut entry, mut steps, mut now) = (script.clone(), Vec::new(), Duration::ZERO);
    for (time, text) in sends {
        steps.extend([HostStep::Pause(*time - std::mem::replace(&mut now, *time)), HostStep::Send(text.clone())]);
    }
    steps.extend([HostStep::Pause(SILENCE), HostStep::Close]);
    let texts: Vec<_> = sends.iter().map(|(_, text)| format!("\"{}\"", text.escape_ascii())).collect();
    entry.case.name =
        if texts.is_empty() { "a silent host".into() } else { format!("a host that sends {}", texts.join(", ")) };
    entry.case.most_checkpoints = Some(MOST_WORK);
    (entry.case.host, entry.case.keys) = (Some(steps), Some(ANSWER.repeat(20)));
    entry
}

fn trace(entry: &Entry) -> Result<Trace, Problem> {
    let (mut entry, tracer) = (entry.clone(), Tracer::default());
    entry.case.is_dry_run = true;
    observe(&entry, &tracer, Mode::Unoptimized, false).map_err(Problem::usage)?;
    Ok(tracer.0.into_inner().unwrap_or_default())
}

/// Runs a script with an operation before each statement that acts and does nothing.
#[derive(Default)]
struct Tracer(Mutex<Trace>);

impl Engine for Tracer {
    fn run(&self, job: Job, cx: &mut Context) -> Outcome {
        with_deep_stack(|| {
            let (script, mut workspace) = open(job.entry, cx.files.clone()).ok()?;
            let mut program = workspace.lower_main(&script).ok().filter(|it| !it.has_errors())?.program;
            let (mut trace, mut reporter) = (self.0.lock().ok()?, Reporter::default());
            let mut line_of = |span| reporter.position(&workspace.sources, span).map_or(0, |it| it.line);
            program.procedures.iter_mut().for_each(|it| trace.add_probes(&mut it.body, None, &mut line_of));
            execute(&mut workspace, &script, program, cx, &mut *trace).ok()
        });
        Outcome::default()
    }
}

impl Trace {
    /// What one statement of the source has become all has its span, and needs one probe.
    fn add_probes(&mut self, block: &mut Block, mut latest: Option<u32>, line_of: &mut impl FnMut(Span) -> usize) {
        for mut stmt in std::mem::take(block) {
            let Span { file, start, end } = stmt.span;
            let is_statement = !stmt.is_layout() && !matches!(stmt.kind, StmtKind::Label(_));
            if is_statement && file == FileId(0) && start < end {
                if latest.replace(start) != Some(start) {
                    self.reach.lines.entry(start).or_insert_with(|| line_of(stmt.span));
                    block.push(Stmt::op(FileOp::Print, [], Span { end: start, ..stmt.span }));
                }
                stmt.walk_expressions(&mut |expr| self.texts.entry(start).or_default().extend(awaited(expr)));
            }
            stmt.blocks_mut(&mut |inner| self.add_probes(inner, latest, line_of));
            block.push(stmt);
        }
    }
}

/// What a host can send to end this wait or read.
fn awaited(expr: &Expr) -> Vec<Vec<u8>> {
    let is_read =
        [LineOp::ReadLine, LineOp::ReadWholeLine, LineOp::ReadByte].iter().any(|op| expr.as_op(*op).is_some());
    let texts = expr.as_op(LineOp::Wait).unwrap_or_default().iter().filter_map(Expr::as_text);
    texts.chain(is_read.then_some(ANSWER.as_bytes())).map(<[u8]>::to_vec).collect()
}

impl Listener for Trace {
    fn diagnostic(&mut self, _: &Sources, _: &Diagnostic) {}

    fn acted(&mut self, _: &Sources, span: Span, terminal: &mut Terminal) {
        if span.file == FileId(0) && span.start == span.end && self.reach.lines.contains_key(&span.start) {
            self.reach.ran.insert(span.start);
            if self.waits.len() < MOST_WAITS && self.texts.get(&span.start).is_some_and(|it| !it.is_empty()) {
                self.waits.push((span.start, terminal.elapsed()));
            }
        }
    }
}
