//! Dense arrays that grow both ways, and that can be searched as lists of keys and values.

use super::keys::{self, Keys, LONGEST_RECORD};
use super::{Plain, Value, memory};
use crate::{ErrorCode, Fault};
use polyscript_ir::ops::LetterCase;
use std::cell::{Ref, RefCell};
use std::rc::Rc;

/// What an array costs beyond its elements.
const OVERHEAD: usize = 112;

/// How many items an array has room for once it has a key.
const SMALLEST_RECORD: usize = 6;

/// References that lead on for longer than this are taken to go round in a circle.
pub(crate) const LONGEST_REFERENCE_CHAIN: usize = 100_000;

/// A handle: clones are the same array. It always has at least one element once a script can see it.
#[derive(Clone)]
pub struct Array(Rc<RefCell<Elements>>);

pub(crate) struct Elements {
    /// The elements, after `start` slots of room to grow downward.
    pub slots: Vec<Value>,
    /// The index that `slots[0]` stands for.
    first: i64,
    /// The first index that the array had. References count from it, so growth does not move them.
    origin: i64,
    keys: Option<Box<Keys>>,
    /// The keys among this many leading items all differ, in any letter case. It is 0 unless keys have been looked for.
    distinct: u8,
    start: usize,
}

/// What fills the room before the first element. It looks like a reference, which no quick path will touch, so those
/// need to test only one bound.
const ROOM: Value = Value::Slot(u32::MAX);

impl Array {
    /// An array whose first value has the index `low`.
    pub fn new(low: i64, values: Vec<Value>) -> Result<Array, Fault> {
        let size = values.capacity() * size_of::<Value>() + OVERHEAD;
        memory::admit(size)?;
        memory::take(size);
        Ok(Array(Rc::new(RefCell::new(Elements {
            slots: values,
            first: low,
            origin: low,
            keys: None,
            distinct: 0,
            start: 0,
        }))))
    }

    /// The lowest and the highest index.
    #[inline]
    pub fn bounds(&self) -> (i64, i64) {
        // Nothing is borrowed for long enough to fail, and this way has no call to a panic.
        let bounds = |it: Ref<Elements>| (it.low(), it.first.wrapping_add(it.slots.len() as i64 - 1));
        self.0.try_borrow().map_or((0, -1), bounds)
    }

    /// The value at an index, through any reference; undefined outside the bounds.
    #[inline]
    pub fn get(&self, index: i64) -> Value {
        self.plain_at(&[], index).map_or_else(|| self.follow(index), Value::from)
    }

    fn follow(&self, index: i64) -> Value {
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
        elements.slots.get(elements.start..)?.get(elements.position(index)).map(look)
    }

    /// Changes an element as it is stored, if it exists. `change` must not touch any array.
    #[inline(always)]
    pub(crate) fn update<T>(&self, index: i64, change: impl FnOnce(&mut Value) -> T) -> Option<T> {
        let mut elements = self.0.try_borrow_mut().ok()?;
        let position = elements.position(index);
        if elements.is_known_key(index) {
            elements.keys.take_if(|keys| keys.covers(position));
            elements.distinct = usize::from(elements.distinct).min(position.max(2)) as u8;
        }
        elements.items_mut().get_mut(position).map(change)
    }

    /// Adds a single value just past the end, if there is room for it. Yields whether it did.
    #[inline(never)]
    pub(crate) fn push(&self, index: i64, value: &Value) -> bool {
        let elements = &mut *self.0.borrow_mut();
        let fits = elements.has_room_at(index) && value.is_scalar();
        if fits {
            elements.slots.push(value.clone());
        }
        fits
    }

    #[inline(always)]
    pub(super) fn storage(&self) -> &RefCell<Elements> {
        &self.0
    }

    /// Whether `other` is this array, or nested in it.
    pub(crate) fn encloses(&self, other: &Array) -> bool {
        let mut pending = vec![self.clone()];
        while let Some(array) = pending.pop() {
            if Rc::ptr_eq(&array.0, &other.0) {
                return true;
            }
            pending.extend(array.0.borrow().items().iter().filter_map(Value::as_array).cloned());
        }
        false
    }

    /// Grows the array until it has this index.
    #[inline]
    pub(crate) fn reach(&self, index: i64) -> Result<(), Fault> {
        let mut elements = self.0.borrow_mut();
        if elements.position(index) < elements.items().len() { Ok(()) } else { elements.grow(index) }
    }

    /// The index of the value that follows the first equal key. A new key is added, with an undefined value.
    pub(crate) fn find_or_add(&self, key: &Value, case: LetterCase) -> Result<i64, Fault> {
        let elements = &mut *self.0.borrow_mut();
        let items = &elements.slots[elements.start..];
        let (found, length) = (keys::find(&mut elements.keys, items, key, case), items.len());
        let position = found.unwrap_or(length.next_multiple_of(2));
        elements.distinct = elements.distinct.max(length.min(2).next_multiple_of(2) as u8);
        if position + 2 > length {
            // Nearly every record has several fields.
            elements.make_room(if length == 0 { SMALLEST_RECORD } else { 0 })?;
            elements.resize(position + 2)?;
        }
        if found.is_none() {
            elements.items_mut()[position] = key.clone();
            let is_next = position == elements.distinct.into() && position < LONGEST_RECORD;
            elements.distinct += 2 * u8::from(is_next && keys::is_new(&elements.items()[..position], key));
        }
        Ok(elements.low().wrapping_add(position as i64 + 1))
    }

    /// Adds a plain key and its value to a record, if the key is new and there is room.
    #[inline]
    pub(crate) fn add_field(&self, key: &Value, value: Plain) -> Option<()> {
        let elements = &mut *self.0.borrow_mut();
        let (items, room) = (elements.items(), elements.slots.capacity() - elements.slots.len());
        let is_record = items.len() == elements.distinct.into() && items.len() < LONGEST_RECORD;
        let key = Plain::of(key).filter(|_| is_record && room >= 2 && keys::is_new(items, key))?;
        elements.slots.extend([key, value].map(Value::from));
        elements.distinct += 2;
        Some(())
    }

    /// Adds an empty array just past the end, if there is room for it.
    #[inline]
    pub(crate) fn add_record(&self, index: i64) -> Option<()> {
        let mut elements = Some(self.0.borrow_mut()).filter(|elements| elements.has_room_at(index))?;
        elements.slots.push(Value::Array(Array::new(0, Vec::with_capacity(SMALLEST_RECORD)).ok()?));
        Some(())
    }

    /// Exchanges two single values, if both are there and the array has no keys. Yields whether it did.
    #[inline(always)]
    pub(crate) fn swap(&self, left: i64, right: i64) -> bool {
        let Ok(mut elements) = self.0.try_borrow_mut() else { return false };
        let (left, right) = (elements.slot(left), elements.slot(right));
        let is_single = |at: usize| elements.slots.get(at).is_some_and(Value::is_scalar);
        let may_swap = elements.distinct == 0 && is_single(left) && is_single(right);
        if may_swap {
            match (Plain::of(&elements.slots[left]), Plain::of(&elements.slots[right])) {
                (Some(first), Some(second)) => {
                    second.overwrite(&mut elements.slots[left]);
                    first.overwrite(&mut elements.slots[right]);
                }
                _ => elements.slots.swap(left, right),
            }
        }
        may_swap
    }

    /// A reference to an element that exists.
    #[inline]
    pub(crate) fn reference(&self, index: i64) -> Value {
        Value::Element(self.offset_of(index), self.clone())
    }

    /// What a reference to the element holds in place of its index.
    #[inline(always)]
    pub(crate) fn offset_of(&self, index: i64) -> i32 {
        index.wrapping_sub(self.index_at(0)) as i32
    }

    #[inline(always)]
    pub(crate) fn index_at(&self, offset: i32) -> i64 {
        self.0.try_borrow().map_or(0, |elements| elements.origin).wrapping_add(offset.into())
    }

    #[inline(always)]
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
            for item in array.0.borrow_mut().items_mut() {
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
        memory::admit(size_of_val(elements.items()))?;
        let copy = Array::new(elements.low(), elements.items().to_vec())?;
        copy.0.borrow_mut().distinct = elements.distinct;
        Ok(copy)
    }
}

impl Elements {
    #[inline]
    fn items(&self) -> &[Value] {
        &self.slots[self.start..]
    }

    #[inline]
    fn items_mut(&mut self) -> &mut [Value] {
        &mut self.slots[self.start..]
    }

    #[inline]
    fn low(&self) -> i64 {
        self.first.wrapping_add(self.start as i64)
    }

    /// Past the end of the items for any index that is not there.
    #[inline]
    fn position(&self, index: i64) -> usize {
        index.wrapping_sub(self.low()) as usize
    }

    /// The same among the slots, which count the room before the first element too.
    #[inline(always)]
    pub fn slot(&self, index: i64) -> usize {
        index.wrapping_sub(self.first) as usize
    }

    /// Whether the index is just past the end, and an element there needs no more memory.
    #[inline]
    fn has_room_at(&self, index: i64) -> bool {
        self.slot(index) == self.slots.len() && self.slots.len() < self.slots.capacity()
    }

    /// Whether the index is that of a key, in an array that has been searched for keys.
    #[inline(always)]
    pub fn is_known_key(&self, index: i64) -> bool {
        if self.distinct == 0 {
            return false;
        }
        std::hint::cold_path();
        self.position(index).is_multiple_of(2)
    }

    #[inline(always)]
    pub fn index(&self, slot: usize) -> i64 {
        self.first.wrapping_add(slot as i64)
    }

    /// The slot for a position, if the key there is sure to be the first of its kind.
    #[inline(always)]
    pub fn slot_of_distinct_key(&self, position: u8) -> Option<usize> {
        (position < self.distinct).then(|| self.start + usize::from(position))
    }

    /// The slot of the value for a key, if that is quick to tell. Its letter case counts.
    #[inline(always)]
    pub fn slot_for(&self, key: &Value) -> Option<usize> {
        // Only an array that has grown downward has room before its first item.
        let items = Some(&self.slots[..]).filter(|_| self.start == 0)?;
        Some(keys::find_quickly(self.keys.as_deref(), items, key)? + 1).filter(|slot| *slot < items.len())
    }

    fn grow(&mut self, index: i64) -> Result<(), Fault> {
        if self.slots.is_empty() {
            (self.first, self.origin) = (index, index);
        }
        let distance = usize::try_from(index.abs_diff(self.low())).unwrap_or(usize::MAX);
        if index >= self.low() {
            return self.resize(distance.saturating_add(1));
        }
        if distance > self.start {
            let more = (distance - self.start).max(self.spare());
            self.make_room(more)?;
            let length = self.slots.len();
            self.slots.resize_with(length + more, || ROOM);
            self.slots.rotate_left(length);
            (self.first, self.start) = (self.first.wrapping_sub(more as i64), self.start + more);
        }
        self.start -= distance;
        self.items_mut()[..distance].iter_mut().for_each(|room| Plain::UNDEF.overwrite(room));
        (self.keys, self.distinct) = (None, 0);
        Ok(())
    }

    fn resize(&mut self, length: usize) -> Result<(), Fault> {
        self.make_room(length - self.items().len())?;
        self.slots.resize_with(self.start + length, Value::default);
        Ok(())
    }

    /// How much to grow by at least, so that growth takes amortized constant time.
    fn spare(&self) -> usize {
        self.items().len().max(4).min(memory::available() / size_of::<Value>() / 2)
    }

    fn make_room(&mut self, more: usize) -> Result<(), Fault> {
        let (length, before) = (self.slots.len(), self.slots.capacity());
        if before - length >= more {
            return Ok(());
        }
        memory::admit(more.saturating_mul(size_of::<Value>()))?;
        if length + more > i32::MAX as usize {
            return Err(Fault::new(ErrorCode::MEMORY, "out of memory: an array has at most 2,147,483,647 elements"));
        }
        self.slots.try_reserve_exact(more.max(self.spare())).map_err(|_| memory::exhausted())?;
        memory::take((self.slots.capacity() - before) * size_of::<Value>());
        Ok(())
    }
}
/// Frees nested arrays in a loop, since a script can nest them deeper than any stack.
impl Drop for Elements {
    fn drop(&mut self) {
        memory::give_back(self.slots.capacity() * size_of::<Value>() + OVERHEAD);
        let is_nested = |value: &Value| matches!(value, Value::Array(_) | Value::Element(..) | Value::Cell(_));
        if !self.slots.iter().any(is_nested) {
            return;
        }
        let mut pending = std::mem::take(&mut self.slots);
        while let Some(value) = pending.pop() {
            match &value {
                Value::Array(array) | Value::Element(_, array) if array.is_unique() => {
                    let slots = &mut array.0.borrow_mut().slots;
                    pending.extend(slots.iter_mut().filter(|it| is_nested(it)).map(std::mem::take));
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
