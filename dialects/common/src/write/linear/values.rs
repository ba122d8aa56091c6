//! The few values that each number or boolean can have at each statement.

use super::graph::Graph;
use super::{as_branch, mentioned};
use polyscript_ir::ops::{IntOp, LineOp, LogicOp};
use polyscript_ir::{Block, Constant, Expr, ExprKind, Op, Program, Stmt, StmtKind, Type, VarId};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::rc::Rc;

/// A variable that can have more values than this can have any.
const MOST_VALUES: usize = 32;

/// Variables looked at, over all visits. After that nothing is known.
const MOST_WORK: usize = 5_000_000;

/// In rising order. A boolean is 0 or 1.
type Set = Rc<[i64]>;

/// What the variables that one statement reads can be.
#[derive(Clone, Default)]
pub struct Values(Vec<(VarId, Set)>);

/// How an expression depends on one variable.
pub struct Table {
    pub variable: VarId,
    /// Each value of the variable, and the expression's value then.
    pub rows: Vec<(i64, i64)>,
}

#[derive(Clone, Default, PartialEq)]
struct Fact {
    /// `None` for any value.
    set: Option<Set>,
    /// It holds the result of the latest wait.
    is_matched: bool,
}

type State = Rc<Vec<Fact>>;

impl Values {
    /// `None` unless at most one of the expression's variables has several values, and all are known.
    pub fn table(&self, expr: &Expr) -> Option<Table> {
        let (mut variable, mut is_known) = (None::<(VarId, &[i64])>, true);
        expr.walk(&mut |part| {
            let Some(id) = part.as_variable() else { return };
            match (self.of(id), variable.and_then(|(other, set)| (other != id).then_some(set))) {
                (Some([_]), Some(_)) => {}
                (Some(set), None | Some(&[_])) => variable = Some((id, set)),
                _ => is_known = false,
            }
        });
        let (variable, set) = variable.filter(|_| is_known)?;
        let row = |value: i64| {
            let read = |id| if id == variable { Some(value) } else { self.of(id)?.first().copied() };
            Some((value, evaluate(expr, &read)?))
        };
        Some(Table { variable, rows: set.iter().copied().map(row).collect::<Option<_>>()? })
    }

    /// Every value that the expression can have, in rising order.
    pub fn range(&self, expr: &Expr) -> Option<Vec<i64>> {
        if let Some(operands) = expr.as_op(LineOp::Wait) {
            let [_, _, texts @ ..] = operands else { return None };
            return Some((0..=texts.len() as i64).collect());
        }
        let results = evaluate(expr, &|_| None).map(|only| vec![(0, only)]).or_else(|| Some(self.table(expr)?.rows))?;
        Some(results.into_iter().map(|(_, result)| result).collect::<BTreeSet<_>>().into_iter().collect())
    }

    /// The value, if the expression can have only one.
    pub fn constant(&self, expr: &Expr) -> Option<i64> {
        self.range(expr).filter(|range| range.len() == 1).map(|range| range[0])
    }

    fn of(&self, variable: VarId) -> Option<&[i64]> {
        self.0.iter().find(|(id, _)| *id == variable).map(|(_, set)| &**set)
    }
}

/// Reads `matched` for each variable that equals it, and puts the value for each that can have only one and `may_fold`.
/// Yields what is known at each statement.
pub fn propagate(
    block: &mut Block,
    program: &Program,
    matched: VarId,
    may_fold: impl Fn(VarId) -> bool,
) -> Vec<Values> {
    let is_tracked = |id: &VarId| program[*id].ty.is_int() || program[*id].ty == Type::Bool;
    let slots = mentioned(&*block).into_iter().filter(is_tracked).chain([matched]).collect::<BTreeSet<_>>();
    let tracker = Tracker { slots: slots.into_iter().zip(0..).collect(), matched };
    let states = tracker.solve(block).unwrap_or_else(|| vec![None; block.len()]);
    let rewrite = |(stmt, state): (&mut Stmt, Option<State>)| {
        let Some(state) = state else { return Values::default() };
        stmt.expressions_mut(&mut |expr| {
            tracker.read_matched(expr, &state);
            let values = tracker.values(expr, &state);
            expr.walk_mut(&mut |part| {
                let is_made = !part.any(&|it| it.as_variable().is_some_and(|id| !may_fold(id)));
                if let Some(only) =
                    values.constant(part).filter(|_| is_made && (part.ty == Type::Bool || part.as_variable().is_some()))
                {
                    *part = if part.ty == Type::Bool {
                        Expr::bool(only != 0, part.span)
                    } else {
                        Expr::int(only, part.span)
                    };
                }
            });
        });
        let mut all = Values::default();
        stmt.expressions(&mut |expr| all.0.extend(tracker.values(expr, &state).0));
        all
    };
    block.iter_mut().zip(states).map(rewrite).collect()
}

struct Tracker {
    /// Where each variable is in a state.
    slots: FxHashMap<VarId, usize>,
    matched: VarId,
}

impl Tracker {
    /// The state before each node that can be reached.
    fn solve(&self, block: &[Stmt]) -> Option<Vec<Option<State>>> {
        let graph = Graph::of(block);
        let mut states: Vec<Option<State>> = vec![None; graph.successors.len()];
        let (mut pending, mut work) = (BTreeSet::from([0]), 0);
        states[0] = Some(Rc::new(vec![Fact::default(); self.slots.len()]));
        while let Some(node) = pending.pop_first() {
            let before = states[node].clone()?;
            for (nth, next) in graph.successors[node].iter().enumerate() {
                work += self.slots.len() + 8;
                // The way into a handler is taken from the middle of a statement.
                let way = block.get(node).filter(|_| *next != block.len() + 1);
                let Some(after) = way.map_or(Some(before.clone()), |stmt| self.after(stmt, &before, nth == 0)) else {
                    continue;
                };
                let joined = states[*next].as_ref().map_or(after.clone(), |known| join(known, &after));
                if states[*next].as_ref() != Some(&joined) {
                    states[*next] = Some(joined);
                    pending.insert(*next);
                }
            }
            if work > MOST_WORK {
                return None;
            }
        }
        Some(states)
    }

    /// `None` if the statement cannot be left this way.
    fn after(&self, stmt: &Stmt, before: &State, jumps: bool) -> Option<State> {
        let mut state = before.clone();
        let seen = |expr: &Expr| {
            let mut expr = expr.clone();
            self.read_matched(&mut expr, before);
            (self.values(&expr, before), expr)
        };
        if let Some((values, test)) = as_branch(stmt).map(|(test, _)| seen(test))
            && let Some(Table { variable, rows }) = values.table(&test)
        {
            let set: Set = rows.iter().filter(|(_, holds)| (*holds != 0) == jumps).map(|(value, _)| *value).collect();
            set.first()?;
            for (slot, fact) in Rc::make_mut(&mut state).iter_mut().enumerate() {
                if slot == self.slots[&variable] || (variable == self.matched && fact.is_matched) {
                    fact.set = Some(set.clone());
                }
            }
        } else if let StmtKind::Assign(place, value) = &stmt.kind
            && let Some(slot) = self.slots.get(&place.variable)
        {
            let ((values, value), facts) = (seen(value), Rc::make_mut(&mut state));
            if place.variable == self.matched {
                facts.iter_mut().for_each(|fact| fact.is_matched = false);
            }
            facts[*slot] = Fact {
                set: values.range(&value).map(Into::into),
                is_matched: value.as_variable() == Some(self.matched),
            };
        } else if !matches!(stmt.kind, StmtKind::Assign(..)) {
            let slots = |place: &polyscript_ir::Place| self.slots.get(&place.variable).copied();
            stmt.places(&mut |place| {
                slots(place).into_iter().for_each(|slot| Rc::make_mut(&mut state)[slot] = Fact::default())
            });
        }
        Some(state)
    }

    fn read_matched(&self, expr: &mut Expr, state: &State) {
        expr.walk_mut(&mut |part| {
            if part.as_variable().and_then(|id| self.slots.get(&id)).is_some_and(|slot| state[*slot].is_matched) {
                part.kind = ExprKind::Read(self.matched.into());
            }
        });
    }

    fn values(&self, expr: &Expr, state: &State) -> Values {
        let (mut values, known) = (Values::default(), |id| Some((id, state[*self.slots.get(&id)?].set.clone()?)));
        expr.walk(&mut |part| values.0.extend(part.as_variable().and_then(known)));
        values
    }
}

fn join(left: &State, right: &State) -> State {
    let union = |left: &Set, right: &Set| match left == right {
        true => left.clone(),
        false => left.iter().chain(right.iter()).copied().collect::<BTreeSet<_>>().into_iter().collect(),
    };
    let fact = |(left, right): (&Fact, &Fact)| Fact {
        set: left
            .set
            .as_ref()
            .zip(right.set.as_ref())
            .map(|(left, right)| union(left, right))
            .filter(|set| set.len() <= MOST_VALUES),
        is_matched: left.is_matched && right.is_matched,
    };
    if Rc::ptr_eq(left, right) { left.clone() } else { Rc::new(left.iter().zip(right.iter()).map(fact).collect()) }
}

/// `None` for anything but arithmetic that stays in its type's range.
fn evaluate(expr: &Expr, read: &impl Fn(VarId) -> Option<i64>) -> Option<i64> {
    use IntOp::*;
    let (op, operands) = match &expr.kind {
        ExprKind::Constant(Constant::Int(value)) => return Some(*value),
        ExprKind::Constant(Constant::Bool(truth)) => return Some((*truth).into()),
        ExprKind::Read(place) => return read(place.whole()?),
        ExprKind::Op(Op::Logic(LogicOp::Not), operands) => return Some(1 - evaluate(&operands[0], read)?),
        ExprKind::Op(Op::Int(op), operands) => (op, operands),
        _ => return None,
    };
    let (left, right) = (evaluate(&operands[0], read)?, operands.get(1).map_or(Some(0), |it| evaluate(it, read))?);
    let value = match op {
        Add | Add32 | AddNatural => left.checked_add(right)?,
        Subtract | Subtract32 => left.checked_sub(right)?,
        SubtractNatural => left.checked_sub(right)?.max(0),
        Multiply | Multiply32 | MultiplyNatural => left.checked_mul(right)?,
        Divide | Divide32 => left.checked_div(right)?,
        Remainder => left.checked_rem(right)?,
        Wrap32 => left,
        Min => left.min(right),
        Max => left.max(right),
        Within => (right..=evaluate(&operands[2], read)?).contains(&left).then_some(left)?,
        Equal => (left == right).into(),
        NotEqual => (left != right).into(),
        Less => (left < right).into(),
        LessEqual => (left <= right).into(),
        Greater => (left > right).into(),
        GreaterEqual => (left >= right).into(),
    };
    i32::try_from(value).ok().map(i64::from)
}
