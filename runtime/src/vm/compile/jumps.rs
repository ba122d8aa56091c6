//! Fewer jumps in a procedure's finished code.

use super::emitter::Emitter;
use crate::vm::bytecode::{Instruction, Operand, Target};

/// A longer chain of jumps is a loop, or as good as one.
const LONGEST_CHAIN: usize = 8;

impl Emitter {
    /// Sends each jump past any plain jumps that it lands on, and replaces a jump to a return by the return.
    pub(super) fn thread_jumps(&mut self, start: usize) {
        for at in start..self.code.len() {
            let mut instruction = self.code[at];
            retarget(&mut instruction, |mut target| {
                for _ in 0..LONGEST_CHAIN {
                    let Some(Instruction::Jump { target: further }) = self.code.get(target.0 as usize) else { break };
                    target = *further;
                }
                target
            });
            if let Instruction::Jump { target } = instruction
                && let Some(end @ (Instruction::Return { .. } | Instruction::ReturnUndef {})) =
                    self.code.get(target.0 as usize)
            {
                instruction = *end;
            }
            self.code[at] = instruction;
        }
    }

    /// Replaces a jump to the test at the end of a loop by a copy of the test, and a jump to what follows that.
    pub(super) fn copy_loop_tests(&mut self, start: usize) {
        let (mut copies, mut table_end) = (Vec::new(), 0);
        for (at, instruction) in self.code.iter().enumerate().skip(start) {
            match *instruction {
                Instruction::JumpTable { count, .. } => table_end = at + 1 + count as usize,
                Instruction::Jump { target } if at >= table_end && self.is_loop_test(target) => {
                    copies.push((at, target))
                }
                _ => {}
            }
        }
        // A handler resumes by the statements as they were written.
        if copies.is_empty() || self.resume_point.is_some() {
            return;
        }
        let old: Vec<_> = self.code.drain(start..).zip(self.spans.drain(start..)).collect();
        let moved = |to: Target| Target(to.0 + copies.partition_point(|(at, _)| *at < to.0 as usize) as u32);
        let mut pending = copies.iter().peekable();
        for (at, (instruction, span)) in (start..).zip(&old) {
            let copied = pending.next_if(|(jump, _)| *jump == at).map(|(_, test)| *test);
            let last = copied.map_or(*instruction, |test| Instruction::Jump { target: Target(test.0 + 1) });
            for (mut instruction, span) in
                copied.map(|test| old[test.0 as usize - start]).into_iter().chain([(last, *span)])
            {
                retarget(&mut instruction, moved);
                self.code.push(instruction);
                self.spans.push(span);
            }
        }
    }

    fn is_loop_test(&self, at: Target) -> bool {
        let (Some(mut test), mut goes_back) = (self.code.get(at.0 as usize).copied(), false) else { return false };
        test.operands(|operand| goes_back |= matches!(operand, Operand::Target(target) if target.0 < at.0));
        use Instruction::{Gosub, Jump, On, ResumeAt};
        goes_back && !matches!(test, Jump { .. } | Gosub { .. } | On { .. } | ResumeAt { .. })
    }
}

fn retarget(instruction: &mut Instruction, change: impl Fn(Target) -> Target) {
    instruction.operands(|operand| {
        if let Operand::Target(target) = operand {
            *target = change(*target);
        }
    });
}
