//! Which variable or procedure a name stands for.
//!
//! Telemate's compiler read a script once, from the top, so a variable is known only below the place where it first
//! appears. A procedure is known throughout the body that it stands in.

use super::{Lowering, type_name};
use crate::builtin::{Builtin, Slot};
use crate::syntax::{Block, ExprKind, Key, Name, Statement, StatementKind};
use polyscript_common::{Build, Code, MAX_ERRORS, nearest};
use polyscript_ir::{Origin, Owner, Parameter, Passing, ProcId, Span, Type, VarId};
use rustc_hash::{FxHashMap, FxHashSet};

pub const FOUND: Key = Key::of(b"found");
pub const SUCCESS: Key = Key::of(b"success");

#[derive(Default)]
pub struct Scope {
    procedure: Option<ProcId>,
    variables: FxHashMap<Key, VarId>,
    procedures: FxHashMap<Key, ProcId>,
    /// The scope of each procedure here whose definition has not been reached yet, by its place.
    announced: FxHashMap<Span, Vec<Scope>>,
    /// The undeclared variables of the procedures in this one that are read before they are set.
    unset_within: Vec<(Key, VarId)>,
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
    /// It is undeclared, and the first thing done with it is to read it.
    starts_unset: bool,
    /// It is a string that first appeared as a condition.
    is_flag: bool,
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

/// The names that are given a value of this type somewhere, by a literal or a built-in procedure, and
/// those that the top level declares so.
pub fn assigned(block: &Block, ty: Type) -> FxHashSet<Key> {
    let is_literal = |kind: &ExprKind| match kind {
        ExprKind::String(_) => ty == Type::Text,
        ExprKind::Name(_) | ExprKind::Brackets(_) => false,
        _ => ty == Type::Int32,
    };
    let mut keys = FxHashSet::default();
    each(block, true, &mut |statement| match &statement.kind {
        StatementKind::Assign(name, value) if is_literal(&value.kind) => _ = keys.insert(name.key),
        StatementKind::Call(call) if let Some(slots) = Builtin::of(call.name.key).and_then(Builtin::slots) => {
            let is_set = |slot: &Slot| matches!(slot, Slot::Output(it) | Slot::Changed(it) if *it == ty);
            let set = slots.iter().zip(&call.arguments).filter(|(slot, _)| is_set(slot));
            keys.extend(set.filter_map(|(_, argument)| Some(argument.as_name()?.key)));
        }
        _ => {}
    });
    each(block, false, &mut |statement| {
        if let StatementKind::Declare(names) = &statement.kind {
            keys.extend(names.iter().filter(|(declared, _)| *declared == ty).map(|(_, name)| name.key));
        }
    });
    keys
}

impl Lowering {
    pub(super) fn current(&self) -> ProcId {
        self.scopes.last().and_then(|scope| scope.procedure).unwrap_or(ProcId::MAIN)
    }

    /// Lowers a body. `scope` has its parameters.
    pub(super) fn procedure(&mut self, scope: Scope, body: &Block) {
        self.scopes.push(scope);
        let (id, mut announced) = (self.current(), FxHashMap::<_, Vec<_>>::default());
        each(body, false, &mut |statement| {
            if let StatementKind::Procedure(head, _) = &statement.kind {
                // A file that is included twice defines its procedures twice, at the same places.
                announced.entry(statement.span).or_default().insert(0, self.announce(head.as_ref(), statement.span));
            }
        });
        self.scopes.last_mut().into_iter().for_each(|scope| scope.announced = std::mem::take(&mut announced));
        let outer_loops = std::mem::take(&mut self.loops);
        self.site.program[id].body = self.nested(|this| this.block(body));
        self.loops = outer_loops;
        self.leave_scope();
    }

    fn leave_scope(&mut self) {
        let Some(Scope { variables, mut unset_within, .. }) = self.scopes.pop() else { return };
        unset_within.retain(|(key, local)| {
            let later = variables.get(key).filter(|outer| outer.index() > local.index());
            later.inspect(|outer| self.warn_of_later_variable(*local, **outer)).is_none()
        });
        unset_within.extend(variables.into_iter().filter(|(_, id)| self.usage[id.index()].starts_unset));
        unset_within.sort_by_key(|(_, id)| id.index());
        self.scopes.last_mut().into_iter().for_each(|outer| outer.unset_within.append(&mut unset_within));
    }

    fn warn_of_later_variable(&mut self, local: VarId, outer: VarId) {
        let (read, outer) = (&self.site.program[local], &self.site.program[outer]);
        if read.ty == outer.ty || !self.usage[local.index()].is_set {
            let title = format!("`{}` is local to this procedure, and is read before it is set", read.name);
            let warning = Code::NeverSet
                .warning(read.span, title)
                .label("the name has not appeared above the procedure")
                .related(outer.span, "another variable of this name begins")
                .hint(format!("to share the global one, declare `{}` above the procedure", outer.name));
            self.diagnostics.push(warning);
            self.usage[local.index()].first_read = None;
        }
    }

    /// Makes a procedure known, and yields its scope.
    fn announce(&mut self, head: Option<&(Name, Vec<(Type, Name)>)>, span: Span) -> Scope {
        let parent = Some(self.current()).filter(|parent| *parent != ProcId::MAIN);
        let spelled = head.map(|(name, _)| self.spelled(name.span)).unwrap_or_default();
        let id = self.site.program.add_procedure(spelled, parent, span);
        let Some(outer) = self.scopes.last_mut() else { return Scope::default() };
        if let Some(first) =
            head.map(|(name, _)| *outer.procedures.entry(name.key).or_insert(id)).filter(|it| *it != id)
        {
            let advice = Code::NameClash
                .advice(span, "this procedure is never called")
                .label("there is already a procedure with these first eight letters");
            self.diagnostics.push(advice.related(self.site.program[first].span, "calls go to the one"));
        }
        self.scopes.push(Scope { procedure: Some(id), ..Scope::default() });
        for (ty, name) in head.iter().flat_map(|(_, parameters)| parameters) {
            self.note_hiding(*name);
            let variable = self.make(*name, *ty, Usage { is_set: true, ..Usage::default() });
            self.site.program[id].parameters.push(Parameter { variable, passing: Passing::Reference });
        }
        self.scopes.pop().unwrap_or_default()
    }

    /// Lowers the procedure whose definition begins here.
    pub(super) fn define(&mut self, span: Span, body: &Block) -> Option<ProcId> {
        let scope = self.scopes.last_mut()?.announced.get_mut(&span)?.pop()?;
        let id = scope.procedure;
        self.procedure(scope, body);
        self.site.span = span;
        id
    }

    pub(super) fn find_procedure(&self, key: Key) -> Option<ProcId> {
        self.scopes.iter().rev().find_map(|scope| scope.procedures.get(&key)).copied()
    }

    pub(super) fn procedure_names(&self) -> impl Iterator<Item = &str> {
        self.site.program.procedures.iter().skip(1).map(|procedure| procedure.name.as_str())
    }

    /// A declaration makes a new variable, which hides any other of that name from here on.
    pub(super) fn declare(&mut self, name: Name, ty: Type) {
        let is_top = self.current() == ProcId::MAIN;
        if !(is_top && ty == Type::Int32 && self.own(name.key).is_none() && self.predefined(name.key).is_some()) {
            self.note_hiding(name);
            self.make(name, ty, Usage::default());
        }
    }

    fn note_hiding(&mut self, name: Name) {
        if let Some(other) = self.own(name.key) {
            let (other, spelled) = (&self.site.program[other], self.spelled(name.span));
            let title = format!("`{spelled}` is declared again, and is a new variable from here on");
            let label = format!("`{}` is already {}, and only eight letters count", other.name, type_name(other.ty));
            let advice = Code::NameClash.advice(name.span, title).label(label);
            self.diagnostics.push(advice.related(other.span, "it began"));
        }
    }

    /// The variable that a name already stands for.
    pub(super) fn find(&self, key: Key) -> Option<VarId> {
        self.scopes.iter().rev().find_map(|scope| scope.variables.get(&key)).copied().or_else(|| self.predefined(key))
    }

    /// A name that first appears as a condition may turn out to be a string. Yields the variable if it is one.
    pub(super) fn string_flag(&mut self, name: Name) -> Option<VarId> {
        match self.find(name.key) {
            Some(id) => self.usage[id.index()].is_flag.then(|| self.variable(name, None, Use::Read)),
            None if self.strings.contains(&name.key) && !self.numbers.contains(&name.key) => {
                let id = self.variable(name, Some(Type::Text), Use::Read);
                self.usage[id.index()].is_flag = true;
                Some(id)
            }
            None => None,
        }
    }

    /// The variable for a name. A new one has the type `wanted`, or else the one that seems meant.
    pub(super) fn variable(&mut self, name: Name, wanted: Option<Type>, how: Use) -> VarId {
        let id = self.find(name.key).unwrap_or_else(|| {
            if self.must_declare {
                let spelled = self.spelled(name.span);
                let error =
                    Code::Undeclared.error(name.span, format!("Declaration error: `{spelled}` is not declared"));
                self.diagnostics.push(error.label("undeclared variable").suggest(self.nearest_variable(&spelled)));
            }
            let guess = if self.strings.contains(&name.key) { Type::Text } else { Type::Int32 };
            self.make(name, wanted.unwrap_or(guess), Usage { starts_unset: how == Use::Read, ..Usage::default() })
        });
        self.check_spelling(id, name);
        if self.site.program[id].ty == Type::Text {
            self.host_text.mention(id, how, name.span);
        }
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
                let advice = Code::NeverSet.advice(span, format!("`{}` is read but never set", variable.name));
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
            let advice = Code::NameClash.advice(name.span, title).label("only the first eight letters of a name count");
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
