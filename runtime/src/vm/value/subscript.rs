//! The two quick ways to an element: by its index, and by its key.

use super::Value;
use super::array::Elements;
use polyscript_ir::ops::LetterCase;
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

/// The value for a key that is there, if that is quick to find.
#[derive(Clone, Copy)]
pub(crate) struct Field<'a> {
    pub key: &'a Value,
    pub case: LetterCase,
    pub hints: &'a Hints,
}

impl Hints {
    const BITS: u32 = 11;

    pub fn new() -> Hints {
        Hints([const { Cell::new(0) }; _])
    }

    #[inline(always)]
    fn of(&self, [head, tail]: [u64; 2]) -> &Cell<u8> {
        &self.0[((head ^ tail).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - Hints::BITS)) as usize]
    }

    /// Notes that the key, or its value, is this far from the start of its array.
    #[inline(always)]
    pub fn note(&self, key: &Value, position: u64) {
        if let (Some(words), Ok(position)) = (key.short_words(), u8::try_from(position)) {
            self.of(words).set(position & !1);
        }
    }
}

impl Field<'_> {
    /// The key's slot, if it stands where its hint says.
    #[inline(always)]
    fn hinted(self, elements: &Elements) -> Option<usize> {
        let key = self.key.short_words()?;
        let slot = elements.slot_of_distinct_key(self.hints.of(key).get())?;
        let [head, tail] = elements.slots.get(slot)?.short_words()?;
        (head == key[0] && tail == key[1]).then_some(slot)
    }
}

impl Subscript for Field<'_> {
    #[inline(always)]
    fn slot(self, elements: &Elements) -> Option<usize> {
        let is_record = !elements.has_table();
        if is_record && let Some(slot) = self.hinted(elements) {
            return Some(slot + 1);
        }
        let position = elements.position_of(self.key).filter(|_| self.case == LetterCase::Exact)?;
        if is_record {
            self.hints.note(self.key, position as u64);
        }
        elements.slot_after(position)
    }

    #[inline(always)]
    fn is_key(self, _: &Elements) -> bool {
        false
    }
}
