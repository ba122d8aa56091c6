//! Passes a reference parameter by value where no script could tell: nothing writes it, and nothing can change what
//! it stands for while the call lasts.

use crate::analysis::{Aliasing, Ranks, Sharing};
use crate::ops::Effect;
use crate::{Argument, Call, Callee, Expr, ExprKind, Owner, Passing, ProcId, Program, Stmt, StmtKind, VarId, walk_mut};

/// Real programs settle in a few rounds. One that has not by now keeps its references.
const MOST_ROUNDS: usize = 24;

/// A set of globals that may have too many in it.
type Globals = u128;

pub fn pass_by_value(program: &mut Program, ranks: &Ranks) {
    if program.procedures.iter().all(|procedure| procedure.parameters.is_empty()) {
        return;
    }
    let Some(stays) = Survey::of(program, ranks).settle() else { return };
    let parameters: Vec<Vec<VarId>> = (program.procedures.iter_mut())
        .map(|procedure| {
            procedure
                .parameters
                .iter_mut()
                .filter(|it| !stays[it.variable.index()])
                .for_each(|it| it.passing = Passing::Value);
            procedure.parameters.iter().map(|parameter| parameter.variable).collect()
        })
        .collect();
    let mut rewrite = |expr: &mut Expr| {
        let ExprKind::Call(call) = &mut expr.kind else { return };
        let Callee::Procedure(id) = call.callee else { return };
        for (argument, parameter) in call.arguments.iter_mut().zip(&parameters[id.index()]) {
            if let (Argument::Reference(place), false) = (&mut *argument, stays[parameter.index()]) {
                let place = std::mem::replace(place, (*parameter).into());
                let ty = program.variables[place.variable.index()].ty;
                *argument = Argument::Value(Expr { kind: ExprKind::Read(place), ty, span: expr.span });
            }
        }
    };
    for procedure in &mut program.procedures {
        walk_mut(&mut procedure.body, &mut |stmt| stmt.expressions_mut(&mut |expr| expr.walk_mut(&mut rewrite)));
    }
}

struct Survey<'a> {
    program: &'a Program,
    aliasing: Aliasing,
    calls: Vec<(ProcId, &'a Call)>,
    /// By variable: its procedure, or one that it is lent to, may change it.
    is_written: Vec<bool>,
    /// By parameter: its procedure begins by taking a copy of it.
    is_copied: Vec<bool>,
    /// By procedure: what a call of it may change, its arguments aside.
    writes: Vec<Globals>,
    /// By parameter: it must stay a reference.
    stays: Vec<bool>,
    has_changed: bool,
}

impl<'a> Survey<'a> {
    fn of(program: &'a Program, ranks: &Ranks) -> Survey<'a> {
        let (mut calls, mut written, mut addressed) = (Vec::new(), Vec::new(), Vec::new());
        let mut writes = vec![0; program.procedures.len()];
        let aliasing = Aliasing::of(program, |id, stmt| {
            stmt.places(&mut |place| written.push((id, place.variable)));
            if matches!(stmt.kind, StmtKind::Load(_)) {
                writes[id.index()] = Globals::MAX;
            }
            stmt.walk_expressions(&mut |expr| match &expr.kind {
                ExprKind::Call(call) => calls.push((id, &**call)),
                ExprKind::Op(op, _) if op.signature().effect == Effect::Reflects => writes[id.index()] = Globals::MAX,
                ExprKind::Address(callee) => addressed.push(*callee),
                _ => {}
            });
        });
        let mut survey = Survey {
            program,
            aliasing,
            calls,
            // Reading an element makes it, and may make the array.
            is_written: program.variable_ids().map(|id| ranks.may_be_array(id, 0)).collect(),
            is_copied: vec![false; program.variables.len()],
            writes,
            stays: vec![false; program.variables.len()],
            has_changed: false,
        };
        program.procedures.iter().for_each(|procedure| _ = survey.note_copies(&procedure.body, ranks));
        written.into_iter().for_each(|(id, variable)| survey.write(id, variable));
        addressed.into_iter().flat_map(|id| &program[id].parameters).for_each(|it| survey.keep(it.variable));
        survey
    }

    /// Yields whether the block does nothing else.
    fn note_copies(&mut self, block: &[Stmt], ranks: &Ranks) -> bool {
        block.iter().filter(|stmt| !stmt.is_layout()).all(|stmt| match &stmt.kind {
            StmtKind::Group(inner) => self.note_copies(inner, ranks),
            StmtKind::Detach(place) if !ranks.may_be_array(place.variable, 0) => {
                self.is_copied[place.variable.index()] = true;
                true
            }
            _ => false,
        })
    }

    fn settle(mut self) -> Option<Vec<bool>> {
        let mut calls = std::mem::take(&mut self.calls);
        for _ in 0..MOST_ROUNDS {
            self.has_changed = false;
            calls.iter().for_each(|(caller, call)| self.call(*caller, call));
            if !self.has_changed {
                return Some(self.stays);
            }
            // Facts travel from callers to callees and back, so each order suits half of them.
            calls.reverse();
        }
        None
    }

    fn bit(&self, variable: VarId) -> Globals {
        if self.program[variable].owner == Owner::Global { 1 << (variable.0 % Globals::BITS) } else { 0 }
    }

    fn write(&mut self, procedure: ProcId, variable: VarId) {
        self.has_changed |= !std::mem::replace(&mut self.is_written[variable.index()], true);
        let is_tied = self.aliasing.sharing(variable) == Sharing::Aliased;
        self.add_writes(procedure, if is_tied { Globals::MAX } else { self.bit(variable) });
    }

    fn add_writes(&mut self, procedure: ProcId, globals: Globals) {
        self.has_changed |= globals & !self.writes[procedure.index()] != 0;
        self.writes[procedure.index()] |= globals;
    }

    fn keep(&mut self, parameter: VarId) {
        self.has_changed |= !std::mem::replace(&mut self.stays[parameter.index()], true);
    }

    fn call(&mut self, caller: ProcId, call: &Call) {
        let Callee::Procedure(callee) = call.callee else {
            call.references().for_each(|(_, place)| self.write(caller, place.variable));
            return self.add_writes(caller, Globals::MAX);
        };
        self.add_writes(caller, self.writes[callee.index()]);
        let parameters = &self.program[callee].parameters;
        let lent =
            || call.references().filter_map(|(at, place)| Some((at, place.variable, parameters.get(at)?.variable)));
        let changed: Vec<VarId> = lent()
            .filter(|(.., parameter)| self.is_written[parameter.index()] && !self.is_copied[parameter.index()])
            .map(|(_, variable, _)| variable)
            .collect();
        changed.iter().for_each(|variable| self.write(caller, *variable));
        let mut last_to_assign = None;
        for (at, argument) in call.arguments.iter().enumerate() {
            let mut look = |expr: &Expr| last_to_assign = expr.may_assign().then_some(at).or(last_to_assign);
            match argument {
                Argument::Value(value) => look(value),
                Argument::Reference(place) => place.operands(&mut look),
            }
        }
        for (at, variable, parameter) in lent() {
            // A parameter that is still a reference may stand for any global, or for what another one does.
            let (is_borrowed, is_global) = (self.stays[variable.index()], self.bit(variable) != 0);
            let may_overlap = |other: &VarId| match self.stays[other.index()] {
                true => is_borrowed || is_global,
                false => *other == variable || (is_borrowed && self.bit(*other) != 0),
            };
            let reached = if is_borrowed { Globals::MAX } else { self.bit(variable) };
            let is_exposed = is_borrowed || is_global || self.is_written[variable.index()];
            if self.aliasing.sharing(variable) == Sharing::Aliased
                || (!self.is_copied[parameter.index()]
                    && (changed.iter().any(may_overlap) || self.writes[callee.index()] & reached != 0))
                || (is_exposed && last_to_assign > Some(at))
            {
                self.keep(parameter);
            }
        }
    }
}
