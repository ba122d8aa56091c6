//! Layouts in the manner of C's `printf`.

use super::{USUAL_LINE, pad, picture};
use crate::library::dynamic::{Decimals, text_of, to_int, to_real};
use crate::{ErrorCode, Fault, Value};

const TOO_FEW_VALUES: ErrorCode = ErrorCode(6);

/// No real has a digit other than 0 further from the point.
const MOST_DECIMALS: usize = 1100;

/// `% flag* [width] [. precision]`
#[derive(Default)]
struct Directive {
    is_left: bool,
    has_zeros: bool,
    is_alternate: bool,
    /// What stands before a number that is not negative.
    plus: &'static str,
    width: usize,
    precision: Option<usize>,
}

pub fn format<'a>(mut layout: &[u8], mut values: impl Iterator<Item = &'a Value>) -> Result<Vec<u8>, Fault> {
    let mut next = || values.next().ok_or_else(|| Fault::new(TOO_FEW_VALUES, "the format needs more values"));
    let mut out = Vec::with_capacity(USUAL_LINE);
    while let Some(percent) = layout.iter().position(|byte| *byte == b'%') {
        out.extend_from_slice(&layout[..percent]);
        layout = &layout[percent + 1..];
        if let Some(rest) = layout.strip_prefix(b"~") {
            let end = memchr::memchr(b'~', rest).ok_or_else(|| malformed("`%~` has no closing `~`"))?;
            picture::write(&rest[..end], to_real(next()?), &mut out);
            layout = &rest[end + 1..];
            continue;
        }
        let directive = Directive::read(&mut layout, &mut next)?;
        match layout.split_off_first() {
            Some(b'%') => out.push(b'%'),
            Some(letter) if b"diuoxXeEfgGsc".contains(letter) => directive.write(*letter, next()?, &mut out)?,
            _ => return Err(malformed("`%` must lead to one of `d i u o x X e E f g G s c %`")),
        }
    }
    out.extend_from_slice(layout);
    Ok(out)
}

/// Appends a real as `%g` does.
pub fn write_general(real: f64, out: &mut Vec<u8>) {
    out.extend(real.is_sign_negative().then_some(b'-'));
    out.extend(Directive::default().real_digits(b'g', real.abs()).bytes());
}

fn malformed(cause: &str) -> Fault {
    Fault::new(ErrorCode::RANGE, format!("bad format: {cause}"))
}

impl Directive {
    fn read<'a>(layout: &mut &[u8], next: &mut impl FnMut() -> Result<&'a Value, Fault>) -> Result<Self, Fault> {
        let mut directive = Directive::default();
        while let Some((flag, rest)) = layout.split_first() {
            match flag {
                b'-' => directive.is_left = true,
                b'0' => directive.has_zeros = true,
                b'#' => directive.is_alternate = true,
                b'+' => directive.plus = "+",
                b' ' if directive.plus.is_empty() => directive.plus = " ",
                b' ' => {}
                _ => break,
            }
            *layout = rest;
        }
        let mut count = |layout: &mut &[u8]| {
            if let Some(rest) = layout.strip_prefix(b"*") {
                *layout = rest;
                return next().map(to_int);
            }
            let (digits, rest) = layout.split_at(layout.iter().take_while(|byte| byte.is_ascii_digit()).count());
            *layout = rest;
            Ok(digits.iter().fold(0i64, |sum, digit| sum.saturating_mul(10).saturating_add((digit - b'0').into())))
        };
        let width = count(layout)?;
        directive.is_left |= width < 0;
        directive.width = width.unsigned_abs() as usize;
        if let Some(rest) = layout.strip_prefix(b".") {
            *layout = rest;
            directive.precision = Some(count(layout)?.max(0) as usize);
        }
        Ok(directive)
    }

    fn write(mut self, letter: u8, value: &Value, out: &mut Vec<u8>) -> Result<(), Fault> {
        let sign = |is_negative| if is_negative { "-" } else { self.plus };
        let (prefix, zeros, mut body) = match letter {
            b's' => {
                let text = text_of(value);
                return self.align("", 0, &text[..text.len().min(self.precision.unwrap_or(usize::MAX))], out);
            }
            b'c' => return self.align("", 0, &[to_int(value) as u8], out),
            b'd' | b'i' if self.precision.is_none() => {
                let number = to_int(value);
                return self.align(
                    sign(number < 0),
                    0,
                    itoa::Buffer::new().format(number.unsigned_abs()).as_bytes(),
                    out,
                );
            }
            b'f' if !self.is_alternate
                && let real = to_real(value)
                && let Some(digits) = Decimals::of(real.abs(), self.precision.unwrap_or(6)) =>
            {
                return self.align(sign(real.is_sign_negative()), 0, &digits, out);
            }
            b'e' | b'E' | b'f' | b'g' | b'G' => {
                let real = to_real(value);
                self.has_zeros &= real.is_finite();
                (sign(real.is_sign_negative()), 0, self.real_digits(letter.to_ascii_lowercase(), real.abs()))
            }
            _ => {
                let number = to_int(value);
                let (prefix, digits) = match letter {
                    b'd' | b'i' => (sign(number < 0), number.unsigned_abs().to_string()),
                    b'u' => ("", (number as u64).to_string()),
                    b'o' if self.is_alternate && number != 0 => ("", format!("0{number:o}")),
                    b'o' => ("", format!("{number:o}")),
                    b'x' if self.is_alternate && number != 0 => ("0x", format!("{number:x}")),
                    b'X' if self.is_alternate && number != 0 => ("0X", format!("{number:x}")),
                    _ => ("", format!("{number:x}")),
                };
                let digits = if number == 0 && self.precision == Some(0) { String::new() } else { digits };
                self.has_zeros &= self.precision.is_none();
                (prefix, self.precision.unwrap_or(0).saturating_sub(digits.len()), digits)
            }
        };
        if letter.is_ascii_uppercase() {
            body.make_ascii_uppercase();
        }
        self.align(prefix, zeros, body.as_bytes(), out)
    }

    fn align(&self, prefix: &str, zeros: usize, body: &[u8], out: &mut Vec<u8>) -> Result<(), Fault> {
        let room = self.width.saturating_sub(zeros.saturating_add(prefix.len() + body.len()));
        let (before, zeros, after) = match (self.is_left, self.has_zeros) {
            (true, _) => (0, zeros, room),
            (false, true) => (0, zeros + room, 0),
            (false, false) => (room, zeros, 0),
        };
        pad(out, before, b' ')?;
        out.extend(prefix.bytes());
        pad(out, zeros, b'0')?;
        out.extend_from_slice(body);
        pad(out, after, b' ')
    }

    /// A real that is not negative, by `e`, `f` or `g`.
    fn real_digits(&self, letter: u8, real: f64) -> String {
        if !real.is_finite() {
            return real.to_string().to_ascii_lowercase();
        }
        let precision = self.precision.unwrap_or(6).min(MOST_DECIMALS);
        let scientific = |decimals: usize| {
            let text = format!("{real:.decimals$e}");
            let (digits, exponent) = text.split_once('e').unwrap_or_default();
            (digits.to_owned(), exponent.parse::<i32>().ok())
        };
        let (mut digits, exponent) = match letter {
            b'f' => (format!("{real:.precision$}"), None),
            b'e' => scientific(precision),
            _ => match scientific(precision.max(1) - 1) {
                (_, Some(exponent)) if (-4..precision.max(1) as i32).contains(&exponent) => {
                    (format!("{real:.*}", (precision.max(1) as i32 - 1 - exponent) as usize), None)
                }
                other => other,
            },
        };
        match (self.is_alternate, digits.contains('.')) {
            (true, false) => digits.push('.'),
            (false, true) if letter == b'g' => {
                digits.truncate(digits.trim_end_matches('0').trim_end_matches('.').len())
            }
            _ => {}
        }
        if let Some(exponent) = exponent { format!("{digits}e{exponent:+03}") } else { digits }
    }
}
