//! Numbers laid out by a picture such as `-#,##0.00`.
//!
//! `0` is a digit, `#` a digit unless it would be an idle zero, and `^` the same in a number with an exponent.

/// No real has more digits before its point.
const MOST_DIGITS: usize = 308;

/// A number that does not fit has a star for each digit.
pub fn write(picture: &[u8], number: f64, out: &mut Vec<u8>) {
    let (whole, fraction) = picture.split_at(memchr::memchr(b'.', picture).unwrap_or(picture.len()));
    let places = |part: &[u8]| part.iter().filter(|byte| is_place(**byte)).count();
    let (before, after) = (places(whole), places(fraction));
    let needs_minus = number < 0.0 && !picture.iter().any(|byte| matches!(byte, b'+' | b'-'));
    let exponent = picture.contains(&b'^').then(|| match number.abs().log10() {
        magnitude if magnitude.is_finite() => magnitude as i32 + 1 + i32::from(needs_minus) - before as i32,
        _ => 0,
    });
    let decimals = after.min(MOST_DIGITS);
    let scaled = number.abs() / 10f64.powi(exponent.unwrap_or(0)) * 10f64.powi(decimals as i32);
    let rounded = (scaled + 0.5).floor();
    let digits = format!("{rounded:0width$.0}", width = decimals + 1);
    let (whole_digits, fraction_digits) = digits.as_bytes().split_at(digits.len() - decimals);
    let minus: &[u8] = if needs_minus && rounded != 0.0 { b"-" } else { b"" };
    let mut leading = [minus, whole_digits].concat();
    let literal = |byte: u8| match byte {
        b'+' | b'-' if number < 0.0 => b'-',
        b'-' => b' ',
        other => other,
    };
    if leading.len() > before || !rounded.is_finite() {
        out.extend(picture.iter().map(|byte| if is_place(*byte) { b'*' } else { literal(*byte) }));
    } else {
        let start = out.len();
        out.extend(whole.iter().rev().map(|byte| match byte {
            b'0' => leading.pop().unwrap_or(b'0'),
            b',' if leading.last().is_some_and(u8::is_ascii_digit) => b',',
            b'#' | b'^' | b',' => leading.pop().unwrap_or(b' '),
            other => literal(*other),
        }));
        out[start..].reverse();
        write_fraction(fraction, fraction_digits, literal, out);
    }
    if let Some(exponent) = exponent {
        out.extend(format!("E{exponent:+04}").bytes());
    }
}

fn write_fraction(picture: &[u8], digits: &[u8], literal: impl Fn(u8) -> u8, out: &mut Vec<u8>) {
    let digits = || digits.iter().copied().chain(std::iter::repeat(b'0'));
    let places = picture.iter().filter(|byte| is_place(**byte)).zip(digits()).zip(1..);
    let shown = places.filter(|((place, digit), _)| **place == b'0' || *digit != b'0').last().map_or(0, |it| it.1);
    let mut shown = digits().take(shown);
    out.extend(picture.iter().filter_map(|byte| if is_place(*byte) { shown.next() } else { Some(literal(*byte)) }));
}

fn is_place(byte: u8) -> bool {
    matches!(byte, b'#' | b'0' | b'^')
}
