//! Numbers and strings. Each reader takes text that begins with its literal, and says how long that is.

use polyscript_ir::Constant;

/// `digit+ # digit+`, `0x hex*`, `&H hex+`, or `digit* [. digit*] [e [+-] digit*]`
pub fn number(text: &[u8]) -> (Constant, usize) {
    if let [b'0', b'x' | b'X', rest @ ..] | [b'&', _, rest @ ..] = text {
        let (value, length) = digits(rest, 16);
        return (Constant::Int(value), 2 + length);
    }
    let (radix, whole) = digits(text, 10);
    if text.get(whole) == Some(&b'#') && (2..=36).contains(&radix) {
        let (value, length) = digits(&text[whole + 1..], radix as u32);
        return (Constant::Int(value), whole + 1 + length);
    }
    let after_digits = |at: usize| at + digits(&text[at..], 10).1;
    let mut end = if text.get(whole) == Some(&b'.') { after_digits(whole + 1) } else { whole };
    if matches!(text.get(end), Some(b'e' | b'E')) {
        end = after_digits(end + 1 + usize::from(matches!(text.get(end + 1), Some(b'+' | b'-'))));
    }
    let spelling = std::str::from_utf8(&text[..end]).unwrap_or_default();
    let real = || Constant::Real(spelling.trim_end_matches(['e', 'E', '+', '-']).parse().unwrap_or(0.0));
    (spelling.parse().map_or_else(|_| real(), Constant::Int), end)
}

/// `" ... "` on one line, or `""" ... """`, in which a leading `&` drops every line end. Without its closing quotes,
/// the string is `None`.
pub fn string(text: &[u8]) -> (Option<Vec<u8>>, usize) {
    let quote = if text.starts_with(br#"""""#) { &text[..3] } else { &text[..1] };
    let is_binary = quote.len() == 3 && text.get(3) == Some(&b'&');
    let (mut value, mut at) = (Vec::new(), quote.len() + usize::from(is_binary));
    while !text[at..].starts_with(quote) {
        let (byte, length) = match &text[at..] {
            [] | [b'\\'] => return (None, text.len()),
            [b'\n', ..] if quote.len() == 1 => return (None, at),
            [b'\n', ..] if is_binary => (None, 1),
            [b'\\', rest @ ..] => {
                let (byte, length) = escape(rest);
                (Some(byte), 1 + length)
            }
            [byte, ..] => (Some(*byte), 1),
        };
        value.extend(byte);
        at += length;
    }
    (Some(value), at + quote.len())
}

/// What follows a backslash. A number is decimal, octal after `0`, or hexadecimal after `x`.
fn escape(text: &[u8]) -> (u8, usize) {
    let (skipped, radix) = match text[0] {
        b'n' => return (b'\n', 1),
        b'r' => return (b'\r', 1),
        b't' => return (b'\t', 1),
        b'x' => (1, 16),
        b'0' => (0, 8),
        b'1'..=b'9' => (0, 10),
        other => return (other, 1),
    };
    let (value, length) = digits(&text[skipped..], radix);
    (value as u8, skipped + length)
}

/// The value of the leading digits, wrapped to 64 bits, and how many there are.
fn digits(text: &[u8], radix: u32) -> (i64, usize) {
    let digits = text.iter().map_while(|byte| char::from(*byte).to_digit(radix));
    digits
        .fold((0, 0), |(value, count), digit| (value.wrapping_mul(radix.into()).wrapping_add(digit.into()), count + 1))
}
