//! The operators and their precedence.

use polyscript_ir::ops::DynamicOp::{
    self, Add, And, Copy, Divide, Equal, Greater, GreaterEqual, Less, LessEqual, Multiply, Negate, Not, NotEqual, Or,
    Plus, Power, Quotient, Remainder, Subtract, Xor,
};

#[derive(Debug)]
pub struct Operator {
    pub mark: &'static str,
    pub meaning: Binary,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Binary {
    Dynamic(DynamicOp),
    Concatenate,
    Like,
}

const fn dynamic(mark: &'static str, op: DynamicOp) -> Operator {
    Operator { mark, meaning: Binary::Dynamic(op) }
}

/// From the loosest to the tightest. Within a level, operators apply from left to right.
pub static LEVELS: [&[Operator]; 8] = [
    &[dynamic("OR", Or), dynamic("XOR", Xor)],
    &[dynamic("AND", And)],
    &[
        dynamic("=", Equal),
        dynamic("<>", NotEqual),
        dynamic("<", Less),
        dynamic("<=", LessEqual),
        dynamic(">", Greater),
        dynamic(">=", GreaterEqual),
    ],
    &[Operator { mark: "LIKE", meaning: Binary::Like }],
    &[Operator { mark: "&", meaning: Binary::Concatenate }],
    &[dynamic("+", Add), dynamic("-", Subtract)],
    &[dynamic("*", Multiply), dynamic("/", Divide), dynamic("\\", Quotient), dynamic("%", Remainder)],
    &[dynamic("^", Power)],
];

/// These bind tighter than any binary operator. `#` and `BYVAL` only make a variable into a value.
pub const PREFIXES: [(&str, DynamicOp); 5] = [("-", Negate), ("+", Plus), ("NOT", Not), ("#", Copy), ("BYVAL", Copy)];

/// The binary operator with this mark, and its level.
pub fn operator(mark: &str) -> Option<(usize, &'static Operator)> {
    LEVELS.iter().enumerate().find_map(|(level, row)| Some((level, row.iter().find(|it| it.mark == mark)?)))
}
