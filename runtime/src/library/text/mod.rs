//! Operations on text.

mod dynamic;
mod line_index;
pub mod search;
mod words;

pub use dynamic::{is_space, pad};
pub use line_index::LineIndex;
pub use words::folded;

use super::{Arguments, Yield};
use crate::{Context, Value, memory};
use polyscript_ir::ops::{LetterCase, Relation, TextOp};
use std::cmp::Ordering;

pub const BACKSPACE: u8 = 8;

#[cfg_attr(tail_calls, inline(always))]
pub fn call(op: TextOp, cx: &mut Context, arguments: Arguments) -> Yield {
    let (text, int) = (|position| arguments.text(position), |position| arguments.int(position));
    let size = |position| usize::try_from(int(position)).unwrap_or(0);
    Ok(match op {
        TextOp::Concat => {
            let parts = arguments.from(0).map(|part| part.as_text().unwrap_or_default());
            memory::admit(parts.clone().map(<[u8]>::len).sum())?;
            parts.collect::<Vec<_>>().concat().into()
        }
        TextOp::Length => text(0).len().into(),
        TextOp::Slice => Value::text(&text(0)[range(text(0), int(1), int(2))]),
        TextOp::Clip if text(0).len() <= size(1) => arguments.value(0).clone(),
        TextOp::Clip => Value::text(&text(0)[..size(1)]),
        TextOp::Find => {
            let skipped = size(3).saturating_sub(1).min(text(1).len());
            let case = arguments.choice(0)?;
            let indexed = cx.state.lines.find(case, arguments.value(1), text(2), skipped);
            let found = indexed.unwrap_or_else(|| find(case, &text(1)[skipped..], text(2)).map(|at| skipped + at));
            found.map_or(0, |at| at + 1).into()
        }
        TextOp::Equal => equal(arguments.choice(0)?, text(1), text(2)).into(),
        TextOp::Same => equal(LetterCase::Ignore, text(0), text(1)).into(),
        TextOp::Identical => (text(0) == text(1)).into(),
        TextOp::StartsWith => {
            let case = arguments.choice(0)?;
            text(1).get(..text(2).len()).is_some_and(|head| equal(case, head, text(2))).into()
        }
        TextOp::Order => (order(arguments.choice(0)?, text(1), text(2)) as i64).into(),
        TextOp::Relate => relate(arguments.choice(0)?, text(1), text(2)).into(),
        TextOp::Upper => text(0).to_ascii_uppercase().into(),
        TextOp::Lower => text(0).to_ascii_lowercase().into(),
        TextOp::Decimal => Value::text(itoa::Buffer::new().format(int(0)).as_bytes()),
        TextOp::LeadingNumber => leading_number(text(0)).into(),
        TextOp::Byte => Value::text(&[int(0) as u8]),
        TextOp::Code => i64::from(text(0).first().copied().unwrap_or(0)).into(),
        TextOp::Type => {
            memory::admit(text(0).len() + text(1).len())?;
            let mut typed = Vec::with_capacity(text(0).len() + text(1).len());
            typed.extend_from_slice(text(0));
            type_onto(&mut typed, text(1));
            typed.into()
        }
        TextOp::Remove => {
            let gone = range(text(0), int(1), int(2));
            [&text(0)[..gone.start], &text(0)[gone.end..]].concat().into()
        }
        TextOp::Insert => overlay(text(0), size(2), 0, text(1).iter().copied(), size(3))?,
        TextOp::Fill => match text(1).first() {
            Some(fill) if size(3) > 0 => {
                overlay(text(0), size(2), size(3), std::iter::repeat_n(*fill, size(3)), size(4))?
            }
            _ => arguments.value(0).clone(),
        },
        TextOp::AddLineFeeds => {
            memory::admit(text(0).len() * 2)?;
            text(0).split(|byte| *byte == b'\r').collect::<Vec<_>>().join(&b"\r\n"[..]).into()
        }
        TextOp::Number
        | TextOp::Keyword
        | TextOp::Rewritten
        | TextOp::Replaced
        | TextOp::Occurrences
        | TextOp::TwoDigits => {
            return words::call(op, arguments);
        }
        _ => return dynamic::call(op, cx, arguments),
    })
}

#[inline]
pub fn equal(case: LetterCase, left: &[u8], right: &[u8]) -> bool {
    // Most texts that differ do so at once, and a call to `memcmp` costs more than this look.
    match (left, right, case) {
        ([a], [b], LetterCase::Exact) => a == b,
        (_, _, LetterCase::Exact) => left.len() == right.len() && left.first() == right.first() && left == right,
        (_, _, LetterCase::Ignore) => left.eq_ignore_ascii_case(right),
    }
}

/// Adds the keys to the text, where each backspace erases a byte.
pub fn type_onto(text: &mut Vec<u8>, keys: &[u8]) {
    for key in keys {
        if *key == BACKSPACE { _ = text.pop() } else { text.push(*key) }
    }
}

/// The offset at which `part` first stands, in linear time. Empty text stands nowhere.
pub fn find(case: LetterCase, text: &[u8], part: &[u8]) -> Option<usize> {
    /// Up to this length, comparing at every place is quicker than preparing a search.
    const SHORT_PART: usize = 16;
    let (first, last_start) = (*part.first()?, text.len().checked_sub(part.len())?);
    match case {
        LetterCase::Exact => memchr::memmem::find(text, part),
        LetterCase::Ignore if part.len() <= SHORT_PART => {
            memchr::memchr2_iter(first.to_ascii_lowercase(), first.to_ascii_uppercase(), &text[..=last_start])
                .find(|at| text[*at..][..part.len()].eq_ignore_ascii_case(part))
        }
        LetterCase::Ignore => memchr::memmem::find(&text.to_ascii_lowercase(), &part.to_ascii_lowercase()),
    }
}

fn order(case: LetterCase, left: &[u8], right: &[u8]) -> Ordering {
    match case {
        LetterCase::Exact => left.cmp(right),
        LetterCase::Ignore => left.iter().map(u8::to_ascii_uppercase).cmp(right.iter().map(u8::to_ascii_uppercase)),
    }
}

/// The part of the text that a position from 1 and a count stand for.
fn range(text: &[u8], start: i64, count: i64) -> std::ops::Range<usize> {
    match usize::try_from(start.saturating_sub(1)) {
        Ok(start) if start < text.len() => start..start + usize::try_from(count).unwrap_or(0).min(text.len() - start),
        _ => 0..0,
    }
}

/// Puts `new` in place of `replaced` bytes from position `start`, after spaces if the text is too short.
fn overlay(text: &[u8], start: usize, replaced: usize, new: impl ExactSizeIterator<Item = u8>, limit: usize) -> Yield {
    let at = start.max(1) - 1;
    memory::admit(at.max(text.len()).saturating_add(new.len()).min(limit))?;
    let before = text.iter().copied().chain(std::iter::repeat(b' ')).take(at);
    let after = text.iter().copied().skip(at.saturating_add(replaced));
    Ok(before.chain(new).chain(after).take(limit).collect::<Vec<_>>().into())
}

fn leading_number(text: &[u8]) -> i32 {
    let (sign, digits) = match text.trim_ascii_start() {
        [b'-', digits @ ..] => (-1, digits),
        [b'+', digits @ ..] | digits => (1, digits),
    };
    let digits = digits.iter().take_while(|byte| byte.is_ascii_digit());
    digits.fold(0i32, |n, digit| n.wrapping_mul(10).wrapping_add((digit - b'0').into())).wrapping_mul(sign)
}

fn relate(relation: Relation, left: &[u8], right: &[u8]) -> bool {
    let within = |part, text| find(LetterCase::Ignore, text, part).is_some();
    let in_time = Moment::of(left).zip(Moment::of(right)).and_then(|(left, right)| left.compare(right));
    let ordering = match in_time {
        Some(ordering) => ordering,
        None if left.eq_ignore_ascii_case(right) => Ordering::Equal,
        None if within(left, right) => Ordering::Less,
        None if within(right, left) => Ordering::Greater,
        None => return relation == Relation::NotEqual,
    };
    match relation {
        Relation::Equal => left.eq_ignore_ascii_case(right),
        Relation::NotEqual => in_time.is_some_and(Ordering::is_ne),
        Relation::Less => ordering.is_lt(),
        Relation::LessEqual => ordering.is_le(),
        Relation::Greater => ordering.is_gt(),
        Relation::GreaterEqual => ordering.is_ge(),
    }
}

/// Its parts are in order of weight.
#[derive(Clone, Copy)]
enum Moment {
    Date([i32; 3]),
    Time([i32; 3]),
}

impl Moment {
    /// Reads `MM-DD-YY`, `MM-DD-YYYY` or `HH:MM:SS`. A two-digit year is in the twentieth century.
    fn of(text: &[u8]) -> Option<Moment> {
        let number = |digits: &[u8]| digits.iter().all(u8::is_ascii_digit).then(|| leading_number(digits));
        let (first, second, third) = (number(text.get(..2)?)?, number(text.get(3..5)?)?, number(text.get(6..)?)?);
        match (text[2], text[5], text.len()) {
            (b'-', b'-', 8) => Some(Moment::Date([1900 + third, first, second])),
            (b'-', b'-', 10) => Some(Moment::Date([third, first, second])),
            (b':', b':', 8) => Some(Moment::Time([first, second, third])),
            _ => None,
        }
    }

    fn compare(self, other: Moment) -> Option<Ordering> {
        match (self, other) {
            (Moment::Date(a), Moment::Date(b)) | (Moment::Time(a), Moment::Time(b)) => Some(a.cmp(&b)),
            _ => None,
        }
    }
}
