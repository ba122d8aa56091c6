//! The twins of the text operations that take dynamic values.

use super::search;
use crate::library::dynamic::{text_of, to_int, to_number};
use crate::library::{Arguments, Yield, in_prelude};
use crate::{Context, Fault, Value, memory};
use polyscript_ir::ops::TextOp;

#[cfg_attr(tail_calls, inline(always))]
pub fn call(op: TextOp, cx: &mut Context, arguments: Arguments) -> Yield {
    use TextOp::*;
    let (value, text) = (arguments.value(0), arguments.text(0));
    Ok(match op {
        LengthOf | Left | Right | Middle | Rest | CodeOf | TextOf | UpperOf | LowerOf | Trim | TrimStart | TrimEnd
        | Reverse => {
            if is_undefined(value) {
                Value::Undef
            } else {
                of_text(op, &text_of(value), arguments)
            }
        }
        Position | LastPosition | Replace => search::call(op, arguments, cx.state.dynamic.letter_case())?,
        Chomp => text.strip_suffix(b"\n").map_or_else(|| value.clone(), Value::text),
        Spaces => repeat(arguments.int(0), b' ')?,
        Repeat => {
            let byte = arguments.value(1);
            repeat(arguments.int(0), byte.as_text().map_or(to_int(byte) as u8, |text| *text.first().unwrap_or(&0)))?
        }
        Hexadecimal => to_number(value).map(|number| format!("{:X}", number.int())).into(),
        Octal => to_number(value).map(|number| format!("{:o}", number.int())).into(),
        Binary => to_number(value).map(|number| format!("{:b}", number.int())).into(),
        _ => return Err(in_prelude(op)),
    })
}

/// White space as C has it, which counts the vertical tab.
pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// Whether the value is undefined, or is an array that stands for undefined.
#[inline]
pub fn is_undefined(value: &Value) -> bool {
    value.as_array().map_or(value.is_undef(), |array| array.first().is_undef())
}

#[cfg_attr(tail_calls, inline(always))]
fn of_text(op: TextOp, text: &[u8], arguments: Arguments) -> Value {
    use TextOp::*;
    let count = || arguments.int(1).clamp(0, text.len() as i64) as usize;
    let option = |position| to_number(arguments.value(position)).map(|number| number.int());
    match op {
        LengthOf => text.len().into(),
        CodeOf => text.first().map(|byte| i64::from(*byte)).into(),
        Left => Value::text(&text[..count()]),
        Right => Value::text(&text[text.len() - count()..]),
        Middle | Rest => Value::text(middle(text, option(1).unwrap_or(1), option(2))),
        UpperOf => changed(text, <[u8]>::make_ascii_uppercase),
        LowerOf => changed(text, <[u8]>::make_ascii_lowercase),
        Reverse => changed(text, <[u8]>::reverse),
        Trim => Value::text(trim_start(trim_end(text))),
        TrimStart => Value::text(trim_start(text)),
        TrimEnd => Value::text(trim_end(text)),
        _ => Value::text(text),
    }
}

#[inline]
fn middle(text: &[u8], start: i64, count: Option<i64>) -> &[u8] {
    let length = text.len() as i64;
    let first = if start > 0 { start - 1 } else { (length + start).max(0) };
    let (from, to) = match count {
        None => (first, length),
        Some(count @ 0..) => (first, first.saturating_add(count)),
        Some(back) => (first + 1 + back, first + 1),
    };
    &text[from.clamp(0, length) as usize..to.clamp(0, length) as usize]
}

fn changed(text: &[u8], change: fn(&mut [u8])) -> Value {
    let mut room = [0; 32];
    if let Some(short) = room.get_mut(..text.len()) {
        short.copy_from_slice(text);
        change(short);
        return Value::text(short);
    }
    let mut long = text.to_vec();
    change(&mut long);
    long.into()
}

fn trim_start(text: &[u8]) -> &[u8] {
    &text[text.iter().take_while(|byte| is_space(**byte)).count()..]
}

fn trim_end(text: &[u8]) -> &[u8] {
    &text[..text.iter().rposition(|byte| !is_space(*byte)).map_or(0, |last| last + 1)]
}

fn repeat(count: i64, byte: u8) -> Yield {
    let mut text = Vec::new();
    pad(&mut text, count.max(0) as usize, byte)?;
    Ok(text.into())
}

/// Appends a number of bytes that the script chose.
#[inline]
pub fn pad(out: &mut Vec<u8>, count: usize, byte: u8) -> Result<(), Fault> {
    memory::admit(out.len().saturating_add(count))?;
    out.resize(out.len() + count, byte);
    Ok(())
}
