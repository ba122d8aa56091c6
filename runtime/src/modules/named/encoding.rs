//! The small encodings of the web.

use memchr::memmem;

const BASE64: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

pub fn split_once<'a>(text: &'a [u8], separator: &[u8]) -> Option<(&'a [u8], &'a [u8])> {
    memmem::find(text, separator).map(|at| (&text[..at], &text[at + separator.len()..]))
}

pub fn strip_prefix_ignoring_case<'a>(text: &'a [u8], prefix: &str) -> Option<&'a [u8]> {
    let (head, rest) = text.split_at_checked(prefix.len())?;
    head.eq_ignore_ascii_case(prefix.as_bytes()).then_some(rest)
}

pub fn decimal<T: std::str::FromStr>(text: &[u8]) -> Option<T> {
    str::from_utf8(text).ok()?.trim().parse().ok()
}

/// Whether the text could end a header's line, or hide part of it.
pub fn breaks_header(text: &[u8]) -> bool {
    text.iter().any(|byte| byte.is_ascii_control() && *byte != b'\t')
}

/// The value of the first header with this name, among lines that end with a line feed.
pub fn header<'a>(lines: &'a [u8], name: &str) -> Option<&'a [u8]> {
    let value = |line| strip_prefix_ignoring_case(line, name)?.strip_prefix(b":");
    lines.split(|byte| *byte == b'\n').find_map(value).map(<[u8]>::trim_ascii)
}

pub fn percent_encode(text: &[u8], is_kept: impl Fn(u8) -> bool) -> Vec<u8> {
    let mut out = Vec::with_capacity(text.len());
    for byte in text {
        if is_kept(*byte) { out.push(*byte) } else { out.extend(format!("%{byte:02X}").bytes()) }
    }
    out
}

/// A `%` without two hexadecimal digits stands for itself.
pub fn percent_decode(mut text: &[u8]) -> Vec<u8> {
    let (mut out, digit) = (Vec::with_capacity(text.len()), |byte: &u8| char::from(*byte).to_digit(16));
    while let Some(byte) = text.split_off_first() {
        match (byte, text) {
            (b'%', [high, low, rest @ ..]) if let Some((high, low)) = digit(high).zip(digit(low)) => {
                out.push((high * 16 + low) as u8);
                text = rest;
            }
            _ => out.push(*byte),
        }
    }
    out
}

pub fn base64_encode(bytes: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    for group in bytes.chunks(3) {
        let bits = group.iter().fold(0, |bits, byte| bits << 8 | usize::from(*byte)) << (8 * (3 - group.len()));
        out.extend((0..4).map(|at| if at <= group.len() { BASE64[bits >> (18 - 6 * at) & 63] } else { b'=' }));
    }
    out
}

pub fn base64_decode(text: &[u8]) -> Option<Vec<u8>> {
    let (mut out, mut bits, mut count) = (Vec::new(), 0usize, 0);
    for byte in text.iter().take_while(|byte| **byte != b'=') {
        (bits, count) = (bits << 6 | memchr::memchr(*byte, BASE64)?, count + 6);
        if count >= 8 {
            count -= 8;
            out.push((bits >> count) as u8);
        }
    }
    Some(out)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn base64_follows_rfc_4648() {
        for (plain, coded) in [("", ""), ("f", "Zg=="), ("fo", "Zm8="), ("foo", "Zm9v"), ("foobar", "Zm9vYmFy")] {
            assert_eq!(base64_encode(plain.as_bytes()), coded.as_bytes());
            assert_eq!(base64_decode(coded.as_bytes()).unwrap(), plain.as_bytes());
        }
    }
}
