//! The variables of the program being built: the script's own, those for the language's state, and temporaries.

use super::Lowering;
use crate::expressions::*;
use crate::parse::Key;
use crate::state::State;
use polyscript_ir::ops::{Arrivals, Effect};
use polyscript_ir::{Constant, Expr, ExprKind, Index, IndexKind, Kinds, Origin, Owner, Place, ProcId, Program};
use polyscript_ir::{Span, StmtKind, Type, VarId};
use rustc_hash::FxHashMap;

/// The program being built, and the variables that it has so far.
pub struct Variables {
    pub program: Program,
    state: FxHashMap<State, VarId>,
    named: FxHashMap<Key, VarId>,
    temporaries: FxHashMap<(&'static str, usize, Type), VarId>,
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
