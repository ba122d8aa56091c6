//! The two forms of text: short enough to live in the value, or shared on the heap.

use super::{Packed, memory};
use crate::Fault;
use std::cell::Cell;
use std::hash::BuildHasher;
use std::num::NonZeroU32;

pub(super) const SHORT: usize = 14;

/// What a buffer costs beyond its bytes: its counts, its vector and the allocator's own words.
const OVERHEAD: usize = 80;

/// The bytes past the length are zero, so two compare whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub struct Short {
    length: u8,
    bytes: [u8; SHORT],
}

impl Short {
    #[inline(always)]
    pub fn new(text: &[u8]) -> Option<Short> {
        Packed::new(text).map(Short::from)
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
}

impl From<Packed> for Short {
    #[inline(always)]
    fn from(Packed { bits, length }: Packed) -> Short {
        let [bytes @ .., _, _] = bits.to_le_bytes();
        Short { length, bytes }
    }
}

#[derive(Debug)]
pub struct Buffer {
    bytes: Vec<u8>,
    /// Known once the text has been used as a key.
    pub(super) hash: Cell<Option<NonZeroU32>>,
}

impl Buffer {
    #[inline]
    pub fn new(bytes: Vec<u8>) -> Buffer {
        memory::take(bytes.capacity() + OVERHEAD);
        Buffer { bytes, hash: Cell::new(None) }
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    #[inline]
    pub(super) fn hashed(&self) -> u32 {
        let hash =
            || NonZeroU32::new(rustc_hash::FxBuildHasher.hash_one(&self.bytes) as u32).unwrap_or(NonZeroU32::MIN);
        let hash = self.hash.get().unwrap_or_else(hash);
        self.hash.set(Some(hash));
        hash.get()
    }

    /// Holds these bytes instead, if they fit without wasting much room.
    #[inline]
    pub fn refill(&mut self, bytes: &[u8]) -> bool {
        let fits = (bytes.len()..bytes.len() * 2).contains(&self.bytes.capacity());
        if fits {
            self.hash.set(None);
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
        self.hash.set(None);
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
