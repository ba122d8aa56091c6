//! The line, the screen, the keyboard and the file.

use super::texts::{Piece, delimited, literal};
use super::{Done, Writer};
use crate::{CODE_PAGE, LARGEST_NUMBER, LONGEST_VALUE, LONGEST_WAIT_TEXT, MOST_WAIT_TEXTS};
use polyscript_ir::ops::*;
use polyscript_ir::{Expr, ExprKind, Op};
use polyscript_translate::linear::Linear;
use polyscript_translate::{Difference, is_harmless};
use polyscript_translate::{Refusal, transcode};

const LARGEST: i64 = LARGEST_NUMBER as i64;

/// The terminal's numbers for its displays.
const VT102: i64 = 3;
const APPLE_DISPLAY: i64 = 4;

const CLEAR_SCREEN: &[u8] = b"\x1b[H\x1b[J";

/// A text is cut into parts this long, so that some character is left to delimit each.
const LONGEST_PART: usize = 80;

/// A sleep that would take more commands than this is refused.
const MOST_SLEEPS: i64 = 100;

/// What is known of the timer and of listening.
pub struct Session {
    /// Some wait has a time limit.
    has_timers: bool,
    is_timer_clear: bool,
    /// Some pause lets later waits miss the host's text. Without one, the script listens throughout.
    drops_text: bool,
    has_waits: bool,
    /// What the latest command printed, if it can be the prompt of an ASK instead.
    pub prompt: Option<Vec<Piece>>,
}

impl Session {
    pub fn of(linear: &Linear) -> Session {
        let (mut has_timers, mut drops_text, mut has_waits) = (false, false, false);
        linear.walk_expressions(&mut |expr| {
            has_waits |=
                expr.as_op(LineOp::Wait).inspect(|operands| has_timers |= operands[1].as_int() != Some(0)).is_some();
            drops_text |= expr.as_op(LineOp::Sleep).is_some_and(|operands| !keeps(&operands[1]));
        });
        Session { has_timers, is_timer_clear: true, drops_text, has_waits, prompt: None }
    }

    pub fn opening(&self) -> Option<&'static str> {
        (self.has_waits && !self.drops_text).then_some("LISTEN")
    }

    pub fn paths_meet(&mut self) {
        (self.is_timer_clear, self.prompt) = (!self.has_timers, None);
    }
}

impl Writer<'_> {
    /// An operation that is done for its effect.
    pub(super) fn action(&mut self, done: &Expr) -> Done {
        let ExprKind::Op(op, operands) = &done.kind else { return Err(Refusal::of_value(done)) };
        let on_file = polyscript_translate::on_dos_file(*op, operands);
        match (*op, &operands[..]) {
            (Op::Line(op @ (LineOp::Send | LineOp::SendDirect | LineOp::SendSecret | LineOp::SendMacros)), [text]) => {
                self.send(op, text)?
            }
            (Op::Line(LineOp::Wait), _) => self.wait(done)?,
            (Op::Line(LineOp::Sleep), [time, arrivals]) => {
                if keeps(arrivals) && self.session.drops_text {
                    self.warn(
                        Difference::HostText,
                        "VTKermit goes on listening until the next wait, in any pause on the way",
                    );
                    self.command("LISTEN");
                }
                self.for_each_time(time, Self::sleep)?;
            }
            (Op::Line(LineOp::ForgetWatches), _) => {}
            (Op::Line(LineOp::Break), _) => self.command("SENDBR"),
            (Op::Line(LineOp::HangUp), _) => {
                self.warn(Difference::Dialling, "VTKermit cannot hang up, so the call goes on until the script ends")
            }
            (Op::Line(LineOp::Discard), _) => {
                self.warn(Difference::HostText, "VTKermit cannot drop what has arrived, so later waits see it")
            }
            (Op::Screen(ScreenOp::Print), [text]) => self.shown(text).and_then(|pieces| self.print(pieces))?,
            (Op::Screen(ScreenOp::Clear), _) => self.print([literal(b"\x1b[m"), literal(CLEAR_SCREEN)].concat())?,
            (Op::Screen(ScreenOp::MoveTo), [column, row]) => {
                let from_1 = |place: &Expr| Expr::op(IntOp::Add, [place.clone(), Expr::int(1, done.span)], done.span);
                let (row, column) = (self.spelled(&from_1(row))?, self.spelled(&from_1(column))?);
                self.print([literal(b"\x1b["), row, literal(b";"), column, literal(b"H")].concat())?;
            }
            (Op::Keys(KeysOp::InputLine | KeysOp::InputKey), _) => {
                self.spare("answer").and_then(|name| self.ask(&name, operands))?
            }
            (Op::Keys(KeysOp::ReleaseKeys) | Op::Setting(SettingOp::Keep) | Op::Control(ControlOp::Warn), _)
                if operands.iter().all(is_harmless) => {}
            (Op::Setting(SettingOp::Set), [setting, value]) => match setting.as_int().and_then(Setting::from_number) {
                Some(Setting::StopOnCarrierLoss) if value.as_int() == Some(0) => {}
                Some(Setting::Emulation) if value.as_int() == Some(VT102) => {
                    if self.linear.defaults.get(&Setting::Emulation) == Some(&APPLE_DISPLAY) {
                        self.warn(
                            Difference::Display,
                            "a carriage return that the script prints still starts a new line",
                        );
                    }
                }
                setting => self.warn(
                    setting.map_or(Difference::Setting, Difference::of_setting),
                    format!(
                        "a VTKermit script cannot set `{}`, so that is left out",
                        setting.map_or("this", Setting::name)
                    ),
                ),
            },
            _ if let Some((FileOp::Reopen, [name, access])) = on_file
                && access.as_int() == Some(Access::Create.number()) =>
            {
                self.pieces(name).and_then(|name| self.in_parts("OPEN", &name, usize::MAX))?;
            }
            _ if let Some((FileOp::Write, [text])) = on_file => {
                self.lines_of(text, |_, bytes| bytes.to_vec(), Some(Difference::FileContents))
                    .and_then(|pieces| self.in_parts("WRITE", &pieces, LONGEST_PART))?;
            }
            _ if let Some((FileOp::Close, _)) = on_file => self.command("CLOSE"),
            _ if let Some((kind, difference)) = polyscript_translate::left_out(*op) => self.warn(kind, difference),
            _ => return Err(Refusal::of_value(done)),
        }
        Ok(())
    }

    /// Anything else that is given to the result of a wait is a first value that nothing reads.
    pub(super) fn wait(&mut self, value: &Expr) -> Done {
        let Some([case, limit, texts @ ..]) = value.as_op(LineOp::Wait) else { return Ok(()) };
        if texts.is_empty() || texts.len() > MOST_WAIT_TEXTS {
            return Err(Refusal(format!("a wait for {} texts; it takes from 1 to {MOST_WAIT_TEXTS}", texts.len())));
        }
        let mut command = Vec::from(if self.session.drops_text { "WAIT" } else { "LWAIT" });
        let skips_line_feeds = self.linear.defaults.contains_key(&Setting::RemoveLineFeeds);
        for text in texts {
            if case.as_int() != Some(LetterCase::Exact.number())
                && self.may_hold(text, |byte| byte.is_ascii_alphabetic())
            {
                self.warn(Difference::LetterCase, "VTKermit waits for the text in exactly this letter case");
            }
            if self.longest(text) > LONGEST_WAIT_TEXT as i64 {
                self.warn(
                    Difference::LongText,
                    format!("VTKermit waits for only the first {LONGEST_WAIT_TEXT} characters of a text"),
                );
            }
            if skips_line_feeds && self.may_hold(text, |byte| matches!(byte, b'\r' | b'\n')) {
                self.warn(Difference::HostText, "VTKermit sees the line feeds that the host sends");
            }
            let mut pieces = self.pieces(text)?;
            pieces.truncate(LONGEST_WAIT_TEXT);
            command.extend(b" ".iter().chain(&delimited(&pieces)?));
        }
        if limit.as_int() != Some(0) || !self.session.is_timer_clear {
            self.for_each_time(limit, Self::timer)?;
        }
        self.command(command);
        self.session.is_timer_clear = limit.as_int() == Some(0);
        Ok(())
    }

    /// For the operands of a read of a line, or of a key.
    pub(super) fn ask(&mut self, name: &str, operands: &[Expr]) -> Done {
        let (is_hidden, time) = match operands {
            [echo, _, time, limit] => {
                if limit.as_int() != Some(LONGEST_VALUE as i64) {
                    self.warn(
                        Difference::LongText,
                        format!("the longest answer is {LONGEST_VALUE} characters in VTKermit"),
                    );
                }
                (echo.as_int() == Some(Echo::Hidden.number()), time)
            }
            [.., time] => {
                self.warn(Difference::Keyboard, "VTKermit reads a whole line in place of one key");
                (true, time)
            }
            [] => return Ok(()),
        };
        if time.as_int() != Some(0) {
            self.warn(Difference::TimeLimit, "VTKermit waits for the answer with no time limit");
        }
        let prompt = self.session.prompt.take().inspect(|_| _ = self.lines.pop()).unwrap_or_default();
        let verb = if is_hidden { "NASK" } else { "ASK" };
        self.command([format!("{verb} {name} ").as_bytes(), &delimited(&prompt)?].concat());
        Ok(())
    }

    fn send(&mut self, op: LineOp, text: &Expr) -> Done {
        if op == LineOp::SendMacros {
            self.differences.check_macros(&self.linear.ranges, text, self.span)?;
        } else if op == LineOp::SendSecret {
            self.warn(Difference::Unmasked, "this is sent, and is not masked in traces and recordings");
        }
        self.pieces(text).and_then(|pieces| self.in_parts("SEND", &pieces, LONGEST_PART))
    }

    fn print(&mut self, pieces: Vec<Piece>) -> Done {
        self.in_parts("PRINT", &pieces, LONGEST_PART)?;
        self.session.prompt =
            Some(pieces).filter(|pieces| (1..=LONGEST_PART).contains(&pieces.len()) && self.guard.is_empty());
        Ok(())
    }

    /// SEND and PRINT have a form that ends with a return.
    fn in_parts(&mut self, verb: &str, pieces: &[Piece], longest: usize) -> Done {
        for part in pieces.chunks(longest) {
            let line = part.strip_suffix(&[Piece::Byte(b'\r')]).filter(|_| matches!(verb, "SEND" | "PRINT"));
            self.command(
                [verb.as_bytes(), if line.is_some() { b"CR " } else { b" " }, &delimited(line.unwrap_or(part))?]
                    .concat(),
            );
        }
        Ok(())
    }

    /// Letters are shown as they looked, though their bytes change.
    fn shown(&mut self, text: &Expr) -> Done<Vec<Piece>> {
        let (page, emulation) = (self.linear.program.code_page, self.linear.defaults.get(&Setting::Emulation).copied());
        let is_apple = emulation == Some(APPLE_DISPLAY);
        let is_foreign = |byte: u8| byte < b' ' && !b"\x07\x08\t\n\r".contains(&byte) && (is_apple || byte == 0x0b);
        let is_constant = |part: &&Expr| part.as_text().is_some();
        let parts = text.as_op(TextOp::Concat).unwrap_or(std::slice::from_ref(text));
        let has_accents = page != CODE_PAGE
            && parts.iter().any(|part| !is_constant(&part) && self.may_hold(part, |byte| !byte.is_ascii()));
        if has_accents || parts.iter().filter_map(Expr::as_text).any(|bytes| !transcode(bytes, page, CODE_PAGE).1) {
            self.warn(
                Difference::Display,
                "VTKermit shows code page 437, so a character here that is not ASCII may look different",
            );
        }
        if emulation != Some(VT102) && self.may_hold(text, |byte| byte == 0x0c || is_foreign(byte)) {
            self.warn(Difference::Display, "VTKermit's screen is a VT100, where control characters may do otherwise");
        }
        let convert = |writer: &Self, bytes: &[u8]| {
            let shown = transcode(bytes, writer.linear.program.code_page, CODE_PAGE).0;
            let clears = writer.linear.defaults.get(&Setting::Emulation) != Some(&VT102);
            if clears { shown.split(|byte| *byte == 0x0c).collect::<Vec<_>>().join(CLEAR_SCREEN) } else { shown }
        };
        self.lines_of(text, convert, (!is_apple).then_some(Difference::Display))
    }

    /// PRINT and WRITE put a line feed after each return themselves.
    fn lines_of(
        &mut self,
        text: &Expr,
        convert: fn(&Self, &[u8]) -> Vec<u8>,
        lone_return: Option<Difference>,
    ) -> Done<Vec<Piece>> {
        let (mut pieces, mut has_lone_return) = (Vec::new(), false);
        for part in text.as_op(TextOp::Concat).unwrap_or(std::slice::from_ref(text)) {
            match (part.as_text(), part.as_op(TextOp::AddLineFeeds)) {
                (Some(bytes), _) => {
                    for line in convert(self, bytes).split_inclusive(|byte| *byte == b'\n') {
                        let whole = line.strip_suffix(b"\r\n");
                        has_lone_return |= whole.unwrap_or(line).contains(&b'\r');
                        pieces.extend(literal(&line[..line.len() - usize::from(whole.is_some())]));
                    }
                }
                (_, Some([inner])) => pieces.extend(self.pieces(inner)?),
                _ => {
                    let has_returns = self.may_hold(part, |byte| byte == b'\r');
                    has_lone_return |= has_returns;
                    if has_returns && lone_return.is_none() && self.may_hold(part, |byte| byte == b'\n') {
                        self.warn(Difference::Display, "a return and a line feed in this variable end two lines");
                    }
                    pieces.extend(self.pieces(part)?);
                }
            }
        }
        if let Some(kind) = lone_return.filter(|_| has_lone_return) {
            self.warn(kind, "VTKermit adds a line feed to each return in this text");
        }
        Ok(pieces)
    }

    /// Writes the commands for a time in milliseconds, behind an `IF` for each value that it can have.
    fn for_each_time(&mut self, time: &Expr, commands: fn(&mut Self, i64) -> Done<Vec<String>>) -> Done {
        let rows = match self.values.constant(time) {
            Some(only) => vec![(Vec::new(), only)],
            None => self.rows(time, None)?,
        };
        for (condition, time) in rows {
            commands(self, time)?.iter().for_each(|command| self.command([&condition, command.as_bytes()].concat()));
        }
        Ok(())
    }

    fn timer(&mut self, time: i64) -> Done<Vec<String>> {
        let (verb, unit) = match time {
            ..0 => return Err("a wait that any key ends".into()),
            _ if time % 1000 != 0 && time <= LARGEST * 10 => ("HTIMER", 10),
            _ => ("TIMER", 1000),
        };
        let count = (time.saturating_add(unit - 1) / unit).min(LARGEST);
        if count * unit != time {
            self.warn(
                Difference::TimeLimit,
                format!(
                    "VTKermit's timer cannot count this, so the wait lasts {} seconds",
                    (count * unit) as f64 / 1000.0
                ),
            );
        }
        Ok(vec![format!("{verb} {count}")])
    }

    fn sleep(&mut self, time: i64) -> Done<Vec<String>> {
        let (seconds, hundredths) = (time.max(0) / 1000, (time.max(0) % 1000 + 9) / 10);
        if seconds / LARGEST > MOST_SLEEPS {
            return Err("a sleep of many hours".into());
        } else if time % 10 != 0 {
            self.warn(Difference::Pause, "VTKermit counts hundredths of a second, so this time is rounded up");
        }
        let counts = (0..seconds).step_by(LARGEST as usize).map(|slept| ("SLEEP", (seconds - slept).min(LARGEST)));
        Ok(counts
            .chain((hundredths > 0).then_some(("HSLEEP", hundredths)))
            .map(|(verb, count)| format!("{verb} {count}"))
            .collect())
    }
}

fn keeps(arrivals: &Expr) -> bool {
    arrivals.as_int() == Some(Arrivals::Keep.number())
}
