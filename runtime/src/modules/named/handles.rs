//! The things that a script holds by number.

use crate::{Fault, Value, memory};
use rustc_hash::FxHashMap;

/// Numbers start at 1 and are never used again, so a stale one reaches nothing.
pub struct Handles<T> {
    open: FxHashMap<i64, T>,
    latest: i64,
}

impl<T> Default for Handles<T> {
    fn default() -> Self {
        Handles { open: FxHashMap::default(), latest: 0 }
    }
}

impl<T> Handles<T> {
    pub fn add(&mut self, item: T) -> Result<Value, Fault> {
        memory::admit((self.open.len() + 1) * size_of::<T>())?;
        self.latest += 1;
        self.open.insert(self.latest, item);
        Ok(self.latest.into())
    }

    pub fn get(&mut self, number: i64) -> Option<&mut T> {
        self.open.get_mut(&number)
    }

    pub fn remove(&mut self, number: i64) {
        self.open.remove(&number);
    }
}
