//! Statements.

use super::{Outcome, Translator};
use crate::python::{Block, Py, Statement};
use polyscript_ir::ops::{ControlOp, DynamicOp, Effect, IntOp, LogicOp, SettingOp, TextOp};
use polyscript_ir::{Argument, Callee, Expr, ExprKind, For, IndexKind, Kinds, Op, Owner, Place, ProcId, ScriptSource};
use polyscript_ir::{Stmt, StmtKind, Switch, Transfer, VarId, walk};
use polyscript_translate::Refusal;

/// Python allows 20 loops and `try` statements inside each other, and 100 levels of indentation.
const MOST_LOOPS: usize = 18;
const MOST_DEPTH: usize = 90;

impl Translator<'_> {
    pub(super) fn block(&mut self, block: &[Stmt]) -> Block {
        let (mut out, mut rest) = (Vec::new(), block);
        self.depth += 1;
        while let Some(stmt) = rest.split_off_first() {
            let written = match &stmt.kind {
                _ if self.depth > MOST_DEPTH || self.loops > MOST_LOOPS => {
                    Err("blocks that are nested so deeply".into())
                }
                StmtKind::Switch(switch) if switch.equality == LogicOp::Xor.into() => {
                    self.attempt(switch, rest.split_off_first(), &mut out)
                }
                _ => self.statement(stmt, &mut out),
            };
            if let Err(refusal) = written {
                let what = Py::Str(refusal.0.clone());
                out.extend([
                    Statement::Comment(self.differences.refuse(stmt.span, refusal)),
                    Statement::Do(Py::support("untranslated", [what])),
                ]);
            }
        }
        self.depth -= 1;
        out
    }

    fn loop_body(&mut self, block: &[Stmt]) -> Block {
        self.loops += 1;
        let body = self.block(block);
        self.loops -= 1;
        body
    }

    fn statement(&mut self, stmt: &Stmt, out: &mut Block) -> Outcome<()> {
        let words = |bytes: &[u8]| {
            let is_unseen = |it: char| it.is_control() && it != '\t' || it == '\u{a0}';
            self.program.code_page.to_utf8(bytes).replace(is_unseen, " ")
        };
        let statement = match &stmt.kind {
            StmtKind::Assign(place, value) => self.assignment(place, value)?,
            StmtKind::Clear(place) | StmtKind::Detach(place) => {
                let is_clear = matches!(stmt.kind, StmtKind::Clear(_));
                match place.whole() {
                    Some(id) if self.storage.borrowed.contains(&id) => {
                        let copy = Vec::from_iter((!is_clear).then(|| self.variable(id)));
                        Statement::assign(Py::Variable(id), Py::support(self.cell_class(id), copy))
                    }
                    Some(id) if !self.storage.cells.contains(&id) && is_clear => {
                        Statement::assign(Py::Variable(id), Py::None)
                    }
                    Some(id) if !self.storage.cells.contains(&id) => return Ok(()),
                    _ => Statement::Do(self.cell(place)?.method(if is_clear { "clear" } else { "detach" }, [])),
                }
            }
            StmtKind::Alias(name, target) => Statement::Do(self.cell(name)?.method("alias", [self.cell(target)?])),
            StmtKind::Swap(a, b) => self.swap(a, b)?,
            StmtKind::Do(action) => return self.action(action, out),
            StmtKind::If(arms, otherwise) => {
                let tests = arms.iter().map(|arm| self.expr(&arm.condition)).collect::<Outcome<Vec<_>>>()?;
                Statement::If(
                    tests.into_iter().zip(arms.iter().map(|arm| self.block(&arm.body))).collect(),
                    self.block(otherwise),
                )
            }
            StmtKind::While(test, body) => Statement::While(self.expr(test)?, self.loop_body(body)),
            StmtKind::Repeat(body, test) => {
                let last = Stmt::branch(test.clone(), vec![StmtKind::Break.at(stmt.span)], Vec::new(), stmt.span);
                Statement::While(Py::Bool(true), self.loop_body(&[&body[..], &[last]].concat()))
            }
            StmtKind::For(head) => return self.counting(head, out),
            StmtKind::Switch(switch) => return self.switch(switch, out),
            StmtKind::Break => Statement::Break,
            StmtKind::Group(inner) => {
                self.depth -= 1;
                out.extend(self.block(inner));
                self.depth += 1;
                return Ok(());
            }
            StmtKind::Return => Statement::Return(self.returned()),
            StmtKind::Exit(status) if status.as_int() == Some(0) && self.procedure == ProcId::MAIN => {
                Statement::Return(None)
            }
            StmtKind::Exit(status) => Statement::Do(Py::builtin("sys.exit", [self.expr(status)?])),
            StmtKind::Load(load)
                if let ScriptSource::File { path, entry } = &load.source
                    && load.transfer == Transfer::Restart
                    && entry.as_text() == Some(b"") =>
            {
                Statement::Do(Py::support("run_script", [self.expr(path)?]))
            }
            StmtKind::Define(id) => {
                let count = out.iter().rev().take_while(|it| matches!(it, Statement::Comment(_))).count();
                let comments = out
                    .drain(out.len() - count..)
                    .filter_map(|it| if let Statement::Comment(text) = it { Some(text) } else { None });
                self.headings.insert(*id, comments.collect());
                return Ok(());
            }
            StmtKind::Remark(bytes) if words(bytes).trim().is_empty() => return Ok(()),
            StmtKind::Comment(bytes)
                if words(bytes).trim().is_empty() && !matches!(out.last(), Some(Statement::Comment(_))) =>
            {
                Statement::Blank
            }
            StmtKind::Comment(bytes) => Statement::Comment(words(bytes)),
            StmtKind::Remark(bytes) => Statement::Remark(words(bytes)),
            StmtKind::Blank => Statement::Blank,
            _ => return Err(Refusal::of_statement(stmt)),
        };
        out.push(statement);
        Ok(())
    }

    fn assignment(&mut self, place: &Place, value: &Expr) -> Outcome<Statement> {
        if let Some(parts) = place.appended(value).filter(|parts| parts.iter().any(|part| self.can_change(part, place)))
        {
            let own = self.expr(&Expr::op(
                DynamicOp::ToText,
                [Expr::read(self.program, place.clone(), value.span)],
                value.span,
            ))?;
            return Ok(Statement::assign(self.place(place)?, Py::support("put_after", [self.joined(parts)?, own])));
        }
        if let Some(parts) = place.appended(value)
            && place.whole().is_some()
            && self.ranges.expr(&value.as_op(TextOp::Concat).unwrap_or_default()[0]).is(Kinds::TEXT)
            && self.ranges.place(place).is(Kinds::TEXT)
        {
            return Ok(Statement::Assign(self.place(place)?, "+=", self.joined(parts)?));
        }
        let value = value.as_op(DynamicOp::Copy).map_or(value, |inner| &inner[0]);
        // Python works out a value before the element that it goes to, and the source makes the element first.
        let has_key = |place: &Place| place.path.iter().any(|index| index.kind == IndexKind::Key);
        let can_tell = |read: &Place| {
            read.variable == place.variable
                && !read.same_as(place)
                && (read.path.len() < place.path.len() || has_key(read) || has_key(place))
        };
        let calls = value.may_assign()
            || value.as_constant().is_none() && place.path.iter().any(|index| index.value.may_assign());
        if !place.path.is_empty()
            && (calls || value.any(&|it| matches!(&it.kind, ExprKind::Read(read) if can_tell(read))))
        {
            return Ok(Statement::Do(self.cell(place)?.method("assign", [self.expr(value)?])));
        }
        Ok(Statement::assign(self.place(place)?, self.expr(value)?))
    }

    /// Whether working out a value can change what a place holds.
    fn can_change(&self, value: &Expr, place: &Place) -> bool {
        let is_cell = self.storage.cells.contains(&place.variable);
        value.any(&|part| matches!(&part.kind, ExprKind::Call(call) if is_cell || self.storage.changed_by(self.program, call).contains(&place.variable)))
    }

    fn swap(&mut self, a: &Place, b: &Place) -> Outcome<Statement> {
        let is_cell = |place: &Place| self.storage.cells.contains(&place.variable);
        let is_plain = |place: &Place, other: &Place| {
            let is_fixed = |index: &Expr| {
                !index.may_assign()
                    && !index.reads_element()
                    && !index.any(&|it| it.as_variable() == Some(other.variable))
            };
            !self.ranges.place(place).kinds.may_be(Kinds::ARRAY)
                && place.path.iter().all(|index| is_fixed(&index.value))
        };
        if is_cell(a) && is_cell(b) && !(is_plain(a, b) && is_plain(b, a)) {
            return Ok(Statement::Do(self.cell(a)?.method("swap", [self.cell(b)?])));
        }
        // An element is assigned first, since its index may use the other variable.
        let (a, b) = if a.path.is_empty() && !is_plain(b, a) { (b, a) } else { (a, b) };
        let (a, b) = (self.place(a)?, self.place(b)?);
        Ok(Statement::assign(Py::Tuple(vec![a.clone(), b.clone()]), Py::Tuple(vec![b, a])))
    }

    fn action(&mut self, action: &Expr, out: &mut Block) -> Outcome<()> {
        let statement = match &action.kind {
            ExprKind::Op(Op::Control(ControlOp::Fail), operands) => {
                let given = operands.iter().filter(|it| it.as_text() != Some(b""));
                Statement::Raise(Py::support(
                    "ScriptError",
                    given.map(|it| self.expr(it)).collect::<Outcome<Vec<_>>>()?,
                ))
            }
            ExprKind::Op(Op::Setting(SettingOp::Set), operands) => {
                let change = self.setting(operands)?;
                if let (Some(Statement::Do(Py::Call(callee, changes))), Py::Keyword(name, value)) =
                    (out.last_mut(), &change)
                    && **callee == Py::Support("term.set".into())
                    && value.is_constant()
                    && !changes.iter().any(|it| matches!(it, Py::Keyword(other, _) if other == name))
                {
                    changes.push(change);
                    return Ok(());
                }
                Statement::Do(Py::support("term.set", [change]))
            }
            ExprKind::Op(op, operands)
                if let Some((target, value)) = super::table::template(*op).and_then(|it| it.split_once(" = ")) =>
            {
                Statement::assign(self.fill(target, *op, operands)?, self.fill(value, *op, operands)?)
            }
            ExprKind::Call(call) if let Callee::Procedure(id) = call.callee => {
                let returned = self.program[id]
                    .parameters
                    .iter()
                    .enumerate()
                    .filter(|(_, it)| self.storage.returned.contains(&it.variable));
                let target = |(at, _)| match call.arguments.get(at) {
                    Some(Argument::Reference(place)) => self.variable(place.variable),
                    _ => Py::Builtin("_".into()),
                };
                let mut targets: Vec<Py> = returned.map(target).collect();
                match targets.len() {
                    _ if targets.iter().all(|it| matches!(it, Py::Builtin(_))) => Statement::Do(self.expr(action)?),
                    1 => Statement::assign(targets.swap_remove(0), self.expr(action)?),
                    _ => Statement::assign(Py::Tuple(targets), self.expr(action)?),
                }
            }
            _ => Statement::Do(self.expr(action)?),
        };
        out.push(statement);
        Ok(())
    }

    /// A guard, and the test of whether it caught anything, are one `try`.
    fn attempt(&mut self, switch: &Switch, next: Option<&Stmt>, out: &mut Block) -> Outcome<()> {
        let guard = switch.subject.as_variable().and_then(|id| self.guards.guards.get(&id)).cloned();
        let (Some(guard), Some(StmtKind::If(arms, otherwise))) = (guard, next.map(|it| &it.kind)) else {
            return Err("this kind of handler".into());
        };
        let is_turned = arms[0].condition.as_variable().is_none();
        let (caught, passed) = if is_turned { (otherwise, &arms[0].body) } else { (&arms[0].body, otherwise) };
        let enter = Py::Variable(guard.table).method("enter", [Py::Builtin("event".into())]);
        self.loops += 1;
        let handler = [vec![Statement::assign(Py::Variable(guard.chosen), enter)], self.loop_body(caught)].concat();
        self.loops -= 1;
        out.push(Statement::Try(
            self.loop_body(&switch.otherwise),
            Py::Support("EVENTS".into()),
            handler,
            self.loop_body(passed),
        ));
        Ok(())
    }

    fn switch(&mut self, switch: &Switch, out: &mut Block) -> Outcome<()> {
        let Switch { subject, equality, cases, otherwise } = switch;
        let mut arms = Vec::new();
        for case in cases {
            let numbers: Option<Vec<Py>> = case.values.iter().map(|it| it.as_int().map(Py::Int)).collect();
            let test = match numbers {
                Some(numbers) if numbers.len() > 1 && *equality == IntOp::Equal.into() => {
                    self.expr(subject)?.binary("in", Py::Tuple(numbers))
                }
                _ => {
                    let tests = case
                        .values
                        .iter()
                        .map(|value| Expr::op(*equality, [subject.clone(), value.clone()], subject.span));
                    self.expr(&tests.reduce(Expr::or).unwrap_or(Expr::bool(false, subject.span)))?
                }
            };
            arms.push((test, self.block(&case.body)));
        }
        out.push(Statement::If(arms, self.block(otherwise)));
        Ok(())
    }

    fn counting(&mut self, head: &For, out: &mut Block) -> Outcome<()> {
        let For { counter, start, limit, step, body } = head;
        let span = start.span;
        if let Some(by) = step.as_int().filter(|by| *by != 0 && self.is_plain_count(head)) {
            let values = if self.ranges.expr(start).is(Kinds::INT) {
                let end = self.expr(&Expr::op(DynamicOp::ToInt, [limit.clone()], span))?.plus(by.signum());
                Py::range(self.expr(start)?, end, by)
            } else {
                let step = Some(Py::Int(by)).filter(|_| by != 1);
                Py::support("counting", Vec::from_iter(self.each([start, limit])?.into_iter().chain(step)))
            };
            out.push(Statement::For(self.place(counter)?, values, self.loop_body(body)));
            return Ok(());
        }
        let runs = |value: &Expr| Expr::op(DynamicOp::InRange, [value.clone(), limit.clone(), step.clone()], span);
        let (first, now) =
            (Expr::op(DynamicOp::ToNumber, [start.clone()], span), Expr::read(self.program, counter.clone(), span));
        let advance =
            Stmt::assign(counter.clone(), Expr::op(DynamicOp::Advance, [now.clone(), step.clone()], span), span);
        let (begin, round) = (Stmt::assign(counter.clone(), first.clone(), span), [&body[..], &[advance]].concat());
        let is_defined = self.ranges.expr(&first).is(Kinds::NUMBER);
        let is_seen = counter.whole().is_none_or(|id| !is_defined || self.is_read_outside_loops(id))
            && self.expr(&runs(&first))? != Py::Bool(true);
        // A loop that runs no round leaves its counter alone.
        let whole = match is_seen {
            true if start.may_assign() => {
                return Err("a loop that starts from a call, and whose counter is used after it".into());
            }
            true => vec![Stmt::branch(
                runs(&first),
                vec![begin, StmtKind::Repeat(round, runs(&now).negated()).at(span)],
                Vec::new(),
                span,
            )],
            false => vec![begin, StmtKind::While(runs(&now), round).at(span)],
        };
        out.extend(self.block(&whole));
        Ok(())
    }

    /// Whether `range` gives the loop's rounds, and nothing sees the counter after them.
    fn is_plain_count(&self, For { counter, start, limit, body, .. }: &For) -> bool {
        let Some(id) = counter.whole().filter(|id| !self.storage.cells.contains(id)) else { return false };
        // Using the counter's own element cannot move an array's bounds past the limit.
        let is_own = |place: &Place| {
            place.path.first().is_some_and(|it| it.kind == IndexKind::Position && it.value.as_variable() == Some(id))
        };
        let (mut changed, mut calls) = (Vec::new(), false);
        walk(body, &mut |stmt| {
            stmt.places(&mut |place| changed.extend((!is_own(place)).then_some(place.variable)));
            stmt.walk_expressions(&mut |expr| match &expr.kind {
                ExprKind::Read(place) if !place.path.is_empty() && !is_own(place) => changed.push(place.variable),
                ExprKind::Call(call) => {
                    calls = true;
                    changed.extend(self.storage.changed_by(self.program, call));
                }
                _ => {}
            });
        });
        let moves = limit.any(&|part| match &part.kind {
            ExprKind::Read(place) => {
                let is_shared = self.storage.cells.contains(&place.variable)
                    && (calls || changed.iter().any(|it| self.storage.cells.contains(it)));
                place.variable == id || !place.path.is_empty() || is_shared || changed.contains(&place.variable)
            }
            ExprKind::Op(op, _) => op.signature().effect > Effect::Modal,
            kind => matches!(kind, ExprKind::Call(_)),
        });
        let are_whole = [start, limit].iter().all(|it| self.ranges.expr(it).is(Kinds::INT | Kinds::UNDEF));
        are_whole && !moves && !changed.contains(&id) && !self.is_read_outside_loops(id)
    }

    /// Whether anything reads the variable but the bodies of the loops that count with it.
    fn is_read_outside_loops(&self, id: VarId) -> bool {
        fn is_read(block: &[Stmt], id: VarId) -> bool {
            block.iter().any(|stmt| {
                let mut found = false;
                stmt.walk_expressions(&mut |expr| match &expr.kind {
                    ExprKind::Read(place) => found |= place.variable == id,
                    ExprKind::Call(call) => found |= call.references().any(|(_, place)| place.variable == id),
                    _ => {}
                });
                match &stmt.kind {
                    StmtKind::For(head) if head.counter.variable == id => {
                        found
                            || polyscript_ir::contains(
                                &head.body,
                                |kind| matches!(kind, StmtKind::For(it) if it.counter.variable == id),
                            )
                    }
                    StmtKind::Swap(a, b) | StmtKind::Alias(a, b) => found || a.variable == id || b.variable == id,
                    _ => {
                        stmt.blocks(&mut |inner| found = found || is_read(inner, id));
                        found
                    }
                }
            })
        }
        let is_returned =
            matches!(self.program[id].owner, Owner::Local(owner) if self.program[owner].result == Some(id));
        let is_shared = self.storage.returned.contains(&id) || self.storage.cells.contains(&id);
        is_returned || is_shared || self.program.procedures.iter().any(|procedure| is_read(&procedure.body, id))
    }
}
