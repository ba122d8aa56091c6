//! Finds the passwords that a program spells out, so that diagnostics can leave them out.

use std::ops::Range;

/// The `term` calls that take a secret, and how many strings come before it.
const CALLS: [(&[u8], usize); 2] = [(b"SendSecret", 0), (b"KeepSecret", 1)];

/// Where the strings after such a call stand, without their quotes. The line need not parse.
pub fn secrets(text: &[u8]) -> Vec<Range<usize>> {
    let (mut found, mut start) = (Vec::new(), 0);
    for line in text.split(|byte| *byte == b'\n') {
        for (name, skipped) in CALLS {
            let Some(at) = line.windows(name.len()).position(|word| word.eq_ignore_ascii_case(name)) else { continue };
            found.extend(strings(line, at).skip(skipped).map(|string| start + string.start..start + string.end));
        }
        start += line.len() + 1;
    }
    found
}

fn strings(line: &[u8], mut at: usize) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        let start = at + line.get(at..)?.iter().position(|byte| *byte == b'"')? + 1;
        let mut end = start;
        while let Some(byte) = line.get(end).filter(|byte| **byte != b'"') {
            end += if *byte == b'\\' { 2 } else { 1 };
        }
        at = end + 1;
        Some(start..end.min(line.len()))
    })
}
