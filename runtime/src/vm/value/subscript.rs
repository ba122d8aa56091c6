//! The quick ways to an element: by its index, by a key, and as a field of a record.

use super::Value;
use super::array::Elements;
use std::cell::Cell;

pub(crate) trait Subscript: Copy {
    /// Where the element would be among the slots, if that is quick to tell.
    fn slot(self, elements: &Elements) -> Option<usize>;

    /// Whether the element is a key that the array has noted.
    #[inline(always)]
    fn is_key(self, _: &Elements) -> bool {
        false
    }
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

/// The value for a key whose letter case counts.
impl Subscript for &Value {
    #[inline(always)]
    fn slot(self, elements: &Elements) -> Option<usize> {
        elements.slot_for(self)
    }
}

/// The value for a short key, in any letter case, if the key stands where it is expected.
#[derive(Clone, Copy)]
pub(crate) struct Field {
    pub key: [u64; 2],
    pub position: u8,
}

impl Subscript for Field {
    #[inline(always)]
    fn slot(self, elements: &Elements) -> Option<usize> {
        let slot = elements.slot_of_distinct_key(self.position)?;
        (elements.slots.get(slot)?.has_words(self.key)).then_some(slot + 1)
    }
}

/// Where each instruction last found its field. Records that were made alike have it in the same place.
pub(crate) struct Hints([Cell<u8>; Hints::COUNT]);

impl Hints {
    const COUNT: usize = 2048;

    pub fn new() -> Hints {
        Hints([const { Cell::new(0) }; _])
    }

    /// Instructions that are far apart may share one.
    #[inline(always)]
    pub fn of(&self, instruction: u16) -> &Cell<u8> {
        &self.0[usize::from(instruction) % Hints::COUNT]
    }
}
