//! Writes ZMODEM's headers and packets.

use super::{BINARY_16, BINARY_32, Check, ESCAPE, Ending, HEX, Header, Kind, PAD, XON};

/// What the receiver has asked for.
#[derive(Clone, Copy)]
pub struct Encoder {
    pub check: Check,
    pub escape_controls: bool,
}

impl Encoder {
    pub fn header(self, header: Header, wire: &mut Vec<u8>) {
        wire.extend([PAD, ESCAPE, if self.check == Check::Crc32 { BINARY_32 } else { BINARY_16 }]);
        self.escape(&body(header), wire);
        self.escape(&self.check.of(&body(header), &[])[..self.check as usize], wire);
    }

    pub fn packet(self, data: &[u8], ending: Ending, wire: &mut Vec<u8>) {
        self.escape(data, wire);
        wire.extend([ESCAPE, ending as u8]);
        self.escape(&self.check.of(data, &[ending as u8])[..self.check as usize], wire);
        if ending == Ending::LastAndAck {
            wire.push(XON);
        }
    }

    /// Besides flow control, line ends and Ctrl-] are always escaped: after them `ssh` and `telnet` take commands.
    fn escape(self, bytes: &[u8], wire: &mut Vec<u8>) {
        const ALWAYS: u32 = 1 << 0x0a | 1 << 0x0d | 1 << 0x10 | 1 << 0x11 | 1 << 0x13 | 1 << 0x18 | 1 << 0x1d;
        let controls = if self.escape_controls { u32::MAX } else { ALWAYS };
        let needs_escape = |byte: &u8| byte & 0x60 == 0 && controls >> (byte & 0x1f) & 1 != 0;
        for run in bytes.split_inclusive(needs_escape) {
            match run.split_last() {
                Some((last, plain)) if needs_escape(last) => {
                    wire.extend_from_slice(plain);
                    wire.extend([ESCAPE, last ^ 0x40]);
                }
                _ => wire.extend_from_slice(run),
            }
        }
    }
}

/// The form that a receiver always uses, and a sender where no data follows.
pub fn hex_header(header: Header, wire: &mut Vec<u8>) {
    wire.extend([PAD, PAD, ESCAPE, HEX]);
    for byte in body(header).iter().chain(&Check::Crc16.of(&body(header), &[])[..2]) {
        wire.extend([byte >> 4, byte & 15].map(|digit| b"0123456789abcdef"[usize::from(digit)]));
    }
    wire.extend([b'\r', b'\n' | 0x80]);
    if !matches!(header.0, Kind::Ack | Kind::Finish) {
        wire.push(XON);
    }
}

fn body(Header(kind, value): Header) -> [u8; 5] {
    let [a, b, c, d] = value.to_le_bytes();
    [kind as u8, a, b, c, d]
}
