//! The grammar of an AT command line.

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Command {
    /// `letter [number]`
    Basic(u8, u32),
    /// `& letter [number]`
    Ampersand(u8),
    /// `D` and the rest of the line.
    Dial(String),
    /// `D digits ;`, which dials the start of a number and goes on taking commands.
    DialPart(String),
    /// `S number`
    Select(u32),
    /// `= [number]`
    Assign(u32),
    /// `?`
    Query,
    /// A maker's own command for compression, error control and the like, which mean nothing on a network.
    Extended,
    Unknown,
}

/// The commands in what follows `AT`. Spaces and letter case do not count.
pub fn parse(line: &[u8]) -> Vec<Command> {
    let line: Vec<u8> = line.iter().filter(|byte| byte.is_ascii_graphic()).map(u8::to_ascii_uppercase).collect();
    let mut rest = line.as_slice();
    let mut commands = Vec::new();
    while let Some(&first) = rest.split_off_first() {
        commands.push(match first {
            b'D' => {
                let (digits, after) = rest.split_at(memchr::memchr(b';', rest).unwrap_or(rest.len()));
                let digits = String::from_utf8_lossy(digits).into();
                rest = after;
                if skip(&mut rest, b';') { Command::DialPart(digits) } else { Command::Dial(digits) }
            }
            b'S' => {
                let register = number(&mut rest);
                // S13.1=1 sets one bit, in registers that only a maker's own features read.
                if skip(&mut rest, b'.') { extended(&mut rest) } else { Command::Select(register) }
            }
            b'=' => Command::Assign(number(&mut rest)),
            b'?' => Command::Query,
            b'A'..=b'Z' => Command::Basic(first, number(&mut rest)),
            b'&' | b'\\' | b'%' | b'#' | b'*' | b'"' | b'-' | b')' | b'$' | b':' | b'@' => match rest.split_off_first()
            {
                Some(&letter @ b'A'..=b'Z') if first == b'&' => {
                    number(&mut rest);
                    if letter == b'Z' { stored_number(&mut rest) } else { Command::Ampersand(letter) }
                }
                Some(b'A'..=b'Z') if first == b'#' || first == b'-' => named(&mut rest),
                Some(b'A'..=b'Z') => extended(&mut rest),
                _ => Command::Unknown,
            },
            b'+' => named(&mut rest),
            b';' => continue,
            _ => Command::Unknown,
        });
    }
    commands
}

/// `[number] [= number]`
fn extended(rest: &mut &[u8]) -> Command {
    number(rest);
    if skip(rest, b'=') {
        number(rest);
    }
    Command::Extended
}

/// A long name and its values, up to a semicolon.
fn named(rest: &mut &[u8]) -> Command {
    *rest = &rest[rest.iter().position(|byte| *byte == b';').unwrap_or(rest.len())..];
    Command::Extended
}

/// `&Z` takes the rest of the line.
fn stored_number(rest: &mut &[u8]) -> Command {
    *rest = &[];
    Command::Extended
}

fn skip(rest: &mut &[u8], wanted: u8) -> bool {
    rest.strip_prefix(&[wanted]).inspect(|after| *rest = after).is_some()
}

fn number(rest: &mut &[u8]) -> u32 {
    let (digits, after) = rest.split_at(rest.iter().take_while(|byte| byte.is_ascii_digit()).count());
    *rest = after;
    digits.iter().fold(0, |n: u32, digit| n.saturating_mul(10).saturating_add(u32::from(digit - b'0')))
}
