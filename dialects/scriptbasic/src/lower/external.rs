//! `DECLARE SUB`, and calls into the modules that it names.

use super::call::Callable;
use super::{Failure, Lowering, fail};
use crate::modules::{self, Module};
use crate::parse::syntax::{self, Name, Phrase, Simple, Statement};
use crate::term;
use crate::vocabulary::Action;
use polyscript_common::Code;
use polyscript_ir::ops::ModuleOp;
use polyscript_ir::{Constant, Expr, Span, Stmt};
use std::rc::Rc;

/// A function of a standard module.
pub struct External {
    module: &'static Module,
    alias: Rc<[u8]>,
}

impl Lowering {
    /// Declares the top level's functions of standard modules ahead, since a header may call one above its declaration.
    pub(super) fn declare_externals(&mut self, body: &[Statement]) {
        for statement in body {
            let Statement::Simple(Simple::Command(phrase)) = statement else { continue };
            match (phrase.action(), phrase.items.first().and_then(syntax::Expr::as_name)) {
                (Action::Module, Some(name)) => self.names.open_module(name, phrase.span),
                (Action::EndModule, _) => _ = self.names.modules.pop(),
                (Action::DeclareExternal, Some(name)) => _ = self.standard_external(name, phrase),
                _ => {}
            }
        }
        self.names.modules.clear();
    }

    /// A function that is not here raises an error when it is called.
    pub(super) fn external(&mut self, name: &Name, phrase: &Phrase) {
        let Some((alias, library)) = alias_and_library(phrase) else {
            return self.report(Code::BadArgument.error(phrase.span, "`ALIAS` and `LIB` each take a string"));
        };
        let alias = String::from_utf8_lossy(&alias);
        let (failure, message) = match term::member(&alias) {
            _ if self.standard_external(name, phrase).is_some() => return,
            _ if !library.eq_ignore_ascii_case("term") => {
                (Failure::NoModule, format!("{}; {}", modules::absence(&library), modules::list()))
            }
            None => (Failure::NoFunctionInModule, format!("the module `term` has no `{alias}`")),
            Some(member) => {
                self.names.callables.entry(self.names.key(name)).or_insert(Callable::Term(member));
                return;
            }
        };
        if let Some(id) = self.define(name) {
            self.program[id].body = vec![fail(failure, &message, name.span)];
            self.report(Code::Unavailable.advice(name.span, message).label("a call to this will fail"));
        }
    }

    /// An operation cannot assign, so a function that does is called from a hidden procedure that shares its arguments.
    pub(super) fn external_call(&mut self, index: usize, arguments: &[syntax::Expr], span: Span) -> Expr {
        let External { module, alias } = &self.names.externals[index];
        let names = [Expr::text(module.name, span), Expr::text(alias, span)];
        let call = |values: Vec<Expr>| Expr::op(ModuleOp::Call, [names.to_vec(), values].concat(), span);
        let assigned = module.assigned_argument(&String::from_utf8_lossy(alias));
        let Some(position) = assigned.filter(|position| *position < arguments.len()) else {
            return call(self.values(arguments));
        };
        let hidden = self.hidden(module.name, arguments.len(), span);
        let values: Vec<_> = hidden.parameters.iter().map(|id| Expr::read(&self.program, *id, span)).collect();
        let new_value =
            Expr::op(ModuleOp::Assigned, [Expr::int(position as i64, span), values[position].clone()], span);
        let body = vec![
            Stmt::assign(hidden.result, call(values), span),
            Stmt::assign(hidden.parameters[position], new_value, span),
        ];
        self.call_hidden(hidden, body, arguments, span)
    }

    /// `None` if the library is not a standard module.
    fn standard_external(&mut self, name: &Name, phrase: &Phrase) -> Option<()> {
        let (alias, library) = alias_and_library(phrase)?;
        let (module, key) = (modules::module(&library)?, self.names.key(name));
        if !self.names.callables.contains_key(&key) {
            self.names.callables.insert(key, Callable::External(self.names.externals.len()));
            self.names.externals.push(External { module, alias });
        }
        Some(())
    }
}

fn alias_and_library(phrase: &Phrase) -> Option<(Rc<[u8]>, String)> {
    match (phrase.items.get(1)?.as_literal()?, phrase.items.get(2)?.as_literal()?) {
        (Constant::Text(alias), Constant::Text(library)) => {
            Some((alias.clone(), String::from_utf8_lossy(library).into()))
        }
        _ => None,
    }
}
