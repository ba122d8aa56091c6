//! The inner loop: the cases of each instruction that need no help. An arm that does not `continue` has changed
//! nothing, and `step` does the instruction in full.

#![allow(unsafe_code)]

use super::frame::{Cursor, Frame, may_be_whole};
use super::{Caller, Machine, Stop};
use crate::Value::{self, Int, Real};
use crate::bytecode::{Instruction, Register, Target, Verified};
use crate::library::int::natural;
use crate::{Array, library};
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
            let instruction = cursor.fetch();

            /// Calls a method that may fail or move the stack.
            macro_rules! outside {
                ($call:expr) => {{
                    if let Err(fault) = $call {
                        cold_path();
                        self.pc = cursor.position();
                        return fault.into();
                    }
                    frame = frame!(self.base);
                    continue;
                }};
            }
            macro_rules! jump {
                ($target:expr) => {{
                    let target: Target = $target;
                    fuel -= 1;
                    if fuel == 0 {
                        cold_path();
                        // Only a jump backward, or a call, is sure to stand between two statements.
                        let is_between = (target.0 as usize) < cursor.position() || unit.resume_points.is_empty();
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
                    continue;
                }};
            }
            macro_rules! put {
                ($to:expr, $value:expr) => {{
                    let value = $value;
                    frame.set($to, value);
                    continue;
                }};
            }
            /// Numbers go field by field: a wide copy of narrow writes stalls the processor.
            macro_rules! copy {
                ($from:expr, |$value:ident| $use:expr) => {
                    match $from {
                        &Int(n) => {
                            let $value = Int(n);
                            $use
                        }
                        &Real(real) => {
                            let $value = Real(real);
                            $use
                        }
                        &Value::Short(short) => {
                            let $value = Value::Short(short);
                            $use
                        }
                        Value::Long(text) => {
                            let $value = Value::Long(text.clone());
                            $use
                        }
                        Value::Undef => {
                            let $value = Value::Undef;
                            $use
                        }
                        _ => {}
                    }
                };
            }
            /// The frame and register that a reference parameter stands for, or else the register itself.
            macro_rules! through {
                ($frame:expr, $register:expr) => {
                    match *$frame.get($register) {
                        // SAFETY: a slot is the index of a register, and the stack never shrinks.
                        Value::Slot(index) => (frame!(index as usize), Register::new(0)),
                        _ => ($frame, $register),
                    }
                };
            }
            macro_rules! read {
                ($frame:expr, $from:expr, $to:expr) => {{
                    let (home, from) = through!($frame, $from);
                    copy!(home.get(from), |value| put!($to, value));
                    if let Value::Array(array) = home.get(from) {
                        put!($to, Value::Array(array.clone()));
                    }
                }};
            }
            macro_rules! assign {
                ($frame:expr, $to:expr, $from:expr) => {{
                    let (home, to) = through!($frame, $to);
                    if home.get(to).is_scalar() {
                        copy!(frame.get($from), |value| {
                            home.set(to, value);
                            continue;
                        });
                    }
                }};
            }
            /// Runs the block if the operands are an array and an integer.
            macro_rules! indexing {
                ($frame:expr, $array:expr, $index:expr, |$elements:ident, $position:ident| $use:expr) => {{
                    let found: Option<&Array> = match $frame.get($array) {
                        Value::Array(array) => Some(array),
                        &Value::Slot(index) => frame!(index as usize).get(Register::new(0)).as_array(),
                        _ => None,
                    };
                    if let (Some($elements), &Int($position)) = (found, frame.get($index)) {
                        $use
                    }
                }};
            }
            macro_rules! get {
                ($frame:expr, $to:expr, $array:expr, $index:expr) => {
                    indexing!($frame, $array, $index, |array, index| {
                        if let Some(Some(n)) = array.peek(index, Value::as_int) {
                            put!($to, Int(n));
                        }
                        if let Some(Some(real)) = array.peek(index, Value::as_real) {
                            put!($to, Real(real));
                        }
                        if let Some(Some(value)) = array.peek(index, |v| (!v.is_reference()).then(|| v.clone())) {
                            put!($to, value);
                        }
                    })
                };
            }
            macro_rules! set {
                ($frame:expr, $array:expr, $index:expr, $from:expr) => {
                    indexing!($frame, $array, $index, |array, index| {
                        copy!(frame.get($from), |value| {
                            if array.store_scalar(index, value) {
                                continue;
                            }
                        })
                    })
                };
            }
            macro_rules! descend {
                ($frame:expr, $to:expr, $array:expr, $index:expr) => {
                    indexing!($frame, $array, $index, |array, index| {
                        if let Some(Some(inner)) = array.peek(index, |value| value.as_array().cloned()) {
                            put!($to, Value::Array(inner));
                        }
                    })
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
            macro_rules! leave {
                ($value:expr) => {
                    if self.callers.len() > floor
                        && let Some(caller) = self.callers.pop()
                    {
                        let value = $value;
                        self.base = caller.base as usize;
                        frame = frame!(self.base);
                        cursor.jump(Target(caller.pc));
                        put!(caller.result, value);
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
                I::Get { to, array, index } => get!(frame, to, array, index),
                I::GetGlobal { to, array, index } => get!(frame!(self.globals), to, array.0, index),
                I::Set { array, index, from } => set!(frame, array, index, from),
                I::SetGlobal { array, index, from } => set!(frame!(self.globals), array.0, index, from),
                I::Descend { to, array, index } => descend!(frame, to, array, index),
                I::DescendGlobal { to, array, index } => descend!(frame!(self.globals), to, array.0, index),
                I::ReferElement { to, array, index } => indexing!(frame, array, index, |array, index| {
                    if array.peek(index, |_| ()).is_some() {
                        put!(to, array.reference(index));
                    }
                }),
                I::FindKey { to, array, key } => outside!(self.find_key(to, array, key)),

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
                    arithmetic!(to, left, frame.get(right), |a, b| Some(a.wrapping_mul(b)), a * b)
                }
                I::MultiplyInt { to, left, right } => {
                    arithmetic!(to, left, #right, |a, b| Some(a.wrapping_mul(b)), a * b)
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
                    ints!(to, left, #right, |a, b| a % i64::from(b.get()))
                }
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
                I::Append { to, free, parts } => {
                    outside!(self.append(to, free, unit.list(unit.appends[parts as usize])))
                }
                I::Compute { op, to, operands } => {
                    let arguments = library::Arguments::new(&self.stack[self.base..], unit.list(operands));
                    outside!(library::call(op, self.cx, arguments).map(|value| frame!(self.base).set(to, value)))
                }

                I::Jump { target } => jump!(target),
                I::JumpIf { when, value, target } => {
                    if let &Int(n) = frame.get(value) {
                        branch!(n != 0, when, target)
                    }
                }
                I::JumpIfKind { when, kinds, value, target } => {
                    branch!(frame.get(value).kind().within(kinds), when, target)
                }
                I::JumpIfEqual { when, left, right, target } => {
                    compare!(left, ==, frame.get(right), when, target);
                    if let (Some(a), Some(b)) = (frame.get(left).as_text(), frame.get(right).as_text()) {
                        branch!(library::text::equal(self.cx.state.dynamic.letter_case(), a, b), when, target)
                    }
                }
                I::JumpIfLess { when, left, right, target } => compare!(left, <, frame.get(right), when, target),
                I::JumpIfLessEqual { when, left, right, target } => compare!(left, <=, frame.get(right), when, target),
                I::JumpIfEqualInt { when, left, right, target } => compare!(left, ==, #right, when, target),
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
                        continue;
                    }
                }
                I::JumpIfPast { step, start, limit, target } => {
                    if let (&Int(start), &Int(limit)) = (frame.get(start), frame.get(limit)) {
                        branch!(if step > 0 { start > limit } else { start < limit }, true, target)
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
                }

                I::Call { to, frame: first, procedure } => {
                    let (routine, base) = (&unit.routines[procedure as usize], self.base + first.index());
                    let fits = base + routine.frame_size as usize <= self.stack.len();
                    if fits && self.callers.len() < self.callers.capacity() && fuel > 1 {
                        self.callers.push(Caller { pc: cursor.position() as u32, base: self.base as u32, result: to });
                        (self.base, fuel) = (base, fuel - 1);
                        frame = frame!(base);
                        for variable in routine.parameters..routine.variables {
                            frame.set(Register::new(variable as usize), Value::Undef);
                        }
                        cursor.jump(Target(routine.entry));
                        continue;
                    }
                    fuel = FUEL;
                }
                I::Return { from } => copy!(frame.get(from), |result| leave!(result)),
                I::ReturnUndef {} => leave!(Value::Undef),
                I::Gosub { target } => {
                    if self.handlers.push_gosub(self.callers.len(), cursor.position()) {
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
                I::Clear { .. }
                | I::Detach { .. }
                | I::Alias { .. }
                | I::Act { .. }
                | I::CallAddress { .. }
                | I::Unwind {} => {}
                I::GosubReturn { .. } | I::GosubPopAll {} | I::On { .. } | I::Resume { .. } | I::ResumeAt { .. } => {}
                I::LoadFile { .. } | I::LoadText { .. } | I::Exit { .. } | I::Swap { .. } => {}
            }
            cold_path();
            self.pc = cursor.position();
            if let Err(stop) = self.step(unit, floor, *instruction) {
                return stop;
            }
            // A loop may jump in `step` alone.
            fuel -= 1;
            if fuel == 0 {
                let is_between = self.pc < cursor.position() || unit.resume_points.is_empty();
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
