//! The ways in which an instruction picks an element, and finding one by its key.

use super::elements::through;
use super::threaded::{Flow, Handler, Local, Run, SINGLY};
use super::variables::{look, set};
use crate::vm::value::{Field, Plain, Subscript};
use crate::{Array, Value};
use polyscript_ir::ops::LetterCase;

/// A position or a key, in the two grades of a [`Handler`].
pub trait Pick: Copy + 'static {
    /// How many instructions turn it into a position.
    const STEPS: usize;

    fn quick<'r>(&self, run: &'r Run) -> Option<impl Subscript + 'r>;

    /// The element's index. A key that is new is added.
    fn thorough(&self, run: &Run, array: &Array) -> Option<i64>;

    /// `None` for a position.
    fn key(&self, run: &Run) -> Option<Value>;
}

impl Pick for Local {
    const STEPS: usize = 0;

    #[inline(always)]
    fn quick<'r>(&self, run: &'r Run) -> Option<impl Subscript + 'r> {
        run.get(*self).as_int()
    }

    #[inline(always)]
    fn thorough(&self, run: &Run, _: &Array) -> Option<i64> {
        run.get(*self).as_int()
    }

    #[inline(always)]
    fn key(&self, _: &Run) -> Option<Value> {
        None
    }
}

/// The key in a register.
#[derive(Clone, Copy)]
pub struct Key(pub Local);

impl Pick for Key {
    const STEPS: usize = 1;

    #[inline(always)]
    fn quick<'r>(&self, run: &'r Run) -> Option<impl Subscript + 'r> {
        (run.machine().cx.state.dynamic.letter_case() == LetterCase::Exact).then(|| run.get(self.0))
    }

    #[inline(always)]
    fn thorough(&self, run: &Run, array: &Array) -> Option<i64> {
        find_or_add(run, array, Some(run.get(self.0)).filter(|key| key.is_scalar())?)
    }

    #[inline(always)]
    fn key(&self, run: &Run) -> Option<Value> {
        Some(run.get(self.0).clone())
    }
}

/// A short key that is written in the script. It is held as bytes, which need no padding.
#[derive(Clone, Copy)]
pub struct Name {
    words: [[u8; 8]; 2],
    hint: u16,
}

impl Name {
    pub fn new(key: &Value, instruction: usize) -> Option<Name> {
        Some(Name { words: key.short_words()?.map(u64::to_ne_bytes), hint: instruction as u16 })
    }
}

impl Pick for Name {
    const STEPS: usize = 1;

    #[inline(always)]
    fn quick<'r>(&self, run: &'r Run) -> Option<impl Subscript + 'r> {
        Some(Field { key: self.words.map(u64::from_ne_bytes), position: run.machine().hints.of(self.hint).get() })
    }

    #[inline(always)]
    fn thorough(&self, run: &Run, array: &Array) -> Option<i64> {
        let index = find_or_add(run, array, &self.key(run)?)?;
        run.machine().hints.of(self.hint).set(index.abs_diff(array.bounds().0) as u8 & !1);
        Some(index)
    }

    #[inline(always)]
    fn key(&self, _: &Run) -> Option<Value> {
        Some(Plain::of_words(self.words.map(u64::from_ne_bytes)).into())
    }
}

#[inline(always)]
fn find_or_add(run: &Run, array: &Array, key: &Value) -> Option<i64> {
    array.find_or_add(key, run.machine().cx.state.dynamic.letter_case()).ok()
}

#[derive(Clone, Copy)]
pub struct Find<P> {
    pub to: Local,
    pub array: Local,
    pub pick: P,
    pub is_indirect: bool,
}

impl<P: Pick> Find<P> {
    /// The element's index, and its value if that is plain.
    #[inline(always)]
    fn element(&self, run: &Run) -> Option<(i64, Option<Plain>)> {
        through(
            run,
            self.array,
            #[inline(always)]
            |array, rows| array.find(rows, self.pick.quick(run)?),
        )
    }
}

impl<P: Pick> Handler for Find<P> {
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        run.put(self.to, Plain::int(self.element(run)?.0))
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        if let Some(index) = look(run, self.array, |value| self.pick.thorough(run, value.as_array()?)) {
            return set(run, self.to, index.into());
        }
        let key = self.pick.key(run)?;
        run.outside(|machine| machine.find_key(self.is_indirect, self.to.register(), self.array.register(), key))
    }
}

/// A `Find`, and the `Get` of that element into a register.
#[derive(Clone, Copy)]
pub struct GetFound<P>(pub Local, pub Find<P>);

impl<P: Pick> Handler for GetFound<P> {
    const LENGTH: usize = 2;

    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        let (index, value) = self.1.element(run)?;
        Plain::int(index).replace(run.get_mut(self.1.to))?;
        value.map_or(SINGLY, |value| run.put(self.0, value))
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        self.1.thorough(run).map(|flow| if matches!(flow, Flow::Next) { Flow::Singly } else { flow })
    }
}
