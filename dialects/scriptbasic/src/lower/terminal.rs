//! Calls into the `term` module.

use super::Lowering;
use super::convert::{convert, masked, milliseconds};
use crate::parse::syntax::{self, Name, Simple, Statement};
use crate::term::{self, Directive, Member, Operation, Slot};
use polyscript_common::{Code, nearest};
use polyscript_ir::ops::{Choice, FormatOp, Operand, Setting, SettingOp};
use polyscript_ir::{Diagnostic, ErrorStatus, Expr, Handler, Load, Op, ScriptSource, Span, Stmt, StmtKind, Type};

const PREFIX: &str = "term::";

impl Lowering {
    pub(super) fn term_member(&self, key: &str) -> Option<Member> {
        term::member(key.strip_prefix(PREFIX).filter(|_| self.imports_term)?)
    }

    /// The directive, if the statement is one with no arguments.
    pub(super) fn bare_directive(&self, statement: &Statement) -> Option<(Directive, Span)> {
        let Statement::Simple(Simple::Call(name, arguments, span)) = statement else { return None };
        match term::member(without_prefix(&name.text).filter(|_| self.imports_term && arguments.is_empty())?)? {
            Member::Directive(directive) => Some((directive, *span)),
            Member::Operation(_) => None,
        }
    }

    /// A constant of the module, or a function that needs no arguments and so no brackets.
    pub(super) fn term_value(&mut self, name: &Name) -> Option<Expr> {
        let bare = without_prefix(&name.text).filter(|_| self.imports_term)?;
        Some(match (term::member(bare), term::constant(bare)) {
            (Some(member), _) => self.term_call_for_value(name, member, &[], name.span),
            (_, Some(number)) => Expr::int(number, name.span),
            _ => {
                let problem = self.unknown_term_member(&name.text, name.span)?;
                self.report(problem);
                Expr::undef(name.span)
            }
        })
    }

    /// The error for a name that looks like a member of the module and is not defined.
    pub(super) fn unknown_term_member(&self, name: &str, span: Span) -> Option<Diagnostic> {
        let bare = without_prefix(name)?;
        if !self.imports_term {
            return Some(
                Code::UnknownName
                    .error(span, format!("unknown function `{name}`"))
                    .hint("add the line `import term.bas`"),
            );
        }
        let grouped = term::operations().map(|(group, name, _)| term::full_name(group, name));
        let suggestion =
            nearest(bare, term::short_names().map(String::from).chain(grouped)).map(|known| format!("{PREFIX}{known}"));
        Some(Code::UnknownName.error(span, format!("the module `term` has no `{bare}`")).suggest(suggestion))
    }

    pub(super) fn term_call_for_value(
        &mut self,
        name: &Name,
        member: Member,
        arguments: &[syntax::Expr],
        span: Span,
    ) -> Expr {
        match member {
            Member::Operation(operation) if !self.has_arity(&name.text, operation.arity(), arguments.len(), span) => {}
            Member::Operation(operation) if operation.op.signature().result.ty != Type::Nothing => {
                let arguments = self.values(arguments);
                return masked(self.term_operation(operation, arguments, span));
            }
            Member::Operation(operation) => {
                let hidden = self.hidden(operation.op.signature().name, arguments.len(), span);
                let reads =
                    hidden.parameters.iter().map(|parameter| Expr::read(&self.program, *parameter, span)).collect();
                let body = vec![StmtKind::Do(self.term_operation(operation, reads, span)).at(span)];
                return self.call_hidden(hidden, body, arguments, span);
            }
            Member::Directive(_) => {
                self.report(Code::Misplaced.error(span, format!("`{}` is a statement, and has no value", name.text)))
            }
        }
        Expr::undef(span)
    }

    pub(super) fn term_statement(
        &mut self,
        name: &Name,
        member: Member,
        arguments: &[syntax::Expr],
        span: Span,
    ) -> Option<Stmt> {
        let kind = match member {
            Member::Operation(set) if set.op == SettingOp::Set.into() && arguments.len() > 2 => {
                let each = |pair| self.term_statement(name, member, pair, span);
                StmtKind::Group(arguments.chunks(2).filter_map(each).collect())
            }
            Member::Operation(operation) if self.has_arity(&name.text, operation.arity(), arguments.len(), span) => {
                let arguments = self.values(arguments);
                StmtKind::Do(self.term_operation(operation, arguments, span))
            }
            Member::Directive(directive) if self.has_arity(&name.text, directive.arity(), arguments.len(), span) => {
                self.directive(directive, arguments, span)?
            }
            _ => return None,
        };
        Some(kind.at(span))
    }

    fn term_operation(&mut self, operation: Operation, arguments: Vec<Expr>, span: Span) -> Expr {
        let (signature, mut arguments) = (operation.op.signature(), arguments.into_iter());
        let mut operands = Vec::new();
        while let Some(operand) = signature.operand(operands.len()) {
            let slot = operation.slot(operands.len());
            let argument = if matches!(slot, Slot::Fixed(_)) { None } else { arguments.next() };
            operands.push(match (argument, slot) {
                (Some(value), _) if operation.op == SettingOp::Set.into() && operands.len() == 1 => {
                    self.setting_value(&operands[0], value)
                }
                (Some(argument), _) => {
                    self.check_literal(operation.op, operand, &argument);
                    self.term_operand(operand, argument)
                }
                (None, Slot::Argument) => break,
                _ if operand.shape.ty == Type::Text => Expr::text("", span),
                (None, Slot::Optional(number) | Slot::Fixed(number)) => {
                    convert(Expr::int(number, span), operand.shape.ty)
                }
            });
        }
        Expr::op(operation.op, operands, span)
    }

    /// Reports a bad pattern, and text where a time belongs.
    fn check_literal(&mut self, op: Op, operand: &Operand, argument: &Expr) {
        let (Some(text), span) = (argument.as_text(), argument.span) else { return };
        if term::is_time(operand) && !is_number(text) {
            let problem = Code::BadArgument.warning(span, "this text stands where a number of seconds belongs");
            let is_first = op.signature().parameters.first().is_some_and(term::is_time);
            let hint = "the time comes first, as in `term::Wait 10, \"login:\"`";
            self.report(if is_first { problem.hint(hint) } else { problem });
        } else if term::is_pattern(op, operand) {
            match polyscript_ir::regex::parse(text) {
                Err(why) => {
                    self.report(Code::BadArgument.error(span, why).hint("in a string, a backslash is written `\\\\`"))
                }
                Ok(pattern) if pattern.properties().minimum_len() == Some(0) => self.report(
                    Code::BadArgument.warning(span, "this pattern matches empty text, so it waits for nothing"),
                ),
                Ok(_) => {}
            }
        }
    }

    /// A value may be given by its name, as in `"VT102"` or `"On"`.
    fn setting_value(&mut self, setting: &Expr, value: Expr) -> Expr {
        let names = setting.as_int().and_then(Setting::from_number).map_or(&[][..], Setting::value_names);
        let span = value.span;
        match value.as_text() {
            Some(name) if !is_number(name) && !name.is_empty() && setting.as_int().is_some() => {
                let names = if names.is_empty() { &["Off", "On"] } else { names };
                choice(&String::from_utf8_lossy(name), names, span).unwrap_or_else(|problem| {
                    self.report(*problem);
                    Expr::int(0, span)
                })
            }
            None if !names.is_empty() && value.as_constant().is_none() && !value.ty.fits(Type::Int64) => {
                Expr::op(SettingOp::ValueOf, [convert(value, Type::Text), Expr::text(names.join(" "), span)], span)
            }
            _ => convert(value, Type::Int64),
        }
    }

    fn term_operand(&mut self, operand: &Operand, argument: Expr) -> Expr {
        let (choices, span) = (operand.shape.choices, argument.span);
        if choices.is_empty() {
            return if term::is_time(operand) { milliseconds(argument) } else { convert(argument, operand.shape.ty) };
        }
        let Some(name) = argument.as_text() else {
            let names = choices.iter().map(|name| Expr::text(name, span));
            return Expr::op(FormatOp::Which, std::iter::once(argument).chain(names).collect::<Vec<_>>(), span);
        };
        choice(&String::from_utf8_lossy(name), choices, span).unwrap_or_else(|problem| {
            self.report(*problem);
            Expr::int(0, span)
        })
    }

    /// `None` for one that acts while the script is read, or is wrong.
    fn directive(&mut self, directive: Directive, arguments: &[syntax::Expr], span: Span) -> Option<StmtKind> {
        let mut given =
            |position: usize, ty| convert(arguments.get(position).map_or(Expr::undef(span), |it| self.value(it)), ty);
        Some(match directive {
            Directive::Load(transfer) => {
                let source = ScriptSource::File { path: given(0, Type::Text), entry: given(1, Type::Text) };
                StmtKind::Load(Box::new(Load { source, transfer, is_optional: false }))
            }
            Directive::Exit => StmtKind::Exit(given(0, Type::Int64)),
            Directive::PopAll => StmtKind::GosubPopAll,
            Directive::On(event) => match arguments.first().map(syntax::Expr::as_name) {
                None => StmtKind::On(event, Handler::Off),
                Some(Some(label)) => StmtKind::On(event, Handler::Goto(self.label(label))),
                Some(None) => {
                    self.report(Code::BadArgument.error(arguments[0].span, "expected the name of a label"));
                    return None;
                }
            },
            Directive::BeginStep | Directive::EndStep => {
                let problem =
                    Code::Misplaced.error(span, "`term::BeginStep` and `term::EndStep` must pair up within one block");
                self.report(problem);
                return None;
            }
            Directive::PlainErrors => {
                self.program.error_status = ErrorStatus::One;
                return None;
            }
            Directive::CodePage => {
                let name = given(0, Type::Text);
                let (text, names) = (name.as_text().unwrap_or_default(), term::CODE_PAGES.map(|(name, _)| name));
                match choice(&String::from_utf8_lossy(text), &names, name.span) {
                    Ok(number) => self.program.code_page = term::CODE_PAGES[number.as_int()? as usize].1,
                    Err(problem) => self.report(*problem),
                }
                return None;
            }
        })
    }
}

/// The number of the choice with this name in any letter case.
pub fn choice(name: &str, choices: &[&str], span: Span) -> Result<Expr, Box<Diagnostic>> {
    let position = choices.iter().position(|known| known.eq_ignore_ascii_case(name));
    position.map(|number| Expr::int(number as i64, span)).ok_or_else(|| {
        let problem = Code::BadArgument.error(span, format!("`{name}` is not one of the choices here"));
        Box::new(problem.hint(format!("they are {}", choices.join(", "))).suggest(nearest(name, choices)))
    })
}

fn is_number(text: &[u8]) -> bool {
    str::from_utf8(text).is_ok_and(|text| text.trim().parse::<f64>().is_ok())
}

fn without_prefix(name: &str) -> Option<&str> {
    name.split_at_checked(PREFIX.len()).filter(|(prefix, _)| prefix.eq_ignore_ascii_case(PREFIX)).map(|(_, rest)| rest)
}
