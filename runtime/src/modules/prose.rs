//! Sums, and changes to prose.

use super::{Arguments, Yield};
use crate::{Context, memory};
use polyscript_ir::ops::{ProseOp, Rewrite};

/// The longest line that [`Rewrite::Lines`] makes, where a paragraph has a space to break at.
const LINE_WIDTH: usize = 73;

const BACKSPACE: u8 = 0x08;
const ESCAPE: u8 = 0x1b;
const DELETE: u8 = 0x7f;

pub fn call(op: ProseOp, _: &mut Context, arguments: Arguments) -> Yield {
    match op {
        ProseOp::Evaluate => Ok(polyscript_ir::sum::evaluate(arguments.text(0)).into()),
        ProseOp::Edited => edited(arguments),
    }
}

pub fn edited(arguments: Arguments) -> Yield {
    memory::admit(arguments.text(1).len() * 2)?;
    Ok(rewrite(arguments.choice(0)?, arguments.text(1)).into())
}

fn rewrite(change: Rewrite, text: &[u8]) -> Vec<u8> {
    match change {
        Rewrite::Lower => text.to_ascii_lowercase(),
        Rewrite::Upper => text.to_ascii_uppercase(),
        Rewrite::Words => capitalize(text, |_| true),
        Rewrite::Sentences => capitalize(text, |last| matches!(last, b'.' | b'!' | b'?')),
        Rewrite::Trim => {
            let start = text.iter().take_while(|byte| **byte == b' ').count();
            without_trailing_spaces(&text[start..]).to_vec()
        }
        Rewrite::SevenBit => text.iter().map(|byte| byte & 0x7f).collect(),
        Rewrite::NoControls => build(text, |out, byte, _| match byte {
            BACKSPACE => out.truncate(out.len().saturating_sub(1)),
            b'\t' | b'\r' | b'\n' => out.push(byte),
            ..b' ' | DELETE => {}
            _ => out.push(byte),
        }),
        Rewrite::Printable => text.iter().copied().filter(|byte| !byte.is_ascii_control()).collect(),
        Rewrite::Returns => build(text, |out, byte, next| match (byte, next) {
            (b'\r', Some(b'\n')) => {}
            (b'\n', _) => out.push(b'\r'),
            _ => out.push(byte),
        }),
        Rewrite::SingleSpaces => build(text, |out, byte, next| {
            if byte != b' ' || !matches!(next, Some(b' ' | b'\r')) {
                out.push(byte);
            }
        }),
        Rewrite::Viewdata => viewdata(text),
        Rewrite::OneLine => text.iter().map(|byte| if *byte == b'\r' { b' ' } else { *byte }).collect(),
        Rewrite::LineFeeds => build(text, |out, byte, next| {
            out.push(byte);
            out.extend((byte == b'\r' && next != Some(b'\n')).then_some(b'\n'));
        }),
        Rewrite::Paragraphs => build(text, |out, byte, next| {
            // A blank line or an indented one begins a paragraph.
            let joins =
                byte == b'\r' && out.last().is_some_and(|last| *last != b'\r') && next.is_some_and(|next| next > b' ');
            match out.last() {
                Some(b' ') if joins => {}
                _ => out.push(if joins { b' ' } else { byte }),
            }
        }),
        Rewrite::Lines => fold(text),
        Rewrite::BareScript => {
            let is_remark = |line: &[u8]| {
                let first = line.split(u8::is_ascii_whitespace).next().unwrap_or_default();
                first.eq_ignore_ascii_case(b"Rem") || first.eq_ignore_ascii_case(b"Remark")
            };
            let lines = text.split(|byte| matches!(byte, b'\r' | b'\n')).map(<[u8]>::trim_ascii_start);
            lines
                .filter(|line| !line.is_empty() && !is_remark(line))
                .flat_map(|line| line.iter().chain(b"\r"))
                .copied()
                .collect()
        }
    }
}

/// Gives `step` each byte and the one after it.
fn build(text: &[u8], mut step: impl FnMut(&mut Vec<u8>, u8, Option<u8>)) -> Vec<u8> {
    let mut out = Vec::with_capacity(text.len());
    text.iter().enumerate().for_each(|(at, byte)| step(&mut out, *byte, text.get(at + 1).copied()));
    out
}

fn without_trailing_spaces(text: &[u8]) -> &[u8] {
    &text[..text.iter().rposition(|byte| *byte != b' ').map_or(0, |last| last + 1)]
}

/// Small letters, but for the first, and the first after white space that follows a byte for which `ends` holds.
fn capitalize(text: &[u8], ends: fn(u8) -> bool) -> Vec<u8> {
    let mut is_due = true;
    build(text, |out, byte, next| {
        out.push(if is_due { byte.to_ascii_uppercase() } else { byte.to_ascii_lowercase() });
        is_due &= !byte.is_ascii_alphanumeric() && byte.is_ascii();
        is_due |= ends(byte) && next.is_some_and(|next| next.is_ascii_whitespace());
    })
}

/// On a Viewdata page, ESC and a letter take one blank cell. `Q` to `W` begin mosaics, in which only the codes of
/// capital letters still stand for text, and `A` to `G` or the end of the row end them.
fn viewdata(text: &[u8]) -> Vec<u8> {
    let (mut is_escaped, mut in_mosaics) = (false, false);
    build(text, |out, byte, _| match byte & 0x7f {
        code if std::mem::take(&mut is_escaped) => {
            in_mosaics = matches!(code, b'Q'..=b'W') || (in_mosaics && !matches!(code, b'A'..=b'G'));
            out.push(b' ');
        }
        ESCAPE => is_escaped = true,
        b'\r' => {
            in_mosaics = false;
            out.push(b'\r');
        }
        ..=0x1f => {}
        b'!'..=b'?' | b'`'.. if in_mosaics => out.push(b' '),
        code => out.push(code),
    })
}

/// Turns the last space that fits on each line into a carriage return.
fn fold(text: &[u8]) -> Vec<u8> {
    let (mut out, mut start, mut space) = (text.to_vec(), 0, None);
    for (at, byte) in text.iter().enumerate() {
        match byte {
            b'\r' | b'\n' => (start, space) = (at + 1, None),
            b' ' => space = Some(at),
            _ => {}
        }
        if let Some(end) = space.take_if(|_| at >= start + LINE_WIDTH) {
            (out[end], start) = (b'\r', end + 1);
        }
    }
    out
}
