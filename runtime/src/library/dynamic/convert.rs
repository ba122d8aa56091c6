//! Conversions between the kinds of dynamic value. An array stands for its first element.

use super::Decimals;
use crate::vm::value::Packed;
use crate::{Value, View};
use std::cmp::Ordering;
use std::io::Write;
use std::ops::Deref;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Int(i64),
    Real(f64),
}

/// A value as text, which takes no allocation for a text or an integer.
pub enum TextOf<'a> {
    Borrowed(&'a [u8]),
    Digits([u8; 20], u8),
    Made(Vec<u8>),
}

/// `None` for undefined. Text gives the number that it begins with, or 0.
#[inline]
pub fn to_number(value: &Value) -> Option<Number> {
    match value {
        Value::Int(n) => Some(Number::Int(*n)),
        Value::Real(real) => Some(Number::Real(*real)),
        _ => convert_to_number(value),
    }
}

/// The same, but text that is a minus sign and a number, and no more, gives a real. One that a real cannot hold stays exact.
pub fn to_written_number(value: &Value) -> Option<Number> {
    let number = to_number(value)?;
    let is_exact = matches!(number, Number::Int(n) if n.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS);
    let is_negative = |text: &[u8]| matches!(split_number(text), ([b'-', ..], []));
    Some(if is_exact && value.as_text().is_some_and(is_negative) { Number::Real(-number.real().abs()) } else { number })
}

#[inline]
pub fn to_int(value: &Value) -> i64 {
    to_number(value).map_or(0, Number::int)
}

#[inline]
pub fn to_real(value: &Value) -> f64 {
    to_number(value).map_or(0.0, Number::real)
}

#[inline]
pub fn truth(value: &Value) -> bool {
    match value.view() {
        View::Undef => false,
        View::Int(n) => n != 0,
        View::Real(real) => real != 0.0,
        View::Text(text) => text.first().is_some_and(|first| *first != 0),
        View::Array(array) => truth(&array.first()),
    }
}

/// Appends the value as text: nothing for undefined, and six decimals for a real.
pub fn write_text(value: &Value, out: &mut Vec<u8>) {
    match value.view() {
        View::Undef => {}
        View::Int(n) if let Some(digits) = Packed::decimal(n) => digits.write(out),
        View::Int(n) => out.extend_from_slice(itoa::Buffer::new().format(n).as_bytes()),
        View::Real(real) if real.is_nan() => out.extend(if real.is_sign_negative() { "-nan" } else { "nan" }.bytes()),
        View::Real(real) if let Some(digits) = Decimals::of(real.abs(), 6) => {
            out.extend(real.is_sign_negative().then_some(b'-'));
            out.extend_from_slice(&digits);
        }
        View::Real(real) => drop(write!(out, "{real:.6}")),
        View::Text(text) => out.extend_from_slice(text),
        View::Array(array) => write_text(&array.first(), out),
    }
}

/// What [`write_text`] would write.
#[inline]
pub fn text_of(value: &Value) -> TextOf<'_> {
    value.as_text().map_or_else(|| convert_to_text(value), TextOf::Borrowed)
}

/// Toward zero. A real that no integer is near gives the lowest integer, as it does on a PC.
#[inline]
pub fn truncate(real: f64) -> i64 {
    if real < i64::MAX as f64 { real as i64 } else { i64::MIN }
}

impl Number {
    #[inline]
    pub fn int(self) -> i64 {
        match self {
            Number::Int(n) => n,
            Number::Real(real) => truncate(real),
        }
    }

    #[inline]
    pub fn real(self) -> f64 {
        match self {
            Number::Int(n) => n as f64,
            Number::Real(real) => real,
        }
    }

    /// An integer, if the number is whole.
    pub fn narrowed(self) -> Number {
        match self {
            Number::Real(real) => Value::number(real).as_int().map_or(self, Number::Int),
            Number::Int(_) => self,
        }
    }

    pub fn order(self, other: Number) -> Option<Ordering> {
        match (self, other) {
            (Number::Int(left), Number::Int(right)) => Some(left.cmp(&right)),
            _ => self.real().partial_cmp(&other.real()),
        }
    }
}

impl From<Number> for Value {
    #[inline]
    fn from(number: Number) -> Value {
        match number {
            Number::Int(n) => Value::Int(n),
            Number::Real(real) => Value::Real(real),
        }
    }
}

impl Deref for TextOf<'_> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            TextOf::Borrowed(text) => text,
            TextOf::Digits(digits, length) => &digits[..usize::from(*length)],
            TextOf::Made(text) => text,
        }
    }
}

fn convert_to_text(value: &Value) -> TextOf<'static> {
    if let Value::Int(n) = value {
        let (mut buffer, mut digits) = (itoa::Buffer::new(), [0; 20]);
        let decimal = buffer.format(*n);
        digits[..decimal.len()].copy_from_slice(decimal.as_bytes());
        return TextOf::Digits(digits, decimal.len() as u8);
    }
    let mut text = Vec::new();
    write_text(value, &mut text);
    TextOf::Made(text)
}

fn convert_to_number(value: &Value) -> Option<Number> {
    match value.view() {
        View::Text(text) => Some(leading_number(text)),
        View::Array(array) => to_number(&array.first()),
        _ => None,
    }
}

fn leading_number(text: &[u8]) -> Number {
    if text.len() <= 18 && text.iter().all(u8::is_ascii_digit) {
        return Number::Int(text.iter().fold(0, |number, digit| number * 10 + i64::from(digit - b'0')));
    }
    let number = std::str::from_utf8(split_number(text).0).unwrap_or_default();
    number.parse().map_or_else(|_| Number::Real(number.parse().unwrap_or(0.0)).narrowed(), Number::Int)
}

/// `space* [+-] digit* [. digit*] [e [+-] digit+]` without the spaces, and the rest.
fn split_number(text: &[u8]) -> (&[u8], &[u8]) {
    let text = &text[text.iter().take_while(|byte| matches!(byte, b' ' | b'\t'..=b'\r')).count()..];
    let after_sign = |at: usize| at + usize::from(matches!(text.get(at), Some(b'+' | b'-')));
    let after_digits = |at: usize| at + text[at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let whole = after_digits(after_sign(0));
    let mut end = if text.get(whole) == Some(&b'.') { after_digits(whole + 1) } else { whole };
    if matches!(text.get(end), Some(b'e' | b'E')) && after_digits(after_sign(end + 1)) > after_sign(end + 1) {
        end = after_digits(after_sign(end + 1));
    }
    text.split_at(end)
}
