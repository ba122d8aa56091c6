//! Several steps of arithmetic on reals, with nothing between them stored or tested.
//!
//! The instructions themselves work on integers exactly, and make an integer of each whole result. Reals give the same
//! as long as every integer and every result is below 2^53, so one test of the results' sum stands for all the others.

use super::threaded::{Flow, Handler, Local, NEXT, Run, SINGLY};
use crate::Value::{Int, Real};
use crate::vm::value::{Plain, to_real};

const EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

pub const ADD: u8 = 0;
pub const SUBTRACT: u8 = 1;
pub const MULTIPLY: u8 = 2;
pub const DIVIDE: u8 = 3;

pub trait Term: Copy + 'static {
    const STEPS: usize;

    /// Adds to `size` that of each result.
    fn value(self, run: &Run, size: &mut f64) -> Option<f64>;
}

impl Term for Local {
    const STEPS: usize = 0;

    #[inline(always)]
    fn value(self, run: &Run, _: &mut f64) -> Option<f64> {
        if let &Real(real) = run.get(self) {
            return Some(real);
        }
        let &Int(n) = run.get(self) else { return None };
        (n.wrapping_add(EXACT as i64) as u64 <= 2 * EXACT as u64).then(|| to_real(n))
    }
}

#[derive(Clone, Copy)]
pub struct Step<const OP: u8, L, R>(pub L, pub R);

impl<const OP: u8, L: Term, R: Term> Term for Step<OP, L, R> {
    const STEPS: usize = L::STEPS + R::STEPS + 1;

    #[inline(always)]
    fn value(self, run: &Run, size: &mut f64) -> Option<f64> {
        let (a, b) = (self.0.value(run, size)?, self.1.value(run, size)?);
        let result = match OP {
            ADD => a + b,
            SUBTRACT => a - b,
            MULTIPLY => a * b,
            _ => a / b,
        };
        *size += result.abs();
        Some(result)
    }
}

#[derive(Clone, Copy)]
pub struct Formula<T>(pub Local, pub T);

impl<T: Term> Handler for Formula<T> {
    const LENGTH: usize = 1 + T::STEPS;

    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        // Adding to -0.0 changes no number, so the first addition costs nothing.
        let mut size = -0.0;
        let result = self.1.value(run, &mut size)?;
        // A division by zero fails this test too.
        (size < EXACT).then_some(())?;
        if run.get_mut(self.0).change_real(result).is_some() { NEXT } else { run.put(self.0, Plain::number(result)) }
    }

    #[inline(always)]
    fn thorough(&self, _: &mut Run) -> Option<Flow> {
        SINGLY
    }
}
