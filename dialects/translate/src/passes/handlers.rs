//! Handlers, for a target that has none: each statement that can fail is followed by a test, and by a jump to whichever
//! handler is in force. A procedure that does not handle an error sets a flag and returns, and its caller tests that.
//!
//! Triggers are more texts for each wait to look for, and the carrier is looked at after each wait.

use super::rewrite::{Work, as_done, operation, set, uses};
use crate::Difference;
use crate::support::callee;
use polyscript_ir::ops::{ControlOp, Effect, IntOp, LetterCase, LineOp, TextOp};
use polyscript_ir::{Arm, Block, Event, Expr, Handler, LabelId, Op, ProcId, Program, Resume, Span, Stmt, StmtKind};
use polyscript_ir::{Type, contains, walk};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

/// The number of the error for a resume outside any handler.
const NOTHING_TO_RESUME: i64 = 30;

/// What the whole program keeps.
struct Shared {
    number: Expr,
    message: Expr,
    /// A procedure has returned because of an error.
    is_failing: Expr,
    /// The procedures that can do that.
    raising: FxHashSet<ProcId>,
    /// The text of each trigger, by its number.
    triggers: BTreeMap<i64, Expr>,
    last_trigger: Expr,
    has_error_handlers: bool,
}

/// One procedure's handlers.
struct Handlers<'a> {
    shared: &'a Shared,
    /// For each event, the variable that says which handler is in force, from 1, and the handlers.
    events: Vec<(Event, Expr, Vec<Handler>)>,
    /// The number of the statement to resume, from 1.
    interrupted: Expr,
    /// The labels before and after each statement that can be interrupted.
    steps: Vec<[LabelId; 2]>,
    /// Which of those is being rewritten, once it has turned out to be one.
    step: Option<usize>,
    goes_back: bool,
}

/// Whether an operation can raise an error that the target would not, so that its definition must stand for it.
pub fn must_be_checked(op: Op) -> bool {
    op == TextOp::Number.into() || op == IntOp::Within.into()
}

pub fn handles_errors(program: &Program) -> bool {
    let is_handler = |kind: &StmtKind| matches!(kind, StmtKind::On(Event::Error, handler) if *handler != Handler::Off);
    program.procedures.iter().any(|procedure| contains(&procedure.body, is_handler))
}

/// `lacked` are the events that the target has no handlers for.
pub fn eliminate_handlers(work: &mut Work, lacked: &[Event]) {
    let has = |test: &dyn Fn(&StmtKind) -> bool| work.program.procedures.iter().any(|it| contains(&it.body, test));
    let keeps_others = has(&|kind| matches!(kind, StmtKind::On(event, _) if !lacked.contains(event)));
    let has_own = has(&|kind| matches!(kind, StmtKind::On(event, _) if lacked.contains(event)));
    let resumes = has(&|kind| matches!(kind, StmtKind::Resume(_)));
    let watches =
        has(&|kind| matches!(kind, StmtKind::On(Event::CarrierLoss, _))) && lacked.contains(&Event::CarrierLoss);
    let lacks_triggers = lacked.contains(&Event::Trigger);
    let is_state = |op| match op {
        Op::Control(op) => matches!(op, ControlOp::ErrorNumber | ControlOp::ErrorMessage | ControlOp::ClearError),
        Op::Line(op) => {
            lacks_triggers && matches!(op, LineOp::DefineTrigger | LineOp::LastTrigger | LineOp::TriggerText)
        }
        _ => false,
    };
    if (keeps_others && resumes) || !(has_own || resumes || uses(work.program, is_state)) {
        return;
    }
    let (nowhere, has_error_handlers) = (Span::default(), handles_errors(work.program));
    let mut shared = Shared {
        number: work.new_global("error", Type::Int64, nowhere),
        message: work.new_global("message", Type::Text, nowhere),
        is_failing: work.new_global("is_failing", Type::Bool, nowhere),
        raising: FxHashSet::default(),
        triggers: BTreeMap::new(),
        last_trigger: work.new_global("trigger", Type::Int64, nowhere),
        has_error_handlers,
    };
    if lacks_triggers {
        keep_triggers(work, &mut shared);
    }
    let own = work.program.procedures.len();
    work.replace_values(|work, op, operands, span| match (op, operands) {
        (Op::Control(ControlOp::ErrorNumber), _) => Some(shared.number.clone()),
        (Op::Control(ControlOp::ErrorMessage), _) => {
            work.warn(Difference::Handler, span, "the message of an error is worded otherwise, or is empty");
            Some(shared.message.clone())
        }
        (Op::Int(IntOp::Divide | IntOp::Divide32 | IntOp::Remainder), [left, right])
            if has_error_handlers && right.as_int().is_none_or(|it| it == 0) && work.procedure.index() < own =>
        {
            Some(Expr::op(op, [left.clone(), work.call("NonZero", [right.clone()], span)], span))
        }
        _ => None,
    });
    if has_error_handlers {
        shared.raising = raising(work.program);
    }
    let interrupts = watches || !shared.triggers.is_empty();
    work.isolate(|expr| match operation(expr) {
        Some(op) => interrupts && op.signature().effect == Effect::Waits,
        None => callee(expr).is_some_and(|id| shared.raising.contains(&id)),
    });
    work.each_body(|work, body| {
        let mut handlers = Handlers::of(work, &shared, lacked, body);
        body.iter_mut().for_each(|stmt| handlers.source_statement(work, stmt));
        if !keeps_others {
            super::rewrite::each_statement(body, &mut |stmt| handlers.resume(stmt));
        }
    });
}

/// Gives each trigger's text a variable.
fn keep_triggers(work: &mut Work, shared: &mut Shared) {
    work.replace_statements(|work, done| {
        let (Op::Line(LineOp::DefineTrigger), [number, _, text]) = (done.op, done.operands) else { return None };
        let difference =
            "a trigger is looked for only by a wait or a pause, which then begins again, in any letter case";
        work.warn(Difference::Handler, done.span, difference);
        let number = number.as_int()?;
        let add = || work.new_global(format!("trigger{number}"), Type::Text, done.span);
        Some(vec![set(shared.triggers.entry(number).or_insert_with(add), text.clone(), done.span)])
    });
    work.replace_statements(|_, done| match done.op {
        Op::Line(LineOp::ForgetWatches) => {
            Some(shared.triggers.values().map(|text| set(text, Expr::text("", done.span), done.span)).collect())
        }
        Op::Line(LineOp::SetTriggerCase) => Some(Vec::new()),
        _ => None,
    });
    work.replace_values(|_, op, operands, span| match op {
        Op::Line(LineOp::LastTrigger) => Some(shared.last_trigger.clone()),
        Op::Line(LineOp::WaitWasInterrupted) => Some(Expr::bool(true, span)),
        Op::Line(LineOp::TriggerText) => {
            Some(shared.triggers.get(&operands[0].as_int()?).cloned().unwrap_or(Expr::text("", span)))
        }
        _ => None,
    });
}

/// The procedures from which an error can come.
fn raising(program: &Program) -> FxHashSet<ProcId> {
    let (mut callers, mut pending) = (vec![Vec::new(); program.procedures.len()], Vec::new());
    for id in program.procedure_ids() {
        walk(&program[id].body, &mut |stmt| {
            stmt.walk_expressions(&mut |expr| {
                pending.extend(expr.as_op(ControlOp::Fail).map(|_| id));
                callee(expr).into_iter().for_each(|callee| callers[callee.index()].push(id));
            })
        });
    }
    let mut raising = FxHashSet::default();
    while let Some(id) = pending.pop() {
        if raising.insert(id) {
            pending.extend(&callers[id.index()]);
        }
    }
    raising
}

fn is(variable: &Expr, number: usize, span: Span) -> Expr {
    Expr::op(IntOp::Equal, [variable.clone(), Expr::int(number as i64, span)], span)
}

fn go(label: LabelId, span: Span) -> Stmt {
    StmtKind::Goto(label).at(span)
}

impl<'a> Handlers<'a> {
    fn of(work: &mut Work, shared: &'a Shared, lacked: &[Event], body: &Block) -> Handlers<'a> {
        let mut variable = |name: String| work.new_local(&name.to_lowercase(), Type::Int64, Span::default());
        let mut events: Vec<_> = lacked.iter().map(|it| (*it, variable(format!("on_{it:?}")), Vec::new())).collect();
        let interrupted = variable("interrupted".into());
        walk(body, &mut |stmt| {
            if let StmtKind::On(event, handler) = stmt.kind
                && let Some((.., handlers)) = events.iter_mut().find(|(it, ..)| *it == event)
                && handler != Handler::Off
            {
                handlers.extend((!handlers.contains(&handler)).then_some(handler));
                let difference = match event {
                    Event::Error => {
                        "this handler catches only the errors that the script raises, or its files or sums do"
                    }
                    _ => "this handler is entered only when a wait or a pause ends",
                };
                work.warn(Difference::Handler, stmt.span, difference);
            }
        });
        let goes_back = contains(body, |kind| {
            matches!(kind, StmtKind::Resume(Resume::Retry | Resume::Next) | StmtKind::On(_, Handler::SkipOnce))
        });
        Handlers { shared, events, interrupted, steps: Vec::new(), step: None, goes_back }
    }

    /// Rewrites what was one statement of the source, and puts labels round it if a handler can come back to it.
    fn source_statement(&mut self, work: &mut Work, stmt: &mut Stmt) {
        let (outer, span) = (self.step.take(), stmt.span);
        self.statement(work, stmt, span);
        if let Some(step) = std::mem::replace(&mut self.step, outer).filter(|_| self.goes_back) {
            let [before, after] = self.steps[step].map(StmtKind::Label);
            let inner = std::mem::replace(&mut stmt.kind, StmtKind::Blank);
            stmt.kind = StmtKind::Group([before, inner, after].map(|kind| kind.at(span)).into());
        }
    }

    /// What a statement of the source has become keeps its span, which is `whole`.
    fn statement(&mut self, work: &mut Work, stmt: &mut Stmt, whole: Span) {
        let (span, is_group, shared) = (stmt.span, matches!(stmt.kind, StmtKind::Group(_)), self.shared);
        stmt.blocks_mut(&mut |block| {
            for inner in block {
                match is_group || inner.span == whole || inner.span.range().is_empty() {
                    true => self.statement(work, inner, whole),
                    false => self.source_statement(work, inner),
                }
            }
        });
        let replacement = match (&stmt.kind, as_done(stmt).map(|done| (done.op, done.operands))) {
            (StmtKind::On(event, handler), _) => {
                let Some((_, current, handlers)) = self.events.iter().find(|(it, ..)| it == event) else { return };
                let number = handlers.iter().position(|it| it == handler).map_or(0, |at| at + 1);
                vec![set(current, Expr::int(number as i64, span), span)]
            }
            (_, Some((Op::Control(ControlOp::ClearError), _))) => self.clear_error(span),
            (_, Some((Op::Control(ControlOp::Fail), [code, message]))) if shared.has_error_handlers => {
                let mut out =
                    vec![set(&shared.number, code.clone(), span), set(&shared.message, message.clone(), span)];
                let known = message.as_text().map_or(Expr::text("", span), |_| message.clone());
                out.push(self.raise(work, known, span));
                out
            }
            (StmtKind::Do(call) | StmtKind::Assign(_, call), _)
                if callee(call).is_some_and(|id| shared.raising.contains(&id)) =>
            {
                let raise = self.raise(work, Expr::text("", span), span);
                let caught = vec![set(&shared.is_failing, Expr::bool(false, span), span), raise];
                vec![stmt.clone(), Stmt::branch(shared.is_failing.clone(), caught, Vec::new(), span)]
            }
            (_, Some((op, _))) if op.signature().effect == Effect::Waits => {
                let mut out = self.with_triggers(work, stmt).unwrap_or_else(|| vec![stmt.clone()]);
                if self.handles(Event::CarrierLoss) {
                    let lost = vec![self.enter(work, Event::CarrierLoss, Vec::new(), span)];
                    out.push(Stmt::branch(Expr::op(LineOp::Connected, [], span).negated(), lost, Vec::new(), span));
                }
                out
            }
            _ => return,
        };
        stmt.kind = StmtKind::Group(replacement);
    }

    fn handles(&self, event: Event) -> bool {
        self.events.iter().any(|(it, _, handlers)| *it == event && !handlers.is_empty())
    }

    /// A wait, a pause or a poll that also looks for each trigger.
    fn with_triggers(&mut self, work: &mut Work, stmt: &Stmt) -> Option<Block> {
        let (done, shared) = (as_done(stmt)?, self.shared);
        let (span, any_case) = (done.span, Expr::choice(LetterCase::Ignore, done.span));
        let own = match (done.op, done.operands) {
            _ if shared.triggers.is_empty() => return None,
            (Op::Line(LineOp::Wait), operands) => operands.to_vec(),
            (Op::Line(LineOp::Sleep), [time, _]) => vec![any_case, time.clone()],
            (Op::Line(LineOp::Connected), _) if done.result.is_none() => vec![any_case, Expr::int(1000, span)],
            _ => return None,
        };
        let (count, again) = (own.len() - 2, work.program.add_label("wait"));
        let found = done.result.map(|id| Expr::read(work.program, id, span));
        let found = found.unwrap_or_else(|| work.new_local("found", Type::Int32, span));
        let wait =
            Expr::op(LineOp::Wait, own.into_iter().chain(shared.triggers.values().cloned()).collect::<Vec<_>>(), span);
        let mut out = vec![StmtKind::Label(again).at(span), set(&found, wait, span)];
        for (nth, number) in (count + 1..).zip(shared.triggers.keys()) {
            let note = set(&shared.last_trigger, Expr::int(*number, span), span);
            let fired = vec![note, self.enter(work, Event::Trigger, vec![go(again, span)], span)];
            out.push(Stmt::branch(is(&found, nth, span), fired, Vec::new(), span));
        }
        Some(out)
    }

    /// What follows an error whose number and message have been set.
    fn raise(&mut self, work: &mut Work, message: Expr, span: Span) -> Stmt {
        let unhandled = match work.procedure {
            ProcId::MAIN => vec![Stmt::op(ControlOp::Fail, [self.shared.number.clone(), message], span)],
            _ => vec![set(&self.shared.is_failing, Expr::bool(true, span), span), StmtKind::Return.at(span)],
        };
        self.enter(work, Event::Error, unhandled, span)
    }

    /// Goes to the handler that is in force, or else does `otherwise`.
    fn enter(&mut self, work: &mut Work, event: Event, otherwise: Block, span: Span) -> Stmt {
        if !self.handles(event) {
            return StmtKind::Group(otherwise).at(span);
        }
        let step = *self.step.get_or_insert_with(|| {
            self.steps.push(["retry", "next"].map(|name| work.program.add_label(name)));
            self.steps.len() - 1
        });
        let note = set(&self.interrupted, Expr::int(if self.goes_back { step as i64 + 1 } else { 1 }, span), span);
        let mut arms = Vec::new();
        for (_, current, handlers) in self.events.iter().filter(|(it, ..)| *it == event) {
            let off = set(current, Expr::int(0, span), span);
            for (number, handler) in (1..).zip(handlers) {
                let body = match *handler {
                    Handler::Goto(label) => vec![note.clone(), go(label, span)],
                    Handler::GotoOnce(label) => vec![off.clone(), note.clone(), go(label, span)],
                    Handler::RecoverOnce(label) => {
                        [self.clear_error(span), vec![off.clone(), go(label, span)]].concat()
                    }
                    _ => [self.clear_error(span), vec![off.clone(), go(self.steps[step][1], span)]].concat(),
                };
                arms.push(Arm { condition: is(current, number, span), body });
            }
        }
        StmtKind::If(arms, otherwise).at(span)
    }

    fn clear_error(&self, span: Span) -> Block {
        vec![set(&self.shared.number, Expr::int(0, span), span), set(&self.shared.message, Expr::text("", span), span)]
    }

    fn resume(&self, stmt: &mut Stmt) {
        let (&StmtKind::Resume(resume), span) = (&stmt.kind, stmt.span) else { return };
        let leave = |to| {
            [self.clear_error(span), vec![set(&self.interrupted, Expr::int(0, span), span), go(to, span)]].concat()
        };
        let arms = match resume {
            Resume::At(label) => vec![Arm { condition: is(&self.interrupted, 0, span).negated(), body: leave(label) }],
            _ => (1..)
                .zip(&self.steps)
                .map(|(number, labels)| Arm {
                    condition: is(&self.interrupted, number, span),
                    body: leave(labels[usize::from(resume == Resume::Next)]),
                })
                .collect(),
        };
        let error = [Expr::int(NOTHING_TO_RESUME, span), Expr::text("there is nothing to resume", span)];
        stmt.kind = StmtKind::If(arms, vec![Stmt::op(ControlOp::Fail, error, span)]);
    }
}
