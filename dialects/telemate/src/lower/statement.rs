//! Statements, and calls of the script's own procedures.

use super::scope::Use;
use super::{Lowering, type_name};
use crate::builtin::Builtin;
use crate::parse::WORDS;
use crate::syntax::{self, Block, Call, Name, Statement, StatementKind};
use polyscript_common::{Build, Code, MAX_ERRORS, nearest};
use polyscript_ir::ops::{IntOp, TextOp};
use polyscript_ir::{Argument, Arm, Callee, Case, Expr, ProcId, StmtKind, Switch, Type, VarId};

impl Lowering {
    pub(super) fn block(&mut self, block: &Block) {
        block.iter().for_each(|statement| self.statement(statement));
    }

    /// The variable that an argument names, which must have this type.
    pub(super) fn target(&mut self, argument: &syntax::Expr, ty: Type, how: Use) -> Option<VarId> {
        let Some(name) = argument.as_name() else {
            self.error(Code::BadArgument, argument.span, "Identifier expected", "the result needs a variable to go to");
            return None;
        };
        let id = self.settable(name, ty, how);
        let found = self.site.program[id].ty;
        if found != ty {
            let label =
                format!("`{}` is {}, and {} is needed", self.spelled(name.span), type_name(found), type_name(ty));
            self.error(Code::TypeMismatch, name.span, "Type mismatch", label);
        }
        Some(id).filter(|_| found == ty)
    }

    fn settable(&mut self, name: Name, ty: Type, how: Use) -> VarId {
        if self.gauge(name.key).is_some() {
            let title =
                format!("`{}` is predefined, and from here on is an ordinary variable", self.spelled(name.span));
            self.diagnostics.push(Code::NameClash.advice(name.span, title).label("it no longer follows the terminal"));
        }
        self.variable(name, Some(ty), how)
    }

    fn statement(&mut self, statement: &Statement) {
        self.site.span = statement.span;
        self.host_text.begin_statement();
        let kind = match &statement.kind {
            StatementKind::Blank => StmtKind::Blank,
            StatementKind::Comment(text) => StmtKind::Comment(text.clone()),
            StatementKind::Remark(text) => StmtKind::Remark(text.clone()),
            StatementKind::Declare(names) => return names.iter().for_each(|(ty, name)| self.declare(*name, *ty)),
            StatementKind::Assign(name, value) => return self.assignment(*name, value),
            StatementKind::Call(call) => return self.call(call),
            StatementKind::If(arms, otherwise) => {
                let arms = arms
                    .iter()
                    .map(|(condition, body)| Arm { condition: self.test(condition), body: self.body(body) })
                    .collect();
                StmtKind::If(arms, otherwise.as_ref().map(|body| self.body(body)).unwrap_or_default())
            }
            StatementKind::While(condition, body) => StmtKind::While(self.test(condition), self.loop_body(body)),
            StatementKind::Repeat(body, condition) => StmtKind::Repeat(self.loop_body(body), self.test(condition)),
            StatementKind::Switch(subject, cases, otherwise) => {
                let subject = subject.as_ref().map(|subject| {
                    let first = cases.iter().flat_map(|(values, _)| values).next();
                    self.value(
                        subject,
                        first.filter(|value| matches!(value.kind, syntax::ExprKind::String(_))).map(|_| Type::Text),
                    )
                });
                let ty = subject.as_ref().map(|subject| subject.ty);
                let mut case = |(values, body): &(Vec<syntax::Expr>, Block)| Case {
                    values: ty
                        .map(|ty| values.iter().map(|value| self.case_value(value, ty)).collect())
                        .unwrap_or_default(),
                    body: self.body(body),
                };
                StmtKind::Switch(Box::new(Switch {
                    cases: cases.iter().map(&mut case).collect(),
                    equality: if ty == Some(Type::Text) { TextOp::Same.into() } else { IntOp::Equal.into() },
                    subject: subject.unwrap_or_else(|| self.int(0)),
                    otherwise: otherwise.as_ref().map(|body| self.body(body)).unwrap_or_default(),
                }))
            }
            StatementKind::Procedure(_, body) => match self.define(statement.span, body) {
                Some(id) => StmtKind::Define(id),
                None => return,
            },
            StatementKind::Exit if self.loops == 0 => {
                let label = format!("{} can stand only in a WHILE or REPEAT loop", self.variant.loop_exit());
                return self.error(Code::Misplaced, statement.span, "Misplacing Exit statement", label);
            }
            StatementKind::Exit => StmtKind::Break,
            StatementKind::Return => StmtKind::Return,
        };
        self.emit(kind);
    }

    fn body(&mut self, block: &Block) -> polyscript_ir::Block {
        self.nested(|this| this.block(block))
    }

    fn loop_body(&mut self, block: &Block) -> polyscript_ir::Block {
        self.loops += 1;
        let body = self.body(block);
        self.loops -= 1;
        body
    }

    fn test(&mut self, condition: &Option<syntax::Expr>) -> Expr {
        self.host_text.begin_statement();
        let test = condition.as_ref().map_or(Expr::bool(false, self.site.span), |condition| self.condition(condition));
        self.host_text.end_test();
        test
    }

    fn case_value(&mut self, value: &syntax::Expr, ty: Type) -> Expr {
        let value = self.value(value, Some(ty));
        if value.ty != ty {
            self.error(Code::TypeMismatch, value.span, "Type mismatch", format!("the switch is on {}", type_name(ty)));
        }
        value
    }

    fn assignment(&mut self, name: Name, value: &syntax::Expr) {
        let is_string = self.strings.contains(&name.key) && !self.numbers.contains(&name.key);
        let hint = self.find(name.key).map(|id| self.site.program[id].ty).or(is_string.then_some(Type::Text));
        let value = self.value(value, hint);
        let id = self.settable(name, value.ty, Use::Write);
        let ty = self.site.program[id].ty;
        if ty != value.ty {
            let label =
                format!("this is {}, and `{}` is {}", type_name(value.ty), self.spelled(name.span), type_name(ty));
            self.error(Code::TypeMismatch, value.span, "Type mismatch", label);
        }
        self.set(id, value);
        self.host_text.end_statement(None);
    }

    fn call(&mut self, call: &Call) {
        if let Some(id) = self.find_procedure(call.name.key) {
            return self.own_call(id, call);
        }
        if let Some(builtin) = Builtin::of(call.name.key) {
            self.builtin(builtin, call);
            return self.host_text.end_statement(Some(builtin));
        }
        let name = self.spelled(call.name.span);
        let known = Builtin::all().map(Builtin::name).chain(WORDS.iter().map(|(word, _)| *word)).map(str::to_uppercase);
        let error = Code::UnknownName.error(call.name.span, format!("'=' expected: there is no procedure `{name}`"));
        let error = error.label("this is neither a procedure nor the start of an assignment");
        self.diagnostics.push(match name.to_ascii_uppercase().as_str() {
            "EXIT" | "BREAK" => error.hint(format!("in this dialect the word is {}", self.variant.loop_exit())),
            _ if self.diagnostics.len() < MAX_ERRORS => {
                error.suggest(nearest(&name, known.chain(self.procedure_names().map(String::from))))
            }
            _ => error,
        });
    }

    fn own_call(&mut self, id: ProcId, call: &Call) {
        let program = &self.site.program;
        let parameters: Vec<VarId> = program[id].parameters.iter().map(|parameter| parameter.variable).collect();
        if parameters.len() != call.arguments.len() || call.is_open {
            let label = format!("`{}` takes {}, and has {}", program[id].name, parameters.len(), call.arguments.len());
            let error = Code::BadArgument.error(self.site.span, "Invalid parameter").label(label);
            return self.diagnostics.push(error.related(program[id].span, "it is defined"));
        }
        let mut argument = |(argument, parameter): (&syntax::Expr, VarId)| {
            let ty = self.site.program[parameter].ty;
            let passed = match argument.as_name() {
                Some(name) if self.gauge(name.key).is_none() => {
                    self.target(argument, ty, Use::Both).map(|id| Argument::Reference(id.into()))
                }
                _ => Some(Argument::Value(self.typed(argument, ty))),
            };
            self.host_text.end_argument(parameter);
            passed
        };
        let arguments = call.arguments.iter().zip(parameters).filter_map(&mut argument).collect();
        self.emit(StmtKind::Do(Expr::call(Callee::Procedure(id), arguments, self.site.span)));
    }
}
