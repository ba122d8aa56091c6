//! The kinds of value that each variable can hold, and their bounds, so that a writer can leave out a wrap, a cut or a
//! conversion that cannot matter.
//!
//! They hold with one assumption, which is why the optimizer does not use them: no variable is added to
//! [`MOST_STEPS`] times.

mod operations;
mod range;

pub use operations::sign_of;
pub use range::ValueRange;

use super::has_open_globals;
use operations::{operation, unbounded};
use polyscript_ir::analysis::{Aliasing, Ranks, Sharing};
use polyscript_ir::ops::{DynamicOp, TextOp};
use polyscript_ir::{
    Argument, Call, Callee, Constant, Expr, ExprKind, For, Kinds, Op, Owner, Place, Program, StmtKind, Type, VarId,
    Variable,
};
use rustc_hash::FxHashSet;

const MOST_STEPS: i128 = 100_000_000;

/// After this many passes a bound that still moves is given up, and after the second number everything is.
const PASSES: (usize, usize) = (6, 40);

const SCALAR: ValueRange = ValueRange::of_kinds(Kinds::SCALAR);

pub struct ValueRanges {
    pub ranks: Ranks,
    /// By variable.
    held: Vec<ValueRange>,
    /// By procedure.
    results: Vec<Option<VarId>>,
}

impl ValueRanges {
    /// `unset` are the variables whose initial value can be read.
    pub fn of(program: &Program, unset: &FxHashSet<VarId>) -> ValueRanges {
        ValueRanges::solve(program, unset, has_open_globals(program), i64::MAX)
    }

    /// The same where a variable holds `room` bytes at most. The writer warns wherever one can be given more.
    pub fn within(program: &Program, unset: &FxHashSet<VarId>, room: i64) -> ValueRanges {
        ValueRanges::solve(program, unset, has_open_globals(program), room)
    }

    /// For a target in which only the program's own statements can change its globals.
    pub fn of_closed(program: &Program, unset: &FxHashSet<VarId>) -> ValueRanges {
        ValueRanges::solve(program, unset, false, i64::MAX)
    }

    /// The same after these variables were added to the program, which can hold anything.
    pub fn with_more(mut self, variables: &[Variable]) -> ValueRanges {
        self.held.extend(variables.iter().map(|variable| ValueRange::any(variable.ty)));
        self
    }

    pub fn place(&self, place: &Place) -> ValueRange {
        match self.held.get(place.variable.index()) {
            Some(held) if place.path.is_empty() => *held,
            Some(held)
                if held.kinds.may_be(Kinds::ARRAY) && self.ranks.may_be_array(place.variable, place.path.len()) =>
            {
                ValueRange::any(Type::Dynamic)
            }
            _ => SCALAR,
        }
    }

    pub fn may_be_array(&self, id: VarId) -> bool {
        self.place(&id.into()).kinds.may_be(Kinds::ARRAY)
    }

    pub fn expr(&self, expr: &Expr) -> ValueRange {
        let range = match &expr.kind {
            ExprKind::Constant(constant) => ValueRange::of(constant),
            ExprKind::Read(place) => self.place(place),
            ExprKind::Choose(three) => self.expr(&three[1]).or(self.expr(&three[2])),
            ExprKind::Call(call)
                if let Callee::Procedure(id) = call.callee
                    && let Some(result) = self.results.get(id.index()) =>
            {
                let range = result.map_or(ValueRange::of(&Constant::Undef), |result| self.held[result.index()]);
                ValueRange { kinds: range.kinds.without(Kinds::ARRAY), ..range }
            }
            ExprKind::Op(Op::Text(TextOp::Number), text)
                if let Some([number]) = text[0].as_op(DynamicOp::ToText)
                    && let range = self.expr(number)
                    && range.is(Kinds::INT) =>
            {
                range.clamped(0, u32::MAX)
            }
            ExprKind::Op(op, operands) => operation(*op, &Vec::from_iter(operands.iter().map(|it| self.expr(it)))),
            _ => SCALAR,
        };
        let all = ValueRange::any(expr.ty);
        let (low, high) = (range.low.max(all.low), range.high.min(all.high));
        ValueRange { kinds: range.kinds & all.kinds, low, high, ..range }
    }

    /// What a sum, difference or product of integers would be if nothing wrapped it or held it in range.
    pub fn unbounded(&self, op: impl Into<Op>, left: &Expr, right: &Expr) -> Option<ValueRange> {
        Some(unbounded(sign_of(op.into())?, self.expr(left).numeric(), self.expr(right).numeric()))
    }

    fn solve(program: &Program, unset: &FxHashSet<VarId>, is_open: bool, room: i64) -> ValueRanges {
        let (aliasing, ranks) = (Aliasing::of(program, |_, _| {}), Ranks::of(program));
        let anything = |id: VarId| match program[id].ty {
            Type::Dynamic if !ranks.may_be_array(id, 0) => SCALAR,
            ty => ValueRange::any(ty),
        };
        let anything: Vec<ValueRange> = program.variable_ids().map(anything).collect();
        let start = |id: VarId| match anything[id.index()] {
            all if all.kinds.may_be(Kinds::ARRAY) || aliasing.sharing(id) == Sharing::Aliased => all,
            all if is_open && program[id].owner == Owner::Global => all,
            _ if unset.contains(&id) => ValueRange::of(&Constant::initial(program[id].ty)),
            _ => ValueRange::NOTHING,
        };
        let mut given: Vec<ValueRange> = program.variable_ids().map(start).collect();
        let results = program.procedures.iter().map(|procedure| procedure.result).collect();
        let mut ranges = ValueRanges { ranks, held: given.clone(), results };
        for pass in 0..PASSES.1 {
            let before = ranges.held.clone();
            ranges.gather(program, &mut given, room);
            if ranges.held == before {
                return ranges;
            }
            for ((new, old), all) in ranges.held.iter_mut().zip(before).zip(&anything).filter(|_| pass >= PASSES.0) {
                new.low = if new.low < old.low { all.low.min(new.low) } else { new.low };
                new.high = if new.high > old.high { all.high.max(new.high) } else { new.high };
                new.length = if new.length > old.length { SCALAR.length.min(room.into()) } else { new.length };
            }
        }
        ValueRanges { held: anything, ..ranges }
    }

    /// Adds to `given` what is put in each variable, and to what it holds how far steps can take it from there.
    fn gather(&mut self, program: &Program, given: &mut [ValueRange], room: i64) {
        let (mut drifts, mut steps) = (vec![(0, 0); given.len()], Vec::new());
        let scalar = |id: VarId| if program[id].ty == Type::Dynamic { SCALAR } else { ValueRange::any(program[id].ty) };
        program.walk(&mut |stmt| {
            let mut gifts: Vec<(VarId, ValueRange)> = Vec::new();
            let mut give = |place: &Place, range| gifts.extend(place.whole().map(|id| (id, range)));
            match &stmt.kind {
                StmtKind::Assign(place, value) => match place.whole().and_then(|id| self.step(id, value)) {
                    Some(step) => {
                        let (down, up) = &mut drifts[place.variable.index()];
                        (*down, *up) = (step.low.min(*down), step.high.max(*up));
                        steps.push((place.variable, value));
                    }
                    None => give(place, self.expr(value)),
                },
                StmtKind::Clear(place) => give(place, ValueRange::of(&Constant::initial(program[place.variable].ty))),
                StmtKind::Swap(a, b) => [(a, b), (b, a)].into_iter().for_each(|(to, from)| give(to, self.place(from))),
                StmtKind::For(head) => give(&head.counter, self.counted(head)),
                StmtKind::Detach(_) => {}
                _ => stmt.places(&mut |place| give(place, scalar(place.variable))),
            }
            stmt.walk_expressions(&mut |expr| match &expr.kind {
                ExprKind::Steps(id, _) => gifts.push((*id, scalar(*id))),
                ExprKind::Address(id) => {
                    gifts.extend(program[*id].parameters.iter().map(|it| (it.variable, scalar(it.variable))))
                }
                ExprKind::Call(call) => match call.callee {
                    Callee::Procedure(id) => self.pass(program, call, &program[id].parameters, &mut gifts),
                    _ => gifts.extend(call.references().map(|(_, it)| (it.variable, scalar(it.variable)))),
                },
                _ => {}
            });
            for (id, range) in gifts {
                let range = ValueRange { length: range.length.min(room.into()), ..range };
                given[id.index()] = given[id.index()].or(range);
                self.held[id.index()] = self.held[id.index()].or(range);
            }
        });
        for (id, value) in steps {
            let (held, start, (down, up)) = (self.held[id.index()], given[id.index()].numeric(), drifts[id.index()]);
            let (low, high) = (start.low + down * MOST_STEPS, start.high + up * MOST_STEPS);
            self.held[id.index()] = ValueRange { low: low.max(SCALAR.low), high: high.min(SCALAR.high), ..held };
            self.held[id.index()] = held.or(self.expr(value));
        }
    }

    /// The values that a loop gives its counter.
    fn counted(&self, head: &For) -> ValueRange {
        let [start, limit, step] = [&head.start, &head.limit, &head.step].map(|it| self.expr(it).numeric());
        let mut is_assigned = !step.is_at_least(1) && !step.is_within(i64::MIN, -1);
        polyscript_ir::walk(&head.body, &mut |it| {
            it.places(&mut |it| is_assigned |= it.variable == head.counter.variable)
        });
        let now = if is_assigned { self.place(&head.counter).numeric() } else { start };
        let bounds = ValueRange { kinds: now.kinds | start.kinds, ..now.or(start).or(limit) };
        let bounds = if limit.is(Kinds::INT) { bounds } else { ValueRange::of_kinds(bounds.kinds) };
        bounds.or(operation(DynamicOp::Advance.into(), &[bounds, step]))
    }

    fn pass(
        &self,
        program: &Program,
        call: &Call,
        parameters: &[polyscript_ir::Parameter],
        gifts: &mut Vec<(VarId, ValueRange)>,
    ) {
        for (at, parameter) in parameters.iter().map(|it| it.variable).enumerate() {
            match call.arguments.get(at) {
                Some(Argument::Value(value)) => gifts.push((parameter, self.expr(value))),
                Some(Argument::Reference(place)) => {
                    gifts.push((parameter, self.place(place)));
                    gifts.extend(place.whole().map(|lent| (lent, self.held[parameter.index()])));
                }
                None => gifts.push((parameter, ValueRange::of(&Constant::initial(program[parameter].ty)))),
            }
        }
    }

    /// How much the value adds to what the variable holds, if it is such a sum.
    fn step(&self, id: VarId, value: &Expr) -> Option<ValueRange> {
        let ExprKind::Op(op, operands) = &value.kind else { return None };
        let (sign @ ("+" | "-"), [left, amount]) = (sign_of(*op)?, &operands[..]) else { return None };
        let conversions: [Op; 3] = [DynamicOp::ToInt.into(), DynamicOp::ToText.into(), TextOp::Number.into()];
        let mut left = left;
        while let Some([inner]) = conversions.into_iter().find_map(|op| left.as_op(op)) {
            left = inner;
        }
        (left.as_variable() == Some(id)).then(|| unbounded(sign, ValueRange::int(0, 0), self.expr(amount).numeric()))
    }
}
