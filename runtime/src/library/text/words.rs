//! The twins of the text operations on numbers, keywords and prose as people wrote them.

use crate::library::{Arguments, Yield};
use crate::modules::prose;
use crate::{ErrorCode, Fault, memory};
use memchr::memmem;
use polyscript_ir::ops::{LARGEST_NATURAL, LetterCase, TextOp, natural};
use std::borrow::Cow;

#[cfg_attr(tail_calls, inline(always))]
pub fn call(op: TextOp, arguments: Arguments) -> Yield {
    let expected = |what: String| {
        let found = String::from_utf8_lossy(arguments.text(0));
        Fault::new(ErrorCode::ARGUMENT_TYPE, format!("expected {what}, found `{}`", found.escape_debug()))
    };
    Ok(match op {
        TextOp::Number => {
            natural(arguments.text(0)).ok_or_else(|| expected(format!("a number from 0 to {LARGEST_NATURAL}")))?.into()
        }
        TextOp::Keyword => {
            let (word, keywords) = (arguments.text(0), arguments.text(1));
            let position = keywords.split(|byte| *byte == b' ').position(|keyword| keyword.eq_ignore_ascii_case(word));
            position
                .ok_or_else(|| expected(format!("one of {}", String::from_utf8_lossy(keywords).replace(' ', ", "))))?
                .into()
        }
        TextOp::Rewritten => prose::edited(arguments)?,
        TextOp::Replaced => {
            replace(arguments.choice(0)?, arguments.text(1), arguments.text(2), arguments.text(3))?.into()
        }
        TextOp::Occurrences => {
            let mut count = 0usize;
            each_occurrence(arguments.choice(0)?, arguments.text(1), arguments.text(2), |_| count += 1);
            count.into()
        }
        _ => format!("{:02}", arguments.int(0)).into(),
    })
}

/// The text as a search under this rule sees it.
pub fn folded(case: LetterCase, text: &[u8]) -> Cow<'_, [u8]> {
    if case == LetterCase::Ignore { text.to_ascii_lowercase().into() } else { text.into() }
}

fn each_occurrence(case: LetterCase, text: &[u8], part: &[u8], visit: impl FnMut(usize)) {
    if !part.is_empty() {
        memmem::find_iter(&folded(case, text), &*folded(case, part)).for_each(visit);
    }
}

fn replace(case: LetterCase, text: &[u8], old: &[u8], new: &[u8]) -> Result<Vec<u8>, Fault> {
    let mut size = text.len();
    each_occurrence(case, text, old, |_| size = (size - old.len()).saturating_add(new.len()));
    memory::admit(size)?;
    let (mut result, mut copied) = (Vec::with_capacity(size), 0);
    each_occurrence(case, text, old, |at| {
        result.extend_from_slice(&text[copied..at]);
        result.extend_from_slice(new);
        copied = at + old.len();
    });
    result.extend_from_slice(&text[copied..]);
    Ok(result)
}
