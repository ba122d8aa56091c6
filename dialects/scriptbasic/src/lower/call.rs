//! Calls, and the hidden procedures behind the built-ins that assign to an argument.

use super::convert::{apply, convert};
use super::{Failure, Lowering};
use crate::parse::nearest_command;
use crate::parse::syntax::{self, Name};
use crate::term::Member;
use crate::vocabulary::FUNCTIONS;
use polyscript_common::{Code, nearest};
use polyscript_ir::ops::{DynamicOp, LogicOp, ProcessOp};
use polyscript_ir::{
    Argument, Block, Callee, Diagnostic, Expr, ExprKind, Parameter, Passing, ProcId, Span, Stmt, StmtKind, Type, VarId,
};
use std::ops::RangeInclusive;

#[derive(Clone, Copy)]
pub enum Callable {
    Procedure {
        id: ProcId,
        state: Definition,
    },
    Term(Member),
    /// By its position in `Names::externals`.
    External(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Definition {
    /// Only called so far.
    Awaited,
    /// Only called so far, and in a way that needs it to be defined already.
    AwaitedAsCommand,
    Given,
}

/// A hidden procedure in the making: the variables of its parameters and of its result.
pub struct Hidden {
    pub id: ProcId,
    pub parameters: Vec<VarId>,
    pub result: VarId,
}

impl Lowering {
    /// What the name calls. A procedure that is not known yet must be defined later.
    pub(super) fn callable(&mut self, name: &Name, state: Definition) -> Callable {
        let key = self.names.key(name);
        if let Some(known) =
            self.names.callables.get(&key).copied().or_else(|| self.term_member(&key).map(Callable::Term))
        {
            return known;
        }
        let id = self.program.add_procedure(self.names.shown(name), None, name.span);
        *self.names.callables.entry(key).or_insert(Callable::Procedure { id, state })
    }

    pub(super) fn call_for_value(&mut self, name: &Name, arguments: &[syntax::Expr], span: Span) -> Expr {
        match self.callable(name, Definition::Awaited) {
            Callable::Procedure { id, .. } => Expr::call(Callee::Procedure(id), self.arguments(arguments), span),
            Callable::External(index) => self.external_call(index, arguments, span),
            Callable::Term(member) => self.term_call_for_value(name, member, arguments, span),
        }
    }

    pub(super) fn call_for_effect(
        &mut self,
        name: &Name,
        arguments: &[syntax::Expr],
        state: Definition,
        span: Span,
    ) -> Option<Stmt> {
        match self.callable(name, state) {
            Callable::Procedure { .. } | Callable::External(_) => {
                Some(StmtKind::Do(self.call_for_value(name, arguments, span)).at(span))
            }
            Callable::Term(member) => self.term_statement(name, member, arguments, span),
        }
    }

    /// The first argument is the address.
    pub(super) fn indirect_call(&mut self, arguments: &[syntax::Expr], span: Span) -> Expr {
        if !self.has_arity("ICALL", 1..=usize::MAX, arguments.len(), span) {
            return Expr::undef(span);
        }
        let address = convert(self.value(&arguments[0]), Type::Int64);
        Expr::call(Callee::Address(address), self.arguments(&arguments[1..]), span)
    }

    pub(super) fn address(&mut self, call: &syntax::Expr) -> Expr {
        if let syntax::ExprKind::Call(name, _) = &call.kind
            && let Callable::Procedure { id, .. } = self.callable(name, Definition::Awaited)
        {
            return Expr { kind: ExprKind::Address(id), ty: Type::Int64, span: call.span };
        }
        let problem = Code::BadArgument.error(call.span, "only a procedure of the script has an address");
        self.doomed_value(Failure::BadAddress, problem.hint("write it with its brackets, as in `ADDRESS(name())`"))
    }

    /// `EXECUTE(command, seconds, process)`
    pub(super) fn execute(&mut self, arguments: &[syntax::Expr], span: Span) -> Expr {
        let hidden = self.hidden("execute", 3, span);
        let [command, seconds, process] = [0, 1, 2].map(|at| Expr::read(&self.program, hidden.parameters[at], span));
        let body = vec![
            Stmt::assign(hidden.parameters[2], apply(ProcessOp::Start, vec![command], span), span),
            Stmt::assign(hidden.result, apply(ProcessOp::Await, vec![process, seconds], span), span),
        ];
        self.call_hidden(hidden, body, arguments, span)
    }

    /// `WAITPID(process, status)`
    pub(super) fn wait_pid(&mut self, arguments: &[syntax::Expr], span: Span) -> Expr {
        let hidden = self.hidden("waitpid", 2, span);
        let [process, found] = [hidden.parameters[0], hidden.result].map(|it| Expr::read(&self.program, it, span));
        let has_ended = Expr::op(DynamicOp::IsUndef, [found.clone()], span).negated();
        let body = vec![
            Stmt::assign(hidden.result, apply(ProcessOp::Reap, vec![process], span), span),
            Stmt::assign(hidden.parameters[1], convert(found, Type::Int64), span),
            Stmt::assign(hidden.result, Expr::op(LogicOp::ToInt, [has_ended], span), span),
        ];
        self.call_hidden(hidden, body, arguments, span)
    }

    /// An expression that raises an error, which `check` reports beforehand.
    pub(super) fn doomed_value(&mut self, failure: Failure, problem: Diagnostic) -> Expr {
        let span = problem.span;
        let (hidden, body) = (self.hidden("fail", 0, span), vec![self.doomed(failure, problem)]);
        self.call_hidden(hidden, body, &[], span)
    }

    pub(super) fn hidden(&mut self, name: &str, parameter_count: usize, span: Span) -> Hidden {
        let id = self.program.add_procedure(name, None, span);
        let mut add = |name| self.program.add_temporary(name, Type::Dynamic, id);
        Hidden { id, parameters: (0..parameter_count).map(|_| add("argument")).collect(), result: add("result") }
    }

    pub(super) fn call_hidden(&mut self, hidden: Hidden, body: Block, arguments: &[syntax::Expr], span: Span) -> Expr {
        let procedure = &mut self.program[hidden.id];
        procedure.parameters = hidden.parameters.into_iter().map(by_reference).collect();
        (procedure.result, procedure.body) = (Some(hidden.result), body);
        Expr::call(Callee::Procedure(hidden.id), self.arguments(arguments), span)
    }

    pub(super) fn has_arity(&mut self, name: &str, arity: RangeInclusive<usize>, count: usize, span: Span) -> bool {
        if arity.contains(&count) {
            return true;
        }
        let (wanted, last) = match arity.into_inner() {
            (0, 0) => ("no".into(), 0),
            (least, usize::MAX) => (format!("at least {least}"), least),
            (least, most) if least == most => (least.to_string(), most),
            (least, most) => (format!("{least} to {most}"), usize::MAX),
        };
        let plural = if last == 1 { "" } else { "s" };
        self.report(Code::BadArgument.error(span, format!("`{name}` takes {wanted} argument{plural}, not {count}")));
        false
    }

    pub(super) fn report_missing_procedures(&mut self) {
        let procedures = self.names.callables.values().filter_map(|callable| match *callable {
            Callable::Procedure { id, state } => Some((id, state)),
            Callable::Term(_) | Callable::External(_) => None,
        });
        let (given, missing): (Vec<_>, Vec<_>) = procedures.partition(|(_, state)| *state == Definition::Given);
        for (id, state) in missing {
            if !self.reports_unknown_names() {
                break;
            }
            let (name, span) = (&self.program[id].name, self.program[id].span);
            let externals = self.names.callables.iter().filter(|(_, it)| matches!(it, Callable::External(_)));
            let given = given.iter().map(|(id, _)| &*self.program[*id].name).chain(externals.map(|(key, _)| &**key));
            let problem = self.unknown_term_member(name, span).unwrap_or_else(|| match state {
                Definition::AwaitedAsCommand => Code::UnknownName
                    .error(span, format!("unknown command `{name}`"))
                    .suggest(nearest(name, given.chain(nearest_command(name)))),
                _ => Code::UnknownName
                    .error(span, format!("unknown function `{name}`"))
                    .suggest(nearest(name, given.chain(FUNCTIONS.iter().map(|function| function.name)))),
            });
            self.report(problem);
        }
    }

    /// A variable or an element is shared with the callee.
    fn arguments(&mut self, sources: &[syntax::Expr]) -> Vec<Argument> {
        let argument = |source: &syntax::Expr| match source.kind {
            syntax::ExprKind::Variable(..) => {
                self.named_value(source).map_or_else(|| Argument::Reference(self.place(source)), Argument::Value)
            }
            _ => Argument::Value(self.value(source)),
        };
        sources.iter().map(argument).collect()
    }
}

pub fn by_reference(variable: VarId) -> Parameter {
    Parameter { variable, passing: Passing::Reference }
}
