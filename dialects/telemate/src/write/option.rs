//! `SET` and `QUERY`.

use super::Writer;
use super::code::Code;
use crate::builtin::Builtin;
use crate::options::{Entry, Home, OPTIONS};
use crate::syntax::Key;
use polyscript_ir::ops::{CaptureOp, Choice, DialOp, DosOp, IntOp, LogicOp, Setting, SettingOp, TextOp};
use polyscript_ir::{Expr, ExprKind, Op};
use polyscript_translate::Difference;

impl Writer<'_> {
    /// Writes the `SET` for an operation, and yields whether an option does that.
    pub(super) fn change_option(&mut self, op: Op, operands: &[Expr]) -> Option<()> {
        if let Some(option) = OPTIONS.iter().find(|it| matches!(it.home, Home::Steers(_, own) if op == own.into())) {
            self.set(option, &operands[0]);
            return Some(());
        }
        let [which, value] = operands else { return None };
        let is_it = |option: &&Entry| match (op, option.home) {
            (Op::Setting(SettingOp::Set), Home::Setting(setting, _) | Home::Switch(setting)) => is(which, setting),
            (Op::Setting(SettingOp::Set), Home::Steers(..)) => {
                option.name == "Terminal" && is(which, Setting::Emulation) && matches!(value.as_int(), Some(0..=3))
            }
            (Op::Setting(SettingOp::SetText), Home::Text(setting)) => is(which, setting),
            (Op::Capture(CaptureOp::SetCapture), Home::Capture(switch)) => is(which, switch),
            (Op::Dos(DosOp::SetLogSwitch), Home::Log(switch)) => is(which, switch),
            (Op::Dos(DosOp::SetFolder), Home::Folder(kind)) => is(which, kind),
            _ => false,
        };
        let option = OPTIONS.iter().find(is_it)?;
        match option.home {
            Home::Setting(setting, unit) => {
                let value = self.in_units(value, unit, Difference::of_setting(setting));
                self.set_to(option, value);
            }
            _ => self.set(option, value),
        }
        Some(())
    }

    pub(super) fn set(&mut self, option: &Entry, value: &Expr) {
        let number = value.as_int().or(value.as_bool().map(i64::from));
        if let Some(word) = number.and_then(|number| option.tokens().get(number as usize)) {
            return self.option(Builtin::Set, option, Code::atom(*word));
        }
        let value = self.operand(value.as_op(LogicOp::ToInt).map_or(value, |truth| &truth[0]));
        self.set_to(option, value);
    }

    /// `SET` takes no expression, and would read some names as its own words.
    fn set_to(&mut self, option: &Entry, value: Code) {
        let is_like_word = option.word(Key::of(value.to_string().as_bytes())).is_some();
        let value = if is_like_word { self.hold(value, option.ty()) } else { self.simple(value, option.ty()) };
        self.option(Builtin::Set, option, value);
    }

    pub(super) fn option(&mut self, builtin: Builtin, option: &Entry, argument: Code) {
        match builtin {
            _ if option.manuals().include(self.variant) => self.call(builtin, vec![Code::atom(option.name), argument]),
            Builtin::Set => {
                let kind = match option.home {
                    Home::Setting(setting, _) | Home::Switch(setting) => Difference::of_setting(setting),
                    Home::Capture(_) | Home::Log(_) => Difference::FileContents,
                    Home::Kept(..) | Home::KeptText(_) => Difference::Display,
                    _ => Difference::Setting,
                };
                self.warn(kind, format!("TWScript has no option {}, so it stays as it is", option.name));
                self.lines.add(format!("; SET {},{argument}", option.name));
            }
            _ => self.refuse(format!("the option {}", option.name)),
        }
    }
}

/// The option whose `QUERY` yields this value.
pub fn queried(value: &Expr) -> Option<&'static Entry> {
    let (inner, unit) = match &value.kind {
        ExprKind::Op(Op::Int(IntOp::Divide32), operands) => (&operands[0], operands[1].as_int()?),
        ExprKind::Op(Op::Text(TextOp::LeadingNumber), operands) => (&operands[0], 1),
        _ => (value, 1),
    };
    let ExprKind::Op(op, operands) = &inner.kind else { return None };
    let (first, is_text) = (operands.first()?, value.ty == polyscript_ir::Type::Text);
    OPTIONS.iter().filter(|option| option.ty().is_int() != is_text).find(|option| match (*op, option.home) {
        (Op::Setting(SettingOp::Get), Home::Setting(setting, its_unit)) => is(first, setting) && unit == its_unit,
        _ if unit != 1 => false,
        (Op::Setting(SettingOp::Get), Home::Switch(setting)) => is(first, setting),
        (Op::Setting(SettingOp::GetText), Home::Text(setting)) => is(first, setting),
        (Op::Capture(CaptureOp::Capturing), Home::Capture(switch)) => is(first, switch),
        (Op::Dos(DosOp::LogSwitchIsOn), Home::Log(switch)) => is(first, switch),
        (Op::Dos(DosOp::Folder), Home::Folder(kind)) => is(first, kind),
        (Op::Dial(DialOp::Entry), Home::Entry(field)) => {
            first.as_op(DialOp::CurrentEntry).is_some() && is(&operands[1], field)
        }
        (Op::Setting(SettingOp::Kept), Home::Kept(..) | Home::Remembered(_) | Home::Steers(..) | Home::KeptText(_)) => {
            first.as_text() == Some(option.name.as_bytes())
        }
        _ => false,
    })
}

pub fn is(operand: &Expr, choice: impl Choice) -> bool {
    operand.as_int() == Some(choice.number())
}
