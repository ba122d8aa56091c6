//! The line operations.

use super::{Arguments, Yield};
use crate::terminal::{Excess, Limit};
use crate::{Context, ErrorCode, Fault, Value};
use jiff::civil::Time;
use polyscript_ir::ops::{Choice, LineOp};
use std::time::Duration;

const TRIGGERS: std::ops::RangeInclusive<i64> = 1..=16;

#[expect(clippy::unit_arg, reason = "each row is one expression, whether or not it yields anything")]
pub fn call(op: LineOp, cx: &mut Context, arguments: Arguments) -> Yield {
    let terminal = &mut cx.terminal;
    Ok(match op {
        LineOp::Send => terminal.send(arguments.text(0))?.into(),
        LineOp::SendDirect => terminal.send_direct(arguments.text(0))?.into(),
        LineOp::SendSecret => terminal.send_secret(arguments.text(0))?.into(),
        LineOp::SendMacros => terminal.send_macros(arguments.text(0))?.into(),
        LineOp::Break => terminal.send_break()?.into(),
        LineOp::HangUp => terminal.hang_up()?.into(),
        LineOp::DropDtr => terminal.drop_dtr(time(arguments.int(0)))?.into(),
        LineOp::SetRts => terminal.link.set_rts(arguments.bool(0)).into(),
        LineOp::Wait => {
            let limit = if arguments.int(1) < 0 { Limit::Key } else { time(arguments.int(1)).into() };
            let texts: Vec<_> = arguments.from(2).map(|text| text.as_text().unwrap_or_default()).collect();
            terminal.wait(arguments.choice(0)?, limit, &texts)?.map_or(0, |index| index + 1).into()
        }
        LineOp::Expect => {
            let patterns: Vec<_> = arguments.from(1).map(|text| text.as_text().unwrap_or_default()).collect();
            terminal.expect(time(arguments.int(0)).into(), &patterns)?.map_or(0, |index| index + 1).into()
        }
        LineOp::Group => terminal.group(usize::try_from(arguments.int(0)).unwrap_or(usize::MAX)).into(),
        LineOp::Before => terminal.before().into(),
        LineOp::Command => {
            terminal.command(time(arguments.int(0)).into(), arguments.text(1), arguments.text(2))?.into()
        }
        LineOp::ProgramStatus => terminal.program_status(time(arguments.int(0)))?.unwrap_or(-1).into(),
        LineOp::WaitAt => {
            let (column, row) = (usize::try_from(arguments.int(1)).ok(), size(arguments.int(2)));
            terminal.wait_at(time(arguments.int(0)).into(), column, row, arguments.text(3))?.into()
        }
        LineOp::ReadTextLine => terminal.read_text_line(time(arguments.int(0)).into(), size(arguments.int(1)))?.into(),
        LineOp::ReadLine | LineOp::ReadWholeLine => {
            let excess = if op == LineOp::ReadLine { Excess::Left } else { Excess::Dropped };
            terminal.read_line(time(arguments.int(0)).into(), size(arguments.int(1)), excess)?.into()
        }
        LineOp::ReadByte => Value::text(terminal.read_byte(time(arguments.int(0)).into())?.as_slice()),
        LineOp::PollByte => Value::text(terminal.poll_byte()?.as_slice()),
        LineOp::LastEnding => terminal.last_ending().number().into(),
        LineOp::Sleep => terminal.pause(time(arguments.int(0)).unwrap_or_default(), arguments.choice(1)?)?.into(),
        LineOp::SleepUntil => {
            let time = time_until(&terminal.now(), arguments.text(0))?;
            terminal.pause(time, arguments.choice(1)?)?.into()
        }
        LineOp::Connected => terminal.poll_carrier()?.into(),
        LineOp::Queued => terminal.poll_queue()?.into(),
        LineOp::Unsent => terminal.link.unsent().into(),
        LineOp::Discard => terminal.link.discard().into(),
        LineOp::Post => terminal.post(arguments.text(0)).into(),
        LineOp::When => terminal.watches.set_reply(arguments.text(0), arguments.text(1)).into(),
        LineOp::WhenIdle => {
            terminal.reactions.reply_when_idle(terminal.elapsed(), time(arguments.int(0)), arguments.text(1)).into()
        }
        LineOp::DefineTrigger => {
            terminal.watches.set_trigger(trigger(arguments.int(0))?, arguments.choice(1)?, arguments.text(2)).into()
        }
        LineOp::SetTriggerCase => terminal.watches.set_trigger_case(arguments.choice(0)?).into(),
        LineOp::TriggerText => Value::text(terminal.watches.trigger_text(trigger(arguments.int(0))?)),
        LineOp::LastTrigger => i32::from(terminal.reactions.last_trigger).into(),
        LineOp::ClearLastTrigger => {
            terminal.reactions.last_trigger = 0;
            Value::Undef
        }
        LineOp::WaitWasInterrupted => terminal.reactions.interrupted_wait.into(),
        LineOp::ForgetWatches => {
            terminal.watches.clear();
            terminal.reactions.reply_when_idle(terminal.elapsed(), None, b"").into()
        }
    })
}

/// `None` unless the number of milliseconds is above 0.
pub fn time(milliseconds: i64) -> Option<Duration> {
    (milliseconds > 0).then(|| Duration::from_millis(milliseconds.unsigned_abs()))
}

pub fn size(bytes: i64) -> usize {
    usize::try_from(bytes).unwrap_or(0)
}

fn trigger(number: i64) -> Result<u8, Fault> {
    if TRIGGERS.contains(&number) {
        return Ok(number as u8);
    }
    Err(Fault::new(ErrorCode::RANGE, format!("there is no trigger {number}; they are numbered from 1 to 16")))
}

/// The time until the clock next shows `HH:MM` or `HH:MM:SS`; none if it does now.
fn time_until(now: &jiff::ZonedDateTime, text: &[u8]) -> Result<Duration, Fault> {
    let text = String::from_utf8_lossy(text);
    let wait = || {
        let parts: Vec<i8> = text.split(':').map(|part| part.trim().parse().ok()).collect::<Option<_>>()?;
        let (&[hour, minute, second] | &[hour, minute, second, _]) = [&parts[..], &[0]].concat().as_slice() else {
            return None;
        };
        let time = Time::new(if hour == 24 { 0 } else { hour }, minute, second, 0).ok()?;
        let is_past = time < now.time().with().subsec_nanosecond(0).build().ok()?;
        let day = if is_past { now.date().tomorrow().ok()? } else { now.date() };
        let then = day.to_datetime(time).to_zoned_datetime(now.time_zone().clone()).ok()?;
        Some(Duration::try_from(now.duration_until(&then)).unwrap_or_default())
    };
    wait().ok_or_else(|| Fault::new(ErrorCode::RANGE, format!("{text:?} is not a time of day, such as \"23:10:30\"")))
}
