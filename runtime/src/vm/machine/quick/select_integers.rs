//! Picks the handlers that need not test their operands. They have a table of pairs of their own.

use super::arithmetic::{self as op, Operation};
use super::branches::Jump;
use super::integers::{Calculate, Compare, CountUp, EQUAL, GREATER, Integer, LESS, MoveInt, Proven};
use super::select::{Choice, Receiver};
use super::threaded::Entry;
use super::variables::LoadInt;
use crate::vm::bytecode::{Instruction as I, Register};
use std::marker::PhantomData;

impl Choice<'_> {
    pub fn proven(self, out: impl Receiver) -> Option<Entry> {
        let int = |register| self.integer(register);
        let divisor = |number: std::num::NonZeroU32| i32::try_from(number.get()).ok();
        match self.ahead(0)? {
            I::Int { to, value } => out.take(LoadInt(self.local(to)?, value)),
            I::Move { to, from } => out.take(MoveInt(self.local(to)?, int(from)?)),
            I::Add32 { to, left, right } => self.calculate(op::Add32, to, left, int(right)?, out),
            I::Add32Int { to, left, right } => self.calculate(op::Add32, to, left, right, out),
            I::Subtract32 { to, left, right } => self.calculate(op::Subtract32, to, left, int(right)?, out),
            I::Multiply32 { to, left, right } => self.calculate(op::Multiply32, to, left, int(right)?, out),
            I::AddNatural { to, left, right } => self.calculate(op::AddNatural, to, left, int(right)?, out),
            I::SubtractNatural { to, left, right } => self.calculate(op::SubtractNatural, to, left, int(right)?, out),
            I::MultiplyNatural { to, left, right } => self.calculate(op::MultiplyNatural, to, left, int(right)?, out),
            I::Increase { to, left, right } | I::Advance { to, left, right } => {
                self.calculate(op::Increase, to, left, int(right)?, out)
            }
            I::IncreaseInt { to, left, right } => self.calculate(op::Increase, to, left, right, out),
            I::Divide32 { to, left, right } | I::Divide64 { to, left, right } => {
                self.calculate(op::Quotient, to, left, int(right)?, out)
            }
            I::Remainder64 { to, left, right } => self.calculate(op::Remainder, to, left, int(right)?, out),
            I::QuotientInt { to, left, right } => self.calculate(op::Quotient, to, left, divisor(right)?, out),
            I::RemainderInt { to, left, right } => self.calculate(op::Remainder, to, left, divisor(right)?, out),
            I::RoundDown { to, left, right } => self.calculate(op::RoundDown, to, left, divisor(right)?, out),
            _ => None,
        }
    }

    pub fn proven_jump(self, out: impl Receiver) -> Option<Entry> {
        let int = |register| self.integer(register);
        match self.ahead(0)? {
            I::JumpIfEqual { when, left, right, target } => {
                self.branch(Compare::<EQUAL, _>(int(left)?, int(right)?), when, target, out)
            }
            I::JumpIfLess { when, left, right, target } => {
                self.branch(Compare::<LESS, _>(int(left)?, int(right)?), when, target, out)
            }
            I::JumpIfLessEqual { when, left, right, target } => {
                self.branch(Compare::<LESS, _>(int(right)?, int(left)?), !when, target, out)
            }
            I::JumpIfEqualInt { when, left, right, target } => {
                self.branch(Compare::<EQUAL, _>(int(left)?, right), when, target, out)
            }
            I::JumpIfLessInt { when, left, right, target } => {
                self.branch(Compare::<LESS, _>(int(left)?, right), when, target, out)
            }
            I::JumpIfGreaterEqualInt { when, left, right, target } => {
                self.branch(Compare::<LESS, _>(int(left)?, right), !when, target, out)
            }
            I::JumpIfGreaterInt { when, left, right, target } => {
                self.branch(Compare::<GREATER, _>(int(left)?, right), when, target, out)
            }
            I::JumpIfLessEqualInt { when, left, right, target } => {
                self.branch(Compare::<GREATER, _>(int(left)?, right), !when, target, out)
            }
            I::Count { step: step @ 1.., counter, limit, target } => {
                let target = self.bounds.landing(target)?;
                out.take(CountUp { counter: int(counter)?, limit: int(limit)?, step, target })
            }
            I::Jump { target } => out.take(Jump(self.bounds.landing(target)?)),
            _ => None,
        }
    }

    fn integer(self, register: Register) -> Option<Proven> {
        self.local(register).filter(|_| self.unit.reads_integers(self.at)).map(Proven)
    }

    fn calculate<O: Operation>(
        self,
        _: O,
        to: Register,
        left: Register,
        right: impl Integer,
        out: impl Receiver,
    ) -> Option<Entry> {
        out.take(Calculate { operation: PhantomData::<O>, to: self.local(to)?, left: self.integer(left)?, right })
    }
}
