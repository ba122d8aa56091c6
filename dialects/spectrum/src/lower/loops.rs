//! `For` and `Next`. The ten loops are global, and a `Next` goes back to whichever `For` of its number ran last.

use super::loader::Signal;
use super::{Lowering, Routine, State};
use crate::expressions::*;
use crate::state::LoopPart::{self, Pending, Site, Step, Stop, Value};
use polyscript_ir::ops::IntOp;
use polyscript_ir::{Expr, LabelId, StmtKind};

/// A loop with more labels than this in its body is not examined further.
const MOST_LABELS: usize = 64;

#[derive(Default)]
pub struct LoopFacts {
    loops: [Uses; 10],
    /// Where each Gosub stands in the file.
    pub gosubs: Vec<u32>,
    /// Where each handler is chosen.
    pub handlers: Vec<u32>,
}

/// What a script does with one loop number.
#[derive(Default)]
struct Uses {
    heads: Vec<Head>,
    /// Where each `Next` stands in the file.
    ends: Vec<u32>,
    /// The loop is cleared or stored.
    meddled: bool,
}

#[derive(Clone, Copy)]
struct Head {
    start: u32,
    /// Where the `If` that governs it stops governing.
    governed_until: Option<u32>,
    /// The start, the stop and the signed step, if they are constants.
    course: Option<[i64; 3]>,
}

impl Uses {
    fn head_before(&self, position: u32) -> Option<Head> {
        self.heads[..self.heads.partition_point(|head| head.start < position)].last().copied()
    }
}

impl Lowering {
    pub fn begin_loop(&mut self, number: u8, start: Expr, stop: Expr, step: Expr) {
        self.note_flow(self.marks);
        self.marks_are_checked = false;
        let part = |part| State::Loop(part, number);
        let (start, stop) = (self.hold("start", start), self.hold("stop", stop));
        let step = choose(less(stop.clone(), start.clone()), times(step.clone(), -1), step);
        let course = start.as_int().zip(stop.as_int()).zip(step.as_int().filter(|step| *step != 0));
        let course = course.map(|((start, stop), step)| [start, stop, step]);
        let head = Head { start: self.span.start, governed_until: self.governed_until, course };
        self.found.get_mut().loops.loops[usize::from(number)].heads.push(head);
        if course.is_none() || !self.paired[usize::from(number)] {
            self.set(part(Step), step);
            self.set(part(Stop), stop);
        }
        self.set(part(Value), start);
        if self.is_fragment {
            self.set(part(Site), self.get(State::Site));
            return self.set(part(Pending), self.get(State::Pending));
        }
        let (site, body) = (int(head.start.into()), self.loop_body(head.start));
        let mut after = self.nested(|l| l.emit(StmtKind::Label(body)));
        if !self.paired[usize::from(number)] {
            // In an open script a loaded `For` records its own site. In any other it stands for this statement.
            let record = self.nested(|l| l.set(part(Site), site));
            if self.known.is_open() { self.block.extend(record) } else { drop(after.splice(..0, record)) }
        }
        self.after_command = after;
    }

    pub fn end_loop(&mut self, number: u8) {
        self.note_flow(self.marks);
        self.found.get_mut().loops.loops[usize::from(number)].ends.push(self.span.start);
        let part = |part| State::Loop(part, number);
        let uses = &self.known.loops.loops[usize::from(number)];
        let head = uses.head_before(self.span.start).filter(|_| self.paired[usize::from(number)]);
        let value = self.get(part(Value));
        if let Some(Head { start, course: Some([first, stop, step]), .. }) = head {
            self.set(part(Value), plus(value.clone(), step));
            let in_range = if step > 0 { IntOp::LessEqual } else { IntOp::GreaterEqual };
            let body = self.loop_body(start);
            self.when(op(in_range, [value.clone(), int(stop)]), |l| l.emit(StmtKind::Goto(body)));
            // One step past the end, however many times a finished loop meets a `Next`.
            return self.set(part(Value), int((first + ((stop - first) / step + 1) * step).max(0)));
        }
        let (step, stop) = (self.get(part(Step)), self.get(part(Stop)));
        self.set(part(Value), op(IntOp::Add, [value.clone(), step.clone()]));
        let going = |sign, in_range| op(sign, [step.clone(), int(0)]).and(op(in_range, [value.clone(), stop.clone()]));
        let again = going(IntOp::Greater, IntOp::LessEqual).or(going(IntOp::Less, IntOp::GreaterEqual));
        self.when(again, |l| match head {
            Some(head) => {
                let body = l.loop_body(head.start);
                l.emit(StmtKind::Goto(body));
            }
            // Unless another script or a loaded statement has begun this loop, its only `For` has.
            None if let [only] = l.known.loops.loops[usize::from(number)].heads[..]
                && l.known.is_open()
                && !l.is_fragment =>
            {
                let body = l.loop_body(only.start);
                l.branch(disturbed(truth(true)), |l| l.repeat_latest(number), |l| l.emit(StmtKind::Goto(body)));
            }
            None => l.repeat_latest(number),
        });
        self.set(part(Step), int(0));
        self.set(part(Value), op(IntOp::Max, [value, int(0)]));
    }

    pub fn clear_loop(&mut self, number: u8) {
        self.found.get_mut().loops.loops[usize::from(number)].meddled = true;
        for part in [Value, Step] {
            self.set(State::Loop(part, number), int(0));
        }
    }

    /// Copies the state of every loop that the script can have.
    pub fn copy_loops(&mut self, from: fn(LoopPart, u8) -> State, to: fn(LoopPart, u8) -> State) {
        for number in 0..10 {
            self.found.get_mut().loops.loops[usize::from(number)].meddled = true;
            let is_used = !self.known.loops.loops[usize::from(number)].heads.is_empty();
            if is_used || self.known.surveying || self.known.is_open() {
                for part in [Value, Stop, Step, Site, Pending] {
                    self.set(to(part, number), self.get(from(part, number)));
                }
            }
        }
    }

    /// For each loop number, whether every `Next` belongs to the `For` that stands before it.
    pub(super) fn pair_loops(&self) -> [bool; 10] {
        let known = &self.known;
        let LoopFacts { gosubs, handlers, .. } = &known.loops;
        let has_any = |places: &[u32], start: u32, end: u32| {
            places.get(places.partition_point(|at| *at < start)).is_some_and(|at| *at <= end)
        };
        // Whether every subroutine and handler stands after this place, and nothing there leads back before it.
        let are_subroutines_after = |place: u32| {
            let mut earlier = (0..self.labels.before(place)).filter_map(|label| known.references.get(&label));
            earlier.all(|(first, last)| {
                *last < place && !has_any(gosubs, *first, *last) && !has_any(handlers, *first, *last)
            })
        };
        let is_sealed = |start: u32, end: u32, are_calls_harmless: bool| {
            let calls = !are_calls_harmless && (known.has_handlers || has_any(gosubs, start, end));
            let mut labels = self.labels.before(start)..self.labels.before(end);
            let from_inside =
                |label| known.references.get(&label).is_none_or(|(first, last)| start < *first && *last < end);
            !calls && !known.computes_labels && labels.len() <= MOST_LABELS && labels.all(from_inside)
        };
        known.loops.loops.each_ref().map(|uses| {
            let last_use = uses.ends.last().copied().max(uses.heads.last().map(|head| head.start));
            let are_calls_harmless = last_use.is_some_and(are_subroutines_after);
            let is_paired = |end: &u32| {
                uses.head_before(*end).is_some_and(|head| {
                    head.governed_until.is_none_or(|until| *end < until)
                        && (uses.heads.len() == 1 || is_sealed(head.start, *end, are_calls_harmless))
                })
            };
            !known.surveying && !known.is_open() && !uses.meddled && uses.ends.iter().all(is_paired)
        })
    }

    /// The label after the `For` that stands at this place in the file.
    fn loop_body(&mut self, start: u32) -> LabelId {
        let program = &mut self.variables.get_mut().program;
        *self.loop_bodies.entry(start).or_insert_with(|| program.add_label("loop"))
    }

    fn repeat_latest(&mut self, number: u8) {
        let site = self.get(State::Loop(Site, number));
        if self.is_fragment {
            self.set(State::Pending, self.get(State::Loop(Pending, number)));
            self.set(State::Site, site);
            self.control(Signal::Continue);
            return self.emit(StmtKind::Return);
        }
        if !self.known.loops.loops[usize::from(number)].heads.is_empty() || self.known.is_open() {
            let repeat = self.routine(Routine::Repeat(number));
            self.emit(StmtKind::Goto(repeat));
        }
    }

    /// Goes to the body of whichever `For` of this number ran last.
    pub(super) fn repeat_table(&mut self, number: u8) {
        let site = self.get(State::Loop(Site, number));
        if self.known.is_open() {
            self.set(State::Pending, self.get(State::Loop(Pending, number)));
            self.set(State::Site, site);
            return self.control(Signal::Continue);
        }
        let starts: Vec<u32> =
            self.known.loops.loops[usize::from(number)].heads.iter().map(|head| head.start).collect();
        let bodies: Vec<_> = starts.into_iter().map(|start| (start.into(), self.loop_body(start))).collect();
        self.goto_site(site, bodies);
    }
}
