//! Reading, assigning and referring to the elements of arrays.

use super::threaded::{Flow, Handler, Home, Local, NEXT, Run};
use super::variables::{look, replace_scalar, set, shared};
use crate::vm::bytecode::Register;
use crate::vm::machine::Machine;
use crate::vm::value::{Field, Plain};
use crate::{Array, Value};
use polyscript_ir::ops::LetterCase;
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
            let field = field(run, index).and_then(|field| row.index_of(field));
            field.or_else(|| find_or_add(run.machine(), &row, run.get(index)))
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
            return run.put(to, array.plain_at(&[], index)?);
        }
        cold_path();
        let (array, row) = row_in(run, array)?;
        run.put(to, array.plain_at(&[row], index)?)
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        if let Some(text) = array_in(run, self.1.array).and_then(|array| array.long_at(run.get(self.1.index).as_int()?))
            && run.get_mut(self.0).replace_by_long(text).is_some()
        {
            return NEXT;
        }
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
        let (index, value) = (run.get(index).as_int()?, Plain::of(run.get(from))?);
        if let Some(array) = array_in(run, array) {
            return array.put_plain(&[], index, value).and(NEXT);
        }
        cold_path();
        let (array, row) = row_in(run, array)?;
        array.put_plain(&[row], index, value).and(NEXT)
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        match array_in(run, self.0.array) {
            Some(array) => store(array, run.get(self.0.index).as_int()?, run.get(self.1)).and(NEXT),
            None => self.0.with(run, |array, index| store(array, index, run.get(self.1))).and(NEXT),
        }
    }
}

/// Writes a single value over another, or just past the end.
#[inline(always)]
fn store(array: &Array, index: i64, from: &Value) -> Option<()> {
    let replaced = match from {
        Value::Long(text) => array.update(index, |old| old.replace_by_long(text.clone())),
        _ => {
            let value = from.to_scalar()?;
            array.update(index, |old| replace_scalar(old, value))
        }
    };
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
            true => array.plain_at(&[row], field(run, self.index)?),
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
            true => array.put_plain(&[row], field(run, self.index)?, value).and(NEXT),
            false => array.put_plain(&[row], run.get(self.index).as_int()?, value).and(NEXT),
        }
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        self.row.in_row::<KEYED, _>(run, self.index, |row, index| store(row, index, run.get(self.from))).and(NEXT)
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

/// The index of the value for a key that is there, if that is quick to tell.
#[inline(always)]
fn find(run: &Run, array: &Array, key: Local) -> Option<i64> {
    let is_exact = run.machine().cx.state.dynamic.letter_case() == LetterCase::Exact;
    if is_exact { array.find_quickly(run.get(key)) } else { None }
}

#[inline(always)]
fn field<'r>(run: &'r Run, key: Local) -> Option<Field<'r>> {
    run.machine().hints.field(run.get(key))
}

/// The same as `find`, but it adds a key that is new, and leaves a hint for next time.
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
    fn output(&self) -> Option<Local> {
        Some(self.to)
    }

    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        run.put(self.to, Plain::int(find(run, array_in(run, self.array)?, self.key)?))
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        let [to, array, key] = [self.to, self.array, self.key].map(|local| Register::new(local.index()));
        run.outside(|machine| machine.find_key(self.is_indirect, to, array, key))
    }
}
