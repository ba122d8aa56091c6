//! Statements that only their values can give a shape, and that go through the loader.
//!
//! The script puts their text in `Pending`, with each item outside quotes replaced and everything inside quotes as it
//! was written, so a value in a string never becomes script. It then loads that text until none is left. Each load is
//! a *fragment*: the first statement, which leaves the rest in `Pending`. A fragment cannot jump into its script, so it
//! sets `Signal`, and one routine of the script's, the dispatcher, does what that asks.

use super::facts::Openness;
use super::state::element;
use super::{GOSUB_LIMIT, Lowering, Routine, State, Usage};
use crate::expressions::*;
use crate::parse::{Marks, Quoting, Word, first_statement};
use polyscript_ir::ops::{Assumption, ControlOp, ReplaceOp, TextOp};
use polyscript_ir::{Event, Expr, Handler, LabelId, Load, Place, Resume, ScriptSource, StmtKind, Transfer, Type};

/// Loads and Chains are numbered from here, clear of the sites that are a `For`'s place in the file.
const FIRST_SITE: i64 = 1 << 30;

/// What a load depends on, and where each is kept while a handler runs.
const INTERRUPTED: [(State, &str); 3] =
    [(State::Pending, "interrupted_pending"), (State::Site, "interrupted_site"), (State::Fragment, "interrupted_text")];

/// The first byte of loaded text says what it is for.
const STATEMENT: u8 = b'S';
const EXPANSION: u8 = b'E';

/// How much of its line a text for the loader stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    Statement,
    RestOfLine,
}

/// Something that only the script itself can do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Signal {
    /// A condition did not hold, so the rest of the line does not run.
    Skip,
    /// Goes on at `Site`, with `Pending`.
    Continue,
    /// Goes to `Target`.
    Goto,
    Gosub,
    Return,
    Pop,
    PopAll,
    Resume,
    ResumeNext,
    /// Sends the event to its `HandlerTarget`.
    Handle(Event),
    /// Chains to `ChainPath`, at `ChainEntry`.
    Chain,
    Chainback,
}

impl Signal {
    fn all() -> impl Iterator<Item = (i64, Signal)> {
        use Signal::*;
        let simple = [Skip, Continue, Goto, Gosub, Return, Pop, PopAll, Resume, ResumeNext, Chain, Chainback];
        (1..).zip(simple.into_iter().chain(Event::ALL.map(Handle)))
    }

    fn number(self) -> i64 {
        Signal::all().find(|(_, signal)| *signal == self).map_or(0, |(number, _)| number)
    }
}

impl Lowering {
    /// Lowers text from the loader: a byte for its purpose, the three marks to read it with, and the text itself.
    pub(super) fn loaded(&mut self, code: &[u8]) {
        let Some(([purpose, marks @ ..], body)) = code.split_first_chunk::<4>() else { return };
        self.marks = Marks::from_bytes(*marks);
        if *purpose == EXPANSION {
            let expansion = join(self.marks.pieces(body).map(|piece| self.piece(piece)));
            self.set(State::Expansion, expansion);
        } else {
            self.fragment(first_statement(self.table, code, code.len() - body.len()..code.len(), self.marks));
        }
    }

    /// Does `then` with what a variable holds, if the text is `$` and the name of one that is defined.
    pub fn if_whole_variable(
        &mut self,
        value: Expr,
        then: impl FnOnce(&mut Lowering, Expr),
        otherwise: impl FnOnce(&mut Lowering),
    ) {
        if self.marks != Marks::USUAL {
            return otherwise(self);
        }
        let (found, span) = (self.temporary("found", 0, Type::Dynamic), self.span);
        let give = |l: &mut Lowering, value| l.emit(StmtKind::Assign(found.into(), value));
        self.when(shortcut(truth(true)), |l| {
            let whole = l.hold("whole", value);
            let named = op(ControlOp::Global, [l.vetted_name(tail(whole.clone(), int(2)), b"")]);
            let is_item = is(op(TextOp::Code, [whole]), l.marks.replacement.into());
            give(l, choose(is_item, named, Expr::undef(span)));
        });
        let is_found = shortcut(is_undefined(self.read(found)).negated());
        self.branch(is_found, |l| then(l, l.read(found)), otherwise);
    }

    /// The value with the items in it replaced.
    pub fn expansion(&mut self, value: Expr) -> Expr {
        self.found.get_mut().raise(Openness::Elastic);
        self.note(Usage::Capture);
        self.note(Usage::PhoneItems);
        let escaped = op(ReplaceOp::Escape, [value.clone(), text([self.marks.token])]);
        let load = |l: &mut Lowering| l.load_text(join([text([EXPANSION]), text(l.marks.bytes()), escaped.clone()]));
        let by_run = |l: &mut Lowering| {
            // One variable on its own is how a script reads an array, and needs no compiling.
            let name = l.hold("name", l.vetted_name(tail(value.clone(), int(2)), b""));
            let is_variable = begins_with(value.clone(), "$").and(is_empty(name.clone()).negated());
            l.branch(
                is_variable,
                |l| l.set(State::Expansion, op(ControlOp::LongestGlobal, [name, value.clone()])),
                load,
            );
        };
        if self.marks != Marks::USUAL {
            load(self);
        } else {
            let plainly = |l: &mut Lowering| l.set(State::Expansion, op(ReplaceOp::Expanded, [value.clone()]));
            self.branch(assumed(Assumption::OwnVariables, truth(false)), plainly, by_run);
        }
        self.get(State::Expansion)
    }

    /// Does it, or in a fragment asks the script to.
    pub fn control(&mut self, signal: Signal) {
        self.note_flow(self.marks);
        self.marks_are_checked = false;
        if matches!(signal, Signal::Resume | Signal::ResumeNext) {
            self.found.get_mut().resumes = true;
        }
        if self.is_fragment {
            self.foresee_failure(signal);
            return self.set(State::Signal, int(signal.number()));
        }
        if matches!(signal, Signal::Resume | Signal::ResumeNext) && self.known.loads() {
            self.when(disturbed(truth(true)), |l| {
                for (state, name) in INTERRUPTED {
                    let copy = l.latest_interruption(name);
                    let copy = l.read(copy);
                    l.set(state, if state == State::Site { to_int(copy) } else { to_text(copy) });
                }
                l.count_interruption(-1);
            });
        }
        let kind = match signal {
            Signal::Skip => StmtKind::Goto(self.line_end()),
            Signal::Continue => StmtKind::Goto(self.routine(Routine::Continue)),
            Signal::Goto => StmtKind::Goto(self.routine(Routine::JumpTable)),
            Signal::Gosub => StmtKind::Gosub(self.routine(Routine::JumpTable)),
            Signal::Return => StmtKind::GosubReturn,
            Signal::Pop => StmtKind::GosubPop,
            Signal::PopAll => StmtKind::GosubPopAll,
            Signal::Resume => StmtKind::Resume(Resume::Retry),
            Signal::ResumeNext => StmtKind::Resume(Resume::Next),
            Signal::Chain => StmtKind::Goto(self.routine(Routine::Chain)),
            Signal::Chainback => StmtKind::Return,
            Signal::Handle(event) => {
                let relay = self.routine(Routine::Relay(event));
                let on = |handler| move |l: &mut Lowering| l.emit(StmtKind::On(event, handler));
                return self.branch(
                    is(self.get(State::HandlerTarget(event)), 0),
                    on(Handler::Off),
                    on(Handler::Goto(relay)),
                );
            }
        };
        self.emit(kind);
    }

    /// Runs the statements in a text as the next ones on this line.
    pub(super) fn load(&mut self, statements: Expr, reach: Reach) {
        if self.is_fragment {
            self.set(State::Pending, join([statements, text(";"), self.get(State::Pending)]));
            return self.emit(StmtKind::Return);
        }
        self.marks_are_checked = false;
        self.set(State::Pending, statements);
        let again = self.new_site("load");
        self.loader_sites.insert(again);
        self.emit(StmtKind::Label(again));
        let round = self.nested(|l| {
            l.set(State::LabelsAfter, l.labels_after());
            let marks = if l.known.is_open() { l.get(State::Marks) } else { text(l.marks.bytes()) };
            l.set(State::Fragment, join([text([STATEMENT]), marks, l.get(State::Pending)]));
            let load = l.nested(|l| l.load_text(l.get(State::Fragment)));
            l.emit(StmtKind::Group(load));
            // With nothing left of the line to skip, the dispatcher just comes back.
            if reach == Reach::Statement {
                l.when(is(l.get(State::Signal), Signal::Skip.number()), |l| {
                    l.set(State::Signal, int(0));
                    l.control(Signal::Skip);
                });
            }
            let dispatcher = l.routine(Routine::Dispatcher);
            l.when(is_not(l.get(State::Signal), 0), |l| l.emit(StmtKind::Goto(dispatcher)));
        });
        self.emit(StmtKind::While(is_empty(self.get(State::Pending)).negated(), round));
    }

    /// Points `Site` at a new label, which the caller places.
    pub(super) fn new_site(&mut self, name: &str) -> LabelId {
        let (label, site) = (self.new_label(name), FIRST_SITE + self.sites.len() as i64);
        self.sites.push((site, label));
        self.set(State::Site, int(site));
        label
    }

    /// The text of these words for the loader. `pinned` is a string whose value is needed, if no other is.
    pub(super) fn respelled(&mut self, words: &[Word], pinned: Option<&Word>) -> Expr {
        let marks = self.marks;
        let escape = |value: Expr| match value.as_text() {
            Some(bytes) => text(marks.escape(bytes)),
            None if value.ty.is_int() => value,
            None => op(ReplaceOp::Escape, [value, text([marks.token, marks.replacement])]),
        };
        let pinned = pinned.filter(|_| !words.iter().any(|word| word.is_elastic(marks)));
        let (mut parts, mut written) = (Vec::new(), words.first().map_or(0, |word| word.range.start));
        for word in words {
            parts.push(text(&self.source.text[written..word.range.start]));
            written = word.range.end;
            if word.is_elastic(marks) {
                parts.extend(marks.pieces(word.text).map(|piece| escape(self.piece(piece))));
            } else if pinned.is_some_and(|pinned| pinned.range == word.range) && word.quoting != Quoting::Bare {
                let value = self.hold("name", self.expanded(word));
                let is_word = op(ReplaceOp::IsWord, [value.clone(), text([marks.quote])]);
                self.when(is_word.negated(), |l| l.raise(join([text("`"), value.clone(), text("` is not one word")])));
                parts.push(escape(value));
            } else {
                parts.push(text(&self.source.text[word.range.clone()]));
            }
        }
        join(parts)
    }

    /// Whether the marks in force are other than these.
    pub(super) fn marks_differ(&self, marks: Marks) -> Expr {
        op(TextOp::Identical, [self.get(State::Marks), text(marks.bytes())]).negated()
    }

    /// Follows each change of the marks or of tracing, so that a line has only one flag to test.
    pub fn note_unusual(&mut self) {
        if self.known.is_open() {
            self.when(disturbed(truth(true)), |l| l.set(State::Unusual, l.marks_differ(Marks::USUAL).or(is_tracing())));
        }
    }

    pub(super) fn dispatcher(&mut self) {
        let asked = self.hold("signal", self.get(State::Signal));
        self.set(State::Signal, int(0));
        let chains = self.known.is_open();
        let possible = |(_, signal): &(i64, Signal)| match signal {
            Signal::Skip | Signal::Continue => false,
            Signal::Chain => chains,
            _ => true,
        };
        let serve = |l: &mut Lowering, signal| match signal {
            Signal::Gosub => l.keeping_place(op(ControlOp::GosubDepth, []), |l| l.control(signal)),
            _ => l.control(signal),
        };
        let cases = Signal::all().filter(possible).map(|(number, signal)| (number, self.nested(|l| serve(l, signal))));
        let cases = cases.collect();
        self.switch(asked, cases, Vec::new());
        self.control(Signal::Continue);
    }

    /// Goes on at `Site`.
    pub(super) fn continue_table(&mut self) {
        let loops = self.loop_bodies.iter().map(|(start, label)| (i64::from(*start), *label));
        let sites = loops.chain(self.sites.iter().copied()).collect();
        self.goto_site(self.get(State::Site), sites);
    }

    pub(super) fn goto_site(&mut self, site: Expr, labels: Vec<(i64, LabelId)>) {
        // A translation has no loader, so control never goes back to one.
        let case = |(site, label)| {
            let is_possible = if self.loader_sites.contains(&label) { disturbed(truth(true)) } else { truth(true) };
            (site, self.nested(|l| l.when(is_possible, |l| l.emit(StmtKind::Goto(label)))))
        };
        let cases = labels.into_iter().map(case).collect();
        self.switch(site, cases, Vec::new());
        self.stop();
    }

    /// A handler may load statements of its own before it resumes one that was loaded.
    pub(super) fn note_interruption(&mut self) {
        if self.known.loads() {
            self.when(disturbed(truth(true)), |l| {
                l.count_interruption(1);
                for (state, name) in INTERRUPTED {
                    let copy = l.latest_interruption(name);
                    l.emit(StmtKind::Assign(copy, l.get(state)));
                }
            });
        }
    }

    fn count_interruption(&mut self, change: i64) {
        let count = self.temporary("interruptions", 0, Type::Int64);
        self.emit(StmtKind::Assign(count.into(), plus(self.read(count), change)));
    }

    /// A handler can be interrupted in turn, so each copy is one of a ring.
    fn latest_interruption(&mut self, name: &'static str) -> Place {
        let (ring, count) = (self.temporary(name, 0, Type::Dynamic), self.temporary("interruptions", 0, Type::Int64));
        element(ring, modulo(self.read(count), Handler::MOST_TO_RESUME as i64))
    }

    /// An error in the dispatcher would be reported at no statement in particular, so the fragment raises it.
    fn foresee_failure(&mut self, signal: Signal) {
        let (depth, message) = match signal {
            Signal::Return | Signal::Pop => (0, "return without a gosub".to_owned()),
            Signal::Gosub => (GOSUB_LIMIT, format!("more than {GOSUB_LIMIT} gosubs have not returned")),
            _ => return,
        };
        self.when(is(op(ControlOp::GosubDepth, []), depth.into()), |l| l.raise(text(message)));
    }

    fn load_text(&mut self, code: Expr) {
        self.emit(StmtKind::Load(Box::new(Load {
            source: ScriptSource::Text(code),
            transfer: Transfer::Call,
            is_optional: false,
        })));
    }

    /// Whatever runs before control comes back may load statements of its own.
    pub(super) fn keeping_place(&mut self, depth: Expr, leave: impl FnOnce(&mut Lowering)) {
        let [texts, sites] = ["kept_pending", "kept_sites"].map(|name| self.temporary(name, 0, Type::Dynamic));
        self.emit(StmtKind::Assign(element(texts, depth.clone()), self.get(State::Pending)));
        self.emit(StmtKind::Assign(element(sites, depth.clone()), self.get(State::Site)));
        leave(self);
        self.set(State::Pending, to_text(self.read(element(texts, depth.clone()))));
        self.set(State::Site, to_int(self.read(element(sites, depth))));
    }
}
