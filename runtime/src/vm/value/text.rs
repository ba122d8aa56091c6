//! The two forms of text: short enough to live in the value, or shared on the heap.

use super::memory;
use crate::Fault;

const SHORT: usize = 14;

/// What a buffer costs beyond its bytes: its counts, its vector and the allocator's own words.
const OVERHEAD: usize = 64;

/// The bytes past the length are zero, so two compare whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Short {
    length: u8,
    bytes: [u8; SHORT],
}

impl Short {
    #[inline]
    pub fn new(text: &[u8]) -> Option<Short> {
        let mut bytes = [0; SHORT];
        let length = text.len();
        // Overlapping copies of a fixed size, since a call to `memcpy` costs more than the text is worth.
        match length {
            0 => {}
            1..4 => (bytes[0], bytes[length / 2], bytes[length - 1]) = (text[0], text[length / 2], text[length - 1]),
            4..8 => {
                bytes[..4].copy_from_slice(&text[..4]);
                bytes[length - 4..length].copy_from_slice(&text[length - 4..]);
            }
            8..=SHORT => {
                bytes[..8].copy_from_slice(&text[..8]);
                bytes[length - 8..length].copy_from_slice(&text[length - 8..]);
            }
            _ => return None,
        }
        Some(Short { length: length as u8, bytes })
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..usize::from(self.length).min(SHORT)]
    }

    /// Yields whether the bytes fit.
    #[inline]
    pub fn append(&mut self, bytes: &[u8]) -> bool {
        let Some(room) = self.bytes.get_mut(usize::from(self.length)..usize::from(self.length) + bytes.len()) else {
            return false;
        };
        room.iter_mut().zip(bytes).for_each(|(place, byte)| *place = *byte);
        self.length += bytes.len() as u8;
        true
    }

    /// Copies a fixed size and takes back the surplus, which needs no call to `memcpy`.
    #[inline]
    pub fn write(&self, out: &mut Vec<u8>) {
        let end = out.len() + usize::from(self.length);
        out.extend_from_slice(&self.bytes);
        out.truncate(end);
    }
}

#[derive(Debug)]
pub struct Buffer(Vec<u8>);

impl Buffer {
    #[inline]
    pub fn new(bytes: Vec<u8>) -> Buffer {
        memory::take(bytes.capacity() + OVERHEAD);
        Buffer(bytes)
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    /// Holds these bytes instead, if they fit without wasting much room.
    #[inline]
    pub fn refill(&mut self, bytes: &[u8]) -> bool {
        let fits = (bytes.len()..bytes.len() * 2).contains(&self.0.capacity());
        if fits {
            self.0.clear();
            self.0.extend_from_slice(bytes);
        }
        fits
    }

    /// Takes amortized constant time for each byte.
    #[inline]
    pub fn append(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        if self.0.capacity() - self.0.len() < bytes.len() {
            self.grow(bytes.len())?;
        }
        self.0.extend_from_slice(bytes);
        Ok(())
    }

    #[cold]
    fn grow(&mut self, needed: usize) -> Result<(), Fault> {
        memory::admit(needed)?;
        let before = self.0.capacity();
        let more = needed.max(self.0.len().min(memory::available() / 2));
        self.0.try_reserve_exact(more).map_err(|_| memory::exhausted())?;
        memory::take(self.0.capacity() - before);
        Ok(())
    }
}

impl Drop for Buffer {
    #[inline]
    fn drop(&mut self) {
        memory::give_back(self.0.capacity() + OVERHEAD);
    }
}
