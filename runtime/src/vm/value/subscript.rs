//! The two quick ways to an element: by its index, and as a field of a record.

use super::Value;
use super::array::Elements;
use std::cell::Cell;

pub(crate) trait Subscript: Copy {
    /// Where the element would be among the slots.
    fn slot(self, elements: &Elements) -> Option<usize>;

    /// Whether the element is a key that the array has noted.
    fn is_key(self, elements: &Elements) -> bool;
}

impl Subscript for i64 {
    #[inline(always)]
    fn slot(self, elements: &Elements) -> Option<usize> {
        Some(elements.slot(self))
    }

    #[inline(always)]
    fn is_key(self, elements: &Elements) -> bool {
        elements.is_known_key(self)
    }
}

/// Where each short key stood in the last record that had it. Records that were made alike have it in the same place.
pub(crate) struct Hints([Cell<u8>; 1 << Hints::BITS]);

/// The value for a key, if the key stands where its hint says.
#[derive(Clone, Copy)]
pub(crate) struct Field<'a> {
    key: [u64; 2],
    hint: &'a Cell<u8>,
}

impl Hints {
    const BITS: u32 = 11;

    pub fn new() -> Hints {
        Hints([const { Cell::new(0) }; _])
    }

    #[inline(always)]
    pub fn field(&self, key: &Value) -> Option<Field<'_>> {
        let key = key.short_words()?;
        let number = (key[0] ^ key[1]).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - Hints::BITS);
        Some(Field { key, hint: &self.0[number as usize] })
    }

    /// Notes that the key's value is this far from the start of its array.
    #[inline(always)]
    pub fn note(&self, key: &Value, position: u64) {
        if let (Some(field), Ok(position)) = (self.field(key), u8::try_from(position)) {
            field.hint.set(position & !1);
        }
    }
}

impl Subscript for Field<'_> {
    #[inline(always)]
    fn slot(self, elements: &Elements) -> Option<usize> {
        let slot = elements.slot_of_distinct_key(self.hint.get())?;
        let [head, tail] = elements.slots.get(slot)?.short_words()?;
        (head == self.key[0] && tail == self.key[1]).then_some(slot + 1)
    }

    #[inline(always)]
    fn is_key(self, _: &Elements) -> bool {
        false
    }
}
