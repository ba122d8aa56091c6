//! Kermit, a packet at a time. A packet is a mark, its length, number and kind, the data and a check.

mod attributes;
mod packet;
mod prefixes;
mod receiver;
mod sender;
mod terms;

pub use packet::BlockCheck;
pub use receiver::Receiver;
pub use sender::Sender;

// The kinds of packet.
const SEND_INIT: u8 = b'S';
const FILE: u8 = b'F';
const ATTRIBUTES: u8 = b'A';
const DATA: u8 = b'D';
const END_OF_FILE: u8 = b'Z';
const BREAK: u8 = b'B';
const ACK: u8 = b'Y';
const NAK: u8 = b'N';
const ERROR: u8 = b'E';

/// The data of an end of file that says to throw the file away.
const DISCARD: &[u8] = b"D";

/// What follows the last packet.
const TRAILER: &[u8] = b"\r";

/// A number from 0 to 94 as a printable character.
fn to_char(number: usize) -> u8 {
    number as u8 + 32
}

fn from_char(character: u8) -> usize {
    character.saturating_sub(32).into()
}

fn after(number: u8) -> u8 {
    (number + 1) % 64
}
