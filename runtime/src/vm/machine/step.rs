//! What each instruction does in every case.

use super::places::Spot;
use super::{Caller, MAX_CALL_DEPTH, Machine, Stop, overflow};
use crate::library::dynamic::{text_of, to_int, truth};
use crate::library::{self, Arguments};
use crate::vm::bytecode::{Instruction, List, Register, Routine, Target, Verified};
use crate::vm::value::Plain;
use crate::{Cause, ErrorCode, Fault, Value};
use polyscript_ir::ops::{ControlOp, DynamicOp, Effect, IntOp};
use polyscript_ir::{Op, Type};

impl Machine<'_> {
    #[inline(never)]
    pub(super) fn step(&mut self, unit: &Verified, floor: usize, instruction: Instruction) -> Result<(), Stop> {
        use Instruction as I;
        let global = |global: crate::vm::bytecode::Global| Spot::Register(self.globals + global.0.index());
        match instruction {
            I::Undef { to } => self.set(to, Value::Undef),
            I::Int { to, value } => self.set(to, value.into()),
            I::Constant { to, index } => self.set(to, unit.constants[index as usize].clone()),
            I::Move { to, from } => self.set(to, self.value_at(self.spot(from))?),
            I::LoadGlobal { to, from } => self.set(to, self.value_at(global(from))?),
            I::Assign { takes, to, from } => self.assign_from(self.spot(to), from, takes)?,
            I::StoreGlobal { takes, to, from } => self.assign_from(global(to), from, takes)?,
            I::Refer { follow, to, of } => self.refer(to, self.spot(of), follow)?,
            I::ReferGlobal { follow, to, of } => self.refer(to, global(of), follow)?,
            I::Get { to, array, index } => self.get_element(to, self.spot(array), index)?,
            I::GetGlobal { to, array, index } => self.get_element(to, global(array), index)?,
            I::Set { array, index, from } => self.set_element(self.spot(array), index, from)?,
            I::SetGlobal { array, index, from } => self.set_element(global(array), index, from)?,
            I::Descend { to, array, index, .. } => self.descend(to, self.spot(array), index)?,
            I::DescendGlobal { to, array, index, .. } => self.descend(to, global(array), index)?,
            I::Hold { to, array } => self.hold(to, array)?,
            I::ReferElement { indirect, to, array, index } => {
                let element = self.element(self.variable(array, indirect), index)?;
                self.refer(to, element, false)?;
            }
            I::FindKey { indirect, to, array, key } => self.find_key(indirect, to, array, self.get(key).clone())?,
            I::FindField { indirect, to, array, key } => {
                self.find_key(indirect, to, array, unit.constants[key as usize].clone())?
            }
            I::Clear { at } => drop(self.replace(&self.referent(at), Value::Undef)),
            I::Detach { at } => self.detach(self.referent(at))?,
            I::Alias { at, target } => self.alias(self.referent(at), self.referent(target))?,
            I::Swap { left, right } => self.swap(self.referent(left), self.referent(right))?,

            I::Formula { .. } => {}
            I::Add { to, left, right } => self.binary(DynamicOp::Add, to, left, right)?,
            I::Subtract { to, left, right } => self.binary(DynamicOp::Subtract, to, left, right)?,
            I::Multiply { to, left, right } => self.binary(DynamicOp::Multiply, to, left, right)?,
            I::Square { to, from } => self.immediate(DynamicOp::Power, to, from, 2)?,
            I::Divide { to, left, right } => self.binary(DynamicOp::Divide, to, left, right)?,
            I::Quotient { to, left, right } => self.binary(DynamicOp::Quotient, to, left, right)?,
            I::Remainder { to, left, right } => self.binary(DynamicOp::Remainder, to, left, right)?,
            I::And { to, left, right } => self.binary(DynamicOp::And, to, left, right)?,
            I::Or { to, left, right } => self.binary(DynamicOp::Or, to, left, right)?,
            I::Xor { to, left, right } => self.binary(DynamicOp::Xor, to, left, right)?,
            I::Add32 { to, left, right } => self.binary(IntOp::Add32, to, left, right)?,
            I::Subtract32 { to, left, right } => self.binary(IntOp::Subtract32, to, left, right)?,
            I::Multiply32 { to, left, right } => self.binary(IntOp::Multiply32, to, left, right)?,
            I::Divide32 { to, left, right } => self.binary(IntOp::Divide32, to, left, right)?,
            I::IncreaseInt { to, left, right } => self.immediate(DynamicOp::Increase, to, left, right.into())?,
            I::Increase { to, left, right } => self.binary(DynamicOp::Increase, to, left, right)?,
            I::Scale { to, left, right } => self.binary(DynamicOp::Scale, to, left, right)?,
            I::ScaleInt { to, left, right } => self.immediate(DynamicOp::Scale, to, left, right.into())?,
            I::Decrease { to, left, right } => self.binary(DynamicOp::Decrease, to, left, right)?,
            I::Divide64 { to, left, right } => self.binary(IntOp::Divide, to, left, right)?,
            I::Remainder64 { to, left, right } => self.binary(IntOp::Remainder, to, left, right)?,
            I::Advance { to, left, right } => self.binary(DynamicOp::Advance, to, left, right)?,
            I::AddNatural { to, left, right } => self.converting(IntOp::AddNatural, to, left, right)?,
            I::SubtractNatural { to, left, right } => self.converting(IntOp::SubtractNatural, to, left, right)?,
            I::MultiplyNatural { to, left, right } => self.converting(IntOp::MultiplyNatural, to, left, right)?,
            I::AddInt { to, left, right } => self.immediate(DynamicOp::Add, to, left, right.into())?,
            I::SubtractInt { to, left, right } => self.immediate(DynamicOp::Subtract, to, left, right.into())?,
            I::MultiplyInt { to, left, right } => self.immediate(DynamicOp::Multiply, to, left, right.into())?,
            I::RoundDown { to, left, right } => {
                let whole = crate::library::dynamic::to_int(self.get(left));
                self.set(to, Value::Int(whole - whole % i64::from(right.get())));
            }
            I::QuotientInt { to, left, right } => self.immediate(DynamicOp::Quotient, to, left, right.get().into())?,
            I::RemainderInt { to, left, right } => {
                self.immediate(DynamicOp::Remainder, to, left, right.get().into())?
            }
            I::Add32Int { to, left, right } => self.immediate(IntOp::Add32, to, left, right.into())?,

            I::Concat { to, parts } => self.concat(to, unit.list(parts))?,
            I::Append { indirect, to, free, suffix } => self.append(unit, to, indirect, free, suffix)?,
            I::Unary { op, to, from } => {
                let value = self.operate(op.op(), &[from.index() as u32])?;
                self.set(to, value);
            }
            I::Compute { op, to, operands } | I::Act { op, to, operands } => self.act(unit, floor, op, to, operands)?,

            I::Jump { target } => self.go(true, target),
            I::JumpIf { when, value, target } => self.go(truth(self.get(value)) == when, target),
            I::JumpIfKind { when, kinds, value, target } => {
                self.go(self.get(value).kind().within(kinds) == when, target)
            }
            I::JumpIfEqual { when, left, right, target } => {
                self.compare(DynamicOp::Equal, left, self.get(right).clone(), when, target)?;
            }
            I::JumpIfLess { when, left, right, target } => {
                self.compare(DynamicOp::Less, left, self.get(right).clone(), when, target)?;
            }
            I::JumpIfLessEqual { when, left, right, target } => {
                self.compare(DynamicOp::LessEqual, left, self.get(right).clone(), when, target)?;
            }
            I::JumpIfEqualInt { when, left, right, target } => {
                self.compare(DynamicOp::Equal, left, right.into(), when, target)?
            }
            I::JumpIfLessInt { when, left, right, target } => {
                self.compare(DynamicOp::Less, left, right.into(), when, target)?
            }
            I::JumpIfLessEqualInt { when, left, right, target } => {
                self.compare(DynamicOp::LessEqual, left, right.into(), when, target)?;
            }
            I::JumpIfGreaterInt { when, left, right, target } => {
                self.compare(DynamicOp::Greater, left, right.into(), when, target)?;
            }
            I::JumpIfGreaterEqualInt { when, left, right, target } => {
                self.compare(DynamicOp::GreaterEqual, left, right.into(), when, target)?;
            }
            I::JumpIfSameText { when, case, left, right, target } => {
                let is_same = library::text::equal(case, &text_of(self.get(left)), &text_of(self.get(right)));
                self.go(is_same == when, target);
            }
            I::JumpIfSameTextBy { when, operands, target } => {
                let arguments = Arguments::new(&self.stack[self.base..], unit.list(operands));
                let [left, right] = [1, 2].map(|position| text_of(arguments.value(position)));
                let is_same = library::text::equal(arguments.choice(0)?, &left, &right);
                self.go(is_same == when, target);
            }
            I::JumpTable { count, .. } => self.pc += count as usize,
            I::JumpIfWithin { when, step, counter, limit, target } => {
                self.go_if_in_range(counter, limit, step, when, target)?
            }
            I::JumpIfWithinBy { when, operands, target } => {
                let is_in_range = self.operate(DynamicOp::InRange.into(), unit.list(operands))?;
                self.go(truth(&is_in_range) == when, target);
            }
            I::Count { step, counter, limit, target } => {
                let next = self.apply(DynamicOp::Advance, [self.get(counter).clone(), i64::from(step).into()])?;
                self.assign(self.spot(counter), next)?;
                self.go_if_in_range(counter, limit, step, true, target)?;
            }

            I::Call { to, frame, procedure } => {
                let routine = &unit.routines[procedure as usize];
                self.checkpoint()?;
                self.call(unit, routine, to, frame, routine.parameters)?;
            }
            I::CallAddress { to, frame, count } => {
                let address = to_int(&self.stack[self.base + frame.index() - 1]);
                let routine = usize::try_from(address).ok().and_then(|number| unit.routines.get(number));
                let routine = routine.filter(|routine| routine.has_address).ok_or_else(|| {
                    Fault::new(ErrorCode::BAD_ADDRESS, format!("{address} is not the address of a function"))
                })?;
                self.checkpoint()?;
                self.call(unit, routine, to, frame, count.min(routine.parameters))?;
            }
            I::Return { from } => self.leave(floor, self.value_at(self.spot(from))?)?,
            I::ReturnUndef {} => self.leave(floor, Value::Undef)?,
            I::Unwind {} => self.unwind(self.callers.len()),
            I::Debug { moment } => self.debug(unit, moment)?,
            I::Gosub { target } => {
                if !self.handlers.push_gosub(self.callers.len(), self.pc) {
                    let limit = self.handlers.gosub_depth();
                    return Err(overflow(format_args!("more than {limit} gosubs have not returned")).into());
                }
                self.go(true, target);
            }
            I::GosubReturn { jump } => {
                let back = self.handlers.pop_gosub(self.callers.len());
                self.go(jump, back.ok_or_else(|| Fault::new(ErrorCode::NO_GOSUB, "return without a gosub"))?);
            }
            I::GosubPopAll {} => while self.handlers.pop_gosub(self.callers.len()).is_some() {},
            I::On { event, reaction, target } => self.install(event, reaction, target),
            I::Resume { next } => {
                let point = self.resume()?;
                self.pc = if next { point.next } else { point.retry } as usize;
            }
            I::ResumeAt { target } => self.resume().map(|_| self.go(true, target))?,
            I::LoadFile { transfer, path, entry } => {
                return Err(Stop::Load {
                    transfer,
                    source: self.get(path).clone(),
                    entry: Some(self.get(entry).clone()),
                });
            }
            I::LoadText { transfer, text } => {
                return Err(Stop::Load { transfer, source: self.get(text).clone(), entry: None });
            }
            I::Exit { status } => return Err(Fault::from(Cause::Exit(to_int(self.get(status)) as i32)).into()),
        }
        Ok(())
    }

    fn go(&mut self, taken: bool, target: Target) {
        if taken {
            self.pc = target.0 as usize;
        }
    }

    /// Does an operation that cannot warn.
    #[inline(never)]
    pub(super) fn compute(&mut self, op: Op, to: Register, operands: &[u32]) -> Result<(), Fault> {
        let value = self.operate(op, operands)?;
        self.give(to, value);
        Ok(())
    }

    /// The same, for an operation of the library's that is known where this is called.
    #[cfg_attr(tail_calls, inline(always))]
    pub(super) fn compute_inline(&mut self, op: Op, to: Register, operands: &[u32]) -> Result<(), Fault> {
        let value = library::call_inline(op, self.cx, Arguments::new(&self.stack[self.base..], operands))?;
        self.give(to, value);
        Ok(())
    }

    #[inline(always)]
    fn give(&mut self, to: Register, value: Value) {
        // Field by field, since a wide copy of what was just written in narrow pieces stalls the processor.
        let plain = match value {
            Value::Int(n) => Plain::int(n),
            Value::Real(real) => Plain::real(real),
            _ if let Some(plain) = Plain::of(&value) => plain,
            _ => return self.set(to, value),
        };
        std::mem::forget(value);
        self.set(to, plain.into());
    }

    /// Does any operation, and reports its warnings at the instruction before `pc`.
    #[inline(never)]
    pub(super) fn act(
        &mut self,
        unit: &Verified,
        floor: usize,
        op: Op,
        to: Register,
        operands: List,
    ) -> Result<(), Fault> {
        if self.cx.terminal.is_tracing() {
            self.about_to_act(self.span_at(unit, floor, self.pc - 1));
        }
        let result = self.cx.state.file.before(op).and_then(|()| self.operate(op, unit.list(operands)));
        if op.signature().effect > Effect::Reads {
            self.cx.terminal.note_action();
        }
        self.acted(self.span_at(unit, floor, self.pc - 1));
        // An operation that was cut short has not failed in a way that the script may catch.
        if self.cx.terminal.is_ending() {
            self.cx.terminal.checkpoint()?;
        }
        // The register mostly holds the text that was just shown or sent, whose room will do for the next.
        result.map(|result| {
            if op.signature().result.ty != Type::Nothing {
                self.set(to, result)
            }
        })
    }

    #[inline]
    fn operate(&mut self, op: Op, operands: &[u32]) -> Result<Value, Fault> {
        match op {
            Op::Control(op) => self.control(op, operands),
            _ => library::call(op, self.cx, Arguments::new(&self.stack[self.base..], operands)),
        }
    }

    /// The operations on the run itself, of which some need more than the library can reach.
    #[inline(never)]
    fn control(&mut self, op: ControlOp, operands: &[u32]) -> Result<Value, Fault> {
        let arguments = Arguments::new(&self.stack[self.base..], operands);
        match op {
            ControlOp::GosubDepth => Ok(self.handlers.gosub_depth().into()),
            ControlOp::Global => Ok(self.linker.global(arguments.value(0), &self.stack).cloned().unwrap_or_default()),
            ControlOp::LongestGlobal => {
                let found = self.linker.longest_global(arguments.value(0), &self.stack, &mut self.scratch);
                Ok(found.unwrap_or_else(|| arguments.value(1).clone()))
            }
            ControlOp::SetGlobal => {
                let places = [0, 1].map(|operand| self.base + operands[operand] as usize);
                self.linker.set_global(places, &mut self.stack).map(Value::from)
            }
            _ => library::call(op.into(), self.cx, arguments),
        }
    }

    fn apply<const N: usize>(&mut self, op: impl Into<Op>, operands: [Value; N]) -> Result<Value, Fault> {
        library::call(op.into(), self.cx, Arguments::new(&operands, &[0, 1, 2][..N]))
    }

    fn binary(&mut self, op: impl Into<Op>, to: Register, left: Register, right: Register) -> Result<(), Fault> {
        let value = self.operate(op.into(), &[left.index() as u32, right.index() as u32])?;
        self.set(to, value);
        Ok(())
    }

    fn converting(&mut self, op: IntOp, to: Register, left: Register, right: Register) -> Result<(), Fault> {
        let value = self.apply(op, [left, right].map(|operand| to_int(self.get(operand)).into()))?;
        self.set(to, value);
        Ok(())
    }

    fn immediate(&mut self, op: impl Into<Op>, to: Register, left: Register, right: i64) -> Result<(), Fault> {
        let value = self.apply(op, [self.get(left).clone(), right.into()])?;
        self.set(to, value);
        Ok(())
    }

    fn compare(
        &mut self,
        op: DynamicOp,
        left: Register,
        right: Value,
        when: bool,
        target: Target,
    ) -> Result<(), Fault> {
        let holds = self.apply(op, [self.get(left).clone(), right])?;
        self.go(truth(&holds) == when, target);
        Ok(())
    }

    fn go_if_in_range(
        &mut self,
        counter: Register,
        limit: Register,
        step: i16,
        when: bool,
        target: Target,
    ) -> Result<(), Fault> {
        let operands = [self.get(counter).clone(), self.get(limit).clone(), i64::from(step).into()];
        let is_in_range = self.apply(DynamicOp::InRange, operands)?;
        self.go(truth(&is_in_range) == when, target);
        Ok(())
    }

    /// Enters a procedure whose first `given` parameters are in place.
    fn call(
        &mut self,
        unit: &Verified,
        routine: &Routine,
        result: Register,
        frame: Register,
        given: u32,
    ) -> Result<(), Fault> {
        let (depth, base) = (self.callers.len(), self.base + frame.index());
        if depth >= MAX_CALL_DEPTH {
            return Err(overflow(format_args!("calls go more than {MAX_CALL_DEPTH} deep")));
        }
        self.reserve(base + unit.largest_frame())?;
        // The handlers take a full vector for the limit.
        if depth == self.callers.capacity() {
            self.callers.reserve_exact(depth.max(32).min(MAX_CALL_DEPTH - depth));
        }
        self.callers.push(Caller { pc: self.pc as u32, base: self.base as u32, result });
        self.stack[base..][given as usize..routine.variables as usize].fill(Value::Undef);
        (self.base, self.pc) = (base, routine.entry as usize);
        Ok(())
    }

    fn leave(&mut self, floor: usize, result: Value) -> Result<(), Stop> {
        let caller = if self.callers.len() > floor { self.callers.pop() } else { None }.ok_or(Stop::Returned)?;
        (self.base, self.pc) = (caller.base as usize, caller.pc as usize);
        if result.as_array().is_some() {
            return Err(Fault::new(ErrorCode::ARRAY_RESULT, "a function cannot return an array").into());
        }
        self.set(caller.result, result);
        Ok(())
    }
}
