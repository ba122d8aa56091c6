//! The two forms of text: short enough to live in the value, or shared on the heap.

use super::memory;
use crate::Fault;
use std::cell::Cell;

const SHORT: usize = 14;

/// What a buffer costs beyond its bytes: its counts, its vector and the allocator's own words.
const OVERHEAD: usize = 80;

/// The bytes past the length are zero, so two compare whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Short {
    length: u8,
    bytes: [u8; SHORT],
}

impl Short {
    #[inline(always)]
    pub fn new(text: &[u8]) -> Option<Short> {
        let length = text.len();
        // Overlapping reads of a fixed size, since a call to `memcpy` costs more than the text is worth.
        let bits = match text {
            [] => 0,
            [only] => u128::from(*only),
            _ if length < 4 => ends::<2>(text)?,
            _ if length < 8 => ends::<4>(text)?,
            _ if length <= SHORT => ends::<8>(text)?,
            _ => return None,
        };
        Some(Short { length: length as u8, bytes: *bits.to_le_bytes().first_chunk()? })
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..usize::from(self.length).min(SHORT)]
    }

    /// A number that orders texts as ScriptBasic does: by their bytes taken as signed, and then by length.
    #[inline]
    pub fn rank(&self) -> u128 {
        let mut bytes = [self.length; 16];
        bytes[..SHORT].copy_from_slice(&self.bytes);
        u128::from_be_bytes(bytes) ^ (u128::from_be_bytes([0x80; 16]) & !(u128::MAX >> (8 * (self.length & 15))))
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

/// A text of at least `N` and fewer than twice `N` bytes as a number, with its first byte lowest.
#[inline(always)]
fn ends<const N: usize>(text: &[u8]) -> Option<u128> {
    let word = |bytes: &[u8; N]| {
        let mut all = [0; 8];
        all[..N].copy_from_slice(bytes);
        u128::from(u64::from_le_bytes(all))
    };
    Some(word(text.first_chunk()?) | word(text.last_chunk()?) << (8 * ((text.len() - N) % N)))
}

#[derive(Debug)]
pub struct Buffer {
    bytes: Vec<u8>,
    /// Where it stood in the last array that it was found in as a key.
    pub(super) last_place: Cell<u32>,
}

impl Buffer {
    #[inline]
    pub fn new(bytes: Vec<u8>) -> Buffer {
        memory::take(bytes.capacity() + OVERHEAD);
        Buffer { bytes, last_place: Cell::new(0) }
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Holds these bytes instead, if they fit without wasting much room.
    #[inline]
    pub fn refill(&mut self, bytes: &[u8]) -> bool {
        let fits = (bytes.len()..bytes.len() * 2).contains(&self.bytes.capacity());
        if fits {
            self.bytes.clear();
            self.bytes.extend_from_slice(bytes);
        }
        fits
    }

    /// Takes amortized constant time for each byte.
    #[inline]
    pub fn append(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        if self.bytes.capacity() - self.bytes.len() < bytes.len() {
            self.grow(bytes.len())?;
        }
        self.bytes.extend_from_slice(bytes);
        Ok(())
    }

    #[cold]
    fn grow(&mut self, needed: usize) -> Result<(), Fault> {
        memory::admit(needed)?;
        let before = self.bytes.capacity();
        let more = needed.max(self.bytes.len().min(memory::available() / 2));
        self.bytes.try_reserve_exact(more).map_err(|_| memory::exhausted())?;
        memory::take(self.bytes.capacity() - before);
        Ok(())
    }
}

impl Drop for Buffer {
    #[inline]
    fn drop(&mut self) {
        memory::give_back(self.bytes.capacity() + OVERHEAD);
    }
}
