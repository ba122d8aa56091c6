//! Operations that are done for their effect, as the built-in procedures that do them.

use super::Writer;
use super::code::{Code, list};
use super::option::is;
use super::output::Screen;
use super::text::parts;
use crate::Variant;
use crate::builtin::{Builtin, Slot};
use crate::options::Entry;
use polyscript_ir::ops::*;
use polyscript_ir::{ErrorStatus, Expr, ExprKind, Stmt, StmtKind, Type};
use polyscript_translate::{Difference, is_harmless, left_out, on_dos_file, subject};

/// The emulation in which a carriage return alone starts a new line.
const APPLE_DISPLAY: i64 = 4;

impl Screen {
    /// Takes note of how the language that the script was written in sets up the terminal.
    pub(super) fn start_with(&mut self, stmt: &Stmt) {
        if let StmtKind::Do(action) = &stmt.kind
            && let Some([setting, value]) = action.as_op(SettingOp::Set)
        {
            self.return_ends_line |= is(setting, Setting::Emulation) && value.as_int() == Some(APPLE_DISPLAY);
            self.hides_line_feeds |= is(setting, Setting::RemoveLineFeeds);
        }
    }
}

impl Writer<'_> {
    pub(super) fn action(&mut self, action: &Expr) {
        let (op, operands) = match &action.kind {
            ExprKind::Call(call) => return drop(self.invoke(call, None)),
            ExprKind::Op(op, operands) if !is_harmless(action) => (*op, &operands[..]),
            _ => return drop((!is_harmless(action)).then(|| self.operand(action))),
        };
        match (op, operands) {
            (Op::Setting(SettingOp::Set), [setting, _])
                if is(setting, Setting::Emulation) && self.screen.return_ends_line =>
            {
                self.warn(
                    Difference::Display,
                    "a carriage return that the script prints starts a new line in every emulation",
                );
                self.change_option(op, operands);
            }
            (Op::Screen(ScreenOp::Print), [text]) => self.print(text),
            (Op::Line(op @ (LineOp::Send | LineOp::SendDirect)), [text]) => {
                if op == LineOp::SendDirect && self.screen.echoes {
                    self.warn(Difference::Display, "local echo shows this text");
                }
                self.send(text);
            }
            (Op::Line(LineOp::SendSecret), [text]) => {
                self.warn(Difference::Unmasked, "this is not masked in traces and recordings");
                self.send(text);
            }
            (Op::Line(LineOp::SendMacros), [text]) => self.output(Builtin::Put, parts(text), b"\r"),
            (Op::Line(LineOp::Break), _) => self.lines.add("PUT \"^%\","),
            (Op::Line(LineOp::Sleep), [time, arrivals]) => {
                let rounding = if is(arrivals, Arrivals::Keep) { Difference::Pause } else { Difference::TimeLimit };
                let tenths = self.in_units(time, 100, rounding);
                self.call(Builtin::Delay, vec![tenths]);
                self.drop_arrivals(arrivals);
            }
            (Op::Line(LineOp::SleepUntil), [_, arrivals]) => {
                self.call_on(Builtin::WaitUntil, &operands[..1]);
                self.drop_arrivals(arrivals);
            }
            (Op::Line(LineOp::WhenIdle), [time, reply]) => {
                let arguments = vec![self.in_units(time, 1000, Difference::TimeLimit), self.operand(reply)];
                self.call(Builtin::WhenIdle, arguments);
            }
            // Looking at the line lets text arrive in a loop that does nothing else.
            (Op::Line(LineOp::Connected), _) => drop(self.hold(Code::atom("CONNECTED"), Type::Int32)),
            (Op::Line(LineOp::Discard), _) => self.lines.add("CLEAR COM"),
            (Op::Keys(KeysOp::ReleaseKeys), _) => self.lines.add("CLEAR KEY"),
            (Op::Screen(ScreenOp::Clear), _) => self.lines.add("CLEAR TEXT"),
            (Op::Keys(KeysOp::Press), [keys]) if let Some(coded) = keys.as_op(TextOp::ScanCodes) => {
                self.call_on(Builtin::Keystroke, coded)
            }
            (Op::Dos(DosOp::PauseLog), [paused]) if let Some(paused) = paused.as_bool() => {
                self.call(if paused { Builtin::LogPause } else { Builtin::LogResume }, Vec::new());
            }
            (Op::Control(ControlOp::Fail), [code, message]) => self.fail(code, message),
            (Op::Line(LineOp::DropDtr), _) => {
                self.warn(Difference::Dialling, "this hangs up, however long DTR was to be low");
                self.lines.add("PUT \"^#\",");
            }
            (Op::Control(ControlOp::Warn), [message]) => {
                self.lines.add(self.comment(message.as_text().unwrap_or_default()))
            }
            (Op::Dial(DialOp::DialThese), _) => self.call_on(Builtin::Dial, operands),
            (Op::Setting(SettingOp::Keep), [name, value])
                if let Some(option) = name.as_text().and_then(Entry::find).filter(|_| self.state.is_spelt_out()) =>
            {
                let number = value.as_op(TextOp::Decimal).filter(|_| option.ty().is_int());
                self.set(option, number.map_or(value, |number| &number[0]));
            }
            (Op::Setting(SettingOp::Keep), _) if !self.reads_kept_values => {
                operands.iter().for_each(|it| self.action(it))
            }
            _ if action.ty != Type::Nothing => drop(self.operand(action)),
            _ if self.change_option(op, operands).or_else(|| self.plain(op, operands)).is_some() => {}
            (Op::Setting(SettingOp::Set), [setting, value])
                if let Some(setting) = setting.as_int().and_then(Setting::from_number) =>
            {
                self.warn(
                    Difference::of_setting(setting),
                    format!("there is no option for the setting `{}`, so it stays as it is", setting.name()),
                );
                self.action(value);
            }
            _ if let Some((kind, difference)) = left_out(op) => {
                self.warn(kind, difference);
                operands.iter().for_each(|it| self.action(it));
            }
            _ => self.refuse(subject(op)),
        }
    }

    /// Writes a built-in procedure that sets `SUCCESS`, and yields whether one does this.
    pub(super) fn attempt(&mut self, op: Op, operands: &[Expr]) -> Option<()> {
        let operands = if matches!(op, Op::File(_)) { on_dos_file(op, operands)?.1 } else { operands };
        match (op, operands) {
            (Op::File(FileOp::Write), [text]) => self.output(Builtin::Write, parts(text), b"\r\n"),
            (Op::File(FileOp::Open | FileOp::Reopen), [name, access]) if is(access, Access::Update) => {
                let name = self.operand(name);
                self.call(Builtin::Open, vec![name.clone()]);
                self.when(Code::atom("SUCCESS").not(), format!("CREATE {name}"));
            }
            (Op::File(FileOp::Open | FileOp::Reopen), [_, access]) => {
                let builtin = [Builtin::Open, Builtin::Create, Builtin::Append].get(access.as_int()? as usize)?;
                self.call_on(*builtin, &operands[..1]);
            }
            (Op::Keys(KeysOp::Alarm), _) if self.state.is_spelt_out() => self.call_on(Builtin::Alarm, &operands[..1]),
            (Op::Dos(DosOp::HasProgramFile), [_, extension]) => {
                let builtin = Builtin::find(&[b"Load", extension.as_text()?.get(1..)?].concat())?;
                self.call_on(builtin, &operands[..1]);
            }
            (Op::Transfer(op @ (TransferOp::Upload | TransferOp::Download)), [protocol, path, rest @ ..]) => {
                let (_, letter, _) =
                    Protocol::MENU.iter().find(|(it, ..)| is(protocol, *it) && self.variant.has_protocol(*it))?;
                if rest.iter().any(|time| time.as_int() != Some(0))
                    || self.ranges.expr(path).bytes.any(|byte| b" \n*?\\:".contains(&byte))
                {
                    self.warn(
                        Difference::Transfer,
                        "the transfer has no time limit, and its file's name is read as a DOS pattern",
                    );
                }
                if op == TransferOp::Download && path.as_text() != Some(b"") {
                    self.warn(Difference::FileContents, "a protocol that carries a file's name uses that one");
                }
                let builtin = if op == TransferOp::Upload { Builtin::Send } else { Builtin::Receive };
                self.call_on(builtin, &[Expr::text(letter, protocol.span), path.clone()]);
            }
            (Op::Dos(DosOp::SendFiles | DosOp::ReceiveFiles), [protocol, _])
                if self.variant == Variant::Windows
                    && protocol.as_text().is_some_and(|name| !self.variant.has_protocol(Protocol::named(name))) =>
            {
                self.refuse("a transfer by this protocol");
            }
            _ => self.plain(op, operands)?,
        }
        Some(())
    }

    /// Writes a call on these values, without those at the end that may be left out and are empty.
    pub(super) fn call_on(&mut self, builtin: Builtin, mut operands: &[Expr]) {
        while let [rest @ .., last] = operands
            && last.as_text() == Some(b"")
            && builtin != Builtin::Dial
            && matches!(builtin.slots().and_then(|slots| slots.get(rest.len())), Some(Slot::Optional(_)))
        {
            operands = rest;
        }
        let arguments = self.operands(operands);
        self.call(builtin, arguments);
    }

    pub(super) fn call(&mut self, builtin: Builtin, arguments: Vec<Code>) {
        let name = builtin.name().to_uppercase();
        if builtin.manuals().include(self.variant) {
            self.lines.add(format!("{name} {}", list(arguments)).trim_end());
        } else {
            self.refuse(format!("what {name} does"));
        }
    }

    /// A built-in procedure whose arguments are the operands as they are.
    fn plain(&mut self, op: Op, operands: &[Expr]) -> Option<()> {
        let is_given = |slot: &Slot| matches!(slot, Slot::Value(_) | Slot::Optional(_));
        let builtin = Builtin::doing(op)
            .filter(|it| it.slots().is_some_and(|slots| slots.len() == operands.len() && slots.iter().all(is_given)))?;
        (op != KeysOp::Press.into()).then(|| self.call_on(builtin, operands))
    }

    pub(super) fn drop_arrivals(&mut self, arrivals: &Expr) {
        match arrivals.as_int() {
            _ if is(arrivals, Arrivals::Keep) => {}
            Some(_) => self.lines.add("CLEAR COM"),
            None => {
                let discards = self.operand(arrivals);
                self.when(discards, "CLEAR COM");
            }
        }
    }

    /// There is no statement that raises an error, so the script ends with the status that the error would give.
    fn fail(&mut self, code: &Expr, message: &Expr) {
        if let Some(message) = message.as_text().filter(|message| !message.is_empty()) {
            self.lines.add(self.comment(message));
        }
        let status = match (self.program.error_status, code.as_int()) {
            (ErrorStatus::One, _) => Expr::int(1, code.span),
            (ErrorStatus::Code, Some(number)) => Expr::int(i64::from(number.unsigned_abs() as u8).max(1), code.span),
            (ErrorStatus::Code, None) => code.clone(),
        };
        if self.ranges.expr(&status).low < 0 {
            self.warn(Difference::ExitStatus, "a negative error keeps its sign in the exit status");
        }
        self.exit(&status);
    }
}
