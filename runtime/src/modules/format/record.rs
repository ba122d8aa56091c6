//! Binary records. Numbers have their low byte first, and whatever is not a field in a layout is ignored.

use super::{pad, split};
use crate::library::Yield;
use crate::library::dynamic::{text_of, to_int, to_real};
use crate::{Fault, Value};

/// Each holds its size in bytes.
#[derive(Clone, Copy)]
enum Field {
    /// `In`, and `C` for one byte.
    Signed(usize),
    /// `Un`
    Unsigned(usize),
    /// `R`
    Real,
    /// `An`: text padded with spaces.
    Fixed(usize),
    /// `Sn`: text after its length, which has this size.
    Counted(usize),
    /// `SZ`: text before a zero.
    Terminated,
    /// `Zn`, which stands for no value.
    Zeros(usize),
}

pub fn pack<'a>(layout: &[u8], mut values: impl Iterator<Item = &'a Value>) -> Result<Vec<u8>, Fault> {
    let mut out = Vec::new();
    for field in fields(layout) {
        let value = if matches!(field, Field::Zeros(_)) { None } else { values.next() };
        let value = value.unwrap_or(&Value::Undef);
        match field {
            Field::Signed(size) | Field::Unsigned(size) => {
                let number = to_int(value);
                let fill = if number < 0 && matches!(field, Field::Signed(_)) { 0xFF } else { 0 };
                fit(&mut out, &number.to_le_bytes(), size, fill)?;
            }
            Field::Real => out.extend(to_real(value).to_le_bytes()),
            Field::Fixed(size) => fit(&mut out, &text_of(value), size, b' ')?,
            Field::Counted(size) => {
                let text = text_of(value);
                let length = text.len().min(usize::MAX >> (64 - 8 * size));
                fit(&mut out, &length.to_le_bytes(), size, 0)?;
                fit(&mut out, &text, length, 0)?;
            }
            Field::Terminated => {
                let text = text_of(value);
                let text = before_zero(&text);
                fit(&mut out, text, text.len() + 1, 0)?;
            }
            Field::Zeros(size) => pad(&mut out, size, 0)?,
        }
    }
    Ok(out)
}

/// A record that is too short reads as if zeros followed it.
pub fn unpack(mut record: &[u8], layout: &[u8], count: usize) -> Yield {
    let mut values = Vec::new();
    for field in fields(layout) {
        values.push(match field {
            Field::Signed(size) | Field::Unsigned(size) => Value::Int(integer(take(&mut record, size))),
            Field::Real => {
                take(&mut record, 8).try_into().ok().map(|bytes| Value::Real(f64::from_le_bytes(bytes))).into()
            }
            Field::Fixed(size) => {
                let mut text = Vec::new();
                fit(&mut text, take(&mut record, size), size, 0)?;
                text.into()
            }
            Field::Counted(size) => {
                let length = integer(take(&mut record, size));
                Value::text(take(&mut record, length as usize))
            }
            Field::Terminated => {
                let text = before_zero(record);
                take(&mut record, text.len() + 1);
                Value::text(text)
            }
            Field::Zeros(size) => {
                take(&mut record, size);
                continue;
            }
        });
    }
    values.resize(count, Value::Undef);
    split::array(values)
}

fn fields(mut layout: &[u8]) -> impl Iterator<Item = Field> {
    std::iter::from_fn(move || {
        loop {
            let letter = *layout.split_off_first()?;
            let digits = layout.iter().take_while(|byte| byte.is_ascii_digit()).count();
            let append = |size: usize, digit: &u8| size.saturating_mul(10).saturating_add(usize::from(digit - b'0'));
            let size = |default| if digits == 0 { default } else { layout[..digits].iter().fold(0, append) };
            return Some(match (letter, layout.first()) {
                (b'I', _) => Field::Signed(size(8)),
                (b'U', _) => Field::Unsigned(size(8)),
                (b'C', _) => Field::Signed(1),
                (b'R', _) => Field::Real,
                (b'A', _) => Field::Fixed(size(20)),
                (b'Z', _) => Field::Zeros(size(1)),
                (b'S', Some(b'Z')) => layout.split_off_first().map(|_| Field::Terminated)?,
                (b'S', Some(digit @ b'1'..=b'8')) => Field::Counted(usize::from(digit - b'0')),
                (b'S', _) => Field::Counted(2),
                _ => continue,
            });
        }
    })
}

/// Appends exactly `size` bytes.
fn fit(out: &mut Vec<u8>, bytes: &[u8], size: usize, fill: u8) -> Result<(), Fault> {
    out.extend_from_slice(&bytes[..size.min(bytes.len())]);
    pad(out, size.saturating_sub(bytes.len()), fill)
}

fn take<'a>(record: &mut &'a [u8], size: usize) -> &'a [u8] {
    record.split_off(..size.min(record.len())).unwrap_or_default()
}

fn integer(bytes: &[u8]) -> i64 {
    bytes.iter().rev().fold(0, |number, byte| number << 8 | i64::from(*byte))
}

fn before_zero(text: &[u8]) -> &[u8] {
    &text[..memchr::memchr(0, text).unwrap_or(text.len())]
}
