//! Labels, the jumps to them, and the handlers that name them.
//!
//! A label that is named by a value is looked up in one text of all the names. Its place in that text is the number
//! that the jump table turns into a jump.

use super::Line;
use super::facts::Openness;
use super::loader::Signal;
use super::{Lowering, Routine, State};
use crate::CODE_PAGE;
use crate::expressions::*;
use crate::parse::Marks;
use polyscript_common::{Code, nearest};
use polyscript_ir::ops::{LineOp, TextOp};
use polyscript_ir::{Diagnostic, Event, Expr, Handler, LabelId, StmtKind};
use rustc_hash::FxHashMap;

/// Suggestions compare a name with every label, so a script with more gets none.
const MOST_LABELS_TO_SUGGEST_FROM: usize = 1000;

const MOST_IN_A_SWITCH: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Jump {
    Goto,
    Gosub,
}

/// Where the search for a label begins.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Search {
    Top,
    NextLine,
}

#[derive(Default)]
pub struct Labels {
    all: Vec<Label>,
    by_name: FxHashMap<Vec<u8>, Vec<usize>>,
    /// Every name, between line feeds.
    names: Vec<u8>,
}

struct Label {
    name: Vec<u8>,
    /// Where its line begins in the file.
    start: u32,
    /// The position in [`Labels::names`] of the line feed before it, from 1.
    place: i64,
    marks: Marks,
}

enum Target {
    Known(LabelId),
    Missing(Diagnostic),
    Computed,
}

impl Labels {
    pub fn of(lines: &[Line]) -> Labels {
        let mut labels = Labels { names: vec![b'\n'], ..Labels::default() };
        for line in lines {
            let Some(name) = line.label else { continue };
            labels.by_name.entry(name.to_ascii_lowercase()).or_default().push(labels.all.len());
            let (start, place) = (line.range.start as u32, labels.names.len() as i64);
            labels.all.push(Label { name: name.to_vec(), start, place, marks: line.marks });
            labels.names.extend(name.iter().chain(b"\n"));
        }
        labels
    }

    /// The position among the labels of the first with this name, in any letter case.
    pub fn first(&self, name: &[u8]) -> Option<usize> {
        self.by_name.get(&name.to_ascii_lowercase())?.first().copied()
    }

    pub fn beginning_with(&self, start: &[u8]) -> impl Iterator<Item = Vec<u8>> {
        self.all.iter().filter(move |label| label.name.starts_with(start)).map(|label| label.name.clone())
    }

    /// How many labels stand before this place in the file.
    pub fn before(&self, position: u32) -> usize {
        self.all.partition_point(|label| label.start < position)
    }
}

impl Lowering {
    pub fn jump(&mut self, jump: Jump, search: Search, name: Expr) {
        if jump == Jump::Gosub {
            self.marks_are_checked = false;
            self.found.get_mut().loops.gosubs.push(self.span.start);
        }
        let to = |label| if jump == Jump::Goto { StmtKind::Goto(label) } else { StmtKind::Gosub(label) };
        match self.target(&name, search) {
            Target::Known(label) => self.emit(to(label)),
            Target::Missing(problem) => self.defer(problem),
            Target::Computed => self.jump_foreseen(jump, search, name, |l, name| {
                l.set(State::Target, l.look_up(name.clone(), search));
                l.when(is(l.get(State::Target), 0), |l| l.raise(join([text("label not found: `"), name, text("`")])));
                l.control(if jump == Jump::Goto { Signal::Goto } else { Signal::Gosub });
            }),
        }
    }

    /// Takes the label that a number from 1 picks, or else sets Failed.
    pub fn jump_by(&mut self, number: Expr, jump: Jump, search: Search, names: impl Iterator<Item = Expr>) {
        let cases =
            (1..).zip(names).map(|(value, name)| (value, self.nested(|l| l.jump(jump, search, name)))).collect();
        let otherwise = self.nested(|l| l.fails_if(truth(true)));
        self.switch(number, cases, otherwise);
    }

    /// Sends an event to a label from now on. A label that is empty or missing turns the handler off.
    pub fn handle(&mut self, event: Event, search: Search, name: Expr) {
        self.found.get_mut().has_handlers = true;
        self.found.get_mut().loops.handlers.push(self.span.start);
        self.set(State::HandlerName(event), name.clone());
        self.aim(event, search, name);
    }

    fn aim(&mut self, event: Event, search: Search, name: Expr) {
        if name.as_text().is_some_and(<[u8]>::is_empty) && !self.is_fragment {
            return self.emit(StmtKind::On(event, Handler::Off));
        }
        match self.target(&name, search) {
            Target::Known(label) if self.known.loads() || (event == Event::Trigger && self.may_read(State::Failed)) => {
                let relay = self.routine(Routine::Entry(event, label));
                let on = |label| move |l: &mut Lowering| l.emit(StmtKind::On(event, Handler::Goto(label)));
                let is_relayed = if event == Event::Trigger { truth(true) } else { disturbed(truth(true)) };
                self.branch(is_relayed, on(relay), on(label));
            }
            Target::Known(label) => self.emit(StmtKind::On(event, Handler::Goto(label))),
            Target::Missing(problem) => {
                self.diagnostics.push(problem);
                self.emit(StmtKind::On(event, Handler::Off));
            }
            Target::Computed => {
                self.set(State::HandlerTarget(event), self.look_up(name, search));
                self.control(Signal::Handle(event));
            }
        }
    }

    /// Handlers carry over from one script of a chain to the next, by the names of their labels.
    pub(super) fn inherit_handlers(&mut self) {
        for event in Event::ALL {
            self.aim(event, Search::Top, self.get(State::HandlerName(event)));
        }
    }

    /// Control can leave or enter here, so reading from top to bottom tells the marks only if they are the usual ones.
    pub(super) fn note_flow(&self, marks: Marks) {
        self.defined.pass_jump();
        if marks != Marks::USUAL {
            self.found.borrow_mut().raise(Openness::Open);
        }
    }

    /// A line that begins with `#`. It is only a comment unless something names it.
    pub(super) fn label_line(&mut self, name: &[u8], comment: &[u8]) {
        let index = self.labels.before(self.span.start);
        let is_named = self.known.references.contains_key(&index);
        if is_named || self.known.computes_labels || self.known.loads() {
            let label = self.label(index);
            self.emit(StmtKind::Label(label));
            self.defined.pass_label();
            self.idle_since = if is_named { Some(index) } else { self.idle_since };
        }
        if !is_named {
            self.emit(StmtKind::Comment([name, comment].join(&b' ').trim_ascii().to_vec()));
        } else if !comment.is_empty() {
            self.emit(StmtKind::Remark(comment.to_vec()));
        }
    }

    pub(super) fn publish_labels(&mut self) {
        self.set(State::Labels, text(&self.labels.names));
    }

    /// Where the names of the labels after this statement begin.
    pub(super) fn labels_after(&self) -> Expr {
        match self.labels.all.get(self.labels.before(self.span.start)) {
            _ if self.is_fragment => self.get(State::LabelsAfter),
            Some(label) => int(label.place),
            None => int(self.labels.names.len() as i64),
        }
    }

    pub(super) fn jump_table(&mut self) {
        self.jump_among(0..self.labels.all.len());
        self.stop();
    }

    /// A switch on numbers that are far apart tries each in turn, so many labels are halved first.
    fn jump_among(&mut self, labels: std::ops::Range<usize>) {
        if labels.len() > MOST_IN_A_SWITCH {
            let middle = labels.start.midpoint(labels.end);
            let is_before = less(self.get(State::Target), int(self.labels.all[middle].place));
            return self.branch(
                is_before,
                |l| l.jump_among(labels.start..middle),
                |l| l.jump_among(middle..labels.end),
            );
        }
        let case = |l: &mut Lowering, index: usize| {
            let label = l.label(index);
            (l.labels.all[index].place, l.nested(|l| l.emit(StmtKind::Goto(label))))
        };
        let cases = labels.map(|index| case(self, index)).collect();
        self.switch(self.get(State::Target), cases, Vec::new());
    }

    /// What is done on the way into a handler.
    pub(super) fn enter_handler(&mut self, event: Event, label: LabelId) {
        self.note_interruption();
        if event == Event::Trigger {
            self.fails_if(op(LineOp::WaitWasInterrupted, []));
            self.set(State::FailureCode, int(0));
        }
        self.emit(StmtKind::Goto(label));
    }

    fn label(&mut self, index: usize) -> LabelId {
        let program = &mut self.variables.get_mut().program;
        *self
            .label_ids
            .entry(index)
            .or_insert_with(|| program.add_label(CODE_PAGE.to_utf8(&self.labels.all[index].name)))
    }

    fn look_up(&self, name: Expr, search: Search) -> Expr {
        self.found.borrow_mut().computes_labels = true;
        let start = if search == Search::Top { int(1) } else { self.labels_after() };
        op(TextOp::Find, [self.case(), self.get(State::Labels), join([text("\n"), name, text("\n")]), start])
    }

    /// The position of the label that a search finds in any letter case.
    fn find_label(&self, name: &[u8], search: Search) -> Option<usize> {
        let alike = self.labels.by_name.get(&name.to_ascii_lowercase())?;
        let first = if search == Search::Top { 0 } else { self.labels.before(self.span.start) };
        alike.get(alike.partition_point(|index| *index < first)).copied()
    }

    pub(super) fn is_spelled_as_label(&self, name: &[u8], search: Search) -> bool {
        self.find_label(name, search).is_some_and(|index| self.labels.all[index].name == name)
    }

    fn target(&mut self, name: &Expr, search: Search) -> Target {
        self.note_flow(self.marks);
        let Some(name) = name.as_text().filter(|_| !self.is_fragment) else { return Target::Computed };
        let Some(index) = self.find_label(name, search) else {
            return Target::Missing(self.missing(name, self.labels.first(name).is_some()));
        };
        let here = self.span.start;
        let (earliest, latest) = self.found.get_mut().references.entry(index).or_insert((here, here));
        (*earliest, *latest) = (here.min(*earliest), here.max(*latest));
        self.note_flow(self.labels.all[index].marks);
        if self.labels.all[index].name != name && self.case().as_constant().is_none() {
            return Target::Computed;
        }
        Target::Known(self.label(index))
    }

    fn missing(&self, name: &[u8], is_above: bool) -> Diagnostic {
        let name = CODE_PAGE.to_utf8(name);
        let problem = Code::NoLabel.deferred(self.span, format!("label not found: `{name}`"));
        if is_above {
            return problem.hint("the label is above this line, and this command looks only below");
        }
        let worth_it =
            !self.known.surveying && self.labels.all.len() <= MOST_LABELS_TO_SUGGEST_FROM && self.may_suggest();
        let names = self.labels.all.iter().take_while(|_| worth_it).map(|label| CODE_PAGE.to_utf8(&label.name));
        problem.suggest(nearest(&name, names))
    }
}
