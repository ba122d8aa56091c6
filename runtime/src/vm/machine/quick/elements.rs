//! Reading, assigning and referring to the elements of arrays.

use super::threaded::{Flow, Handler, Home, Local, NEXT, Run, SINGLY};
use super::variables::{look, replace_scalar, set, shared};
use crate::vm::machine::Machine;
use crate::vm::machine::places::Spot;
use crate::vm::value::{Field, Plain};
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

/// The array and the index of the row that a register refers to, as a parameter does that was given one.
#[inline(always)]
fn row_in<'r>(run: &'r Run, home: impl Home) -> Option<(&'r Array, i64)> {
    let Value::Element(offset, array) = run.get(home) else { return None };
    Some((array, array.index_at(*offset)))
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

    /// Works on the array in this element, and an index in that: a position, or with `KEYED` that of a key's value.
    #[inline(always)]
    fn in_row<const KEYED: bool, T>(
        self,
        run: &Run,
        index: Local,
        work: impl FnOnce(&Array, i64) -> Option<T>,
    ) -> Option<T> {
        let row = self.with(run, |array, row| array.peek(row, |row| row.as_array().cloned())?)?;
        let by_key = || {
            let found = row.field(field(run, index)).map(|(index, _)| index);
            found.or_else(|| find_or_add(run.machine(), &row, run.get(index)))
        };
        work(&row, if KEYED { by_key()? } else { run.get(index).as_int()? })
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
        if let Some(array) = array_in(run, array) {
            if let Some(value) = array.plain_at(&[], index) {
                return run.put(to, value);
            }
            cold_path();
            let text = array.long_at(&[], index)?;
            return run.get_mut(to).share(text).and(SINGLY);
        }
        cold_path();
        let (array, row) = row_in(run, array)?;
        run.put(to, array.plain_at(&[row], index)?)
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
        if let Some(array) = array_in(run, array) {
            return array.put_plain(&[], index, value).and(NEXT);
        }
        cold_path();
        let (array, row) = row_in(run, array)?;
        array.put_plain(&[row], index, value).and(NEXT)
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

/// A `Descend`, with `KEYED` a `FindKey`, and a `Get`, with the row in no register.
#[derive(Clone, Copy)]
pub struct GetInRow<H, const KEYED: bool> {
    pub to: Local,
    pub row: Element<H>,
    pub index: Local,
}

impl<H: Home, const KEYED: bool> Handler for GetInRow<H, KEYED> {
    const LENGTH: usize = 2 + KEYED as usize;

    #[inline(always)]
    fn output(&self) -> Option<Local> {
        Some(self.to)
    }

    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        let (array, row) = (array_in(run, self.row.array)?, run.get(self.row.index).as_int()?);
        let value = match KEYED {
            true => array.plain_at(&[row], field(run, self.index)),
            false => array.plain_at(&[row], run.get(self.index).as_int()?),
        };
        run.put(self.to, value?)
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        let value = self.row.in_row::<KEYED, _>(run, self.index, |row, index| row.peek(index, Value::to_scalar)?)?;
        set(run, self.to, value)
    }
}

/// A `Descend`, with `KEYED` a `FindKey`, and a `Set`, with the row in no register.
#[derive(Clone, Copy)]
pub struct SetInRow<H, const KEYED: bool> {
    pub row: Element<H>,
    pub index: Local,
    pub from: Local,
}

impl<H: Home, const KEYED: bool> Handler for SetInRow<H, KEYED> {
    const LENGTH: usize = 2 + KEYED as usize;

    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        let (array, row) = (array_in(run, self.row.array)?, run.get(self.row.index).as_int()?);
        let value = Plain::of(run.get(self.from))?;
        match KEYED {
            true => array.put_plain(&[row], field(run, self.index), value).and(NEXT),
            false => array.put_plain(&[row], run.get(self.index).as_int()?, value).and(NEXT),
        }
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        let (key, from) = (run.get(self.index), run.get(self.from));
        let add_field = |array: &Array, row| {
            let value = Plain::of(from).filter(|_| KEYED)?;
            _ = array.add_record(row);
            array.peek(row, |record| record.as_array()?.add_field(key, value))?
        };
        (self.row.with(run, add_field))
            .or_else(|| self.row.in_row::<KEYED, _>(run, self.index, |row, index| store(row, index, from)))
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

#[inline(always)]
fn field<'r>(run: &'r Run, key: Local) -> Field<'r> {
    let machine = run.machine();
    Field { key: run.get(key), case: machine.cx.state.dynamic.letter_case(), hints: &machine.hints }
}

/// The index of the value for a key. It adds a key that is new, and leaves a hint for next time.
#[inline(never)]
fn find_or_add(machine: &Machine, record: &Array, key: &Value) -> Option<i64> {
    let index =
        record.find_or_add(Some(key).filter(|key| key.is_scalar())?, machine.cx.state.dynamic.letter_case()).ok()?;
    machine.hints.note(key, index.abs_diff(record.bounds().0));
    Some(index)
}

#[derive(Clone, Copy)]
pub struct FindKey {
    pub to: Local,
    pub array: Local,
    pub key: Local,
    pub is_indirect: bool,
}

impl Handler for FindKey {
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        let (index, _) = array_in(run, self.array)?.field(field(run, self.key))?;
        run.put(self.to, Plain::int(index))
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        if let Some(index) = array_in(run, self.array).and_then(|it| find_or_add(run.machine(), it, run.get(self.key)))
        {
            return set(run, self.to, index.into());
        }
        let [to, array, key] = [self.to, self.array, self.key].map(Local::register);
        run.outside(|machine| machine.find_key(self.is_indirect, to, array, key))
    }
}

/// A `FindKey`, and the `Get` of that element into a register.
#[derive(Clone, Copy)]
pub struct GetByKey(pub Local, pub FindKey);

impl Handler for GetByKey {
    const LENGTH: usize = 2;

    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        let GetByKey(to, find) = *self;
        let (index, value) = array_in(run, find.array)?.field(field(run, find.key))?;
        Plain::int(index).replace(run.get_mut(find.to))?;
        value.map_or(SINGLY, |value| run.put(to, value))
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        self.1.thorough(run).map(|flow| if matches!(flow, Flow::Next) { Flow::Singly } else { flow })
    }
}
