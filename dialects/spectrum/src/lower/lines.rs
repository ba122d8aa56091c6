//! Lines and their statements: what an `If` governs, and which way each command is compiled.

use super::loader::{Reach, Signal};
use super::{Action, Command};
use super::{Clause, Line, Statement};
use super::{Lowering, State, Usage};
use crate::expressions::*;
use crate::parse::parameter::Kind;
use crate::parse::{ClauseKind, Marks};
use polyscript_common::{Code, MAX_NESTING, TOO_DEEP};
use polyscript_ir::ops::{Assumption, ControlOp, ReplaceOp};
use polyscript_ir::{Diagnostic, Expr, LabelId, StmtKind};
use std::ops::Range;

/// Each check of the marks holds the rest of its line, so none is made further into a line than Spectrum itself reads.
const FARTHEST_CHECK: usize = 636;

/// One clause of a line, with the statement that it is part of.
#[derive(Clone, Copy)]
pub(super) struct Step<'a> {
    pub statement: &'a Statement<'a>,
    pub clause: &'a Clause,
}

impl Step<'_> {
    pub fn command(self) -> Option<&'static Command> {
        if let ClauseKind::Command { command, .. } = self.clause.kind { Some(command) } else { None }
    }
}

impl Lowering {
    pub(super) fn lines(&mut self, lines: &[Line]) {
        let structured =
            !self.known.surveying && !self.known.loads() && !self.known.resumes && every_else_has_its_if(lines);
        self.keeps_else_flag = !structured;
        let mut rest = lines;
        while !rest.is_empty() && self.size <= super::LARGEST {
            let chained =
                if structured { rest[1..].iter().take_while(|line| begins_with_else(line)).count() } else { 0 };
            self.line(&rest[0], &rest[1..=chained], 0);
            rest = &rest[1 + chained..];
        }
    }

    /// The one statement of a fragment.
    pub(super) fn fragment(&mut self, statement: Option<Statement>) {
        let next = statement.as_ref().map_or(self.source.text.len(), |statement| statement.next);
        self.set(State::Pending, text(&self.source.text[next..]));
        let (statements, range) = (statement.into_iter().collect(), 0..self.source.text.len());
        self.line(&Line { label: None, statements, comment: None, marks: self.marks, range }, &[], 0);
    }

    pub(super) fn line_end(&mut self) -> LabelId {
        let label = self.line_end.unwrap_or_else(|| self.new_label("next_line"));
        *self.line_end.insert(label)
    }

    /// `elses` are the lines after this one that make one `if` with it. `skip` leaves out a line's own `Else`.
    fn line(&mut self, line: &Line, elses: &[Line], skip: usize) {
        self.span = self.source.span(line.range.clone());
        match (line.label, line.comment) {
            (Some(name), comment) => return self.label_line(name, comment.unwrap_or_default()),
            (_, Some(comment)) if line.statements.is_empty() => return self.emit(StmtKind::Comment(comment.to_vec())),
            _ if line.statements.is_empty() => return self.emit(StmtKind::Blank),
            _ => {}
        }
        let steps: Vec<Step> = steps(line).skip(skip).collect();
        if steps.iter().filter(|step| step.clause.governs()).count() > MAX_NESTING {
            return self.diagnostics.push(Code::TooDeep.error(self.span, TOO_DEEP));
        }
        self.marks_are_checked = false;
        self.governed_until = (skip > 0).then_some(line.range.end as u32);
        self.follow_idleness(&steps);
        self.steps(line, &steps, elses);
        let ends = [self.statement_end.take(), self.line_end.take()];
        ends.into_iter().flatten().for_each(|label| self.emit(StmtKind::Label(label)));
    }

    fn steps(&mut self, line: &Line, steps: &[Step], elses: &[Line]) {
        for (index, step) in steps.iter().enumerate() {
            let Step { statement, clause } = *step;
            let words = &statement.words[clause.words.clone()];
            self.marks = statement.marks;
            self.span = self.source.span(words[0].range.start..words[words.len() - 1].range.end);
            if clause.words.start == statement.clauses[0].words.start {
                self.begin_statement(line, statement);
            }
            if index + 1 == steps.len() {
                self.poll_if_idle();
            }
            let Some(condition) = self.step(*step) else { continue };
            let span = self.span;
            self.governed_until = Some(line.range.end as u32);
            let body = self.nested(|l| l.steps(line, &steps[index + 1..], &[]));
            let otherwise = self.nested(|l| match elses {
                [first, later @ ..] => l.line(first, later, 1),
                [] if l.is_fragment => l.skip_line(),
                [] => {}
            });
            self.span = span;
            return self.emit_if(condition, body, otherwise);
        }
        if let Some(comment) = line.comment {
            self.emit(StmtKind::Remark(comment.to_vec()));
        }
    }

    fn begin_statement(&mut self, line: &Line, statement: &Statement) {
        if let Some(label) = self.statement_end.take() {
            self.emit(StmtKind::Label(label));
        }
        let is_far = statement.words[0].range.start > line.statements[0].words[0].range.start + FARTHEST_CHECK;
        if self.known.is_open() && !self.is_fragment && !self.marks_are_checked && !is_far {
            let rest = text(&self.source.text[statement.words[0].range.start..line.range.end]);
            // Another script may have begun a trace, and the loader sees to that too.
            let differ = match self.marks {
                marks if self.traces_ahead() => self.marks_differ(marks),
                Marks::USUAL => self.get(State::Unusual),
                marks => self.marks_differ(marks).or(is_tracing()),
            };
            let assumption = if self.known.changes_marks { Assumption::MarksInOrder } else { Assumption::Undisturbed };
            self.when(assumed(assumption, differ.negated()).negated(), |l| {
                l.poll_if_idle();
                l.load(rest, Reach::RestOfLine);
                l.skip_line();
            });
            self.marks_are_checked = true;
        }
    }

    /// Tells `check` of each command and item that cannot work here.
    fn warn_of_unavailable(&mut self, step: Step) {
        let of_command = step.command().and_then(|it| Some((it.name.to_owned(), it.unavailable_because()?, self.span)));
        let mut found: Vec<_> = of_command.into_iter().collect();
        for word in &step.statement.words[step.clause.words.clone()] {
            for piece in self.marks.pieces(word.text) {
                if let crate::parse::Piece::Item(item, _) = piece
                    && let Some(reason) = item.unavailable_because()
                {
                    found.push((format!("${}", item.name), reason, self.source.span(word.range.clone())));
                }
            }
        }
        self.diagnostics.extend(found.into_iter().map(|(name, reason, span)| {
            Code::Unavailable.advice(span, format!("`{name}` is not available: {reason}"))
        }));
    }

    /// Lowers a command. For a test, yields the condition under which the rest of the line runs.
    pub(super) fn step(&mut self, step: Step) -> Option<Expr> {
        let words = &step.statement.words;
        if !self.known.surveying {
            self.warn_of_unavailable(step);
        }
        let (command, negated, given) = match &step.clause.kind {
            ClauseKind::Command { command, negated, arguments } => (*command, *negated, arguments),
            ClauseKind::Built { pinned } => {
                self.built(step, |l| {
                    if !l.known.surveying {
                        l.load_from(step, *pinned);
                    }
                });
                return None;
            }
            ClauseKind::Bad(problem) => {
                let range = words[problem.words.start].range.start..words[problem.words.end - 1].range.end;
                let (title, hint) = problem.explain(self.table, words, self.may_suggest());
                self.defer(Diagnostic { hint, ..problem.code().deferred(self.source.span(range), title) });
                return None;
            }
        };
        let mut kinds =
            command.parameters.iter().zip(given).flat_map(|(it, range)| range.clone().map(|at| (it.kind, at)));
        let computed_name = kinds.find(|(kind, at)| kind.computes_name(&words[*at], self.marks)).map(|(_, at)| at);
        let (arguments, guard) = self.arguments(command, given, words);
        let mut condition = None;
        let mut ahead = self.nested(|l| {
            l.trace(step, command, given);
            if let Some(reason) = command.unavailable_because() {
                l.act(ControlOp::Warn, [text(format!("`{}` is not available: {reason}", command.name))]);
            }
            match (arguments, command.action) {
                (Err(problem), action) => {
                    l.defer(problem);
                    condition = matches!(action, Action::Test(_)).then(|| truth(false));
                }
                (Ok(arguments), Action::Do(lower)) => lower(l, &arguments),
                (Ok(arguments), Action::Test(lower)) => {
                    let holds = lower(l, &arguments);
                    condition = Some(l.remember(if negated { holds.negated() } else { holds }));
                }
                (Ok(_), Action::Else) => {
                    condition = Some(l.hold("is_due", l.get(State::ElseDue)));
                    l.set(State::ElseDue, truth(false));
                }
            }
        });
        if self.known.resumes || self.known.is_open() {
            ahead = self.nested(|l| l.emit(StmtKind::Group(ahead)));
        }
        match guard {
            None => self.block.append(&mut ahead),
            Some(guard) => {
                ahead.extend(
                    self.nested(|l| l.when(condition.take().unwrap_or(truth(true)).negated(), Lowering::skip_line)),
                );
                let loaded = self.nested(|l| l.load_from(step, computed_name));
                self.emit_if(guard, ahead, loaded);
            }
        }
        self.block.append(&mut self.after_command);
        condition
    }

    /// Leaves this clause and the rest of its statement to the loader.
    fn load_from(&mut self, Step { statement, clause }: Step, pinned: Option<usize>) {
        let words = &statement.words;
        let load = self.nested(|l| {
            let statements = l.respelled(&words[clause.words.start..], pinned.map(|position| &words[position]));
            l.load(statements, Reach::Statement);
        });
        // A pinned value may be an error, and ResumeNext must then pass over the load too.
        if pinned.is_some() {
            self.emit(StmtKind::Group(load))
        } else {
            self.block.extend(load)
        }
        if clause.words.end < words.len() && !self.is_fragment {
            let label = self.statement_end.unwrap_or_else(|| self.new_label("next_statement"));
            self.statement_end = Some(label);
            self.emit(StmtKind::Goto(label));
        }
    }

    fn skip_line(&mut self) {
        if self.is_fragment {
            self.set(State::Pending, text(""));
        }
        self.control(Signal::Skip);
        if self.is_fragment {
            self.emit(StmtKind::Return);
        }
    }

    /// Leaves the outcome of a test for `Else`, and yields it.
    fn remember(&mut self, condition: Expr) -> Expr {
        if !self.keeps_else_flag || !self.known.may_read(State::ElseDue) {
            return condition;
        }
        self.set(State::ElseDue, condition.negated());
        self.read(self.place(State::ElseDue)).negated()
    }

    /// Whether each command is compiled with its line of the trace.
    pub(super) fn traces_ahead(&self) -> bool {
        self.is_fragment || self.known.usage.contains(&Usage::Tracing)
    }

    fn trace(&mut self, Step { statement, clause }: Step, command: &Command, given: &[Range<usize>]) {
        if !self.traces_ahead() {
            return;
        }
        let is_secret = |position: usize| {
            let mut parameters = command.parameters.iter().zip(given);
            parameters.any(|(parameter, range)| matches!(parameter.kind, Kind::Secret) && range.contains(&position))
        };
        let (source, mut parts, mut written) = (&self.source.text, Vec::new(), self.span.start as usize);
        for position in clause.words.clone() {
            let word = &statement.words[position];
            let start = word.range.start + (word.range.len() - word.text.len()).min(1);
            parts.push(text(&source[written..start]));
            parts.push(if is_secret(position) { text("****") } else { self.expanded(word) });
            written = start + word.text.len();
        }
        parts.push(text(&source[written..self.span.end as usize]));
        self.when(is_tracing(), |l| l.act(ReplaceOp::Trace, [join(parts)]));
    }
}

fn steps<'a>(line: &'a Line) -> impl Iterator<Item = Step<'a>> {
    line.statements.iter().flat_map(|statement| statement.clauses.iter().map(move |clause| Step { statement, clause }))
}

fn is_else(step: Step) -> bool {
    step.command().is_some_and(|command| matches!(command.action, Action::Else))
}

fn begins_with_else(line: &Line) -> bool {
    steps(line).next().is_some_and(is_else)
}

/// Whether each `Else` begins a line, under a line with one test at its head that no other test can come after.
fn every_else_has_its_if(lines: &[Line]) -> bool {
    let is_sole_test = |line: &Line| {
        let mut commands = steps(line).skip(begins_with_else(line).into()).map(Step::command);
        let comes_back = |command: &Command| command.name.contains("Gosub") || command.name == "For";
        let is_simple = |command: &Command| matches!(command.action, Action::Do(_)) && !comes_back(command);
        commands.next().flatten().is_some_and(|command| matches!(command.action, Action::Test(_)))
            && commands.all(|command| command.is_some_and(is_simple))
    };
    let mut run = 0;
    lines.iter().enumerate().all(|(index, line)| {
        run = if begins_with_else(line) { run + 1 } else { 0 };
        !steps(line).skip(1).any(is_else)
            && (run == 0 || (run < MAX_NESTING && index > 0 && is_sole_test(&lines[index - 1])))
    })
}
