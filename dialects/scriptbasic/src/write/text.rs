//! Operations on text, in the language's own functions where they do the same.

use super::code::Code;
use super::helpers::Helper;
use super::{Reach, Writer};
use polyscript_ir::ops::{Choice, DynamicOp, IntOp, LetterCase, Relation, Rewrite, TextOp};
use polyscript_ir::{Expr, ExprKind, Op};

impl Writer<'_> {
    /// `None` leaves the operation to the module.
    pub(super) fn text(&mut self, op: TextOp, operands: &[Expr]) -> Option<Code> {
        use TextOp::{AddLineFeeds, Byte, Clip, Concat, Decimal, Fill, Find, Insert, LeadingNumber, Length, Lower};
        use TextOp::{Order, Relate, Remove, Slice, StartsWith, Type, Upper};
        let range = |position: usize| self.facts.ranges.expr(&operands[position]);
        if let Some((case, left, right)) = sameness(op.into(), operands) {
            return Some(self.in_case(case, left).binary("=", self.in_case(case, right)));
        }
        Some(match (op, operands) {
            (Concat, _) => self.joined(operands),
            (Length, _) => Code::call("len", self.values(operands)),
            (Upper, _) => Code::call("ucase", self.values(operands)),
            (Lower, _) => Code::call("lcase", self.values(operands)),
            (Decimal, _) => Code::call("str", self.values(operands)),
            (Byte, _) => Code::call("chr", self.values(operands)),
            (TextOp::Code, [text]) => Code::call("asc", [self.loose(text).binary("&", Code::atom(r#""\0""#))]),
            (Clip, [text, _]) if range(0).length <= range(1).low => self.value(text),
            (Clip, _) => Code::call("left", self.values(operands)),
            (Slice, _) if range(1).low >= 1 && range(2).low >= range(0).length => {
                Code::call("mid", self.values(&operands[..2]))
            }
            (Slice, _) if range(1).low >= 1 && range(2).low >= 0 => Code::call("mid", self.values(operands)),
            (AddLineFeeds, [text]) => self.replaced(text, r#""\r""#, r#""\r\n""#),
            (StartsWith, [case, text, part]) => {
                let (case, length) = (choice(case)?, part.as_text().map(|part| Code::int(part.len() as i64)));
                let (text, part) = (self.in_case(case, text), self.in_case(case, part));
                match length {
                    Some(length) => Code::call("left", [text, length]).binary("=", part),
                    None => Code::call("instr", [text, part]).binary("=", Code::int(1)),
                }
            }
            (Find | Order, [case, left, right, rest @ ..]) if self.reach == Reach::Alone => {
                let case = choice(case)?;
                let arguments = [vec![self.in_case(case, left), self.in_case(case, right)], self.values(rest)].concat();
                self.helper_on(if op == Find { Helper::Find } else { Helper::Order }, arguments)
            }
            (Relate, [relation, left, right]) => self.relate(choice(relation)?, left, right)?,
            (Slice, _) => self.helper_or_module(Helper::Slice, operands)?,
            (LeadingNumber, _) => self.helper_or_module(Helper::LeadingNumber, operands)?,
            (Type, _) => self.helper_or_module(Helper::Typed, operands)?,
            (Remove, _) => self.helper_or_module(Helper::Removed, operands)?,
            (Insert, _) => self.helper_or_module(Helper::Inserted, operands)?,
            (Fill, _) => self.helper_or_module(Helper::Filled, operands)?,
            _ => return None,
        })
    }

    /// `None` leaves the operation to the module.
    pub(super) fn phrase(&mut self, op: TextOp, operands: &[Expr]) -> Option<Code> {
        Some(match (op, operands) {
            (TextOp::Number, [text]) => match self.number_spelt_by(text) {
                Some(number) => self.value(number),
                None if self.reach == Reach::Alone => {
                    let text = self.loose(text);
                    self.helper_on(Helper::Number, vec![text])
                }
                None => return None,
            },
            (TextOp::TwoDigits, [value]) => Code::call("format", [Code::atom("\"%02d\""), self.value(value)]),
            (TextOp::Rewritten, [change, text]) => match choice(change)? {
                Rewrite::Lower => Code::call("lcase", [self.value(text)]),
                Rewrite::Upper => Code::call("ucase", [self.value(text)]),
                Rewrite::OneLine => self.replaced(text, r#""\r""#, r#"" ""#),
                _ => return None,
            },
            _ => return None,
        })
    }

    /// The parts with `&` between them.
    pub(super) fn joined(&mut self, parts: &[Expr]) -> Code {
        let parts: Vec<Code> = parts.iter().map(|part| self.loose(part)).collect();
        parts.into_iter().reduce(|all, part| all.binary("&", part)).unwrap_or(Code::atom("\"\""))
    }

    /// The integer that this reads back from its own text.
    pub(super) fn number_in<'e>(&self, expr: &'e Expr) -> Option<&'e Expr> {
        self.number_spelt_by(&expr.as_op(TextOp::Number)?[0])
    }

    /// The test for one of a `switch`'s values.
    pub(super) fn equality(&mut self, equality: Op, subject: Code, value: &Expr) -> Code {
        match equality {
            Op::Text(TextOp::Same) if value.as_text().is_none_or(has_letters) => {
                Code::call("ucase", [subject]).binary("=", self.in_case(LetterCase::Ignore, value))
            }
            Op::Text(TextOp::Same | TextOp::Identical) | Op::Int(IntOp::Equal) | Op::Dynamic(DynamicOp::Equal) => {
                subject.binary("=", self.value(value))
            }
            _ => self.refuse(value.span, "this kind of case"),
        }
    }

    /// The opposite of a test for the same text, if that is what this is.
    pub(super) fn inequality(&mut self, test: &Expr) -> Option<Code> {
        let ExprKind::Op(op, operands) = &test.kind else { return None };
        let (case, left, right) = sameness(*op, operands)?;
        Some(self.in_case(case, left).binary("<>", self.in_case(case, right)))
    }

    fn number_spelt_by<'e>(&self, text: &'e Expr) -> Option<&'e Expr> {
        let number = &text.as_op(DynamicOp::ToText).or_else(|| text.as_op(TextOp::Decimal))?[0];
        self.facts.ranges.expr(number).is_within(0, u32::MAX).then_some(number)
    }

    fn relate(&mut self, relation: Relation, left: &Expr, right: &Expr) -> Option<Code> {
        if relation == Relation::NotEqual && [left, right].iter().any(|side| side.as_text() == Some(b"")) {
            return Some(self.value(left).binary("<>", self.value(right)));
        }
        let order = self.helper_or_module(Helper::Relation, &[left.clone(), right.clone()])?;
        let outcomes = match relation {
            Relation::Less => "<",
            Relation::LessEqual => "<=",
            Relation::Greater => ">",
            Relation::GreaterEqual => ">=",
            Relation::Equal | Relation::NotEqual => "<>",
        };
        Some(self.helper_on(Helper::Holds, vec![Code::atom(format!("\"{outcomes}\"")), order]))
    }

    /// The text, in capitals if its letter case is not to count.
    fn in_case(&mut self, case: LetterCase, text: &Expr) -> Code {
        match (case, text.as_text()) {
            (LetterCase::Exact, _) => self.value(text),
            (LetterCase::Ignore, Some(constant)) => {
                Code::string(&constant.to_ascii_uppercase(), self.program.code_page)
            }
            (LetterCase::Ignore, None) => Code::call("ucase", [self.value(text)]),
        }
    }

    fn replaced(&mut self, text: &Expr, old: &str, new: &str) -> Code {
        Code::call("replace", [self.value(text), Code::atom(old), Code::atom(new)])
    }
}

/// The two texts that this tests for being the same, and whether their letter case can make a difference.
fn sameness(op: Op, operands: &[Expr]) -> Option<(LetterCase, &Expr, &Expr)> {
    let (case, left, right) = match (op, operands) {
        (Op::Text(TextOp::Identical), [left, right]) => (LetterCase::Exact, left, right),
        (Op::Text(TextOp::Same), [left, right]) => (LetterCase::Ignore, left, right),
        (Op::Text(TextOp::Equal), [case, left, right]) => (choice(case)?, left, right),
        (Op::Text(TextOp::Relate), [relation, left, right]) if choice(relation) == Some(Relation::Equal) => {
            (LetterCase::Ignore, left, right)
        }
        _ => return None,
    };
    let has_no_letters = [left, right].iter().any(|side| side.as_text().is_some_and(|text| !has_letters(text)));
    Some((if has_no_letters { LetterCase::Exact } else { case }, left, right))
}

fn has_letters(text: &[u8]) -> bool {
    text.iter().any(u8::is_ascii_alphabetic)
}

fn choice<C: Choice>(operand: &Expr) -> Option<C> {
    C::from_number(operand.as_int()?)
}
