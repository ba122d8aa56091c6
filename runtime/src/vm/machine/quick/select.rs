//! Picks the handler for each instruction, and joins common neighbours so that they take one jump between them.

use super::arithmetic::{self as op, Binary, DivideBy, QUOTIENT, REMAINDER, ROUNDED_DOWN};
use super::branches::{Branch, Count, Equal, Greater, GreaterEqual, IsKind, Jump, JumpTable, Less, LessEqual};
use super::branches::{CountBy, IsInt, SameText, Test, Truth, Within, WithinBy};
use super::calls::{Call, CallAddress, Gosub, GosubReturn, Return, ReturnUndef, Site};
use super::elements::{Element, Get, Hold, ReferElement, Set};
use super::keys::Key;
use super::library::{Act, Append, Apply, Clip, Compact, Compute, Concat, Cut, Extreme, OfReal, Spell, Square};
use super::named::{GetNamed, SetNamed, Vet};
use super::threaded::{Bounds, Entry, Handler, Local, Threaded};
use super::variables::{Assign, LoadInt, LoadPlain, LoadReal, LoadText, Move, Refer, Swap};
use crate::library::math;
use crate::vm::bytecode::{Instruction as I, List, Register, Target, Unary, Verified};
use crate::vm::value::Plain;
use polyscript_ir::ops::{ControlOp, DynamicOp, MathOp, ReplaceOp, TextOp};
use polyscript_ir::{Kinds, Op};
use std::marker::PhantomData;

impl From<Verified> for Threaded {
    #[allow(unsafe_code)]
    fn from(unit: Verified) -> Threaded {
        // SAFETY: every register and landing comes from `bounds`, and no handler keeps one anywhere else.
        unsafe { Threaded::new(unit, |unit, bounds, at| Choice { unit, bounds, at }.entry()) }
    }
}

/// Takes a handler of any type.
pub trait Receiver: Copy {
    fn take<H: Handler>(self, handler: H) -> Option<Entry>;
}

#[derive(Clone, Copy)]
pub struct Alone;

impl Receiver for Alone {
    fn take<H: Handler>(self, handler: H) -> Option<Entry> {
        Entry::new(handler)
    }
}

/// Looks for a handler to join to the one that it takes, among those for `PROVEN` integers or else the common ones.
#[derive(Clone, Copy)]
struct First<'a, const PROVEN: bool>(Choice<'a>);

impl<const PROVEN: bool> Receiver for First<'_, PROVEN> {
    fn take<H: Handler>(self, first: H) -> Option<Entry> {
        let (next, out) = (self.0.after(H::LENGTH), Second(first));
        if next.measure().is_some() {
            None
        } else if const { PROVEN } {
            next.count_by(out).or_else(|| next.proven(out)).or_else(|| next.proven_jump(out))
        } else {
            next.common(out).or_else(|| next.common_jump(out))
        }
    }
}

#[derive(Clone, Copy)]
struct Second<H>(pub H);

impl<A: Handler> Receiver for Second<A> {
    fn take<B: Handler>(self, second: B) -> Option<Entry> {
        Entry::pair(self.0, second)
    }
}

/// The instruction to pick a handler for.
#[derive(Clone, Copy)]
pub struct Choice<'a> {
    pub unit: &'a Verified,
    pub bounds: Bounds,
    pub at: usize,
}

impl Choice<'_> {
    fn entry(self) -> Option<Entry> {
        (self.count_by(Alone).or_else(|| self.measure()).or_else(|| self.proven(First::<true>(self))))
            .or_else(|| self.common(First::<false>(self)))
            .or_else(|| self.proven(Alone).or_else(|| self.proven_jump(Alone)))
            .or_else(|| self.common(Alone).or_else(|| self.common_jump(Alone)))
            .or_else(|| self.other())
    }

    /// The instructions that loops are mostly made of. Each adds a row and a column to the table of pairs, so the size
    /// of the binary grows as the square of their number.
    fn common(self, out: impl Receiver) -> Option<Entry> {
        let (local, global) = (|register| self.local(register), |global| self.bounds.global(global));
        match self.ahead(0)? {
            I::Int { to, value } => out.take(LoadInt(local(to)?, value)),
            I::Constant { to, index } => {
                out.take(LoadReal(local(to)?, self.unit.constants[index as usize].as_real()?.to_ne_bytes()))
            }
            I::Move { to, from } => out.take(Move { to: local(to)?, from: local(from)? }),
            I::Assign { to, from, .. } => out.take(Assign { to: local(to)?, from: local(from)? }),
            I::Refer { follow, to, of } => out.take(Refer { to: local(to)?, of: local(of)?, follows: follow }),
            I::LoadGlobal { to, from } => out.take(Move { to: local(to)?, from: global(from)? }),
            I::Get { to, array, index } => out.take(Get(local(to)?, self.element(local(array), index)?)),
            I::GetGlobal { to, array, index } => out.take(Get(local(to)?, self.element(global(array), index)?)),
            I::Set { array, index, from } => out.take(Set(self.element(local(array), index)?, local(from)?)),
            I::Descend { passes: true, to, array, index } => {
                self.by_position(to, self.element(local(array), index)?, out)
            }
            I::Add { to, left, right } => out.take(self.binary(op::Add, to, left, local(right)?)?),
            I::AddInt { to, left, right } => out.take(self.binary(op::Add, to, left, right)?),
            I::Subtract { to, left, right } => out.take(self.binary(op::Subtract, to, left, local(right)?)?),
            I::SubtractInt { to, left, right } => out.take(self.binary(op::Subtract, to, left, right)?),
            I::Multiply { to, left, right } => out.take(self.binary(op::Multiply, to, left, local(right)?)?),
            I::MultiplyInt { to, left, right } => out.take(self.binary(op::Multiply, to, left, right)?),
            I::Divide { to, left, right } => out.take(self.binary(op::Divide, to, left, local(right)?)?),
            I::RemainderInt { to, left, right } => {
                out.take(DivideBy::<REMAINDER>::new(local(to)?, local(left)?, right))
            }
            I::Increase { to, left, right } => out.take(self.binary(op::Increase, to, left, local(right)?)?),
            I::IncreaseInt { to, left, right } => out.take(self.binary(op::Increase, to, left, right)?),
            I::Add32 { to, left, right } => out.take(self.binary(op::Add32, to, left, local(right)?)?),
            I::Add32Int { to, left, right } => out.take(self.binary(op::Add32, to, left, right)?),
            I::AddNatural { to, left, right } => out.take(self.binary(op::AddNatural, to, left, local(right)?)?),
            I::SubtractNatural { to, left, right } => {
                out.take(self.binary(op::SubtractNatural, to, left, local(right)?)?)
            }
            I::MultiplyNatural { to, left, right } => {
                out.take(self.binary(op::MultiplyNatural, to, left, local(right)?)?)
            }
            I::QuotientInt { to, left, right } => out.take(DivideBy::<QUOTIENT>::new(local(to)?, local(left)?, right)),
            // These two guard a statement that is compiled for the likely case.
            I::JumpIf { when: true, value, target } => {
                out.take(Branch::<_, true>(Truth(local(value)?), self.bounds.landing(target)?))
            }
            I::JumpIfKind { when: false, kinds: Kinds::INT, value, target } => {
                out.take(Branch::<_, false>(IsInt(local(value)?), self.bounds.landing(target)?))
            }
            _ => None,
        }
    }

    /// The jumps that may end a pair.
    fn common_jump(self, out: impl Receiver) -> Option<Entry> {
        let local = |register| self.local(register);
        match self.ahead(0)? {
            I::JumpIfEqual { when, left, right, target } => {
                self.branch(Equal(local(left)?, local(right)?), when, target, out)
            }
            I::JumpIfLess { when, left, right, target } => {
                self.branch(Less::new(local(left)?, local(right)?), when, target, out)
            }
            I::JumpIfLessEqual { when, left, right, target } => {
                self.branch(LessEqual::new(local(left)?, local(right)?), when, target, out)
            }
            I::JumpIfEqualInt { when, left, right, target } => {
                self.branch(Equal(local(left)?, right), when, target, out)
            }
            I::JumpIfLessInt { when, left, right, target } => {
                self.branch(Less::new(local(left)?, right), when, target, out)
            }
            I::JumpIfLessEqualInt { when, left, right, target } => {
                self.branch(LessEqual::new(local(left)?, right), when, target, out)
            }
            I::JumpIfGreaterInt { when, left, right, target } => {
                self.branch(Greater::new(local(left)?, right), when, target, out)
            }
            I::Jump { target } => out.take(Jump(self.bounds.landing(target)?)),
            I::Count { .. } => self.count_up(out),
            I::Advance { .. } => self.count_by(out),
            I::Call { to, frame, procedure } => {
                let routine = self.unit.routines[procedure as usize];
                out.take(Call {
                    site: Site { to, frame, back: self.at as u32 + 1 },
                    entry: self.bounds.landing(Target(routine.entry))?,
                    parameters: routine.parameters.try_into().ok()?,
                    variables: routine.variables.try_into().ok()?,
                })
            }
            I::Return { from } => out.take(Return(local(from)?)),
            I::ReturnUndef {} => out.take(ReturnUndef),
            _ => None,
        }
    }

    fn other(self) -> Option<Entry> {
        let (local, global) = (|register| self.local(register), |global| self.bounds.global(global));
        let (back, out) = (self.at as u32 + 1, Alone);
        match self.ahead(0)? {
            I::Formula { length } => self.formula(length),
            I::Undef { to } => out.take(LoadPlain(local(to)?, Plain::UNDEF)),
            I::Constant { to, index } => match Plain::of(&self.unit.constants[index as usize]) {
                Some(plain) => out.take(LoadPlain(local(to)?, plain)),
                None => out.take(LoadText(local(to)?, index)),
            },
            I::StoreGlobal { to, from, .. } => out.take(Assign { to: global(to)?, from: local(from)? }),
            I::ReferGlobal { follow, to, of } => out.take(Refer { to: local(to)?, of: global(of)?, follows: follow }),
            I::Swap { left, right } => out.take(Swap(local(left)?, local(right)?)),

            I::SetGlobal { array, index, from } => out.take(Set(self.element(global(array), index)?, local(from)?)),
            I::Descend { passes, to, array, index } => self.descend(passes, to, self.element(local(array), index)?),
            I::DescendGlobal { passes, to, array, index } => {
                self.descend(passes, to, self.element(global(array), index)?)
            }
            I::Hold { to, array } => out.take(Hold(local(to)?, local(array)?)),
            I::FindKey { indirect, to, array, key } => self.find(indirect, to, array, Key(local(key)?)),
            I::FindField { indirect, to, array, key } => self.find(indirect, to, array, self.name(key)?),
            I::ReferElement { to, array, index, .. } => {
                let element = self.element(local(array), index)?;
                self.swap(to, element).or_else(|| out.take(ReferElement(local(to)?, element)))
            }

            I::Quotient { to, left, right } | I::Divide32 { to, left, right } | I::Divide64 { to, left, right } => {
                out.take(self.binary(op::Quotient, to, left, local(right)?)?)
            }
            I::Remainder { to, left, right } | I::Remainder64 { to, left, right } => {
                out.take(self.binary(op::Remainder, to, left, local(right)?)?)
            }
            I::RoundDown { to, left, right } => {
                out.take(DivideBy::<ROUNDED_DOWN>::new(local(to)?, local(left)?, right))
            }
            I::And { to, left, right } => out.take(self.binary(op::And, to, left, local(right)?)?),
            I::Or { to, left, right } => out.take(self.binary(op::Or, to, left, local(right)?)?),
            I::Xor { to, left, right } => out.take(self.binary(op::Xor, to, left, local(right)?)?),
            I::Subtract32 { to, left, right } => out.take(self.binary(op::Subtract32, to, left, local(right)?)?),
            I::Multiply32 { to, left, right } => out.take(self.binary(op::Multiply32, to, left, local(right)?)?),
            I::Scale { to, left, right } => out.take(self.binary(op::Scale, to, left, local(right)?)?),
            I::ScaleInt { to, left, right } => out.take(self.binary(op::Scale, to, left, right)?),
            I::Decrease { to, left, right } => out.take(self.binary(op::Decrease, to, left, local(right)?)?),
            I::Advance { to, left, right } => out.take(self.binary(op::Advance, to, left, local(right)?)?),

            I::Square { to, from } => out.take(Square(local(to)?, local(from)?)),
            I::Concat { to, parts } => out.take(Concat(local(to)?, parts)),
            I::Append { indirect, to, free, suffix } => out.take(Append { to, is_indirect: indirect, free, suffix }),
            I::Unary { op, to, from } => unary(op, local(to)?, local(from)?),
            I::Compute { op, to, operands } => self.compute(op, to, operands),
            I::Act { op, to, operands } => out.take(Act { op, to, operands, back }),

            I::JumpIf { when, value, target } => self.branch(Truth(local(value)?), when, target, out),
            I::JumpIfKind { when, kinds, value, target } => {
                self.branch(IsKind(local(value)?, kinds), when, target, out)
            }
            I::JumpIfGreaterEqualInt { when, left, right, target } => {
                self.branch(GreaterEqual::new(local(left)?, right), when, target, out)
            }
            I::JumpIfSameText { when, case, left, right, target } => {
                self.branch(SameText(local(left)?, local(right)?, case), when, target, out)
            }
            I::JumpIfSameTextBy { when, operands, target } => {
                let [case, left, right] = self.operands(operands)?;
                self.branch(SameText(left, right, case), when, target, out)
            }
            I::JumpTable { value, low, count } => out.take(JumpTable { value: local(value)?, low, count, first: back }),
            I::JumpIfWithin { when, step, counter, limit, target } => {
                self.branch(Within { counter: local(counter)?, limit: local(limit)?, step }, when, target, out)
            }
            I::JumpIfWithinBy { when, operands, target } => {
                self.branch(WithinBy(self.operands(operands)?), when, target, out)
            }
            I::Count { step: step @ ..0, counter, limit, target } => {
                out.take(self.count::<false>(step, counter, limit, target)?)
            }

            I::CallAddress { to, frame, count } => {
                let address = local(Register::new(frame.index() - 1))?;
                out.take(CallAddress { site: Site { to, frame, back }, address, arguments: count })
            }
            I::Gosub { target } => out.take(Gosub { target: self.bounds.landing(target)?, back }),
            I::GosubReturn { jump: true } => out.take(GosubReturn),
            _ => None,
        }
    }

    pub fn after(self, distance: usize) -> Self {
        Choice { at: self.at + distance, ..self }
    }

    pub fn ahead(self, distance: usize) -> Option<I> {
        self.unit.code.get(self.at + distance).copied()
    }

    pub fn local(self, register: Register) -> Option<Local> {
        self.bounds.local(register)
    }

    fn operands<const N: usize>(self, list: List) -> Option<[Local; N]> {
        let registers = self.unit.list(list).iter().map(|register| self.local(Register::new(*register as usize)));
        registers.collect::<Option<Vec<_>>>()?.try_into().ok()
    }

    pub fn element<H>(self, array: Option<H>, index: Register) -> Option<Element<H>> {
        Some(Element { array: array?, index: self.local(index)? })
    }

    fn binary<O, R>(self, _: O, to: Register, left: Register, right: R) -> Option<Binary<O, R>> {
        Some(Binary { operation: PhantomData, to: self.local(to)?, left: self.local(left)?, right })
    }

    /// The handler, joined to the end of a loop if that comes next.
    pub fn before_count<H: Handler>(self, handler: H) -> Option<Entry> {
        self.after(H::LENGTH).count_up(Second(handler)).or_else(|| Entry::new(handler))
    }

    fn count_up(self, out: impl Receiver) -> Option<Entry> {
        let I::Count { step: step @ 1.., counter, limit, target } = self.ahead(0)? else { return None };
        out.take(self.count::<true>(step, counter, limit, target)?)
    }

    /// Joins the two instructions that end a loop whose step is in a register.
    fn count_by(self, out: impl Receiver) -> Option<Entry> {
        let I::Advance { to, left, right } = self.ahead(0)? else { return None };
        let I::JumpIfWithinBy { when: true, operands, target } = self.ahead(1)? else { return None };
        let operands @ [counter, _, step] = self.operands(operands)?;
        let is_same_loop = to == left && counter.register() == to && step.register() == right;
        let is_apart = !operands[1..].contains(&counter);
        out.take(CountBy(WithinBy(operands), self.bounds.landing(target).filter(|_| is_same_loop && is_apart)?))
    }

    fn count<const UP: bool>(self, step: i16, counter: Register, limit: Register, target: Target) -> Option<Count<UP>> {
        Some(Count {
            step,
            counter: self.local(counter)?,
            limit: self.local(limit)?,
            target: self.bounds.landing(target)?,
        })
    }

    pub fn branch(self, test: impl Test, when: bool, target: Target, out: impl Receiver) -> Option<Entry> {
        let target = self.bounds.landing(target)?;
        if when { out.take(Branch::<_, true>(test, target)) } else { out.take(Branch::<_, false>(test, target)) }
    }

    fn compute(self, op: Op, result: Register, operands: List) -> Option<Entry> {
        let to = self.local(result)?;
        match op {
            Op::Text(op @ (TextOp::Middle | TextOp::Slice)) if let Some(operands) = self.operands(operands) => {
                Entry::new(Cut(to, operands, op))
            }
            Op::Dynamic(DynamicOp::ToText) | Op::Text(TextOp::Decimal) => {
                self.operands(operands).and_then(|[from]| Entry::new(Spell(to, from)))
            }
            Op::Dynamic(DynamicOp::Compact) => self.operands(operands).and_then(|[from]| Entry::new(Compact(to, from))),
            Op::Replace(ReplaceOp::Name) => Entry::new(Vet(to, self.operands(operands)?)),
            Op::Control(ControlOp::Global) => self.operands(operands).and_then(|[name]| Entry::new(GetNamed(to, name))),
            Op::Control(ControlOp::SetGlobal) => Entry::new(SetNamed(self.operands(operands)?)),
            Op::Text(TextOp::Clip) => Entry::new(Clip(to, self.operands(operands)?)),
            Op::Math(op @ (MathOp::Max | MathOp::Min)) if let Some(operands) = self.operands(operands) => {
                Entry::new(Extreme { to, operands, is_greatest: op == MathOp::Max })
            }
            Op::Math(op) if let (Some(function), Some([from])) = (math::function(op), self.operands(operands)) => {
                Entry::new(OfReal { function, to, from })
            }
            _ => Entry::new(Compute::new(op, result, operands)),
        }
    }
}

fn unary(op: Unary, to: Local, from: Local) -> Option<Entry> {
    macro_rules! one_of {
        ($($name:ident)*) => {
            match op { $(Unary::$name => Entry::new(Apply::<{ Unary::$name as u8 }>(to, from)),)* }
        };
    }
    one_of!(Negate Not ToInt ToNumber OrZero LowerBound UpperBound Abs Floor SquareRoot Length Code TextLength FirstByte Truncate Sign Odd Even)
}
