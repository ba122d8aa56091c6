//! Registers and instructions without bounds checks, for the inner loop alone.
//!
//! Two facts make this sound. A [`Verified`] unit keeps every operand inside its procedure's frame and code. And the
//! machine grows the stack to hold a frame before it enters one, and never shrinks it. Debug builds assert both.

#![allow(unsafe_code)]

use crate::vm::bytecode::{Instruction, Register, Target, Verified};
use crate::{Array, Value};

/// The registers of one call. It must be made again after anything else has touched the stack.
#[derive(Clone, Copy)]
pub struct Frame {
    first: *mut Value,
    #[cfg(debug_assertions)]
    length: usize,
}

impl Frame {
    /// # Safety
    /// The stack must hold, from `base`, a whole frame of the procedure whose registers will be asked for. While the
    /// frame is in use, the stack may be reached only through frames.
    #[inline(always)]
    pub unsafe fn new(stack: &mut Vec<Value>, base: usize) -> Frame {
        debug_assert!(base < stack.len());
        Frame {
            // SAFETY: `base` is inside the stack.
            first: unsafe { stack.as_mut_ptr().add(base) },
            #[cfg(debug_assertions)]
            length: stack.len() - base,
        }
    }

    #[inline(always)]
    fn at(first: *mut Value) -> Frame {
        Frame {
            first,
            #[cfg(debug_assertions)]
            length: 1,
        }
    }

    /// The value must not be held across a write to the same register.
    #[inline(always)]
    pub fn get<'a>(self, register: Register) -> &'a Value {
        // SAFETY: the register is inside the frame.
        unsafe { &*self.address(register) }
    }

    #[inline(always)]
    pub fn set(self, register: Register, value: Value) {
        let place = self.address(register);
        // SAFETY: the register is inside the frame, and nothing borrows it.
        unsafe {
            if (*place).owns_memory() {
                release(place);
            }
            place.write(value);
        }
    }

    #[inline(always)]
    pub fn swap(self, register: Register, other: Frame, others: Register) {
        // SAFETY: both registers are inside their frames, and nothing borrows them. They may be the same.
        unsafe { std::ptr::swap(self.address(register), other.address(others)) }
    }

    /// Writes a register that is known to own no memory. If it did, that would leak.
    #[inline(always)]
    pub fn overwrite(self, register: Register, value: Value) {
        debug_assert!(!self.get(register).owns_memory());
        // SAFETY: the register is inside the frame, and nothing borrows it.
        unsafe { self.address(register).write(value) }
    }

    #[inline(always)]
    fn address(self, register: Register) -> *mut Value {
        #[cfg(debug_assertions)]
        assert!(register.index() < self.length);
        // SAFETY: the verifier keeps the register inside the frame.
        unsafe { self.first.byte_add(register.offset()) }
    }
}

/// An element, or the room before the first. It must not be held across anything else that reaches the array.
#[derive(Clone, Copy)]
pub struct Element(Frame);

impl Element {
    /// Nothing borrows an array between two instructions, so its flag need not be kept.
    #[inline(always)]
    pub fn of(array: &Array, index: i64) -> Option<Element> {
        debug_assert!(array.storage().try_borrow_mut().is_ok());
        // SAFETY: no borrow is outstanding, and the position is checked.
        unsafe {
            let elements = array.storage().as_ptr();
            let position = index.wrapping_sub((*elements).first) as usize;
            (position < (*elements).slots.len())
                .then(|| Element(Frame::at((*elements).slots.as_mut_ptr().add(position))))
        }
    }

    /// The same, unless writing it could spoil the array's table of keys.
    #[inline(always)]
    pub fn to_write(array: &Array, index: i64) -> Option<Element> {
        // SAFETY: no borrow is outstanding.
        let has_keys = unsafe { (*array.storage().as_ptr()).keys.is_some() };
        if has_keys && !array.is_value_at(index) { None } else { Element::of(array, index) }
    }

    /// The index that a reference to an element stands for.
    #[inline(always)]
    pub fn index(array: &Array, offset: i32) -> i64 {
        // SAFETY: no borrow is outstanding.
        unsafe { (*array.storage().as_ptr()).origin.wrapping_add(offset.into()) }
    }

    /// The array in the element or the cell that a value refers to, as a parameter does that was given a row.
    #[inline(never)]
    pub fn referred_array(value: &Value) -> Option<&Array> {
        match value {
            Value::Element(offset, outer) => Element::of(outer, Element::index(outer, *offset))?.get().as_array(),
            // SAFETY: no borrow is outstanding.
            Value::Cell(cell) => unsafe { (*cell.as_ptr()).as_array() },
            _ => None,
        }
    }

    /// A frame whose only register is the element.
    #[inline(always)]
    pub fn home(self) -> (Frame, Register) {
        (self.0, Register::new(0))
    }

    #[inline(always)]
    pub fn get<'a>(self) -> &'a Value {
        self.0.get(Register::new(0))
    }
}

/// Out of line, so that the loop keeps its state in the processor's registers.
#[cold]
#[inline(never)]
unsafe fn release(place: *mut Value) {
    // SAFETY: the caller overwrites the place next.
    unsafe { place.drop_in_place() }
}

/// A position in a verified unit's code.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    code: &'a [Instruction],
    at: *const Instruction,
}

impl<'a> Cursor<'a> {
    /// # Safety
    /// `pc` must be an entry, a target or a resume point of the unit, or follow an instruction that can go on.
    #[inline(always)]
    pub unsafe fn new(unit: &'a Verified, pc: usize) -> Cursor<'a> {
        Cursor { code: &unit.code, at: unit.code.as_ptr().wrapping_add(pc) }
    }

    #[inline(always)]
    pub fn instruction(self) -> &'a Instruction {
        debug_assert!(self.position() < self.code.len());
        // SAFETY: every procedure ends with a return, and every jump stays inside it.
        unsafe { &*self.at }
    }

    /// The one after this many instructions, each of which can go on.
    #[inline(always)]
    pub fn ahead(mut self, count: usize) -> &'a Instruction {
        self.skip(count);
        self.instruction()
    }

    #[inline(always)]
    pub fn jump(&mut self, target: Target) {
        self.at = self.code.as_ptr().wrapping_add(target.0 as usize);
    }

    #[inline(always)]
    pub fn skip(&mut self, count: usize) {
        self.at = self.at.wrapping_add(count);
    }

    #[inline(always)]
    pub fn position(self) -> usize {
        (self.at.addr() - self.code.as_ptr().addr()) / size_of::<Instruction>()
    }
}

/// Whether a real may be whole. The language's own cast saturates, which costs more than the arithmetic.
#[inline(always)]
pub fn may_be_whole(real: f64) -> bool {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE2.
    let truncated = unsafe { std::arch::x86_64::_mm_cvttsd_si64(std::arch::x86_64::_mm_set_sd(real)) };
    #[cfg(not(target_arch = "x86_64"))]
    let truncated = real as i64;
    truncated as f64 == real
}
