//! Variables and elements, through any chain of references.

use super::Machine;
use crate::library::dynamic::to_int;
use crate::vm::bytecode::Register;
use crate::vm::value::LONGEST_REFERENCE_CHAIN;
use crate::{Array, ErrorCode, Fault, Value};
use std::cell::RefCell;
use std::rc::Rc;

/// Somewhere that holds a value.
#[derive(Clone)]
pub(super) enum Spot {
    Register(usize),
    Element(Array, i64),
    Cell(Rc<RefCell<Value>>),
}

impl Spot {
    /// What a value refers to, if it is a reference.
    #[inline]
    fn of(value: &Value) -> Option<Spot> {
        match value {
            Value::Slot(index) => Some(Spot::Register(*index as usize)),
            Value::Element(offset, array) => Some(Spot::Element(array.clone(), array.index_at(*offset))),
            Value::Cell(cell) => Some(Spot::Cell(cell.clone())),
            _ => None,
        }
    }

    fn is(&self, other: &Spot) -> bool {
        match (self, other) {
            (Spot::Register(a), Spot::Register(b)) => a == b,
            (Spot::Element(a, i), Spot::Element(b, j)) => a.is(b) && i == j,
            (Spot::Cell(a), Spot::Cell(b)) => Rc::ptr_eq(a, b),
            _ => false,
        }
    }

    fn reference(self) -> Value {
        match self {
            Spot::Register(index) => Value::Slot(index as u32),
            Spot::Element(array, index) => array.reference(index),
            Spot::Cell(cell) => Value::Cell(cell),
        }
    }
}

impl Machine<'_> {
    #[inline]
    pub(super) fn spot(&self, register: Register) -> Spot {
        Spot::Register(self.base + register.index())
    }

    /// The place that a register refers to.
    pub(super) fn referent(&self, register: Register) -> Spot {
        Spot::of(self.get(register)).unwrap_or_else(|| self.spot(register))
    }

    pub(super) fn variable(&self, register: Register, indirect: bool) -> Spot {
        if indirect { self.referent(register) } else { self.spot(register) }
    }

    #[inline(always)]
    fn look<T: Default>(&self, spot: &Spot, look: impl FnOnce(&Value) -> T) -> T {
        match spot {
            Spot::Register(index) => self.stack.get(*index).map(look).unwrap_or_default(),
            Spot::Element(array, index) => array.peek(*index, look).unwrap_or_default(),
            Spot::Cell(cell) => look(&cell.borrow()),
        }
    }

    /// Yields the old value, so that it is freed after the array that held it is let go.
    #[inline]
    pub(super) fn replace(&mut self, spot: &Spot, value: Value) -> Value {
        match spot {
            Spot::Register(index) => std::mem::replace(&mut self.stack[*index], value),
            Spot::Element(array, index) => {
                array.update(*index, |old| std::mem::replace(old, value)).unwrap_or_default()
            }
            Spot::Cell(cell) => cell.replace(value),
        }
    }

    /// Walks on for as long as `next` finds a further spot.
    #[inline(always)]
    fn walk(&self, mut spot: Spot, next: impl Fn(&Value) -> Option<Spot>) -> Result<Spot, Fault> {
        for _ in 0..LONGEST_REFERENCE_CHAIN {
            let Some(further) = self.look(&spot, &next) else { return Ok(spot) };
            spot = further;
        }
        Err(Fault::new(ErrorCode::CIRCULAR, "circular reference: this variable leads back to itself"))
    }

    #[inline]
    fn follow(&self, spot: Spot) -> Result<Spot, Fault> {
        self.walk(spot, Spot::of)
    }

    /// Where a single value that is given to a variable goes: into the first element, however deep, of an array of its own.
    #[inline]
    pub(super) fn destination(&self, variable: Spot) -> Result<Spot, Fault> {
        let first =
            self.walk(variable, |value| value.as_array().map(|array| Spot::Element(array.clone(), array.bounds().0)))?;
        self.follow(first)
    }

    #[inline]
    pub(super) fn value_at(&self, spot: Spot) -> Result<Value, Fault> {
        Ok(self.look(&self.follow(spot)?, Value::clone))
    }

    pub(super) fn assign(&mut self, spot: Spot, value: Value) -> Result<(), Fault> {
        let (spot, value) = match value {
            Value::Array(_) => (self.follow(spot)?, value.deep_copy()?),
            _ => (self.destination(spot)?, value),
        };
        self.replace(&spot, value);
        Ok(())
    }

    /// With `takes`, an array that only the register holds moves, and is not copied.
    pub(super) fn assign_from(&mut self, spot: Spot, from: Register, takes: bool) -> Result<(), Fault> {
        if !(takes && self.get(from).as_array().is_some_and(Array::is_unique)) {
            return self.assign(spot, self.get(from).clone());
        }
        let spot = self.follow(spot)?;
        let array = std::mem::take(&mut self.stack[self.base + from.index()]);
        self.replace(&spot, array);
        Ok(())
    }

    pub(super) fn refer(&mut self, to: Register, spot: Spot, follow: bool) -> Result<(), Fault> {
        let spot = if follow { self.follow(spot)? } else { spot };
        self.set(to, spot.reference());
        Ok(())
    }

    /// The array in a place. An undefined place gets an empty one. Any other value, and whatever a reference leads
    /// to, becomes element 0.
    fn array_in(&mut self, named: Spot) -> Result<Array, Fault> {
        if let Some(array) = self.look(&named, |value| value.as_array().cloned()) {
            return Ok(array);
        }
        let spot = self.follow(named.clone())?;
        let array = match self.look(&spot, Value::clone) {
            Value::Array(array) => return Ok(array),
            Value::Undef if spot.is(&named) => Array::new(0, Vec::new())?,
            single => Array::new(0, vec![single])?,
        };
        self.replace(&spot, Value::Array(array.clone()));
        Ok(array)
    }

    /// Makes the element exist.
    pub(super) fn element(&mut self, array: Spot, index: Register) -> Result<Spot, Fault> {
        let index = to_int(self.get(index));
        let array = self.array_in(array)?;
        array.reach(index)?;
        Ok(Spot::Element(array, index))
    }

    pub(super) fn get_element(&mut self, to: Register, array: Spot, index: Register) -> Result<(), Fault> {
        let element = self.element(array, index)?;
        self.set(to, self.value_at(element)?);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn set_element(&mut self, array: Spot, index: Register, from: Register) -> Result<(), Fault> {
        let value = self.get(from).deep_copy()?;
        let mut element = self.element(array, index)?;
        if self.look(&element, Value::is_reference) {
            element = self.follow(element)?;
        }
        self.replace(&element, value);
        Ok(())
    }

    /// An array that a reference leads to is not made early, since the way to it decides its first index.
    pub(super) fn hold(&mut self, to: Register, variable: Register) -> Result<(), Fault> {
        let held = match self.value_at(self.spot(variable))? {
            array @ Value::Array(_) => array,
            _ if self.get(variable).is_reference() => self.get(variable).clone(),
            _ => Value::Array(self.array_in(self.spot(variable))?),
        };
        self.set(to, held);
        Ok(())
    }

    pub(super) fn descend(&mut self, to: Register, array: Spot, index: Register) -> Result<(), Fault> {
        let element = self.element(array, index)?;
        let inner = self.array_in(element)?;
        self.set(to, Value::Array(inner));
        Ok(())
    }

    #[inline(never)]
    pub(super) fn find_key(&mut self, indirect: bool, to: Register, array: Register, key: Value) -> Result<(), Fault> {
        let (key, case) = (key.as_array().map(Array::first).unwrap_or(key), self.cx.state.dynamic.letter_case());
        let index = self.array_in(self.variable(array, indirect))?.find_or_add(&key, case)?;
        self.set(to, Value::Int(index));
        Ok(())
    }

    pub(super) fn detach(&mut self, spot: Spot) -> Result<(), Fault> {
        if self.look(&spot, Value::is_reference) {
            let copy = self.value_at(spot.clone())?.deep_copy()?;
            self.replace(&spot, copy);
        }
        Ok(())
    }

    /// A register may be gone before the alias is, so its value moves to a cell that both then refer to.
    pub(super) fn alias(&mut self, name: Spot, target: Spot) -> Result<(), Fault> {
        let (name, target) = (self.follow(name)?, self.follow(target)?);
        if name.is(&target) {
            return Ok(());
        }
        let reference = match target {
            Spot::Register(index) => {
                let cell = Value::Cell(Rc::new(RefCell::new(std::mem::take(&mut self.stack[index]))));
                self.stack[index] = cell.clone();
                cell
            }
            lasting => lasting.reference(),
        };
        self.replace(&name, reference);
        Ok(())
    }

    pub(super) fn swap(&mut self, left: Spot, right: Spot) -> Result<(), Fault> {
        let (left, right) = (self.follow(left)?, self.follow(right)?);
        let (mut first, mut second) = (self.look(&left, Value::clone), self.look(&right, Value::clone));
        // One array could be inside the other, and would then come to hold itself.
        let holds = |value: &Value, spot: &Spot| matches!((value, spot), (Value::Array(outer), Spot::Element(array, _)) if outer.encloses(array));
        if holds(&first, &right) || holds(&second, &left) {
            (first, second) = (first.deep_copy()?, second.deep_copy()?);
        }
        self.replace(&left, second);
        self.replace(&right, first);
        Ok(())
    }
}
