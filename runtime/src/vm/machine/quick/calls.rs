//! Entering and leaving procedures and gosubs. `back` is the index of the instruction to come back to.

use super::threaded::{Flow, Handler, Landing, Local, Run};
use crate::Value;
use crate::vm::bytecode::{Register, Routine, Target};
use crate::vm::machine::Caller;
use crate::vm::value::Plain;
use std::ops::Range;

/// Where a call is made.
#[derive(Clone, Copy)]
pub struct Site {
    pub to: Register,
    pub frame: Register,
    pub back: u32,
}

impl Site {
    /// Enters a procedure that has all its arguments, if there is room for it. `clear` makes a variable undefined.
    #[inline(always)]
    fn enter(
        self,
        run: &mut Run,
        entry: Landing,
        variables: Range<usize>,
        clear: impl Fn(&mut Value) -> Option<()>,
    ) -> Option<Flow> {
        let caller = Caller { pc: self.back, base: run.machine().base as u32, result: self.to };
        let base = run.machine().base + self.frame.index();
        if !run.has_frame_at(base) || run.is_low_on_fuel() {
            return None;
        }
        for variable in variables {
            clear(run.stack_mut().get_mut(base + variable)?)?;
        }
        let callers = run.callers();
        if callers.len() == callers.capacity() {
            return None;
        }
        callers.push(caller);
        run.move_frame(base).map(|()| Flow::Transfer(entry))
    }
}

#[inline(always)]
fn clear_quickly(variable: &mut Value) -> Option<()> {
    (!variable.owns_memory()).then(|| Plain::UNDEF.overwrite(variable))
}

#[inline(always)]
fn clear(variable: &mut Value) -> Option<()> {
    variable.set(Value::Undef);
    Some(())
}

#[derive(Clone, Copy)]
pub struct Call {
    pub site: Site,
    pub entry: Landing,
    pub parameters: u16,
    pub variables: u16,
}

impl Handler for Call {
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        self.site.enter(run, self.entry, self.parameters.into()..self.variables.into(), clear_quickly)
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        self.site.enter(run, self.entry, self.parameters.into()..self.variables.into(), clear)
    }
}

#[derive(Clone, Copy)]
pub struct CallAddress {
    pub site: Site,
    pub address: Local,
    pub arguments: u32,
}

impl CallAddress {
    #[inline(always)]
    fn enter(&self, run: &mut Run, clear: impl Fn(&mut Value) -> Option<()>) -> Option<Flow> {
        let routine = run.unit().routines.get(run.get(self.address).as_int()? as usize);
        let Routine { entry, parameters, variables, .. } =
            *routine.filter(|routine| routine.has_address && self.arguments >= routine.parameters)?;
        self.site.enter(run, run.landing(Target(entry))?, parameters as usize..variables as usize, clear)
    }
}

impl Handler for CallAddress {
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        self.enter(run, clear_quickly)
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        self.enter(run, clear)
    }
}

/// Goes back to the caller. `give` writes the result into the caller's register.
#[inline(always)]
fn leave(run: &mut Run, give: impl FnOnce(&mut Value) -> Option<()>) -> Option<Flow> {
    let floor = run.floor();
    let Caller { pc, base, result } = *run.callers().last()?;
    if run.callers().len() <= floor || !run.has_frame_at(base as usize) {
        return None;
    }
    let back = run.landing(Target(pc))?;
    give(run.stack_mut().get_mut(base as usize + result.index())?)?;
    run.callers().pop();
    run.move_frame(base as usize).map(|()| Flow::Transfer(back))
}

#[inline(always)]
fn leave_quickly(run: &mut Run, result: Plain) -> Option<Flow> {
    leave(run, |place| (!place.owns_memory()).then(|| result.overwrite(place)))
}

#[inline(always)]
fn leave_with(run: &mut Run, result: Value) -> Option<Flow> {
    leave(run, |place| clear(place).map(|()| place.set(result)))
}

#[derive(Clone, Copy)]
pub struct Return(pub Local);

impl Handler for Return {
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        leave_quickly(run, Plain::of(run.get(self.0))?)
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        leave_with(run, run.get(self.0).to_scalar()?)
    }
}

#[derive(Clone, Copy)]
pub struct ReturnUndef;

impl Handler for ReturnUndef {
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        leave_quickly(run, Plain::UNDEF)
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        leave_with(run, Value::Undef)
    }
}

#[derive(Clone, Copy)]
pub struct Gosub {
    pub target: Landing,
    pub back: u32,
}

impl Handler for Gosub {
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        let depth = run.callers().len();
        let handlers = run.handlers();
        (handlers.has_room_for_gosub() && handlers.push_gosub(depth, self.back as usize))
            .then_some(Flow::Jump(self.target))
    }
}

#[derive(Clone, Copy)]
pub struct GosubReturn;

impl Handler for GosubReturn {
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        let depth = run.callers().len();
        let back = run.handlers().pop_gosub(depth)?;
        run.landing(back).map(Flow::Transfer)
    }
}
