//! Lines of statements to the IR.
//!
//! A script is lowered twice. The first pass is thrown away but for its [`Facts`], and by them the second leaves out
//! whatever this script cannot need: a flag that nothing tests, the table of labels, the way to the loader.

mod action;
mod arguments;
mod chain;
mod defined;
mod facts;
mod foreseen;
mod host_text;
mod idle;
mod labels;
mod lines;
mod loader;
mod loops;
mod state;
mod sums;
mod values;

pub use crate::state::{State, Usage};
pub use action::{Action, Clause, Command, Line, Statement, Table};
pub use arguments::{Arguments, bounded};
pub use labels::{Jump, Search};
pub use loader::Signal;

use crate::expressions::*;
use crate::parse::{self, Key, Marks};
use crate::{CODE_PAGE, GOSUB_LIMIT};
use defined::Defined;
use facts::{Facts, Openness};
use indexmap::IndexMap;
use labels::Labels;
use polyscript_common::{Lowered, MAX_ERRORS, Request, Role, Source};
use polyscript_ir::ops::{CaptureOp, CaptureSwitch, ControlOp, IntOp, Setting, SettingOp};
use polyscript_ir::{
    Block, Case, Diagnostic, Event, Expr, LabelId, Linkage, Op, ProcId, Program, Span, Stmt, StmtKind, Switch,
};
use rustc_hash::FxHashMap;
use state::Variables;
use std::cell::RefCell;

/// The number that an error of the language's own has.
const SCRIPT_ERROR: i64 = 50;

/// The `Emulation` setting for the IIGS's own displays.
pub const NATIVE_DISPLAY: i64 = 4;

pub fn lower(table: &'static Table, request: Request) -> Lowered {
    let Request { source, role, entry, .. } = request;
    let code = source.text.clone();
    if role == Role::Fragment {
        let mut lowering = Lowering::new(table, source, role, Facts { openness: Openness::Open, ..Facts::default() });
        lowering.loaded(&code);
        return lowering.finish();
    }
    let lines = parse::script(table, &code);
    let survey = |held| {
        let mut survey =
            Lowering::new(table, source.clone(), role, Facts { surveying: true, held, ..Facts::default() });
        survey.script(&lines, role, entry);
        survey.found.take()
    };
    let mut facts = survey(FxHashMap::default());
    // What the statements in variables do is part of the script too.
    if !facts.held.is_empty() && facts.foreseeable <= foreseen::MOST_USES {
        let texts = |name: &Key| (*name, facts.texts.get(name).cloned().unwrap_or_default());
        let held: FxHashMap<_, _> = facts.held.keys().map(texts).collect();
        facts = Facts { held: held.clone(), ..survey(held) };
    }
    let facts = facts.settle();
    let warnings = host_text::warnings(&source, &lines);
    let mut lowering = Lowering::new(table, source, role, facts);
    lowering.script(&lines, role, entry);
    let mut lowered = lowering.finish();
    lowered.diagnostics.extend(warnings);
    lowered
}

/// A few bytes of script can become a hundred nodes, so the limit on a source's size does not keep it within 2 GiB.
const LARGEST: usize = 11_000_000;

pub struct Lowering {
    table: &'static Table,
    source: Source,
    /// This is a statement that was made at run time.
    is_fragment: bool,
    /// What the first pass found.
    known: Facts,
    /// What this pass finds. Building an expression adds to it, and to `variables`.
    found: RefCell<Facts>,
    variables: RefCell<Variables>,
    diagnostics: Vec<Diagnostic>,
    defined: Defined,
    labels: Labels,
    label_ids: FxHashMap<usize, LabelId>,
    /// By the place of each `For` in the file.
    loop_bodies: IndexMap<u32, LabelId>,
    paired: [bool; 10],
    /// Where a routine can go back to, by the number that `State::Site` then holds.
    sites: Vec<(i64, LabelId)>,
    loader_sites: rustc_hash::FxHashSet<LabelId>,
    routines: IndexMap<Routine, (LabelId, Span)>,
    keeps_else_flag: bool,
    /// The memory taken so far: 1 for an expression, 2 for a statement, and 16 for a statement of the source.
    size: usize,

    /// The block being filled.
    block: Block,
    /// The command being lowered, and the marks that it was read with.
    span: Span,
    marks: Marks,
    /// The run has compared them with those in force, and nothing since can have changed those.
    marks_are_checked: bool,
    /// Where the line ends, if a test governs the command.
    governed_until: Option<u32>,
    /// The latest label that something names, if no command since it can have changed anything but the screen.
    idle_since: Option<usize>,
    /// This line ends by going back to that label.
    closes_idle_loop: bool,
    /// How many branches of the command's own are being filled.
    open_branches: usize,
    /// What follows the command, whether it ran as compiled or through the loader.
    after_command: Block,
    statement_end: Option<LabelId>,
    line_end: Option<LabelId>,
}

/// Code that statements share. It stands after the end of the script.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Routine {
    JumpTable,
    Dispatcher,
    Continue,
    /// Chains, and after a Chainback continues.
    Chain,
    /// Repeats the loop with this number.
    Repeat(u8),
    /// Enters a handler whose label was named by a value.
    Relay(Event),
    /// Enters the handler at this label.
    Entry(Event, LabelId),
}

impl Lowering {
    pub fn emit(&mut self, kind: StmtKind) {
        if self.known.surveying || self.size > LARGEST {
            return;
        }
        let (mut stmt, span) = (kind.at(self.span), self.span);
        // An assumption about one parameter keeps its own place.
        let has_place = |expr: &Expr| !expr.span.range().is_empty() && expr.as_op(ControlOp::Assumed).is_some();
        stmt.expressions_mut(&mut |expr| expr.walk_mut(&mut |it| it.span = if has_place(it) { it.span } else { span }));
        self.size += 2;
        stmt.walk_expressions(&mut |_| self.size += 1);
        self.block.push(stmt);
    }

    /// Does an operation for its effect.
    pub fn act(&mut self, operation: impl Into<Op>, operands: impl Into<Vec<Expr>>) {
        self.emit(StmtKind::Do(op(operation, operands)));
    }

    pub fn configure(&mut self, setting: Setting, value: Expr) {
        self.act(SettingOp::Set, [pick(setting), value]);
    }

    /// Keeps a preference with the settings.
    pub fn keep(&mut self, name: &str, value: Expr) {
        self.act(SettingOp::Keep, [text(name), spelled(value)]);
    }

    pub fn when(&mut self, condition: Expr, then: impl FnOnce(&mut Lowering)) {
        self.branch(condition, then, |_| {});
    }

    /// Lowers only the side that a constant condition takes.
    pub fn branch(&mut self, condition: Expr, then: impl FnOnce(&mut Lowering), otherwise: impl FnOnce(&mut Lowering)) {
        match condition.as_bool() {
            Some(true) => then(self),
            Some(false) => otherwise(self),
            None => {
                self.open_branches += 1;
                let (then, otherwise) = (self.nested(then), self.nested(otherwise));
                self.open_branches -= 1;
                self.emit_if(condition, then, otherwise);
            }
        }
    }

    /// Raises an error that the script can catch.
    pub fn raise(&mut self, message: Expr) {
        self.act(ControlOp::Fail, [int(SCRIPT_ERROR), message]);
    }

    /// Ends the script, and every script that chained to it.
    pub fn stop(&mut self) {
        self.emit(StmtKind::Exit(int(0)));
    }

    /// Redefines a mark.
    pub fn change_mark(&mut self, mark: parse::Mark, byte: u8) {
        self.marks_are_checked = false;
        let found = self.found.get_mut();
        found.changes_marks = true;
        if self.governed_until.is_some() {
            found.raise(Openness::Open);
        }
        self.set(State::Marks, text(self.marks.with(mark, byte).bytes()));
        self.note_unusual();
    }

    pub fn marks(&self) -> Marks {
        self.marks
    }

    pub fn note(&self, usage: Usage) {
        self.found.borrow_mut().usage.insert(usage);
    }

    /// Whether anything that runs with this script can do that.
    pub fn uses(&self, usage: Usage) -> bool {
        self.known.surveying || self.known.is_open() || self.known.usage.contains(&usage)
    }

    /// The same as a test, which a translation can take to be false if only another script could do that.
    pub fn is_used(&self, usage: Usage) -> Expr {
        match self.known.usage.contains(&usage) {
            false if self.uses(usage) => disturbed(truth(true)),
            is_own => truth(is_own),
        }
    }

    pub fn if_used(&mut self, usage: Usage, then: impl FnOnce(&mut Lowering)) {
        self.when(self.is_used(usage), then);
    }

    fn new(table: &'static Table, source: Source, role: Role, known: Facts) -> Lowering {
        let linkage = if matches!(role, Role::Main | Role::Restarted) { Linkage::Fresh } else { Linkage::Shared };
        let program = Program { gosub_limit: Some(GOSUB_LIMIT), ..Program::new(CODE_PAGE, linkage) };
        Lowering {
            table,
            span: source.span(0..0),
            source,
            is_fragment: role == Role::Fragment,
            known,
            found: RefCell::default(),
            variables: RefCell::new(Variables::new(program)),
            size: 0,
            diagnostics: Vec::new(),
            defined: Defined::default(),
            open_branches: 0,
            labels: Labels::default(),
            label_ids: FxHashMap::default(),
            loop_bodies: IndexMap::new(),
            paired: [false; 10],
            loader_sites: <_>::default(),
            sites: Vec::new(),
            routines: IndexMap::new(),
            keeps_else_flag: true,
            block: Vec::new(),
            marks: Marks::USUAL,
            marks_are_checked: false,
            governed_until: None,
            idle_since: None,
            closes_idle_loop: false,
            after_command: Vec::new(),
            statement_end: None,
            line_end: None,
        }
    }

    fn script(&mut self, lines: &[Line], role: Role, entry: &[u8]) {
        self.labels = Labels::of(lines);
        self.paired = self.pair_loops();
        self.prologue(role);
        if !entry.is_empty() {
            self.jump(Jump::Goto, Search::Top, text(entry));
        }
        self.size += 16 * lines.iter().map(|line| line.statements.len()).sum::<usize>();
        self.lines(lines);
        if self.size > LARGEST {
            let problem =
                polyscript_common::Code::OverLimit.error(self.span, "the script is too large to fit in memory");
            self.diagnostics.push(problem.hint("put some of it in another script, and use `Chain`"));
        }
        (self.span, self.marks) = (self.source.span(0..0), Marks::USUAL);
        if role == Role::Called || !self.routines.is_empty() {
            self.stop();
            self.routines();
        }
    }

    fn prologue(&mut self, role: Role) {
        if role == Role::Called {
            self.found.get_mut().raise(Openness::Open);
            return self.take_over();
        }
        if role == Role::Restarted {
            // The script that ran this one may have turned it on.
            self.note(Usage::AutoSave);
        } else {
            self.variables.get_mut().program.prologue = self.nested(|l| {
                l.configure(Setting::Emulation, int(NATIVE_DISPLAY));
                for setting in [Setting::RemoveLineFeeds, Setting::StripNulls, Setting::EscapeStops] {
                    l.configure(setting, int(1));
                }
                l.configure(Setting::TextShown, int(0));
                if l.uses(Usage::Capture) {
                    l.act(CaptureOp::SetCapture, [pick(CaptureSwitch::Recording), truth(true)]);
                }
            });
        }
        if self.known.is_open() {
            self.set(State::Marks, text(Marks::USUAL.bytes()));
            self.note_unusual();
        }
        self.publish_labels();
    }

    /// A routine can call for others, which are added behind it.
    fn routines(&mut self) {
        let mut next = 0;
        while let Some((&routine, &(label, span))) = self.routines.get_index(next) {
            self.span = span;
            self.emit(StmtKind::Label(label));
            match routine {
                Routine::JumpTable => self.jump_table(),
                Routine::Dispatcher => self.dispatcher(),
                Routine::Continue => self.continue_table(),
                Routine::Chain => {
                    self.keeping_place(int(0), Lowering::call_chained);
                    self.control(Signal::Continue);
                }
                Routine::Repeat(number) => self.repeat_table(number),
                Routine::Entry(event, handler) => self.enter_handler(event, handler),
                Routine::Relay(event) => {
                    self.set(State::Target, self.get(State::HandlerTarget(event)));
                    let table = self.routine(Routine::JumpTable);
                    self.enter_handler(event, table);
                }
            }
            next += 1;
        }
    }

    /// A `For` that turned out to be an error has no body, but a `Next` may name it.
    fn place_missing_bodies(&mut self) {
        let mut placed = vec![false; self.variables.get_mut().program.labels.len()];
        polyscript_ir::walk(&self.block, &mut |stmt| {
            if let StmtKind::Label(label) = stmt.kind {
                placed[label.index()] = true;
            }
        });
        let missing = self.loop_bodies.values().filter(|label| !placed[label.index()]);
        self.block.extend(missing.map(|label| StmtKind::Label(*label).at(self.span)));
    }

    fn finish(mut self) -> Lowered {
        if !self.loop_bodies.is_empty() {
            self.place_missing_bodies();
        }
        let mut program = self.variables.into_inner().program;
        program[ProcId::MAIN].body = self.block;
        Lowered { program, diagnostics: self.diagnostics }
    }

    fn nested(&mut self, fill: impl FnOnce(&mut Lowering)) -> Block {
        let outer = std::mem::take(&mut self.block);
        fill(self);
        std::mem::replace(&mut self.block, outer)
    }

    fn emit_if(&mut self, condition: Expr, then: Block, otherwise: Block) {
        self.emit(Stmt::branch(condition, then, otherwise, self.span).kind);
    }

    fn switch(&mut self, subject: Expr, cases: Vec<(i64, Block)>, otherwise: Block) {
        let cases = cases.into_iter().map(|(value, body)| Case { values: vec![int(value)], body }).collect();
        self.emit(StmtKind::Switch(Box::new(Switch { subject, equality: IntOp::Equal.into(), cases, otherwise })));
    }

    /// Reports a problem to `check`, and raises it when a run gets here.
    fn defer(&mut self, problem: Diagnostic) {
        let hint = problem.hint.as_ref().map(|hint| format!("\n{hint}"));
        self.raise(text(format!("{}{}", problem.title, hint.unwrap_or_default())));
        self.diagnostics.push(problem);
    }

    /// A suggestion takes far longer than a statement, and nobody reads thousands.
    fn may_suggest(&self) -> bool {
        !self.known.surveying && self.diagnostics.len() < MAX_ERRORS
    }

    fn new_label(&mut self, name: &str) -> LabelId {
        self.variables.get_mut().program.add_label(name)
    }

    fn routine(&mut self, routine: Routine) -> LabelId {
        let name = match routine {
            Routine::JumpTable => "jump",
            Routine::Dispatcher => "dispatch",
            Routine::Continue => "continue",
            Routine::Chain => "chain",
            Routine::Repeat(_) => "repeat",
            Routine::Relay(_) | Routine::Entry(..) => "handler",
        };
        let program = &mut self.variables.get_mut().program;
        self.routines.entry(routine).or_insert_with(|| (program.add_label(name), self.span)).0
    }
}
