//! A run of a script with a probe before each statement: which statements ran, and what they waited for.

use crate::Problem;
use crate::engine::open;
use crate::execute::{Listener, execute, with_deep_stack};
use crate::report::Reporter;
use polyscript_common::Sources;
use polyscript_conformance::{Engine, Entry, Job, Mode, Outcome, observe};
use polyscript_ir::ops::{FileOp, KeysOp, LineOp, SettingOp};
use polyscript_ir::{Block, Diagnostic, Expr, ExprKind, FileId, Op, Span, Stmt, StmtKind, Type};
use polyscript_runtime::Context;
use polyscript_runtime::terminal::Terminal;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::Mutex;
use std::time::Duration;

/// Of a script that waits in a loop, only the first rounds are looked at.
const MOST_INPUTS: usize = 1000;

/// A probe hands over a text that is waited for by keeping it under this name.
const AWAITED: &str = "#awaited";

/// Where a statement or an expression begins.
pub type Start = (FileId, u32);

pub fn start_of(span: Span) -> Start {
    (span.file, span.start)
}

/// The statements of a script's own file, by where each begins.
#[derive(Default)]
pub struct Reach {
    /// The line of each.
    lines: BTreeMap<u32, usize>,
    ran: BTreeSet<u32>,
}

#[derive(Default)]
pub struct Trace {
    pub reach: Reach,
    /// Each wait and read that ran, in order.
    pub inputs: Vec<Input>,
    /// For each watched place that is in a statement: how much had been sent and shown when that first ran, if it did.
    pub first_runs: HashMap<Start, Option<[usize; 2]>>,
    /// The watched places whose statements wait for text, and do nothing else with text.
    pub bare_waits: HashSet<Start>,
}

pub struct Input {
    /// Its statement, and the latest one to have run for the first time, which tells the calls of a procedure apart.
    pub place: [Start; 2],
    pub time: Duration,
    pub source: InputSource,
    /// The text that a wait is for, or the constants that the script compared with between a read and the next.
    pub texts: BTreeSet<Vec<u8>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum InputSource {
    Wait,
    Host,
    TypedLine,
    TypedKey,
}

impl Reach {
    /// Counts what another run of the same script ran too. Yields whether any of that is new.
    pub fn add(&mut self, Reach { lines, ran }: Reach) -> bool {
        let before = self.ran.len();
        self.lines = lines;
        self.ran.extend(ran);
        self.ran.len() > before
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

/// Runs the script in the case's world.
pub fn trace(entry: &Entry, watched: HashSet<Start>) -> Result<Trace, Problem> {
    let (mut entry, tracer) = (entry.clone(), Tracer(Mutex::new(Probes { watched, ..Probes::default() })));
    entry.case.is_dry_run = true;
    let trail = observe(&entry, &tracer, Mode::Unoptimized, true).map_err(Problem::usage)?.trail;
    let Probes { mut trace, reached, .. } = tracer.0.into_inner().unwrap_or_default();
    for (nth, places) in reached.into_iter().enumerate().rev() {
        let so_far = trail.get(nth).or(trail.last()).map(|(_, sent, shown)| [*sent, *shown]);
        trace.first_runs.extend(places.into_iter().map(|place| (place, so_far)));
    }
    Ok(trace)
}

struct Tracer(Mutex<Probes>);

#[derive(Default)]
struct Probes {
    trace: Trace,
    watched: HashSet<Start>,
    statements: HashMap<Start, Statement>,
    /// The watched places of each statement that has any, in the order of their first runs.
    reached: Vec<Vec<Start>>,
}

/// What is known of a statement before it runs.
#[derive(Default)]
struct Statement {
    watched: Vec<Start>,
    reads: Option<InputSource>,
    compares_with: Vec<Vec<u8>>,
}

impl Engine for Tracer {
    fn run(&self, job: Job, cx: &mut Context) -> Outcome {
        with_deep_stack(|| {
            let (script, mut workspace) = open(job.entry, cx.files.clone()).ok()?;
            let mut program = workspace.lower_main(&script).ok().filter(|it| !it.has_errors())?.program;
            let (mut probes, mut reporter) = (self.0.lock().ok()?, Reporter::default());
            let mut line_of = |span| reporter.position(&workspace.sources, span).map_or(0, |it| it.line);
            program.procedures.iter_mut().for_each(|it| probes.add(&mut it.body, None, &mut line_of));
            let mut run = Run { probes: &mut probes, mark: job.watcher?, latest_read: None, newest: Start::default() };
            execute(&mut workspace, &script, program, cx, &mut run).ok()
        });
        Outcome::default()
    }
}

impl Probes {
    /// A probe is an operation that acts and does nothing, with an empty span. What one statement of the source has
    /// become all has its span, and needs one probe.
    fn add(&mut self, block: &mut Block, mut latest: Option<Start>, line_of: &mut impl FnMut(Span) -> usize) {
        for mut stmt in std::mem::take(block) {
            let (start, point) = (start_of(stmt.span), Span { end: stmt.span.start, ..stmt.span });
            if !stmt.is_layout() && !matches!(stmt.kind, StmtKind::Label(_)) && stmt.span != point {
                if latest.replace(start) != Some(start) {
                    block.push(Stmt::op(FileOp::Print, [], point));
                }
                if stmt.span.file == FileId(0) {
                    self.trace.reach.lines.entry(stmt.span.start).or_insert_with(|| line_of(stmt.span));
                }
                let hand_over = |text| Stmt::op(SettingOp::Keep, [Expr::text(AWAITED, point), text], point);
                block.extend(self.survey(&stmt).into_iter().map(hand_over));
            }
            stmt.blocks_mut(&mut |inner| self.add(inner, latest, line_of));
            block.push(stmt);
        }
    }

    /// Yields the texts that the statement waits for.
    fn survey(&mut self, stmt: &Stmt) -> Vec<Expr> {
        let known = self.statements.entry(start_of(stmt.span)).or_default();
        let (mut places, mut awaited, mut is_bare) = (vec![start_of(stmt.span)], Vec::new(), true);
        if let StmtKind::Switch(switch) = &stmt.kind {
            known.compares_with.extend(switch.cases.iter().flat_map(|case| &case.values).flat_map(answers));
        }
        stmt.walk_expressions(&mut |expr| {
            places.push(start_of(expr.span));
            let ExprKind::Op(op, operands) = &expr.kind else { return };
            known.reads = known.reads.or(read_from(*op));
            match op {
                Op::Line(LineOp::Wait | LineOp::Expect) => awaited.extend(operands.iter().filter(|it| is_text(it))),
                Op::Line(LineOp::When | LineOp::DefineTrigger) => {
                    awaited.extend(operands.iter().find(|it| is_text(it)))
                }
                Op::Int(_) | Op::Text(_) | Op::Dynamic(_) if expr.ty != Type::Text => {
                    let sides = &operands[operands.len().saturating_sub(2)..];
                    known.compares_with.extend(sides.iter().flat_map(answers));
                    is_bare &= !operands.iter().any(is_text);
                }
                _ => {}
            }
        });
        places.retain(|place| self.watched.contains(place));
        self.trace.first_runs.extend(places.iter().map(|place| (*place, None)));
        let can_be_copied = awaited.iter().all(|text| polyscript_translate::is_harmless(text));
        if is_bare && can_be_copied && !awaited.is_empty() {
            self.trace.bare_waits.extend(&places);
        }
        known.watched.extend(places);
        awaited.into_iter().filter(|text| polyscript_translate::is_harmless(text)).cloned().collect()
    }
}

fn is_text(expr: &Expr) -> bool {
    expr.ty == Type::Text
}

fn read_from(op: Op) -> Option<InputSource> {
    use {KeysOp::*, LineOp::*};
    Some(match op {
        Op::Line(ReadLine | ReadWholeLine | ReadTextLine | ReadByte | PollByte) => InputSource::Host,
        Op::Keys(InputLine | EitherLine) | Op::File(FileOp::InputLine) => InputSource::TypedLine,
        Op::Keys(InputKey | PollKey | EitherKey) => InputSource::TypedKey,
        _ => return None,
    })
}

/// What a person would type to give this constant, or for a number also to pass it.
fn answers(expr: &Expr) -> Vec<Vec<u8>> {
    let numbers = expr.as_int().into_iter().flat_map(|it| [it, it.saturating_add(1)]).map(|it| it.to_string().into());
    let text = expr.as_text().filter(|text| text.iter().all(|byte| (b' '..=b'~').contains(byte)));
    numbers.chain(text.map(<[u8]>::to_vec)).collect()
}

struct Run<'a> {
    probes: &'a mut Probes,
    /// Adds a step to the observation's trail.
    mark: &'a mut dyn FnMut(String) -> bool,
    /// Its position among the inputs.
    latest_read: Option<usize>,
    newest: Start,
}

impl Listener for Run<'_> {
    fn diagnostic(&mut self, _: &Sources, _: &Diagnostic) {}

    fn acted(&mut self, _: &Sources, span: Span, terminal: &mut Terminal) {
        let Probes { trace, statements, reached, .. } = &mut *self.probes;
        let Some(known) = statements.get_mut(&start_of(span)).filter(|_| span.range().is_empty()) else { return };
        if span.file == FileId(0) && trace.reach.ran.insert(span.start) {
            self.newest = start_of(span);
        }
        if !known.watched.is_empty() {
            // Simulated output cannot fail.
            _ = terminal.flush();
            (self.mark)(String::new());
            reached.push(std::mem::take(&mut known.watched));
        }
        let awaited = terminal.take_kept(AWAITED.as_bytes());
        let input =
            |source, texts| Input { place: [start_of(span), self.newest], time: terminal.elapsed(), source, texts };
        if trace.inputs.len() == MOST_INPUTS {
            trace.bare_waits.clear();
        } else if !awaited.is_empty() {
            trace.inputs.push(input(InputSource::Wait, [awaited].into()));
        } else {
            if let Some(source) = known.reads {
                self.latest_read = Some(trace.inputs.len());
                trace.inputs.push(input(source, BTreeSet::new()));
            }
            self.latest_read.into_iter().for_each(|at| trace.inputs[at].texts.extend(known.compares_with.clone()));
        }
    }
}
