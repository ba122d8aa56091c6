//! Clears away the state that lowering keeps for a language's sake, where this script makes no use of it.

use super::{has_open_globals, is_harmless, read_unset};
use polyscript_ir::ops::{DynamicOp, IntOp, LogicOp, TextOp};
use polyscript_ir::{Argument, Block, Constant, Expr, ExprKind, Op, Origin, Owner, Program, Stmt, StmtKind, VarId, contains};

/// Each pass can only follow one more link from a hidden variable to another.
const PASSES: usize = 4;

/// Drops hidden variables that are never read, puts the value for each that has only one, and folds what that leaves.
pub fn tidy(program: &mut Program) {
    for _ in 0..PASSES {
        let uses = uses(program);
        for procedure in &mut program.procedures {
            tidy_block(&mut procedure.body, &uses);
        }
    }
}

#[derive(Clone, Default)]
struct Use {
    is_read: bool,
    value: Holds,
}

#[derive(Clone, Default, PartialEq)]
enum Holds {
    #[default]
    Nothing,
    Only(Constant),
    Various,
}

impl Use {
    const UNKNOWN: Use = Use { is_read: true, value: Holds::Various };

    fn give(&mut self, value: Option<&Constant>) {
        let value = value.cloned().map_or(Holds::Various, Holds::Only);
        self.value = if self.value == Holds::Nothing || self.value == value { value } else { Holds::Various };
    }
}

fn uses(program: &Program) -> Vec<Use> {
    let (is_open, unset) = (has_open_globals(program), read_unset(program));
    let start = |id: VarId| match &program[id] {
        it if it.origin == Origin::Named || (is_open && it.owner == Owner::Global) => Use::UNKNOWN,
        it if unset.contains(&id) => Use { is_read: false, value: Holds::Only(Constant::initial(it.ty)) },
        _ => Use::default(),
    };
    let mut uses: Vec<Use> = program.variable_ids().map(start).collect();
    for procedure in &program.procedures {
        let passed = procedure.parameters.iter().map(|parameter| parameter.variable).chain(procedure.result);
        passed.for_each(|id| uses[id.index()] = Use::UNKNOWN);
    }
    program.walk(&mut |stmt| {
        match &stmt.kind {
            StmtKind::Assign(place, value) if place.path.is_empty() => uses[place.variable.index()].give(value.as_constant()),
            _ => stmt.places(&mut |place| uses[place.variable.index()] = Use::UNKNOWN),
        }
        stmt.walk_expressions(&mut |expr| match &expr.kind {
            ExprKind::Read(place) if place.path.is_empty() => uses[place.variable.index()].is_read = true,
            ExprKind::Read(place) => uses[place.variable.index()] = Use::UNKNOWN,
            ExprKind::Steps(id, _) => uses[id.index()] = Use::UNKNOWN,
            ExprKind::Call(call) => call.arguments.iter().for_each(|argument| {
                if let Argument::Reference(place) = argument {
                    uses[place.variable.index()] = Use::UNKNOWN;
                }
            }),
            _ => {}
        });
    });
    uses
}

fn tidy_block(block: &mut Block, uses: &[Use]) {
    for mut stmt in std::mem::take(block) {
        stmt.expressions_mut(&mut |expr| expr.walk_mut(&mut |part| simplify(part, uses)));
        stmt.blocks_mut(&mut |inner| tidy_block(inner, uses));
        let has_label = |block: &Block| contains(block, |kind| matches!(kind, StmtKind::Label(_) | StmtKind::Define(_)));
        match stmt.kind {
            StmtKind::Assign(place, value) if !uses[place.variable.index()].is_read => block.extend(for_effect(value)),
            StmtKind::If(mut arms, otherwise)
                if let [arm] = &arms[..]
                    && let Some(holds) = arm.condition.as_bool()
                    && !has_label(if holds { &otherwise } else { &arm.body }) =>
            {
                block.extend(if holds { arms.swap_remove(0).body } else { otherwise });
            }
            StmtKind::If(mut arms, otherwise) if arms.len() == 1 && arms[0].body.is_empty() && otherwise.is_empty() => {
                block.extend(for_effect(arms.swap_remove(0).condition));
            }
            StmtKind::Group(inner) if inner.is_empty() => {}
            kind => block.push(kind.at(stmt.span)),
        }
    }
}

/// A statement with the effects of the value, if it has any.
fn for_effect(mut value: Expr) -> Option<Stmt> {
    while let ExprKind::Op(op, operands) = &mut value.kind
        && op.signature().effect == polyscript_ir::ops::Effect::Pure
        && let Some(position) = operands.iter().position(|operand| !is_harmless(operand))
        && operands[position + 1..].iter().all(is_harmless)
    {
        value = operands.swap_remove(position);
    }
    let span = value.span;
    (!is_harmless(&value)).then(|| StmtKind::Do(value).at(span))
}

fn simplify(expr: &mut Expr, uses: &[Use]) {
    let span = expr.span;
    let simpler = match &mut expr.kind {
        ExprKind::Read(place) => match &uses[place.variable.index()].value {
            Holds::Only(value) => Some(Expr::constant(value.clone(), span)),
            _ => None,
        },
        ExprKind::Choose(three) => three[0].as_bool().map(|holds| three[if holds { 1 } else { 2 }].clone()),
        ExprKind::And(pair) => pair[0].as_bool().map(|holds| pair[usize::from(holds)].clone()),
        ExprKind::Or(pair) => pair[0].as_bool().map(|holds| pair[usize::from(!holds)].clone()),
        ExprKind::Op(Op::Text(TextOp::Concat), parts) => Some(Expr::concat(std::mem::take(parts), span)),
        ExprKind::Op(op, operands) => fold(*op, operands).map(|folded| Expr { span, ..folded }),
        _ => None,
    };
    if let Some(simpler) = simpler {
        *expr = simpler;
    }
}

/// Only what lowering made is folded: the arithmetic that a person wrote has 32 bits or is natural, and stays.
fn fold(op: Op, operands: &[Expr]) -> Option<Expr> {
    let (first, span) = operands.first().map(|first| (first, first.span))?;
    let (left, right) = (first.as_int(), operands.get(1).and_then(Expr::as_int));
    Some(match op {
        Op::Logic(LogicOp::Not) if first.as_bool().is_some() => first.clone().negated(),
        Op::Logic(LogicOp::ToInt) => Expr::int(first.as_bool()?.into(), span),
        Op::Int(IntOp::Multiply) => Expr::int(left?.checked_mul(right?)?, span),
        Op::Int(IntOp::Max) => Expr::int(left?.max(right?), span),
        Op::Int(IntOp::Min) => Expr::int(left?.min(right?), span),
        Op::Int(IntOp::Equal | IntOp::NotEqual) => {
            let is_equal = op == IntOp::Equal.into();
            match (first.as_op(LogicOp::ToInt), right?) {
                (Some([truth]), wanted @ (0 | 1)) if is_equal == (wanted == 1) => truth.clone(),
                (Some([truth]), 0 | 1) => truth.clone().negated(),
                (_, right) => Expr::bool((left? == right) == is_equal, span),
            }
        }
        Op::Dynamic(DynamicOp::ToText) if first.ty == polyscript_ir::Type::Text => first.clone(),
        Op::Dynamic(DynamicOp::ToText) | Op::Text(TextOp::Decimal) => Expr::text(left?.to_string(), span),
        _ => return None,
    })
}
