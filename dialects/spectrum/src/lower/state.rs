//! What the language remembers between statements, kept in hidden globals.
//!
//! Each starts at zero, false or empty, which is what Run resets it to. Loaded code shares them by name, and the
//! underscore in a name keeps it apart from any variable of the script's.

use super::Lowering;
use super::expressions::*;
use crate::parse::Key;
use polyscript_ir::ops::{Arrivals, Effect};
use polyscript_ir::{Constant, Event, Expr, ExprKind, Index, IndexKind, Kinds, Origin, Owner, Place, ProcId, Program};
use polyscript_ir::{Span, StmtKind, Type, VarId};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum State {
    Failed,
    Matched,
    MatchString,
    /// The key that `If Keyboard` tests.
    Keyboard,
    FailureCode,
    /// In seconds.
    Timeout,
    /// A `LetterCase`.
    Case,
    FlushOff,
    /// The latest `If` did not hold, and no `Else` has followed.
    ElseDue,
    DiskErrorsOff,
    Rate,
    Turbo,
    DisplayClosed,
    StoredX,
    StoredY,
    /// What Store Variables saved of a numbered variable.
    Stored(u8),
    Loop(LoopPart, u8),
    StoredLoop(LoopPart, u8),
    /// The quote, token and replacement characters.
    Marks,
    /// The labels of the script that is running, each between two line feeds.
    Labels,
    /// Where the labels after the statement being loaded begin.
    LabelsAfter,
    /// The place in `Labels` of the one to jump to.
    Target,
    HandlerName(Event),
    HandlerTarget(Event),
    /// Statements that are still to go through the loader.
    Pending,
    /// Which statement of the script is loading them.
    Site,
    /// The text being loaded, which Resume loads again.
    Fragment,
    /// What a loaded statement asks its script to do.
    Signal,
    /// What Expand Variable gets back from the loader.
    Expansion,
    ChainPath,
    ChainEntry,
    /// The number of scripts that chained and have not been returned to or popped.
    ChainDepth,
    /// How many of those are too old to return to.
    ChainsLost,
    /// How many scripts are waiting for a chained one, popped or not.
    ChainsNested,
    /// An array of the paths of those scripts.
    Chainers,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LoopPart {
    Value,
    Stop,
    /// Negative to count down, and zero once the loop is over.
    Step,
    /// Which statement began the loop.
    Site,
    /// The loaded statements that followed it.
    Pending,
}

/// The program being built, and the variables that it has so far.
pub struct Variables {
    pub program: Program,
    state: FxHashMap<State, VarId>,
    named: FxHashMap<Key, VarId>,
    temporaries: FxHashMap<(&'static str, usize, Type), VarId>,
}

impl State {
    fn declaration(self) -> (String, Type) {
        let part = |part| match part {
            LoopPart::Value => ("value", Type::Int64),
            LoopPart::Stop => ("stop", Type::Int64),
            LoopPart::Step => ("step", Type::Int64),
            LoopPart::Site => ("site", Type::Int64),
            LoopPart::Pending => ("pending", Type::Text),
        };
        let event = |event: Event| format!("{event:?}").to_ascii_lowercase();
        let (name, ty) = match self {
            State::Failed => ("has_failed", Type::Bool),
            // No variable can have a name that begins like a built-in item's.
            State::Matched => ("matched", Type::Int32),
            State::MatchString => ("match_string", Type::Text),
            State::Keyboard => ("last_key", Type::Text),
            State::FailureCode => ("failure_code", Type::Int32),
            State::Timeout => ("timeout", Type::Int64),
            State::Case => ("case_sensitive", Type::Int32),
            State::FlushOff => ("flush_off", Type::Bool),
            State::ElseDue => ("else_due", Type::Bool),
            State::DiskErrorsOff => ("disk_errors_off", Type::Bool),
            State::Rate => ("rate", Type::Int64),
            State::Turbo => ("turbo_on", Type::Bool),
            State::DisplayClosed => ("display_closed", Type::Bool),
            State::StoredX => ("stored_x", Type::Int32),
            State::StoredY => ("stored_y", Type::Int32),
            State::Stored(digit) => return (format!("stored_{digit}"), Type::Dynamic),
            State::Loop(which, number) => return (format!("for{number}_{}", part(which).0), part(which).1),
            State::StoredLoop(which, number) => return (format!("stored{number}_{}", part(which).0), part(which).1),
            State::Marks => ("current_marks", Type::Text),
            State::Labels => ("all_labels", Type::Text),
            State::LabelsAfter => ("labels_after", Type::Int64),
            State::Target => ("jump_target", Type::Int32),
            State::HandlerName(which) => return (format!("on_{}_label", event(which)), Type::Text),
            State::HandlerTarget(which) => return (format!("on_{}_target", event(which)), Type::Int32),
            State::Pending => ("load_pending", Type::Text),
            State::Site => ("load_site", Type::Int64),
            State::Fragment => ("load_text", Type::Text),
            State::Signal => ("load_signal", Type::Int32),
            State::Expansion => ("load_expansion", Type::Text),
            State::ChainPath => ("chain_path", Type::Text),
            State::ChainEntry => ("chain_entry", Type::Text),
            State::ChainDepth => ("chain_depth", Type::Int64),
            State::ChainsLost => ("chains_lost", Type::Int64),
            State::ChainsNested => ("chains_nested", Type::Int64),
            State::Chainers => ("chain_scripts", Type::Dynamic),
        };
        (name.to_owned(), ty)
    }
}

impl Variables {
    pub fn new(program: Program) -> Variables {
        Variables {
            program,
            state: FxHashMap::default(),
            named: FxHashMap::default(),
            temporaries: FxHashMap::default(),
        }
    }

    /// The script's variable of this name, in any letter case.
    pub fn named(&mut self, name: &[u8], span: Span) -> VarId {
        *self.named.entry(Key::of(name)).or_insert_with(|| {
            let name = String::from_utf8_lossy(name);
            let name = if name.starts_with(|first: char| first.is_ascii_digit()) {
                format!("var_{name}")
            } else {
                name.into()
            };
            let variable = self.program.add_variable(name, Type::Dynamic, Owner::Global, Origin::Named, span);
            self.program[variable].kinds = Kinds::SCALAR;
            variable
        })
    }

    fn hidden(&mut self, state: State) -> VarId {
        *self.state.entry(state).or_insert_with(|| {
            let (name, ty) = state.declaration();
            let variable = self.program.add_variable(name, ty, Owner::Global, Origin::Hidden, Span::default());
            if let State::Stored(_) = state {
                self.program[variable].kinds = Kinds::SCALAR;
            }
            variable
        })
    }
}

impl Lowering {
    /// A constant, if nothing in the script can change it.
    pub fn get(&self, state: State) -> Expr {
        self.found.borrow_mut().read.insert(state);
        if self.known.may_write(state) {
            self.read(self.place(state))
        } else {
            Expr::constant(Constant::initial(state.declaration().1), Span::default())
        }
    }

    /// Leaves out a value that nothing in the script can read.
    pub fn set(&mut self, state: State, value: Expr) {
        let acts = |expr: &Expr| matches!(expr.kind, ExprKind::Op(op, _) if !matches!(op.signature().effect, Effect::Pure | Effect::Reads));
        self.found.get_mut().written.insert(state);
        if self.known.may_read(state) {
            self.emit(StmtKind::Assign(self.place(state), value));
        } else if matches!(value.kind, ExprKind::Op(..)) && acts(&value) {
            self.emit(StmtKind::Do(value));
        } else if value.any(&acts) {
            self.hold("unused", value);
        }
    }

    pub fn may_read(&self, state: State) -> bool {
        self.known.may_read(state)
    }

    pub fn place(&self, state: State) -> Place {
        self.variables.borrow_mut().hidden(state).into()
    }

    pub fn read(&self, place: impl Into<Place>) -> Expr {
        Expr::read(&self.variables.borrow().program, place, Span::default())
    }

    /// Evaluates the value now, and yields something that is cheap to use again within the statement.
    pub fn hold(&mut self, name: &'static str, value: Expr) -> Expr {
        self.hold_nth(name, 0, value)
    }

    pub fn hold_nth(&mut self, name: &'static str, nth: usize, value: Expr) -> Expr {
        if value.as_constant().is_some() {
            return value;
        }
        let variable = self.temporary(name, nth, value.ty);
        self.emit(StmtKind::Assign(variable.into(), value));
        self.read(variable)
    }

    pub fn temporary(&mut self, name: &'static str, nth: usize, ty: Type) -> VarId {
        let Variables { program, temporaries, .. } = self.variables.get_mut();
        *temporaries.entry((name, nth, ty)).or_insert_with(|| program.add_temporary(name, ty, ProcId::MAIN))
    }

    /// Sets or clears the Failed flag.
    pub fn fails_if(&mut self, condition: Expr) {
        self.set(State::Failed, condition);
    }

    pub fn fails_unless(&mut self, condition: Expr) {
        self.fails_if(condition.negated());
    }

    /// The time limit for input, in milliseconds.
    pub fn timeout(&self) -> Expr {
        milliseconds(self.get(State::Timeout))
    }

    pub fn case(&self) -> Expr {
        self.get(State::Case)
    }

    /// What becomes of text that arrives while the script is not reading the line.
    pub fn arrivals(&self) -> Expr {
        choose(self.get(State::FlushOff), pick(Arrivals::Keep), pick(Arrivals::Discard))
    }
}

/// An element of the array in a place.
pub fn element(array: impl Into<Place>, position: Expr) -> Place {
    Place { path: vec![Index { kind: IndexKind::Position, value: position }], ..array.into() }
}
