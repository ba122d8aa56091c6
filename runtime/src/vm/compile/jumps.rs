//! The order of a procedure's finished code, so that a run takes few jumps.

use super::emitter::Emitter;
use crate::vm::bytecode::{Instruction, Operand, ResumePoint, Target};
use std::ops::Range;

/// A longer chain of jumps is a loop, or as good as one.
const LONGEST_CHAIN: usize = 8;

/// An instruction in its new order, and the index of the one that it stands for. `None` is one that has gone.
type Placed = (Option<Instruction>, usize);

impl Emitter {
    /// `rare` are runs of whole statements that seldom run, in order, and each has something usual before it.
    pub(super) fn arrange(&mut self, start: usize, rare: &[Range<usize>], temporaries: usize) {
        self.thread_jumps(start);
        if !rare.is_empty() {
            let usual = self.move_to_end(start, rare);
            if self.copies_loops {
                self.copy_usual_way(usual, temporaries);
                self.thread_jumps(start);
            }
        }
        self.drop_needless_jumps(start);
        // A handler resumes by the statements as they were written.
        if self.resume_point.is_none() {
            self.copy_loop_tests(start);
        }
    }

    /// Sends each jump past any plain jumps that it lands on, and replaces a jump to a return by the return.
    fn thread_jumps(&mut self, start: usize) {
        let is_landing = self.landings(start);
        for at in start..self.code.len() {
            let mut instruction = self.code[at];
            // A truth that was just stored decides the test of it that the jump leads to.
            if let (Instruction::Jump { target }, false) = (instruction, at == start || is_landing[at - start])
                && let Instruction::Int { to, value: truth } = self.code[at - 1]
                && let Some(&Instruction::JumpIf { when, value, target: taken }) = self.code.get(target.0 as usize)
                && value == to
            {
                instruction = jump(if when == (truth != 0) { taken.0 } else { target.0 + 1 } as usize);
            }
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

    /// Yields where the rest then stands.
    fn move_to_end(&mut self, start: usize, rare: &[Range<usize>]) -> Range<usize> {
        let kept = |run: Range<usize>| run.map(|at| (Some(self.code[at]), at));
        let (mut usual, mut moved, mut next) = (Vec::new(), Vec::new(), start);
        for run in rare {
            usual.extend(kept(next..run.start).chain([(Some(jump(run.start)), run.start - 1)]));
            moved.extend(kept(run.clone()).chain([(Some(jump(run.end)), run.end - 1)]));
            next = run.end;
        }
        let last = self.code.len() - 1;
        let end = [Instruction::Unwind {}, Instruction::ReturnUndef {}].map(|instruction| (Some(instruction), last));
        usual.extend(kept(next..last + 1));
        let length = usual.len();
        self.reorder(start, &usual.into_iter().chain(moved).chain(end).collect::<Vec<_>>());
        start..start + length
    }

    /// Drops what nothing reaches and each jump to the next instruction, and turns round a test that only skips a jump.
    fn drop_needless_jumps(&mut self, start: usize) {
        let is_landing = self.landings(start);
        let (mut order, mut last): (Vec<Placed>, Option<usize>) = (Vec::new(), None);
        for (at, instruction) in self.code.iter().copied().enumerate().skip(start) {
            let before = last.and_then(|last| order[last].0.as_mut()).filter(|_| !is_landing[at - start]);
            let is_needless = match (instruction, before) {
                (Instruction::Unwind {} | Instruction::Return { .. } | Instruction::ReturnUndef {}, _) => false,
                (_, Some(Instruction::Jump { .. })) => true,
                (Instruction::Jump { target }, Some(before)) => {
                    let skipping = before.condition().filter(|(_, skip)| skip.0 as usize == at + 1);
                    skipping.map(|(when, skip)| (*when, *skip) = (!*when, target)).is_some()
                }
                _ => false,
            };
            last = if is_needless { last } else { Some(order.len()) };
            order.push(((!is_needless).then_some(instruction), at));
        }
        let (mut next, in_table) = (self.code.len(), self.tables(start));
        for (instruction, at) in order.iter_mut().rev() {
            let goes_on = |target: Target| (*at + 1..=next).contains(&(target.0 as usize)) && !in_table[*at - start];
            instruction.take_if(|it| matches!(*it, Instruction::Jump { target } if goes_on(target)));
            next = if instruction.is_some() { *at } else { next };
        }
        if order.iter().any(|(instruction, _)| instruction.is_none()) {
            self.reorder(start, &order);
        }
    }

    /// Replaces a jump to the test at the end of a loop by a copy of the test, and a jump to what follows that.
    fn copy_loop_tests(&mut self, start: usize) {
        let (mut order, in_table) = (Vec::new(), self.tables(start));
        for (at, instruction) in self.code.iter().enumerate().skip(start) {
            match *instruction {
                Instruction::Jump { target } if !in_table[at - start] && self.is_loop_test(target) => {
                    let test = target.0 as usize;
                    self.spans[at] = self.spans[test];
                    order.extend([(Some(self.code[test]), at), (Some(jump(test + 1)), at)]);
                }
                _ => order.push((Some(*instruction), at)),
            }
        }
        if start + order.len() > self.code.len() {
            self.reorder(start, &order);
        }
    }

    fn is_loop_test(&self, at: Target) -> bool {
        match self.code.get(at.0 as usize).copied() {
            Some(Instruction::Count { target, .. }) => target.0 < at.0,
            Some(mut test) => test.condition().is_some_and(|(_, target)| target.0 < at.0),
            None => false,
        }
    }

    /// For each instruction from `start`, whether it is an entry of a jump table.
    fn tables(&self, start: usize) -> Vec<bool> {
        let mut left = 0;
        let is_entry = |instruction: &Instruction| match *instruction {
            Instruction::JumpTable { count, .. } => std::mem::replace(&mut left, count) > 0,
            _ => left.checked_sub(1).map(|fewer| left = fewer).is_some(),
        };
        self.code[start..].iter().map(is_entry).collect()
    }

    /// For each instruction from `start`, whether control can come to it other than from the one before.
    fn landings(&self, start: usize) -> Vec<bool> {
        let mut is_landing = vec![false; self.code.len() + 1 - start];
        for (at, mut instruction) in self.code[start..].iter().copied().enumerate() {
            if let Instruction::JumpTable { count, .. } = instruction {
                is_landing[at + 1..=at + 1 + count as usize].fill(true);
            }
            instruction.operands(|operand| {
                if let Operand::Target(target) = operand {
                    is_landing[target.0 as usize - start] = true;
                }
            });
        }
        let points = self.resume_points.iter().skip(start).flat_map(|point| [point.retry, point.next]);
        points.for_each(|point| is_landing[point as usize - start] = true);
        is_landing
    }

    /// A jump to an old instruction goes to the first that stands for it.
    fn reorder(&mut self, start: usize, order: &[Placed]) {
        let (mut places, mut next) = (vec![None; self.code.len() - start], start as u32);
        for (instruction, old) in order {
            places[old - start].get_or_insert(next);
            next += u32::from(instruction.is_some());
        }
        let moved = |old: u32| places[old as usize - start].unwrap_or(old);
        let spans = self.spans.split_off(start);
        let points = self.resume_points.split_off(start.min(self.resume_points.len()));
        self.code.truncate(start);
        for (mut instruction, old) in order.iter().filter_map(|(it, old)| Some(((*it)?, old - start))) {
            retarget(&mut instruction, |target| Target(moved(target.0)));
            self.code.push(instruction);
            self.spans.push(spans[old]);
            let point = points.get(old).map(|it| ResumePoint { retry: moved(it.retry), next: moved(it.next) });
            self.resume_points.extend(point);
        }
    }
}

pub fn jump(to: usize) -> Instruction {
    Instruction::Jump { target: Target(to as u32) }
}

pub fn retarget(instruction: &mut Instruction, change: impl Fn(Target) -> Target) {
    instruction.operands(|operand| {
        if let Operand::Target(target) = operand {
            *target = change(*target);
        }
    });
}
