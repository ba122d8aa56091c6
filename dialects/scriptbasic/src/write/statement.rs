//! Statements and blocks.

use super::code::{Code, list};
use super::{Reach, Writer};
use crate::term::Directive;
use crate::vocabulary::{Action, COMMANDS};
use polyscript_ir::ops::{DynamicOp, FileOp, SettingOp};
use polyscript_ir::{Arm, Callee, Event, Expr, ExprKind, For, Handler, Load, Op, Place, ProcId, Resume, ScriptSource};
use polyscript_ir::{Span, Stmt, StmtKind, Switch};
use polyscript_translate::is_harmless;

impl Writer<'_> {
    pub(super) fn block(&mut self, block: &[Stmt]) {
        // A comment cannot end a line, so it goes above.
        let mut previous = self.lines.count();
        for run in block.chunk_by(|a, b| opening_setting(a).and(opening_setting(b)).is_some()) {
            let stmt = &run[0];
            match &stmt.kind {
                StmtKind::Remark(text) => self.lines.insert(previous, self.comment(text)),
                _ if run.len() > 1 && self.reach == Reach::Module => {
                    let line = self.settings(run.iter().filter_map(opening_setting));
                    self.lines.add(line);
                }
                _ => {
                    previous = self.lines.count();
                    run.iter().for_each(|stmt| self.statement(stmt));
                }
            }
        }
    }

    fn statement(&mut self, stmt: &Stmt) {
        let refusals = self.refusal_count;
        match &stmt.kind {
            StmtKind::If(arms, otherwise) => self.branches(arms, otherwise),
            StmtKind::While(..) | StmtKind::Repeat(..) | StmtKind::For(_) => self.repetition(&stmt.kind),
            StmtKind::Switch(switch) => self.switch(switch),
            StmtKind::Group(block) => self.group(block),
            StmtKind::Label(label) => self.lines.add_at_margin(format!("{}:", self.names.label(*label))),
            StmtKind::Define(id) if self.procedure == ProcId::MAIN && self.lines.is_at_margin() => self.definition(*id),
            StmtKind::Define(_) => {}
            StmtKind::Blank => self.lines.blank(),
            _ => match self.line(stmt) {
                _ if self.refusal_count > refusals => self.hole(),
                Some(line) => self.lines.add(line),
                None => {}
            },
        }
    }

    /// A statement that takes one line, or none.
    fn line(&mut self, stmt: &Stmt) -> Option<String> {
        let is_top_level = self.procedure == ProcId::MAIN;
        self.may_raise |= matches!(stmt.kind, StmtKind::Resume(_));
        Some(match &stmt.kind {
            StmtKind::Assign(place, value) => self.assignment(place, value),
            StmtKind::Clear(place) => format!("undef {}", self.place(place)),
            StmtKind::Detach(place) => format!("byval {}", self.place(place)),
            StmtKind::Alias(left, right) => format!("ref {} = {}", self.place(left), self.place(right)),
            StmtKind::Swap(left, right) => format!("swap {}, {}", self.place(left), self.place(right)),
            StmtKind::Do(action) => self.action(action)?,
            StmtKind::Break => {
                let exit = self.exits.last_mut()?.get_or_insert_with(|| self.names.new_label("done"));
                format!("goto {exit}")
            }
            StmtKind::Goto(label) => format!("goto {}", self.names.label(*label)),
            StmtKind::Gosub(label) => format!("gosub {}", self.names.label(*label)),
            StmtKind::GosubReturn => "return".into(),
            StmtKind::GosubPop => "pop".into(),
            StmtKind::GosubPopAll => self.directive(Directive::PopAll),
            StmtKind::Return if is_top_level => "end".into(),
            StmtKind::Return => {
                self.hand_over_result();
                format!("exit {}", self.procedure_word())
            }
            StmtKind::Exit(status) if status.as_int() == Some(0) => "stop".into(),
            StmtKind::Exit(status) => command(&self.directive(Directive::Exit), vec![self.value(status)]),
            StmtKind::On(event, handler) => self.handler(*event, *handler, stmt.span),
            StmtKind::Resume(Resume::Retry) => "resume".into(),
            StmtKind::Resume(Resume::Next) => "resume next".into(),
            StmtKind::Resume(Resume::At(label)) => format!("resume {}", self.names.label(*label)),
            StmtKind::Load(load) => self.load(load, stmt.span)?,
            StmtKind::Comment(text) => self.comment(text),
            _ => return None,
        })
    }

    fn hole(&mut self) {
        let cause = self.diagnostics.last().map_or("", |refusal| &refusal.title);
        self.lines.add(format!("' Not translated: {cause}"));
        self.lines.add("error 28");
    }

    /// The original reads strings even in a comment, so a quote that might open one becomes an apostrophe.
    fn comment(&self, text: &[u8]) -> String {
        let text = self.program.code_page.to_utf8(text).replace(|it: char| it.is_control() && it != '\t', " ");
        let is_safe = text.matches('"').count().is_multiple_of(2) && !text.contains("\"\"\"") && !text.contains('\\');
        // Some marks would make an operator with the apostrophe.
        let space = if text.starts_with(char::is_whitespace) { "" } else { " " };
        format!("'{space}{}", if is_safe { text } else { text.replace('"', "'") }.trim_end())
    }

    fn assignment(&mut self, place: &Place, value: &Expr) -> String {
        let target = self.place(place);
        if let Some(parts) = place.appended(value).filter(|parts| !parts.is_empty()) {
            return format!("{target} &= {}", self.joined(parts));
        }
        match self.step(place, value) {
            Some((mark, amount)) => format!("{target} {mark}= {amount}"),
            None => format!("{target} = {}", self.value(value)),
        }
    }

    /// An expression evaluated for its effect.
    fn action(&mut self, action: &Expr) -> Option<String> {
        match &action.kind {
            ExprKind::Call(call) => {
                let code = self.value(action);
                return Some(if matches!(call.callee, Callee::Procedure(_)) {
                    format!("call {code}")
                } else {
                    code.to_string()
                });
            }
            ExprKind::Op(Op::Module(polyscript_ir::ops::ModuleOp::Call), _) => {
                return Some(format!("call {}", self.value(action)));
            }
            ExprKind::Op(Op::File(FileOp::Print), values) => {
                return Some(format!("print {}", list(self.values(values))));
            }
            ExprKind::Op(op, operands) if let Some(pattern) = pattern_of(*op, operands.len()) => {
                return Some(self.filled(pattern, *op, operands));
            }
            ExprKind::Op(op, operands) if crate::term::is_exposed(*op) => return self.module_action(*op, operands),
            _ => {}
        }
        (!is_harmless(action)).then(|| format!("{} = {}", self.names.scratch("ignored"), self.value(action)))
    }

    /// A command's pattern with the operands for its items.
    fn filled(&mut self, pattern: &str, op: Op, operands: &[Expr]) -> String {
        let mut given = operands.iter().zip(op.signature().parameters);
        let item = |item: &str| match (item, if matches!(item, "value" | "word") { given.next() } else { None }) {
            ("word", Some((word, operand))) => match word.as_int() {
                Some(number) => operand.shape.choices[number as usize].to_ascii_lowercase(),
                None => String::from_utf8_lossy(word.as_text().unwrap_or_default()).to_lowercase(),
            },
            (_, Some((value, _))) => self.loose(value).to_string(),
            _ => item.to_ascii_lowercase(),
        };
        pattern.split(' ').filter(|item| *item != "#?").map(item).collect::<Vec<_>>().join(" ").replace(" , ", ", ")
    }

    fn handler(&mut self, event: Event, handler: Handler, span: Span) -> String {
        match (event, handler) {
            (Event::Error, Handler::Off) => "on error goto null".into(),
            (Event::Error, Handler::GotoOnce(label)) => format!("on error goto {}", self.names.label(label)),
            (Event::Error, Handler::RecoverOnce(label)) => format!("on error resume {}", self.names.label(label)),
            (Event::Error, Handler::SkipOnce) => "on error resume next".into(),
            (_, Handler::Off) => self.directive(Directive::On(event)),
            (_, Handler::Goto(label)) => {
                format!("{} {}", self.directive(Directive::On(event)), self.names.label(label))
            }
            _ => self.refuse(span, "a handler for this event that turns itself off").to_string(),
        }
    }

    fn load(&mut self, load: &Load, span: Span) -> Option<String> {
        let ScriptSource::File { path, entry } = &load.source else {
            self.refuse(span, "a statement that is built at run time");
            return None;
        };
        let arguments = [path, entry].into_iter().take(if entry.as_text() == Some(b"") { 1 } else { 2 });
        let arguments = arguments.map(|argument| self.loose(argument)).collect();
        Some(command(&self.directive(Directive::Load(load.transfer)), arguments))
    }

    fn group(&mut self, block: &[Stmt]) {
        let is_one_line = |stmt: &Stmt| !matches!(stmt.kind, StmtKind::If(..) | StmtKind::Switch(_)) && is_simple(stmt);
        if !self.facts.resumes || self.is_in_step || matches!(block, [only] if is_one_line(only)) {
            return self.block(block);
        }
        let (begin, end) = (self.directive(Directive::BeginStep), self.directive(Directive::EndStep));
        self.is_in_step = true;
        self.lines.open(begin);
        self.block(block);
        self.lines.close(end);
        self.is_in_step = false;
    }

    /// An inner group is a step of its own only in a block of its own.
    fn body(&mut self, block: &[Stmt]) {
        let outer = std::mem::take(&mut self.is_in_step);
        self.block(block);
        self.is_in_step = outer;
    }

    fn branches(&mut self, arms: &[Arm], otherwise: &[Stmt]) {
        let arms = arms.iter().map(|arm| (self.condition(&arm.condition), &arm.body[..])).collect();
        self.choose(arms, otherwise);
    }

    fn choose<'b>(&mut self, mut arms: Vec<(Code, &'b [Stmt])>, mut otherwise: &'b [Stmt]) {
        while let [Stmt { kind: StmtKind::If(more, rest), .. }] = otherwise {
            arms.extend(more.iter().map(|arm| (self.condition(&arm.condition), &arm.body[..])));
            otherwise = rest;
        }
        let may_join =
            matches!(&arms[..], [(_, [only])] if is_simple(only) && !only.is_layout()) && otherwise.is_empty();
        let start = self.lines.count();
        if arms.is_empty() {
            return self.block(otherwise);
        }
        for (position, (condition, body)) in arms.into_iter().enumerate() {
            match position {
                0 => self.lines.open(format!("if {condition} then")),
                _ => self.lines.divide(format!("elseif {condition} then")),
            }
            self.body(body);
        }
        if !otherwise.is_empty() {
            self.lines.divide("else");
            self.body(otherwise);
        }
        if !(may_join && self.lines.close_on_one_line(start)) {
            self.lines.close("end if");
        }
    }

    fn switch(&mut self, switch: &Switch) {
        let mut subject = self.value(&switch.subject);
        if switch.subject.as_variable().is_none() {
            let name = self.names.scratch("choice");
            self.lines.add(format!("{name} = {subject}"));
            subject = Code::atom(name);
        }
        let mut arms = Vec::new();
        for case in &switch.cases {
            let tests = case.values.iter().map(|value| self.equality(switch.equality, subject.clone(), value));
            arms.push((
                tests.reduce(|all, test| all.binary("OR", test)).unwrap_or(Code::atom("false")),
                &case.body[..],
            ));
        }
        self.choose(arms, &switch.otherwise);
    }

    fn repetition(&mut self, kind: &StmtKind) {
        let (head, body, foot) = match kind {
            StmtKind::While(condition, body) => match negated_truth(condition) {
                Some(value) => (format!("do until {}", self.value(value)), body, "loop".into()),
                None => (format!("while {}", self.condition(condition)), body, "wend".into()),
            },
            StmtKind::Repeat(body, condition) => match negated_truth(condition) {
                Some(value) => ("do".into(), body, format!("loop while {}", self.value(value))),
                None => ("repeat".into(), body, format!("until {}", self.condition(condition))),
            },
            StmtKind::For(counted) => (self.counting(counted), &counted.body, "next".into()),
            _ => return,
        };
        self.exits.push(None);
        self.lines.open(head);
        self.body(body);
        self.lines.close(foot);
        if let Some(exit) = self.exits.pop().flatten() {
            self.lines.add_at_margin(exit + ":");
        }
    }

    fn counting(&mut self, For { counter, start, limit, step, .. }: &For) -> String {
        let head = format!("for {} = {} to {}", self.place(counter), self.value(start), self.value(limit));
        if step.as_int() == Some(1) { head } else { format!("{head} step {}", self.value(step)) }
    }
}

/// A call as a statement.
pub fn command(name: &str, arguments: Vec<Code>) -> String {
    format!("{name} {}", list(arguments)).trim_end().into()
}

/// The operands, if the statement is one of the settings that another language starts with.
fn opening_setting(stmt: &Stmt) -> Option<&[Expr]> {
    let StmtKind::Do(action) = &stmt.kind else { return None };
    action.as_op(SettingOp::Set).filter(|_| stmt.span.range().is_empty())
}

/// Whether the statement has no block and is no label or definition.
fn is_simple(stmt: &Stmt) -> bool {
    let mut has_block = false;
    stmt.blocks(&mut |_| has_block = true);
    !has_block && !matches!(stmt.kind, StmtKind::Label(_) | StmtKind::Define(_))
}

/// `NOT` inverts bits, so it does not turn just any true value into a false one.
fn negated_truth(condition: &Expr) -> Option<&Expr> {
    condition.as_op(polyscript_ir::ops::LogicOp::Not)?[0].as_op(DynamicOp::Truth)?.first()
}

/// The pattern of the command that does nothing but this operation on this many operands.
fn pattern_of(op: Op, count: usize) -> Option<&'static str> {
    let takes = |command: &&crate::vocabulary::Command| {
        command.items().filter(|item| matches!(*item, "value" | "word")).count() == count
    };
    COMMANDS.iter().filter(|command| command.action == Action::Do(op)).find(takes).map(|command| command.pattern)
}
