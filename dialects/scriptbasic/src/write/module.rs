//! Calls into the `term` module, by the shortest name that fits.

use super::code::Code;
use super::statement::command;
use super::{Reach, Writer};
use crate::term::{self, DIRECTIVES, Directive, Operation, Slot};
use polyscript_ir::ops::{
    Arrivals, CalendarOp, Choice, ControlOp, Effect, IntOp, LineOp, OnFailure, Operand, SettingOp,
};
use polyscript_ir::{Expr, ExprKind, Op, Type};

impl Writer<'_> {
    pub(super) fn directive(&mut self, directive: Directive) -> String {
        self.needs_module = true;
        format!("term::{}", DIRECTIVES.iter().find(|row| row.directive == directive).map_or("", |row| row.name))
    }

    pub(super) fn module_value(&mut self, op: Op, operands: &[Expr]) -> Code {
        let (name, arguments) = self.module_call(op, operands);
        Code::call(&name, arguments)
    }

    /// `None` for a statement that can have no effect here.
    pub(super) fn module_action(&mut self, op: Op, operands: &[Expr]) -> Option<String> {
        match (op, operands) {
            (Op::Line(LineOp::Sleep), [time, arrivals])
                if arrivals.as_int() == Some(Arrivals::Keep.number()) || self.reach == Reach::Alone =>
            {
                Some(command("sleep", vec![self.seconds(time)]))
            }
            (Op::Control(ControlOp::ClearError), _) => Some("error 0".into()),
            (Op::Control(ControlOp::Fail), [code, message]) if message.as_text() == Some(b"") => {
                self.may_raise = true;
                Some(command("error", vec![self.loose(code)]))
            }
            _ if self.reach == Reach::Alone => self.without_module(op, operands),
            _ => {
                let (name, arguments) = self.module_call(op, operands);
                Some(command(&name, arguments))
            }
        }
    }

    /// One `term::Set` for several pairs of a setting and its value.
    pub(super) fn settings<'e>(&mut self, pairs: impl Iterator<Item = &'e [Expr]>) -> String {
        let (names, arguments): (Vec<_>, Vec<_>) =
            pairs.map(|pair| self.module_call(SettingOp::Set.into(), pair)).unzip();
        command(&names[0], arguments.concat())
    }

    /// The right side of a comparison, by name if the left side yields a choice.
    pub(super) fn compared(&mut self, left: &Expr, right: &Expr) -> Code {
        let choices = if let ExprKind::Op(op, _) = left.kind { op.signature().result.choices } else { &[] };
        match right
            .as_int()
            .and_then(|number| choices.get(number as usize).filter(|name| term::constant(name) == Some(number)))
        {
            Some(name) if term::member(name).is_none() => Code::atom(format!("term::{name}")),
            _ => self.value(right),
        }
    }

    fn module_call(&mut self, op: Op, operands: &[Expr]) -> (String, Vec<Code>) {
        self.needs_module = true;
        self.may_raise |= may_raise(op, operands);
        let fits = |operation: &Operation| {
            let is_met =
                |(slot, operand): (&Slot, &Expr)| !matches!(*slot, Slot::Fixed(number) if !is_preset(operand, number));
            operation.op == op && operation.slots.iter().zip(operands).all(is_met)
        };
        let Some((group, name, operation)) = term::operations().find(|(_, _, operation)| fits(operation)) else {
            let span = operands.first().map(|operand| operand.span).unwrap_or_default();
            return (self.refuse(span, polyscript_translate::subject(op)).to_string(), Vec::new());
        };
        let name = term::full_name(group, name);
        let mut given: Vec<_> =
            operands.iter().enumerate().filter(|(at, _)| !matches!(operation.slot(*at), Slot::Fixed(_))).collect();
        while given
            .pop_if(|(at, operand)| matches!(operation.slot(*at), Slot::Optional(number) if is_preset(operand, number)))
            .is_some()
        {}
        let arguments =
            given.into_iter().filter_map(|(at, value)| Some(self.argument(op.signature().operand(at)?, value)));
        (format!("term::{name}"), arguments.collect())
    }

    fn argument(&mut self, operand: &Operand, value: &Expr) -> Code {
        match value.as_int().and_then(|number| operand.shape.choices.get(number as usize)) {
            Some(choice) => Code::atom(format!("\"{choice}\"")),
            None if term::is_time(operand) => self.seconds(value),
            None if operand.shape.ty == Type::Dynamic => self.value(value),
            None if operand.shape.ty == Type::Bool => self.condition(value),
            None => self.loose(value),
        }
    }

    fn seconds(&mut self, milliseconds: &Expr) -> Code {
        if let Some([seconds]) = milliseconds.as_op(CalendarOp::Milliseconds) {
            return self.value(seconds);
        }
        let scaled = milliseconds.as_op(IntOp::Multiply).and_then(|factors| Some((&factors[0], factors[1].as_int()?)));
        match (milliseconds.as_int(), scaled) {
            (Some(whole), _) if whole % 1000 == 0 => Code::int(whole / 1000),
            (Some(part), _) => Code::real(part as f64 / 1000.0),
            (_, Some((count, 1000))) => self.value(count),
            (_, Some((count, unit @ (10 | 100)))) => self.value(count).binary("/", Code::int(1000 / unit)),
            _ => self.value(milliseconds).binary("/", Code::int(1000)),
        }
    }
}

fn is_preset(operand: &Expr, number: i64) -> bool {
    operand.as_int() == Some(number) || operand.as_text() == Some(b"") || operand.as_bool() == Some(number != 0)
}

/// Whether the operation can raise an error that a script could catch. Those of a plain logon cannot.
fn may_raise(op: Op, operands: &[Expr]) -> bool {
    match op {
        Op::Line(LineOp::SleepUntil | LineOp::DefineTrigger | LineOp::TriggerText) => true,
        Op::Line(LineOp::Expect | LineOp::Command | LineOp::ProgramStatus) => true,
        Op::Control(_) | Op::Clock(_) => op.signature().effect == Effect::Raises,
        Op::Line(_) | Op::Screen(_) | Op::Keys(_) | Op::Dial(_) | Op::Capture(_) => false,
        Op::File(_) => {
            op.signature().effect > Effect::Reads
                && operands.last().and_then(Expr::as_int) != Some(OnFailure::Report.number())
        }
        Op::Setting(_) => op.signature().parameters.iter().any(|operand| operand.name == "path"),
        _ => op.signature().effect != Effect::Pure,
    }
}
