//! Names for a target in which letter case does not count.

use rustc_hash::{FxHashMap, FxHashSet};

/// Hands out names that differ from each other and from reserved words.
#[derive(Clone)]
pub struct Namer {
    is_reserved: fn(&str) -> bool,
    /// In small letters.
    taken: FxHashSet<String>,
    /// The last number that was put after each name.
    numbered: FxHashMap<String, usize>,
}

impl Namer {
    pub fn new(is_reserved: fn(&str) -> bool) -> Namer {
        Namer { is_reserved, taken: FxHashSet::default(), numbered: FxHashMap::default() }
    }

    pub fn has(&self, name: &str) -> bool {
        self.taken.contains(&name.to_ascii_lowercase())
    }

    /// The name itself if it is free, or else with a number after it.
    pub fn claim(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while (self.is_reserved)(&name) || !self.taken.insert(name.to_ascii_lowercase()) {
            let number = self.numbered.entry(wanted.to_ascii_lowercase()).or_insert(1);
            *number += 1;
            name = format!("{wanted}{number}");
        }
        name
    }
}
