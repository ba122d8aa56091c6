//! The packets of MySQL's protocol, and the fields in them.

use super::super::stream::{Stream, Trouble};
use crate::{Context, memory};

/// A packet of this length is continued in the next.
const LONGEST: usize = 0xff_ffff;
const NULL: u8 = 0xfb;

pub struct Packets {
    stream: Stream,
    /// The number of the next packet. Each command starts again from 0.
    pub sequence: u8,
}

/// What is left of a packet.
pub struct Fields<'a>(pub &'a [u8]);

impl Packets {
    pub fn new(stream: Stream) -> Packets {
        Packets { stream, sequence: 0 }
    }

    pub fn send(&mut self, cx: &mut Context, payload: &[u8]) -> Result<(), Trouble> {
        for part in payload.chunks(LONGEST).chain(payload.len().is_multiple_of(LONGEST).then_some(&[][..])) {
            let [low, middle, high, _] = (part.len() as u32).to_le_bytes();
            self.stream.send(cx, &[&[low, middle, high, self.sequence], part].concat())?;
            self.sequence = self.sequence.wrapping_add(1);
        }
        Ok(())
    }

    pub fn receive(&mut self, cx: &mut Context) -> Result<Vec<u8>, Trouble> {
        let mut payload = Vec::new();
        loop {
            let head = self.stream.take(cx, 4)?;
            let length = Fields(&head).int(3)? as usize;
            // An error can come at any time, such as when the connection is killed, so its number says nothing.
            if self.sequence == 0 && head[3] != 0 {
                return Err(Trouble::Malformed("it is not MySQL's protocol"));
            }
            self.sequence = head[3].wrapping_add(1);
            payload.extend(self.stream.take(cx, length)?);
            memory::admit(payload.len())?;
            if length < LONGEST {
                return Ok(payload);
            }
        }
    }
}

impl<'a> Fields<'a> {
    pub fn bytes(&mut self, count: usize) -> Result<&'a [u8], Trouble> {
        self.0.split_off(..count).ok_or(Trouble::Malformed("a packet is cut short"))
    }

    /// Low byte first.
    pub fn int(&mut self, size: usize) -> Result<u64, Trouble> {
        Ok(self.bytes(size)?.iter().rev().fold(0, |number, byte| number << 8 | u64::from(*byte)))
    }

    /// A number whose first byte says how long it is.
    pub fn count(&mut self) -> Result<u64, Trouble> {
        match self.int(1)? {
            0xfc => self.int(2),
            0xfd => self.int(3),
            0xfe => self.int(8),
            small => Ok(small),
        }
    }

    /// A text after its length. NULL is empty.
    pub fn text(&mut self) -> Result<&'a [u8], Trouble> {
        if self.0.first() == Some(&NULL) {
            return self.bytes(1).map(|_| &[][..]);
        }
        let length = self.count()?;
        self.bytes(usize::try_from(length).unwrap_or(usize::MAX))
    }

    /// A text up to a zero byte, or to the end.
    pub fn until_zero(&mut self) -> &'a [u8] {
        let (text, rest) = super::super::encoding::split_once(self.0, b"\0").unwrap_or((self.0, b""));
        self.0 = rest;
        text
    }
}
