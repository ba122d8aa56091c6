//! The operands of an operation, read in place.

use crate::{Array, ErrorCode, Fault, Value, View};
use polyscript_ir::ops::Choice;

/// The verifier has checked the number and types of these against the operation's row. A getter that meets
/// anything else yields the type's empty value.
#[derive(Clone, Copy)]
pub struct Arguments<'a> {
    registers: &'a [Value],
    operands: &'a [u32],
}

impl<'a> Arguments<'a> {
    /// Each operand is an index into `registers`.
    #[inline]
    pub fn new(registers: &'a [Value], operands: &'a [u32]) -> Self {
        Arguments { registers, operands }
    }

    #[inline]
    pub fn count(self) -> usize {
        self.operands.len()
    }

    /// Undefined past the last operand.
    #[inline]
    pub fn value(self, position: usize) -> &'a Value {
        const MISSING: &Value = &Value::Undef;
        self.operands.get(position).and_then(|register| self.registers.get(*register as usize)).unwrap_or(MISSING)
    }

    /// The operands from this position on.
    #[inline]
    pub fn from(self, position: usize) -> impl ExactSizeIterator<Item = &'a Value> + Clone {
        (position.min(self.count())..self.count()).map(move |at| self.value(at))
    }

    #[inline]
    pub fn int(self, position: usize) -> i64 {
        self.value(position).as_int().unwrap_or(0)
    }

    #[inline]
    pub fn bool(self, position: usize) -> bool {
        self.int(position) != 0
    }

    #[inline]
    pub fn real(self, position: usize) -> f64 {
        match self.value(position).view() {
            View::Real(real) => real,
            _ => 0.0,
        }
    }

    #[inline]
    pub fn text(self, position: usize) -> &'a [u8] {
        self.value(position).as_text().unwrap_or_default()
    }

    #[inline]
    pub fn array(self, position: usize) -> Option<&'a Array> {
        self.value(position).as_array()
    }

    #[inline]
    pub fn choice<C: Choice>(self, position: usize) -> Result<C, Fault> {
        let number = self.int(position);
        C::from_number(number).ok_or_else(|| no_such_choice(number, C::NAMES))
    }
}

#[cold]
fn no_such_choice(number: i64, names: &[&str]) -> Fault {
    Fault::new(ErrorCode::RANGE, format!("{number} is not one of the choices: {}", names.join(", ")))
}
