//! ZMODEM. A frame is a header, which for some kinds is followed by packets of data.

mod decoder;
mod encoder;
mod receiver;
mod sender;

pub use receiver::Receiver;
pub use sender::Sender;

use super::xmodem::CRC_16;

const PAD: u8 = b'*';
const ESCAPE: u8 = 0x18;
const XON: u8 = 0x11;

/// The letter after `PAD ESCAPE` that says how a header is written.
const BINARY_16: u8 = b'A';
const HEX: u8 = b'B';
const BINARY_32: u8 = b'C';

const LARGEST_PACKET: usize = 8192;

// A receiver's flags.
const FULL_DUPLEX: u8 = 0x01;
const OVERLAPS_IO: u8 = 0x02;
const KNOWS_CRC_32: u8 = 0x20;
const WANTS_CONTROLS_ESCAPED: u8 = 0x40;

/// In the order of their numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    RequestInit,
    ReceiverInit,
    SenderInit,
    Ack,
    File,
    Skip,
    Nak,
    Abort,
    Finish,
    Position,
    Data,
    EndOfFile,
    FileError,
    Crc,
    Challenge,
    Complete,
    Cancel,
    FreeSpace,
    Command,
}

impl Kind {
    fn from_number(number: u8) -> Option<Kind> {
        use Kind::*;
        #[rustfmt::skip]
        const ALL: [Kind; 19] = [
            RequestInit, ReceiverInit, SenderInit, Ack, File, Skip, Nak, Abort, Finish, Position, Data, EndOfFile,
            FileError, Crc, Challenge, Complete, Cancel, FreeSpace, Command,
        ];
        ALL.get(usize::from(number)).copied()
    }
}

/// The value is a position or four bytes of flags, of which the top one is the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Header(Kind, u32);

/// How a packet ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Ending {
    /// The frame ends.
    Last = 0x68,
    More = 0x69,
    MoreAndAck = 0x6a,
    LastAndAck = 0x6b,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Check {
    Crc16 = 2,
    Crc32 = 4,
}

impl Check {
    /// The first `self as usize` bytes are the check of `body` and then `tail`, in the order that they are sent.
    fn of(self, body: &[u8], tail: &[u8]) -> [u8; 4] {
        match self {
            Check::Crc16 => {
                let mut digest = CRC_16.digest();
                digest.update(body);
                digest.update(tail);
                (u32::from(digest.finalize()) << 16).to_be_bytes()
            }
            Check::Crc32 => {
                let mut hasher = crc32fast::Hasher::new();
                hasher.update(body);
                hasher.update(tail);
                hasher.finalize().to_le_bytes()
            }
        }
    }
}
