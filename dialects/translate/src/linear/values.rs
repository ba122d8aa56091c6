//! The few values that each number or boolean can have at each statement.

use super::mentioned;
use polyscript_ir::flow::{Analysis, Edge, Graph, Node, Step, forward};
use polyscript_ir::ops::{IntOp, LineOp, LogicOp};
use polyscript_ir::{Block, Constant, Expr, ExprKind, Op, Program, StmtKind, Type, VarId};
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
    let mut tracker = Tracker { slots: slots.into_iter().zip(0..).collect(), matched, work: 0 };
    let mut known = vec![Values::default(); block.len()];
    let mut graph = Graph::of(block);
    // A handler that resumes can bring any values to any statement.
    let starts = if graph.resumes { Vec::new() } else { vec![graph.entry] };
    let unknown = Rc::new(vec![Fact::default(); tracker.slots.len()]);
    let states = forward(&mut graph, &mut tracker, &starts, &unknown);
    for node in graph.order.clone().into_iter().filter(|_| tracker.work <= MOST_WORK) {
        let Some(mut state) = states[node.index()].clone() else { continue };
        for at in graph.range(node) {
            let (values, before) = (&mut known[graph.statement_of(at)], state.clone());
            tracker.step(&graph.steps[at], &mut state);
            graph.steps[at].expressions_mut(&mut |expr| {
                tracker.read_matched(expr, &before);
                fold(expr, &tracker.values(expr, &before), &may_fold);
                values.0.extend(tracker.values(expr, &before).0);
            });
        }
    }
    known
}

fn fold(expr: &mut Expr, values: &Values, may_fold: impl Fn(VarId) -> bool) {
    expr.walk_mut(&mut |part| {
        let is_made = !part.any(&|it| it.as_variable().is_some_and(|id| !may_fold(id)));
        match values.constant(part).filter(|_| is_made) {
            Some(only) if part.ty == Type::Bool => *part = Expr::bool(only != 0, part.span),
            Some(only) if part.as_variable().is_some() => *part = Expr::int(only, part.span),
            _ => {}
        }
    });
}

struct Tracker {
    /// Where each variable is in a state.
    slots: FxHashMap<VarId, usize>,
    matched: VarId,
    work: usize,
}

impl Analysis for Tracker {
    type State = State;

    fn through(&mut self, _: Node, steps: &mut [Step], state: &mut State) {
        self.work += (self.slots.len() + 8) * (steps.len() + 1);
        steps.iter().for_each(|step| self.step(step, state));
    }

    fn along(&mut self, edge: Edge, last: Option<&Step>, state: &mut State) -> bool {
        match (edge, last) {
            (Edge::Over, _) => return false,
            (Edge::Install, _) => Rc::make_mut(state).fill(Fact::default()),
            (Edge::If(way), Some(Step::Test(test))) => return self.assume(test, way, state) && self.work <= MOST_WORK,
            _ => {}
        }
        self.work <= MOST_WORK
    }

    fn join(&mut self, known: &mut State, other: &State) -> bool {
        let joined = join(known, other);
        std::mem::replace(known, joined) != *known
    }
}

impl Tracker {
    /// The expression with `matched` for what equals it, and what its variables can be.
    fn seen(&self, expr: &Expr, state: &State) -> (Values, Expr) {
        let mut expr = expr.clone();
        self.read_matched(&mut expr, state);
        (self.values(&expr, state), expr)
    }

    /// Yields false if the test cannot come out this way.
    fn assume(&self, test: &Expr, way: bool, state: &mut State) -> bool {
        let (values, test) = self.seen(test, state);
        let Some(Table { variable, rows }) = values.table(&test) else { return true };
        let set: Set = rows.iter().filter(|(_, holds)| (*holds != 0) == way).map(|(value, _)| *value).collect();
        for (slot, fact) in Rc::make_mut(state).iter_mut().enumerate() {
            if slot == self.slots[&variable] || (variable == self.matched && fact.is_matched) {
                fact.set = Some(set.clone());
            }
        }
        !set.is_empty()
    }

    fn step(&self, step: &Step, state: &mut State) {
        let mut forget = |variable: VarId| {
            self.slots.get(&variable).into_iter().for_each(|slot| Rc::make_mut(state)[*slot] = Fact::default());
        };
        match step {
            Step::Simple(stmt) if let StmtKind::Assign(place, value) = &stmt.kind => {
                let Some(slot) = self.slots.get(&place.variable) else { return };
                let ((values, value), facts) = (self.seen(value, state), Rc::make_mut(state));
                if place.variable == self.matched {
                    facts.iter_mut().for_each(|fact| fact.is_matched = false);
                }
                let is_matched = value.as_variable() == Some(self.matched);
                facts[*slot] = Fact { set: values.range(&value).map(Into::into), is_matched };
            }
            Step::Simple(stmt) => stmt.places(&mut |place| forget(place.variable)),
            Step::Round(counter, _) => forget(counter.variable),
            _ => {}
        }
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
        OrElse => return None,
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
