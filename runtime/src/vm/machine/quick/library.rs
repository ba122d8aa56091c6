//! Operations that the library, or another part of the machine, does.

use super::threaded::{Flow, Handler, Local, Run};
use crate::Value::{Int, Real, Short};
use crate::vm::bytecode::{List, Number, Register, Unary};
use crate::vm::value::Plain;
use polyscript_ir::Op;
use polyscript_ir::ops::MathOp;

/// The [`Unary`] with this number.
#[derive(Clone, Copy)]
pub struct Apply<const OP: u8>(pub Local, pub Local);

impl<const OP: u8> Handler for Apply<OP> {
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        match const { Unary::numbered(OP) }.apply(run.get(self.1))? {
            Number::Int(n) => run.put(self.0, Plain::int(n)),
            Number::Real(real) => run.put(self.0, Plain::number(real)),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Compute {
    pub op: Op,
    pub to: Register,
    pub operands: List,
}

impl Handler for Compute {
    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        let operands = run.unit().list(self.operands);
        run.outside(|machine| machine.compute(self.op, self.to, operands))
    }
}

/// A short piece from inside a text, by its place and its length.
#[derive(Clone, Copy)]
pub struct Cut(pub Local, pub [Local; 3], pub Compute);

impl Handler for Cut {
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        let [text, start, count] = self.1.map(|operand| run.get(operand));
        let rest = text.as_text()?.get((start.as_int()? as usize).wrapping_sub(1)..).filter(|rest| !rest.is_empty())?;
        run.put(self.0, Plain::text(rest.get(..count.as_int()? as usize)?)?)
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        self.2.thorough(run)
    }
}

/// An operation that yields most short texts as they are: all of them, or unless `KEEPS_DIGITS` those that are no number.
#[derive(Clone, Copy)]
pub struct Unchanged<const KEEPS_DIGITS: bool>(pub Local, pub Local, pub Compute);

impl<const KEEPS_DIGITS: bool> Handler for Unchanged<KEEPS_DIGITS> {
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        let value = run.get(self.1);
        let is_kept = KEEPS_DIGITS || value.as_text()?.first().is_some_and(u8::is_ascii_alphabetic);
        run.put(self.0, Plain::of(value).filter(|_| is_kept && matches!(value, Short(_)))?)
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        self.2.thorough(run)
    }
}

/// A text and its limit, which a short one is mostly within.
#[derive(Clone, Copy)]
pub struct Clip(pub Local, pub [Local; 2], pub Compute);

impl Handler for Clip {
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        let [text, limit] = self.1.map(|operand| run.get(operand));
        let fits = text.as_text()?.len() as i64 <= limit.as_int()?;
        run.put(self.0, Plain::of(text).filter(|_| fits)?)
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        self.2.thorough(run)
    }
}

#[derive(Clone, Copy)]
pub struct Square(pub Local, pub Local);

impl Handler for Square {
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        match *run.get(self.1) {
            Real(base) => run.put(self.0, Plain::number(base * base)),
            Int(base) => run.put(self.0, Plain::int(base.wrapping_mul(base))),
            _ => None,
        }
    }
}

/// The greater or the less of two numbers.
#[derive(Clone, Copy)]
pub struct Extreme {
    pub to: Local,
    pub operands: [Local; 2],
    pub is_greatest: bool,
}

impl Handler for Extreme {
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        let [&Int(a), &Int(b)] = self.operands.map(|operand| run.get(operand)) else { return None };
        run.put(self.to, Plain::int(if self.is_greatest { a.max(b) } else { a.min(b) }))
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        let op = if self.is_greatest { MathOp::Max } else { MathOp::Min };
        let (to, operands) = (Register::new(self.to.index()), self.operands.map(|operand| operand.index() as u32));
        run.outside(|machine| machine.compute(op.into(), to, &operands))
    }
}

/// A mathematical function, where it has a value.
#[derive(Clone, Copy)]
pub struct OfReal {
    pub function: fn(f64) -> f64,
    pub to: Local,
    pub from: Local,
}

impl Handler for OfReal {
    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        let result = (self.function)(run.get(self.from).as_number()?);
        if result.is_nan() { None } else { run.put(self.to, Plain::number(result)) }
    }
}

#[derive(Clone, Copy)]
pub struct Act {
    pub op: Op,
    pub to: Register,
    pub operands: List,
    /// The index of the next instruction.
    pub back: u32,
}

impl Handler for Act {
    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        let (unit, floor) = (run.unit(), run.floor());
        run.outside(|machine| {
            machine.pc = self.back as usize;
            machine.act(unit, floor, self.op, self.to, self.operands)
        })
    }
}

#[derive(Clone, Copy)]
pub struct Concat(pub Register, pub List);

impl Handler for Concat {
    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        let parts = run.unit().list(self.1);
        run.outside(|machine| machine.concat(self.0, parts))
    }
}

#[derive(Clone, Copy)]
pub struct Append {
    pub to: Register,
    pub is_indirect: bool,
    pub free: Register,
    pub suffix: u32,
}

impl Handler for Append {
    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        let unit = run.unit();
        run.outside(|machine| machine.append(unit, self.to, self.is_indirect, self.free, self.suffix))
    }
}

/// Assigns to the global that a value names. The result is never read.
#[derive(Clone, Copy)]
pub struct SetNamed(pub [Local; 2]);

impl Handler for SetNamed {
    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        run.outside(|machine| machine.linker.set_global(self.0.map(|it| machine.base + it.index()), &mut machine.stack))
    }
}
