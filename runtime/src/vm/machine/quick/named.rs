//! Globals that a value names.

use super::library::by_library;
use super::threaded::{Flow, Handler, Local, NEXT, Run};
use crate::vm::machine::linking::Home;
use crate::vm::value::Plain;
use polyscript_ir::ops::{ControlOp, ReplaceOp};

/// A name, the longest that one may be, and the words that it may not begin with.
#[derive(Clone, Copy)]
pub struct Vet(pub Local, pub [Local; 3]);

impl Handler for Vet {
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        let [name, longest, reserved] = self.1.map(|operand| run.get(operand));
        let is_free = name.packed()?.is_name()
            && name.as_text()?.len() as i64 <= longest.as_int()?
            && run.machine().cx.state.replace.is_surely_unreserved(reserved, name.as_text()?);
        run.put(self.0, Plain::of(name).filter(|_| is_free)?)
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        by_library(run, ReplaceOp::Name, self.0, self.1)
    }
}

#[derive(Clone, Copy)]
pub struct GetNamed(pub Local, pub Local);

impl Handler for GetNamed {
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        let linker = &run.machine().linker;
        let value = linker.value(linker.find_quickly(run.get(self.1))?, run.stack())?;
        match Plain::of(value) {
            Some(plain) => run.put(self.0, plain),
            None => value.as_long().cloned().and_then(|text| run.get_mut(self.0).share(text)).and(NEXT),
        }
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        by_library(run, ControlOp::Global, self.0, [self.1])
    }
}

/// A name and a value. The result is never read.
#[derive(Clone, Copy)]
pub struct SetNamed(pub [Local; 2]);

impl Handler for SetNamed {
    #[inline(always)]
    fn quick(&self, run: &mut Run) -> Option<Flow> {
        let [name, value] = self.0.map(|operand| run.get(operand));
        let (index, value) = (run.machine().linker.find_quickly(name)?, Plain::of(value)?);
        match *run.linker().home_at(index)? {
            Home::Parked(ref mut old) => value.replace(old),
            Home::Stack(at) => value.replace(run.stack_mut().get_mut(at)?),
            Home::Nowhere => None,
        }
        .and(NEXT)
    }

    #[inline(always)]
    fn thorough(&self, run: &mut Run) -> Option<Flow> {
        let places = self.0.map(|operand| run.index(operand));
        run.outside(|machine| machine.linker.set_global(places, &mut machine.stack))
    }
}
