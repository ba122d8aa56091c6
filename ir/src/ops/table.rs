//! The macros that declare operations and their choices, and the signatures that they yield.

use crate::{Kinds, Type};

#[derive(Debug)]
pub struct Signature {
    pub group: &'static str,
    pub name: &'static str,
    pub parameters: &'static [Operand],
    /// Any number of these may follow the parameters.
    pub rest: Option<Operand>,
    pub result: Shape,
    pub effect: Effect,
    pub kind: Kind,
    /// The row's doc comment.
    pub summary: &'static str,
}

impl Signature {
    /// What the operand at this position must be, if there can be one.
    pub fn operand(&self, position: usize) -> Option<&Operand> {
        self.parameters.get(position).or(self.rest.as_ref())
    }
}

#[derive(Debug)]
pub struct Operand {
    pub name: &'static str,
    pub shape: Shape,
}

/// What the table says of an operand or a result.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub ty: Type,
    pub kinds: Kinds,
    /// The result is undefined only if an operand is.
    pub strict: bool,
    /// For a [`Choice`], the name of each number.
    pub choices: &'static [&'static str],
}

impl Shape {
    pub const fn of(ty: Type) -> Shape {
        Shape { ty, kinds: ty.kinds(), strict: false, choices: &[] }
    }

    const fn dynamic(kinds: Kinds, strict: bool) -> Shape {
        Shape { ty: Type::Dynamic, kinds, strict, choices: &[] }
    }
}

/// Where an operation's meaning comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The languages share it. A writer that covers these can write every derived operation too.
    Core,
    /// The [prelude](crate::prelude) defines it, and the evaluator runs that definition.
    Derived,
    /// The prelude defines it, and the evaluator has a quicker native twin that a test holds equal.
    Twinned,
    /// It has no definition. The runtime provides it, and a writer that does not know it refuses it.
    Foreign,
}

impl Kind {
    pub fn has_definition(self) -> bool {
        matches!(self, Kind::Derived | Kind::Twinned)
    }
}

/// What the optimizer may assume, from most to least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    /// Depends on its operands alone, and fails only for want of memory.
    Pure,
    /// Like `Pure` in a program with no `SetsMode` operation; otherwise like `Checked`, and never folded.
    Modal,
    /// Depends on its operands alone, and may raise an error.
    Checked,
    /// Looks at the world and changes nothing, so it can go if its result is unused.
    Reads,
    Acts,
    /// Acts, and changes what `Modal` operations do.
    SetsMode,
    /// Acts, and lets time pass: text arrives and events fire.
    Waits,
    /// Acts, and reads or writes globals by name.
    Reflects,
    /// Always raises an error.
    Raises,
}

/// An operand that picks one of a few named variants. In the IR it is an `Int32`, counted from 0.
pub trait Choice: Copy + 'static {
    const ALL: &'static [Self];
    const NAMES: &'static [&'static str];

    fn number(self) -> i64;

    fn from_number(number: i64) -> Option<Self> {
        Self::ALL.get(usize::try_from(number).ok()?).copied()
    }

    fn name(self) -> &'static str {
        Self::NAMES[self.number() as usize]
    }
}

/// The words that a table uses for operands and results.
pub mod shapes {
    use super::Shape;
    use crate::{Kinds, Type};

    macro_rules! shapes {
        ($($(#[$doc:meta])* $name:ident = $shape:expr;)*) => {$(
            $(#[$doc])*
            pub enum $name {}

            impl $name {
                pub const SHAPE: Shape = $shape;
            }
        )*};
    }

    shapes! {
        Nothing = Shape::of(Type::Nothing);
        Bool = Shape::of(Type::Bool);
        Int32 = Shape::of(Type::Int32);
        Int64 = Shape::of(Type::Int64);
        Real = Shape::of(Type::Real);
        Text = Shape::of(Type::Text);
        /// As an operand, any dynamic value. As a result, any but an array.
        Dynamic = Shape::dynamic(Kinds::SCALAR, false);
        /// A dynamic result that may be an array.
        Any = Shape::dynamic(Kinds::ANY, false);
        /// An integer or a real.
        Number = Shape::dynamic(Kinds::NUMBER, false);
        NumberOrUndef = Shape::dynamic(Kinds::NUMBER.with(Kinds::UNDEF), false);
        IntOrUndef = Shape::dynamic(Kinds::INT.with(Kinds::UNDEF), false);
        TextOrUndef = Shape::dynamic(Kinds::TEXT.with(Kinds::UNDEF), false);
        IntOrText = Shape::dynamic(Kinds::INT.with(Kinds::TEXT), false);
        /// An integer, unless an operand is undefined.
        IntIfDefined = Shape::dynamic(Kinds::INT.with(Kinds::UNDEF), true);
        /// A number, unless an operand is undefined.
        NumberIfDefined = Shape::dynamic(Kinds::NUMBER.with(Kinds::UNDEF), true);
        /// Text, unless an operand is undefined.
        TextIfDefined = Shape::dynamic(Kinds::TEXT.with(Kinds::UNDEF), true);
    }
}

/// Declares a [`Choice`].
macro_rules! choice {
    ($(#[$doc:meta])* pub enum $name:ident { $($(#[$variant_doc:meta])* $variant:ident),* $(,)? }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum $name { $($(#[$variant_doc])* $variant),* }

        impl $name {
            pub const SHAPE: $crate::ops::Shape = $crate::ops::Shape {
                choices: <$name as $crate::ops::Choice>::NAMES,
                ..$crate::ops::Shape::of($crate::Type::Int32)
            };
        }

        impl $crate::ops::Choice for $name {
            const ALL: &'static [Self] = &[$($name::$variant),*];
            const NAMES: &'static [&'static str] = &[$(stringify!($variant)),*];

            fn number(self) -> i64 {
                self as i64
            }
        }
    };
}

/// Declares a group of operations. A row is `Name(operand: Shape, ...; rest: Shape) -> Shape, Effect, Kind;`.
macro_rules! operations {
    (@rest) => { None };
    (@rest $name:ident $shape:ident) => {
        Some($crate::ops::Operand { name: stringify!($name), shape: $shape::SHAPE })
    };
    (
        $(#[$doc:meta])*
        pub enum $name:ident in $group:literal {$(
            $(#[doc = $summary:literal])*
            $op:ident($($operand:ident: $shape:ident),* $(; $rest:ident: $rest_shape:ident)?)
                -> $result:ident, $effect:ident, $kind:ident;
        )*}
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $name { $($(#[doc = $summary])* $op),* }

        impl $name {
            pub const ALL: &[$name] = &[$($name::$op),*];

            pub fn signature(self) -> &'static $crate::ops::Signature {
                #[allow(unused_imports)]
                use $crate::ops::shapes::*;
                static TABLE: &[$crate::ops::Signature] = &[$($crate::ops::Signature {
                    group: $group,
                    name: stringify!($op),
                    parameters: &[$($crate::ops::Operand { name: stringify!($operand), shape: $shape::SHAPE }),*],
                    rest: operations!(@rest $($rest $rest_shape)?),
                    result: $result::SHAPE,
                    effect: $crate::ops::Effect::$effect,
                    kind: $crate::ops::Kind::$kind,
                    summary: concat!($($summary),*),
                }),*];
                &TABLE[self as usize]
            }
        }
    };
}
