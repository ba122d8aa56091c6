//! The instruction set. One description yields the type, its printing, and a way to visit its operands.

use super::Unary;
use polyscript_ir::ops::LetterCase;
use polyscript_ir::{Event, Kinds, Op, Transfer};
use std::fmt::{Display, Formatter, Result};
use std::num::NonZeroU32;

/// A slot of the running frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Register(u32);

impl Register {
    pub const fn new(index: usize) -> Register {
        Register(index as u32)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A global, as the top level's register for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Global(pub Register);

/// The index of an instruction in the same procedure. While compiling, the number of a mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target(pub u32);

/// A run of register numbers in [`Unit::lists`](super::Unit::lists).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct List {
    pub start: u32,
    pub length: u32,
}

/// What an `On` instruction installs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reaction {
    Off,
    Goto,
    GotoOnce,
    RecoverOnce,
    SkipOnce,
}

/// When a `Debug` instruction runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    /// Before a statement of the source.
    Statement,
    BeforeWait,
    AfterWait,
}

/// An operand that the verifier must check, or the compiler may have to move.
pub enum Operand<'a> {
    Register(&'a mut Register),
    Global(Global),
    Target(&'a mut Target),
    Other,
}

trait Field {
    fn operand(&mut self) -> Operand<'_> {
        Operand::Other
    }

    fn show(&self, out: &mut Formatter) -> Result;
}

impl Field for Register {
    fn operand(&mut self) -> Operand<'_> {
        Operand::Register(self)
    }

    fn show(&self, out: &mut Formatter) -> Result {
        write!(out, "r{}", self.index())
    }
}

impl Field for Global {
    fn operand(&mut self) -> Operand<'_> {
        Operand::Global(*self)
    }

    fn show(&self, out: &mut Formatter) -> Result {
        write!(out, "g{}", self.0.index())
    }
}

impl Field for Target {
    fn operand(&mut self) -> Operand<'_> {
        Operand::Target(self)
    }

    fn show(&self, out: &mut Formatter) -> Result {
        write!(out, "@{}", self.0)
    }
}

impl Field for List {
    fn show(&self, out: &mut Formatter) -> Result {
        write!(out, "list{}+{}", self.start, self.length)
    }
}

macro_rules! plain_fields {
    ($($ty:ty),*) => {$(
        impl Field for $ty {
            fn show(&self, out: &mut Formatter) -> Result {
                write!(out, "{self:?}")
            }
        }
    )*};
}

plain_fields!(bool, i16, i32, u32, u16, NonZeroU32, Unary, Op, Kinds, LetterCase, Event, Reaction, Transfer, Moment);

macro_rules! instructions {
    ($($(#[$doc:meta])* $name:ident { $($field:ident: $ty:ty),* })*) => {
        /// Small fields come first, so that every instruction fits in 16 bytes.
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[repr(u8)]
        pub enum Instruction { $($(#[$doc])* $name { $($field: $ty),* }),* }

        impl Instruction {
            #[inline]
            pub fn operands(&mut self, mut visit: impl FnMut(Operand)) {
                match self { $(Instruction::$name { $($field),* } => { $(visit($field.operand());)* })* }
            }
        }

        impl Display for Instruction {
            fn fmt(&self, out: &mut Formatter) -> Result {
                match self { $(Instruction::$name { $($field),* } => {
                    out.write_str(stringify!($name))?;
                    $(out.write_str(" ")?; $field.show(out)?;)*
                })* }
                Ok(())
            }
        }
    };
}

instructions! {
    /// to = undefined
    Undef { to: Register }
    /// to = value
    Int { to: Register, value: i32 }
    /// to = the unit's constant with this index
    Constant { to: Register, index: u32 }
    /// to = from, through any reference; an array is shared
    Move { to: Register, from: Register }
    /// the place that `to` is or refers to = from, as the IR's assignment; with `takes`, nothing reads `from` again
    Assign { takes: bool, to: Register, from: Register }
    /// `Move` from a global
    LoadGlobal { to: Register, from: Global }
    /// `Assign` to a global
    StoreGlobal { takes: bool, to: Global, from: Register }
    /// to = a reference to the register; with `follow`, to what it refers to
    Refer { follow: bool, to: Register, of: Register }
    /// `Refer` to a global
    ReferGlobal { follow: bool, to: Register, of: Global }

    /// to = array[index]
    Get { to: Register, array: Register, index: Register }
    /// `Get` from a global
    GetGlobal { to: Register, array: Global, index: Register }
    /// array[index] = from
    Set { array: Register, index: Register, from: Register }
    /// `Set` in a global
    SetGlobal { array: Global, index: Register, from: Register }
    /// to = the array in array[index], which is made one if it is not; with `passes`, only the next `Get` or `Set` uses it
    Descend { passes: bool, to: Register, array: Register, index: Register }
    /// `Descend` from a global
    DescendGlobal { passes: bool, to: Register, array: Global, index: Register }
    /// to = something whose elements are those of `array`: the array itself if there is one
    Hold { to: Register, array: Register }
    /// to = a reference to array[index]; with `indirect`, `array` only refers to the variable
    ReferElement { indirect: bool, to: Register, array: Register, index: Register }
    /// to = the index of the value for a key, which is added if it is new; `indirect` as above
    FindKey { indirect: bool, to: Register, array: Register, key: Register }
    /// the same, where the key is the unit's constant with this index
    FindField { indirect: bool, to: Register, array: Register, key: u32 }
    /// the place that `at` refers to = undefined
    Clear { at: Register }
    /// the place that `at` refers to = a copy of its value, and no longer a reference
    Detach { at: Register }
    /// the place that `at` refers to = a lasting reference to the place that `target` refers to
    Alias { at: Register, target: Register }
    /// exchanges the values in the places that the two refer to
    Swap { left: Register, right: Register }

    /// does nothing; the next instructions are one expression, likely of reals, of which only the last result is used
    Formula { length: u16 }
    /// to = left + right, dynamic
    Add { to: Register, left: Register, right: Register }
    /// to = left + right, dynamic
    AddInt { to: Register, left: Register, right: i32 }
    /// to = left - right, dynamic
    Subtract { to: Register, left: Register, right: Register }
    /// to = left - right, dynamic
    SubtractInt { to: Register, left: Register, right: i32 }
    /// to = left * right, dynamic
    Multiply { to: Register, left: Register, right: Register }
    /// to = left * right, dynamic
    MultiplyInt { to: Register, left: Register, right: i32 }
    /// to = from ^ 2, dynamic
    Square { to: Register, from: Register }
    /// to = left / right, dynamic
    Divide { to: Register, left: Register, right: Register }
    /// to = left \ right, dynamic
    Quotient { to: Register, left: Register, right: Register }
    /// to = left % right, dynamic
    Remainder { to: Register, left: Register, right: Register }
    /// to = left \ right, dynamic, where right > 1
    QuotientInt { to: Register, left: Register, right: NonZeroU32 }
    /// to = left % right, dynamic, where right > 1
    RemainderInt { to: Register, left: Register, right: NonZeroU32 }
    /// to = left and right, bit by bit, dynamic
    And { to: Register, left: Register, right: Register }
    /// to = left or right, bit by bit, dynamic
    Or { to: Register, left: Register, right: Register }
    /// to = left xor right, bit by bit, dynamic
    Xor { to: Register, left: Register, right: Register }

    /// to = left + right, in 32 bits
    Add32 { to: Register, left: Register, right: Register }
    /// to = left + right, in 32 bits
    Add32Int { to: Register, left: Register, right: i32 }
    /// to = left - right, in 32 bits
    Subtract32 { to: Register, left: Register, right: Register }
    /// to = left * right, in 32 bits
    Multiply32 { to: Register, left: Register, right: Register }
    /// to = left / right, in 32 bits
    Divide32 { to: Register, left: Register, right: Register }
    /// to = left + right, dynamic, where integers wrap
    Increase { to: Register, left: Register, right: Register }
    /// to = left + right, dynamic, where integers wrap
    IncreaseInt { to: Register, left: Register, right: i32 }
    /// to = left * right, dynamic, where integers wrap
    Scale { to: Register, left: Register, right: Register }
    /// to = left * right, dynamic, where integers wrap
    ScaleInt { to: Register, left: Register, right: i32 }
    /// to = left - right, dynamic, where integers wrap
    Decrease { to: Register, left: Register, right: Register }
    /// to = left / right, in 64 bits
    Divide64 { to: Register, left: Register, right: Register }
    /// to = left + right, as a loop counts
    Advance { to: Register, left: Register, right: Register }
    /// to = left % right, in 64 bits
    Remainder64 { to: Register, left: Register, right: Register }
    /// to = left / right * right, in integers, where right > 1
    RoundDown { to: Register, left: Register, right: NonZeroU32 }
    /// to = left + right, as integers, held from 0 to 4294967295
    AddNatural { to: Register, left: Register, right: Register }
    /// to = left - right, as integers, held from 0 to 4294967295
    SubtractNatural { to: Register, left: Register, right: Register }
    /// to = left * right, as integers, held from 0 to 4294967295
    MultiplyNatural { to: Register, left: Register, right: Register }

    /// to = the parts as text, joined
    Concat { to: Register, parts: List }
    /// adds one of the unit's `suffixes` to the text where an `Assign` would go; with `indirect`, `to` only refers
    /// to the variable; registers from `free` on are dead
    Append { indirect: bool, to: Register, free: Register, suffix: u32 }
    /// to = op(from)
    Unary { op: Unary, to: Register, from: Register }
    /// to = op(operands), which cannot warn
    Compute { op: Op, to: Register, operands: List }
    /// to = op(operands), and reports its warnings
    Act { op: Op, to: Register, operands: List }

    /// goes to the target
    Jump { target: Target }
    /// jumps if the truth of the value is `when`
    JumpIf { when: bool, value: Register, target: Target }
    /// jumps if (the value is of one of these kinds) is `when`
    JumpIfKind { when: bool, kinds: Kinds, value: Register, target: Target }
    /// jumps if (left = right) is `when`, dynamic
    JumpIfEqual { when: bool, left: Register, right: Register, target: Target }
    /// jumps if (left < right) is `when`, dynamic
    JumpIfLess { when: bool, left: Register, right: Register, target: Target }
    /// jumps if (left <= right) is `when`, dynamic
    JumpIfLessEqual { when: bool, left: Register, right: Register, target: Target }
    /// jumps if (left = right) is `when`, dynamic
    JumpIfEqualInt { when: bool, left: Register, right: i32, target: Target }
    /// jumps if (left < right) is `when`, dynamic
    JumpIfLessInt { when: bool, left: Register, right: i32, target: Target }
    /// jumps if (left <= right) is `when`, dynamic
    JumpIfLessEqualInt { when: bool, left: Register, right: i32, target: Target }
    /// jumps if (left > right) is `when`, dynamic
    JumpIfGreaterInt { when: bool, left: Register, right: i32, target: Target }
    /// jumps if (left >= right) is `when`, dynamic
    JumpIfGreaterEqualInt { when: bool, left: Register, right: i32, target: Target }
    /// jumps if (the two are the same as text) is `when`
    JumpIfSameText { when: bool, case: LetterCase, left: Register, right: Register, target: Target }
    /// the same, where the list has the letter case's number and the two
    JumpIfSameTextBy { when: bool, operands: List, target: Target }
    /// skips (value - low) of the `count` jumps that follow, or all of them if it is out of range
    JumpTable { value: Register, low: i32, count: u32 }
    /// jumps if (a loop has a round to run with this counter) is `when`
    JumpIfWithin { when: bool, step: i16, counter: Register, limit: Register, target: Target }
    /// the same, where the list has the counter, the limit and the step
    JumpIfWithinBy { when: bool, operands: List, target: Target }
    /// counter += step, and jumps if it has not passed the limit
    Count { step: i16, counter: Register, limit: Register, target: Target }

    /// to = procedure(...), whose frame begins at its first argument
    Call { to: Register, frame: Register, procedure: u32 }
    /// the same, for the procedure whose address is in the register before `frame`
    CallAddress { to: Register, frame: Register, count: u32 }
    /// leaves the procedure with this result
    Return { from: Register }
    /// leaves the procedure with no result
    ReturnUndef {}
    /// forgets the handlers and gosubs of this call
    Unwind {}
    /// lets a debugger look
    Debug { moment: Moment }
    /// remembers the next instruction, and jumps
    Gosub { target: Target }
    /// forgets the latest gosub, and with `jump` goes back to it
    GosubReturn { jump: bool }
    /// forgets every gosub of this call
    GosubPopAll {}
    /// installs a handler
    On { event: Event, reaction: Reaction, target: Target }
    /// leaves a handler for the statement that was interrupted, or with `next` the one after
    Resume { next: bool }
    /// leaves a handler for the target
    ResumeAt { target: Target }
    /// runs the script file at a path
    LoadFile { transfer: Transfer, path: Register, entry: Register }
    /// runs the statements in a text
    LoadText { transfer: Transfer, text: Register }
    /// ends the run
    Exit { status: Register }
}

impl Instruction {
    /// For a jump that depends on a test and changes nothing: the outcome on which it is taken, and where it goes.
    pub fn condition(&mut self) -> Option<(&mut bool, &mut Target)> {
        use Instruction::*;
        match self {
            JumpIf { when, target, .. }
            | JumpIfKind { when, target, .. }
            | JumpIfEqual { when, target, .. }
            | JumpIfLess { when, target, .. }
            | JumpIfLessEqual { when, target, .. }
            | JumpIfEqualInt { when, target, .. }
            | JumpIfLessInt { when, target, .. }
            | JumpIfLessEqualInt { when, target, .. }
            | JumpIfGreaterInt { when, target, .. }
            | JumpIfGreaterEqualInt { when, target, .. }
            | JumpIfSameText { when, target, .. }
            | JumpIfSameTextBy { when, target, .. }
            | JumpIfWithin { when, target, .. }
            | JumpIfWithinBy { when, target, .. } => Some((when, target)),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_instruction_is_two_words() {
        assert_eq!(size_of::<super::Instruction>(), 16);
    }
}
