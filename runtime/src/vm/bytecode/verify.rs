//! The check that a unit must pass before it runs.

use super::{Instruction, List, Operand, Routine, Unit};
use std::ops::{Deref, Range};

/// A unit in which every operand names something that exists and belongs to its own procedure, no constant is a
/// reference, control leaves a procedure only by a call or a return, and no gosub or handler outlives its call.
pub struct Verified {
    unit: Unit,
    largest_frame: usize,
    reads_integers: Vec<bool>,
}

impl Verified {
    pub fn new(unit: Unit) -> Result<Verified, String> {
        if unit.routines.first().is_none_or(|main| main.entry != 0 || (main.frame_size as usize) < unit.globals.len()) {
            return Err("the top level does not come first, or has no room for the globals".into());
        }
        if !unit.constants.iter().chain(unit.globals.iter().map(|global| &global.initial)).all(|it| it.is_scalar()) {
            return Err("a constant is an array or a reference".into());
        }
        if !unit.resume_points.is_empty() && unit.resume_points.len() != unit.code.len() {
            return Err("some instructions have no place to resume from".into());
        }
        let code = |number: usize| {
            let end = unit.routines.get(number + 1).map_or(unit.code.len(), |next| next.entry as usize);
            unit.routines[number].entry as usize..end
        };
        for (number, routine) in unit.routines.iter().enumerate() {
            let procedure = Procedure { unit: &unit, routine, code: code(number) };
            procedure.check().map_err(|problem| format!("in procedure {number}, {problem}"))?;
        }
        let largest_frame = unit.routines.iter().map(|routine| routine.frame_size as usize).max().unwrap_or(0);
        let reads_integers = super::integers::prove(&unit, (0..unit.routines.len()).map(code));
        Ok(Verified { unit, largest_frame, reads_integers })
    }

    /// Whether every register that the instruction at this index reads is sure to hold an integer.
    pub fn reads_integers(&self, at: usize) -> bool {
        self.reads_integers.get(at) == Some(&true)
    }

    /// How many registers any call needs at most.
    pub fn largest_frame(&self) -> usize {
        self.largest_frame
    }
}

impl Deref for Verified {
    type Target = Unit;

    #[inline(always)]
    fn deref(&self) -> &Unit {
        &self.unit
    }
}

struct Procedure<'a> {
    unit: &'a Unit,
    routine: &'a Routine,
    code: Range<usize>,
}

impl Procedure<'_> {
    fn check(&self) -> Result<(), String> {
        let Routine { parameters, variables, frame_size, .. } = *self.routine;
        let code = self.unit.code.get(self.code.clone()).unwrap_or_default();
        if code.last() != Some(&Instruction::ReturnUndef {}) || parameters > variables || variables > frame_size {
            return Err("the code does not end, or the frame has no room for the variables".into());
        }
        let unwinds = code.iter().any(|it| matches!(it, Instruction::Gosub { .. } | Instruction::On { .. }));
        for (at, instruction) in self.code.clone().zip(code) {
            if !self.has_operands(at, *instruction) {
                return Err(format!("instruction {at} ({instruction}) names something that is not there"));
            }
            // So a return is reached only from the instruction before it, and that must be an `Unwind`.
            let may_land = |to: usize| self.code.contains(&to) && !(unwinds && is_return(&self.unit.code[to]));
            if !self.all_landings(at, *instruction, may_land) {
                return Err(format!("instruction {at} ({instruction}) leaves the procedure by a jump"));
            }
        }
        let is_unwound = |pair: &[Instruction]| pair[0] == Instruction::Unwind {} || is_return(&pair[0]);
        if unwinds && (is_return(&code[0]) || !code.windows(2).filter(|pair| is_return(&pair[1])).all(is_unwound)) {
            return Err("a return leaves gosubs or handlers behind".into());
        }
        Ok(())
    }

    fn has_operands(&self, at: usize, mut instruction: Instruction) -> bool {
        let unit = self.unit;
        let mut is_sound = match instruction {
            Instruction::Constant { index, .. } | Instruction::FindField { key: index, .. } => {
                (index as usize) < unit.constants.len()
            }
            Instruction::Append { suffix, .. } => {
                unit.suffixes.get(suffix as usize).is_some_and(|suffix| self.has_list(suffix.parts))
            }
            Instruction::Concat { parts, .. } => self.has_list(parts),
            Instruction::Compute { op, operands, .. } | Instruction::Act { op, operands, .. } => {
                let (signature, count) = (op.signature(), operands.length as usize);
                let fits = count == signature.parameters.len()
                    || (count > signature.parameters.len() && signature.rest.is_some());
                fits && self.has_list(operands)
            }
            Instruction::JumpIfWithinBy { operands, .. } | Instruction::JumpIfSameTextBy { operands, .. } => {
                operands.length == 3 && self.has_list(operands)
            }
            Instruction::Call { procedure, .. } => (1..unit.routines.len()).contains(&(procedure as usize)),
            Instruction::CallAddress { frame, .. } => frame.index() > 0,
            Instruction::On { .. } => at < unit.resume_points.len(),
            _ => true,
        };
        instruction.operands(|operand| {
            is_sound &= match operand {
                Operand::Register(register) => register.index() < self.routine.frame_size as usize,
                Operand::Global(global) => global.0.index() < unit.globals.len(),
                Operand::Target(_) | Operand::Other => true,
            }
        });
        is_sound
    }

    fn has_list(&self, list: List) -> bool {
        let registers = self.unit.lists.get(list.start as usize..).and_then(|rest| rest.get(..list.length as usize));
        registers.is_some_and(|registers| registers.iter().all(|register| *register < self.routine.frame_size))
    }

    /// Whether every place that control can go from here, other than the next instruction, passes the test.
    fn all_landings(&self, at: usize, mut instruction: Instruction, test: impl Fn(usize) -> bool) -> bool {
        let resumes = self.unit.resume_points.get(at);
        let mut holds = resumes.is_none_or(|point| test(point.retry as usize) && test(point.next as usize));
        if let Instruction::JumpTable { count, .. } = instruction {
            holds &= (at + 1..=at + 1 + count as usize).all(&test);
        }
        instruction.operands(|operand| {
            if let Operand::Target(target) = operand {
                holds &= test(target.0 as usize);
            }
        });
        holds
    }
}

fn is_return(instruction: &Instruction) -> bool {
    matches!(instruction, Instruction::Return { .. } | Instruction::ReturnUndef {})
}
