//! Functions that treat dynamic values as text.

mod errors;
mod format;
mod picture;
mod record;
mod search;
mod split;

pub use errors::describe_error;
pub use format::write_general;

use super::dynamic::{text_of, to_int, to_number, write_text};
use super::{Arguments, Yield};
use crate::{Context, ErrorCode, Fault, Value, View, memory};
use polyscript_ir::ops::StringOp;

pub fn call(op: StringOp, cx: &mut Context, arguments: Arguments) -> Yield {
    use StringOp::*;
    let (value, text) = (arguments.value(0), arguments.text(0));
    Ok(match op {
        Length | Left | Right | Middle | Rest | Code | Spell | Upper | Lower | Trim | TrimStart | TrimEnd | Reverse => {
            if is_undefined(value) {
                Value::Undef
            } else {
                of_text(op, &text_of(value), arguments)
            }
        }
        Find | FindLast | Replace => search::call(op, arguments, cx.state.dynamic.letter_case())?,
        Chomp => text.strip_suffix(b"\n").map_or_else(|| value.clone(), Value::text),
        Spaces => repeat(arguments.int(0), b' ')?,
        Repeat => {
            let byte = arguments.value(1);
            repeat(arguments.int(0), byte.as_text().map_or(to_int(byte) as u8, |text| *text.first().unwrap_or(&0)))?
        }
        Hexadecimal => to_number(value).map(|number| format!("{:X}", number.int())).into(),
        Octal => to_number(value).map(|number| format!("{:o}", number.int())).into(),
        Binary => to_number(value).map(|number| format!("{:b}", number.int())).into(),
        IsEmpty => matches!(value.view(), View::Undef | View::Text([])).into(),
        IsDefined => (!value.is_undef()).into(),
        IsNumber => matches!(value, Value::Int(_) | Value::Real(_)).into(),
        Kind => Value::Int(match value.view() {
            View::Undef => 0,
            View::Text(_) => 1,
            View::Real(_) => 2,
            View::Int(_) => 3,
            View::Array(_) => 4,
        }),
        Join => match arguments.array(1) {
            Some(array) if arguments.count() == 2 => join(text, array.values())?,
            _ => join(text, arguments.from(1).cloned())?,
        },
        Fields => split::fields(text, arguments.text(1), arguments.int(2) as usize)?,
        Split => split::all(text, arguments.text(1))?,
        SplitQuoted => split::quoted(text, arguments.text(1), arguments.text(2))?,
        Format => format::format(text, arguments.from(1))?.into(),
        Pack => record::pack(text, arguments.from(1))?.into(),
        Unpack => record::unpack(text, arguments.text(1), arguments.int(2) as usize)?,
        FromInt16 => Value::text(&(arguments.int(0) as i16).to_le_bytes()),
        FromInt32 => Value::text(&(arguments.int(0) as i32).to_le_bytes()),
        FromSingle => Value::text(&(arguments.real(0) as f32).to_le_bytes()),
        FromDouble => Value::text(&arguments.real(0).to_le_bytes()),
        ToInt16 => Value::Int(i16::from_le_bytes(first_bytes(text)?).into()),
        ToInt32 => Value::Int(i32::from_le_bytes(first_bytes(text)?).into()),
        ToSingle => Value::Real(f32::from_le_bytes(first_bytes(text)?).into()),
        ToDouble => Value::Real(f64::from_le_bytes(first_bytes(text)?)),
        Crypt => crypt(text, arguments.text(1))?,
        Which => which(value, arguments.from(1).filter_map(Value::as_text).collect())?,
        DescribeError => {
            let latest = cx.error.as_ref().map_or(0, |(code, _)| code.0);
            describe_error(to_number(value).map_or(latest, |code| code.int()))
                .map(|it| Value::text(it.as_bytes()))
                .into()
        }
    })
}

/// White space as C has it, which counts the vertical tab.
pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// Whether the value is undefined, or is an array that stands for undefined.
#[inline]
fn is_undefined(value: &Value) -> bool {
    value.as_array().map_or(value.is_undef(), |array| array.first().is_undef())
}

#[inline]
fn of_text(op: StringOp, text: &[u8], arguments: Arguments) -> Value {
    use StringOp::*;
    let count = || arguments.int(1).clamp(0, text.len() as i64) as usize;
    let option = |position| to_number(arguments.value(position)).map(|number| number.int());
    match op {
        Length => text.len().into(),
        Code => text.first().map(|byte| i64::from(*byte)).into(),
        Left => Value::text(&text[..count()]),
        Right => Value::text(&text[text.len() - count()..]),
        Middle | Rest => Value::text(middle(text, option(1).unwrap_or(1), option(2))),
        Upper => changed(text, <[u8]>::make_ascii_uppercase),
        Lower => changed(text, <[u8]>::make_ascii_lowercase),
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
fn pad(out: &mut Vec<u8>, count: usize, byte: u8) -> Result<(), Fault> {
    memory::admit(out.len().saturating_add(count))?;
    out.resize(out.len() + count, byte);
    Ok(())
}

fn join(separator: &[u8], values: impl Iterator<Item = Value>) -> Yield {
    let mut text = Vec::new();
    for (position, value) in values.enumerate() {
        text.extend_from_slice(if position == 0 { b"" } else { separator });
        write_text(&value, &mut text);
        memory::admit(text.len())?;
    }
    Ok(text.into())
}

fn which(name: &Value, names: Vec<&[u8]>) -> Yield {
    let position = match name.as_text() {
        Some(name) => names.iter().position(|known| known.eq_ignore_ascii_case(name)),
        None => to_number(name).map(|number| number.int() as usize).filter(|position| *position < names.len()),
    };
    position.map(Value::from).ok_or_else(|| {
        let message = [b"`", &*text_of(name), b"` is not one of: ", &names.join(&b", "[..])].concat();
        Fault::new(ErrorCode::RANGE, String::from_utf8_lossy(&message))
    })
}

fn first_bytes<const N: usize>(text: &[u8]) -> Result<[u8; N], Fault> {
    let too_short = || Fault::new(ErrorCode::RANGE, format!("this needs {N} bytes, and the text has {}", text.len()));
    text.first_chunk().copied().ok_or_else(too_short)
}

#[allow(deprecated, reason = "the weak digest is the one that old password files hold")]
fn crypt(password: &[u8], salt: &[u8]) -> Yield {
    let salt: String = [0, 1].map(|at| salt.get(at).map_or('A', |byte| char::from(*byte))).iter().collect();
    let password = password.split(|byte| *byte == 0).next().unwrap_or_default();
    // The library can panic on any other salt.
    let is_salt = salt.chars().all(|it| it.is_ascii_alphanumeric() || matches!(it, '.' | '/'));
    let digest = if is_salt { pwhash::unix_crypt::hash_with(&salt, password).ok() } else { None };
    let bad_salt = || Fault::new(ErrorCode::RANGE, "a salt is two letters, digits, dots or slashes");
    digest.map(Value::from).ok_or_else(bad_salt)
}
