//! Statements and the flow of control.

use super::Compiler;
use super::emitter::Emitter;
use super::expression::small_int;
use super::place::Reach;
use crate::vm::bytecode::{Instruction, Reaction, Register, ResumePoint, Target};
use polyscript_ir::ops::{DynamicOp, IntOp, LetterCase, TextOp};
use polyscript_ir::{Arm, Expr, For, Handler, Kinds, Load, Op, Resume, ScriptSource, Span, Stmt, StmtKind, Switch};

/// With fewer values, comparing each in turn is as quick as a table.
const SHORTEST_JUMP_TABLE: usize = 4;

impl Compiler<'_> {
    /// With `is_last`, the procedure returns after this block.
    pub fn block(&mut self, block: &[Stmt], is_last: bool) {
        let mut rest = block.iter().filter(|stmt| !stmt.is_layout()).peekable();
        while let Some(stmt) = rest.next() {
            let is_last = rest.peek().map_or(is_last, |next| next.kind == StmtKind::Return);
            let free = self.out.first_free();
            // A loop with a test is marked at the test.
            if !matches!(stmt.kind, StmtKind::Label(_) | StmtKind::While(..) | StmtKind::Repeat(..)) {
                self.mark_statement(stmt.span);
            }
            self.out.span = self.inlined.filter(|_| stmt.span == Span::default()).map_or(stmt.span, |call| call.span);
            match stmt.kind {
                StmtKind::If(..) | StmtKind::While(..) | StmtKind::Repeat(..) | StmtKind::For(_) => {
                    self.compound(stmt, is_last)
                }
                _ => self.resumable(None, |this| this.simple(stmt, is_last)),
            }
            self.out.release(free);
        }
    }

    /// Compiles something that a handler can retry or skip. Skipping goes to `next`, or else to what follows.
    fn resumable(&mut self, next: Option<Target>, compile: impl FnOnce(&mut Self)) {
        let Some(outer) = self.out.resume_point else { return compile(self) };
        let (retry, after) = (self.out.mark_here(), self.out.new_mark());
        if !self.in_group {
            self.out.resume_point = Some(ResumePoint { retry: retry.0, next: next.unwrap_or(after).0 });
        }
        compile(self);
        self.out.place(after);
        self.out.resume_point = Some(outer);
    }

    fn simple(&mut self, stmt: &Stmt, is_last: bool) {
        let instruction = match &stmt.kind {
            StmtKind::Assign(place, value) if is_last && self.is_plain_result(place) => match self.inlined {
                Some(inlined) => return self.give(inlined, value),
                None => Instruction::Return { from: self.operand(value) },
            },
            StmtKind::Assign(place, value) => return self.assign(place, value),
            StmtKind::Clear(place) if let Some(to) = place.whole().and_then(|it| self.readable(it)) => {
                Instruction::Undef { to }
            }
            StmtKind::Clear(place) => Instruction::Clear { at: self.reference(place, Reach::Own) },
            StmtKind::Detach(place) => Instruction::Detach { at: self.reference(place, Reach::Own) },
            StmtKind::Alias(name, target) => Instruction::Alias {
                at: self.reference(name, Reach::Own),
                target: self.reference(target, Reach::Through),
            },
            StmtKind::Swap(left, right) => Instruction::Swap {
                left: self.reference(left, Reach::Through),
                right: self.reference(right, Reach::Through),
            },
            StmtKind::Do(value) => {
                self.copy(value);
                return;
            }
            StmtKind::Switch(switch) => return self.switch(switch, is_last),
            StmtKind::Group(body) => return self.group(body, is_last),
            StmtKind::Label(label) => return self.out.place(Emitter::label(*label)),
            StmtKind::Break | StmtKind::Goto(_) if let Some(target) = self.destination(stmt) => {
                Instruction::Jump { target }
            }
            StmtKind::Gosub(label) => Instruction::Gosub { target: Emitter::label(*label) },
            StmtKind::GosubReturn => Instruction::GosubReturn { jump: true },
            StmtKind::GosubPop => Instruction::GosubReturn { jump: false },
            StmtKind::GosubPopAll => Instruction::GosubPopAll {},
            StmtKind::Return => return self.leave(),
            StmtKind::Exit(status) => Instruction::Exit { status: self.operand(status) },
            StmtKind::On(event, handler) => {
                let reaction = match handler {
                    Handler::Off => Reaction::Off,
                    Handler::Goto(_) => Reaction::Goto,
                    Handler::GotoOnce(_) => Reaction::GotoOnce,
                    Handler::RecoverOnce(_) => Reaction::RecoverOnce,
                    Handler::SkipOnce => Reaction::SkipOnce,
                };
                let target = stmt.target().map_or_else(|| self.out.mark_here(), |label| Emitter::label(*label));
                Instruction::On { event: *event, reaction, target }
            }
            StmtKind::Resume(Resume::At(label)) => Instruction::ResumeAt { target: Emitter::label(*label) },
            StmtKind::Resume(resume) => Instruction::Resume { next: *resume == Resume::Next },
            StmtKind::Load(load) => return self.load(load),
            _ => return,
        };
        self.out.emit(instruction);
    }

    fn group(&mut self, body: &[Stmt], is_last: bool) {
        let outer = std::mem::replace(&mut self.in_group, false);
        self.resumable(None, |this| {
            this.in_group = true;
            this.block(body, is_last);
        });
        self.in_group = outer;
    }

    fn load(&mut self, load: &Load) {
        let (transfer, end) = (load.transfer, self.out.new_mark());
        self.unbranched_loads += 1;
        let instruction = match &load.source {
            ScriptSource::Text(text) => Instruction::LoadText { transfer, text: self.operand(text) },
            ScriptSource::File { path, entry } => {
                let (path, entry) = self.pair(path, entry);
                if load.is_optional {
                    self.out.emit(Instruction::JumpIf { when: false, value: path, target: end });
                }
                Instruction::LoadFile { transfer, path, entry }
            }
        };
        self.out.emit(instruction);
        self.out.place(end);
    }

    /// Whether assigning to the place and then returning is the same as returning the value.
    fn is_plain_result(&self, place: &polyscript_ir::Place) -> bool {
        let result = self.program[self.inlined.map_or(self.procedure, |inlined| inlined.procedure)].result;
        (!self.unwinds || self.inlined.is_some())
            && place.whole().is_some_and(|variable| Some(variable) == result && self.writable(variable).is_some())
    }

    pub fn leave(&mut self) {
        if let Some(inlined) = self.inlined {
            let (result, span) = (self.program[inlined.procedure].result, self.out.span);
            let value = result.map_or(Expr::undef(span), |result| Expr::read(self.program, result, span));
            return self.give(inlined, &value);
        }
        if self.unwinds {
            self.out.emit(Instruction::Unwind {});
        }
        let result = self.program[self.procedure].result;
        self.out
            .emit(result.map_or(Instruction::ReturnUndef {}, |result| Instruction::Return { from: self.slot(result) }));
    }

    /// Where a statement goes, if it is a plain jump.
    fn destination(&self, stmt: &Stmt) -> Option<Target> {
        match &stmt.kind {
            StmtKind::Goto(label) => Some(Emitter::label(*label)),
            StmtKind::Break => self.loop_exits.last().copied(),
            StmtKind::Group(body) => self.only_jump(body),
            _ => None,
        }
    }

    fn only_jump(&self, block: &[Stmt]) -> Option<Target> {
        let mut statements = block.iter().filter(|stmt| !stmt.is_layout());
        statements.next().filter(|_| statements.next().is_none()).and_then(|stmt| self.destination(stmt))
    }

    fn compound(&mut self, stmt: &Stmt, is_last: bool) {
        let (body_start, end) = (self.out.new_mark(), self.out.new_mark());
        match &stmt.kind {
            StmtKind::If(arms, otherwise) => self.branches(arms, otherwise, end, is_last),
            StmtKind::While(condition, body) => {
                // The test stands at the bottom, so that a round takes one jump.
                let test = self.out.new_mark();
                self.out.emit(Instruction::Jump { target: test });
                self.repeat(body, body_start, end, |this| {
                    this.out.place(test);
                    this.head(condition, true, body_start, body_start);
                });
            }
            StmtKind::Repeat(body, condition) => {
                self.repeat(body, body_start, end, |this| this.head(condition, false, body_start, end));
            }
            StmtKind::For(head) => {
                self.resumable(Some(body_start), |this| this.first_round(head, end));
                let outer_rows = self.rows.len();
                self.hold_rows(head);
                self.repeat(&head.body, body_start, end, |this| {
                    this.mark_again(stmt.span);
                    this.out.span = stmt.span;
                    this.resumable(Some(end), |this| this.next_round(head, body_start));
                });
                self.rows.truncate(outer_rows);
            }
            _ => {}
        }
        self.out.place(end);
    }

    fn head(&mut self, condition: &Expr, when: bool, target: Target, skip_to: Target) {
        self.mark_statement(condition.span);
        self.out.enter_span(condition.span);
        self.resumable(Some(skip_to), |this| this.branch(condition, when, target));
    }

    fn branches(&mut self, arms: &[Arm], otherwise: &[Stmt], end: Target, is_last: bool) {
        for (at, arm) in arms.iter().enumerate() {
            if let Some(target) = self.only_jump(&arm.body).filter(|_| self.marked.is_none()) {
                self.head(&arm.condition, true, target, target);
                continue;
            }
            let (body, next) = (self.out.new_mark(), self.out.new_mark());
            self.head(&arm.condition, false, next, body);
            self.out.place(body);
            self.arm(&arm.body, is_last);
            if at + 1 < arms.len() || !otherwise.is_empty() {
                self.out.emit(Instruction::Jump { target: end });
            }
            self.out.place(next);
        }
        self.arm(otherwise, is_last);
    }

    /// A branch that loads statements is slow wherever it stands.
    fn arm(&mut self, body: &[Stmt], is_last: bool) {
        let (start, loads) = (self.out.code.len(), self.unbranched_loads);
        self.block(body, is_last);
        if std::mem::replace(&mut self.unbranched_loads, loads) > loads {
            self.out.note_rare(start);
        }
    }

    fn repeat(&mut self, body: &[Stmt], start: Target, end: Target, test: impl FnOnce(&mut Self)) {
        self.out.loop_depth += 1;
        self.loop_exits.push(end);
        self.out.place(start);
        self.block(body, false);
        self.loop_exits.pop();
        test(self);
        self.out.loop_depth -= 1;
    }

    fn first_round(&mut self, head: &For, end: Target) {
        if let [Some(start), Some(limit), Some(step)] = [&head.start, &head.limit, &head.step].map(Expr::as_int)
            && if step > 0 { start <= limit } else { step < 0 && start >= limit }
        {
            return self.assign(&head.counter, &head.start);
        }
        let free = self.out.first_free();
        let is_number = head.start.ty.is_int()
            || head.start.as_variable().is_some_and(|id| self.program[id].kinds.within(Kinds::NUMBER));
        let start = match is_number && !head.limit.may_assign() && !head.step.may_assign() {
            true => self.operand(&head.start),
            false => self.copy(&Expr::op(DynamicOp::ToNumber, [head.start.clone()], head.start.span)),
        };
        self.branch_in_range(start, head, false, end);
        let indices = self.indices(&head.counter, None);
        self.store(&head.counter, &indices, start, false);
        self.out.release(free);
    }
    fn next_round(&mut self, head: &For, target: Target) {
        let (free, span) = (self.out.first_free(), self.out.span);
        let counter = head.counter.variable;
        let step = short_step(head);
        let limit_stands_apart = !head.limit.may_assign() && !head.limit.any(&|e| e.as_variable() == Some(counter));
        match (head.counter.whole().and_then(|counter| self.readable(counter)), step) {
            (Some(counter), Some(step)) if limit_stands_apart => {
                let limit = self.operand(&head.limit);
                self.out.emit(Instruction::Count { step, counter, limit, target });
            }
            _ => {
                let now = Expr::read(self.program, head.counter.clone(), span);
                self.assign(&head.counter, &Expr::op(DynamicOp::Advance, [now.clone(), head.step.clone()], span));
                let counter = self
                    .operands_before(&[&now], Some(if head.step.may_assign() { &head.step } else { &head.limit }))[0];
                self.branch_in_range(counter, head, true, target);
            }
        }
        self.out.release(free);
    }

    fn branch_in_range(&mut self, counter: Register, head: &For, when: bool, target: Target) {
        let instruction = match short_step(head) {
            Some(step) => Instruction::JumpIfWithin { when, step, counter, limit: self.operand(&head.limit), target },
            None => {
                let (limit, step) = self.pair(&head.limit, &head.step);
                Instruction::JumpIfWithinBy { when, operands: self.out.list(&[counter, limit, step]), target }
            }
        };
        self.out.emit(instruction);
    }

    fn switch(&mut self, switch: &Switch, is_last: bool) {
        let free = self.out.first_free();
        let starts: Vec<Target> = switch.cases.iter().map(|_| self.out.new_mark()).collect();
        let (otherwise, end) = (self.out.new_mark(), self.out.new_mark());
        let values =
            || switch.cases.iter().zip(&starts).flat_map(|(case, start)| case.values.iter().map(|v| (v, *start)));
        let changes = values().any(|(value, _)| value.may_assign());
        let subject = if changes { self.copy(&switch.subject) } else { self.operand(&switch.subject) };
        let is_int = switch.equality == Op::Int(IntOp::Equal);
        let numbers: Option<Vec<_>> = values().map(|(value, start)| Some((small_int(value)?, start))).collect();
        if let Some((low, table)) = numbers.filter(|_| is_int).and_then(|numbers| jump_table(&numbers, otherwise)) {
            self.out.emit(Instruction::JumpTable { value: subject, low, count: table.len() as u32 });
            table.into_iter().for_each(|target| self.out.emit(Instruction::Jump { target }));
        } else {
            for (value, target) in values() {
                let (left, free) = (subject, self.out.first_free());
                let (right, when) = (self.operand(value), true);
                if is_int || switch.equality == Op::Dynamic(DynamicOp::Equal) {
                    self.out.emit(Instruction::JumpIfEqual { when, left, right, target });
                } else if switch.equality == Op::Text(TextOp::Same) {
                    self.out.emit(Instruction::JumpIfSameText { when, case: LetterCase::Ignore, left, right, target });
                } else {
                    let (to, operands) = (self.out.temporary(), self.out.list(&[left, right]));
                    self.out.emit(Instruction::Compute { op: switch.equality, to, operands });
                    self.out.emit(Instruction::JumpIf { when, value: to, target });
                }
                self.out.release(free);
            }
        }
        self.out.release(free);
        self.out.place(otherwise);
        self.block(&switch.otherwise, is_last);
        for (case, start) in switch.cases.iter().zip(&starts) {
            self.out.emit(Instruction::Jump { target: end });
            self.out.place(*start);
            self.block(&case.body, is_last);
        }
        self.out.place(end);
    }
}

fn short_step(head: &For) -> Option<i16> {
    small_int(&head.step).and_then(|step| i16::try_from(step).ok()).filter(|step| *step != 0)
}

/// The lowest value and a target for each from there on, if the values are many and close together.
fn jump_table(numbers: &[(i32, Target)], otherwise: Target) -> Option<(i32, Vec<Target>)> {
    let low = numbers.iter().map(|(value, _)| *value).min()?;
    let length = numbers.iter().map(|(value, _)| value.abs_diff(low) as usize + 1).max()?;
    if numbers.len() < SHORTEST_JUMP_TABLE || length > numbers.len() * 4 {
        return None;
    }
    let mut table = vec![otherwise; length];
    numbers.iter().rev().for_each(|(value, target)| table[value.abs_diff(low) as usize] = *target);
    Some((low, table))
}
