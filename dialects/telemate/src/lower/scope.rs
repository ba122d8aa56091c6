//! Which variable or procedure a name stands for.
//!
//! A procedure's body is lowered after the body that it stands in, so it can see names that come later.

use super::{Lowering, type_name};
use crate::builtin::{Builtin, Slot};
use crate::syntax::{Block, ExprKind, Key, Name, Statement, StatementKind};
use polyscript_common::{Build, MAX_ERRORS, nearest};
use polyscript_ir::{Diagnostic, Origin, Owner, Parameter, Passing, ProcId, Severity, Span, Type, VarId};
use rustc_hash::{FxHashMap, FxHashSet};

pub const FOUND: Key = Key::of(b"found");
pub const SUCCESS: Key = Key::of(b"success");

#[derive(Default)]
pub struct Scope {
    procedure: Option<ProcId>,
    variables: FxHashMap<Key, VarId>,
    procedures: FxHashMap<Key, ProcId>,
    /// Each procedure that is defined here, with the number of variables that there were at its place.
    defined: FxHashMap<Span, (ProcId, usize)>,
    /// The variables of the enclosing scope from this one on first appear after this procedure.
    later: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    Read,
    Write,
    /// Passed by reference, or changed in place.
    Both,
}

#[derive(Clone, Copy, Default)]
pub struct Usage {
    /// It is undeclared, and the first thing done with it is to set it.
    is_scratch: bool,
    is_set: bool,
    first_read: Option<Span>,
    has_collided: bool,
}

/// Visits every statement of one procedure, and with `inward` those of the procedures inside it too.
fn each<'a>(block: &'a Block, inward: bool, visit: &mut impl FnMut(&'a Statement)) {
    for statement in block {
        visit(statement);
        match &statement.kind {
            StatementKind::If(arms, last) => {
                arms.iter().map(|arm| &arm.1).chain(last).for_each(|inner| each(inner, inward, visit))
            }
            StatementKind::Switch(_, cases, last) => {
                cases.iter().map(|case| &case.1).chain(last).for_each(|inner| each(inner, inward, visit))
            }
            StatementKind::While(_, inner) | StatementKind::Repeat(inner, _) => each(inner, inward, visit),
            StatementKind::Procedure(_, inner) if inward => each(inner, inward, visit),
            _ => {}
        }
    }
}

pub fn assigned_strings(block: &Block) -> FxHashSet<Key> {
    let mut keys = FxHashSet::default();
    each(block, true, &mut |statement| match &statement.kind {
        StatementKind::Assign(name, value) if matches!(value.kind, ExprKind::String(_)) => _ = keys.insert(name.key),
        StatementKind::Call(call) if let Some(slots) = Builtin::of(call.name.key).and_then(Builtin::slots) => {
            let is_set = |slot: &Slot| matches!(slot, Slot::Output(Type::Text) | Slot::Changed(Type::Text));
            let set = slots.iter().zip(&call.arguments).filter(|(slot, _)| is_set(slot));
            keys.extend(set.filter_map(|(_, argument)| Some(argument.as_name()?.key)));
        }
        _ => {}
    });
    keys
}

impl Lowering {
    pub(super) fn current(&self) -> ProcId {
        self.scopes.last().and_then(|scope| scope.procedure).unwrap_or(ProcId::MAIN)
    }

    /// Lowers a body, and then the procedures in it. `scope` has its parameters.
    pub(super) fn procedure(&mut self, id: ProcId, scope: Scope, body: &Block) {
        self.scopes.push(scope);
        let mut inner = Vec::new();
        each(body, false, &mut |statement| match &statement.kind {
            StatementKind::Procedure(head, body) => {
                inner.push((statement.span, self.announce(head.as_ref(), statement.span), body))
            }
            // At the top level a declaration holds from the start. In a procedure it hides an outer name from its place on.
            StatementKind::Declare(names) if id == ProcId::MAIN => {
                names.iter().for_each(|(ty, name)| self.declare(*name, *ty))
            }
            _ => {}
        });
        self.site.program[id].body = self.nested(|this| this.block(body));
        for (span, mut scope, body) in inner {
            if let Some(&(id, later)) = self.scopes.last().and_then(|outer| outer.defined.get(&span)) {
                scope.later = later;
                self.procedure(id, scope, body);
            }
        }
        self.scopes.pop();
    }

    /// Makes a procedure known, and yields its scope.
    fn announce(&mut self, head: Option<&(Name, Vec<(Type, Name)>)>, span: Span) -> Scope {
        let parent = Some(self.current()).filter(|parent| *parent != ProcId::MAIN);
        let spelled = head.map(|(name, _)| self.spelled(name.span)).unwrap_or_default();
        let id = self.site.program.add_procedure(spelled, parent, span);
        let Some(outer) = self.scopes.last_mut() else { return Scope::default() };
        outer.defined.insert(span, (id, 0));
        if let Some(other) = head.and_then(|(name, _)| outer.procedures.insert(name.key, id)) {
            let error = Diagnostic::error(span, "Declaration error")
                .label("there is already a procedure with these first eight letters");
            self.diagnostics.push(error.related(self.site.program[other].span, "the other"));
        }
        self.scopes.push(Scope { procedure: Some(id), ..Scope::default() });
        for (ty, name) in head.iter().flat_map(|(_, parameters)| parameters) {
            if self.own(name.key).is_some() {
                self.error(name.span, "Declaration error", "another parameter has these first eight letters");
            }
            let variable = self.make(*name, *ty, Usage { is_set: true, ..Usage::default() });
            self.site.program[id].parameters.push(Parameter { variable, passing: Passing::Reference });
        }
        self.scopes.pop().unwrap_or_default()
    }

    /// The procedure whose definition begins here.
    pub(super) fn define(&mut self, span: Span) -> Option<ProcId> {
        let (id, later) = self.scopes.last_mut()?.defined.get_mut(&span)?;
        *later = self.site.program.variables.len();
        Some(*id)
    }

    pub(super) fn find_procedure(&self, key: Key) -> Option<ProcId> {
        self.scopes.iter().rev().find_map(|scope| scope.procedures.get(&key)).copied()
    }

    pub(super) fn procedure_names(&self) -> impl Iterator<Item = &str> {
        self.site.program.procedures.iter().skip(1).map(|procedure| procedure.name.as_str())
    }

    pub(super) fn declare(&mut self, name: Name, ty: Type) {
        let is_top = self.current() == ProcId::MAIN;
        let predefined = self.predefined(name.key).filter(|_| is_top && ty == Type::Int32);
        match self.own(name.key).or(predefined) {
            None => _ = self.make(name, ty, Usage::default()),
            Some(other) if self.site.program[other].ty == ty => self.check_spelling(other, name),
            Some(other) => {
                let other = &self.site.program[other];
                let label =
                    format!("`{}` is already {}, and only eight letters count", other.name, type_name(other.ty));
                self.diagnostics.push(
                    Diagnostic::error(name.span, "Declaration error").label(label).related(other.span, "it began"),
                );
            }
        }
    }

    /// The variable that a name already stands for.
    pub(super) fn find(&self, key: Key, how: Use) -> Option<VarId> {
        self.find_as(key, None, how)
    }

    fn find_as(&self, key: Key, wanted: Option<Type>, how: Use) -> Option<VarId> {
        let mut later = usize::MAX;
        for scope in self.scopes.iter().rev() {
            // Telemate read a script once, so two such names were two variables, and neither side needs the other's.
            let is_apart = |id: &VarId| {
                let is_unlike = how != Use::Read && wanted.is_some_and(|ty| ty != self.site.program[*id].ty);
                id.index() >= later && (is_unlike || how == Use::Write && self.usage[id.index()].is_scratch)
            };
            if let Some(id) = scope.variables.get(&key).filter(|id| !is_apart(id)) {
                return Some(*id);
            }
            later = scope.later;
        }
        self.predefined(key)
    }

    /// The variable for a name. A new one has the type `wanted`, or else the one that seems meant.
    pub(super) fn variable(&mut self, name: Name, wanted: Option<Type>, how: Use) -> VarId {
        let id = self.find_as(name.key, wanted, how).unwrap_or_else(|| {
            if self.must_declare {
                let spelled = self.spelled(name.span);
                let error = Diagnostic::error(name.span, format!("Declaration error: `{spelled}` is not declared"));
                self.diagnostics.push(error.label("undeclared variable").suggest(self.nearest_variable(&spelled)));
            }
            let guess = if self.strings.contains(&name.key) { Type::Text } else { Type::Int32 };
            self.make(name, wanted.unwrap_or(guess), Usage { is_scratch: how == Use::Write, ..Usage::default() })
        });
        self.check_spelling(id, name);
        let usage = &mut self.usage[id.index()];
        usage.is_set |= how != Use::Read;
        if how == Use::Read {
            usage.first_read.get_or_insert(name.span);
        }
        id
    }

    pub(super) fn report_unset(&mut self) {
        for (id, usage) in self.site.program.variable_ids().zip(self.usage.clone()) {
            let variable = &self.site.program[id];
            if let Some(span) = usage.first_read.filter(|_| !usage.is_set && variable.origin == Origin::Named) {
                let advice =
                    Diagnostic::new(Severity::Advice, span, format!("`{}` is read but never set", variable.name));
                let label = if variable.ty == Type::Text { "it is always empty" } else { "it is always 0" };
                self.diagnostics.push(advice.label(label).suggest(self.nearest_variable(&variable.name)));
            }
        }
    }

    fn nearest_variable(&self, name: &str) -> Option<String> {
        let known =
            self.site.program.variables.iter().filter(|other| other.origin == Origin::Named && other.name != name);
        (self.diagnostics.len() < MAX_ERRORS).then(|| nearest(name, known.map(|other| &other.name)).cloned()).flatten()
    }

    fn check_spelling(&mut self, id: VarId, name: Name) {
        let variable = &self.site.program[id];
        let is_alike = variable.origin == Origin::Hidden
            || variable.name.as_bytes().eq_ignore_ascii_case(self.spelling(name.span));
        if !is_alike && !std::mem::replace(&mut self.usage[id.index()].has_collided, true) {
            let title = format!("`{}` and `{}` are the same variable", self.spelled(name.span), variable.name);
            let advice = Diagnostic::new(Severity::Advice, name.span, title)
                .label("only the first eight letters of a name count");
            self.diagnostics.push(advice.related(variable.span, "the other"));
        }
    }

    fn predefined(&self, key: Key) -> Option<VarId> {
        [(FOUND, self.found), (SUCCESS, self.success)].into_iter().find(|(known, _)| *known == key).map(|(_, id)| id)
    }

    fn own(&self, key: Key) -> Option<VarId> {
        self.scopes.last()?.variables.get(&key).copied()
    }

    fn make(&mut self, name: Name, ty: Type, usage: Usage) -> VarId {
        let owner = if self.current() == ProcId::MAIN { Owner::Global } else { Owner::Local(self.current()) };
        let spelled = self.spelled(name.span);
        let id = self.site.program.add_variable(spelled, ty, owner, Origin::Named, name.span);
        self.usage.resize(id.index(), Usage::default());
        self.usage.push(usage);
        self.scopes.last_mut().into_iter().for_each(|scope| _ = scope.variables.insert(name.key, id));
        id
    }
}
