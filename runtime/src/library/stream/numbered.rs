//! Things that a script opens under a number of its choice.

use crate::library::dynamic::to_number;
use crate::{ErrorCode, Fault, Value};

const HIGHEST: i64 = 512;

const BAD_NUMBER: ErrorCode = ErrorCode(20);
const NUMBER_IN_USE: ErrorCode = ErrorCode(21);
const NOT_OPEN: ErrorCode = ErrorCode(23);

/// Indexed by number, and only as long as the highest that was used.
pub struct Numbered<T>(Vec<Option<T>>);

impl<T> Default for Numbered<T> {
    fn default() -> Self {
        Numbered(Vec::new())
    }
}

impl<T> Numbered<T> {
    #[inline]
    pub fn get(&mut self, number: i64) -> Result<&mut T, Fault> {
        self.0.get_mut(number as usize).and_then(Option::as_mut).ok_or_else(|| not_open(number))
    }

    pub fn remove(&mut self, number: i64) -> Result<T, Fault> {
        self.0.get_mut(number as usize).and_then(Option::take).ok_or_else(|| not_open(number))
    }

    pub fn require_free(&self, number: i64) -> Result<(), Fault> {
        match number {
            1..=HIGHEST if self.is_free(number) => Ok(()),
            1..=HIGHEST => Err(Fault::new(NUMBER_IN_USE, format!("number {number} is already open"))),
            _ => Err(not_open(number)),
        }
    }

    /// The number must have passed [`require_free`](Self::require_free).
    pub fn insert(&mut self, number: i64, item: T) {
        let index = number as usize;
        self.0.resize_with(self.0.len().max(index + 1), || None);
        self.0[index] = Some(item);
    }

    pub fn free_from(&self, lowest: i64) -> Option<i64> {
        (lowest..=HIGHEST).find(|number| self.is_free(*number))
    }

    /// The number, or the lowest free one in place of 0.
    pub fn allot(&self, number: &Value) -> Value {
        to_number(number)
            .map(|number| if number.int() == 0 { self.free_from(1).unwrap_or(0) } else { number.int() })
            .into()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.0.iter_mut().flatten()
    }

    fn is_free(&self, number: i64) -> bool {
        self.0.get(number as usize).is_none_or(Option::is_none)
    }
}

#[cold]
fn not_open(number: i64) -> Fault {
    match number {
        1..=HIGHEST => Fault::new(NOT_OPEN, format!("nothing is open under number {number}")),
        _ => Fault::new(BAD_NUMBER, format!("a file number is from 1 to {HIGHEST}, not {number}")),
    }
}
