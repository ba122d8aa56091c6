//! The built-in procedures whose arguments the table describes.

use super::Lowering;
use super::expression::as_number;
use super::scope::Use;
use crate::builtin::{Builtin, Slot};
use crate::options::Entry;
use crate::syntax::{Call, Key};
use crate::{LONGEST_STRING, Variant};
use polyscript_common::{Build, Code};
use polyscript_ir::ops::{
    Access, Arrivals, ClockOp, DialOp, DosOp, Echo, FileOp, IntOp, KeysOp, LetterCase, LineEnd, LineOp, ScreenOp,
    TextOp,
};
use polyscript_ir::{Expr, Load, Op, ScriptSource, StmtKind, Transfer, Type, VarId};

const BACKSPACE: u8 = 8;

impl Lowering {
    pub(super) fn builtin(&mut self, builtin: Builtin, call: &Call) {
        match (builtin, builtin.slots()) {
            (_, Some(slots)) => {
                if let Some((values, target)) = self.arguments(builtin, slots, call) {
                    self.tabled(builtin, values, target, call.arguments.is_empty());
                }
            }
            (Builtin::Clear, _) => self.clear(call),
            (Builtin::Set | Builtin::Query, _) => self.option(builtin, call),
            (Builtin::WaitFor, _) => self.wait(call),
            _ => self.output(builtin, call),
        }
    }

    /// The value of every argument but an output, with empty ones for those left out, and the variable to set.
    fn arguments(&mut self, builtin: Builtin, slots: &[Slot], call: &Call) -> Option<(Vec<Expr>, VarId)> {
        let needed = slots.iter().filter(|slot| !matches!(slot, Slot::Optional(_))).count();
        if !(needed..=slots.len()).contains(&call.arguments.len()) || call.is_open {
            let word = |slot: &Slot| match slot {
                Slot::Value(ty) => super::type_name(*ty).to_owned(),
                Slot::Optional(ty) => format!("perhaps {}", super::type_name(*ty)),
                Slot::Output(ty) | Slot::Changed(ty) => format!("{} variable", super::type_name(*ty)),
            };
            let list =
                if slots.is_empty() { "nothing".into() } else { slots.iter().map(word).collect::<Vec<_>>().join(", ") };
            self.error(
                Code::BadArgument,
                self.site.span,
                "Invalid parameter",
                format!("{} takes {list}", builtin.name().to_uppercase()),
            );
            return None;
        }
        let (mut values, mut target) = (Vec::new(), Some(self.success));
        for (at, slot) in slots.iter().enumerate() {
            match (*slot, call.arguments.get(at)) {
                (Slot::Value(ty) | Slot::Optional(ty), Some(argument)) => values.push(self.typed(argument, ty)),
                (Slot::Output(ty), Some(argument)) => target = self.target(argument, ty, Use::Write),
                (Slot::Changed(ty), Some(argument)) => {
                    target = self.target(argument, ty, Use::Both);
                    values.extend(target.map(|id| self.read(id)));
                }
                (Slot::Optional(Type::Text), None) => values.push(self.literal("")),
                _ => values.push(self.int(0)),
            }
        }
        Some((values, target?))
    }

    /// `target` is the output argument, or `SUCCESS` if there is none.
    fn tabled(&mut self, builtin: Builtin, mut values: Vec<Expr>, target: VarId, is_bare: bool) {
        use Builtin as B;
        let (limit, keep) = (self.int(LONGEST_STRING as i64), self.choice(Arrivals::Keep));
        let mut add = |more: Expr| values.push(more);
        match builtin {
            B::Append => add(self.choice(Access::Append)),
            B::Create => add(self.choice(Access::Create)),
            B::Open => add(self.choice(Access::Existing)),
            B::Alarm => {
                add(self.scaled(Entry::find(b"AlarmTime").map_or(self.int(0), |option| self.query(option)), 1000))
            }
            B::Date => add(self.literal(self.variant.date_pattern())),
            B::Time => add(self.literal("%H:%M:%S")),
            B::Get => values = vec![self.int(0), limit],
            B::Input => values = vec![self.choice(Echo::Shown), keep, self.int(0), limit],
            B::StrIns | B::StrSet => add(limit),
            B::Read => values = vec![self.choice(LineEnd::LineFeed), limit],
            B::ReadCh => add(self.int(1)),
            B::LogPause | B::LogResume => add(self.flag(builtin == B::LogPause)),
            B::WaitUntil => add(keep),
            B::Delay => values = vec![self.scaled(values.swap_remove(0), 100), keep],
            B::WhenIdle => values[0] = self.scaled(values[0].clone(), 1000),
            B::StrPos => values = [vec![self.choice(LetterCase::Ignore)], values, vec![self.int(1)]].concat(),
            B::Concat => {
                let is_plain = values[1].as_text().is_some_and(|text| !text.contains(&BACKSPACE));
                values = vec![if is_plain { self.join(values) } else { self.op(TextOp::Type, values) }, limit];
            }
            B::Keystroke => values = vec![self.keystrokes(values.swap_remove(0))],
            B::LoadKey | B::LoadMac | B::LoadPad => {
                add(self.literal(format!(".{}", builtin.name()[4..].to_uppercase())))
            }
            B::Dial if !is_bare => return self.act(DialOp::DialThese, values),
            B::Dial => values.clear(),
            B::Stop | B::ExitTelemate => return self.emit(StmtKind::Exit(values.pop().unwrap_or(self.int(0)))),
            B::Script => return self.script(values.swap_remove(0)),
            _ => {}
        }
        let Some(op) = builtin.operation() else { return };
        let result = if let Op::File(op) = op { self.on_dos_file(op, values) } else { self.op(op, values) };
        match builtin {
            _ if result.ty == Type::Nothing || matches!(builtin, B::Dial | B::Image) => self.emit(StmtKind::Do(result)),
            // Where there is no size or position, the variable keeps its value.
            B::FileSize | B::Tell => self.set(target, self.op(IntOp::OrElse, [result, self.read(target)])),
            _ => self.set(target, as_number(result)),
        }
        match builtin {
            B::GetCh | B::InputCh => self.set(self.success, as_number(self.is_given(self.read(target)))),
            B::Read | B::ReadCh => self.set(self.success, as_number(self.op(FileOp::WasRead, []))),
            B::FileSize | B::Tell => self.set(self.success, as_number(self.op(FileOp::Worked, []))),
            _ => {}
        }
    }

    fn is_given(&self, text: Expr) -> Expr {
        self.op(TextOp::Identical, [text, self.literal("")]).negated()
    }

    fn keystrokes(&mut self, keys: Expr) -> Expr {
        let is_alt =
            |code: &[u8]| code[0] == b'`' && code[1..3].iter().all(u8::is_ascii_hexdigit) && code.ends_with(b"00");
        if keys.as_text().is_some_and(|text| text.windows(5).any(is_alt)) {
            let warning = Code::Unavailable.warning(keys.span, "Alt keys and function keys are left out");
            self.diagnostics.push(warning.label("they drove Telemate's own windows, which are not here"));
        }
        self.op(TextOp::ScanCodes, [keys])
    }

    fn script(&mut self, name: Expr) {
        let extensions = if self.variant == Variant::Dos { ".SCR .TWS" } else { ".TWS .SCR" };
        let path = self.op(DosOp::NextScript, [name, self.literal(extensions)]);
        let source = ScriptSource::File { path, entry: self.literal("") };
        self.emit(StmtKind::Load(Box::new(Load { source, transfer: Transfer::Restart, is_optional: false })));
    }

    fn clear(&mut self, call: &Call) {
        let things: [(&[u8], Op); 3] =
            [(b"COM", LineOp::Discard.into()), (b"KEY", KeysOp::ReleaseKeys.into()), (b"TEXT", ScreenOp::Clear.into())];
        let word = call
            .arguments
            .first()
            .filter(|_| call.arguments.len() == 1 && !call.is_open)
            .and_then(|word| word.as_name());
        match things.iter().find(|(name, _)| word.is_some_and(|word| word.key == Key::of(name))) {
            Some((_, op)) => self.act(*op, []),
            None => self.error(Code::BadArgument, self.site.span, "Invalid parameter", "CLEAR takes COM, KEY or TEXT"),
        }
    }
}

impl Builtin {
    /// The operation that does the procedure's work, where one does.
    pub fn operation(self) -> Option<Op> {
        use Builtin as B;
        Some(match self {
            B::Alarm => KeysOp::Alarm.into(),
            B::Append | B::Create | B::Open => FileOp::Reopen.into(),
            B::At => ScreenOp::MoveTo.into(),
            B::Atoi => TextOp::LeadingNumber.into(),
            B::ChDir => FileOp::ChangeFolder.into(),
            B::Close => FileOp::Close.into(),
            B::ComInCount => LineOp::Queued.into(),
            B::ComOutCount => LineOp::Unsent.into(),
            B::Concat => TextOp::Clip.into(),
            B::Date | B::Time => ClockOp::Now.into(),
            B::Delay => LineOp::Sleep.into(),
            B::Delete => FileOp::Delete.into(),
            B::Dial => DialOp::DialList.into(),
            B::Dos => DosOp::Shell.into(),
            B::FileExist => FileOp::Exists.into(),
            B::FileSize => FileOp::Size.into(),
            B::Get => LineOp::ReadWholeLine.into(),
            B::GetCh => LineOp::PollByte.into(),
            B::HangUp => LineOp::HangUp.into(),
            B::Image => DosOp::SaveImage.into(),
            B::Input => KeysOp::InputLine.into(),
            B::InputCh => KeysOp::PollKey.into(),
            B::Itoa => TextOp::Decimal.into(),
            B::Keystroke => KeysOp::Press.into(),
            B::Length => TextOp::Length.into(),
            B::LoadFon => DosOp::LoadFon.into(),
            B::LoadKey | B::LoadMac | B::LoadPad => DosOp::HasProgramFile.into(),
            B::LogOff => DosOp::StopLog.into(),
            B::LogOn => DosOp::StartLog.into(),
            B::LogPause | B::LogResume => DosOp::PauseLog.into(),
            B::Read => FileOp::ReadLine.into(),
            B::ReadCh => FileOp::Read.into(),
            B::Receive => DosOp::ReceiveFiles.into(),
            B::Rename => FileOp::Rename.into(),
            B::Seek => FileOp::Seek.into(),
            B::Send => DosOp::SendFiles.into(),
            B::StrDel => TextOp::Remove.into(),
            B::StrIns => TextOp::Insert.into(),
            B::StrPos => TextOp::Find.into(),
            B::StrSet => TextOp::Fill.into(),
            B::SubStr => TextOp::Slice.into(),
            B::Tell => FileOp::Position.into(),
            B::Usage => DosOp::LogUsage.into(),
            B::WaitUntil => LineOp::SleepUntil.into(),
            B::When => LineOp::When.into(),
            B::WhenIdle => LineOp::WhenIdle.into(),
            B::WhereX => ScreenOp::Column.into(),
            B::WhereY => ScreenOp::Row.into(),
            _ => return None,
        })
    }
}
