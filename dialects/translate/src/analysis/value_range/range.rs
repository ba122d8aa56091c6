//! What is known of one value.

use crate::Bytes;
use polyscript_ir::{Constant, Kinds, Type};

pub const LONGEST_TEXT: i128 = i32::MAX as i128 / 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ValueRange {
    pub kinds: Kinds,
    /// The bounds of an integer.
    pub low: i128,
    pub high: i128,
    /// The most bytes in a text.
    pub length: i128,
    /// The bytes that a text may have.
    pub bytes: Bytes,
}

impl ValueRange {
    pub(super) const NOTHING: ValueRange = ValueRange::of_kinds(Kinds::NONE);

    pub fn is(self, kinds: Kinds) -> bool {
        self.kinds.within(kinds)
    }

    /// Whether it is sure to be an integer within the bounds.
    pub fn is_within(self, low: impl Into<i128>, high: impl Into<i128>) -> bool {
        self.is(Kinds::INT) && self.low >= low.into() && self.high <= high.into()
    }

    pub fn is_at_least(self, low: i64) -> bool {
        self.is_within(low, i64::MAX)
    }

    pub(super) const fn of_kinds(kinds: Kinds) -> ValueRange {
        let (low, high) = if kinds.may_be(Kinds::INT) { (i64::MIN, i64::MAX) } else { (i64::MAX, i64::MIN) };
        let has_text = kinds.may_be(Kinds::TEXT.with(Kinds::ARRAY));
        let (length, bytes) = if has_text { (LONGEST_TEXT, Bytes::ALL) } else { (0, Bytes::NONE) };
        ValueRange { kinds, low: low as i128, high: high as i128, length, bytes }
    }

    pub(super) fn int(low: impl Into<i128>, high: impl Into<i128>) -> ValueRange {
        ValueRange { kinds: Kinds::INT, low: low.into(), high: high.into(), ..ValueRange::NOTHING }
    }

    pub(super) fn text(length: i128, bytes: Bytes) -> ValueRange {
        ValueRange { kinds: Kinds::TEXT, length: length.clamp(0, LONGEST_TEXT), bytes, ..ValueRange::NOTHING }
    }

    pub(super) fn any(ty: Type) -> ValueRange {
        match ty {
            Type::Bool => ValueRange::int(-1, 1),
            Type::Int32 => ValueRange::int(i32::MIN, i32::MAX),
            _ => ValueRange::of_kinds(ty.kinds()),
        }
    }

    pub(super) fn of(constant: &Constant) -> ValueRange {
        match constant {
            Constant::Int(number) => ValueRange::int(*number, *number),
            Constant::Text(text) => ValueRange::text(text.len() as i128, Bytes::of(text.iter().copied())),
            Constant::Undef => ValueRange::of_kinds(Kinds::UNDEF),
            other => ValueRange::any(other.ty()),
        }
    }

    pub(super) fn or(self, other: ValueRange) -> ValueRange {
        ValueRange {
            kinds: self.kinds | other.kinds,
            low: self.low.min(other.low),
            high: self.high.max(other.high),
            length: self.length.max(other.length),
            bytes: self.bytes.or(other.bytes),
        }
    }

    /// As a number, where undefined is 0.
    pub(super) fn numeric(self) -> ValueRange {
        match self.kinds {
            kinds if !kinds.within(Kinds::INT | Kinds::UNDEF) => ValueRange::of_kinds(Kinds::NUMBER),
            kinds if kinds.may_be(Kinds::UNDEF) => ValueRange { kinds: Kinds::INT, ..self.or(ValueRange::int(0, 0)) },
            _ => self,
        }
    }

    pub(super) fn clamped(self, low: impl Into<i128>, high: impl Into<i128>) -> ValueRange {
        let (low, high) = (low.into(), high.into());
        let within = |bound: i128| bound.min(high).max(low);
        if self.low > self.high { self } else { ValueRange::int(within(self.low), within(self.high)) }
    }
}
