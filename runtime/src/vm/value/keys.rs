//! Finds a key in an array that is read as a list of keys and values.

use super::{Value, View};
use hashbrown::HashTable;
use polyscript_ir::ops::LetterCase;
use std::cell::Cell;
use std::hash::Hasher;

/// Records have a few keys, and many of them would each pay for a table.
const SEARCHED_IN_ORDER: usize = 12;

/// Where each distinct key first stands among the leading pairs.
pub(crate) struct Keys {
    positions: HashTable<u32>,
    /// The items before this one are indexed.
    covered: usize,
    case: LetterCase,
    /// What the latest quick search found. A script often tests a key, reads it and sets it in turn.
    latest: Cell<u32>,
}

impl Keys {
    /// Whether a change to this item makes the table wrong.
    #[inline]
    pub fn covers(&self, position: usize) -> bool {
        position.is_multiple_of(2) && position < self.covered
    }
}

/// The position of the first equal key. It makes the table, or brings it up to date, when that pays.
#[inline]
pub fn find(keys: &mut Option<Box<Keys>>, items: &[Value], key: &Value, case: LetterCase) -> Option<usize> {
    if items.len() <= SEARCHED_IN_ORDER {
        return (0..items.len()).step_by(2).find(|at| same(&items[*at], key, case));
    }
    let keys = match keys {
        Some(keys) if keys.case == case => keys,
        other => other.insert(Box::new(Keys { positions: HashTable::new(), covered: 0, case, latest: Cell::new(0) })),
    };
    while let Some(new) = items.get(keys.covered) {
        let is_same = |at: &u32| same(&items[*at as usize], new, case);
        let rehash = |at: &u32| hash(&items[*at as usize], case);
        keys.positions.entry(hash(new, case), is_same, rehash).or_insert(keys.covered as u32);
        keys.covered += 2;
    }
    keys.positions.find(hash(key, case), |at| same(&items[*at as usize], key, case)).map(|at| *at as usize)
}

/// What `find` yields, for the usual keys in their exact letter case. `None` may also be a key that is not indexed yet.
#[inline(always)]
pub fn find_quickly(keys: Option<&Keys>, items: &[Value], key: &Value) -> Option<usize> {
    // A key of another form may be equal too, and only `find` can tell.
    match key {
        Value::Int(n) => {
            search(keys, items, key, |it| if let Value::Int(other) = it { Some(other == n) } else { None })
        }
        Value::Short(text) => {
            search(keys, items, key, |it| if let Value::Short(other) = it { Some(other == text) } else { None })
        }
        _ => None,
    }
}

#[inline(always)]
fn search(keys: Option<&Keys>, items: &[Value], key: &Value, is_it: impl Fn(&Value) -> Option<bool>) -> Option<usize> {
    if let Some(keys) = keys.filter(|keys| keys.case == LetterCase::Exact) {
        let is_at = |at: &u32| items.get(*at as usize).and_then(&is_it) == Some(true);
        if !is_at(&keys.latest.get()) {
            keys.latest.set(*keys.positions.find(hash(key, LetterCase::Exact), is_at)?);
        }
        return Some(keys.latest.get() as usize);
    }
    for at in (0..items.len().min(SEARCHED_IN_ORDER)).step_by(2) {
        if is_it(&items[at])? {
            return Some(at);
        }
    }
    None
}

#[inline(always)]
fn same(stored: &Value, key: &Value, case: LetterCase) -> bool {
    if let (Value::Short(a), Value::Short(b), LetterCase::Exact) = (stored, key, case) {
        return a == b;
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
fn hash(key: &Value, case: LetterCase) -> u64 {
    let mut hasher = rustc_hash::FxHasher::default();
    match key.view() {
        View::Text(text) if case == LetterCase::Exact => hasher.write(text),
        View::Text(text) => text.iter().for_each(|byte| hasher.write_u8(byte.to_ascii_lowercase())),
        View::Int(n) => hasher.write_i64(n),
        View::Real(real) => hasher.write_u64((real + 0.0).to_bits()),
        View::Undef | View::Array(_) => {}
    }
    hasher.finish()
}
