//! Frames and checks Kermit's packets.

use super::{NAK, SEND_INIT, from_char, to_char};
use crate::transfer::session::Session;
use crc::{CRC_16_KERMIT, Crc};
use std::time::Duration;

static CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_KERMIT);

const MARK: u8 = 0x01;

/// The most that the one-character length can count.
pub const LONGEST_SHORT: usize = 94;

/// The number is also the check's length in characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlockCheck {
    Sum6 = 1,
    Sum12 = 2,
    Crc16 = 3,
}

impl BlockCheck {
    pub(super) fn from_length(length: usize) -> Option<BlockCheck> {
        [BlockCheck::Sum6, BlockCheck::Sum12, BlockCheck::Crc16].into_iter().find(|check| *check as usize == length)
    }

    fn of(self, bytes: &[u8]) -> Vec<u8> {
        let sum = || bytes.iter().map(|byte| usize::from(*byte)).sum::<usize>();
        let value = match self {
            BlockCheck::Sum6 => sum() + (sum() >> 6 & 3),
            BlockCheck::Sum12 => sum(),
            BlockCheck::Crc16 => CRC.checksum(bytes).into(),
        };
        (0..self as usize).rev().map(|place| to_char(value >> (6 * place) & 63)).collect()
    }
}

pub struct Packet {
    pub number: u8,
    pub kind: u8,
    pub data: Vec<u8>,
}

/// How packets are put on the line.
#[derive(Clone, Copy)]
pub struct Framing {
    pub check: BlockCheck,
    pub padding: (u8, usize),
    pub line_end: u8,
}

impl Default for Framing {
    fn default() -> Framing {
        Framing { check: BlockCheck::Sum6, padding: (0, 0), line_end: b'\r' }
    }
}

impl Framing {
    pub fn frame(self, number: u8, kind: u8, data: &[u8]) -> Vec<u8> {
        let length = data.len() + self.check as usize;
        let mut body = vec![to_char(0), to_char(number.into()), kind];
        if length + 2 <= LONGEST_SHORT {
            body[0] = to_char(length + 2);
        } else {
            body.extend([to_char(length / 95), to_char(length % 95)]);
            body.extend(BlockCheck::Sum6.of(&body));
        }
        body.extend(data);
        [&vec![self.padding.0; self.padding.1], &[MARK][..], &body, &self.check.of(&body), &[self.line_end]].concat()
    }
}

pub struct Damaged;

/// Gathers packets from a stream.
#[derive(Default)]
pub struct Reader {
    /// What has come since a mark.
    body: Option<Vec<u8>>,
    /// When the last mark came.
    pub began: Duration,
}

impl Reader {
    pub fn is_in_packet(&self) -> bool {
        self.body.is_some()
    }

    pub fn reset(&mut self) {
        self.body = None;
    }

    /// Takes input up to the end of the next packet.
    pub fn next(
        &mut self,
        input: &mut &[u8],
        check: BlockCheck,
        session: &mut Session,
    ) -> Option<Result<Packet, Damaged>> {
        let seven_bits = session.options.seven_bits;
        loop {
            match (*input.split_off_first()? & if seven_bits { 0x7f } else { 0xff }, &mut self.body) {
                (MARK, body) => {
                    (*body, self.began) = (Some(Vec::new()), session.now);
                    session.text.clear();
                }
                (byte, None) => session.overhear(&[byte]),
                (byte, Some(body)) => {
                    body.push(byte);
                    let Ok(layout) = layout(body) else {
                        self.reset();
                        return Some(Err(Damaged));
                    };
                    if let Some((start, _)) = layout.filter(|(_, end)| *end == body.len()) {
                        return self.body.take().map(|body| unpack(&body, start, check));
                    }
                }
            }
        }
    }
}

/// Where the data starts and the packet ends, once enough of it has come to say.
fn layout(body: &[u8]) -> Result<Option<(usize, usize)>, Damaged> {
    match *body {
        [b' ', _, _, high @ b' '..=b'~', low @ b' '..=b'~', check, ..]
            if (body.len() > 6 || BlockCheck::Sum6.of(&body[..5]) == [check]) && [high, low] != *b"  " =>
        {
            Ok(Some((6, 6 + 95 * from_char(high) + from_char(low))))
        }
        [b' ', ..] if body.len() < 6 => Ok(None),
        // Some Kermits go one past the limit.
        [length @ b'#'..=0x7f, ..] => Ok(Some((3, 1 + from_char(length)))),
        _ => Err(Damaged),
    }
}

/// The opening packet comes before any agreement, and a refusal has no data, so its length shows its check.
fn unpack(body: &[u8], start: usize, agreed: BlockCheck) -> Result<Packet, Damaged> {
    let check = match body[2] {
        SEND_INIT => BlockCheck::Sum6,
        NAK => BlockCheck::from_length(body.len() - start).ok_or(Damaged)?,
        _ => agreed,
    };
    let end = body.len().checked_sub(check as usize).filter(|end| *end >= start).ok_or(Damaged)?;
    if check.of(&body[..end]) != body[end..] || !(32..96).contains(&body[1]) {
        return Err(Damaged);
    }
    Ok(Packet { number: body[1] - 32, kind: body[2], data: body[start..end].into() })
}
