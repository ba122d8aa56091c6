//! Arithmetic and comparison on registers that the verifier has proven to hold integers, with no test of the operands.

use super::arithmetic::Operation;
use super::branches::Test;
use super::threaded::{Flow, Handler, Landing, Local, NEXT, Run};
use crate::vm::value::Plain;
use std::cmp::Ordering;
use std::marker::PhantomData;

pub trait Integer: Copy + 'static {
    fn read(self, run: &Run) -> i64;
}

#[derive(Clone, Copy)]
pub struct Proven(pub Local);

impl Integer for Proven {
    #[inline(always)]
    fn read(self, run: &Run) -> i64 {
        run.get(self.0).assume_int()
    }
}

impl Integer for i32 {
    #[inline(always)]
    fn read(self, _: &Run) -> i64 {
        self.into()
    }
}

#[derive(Clone, Copy)]
pub struct Calculate<O, R> {
    pub operation: PhantomData<O>,
    pub to: Local,
    pub left: Proven,
    pub right: R,
}

impl<O: Operation, R: Integer> Handler for Calculate<O, R> {
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        run.put(self.to, O::ints(self.left.read(run), self.right.read(run))?)
    }
}

/// Whether the left operand has this [`Ordering`] to the right.
#[derive(Clone, Copy)]
pub struct Compare<const ORDER: i8, R>(pub Proven, pub R);

pub const LESS: i8 = Ordering::Less as i8;
pub const EQUAL: i8 = Ordering::Equal as i8;
pub const GREATER: i8 = Ordering::Greater as i8;

impl<const ORDER: i8, R: Integer> Test for Compare<ORDER, R> {
    #[inline(always)]
    fn quick(&self, run: &Run) -> Option<bool> {
        Some(self.0.read(run).cmp(&self.1.read(run)) as i8 == ORDER)
    }
}

#[derive(Clone, Copy)]
pub struct MoveInt(pub Local, pub Proven);

impl Handler for MoveInt {
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        run.put(self.0, Plain::int(self.1.read(run)))
    }
}

/// The end of a loop that counts upward in integers.
#[derive(Clone, Copy)]
pub struct CountUp {
    pub counter: Proven,
    pub limit: Proven,
    pub step: i16,
    pub target: Landing,
}

impl Handler for CountUp {
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        let next = self.counter.read(run).wrapping_add(self.step.into());
        Plain::int(next).overwrite(run.get_mut(self.counter.0));
        if next <= self.limit.read(run) { Some(Flow::Jump(self.target)) } else { NEXT }
    }
}
