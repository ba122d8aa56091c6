//! Values that are copied as two words, and reading and writing them in arrays.

#![allow(unsafe_code)]

use super::array::Elements;
use super::{Array, Buffer, Packed, Short, Subscript, Value};
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
use std::arch::asm;
use std::mem::{MaybeUninit, transmute};
use std::rc::Rc;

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
        let whole = truncate(real);
        if differs(real, whole) {
            return Plain::real(real);
        }
        std::hint::cold_path();
        if real.to_bits() << 1 > f64::INFINITY.to_bits() << 1 { Plain::real(real) } else { Plain::int(whole) }
    }

    #[inline(always)]
    pub fn text(bytes: &[u8]) -> Option<Plain> {
        Packed::new(bytes).map(Plain::from)
    }

    /// The short text whose [`Value::short_words`] these are.
    #[inline(always)]
    pub fn of_words(words: [u64; 2]) -> Plain {
        Packed::of_words(words).into()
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

impl Value {
    /// A short text as two numbers, which are equal exactly where the texts are.
    #[inline(always)]
    pub(crate) fn short_words(&self) -> Option<[u64; 2]> {
        const { assert!(size_of::<Short>() + 1 == size_of::<Value>()) };
        // SAFETY: the tag and a short text fill the value, with no padding.
        matches!(self, Value::Short(_)).then(|| unsafe { std::ptr::from_ref(self).cast::<[u64; 2]>().read() })
    }

    /// Changes one real for another that is not whole. A sum in a loop waits for this, so it is the shortest way there is.
    #[inline(always)]
    pub(crate) fn change_real(&mut self, new: f64) -> Option<()> {
        let Value::Real(old) = self else { return None };
        // SAFETY: the pointer is from a reference. A plain write would be merged with those of the integers' way, and
        // would then go through one of the integer registers.
        differs(new, truncate(new)).then(|| unsafe { std::ptr::from_mut(old).write_volatile(new) })
    }

    /// Whether this is the short text with those words.
    #[inline(always)]
    pub(crate) fn has_words(&self, [head, tail]: [u64; 2]) -> bool {
        self.short_words().is_some_and(|own| own[0] == head && own[1] == tail)
    }

    /// The integer, for a value that is known to be one. Any other yields a number that means nothing.
    #[inline(always)]
    pub(crate) fn assume_int(&self) -> i64 {
        debug_assert!(matches!(self, Value::Int(_)), "{self:?} was proven to be an integer");
        #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
        let bits = self.as_int().unwrap_or_default();
        #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
        // SAFETY: a value is two words. The assembly is empty, and only makes a word that was never written defined.
        let bits = unsafe {
            let word = std::ptr::from_ref(self).cast::<MaybeUninit<i64>>().add(1).read();
            let bits: i64;
            asm!("/* {0} */", inout(reg) word => bits, options(pure, nomem, nostack, preserves_flags));
            bits
        };
        bits
    }
}

/// The language's own cast saturates, which costs more than the arithmetic. This one yields `i64::MIN`.
#[inline(always)]
fn truncate(real: f64) -> i64 {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE2.
    let whole = unsafe { std::arch::x86_64::_mm_cvttsd_si64(std::arch::x86_64::_mm_set_sd(real)) };
    #[cfg(not(target_arch = "x86_64"))]
    let whole = crate::library::dynamic::truncate(real);
    whole
}

/// Less or greater is one test, where equal is two.
#[inline(always)]
fn differs(real: f64, whole: i64) -> bool {
    (real < whole as f64) | (real > whole as f64)
}

/// The same as a cast.
#[inline(always)]
pub fn to_real(n: i64) -> f64 {
    #[cfg(not(target_arch = "x86_64"))]
    let real = n as f64;
    // The instruction waits for the last value of its register, however unrelated, and the compiler may not clear that.
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE2, and only the output changes.
    let real = unsafe {
        let real;
        asm!("xorps {0}, {0}", "cvtsi2sd {0}, {1}", out(xmm_reg) real, in(reg) n, options(pure, nomem, nostack, preserves_flags));
        real
    };
    real
}

impl From<Packed> for Plain {
    #[inline(always)]
    fn from(packed: Packed) -> Plain {
        Plain::from_bits(Value::Short(packed.into()))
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

/// A path is the indices of the arrays to go down through, and then a [`Subscript`] in the last of them.
impl Array {
    #[inline(always)]
    pub(crate) fn plain_at(&self, rows: &[i64], at: impl Subscript) -> Option<Plain> {
        self.inspect(
            rows,
            #[inline(always)]
            |elements| Plain::of(elements.slots.get(at.slot(elements)?)?),
        )
    }

    /// A text that is not plain.
    #[inline(always)]
    pub(crate) fn long_at(&self, rows: &[i64], at: impl Subscript) -> Option<Rc<Buffer>> {
        self.inspect(
            rows,
            #[inline(always)]
            |elements| elements.slots.get(at.slot(elements)?)?.as_long().cloned(),
        )
    }

    /// The index of an element, and its value if that is plain.
    #[inline(always)]
    pub(crate) fn find(&self, rows: &[i64], at: impl Subscript) -> Option<(i64, Option<Plain>)> {
        self.inspect(
            rows,
            #[inline(always)]
            |elements| {
                let slot = at.slot(elements)?;
                Some((elements.index(slot), Plain::of(elements.slots.get(slot)?)))
            },
        )
    }

    /// `look` is one of those above, and none of them changes an array.
    #[inline(always)]
    fn inspect<T>(&self, rows: &[i64], look: impl FnOnce(&Elements) -> Option<T>) -> Option<T> {
        // SAFETY: no array changes before this function returns.
        look(unsafe { self.row(rows)?.storage().try_borrow_unguarded().ok()? })
    }

    /// Writes over a plain element, or adds one at the end if there is room. It declines to change a key.
    #[inline(always)]
    pub(crate) fn put_plain(&self, rows: &[i64], at: impl Subscript, value: Plain) -> Option<()> {
        // SAFETY: the only change is to a plain element or a new one, which frees no array.
        let elements = unsafe { self.to_change(rows, at)? };
        let (at, length) = (at.slot(elements)?, elements.slots.len());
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

    /// The same as [`Value::share`], for an element. It declines to change a key.
    #[inline(always)]
    pub(crate) fn put_long(&self, rows: &[i64], at: impl Subscript, text: &Rc<Buffer>) -> Option<()> {
        // SAFETY: `share` changes only a single value, and frees nothing.
        let elements = unsafe { self.to_change(rows, at)? };
        let at = at.slot(elements)?;
        elements.slots.get_mut(at)?.share(text.clone())
    }

    /// # Safety
    /// While the result is in use, no array may be freed or looked at in any other way.
    #[inline(always)]
    #[expect(clippy::mut_from_ref, reason = "it is a `RefCell`'s contents, without the cost of a guard")]
    unsafe fn to_change(&self, rows: &[i64], at: impl Subscript) -> Option<&mut Elements> {
        // SAFETY: nothing borrows the last array now, and the caller sees that nothing does later.
        let elements = unsafe {
            let storage = self.row(rows)?.storage();
            if storage.try_borrow_mut().is_err() {
                std::hint::cold_path();
                return None;
            }
            &mut *storage.as_ptr()
        };
        (!at.is_key(elements)).then_some(elements)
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
