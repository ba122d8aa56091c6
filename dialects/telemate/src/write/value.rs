//! The values that a statement puts in a variable.

use super::Writer;
use super::code::Code;
use super::names::Names;
use super::option::{is, queried};
use crate::builtin::{Builtin, Slot};
use crate::{LONGEST_STRING, Variant};
use polyscript_ir::ops::{ClockOp, Echo, FileOp, IntOp, KeysOp, LineEnd, LineOp, LogicOp, TextOp};
use polyscript_ir::{Expr, ExprKind, Op, Type, VarId};
use polyscript_translate::{Difference, on_dos_file, subject};

/// A variable of the program, or a temporary.
pub struct Target {
    pub name: String,
    pub variable: Option<VarId>,
}

impl Target {
    pub fn of(variable: VarId, names: &Names) -> Target {
        Target { name: names.variable(variable).into(), variable: Some(variable) }
    }

    pub fn code(&self) -> Code {
        Code::atom(&self.name)
    }
}

impl Writer<'_> {
    pub(super) fn store(&mut self, target: &Target, value: &Expr) {
        let value = value.as_op(LogicOp::ToInt).map_or(value, |truth| &truth[0]);
        let result = match &value.kind {
            ExprKind::Call(call)
                if polyscript_translate::callee(value).is_some_and(|id| self.program[id].result.is_some()) =>
            {
                self.invoke(call, Some(target))
            }
            _ => self.direct(value),
        };
        match result {
            Some(code) => self.assign(target, code),
            None => self.compute(target, value),
        }
    }

    pub(super) fn assign(&mut self, target: &Target, code: Code) {
        if code != target.code() {
            self.lines.add(format!("{} = {code}", target.name));
        }
    }

    /// For a value that is not [`direct`](Self::direct).
    pub(super) fn compute(&mut self, target: &Target, value: &Expr) {
        if let Some(option) = queried(value) {
            return self.option(Builtin::Query, option, target.code());
        }
        let ExprKind::Op(op, operands) = &value.kind else {
            return self.concatenate(target, std::slice::from_ref(value));
        };
        let is_written = match *op {
            Op::Int(IntOp::OrElse) => self.measure(target, &operands[0], &operands[1]),
            Op::File(_) => on_dos_file(*op, operands).and_then(|(_, rest)| match op {
                Op::File(FileOp::Exists) => self.tabled(target, *op, rest),
                Op::File(FileOp::Read) if rest[0].as_int() == Some(1) => self.tabled(target, *op, &[]),
                _ => self.read(target, *op, rest).or_else(|| self.measure(target, value, &Expr::int(-1, value.span))),
            }),
            Op::Int(op) => self.bound(target, op, operands),
            Op::Text(op) => self.phrase(target, op, operands).or_else(|| self.text(target, op, operands)),
            Op::Clock(ClockOp::Now) => operands[0].as_text().and_then(|pattern| self.clock(target, pattern)),
            op => self.read(target, op, operands),
        };
        if is_written.or_else(|| self.tabled(target, *op, operands)).is_none() {
            self.refuse(subject(*op));
        }
    }

    /// A built-in procedure that takes the operands as they are, and then the variable.
    fn tabled(&mut self, target: &Target, op: Op, operands: &[Expr]) -> Option<()> {
        let builtin = Builtin::doing(op)?;
        let (Slot::Output(_), given) =
            builtin.slots()?.split_last().filter(|(_, given)| given.len() == operands.len())?
        else {
            return None;
        };
        let mut arguments = self.operands(&operands[..given.len()]);
        arguments.push(target.code());
        self.call(builtin, arguments);
        Some(())
    }

    /// A size or a position. Both procedures leave the variable alone when there is no file.
    fn measure(&mut self, target: &Target, measure: &Expr, otherwise: &Expr) -> Option<()> {
        let ExprKind::Op(op @ Op::File(FileOp::Size | FileOp::Position), operands) = &measure.kind else { return None };
        let (_, rest) = on_dos_file(*op, operands)?;
        self.store(target, otherwise);
        self.tabled(target, *op, rest)
    }

    /// The smaller or the larger of two, or a difference that is held at 0.
    fn bound(&mut self, target: &Target, op: IntOp, operands: &[Expr]) -> Option<()> {
        let [left, right] = <[Code; 2]>::try_from(self.operands(operands)).ok()?;
        let (value, bound) =
            if op == IntOp::SubtractNatural { (left.binary("-", right), Code::int(0)) } else { (left, right) };
        let bound = if bound.is_constant() { bound } else { self.hold(bound, Type::Int32) };
        self.assign(target, value);
        self.when(
            target.code().binary(if op == IntOp::Min { ">" } else { "<" }, bound.clone()),
            format!("{} = {bound}", target.name),
        );
        Some(())
    }

    fn phrase(&mut self, target: &Target, op: TextOp, operands: &[Expr]) -> Option<()> {
        match (op, operands) {
            (TextOp::Number, [text]) => {
                let range = self.ranges.expr(text);
                if range.length > 9 || range.bytes.any(|byte| !byte.is_ascii_digit()) {
                    self.warn(
                        Difference::TextToNumber,
                        "the digits that this text begins with are read, and other text is not an error",
                    );
                }
                self.tabled(target, TextOp::LeadingNumber.into(), operands)
            }
            (TextOp::TwoDigits, [number]) => {
                let number = self.operand(number);
                let number = self.simple(number, Type::Int32);
                self.call(Builtin::Itoa, vec![number.clone(), target.code()]);
                self.when(number.binary("<", Code::int(10)), format!("STRINS {},\"0\",1", target.name));
                Some(())
            }
            _ => None,
        }
    }

    /// What comes from the line, the keyboard or a file.
    fn read(&mut self, target: &Target, op: Op, operands: &[Expr]) -> Option<()> {
        let (builtin, time, limit) = match (op, operands) {
            (Op::Line(LineOp::ReadLine | LineOp::ReadWholeLine), [time, limit]) => (Builtin::Get, Some(time), limit),
            (Op::Keys(KeysOp::InputLine), [_, _, time, limit]) => (Builtin::Input, Some(time), limit),
            (Op::File(FileOp::ReadLine), [end, limit]) if is(end, LineEnd::LineFeed) => (Builtin::Read, None, limit),
            (Op::Line(LineOp::ReadByte), _) => return self.await_byte(target, Builtin::GetCh, operands),
            (Op::Keys(KeysOp::InputKey), _) => return self.await_byte(target, Builtin::InputCh, operands),
            _ => return None,
        };
        if time.is_some_and(|time| !self.ranges.expr(time).is_within(0, 0)) {
            self.warn(Difference::TimeLimit, "this read has no time limit");
        }
        if builtin == Builtin::Input && is(&operands[0], Echo::Hidden) {
            self.warn(Difference::Display, "the answer is shown as it is typed");
        }
        if builtin == Builtin::Get && self.screen.hides_line_feeds {
            self.warn(Difference::HostText, "a line feed from the host can be part of what is read");
        }
        self.call(builtin, vec![target.code()]);
        if builtin == Builtin::Input {
            self.drop_arrivals(&operands[1]);
        }
        if let Some(limit @ 1..512) = limit.as_int().filter(|_| builtin == Builtin::Input) {
            self.warn(Difference::Display, format!("the answer is cut to {limit} characters, but all of it is shown"));
            self.call(Builtin::SubStr, vec![target.code(), Code::int(1), Code::int(limit), target.code()]);
        } else if limit.as_int() != Some(LONGEST_STRING as i64) {
            let difference =
                format!("this read takes a whole line, and keeps {LONGEST_STRING} bytes of it, whatever its limit");
            self.warn(Difference::LongText, difference);
        }
        Some(())
    }

    fn await_byte(&mut self, target: &Target, poll: Builtin, operands: &[Expr]) -> Option<()> {
        let (_, arrivals) = operands.split_last()?;
        self.warn(Difference::TimeLimit, "this read has no time limit, and goes on after the input has ended");
        self.lines.open("REPEAT");
        self.call(poll, vec![target.code()]);
        self.lines.close("UNTIL SUCCESS");
        arrivals.iter().for_each(|arrivals| self.drop_arrivals(arrivals));
        Some(())
    }

    fn clock(&mut self, target: &Target, pattern: &[u8]) -> Option<()> {
        let year = if self.variant == Variant::Dos { 7 } else { 9 };
        let (builtin, part) = match pattern {
            b"%H:%M:%S" => (Builtin::Time, None),
            b"%H" => (Builtin::Time, Some(1)),
            b"%M" => (Builtin::Time, Some(4)),
            b"%S" => (Builtin::Time, Some(7)),
            b"%m-%d-%y" | b"%m-%d-%Y" => (Builtin::Date, None),
            b"%m" => (Builtin::Date, Some(1)),
            b"%d" => (Builtin::Date, Some(4)),
            b"%y" => (Builtin::Date, Some(year)),
            _ => return None,
        };
        self.call(builtin, vec![target.code()]);
        match (part, pattern, self.variant) {
            (Some(start), ..) => {
                self.call(Builtin::SubStr, vec![target.code(), Code::int(start), Code::int(2), target.code()])
            }
            (_, b"%m-%d-%y", Variant::Windows) => {
                self.call(Builtin::StrDel, vec![target.code(), Code::int(7), Code::int(2)])
            }
            // Two dates compare in order, and Telemate is younger than 1980.
            (_, b"%m-%d-%Y", Variant::Dos) => {
                self.lines.open(format!("IF {} < \"01-01-80\"", target.name));
                self.lines.add(format!("STRINS {},\"20\",7", target.name));
                self.lines.divide("ELSE");
                self.lines.add(format!("STRINS {},\"19\",7", target.name));
                self.lines.close("ENDIF");
            }
            _ => {}
        }
        Some(())
    }
}
