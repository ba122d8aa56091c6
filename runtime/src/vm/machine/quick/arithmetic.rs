//! Arithmetic on numbers.

use super::threaded::{Flow, Handler, Local, Run};
use crate::Value::{self, Int, Real};
use crate::library::dynamic::{Number, to_number, truncate};
use crate::library::int::natural;
use crate::vm::value::{Plain, to_real};
use std::marker::PhantomData;
use std::num::NonZeroU32;

/// Two operands, as the kind that they are worked on in.
pub enum Numbers {
    Ints(i64, i64),
    Reals(f64, f64),
}

/// The right operand: a register, or a number in the instruction.
pub trait Right: Copy + 'static {
    /// How many of the two operands are registers.
    const INPUTS: usize;

    fn input<'a>(&'a mut self, left: &'a mut Local, number: usize) -> Option<&'a mut Local>;

    fn with(self, left: Local, run: &Run) -> Option<Numbers>;

    /// The number that it stands for, whatever its kind.
    fn number(self, run: &Run) -> Option<Number>;

    /// What the register holds, if this is one.
    #[inline(always)]
    fn value<'r>(self, _: &'r Run) -> Option<&'r Value> {
        None
    }
}

impl Right for Local {
    const INPUTS: usize = 2;

    #[inline(always)]
    fn input<'a>(&'a mut self, left: &'a mut Local, number: usize) -> Option<&'a mut Local> {
        [left, self].into_iter().nth(number)
    }

    #[inline(always)]
    fn with(self, left: Local, run: &Run) -> Option<Numbers> {
        match (run.get(left), run.get(self)) {
            (&Int(a), &Int(b)) => Some(Numbers::Ints(a, b)),
            (&Real(a), &Real(b)) => Some(Numbers::Reals(a, b)),
            (left, right) => {
                std::hint::cold_path();
                Some(Numbers::Reals(left.as_number()?, right.as_number()?))
            }
        }
    }

    #[inline(always)]
    fn number(self, run: &Run) -> Option<Number> {
        to_number(run.get(self))
    }

    #[inline(always)]
    fn value<'r>(self, run: &'r Run) -> Option<&'r Value> {
        Some(run.get(self))
    }
}

impl Right for i32 {
    const INPUTS: usize = 1;

    #[inline(always)]
    fn input<'a>(&'a mut self, left: &'a mut Local, number: usize) -> Option<&'a mut Local> {
        (number == 0).then_some(left)
    }

    #[inline(always)]
    fn with(self, left: Local, run: &Run) -> Option<Numbers> {
        if let &Int(a) = run.get(left) {
            return Some(Numbers::Ints(a, self.into()));
        }
        Some(Numbers::Reals(run.get(left).as_real()?, to_real(self.into())))
    }

    #[inline(always)]
    fn number(self, _: &Run) -> Option<Number> {
        Some(Number::Int(self.into()))
    }
}

/// What an operation yields for each kind of operands. `None` leaves the case to the library.
pub trait Operation: Copy + 'static {
    /// What an undefined left operand counts as.
    const UNDEFINED: Option<Number> = None;

    fn ints(a: i64, b: i64) -> Option<Plain>;

    #[inline(always)]
    fn reals(_: f64, _: f64) -> Option<Plain> {
        None
    }
}

#[derive(Clone, Copy)]
pub struct Binary<O, R> {
    pub operation: PhantomData<O>,
    pub to: Local,
    pub left: Local,
    pub right: R,
}

impl<O: Operation, R: Right> Handler for Binary<O, R> {
    const INPUTS: usize = R::INPUTS;

    #[inline(always)]
    fn output(&self) -> Option<Local> {
        Some(self.to)
    }

    #[inline(always)]
    fn input(&mut self, number: usize) -> Option<&mut Local> {
        self.right.input(&mut self.left, number)
    }

    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        match self.right.with(self.left, run)? {
            Numbers::Ints(a, b) => run.put(self.to, O::ints(a, b)?),
            Numbers::Reals(a, b) => run.put(self.to, O::reals(a, b)?),
        }
    }

    /// Numbers that were read from a file are still text, and a tally begins undefined.
    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        match (to_number(run.get(self.left)).or(O::UNDEFINED)?, self.right.number(run)?) {
            (Number::Int(a), Number::Int(b)) => run.put(self.to, O::ints(a, b)?),
            (a, b) => run.put(self.to, O::reals(a.real(), b.real())?),
        }
    }
}

macro_rules! operations {
    ($($name:ident $(from $zero:literal)?: |$a:ident, $b:ident| $ints:expr $(, $reals:expr)?;)*) => {$(
        #[derive(Clone, Copy)]
        pub struct $name;

        impl Operation for $name {
            $(const UNDEFINED: Option<Number> = Some(Number::Int($zero));)?

            #[inline(always)]
            fn ints($a: i64, $b: i64) -> Option<Plain> {
                $ints
            }

            $(#[inline(always)]
            fn reals($a: f64, $b: f64) -> Option<Plain> {
                $reals
            })?
        }
    )*};
}

operations! {
    Add: |a, b| int(a.checked_add(b)?), number(a + b);
    Subtract: |a, b| int(a.checked_sub(b)?), number(a - b);
    Multiply: |a, b| int(a.checked_mul(b)?), number(a * b);
    Divide: |a, b| divide(to_real(a), to_real(b)).filter(|_| (a.unsigned_abs() | b.unsigned_abs()) < 1 << 31), divide(a, b);
    Quotient: |a, b| int(a / positive(b)?);
    Remainder: |a, b| int(a % positive(b)?);
    RoundDown: |a, b| int(a - a % positive(b)?);
    And: |a, b| int(a & b);
    Or: |a, b| int(a | b);
    Xor: |a, b| int(a ^ b);
    Increase from 0: |a, b| int(a.wrapping_add(b)), number(a + b);
    Decrease: |a, b| int(a.wrapping_sub(b)), number(a - b);
    Scale: |a, b| int(a.wrapping_mul(b)), number(a * b);
    Advance: |a, b| int(a.wrapping_add(b)), Some(Plain::real(a + b));
    Add32: |a, b| int32(a.wrapping_add(b));
    Subtract32: |a, b| int32(a.wrapping_sub(b));
    Multiply32: |a, b| int32(a.wrapping_mul(b));
    AddNatural: |a, b| int(natural(u32::saturating_add, a, b));
    SubtractNatural: |a, b| int(natural(u32::saturating_sub, a, b));
    MultiplyNatural: |a, b| int(natural(u32::saturating_mul, a, b));
}

#[inline(always)]
fn int(n: i64) -> Option<Plain> {
    Some(Plain::int(n))
}

#[inline(always)]
fn int32(n: i64) -> Option<Plain> {
    int((n as i32).into())
}

#[inline(always)]
fn number(real: f64) -> Option<Plain> {
    Some(Plain::number(real))
}

#[inline(always)]
fn positive(n: i64) -> Option<i64> {
    (n > 0).then_some(n)
}

#[inline(always)]
fn divide(a: f64, b: f64) -> Option<Plain> {
    if b == 0.0 { None } else { number(a / b) }
}

/// Which result of a division by a constant is wanted.
pub const QUOTIENT: u8 = 0;
pub const REMAINDER: u8 = 1;
pub const ROUNDED_DOWN: u8 = 2;

/// A division by a constant above 1.
#[derive(Clone, Copy)]
pub struct DivideBy<const RESULT: u8> {
    to: Local,
    left: Local,
    divisor: NonZeroU32,
}

impl<const RESULT: u8> DivideBy<RESULT> {
    pub fn new(to: Local, left: Local, divisor: NonZeroU32) -> Self {
        DivideBy { to, left, divisor }
    }
}

impl<const RESULT: u8> Handler for DivideBy<RESULT> {
    const INPUTS: usize = 1;

    #[inline(always)]
    fn output(&self) -> Option<Local> {
        Some(self.to)
    }

    #[inline(always)]
    fn input(&mut self, number: usize) -> Option<&mut Local> {
        (number == 0).then_some(&mut self.left)
    }

    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        let (whole, divisor) = (run.get(self.left).as_int()?, i64::from(self.divisor.get()));
        let result = match RESULT {
            QUOTIENT => whole / divisor,
            REMAINDER => whole % divisor,
            _ => whole - whole % divisor,
        };
        run.put(self.to, Plain::int(result))
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        let real = run.get(self.left).as_real().filter(|_| RESULT == REMAINDER)?;
        run.put(self.to, Plain::int(truncate(real) % i64::from(self.divisor.get())))
    }
}
