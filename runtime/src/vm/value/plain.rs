//! Values that are copied as two words, and reading and writing them in arrays.

#![allow(unsafe_code)]

use super::{Array, Short, Value};
use std::mem::{MaybeUninit, transmute};

/// A value that owns no memory and is no reference: a number, a short text, or nothing.
///
/// It always moves word by word, since a processor stalls when a read is wider than the write before it.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Plain(MaybeUninit<u64>, MaybeUninit<u64>);

impl Plain {
    pub const UNDEF: Plain = Plain::from_bits(Value::Undef);

    #[inline(always)]
    pub fn int(n: i64) -> Plain {
        Plain::from_bits(Value::Int(n))
    }

    #[inline(always)]
    pub fn real(real: f64) -> Plain {
        Plain::from_bits(Value::Real(real))
    }

    /// The same as [`Value::number`].
    #[inline(always)]
    pub fn number(real: f64) -> Plain {
        // The language's own cast saturates, which costs more than the arithmetic. This one yields `i64::MIN`.
        #[cfg(target_arch = "x86_64")]
        // SAFETY: every x86-64 processor has SSE2.
        let whole = unsafe { std::arch::x86_64::_mm_cvttsd_si64(std::arch::x86_64::_mm_set_sd(real)) };
        #[cfg(not(target_arch = "x86_64"))]
        let whole = if real < i64::MAX as f64 { real as i64 } else { i64::MIN };
        // Less or greater is one test, where equal is two.
        if (real < whole as f64) | (real > whole as f64) {
            return Plain::real(real);
        }
        std::hint::cold_path();
        if real.to_bits() << 1 > f64::INFINITY.to_bits() << 1 { Plain::real(real) } else { Plain::int(whole) }
    }

    #[inline(always)]
    pub fn text(bytes: &[u8]) -> Option<Plain> {
        Some(Plain::from_bits(Value::Short(Short::new(bytes)?)))
    }

    #[inline(always)]
    pub fn of(value: &Value) -> Option<Plain> {
        let words = std::ptr::from_ref(value).cast::<MaybeUninit<u64>>();
        // SAFETY: a value is two words. The volatile read keeps the compiler from joining the two.
        is_plain(value).then(|| unsafe { Plain(words.read_volatile(), words.add(1).read()) })
    }

    /// Writes over a value without dropping it.
    #[inline(always)]
    pub fn overwrite(self, place: &mut Value) {
        let words = std::ptr::from_mut(place).cast::<MaybeUninit<u64>>();
        // SAFETY: a value is two words, and these are those of a value that may be copied.
        unsafe {
            words.write(self.0);
            words.add(1).write(self.1);
        }
    }

    /// Writes over another plain value, and declines to write over anything else.
    #[inline(always)]
    pub fn replace(self, place: &mut Value) -> Option<()> {
        is_plain(place).then(|| self.overwrite(place))
    }

    #[inline(always)]
    const fn from_bits(value: Value) -> Plain {
        assert!(is_plain(&value));
        // SAFETY: any bytes will do for uninitialized words.
        unsafe { transmute(value) }
    }
}

impl From<Plain> for Value {
    #[inline(always)]
    fn from(plain: Plain) -> Value {
        // SAFETY: these are the words of a value that may be copied.
        unsafe { transmute(plain) }
    }
}

#[inline(always)]
const fn is_plain(value: &Value) -> bool {
    matches!(value, Value::Undef | Value::Int(_) | Value::Real(_) | Value::Short(_))
}

/// A path is the indices of the arrays to go down through, and then an index in the last of them.
impl Array {
    #[inline(always)]
    pub(crate) fn plain_at(&self, rows: &[i64], index: i64) -> Option<Plain> {
        // SAFETY: no array changes before this function returns.
        let elements = unsafe { self.row(rows)?.storage().try_borrow_unguarded().ok()? };
        Plain::of(elements.slots.get(elements.slot(index))?)
    }

    /// The index of the value for a key, if that is quick to tell. The key's letter case counts.
    #[inline(always)]
    pub(crate) fn find_quickly(&self, rows: &[i64], key: &Value) -> Option<i64> {
        // SAFETY: no array changes before this function returns.
        unsafe { self.row(rows)?.storage().try_borrow_unguarded().ok()? }.find_quickly(key)
    }

    /// Writes over a plain element, or adds one at the end if there is room. It declines to change a key.
    #[inline(always)]
    pub(crate) fn put_plain(&self, rows: &[i64], index: i64, value: Plain) -> Option<()> {
        // SAFETY: the only change is to a plain element or a new one, which frees no array. Nothing else borrows the
        // last array, and the others are not looked at again.
        let elements = unsafe {
            let storage = self.row(rows)?.storage();
            storage.try_borrow_mut().ok()?;
            &mut *storage.as_ptr()
        };
        if elements.keys.is_some() && elements.is_key(index) {
            return None;
        }
        let (at, length) = (elements.slot(index), elements.slots.len());
        if at < length {
            return value.replace(&mut elements.slots[at]);
        }
        std::hint::cold_path();
        let room = elements.slots.spare_capacity_mut().first_mut().filter(|_| at == length)?;
        value.overwrite(room.write(Value::Undef));
        // SAFETY: the new element is within the capacity, and has just been written.
        unsafe { elements.slots.set_len(length + 1) };
        Some(())
    }

    /// # Safety
    /// No array on the path may lose or move an element while the result is in use.
    #[inline(always)]
    unsafe fn row(&self, rows: &[i64]) -> Option<&Array> {
        let mut array = self;
        for index in rows {
            // SAFETY: the caller sees that the elements stay as they are.
            let elements = unsafe { array.storage().try_borrow_unguarded().ok()? };
            array = elements.slots.get(elements.slot(*index))?.as_array()?;
        }
        Some(array)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_whole_exactly_where_the_library_says_so() {
        let edge = i64::MAX as f64;
        for real in [0.0, -0.0, 0.5, -7.0, 1e15, 1e300, edge, -edge, edge * 0.5, f64::NAN, f64::NEG_INFINITY] {
            let mut value = Value::Undef;
            Plain::number(real).overwrite(&mut value);
            assert_eq!(format!("{value:?}"), format!("{:?}", Value::number(real)));
        }
    }
}
