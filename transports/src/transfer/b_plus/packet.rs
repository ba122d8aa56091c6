//! packet = DLE "B" digit type body ETX check
//!
//! A control character in the body or the check may be quoted: DLE, and a letter.

use crc::{CRC_16_IBM_3740, Crc};

pub const ETX: u8 = 0x03;
pub const ENQ: u8 = 0x05;
pub const DLE: u8 = 0x10;
pub const NAK: u8 = 0x15;
const FLOW_CONTROL: [u8; 2] = [0x11, 0x13];

/// The type of the packet that carries [`Terms`].
pub const TERMS: u8 = b'+';
const LONGEST_BODY: usize = 2048 + 8;

static CRC_16: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_3740);

/// What the two ends have agreed on.
#[derive(Clone, Copy)]
pub struct Terms {
    pub block: usize,
    has_crc: bool,
    /// From the top bit down, one for each of the bytes 0x00 to 0x1f, and then for 0x80 to 0x9f.
    quoted: u64,
}

impl Terms {
    /// Those of the first B protocol, which hold until others are agreed.
    pub const CLASSIC: Terms = Terms { block: 511, has_crc: false, quoted: 0xffff_ffff_0000_0000 };
    /// The bytes that the protocol and flow control use.
    const OURS: Terms = Terms { block: 1024, has_crc: true, quoted: 0x1400_d400_0000_5000 };

    /// No windows, the block in 128s, CRC-16, the old way to name a set of quoted bytes, no transport layer, the set
    /// itself, and neither resuming nor file information.
    pub fn offer() -> Vec<u8> {
        [&[0, 0, (Terms::OURS.block / 128) as u8, 1, 2, 0][..], &Terms::OURS.quoted.to_be_bytes(), &[0; 3]].concat()
    }

    pub fn agreed_with(offer: &[u8]) -> Terms {
        let field = |at: usize| offer.get(at).copied().unwrap_or(0);
        let quoted = offer.get(6..).and_then(<[u8]>::first_chunk).map_or(u64::MAX, |set| u64::from_be_bytes(*set));
        let block = if field(2) == 0 { 512 } else { usize::from(field(2)) * 128 };
        Terms { block: block.min(Terms::OURS.block), has_crc: field(3) > 0, quoted: quoted | Terms::OURS.quoted }
    }

    pub fn encode(self, number: u8, kind: u8, body: &[u8]) -> Vec<u8> {
        let quoted = if kind == TERMS { u64::MAX } else { self.quoted };
        let quote = |byte: &u8| match (*byte & 0x1f, u32::from(*byte >> 7)) {
            (low, half) if byte & 0x60 == 0 && quoted << (32 * half + u32::from(low)) >> 63 != 0 => {
                vec![DLE, low + if half == 0 { 0x40 } else { 0x60 }]
            }
            _ => vec![*byte],
        };
        let check = self.check(&[&[b'0' + number, kind], body, &[ETX]].concat());
        let start = [DLE, b'B', b'0' + number, kind].into_iter();
        start.chain(body.iter().flat_map(quote)).chain([ETX]).chain(check.iter().flat_map(quote)).collect()
    }

    /// `covered` is from the digit to the ETX, unquoted.
    fn check(self, covered: &[u8]) -> Vec<u8> {
        if self.has_crc && covered.get(1) != Some(&TERMS) {
            return CRC_16.checksum(covered).to_be_bytes().into();
        }
        let add = |sum: u8, byte: &u8| {
            let (sum, carried) = sum.rotate_left(1).overflowing_add(*byte);
            sum + u8::from(carried)
        };
        vec![covered.iter().fold(0, add)]
    }
}

pub enum Heard {
    Packet {
        number: u8,
        kind: u8,
        body: Vec<u8>,
    },
    Acknowledgement(u8),
    Refusal,
    Enquiry,
    /// `DLE +`, with which a terminal says that it can agree on terms.
    Plus,
    /// `DLE ;`
    Wait,
    /// A packet with a wrong check, or the remains of one.
    Damage,
    Text,
}

#[derive(Default)]
pub struct Decoder {
    after_dle: bool,
    /// From the digit on.
    packet: Option<Vec<u8>>,
    /// Once the ETX has come: the check that is wanted, and what has come of it.
    check: Option<(Vec<u8>, Vec<u8>)>,
}

impl Decoder {
    pub fn is_idle(&self) -> bool {
        self.packet.is_none() && !self.after_dle
    }

    pub fn feed(&mut self, byte: u8, terms: Terms) -> Option<Heard> {
        if FLOW_CONTROL.contains(&byte) {
            return None;
        }
        let is_quoted = std::mem::replace(&mut self.after_dle, byte == DLE);
        let Some(packet) = &mut self.packet else {
            return Some(match (is_quoted, byte) {
                (_, DLE) => return None,
                (true, b'B') => return self.packet.replace(Vec::new()).and(None),
                (true, b'0'..=b'9') => Heard::Acknowledgement(byte - b'0'),
                (true, b'+') => Heard::Plus,
                (true, b';') => Heard::Wait,
                (_, NAK) => Heard::Refusal,
                (_, ENQ) => Heard::Enquiry,
                (true, _) | (_, ETX) => Heard::Damage,
                _ => Heard::Text,
            });
        };
        let value = match byte {
            DLE => return None,
            _ if is_quoted => byte & 0x1f | if byte < 0x60 { 0 } else { 0x80 },
            _ => byte,
        };
        match &mut self.check {
            Some((_, given)) => given.push(value),
            None => {
                packet.push(value);
                self.check = (byte == ETX).then(|| (terms.check(packet), Vec::new()));
            }
        }
        let is_whole = self.check.as_ref().is_some_and(|(wanted, given)| wanted.len() == given.len());
        if !is_whole && packet.len() <= LONGEST_BODY {
            return None;
        }
        let is_sound = self.check.take().is_some_and(|(wanted, given)| wanted == given);
        Some(match self.packet.take().unwrap_or_default()[..] {
            [digit @ b'0'..=b'9', kind, ref body @ .., ETX] if is_sound => {
                Heard::Packet { number: digit - b'0', kind, body: body.into() }
            }
            _ => Heard::Damage,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// CompuServe's specification works out both checks for this packet.
    #[test]
    fn the_checks_are_those_of_the_specification() {
        assert_eq!(Terms::CLASSIC.check(b"7TDAS.C\x03"), [0x2a]);
        assert_eq!(Terms::OURS.check(b"7TDAS.C\x03"), [0x57, 0xff]);
    }
}
