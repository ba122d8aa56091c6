//! Numbers, in a language that has none.
//!
//! One that only counts up and is only compared with constants is a *tally*: an `x` for each unit, then a full stop, so
//! that "begins with" can tell "equal" and "at least". Any other must have few values at each place where it is used.
//! It is held in decimal, and each sum or test on it is a table with a row for each value.

use super::texts::{Piece, begins, literal};
use super::{Done, Writer};
use crate::{LONGEST_VALUE, TIMED_OUT};
use polyscript_ir::ops::{IntOp, Relation};
use polyscript_ir::{Expr, ExprKind, Op, StmtKind, VarId};
use polyscript_translate::Refusal;
use polyscript_translate::linear::{Linear, Step, Table, as_branch};
use rustc_hash::FxHashSet;
use std::ops::RangeInclusive;

/// A tally past this loses its full stop, which no comparison with one of these can tell.
const TALLY_RANGE: RangeInclusive<i64> = 0..=LONGEST_VALUE as i64 - 2;

/// The `IF` that holds for one value of a variable, and what an expression is then.
pub type Row = (Vec<u8>, i64);

/// The variables that can be tallies, and that count.
pub fn tallies(linear: &Linear) -> FxHashSet<VarId> {
    let (mut counting, mut barred) = (FxHashSet::default(), FxHashSet::default());
    for Step { stmt, values } in &linear.steps {
        match &stmt.kind {
            StmtKind::Assign(place, value) if increment(place.variable, value).is_some() => {
                _ = counting.insert(place.variable)
            }
            StmtKind::Assign(_, value) if values.constant(value).is_some_and(|start| TALLY_RANGE.contains(&start)) => {}
            _ if as_branch(stmt).is_some_and(|(test, _)| comparison(test).is_some()) => {}
            _ => {
                stmt.places(&mut |place| _ = barred.insert(place.variable));
                stmt.walk_expressions(&mut |expr| barred.extend(expr.as_variable()));
            }
        }
    }
    &counting - &barred
}

/// A variable, how it is compared, and a constant that a tally can be compared with.
pub fn comparison(test: &Expr) -> Option<(VarId, Relation, i64)> {
    let ExprKind::Op(Op::Int(op), operands) = &test.kind else { return None };
    Some((
        operands[0].as_variable()?,
        op.relation()?,
        operands[1].as_int().filter(|bound| TALLY_RANGE.contains(bound))?,
    ))
}

pub fn marks(count: i64) -> Vec<Piece> {
    vec![Piece::Byte(b'x'); count as usize]
}

pub fn tally(count: i64) -> Vec<Piece> {
    [marks(count), literal(b".")].concat()
}

fn increment(variable: VarId, value: &Expr) -> Option<i64> {
    let ExprKind::Op(Op::Int(IntOp::Add | IntOp::Add32 | IntOp::AddNatural), operands) = &value.kind else {
        return None;
    };
    operands[1].as_int().filter(|step| (1..=2).contains(step) && operands[0].as_variable() == Some(variable))
}

fn decimal(number: i64) -> Vec<Piece> {
    literal(number.to_string().as_bytes())
}

impl Writer<'_> {
    pub(super) fn assign_number(&mut self, variable: VarId, value: &Expr) -> Done {
        let name = self.variable(variable)?;
        match (self.tallies.contains(&variable), increment(variable, value), self.values.constant(value)) {
            (true, Some(step), _) => self.set(b"", &name, &[marks(step), vec![Piece::Variable(name.clone())]].concat()),
            (true, _, start) => self.set(b"", &name, &tally(start.unwrap_or(0))),
            (false, ..) => self.compute(&name, Some(variable), value),
        }
    }

    /// The number in decimal, as part of a text.
    pub(super) fn spelled(&mut self, number: &Expr) -> Done<Vec<Piece>> {
        if let Some(only) = self.values.constant(number) {
            return Ok(decimal(only));
        } else if number.as_variable().is_some_and(|id| id != self.linear.matched) {
            return Ok(vec![Piece::Variable(self.source(number)?)]);
        }
        self.parts += 1;
        let name = self.spare(&format!("number{}", self.parts))?;
        self.compute(&name, None, number).map(|()| vec![Piece::Variable(name)])
    }

    /// A row for each value of the variable that the expression depends on. `changed` is set by the rows' commands.
    pub(super) fn rows(&mut self, value: &Expr, changed: Option<VarId>) -> Done<Vec<Row>> {
        let Some(Table { variable, rows }) = self.values.table(value) else {
            let mut foreign = None;
            value.walk(&mut |part| {
                let is_plain = matches!(part.kind, ExprKind::Op(Op::Int(_) | Op::Logic(_), _) | ExprKind::Constant(_));
                foreign = if is_plain || part.as_variable().is_some() { foreign } else { Some(part) };
            });
            return Err(
                foreign.map_or("arithmetic, except on one number that has few values".into(), Refusal::of_value)
            );
        };
        if variable == self.linear.matched {
            let code = |matched: i64| if matched == 0 { TIMED_OUT.into() } else { matched };
            return Ok(rows
                .into_iter()
                .map(|(matched, result)| (format!("IF {} ", code(matched)).into(), result))
                .collect());
        }
        let (mut name, mut end) = (self.variable(variable)?, Vec::new());
        // One value's digits can begin another's, and a row can change what a later one tests.
        if changed == Some(variable) || rows.iter().any(|(value, _)| !(0..=9).contains(value)) {
            let (copy, pieces) = (self.spare("was")?, [Piece::Variable(name), Piece::Byte(b'.')]);
            self.set(b"", &copy, &pieces)?;
            (name, end) = (copy, literal(b"."));
        }
        rows.into_iter()
            .map(|(value, result)| Ok((begins(&name, &[decimal(value), end.clone()].concat())?, result)))
            .collect()
    }

    fn compute(&mut self, name: &str, variable: Option<VarId>, value: &Expr) -> Done {
        if self.values.constant(value).is_some() || value.as_variable().is_some_and(|id| id != self.linear.matched) {
            let pieces = self.spelled(value)?;
            return self.set(b"", name, &pieces);
        }
        self.rows(value, variable)?
            .iter()
            .try_for_each(|(condition, result)| self.set(condition, name, &decimal(*result)))
    }
}
