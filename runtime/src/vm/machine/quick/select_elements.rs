//! Picks the handlers that do several steps of the way to an element, or to the size of an array or a text.

use super::elements::{Descend, Element, GetInRow, SetInRow, SwapElements};
use super::keys::{Find, GetFound, Key, Name, Pick};
use super::library::Measure;
use super::select::{Alone, Choice, Receiver};
use super::threaded::{Entry, Home, Local};
use crate::vm::bytecode::{Instruction as I, Register, Unary};

impl Choice<'_> {
    /// Joins two references to elements and the `Swap` that alone uses them.
    pub fn swap(self, first: Register, element: Element<Local>) -> Option<Entry> {
        let (I::ReferElement { to, array, index, .. }, swap) = (self.ahead(1)?, self.ahead(2)?) else { return None };
        let other = self.element(self.local(array), index).filter(|_| swap == I::Swap { left: first, right: to })?;
        Entry::new(SwapElements(element, other))
    }

    pub fn name(self, constant: u32) -> Option<Name> {
        Name::new(&self.unit.constants[constant as usize], self.at)
    }

    /// Joins the search for a key to a `Get` of its value.
    pub fn find(self, is_indirect: bool, to: Register, array: Register, pick: impl Pick) -> Option<Entry> {
        let find = Find { to: self.local(to)?, array: self.local(array)?, pick, is_indirect };
        match self.ahead(1)? {
            I::Get { to: into, index, .. } | I::GetGlobal { to: into, index, .. } if index == to => {
                Entry::new(GetFound(self.local(into)?, find))
            }
            _ => Entry::new(find),
        }
    }

    pub fn descend(self, passes: bool, to: Register, row: Element<impl Home>) -> Option<Entry> {
        let joined = || match self.ahead(1)? {
            I::FindKey { key, .. } => self.in_row(to, row, Key(self.local(key)?), Alone),
            I::FindField { key, .. } => self.in_row(to, row, self.after(1).name(key)?, Alone),
            _ => self.by_position(to, row, Alone),
        };
        passes.then(joined).flatten().or_else(|| Entry::new(Descend(self.local(to)?, row)))
    }

    pub fn by_position(self, inner: Register, row: Element<impl Home>, out: impl Receiver) -> Option<Entry> {
        let (I::Get { index, .. } | I::Set { index, .. }) = self.ahead(1)? else { return None };
        self.in_row(inner, row, self.local(index)?, out)
    }

    /// Joins a `Descend` to the access that alone uses its result.
    fn in_row<P: Pick>(self, inner: Register, row: Element<impl Home>, pick: P, out: impl Receiver) -> Option<Entry> {
        match self.ahead(1 + P::STEPS)? {
            I::Get { to, array, .. } if array == inner => out.take(GetInRow { to: self.local(to)?, row, pick }),
            I::Set { array, from, .. } if array == inner => out.take(SetInRow { row, pick, from: self.local(from)? }),
            _ => None,
        }
    }

    /// The size of a variable, which is often the limit of a loop and so is worked out in every round.
    pub fn measure(self) -> Option<Entry> {
        match (self.ahead(0)?, self.ahead(1)?) {
            (I::Unary { op, to, from }, I::Count { .. }) => self.measure_of::<1>(op, to, self.local(from)?),
            (I::Move { to, from }, I::Unary { op, to: over, from: copy }) if [over, copy] == [to; 2] => {
                self.measure_of::<2>(op, to, self.local(from)?)
            }
            (I::LoadGlobal { to, from }, I::Unary { op, to: over, from: copy }) if [over, copy] == [to; 2] => {
                self.measure_of::<2>(op, to, self.bounds.global(from)?)
            }
            _ => None,
        }
    }

    fn measure_of<const LENGTH: usize>(self, op: Unary, to: Register, from: impl Home) -> Option<Entry> {
        let to = self.local(to)?;
        match op {
            Unary::UpperBound => self.before_count(Measure::<{ Unary::UpperBound as u8 }, LENGTH, _>(to, from)),
            Unary::Length => self.before_count(Measure::<{ Unary::Length as u8 }, LENGTH, _>(to, from)),
            _ => None,
        }
    }
}
