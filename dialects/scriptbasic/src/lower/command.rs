//! The statements that begin with a reserved word and have no block.

use super::call::Definition;
use super::convert::{apply, convert, milliseconds};
use super::expression::acts;
use super::{Failure, Lowering};
use crate::parse::syntax::{self, Phrase};
use crate::vocabulary::Action;
use polyscript_ir::ops::*;
use polyscript_ir::{Block, Event, Expr, Handler, Index, IndexKind, Place, Resume, Span, Stmt, StmtKind, Type};

impl Lowering {
    pub(super) fn command(&mut self, phrase: &Phrase, out: &mut Block) {
        let (items, span) = (&phrase.items[..], phrase.span);
        let kind = match (phrase.action(), items) {
            (Action::Ignore, _) => return,
            (Action::Do(op), _) => return out.push(self.operation(op, items, span)),
            (Action::Let, [target, value]) => StmtKind::Assign(self.place(target), self.value(value)),
            (Action::Call, [callee, arguments @ ..]) => {
                return out.extend(
                    callee.as_name().and_then(|it| self.call_for_effect(it, arguments, Definition::Awaited, span)),
                );
            }
            (Action::IndirectCall, _) => StmtKind::Do(self.indirect_call(items, span)),
            (Action::Print, _) => return out.extend(self.print(None, items, span)),
            (Action::PrintTo, [number, items @ ..]) => return self.print_to(number, items, span, out),
            (Action::LineInput, [target]) => {
                StmtKind::Assign(self.place(target), Expr::op(FileOp::InputLine, [], span))
            }
            (Action::LineInput, [number, target]) => {
                let line = apply(FileOp::ReadNumbered, vec![self.value(number)], span);
                StmtKind::Assign(self.place(target), line)
            }
            (Action::Open, [_, _, number, ..]) => {
                return self.open(FileOp::OpenNumbered.into(), FileOp::Allot.into(), number, phrase, out);
            }
            (Action::OpenListing, [.., number]) => {
                return self.open(NativeOp::OpenListing.into(), NativeOp::AllotListing.into(), number, phrase, out);
            }
            (Action::Rewind, _) => return out.push(self.operation(FileOp::SeekNumbered.into(), items, span)),
            (Action::SetRole(role), _) => {
                let operands = [vec![Expr::choice(role, span)], self.values(items)].concat();
                StmtKind::Do(apply(PatternOp::SetRole, operands, span))
            }
            (Action::Sleep, [seconds]) => sleep(milliseconds(self.value(seconds)), span),
            (Action::Pause, [time]) => sleep(self.value(time), span),
            (Action::Distribute(op), _) => return self.distribute(op, items, span, out),
            (Action::Store(op), [operands @ .., target]) => return self.store(op, operands, target, span, out),
            (Action::Undef, _) => return out.extend(items.iter().map(|it| StmtKind::Clear(self.place(it)).at(span))),
            (Action::ByVal, _) => return out.extend(items.iter().map(|it| StmtKind::Detach(self.place(it)).at(span))),
            (Action::Ref, [left, right]) => StmtKind::Alias(self.place(left), self.place(right)),
            (Action::Swap, [left, right]) => StmtKind::Swap(self.place(left), self.place(right)),
            (Action::Raise, [code]) => return self.raise(code, span, out),
            _ => match self.jump(phrase) {
                Some(kind) => kind,
                None => return self.declaration(phrase),
            },
        };
        out.push(kind.at(span));
    }

    /// The statement, if it is one that sends control elsewhere or says where errors do.
    fn jump(&mut self, phrase: &Phrase) -> Option<StmtKind> {
        let is_top_level = self.scope.is_top_level();
        let mut label = || Some(self.label(phrase.items.first()?.as_name()?));
        Some(match phrase.action() {
            Action::Goto => StmtKind::Goto(label()?),
            Action::Gosub => StmtKind::Gosub(label()?),
            Action::Return => StmtKind::GosubReturn,
            Action::Pop => StmtKind::GosubPop,
            Action::End if is_top_level => StmtKind::Return,
            Action::Stop | Action::End => StmtKind::Exit(Expr::int(0, phrase.span)),
            Action::Leave => StmtKind::Return,
            Action::OnErrorGoto => StmtKind::On(Event::Error, label().map_or(Handler::Off, Handler::GotoOnce)),
            Action::OnErrorResume => {
                StmtKind::On(Event::Error, label().map_or(Handler::SkipOnce, Handler::RecoverOnce))
            }
            Action::Resume => StmtKind::Resume(label().map_or(Resume::Retry, Resume::At)),
            Action::ResumeNext => StmtKind::Resume(Resume::Next),
            _ => return None,
        })
    }

    fn operation(&mut self, op: Op, items: &[syntax::Expr], span: Span) -> Stmt {
        match self.operands(op, items) {
            Ok(operands) => StmtKind::Do(apply(op, operands, span)).at(span),
            Err(failure) => failure,
        }
    }

    /// A word is the name of a choice or of an option. An unknown choice makes the statement one that fails.
    fn operands(&mut self, op: Op, items: &[syntax::Expr]) -> Result<Vec<Expr>, Stmt> {
        let operand = |(item, operand): (&syntax::Expr, &Operand)| match (item.as_name(), operand.shape.choices) {
            (Some(word), []) if op == DynamicOp::SetOption.into() && operand.shape.ty == Type::Text => {
                Ok(Expr::text(word.text.to_ascii_uppercase(), word.span))
            }
            (Some(word), choices @ [_, ..]) => {
                super::terminal::choice(&word.text, choices, word.span).map_err(|problem| {
                    let failure = match op {
                        Op::File(FileOp::OpenNumbered) => Failure::CannotOpen,
                        Op::Native(NativeOp::Lock | NativeOp::LockRegion) => Failure::BadLock,
                        _ => Failure::BadAttribute,
                    };
                    self.doomed(failure, *problem)
                })
            }
            _ => Ok(self.value(item)),
        };
        items.iter().zip(op.signature().parameters).map(operand).collect()
    }

    /// A variable that holds 0 is first given a free number.
    fn open(&mut self, op: Op, allot: Op, number: &syntax::Expr, phrase: &Phrase, out: &mut Block) {
        let span = phrase.span;
        let mut operands = match self.operands(op, &phrase.items) {
            Ok(operands) => operands,
            Err(failure) => return out.push(failure),
        };
        let given = operands.iter().find(|operand| operand.span == number.span && !acts(operand));
        if let Some(read @ Expr { kind: polyscript_ir::ExprKind::Read(place), .. }) = given {
            out.push(Stmt::assign(place.clone(), Expr::op(allot, [read.clone()], span), span));
        }
        // A record is one byte unless `LEN` says otherwise.
        operands.resize(op.signature().parameters.len(), Expr::int(1, span));
        out.push(StmtKind::Do(apply(op, operands, span)).at(span));
    }

    /// What comes before an item is out before that item can print or fail.
    fn print(&mut self, number: Option<&Expr>, items: &[syntax::Expr], span: Span) -> Block {
        let values = if items.is_empty() { vec![Expr::text("\n", span)] } else { self.values(items) };
        let op = if number.is_some() { FileOp::PrintTo } else { FileOp::Print };
        let runs = values.chunk_by(|_, next| !self.is_eventful(next));
        runs.map(|run| Stmt::op(op, number.into_iter().chain(run).cloned().collect::<Vec<_>>(), span)).collect()
    }

    /// Nothing is evaluated for a stream that is not open.
    fn print_to(&mut self, number: &syntax::Expr, items: &[syntax::Expr], span: Span, out: &mut Block) {
        let mut number = convert(self.value(number), Type::Int64);
        if acts(&number) {
            number = self.hold(number, out);
        }
        let parts = self.print(Some(&number), items, span);
        let mut is_eventful = false;
        parts.iter().for_each(|part| {
            part.expressions(&mut |write| write.operands(&mut |item| is_eventful |= self.is_eventful(item)));
        });
        if is_eventful {
            let guarded = Stmt::branch(Expr::op(FileOp::NumberIsOpen, [number], span), parts, Vec::new(), span);
            out.push(StmtKind::Group(vec![guarded]).at(span));
        } else {
            out.extend(parts);
        }
    }

    /// `text BY layout TO places`. A field replaces an array, as in [`Self::store`].
    fn distribute(&mut self, op: FormatOp, items: &[syntax::Expr], span: Span, out: &mut Block) {
        let (operands, targets) = items.split_at(2);
        let operands = [self.values(operands), vec![Expr::int(targets.len() as i64, span)]].concat();
        let Some(variable) = self.hold(apply(op, operands, span), out).as_variable() else { return };
        for (target, position) in targets.iter().zip(0..) {
            let field =
                Place { variable, path: vec![Index { kind: IndexKind::Position, value: Expr::int(position, span) }] };
            out.push(StmtKind::Swap(self.place(target), field).at(span));
        }
    }

    /// An assignment would leave an old array in place, and clearing first would part a parameter from its argument.
    fn store(&mut self, op: FormatOp, operands: &[syntax::Expr], target: &syntax::Expr, span: Span, out: &mut Block) {
        let array = apply(op, self.values(operands), span);
        let Some(held) = self.hold(array, out).as_variable() else { return };
        out.push(StmtKind::Swap(self.place(target), held.into()).at(span));
    }

    /// `ERROR 0` forgets the error.
    fn raise(&mut self, code: &syntax::Expr, span: Span, out: &mut Block) {
        let mut code = convert(self.value(code), Type::Int64);
        if acts(&code) {
            code = self.hold(code, out);
        }
        let raise = Stmt::op(ControlOp::Fail, [code.clone(), Expr::text("", span)], span);
        let clear = Stmt::op(ControlOp::ClearError, [], span);
        out.push(match code.as_int() {
            Some(0) => clear,
            Some(_) => raise,
            None => {
                let is_error = Expr::op(IntOp::NotEqual, [code, Expr::int(0, span)], span);
                StmtKind::Group(vec![Stmt::branch(is_error, vec![raise], vec![clear], span)]).at(span)
            }
        });
    }
}

fn sleep(milliseconds: Expr, span: Span) -> StmtKind {
    StmtKind::Do(apply(LineOp::Sleep, vec![milliseconds, Expr::choice(Arrivals::Keep, span)], span))
}
