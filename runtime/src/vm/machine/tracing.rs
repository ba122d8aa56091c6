//! The calls in progress, for an error's trace and for a debugger.

use super::Machine;
use super::places::Spot;
use crate::debugger::{Binding, Frame, Reason, Stack};
use crate::vm::bytecode::{Moment, Unit};
use crate::vm::compile::Symbols;
use crate::{Cause, Fault};
use polyscript_ir::{Event, Label, Span, Variable};
use std::rc::Rc;

/// An error's trace shows no more calls than this.
const MOST_TRACED: usize = 12;

/// A debugger is shown no more frames than this.
const MOST_FRAMES: usize = 100;

/// A script that is running, or waiting for another, under a debugger.
pub(super) struct Running {
    pub symbols: Rc<Symbols>,
    /// How many calls were in progress when it began.
    pub floor: usize,
    /// Where its top-level frame begins.
    pub globals: usize,
}

/// An instruction that is in progress, and where its frame begins.
#[derive(Clone, Copy)]
struct Site {
    pc: usize,
    base: usize,
}

/// The statements that called a failed one, from the innermost outward.
#[derive(Default)]
pub(super) struct Trace {
    /// Each with the number of times that it stands there in a row.
    calls: Vec<(Span, usize)>,
    left_out: usize,
    /// The innermost script has been traced.
    has_begun: bool,
}

impl Trace {
    fn add(&mut self, span: Span) {
        let is_full = self.calls.len() == MOST_TRACED;
        match self.calls.last_mut() {
            Some((last, times)) if *last == span && self.left_out == 0 => *times += 1,
            _ if is_full => self.left_out += 1,
            _ => self.calls.push((span, 1)),
        }
    }

    pub fn labels(&self) -> Box<[Label]> {
        let label = |(at, (span, times)): (usize, &(Span, usize))| {
            let times = if *times > 1 { format!(" {times} times") } else { String::new() };
            let has_more = at + 1 == MOST_TRACED && self.left_out > 0;
            let more = if has_more { format!(", within {} more calls", self.left_out) } else { String::new() };
            Label { span: *span, text: format!("called{times} from here{more}") }
        };
        self.calls.iter().enumerate().map(label).collect()
    }
}

impl Machine<'_> {
    /// The instruction `at`, and then the gosubs and calls that led to it. `depths` are those of one script's calls.
    fn sites(&self, at: Site, depths: std::ops::RangeInclusive<usize>) -> impl Iterator<Item = Site> {
        let innermost = *depths.end();
        depths.rev().flat_map(move |depth| {
            let caller = self.callers.get(depth).filter(|_| depth < innermost);
            let site = caller.map_or(at, |it| Site { pc: (it.pc as usize).wrapping_sub(1), base: it.base as usize });
            std::iter::once(site).chain(self.handlers.gosubs_at(depth).map(move |back| Site { pc: back - 1, ..site }))
        })
    }

    /// Adds this script's part to the trace of a fault that it does not catch, which happened at `pc`.
    #[cold]
    pub(super) fn trace(&mut self, unit: &Unit, floor: usize, pc: usize, fault: &Fault) {
        let mut trace = std::mem::take(&mut self.trace);
        // The prelude's procedures have no place in the source, and a script's first is the fault's own.
        let is_innermost = !std::mem::replace(&mut trace.has_begun, true);
        (self.sites(Site { pc, base: self.base }, floor..=self.callers.len()))
            .filter_map(|site| unit.spans.get(site.pc).copied().filter(|span| *span != Span::default()))
            .skip(is_innermost.into())
            .for_each(|span| trace.add(span));
        self.trace = trace;
        let message = match fault.cause() {
            Cause::Error { message, code, .. } if code.0 >= 0 && !self.handlers.has(Event::Error) => message,
            Cause::Fatal { message, .. } => message,
            _ => return,
        };
        if is_innermost && self.cx.terminal.debugging.is_some() && !self.cx.terminal.is_ending() {
            // The run ends with its own fault, however the pause does.
            _ = self.pause(Reason::Failed(message), pc);
        }
    }

    /// Only code that was compiled for a debugger comes here.
    #[cold]
    pub(super) fn debug(&mut self, unit: &Unit, moment: Moment) -> Result<(), Fault> {
        let (pc, depth) = (self.pc - 1, self.depth());
        let waiting = (moment == Moment::BeforeWait).then(|| self.snapshot(pc));
        let Some(debugging) = &mut self.cx.terminal.debugging else { return Ok(()) };
        let waited = std::mem::replace(&mut debugging.waiting, waiting);
        match moment {
            Moment::BeforeWait => Ok(()),
            Moment::AfterWait => waited.map_or(Ok(()), |stack| self.apply_changes(stack)),
            Moment::Statement => {
                match (debugging.debugger.stops_at(unit.spans[pc], depth), self.cx.terminal.take_interrupt()) {
                    (true, _) => self.pause(Reason::Asked, pc),
                    (_, true) => self.pause(Reason::Interrupted, pc),
                    _ => Ok(()),
                }
            }
        }
    }

    fn pause(&mut self, reason: Reason, pc: usize) -> Result<(), Fault> {
        let mut stack = self.snapshot(pc);
        self.cx.terminal.pause_for(reason, &mut stack)?;
        self.apply_changes(stack)
    }

    fn depth(&self) -> usize {
        self.callers.len() + self.handlers.gosub_depth()
    }

    fn snapshot(&self, pc: usize) -> Stack {
        let mut stack = Stack { depth: self.depth(), ..Stack::default() };
        let (mut at, mut innermost) = (Site { pc, base: self.base }, self.callers.len());
        for Running { symbols, floor, globals } in self.running.iter().rev() {
            let globals = self.bind(&symbols.globals, *globals, &mut stack);
            // A gosub has the locals of the call that it is in.
            let mut bound: Option<(usize, std::ops::Range<usize>)> = None;
            let placed = self.sites(at, *floor..=innermost).filter_map(|site| Some((site, symbols.at(site.pc)?)));
            for (site, (span, procedure)) in placed.take(MOST_FRAMES - stack.frames.len()) {
                let known = bound.filter(|(base, _)| *base == site.base).map(|(_, locals)| locals);
                let locals = known.unwrap_or_else(|| self.bind(&procedure.locals, site.base, &mut stack));
                bound = Some((site.base, locals.clone()));
                stack.frames.push(Frame { span, procedure: procedure.name.clone(), locals, globals: globals.clone() });
            }
            let loader = floor.checked_sub(1).and_then(|depth| self.callers.get(depth));
            let Some(loader) = loader.filter(|_| stack.frames.len() < MOST_FRAMES) else { break };
            (at, innermost) = (Site { pc: loader.pc as usize - 1, base: loader.base as usize }, floor - 1);
        }
        stack
    }

    /// Copies variables whose registers count from `base`, and yields where they are in the copy.
    fn bind(&self, variables: &[(Rc<Variable>, usize)], base: usize, stack: &mut Stack) -> std::ops::Range<usize> {
        let start = stack.variables.len();
        stack.variables.extend(variables.iter().map(|(variable, register)| {
            // A global that scripts share lives in the frame of the innermost.
            let shared = (variable.owner == polyscript_ir::Owner::Global).then(|| self.linker.home(&variable.name));
            let register = shared.flatten().unwrap_or(base + register);
            let value = self.value_at(Spot::Register(register)).unwrap_or_default();
            Binding { variable: variable.clone(), value, register, is_changed: false }
        }));
        start..stack.variables.len()
    }

    fn apply_changes(&mut self, stack: Stack) -> Result<(), Fault> {
        let mut changed = stack.variables.into_iter().filter(|binding| binding.is_changed);
        changed.try_for_each(|binding| self.assign(Spot::Register(binding.register), binding.value))
    }
}
