//! A second copy of the loops of a script that can load statements, without the tests that an earlier one has settled.
//!
//! A loaded statement or a handler can change any variable, so each statement of such a script tests its flags and the
//! kinds of its numbers anew. Nothing loads or resumes in the copy. Control leaves it for the same place in the original
//! as soon as anything unusual happens, and comes back at the next jump backward, where nothing is taken as known.
//!
//! The copy stands first, so that a way out of it, which may be in the middle of a statement, is a jump forward. Only a
//! jump backward lets an event in.

use super::emitter::Emitter;
use super::jumps::{jump, retarget};
use crate::vm::bytecode::{Instruction as I, Register, ResumePoint, Target, Unary, integer_arithmetic};
use polyscript_ir::Kinds;
use polyscript_ir::ops::ControlOp;
use std::ops::Range;

/// A longer procedure goes without, so that it does not take twice as long to compile.
const LONGEST: usize = 50_000;

const MOST_FACTS: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fact {
    Integer,
    False,
}

#[derive(Clone, Default)]
struct Facts(Vec<(Register, Fact)>);

/// Which of the two versions an instruction of the copy jumps into.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Version {
    Copy,
    Original,
}

impl Emitter {
    /// `usual` is the procedure without what has been moved to its end. Registers from `temporaries` on are no variables.
    pub(super) fn copy_usual_way(&mut self, usual: Range<usize>, temporaries: usize) {
        if usual.len() > LONGEST {
            return;
        }
        let is_head = loop_heads(&self.code, usual.clone());
        let known = is_head.iter().map(|is_head| is_head.then(Facts::default)).collect();
        let (places, code) = (vec![None; usual.len()], &self.code[..]);
        let mut copier = Copier { code, start: usual.start, temporaries, known, copied: Vec::new(), places };
        usual.clone().for_each(|at| copier.copy(at));
        let Copier { copied, places, .. } = copier;
        let (start, added) = (usual.start, copied.len() + 1);
        let original = |old: u32| old + added as u32;
        let copy = |old: u32| Some((start + 1 + (*places.get(old as usize - start)?)?) as u32);
        for (at, instruction) in self.code.iter_mut().enumerate().skip(start) {
            let is_loop = |to: u32| usual.contains(&at) && to as usize <= at && is_head[to as usize - start];
            let is_jump = destination(*instruction).is_some();
            retarget(instruction, |to| {
                Target(copy(to.0).filter(|_| is_jump && is_loop(to.0)).unwrap_or(original(to.0)))
            });
        }
        let mut head = vec![(jump(start + added), start)];
        for (mut instruction, old, version) in copied {
            retarget(&mut instruction, |to| {
                Target(copy(to.0).filter(|_| version == Version::Copy).unwrap_or(original(to.0)))
            });
            head.push((instruction, old));
        }
        let spans: Vec<_> = head.iter().map(|(_, old)| self.spans[*old]).collect();
        let points: Vec<_> = head.iter().filter_map(|(_, old)| self.resume_points.get(*old).copied()).collect();
        self.code.splice(start..start, head.into_iter().map(|(instruction, _)| instruction));
        self.spans.splice(start..start, spans);
        if !points.is_empty() {
            self.resume_points.splice(start..start, points);
            for point in &mut self.resume_points[start..] {
                *point = ResumePoint { retry: original(point.retry), next: original(point.next) };
            }
        }
    }
}

/// Where a jump, a test or a gosub goes.
fn destination(mut instruction: I) -> Option<usize> {
    match instruction {
        I::Jump { target } | I::Gosub { target } | I::Count { target, .. } => Some(target.0 as usize),
        _ => instruction.condition().map(|(_, target)| target.0 as usize),
    }
}

/// For each instruction, whether a jump backward leads to it in a run that loads nothing.
fn loop_heads(code: &[I], usual: Range<usize>) -> Vec<bool> {
    let [mut is_reached, mut is_head] = [(); 2].map(|()| vec![false; usual.len()]);
    let mut pending = vec![usual.start];
    while let Some(at) = pending.pop() {
        if !usual.contains(&at) || std::mem::replace(&mut is_reached[at - usual.start], true) {
            continue;
        }
        let target = destination(code[at]);
        target.into_iter().filter(|to| *to <= at).for_each(|to| is_head[to - usual.start] = true);
        pending.extend(target);
        match code[at] {
            I::Jump { .. } | I::GosubReturn { jump: true } | I::Exit { .. } | I::LoadText { .. } => {}
            I::JumpTable { count, .. } => pending.extend(at + 1..=at + 1 + count as usize),
            _ => pending.push(at + 1),
        }
    }
    is_head
}

struct Copier<'a> {
    code: &'a [I],
    start: usize,
    temporaries: usize,
    /// What is known before each instruction, if the copy reaches it.
    known: Vec<Option<Facts>>,
    /// Each with the index of its original. Targets are still those of the original.
    copied: Vec<(I, usize, Version)>,
    /// Where each instruction's copy begins among those.
    places: Vec<Option<usize>>,
}

impl Copier<'_> {
    fn copy(&mut self, at: usize) {
        let Some(mut facts) = self.known[at - self.start].take() else { return };
        self.places[at - self.start] = Some(self.copied.len());
        let instruction = facts.simplified(self.code[at], at);
        match instruction {
            // A division needs no copy of what is an integer already.
            I::Move { to: copy, from }
                if let I::QuotientInt { to, left, right } = self.code[at + 1]
                    && matches!(self.code[at], I::Unary { .. })
                    && (left == copy && copy.index() >= self.temporaries) =>
            {
                let division = I::QuotientInt { to, left: from, right };
                self.copied.extend([(division, at + 1, Version::Copy), (jump(at + 2), at + 1, Version::Copy)]);
                facts.pass(division);
                self.reach(at + 2, facts);
            }
            I::Jump { target } if target.0 as usize == at + 1 => self.reach(at + 1, facts),
            I::Jump { target } => {
                self.copied.push((instruction, at, Version::Copy));
                self.reach(target.0 as usize, facts);
            }
            I::JumpIfKind { when, kinds: Kinds::INT, value, target } => {
                let [other, integer] = if when { [at + 1, target.0 as usize] } else { [target.0 as usize, at + 1] };
                let test = I::JumpIfKind { when: false, kinds: Kinds::INT, value, target: Target(other as u32) };
                self.copied.extend([(test, at, Version::Original), (jump(integer), at, Version::Copy)]);
                self.reach(integer, facts.with(value, Fact::Integer));
            }
            I::JumpIf { when, value, target } => {
                self.copied.push((instruction, at, Version::Copy));
                let [holds, fails] = if when { [target.0 as usize, at + 1] } else { [at + 1, target.0 as usize] };
                self.reach(holds, facts.clone());
                self.reach(fails, facts.with(value, Fact::False));
            }
            I::GosubReturn { jump: true } | I::Exit { .. } => self.copied.push((instruction, at, Version::Copy)),
            I::JumpTable { .. } | I::On { .. } | I::Resume { .. } | I::ResumeAt { .. } | I::Unwind {} => self.leave(at),
            I::Return { .. } | I::ReturnUndef {} | I::LoadText { .. } | I::LoadFile { .. } => self.leave(at),
            _ => {
                self.copied.push((instruction, at, Version::Copy));
                let is_gosub = matches!(instruction, I::Gosub { .. });
                if !is_gosub {
                    facts.pass(instruction);
                }
                destination(instruction).into_iter().for_each(|to| self.reach(to, facts.clone()));
                self.reach(at + 1, if is_gosub { Facts::default() } else { facts });
            }
        }
    }

    fn leave(&mut self, at: usize) {
        self.copied.push((jump(at), at, Version::Original));
    }

    /// What is rare has no copy, and what has been copied already began with nothing known.
    fn reach(&mut self, to: usize, facts: Facts) {
        match self.known.get_mut(to - self.start) {
            Some(Some(known)) => known.0.retain(|fact| facts.0.contains(fact)),
            Some(unreached) => *unreached = Some(facts),
            None => {}
        }
    }
}

impl Facts {
    fn has(&self, register: Register, fact: Fact) -> bool {
        self.0.contains(&(register, fact))
    }

    fn with(mut self, register: Register, fact: Fact) -> Facts {
        self.0.extend((self.0.len() < MOST_FACTS).then_some((register, fact)));
        self
    }

    fn simplified(&self, instruction: I, at: usize) -> I {
        let settled = |is_taken, target: Target| jump(if is_taken { target.0 as usize } else { at + 1 });
        match instruction {
            I::JumpIfKind { when, kinds, value, target } if self.has(value, Fact::Integer) => {
                settled(Kinds::INT.within(kinds) == when, target)
            }
            I::JumpIf { when, value, target } if self.has(value, Fact::False) => settled(!when, target),
            I::Unary { op: Unary::ToInt, to, from } if self.has(from, Fact::Integer) => I::Move { to, from },
            _ => instruction,
        }
    }

    /// Follows what an instruction changes.
    fn pass(&mut self, instruction: I) {
        let is_int = |register| self.has(register, Fact::Integer);
        let (to, gives_int) = match instruction {
            _ if let Some((to, operands, always)) = integer_arithmetic(instruction) => {
                (to, always || operands.into_iter().all(is_int))
            }
            _ if { instruction }.condition().is_some() => return,
            I::Compute { op, .. } | I::Act { op, .. } if op == ControlOp::SetGlobal.into() => return self.0.clear(),
            I::Compute { op, to, .. } | I::Act { op, to, .. } => (to, op.signature().result.ty.is_int()),
            I::Unary { op, to, .. } => (to, op.yields_int()),
            I::Int { to, .. } => (to, true),
            I::Move { to, from } => (to, is_int(from)),
            I::Undef { to } | I::Constant { to, .. } | I::Concat { to, .. } => (to, false),
            _ => return self.0.clear(),
        };
        self.0.retain(|(register, _)| *register != to);
        self.0.extend((gives_int && self.0.len() < MOST_FACTS).then_some((to, Fact::Integer)));
    }
}
