//! Dense arrays that grow both ways, and that can be searched as lists of keys and values.

use super::{Value, View, memory};
use crate::{ErrorCode, Fault};
use hashbrown::HashTable;
use polyscript_ir::ops::LetterCase;
use std::cell::RefCell;
use std::collections::VecDeque;
use std::hash::Hasher;
use std::rc::Rc;

/// What an array costs beyond its elements.
const OVERHEAD: usize = 112;

/// References that lead on for longer than this are taken to go round in a circle.
pub(crate) const LONGEST_REFERENCE_CHAIN: usize = 100_000;

/// A handle: clones are the same array. It always has at least one element once a script can see it.
#[derive(Clone)]
pub struct Array(Rc<RefCell<Elements>>);

struct Elements {
    items: VecDeque<Value>,
    /// The index of `items[0]`.
    low: i64,
    /// The first index that the array had. References count from it, so growth does not move them.
    origin: i64,
    keys: Option<Box<Keys>>,
}

/// Where each distinct key first stands among the leading pairs.
struct Keys {
    positions: HashTable<u32>,
    /// The items before this one are indexed.
    covered: usize,
    case: LetterCase,
}

impl Array {
    /// An array whose first value has the index `low`.
    pub fn new(low: i64, values: Vec<Value>) -> Result<Array, Fault> {
        let size = values.capacity() * size_of::<Value>() + OVERHEAD;
        memory::admit(size)?;
        memory::take(size);
        Ok(Array(Rc::new(RefCell::new(Elements { items: values.into(), low, origin: low, keys: None }))))
    }

    /// The lowest and the highest index.
    #[inline]
    pub fn bounds(&self) -> (i64, i64) {
        let elements = self.0.borrow();
        (elements.low, elements.low.wrapping_add(elements.items.len() as i64 - 1))
    }

    /// The value at an index, through any reference; undefined outside the bounds.
    pub fn get(&self, index: i64) -> Value {
        let mut value = self.peek(index, Value::clone).unwrap_or_default();
        for _ in 0..LONGEST_REFERENCE_CHAIN {
            value = match &value {
                Value::Cell(cell) => cell.borrow().clone(),
                Value::Element(offset, array) => array.peek(array.index_at(*offset), Value::clone).unwrap_or_default(),
                _ => return value,
            };
        }
        Value::Undef
    }

    /// Every value, from the lowest index up.
    pub fn values(&self) -> impl Iterator<Item = Value> {
        let (low, high) = self.bounds();
        (low..=high).map(|index| self.get(index))
    }

    /// What the array stands for where one value is wanted: its first element, however deep.
    pub fn first(&self) -> Value {
        let mut value = self.get(self.bounds().0);
        for _ in 0..LONGEST_REFERENCE_CHAIN {
            let Value::Array(inner) = &value else { return value };
            value = inner.get(inner.bounds().0);
        }
        Value::Undef
    }

    /// Looks at an element as it is stored, if it exists.
    #[inline(always)]
    pub(crate) fn peek<T>(&self, index: i64, look: impl FnOnce(&Value) -> T) -> Option<T> {
        let elements = self.0.try_borrow().ok()?;
        elements.items.get(index.wrapping_sub(elements.low) as usize).map(look)
    }

    /// Changes an element as it is stored, if it exists. `change` must not touch any array.
    #[inline(always)]
    pub(crate) fn update<T>(&self, index: i64, change: impl FnOnce(&mut Value) -> T) -> Option<T> {
        let mut elements = self.0.try_borrow_mut().ok()?;
        let position = index.wrapping_sub(elements.low) as usize;
        if elements.keys.as_ref().is_some_and(|keys| position.is_multiple_of(2) && position < keys.covered) {
            elements.forget_keys();
        }
        elements.items.get_mut(position).map(change)
    }

    /// Overwrites an element that is neither an array nor a reference, or adds one at the end if there is room.
    /// Yields whether it did.
    #[inline(always)]
    pub(crate) fn store_scalar(&self, index: i64, value: Value) -> bool {
        let Ok(mut elements) = self.0.try_borrow_mut() else { return false };
        let (position, length) = (index.wrapping_sub(elements.low) as usize, elements.items.len());
        if elements.keys.is_some() && position.is_multiple_of(2) {
            return false;
        }
        let has_room = position == length && length < elements.items.capacity();
        match elements.items.get_mut(position) {
            Some(old @ (Value::Undef | Value::Int(_) | Value::Real(_) | Value::Short(_))) => *old = value,
            Some(old @ Value::Long(_)) => *old = value,
            None if has_room => elements.items.push_back(value),
            _ => return false,
        }
        true
    }

    /// Whether `other` is this array, or nested in it.
    pub(crate) fn encloses(&self, other: &Array) -> bool {
        let mut pending = vec![self.clone()];
        while let Some(array) = pending.pop() {
            if Rc::ptr_eq(&array.0, &other.0) {
                return true;
            }
            pending.extend(array.0.borrow().items.iter().filter_map(Value::as_array).cloned());
        }
        false
    }

    /// Grows the array until it has this index.
    #[inline]
    pub(crate) fn reach(&self, index: i64) -> Result<(), Fault> {
        let mut elements = self.0.borrow_mut();
        if (index.wrapping_sub(elements.low) as usize) < elements.items.len() { Ok(()) } else { elements.grow(index) }
    }

    /// The index of the value that follows the first equal key. A new key is added, with an undefined value.
    pub(crate) fn find_or_add(&self, key: &Value, case: LetterCase) -> Result<i64, Fault> {
        let elements = &mut *self.0.borrow_mut();
        let position = match elements.find(key, case) {
            Some(position) => position,
            None => {
                let position = elements.items.len().next_multiple_of(2);
                elements.resize(position + 2)?;
                elements.items[position] = key.clone();
                position
            }
        };
        if position + 2 > elements.items.len() {
            elements.resize(position + 2)?;
        }
        Ok(elements.low.wrapping_add(position as i64 + 1))
    }

    /// A reference to an element that exists.
    #[inline]
    pub(crate) fn reference(&self, index: i64) -> Value {
        Value::Element(index.wrapping_sub(self.0.borrow().origin) as i32, self.clone())
    }

    #[inline]
    pub(crate) fn index_at(&self, offset: i32) -> i64 {
        self.0.borrow().origin.wrapping_add(offset.into())
    }

    pub(crate) fn is(&self, other: &Array) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    /// Whether nothing else holds this array.
    pub(crate) fn is_unique(&self) -> bool {
        Rc::strong_count(&self.0) == 1
    }

    /// Copies nested arrays too, without recursion. An element that is a reference stays one.
    pub(crate) fn deep_copy(&self) -> Result<Array, Fault> {
        let copy = self.shallow_copy()?;
        let mut pending = vec![copy.clone()];
        while let Some(array) = pending.pop() {
            for item in &mut array.0.borrow_mut().items {
                if let Value::Array(inner) = item {
                    *inner = inner.shallow_copy()?;
                    pending.push(inner.clone());
                }
            }
        }
        Ok(copy)
    }

    fn shallow_copy(&self) -> Result<Array, Fault> {
        let elements = self.0.borrow();
        memory::admit(elements.items.len() * size_of::<Value>())?;
        Array::new(elements.low, elements.items.iter().cloned().collect())
    }
}

impl Elements {
    fn grow(&mut self, index: i64) -> Result<(), Fault> {
        if self.items.is_empty() {
            (self.low, self.origin) = (index, index);
        }
        let distance = usize::try_from(index.abs_diff(self.low)).unwrap_or(usize::MAX);
        if index >= self.low {
            return self.resize(distance.saturating_add(1));
        }
        self.make_room(distance)?;
        (0..distance).for_each(|_| self.items.push_front(Value::Undef));
        self.low = index;
        self.forget_keys();
        Ok(())
    }

    fn resize(&mut self, length: usize) -> Result<(), Fault> {
        let more = length - self.items.len();
        self.make_room(more)?;
        (0..more).for_each(|_| self.items.push_back(Value::Undef));
        Ok(())
    }

    fn make_room(&mut self, more: usize) -> Result<(), Fault> {
        let (length, before) = (self.items.len(), self.items.capacity());
        if before - length >= more {
            return Ok(());
        }
        memory::admit(more.saturating_mul(size_of::<Value>()))?;
        if length + more > i32::MAX as usize {
            return Err(Fault::new(ErrorCode::MEMORY, "out of memory: an array has at most 2,147,483,647 elements"));
        }
        let spare = length.max(3).min(memory::available() / size_of::<Value>() / 2);
        self.items.try_reserve_exact(more.max(spare)).map_err(|_| memory::exhausted())?;
        memory::take((self.items.capacity() - before) * size_of::<Value>());
        Ok(())
    }

    #[cold]
    fn forget_keys(&mut self) {
        self.keys = None;
    }

    fn find(&mut self, key: &Value, case: LetterCase) -> Option<usize> {
        /// Records have a few keys, and many of them would each pay for a table.
        const SEARCHED_IN_ORDER: usize = 12;
        let items = &self.items;
        if items.len() <= SEARCHED_IN_ORDER {
            return (0..items.len()).step_by(2).find(|at| same_key(&items[*at], key, case));
        }
        let keys = match &mut self.keys {
            Some(keys) if keys.case == case => keys,
            other => other.insert(Box::new(Keys { positions: HashTable::new(), covered: 0, case })),
        };
        while let Some(new) = items.get(keys.covered) {
            let is_same = |at: &u32| same_key(&items[*at as usize], new, case);
            let rehash = |at: &u32| hash_key(&items[*at as usize], case);
            keys.positions.entry(hash_key(new, case), is_same, rehash).or_insert(keys.covered as u32);
            keys.covered += 2;
        }
        let found = keys.positions.find(hash_key(key, case), |at| same_key(&items[*at as usize], key, case));
        found.map(|at| *at as usize)
    }
}

#[inline]
fn same_key(stored: &Value, key: &Value, case: LetterCase) -> bool {
    match (stored.view(), key.view()) {
        (View::Text(a), View::Text(b)) if case == LetterCase::Exact => a == b,
        (View::Text(a), View::Text(b)) => a.eq_ignore_ascii_case(b),
        (View::Int(a), View::Int(b)) => a == b,
        (View::Real(a), View::Real(b)) => a == b,
        (View::Undef, View::Undef) => true,
        _ => false,
    }
}

#[inline]
fn hash_key(key: &Value, case: LetterCase) -> u64 {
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

/// Frees nested arrays in a loop, since a script can nest them deeper than any stack.
impl Drop for Elements {
    fn drop(&mut self) {
        memory::give_back(self.items.capacity() * size_of::<Value>() + OVERHEAD);
        let is_nested = |value: &Value| matches!(value, Value::Array(_) | Value::Element(..) | Value::Cell(_));
        let mut pending: Vec<Value> = self.items.drain(..).filter(is_nested).collect();
        while let Some(value) = pending.pop() {
            match &value {
                Value::Array(array) | Value::Element(_, array) if array.is_unique() => {
                    pending.extend(array.0.borrow_mut().items.drain(..).filter(is_nested));
                }
                Value::Cell(cell) if Rc::strong_count(cell) == 1 => pending.push(cell.take()),
                _ => {}
            }
        }
    }
}

impl std::fmt::Debug for Array {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let (low, high) = self.bounds();
        write!(out, "array[{low}..={high}]")
    }
}
