//! Finds a key in an array that is read as a list of keys and values.

use super::{Value, View};
use polyscript_ir::ops::LetterCase;
use std::hash::Hasher;
use std::rc::Rc;

/// Records have a few keys, and many of them would each pay for a table.
const SEARCHED_IN_ORDER: usize = 16;

/// The most items that a record is taken to have.
pub const LONGEST_RECORD: usize = 32;

/// Where each distinct key first stands among the leading pairs.
///
/// An integer is its own hash, so neighbours stay together as they do in a plain array. A key whose first entry is
/// taken goes on by a stride of its own, so keys at regular distances do not pile up.
pub(crate) struct Keys {
    /// There is a power of two of them, and at least half are free.
    entries: Box<[Entry]>,
    /// The items before this one are indexed.
    covered: usize,
    case: LetterCase,
}

#[derive(Clone, Copy, Default)]
struct Entry {
    hash: u32,
    /// The position of the key's value, which is never 0 unless the entry is free.
    value: u32,
}

impl Keys {
    fn new(case: LetterCase) -> Keys {
        Keys { entries: Box::new([]), covered: 0, case }
    }

    /// Whether a change to this item makes the table wrong.
    #[inline]
    pub fn covers(&self, position: usize) -> bool {
        position.is_multiple_of(2) && position < self.covered
    }

    /// The position of the first key with this hash.
    #[inline(always)]
    fn guess(&self, hash: u32) -> Option<usize> {
        (self.entries.get(self.seek(hash, |_| true)?)?.value as usize).checked_sub(1)
    }

    /// The first entry on the hash's way that is free, or has that hash and a position that passes the test.
    #[inline(always)]
    fn seek(&self, hash: u32, is_it: impl Fn(usize) -> bool) -> Option<usize> {
        let mut at = hash as usize;
        loop {
            at &= self.entries.len().wrapping_sub(1);
            let entry = self.entries.get(at)?;
            if entry.value == 0 || (entry.hash == hash && is_it(entry.value as usize - 1)) {
                return Some(at);
            }
            std::hint::cold_path();
            at = at.wrapping_add(hash.wrapping_mul(0x9e37_79b9).rotate_left(16) as usize | 1);
        }
    }

    /// Fills the entry that `seek` yields, if that is free.
    fn add(&mut self, entry: Entry, is_it: impl Fn(usize) -> bool) {
        if let Some(at) = self.seek(entry.hash, is_it).filter(|at| self.entries[*at].value == 0) {
            self.entries[at] = entry;
        }
    }

    /// Indexes the keys that have been added since the last time.
    fn catch_up(&mut self, items: &[Value]) {
        if self.entries.len() <= items.len() {
            let larger = vec![Entry::default(); (items.len() + 1).next_power_of_two()].into();
            for entry in std::mem::replace(&mut self.entries, larger).iter().filter(|entry| entry.value != 0) {
                self.add(*entry, |_| false);
            }
        }
        while let Some(new) = items.get(self.covered) {
            let case = self.case;
            self.add(Entry { hash: hash(new, case), value: self.covered as u32 + 1 }, |at| same(&items[at], new, case));
            self.covered += 2;
        }
    }
}

/// Numbers by short texts, for a caller that has no array.
pub(crate) struct Dictionary {
    items: Vec<Value>,
    keys: Keys,
}

impl Default for Dictionary {
    fn default() -> Dictionary {
        Dictionary { items: Vec::new(), keys: Keys::new(LetterCase::Exact) }
    }
}

impl Dictionary {
    pub fn len(&self) -> usize {
        self.items.len() / 2
    }

    #[inline(always)]
    pub fn get(&self, key: &Value) -> Option<usize> {
        let words = key.short_words()?;
        let [stored, number] = self.items.get(self.keys.guess(hash_words(words))?..)?.first_chunk()?;
        number.as_int().filter(|_| stored.has_words(words)).map(|number| number as usize)
    }

    pub fn add(&mut self, key: Value, number: usize) {
        self.items.extend([key, number.into()]);
        self.keys.catch_up(&self.items);
    }
}

/// Whether the key differs from all of those in the items, in any letter case.
#[inline]
pub fn is_new(items: &[Value], key: &Value) -> bool {
    !items.iter().step_by(2).any(|stored| same(stored, key, LetterCase::Ignore))
}

/// The position of the first equal key. It makes the table, or brings it up to date, when that pays.
#[inline]
pub fn find(keys: &mut Option<Box<Keys>>, items: &[Value], key: &Value, case: LetterCase) -> Option<usize> {
    if items.len() <= SEARCHED_IN_ORDER {
        return (0..items.len()).step_by(2).find(|at| same(&items[*at], key, case));
    }
    let keys = match keys {
        Some(keys) if keys.case == case => keys,
        other => other.insert(Box::new(Keys::new(case))),
    };
    keys.catch_up(items);
    let at = keys.seek(hash(key, case), |at| same(&items[at], key, case))?;
    (keys.entries[at].value as usize).checked_sub(1)
}

/// What `find` yields for the usual keys, in their exact letter case. `None` only means that `find` must be asked.
#[inline(always)]
pub fn find_quickly(keys: Option<&Keys>, items: &[Value], key: &Value) -> Option<usize> {
    match *key {
        Value::Int(n) => search(keys, items, || hash_int(n), |stored| stored.as_int() == Some(n)),
        // A long key is found quickly only where the array holds that very text.
        Value::Long(ref text) => {
            let at = keys.filter(|keys| keys.case == LetterCase::Exact)?.guess(text.hash.get()?.get())?;
            Rc::ptr_eq(items.get(at)?.as_long()?, text).then_some(at)
        }
        _ => {
            let words = key.short_words()?;
            search(keys, items, || hash_words(words), |stored| stored.has_words(words))
        }
    }
}

#[inline(always)]
fn search(
    keys: Option<&Keys>,
    items: &[Value],
    hash: impl Fn() -> u32,
    is_it: impl Fn(&Value) -> bool,
) -> Option<usize> {
    if let Some(keys) = keys {
        let at = keys.guess(hash()).filter(|_| keys.case == LetterCase::Exact)?;
        return is_it(items.get(at)?).then_some(at);
    }
    let mut at = 0;
    while !is_it(items.get(at)?) {
        at = Some(at + 2).filter(|at| *at < SEARCHED_IN_ORDER)?;
    }
    Some(at)
}

#[inline(always)]
fn same(stored: &Value, key: &Value, case: LetterCase) -> bool {
    if let Some(is_same) = stored.is_same_text(key, case) {
        return is_same;
    }
    match (stored.view(), key.view()) {
        (View::Text(a), View::Text(b)) if case == LetterCase::Exact => a == b,
        (View::Text(a), View::Text(b)) => a.eq_ignore_ascii_case(b),
        (View::Int(a), View::Int(b)) => a == b,
        (View::Real(a), View::Real(b)) => a == b,
        (View::Undef, View::Undef) => true,
        _ => false,
    }
}

#[inline(always)]
fn hash(key: &Value, case: LetterCase) -> u32 {
    let mut hasher = rustc_hash::FxHasher::default();
    match key.view() {
        View::Text(text) if case == LetterCase::Ignore => {
            text.iter().for_each(|byte| hasher.write_u8(byte.to_ascii_lowercase()))
        }
        View::Text(_) if let Some(text) = key.as_long() => return text.hashed(),
        View::Text(_) => return key.short_words().map_or(0, hash_words),
        View::Int(n) => return hash_int(n),
        View::Real(real) => hasher.write_u64((real + 0.0).to_bits()),
        View::Undef | View::Array(_) => {}
    }
    scatter(hasher.finish())
}

#[inline(always)]
fn hash_int(n: i64) -> u32 {
    (n as u32).wrapping_add(((n >> u32::BITS) as u32).wrapping_mul(0x9e37_79b9))
}

#[inline(always)]
fn hash_words([head, tail]: [u64; 2]) -> u32 {
    scatter(head ^ tail.wrapping_mul(0xd6e8_feb8_6659_fd93))
}

/// Every bit of the result depends on the high bits too.
#[inline(always)]
fn scatter(bits: u64) -> u32 {
    ((bits ^ (bits >> 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn key() -> impl Strategy<Value = Value> {
        prop_oneof![
            (-4..40i64, 0..5u32).prop_map(|(n, shift)| Value::Int(n << (shift * 10))),
            (0..4).prop_map(|n| Value::Real(f64::from(n) / 2.0)),
            "(a text that is not short)?[aAbB]{0,3}".prop_map(Value::from),
            Just(Value::Undef),
        ]
    }

    proptest! {
        #[test]
        fn the_table_finds_what_a_search_in_order_does(
            steps in prop::collection::vec((key(), any::<bool>()), 0..200),
            ignores_case: bool,
        ) {
            let case = if ignores_case { LetterCase::Ignore } else { LetterCase::Exact };
            let is_equal = |a: &Value, b: &Value| match (a.as_text(), b.as_text()) {
                (Some(a), Some(b)) if ignores_case => a.eq_ignore_ascii_case(b),
                (Some(a), Some(b)) => a == b,
                _ => format!("{a:?}") == format!("{b:?}"),
            };
            let (mut keys, mut items) = (None, Vec::new());
            for (key, is_added) in steps {
                items.extend(is_added.then(|| [key.clone(), Value::Undef]).into_iter().flatten());
                let first = (0..items.len()).step_by(2).find(|at| is_equal(&items[*at], &key));
                prop_assert_eq!(find(&mut keys, &items, &key, case), first);
                let quick = find_quickly(keys.as_deref(), &items, &key).filter(|_| !ignores_case);
                prop_assert_eq!(quick.or(first), first);
            }
        }
    }
}
