//! The kinds of value that each variable can hold, and the bounds of its integers. Where they allow, the output uses
//! Python's own operators.
//!
//! The bounds hold with one assumption: a variable that is added to is added to fewer than [`MOST_STEPS`] times.

use polyscript_ir::analysis::{Aliasing, Ranks, Sharing};
use polyscript_ir::ops::{DynamicOp, Effect, IntOp, LineOp, LogicOp, MathOp, TextOp};
use polyscript_ir::{
    Argument, Call, Callee, Constant, Expr, ExprKind, Kinds, Op, Place, Program, StmtKind, Type, VarId,
};
use rustc_hash::FxHashSet;

const MOST_STEPS: i128 = 100_000_000;
const LONGEST_TEXT: i128 = 1 << 30;

/// After this many passes a bound that still moves is given up, and after the second number everything is.
const PASSES: (usize, usize) = (6, 40);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fact {
    pub kinds: Kinds,
    pub low: i128,
    pub high: i128,
}

pub struct Facts {
    pub ranks: Ranks,
    /// The program sets an option that changes what operators do.
    pub is_modal: bool,
    held: Vec<Fact>,
    results: Vec<Option<VarId>>,
}

impl Fact {
    const NOTHING: Fact = Fact::of(Kinds::NONE);

    const fn of(kinds: Kinds) -> Fact {
        let (low, high) = if kinds.may_be(Kinds::INT) { (i64::MIN, i64::MAX) } else { (i64::MAX, i64::MIN) };
        Fact { kinds, low: low as i128, high: high as i128 }
    }

    fn int(low: impl Into<i128>, high: impl Into<i128>) -> Fact {
        Fact { kinds: Kinds::INT, low: low.into(), high: high.into() }
    }

    fn of_type(ty: Type) -> Fact {
        if ty == Type::Int32 { Fact::int(i32::MIN, i32::MAX) } else { Fact::of(ty.kinds()) }
    }

    fn of_constant(constant: &Constant) -> Fact {
        match constant {
            Constant::Int(number) => Fact::int(*number, *number),
            Constant::Undef => Fact::of(Kinds::UNDEF),
            _ => Fact::of_type(constant.ty()),
        }
    }

    pub fn is(self, kinds: Kinds) -> bool {
        self.kinds.within(kinds)
    }

    /// Whether it is sure to be an integer within the bounds.
    pub fn is_within(self, low: impl Into<i128>, high: impl Into<i128>) -> bool {
        self.is(Kinds::INT) && self.low >= low.into() && self.high <= high.into()
    }

    pub fn is_at_least(self, low: i64) -> bool {
        self.is_within(low, i64::MAX)
    }

    fn or(self, other: Fact) -> Fact {
        Fact { kinds: self.kinds | other.kinds, low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// As a number, where undefined is 0.
    fn numeric(self) -> Fact {
        match self.kinds {
            kinds if !kinds.within(Kinds::INT | Kinds::UNDEF) => Fact::of(Kinds::NUMBER),
            kinds if kinds.may_be(Kinds::UNDEF) => Fact { kinds: Kinds::INT, ..self.or(Fact::int(0, 0)) },
            _ => self,
        }
    }
}

impl Facts {
    /// `unset` are the variables whose first value can be read.
    pub fn of(program: &Program, unset: &FxHashSet<VarId>) -> Facts {
        let mut is_modal = false;
        let aliasing = Aliasing::of(program, |_, stmt| {
            stmt.walk_expressions(&mut |expr| {
                is_modal |= matches!(expr.kind, ExprKind::Op(op, _) if op.signature().effect == Effect::SetsMode)
            })
        });
        let results = program.procedures.iter().map(|procedure| procedure.result).collect();
        let mut facts = Facts { ranks: Ranks::of(program), is_modal, held: Vec::new(), results };
        let anything = |id: VarId| match program[id].ty {
            Type::Dynamic if !facts.ranks.may_be_array(id, 0) => Fact::of(Kinds::SCALAR),
            ty => Fact::of_type(ty),
        };
        let anything: Vec<Fact> = program.variable_ids().map(anything).collect();
        let start = |id: VarId| match anything[id.index()] {
            all if all.kinds.may_be(Kinds::ARRAY) || aliasing.sharing(id) == Sharing::Aliased => all,
            _ if unset.contains(&id) => Fact::of_constant(&Constant::initial(program[id].ty)),
            _ => Fact::NOTHING,
        };
        let mut given: Vec<Fact> = program.variable_ids().map(start).collect();
        facts.held = given.clone();
        for pass in 0..PASSES.1 {
            let before = facts.held.clone();
            facts.gather(program, &mut given);
            if facts.held == before {
                return facts;
            }
            for ((new, old), all) in facts.held.iter_mut().zip(before).zip(&anything).filter(|_| pass >= PASSES.0) {
                new.low = if new.low < old.low { all.low } else { new.low };
                new.high = if new.high > old.high { all.high } else { new.high };
            }
        }
        Facts { held: anything, ..facts }
    }

    pub fn place(&self, place: &Place) -> Fact {
        match self.held.get(place.variable.index()) {
            Some(held) if place.path.is_empty() => *held,
            Some(_) if self.ranks.may_be_array(place.variable, place.path.len()) => Fact::of(Kinds::ANY),
            _ => Fact::of(Kinds::SCALAR),
        }
    }

    pub fn may_be_array(&self, id: VarId) -> bool {
        self.place(&id.into()).kinds.may_be(Kinds::ARRAY)
    }

    pub fn expr(&self, expr: &Expr) -> Fact {
        let fact = match &expr.kind {
            ExprKind::Constant(constant) => Fact::of_constant(constant),
            ExprKind::Read(place) => self.place(place),
            ExprKind::Choose(three) => self.expr(&three[1]).or(self.expr(&three[2])),
            ExprKind::Call(call) => match call.callee {
                Callee::Procedure(id) if let Some(result) = self.results.get(id.index()) => {
                    let fact = result.map_or(Fact::of(Kinds::UNDEF), |result| self.held[result.index()]);
                    Fact { kinds: fact.kinds.without(Kinds::ARRAY), ..fact }
                }
                _ => Fact::of(Kinds::SCALAR),
            },
            ExprKind::Op(op, operands) => {
                let operands: Vec<Fact> = operands.iter().map(|operand| self.expr(operand)).collect();
                operation(*op, &operands)
            }
            _ => Fact::of(Kinds::SCALAR),
        };
        let all = Fact::of_type(expr.ty);
        Fact { kinds: fact.kinds & all.kinds, low: fact.low.max(all.low), high: fact.high.min(all.high) }
    }

    /// What a sum, difference or product of integers would be if nothing wrapped it.
    pub fn unbounded(&self, sign: &str, left: &Expr, right: &Expr) -> Fact {
        unbounded(sign, self.expr(left).numeric(), self.expr(right).numeric())
    }

    /// Adds to `given` what is put in each variable, and to what it holds how far steps can take it from there.
    fn gather(&mut self, program: &Program, given: &mut [Fact]) {
        let (mut drifts, mut steps) = (vec![(0, 0); given.len()], Vec::new());
        program.walk(&mut |stmt| {
            let mut gifts: Vec<(&Place, Fact)> = Vec::new();
            match &stmt.kind {
                StmtKind::Assign(place, value) => match place.whole().and_then(|id| self.step(id, value)) {
                    Some(step) => {
                        let (down, up) = &mut drifts[place.variable.index()];
                        (*down, *up) = (step.low.min(*down), step.high.max(*up));
                        steps.push((place.variable, value));
                    }
                    None => gifts.push((place, self.expr(value))),
                },
                StmtKind::Clear(place) => gifts.push((place, Fact::of(Kinds::UNDEF))),
                StmtKind::Swap(a, b) => gifts.extend([(a, self.place(b)), (b, self.place(a))]),
                StmtKind::For(head) => {
                    let [start, limit, step] = [&head.start, &head.limit, &head.step].map(|it| self.expr(it).numeric());
                    let mut is_assigned = !step.is_at_least(1) && !step.is_within(i64::MIN, -1);
                    polyscript_ir::walk(&head.body, &mut |it| {
                        it.places(&mut |it| is_assigned |= it.variable == head.counter.variable)
                    });
                    let now = if is_assigned { self.place(&head.counter).numeric() } else { start };
                    let bounds = Fact { kinds: now.kinds | start.kinds, ..now.or(start).or(limit) };
                    let bounds = if limit.is(Kinds::INT) { bounds } else { Fact::of(bounds.kinds) };
                    gifts.push((&head.counter, bounds.or(operation(DynamicOp::Advance.into(), &[bounds, step]))));
                }
                _ => {}
            }
            let mut gifts: Vec<_> =
                gifts.into_iter().filter_map(|(place, fact)| Some((place.whole()?, fact))).collect();
            stmt.walk_expressions(&mut |expr| match &expr.kind {
                ExprKind::Steps(id, _) => gifts.push((*id, Fact::of(Kinds::SCALAR))),
                ExprKind::Address(id) => {
                    gifts.extend(program[*id].parameters.iter().map(|it| (it.variable, Fact::of(Kinds::SCALAR))))
                }
                ExprKind::Call(call) => self.arguments(program, call, &mut gifts),
                _ => {}
            });
            for (id, fact) in gifts {
                given[id.index()] = given[id.index()].or(fact);
                self.held[id.index()] = self.held[id.index()].or(fact);
            }
        });
        for (id, value) in steps {
            let (held, start, (down, up)) = (self.held[id.index()], given[id.index()].numeric(), drifts[id.index()]);
            let (low, high) = (start.low + down * MOST_STEPS, start.high + up * MOST_STEPS);
            self.held[id.index()] = Fact { low: low.max(i64::MIN.into()), high: high.min(i64::MAX.into()), ..held };
            self.held[id.index()] = held.or(self.expr(value));
        }
    }

    fn arguments(&self, program: &Program, call: &Call, gifts: &mut Vec<(VarId, Fact)>) {
        let Callee::Procedure(id) = call.callee else {
            return gifts.extend(call.references().map(|(_, place)| (place.variable, Fact::of(Kinds::SCALAR))));
        };
        for (at, parameter) in program[id].parameters.iter().map(|it| it.variable).enumerate() {
            match call.arguments.get(at) {
                Some(Argument::Value(value)) => gifts.push((parameter, self.expr(value))),
                Some(Argument::Reference(place)) => {
                    gifts.push((parameter, self.place(place)));
                    gifts.extend(place.whole().map(|lent| (lent, self.held[parameter.index()])));
                }
                None => gifts.push((parameter, Fact::of_constant(&Constant::initial(program[parameter].ty)))),
            }
        }
    }

    /// How much the value adds to what the variable holds, if it is such a sum.
    fn step(&self, id: VarId, value: &Expr) -> Option<Fact> {
        let ExprKind::Op(op, operands) = &value.kind else { return None };
        let (sign @ ("+" | "-"), [left, amount]) = (sign_of(*op)?, &operands[..]) else { return None };
        let mut left = left;
        while let Some([inner]) = [DynamicOp::ToInt.into(), DynamicOp::ToText.into(), TextOp::Number.into()]
            .into_iter()
            .find_map(|op: Op| left.as_op(op))
        {
            left = inner;
        }
        (left.as_variable() == Some(id)).then(|| unbounded(sign, Fact::int(0, 0), self.expr(amount).numeric()))
    }
}

/// For a sum, a difference or a product of any sort, its operator.
pub fn sign_of(op: Op) -> Option<&'static str> {
    use {DynamicOp as D, IntOp as I};
    match op {
        Op::Int(I::Add | I::Add32 | I::AddNatural) | Op::Dynamic(D::Add | D::Increase | D::Advance) => Some("+"),
        Op::Int(I::Subtract | I::Subtract32 | I::SubtractNatural) | Op::Dynamic(D::Subtract | D::Decrease) => Some("-"),
        Op::Int(I::Multiply | I::Multiply32 | I::MultiplyNatural) | Op::Dynamic(D::Multiply | D::Scale) => Some("*"),
        _ => None,
    }
}

fn unbounded(sign: &str, a: Fact, b: Fact) -> Fact {
    let corners = [a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high];
    let (low, high) = match sign {
        _ if a.low > a.high || b.low > b.high => return Fact::NOTHING,
        "+" => (a.low + b.low, a.high + b.high),
        "-" => (a.low - b.high, a.high - b.low),
        _ => (corners.into_iter().fold(i128::MAX, i128::min), corners.into_iter().fold(i128::MIN, i128::max)),
    };
    Fact { kinds: a.kinds | b.kinds, low, high }
}

fn operation(op: Op, operands: &[Fact]) -> Fact {
    use {DynamicOp as D, IntOp as I};
    let result = op.signature().result;
    let is_defined = operands.iter().all(|it| !it.kinds.may_be(Kinds::UNDEF | Kinds::ARRAY));
    let defined = |kinds: Kinds| Fact::of(if is_defined { kinds.without(Kinds::UNDEF) } else { kinds });
    let usual = match result.ty {
        Type::Dynamic if result.strict => defined(result.kinds),
        Type::Dynamic => Fact::of(result.kinds),
        ty => Fact::of_type(ty),
    };
    let undefined = Fact::of(usual.kinds & Kinds::UNDEF);
    let [a, b] = [0, 1].map(|at| operands.get(at).map_or(Fact::NOTHING, |it| it.numeric()));
    let or_usual = |exact: Fact| if exact.is_within(usual.low, usual.high) { exact.or(undefined) } else { usual };
    let size = a.high.max(-a.low);
    let toward_zero = |size: i128| Fact::int(if a.low >= 0 && b.low > 0 { 0 } else { -size }, size);
    match op {
        _ if operands.iter().any(|it| it.kinds == Kinds::NONE) => Fact::NOTHING,
        Op::Int(I::AddNatural | I::SubtractNatural | I::MultiplyNatural) if let Some(sign) = sign_of(op) => {
            let Fact { low, high, .. } = unbounded(sign, a, b);
            let most = if op == I::SubtractNatural.into() { usual.high } else { u32::MAX.into() };
            Fact::int(low.clamp(0, most), high.clamp(0, most))
        }
        Op::Dynamic(D::Increase | D::Decrease | D::Scale | D::Advance) if a.or(b).is(Kinds::INT) => {
            Some(or_usual(unbounded(sign_of(op).unwrap_or("+"), a, b)))
                .filter(|it| it.is(Kinds::INT))
                .unwrap_or(a.or(Fact::of(Kinds::INT)))
        }
        _ if let Some(sign) = sign_of(op) => or_usual(unbounded(sign, a, b)),
        Op::Int(I::Divide | I::Divide32) => or_usual(toward_zero(size)),
        Op::Int(I::Remainder) => or_usual(toward_zero(size.min(b.high.max(-b.low)))),
        Op::Dynamic(D::Quotient | D::Remainder) if b.is_at_least(1) => {
            let size = if op == D::Remainder.into() { size.min(b.high - 1) } else { size };
            toward_zero(size.min(i64::MAX.into())).or(defined(Kinds::UNDEF))
        }
        Op::Dynamic(D::Divide) if b.is_at_least(1) => defined(result.kinds),
        Op::Int(I::Min) => Fact::int(a.low.min(b.low), a.high.min(b.high)),
        Op::Int(I::Max) => Fact::int(a.low.max(b.low), a.high.max(b.high)),
        Op::Int(I::Within) => Fact::int(b.low, operands[2].high.max(b.low)),
        Op::Int(I::Wrap32) | Op::Dynamic(D::ToInt | D::OrZero | D::ToNumber) => or_usual(a),
        Op::Dynamic(D::Negate) => or_usual(unbounded("-", Fact::int(0, 0), a)),
        Op::Dynamic(D::And | D::Or | D::Xor | D::Not) if operands.iter().all(|it| it.is_within(-1, 0)) => {
            Fact::int(-1, 0)
        }
        Op::Dynamic(D::And) if b.is_at_least(0) => or_usual(Fact::int(0, b.high)),
        Op::Dynamic(D::Copy) => operands[0],
        Op::Dynamic(D::LowerBound | D::UpperBound) => or_usual(Fact::int(-LONGEST_TEXT << 30, LONGEST_TEXT << 30)),
        Op::Math(MathOp::Abs) => or_usual(Fact { low: 0, high: size, ..a }),
        Op::Logic(LogicOp::ToInt) => Fact::int(0, 1),
        Op::Logic(LogicOp::ToMask) => Fact::int(-1, 0),
        Op::Line(LineOp::Wait | LineOp::Expect) => Fact::int(0, operands.len() as i128),
        Op::Text(TextOp::Code | TextOp::CodeOf) => or_usual(Fact::int(0, 255)),
        Op::Text(TextOp::Number) => Fact::int(0, u32::MAX),
        Op::Text(TextOp::Length | TextOp::LengthOf | TextOp::Find | TextOp::Occurrences) => {
            or_usual(Fact::int(0, LONGEST_TEXT))
        }
        Op::Text(TextOp::Position | TextOp::LastPosition) => or_usual(Fact::int(1, LONGEST_TEXT)),
        // Only the text counts: an option that is undefined takes its default.
        Op::Text(TextOp::Middle | TextOp::Rest | TextOp::Replace) => {
            operation(TextOp::TextOf.into(), &operands[..if op == TextOp::Replace.into() { 3 } else { 1 }])
        }
        _ => usual,
    }
}
