//! Statements and blocks.

use super::code::{Code, list};
use super::{Writer, value::Target};
use crate::Variant;
use crate::builtin::Builtin;
use polyscript_ir::ops::{IntOp, TextOp};
use polyscript_ir::{Arm, Block, Expr, Op, ProcId, Stmt, StmtKind, Switch, Type};
use polyscript_translate::{Difference, Refusal, as_restart};

impl Writer<'_> {
    pub(super) fn block(&mut self, mut block: &[Stmt]) {
        while let Some(stmt) = block.first() {
            let (refusals, outer_span) = (self.refusal_count, self.span);
            self.temporaries.release();
            self.span = if stmt.span.range().is_empty() { outer_span } else { stmt.span };
            let taken = if self.toolboxes.has(stmt.span) {
                self.toolboxes
                    .take(stmt.span)
                    .into_iter()
                    .for_each(|name| self.lines.add(format!("#include \"{name}\"")));
                1
            } else {
                self.kept(block).unwrap_or_else(|| {
                    self.statement(stmt);
                    1
                })
            };
            let mut has_block = matches!(stmt.kind, StmtKind::Define(_));
            stmt.blocks(&mut |_| has_block = true);
            if self.refusal_count > refusals && !has_block {
                self.hole();
            }
            block = &block[taken..];
        }
    }

    fn statement(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Assign(place, value) if self.program[place.variable].ty != Type::Dynamic => {
                self.store(&Target::of(place.variable, &self.names), value);
            }
            StmtKind::Assign(place, _) | StmtKind::Clear(place) => self.refuse_variable(place.variable),
            StmtKind::Do(action) => self.action(action),
            StmtKind::If(arms, otherwise) => self.branches(arms, otherwise),
            StmtKind::While(condition, body) => self.test_first(condition, body),
            StmtKind::Repeat(body, condition) => {
                self.lines.open("REPEAT");
                self.block(body);
                let condition = self.head(condition);
                self.lines.close(format!("UNTIL {condition}"));
            }
            StmtKind::Switch(switch) => self.switch(switch),
            StmtKind::Break => self.lines.add(self.variant.loop_exit()),
            StmtKind::Group(block) => self.block(block),
            StmtKind::Return if self.procedure != ProcId::MAIN => self.lines.add("RETURN"),
            StmtKind::Return => self.lines.add("STOP"),
            StmtKind::Exit(status) => self.exit(status),
            StmtKind::Define(id) => self.definition(*id),
            StmtKind::Comment(text) => self.lines.add(self.comment(text)),
            StmtKind::Remark(text) => {
                let comment = self.comment(text);
                match self.lines.last_mut().filter(|line| !line.is_empty()) {
                    Some(line) => *line = format!("{line} {comment}"),
                    None => self.lines.add(comment),
                }
            }
            StmtKind::Blank => self.lines.blank(),
            StmtKind::For(_) => {
                self.refuse("a counting loop that is not over whole numbers by a fixed step");
                self.hole();
            }
            StmtKind::On(..) | StmtKind::Resume(_) => self.refuse("a handler for an error or an event"),
            StmtKind::Load(_) => match as_restart(stmt) {
                Some((name, entry)) if entry.as_text() == Some(b"") => {
                    self.call_on(Builtin::Script, std::slice::from_ref(name))
                }
                Some(_) => self.refuse("starting another script at a label"),
                None => self.refuse(Refusal::of_statement(stmt).0),
            },
            StmtKind::Alias(..) | StmtKind::Detach(_) | StmtKind::Swap(..) => self.refuse("a reference to a variable"),
            _ => self.refuse("leaving a subroutine other than by its return"),
        }
    }

    pub(super) fn exit(&mut self, status: &Expr) {
        if status.as_int() != Some(0) && self.variant == Variant::Dos {
            let status = self.operand(status);
            return self.lines.add(format!("EXITTELEMATE {status}"));
        }
        if status.as_int() != Some(0) {
            self.action(status);
            self.warn(Difference::ExitStatus, "the exit status is always 0");
        }
        self.lines.add("STOP");
    }

    fn hole(&mut self) {
        let cause = self.diagnostics.last().map_or("", |refusal| &refusal.title);
        self.lines.add(format!("; Not translated: {cause}"));
        self.lines.add(if self.variant == Variant::Dos { "EXITTELEMATE 1" } else { "STOP" });
    }

    pub(super) fn comment(&self, text: &[u8]) -> String {
        let text = self.program.code_page.to_utf8(text).replace(|it: char| it.is_control() && it != '\t', " ");
        let space = if text.starts_with(char::is_alphanumeric) && !self.state.is_spelt_out() { " " } else { "" };
        format!(";{space}{}", text.trim_end())
    }

    /// The expression of a line that opens or closes a block, after the statements that it needs.
    fn head(&mut self, value: &Expr) -> Code {
        let (refusals, outer_span) = (self.refusal_count, self.span);
        self.temporaries.release();
        self.span = if value.span.range().is_empty() { outer_span } else { value.span };
        let code = self.condition(value);
        if self.refusal_count > refusals {
            self.hole();
        }
        code
    }

    /// An arm whose condition needs statements stands inside the `ELSE` of the arm before.
    fn branches(&mut self, arms: &[Arm], otherwise: &Block) {
        let (mut arms, mut otherwise) = (arms.iter().collect::<Vec<_>>(), otherwise);
        while let [Stmt { kind: StmtKind::If(more, rest), .. }] = &otherwise[..] {
            arms.extend(more);
            otherwise = rest;
        }
        let mut open = 0;
        for arm in arms {
            let (condition, before) = self.apart(|writer| writer.head(&arm.condition));
            if open > 0 && before.count() == 0 {
                self.lines.divide(format!("ELSEIF {condition}"));
            } else {
                if open > 0 {
                    self.lines.divide("ELSE");
                }
                self.lines.extend(before);
                self.lines.open(format!("IF {condition}"));
                open += 1;
            }
            self.block(&arm.body);
        }
        if open > 0 && !otherwise.is_empty() {
            self.lines.divide("ELSE");
        }
        self.block(otherwise);
        (0..open).for_each(|_| self.lines.close("ENDIF"));
    }

    fn test_first(&mut self, condition: &Expr, body: &[Stmt]) {
        if let (Some(true), [Stmt { kind: StmtKind::If(arms, otherwise), .. }, rest @ ..]) = (condition.as_bool(), body)
            && let ([Arm { condition, body }], []) = (&arms[..], &otherwise[..])
            && matches!(body[..], [Stmt { kind: StmtKind::Break, .. }])
        {
            return self.test_first(&condition.clone().negated(), rest);
        }
        let (test, before) = self.apart(|writer| writer.head(condition));
        if before.count() == 0 {
            self.lines.open(format!("WHILE {test}"));
        } else {
            self.lines.open("WHILE 1");
            self.lines.extend(before);
            self.when(test.not(), self.variant.loop_exit());
        }
        self.block(body);
        self.lines.close("ENDWHILE");
    }

    /// One line under a condition.
    pub(super) fn when(&mut self, condition: Code, line: impl Into<String>) {
        self.lines.open(format!("IF {condition}"));
        self.lines.add(line);
        self.lines.close("ENDIF");
    }

    fn switch(&mut self, switch: &Switch) {
        let subject = self.head(&switch.subject);
        if !matches!(switch.equality, Op::Int(IntOp::Equal) | Op::Text(TextOp::Same)) {
            self.require_any_case(&switch.subject, "a comparison");
        }
        let values: Vec<_> = switch.cases.iter().map(|case| list(self.operands(&case.values))).collect();
        self.lines.open(format!("SWITCH {subject}"));
        for (values, case) in values.into_iter().zip(&switch.cases) {
            self.case(format!("CASE {values}:"), &case.body);
        }
        if !switch.otherwise.is_empty() {
            self.case("OTHERWISE:".into(), &switch.otherwise);
        }
        self.lines.close("ENDSWITCH");
    }

    fn case(&mut self, label: String, body: &Block) {
        let start = self.lines.count();
        self.lines.open(label);
        self.block(body);
        if !self.lines.close_on_one_line(start) {
            self.lines.dedent();
        }
    }
}
