//! Operations that the library, or another part of the machine, does.

use super::arithmetic::{Numbers, Right};
use super::threaded::{Flow, Handler, Home, Local, NEXT, Run};
use super::variables::{look, share};
use crate::Fault;
use crate::Value::{Int, Real};
use crate::vm::bytecode::{List, Number, Register, Unary};
use crate::vm::machine::Machine;
use crate::vm::value::{Packed, Plain};
use polyscript_ir::Op;
use polyscript_ir::ops::{DynamicOp, MathOp, TextOp};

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

/// The same for a size. With a `LENGTH` of 2 it follows a copy of the variable into its result, which is left out.
#[derive(Clone, Copy)]
pub struct Measure<const OP: u8, const LENGTH: usize, H>(pub Local, pub H);

impl<const OP: u8, const LENGTH: usize, H: Home> Handler for Measure<OP, LENGTH, H> {
    const LENGTH: usize = LENGTH;

    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        let Number::Int(size) = look(run, self.1, |value| const { Unary::numbered(OP) }.apply(value))? else {
            return None;
        };
        run.put(self.0, Plain::int(size))
    }
}

#[derive(Clone, Copy)]
pub struct Compute {
    function: Function,
    op: Op,
    to: Register,
    operands: List,
}

type Function = fn(&mut Machine, Op, Register, &[u32]) -> Result<(), Fault>;

impl Compute {
    /// An operation that takes only a few nanoseconds gets code of its own, as finding its case would take as long.
    pub fn new(op: Op, to: Register, operands: List) -> Compute {
        macro_rules! function {
            ($($group:ident $ops:ident: $($name:ident)*;)*) => {
                match op {
                    $($(Op::$group($ops::$name) => |machine, _, to, operands| {
                        machine.compute_inline(Op::$group($ops::$name), to, operands)
                    },)*)*
                    _ => |machine, op, to, operands| machine.compute(op, to, operands),
                }
            };
        }
        let function: Function = function! {
            Dynamic DynamicOp: Power;
            Math MathOp: Round Fraction Random;
            Text TextOp: Byte Left Right Number StartsWith Position;
        };
        Compute { function, op, to, operands }
    }
}

impl Handler for Compute {
    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        let operands = run.unit().list(self.operands);
        run.outside(|machine| (self.function)(machine, self.op, self.to, operands))
    }
}

#[inline(always)]
pub fn by_library<const N: usize>(run: &mut Run, op: impl Into<Op>, to: Local, operands: [Local; N]) -> Option<Flow> {
    let operands = operands.map(|operand| operand.index() as u32);
    run.outside(|machine| machine.compute(op.into(), to.register(), &operands))
}

/// A short piece from inside a text, by its place and its length.
#[derive(Clone, Copy)]
pub struct Cut(pub Local, pub [Local; 3], pub TextOp);

impl Handler for Cut {
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        let [text, start, count] = self.1.map(|operand| run.get(operand));
        let rest = text.as_text()?.get((start.as_int()? as usize).wrapping_sub(1)..).filter(|rest| !rest.is_empty())?;
        run.put(self.0, Plain::text(rest.get(..usize::try_from(count.as_int()?).ok()?).unwrap_or(rest))?)
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        by_library(run, self.2, self.0, self.1)
    }
}

/// An operation whose result is its operand.
#[inline(always)]
fn keep(run: &mut Run, to: Local, from: Local) -> Option<Flow> {
    match Plain::of(run.get(from)) {
        Some(plain) => run.put(to, plain),
        None if to == from => NEXT,
        None => share(run, to, from),
    }
}

/// `ToText` or `Decimal`.
#[derive(Clone, Copy)]
pub struct Spell(pub Local, pub Local);

impl Handler for Spell {
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        match *run.get(self.1) {
            Int(n) => run.put(self.0, Packed::decimal(n)?.into()),
            ref other => other.as_text().map(drop).and_then(|()| keep(run, self.0, self.1)),
        }
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        by_library(run, DynamicOp::ToText, self.0, [self.1])
    }
}

/// Most texts are no number, and stay as they are.
#[derive(Clone, Copy)]
pub struct Compact(pub Local, pub Local);

impl Handler for Compact {
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        match run.get(self.1).as_text()? {
            [b'0'..=b'9', ..] => None,
            _ => keep(run, self.0, self.1),
        }
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        by_library(run, DynamicOp::Compact, self.0, [self.1])
    }
}

/// A text and its limit, which it is mostly within.
#[derive(Clone, Copy)]
pub struct Clip(pub Local, pub [Local; 2]);

impl Handler for Clip {
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        let [text, limit] = self.1.map(|operand| run.get(operand));
        if text.as_text()?.len() as i64 <= limit.as_int()? { keep(run, self.0, self.1[0]) } else { None }
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        by_library(run, TextOp::Clip, self.0, self.1)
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
        let [first, second] = self.operands;
        let is_second = match second.with(first, run)? {
            Numbers::Ints(a, b) => {
                return run.put(self.to, Plain::int(if self.is_greatest { a.max(b) } else { a.min(b) }));
            }
            Numbers::Reals(a, b) if self.is_greatest => b > a,
            Numbers::Reals(a, b) => b < a,
        };
        keep(run, self.to, if is_second { second } else { first })
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        by_library(run, if self.is_greatest { MathOp::Max } else { MathOp::Min }, self.to, self.operands)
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
pub struct Concat(pub Local, pub List);

impl Handler for Concat {
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        // A long result is likely to be long the next time too.
        if run.get(self.0).owns_memory() {
            return None;
        }
        let (registers, mut joined) = (run.stack().get(run.machine().base..)?, Packed::default());
        for part in run.unit().lists.get(self.1.start as usize..)?.get(..self.1.length as usize)? {
            joined = joined.followed_by(registers.get(*part as usize)?.spelled()?)?;
        }
        run.put(self.0, joined.into())
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        let parts = run.unit().list(self.1);
        run.outside(|machine| machine.concat(self.0.register(), parts))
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
