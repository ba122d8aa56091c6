//! Compiled programs, and the check that makes them safe to run without bounds checks.

mod instruction;
mod unary;

pub use instruction::{Global, Instruction, List, Operand, Reaction, Register, Target};
pub use unary::{Number, Unary};

use crate::Value;
use polyscript_ir::Span;
use std::ops::Deref;

/// What an `Append` adds, for which the instruction has no room.
#[derive(Clone, Copy)]
pub struct Suffix {
    pub parts: List,
    /// A backspace takes a byte away.
    pub erases: bool,
    /// The whole text is cut to this many bytes, unless that is 0.
    pub limit: u16,
}

pub struct Unit {
    pub code: Vec<Instruction>,
    /// The source of each instruction.
    pub spans: Vec<Span>,
    /// Where to resume from each instruction. Empty if the program has no handlers.
    pub resume_points: Vec<ResumePoint>,
    pub constants: Vec<Value>,
    /// The register numbers that `List` operands point into.
    pub lists: Vec<u32>,
    pub suffixes: Vec<Suffix>,
    /// The top level comes first.
    pub routines: Vec<Routine>,
    /// These are the first registers of the top level's frame.
    pub globals: Vec<GlobalSlot>,
    /// Whether anything reaches globals by name.
    pub is_open: bool,
}

/// A procedure's frame holds its parameters, its other variables, its constants and its temporaries, in that order.
#[derive(Clone, Copy, Debug)]
pub struct Routine {
    pub entry: u32,
    pub parameters: u32,
    /// The registers from `parameters` up to this one are made undefined on entry.
    pub variables: u32,
    pub frame_size: u32,
    /// Whether it may be called by address.
    pub has_address: bool,
}

pub struct GlobalSlot {
    pub name: Box<str>,
    pub initial: Value,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct ResumePoint {
    pub retry: u32,
    pub next: u32,
}

impl Unit {
    #[inline]
    pub fn list(&self, list: List) -> &[u32] {
        &self.lists[list.start as usize..][..list.length as usize]
    }
}

/// A unit in which every register is inside its frame, every global exists, and control cannot leave a procedure
/// but by a call or a return. The inner loop relies on exactly this.
pub struct Verified(Unit);

impl Verified {
    pub fn new(unit: Unit) -> Result<Verified, String> {
        let globals = unit.globals.len();
        if unit.routines.first().is_none_or(|main| (main.frame_size as usize) < globals) {
            return Err("the top level has no room for the globals".into());
        }
        for (number, routine) in unit.routines.iter().enumerate() {
            let start = routine.entry as usize;
            let end = unit.routines.get(number + 1).map_or(unit.code.len(), |next| next.entry as usize);
            let code = unit.code.get(start..end).unwrap_or_default();
            if code.last() != Some(&Instruction::ReturnUndef {}) || routine.variables > routine.frame_size {
                return Err(format!("procedure {number} does not end, or has no room for its variables"));
            }
            for (at, mut instruction) in (start..).zip(code.iter().copied()) {
                let mut sound = match instruction {
                    Instruction::JumpTable { count, .. } => at + 1 + (count as usize) < end,
                    _ => true,
                };
                instruction.operands(|operand| {
                    sound &= match operand {
                        Operand::Register(register) => register.index() < routine.frame_size as usize,
                        Operand::Global(global) => global.0.index() < globals,
                        Operand::Target(target) => (start..end).contains(&(target.0 as usize)),
                        Operand::Other => true,
                    }
                });
                let resumes_here = |point: &ResumePoint| {
                    [point.retry, point.next].iter().all(|to| (start..end).contains(&(*to as usize)))
                };
                if !sound || !unit.resume_points.get(at).is_none_or(resumes_here) {
                    return Err(format!("instruction {at} ({instruction}) reaches outside its procedure"));
                }
            }
        }
        Ok(Verified(unit))
    }
}

impl Deref for Verified {
    type Target = Unit;

    #[inline(always)]
    fn deref(&self) -> &Unit {
        &self.0
    }
}

impl std::fmt::Display for Unit {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let mut routines = self.routines.iter().enumerate().peekable();
        for (at, instruction) in self.code.iter().enumerate() {
            if let Some((number, routine)) = routines.next_if(|(_, routine)| routine.entry as usize == at) {
                writeln!(out, "procedure {number}, {} registers", routine.frame_size)?;
            }
            write!(out, "{at:4}  {instruction}")?;
            if let Instruction::Append { suffix, .. } = instruction {
                let Suffix { erases, limit, .. } = self.suffixes[*suffix as usize];
                write!(out, " {erases} {limit}")?;
            }
            writeln!(out)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unit(first: Instruction) -> Unit {
        Unit {
            code: vec![first, Instruction::ReturnUndef {}],
            spans: Vec::new(),
            resume_points: Vec::new(),
            constants: Vec::new(),
            lists: Vec::new(),
            suffixes: Vec::new(),
            routines: vec![Routine { entry: 0, parameters: 0, variables: 0, frame_size: 2, has_address: false }],
            globals: Vec::new(),
            is_open: false,
        }
    }

    #[test]
    fn the_verifier_refuses_whatever_reaches_outside() {
        let (inside, outside) = (Register::new(1), Register::new(2));
        assert!(Verified::new(unit(Instruction::Undef { to: inside })).is_ok());
        for bad in [
            Instruction::Undef { to: outside },
            Instruction::Jump { target: Target(2) },
            Instruction::LoadGlobal { to: inside, from: Global(Register::new(0)) },
            Instruction::JumpTable { value: inside, low: 0, count: 1 },
        ] {
            assert!(Verified::new(unit(bad)).is_err(), "{bad}");
        }
        let mut endless = unit(Instruction::Undef { to: inside });
        endless.code.pop();
        assert!(Verified::new(endless).is_err());
    }
}
