//! The line, the screen and the keyboard.

use super::listing::{Line, Mode, Test};
use super::texts::Piece;
use super::{Done, Writer};
use crate::LONGEST_STRING;
use polyscript_ir::ops::*;
use polyscript_ir::{Expr, ExprKind, Op, Type};
use polyscript_translate::{Difference, Refusal, left_out, transcode};

const MOST_WAIT_TEXTS: usize = 8;
const TRIGGERS: usize = 16;
const LONGEST_WAIT: i64 = 65535;
const REPLY_LABEL: &str = "AutoReply";

impl Writer<'_> {
    /// An operation that is done for its effect.
    pub(super) fn action(&mut self, done: &Expr) -> Done {
        let ExprKind::Op(op, operands) = &done.kind else { return Err(Refusal::of_value(done)) };
        match (*op, &operands[..]) {
            (Op::Line(LineOp::Send), [text]) => self.pieces(text).map(|pieces| self.in_parts("Transmit", &pieces))?,
            (Op::Line(LineOp::SendDirect), [text]) => {
                self.pieces(text).map(|pieces| self.in_parts("DirectTransmit", &pieces))?
            }
            (Op::Line(LineOp::SendSecret), [text]) => {
                self.warn(Difference::Unmasked, "this is sent, and is not masked in traces and recordings");
                self.pieces(text).map(|pieces| self.in_parts("DirectTransmit", &pieces))?;
            }
            (Op::Line(LineOp::SendMacros), [text]) => {
                self.differences.check_macros(&self.linear.ranges, text, self.span)?;
                self.pieces(text).map(|pieces| self.in_parts("Transmit", &pieces))?;
            }
            (Op::Screen(ScreenOp::Print), [text]) => self.display(text)?,
            (Op::Screen(ScreenOp::Clear), _) => self.command("Clear Screen"),
            (Op::Screen(ScreenOp::MoveTo), [column, row]) => {
                self.require_within(column, 0, 79, "the column");
                self.require_within(row, 0, 23, "the row");
                let place = format!("GotoXY {},{}", self.number(column)?, self.number(row)?);
                self.command(place);
            }
            (Op::Line(LineOp::Wait), _) => self.wait(done)?,
            (Op::Line(LineOp::Sleep), [time, arrivals]) => self.pause(time, arrivals)?,
            (Op::Line(LineOp::SleepUntil), [time, arrivals]) => {
                self.arrivals(arrivals).and_then(|()| self.with_string("WaitFor Time", time))?
            }
            (Op::Line(LineOp::Break), _) => self.command("Break"),
            (Op::Line(LineOp::HangUp), _) => self.command("Hangup"),
            (Op::Line(LineOp::Discard), _) => self.command("Clear PortBuffer"),
            (Op::Line(LineOp::Post), [text]) => self.with_string("Post Input", text)?,
            (Op::Line(LineOp::When), [text, reply]) => self.reply(text, reply)?,
            (Op::Line(LineOp::DefineTrigger), [number, case, text]) => {
                let command = format!("Define Trigger {} {}", self.number(number)?, self.string(text)?);
                self.letter_case(case, [text])?;
                self.command(command);
                (self.needs.reads_line, self.needs.has_triggers) = (true, true);
            }
            (Op::Line(LineOp::ForgetWatches), _) => self.command("Delete Triggers"),
            (Op::Line(LineOp::Connected), _) | (Op::Keys(KeysOp::ReleaseKeys), _) => {}
            (Op::Control(ControlOp::Warn), _) => {}
            (Op::Setting(op), _) if let Some(done) = self.setting(op, operands) => done?,
            _ if let Some(attempted) = self.attempt(*op, operands) => drop(attempted?),
            _ if let Some((kind, difference)) = left_out(*op) => self.warn(kind, difference),
            _ if done.ty == Type::Nothing || done.ty == Type::Bool => return Err(Refusal::of_value(done)),
            _ => drop(self.held(done)?),
        }
        Ok(())
    }

    /// Anything else that is given to `$Matched` is its first value, which it has already.
    pub(super) fn wait(&mut self, value: &Expr) -> Done {
        let Some([case, limit, texts @ ..]) = value.as_op(LineOp::Wait) else { return Ok(()) };
        if texts.is_empty() || texts.len() > MOST_WAIT_TEXTS {
            return Err(Refusal(format!("a wait for {} texts; it takes from 1 to {MOST_WAIT_TEXTS}", texts.len())));
        }
        let strings = texts.iter().map(|text| self.string(text)).collect::<Done<Vec<_>>>()?;
        self.timeout(limit)?;
        if let Some(lettered) = texts.iter().find(|text| self.may_hold(text, |byte| byte.is_ascii_alphabetic())) {
            self.letter_case(case, [lettered])?;
        }
        self.needs.reads_line = true;
        self.needs.sees_every_byte |=
            texts.iter().any(|text| self.may_hold(text, |byte| matches!(byte, b'\r' | b'\n' | 0)));
        self.command(format!("WaitFor String {}", strings.join(" ")));
        self.follows_wait = true;
        Ok(())
    }

    /// Reads the line or the keyboard into a variable. `None` for any other operation.
    pub(super) fn input(&mut self, op: Op, operands: &[Expr], target: &str) -> Option<Done> {
        let (command, arrivals, time, limit) = match (op, operands) {
            (Op::Keys(KeysOp::InputLine), [echo, arrivals, time, limit]) => {
                let is_hidden = echo.as_int() == Some(Echo::Hidden.number());
                (if is_hidden { "" } else { "Input Line" }, Some(arrivals), time, Some(limit))
            }
            (Op::Keys(KeysOp::InputKey), [arrivals, time]) => ("Input Key", Some(arrivals), time, None),
            (Op::Keys(KeysOp::EitherLine), [time, limit]) => ("Get Line", None, time, Some(limit)),
            (Op::Keys(KeysOp::EitherKey), [time]) => ("Get Key", None, time, None),
            (Op::Line(LineOp::ReadLine | LineOp::ReadWholeLine), [time, limit]) => {
                ("Read Line", None, time, Some(limit))
            }
            (Op::Line(LineOp::ReadByte), [time]) => ("Read Char", None, time, None),
            (Op::Line(LineOp::PollByte) | Op::Keys(KeysOp::PollKey), _) => {
                self.warn(Difference::TimeLimit, "Spectrum cannot poll, so this waits for up to a second");
                let (second, keep) = (Expr::int(1000, self.span), Expr::choice(Arrivals::Keep, self.span));
                return match op {
                    Op::Line(_) => self.input(LineOp::ReadByte.into(), &[second], target),
                    _ => self.input(KeysOp::InputKey.into(), &[keep, second], target),
                };
            }
            _ => return self.read_file(op, operands, target),
        };
        let shorter = limit.and_then(Expr::as_int).filter(|limit| *limit < LONGEST_STRING && arrivals.is_some());
        if shorter.is_none() && limit.is_some_and(|limit| limit.as_int() != Some(LONGEST_STRING)) {
            self.warn(
                Difference::LongText,
                format!("the longest line that this reads is {LONGEST_STRING} characters in Spectrum"),
            );
        }
        self.needs.reads_keys |= limit.is_none() && matches!(op, Op::Keys(_));
        self.needs.reads_line |= arrivals.is_none();
        self.needs.sees_every_byte |= arrivals.is_none();
        let modes = self.timeout(time).and_then(|()| arrivals.map_or(Ok(()), |arrivals| self.arrivals(arrivals)));
        if command.is_empty() {
            self.hidden_line(target)
        } else {
            self.command(format!("{command} {target}"))
        }
        if let Some(limit) = shorter {
            self.warn(Difference::Display, format!("the answer is cut to {limit} characters, but all of it is shown"));
            self.command(format!("Substring \"${target}\" 1 {limit} {target}"));
        }
        self.needs.follows_input = Some(self.listing.lines.len());
        Some(modes)
    }

    /// The handler that makes every automatic reply.
    pub(super) fn reply_handler(&mut self) {
        if self.replies.is_empty() {
            return;
        }
        let name = self.names.new_label(REPLY_LABEL);
        self.needs.opening.push(format!("On Trigger Goto {name}"));
        self.command("Stop Script");
        self.listing.lines.extend([Line::Blank, Line::Label { name, is_needed: true }]);
        for (number, (_, variable)) in (1..).zip(std::mem::take(&mut self.replies)) {
            self.guarded(&Test::new(format!("Equal \"$Trigger\" \"{number}\"")), &format!("Transmit \"${variable}\""));
        }
        self.command("Resume");
    }

    pub(super) fn with_string(&mut self, command: &str, text: &Expr) -> Done {
        self.string(text).map(|string| self.command(format!("{command} {string}")))
    }

    /// A time in milliseconds, as whole seconds.
    pub(super) fn seconds(&mut self, time: &Expr) -> Done<String> {
        self.rounded(time, Difference::TimeLimit)
    }

    fn rounded(&mut self, time: &Expr, rounding: Difference) -> Done<String> {
        let span = time.span;
        let seconds = match (time.as_int(), time.as_op(IntOp::Multiply)) {
            (Some(..0), _) => return Err("a wait that any key ends".into()),
            (_, Some([seconds, factor])) if factor.as_int() == Some(1000) => seconds.clone(),
            (Some(time), _) => {
                if time % 1000 != 0 {
                    self.warn(rounding, "Spectrum counts whole seconds, so this time is rounded up");
                }
                Expr::int(time.saturating_add(999) / 1000, span)
            }
            _ => {
                self.warn(rounding, "Spectrum counts whole seconds, so this time is rounded up");
                let padded = Expr::op(IntOp::AddNatural, [time.clone(), Expr::int(999, span)], span);
                Expr::op(IntOp::Divide, [padded, Expr::int(1000, span)], span)
            }
        };
        if seconds.as_int().is_some_and(|seconds| seconds > LONGEST_WAIT) {
            self.warn(Difference::TimeLimit, format!("Spectrum waits {LONGEST_WAIT} seconds at most"));
            return Ok(LONGEST_WAIT.to_string());
        }
        self.require_within(&seconds, 0, LONGEST_WAIT, "the number of seconds");
        self.number(&seconds)
    }

    fn timeout(&mut self, time: &Expr) -> Done {
        self.seconds(time).map(|seconds| self.mode(Mode::Timeout, seconds))
    }

    fn arrivals(&mut self, arrivals: &Expr) -> Done {
        let arrivals = arrivals.as_int().and_then(Arrivals::from_number).ok_or("a pause whose rule the run decides")?;
        self.mode(Mode::Flush, if arrivals == Arrivals::Discard { "On" } else { "Off" });
        Ok(())
    }

    /// `Pause 0` would be for ever.
    fn pause(&mut self, time: &Expr, arrivals: &Expr) -> Done {
        if time.as_int().is_some_and(|time| time <= 0) {
            return Ok(());
        }
        let keeps = arrivals.as_int() == Some(Arrivals::Keep.number());
        let seconds = self.rounded(time, if keeps { Difference::Pause } else { Difference::TimeLimit })?;
        self.arrivals(arrivals)?;
        self.needs.reads_line = true;
        match self.bounds(time) {
            (1.., _) => self.command(format!("Pause {seconds}")),
            _ => {
                self.guarded(&Test::new(format!("Equal \"{seconds}\" \"0\"")).polar(false), &format!("Pause {seconds}"))
            }
        }
        Ok(())
    }

    /// Letters are shown as they looked, though their bytes change.
    fn display(&mut self, text: &Expr) -> Done {
        let (page, mut pieces) = (self.linear.program.code_page, Vec::new());
        for part in text.as_op(TextOp::Concat).unwrap_or(std::slice::from_ref(text)) {
            let is_shown_alike = match part.as_text() {
                Some(bytes) => {
                    let (shown, is_whole) = transcode(bytes, page, self.characters());
                    let lines = shown.split_inclusive(|byte| *byte == b'\n');
                    self.needs.shows_controls |= lines
                        .flat_map(|it| it.strip_suffix(b"\r\n").unwrap_or(it))
                        .any(|byte| !(b' '..=b'~').contains(byte));
                    pieces.extend(shown.into_iter().map(Piece::Byte));
                    is_whole
                }
                None => {
                    self.needs.shows_controls |= !self.linear.ranges.expr(part).bytes.is_plain();
                    pieces.extend(self.pieces(part)?);
                    page == self.characters() || !self.may_hold(part, |byte| !byte.is_ascii())
                }
            };
            if !is_shown_alike {
                self.warn(
                    Difference::Display,
                    "a character here that is not ASCII may look different on Spectrum's display",
                );
            }
        }
        self.in_parts("Display", &pieces);
        Ok(())
    }

    /// Spectrum shows every line that it reads, so this one is read a key at a time.
    fn hidden_line(&mut self, target: &str) {
        self.warn(Difference::Keyboard, "the answer is not shown, but it cannot be edited and is not masked in traces");
        let (again, key) = (self.names.new_label("NextKey"), self.scratch());
        self.command(format!("Set Var {target} \"\""));
        self.listing.lines.push(Line::Label { name: again.clone(), is_needed: true });
        self.command(format!("Input Key {key}"));
        let goes_on = Test::new(format!("Failed Then If Not Equal \"${key}\" \"^M\"")).polar(false);
        self.guarded(&goes_on, &format!("Set Var {target} \"${target}${key}\"; Goto {again}"));
        self.command("Display \"^M^J\"");
    }

    fn reply(&mut self, text: &Expr, reply: &Expr) -> Done {
        let wanted = text.as_text().filter(|_| !self.needs.has_triggers).ok_or("an automatic reply to this text")?;
        self.differences.check_macros(&self.linear.ranges, reply, self.span)?;
        let known = self.replies.iter().position(|(other, _)| other.eq_ignore_ascii_case(wanted));
        if known.is_none() && self.replies.len() == TRIGGERS {
            return Err(Refusal(format!("more than {TRIGGERS} automatic replies")));
        } else if known.is_none() {
            self.replies.push((wanted.to_vec(), self.names.new_variable("AutoReply")));
        }
        let at = known.unwrap_or(self.replies.len() - 1);
        self.warn(
            Difference::Handler,
            "a trigger makes this reply, so a wait or a pause that it interrupts begins again",
        );
        self.with_string(&format!("Set Var {}", self.replies[at].1), reply)?;
        self.letter_case(&Expr::choice(LetterCase::Ignore, text.span), [text])?;
        self.with_string(&format!("Define Trigger {}", at + 1), text)
    }
}
