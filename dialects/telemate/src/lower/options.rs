//! `SET` and `QUERY`.

use super::Lowering;
use super::expression::as_number;
use super::scope::Use;
use crate::builtin::Builtin;
use crate::options::{Entry, Home, OPTIONS};
use crate::syntax::Call;
use polyscript_common::{Build, Code, nearest};
use polyscript_ir::Expr;
use polyscript_ir::ops::{CaptureOp, DialOp, DosOp, EntryField, IntOp, Setting, SettingOp, TextOp};

impl Lowering {
    pub(super) fn option(&mut self, builtin: Builtin, call: &Call) {
        let ([name, value], false) = (&call.arguments[..], call.is_open) else {
            return self.error(
                Code::BadArgument,
                self.site.span,
                "Invalid option",
                "an option, a comma and a value go here",
            );
        };
        let Some(option) = name.as_name().and_then(|name| Entry::find(self.spelling(name.span))) else {
            let near = nearest(&self.spelled(name.span), OPTIONS.iter().map(|option| option.name));
            return self.diagnostics.push(
                Code::UnknownName.error(name.span, "Invalid option").label("there is no such option").suggest(near),
            );
        };
        if builtin == Builtin::Query {
            let answer = self.query(option);
            return self.target(value, option.ty(), Use::Write).into_iter().for_each(|id| self.set(id, answer.clone()));
        }
        let value = match value.as_name().and_then(|word| option.word(word.key)) {
            Some(number) => self.int(number),
            None => self.typed(value, option.ty()),
        };
        let is_on = |this: &Self, value: Expr| {
            value.as_int().map_or_else(|| this.op(IntOp::NotEqual, [value.clone(), this.int(0)]), |n| this.flag(n != 0))
        };
        match option.home {
            Home::Setting(setting, unit) => self.change(setting, self.scaled(value, unit)),
            Home::Switch(setting) if let Some(number) = value.as_int() => {
                self.change(setting, self.int((number != 0).into()))
            }
            Home::Switch(setting) => self.change(setting, as_number(is_on(self, value))),
            Home::Text(setting) => self.act(SettingOp::SetText, [self.choice(setting), value]),
            Home::Capture(switch) => self.act(CaptureOp::SetCapture, [self.choice(switch), is_on(self, value)]),
            Home::Log(switch) => self.act(DosOp::SetLogSwitch, [self.choice(switch), is_on(self, value)]),
            Home::Folder(kind) => self.act(DosOp::SetFolder, [self.choice(kind), value]),
            Home::Entry(_) => self.error(
                Code::BadArgument,
                name.span,
                "Invalid option",
                "this comes from the phone book, and can only be queried",
            ),
            Home::KeptText(_) => self.act(SettingOp::Keep, [self.literal(option.name), value]),
            Home::Kept(..) | Home::Remembered(_) => {
                self.act(SettingOp::Keep, [self.literal(option.name), self.op(TextOp::Decimal, [value])])
            }
            Home::Steers(_, op) => self.act(op, [value]),
        }
    }

    pub(super) fn query(&self, option: &Entry) -> Expr {
        let kept = |first: &str| self.op(SettingOp::Kept, [self.literal(option.name), self.literal(first)]);
        match option.home {
            Home::Setting(setting, 1) | Home::Switch(setting) => self.op(SettingOp::Get, [self.choice(setting)]),
            Home::Setting(setting, unit) => {
                self.op(IntOp::Divide32, [self.op(SettingOp::Get, [self.choice(setting)]), self.int(unit)])
            }
            Home::Text(setting) => self.op(SettingOp::GetText, [self.choice(setting)]),
            Home::Capture(switch) => as_number(self.op(CaptureOp::Capturing, [self.choice(switch)])),
            Home::Log(switch) => as_number(self.op(DosOp::LogSwitchIsOn, [self.choice(switch)])),
            Home::Folder(kind) => self.op(DosOp::Folder, [self.choice(kind)]),
            Home::Entry(field) => {
                let text = self.op(DialOp::Entry, [self.op(DialOp::CurrentEntry, []), self.choice(field)]);
                if field == EntryField::Calls { self.op(TextOp::LeadingNumber, [text]) } else { text }
            }
            Home::Kept(first, _) | Home::Remembered(first) | Home::Steers(first, _) => {
                self.op(TextOp::LeadingNumber, [kept(&first.to_string())])
            }
            Home::KeptText(_) => kept(""),
        }
    }

    pub(super) fn change(&mut self, setting: Setting, value: Expr) {
        self.act(SettingOp::Set, [self.choice(setting), value]);
    }
}
