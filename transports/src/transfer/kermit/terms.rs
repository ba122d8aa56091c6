//! What two Kermits agree in their opening packets.

use super::packet::{BlockCheck, Framing, LONGEST_SHORT};
use super::prefixes::Prefixes;
use super::{ERROR, from_char, to_char};
use crate::transfer::Failure;
use crate::transfer::session::printable;
use std::time::Duration;

const LONGEST_PACKET: usize = 9000;

/// What we ask for. Some senders never shorten their packets, and on a noisy line a longer one would never get through.
const LONGEST_WANTED: usize = 2000;

/// On a slow line we ask for packets that take no longer than this, since a sender's timer runs while its packet leaves.
const PACKET_TIME: Duration = Duration::from_secs(5);

// The places of the fields. Whatever is left off the end has its default.
const LENGTH: usize = 0;
const PAD_COUNT: usize = 2;
const PAD: usize = 3;
const LINE_END: usize = 4;
const CONTROL_PREFIX: usize = 5;
const EIGHTH_BIT_PREFIX: usize = 6;
const CHECK: usize = 7;
const REPEAT_PREFIX: usize = 8;
const CAPABILITIES: usize = 9;
const LONG_LENGTH: usize = 11;

// The capabilities.
const MORE_FOLLOW: usize = 1;
const LONG_PACKETS: usize = 2;
const ATTRIBUTE_PACKETS: usize = 8;

#[derive(Clone, Copy)]
pub struct Terms {
    pub framing: Framing,
    pub outgoing: Prefixes,
    pub incoming: Prefixes,
    /// The most data that the other end takes in a packet.
    pub room: usize,
    pub attributes: bool,
}

/// Our opening packet's data. The system named at its end is Unix, so that a Kermit there sends text files unchanged.
pub fn offer(check: BlockCheck, seven_bits: bool) -> Vec<u8> {
    let eighth_bit = if seven_bits { b'&' } else { b'Y' };
    let (timeout, window) = (to_char(10), to_char(1));
    let mut fields = vec![to_char(LONGEST_SHORT), timeout, to_char(0), b'@', to_char(13), b'#', eighth_bit];
    fields.extend([b'0' + check as u8, b'~', to_char(LONG_PACKETS | ATTRIBUTE_PACKETS), window]);
    fields.extend([to_char(LONGEST_WANTED / 95), to_char(LONGEST_WANTED % 95)]);
    fields.extend(b"0___ \"U1");
    fields
}

/// Our answer to a sender's offer, which takes its check and its repeat prefix.
pub fn answer(theirs: &[u8], seven_bits: bool, byte_time: Duration) -> Vec<u8> {
    let mut ours = offer(check(theirs), seven_bits && prefix(theirs, EIGHTH_BIT_PREFIX).is_none());
    ours[REPEAT_PREFIX] = prefix(theirs, REPEAT_PREFIX).unwrap_or(b' ');
    let length = (PACKET_TIME.as_micros() / byte_time.as_micros().max(1)) as usize;
    let length = length.clamp(LONGEST_SHORT + 1, LONGEST_WANTED);
    ours[LONG_LENGTH..][..2].copy_from_slice(&[to_char(length / 95), to_char(length % 95)]);
    ours
}

impl Terms {
    /// Those that hold before anything is agreed.
    pub fn initial() -> Terms {
        Terms::between(&[], &[])
    }

    pub fn between(ours: &[u8], theirs: &[u8]) -> Terms {
        let number = |place: usize| theirs.get(place).map_or(0, |field| from_char(*field).min(LONGEST_SHORT));
        let check = if check(ours) == check(theirs) { check(ours) } else { BlockCheck::Sum6 };
        let granted = |asker: &[u8], other: &[u8]| {
            let reply = other.get(EIGHTH_BIT_PREFIX).copied();
            prefix(asker, EIGHTH_BIT_PREFIX).filter(|prefix| reply == Some(b'Y') || reply == Some(*prefix))
        };
        let outgoing = Prefixes {
            eighth_bit: granted(ours, theirs).or(granted(theirs, ours)),
            repeat: prefix(ours, REPEAT_PREFIX).filter(|repeat| theirs.get(REPEAT_PREFIX) == Some(repeat)),
            ..Prefixes::default()
        };
        let last_capabilities =
            (CAPABILITIES..).find(|place| number(*place) & MORE_FOLLOW == 0).unwrap_or(CAPABILITIES);
        let length = match 95 * number(last_capabilities + 2) + number(last_capabilities + 3) {
            _ if number(CAPABILITIES) & LONG_PACKETS == 0 => Some(number(LENGTH)).filter(|n| *n > 0).unwrap_or(80),
            0 => 500,
            long => long.min(LONGEST_PACKET),
        };
        Terms {
            framing: Framing {
                check,
                padding: (theirs.get(PAD).map_or(0, |pad| pad ^ 0x40), number(PAD_COUNT)),
                line_end: Some(number(LINE_END) as u8).filter(|end| (2..32).contains(end)).unwrap_or(b'\r'),
            },
            outgoing,
            incoming: Prefixes { control: prefix(theirs, CONTROL_PREFIX).unwrap_or(b'#'), ..outgoing },
            // Five characters hold the longest sequence for one byte.
            room: length.saturating_sub(5 + check as usize).max(5),
            attributes: number(CAPABILITIES) & ATTRIBUTE_PACKETS != 0,
        }
    }

    pub fn error_packet(&self, number: u8, reason: &Failure) -> Vec<u8> {
        self.framing.frame(number, ERROR, &self.outgoing.encode(reason.to_string().as_bytes(), self.room.min(80)).0)
    }

    pub fn reported(&self, data: &[u8]) -> Failure {
        Failure::Reported(printable(&self.incoming.decode(data).unwrap_or_default()))
    }
}

fn check(fields: &[u8]) -> BlockCheck {
    let length = fields.get(CHECK).map(|digit| usize::from(digit.wrapping_sub(b'0')));
    length.and_then(BlockCheck::from_length).unwrap_or(BlockCheck::Sum6)
}

/// A prefix cannot be a character that a control code turns into.
fn prefix(fields: &[u8], place: usize) -> Option<u8> {
    fields.get(place).copied().filter(|field| matches!(field, b'!'..=b'>' | b'`'..=b'~'))
}
