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

    /// Two numbers that together hold every byte.
    #[inline(always)]
    pub fn words(&self) -> (u64, u64) {
        let word = |bytes: Option<&[u8; 8]>| bytes.map_or(0, |bytes| u64::from_le_bytes(*bytes));
        let head = self.bytes[..6].iter().rev().fold(0, |bits, byte| bits << 8 | u64::from(*byte));
        (head, word(self.bytes.last_chunk()))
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
