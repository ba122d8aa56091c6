//! Reads ZMODEM's headers and packets from a stream, however it is split.

use super::{BINARY_16, BINARY_32, Check, ESCAPE, Ending, HEX, Header, Kind, LARGEST_PACKET, PAD};
use crate::transfer::session::Session;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Header(Header),
    /// Its data is in [`Decoder::data`].
    Packet(Ending),
    BadHeader,
    BadPacket,
    Cancelled,
}

pub struct Decoder {
    state: State,
    check: Check,
    /// A header or a check, as far as it has come.
    field: Vec<u8>,
    data: Box<[u8; LARGEST_PACKET + 1]>,
    length: usize,
    /// How many escape bytes came last. They are also the cancel byte, and five in a row cancel.
    escapes: u8,
    after_hex: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Hunting,
    AfterPad,
    AfterPadEscape,
    Hex,
    Binary,
    /// The CR and LF between a hex header and its data.
    LineEnd,
    Data,
    Check(Ending),
}

fn is_flow_control(byte: u8) -> bool {
    byte & 0x7d == 0x11
}

impl Decoder {
    pub fn new() -> Decoder {
        let data = Box::new([0; _]);
        Decoder {
            state: State::Hunting,
            check: Check::Crc16,
            field: Vec::new(),
            data,
            length: 0,
            escapes: 0,
            after_hex: false,
        }
    }

    /// A packet follows what was just read.
    pub fn expect_packet(&mut self) {
        self.state = if std::mem::take(&mut self.after_hex) { State::LineEnd } else { State::Data };
        self.length = 0;
    }

    pub fn hunt(&mut self) {
        self.state = State::Hunting;
    }

    /// Whether the last byte was no part of a header or a packet.
    fn is_hunting(&self) -> bool {
        matches!(self.state, State::Hunting | State::AfterPad)
    }

    pub fn is_in_packet(&self) -> bool {
        matches!(self.state, State::Data | State::Check(_))
    }

    pub fn data(&self) -> &[u8] {
        &self.data[..self.length]
    }

    /// Takes input up to the end of the next event. What belongs to none may be text.
    pub fn next(&mut self, input: &mut &[u8], session: &mut Session) -> Option<Event> {
        let offered = *input;
        let event = self.scan(input);
        if event.is_none() && self.is_hunting() {
            session.overhear(offered);
        } else {
            session.text.clear();
        }
        event
    }

    fn scan(&mut self, input: &mut &[u8]) -> Option<Event> {
        loop {
            if self.state == State::Data && self.escapes == 0 {
                self.take_plain_data(input);
            }
            if let Some(event) = self.feed(*input.split_off_first()?) {
                self.state = State::Hunting;
                return Some(event);
            }
        }
    }

    /// The common case, which is nearly all of a transfer: bytes that stand for themselves, and whole escapes.
    fn take_plain_data(&mut self, input: &mut &[u8]) {
        let (bytes, mut at, mut length) = (*input, 0, self.length);
        while length < LARGEST_PACKET {
            // Eight bytes are copied at a time, and those before the first special one are kept.
            if let (Some(word), Some(target)) =
                (bytes[at..].first_chunk::<8>(), self.data[length..].first_chunk_mut::<8>())
            {
                *target = *word;
                let plain = plain_prefix(u64::from_le_bytes(*word));
                (at, length) = (at + plain, length + plain);
                if plain == 8 {
                    continue;
                }
            }
            let (byte, width) = match bytes[at..] {
                [ESCAPE, escaped, ..] if escaped & 0x60 == 0x40 => (escaped ^ 0x40, 2),
                [byte, ..] if byte != ESCAPE && !is_flow_control(byte) => (byte, 1),
                _ => break,
            };
            self.data[length] = byte;
            (at, length) = (at + width, length + 1);
        }
        (*input, self.length) = (&bytes[at..], length);
    }

    fn feed(&mut self, byte: u8) -> Option<Event> {
        if is_flow_control(byte) {
            return None;
        }
        let escaped = self.escapes > 0;
        self.escapes = if byte == ESCAPE { self.escapes + 1 } else { 0 };
        if self.escapes == 5 {
            self.escapes = 0;
            return Some(Event::Cancelled);
        }
        let value = match byte {
            _ if !escaped => Some(byte),
            b'l' => Some(0x7f),
            b'm' => Some(0xff),
            _ => (byte & 0x60 == 0x40).then_some(byte ^ 0x40),
        };
        self.state = match (self.state, byte & 0x7f) {
            (State::Hunting | State::AfterPad | State::AfterPadEscape, PAD) => State::AfterPad,
            (State::AfterPad, ESCAPE) => State::AfterPadEscape,
            (State::AfterPadEscape, form @ (HEX | BINARY_16 | BINARY_32)) => {
                self.field.clear();
                (self.check, self.after_hex) =
                    (if form == BINARY_32 { Check::Crc32 } else { Check::Crc16 }, form == HEX);
                if form == HEX { State::Hex } else { State::Binary }
            }
            (State::Hunting | State::AfterPad | State::AfterPadEscape, _) => State::Hunting,
            (State::LineEnd, b'\r') => State::LineEnd,
            (State::LineEnd, _) => State::Data,
            (State::Hex, digit) => return self.hex_digit(digit),
            _ if byte == ESCAPE => return None,
            (State::Binary, _) => return value.map_or(Some(Event::BadHeader), |value| self.header_byte(value)),
            (State::Check(ending), _) => return value.map_or(Some(Event::BadPacket), |v| self.check_byte(v, ending)),
            (State::Data, _) => return self.data_byte(value, byte),
        };
        None
    }

    fn hex_digit(&mut self, digit: u8) -> Option<Event> {
        let Some(digit) = char::from(digit).to_digit(16) else { return Some(Event::BadHeader) };
        self.field.push(digit as u8);
        if self.field.len() < 14 {
            return None;
        }
        self.field = self.field.chunks(2).map(|pair| pair[0] << 4 | pair[1]).collect();
        Some(self.header())
    }

    fn header_byte(&mut self, byte: u8) -> Option<Event> {
        self.field.push(byte);
        (self.field.len() == 5 + self.check as usize).then(|| self.header())
    }

    fn header(&self) -> Event {
        let (body, given) = self.field.split_at(5);
        let kind = Kind::from_number(body[0]).filter(|_| self.check.of(body, &[]).starts_with(given));
        let value = u32::from_le_bytes([body[1], body[2], body[3], body[4]]);
        kind.map_or(Event::BadHeader, |kind| Event::Header(Header(kind, value)))
    }

    /// `value` is `None` for an escape that stands for no byte.
    fn data_byte(&mut self, value: Option<u8>, byte: u8) -> Option<Event> {
        let mut endings = [Ending::Last, Ending::More, Ending::MoreAndAck, Ending::LastAndAck].into_iter();
        match (value, endings.find(|ending| *ending as u8 == byte)) {
            (Some(value), _) if self.length < LARGEST_PACKET => {
                self.data[self.length] = value;
                self.length += 1;
            }
            (None, Some(ending)) => {
                self.field.clear();
                self.state = State::Check(ending);
            }
            _ => return Some(Event::BadPacket),
        }
        None
    }

    fn check_byte(&mut self, byte: u8, ending: Ending) -> Option<Event> {
        self.field.push(byte);
        (self.field.len() == self.check as usize).then(|| {
            let sound =
                self.length <= LARGEST_PACKET && self.check.of(self.data(), &[ending as u8]).starts_with(&self.field);
            if sound { Event::Packet(ending) } else { Event::BadPacket }
        })
    }
}

/// How many of a word's bytes, from the lowest, are neither the escape byte nor flow control.
fn plain_prefix(word: u64) -> usize {
    const ONES: u64 = u64::MAX / 255;
    // The lowest bit set marks the lowest byte that is zero.
    let zeros = |word: u64| word.wrapping_sub(ONES) & !word & (ONES * 0x80);
    let special = zeros(word ^ (ONES * u64::from(ESCAPE))) | zeros((word & (ONES * 0x7d)) ^ (ONES * 0x11));
    special.trailing_zeros() as usize / 8
}
