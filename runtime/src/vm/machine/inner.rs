//! The inner loop: the cases of each instruction that need no help. An arm that does not go on has changed
//! nothing, and `step` does the instruction in full.

#![allow(unsafe_code)]

use super::frame::{Cursor, Element, Frame, may_be_whole};
use super::{Caller, Machine, Stop};
use crate::Value::{self, Int, Real};
use crate::library;
use crate::library::dynamic::{order_texts, truncate};
use crate::library::int::natural;
use crate::vm::bytecode::{Instruction, Number, Register, Target, Verified};
use polyscript_ir::ops::LetterCase;
use std::hint::cold_path;

/// How many jumps and calls go by between two looks at signals, limits and events.
const FUEL: u32 = 8192;

impl Machine<'_> {
    /// Runs from `self.pc` until the script stops. `floor` is the number of callers that belong to other scripts.
    #[inline(never)]
    pub(super) fn execute(&mut self, unit: &Verified, floor: usize) -> Stop {
        // SAFETY, for every frame and cursor made here: `base`, `globals` and `pc` come from entering a procedure
        // after `reserve`, from its own operands, or from a `Caller` that saved them. Both are made again after
        // every call of a method.
        macro_rules! frame {
            ($base:expr) => {{
                let base = $base;
                unsafe { Frame::new(&mut self.stack, base) }
            }};
        }
        let mut frame = frame!(self.base);
        let mut cursor = unsafe { Cursor::new(unit, self.pc) };
        let mut fuel = FUEL;
        loop {
            let instruction = cursor.instruction();

            macro_rules! next {
                () => {{
                    cursor.skip(1);
                    continue;
                }};
            }

            /// Calls a method that may fail or move the stack.
            macro_rules! outside {
                ($call:expr) => {{
                    if let Err(fault) = $call {
                        cold_path();
                        self.pc = cursor.position() + 1;
                        return fault.into();
                    }
                    // The method may have been slow, so the rest of the fuel could last for hours.
                    if self.cx.terminal.is_ending() {
                        cold_path();
                        fuel = 1;
                    }
                    frame = frame!(self.base);
                    next!();
                }};
            }
            macro_rules! jump {
                ($target:expr) => {{
                    let target: Target = $target;
                    fuel -= 1;
                    if fuel == 0 {
                        cold_path();
                        // Only a jump backward, or a call, is sure to stand between two statements.
                        let is_between = (target.0 as usize) <= cursor.position() || unit.resume_points.is_empty();
                        fuel = if is_between { FUEL } else { 1 };
                        if is_between && let Err(fault) = self.cx.terminal.checkpoint() {
                            self.pc = target.0 as usize;
                            return Stop::Interrupt(fault);
                        }
                    }
                    cursor.jump(target);
                    continue;
                }};
            }
            macro_rules! branch {
                ($holds:expr, $when:expr, $target:expr) => {{
                    let holds: bool = $holds;
                    if holds == $when {
                        jump!($target);
                    }
                    next!();
                }};
            }
            macro_rules! put {
                ($to:expr, $value:expr) => {{
                    let value = $value;
                    frame.set($to, value);
                    next!();
                }};
            }
            /// Numbers go field by field: a wide copy of narrow writes stalls the processor.
            macro_rules! copy {
                ($from:expr, |$value:ident| $use:expr) => {{
                    let from: &Value = $from;
                    if let &Int(n) = from {
                        let $value = Int(n);
                        $use
                    } else if let &Real(real) = from {
                        let $value = Real(real);
                        $use
                    } else if from.is_scalar() {
                        let $value = from.clone_scalar();
                        $use
                    }
                }};
            }
            /// Runs the block with the place that a register is or refers to, if one step leads there.
            macro_rules! through {
                ($frame:expr, $register:expr, $find:path, |$home:ident, $at:ident| $use:expr) => {{
                    let place = match $frame.get($register) {
                        // SAFETY: a slot is the index of a register, and the stack never shrinks.
                        &Value::Slot(index) => Some((frame!(index as usize), Register::new(0))),
                        Value::Element(offset, array) => {
                            $find(array, Element::index(array, *offset)).map(Element::home)
                        }
                        _ => Some(($frame, $register)),
                    };
                    if let Some(($home, $at)) = place {
                        $use
                    }
                }};
            }
            macro_rules! load {
                ($value:expr, $to:expr) => {{
                    copy!($value, |value| put!($to, value));
                    if let Value::Array(array) = $value {
                        put!($to, Value::Array(array.clone()));
                    }
                }};
            }
            macro_rules! store {
                ($home:expr, $at:expr, $from:expr, $skipped:expr) => {
                    if $home.get($at).is_scalar() {
                        copy!(frame.get($from), |value| {
                            $home.set($at, value);
                            cursor.skip($skipped);
                            next!();
                        });
                    }
                };
            }
            macro_rules! read {
                ($frame:expr, $from:expr, $to:expr) => {{
                    if let &Int(n) = $frame.get($from) {
                        put!($to, Int(n));
                    }
                    through!($frame, $from, Element::of, |home, at| load!(home.get(at), $to))
                }};
            }
            macro_rules! assign {
                ($frame:expr, $to:expr, $from:expr) => {
                    through!($frame, $to, Element::to_write, |home, at| store!(home, at, $from, 0))
                };
            }
            macro_rules! array_in {
                ($value:expr) => {
                    match $value {
                        Value::Array(array) => Some(array),
                        &Value::Slot(index) => frame!(index as usize).get(Register::new(0)).as_array(),
                        other => {
                            cold_path();
                            Element::referred_array(other)
                        }
                    }
                };
            }
            macro_rules! index_of {
                ($array:expr, $key:expr) => {
                    match self.cx.state.dynamic.letter_case() {
                        LetterCase::Exact => $array.find_quickly(frame.get($key)),
                        LetterCase::Ignore => None,
                    }
                };
            }
            /// Runs the block if the operands are an array and an integer.
            macro_rules! indexing {
                ($value:expr, $index:expr, |$elements:ident, $position:ident| $use:expr) => {
                    if let (Some($elements), &Int($position)) = (array_in!($value), frame.get($index)) {
                        $use
                    }
                };
            }
            macro_rules! get {
                ($value:expr, $to:expr, $index:expr) => {
                    indexing!($value, $index, |array, index| match Element::of(array, index) {
                        Some(element) => load!(element.get(), $to),
                        None if array.push(index, &Value::Undef) => put!($to, Value::Undef),
                        None => {}
                    })
                };
            }
            macro_rules! set {
                ($value:expr, $index:expr, $from:expr) => {
                    indexing!($value, $index, |array, index| match Element::to_write(array, index).map(Element::home) {
                        Some((home, at)) => store!(home, at, $from, 0),
                        None if array.push(index, frame.get($from)) => next!(),
                        None => {}
                    })
                };
            }
            /// Does the `Get` or the `Set` that is this many instructions on, with an array that is in no register.
            macro_rules! finish {
                ($ahead:literal, $inner:expr, |$register:ident| $index:expr) => {
                    match *cursor.ahead($ahead) {
                        I::Get { to, index: $register, .. } => {
                            if let Some(element) = $index.and_then(|index| Element::of($inner, index)) {
                                copy!(element.get(), |value| {
                                    cursor.skip($ahead);
                                    put!(to, value)
                                });
                            }
                        }
                        I::Set { index: $register, from, .. } => {
                            if let Some(element) = $index.and_then(|index| Element::to_write($inner, index)) {
                                let (home, at) = element.home();
                                store!(home, at, from, $ahead);
                            }
                        }
                        _ => {}
                    }
                };
            }
            /// With `$passes`, only the next access wants the inner array, so the two are done as one.
            macro_rules! descend {
                ($value:expr, $to:expr, $index:expr, $passes:expr) => {
                    indexing!($value, $index, |array, index| {
                        if let Some(Value::Array(inner)) = Element::of(array, index).map(Element::get) {
                            if $passes {
                                finish!(1, inner, |at| if let &Int(index) = frame.get(at) {
                                    Some(index)
                                } else {
                                    None
                                });
                                if let I::FindKey { key, .. } = *cursor.ahead(1) {
                                    finish!(2, inner, |_at| index_of!(inner, key));
                                }
                            }
                            put!($to, Value::Array(inner.clone()));
                        }
                    })
                };
            }
            /// Enters a procedure that has all its arguments, if there is room for it.
            macro_rules! call {
                ($routine:expr, $to:expr, $first:expr) => {
                    let (routine, base) = ($routine, self.base + $first.index());
                    let fits = base + routine.frame_size as usize <= self.stack.len();
                    if fits && self.callers.len() < self.callers.capacity() && fuel > 1 {
                        let pc = cursor.position() as u32 + 1;
                        self.callers.push(Caller { pc, base: self.base as u32, result: $to });
                        (self.base, fuel) = (base, fuel - 1);
                        frame = frame!(base);
                        for variable in routine.parameters..routine.variables {
                            frame.set(Register::new(variable as usize), Value::Undef);
                        }
                        cursor.jump(Target(routine.entry));
                        continue;
                    }
                };
            }
            macro_rules! real {
                ($to:expr, $real:expr) => {{
                    let real: f64 = $real;
                    if may_be_whole(real) {
                        cold_path();
                        put!($to, Value::number(real));
                    }
                    put!($to, Real(real));
                }};
            }
            /// Picks by the kinds of two numbers. Anything else falls through.
            macro_rules! numbers {
                ($left:expr, $right:expr, |$a:ident, $b:ident| $ints:expr, $reals:expr) => {
                    match ($left, $right) {
                        (&Int($a), &Int($b)) => $ints,
                        (left, right) => {
                            if let (&Real($a), &Real($b)) = (left, right) {
                                $reals
                            } else if let (Some($a), Some($b)) = (left.as_number(), right.as_number()) {
                                $reals
                            }
                        }
                    }
                };
            }
            /// The same, where the right side is in the instruction.
            macro_rules! immediate {
                ($left:expr, $right:expr, |$a:ident, $b:ident| $ints:expr, $reals:expr) => {
                    if let &Int($a) = frame.get($left) {
                        let $b = i64::from($right);
                        $ints
                    } else if let &Real($a) = frame.get($left) {
                        let $b = f64::from($right);
                        $reals
                    }
                };
            }
            macro_rules! arithmetic {
                ($to:expr, $left:expr, #$right:expr, |$a:ident, $b:ident| $ints:expr, $reals:expr) => {
                    immediate!(
                        $left,
                        $right,
                        |$a, $b| if let Some(n) = $ints {
                            put!($to, Int(n))
                        },
                        real!($to, $reals)
                    )
                };
                ($to:expr, $left:expr, $right:expr, |$a:ident, $b:ident| $ints:expr, $reals:expr) => {
                    numbers!(
                        frame.get($left),
                        $right,
                        |$a, $b| if let Some(n) = $ints {
                            put!($to, Int(n))
                        },
                        real!($to, $reals)
                    )
                };
            }
            macro_rules! ints {
                ($to:expr, $left:expr, #$right:expr, |$a:ident, $b:ident| $result:expr) => {
                    if let (&Int($a), $b) = (frame.get($left), $right) {
                        put!($to, Int($result));
                    }
                };
                ($to:expr, $left:expr, $right:expr, |$a:ident, $b:ident| $(if $guard:expr =>)? { $result:expr }) => {
                    if let (&Int($a), &Int($b)) = (frame.get($left), $right) $(&& $guard)? {
                        put!($to, Int($result));
                    }
                };
            }
            macro_rules! compare {
                ($left:expr, $relation:tt, #$right:expr, $when:expr, $target:expr) => {
                    immediate!($left, $right, |a, b| branch!(a $relation b, $when, $target), branch!(a $relation b, $when, $target))
                };
                ($left:expr, $relation:tt, $right:expr, $when:expr, $target:expr) => {
                    numbers!(
                        frame.get($left),
                        $right,
                        |a, b| branch!(a $relation b, $when, $target),
                        branch!(a $relation b, $when, $target)
                    )
                };
            }
            macro_rules! texts {
                ($left:expr, $right:expr, |$case:ident, $a:ident, $b:ident| $holds:expr, $when:expr, $target:expr) => {
                    if let (Some($a), Some($b)) = (frame.get($left).as_text(), frame.get($right).as_text()) {
                        let $case = self.cx.state.dynamic.letter_case();
                        branch!($holds, $when, $target)
                    }
                };
            }
            macro_rules! leave {
                ($value:expr) => {
                    if self.callers.len() > floor
                        && let Some(caller) = self.callers.pop()
                    {
                        let value = $value;
                        self.base = caller.base as usize;
                        frame = frame!(self.base);
                        frame.set(caller.result, value);
                        cursor.jump(Target(caller.pc));
                        continue;
                    }
                };
            }

            use Instruction as I;
            match *instruction {
                I::Undef { to } => put!(to, Value::Undef),
                I::Int { to, value } => put!(to, Int(value.into())),
                I::Constant { to, index } => copy!(&unit.constants[index as usize], |value| put!(to, value)),
                I::Move { to, from } => read!(frame, from, to),
                I::LoadGlobal { to, from } => read!(frame!(self.globals), from.0, to),
                I::Assign { to, from } => assign!(frame, to, from),
                I::StoreGlobal { to, from } => assign!(frame!(self.globals), to.0, from),
                I::Refer { follow, to, of } => match *frame.get(of) {
                    Value::Slot(index) if follow => put!(to, Value::Slot(index)),
                    ref value if !value.is_reference() => put!(to, Value::Slot((self.base + of.index()) as u32)),
                    _ => {}
                },
                I::ReferGlobal { to, of, .. } => {
                    if !frame!(self.globals).get(of.0).is_reference() {
                        put!(to, Value::Slot((self.globals + of.0.index()) as u32));
                    }
                }
                I::Get { to, array, index } => get!(frame.get(array), to, index),
                I::GetGlobal { to, array, index } => get!(frame!(self.globals).get(array.0), to, index),
                I::Set { array, index, from } => set!(frame.get(array), index, from),
                I::SetGlobal { array, index, from } => set!(frame!(self.globals).get(array.0), index, from),
                I::Descend { passes, to, array, index } => descend!(frame.get(array), to, index, passes),
                I::DescendGlobal { passes, to, array, index } => {
                    descend!(frame!(self.globals).get(array.0), to, index, passes)
                }
                I::ReferElement { to, array, index, .. } => indexing!(frame.get(array), index, |array, index| {
                    if Element::of(array, index).is_some_and(|element| !element.get().is_reference()) {
                        put!(to, array.reference(index));
                    }
                }),
                I::Swap { left, right } => through!(frame, left, Element::to_write, |first, left| {
                    through!(frame, right, Element::to_write, |second, right| {
                        if first.get(left).is_scalar() && second.get(right).is_scalar() {
                            first.swap(left, second, right);
                            next!();
                        }
                    })
                }),
                I::FindKey { indirect, to, array, key } => {
                    if let Some(index) = array_in!(frame.get(array)).and_then(|array| index_of!(array, key)) {
                        put!(to, Int(index));
                    }
                    outside!(self.find_key(indirect, to, array, key))
                }

                I::Add { to, left, right } => arithmetic!(to, left, frame.get(right), |a, b| a.checked_add(b), a + b),
                I::AddInt { to, left, right } => {
                    arithmetic!(to, left, #right, |a, b| a.checked_add(b), a + b)
                }
                I::Subtract { to, left, right } => {
                    arithmetic!(to, left, frame.get(right), |a, b| a.checked_sub(b), a - b)
                }
                I::SubtractInt { to, left, right } => {
                    arithmetic!(to, left, #right, |a, b| a.checked_sub(b), a - b)
                }
                I::Multiply { to, left, right } => {
                    arithmetic!(to, left, frame.get(right), |a, b| a.checked_mul(b), a * b)
                }
                I::MultiplyInt { to, left, right } => {
                    arithmetic!(to, left, #right, |a, b| a.checked_mul(b), a * b)
                }
                I::Divide { to, left, right } => numbers!(
                    frame.get(left),
                    frame.get(right),
                    |a, b| if b != 0 && (a.unsigned_abs() | b.unsigned_abs()) < 1 << 31 {
                        real!(to, a as f64 / b as f64)
                    },
                    if b != 0.0 {
                        real!(to, a / b)
                    }
                ),
                I::Quotient { to, left, right } | I::Divide32 { to, left, right } | I::Divide64 { to, left, right } => {
                    ints!(to, left, frame.get(right), |a, b| if b > 0 => { a / b })
                }
                I::Remainder { to, left, right } | I::Remainder64 { to, left, right } => {
                    ints!(to, left, frame.get(right), |a, b| if b > 0 => { a % b })
                }
                I::QuotientInt { to, left, right } => ints!(to, left, #right, |a, b| a / i64::from(b.get())),
                I::RemainderInt { to, left, right } => {
                    ints!(to, left, #right, |a, b| a % i64::from(b.get()));
                    if let &Real(real) = frame.get(left) {
                        put!(to, Int(truncate(real) % i64::from(right.get())))
                    }
                }
                I::RoundDown { to, left, right } => ints!(to, left, #right, |a, b| a - a % i64::from(b.get())),
                I::And { to, left, right } => ints!(to, left, frame.get(right), |a, b| { a & b }),
                I::Or { to, left, right } => ints!(to, left, frame.get(right), |a, b| { a | b }),
                I::Xor { to, left, right } => ints!(to, left, frame.get(right), |a, b| { a ^ b }),
                I::Add32 { to, left, right } => ints!(to, left, frame.get(right), |a, b| { wrap(a.wrapping_add(b)) }),
                I::Add32Int { to, left, right } => {
                    ints!(to, left, #right, |a, b| wrap(a.wrapping_add(b.into())))
                }
                I::Subtract32 { to, left, right } => {
                    ints!(to, left, frame.get(right), |a, b| { wrap(a.wrapping_sub(b)) })
                }
                I::Multiply32 { to, left, right } => {
                    ints!(to, left, frame.get(right), |a, b| { wrap(a.wrapping_mul(b)) })
                }
                I::Increase { to, left, right } => {
                    arithmetic!(to, left, frame.get(right), |a, b| Some(a.wrapping_add(b)), a + b)
                }
                I::Scale { to, left, right } => {
                    arithmetic!(to, left, frame.get(right), |a, b| Some(a.wrapping_mul(b)), a * b)
                }
                I::ScaleInt { to, left, right } => {
                    arithmetic!(to, left, #right, |a, b| Some(a.wrapping_mul(b)), a * b)
                }
                I::IncreaseInt { to, left, right } => {
                    arithmetic!(to, left, #right, |a, b| Some(a.wrapping_add(b)), a + b)
                }
                I::Decrease { to, left, right } => {
                    arithmetic!(to, left, frame.get(right), |a, b| Some(a.wrapping_sub(b)), a - b)
                }
                I::AddNatural { to, left, right } => {
                    ints!(to, left, frame.get(right), |a, b| { natural(u32::saturating_add, a, b) })
                }
                I::SubtractNatural { to, left, right } => {
                    ints!(to, left, frame.get(right), |a, b| { natural(u32::saturating_sub, a, b) })
                }
                I::MultiplyNatural { to, left, right } => {
                    ints!(to, left, frame.get(right), |a, b| { natural(u32::saturating_mul, a, b) })
                }

                I::Concat { to, parts } => outside!(self.concat(to, unit.list(parts))),
                I::Append { indirect, to, free, suffix } => {
                    outside!(self.append(unit, to, indirect, free, suffix))
                }
                I::Unary { op, to, from } => match op.apply(frame.get(from)) {
                    Some(Number::Int(n)) => put!(to, Int(n)),
                    Some(Number::Real(real)) => real!(to, real),
                    None => {}
                },
                I::Advance { to, left, right } => numbers!(
                    frame.get(left),
                    frame.get(right),
                    |a, b| put!(to, Int(a.wrapping_add(b))),
                    put!(to, Real(a + b))
                ),
                I::Compute { op, to, operands } => {
                    let arguments = library::Arguments::new(&self.stack[self.base..], unit.list(operands));
                    outside!(library::call(op, self.cx, arguments).map(|value| frame!(self.base).set(to, value)))
                }

                I::Jump { target } => jump!(target),
                I::JumpIf { when, value, target } => {
                    if let &Int(n) = frame.get(value) {
                        branch!(n != 0, when, target)
                    }
                    if frame.get(value).is_undef() {
                        branch!(false, when, target)
                    }
                }
                I::JumpIfKind { when, kinds, value, target } => {
                    branch!(frame.get(value).kind().within(kinds), when, target)
                }
                I::JumpIfEqual { when, left, right, target } => {
                    compare!(left, ==, frame.get(right), when, target);
                    texts!(left, right, |case, a, b| library::text::equal(case, a, b), when, target);
                    let (left, right) = (frame.get(left), frame.get(right));
                    if right.is_undef() && left.is_scalar() && self.cx.state.dynamic.compares_undefined() {
                        branch!(left.is_undef(), when, target)
                    }
                }
                I::JumpIfLess { when, left, right, target } => {
                    compare!(left, <, frame.get(right), when, target);
                    texts!(left, right, |case, a, b| order_texts(a, b, case).is_lt(), when, target)
                }
                I::JumpIfLessEqual { when, left, right, target } => {
                    compare!(left, <=, frame.get(right), when, target);
                    texts!(left, right, |case, a, b| order_texts(a, b, case).is_le(), when, target)
                }
                I::JumpIfEqualInt { when, left, right, target } => {
                    compare!(left, ==, #right, when, target);
                    if frame.get(left).is_undef() && self.cx.state.dynamic.compares_undefined() {
                        branch!(false, when, target)
                    }
                }
                I::JumpIfLessInt { when, left, right, target } => compare!(left, <, #right, when, target),
                I::JumpIfLessEqualInt { when, left, right, target } => {
                    compare!(left, <=, #right, when, target)
                }
                I::JumpIfGreaterInt { when, left, right, target } => {
                    compare!(left, >, #right, when, target)
                }
                I::JumpIfGreaterEqualInt { when, left, right, target } => {
                    compare!(left, >=, #right, when, target)
                }
                I::JumpIfSameText { when, case, left, right, target } => match (frame.get(left), frame.get(right)) {
                    (Int(a), Int(b)) => branch!(a == b, when, target),
                    (left, right) => {
                        if let (Some(a), Some(b)) = (left.as_text(), right.as_text()) {
                            branch!(library::text::equal(case, a, b), when, target)
                        }
                    }
                },
                I::JumpTable { value, low, count } => {
                    if let &Int(n) = frame.get(value) {
                        cursor.skip((n.wrapping_sub(low.into()) as u64).min(count.into()) as usize);
                        next!();
                    }
                }
                I::JumpIfWithin { when, step, counter, limit, target } => {
                    if let Some(holds) = is_within([frame.get(counter), frame.get(limit), &Int(step.into())]) {
                        branch!(holds, when, target)
                    }
                }
                I::JumpIfWithinBy { when, operands, target } => {
                    let registers = &self.stack[self.base..];
                    let holds = match *unit.list(operands) {
                        [counter, limit, step] => is_within([counter, limit, step].map(|at| &registers[at as usize])),
                        _ => None,
                    };
                    frame = frame!(self.base);
                    if let Some(holds) = holds {
                        branch!(holds, when, target)
                    }
                }
                I::Count { step, counter, limit, target } => {
                    if let (&Int(now), &Int(limit)) = (frame.get(counter), frame.get(limit))
                        && let Some(next) = now.checked_add(step.into())
                    {
                        frame.overwrite(counter, Int(next));
                        if step > 0 {
                            branch!(next <= limit, true, target)
                        }
                        branch!(next >= limit, true, target)
                    }
                    // A limit such as a square root or a half.
                    if let (&Int(now), &Real(limit)) = (frame.get(counter), frame.get(limit))
                        && let Some(next) = now.checked_add(step.into())
                    {
                        frame.overwrite(counter, Int(next));
                        branch!(if step > 0 { next as f64 <= limit } else { next as f64 >= limit }, true, target)
                    }
                }

                I::Call { to, frame: first, procedure } => {
                    call!(&unit.routines[procedure as usize], to, first);
                    fuel = FUEL;
                }
                I::CallAddress { to, frame: first, count } => {
                    if let Some(&Int(address)) = self.stack.get((self.base + first.index()).wrapping_sub(1))
                        && let Some(routine) = unit.routines.get(address as usize)
                        && routine.has_address
                        && count >= routine.parameters
                    {
                        call!(routine, to, first);
                    }
                    fuel = FUEL;
                }
                I::Return { from } => copy!(frame.get(from), |result| leave!(result)),
                I::ReturnUndef {} => leave!(Value::Undef),
                I::Gosub { target } => {
                    if self.handlers.push_gosub(self.callers.len(), cursor.position() + 1) {
                        jump!(target)
                    }
                }
                I::GosubReturn { jump: true } => {
                    if let Some(back) = self.handlers.pop_gosub(self.callers.len()) {
                        cursor.jump(back);
                        continue;
                    }
                }
                // Named one by one, so that dispatch needs no test of the range.
                I::Clear { .. } | I::Detach { .. } | I::Alias { .. } | I::Act { .. } | I::Unwind {} => {}
                I::GosubReturn { .. } | I::GosubPopAll {} | I::On { .. } | I::Resume { .. } | I::ResumeAt { .. } => {}
                I::LoadFile { .. } | I::LoadText { .. } | I::Exit { .. } => {}
            }
            cold_path();
            self.pc = cursor.position() + 1;
            if let Err(stop) = self.step(unit, floor, *instruction) {
                return stop;
            }
            // A loop may jump in `step` alone.
            fuel -= 1;
            if fuel == 0 || self.cx.terminal.is_ending() {
                let is_between = self.pc <= cursor.position() || unit.resume_points.is_empty();
                fuel = if is_between { FUEL } else { 1 };
                if is_between && let Err(fault) = self.cx.terminal.checkpoint() {
                    return Stop::Interrupt(fault);
                }
            }
            frame = frame!(self.base);
            cursor = unsafe { Cursor::new(unit, self.pc) };
        }
    }
}

#[inline(always)]
fn wrap(n: i64) -> i64 {
    (n as i32).into()
}

/// Whether a loop with this counter, limit and step has a round to run, if all are numbers and the step has a sign.
#[inline(always)]
fn is_within(operands: [&Value; 3]) -> Option<bool> {
    if let [&Int(counter), &Int(limit), &Int(step)] = operands {
        return (step != 0).then_some(if step > 0 { counter <= limit } else { counter >= limit });
    }
    match (operands, operands[2].as_number()?) {
        // As reals, two large integers could seem equal.
        ([Int(_), Int(_), _], _) => None,
        ([counter, limit, _], step) if step > 0.0 => Some(counter.as_number()? <= limit.as_number()?),
        ([counter, limit, _], step) if step < 0.0 => Some(counter.as_number()? >= limit.as_number()?),
        _ => None,
    }
}
