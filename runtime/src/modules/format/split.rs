//! Cutting text into fields. An empty separator makes each byte a field.

use crate::library::Yield;
use crate::library::text::search::find;
use crate::{Array, Fault, Value, memory};

pub fn fields(text: &[u8], separator: &[u8], count: usize) -> Yield {
    let mut rest = text.strip_prefix(separator).unwrap_or(text);
    let mut next = |is_last: bool| {
        if rest.is_empty() {
            return Value::Undef;
        }
        let (field, after) = match cut(rest, separator) {
            Some((field, after)) if !is_last || after.is_empty() => (field, after),
            _ => (rest, &[][..]),
        };
        rest = after;
        Value::text(field)
    };
    array((1..=count).map(|number| next(number == count)).collect())
}

pub fn all(text: &[u8], separator: &[u8]) -> Yield {
    if text.is_empty() {
        return Ok(Value::Undef);
    }
    if text == separator {
        return array(vec![Value::Undef]);
    }
    let (mut rest, mut fields) = (text.strip_prefix(separator).unwrap_or(text), Vec::with_capacity(8));
    loop {
        let (field, after) = cut(rest, separator).unwrap_or((rest, &[]));
        add(&mut fields, field)?;
        rest = after;
        if rest.is_empty() {
            return array(fields);
        }
    }
}

/// Inside quotes, two quotes stand for one.
pub fn quoted(text: &[u8], separator: &[u8], quote: &[u8]) -> Yield {
    if text.is_empty() || separator.is_empty() {
        return all(text, separator);
    }
    let (mut rest, mut field, mut fields, mut is_quoted) = (text, Vec::new(), Vec::new(), false);
    while let Some((byte, next)) = rest.split_first() {
        rest = match (rest.strip_prefix(quote).filter(|_| !quote.is_empty()), rest.strip_prefix(separator)) {
            (Some(after), _) if is_quoted && after.starts_with(quote) => {
                field.extend_from_slice(quote);
                &after[quote.len()..]
            }
            (Some(after), _) => {
                is_quoted = !is_quoted;
                after
            }
            (_, Some(after)) if !is_quoted => {
                add(&mut fields, &field)?;
                field.clear();
                after
            }
            _ => {
                field.push(*byte);
                next
            }
        };
    }
    add(&mut fields, &field)?;
    array(fields)
}

pub fn array(values: Vec<Value>) -> Yield {
    if values.is_empty() { Ok(Value::Undef) } else { Array::new(0, values).map(Value::Array) }
}

/// The first field, and what follows its separator.
fn cut<'a>(text: &'a [u8], separator: &[u8]) -> Option<(&'a [u8], &'a [u8])> {
    if separator.is_empty() {
        return text.split_at_checked(1);
    }
    find(text, separator).map(|at| (&text[..at], &text[at + separator.len()..]))
}

fn add(fields: &mut Vec<Value>, field: &[u8]) -> Result<(), Fault> {
    memory::admit(size_of_val(&fields[..]))?;
    fields.push(Value::text(field));
    Ok(())
}
