//! Gosubs, handlers and what they can resume. Each belongs to one call, known by its depth.

use super::{MAX_CALL_DEPTH, Machine};
use crate::vm::bytecode::{Reaction, ResumePoint, Target, Unit};
use crate::{Cause, ErrorCode, Fault};
use polyscript_ir::{Event, Handler};

/// Every list is in order of depth.
#[derive(Default)]
pub(super) struct Handlers {
    installed: Vec<Installed>,
    gosubs: Vec<(u32, Target)>,
    gosub_limit: usize,
    interrupted: Vec<(usize, ResumePoint)>,
    /// How many handlers are installed for each event.
    counts: [usize; Event::ALL.len()],
}

#[derive(Clone, Copy)]
struct Installed {
    depth: usize,
    event: Event,
    reaction: Reaction,
    target: Target,
}

impl Handlers {
    pub fn new(gosub_limit: Option<u32>) -> Handlers {
        Handlers { gosub_limit: gosub_limit.map_or(MAX_CALL_DEPTH, |limit| limit as usize), ..Handlers::default() }
    }

    pub fn gosub_depth(&self) -> usize {
        self.gosubs.len()
    }

    /// Whether one more gosub needs no more memory.
    #[inline]
    pub fn has_room_for_gosub(&self) -> bool {
        self.gosubs.len() != self.gosubs.capacity()
    }

    /// Where the gosubs of one call go back to, from the latest.
    pub fn gosubs_at(&self, depth: usize) -> impl Iterator<Item = usize> {
        let end = self.gosubs.partition_point(|(own, _)| *own as usize <= depth);
        let own = self.gosubs[..end].iter().rev().take_while(move |(own, _)| *own as usize == depth);
        own.map(|(_, back)| back.0 as usize)
    }

    pub fn has(&self, event: Event) -> bool {
        self.counts[event as usize] > 0
    }

    /// Fails if there are too many.
    #[inline]
    pub fn push_gosub(&mut self, depth: usize, back: usize) -> bool {
        let has_room = self.gosubs.len() < self.gosub_limit;
        if has_room {
            self.gosubs.push((depth as u32, Target(back as u32)));
        }
        has_room
    }

    #[inline]
    pub fn pop_gosub(&mut self, depth: usize) -> Option<Target> {
        self.gosubs.pop_if(|(own, _)| *own == depth as u32).map(|(_, back)| back)
    }
}

impl Machine<'_> {
    pub(super) fn install(&mut self, event: Event, reaction: Reaction, target: Target) {
        let (depth, installed) = (self.callers.len(), &mut self.handlers.installed);
        let own = installed.iter().rev().take_while(|handler| handler.depth == depth);
        if let Some(distance) = own.into_iter().position(|handler| handler.event == event) {
            installed.remove(installed.len() - 1 - distance);
            self.count(event, -1);
        }
        if reaction != Reaction::Off {
            self.handlers.installed.push(Installed { depth, event, reaction, target });
            self.count(event, 1);
        }
    }

    fn count(&mut self, event: Event, change: isize) {
        let count = &mut self.handlers.counts[event as usize];
        *count = count.saturating_add_signed(change);
        self.cx.terminal.arm(event, *count > 0);
    }

    /// Forgets all that belongs to calls at this depth or deeper.
    pub(super) fn unwind(&mut self, depth: usize) {
        while let Some(handler) = self.handlers.installed.pop_if(|handler| handler.depth >= depth) {
            self.count(handler.event, -1);
        }
        while self.handlers.gosubs.pop_if(|(own, _)| *own as usize >= depth).is_some() {}
        while self.handlers.interrupted.pop_if(|(own, _)| *own >= depth).is_some() {}
    }

    pub(super) fn resume(&mut self) -> Result<ResumePoint, Fault> {
        let depth = self.callers.len();
        let (_, point) = (self.handlers.interrupted.pop_if(|(own, _)| *own == depth))
            .ok_or_else(|| Fault::new(ErrorCode::NOTHING_TO_RESUME, "there is nothing to resume"))?;
        self.cx.error = None;
        Ok(point)
    }

    /// Goes to the innermost handler that this script has for the fault, and yields whether there was one.
    /// With `is_between`, `pc` is a statement that has not begun.
    pub(super) fn catch(&mut self, unit: &Unit, floor: usize, fault: &Fault, mut is_between: bool) -> bool {
        let (event, error) = match fault.cause() {
            Cause::Error { code, message, .. } => (Event::Error, Some((*code, message.clone()))),
            Cause::Event(event) => (*event, None),
            Cause::Fatal { .. } | Cause::Exit(_) => return false,
        };
        let innermost = self.handlers.installed.iter().rfind(|handler| handler.event == event);
        let Some(&Installed { depth, reaction, target, .. }) = innermost.filter(|handler| handler.depth >= floor)
        else {
            return false;
        };
        if let Some(caller) = self.callers.get(depth) {
            (self.base, self.pc, is_between) = (caller.base as usize, caller.pc as usize, false);
            self.callers.truncate(depth);
            self.unwind(depth + 1);
        }
        let here = self.pc as u32;
        let point = if is_between { ResumePoint { retry: here, next: here } } else { unit.resume_points[self.pc - 1] };
        if reaction != Reaction::Goto {
            self.install(event, Reaction::Off, target);
        }
        // A handler that stays in force can be interrupted in turn, and each resumes where it came in.
        let interrupted = &mut self.handlers.interrupted;
        let own = interrupted.partition_point(|(own, _)| *own < depth);
        let kept = if reaction == Reaction::Goto { Handler::MOST_TO_RESUME - 1 } else { 0 };
        interrupted.drain(own..interrupted.len().saturating_sub(kept).max(own));
        if matches!(reaction, Reaction::Goto | Reaction::GotoOnce) {
            self.handlers.interrupted.push((depth, point));
            self.cx.error = error.or(self.cx.error.take());
        } else {
            self.cx.error = None;
        }
        self.pc = if reaction == Reaction::SkipOnce { point.next } else { target.0 } as usize;
        true
    }
}
