//! The Gregorian calendar on plain counts of seconds.

use super::dynamic::{to_number, to_real};
use super::{Arguments, Yield};
use crate::{Context, ErrorCode, Fault, Value};
use jiff::civil::{Date, DateTime};
use jiff::tz::Offset;
use jiff::{Span, Timestamp};
use polyscript_ir::ops::CalendarOp;

const BAD_TIME: ErrorCode = ErrorCode(49);
const DAY: i64 = 86_400;

/// Each with the `strftime` pattern that fills it. The first that fits is taken.
const PLACEHOLDERS: &[(&str, &str)] = &[
    ("*MONTH-NAME*", "%B"),
    ("WEEKDAY-NAME", "%A"),
    ("YEAR", "%Y"),
    ("MON", "%b"),
    ("WDN", "%a"),
    ("WD", "%w"),
    ("YY", "%y"),
    ("MM", "%-m"),
    ("0M", "%m"),
    ("DD", "%-d"),
    ("0D", "%d"),
    ("HH", "%-H"),
    ("0H", "%H"),
    ("hh", "%-I"),
    ("0h", "%I"),
    ("mm", "%-M"),
    ("0m", "%M"),
    ("ss", "%-S"),
    ("0s", "%S"),
    ("am", "%P"),
    ("pm", "%P"),
];

pub fn call(op: CalendarOp, cx: &mut Context, arguments: Arguments) -> Yield {
    use CalendarOp::*;
    let (time, count) = (arguments.int(0), arguments.int(1));
    let given = |position| to_number(arguments.value(position)).map(|number| number.int());
    let civil_time = |cx| civil(given(0).unwrap_or_else(|| local_time(cx)));
    Ok(Value::Int(match op {
        LocalTime => local_time(cx),
        UniversalTime => cx.terminal.now().timestamp().as_second(),
        ToLocal => time.wrapping_add(cx.terminal.now().time_zone().to_offset(instant(time)).seconds().into()),
        ToUniversal => cx.terminal.now().time_zone().to_timestamp(civil(time)).map_or(time, Timestamp::as_second),
        Compose => compose(std::array::from_fn(given))
            .filter(|time| *time >= 0)
            .ok_or_else(|| Fault::new(BAD_TIME, "the date must be from 1970 to 9999"))?,
        Year => civil_time(cx).year().into(),
        Month => civil_time(cx).month().into(),
        Day => civil_time(cx).day().into(),
        WeekDay => civil_time(cx).weekday().to_sunday_zero_offset().into(),
        YearDay => i64::from(civil_time(cx).day_of_year()) - 1,
        Hour => civil_time(cx).hour().into(),
        Minute => civil_time(cx).minute().into(),
        Second => civil_time(cx).second().into(),
        AddYears => add_months(time, count.saturating_mul(12)).unwrap_or(-1),
        AddMonths => add_months(time, count).unwrap_or(-1),
        AddWeeks | AddDays | AddHours | AddMinutes => return Err(crate::library::in_prelude(op)),
        Milliseconds => match to_real(arguments.value(0)) * 1000.0 {
            0.0 => 0,
            exact => exact.abs().round().max(1.0).copysign(exact) as i64,
        },
        FormatTime => {
            let time = given(1).filter(|time| *time >= 0);
            let time = time.unwrap_or_else(|| local_time(cx).saturating_add(given(1).unwrap_or(0)));
            return Ok(lay_out(arguments.text(0), civil(time)).into());
        }
    }))
}

fn local_time(cx: &mut Context) -> i64 {
    let now = cx.terminal.now();
    now.timestamp().as_second() + i64::from(now.offset().seconds())
}

/// A time beyond the years -9999 to 9999 is taken as the nearest one within them.
fn instant(time: i64) -> Timestamp {
    Timestamp::from_second(time).unwrap_or(if time < 0 { Timestamp::MIN } else { Timestamp::MAX })
}

fn civil(time: i64) -> DateTime {
    Offset::UTC.to_datetime(instant(time))
}

fn seconds(time: DateTime) -> Option<i64> {
    Offset::UTC.to_timestamp(time).ok().map(Timestamp::as_second)
}

fn compose([year, month, day, hour, minute, second]: [Option<i64>; 6]) -> Option<i64> {
    let months = year.unwrap_or(1970).checked_mul(12)?.checked_add(month.unwrap_or(1))?.checked_sub(1)?;
    let first = Date::new(months.div_euclid(12).try_into().ok()?, months.rem_euclid(12) as i8 + 1, 1).ok()?;
    let parts =
        [(day.unwrap_or(1), DAY), (hour.unwrap_or(0), 3600), (minute.unwrap_or(0), 60), (second.unwrap_or(0), 1)];
    parts.iter().try_fold(seconds(first.into())? - DAY, |sum, (count, unit)| sum.checked_add(count.checked_mul(*unit)?))
}

fn add_months(time: i64, count: i64) -> Option<i64> {
    seconds(civil(time).checked_add(Span::new().try_months(count).ok()?).ok()?).filter(|time| *time >= 0)
}

fn lay_out(mut layout: &[u8], time: DateTime) -> Vec<u8> {
    let mut out = Vec::new();
    while let Some((byte, rest)) = layout.split_first() {
        let Some((name, pattern)) = PLACEHOLDERS.iter().find(|(name, _)| layout.starts_with(name.as_bytes())) else {
            out.push(*byte);
            layout = rest;
            continue;
        };
        // The twelve-hour clock calls the hour after midnight 0.
        let pattern = if time.hour() == 0 { &pattern.replace('I', "H") } else { *pattern };
        out.extend(jiff::fmt::strtime::format(pattern, time).unwrap_or_default().bytes());
        layout = &layout[name.len()..];
    }
    out
}
