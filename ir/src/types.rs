//! Static types, and the sets of run-time kinds that a dynamic value may have.

use std::ops::{BitAnd, BitOr, BitOrAssign};

/// The type of a variable or expression.
///
/// Widening needs no conversion: `Int32` fits `Int64`, and everything but `Bool` and `Nothing` fits `Dynamic`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// The result of an operation that only acts.
    Nothing,
    Bool,
    Int32,
    Int64,
    Real,
    /// Bytes.
    Text,
    /// Undefined, an integer, a real, text or an array.
    Dynamic,
}

impl Type {
    /// Whether a value of this type may be used where `wanted` is expected.
    pub fn fits(self, wanted: Type) -> bool {
        self == wanted
            || (self == Type::Int32 && wanted == Type::Int64)
            || (wanted == Type::Dynamic && !matches!(self, Type::Bool | Type::Nothing))
    }

    pub fn is_int(self) -> bool {
        matches!(self, Type::Int32 | Type::Int64)
    }

    /// The narrowest type that both fit.
    pub fn join(self, other: Type) -> Type {
        if self.fits(other) {
            other
        } else if other.fits(self) {
            self
        } else {
            Type::Dynamic
        }
    }

    pub const fn kinds(self) -> Kinds {
        match self {
            Type::Nothing => Kinds::UNDEF,
            Type::Bool | Type::Int32 | Type::Int64 => Kinds::INT,
            Type::Real => Kinds::REAL,
            Type::Text => Kinds::TEXT,
            Type::Dynamic => Kinds::ANY,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Type::Nothing => "nothing",
            Type::Bool => "bool",
            Type::Int32 => "i32",
            Type::Int64 => "i64",
            Type::Real => "real",
            Type::Text => "text",
            Type::Dynamic => "dyn",
        }
    }
}

/// A set of the kinds of value that a dynamic variable or expression may hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Kinds(u8);

impl Kinds {
    pub const NONE: Kinds = Kinds(0);
    pub const UNDEF: Kinds = Kinds(1);
    pub const INT: Kinds = Kinds(2);
    pub const REAL: Kinds = Kinds(4);
    pub const TEXT: Kinds = Kinds(8);
    pub const ARRAY: Kinds = Kinds(16);
    pub const NUMBER: Kinds = Kinds::INT.with(Kinds::REAL);
    pub const SCALAR: Kinds = Kinds::NUMBER.with(Kinds::UNDEF).with(Kinds::TEXT);
    pub const ANY: Kinds = Kinds::SCALAR.with(Kinds::ARRAY);

    pub const fn with(self, other: Kinds) -> Kinds {
        Kinds(self.0 | other.0)
    }

    pub const fn without(self, other: Kinds) -> Kinds {
        Kinds(self.0 & !other.0)
    }

    /// Whether the two sets share a kind.
    pub const fn may_be(self, other: Kinds) -> bool {
        self.0 & other.0 != 0
    }

    /// Whether every kind here is also in `other`.
    pub const fn within(self, other: Kinds) -> bool {
        self.0 & !other.0 == 0
    }

    /// The static type of a value that has exactly this one kind.
    pub fn as_type(self) -> Option<Type> {
        match self {
            Kinds::INT => Some(Type::Int64),
            Kinds::REAL => Some(Type::Real),
            Kinds::TEXT => Some(Type::Text),
            _ => None,
        }
    }
}

impl BitOr for Kinds {
    type Output = Kinds;
    fn bitor(self, other: Kinds) -> Kinds {
        self.with(other)
    }
}

impl BitOrAssign for Kinds {
    fn bitor_assign(&mut self, other: Kinds) {
        *self = self.with(other);
    }
}

impl BitAnd for Kinds {
    type Output = Kinds;
    fn bitand(self, other: Kinds) -> Kinds {
        Kinds(self.0 & other.0)
    }
}
