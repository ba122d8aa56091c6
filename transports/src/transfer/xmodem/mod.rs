//! XMODEM and YMODEM. A block is a start byte, its number, the number's complement, the data and a check.

mod echo;
mod receiver;
mod sender;

pub use receiver::Receiver;
pub use sender::Sender;

use super::BlockSize;
use crc::{CRC_16_XMODEM, Crc};

pub static CRC_16: Crc<u16> = Crc::<u16>::new(&CRC_16_XMODEM);

pub(super) const EOT: u8 = 0x04;
pub(super) const ACK: u8 = 0x06;
pub(super) const NAK: u8 = 0x15;
/// What Telink's header starts with. It always has the plain checksum.
pub(super) const SYN: u8 = 0x16;
const XON: u8 = 0x11;
const XOFF: u8 = 0x13;

/// What a receiver opens with in place of NAK, to ask for a CRC, or for streaming too.
pub(super) const WANT_CRC: u8 = b'C';
const WANT_STREAM: u8 = b'G';

const START_BYTES: [(u8, BlockSize); 3] = [(0x01, BlockSize::Short), (0x02, BlockSize::OneK), (0x82, BlockSize::FourK)];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Check {
    Sum,
    Crc,
}

impl Check {
    pub(super) fn of(self, data: &[u8]) -> Vec<u8> {
        match self {
            Check::Sum => vec![data.iter().fold(0, |sum: u8, byte| sum.wrapping_add(*byte))],
            Check::Crc => CRC_16.checksum(data).to_be_bytes().into(),
        }
    }
}
