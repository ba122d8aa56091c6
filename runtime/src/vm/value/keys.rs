//! Finds a key in an array that is read as a list of keys and values.

use super::{Value, View};
use hashbrown::HashTable;
use polyscript_ir::ops::LetterCase;
use std::hash::Hasher;
use std::rc::Rc;

/// Records have a few keys, and many of them would each pay for a table.
const SEARCHED_IN_ORDER: usize = 16;

/// The most items that a record is taken to have.
pub const LONGEST_RECORD: usize = 32;

/// Where each distinct key first stands among the leading pairs.
pub(crate) struct Keys {
    positions: HashTable<u32>,
    /// The items before this one are indexed.
    covered: usize,
    /// Some key stands twice among them.
    has_repeats: bool,
    case: LetterCase,
    /// A guess at where each usual key stands, by a hash that costs next to nothing. Small integers never collide, and
    /// neighbours stay together. Only the first place of a key is ever noted, so a guess that holds the key is right.
    guesses: Box<[u32]>,
}

impl Keys {
    /// Whether a change to this item makes the table wrong.
    #[inline]
    pub fn covers(&self, position: usize) -> bool {
        position.is_multiple_of(2) && position < self.covered
    }
}

/// Whether the key differs from all of those in the items, in any letter case.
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
        other => other.insert(Box::new(Keys {
            positions: HashTable::new(),
            covered: 0,
            has_repeats: false,
            case,
            guesses: Box::new([]),
        })),
    };
    while let Some(new) = items.get(keys.covered) {
        let is_same = |at: &u32| same(&items[*at as usize], new, case);
        let rehash = |at: &u32| hash(&items[*at as usize], case);
        let first = keys.positions.entry(hash(new, case), is_same, rehash).or_insert(keys.covered as u32);
        keys.has_repeats |= *first.get() as usize != keys.covered;
        keys.covered += 2;
    }
    let found = *keys.positions.find(hash(key, case), |at| same(&items[*at as usize], key, case))?;
    if let Some(text) = key.as_long() {
        text.last_place.set(found);
        return Some(found as usize);
    }
    if keys.guesses.len() < items.len() * 2 {
        keys.guesses = vec![0; items.len().next_power_of_two() * 2].into();
    }
    if let (Some(number), LetterCase::Exact) = (guess_number(key), case) {
        keys.guesses[number & (keys.guesses.len() - 1)] = found;
    }
    Some(found as usize)
}

/// What `find` yields, for the usual keys in their exact letter case. `None` only means that `find` must be asked.
#[inline(always)]
pub fn find_quickly(keys: Option<&Keys>, items: &[Value], key: &Value) -> Option<usize> {
    // A key of another form may be equal too, and only `find` can tell.
    match *key {
        Value::Int(n) => search(keys, items, key, |stored| Some(stored.as_int()? == n)),
        Value::Short(_) => search(keys, items, key, |stored| Some(stored.short_words()? == key.short_words()?)),
        // A long key is found quickly only where the array holds that very text.
        Value::Long(ref text) => {
            let at = text.last_place.get() as usize;
            let is_first = keys.is_some_and(|keys| !keys.has_repeats && keys.covers(at));
            (is_first && Rc::ptr_eq(items.get(at)?.as_long()?, text)).then_some(at)
        }
        _ => None,
    }
}

#[inline(always)]
fn search(keys: Option<&Keys>, items: &[Value], key: &Value, is_it: impl Fn(&Value) -> Option<bool>) -> Option<usize> {
    if let Some(keys) = keys {
        let guess = *keys.guesses.get(guess_number(key)? & keys.guesses.len().wrapping_sub(1))? as usize;
        return is_it(items.get(guess)?)?.then_some(guess);
    }
    let mut at = 0;
    while !is_it(items.get(at)?)? {
        at = Some(at + 2).filter(|at| *at < SEARCHED_IN_ORDER)?;
    }
    Some(at)
}

#[inline(always)]
fn guess_number(key: &Value) -> Option<usize> {
    let scatter = |bits: u64| {
        let product = u128::from(bits) * 0x9e37_79b9_7f4a_7c15;
        Some((product ^ (product >> 64)) as usize)
    };
    match key {
        Value::Int(n) => Some(*n as usize),
        _ if let Some([head, tail]) = key.short_words() => scatter(head ^ tail.rotate_left(29)),
        _ => None,
    }
}

#[inline(always)]
fn same(stored: &Value, key: &Value, case: LetterCase) -> bool {
    if let (Some(a), Some(b), LetterCase::Exact) = (stored.short_words(), key.short_words(), case) {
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
