//! The values that registers and arrays hold.

mod array;
mod keys;
pub mod memory;
mod packed;
mod plain;
mod subscript;
mod text;

pub use array::Array;
pub(crate) use array::LONGEST_REFERENCE_CHAIN;

use crate::Fault;
pub(crate) use keys::Dictionary;
pub(crate) use packed::Packed;
pub(crate) use plain::{Plain, to_real};
use polyscript_ir::ops::LetterCase;
use polyscript_ir::{Constant, Kinds};
use std::cell::RefCell;
use std::rc::Rc;
pub(crate) use subscript::{Field, Hints, Subscript};
pub(crate) use text::{Buffer, Short};

/// A boolean is the integer 0 or 1. The library never meets the three kinds of reference, and reads a value through
/// [`Value::view`].
#[derive(Clone, Debug, Default)]
#[repr(u8)]
pub enum Value {
    #[default]
    Undef,
    Int(i64),
    Real(f64),
    #[doc(hidden)]
    Short(Short),
    /// Refers to the register with this index in the whole stack.
    #[doc(hidden)]
    Slot(u32),
    // Those from here on own memory.
    #[doc(hidden)]
    Long(Rc<Buffer>),
    Array(Array),
    /// Refers to an element, by its distance from the array's first index ever.
    #[doc(hidden)]
    Element(i32, Array),
    /// Refers to a value that several variables share.
    #[doc(hidden)]
    Cell(Rc<RefCell<Value>>),
}

#[derive(Clone, Copy, Debug)]
pub enum View<'a> {
    Undef,
    Int(i64),
    Real(f64),
    Text(&'a [u8]),
    Array(&'a Array),
}

impl Value {
    /// Text that is no longer than something the script already holds; otherwise [`memory::admit`] its length first.
    #[inline]
    pub fn text(bytes: &[u8]) -> Value {
        match Plain::text(bytes) {
            Some(short) => short.into(),
            None => Value::Long(Rc::new(Buffer::new(bytes.to_vec()))),
        }
    }

    /// The integer that equals a whole real, or else the real.
    #[inline]
    pub fn number(real: f64) -> Value {
        let whole = real as i64;
        if whole as f64 == real && whole != i64::MAX { Value::Int(whole) } else { Value::Real(real) }
    }

    #[inline]
    pub fn view(&self) -> View<'_> {
        match self {
            Value::Int(n) => View::Int(*n),
            Value::Real(real) => View::Real(*real),
            Value::Short(short) => View::Text(short.bytes()),
            Value::Long(buffer) => View::Text(buffer.bytes()),
            Value::Array(array) => View::Array(array),
            Value::Undef | Value::Slot(_) | Value::Element(..) | Value::Cell(_) => View::Undef,
        }
    }

    #[inline]
    pub fn is_undef(&self) -> bool {
        matches!(self, Value::Undef)
    }

    #[inline]
    pub fn as_int(&self) -> Option<i64> {
        if let Value::Int(n) = self { Some(*n) } else { None }
    }

    #[inline]
    pub fn as_text(&self) -> Option<&[u8]> {
        match self {
            Value::Short(short) => Some(short.bytes()),
            Value::Long(buffer) => Some(buffer.bytes()),
            _ => None,
        }
    }

    #[inline]
    pub fn as_array(&self) -> Option<&Array> {
        if let Value::Array(array) = self { Some(array) } else { None }
    }

    /// A copy that shares no array with this value.
    #[inline]
    pub fn deep_copy(&self) -> Result<Value, Fault> {
        match self {
            Value::Array(array) => array.deep_copy().map(Value::Array),
            other => Ok(other.clone()),
        }
    }

    #[inline(always)]
    pub(crate) fn as_real(&self) -> Option<f64> {
        if let Value::Real(real) = self { Some(*real) } else { None }
    }

    #[inline(always)]
    pub(crate) fn as_long(&self) -> Option<&Rc<Buffer>> {
        if let Value::Long(text) = self { Some(text) } else { None }
    }

    /// Becomes a text that something else holds too. It declines unless this is a single value and nothing need be freed.
    #[inline(always)]
    pub(crate) fn share(&mut self, text: Rc<Buffer>) -> Option<()> {
        // The test tells the compiler that this drop calls nothing.
        let release = |text: Rc<Buffer>| if Rc::strong_count(&text) > 1 { drop(text) } else { std::mem::forget(text) };
        match self {
            Value::Long(old) if Rc::strong_count(old) > 1 => release(std::mem::replace(old, text)),
            _ if Plain::of(self).is_some() => std::mem::forget(std::mem::replace(self, Value::Long(text))),
            _ => {
                release(text);
                return None;
            }
        }
        Some(())
    }

    /// A short text, or the digits of a small integer.
    #[inline(always)]
    pub(crate) fn spelled(&self) -> Option<Packed> {
        self.packed().or_else(|| Packed::decimal(self.as_int()?))
    }

    #[inline(always)]
    pub(crate) fn packed(&self) -> Option<Packed> {
        self.short_words().map(Packed::of_words)
    }

    /// Whether two texts are the same, if a look at their ends can tell.
    #[inline(always)]
    pub(crate) fn is_same_text(&self, other: &Value, case: LetterCase) -> Option<bool> {
        /// The bit in which a letter differs from its other case, in each byte.
        const CASE: u64 = u64::from_ne_bytes([0x20; 8]);
        let (differences, is_whole) = match (self.short_words(), other.short_words()) {
            (Some([a, b]), Some([c, d])) => ((a ^ c) | (b ^ d), true),
            _ => {
                std::hint::cold_path();
                let (left, right) = (self.as_text()?, other.as_text()?);
                if left.len() != right.len() {
                    return Some(false);
                }
                let differences = u64::from_ne_bytes(*left.last_chunk()?) ^ u64::from_ne_bytes(*right.last_chunk()?);
                (differences, std::ptr::eq(left, right))
            }
        };
        match differences {
            0 => is_whole.then_some(true),
            _ => (differences & !CASE != 0 || case == LetterCase::Exact).then_some(false),
        }
    }

    /// An integer or a real, as a real.
    #[inline(always)]
    pub(crate) fn as_number(&self) -> Option<f64> {
        self.as_real().or_else(|| self.as_int().map(to_real))
    }

    #[inline(always)]
    pub(crate) fn kind(&self) -> Kinds {
        match self {
            Value::Int(_) => Kinds::INT,
            Value::Real(_) => Kinds::REAL,
            Value::Short(_) | Value::Long(_) => Kinds::TEXT,
            Value::Array(_) => Kinds::ARRAY,
            Value::Undef | Value::Slot(_) | Value::Element(..) | Value::Cell(_) => Kinds::UNDEF,
        }
    }

    #[inline(always)]
    pub(crate) fn is_reference(&self) -> bool {
        matches!(self, Value::Slot(_) | Value::Element(..) | Value::Cell(_))
    }

    /// Neither an array nor a reference.
    #[inline(always)]
    pub(crate) fn is_scalar(&self) -> bool {
        matches!(self, Value::Undef | Value::Int(_) | Value::Real(_) | Value::Short(_) | Value::Long(_))
    }

    /// A copy of a value that is neither an array nor a reference.
    #[inline(always)]
    pub(crate) fn to_scalar(&self) -> Option<Value> {
        if let Value::Long(text) = self { Some(Value::Long(text.clone())) } else { Plain::of(self).map(Value::from) }
    }

    /// Plain assignment, but without a call to drop a value that owns nothing.
    #[inline(always)]
    pub(crate) fn set(&mut self, value: Value) {
        if self.owns_memory() { *self = value } else { std::mem::forget(std::mem::replace(self, value)) }
    }

    /// Becomes a copy of the text, in the room that it already has if it can.
    #[inline]
    pub(crate) fn set_text(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        if let Some(short) = Plain::text(bytes) {
            self.set(Value::Undef);
            short.overwrite(self);
        } else if !self.own_buffer().is_some_and(|buffer| buffer.refill(bytes)) {
            memory::admit(bytes.len())?;
            *self = Value::Long(Rc::new(Buffer::new(bytes.to_vec())));
        }
        Ok(())
    }

    /// Adds to a text in place, if it is this value's own and stays within the limit. Yields whether it did.
    #[inline(always)]
    pub(crate) fn append_within(&mut self, bytes: &[u8], limit: usize) -> Result<bool, Fault> {
        if let Value::Short(short) = self {
            return Ok(short.bytes().len() + bytes.len() <= limit && short.append(bytes));
        }
        match self.own_buffer().filter(|buffer| buffer.bytes().len() + bytes.len() <= limit) {
            Some(buffer) => buffer.append(bytes).map(|()| true),
            None => Ok(false),
        }
    }

    /// The buffer of a long text that nothing else holds.
    #[inline]
    pub(crate) fn own_buffer(&mut self) -> Option<&mut Buffer> {
        if let Value::Long(buffer) = self { Rc::get_mut(buffer) } else { None }
    }

    #[inline(always)]
    pub(crate) fn owns_memory(&self) -> bool {
        matches!(self, Value::Long(_) | Value::Array(_) | Value::Element(..) | Value::Cell(_))
    }
}

impl From<i64> for Value {
    #[inline]
    fn from(n: i64) -> Value {
        Value::Int(n)
    }
}

impl From<i32> for Value {
    #[inline]
    fn from(n: i32) -> Value {
        Value::Int(n.into())
    }
}

impl From<usize> for Value {
    #[inline]
    fn from(n: usize) -> Value {
        Value::Int(n as i64)
    }
}

impl From<bool> for Value {
    #[inline]
    fn from(truth: bool) -> Value {
        Value::Int(truth.into())
    }
}

impl From<Vec<u8>> for Value {
    #[inline]
    fn from(bytes: Vec<u8>) -> Value {
        match Short::new(&bytes) {
            Some(short) => Value::Short(short),
            None => Value::Long(Rc::new(Buffer::new(bytes))),
        }
    }
}

impl From<String> for Value {
    fn from(text: String) -> Value {
        text.into_bytes().into()
    }
}

/// The result of an operation that yields nothing.
impl From<()> for Value {
    #[inline]
    fn from((): ()) -> Value {
        Value::Undef
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    #[inline]
    fn from(value: Option<T>) -> Value {
        value.map_or(Value::Undef, Into::into)
    }
}

impl From<&Constant> for Value {
    fn from(constant: &Constant) -> Value {
        match constant {
            Constant::Undef => Value::Undef,
            Constant::Bool(truth) => (*truth).into(),
            Constant::Int(n) => Value::Int(*n),
            Constant::Real(real) => Value::Real(*real),
            Constant::Text(bytes) => Value::text(bytes),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_and_a_result_are_two_words() {
        assert_eq!(size_of::<Value>(), 16);
        assert_eq!(size_of::<Result<Value, Fault>>(), 16);
    }
}
