//! Proves which registers hold integers at each instruction, so that its handler need not look.
//!
//! The proof is from the bytecode alone, and takes nothing from the compiler on trust.

use super::{Instruction as I, Operand, Register, Unit};
use polyscript_ir::Kinds;
use polyscript_ir::ops::Effect;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// A set of the registers that a procedure follows.
type Set = u64;

/// A procedure whose facts have not settled after this many sweeps gets no proof.
const MOST_SWEEPS: usize = 10;

/// For each instruction, whether it reads registers as numbers and they all hold integers.
pub fn prove(unit: &Unit, procedures: impl Iterator<Item = Range<usize>>) -> Vec<bool> {
    let mut is_proven = vec![false; unit.code.len()];
    let mut changed_globals = vec![unit.is_open; unit.globals.len()];
    for mut instruction in unit.code.iter().copied().filter(|it| !matches!(it, I::LoadGlobal { .. })) {
        instruction.operands(|operand| {
            if let Operand::Global(global) = operand {
                changed_globals[global.0.index()] = true;
            }
        });
    }
    for code in procedures {
        let shared = if code.start == 0 { &changed_globals[..] } else { &[] };
        let Some(prover) = Prover::new(unit, code.clone(), shared) else { continue };
        for (at, integers) in code.zip(prover.solve().unwrap_or_default()) {
            let holds = |register: &Register| integers & prover.bit(*register) != 0;
            is_proven[at] = numbers(unit.code[at]).is_some_and(|registers| registers.iter().all(holds));
        }
    }
    is_proven
}

/// The registers that an instruction reads, if it has a handler for integers.
fn numbers(instruction: I) -> Option<[Register; 2]> {
    Some(match instruction {
        I::Move { from, .. } => [from; 2],
        I::Count { counter, limit, .. } => [counter, limit],
        I::JumpIfEqual { left, right, .. } | I::JumpIfLess { left, right, .. } => [left, right],
        I::JumpIfLessEqual { left, right, .. } => [left, right],
        I::JumpIfEqualInt { left, .. } | I::JumpIfLessInt { left, .. } | I::JumpIfLessEqualInt { left, .. } => {
            [left; 2]
        }
        I::JumpIfGreaterInt { left, .. } | I::JumpIfGreaterEqualInt { left, .. } => [left; 2],
        _ => integer_arithmetic(instruction)?.1,
    })
}

/// For an operation that makes an integer of two: where that goes, the two, and whether it makes one of anything.
pub fn integer_arithmetic(instruction: I) -> Option<(Register, [Register; 2], bool)> {
    Some(match instruction {
        I::Add32 { to, left, right }
        | I::Subtract32 { to, left, right }
        | I::Multiply32 { to, left, right }
        | I::Divide32 { to, left, right }
        | I::Divide64 { to, left, right }
        | I::Remainder64 { to, left, right }
        | I::AddNatural { to, left, right }
        | I::SubtractNatural { to, left, right }
        | I::MultiplyNatural { to, left, right } => (to, [left, right], true),
        I::Add32Int { to, left, .. } | I::RoundDown { to, left, .. } => (to, [left; 2], true),
        I::Increase { to, left, right }
        | I::Decrease { to, left, right }
        | I::Scale { to, left, right }
        | I::Advance { to, left, right } => (to, [left, right], false),
        I::IncreaseInt { to, left, .. }
        | I::ScaleInt { to, left, .. }
        | I::QuotientInt { to, left, .. }
        | I::RemainderInt { to, left, .. } => (to, [left; 2], false),
        _ => return None,
    })
}

struct Prover<'a> {
    unit: &'a Unit,
    code: Range<usize>,
    /// The registers that most instructions would gain from, in order. Each has the bit of its position.
    followed: Vec<usize>,
    /// Those that a reference, another procedure or another script can change.
    exposed: Set,
}

impl<'a> Prover<'a> {
    /// `shared` says which of the first registers other code can change.
    fn new(unit: &'a Unit, code: Range<usize>, shared: &[bool]) -> Option<Prover<'a>> {
        let instructions = &unit.code[code.clone()];
        // A handler resumes anywhere, and a debugger sets any variable.
        if instructions.iter().any(|it| matches!(it, I::On { .. } | I::Debug { .. })) {
            return None;
        }
        let mut uses = FxHashMap::<usize, usize>::default();
        instructions
            .iter()
            .filter_map(|it| numbers(*it))
            .flatten()
            .for_each(|it| *uses.entry(it.index()).or_default() += 1);
        let mut followed: Vec<usize> = uses.keys().copied().collect();
        followed.sort_unstable_by_key(|register| (std::cmp::Reverse(uses[register]), *register));
        followed.truncate(Set::BITS as usize);
        followed.sort_unstable();
        let mut prover = Prover { unit, code, followed, exposed: 0 };
        let referred = instructions.iter().filter_map(|it| if let I::Refer { of, .. } = it { Some(*of) } else { None });
        let shared = (0..shared.len()).filter(|index| shared[*index]).map(Register::new);
        prover.exposed = referred.chain(shared).fold(0, |set, register| set | prover.bit(register));
        (!prover.followed.is_empty()).then_some(prover)
    }

    fn bit(&self, register: Register) -> Set {
        self.followed.binary_search(&register.index()).map_or(0, |position| 1 << position)
    }

    /// The registers that hold integers before each instruction. They all do before one that is never reached.
    fn solve(&self) -> Option<Vec<Set>> {
        let (start, mut sets, mut returned) = (self.code.start, vec![Set::MAX; self.code.len()], Set::MAX);
        sets[0] = 0;
        for _ in 0..MOST_SWEEPS {
            let (mut is_settled, had_returned) = (true, returned);
            for at in self.code.clone() {
                let mut instruction = self.unit.code[at];
                let after = self.after(instruction, sets[at - start]);
                let mut reach = |to: usize, set: Set| {
                    let known = &mut sets[to - start];
                    is_settled &= to > at || *known & set == *known;
                    *known &= set;
                };
                let (mut taken, mut passed) = (after, Some(after));
                match instruction {
                    I::JumpIfKind { when: true, kinds: Kinds::INT, value, .. } => taken |= self.bit(value),
                    I::JumpIfKind { kinds: Kinds::INT, value, .. } => passed = Some(after | self.bit(value)),
                    I::JumpTable { count, .. } => (at + 1..=at + 1 + count as usize).for_each(|to| reach(to, after)),
                    I::Gosub { .. } => passed = Some(returned),
                    I::GosubReturn { jump: true } => (returned, passed) = (returned & after, None),
                    I::Jump { .. } | I::Return { .. } | I::ReturnUndef {} | I::Exit { .. } => passed = None,
                    _ => {}
                }
                passed.into_iter().for_each(|set| reach(at + 1, set));
                instruction.operands(|operand| {
                    if let Operand::Target(target) = operand {
                        reach(target.0 as usize, taken);
                    }
                });
            }
            if is_settled && returned == had_returned {
                return Some(sets);
            }
        }
        None
    }

    fn after(&self, mut instruction: I, before: Set) -> Set {
        let holds = |register: Register| before & self.bit(register) != 0;
        let give = |set: Set, to: Register, is_int: bool| if is_int { set | self.bit(to) } else { set & !self.bit(to) };
        let unexposed = before & !self.exposed;
        if let Some((to, operands, always)) = integer_arithmetic(instruction) {
            return give(before, to, always || operands.into_iter().all(holds));
        }
        match instruction {
            I::Int { to, .. } => give(before, to, true),
            I::Unary { op, to, .. } => give(before, to, op.yields_int()),
            I::Constant { to, index } => give(before, to, self.unit.constants[index as usize].as_int().is_some()),
            I::Move { to, from } => give(before, to, holds(from)),
            I::Compute { op, to, .. } | I::Act { op, to, .. } => {
                let signature = op.signature();
                give(
                    if signature.effect == Effect::Reflects { unexposed } else { before },
                    to,
                    signature.result.ty.is_int(),
                )
            }
            I::Count { counter, .. } => {
                if holds(counter) {
                    before
                } else {
                    unexposed
                }
            }
            I::Call { to, frame, .. } | I::CallAddress { to, frame, .. } => {
                let below = self.followed.partition_point(|register| *register < frame.index());
                give(unexposed & !Set::MAX.unbounded_shl(below as u32), to, false)
            }
            // Using an element makes an array of whatever its variable held.
            I::Get { to, array, .. }
            | I::Descend { to, array, .. }
            | I::Hold { to, array }
            | I::ReferElement { to, array, .. }
            | I::FindKey { to, array, .. }
            | I::FindField { to, array, .. }
            | I::Alias { at: to, target: array }
            | I::Swap { left: to, right: array } => unexposed & !self.bit(to) & !self.bit(array),
            I::Set { array: to, .. } | I::Assign { to, .. } | I::Append { to, .. } => give(unexposed, to, false),
            I::Clear { at: to } | I::Detach { at: to } => give(unexposed, to, false),
            I::GetGlobal { to, .. } | I::DescendGlobal { to, .. } => give(unexposed, to, false),
            I::SetGlobal { .. } | I::StoreGlobal { .. } | I::LoadFile { .. } | I::LoadText { .. } => unexposed,
            _ if { instruction }.condition().is_some() || matches!(instruction, I::JumpTable { .. }) => before,
            // The rest write only their first register, if they have one.
            _ => {
                let mut first = None;
                instruction.operands(|operand| {
                    if let Operand::Register(register) = operand {
                        first.get_or_insert(*register);
                    }
                });
                first.map_or(before, |to| give(before, to, false))
            }
        }
    }
}
