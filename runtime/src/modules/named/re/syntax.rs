//! From POSIX's extended syntax to that of the `regex` crates, with POSIX's errors.

use super::super::encoding::{decimal, split_once};
use crate::Fault;

const MOST_REPEATS: u32 = 255;

const CLASSES: [&str; 12] =
    ["alnum", "alpha", "blank", "cntrl", "digit", "graph", "lower", "print", "punct", "space", "upper", "xdigit"];

/// Numbered as scripts know them.
#[derive(Clone, Copy)]
enum Mistake {
    Collation = 3,
    Class = 4,
    Escape = 5,
    Bracket = 7,
    Parenthesis = 8,
    Brace = 9,
    Count = 0xA,
    Range = 0xB,
    Repeat = 0xD,
    Empty = 0xE,
}

/// What came last, which decides what may follow.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Last {
    Nothing,
    OpenGroup,
    Atom,
    /// A repetition or a `^`, which cannot be repeated.
    Other,
}

/// With `by_lines`, neither `.` nor a negated set matches a line feed.
pub fn translate(source: &[u8], by_lines: bool) -> Result<String, Fault> {
    expression(source, by_lines).map_err(|mistake| {
        let why = match mistake {
            Mistake::Collation => "a collating element is not one character",
            Mistake::Class => "there is no such class of characters",
            Mistake::Escape => "it ends with a backslash",
            Mistake::Bracket => "a `[` is not closed",
            Mistake::Parenthesis => "its parentheses do not pair up",
            Mistake::Brace => "a `{` is not closed",
            Mistake::Count => "counts go upward, to 255 at most",
            Mistake::Range => "a range goes backward",
            Mistake::Repeat => "there is nothing to repeat",
            Mistake::Empty => "it or one of its alternatives is empty",
        };
        super::error(mistake as i64, format!("bad pattern `{}`: {why}", String::from_utf8_lossy(source)))
    })
}

fn expression(mut rest: &[u8], by_lines: bool) -> Result<String, Mistake> {
    let (mut out, mut last, mut depth) = (String::new(), Last::Nothing, 0usize);
    while let Some(&byte) = rest.split_off_first() {
        let is_count = byte == b'{' && rest.first().is_some_and(u8::is_ascii_digit);
        let (text, next) = match byte {
            b'*' | b'+' | b'?' if last == Last::Atom => (char::from(byte).into(), Last::Other),
            b'*' | b'+' | b'?' => return Err(Mistake::Repeat),
            _ if is_count && last == Last::Atom => (count(&mut rest)?, Last::Other),
            _ if is_count => return Err(Mistake::Repeat),
            b'(' => {
                depth += 1;
                ("(".into(), Last::OpenGroup)
            }
            b')' => {
                depth = depth.checked_sub(1).ok_or(Mistake::Parenthesis)?;
                if last == Last::Nothing { return Err(Mistake::Empty) } else { (")".into(), Last::Atom) }
            }
            b'|' if matches!(last, Last::Nothing | Last::OpenGroup) => return Err(Mistake::Empty),
            b'|' => ("|".into(), Last::Nothing),
            b'^' => ("^".into(), Last::Other),
            b'$' => ("$".into(), Last::Atom),
            b'.' => (if by_lines { "." } else { "(?s:.)" }.into(), Last::Atom),
            b'[' => (set(&mut rest, by_lines)?, Last::Atom),
            b'\\' => (literal(*rest.split_off_first().ok_or(Mistake::Escape)?), Last::Atom),
            _ => (literal(byte), Last::Atom),
        };
        out += &text;
        last = next;
    }
    match (depth, last) {
        (1.., _) => Err(Mistake::Parenthesis),
        (_, Last::Nothing) => Err(Mistake::Empty),
        _ => Ok(out),
    }
}

/// `{ least [, [most]] }`, after the brace.
fn count(rest: &mut &[u8]) -> Result<String, Mistake> {
    let (inside, after) = split_once(rest, b"}").ok_or(Mistake::Brace)?;
    *rest = after;
    let number = |text| decimal(text).filter(|number: &u32| *number <= MOST_REPEATS).ok_or(Mistake::Count);
    let (least, most) = split_once(inside, b",").unwrap_or((inside, inside));
    match (number(least)?, most) {
        (least, b"") => Ok(format!("{{{least},}}")),
        (least, most) if number(most)? >= least => Ok(format!("{{{least},{}}}", number(most)?)),
        _ => Err(Mistake::Count),
    }
}

/// `[ [^] (class | member [- member])... ]`, after the bracket. A backslash is a member like any other.
fn set(rest: &mut &[u8], by_lines: bool) -> Result<String, Mistake> {
    let mut takes = |prefix: &[u8]| rest.strip_prefix(prefix).map(|after| *rest = after).is_some();
    let mut out = String::from(match () {
        _ if takes(b"[:<:]]") => return Ok(r"\b{start}".into()),
        _ if takes(b"[:>:]]") => return Ok(r"\b{end}".into()),
        _ if !takes(b"^") => "[",
        _ if by_lines => r"[^\n",
        _ => "[^",
    });
    loop {
        if let Some(after) = rest.strip_prefix(b"[:") {
            let (name, after) = split_once(after, b":]").ok_or(Mistake::Bracket)?;
            out += &format!("[:{}:]", CLASSES.iter().find(|known| known.as_bytes() == name).ok_or(Mistake::Class)?);
            *rest = after;
        } else {
            let low = member(rest)?;
            let high = match **rest {
                [b'-', next, ..] if next != b']' => {
                    *rest = &rest[1..];
                    member(rest)?
                }
                _ => low,
            };
            out +=
                &if low <= high { format!("{}-{}", literal(low), literal(high)) } else { return Err(Mistake::Range) };
        }
        if let Some(after) = rest.strip_prefix(b"]") {
            *rest = after;
            return Ok(out + "]");
        }
    }
}

fn member(rest: &mut &[u8]) -> Result<u8, Mistake> {
    let (byte, length) = match **rest {
        [b'[', b'.', byte, b'.', b']', ..] | [b'[', b'=', byte, b'=', b']', ..] => (byte, 5),
        [b'[', b'.' | b'=', ..] => return Err(Mistake::Collation),
        [byte, ..] => (byte, 1),
        [] => return Err(Mistake::Bracket),
    };
    *rest = &rest[length..];
    Ok(byte)
}

fn literal(byte: u8) -> String {
    format!(r"\x{byte:02X}")
}
