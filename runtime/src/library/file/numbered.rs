//! Things that a script opens under a number of its choice.

use super::Failure;
use crate::{ErrorCode, Fault};
use std::ops::RangeInclusive;

const BAD_NUMBER: ErrorCode = ErrorCode(20);
const NUMBER_IN_USE: ErrorCode = ErrorCode(21);
const NOT_OPEN: ErrorCode = ErrorCode(23);

pub struct Numbered<T> {
    /// What the things are, for messages.
    noun: &'static str,
    numbers: RangeInclusive<i64>,
    /// Indexed by number, and only as long as the highest that was used.
    items: Vec<Option<T>>,
}

impl<T> Numbered<T> {
    pub fn new(noun: &'static str, numbers: RangeInclusive<i64>) -> Self {
        Numbered { noun, numbers, items: Vec::new() }
    }

    pub fn has(&self, number: i64) -> bool {
        self.items.get(number as usize).is_some_and(Option::is_some)
    }

    #[inline]
    pub fn get(&mut self, number: i64) -> Result<&mut T, Failure> {
        let Numbered { noun, numbers, items } = self;
        items.get_mut(number as usize).and_then(Option::as_mut).ok_or_else(|| not_open(noun, numbers, number))
    }

    pub fn remove(&mut self, number: i64) -> Result<T, Failure> {
        self.items
            .get_mut(number as usize)
            .and_then(Option::take)
            .ok_or_else(|| not_open(self.noun, &self.numbers, number))
    }

    pub fn require_free(&self, number: i64) -> Result<(), Failure> {
        match self.numbers.contains(&number) {
            true if !self.has(number) => Ok(()),
            true => Err(Failure::Misuse(Fault::new(NUMBER_IN_USE, format!("{} {number} is already open", self.noun)))),
            false => Err(not_open(self.noun, &self.numbers, number)),
        }
    }

    /// The number must have passed [`require_free`](Self::require_free).
    pub fn insert(&mut self, number: i64, item: T) {
        let index = number as usize;
        self.items.resize_with(self.items.len().max(index + 1), || None);
        self.items[index] = Some(item);
    }

    pub fn lowest_free(&self) -> Option<i64> {
        self.numbers.clone().find(|number| !self.has(*number))
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.items.iter_mut().flatten()
    }

    pub fn others(&mut self, number: i64) -> impl Iterator<Item = &mut T> {
        (0..).zip(&mut self.items).filter(move |(own, _)| *own != number).filter_map(|(_, item)| item.as_mut())
    }

    pub fn take_all(&mut self) -> impl Iterator<Item = T> + use<T> {
        std::mem::take(&mut self.items).into_iter().flatten()
    }
}

#[cold]
fn not_open(noun: &str, numbers: &RangeInclusive<i64>, number: i64) -> Failure {
    let (low, high) = (numbers.start(), numbers.end());
    Failure::Misuse(match numbers.contains(&number) {
        true => Fault::new(NOT_OPEN, format!("{noun} {number} is not open")),
        false => Fault::new(BAD_NUMBER, format!("a {noun} number is from {low} to {high}, not {number}")),
    })
}
