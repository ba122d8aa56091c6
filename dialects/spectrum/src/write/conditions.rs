//! Conditions, as what follows `If`.

use super::listing::Test;
use super::{Done, Writer};
use polyscript_ir::ops::{Choice, Ending, IntOp, LetterCase, LineOp, LogicOp, Relation, TextOp};
use polyscript_ir::{Expr, ExprKind, Op};
use polyscript_translate::{Difference, Refusal, left_out};

impl Writer<'_> {
    /// Writes any commands that the test needs first.
    pub(super) fn test(&mut self, condition: &Expr) -> Done<Test> {
        let ExprKind::Op(op, operands) = &condition.kind else {
            return Ok(Test::new(format!("True {}", self.held(condition)?)));
        };
        let case = |case: LetterCase| Expr::choice(case, condition.span);
        match (*op, &operands[..]) {
            (Op::Logic(LogicOp::Not), [inner]) => Ok(self.test(inner)?.polar(false)),
            (Op::Int(op), [left, right]) if let Some(relation) = op.relation() => {
                self.comparison(relation, condition, left, right)
            }
            (Op::Text(TextOp::Same), [left, right]) => self.equal(&case(LetterCase::Ignore), left, right),
            (Op::Text(TextOp::Identical), [left, right]) => self.equal(&case(LetterCase::Exact), left, right),
            (Op::Text(TextOp::Equal), [case, left, right]) => self.equal(case, left, right),
            (Op::Text(TextOp::StartsWith), [case, text, part]) => {
                let span = condition.span;
                let length = part
                    .as_text()
                    .map_or(Expr::op(TextOp::Length, [part.clone()], span), |it| Expr::int(it.len() as i64, span));
                self.equal(case, &Expr::op(TextOp::Slice, [text.clone(), Expr::int(1, span), length], span), part)
            }
            (Op::Line(LineOp::Connected), _) => Ok(Test::new("CarrierDetect")),
            _ if let Some((kind, difference)) = left_out(*op) => {
                self.warn(kind, difference);
                Ok(Test::new("True 1"))
            }
            _ => self.attempt(*op, operands).unwrap_or(Err(Refusal::of_value(condition))),
        }
    }

    fn equal(&mut self, case: &Expr, left: &Expr, right: &Expr) -> Done<Test> {
        if right.as_text() == Some(b"") && left.as_variable().is_some() {
            return Ok(Test::new(format!("Null {}", self.held(left)?)));
        }
        let words = format!("Equal {} {}", self.string(left)?, self.string(right)?);
        self.letter_case(case, [left, right]).map(|()| Test::new(words))
    }

    fn comparison(&mut self, relation: Relation, whole: &Expr, left: &Expr, right: &Expr) -> Done<Test> {
        let is_equality = matches!(relation, Relation::Equal | Relation::NotEqual);
        if let Some((value, holds)) = self
            .deciding_value(whole, left, right)
            .or(right.as_int().filter(|_| is_equality).map(|it| (it, relation == Relation::Equal)))
            && let Some(test) = self.idiom(left, value)?
        {
            return Ok(test.polar(holds));
        }
        if is_equality && left.as_op(TextOp::Order).is_none() {
            let words = format!("Equal \"{}\" \"{}\"", self.number(left)?, self.number(right)?);
            return Ok(Test::new(words).polar(relation == Relation::Equal));
        }
        self.order(relation, left, right)
    }

    /// A comparison by the order of two numbers, or of the two texts that `left` orders.
    pub(super) fn order(&mut self, relation: Relation, left: &Expr, right: &Expr) -> Done<Test> {
        let order = match (left.as_op(TextOp::Order), right.as_int()) {
            (Some([case, left, right]), Some(0)) => {
                if case.as_int() == Some(LetterCase::Exact.number()) {
                    self.warn(Difference::LetterCase, "Spectrum ignores letter case when it sorts two texts");
                }
                format!("CompareStrings {} {}", self.string(left)?, self.string(right)?)
            }
            _ if self.may_be_negative(left) || self.may_be_negative(right) => {
                let is_strict = matches!(relation, Relation::Less | Relation::Greater);
                let is_rising = matches!(relation, Relation::Less | Relation::GreaterEqual);
                let (lower, higher) = if is_rising { (left, right) } else { (right, left) };
                return self.is_less(lower, higher).map(|test| test.polar(is_strict));
            }
            _ => format!("Compare {} {}", self.natural(left)?, self.natural(right)?),
        };
        let (outcome, holds) = match relation {
            Relation::Less | Relation::GreaterEqual => (1, relation == Relation::Less),
            Relation::Equal | Relation::NotEqual => (2, relation == Relation::Equal),
            Relation::Greater | Relation::LessEqual => (3, relation == Relation::Greater),
        };
        let result = self.scratch();
        self.command(format!("{order} {result}"));
        Ok(Test::new(format!("Equal \"${result}\" \"{outcome}\"")).polar(holds))
    }

    /// The one value of the left side for which the comparison comes out one way, and which way that is.
    fn deciding_value(&self, whole: &Expr, left: &Expr, right: &Expr) -> Option<(i64, bool)> {
        let (bound, (low, _)) = (right.as_int()?, self.bounds(left));
        let ExprKind::Op(Op::Int(op), _) = whole.kind else { return None };
        let from_bounds = match op {
            IntOp::Greater | IntOp::LessEqual if low == bound.into() => Some((bound, op == IntOp::LessEqual)),
            IntOp::GreaterEqual | IntOp::Less if low + 1 == bound.into() => Some((bound - 1, op == IntOp::Less)),
            IntOp::Equal | IntOp::NotEqual => return None,
            _ => None,
        };
        let rows =
            self.values.table(whole).filter(|table| left.as_variable() == Some(table.variable)).map(|table| table.rows);
        let sole = |holds: bool| match rows
            .iter()
            .flatten()
            .filter(|(_, outcome)| (*outcome != 0) == holds)
            .collect::<Vec<_>>()[..]
        {
            [(value, _)] => Some((*value, holds)),
            _ => None,
        };
        from_bounds.or_else(|| sole(true)).or_else(|| sole(false))
    }

    /// The test that the number has this value. `None` leaves an order of two texts to be compared as one.
    fn idiom(&mut self, number: &Expr, value: i64) -> Done<Option<Test>> {
        let follows_input = self.needs.follows_input == Some(self.listing.lines.len());
        Ok(Some(match &number.kind {
            ExprKind::Op(Op::Text(TextOp::Order), _) => return Ok(None),
            ExprKind::Read(_)
                if value == 0 && self.follows_wait && number.as_variable() == Some(self.linear.matched) =>
            {
                Test::new("Failed")
            }
            ExprKind::Op(Op::Line(LineOp::LastEnding), _)
                if value == Ending::Complete.number() && (follows_input || self.follows_wait) =>
            {
                Test::new("Failed").polar(false)
            }
            ExprKind::Op(Op::Text(TextOp::Find), operands)
                if let ([case, text, part, start], 0) = (&operands[..], value)
                    && start.as_int() == Some(1) =>
            {
                let words = format!("Contains {} {}", self.string(text)?, self.string(part)?);
                self.letter_case(case, [text, part])?;
                Test::new(words).polar(false)
            }
            _ => Test::new(format!("Equal \"{}\" \"{value}\"", self.number(number)?)),
        }))
    }
}
