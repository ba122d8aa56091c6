//! Reading, assigning and referring to the elements of arrays.

use super::keys::Pick;
use super::threaded::{Flow, Handler, Home, Local, NEXT, Run, SINGLY};
use super::variables::{look, replace_scalar, set, shared};
use crate::vm::machine::places::Spot;
use crate::vm::value::Plain;
use crate::{Array, Value};
use std::hint::cold_path;

/// The array that a register holds, or that the register which it refers to holds.
#[inline(always)]
fn array_in<'r>(run: &'r Run, home: impl Home) -> Option<&'r Array> {
    let value = run.get(home);
    if let Value::Array(array) = value {
        return Some(array);
    }
    cold_path();
    let Value::Slot(index) = value else { return None };
    run.stack().get(*index as usize)?.as_array()
}

/// Works on the array that a register leads to. A parameter that was given a row leads to it through its matrix.
#[inline(always)]
pub fn through<T>(run: &Run, home: impl Home, work: impl Fn(&Array, &[i64]) -> Option<T>) -> Option<T> {
    if let Some(array) = array_in(run, home) {
        return work(array, &[]);
    }
    cold_path();
    let Value::Element(offset, array) = run.get(home) else { return None };
    work(array, &[array.index_at(*offset)])
}

/// An element of an array.
#[derive(Clone, Copy)]
pub struct Element<H> {
    pub array: H,
    pub index: Local,
}

impl<H: Home> Element<H> {
    fn spot(self, run: &Run) -> Spot {
        Spot::Register(run.index(self.array))
    }

    /// Works on the array, however the register leads to it, and the index.
    #[inline(always)]
    fn with<T>(self, run: &Run, work: impl FnOnce(&Array, i64) -> Option<T>) -> Option<T> {
        let index = run.get(self.index).as_int()?;
        look(run, self.array, |value| work(value.as_array()?, index))
    }

    /// Works on the array in this element, and the index of an element in that.
    #[inline(always)]
    fn in_row<T>(self, run: &Run, pick: impl Pick, work: impl FnOnce(&Array, i64) -> Option<T>) -> Option<T> {
        let row = self.with(run, |array, row| array.peek(row, |row| row.as_array().cloned())?)?;
        work(&row, pick.thorough(run, &row)?)
    }
}

#[derive(Clone, Copy)]
pub struct Get<H>(pub Local, pub Element<H>);

impl<H: Home> Handler for Get<H> {
    const INPUTS: usize = 1;

    #[inline(always)]
    fn output(&self) -> Option<Local> {
        Some(self.0)
    }

    #[inline(always)]
    fn input(&mut self, number: usize) -> Option<&mut Local> {
        (number == 0).then_some(&mut self.1.index)
    }

    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        let Get(to, Element { array, index }) = *self;
        let index = run.get(index).as_int()?;
        if let Some(value) = through(
            run,
            array,
            #[inline(always)]
            |array, rows| array.plain_at(rows, index),
        ) {
            return run.put(to, value);
        }
        cold_path();
        let text = array_in(run, array)?.long_at(&[], index)?;
        run.get_mut(to).share(text).and(SINGLY)
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        let read = |array: &Array, index| {
            array.peek(index, shared).unwrap_or_else(|| array.push(index, &Value::Undef).then_some(Value::Undef))
        };
        set(run, self.0, self.1.with(run, read)?)
    }
}

#[derive(Clone, Copy)]
pub struct Set<H>(pub Element<H>, pub Local);

impl<H: Home> Handler for Set<H> {
    const INPUTS: usize = 1;

    #[inline(always)]
    fn input(&mut self, number: usize) -> Option<&mut Local> {
        (number == 0).then_some(&mut self.1)
    }

    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        let Set(Element { array, index }, from) = *self;
        let index = run.get(index).as_int()?;
        let Some(value) = Plain::of(run.get(from)) else {
            cold_path();
            return array_in(run, array)?.put_long(&[], index, run.get(from).as_long()?).and(SINGLY);
        };
        through(
            run,
            array,
            #[inline(always)]
            |array, rows| array.put_plain(rows, index, value),
        )
        .and(NEXT)
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        self.0.with(run, |array, index| store(array, index, run.get(self.1))).and(NEXT).or_else(|| {
            let (array, [index, from]) = (self.0.spot(run), [self.0.index, self.1].map(Local::register));
            run.outside(|machine| machine.set_element(array, index, from))
        })
    }
}

/// Writes a single value over another, or just past the end.
#[inline(always)]
fn store(array: &Array, index: i64, from: &Value) -> Option<()> {
    let value = from.to_scalar()?;
    let replaced = array.update(index, |old| replace_scalar(old, value));
    replaced.unwrap_or_else(|| array.push(index, from).then_some(()))
}

/// A `Descend`, for a key its `Find`, and a `Get`, with the row in no register.
#[derive(Clone, Copy)]
pub struct GetInRow<H, P> {
    pub to: Local,
    pub row: Element<H>,
    pub pick: P,
}

impl<H: Home, P: Pick> Handler for GetInRow<H, P> {
    const LENGTH: usize = 2 + P::STEPS;

    #[inline(always)]
    fn output(&self) -> Option<Local> {
        Some(self.to)
    }

    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        let (array, row) = (array_in(run, self.row.array)?, run.get(self.row.index).as_int()?);
        let value = array.plain_at(&[row], self.pick.quick(run)?)?;
        run.put(self.to, value)
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        let long = |array: &Array, row| array.long_at(&[row], self.pick.quick(run)?).map(Value::Long);
        let found = || self.row.in_row(run, self.pick, |row, index| row.peek(index, Value::to_scalar)?);
        let value = self.row.with(run, long).or_else(found)?;
        set(run, self.to, value)
    }
}

/// A `Descend`, for a key its `Find`, and a `Set`, with the row in no register.
#[derive(Clone, Copy)]
pub struct SetInRow<H, P> {
    pub row: Element<H>,
    pub pick: P,
    pub from: Local,
}

impl<H: Home, P: Pick> Handler for SetInRow<H, P> {
    const LENGTH: usize = 2 + P::STEPS;

    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        let (array, row) = (array_in(run, self.row.array)?, run.get(self.row.index).as_int()?);
        array.put_plain(&[row], self.pick.quick(run)?, Plain::of(run.get(self.from))?).and(NEXT)
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        let from = run.get(self.from);
        let add_field = |array: &Array, row| {
            let (key, value) = (self.pick.key(run)?, Plain::of(from)?);
            _ = array.add_record(row);
            array.peek(row, |record| record.as_array()?.add_field(&key, value))?
        };
        (self.row.with(run, add_field))
            .or_else(|| self.row.in_row(run, self.pick, |row, index| store(row, index, from)))
            .and(NEXT)
    }
}

#[derive(Clone, Copy)]
pub struct Descend<H>(pub Local, pub Element<H>);

impl<H: Home> Handler for Descend<H> {
    /// An inner loop mostly finds the row still there from its last round.
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        let Descend(to, Element { array, index }) = *self;
        let (old, index) = (run.get(to).as_array()?, run.get(index).as_int()?);
        array_in(run, array)?.peek(index, |row| row.as_array().filter(|row| row.is(old)).and(NEXT))?
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        let row = self.1.with(run, |array, index| array.peek(index, |row| row.as_array().cloned())?)?;
        set(run, self.0, Value::Array(row))
    }
}

#[derive(Clone, Copy)]
pub struct Hold(pub Local, pub Local);

impl Handler for Hold {
    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        set(run, self.0, Value::Array(look(run, self.1, |value| value.as_array().cloned())?))
    }
}

#[derive(Clone, Copy)]
pub struct ReferElement(pub Local, pub Element<Local>);

impl Handler for ReferElement {
    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        let refer = |array: &Array, index| (!array.peek(index, Value::is_reference)?).then(|| array.reference(index));
        set(run, self.0, self.1.with(run, refer)?)
    }
}

/// Two `ReferElement`s and a `Swap`, with the references in no register.
#[derive(Clone, Copy)]
pub struct SwapElements(pub Element<Local>, pub Element<Local>);

impl Handler for SwapElements {
    const LENGTH: usize = 3;

    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        let (array, other) = (array_in(run, self.0.array)?, array_in(run, self.1.array)?);
        let (left, right) = (run.get(self.0.index).as_int()?, run.get(self.1.index).as_int()?);
        (array.is(other) && array.swap(left, right)).then_some(Flow::Next)
    }
}
