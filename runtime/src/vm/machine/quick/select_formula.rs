//! Picks the handler for a formula, by its shape and the operation of each step.

use super::formulas::{ADD, DIVIDE, Formula, MULTIPLY, SUBTRACT, Step, Term};
use super::select::Choice;
use super::threaded::{Entry, Local};
use crate::vm::bytecode::Instruction as I;

/// One instruction of a formula.
#[derive(Clone, Copy)]
struct Part {
    op: u8,
    to: Local,
    left: Local,
    right: Local,
}

/// Goes on with the step that does a part's operation on two terms.
macro_rules! with_step {
    ($part:expr, $left:expr, $right:expr, |$step:ident| $then:expr) => {
        with_step!(@among $part, $left, $right, $step, $then, ADD SUBTRACT MULTIPLY DIVIDE)
    };
    (@among $part:expr, $left:expr, $right:expr, $step:ident, $then:expr, $($op:ident)*) => {
        match $part.op {
            $($op => {
                let $step = Step::<$op, _, _>($left, $right);
                $then
            })*
            _ => None,
        }
    };
}

/// The same for a part that takes a term, whose register is `from`, on one side. Two operations have only one order.
macro_rules! with_next {
    ($part:expr, $from:expr, $term:expr, |$step:ident| $then:expr) => {
        match $part {
            Part { left, right, .. } if left == $from => with_step!($part, $term, right, |$step| $then),
            Part { op: ADD | MULTIPLY, left, .. } => with_step!(@among $part, $term, left, $step, $then, ADD MULTIPLY),
            Part { left, .. } => with_step!(@among $part, left, $term, $step, $then, SUBTRACT DIVIDE),
        }
    };
}

impl Choice<'_> {
    pub fn formula(self, length: u16) -> Option<Entry> {
        let (first, second, last) = (self.part(1)?, self.part(2)?, self.part(length.into())?);
        let is_chain = second.left == first.to || second.right == first.to;
        with_step!(first, first.left, first.right, |one| match length {
            2 => with_next!(second, first.to, one, |two| self.before_count(Formula(last.to, two))),
            3 if is_chain => with_next!(second, first.to, one, |two| chain(two, second.to, last)),
            3 => with_step!(second, second.left, second.right, |other| {
                with_step!(last, one, other, |both| Entry::new(Formula(last.to, both)))
            }),
            _ => None,
        })
    }

    fn part(self, distance: usize) -> Option<Part> {
        let (op, to, left, right) = match self.ahead(distance)? {
            I::Add { to, left, right } | I::Increase { to, left, right } => (ADD, to, left, right),
            I::Subtract { to, left, right } | I::Decrease { to, left, right } => (SUBTRACT, to, left, right),
            I::Multiply { to, left, right } | I::Scale { to, left, right } => (MULTIPLY, to, left, right),
            I::Square { to, from } => (MULTIPLY, to, from, from),
            I::Divide { to, left, right } => (DIVIDE, to, left, right),
            _ => return None,
        };
        Some(Part { op, to: self.local(to)?, left: self.local(left)?, right: self.local(right)? })
    }
}

fn chain(two: impl Term, from: Local, last: Part) -> Option<Entry> {
    with_next!(last, from, two, |three| Entry::new(Formula(last.to, three)))
}
