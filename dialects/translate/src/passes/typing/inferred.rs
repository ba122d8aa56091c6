//! What each dynamic variable holds, over the whole program.

use crate::parameters;
use crate::passes::arrays::Elements;
use polyscript_ir::ops::{DynamicOp, LogicOp, MathOp, TextOp};
use polyscript_ir::{Argument, Callee, Constant, Expr, ExprKind, Kinds, Op, Place, Program, StmtKind, Type, VarId};
use rustc_hash::FxHashSet;

/// A chain of copies longer than this leaves its variables dynamic.
const MOST_PASSES: usize = 32;

/// What a value is, when it is defined.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum InferredType {
    /// It never is.
    #[default]
    Nothing,
    /// -1 or 0.
    Mask,
    /// An integer from 1, or else undefined, for which 0 can stand.
    Position,
    Int,
    Text,
    /// An integer or text.
    Mixed,
    /// A real, an array, or not known.
    Other,
}

pub struct Inference<'a> {
    program: &'a Program,
    elements: &'a Elements,
    variables: Vec<InferredType>,
    may_be_undefined: Vec<bool>,
}

impl InferredType {
    pub fn is_int(self) -> bool {
        matches!(self, InferredType::Mask | InferredType::Position | InferredType::Int)
    }

    pub fn ty(self) -> Type {
        match self {
            InferredType::Mask | InferredType::Position | InferredType::Int => Type::Int64,
            InferredType::Nothing | InferredType::Text | InferredType::Mixed => Type::Text,
            InferredType::Other => Type::Dynamic,
        }
    }

    fn or(self, other: InferredType) -> InferredType {
        match (self, other) {
            (InferredType::Nothing, only) | (only, InferredType::Nothing) => only,
            _ if self == other => self,
            (InferredType::Other, _) | (_, InferredType::Other) => InferredType::Other,
            _ if self.is_int() && other.is_int() => InferredType::Int,
            _ => InferredType::Mixed,
        }
    }

    fn of_kinds(kinds: Kinds) -> InferredType {
        match kinds.without(Kinds::UNDEF) {
            Kinds::NONE => InferredType::Nothing,
            Kinds::INT => InferredType::Int,
            Kinds::TEXT => InferredType::Text,
            both if both == Kinds::INT | Kinds::TEXT => InferredType::Mixed,
            _ => InferredType::Other,
        }
    }
}

impl<'a> Inference<'a> {
    pub fn of(program: &'a Program, unset: &FxHashSet<VarId>, elements: &'a Elements) -> Inference<'a> {
        let is_dynamic = |id: VarId| program[id].ty == Type::Dynamic;
        let mut types = Inference {
            program,
            elements,
            variables: program
                .variable_ids()
                .map(|id| {
                    if is_dynamic(id) { InferredType::Nothing } else { InferredType::of_kinds(program[id].ty.kinds()) }
                })
                .collect(),
            may_be_undefined: program.variable_ids().map(|id| is_dynamic(id) && unset.contains(&id)).collect(),
        };
        for (id, is_split_into) in elements {
            types.may_be_undefined[id.index()] = false;
            types.variables[id.index()] = if *is_split_into { InferredType::Text } else { InferredType::Nothing };
        }
        if (0..MOST_PASSES).all(|_| types.pass()) {
            program
                .variable_ids()
                .filter(|id| is_dynamic(*id))
                .for_each(|id| types.variables[id.index()] = InferredType::Other);
        }
        types
    }

    /// Whether this is a whole variable, or an element of an array that has a translation.
    fn is_followed(&self, place: &Place) -> bool {
        place.path.is_empty() || self.elements.contains_key(&place.variable)
    }

    pub fn variable(&self, id: VarId) -> InferredType {
        self.variables[id.index()]
    }

    pub fn may_be_undefined(&self, id: VarId) -> bool {
        self.may_be_undefined[id.index()]
    }

    /// The variable that a call yields.
    pub fn result(&self, callee: &Callee) -> Option<VarId> {
        if let Callee::Procedure(id) = callee { self.program[*id].result } else { None }
    }

    pub fn expr(&self, expr: &Expr) -> InferredType {
        match &expr.kind {
            ExprKind::Constant(Constant::Undef) => InferredType::Nothing,
            ExprKind::Constant(Constant::Int(-1 | 0)) => InferredType::Mask,
            ExprKind::Read(place) if self.is_followed(place) => match (self.variable(place.variable), expr.ty) {
                (InferredType::Mixed, narrowed) => {
                    InferredType::of_kinds(narrowed.kinds() & (Kinds::INT | Kinds::TEXT))
                }
                (inferred, _) => inferred,
            },
            ExprKind::Choose(three) => self.expr(&three[1]).or(self.expr(&three[2])),
            ExprKind::Steps(id, _) => self.variable(*id),
            ExprKind::Call(call) if matches!(call.callee, Callee::Procedure(_)) => {
                self.result(&call.callee).map_or(InferredType::Nothing, |id| self.variable(id))
            }
            ExprKind::Op(op, operands) => self.operation(*op, operands),
            _ => InferredType::of_kinds(expr.ty.kinds()),
        }
    }

    fn operation(&self, op: Op, operands: &[Expr]) -> InferredType {
        use DynamicOp::*;
        let types = || operands.iter().map(|operand| self.expr(operand));
        let whole = || {
            if types().any(|inferred| inferred == InferredType::Other) {
                InferredType::Other
            } else {
                InferredType::Int
            }
        };
        match op {
            Op::Logic(LogicOp::ToMask) | Op::Math(MathOp::Odd | MathOp::Even) => InferredType::Mask,
            Op::Dynamic(And | Or | Xor | Not)
                if types().all(|inferred| matches!(inferred, InferredType::Mask | InferredType::Nothing)) =>
            {
                InferredType::Mask
            }
            Op::Dynamic(Copy) => self.expr(&operands[0]),
            Op::Dynamic(
                Add | Subtract | Multiply | Quotient | Increase | Decrease | Advance | OrZero | Negate | ToNumber
                | Scale | Power,
            ) => whole(),
            Op::Math(MathOp::Floor | MathOp::Truncate) if let Some(parts) = operands[0].as_op(Divide) => {
                self.operation(Quotient.into(), parts)
            }
            Op::Math(MathOp::Abs | MathOp::Floor | MathOp::Truncate | MathOp::Max | MathOp::Min) => whole(),
            Op::Math(MathOp::Round) => whole(),
            Op::Math(MathOp::Random) => InferredType::Int,
            Op::Text(TextOp::Position | TextOp::LastPosition) => InferredType::Position,
            _ => InferredType::of_kinds(op.signature().result.kinds),
        }
    }

    /// Whether a value that is put in a variable can be undefined. What is computed from undefined values is not
    /// counted, since the read of those has a warning already.
    fn is_loose(&self, value: &Expr) -> bool {
        match &value.kind {
            ExprKind::Constant(constant) => *constant == Constant::Undef,
            ExprKind::Read(place) => value.ty == Type::Dynamic && self.may_be_undefined(place.variable),
            ExprKind::Call(call) => self.result(&call.callee).is_none_or(|id| self.may_be_undefined(id)),
            _ => false,
        }
    }

    /// Yields whether anything changed.
    fn pass(&mut self) -> bool {
        let (program, mut given) = (self.program, Vec::new());
        let parameters = parameters(program);
        let of_value = |id: VarId, value: &Expr| (id, self.expr(value), self.is_loose(value));
        let of_variable = |id: VarId, from: VarId| (id, self.variable(from), self.may_be_undefined(from));
        program.walk(&mut |stmt| {
            match &stmt.kind {
                StmtKind::Assign(place, value) if self.is_followed(place) => {
                    given.push(of_value(place.variable, value))
                }
                // To clear a parameter is also to part it from its argument.
                StmtKind::Clear(place) if place.path.is_empty() && !parameters.contains(&place.variable) => {
                    given.push((place.variable, InferredType::Nothing, true))
                }
                StmtKind::Detach(place) if place.path.is_empty() => {}
                StmtKind::Swap(a, b) if let Some((a, b)) = a.whole().zip(b.whole()) => {
                    given.extend([of_variable(a, b), of_variable(b, a)])
                }
                StmtKind::For(it) if let Some(counter) = it.counter.whole() => {
                    given.push((
                        counter,
                        self.operation(DynamicOp::Advance.into(), &[it.start.clone(), it.step.clone()]),
                        false,
                    ));
                }
                _ => stmt.places(&mut |place| given.push((place.variable, InferredType::Other, true))),
            }
            stmt.walk_expressions(&mut |expr| match &expr.kind {
                ExprKind::Read(place) if !self.is_followed(place) => {
                    given.push((place.variable, InferredType::Other, true))
                }
                ExprKind::Steps(id, steps) => given.extend(steps.iter().map(|step| (*id, self.expr(step), false))),
                ExprKind::Address(id) => {
                    given.extend(program[*id].parameters.iter().map(|it| (it.variable, InferredType::Other, true)))
                }
                ExprKind::Call(call) => {
                    let parameters =
                        if let Callee::Procedure(id) = call.callee { &program[id].parameters[..] } else { &[] };
                    for position in 0..parameters.len().max(call.arguments.len()) {
                        match (parameters.get(position).map(|it| it.variable), call.arguments.get(position)) {
                            (Some(id), Some(Argument::Value(value))) => given.push(of_value(id, value)),
                            (Some(id), Some(Argument::Reference(place))) if place.path.is_empty() => {
                                given.extend([
                                    of_variable(id, place.variable),
                                    (place.variable, self.variable(id), false),
                                ]);
                            }
                            (parameter, Some(Argument::Reference(place))) => {
                                given.extend(
                                    parameter
                                        .into_iter()
                                        .chain([place.variable])
                                        .map(|id| (id, InferredType::Other, true)),
                                );
                            }
                            (parameter, _) => given.extend(parameter.map(|id| (id, InferredType::Nothing, true))),
                        }
                    }
                }
                _ => {}
            });
        });
        let mut has_changed = false;
        for (id, inferred, is_loose) in given.into_iter().filter(|(id, ..)| program[*id].ty == Type::Dynamic) {
            let (old, was_loose) = (self.variable(id), self.may_be_undefined(id));
            (self.variables[id.index()], self.may_be_undefined[id.index()]) = (old.or(inferred), was_loose || is_loose);
            has_changed |= old.or(inferred) != old || (is_loose && !was_loose);
        }
        has_changed
    }
}
