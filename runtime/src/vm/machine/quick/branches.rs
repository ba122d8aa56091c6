//! Jumps, and the tests that they depend on. `WHEN` is the outcome on which a jump is taken.

use super::arithmetic::{Advance, Binary, Numbers, Right};
use super::threaded::{Flow, Handler, Landing, Local, NEXT, Run, SINGLY};
use crate::Value::{self, Int};
use crate::library::dynamic::{order_texts, text_of};
use crate::library::text;
use crate::vm::bytecode::Target;
use crate::vm::value::{Plain, to_real};
use polyscript_ir::Kinds;
use polyscript_ir::ops::{Choice, LetterCase};
use std::marker::PhantomData;

#[derive(Clone, Copy)]
pub struct Jump(pub Landing);

impl Handler for Jump {
    #[inline(always)]
    fn quick(&self, _: &mut Run) -> Option<Flow> {
        Some(Flow::Jump(self.0))
    }
}

/// Whether something holds, in the two grades of a [`Handler`].
pub trait Test: Copy + 'static {
    const INPUTS: usize = 0;

    #[inline(always)]
    fn input(&mut self, _number: usize) -> Option<&mut Local> {
        None
    }

    fn quick(&self, run: &Run) -> Option<bool>;

    #[inline(always)]
    fn thorough(&self, _: &Run) -> Option<bool> {
        None
    }
}

#[derive(Clone, Copy)]
pub struct Branch<T, const WHEN: bool>(pub T, pub Landing);

impl<T: Test, const WHEN: bool> Handler for Branch<T, WHEN> {
    const INPUTS: usize = T::INPUTS;

    #[inline(always)]
    fn input(&mut self, number: usize) -> Option<&mut Local> {
        self.0.input(number)
    }

    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        if self.0.quick(run)? == WHEN { Some(Flow::Jump(self.1)) } else { NEXT }
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        if self.0.thorough(run)? == WHEN { Some(Flow::Jump(self.1)) } else { NEXT }
    }
}

#[derive(Clone, Copy)]
pub struct Truth(pub Local);

impl Test for Truth {
    #[inline(always)]
    fn quick(&self, run: &Run) -> Option<bool> {
        if let &Int(n) = run.get(self.0) { Some(n != 0) } else { run.get(self.0).is_undef().then_some(false) }
    }
}

#[derive(Clone, Copy)]
pub struct IsKind(pub Local, pub Kinds);

impl Test for IsKind {
    #[inline(always)]
    fn quick(&self, run: &Run) -> Option<bool> {
        Some(run.get(self.0).kind().within(self.1))
    }
}

#[derive(Clone, Copy)]
pub struct IsInt(pub Local);

impl Test for IsInt {
    #[inline(always)]
    fn quick(&self, run: &Run) -> Option<bool> {
        Some(run.get(self.0).as_int().is_some())
    }
}

#[derive(Clone, Copy)]
pub struct Equal<R>(pub Local, pub R);

impl<R: Right> Test for Equal<R> {
    const INPUTS: usize = R::INPUTS;

    #[inline(always)]
    fn input(&mut self, number: usize) -> Option<&mut Local> {
        self.1.input(&mut self.0, number)
    }

    #[inline(always)]
    fn quick(&self, run: &Run) -> Option<bool> {
        match self.1.with(self.0, run) {
            Some(Numbers::Ints(a, b)) => Some(a == b),
            Some(Numbers::Reals(a, b)) => Some(a == b),
            None => run.get(self.0).is_same_text(self.1.value(run)?, run.machine().cx.state.dynamic.letter_case()),
        }
    }

    #[inline(always)]
    fn thorough(&self, run: &Run) -> Option<bool> {
        let (left, right, state) = (run.get(self.0), self.1.value(run), &run.machine().cx.state.dynamic);
        match (left, right) {
            (_, Some(Value::Undef)) if left.is_scalar() => state.compares_undefined().then(|| left.is_undef()),
            (Value::Undef, None) => state.compares_undefined().then_some(false),
            _ => Some(text::equal(state.letter_case(), left.as_text()?, right?.as_text()?)),
        }
    }
}

/// Whether the left operand is less than the right, or with `GREATER` greater, or with `OR_EQUAL` equal to it.
#[derive(Clone, Copy)]
pub struct Ordered<R, const GREATER: bool, const OR_EQUAL: bool>(pub Local, pub R);

pub type Less<R> = Ordered<R, false, false>;
pub type LessEqual<R> = Ordered<R, false, true>;
pub type Greater<R> = Ordered<R, true, false>;
pub type GreaterEqual<R> = Ordered<R, true, true>;

impl<R, const GREATER: bool, const OR_EQUAL: bool> Ordered<R, GREATER, OR_EQUAL> {
    pub fn new(left: Local, right: R) -> Self {
        Ordered(left, right)
    }

    #[inline(always)]
    fn holds<T: PartialOrd>(a: T, b: T) -> bool {
        match (GREATER, OR_EQUAL) {
            (false, false) => a < b,
            (false, true) => a <= b,
            (true, false) => a > b,
            (true, true) => a >= b,
        }
    }
}

impl<R: Right, const GREATER: bool, const OR_EQUAL: bool> Test for Ordered<R, GREATER, OR_EQUAL> {
    const INPUTS: usize = R::INPUTS;

    #[inline(always)]
    fn input(&mut self, number: usize) -> Option<&mut Local> {
        self.1.input(&mut self.0, number)
    }

    #[inline(always)]
    fn quick(&self, run: &Run) -> Option<bool> {
        Some(match self.1.with(self.0, run)? {
            Numbers::Ints(a, b) => Self::holds(a, b),
            Numbers::Reals(a, b) => Self::holds(a, b),
        })
    }

    #[inline(always)]
    fn thorough(&self, run: &Run) -> Option<bool> {
        let (left, right, case) = (run.get(self.0), self.1.value(run)?, run.machine().cx.state.dynamic.letter_case());
        if let (Some(a), Some(b), LetterCase::Exact) = (left.packed(), right.packed(), case) {
            return Some(Self::holds(a.rank(), b.rank()));
        }
        Some(Self::holds(order_texts(left.as_text()?, right.as_text()?, case) as i8, 0))
    }
}

#[derive(Clone, Copy)]
pub struct SameText<C>(pub Local, pub Local, pub C);

/// A letter case, or the register that holds its number.
pub trait Case: Copy + 'static {
    fn read(self, run: &Run) -> Option<LetterCase>;
}

impl Case for LetterCase {
    #[inline(always)]
    fn read(self, _: &Run) -> Option<LetterCase> {
        Some(self)
    }
}

impl Case for Local {
    #[inline(always)]
    fn read(self, run: &Run) -> Option<LetterCase> {
        LetterCase::from_number(run.get(self).as_int()?)
    }
}

impl<C: Case> Test for SameText<C> {
    #[inline(always)]
    fn quick(&self, run: &Run) -> Option<bool> {
        match (run.get(self.0), run.get(self.1)) {
            (Int(a), Int(b)) => self.2.read(run).map(|_| a == b),
            (left, right) => left.is_same_text(right, self.2.read(run)?),
        }
    }

    #[inline(always)]
    fn thorough(&self, run: &Run) -> Option<bool> {
        Some(text::equal(self.2.read(run)?, &text_of(run.get(self.0)), &text_of(run.get(self.1))))
    }
}

/// Whether a loop has a round to run.
#[derive(Clone, Copy)]
pub struct Within {
    pub counter: Local,
    pub limit: Local,
    pub step: i16,
}

impl Test for Within {
    #[inline(always)]
    fn quick(&self, run: &Run) -> Option<bool> {
        is_within(run.get(self.counter), run.get(self.limit), &Int(self.step.into()))
    }
}

/// The same, with the counter, the limit and the step all in registers.
#[derive(Clone, Copy)]
pub struct WithinBy(pub [Local; 3]);

impl Test for WithinBy {
    #[inline(always)]
    fn quick(&self, run: &Run) -> Option<bool> {
        is_within(run.get(self.0[0]), run.get(self.0[1]), run.get(self.0[2]))
    }
}

/// `None` unless all are numbers and the step has a sign.
#[inline(always)]
fn is_within(counter: &Value, limit: &Value, step: &Value) -> Option<bool> {
    if let (&Int(counter), &Int(limit)) = (counter, limit) {
        // With a real step the two would be compared as reals, and large integers could then seem equal.
        let step = step.as_int().filter(|step| *step != 0)?;
        return Some(if step > 0 { counter <= limit } else { counter >= limit });
    }
    let (counter, limit, step) = (counter.as_number()?, limit.as_number()?, step.as_number()?);
    if step > 0.0 { Some(counter <= limit) } else { (step < 0.0).then_some(counter >= limit) }
}

/// The end of a counted loop, which goes `UP` or down.
#[derive(Clone, Copy)]
pub struct Count<const UP: bool> {
    pub counter: Local,
    pub limit: Local,
    pub step: i16,
    pub target: Landing,
}

impl<const UP: bool> Handler for Count<UP> {
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        let next = run.get(self.counter).as_int()?.checked_add(self.step.into())?;
        let goes_on = match *run.get(self.limit) {
            Int(limit) if UP => next <= limit,
            Int(limit) => next >= limit,
            ref other => {
                // A limit such as a square root or a half.
                std::hint::cold_path();
                if UP { to_real(next) <= other.as_real()? } else { to_real(next) >= other.as_real()? }
            }
        };
        Plain::int(next).overwrite(run.get_mut(self.counter));
        if goes_on { Some(Flow::Jump(self.target)) } else { NEXT }
    }
}

/// The `Advance` and the `JumpIfWithinBy` that end a loop whose step is in a register.
#[derive(Clone, Copy)]
pub struct CountBy(pub WithinBy, pub Landing);

impl Handler for CountBy {
    const LENGTH: usize = 2;

    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        let CountBy(WithinBy([counter, limit, step]), target) = *self;
        let (next, goes_on) = match (run.get(counter), run.get(limit), run.get(step)) {
            (&Int(now), &Int(limit), &Int(step @ 1..)) => {
                let next = now.wrapping_add(step);
                (Plain::int(next), next <= limit)
            }
            (&Value::Real(now), limit, step) => {
                let (limit, step) = (limit.as_number()?, step.as_real()?);
                let next = now + step;
                (Plain::real(next), if step > 0.0 { next <= limit } else { (step < 0.0).then_some(next >= limit)? })
            }
            _ => return None,
        };
        next.overwrite(run.get_mut(counter));
        if goes_on { Some(Flow::Jump(target)) } else { NEXT }
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        let WithinBy([to, _, right]) = self.0;
        Binary { operation: PhantomData::<Advance>, to, left: to, right }.quick(run).and(SINGLY)
    }
}

/// Goes to one of the `count` jumps that begin at `first`, or past them.
#[derive(Clone, Copy)]
pub struct JumpTable {
    pub value: Local,
    pub low: i32,
    pub count: u32,
    pub first: u32,
}

impl Handler for JumpTable {
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        let distance = (run.get(self.value).as_int()?.wrapping_sub(self.low.into()) as u64).min(self.count.into());
        run.landing(Target(self.first + distance as u32)).map(Flow::Transfer)
    }
}
