//! Dates and times, for a target whose clock only gives the digits of the present.

use crate::Difference;
use crate::passes::rewrite::Work;
use polyscript_ir::ops::{CalendarOp, ClockOp, IntOp, ReplaceOp, TextOp};
use polyscript_ir::{Expr, Op, Span};

const MONTHS: &str = "JanFebMarAprMayJunJulAugSepOctNovDec";
const DAYS: &str = "SunMonTueWedThuFriSat";

/// The placeholders of a layout that stand for a number, and whether each has two digits.
const PLACEHOLDERS: [(&str, CalendarOp, bool); 11] = [
    ("YEAR", CalendarOp::Year, false),
    ("MM", CalendarOp::Month, false),
    ("0M", CalendarOp::Month, true),
    ("DD", CalendarOp::Day, false),
    ("0D", CalendarOp::Day, true),
    ("HH", CalendarOp::Hour, false),
    ("0H", CalendarOp::Hour, true),
    ("mm", CalendarOp::Minute, false),
    ("0m", CalendarOp::Minute, true),
    ("ss", CalendarOp::Second, false),
    ("0s", CalendarOp::Second, true),
];

/// The starts of those that do not.
const WORDS: [&str; 8] = ["YY", "MON", "WD", "WEEKDAY", "hh", "0h", "am", "pm"];

/// For a program that has static types, where a time that is left out is empty text or undefined.
pub fn work_out_dates(work: &mut Work) {
    work.replace_statements(|work, done| match done.op {
        Op::Replace(ReplaceOp::RunStopwatch) => Some(work.template("run_stopwatch", done.operands, done.span)),
        Op::Replace(ReplaceOp::ClearStopwatch) => Some(work.template("clear_stopwatch", [], done.span)),
        _ => None,
    });
    work.replace_values(|work, op, operands, span| {
        let value = match op {
            Op::Replace(ReplaceOp::Stopwatch) => work.call("Stopwatch", [], span),
            Op::Calendar(op) => calendar(work, op, operands, span)?,
            _ => return None,
        };
        work.warn(Difference::Clock, span, "times are local, in whole seconds, and from 1970 to 2037");
        Some(value)
    });
}

fn calendar(work: &mut Work, op: CalendarOp, operands: &[Expr], span: Span) -> Option<Expr> {
    use CalendarOp::*;
    let is_left_out = |it: &Expr| it.as_constant().is_some() && !it.ty.is_int();
    let time = |work: &mut Work| match operands.last().filter(|it| !is_left_out(it)) {
        Some(time) => time.ty.is_int().then(|| time.clone()),
        None => Some(work.call("Now", [], span)),
    };
    let apply = |op: IntOp, left, right| Expr::op(op, [left, Expr::int(right, span)], span);
    let (over, modulo) = (|it, by| apply(IntOp::Divide, it, by), |it, by| apply(IntOp::Remainder, it, by));
    Some(match op {
        LocalTime | UniversalTime | ToLocal | ToUniversal => time(work)?,
        Year | Month | Day | YearDay => {
            let time = time(work)?;
            work.call(&format!("{}Of", op.signature().name), [time], span)
        }
        WeekDay => modulo(apply(IntOp::Add, over(time(work)?, 86400), 4), 7),
        Hour => modulo(over(time(work)?, 3600), 24),
        Minute => modulo(over(time(work)?, 60), 60),
        Second => modulo(time(work)?, 60),
        Compose if operands.len() <= 6 && operands.iter().all(|it| it.ty.is_int()) => {
            let usual = [1970, 1, 1, 0, 0, 0].map(|it| Expr::int(it, span));
            work.call("TimeOf", [operands, &usual[operands.len()..]].concat(), span)
        }
        FormatTime => {
            let (mut rest, mut parts) = (operands[0].as_text()?, Vec::new());
            // The time is worked out once, by the first part that needs it.
            let mut unheld = Some(time(work)?);
            let held = work.new_local("time", polyscript_ir::Type::Int64, span);
            while !rest.is_empty() {
                let Some((name, part, is_padded)) = PLACEHOLDERS.iter().find(|it| rest.starts_with(it.0.as_bytes()))
                else {
                    WORDS.iter().all(|word| !rest.starts_with(word.as_bytes())).then_some(())?;
                    parts.push(Expr::text([*rest.split_off_first()?], span));
                    continue;
                };
                let first = |time| {
                    Some(Expr { kind: polyscript_ir::ExprKind::Steps(held.as_variable()?, vec![time]), ..held.clone() })
                };
                let number = calendar(work, *part, &[unheld.take().and_then(first).unwrap_or(held.clone())], span)?;
                parts.push(Expr::op(if *is_padded { TextOp::TwoDigits } else { TextOp::Decimal }, [number], span));
                rest = &rest[name.len()..];
            }
            Expr::concat(parts, span)
        }
        _ => return None,
    })
}

/// `known` are the whole layouts that the target has. They include those of each two-digit part.
pub fn take_layouts_apart(work: &mut Work, known: &[&str]) {
    work.replace_values(|work, op, operands, span| {
        let mut rest = operands.first().filter(|_| op == ClockOp::Now.into())?.as_text()?;
        known.iter().all(|it| it.as_bytes() != rest).then_some(())?;
        let mut parts = Vec::new();
        while let Some(first) = rest.split_off_first() {
            parts.push(match first {
                b'%' => {
                    let flag = rest.first().copied().filter(|it| b"-_".contains(it));
                    rest = &rest[usize::from(flag.is_some())..];
                    directive(work, *rest.split_off_first()?, flag, span)?
                }
                byte => Expr::text([*byte], span),
            });
        }
        Some(Expr::concat(parts, span))
    });
}

fn directive(work: &mut Work, letter: u8, flag: Option<u8>, span: Span) -> Option<Expr> {
    let int = |n| Expr::int(n, span);
    let now = |layout: &str| Expr::op(ClockOp::Now, [Expr::text(layout, span)], span);
    let number = |layout: &str| Expr::op(TextOp::LeadingNumber, [now(layout)], span);
    let apply = |op: IntOp, left, right| Expr::op(op, [left, int(right)], span);
    let word = |words: &str, size, nth: Expr, first| {
        let start = apply(IntOp::Add, apply(IntOp::Multiply, nth, size), 1 - first * size);
        Expr::op(TextOp::Slice, [Expr::text(words, span), start, int(size)], span)
    };
    let value = match letter {
        b'Y' => return Some(Expr::op(TextOp::Slice, [now("%m-%d-%Y"), int(7), int(4)], span)),
        b'b' => return Some(word(MONTHS, 3, number("%m"), 1)),
        b'a' => return Some(word(DAYS, 3, calendar(work, CalendarOp::WeekDay, &[], span)?, 0)),
        b'p' | b'P' => {
            return Some(word(
                if letter == b'p' { "AMPM" } else { "ampm" },
                2,
                apply(IntOp::Divide, number("%H"), 12),
                0,
            ));
        }
        b'd' | b'm' | b'y' | b'H' | b'M' | b'S' if flag.is_none() => {
            return Some(now(&format!("%{}", char::from(letter))));
        }
        b'd' | b'm' | b'y' | b'H' | b'M' | b'S' => number(&format!("%{}", char::from(letter))),
        b'e' => number("%d"),
        b'I' | b'l' => apply(IntOp::Add, apply(IntOp::Remainder, apply(IntOp::Add, number("%H"), 11), 12), 1),
        _ => return None,
    };
    let digits = Expr::op(TextOp::Decimal, [value.clone()], span);
    Some(match (flag, letter) {
        (Some(b'-'), _) => digits,
        (None, b'I') => Expr::op(TextOp::TwoDigits, [value], span),
        _ => work.call("Padded", [digits, int(2), Expr::text(" ", span), Expr::text("", span)], span),
    })
}
