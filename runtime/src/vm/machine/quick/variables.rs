//! Reading and assigning variables, through one reference at most.

use super::threaded::{Flow, Handler, Home, Local, NEXT, Run, SINGLY};
use crate::Value;
use crate::vm::value::Plain;

/// The plain value that a register holds or refers to.
#[inline(always)]
pub fn plain_in(run: &Run, home: impl Home) -> Option<Plain> {
    let value = run.get(home);
    if let Some(plain) = Plain::of(value) {
        return Some(plain);
    }
    match value {
        Value::Slot(index) => Plain::of(run.stack().get(*index as usize)?),
        Value::Element(offset, array) => array.plain_at(&[], array.index_at(*offset)),
        _ => None,
    }
}

/// Writes over the plain value that a register holds or refers to.
#[inline(always)]
fn put_in(run: &mut Run, home: impl Home, plain: Plain) -> Option<()> {
    if plain.replace(run.get_mut(home)).is_some() {
        return Some(());
    }
    match *run.get(home) {
        Value::Slot(index) => plain.replace(run.stack_mut().get_mut(index as usize)?),
        Value::Element(offset, ref array) => array.put_plain(&[], array.index_at(offset), plain),
        _ => None,
    }
}

/// Looks at the value that a register holds or refers to.
#[inline(always)]
pub fn look<T>(run: &Run, home: impl Home, look: impl FnOnce(&Value) -> Option<T>) -> Option<T> {
    match run.get(home) {
        Value::Slot(index) => look(run.stack().get(*index as usize)?),
        Value::Element(offset, array) => array.peek(array.index_at(*offset), look)?,
        Value::Cell(cell) => look(&*cell.try_borrow().ok()?),
        value => look(value),
    }
}

/// Writes over the single value that a register holds or refers to.
#[inline(always)]
fn replace_in(run: &mut Run, home: impl Home, value: Value) -> Option<()> {
    match *run.get(home) {
        Value::Slot(index) => replace_scalar(run.stack_mut().get_mut(index as usize)?, value),
        Value::Element(offset, ref array) => array.update(array.index_at(offset), |old| replace_scalar(old, value))?,
        Value::Cell(ref cell) => replace_scalar(&mut *cell.try_borrow_mut().ok()?, value),
        _ => replace_scalar(run.get_mut(home), value),
    }
}

#[inline(always)]
pub fn replace_scalar(old: &mut Value, new: Value) -> Option<()> {
    old.is_scalar().then(|| old.set(new))
}

/// A copy of a value that is no reference. An array is shared.
#[inline(always)]
pub fn shared(value: &Value) -> Option<Value> {
    value.as_array().map_or_else(|| value.to_scalar(), |array| Some(Value::Array(array.clone())))
}

/// Copies a long text from one register to another, if that frees nothing.
#[inline(always)]
pub fn share(run: &mut Run, to: Local, from: impl Home) -> Option<Flow> {
    std::hint::cold_path();
    let text = run.get(from).as_long()?.clone();
    run.get_mut(to).share(text).and(SINGLY)
}

/// Gives a register any value, as the last thing that a thorough handler does.
#[inline(always)]
pub fn set(run: &mut Run, to: Local, value: Value) -> Option<Flow> {
    run.get_mut(to).set(value);
    NEXT
}

#[derive(Clone, Copy)]
pub struct LoadInt(pub Local, pub i32);

impl Handler for LoadInt {
    #[inline(always)]
    fn output(&self) -> Option<Local> {
        Some(self.0)
    }

    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        run.put(self.0, Plain::int(self.1.into()))
    }
}

/// The real is held as its bytes, which need no padding.
#[derive(Clone, Copy)]
pub struct LoadReal(pub Local, pub [u8; 8]);

impl Handler for LoadReal {
    #[inline(always)]
    fn output(&self) -> Option<Local> {
        Some(self.0)
    }

    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        run.put(self.0, Plain::real(f64::from_ne_bytes(self.1)))
    }
}

#[derive(Clone, Copy)]
pub struct LoadPlain(pub Local, pub Plain);

impl Handler for LoadPlain {
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        run.put(self.0, self.1)
    }
}

/// Loads the unit's constant with this index.
#[derive(Clone, Copy)]
pub struct LoadText(pub Local, pub u32);

impl Handler for LoadText {
    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        set(run, self.0, run.unit().constants.get(self.1 as usize)?.to_scalar()?)
    }
}

#[derive(Clone, Copy)]
pub struct Move<H> {
    pub to: Local,
    pub from: H,
}

impl<H: Home> Handler for Move<H> {
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        match plain_in(run, self.from) {
            Some(plain) => run.put(self.to, plain),
            None => share(run, self.to, self.from),
        }
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        set(run, self.to, look(run, self.from, shared)?)
    }
}

#[derive(Clone, Copy)]
pub struct Assign<H> {
    pub to: H,
    pub from: Local,
}

impl<H: Home> Handler for Assign<H> {
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        put_in(run, self.to, Plain::of(run.get(self.from))?).and(NEXT)
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        replace_in(run, self.to, run.get(self.from).to_scalar()?).and(NEXT)
    }
}

/// Makes a reference to a register, or with `follows` to what it refers to.
#[derive(Clone, Copy)]
pub struct Refer<H> {
    pub to: Local,
    pub of: H,
    pub follows: bool,
}

impl<H: Home> Refer<H> {
    /// The place in the stack to refer to.
    #[inline(always)]
    fn slot(&self, run: &Run) -> Option<u32> {
        match *run.get(self.of) {
            Value::Slot(index) if self.follows && !H::IS_GLOBAL => Some(index),
            ref value => (!value.is_reference()).then(|| run.index(self.of) as u32),
        }
    }
}

impl<H: Home> Handler for Refer<H> {
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        let (slot, place) = (self.slot(run)?, run.get_mut(self.to));
        (!place.owns_memory()).then(|| place.set(Value::Slot(slot))).and(NEXT)
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        set(run, self.to, Value::Slot(self.slot(run)?))
    }
}

#[derive(Clone, Copy)]
pub struct Swap(pub Local, pub Local);

impl Handler for Swap {
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        let (left, right) = (plain_in(run, self.0)?, plain_in(run, self.1)?);
        put_in(run, self.0, right)?;
        if put_in(run, self.1, left).is_none() {
            return put_in(run, self.0, left).and(None);
        }
        NEXT
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        let (left, right) = (look(run, self.0, Value::to_scalar)?, look(run, self.1, Value::to_scalar)?);
        replace_in(run, self.0, right)?;
        replace_in(run, self.1, left).and(NEXT)
    }
}
