//! Operations on strings. Every search and comparison of the language ignores letter case.

use super::Writer;
use super::code::{Code, literals};
use super::expression::mark;
use super::option::is;
use super::value::Target;
use crate::LONGEST_STRING;
use crate::builtin::Builtin;
use polyscript_ir::ops::{Choice, LetterCase, Relation, TextOp};
use polyscript_ir::{Expr, ExprKind, Op, Type};
use polyscript_translate::Difference;

const BACKSPACE: u8 = 8;

/// A procedure in `helpers.scr`, which a translation begins with if it uses it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Helper {
    PutText,
    MapText,
    AddFeeds,
}

impl Helper {
    pub const ALL: [Helper; 3] = [Helper::PutText, Helper::MapText, Helper::AddFeeds];

    pub fn name(self) -> &'static str {
        ["PutText", "MapText", "AddFeeds"][self as usize]
    }

    pub fn definition(self) -> &'static str {
        include_str!("helpers.scr").split("\n\n").nth(self as usize).unwrap_or_default()
    }
}

impl Writer<'_> {
    /// `None` if no statement here does that.
    pub(super) fn text(&mut self, target: &Target, op: TextOp, operands: &[Expr]) -> Option<()> {
        let range = |position: usize| self.ranges.expr(&operands[position]);
        match (op, operands) {
            (TextOp::Concat, _) => {
                self.require_room(operands.iter().map(|part| self.ranges.expr(part).length).sum());
                self.concatenate(target, operands);
            }
            (TextOp::Clip, [text, limit]) if limit.as_int() == Some(LONGEST_STRING as i64) => {
                match text.as_op(TextOp::Concat) {
                    Some(parts) => self.concatenate(target, parts),
                    None if text.as_op(TextOp::Type).is_some() => {
                        self.edit(target, Builtin::Concat, text.as_op(TextOp::Type)?)
                    }
                    None => self.store(target, text),
                }
            }
            (TextOp::Clip, [text, _]) if range(0).length <= range(1).low => self.store(target, text),
            (TextOp::Clip, _) => {
                let [text, limit] = <[Code; 2]>::try_from(self.operands(operands)).ok()?;
                self.call(Builtin::SubStr, vec![text, Code::int(1), limit, target.code()]);
            }
            (TextOp::Type, _) => {
                self.require_room(range(0).length + range(1).length);
                self.edit(target, Builtin::Concat, operands);
            }
            (TextOp::Slice, [text, start, count]) if count.as_int().is_some_and(|it| it > LONGEST_STRING as i64) => {
                let arguments = [self.operands([text, start]), vec![Code::int(LONGEST_STRING as i64), target.code()]];
                self.call(Builtin::SubStr, arguments.concat());
            }
            (TextOp::Remove, _) => self.edit(target, Builtin::StrDel, operands),
            (TextOp::Insert | TextOp::Fill, [rest @ .., limit]) => {
                let is_short_limit = limit.as_int().is_some_and(|limit| limit < LONGEST_STRING as i64);
                let reach =
                    range(2).high + if op == TextOp::Fill { range(3).high } else { range(1).length + range(0).length };
                self.require_room(reach.min(range(rest.len()).high));
                self.edit(target, if op == TextOp::Insert { Builtin::StrIns } else { Builtin::StrSet }, rest);
                if is_short_limit && reach > self.ranges.expr(limit).low {
                    let limit = self.operand(limit);
                    self.call(Builtin::SubStr, vec![target.code(), Code::int(1), limit, target.code()]);
                }
            }
            (TextOp::Find, [case, rest @ ..]) => self.find(target, case, rest)?,
            (TextOp::Upper, [text]) => self.change_case(target, text, true),
            (TextOp::Lower, [text]) => self.change_case(target, text, false),
            (TextOp::AddLineFeeds, [text]) if !range(0).bytes.any(|byte| byte == b'\r') => self.store(target, text),
            (TextOp::AddLineFeeds, [text]) if text.as_text().is_none() => {
                self.require_room(2 * range(0).length);
                self.store(target, text);
                self.helpers.insert(Helper::AddFeeds);
                self.lines.add(format!("{} {}", Helper::AddFeeds.name(), target.name));
            }
            (TextOp::AddLineFeeds, [text]) => {
                let lines: Vec<_> = text.as_text()?.split(|byte| *byte == b'\r').collect();
                self.store(target, &Expr::text(lines.join(&b"\r\n"[..]), text.span));
            }
            (TextOp::Byte, [code]) => self.store(target, &Expr::text([code.as_int()? as u8], code.span)),
            (TextOp::Code, [text]) => self.assign(target, Code::int((*text.as_text()?.first().unwrap_or(&0)).into())),
            _ => return None,
        }
        Some(())
    }

    /// Builds the text in the variable itself, unless a later part could read that.
    pub(super) fn concatenate(&mut self, target: &Target, parts: &[Expr]) {
        let Some((first, rest)) = parts.split_first() else { return };
        let is_one_append = first.as_variable() == target.variable && rest.len() == 1;
        if !is_one_append && rest.iter().any(|part| self.may_read(part, target)) {
            let safe = self.temporary(Type::Text);
            self.concatenate(&safe, parts);
            return self.assign(target, safe.code());
        }
        for (position, part) in parts.iter().enumerate() {
            let pieces = match part.as_text() {
                Some(text) => literals(text),
                None if position == 0 => {
                    self.store(target, part);
                    continue;
                }
                None => vec![self.operand(part)],
            };
            let erases = self.ranges.expr(part).bytes.any(|byte| byte == BACKSPACE);
            for (number, piece) in pieces.into_iter().enumerate() {
                match (position + number, erases) {
                    (0, _) => self.assign(target, piece),
                    (_, false) => self.call(Builtin::Concat, vec![target.code(), piece]),
                    // `CONCAT` would act on a backspace.
                    (_, true) => {
                        let length = self.temporary(Type::Int32).code();
                        self.call(Builtin::Length, vec![target.code(), length.clone()]);
                        self.call(Builtin::StrIns, vec![target.code(), piece, length.binary("+", Code::int(1))]);
                    }
                }
            }
        }
    }

    /// A test on two strings.
    pub(super) fn comparison(&mut self, op: TextOp, operands: &[Expr]) -> Code {
        let [.., left, right] = operands else { return self.inexpressible("this test") };
        let relation = if op == TextOp::Relate {
            operands[0].as_int().and_then(Relation::from_number)
        } else {
            Some(Relation::Equal)
        };
        if op == TextOp::Identical
            || (matches!(op, TextOp::Equal | TextOp::StartsWith) && !is(&operands[0], LetterCase::Ignore))
        {
            self.require_one_without_letters(left, right, "this comparison");
        }
        let (known, sides) = (right.as_text(), <[Code; 2]>::try_from(self.operands([left, right])));
        let (Ok([mut left, part]), Some(relation)) = (sides, relation) else { return self.inexpressible("this test") };
        if op == TextOp::StartsWith {
            let length = known.map_or_else(|| self.temporary(Type::Int32).code(), |text| Code::int(text.len() as i64));
            if !length.is_constant() {
                self.call(Builtin::Length, vec![part.clone(), length.clone()]);
            }
            let head = self.temporary(Type::Text).code();
            self.call(Builtin::SubStr, vec![std::mem::replace(&mut left, head.clone()), Code::int(1), length, head]);
        }
        left.binary(mark(relation), part)
    }

    /// `<>` also asks that neither string holds the other, so it is the opposite of `=` only beside empty text.
    pub(super) fn inequality(&mut self, test: &Expr) -> Option<Code> {
        let sides = test.as_op(TextOp::Identical).or_else(|| test.as_op(TextOp::Same))?;
        sides.iter().find(|side| side.as_text() == Some(b""))?;
        self.operands(sides).into_iter().reduce(|left, right| left.binary("<>", right))
    }

    /// `text >= part`, for a search that is only compared with 0, where the operator cannot be comparing two dates.
    pub(super) fn containment(&mut self, sides: &[Expr]) -> Option<Code> {
        let [case, text, part, start] = sides[0].as_op(TextOp::Find).filter(|_| sides[1].as_int() == Some(0))? else {
            return None;
        };
        let is_word =
            |side: &Expr| side.as_text().is_some_and(|text| text.first().is_some_and(|first| !first.is_ascii_digit()));
        if start.as_int() != Some(1) || !is(case, LetterCase::Ignore) || !(is_word(text) || is_word(part)) {
            return None;
        }
        self.operands([text, part]).into_iter().reduce(|text, part| text.binary(">=", part))
    }

    pub(super) fn require_any_case(&mut self, text: &Expr, what: &str) {
        self.require_one_without_letters(text, text, what);
    }

    fn require_one_without_letters(&mut self, left: &Expr, right: &Expr, what: &str) {
        if [left, right].iter().all(|side| self.ranges.expr(side).bytes.any(|byte| byte.is_ascii_alphabetic())) {
            self.warn(Difference::LetterCase, format!("{what} ignores letter case"));
        }
    }

    fn require_room(&mut self, length: i128) {
        if length > LONGEST_STRING as i128 {
            self.warn(Difference::LongText, format!("a string is cut after {LONGEST_STRING} bytes"));
        }
    }

    /// A parameter can be another name for any variable.
    fn may_read(&self, expr: &Expr, target: &Target) -> bool {
        let Some(changed) = target.variable else { return false };
        let is_parameter = |id| self.parameters.contains(&id);
        let is_shared = |read: polyscript_ir::VarId| {
            read == changed || (self.program[read].ty == Type::Text && (is_parameter(read) || is_parameter(changed)))
        };
        expr.any(&|it| matches!(it.kind, ExprKind::Call(_)) || it.as_variable().is_some_and(is_shared))
    }

    /// A built-in procedure that changes its first argument, which is given the first operand.
    fn edit(&mut self, target: &Target, builtin: Builtin, operands: &[Expr]) {
        let is_in_place = operands[0].as_variable().is_some() && operands[0].as_variable() == target.variable;
        let is_unsafe = !is_in_place && operands[1..].iter().any(|operand| self.may_read(operand, target));
        let safe = is_unsafe.then(|| self.temporary(Type::Text));
        let edited = safe.as_ref().unwrap_or(target);
        self.store(edited, &operands[0]);
        let arguments = [vec![edited.code()], self.operands(&operands[1..])].concat();
        self.call(builtin, arguments);
        self.assign(target, edited.code());
    }

    fn find(&mut self, target: &Target, case: &Expr, operands: &[Expr]) -> Option<()> {
        if !is(case, LetterCase::Ignore) {
            self.require_one_without_letters(&operands[0], &operands[1], "this search");
        }
        let [text, part, start] = <[Code; 3]>::try_from(self.operands(operands)).ok()?;
        if self.ranges.expr(&operands[2]).high <= 1 {
            self.call(Builtin::StrPos, vec![text, part, target.code()]);
            return Some(());
        }
        let (start, rest) = (self.hold(start, Type::Int32), self.temporary(Type::Text).code());
        if self.ranges.expr(&operands[2]).low < 1 {
            self.when(start.clone().binary("<", Code::int(1)), format!("{start} = 1"));
        }
        self.call(Builtin::SubStr, vec![text, start.clone(), Code::int(LONGEST_STRING as i64), rest.clone()]);
        self.call(Builtin::StrPos, vec![rest, part, target.code()]);
        self.when(target.code(), format!("{0} = {0} + {start} - 1", target.name));
        Some(())
    }

    fn change_case(&mut self, target: &Target, text: &Expr, is_upper: bool) {
        let letters: String = if is_upper { ('A'..='Z').collect() } else { ('a'..='z').collect() };
        self.store(target, text);
        self.helpers.insert(Helper::MapText);
        self.lines.add(format!("{} {},\"{letters}\"", Helper::MapText.name(), target.name));
    }
}

/// The parts of a text, one after the other.
pub fn parts(text: &Expr) -> &[Expr] {
    match &text.kind {
        ExprKind::Op(Op::Text(TextOp::Concat), parts) => parts,
        _ => std::slice::from_ref(text),
    }
}
