//! Procedures, and the statements that act while the script is read.

use super::Lowering;
use super::call::{Callable, Definition, by_reference};
use super::names::Scope;
use crate::parse::syntax::{self, Name, Phrase, Section};
use crate::vocabulary::Action;
use polyscript_common::{Code, nearest};
use polyscript_ir::{ProcId, Stmt, StmtKind, Type};

const COMPILER_OPTIONS: [&str; 4] = ["DeclareVars", "AutoVars", "DefaultLocal", "DefaultGlobal"];

impl Lowering {
    pub(super) fn procedure(&mut self, section: &Section) -> Option<Stmt> {
        let mut names = section.head.items.iter().filter_map(syntax::Expr::as_name);
        let name = names.next()?;
        let id = self.define(name)?;
        let outer = std::mem::replace(&mut self.scope, Scope::new(id, self.names.key(name)));
        for parameter in names {
            // Of two parameters with one name, the first is the one that the body sees.
            let is_repeated = self.scope.locals.contains_key(&self.names.key(parameter));
            let variable = if is_repeated { self.temporary("unused", Type::Dynamic) } else { self.local(parameter) };
            self.program[id].parameters.push(by_reference(variable));
        }
        self.program[id].body = self.block(&section.body);
        self.report_missing_labels();
        self.scope = outer;
        Some(StmtKind::Define(id).at(section.head.span))
    }

    pub(super) fn declaration(&mut self, phrase: &Phrase) {
        let names = || phrase.items.iter().filter_map(syntax::Expr::as_name);
        let literal = |position: usize| phrase.items.get(position).and_then(syntax::Expr::as_literal).cloned();
        let Some(name) = names().next() else {
            if self.names.modules.pop().is_none() && !self.is_incomplete {
                self.report(Code::Misplaced.error(phrase.span, "there is no `MODULE` for this `END MODULE`"));
            }
            return;
        };
        match phrase.action() {
            Action::Const | Action::Var => {
                let key = self.names.key(name);
                let is_local = !self.scope.is_top_level();
                let constants = if is_local { &mut self.scope.constants } else { &mut self.names.module_constants };
                constants.insert(key, literal(1));
            }
            Action::GlobalConst => {
                self.names.global_constants.extend(literal(1).map(|it| (name.text.to_ascii_lowercase(), it)))
            }
            Action::Global => names().for_each(|name| self.declare_global(name)),
            Action::Local if !self.scope.is_top_level() => names().for_each(|name| _ = self.local(name)),
            Action::Local if self.is_incomplete => {}
            Action::Local => self.report(Code::Misplaced.error(phrase.span, "`LOCAL` is outside any procedure")),
            Action::Module => self.names.open_module(name, phrase.span),
            Action::DeclareOption => self.compiler_option(name),
            _ => self.external(name, phrase),
        }
    }

    /// Notes that the procedure is defined here; `None` if it was defined before.
    pub(super) fn define(&mut self, name: &Name) -> Option<ProcId> {
        let (key, shown) = (self.names.key(name), self.names.shown(name));
        let problem = Code::NameClash.error(name.span, format!("`{shown}` is defined twice"));
        let id = match self.names.callables.get(&key).copied() {
            None => self.program.add_procedure(&shown, None, name.span),
            Some(Callable::Procedure { id, state: Definition::Awaited }) => id,
            Some(Callable::Procedure { id, state: Definition::AwaitedAsCommand }) => {
                let problem = Code::Undeclared.error(self.program[id].span, format!("`{shown}` is not defined yet"));
                self.report(problem.related(name.span, "it is defined here").hint("put `CALL` before it"));
                id
            }
            Some(Callable::Procedure { id, .. }) => {
                self.report(problem.related(self.program[id].span, "it is also here"));
                return None;
            }
            Some(Callable::Term(_) | Callable::External(_)) => {
                self.report(problem);
                return None;
            }
        };
        self.names.callables.insert(key, Callable::Procedure { id, state: Definition::Given });
        (self.program[id].name, self.program[id].span) = (shown, name.span);
        Some(id)
    }

    fn declare_global(&mut self, name: &Name) {
        let key = self.names.key(name);
        if let Some(known) = self.names.globals.get(&key).filter(|_| self.scope.is_top_level()) {
            let problem =
                Code::NameClash.error(name.span, format!("the global variable `{}` exists already", name.text));
            self.report(problem.related(self.program[*known].span, "this made it"));
        }
        self.scope.declared_globals.insert(key);
        self.global(name);
    }

    fn compiler_option(&mut self, name: &Name) {
        match COMPILER_OPTIONS.into_iter().find(|known| known.eq_ignore_ascii_case(&name.text)) {
            Some(option @ ("DeclareVars" | "AutoVars")) => self.names.must_declare = option == "DeclareVars",
            Some(option) => self.names.is_local_by_default = option == "DefaultLocal",
            None => {
                let problem = Code::UnknownName.error(name.span, format!("unknown option `{}`", name.text));
                self.report(problem.suggest(nearest(&name.text, COMPILER_OPTIONS)));
            }
        }
    }
}
