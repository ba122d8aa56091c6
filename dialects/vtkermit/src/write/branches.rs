//! Conditional jumps. `IF` has no "not", so each test is known by the `IF`s that hold on one side of it or the other.

use super::numbers::{comparison, marks, tally};
use super::texts::{Piece, begins, literal};
use super::{Done, Writer};
use polyscript_ir::ops::{Choice, LetterCase, LineOp, LogicOp, Relation, TextOp};
use polyscript_ir::{Expr, ExprKind, LabelId, Op, StmtKind};
use polyscript_translate::linear::{Step, target};
use polyscript_translate::{Difference, Refusal};

/// A block of up to this many statements is written with an `IF` before each, and no jump.
const MOST_GUARDED: usize = 3;

/// A text with up to this many letters is tested in every letter case.
const MOST_LETTERS: usize = 3;

/// The `IF`s of which one holds when the test does, and those of which one holds when it does not, where known.
struct Sides {
    holds: Option<Vec<Vec<u8>>>,
    fails: Option<Vec<Vec<u8>>>,
}

impl Sides {
    fn when(conditions: Vec<Vec<u8>>) -> Sides {
        Sides { holds: Some(conditions), fails: None }
    }

    fn polar(self, holds: bool) -> Sides {
        if holds { self } else { Sides { holds: self.fails, fails: self.holds } }
    }
}

impl Writer<'_> {
    /// Yields how many of the later steps it has written too.
    pub(super) fn branch(&mut self, test: &Expr, to: LabelId, later: &[Step]) -> Done<usize> {
        let sides = match self.carrier(test, to, later) {
            Some(sides) => sides,
            None => self.sides(test)?,
        };
        let (Sides { holds, fails }, name) = (sides, self.label(to));
        let block = later
            .iter()
            .take(MOST_GUARDED + 1)
            .position(|step| step.stmt.kind == StmtKind::Label(to))
            .map(|end| &later[..end]);
        let block =
            block.filter(|block| self.linear.is_made(to) && block.iter().all(|step| self.leaves_alone(step, test)));
        match (holds, fails.as_deref(), block) {
            (_, Some([condition]), Some(block)) => {
                self.guard.clone_from(condition);
                block.iter().for_each(|step| _ = self.step(step, &[]));
                self.guard.clear();
                return Ok(block.len());
            }
            (Some(holds), fails, _) if fails.is_none_or(|fails| holds.len() <= fails.len() + 2) => {
                holds.iter().for_each(|condition| self.jump(condition, name.clone()));
            }
            (_, fails, _) => {
                let past = self.label_namer.claim("then");
                fails.into_iter().flatten().for_each(|condition| self.jump(condition, past.clone()));
                self.jump(b"", name);
                self.place(past, false);
            }
        }
        Ok(0)
    }

    /// A test for the carrier always holds, unless a loop may be waiting for it not to.
    fn carrier(&mut self, test: &Expr, to: LabelId, later: &[Step]) -> Option<Sides> {
        let negated = test.as_op(LogicOp::Not).map(|inner| &inner[0]);
        negated.unwrap_or(test).as_op(LineOp::Connected)?;
        let is_behind = |label: LabelId| self.labels.get(&label).is_some_and(|name| self.placed.contains(name));
        if is_behind(to) || later.iter().filter_map(|step| target(&step.stmt)).any(is_behind) {
            return None;
        }
        self.warn(
            Difference::Dialling,
            "VTKermit cannot test for the carrier, so the script goes on as if there were one",
        );
        Some(Sides { holds: Some(vec![Vec::new()]), fails: Some(Vec::new()) }.polar(negated.is_none()))
    }

    /// Whether the step can stand behind an `IF`, and the test would come out the same after it.
    fn leaves_alone(&self, Step { stmt, values }: &Step, test: &Expr) -> bool {
        let mut needs_table = false;
        stmt.walk_expressions(&mut |expr| {
            needs_table |= expr.ty.is_int()
                && expr.as_variable().is_some_and(|id| !self.tallies.contains(&id))
                && values.constant(expr).is_none();
        });
        let is_tested = |variable| test.any(&|part| part.as_variable() == Some(variable));
        !needs_table
            && match &stmt.kind {
                StmtKind::Assign(place, _) => !is_tested(place.variable),
                StmtKind::Do(done) => done.as_op(LineOp::Wait).is_none(),
                StmtKind::Goto(_) | StmtKind::Exit(_) | StmtKind::Remark(_) => true,
                _ => false,
            }
    }

    fn sides(&mut self, test: &Expr) -> Done<Sides> {
        let (op, operands) =
            if let ExprKind::Op(op, operands) = &test.kind { (Some(*op), &operands[..]) } else { (None, &[][..]) };
        let case = |case: &Expr| {
            case.as_int().and_then(LetterCase::from_number).ok_or("a rule on letter case that the run decides")
        };
        match (op, operands) {
            (Some(Op::Logic(LogicOp::Not)), [inner]) => Ok(self.sides(inner)?.polar(false)),
            (Some(Op::Text(TextOp::Same)), [left, right]) => self.equal(LetterCase::Ignore, left, right),
            (Some(Op::Text(TextOp::Identical)), [left, right]) => self.equal(LetterCase::Exact, left, right),
            (Some(Op::Text(TextOp::Equal)), [rule, left, right]) => self.equal(case(rule)?, left, right),
            (Some(Op::Text(TextOp::StartsWith)), [rule, text, part]) => self.begins_with(case(rule)?, text, part, &[]),

            _ if let Some((variable, relation, bound)) =
                comparison(test).filter(|(id, ..)| self.tallies.contains(id)) =>
            {
                let (pieces, holds) = match relation {
                    Relation::Equal | Relation::NotEqual => (tally(bound), relation == Relation::Equal),
                    Relation::GreaterEqual | Relation::Less => (marks(bound), relation == Relation::GreaterEqual),
                    Relation::Greater | Relation::LessEqual => (marks(bound + 1), relation == Relation::Greater),
                };
                Ok(Sides::when(vec![begins(&self.variable(variable)?, &pieces)?]).polar(holds))
            }
            _ => {
                let rows = self.rows(test, None)?;
                let side = |holds: bool| {
                    rows.iter().filter(|(_, result)| (*result != 0) == holds).map(|(it, _)| it.clone()).collect()
                };
                Ok(Sides { holds: Some(side(true)), fails: Some(side(false)) })
            }
        }
    }

    /// Two texts are the same if one begins with the other, with a return after each.
    fn equal(&mut self, case: LetterCase, left: &Expr, right: &Expr) -> Done<Sides> {
        let (left, right) = if left.as_text().is_some() { (right, left) } else { (left, right) };
        if [left, right].into_iter().any(|side| self.may_hold(side, |byte| byte == b'\r')) {
            self.warn(Difference::TextEdge, "this also holds if one text is the other and more lines");
        }
        if [left, right].into_iter().all(|side| self.longest(side) >= crate::LONGEST_VALUE as i64) {
            self.warn(Difference::LongText, "this never holds for two texts that fill a variable");
        }
        self.begins_with(case, left, right, b"\r")
    }

    fn begins_with(&mut self, case: LetterCase, text: &Expr, part: &Expr, end: &[u8]) -> Done<Sides> {
        let name = match &[self.pieces(text)?, literal(end)].concat()[..] {
            [Piece::Variable(name)] => name.clone(),
            pieces => self.spare("whole").and_then(|name| self.set(b"", &name, pieces).map(|()| name))?,
        };
        let has_letters = [text, part].into_iter().all(|side| self.may_hold(side, |byte| byte.is_ascii_alphabetic()));
        let spellings = match (case == LetterCase::Ignore && has_letters, part.as_text()) {
            (true, Some(bytes)) => self.spellings(bytes).iter().map(|bytes| literal(bytes)).collect(),
            (true, None) => return Err(Refusal::from("a comparison of two variables in any letter case")),
            (false, _) => vec![self.pieces(part)?],
        };
        let conditions = spellings.into_iter().map(|pieces| begins(&name, &[pieces, literal(end)].concat()));
        conditions.collect::<Done<_>>().map(Sides::when)
    }

    /// The text in every letter case if that is few, else in the usual ones.
    fn spellings(&mut self, text: &[u8]) -> Vec<Vec<u8>> {
        let letters: Vec<usize> = (0..text.len()).filter(|at| text[*at].is_ascii_alphabetic()).collect();
        let with_capitals = |capitals: usize| {
            let mut spelling = text.to_ascii_lowercase();
            let chosen = letters.iter().take(MOST_LETTERS).enumerate().filter(|(bit, _)| capitals >> bit & 1 == 1);
            chosen.for_each(|(_, at)| spelling[*at].make_ascii_uppercase());
            spelling
        };
        if letters.len() <= MOST_LETTERS {
            return (0..1 << letters.len()).map(with_capitals).collect();
        }
        self.warn(Difference::LetterCase, "VTKermit minds letter case, so only the usual ways to type this are tested");
        let mut usual = vec![text.to_vec(), with_capitals(0), with_capitals(1), text.to_ascii_uppercase()];
        usual.sort();
        usual.dedup();
        usual
    }
}
