//! Finding and replacing one text in another.

use super::dynamic::is_undefined;
use super::folded;
use crate::library::dynamic::{text_of, to_int, to_number};
use crate::library::{Arguments, Yield};
use crate::{Value, memory};
use memchr::memmem;
use polyscript_ir::ops::{LetterCase, TextOp};

#[cfg_attr(tail_calls, inline(always))]
pub fn call(op: TextOp, arguments: Arguments, case: LetterCase) -> Yield {
    let texts = if op == TextOp::Replace { 3 } else { 2 };
    if arguments.from(0).take(texts).any(is_undefined) {
        return Ok(Value::Undef);
    }
    let (text, part) = (text_of(arguments.value(0)), text_of(arguments.value(1)));
    let part = folded(case, &part);
    let offset = |position| to_int(arguments.value(position)).max(1) as usize - 1;
    let limit = |position| to_number(arguments.value(position)).map_or(usize::MAX, |it| it.int().max(0) as usize);
    Ok(match op {
        TextOp::Position => {
            let start = offset(2);
            text.get(start..).and_then(|rest| find_first(rest, &part, case)).map(|at| start + at + 1).into()
        }
        TextOp::LastPosition => {
            let end = limit(2).checked_sub(1).map(|start| start.saturating_add(part.len()).min(text.len()));
            end.and_then(|end| find_last(&text[..end], &part, case)).map(|at| at + 1).into()
        }
        _ => {
            let (new, start) = (text_of(arguments.value(2)), offset(4).min(text.len()));
            let (mut out, mut copied) = (Vec::new(), 0);
            let count = if part.is_empty() { 0 } else { limit(3) };
            for at in memmem::find_iter(&folded(case, &text[start..]), &part).take(count) {
                memory::admit(out.len() + new.len())?;
                out.extend_from_slice(&text[copied..start + at]);
                out.extend_from_slice(&new);
                copied = start + at + part.len();
            }
            out.extend_from_slice(&text[copied..]);
            out.into()
        }
    })
}

/// Where `part` first stands. Setting up a fast search costs more than a short text takes.
#[inline]
pub fn find(text: &[u8], part: &[u8]) -> Option<usize> {
    const SHORT: usize = 64;
    match part {
        [byte] => memchr::memchr(*byte, text),
        [first, ..] if text.len() <= SHORT => text.windows(part.len()).position(|it| it[0] == *first && it == part),
        _ => memmem::find(text, part),
    }
}

/// `part` is folded already.
fn find_first(text: &[u8], part: &[u8], case: LetterCase) -> Option<usize> {
    stretches(text, part, case).find_map(|length| find(&folded(case, &text[..length]), part))
}

fn find_last(text: &[u8], part: &[u8], case: LetterCase) -> Option<usize> {
    let mut starts = stretches(text, part, case).map(|length| text.len() - length);
    starts.find_map(|start| Some(start + memmem::rfind(&folded(case, &text[start..]), part)?))
}

/// Lengths that double up to the whole text's, so that no more is folded than a few times the way to the match.
fn stretches(text: &[u8], part: &[u8], case: LetterCase) -> impl Iterator<Item = usize> {
    let (whole, least) = (text.len(), part.len() + 32);
    let first = if case == LetterCase::Exact { whole } else { least.min(whole) };
    std::iter::successors(Some(first), move |length| (*length < whole).then(|| whole.min(length * 2)))
}
