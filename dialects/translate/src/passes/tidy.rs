//! Clears away the state that lowering keeps for a language's sake, where this script makes no use of it.

use crate::analysis::Definitions;
use crate::is_harmless;
use polyscript_ir::ops::{DynamicOp, Effect, IntOp, LogicOp, TextOp};
use polyscript_ir::{
    Arm, Block, Constant, Expr, ExprKind, Kinds, Op, Origin, Program, Stmt, StmtKind, Switch, Type, Variable, contains,
    walk_mut,
};

/// Each pass can only follow one more link from a hidden variable to another.
const PASSES: usize = 10;

/// Puts the value for each read of a hidden variable that can have only one, drops the assignments of lowering's own
/// that nothing sees, gives each read the narrowest type that it can have, and folds what that leaves.
pub fn tidy(program: &mut Program) {
    let mut last_weight = weight(program);
    for _ in 0..PASSES {
        let (definitions, variables) = (Definitions::of(program), &program.variables);
        // Each part is asked about where it stood, before it is replaced.
        for procedure in &mut program.procedures {
            walk_mut(&mut procedure.body, &mut |stmt| {
                stmt.expressions_mut(&mut |expr| {
                    expr.walk_mut(&mut |part| use_knowledge(part, &definitions, variables))
                });
                if let StmtKind::Assign(place, value) = &stmt.kind
                    && (variables[place.variable.index()].origin == Origin::Hidden || stmt.span.range().is_empty())
                    && definitions.is_unseen(stmt)
                {
                    stmt.kind = for_effect(value.clone()).map_or(StmtKind::Group(Vec::new()), |rest| rest.kind);
                }
            });
        }
        program.procedures.iter_mut().for_each(|procedure| tidy_block(&mut procedure.body));
        if std::mem::replace(&mut last_weight, weight(program)) == last_weight {
            break;
        }
    }
}

/// A measure that every step of tidying lowers.
fn weight(program: &Program) -> usize {
    let mut weight = 0;
    program.walk(&mut |stmt| {
        weight += 1;
        stmt.walk_expressions(&mut |expr| {
            weight += 1 + usize::from(expr.as_constant().is_none()) + usize::from(expr.ty == Type::Dynamic)
        });
    });
    weight
}

fn use_knowledge(expr: &mut Expr, definitions: &Definitions, variables: &[Variable]) {
    let tested = match &expr.kind {
        ExprKind::Op(Op::Dynamic(op @ (DynamicOp::IsUndef | DynamicOp::IsInt)), operands) => {
            let wanted = if *op == DynamicOp::IsUndef { Kinds::UNDEF } else { Kinds::INT };
            definitions.known(&operands[0]).map(|known| (known.kinds, wanted))
        }
        _ => None,
    };
    if let Some((kinds, wanted)) = tested.filter(|(kinds, wanted)| kinds.within(*wanted) || !kinds.may_be(*wanted)) {
        *expr = Expr::bool(kinds.within(wanted), expr.span);
    } else if let Some((known, id)) = definitions.known(expr).zip(expr.as_variable()) {
        match &known.constant {
            Some(value) if variables[id.index()].origin == Origin::Hidden || *value == Constant::Undef => {
                *expr = Expr::constant(value.clone(), expr.span);
            }
            _ if expr.ty == Type::Dynamic => expr.ty = known.kinds.as_type().unwrap_or(expr.ty),
            _ => {}
        }
    }
}

pub(super) fn tidy_block(block: &mut Block) {
    for mut stmt in std::mem::take(block) {
        stmt.expressions_mut(&mut |expr| expr.walk_mut(&mut simplify));
        stmt.blocks_mut(&mut tidy_block);
        match stmt.kind {
            StmtKind::If(arms, otherwise) => branches(arms, otherwise, stmt.span, block),
            StmtKind::Group(inner) if inner.is_empty() => {}
            StmtKind::Do(value) if value.as_constant().is_some() || value.as_variable().is_some() => {}
            StmtKind::Switch(switch) if let Some(taken) = decided_case(&switch) => block.extend(taken),
            StmtKind::Switch(switch)
                if switch.otherwise.is_empty() && switch.cases.iter().all(|it| it.body.is_empty()) =>
            {
                block.extend(for_effect(switch.subject))
            }
            kind => block.push(kind.at(stmt.span)),
        }
    }
}

/// The block that a switch on a constant runs, unless a jump can enter another.
fn decided_case(switch: &Switch) -> Option<Block> {
    let (subject, mut taken) = (switch.subject.as_int()?, &switch.otherwise);
    for case in switch.cases.iter().rev() {
        let values = case.values.iter().map(Expr::as_int).collect::<Option<Vec<_>>>()?;
        taken = if values.contains(&subject) { &case.body } else { taken };
    }
    let has_labels = switch.cases.iter().map(|case| &case.body).chain([&switch.otherwise]).any(has_label);
    (switch.subject.span.range().is_empty() && !has_labels).then(|| taken.clone())
}

fn has_label(block: &Block) -> bool {
    contains(block, |kind| matches!(kind, StmtKind::Label(_) | StmtKind::Define(_)))
}

fn branches(mut arms: Vec<Arm>, mut otherwise: Block, span: polyscript_ir::Span, out: &mut Block) {
    arms.retain(|arm| arm.condition.as_bool() != Some(false) || has_label(&arm.body));
    if let Some(taken) = arms.iter().position(|arm| arm.condition.as_bool() == Some(true))
        && !arms[taken + 1..].iter().map(|arm| &arm.body).chain([&otherwise]).any(has_label)
    {
        otherwise = arms.drain(taken..).next().map_or_else(Vec::new, |arm| arm.body);
    }
    match arms.pop_if(|arm| arm.body.is_empty()) {
        Some(last) if arms.is_empty() && otherwise.is_empty() => out.extend(for_effect(last.condition)),
        Some(last) if arms.is_empty() => out.push(Stmt::branch(last.condition.negated(), otherwise, Vec::new(), span)),
        None if arms.is_empty() => out.extend(otherwise),
        last => out.push(StmtKind::If(arms.into_iter().chain(last).collect(), otherwise).at(span)),
    }
}

/// A statement with the effects of the value, if it has any.
fn for_effect(mut value: Expr) -> Option<Stmt> {
    while let ExprKind::Op(op, operands) = &mut value.kind
        && op.signature().effect == Effect::Pure
        && let Some(position) = operands.iter().position(|operand| !is_harmless(operand))
        && operands[position + 1..].iter().all(is_harmless)
    {
        value = operands.swap_remove(position);
    }
    let span = value.span;
    (!is_harmless(&value)).then(|| StmtKind::Do(value).at(span))
}

pub(super) fn simplify(expr: &mut Expr) {
    let span = expr.span;
    let simpler = match &mut expr.kind {
        ExprKind::Choose(three) => three[0].as_bool().map(|holds| three[if holds { 1 } else { 2 }].clone()),
        ExprKind::And(pair) if pair[1].as_bool() == Some(true) => Some(pair[0].clone()),
        ExprKind::Or(pair) if pair[1].as_bool() == Some(false) => Some(pair[0].clone()),
        ExprKind::And(pair) if pair[1].as_bool() == Some(false) && is_harmless(&pair[0]) => Some(pair[1].clone()),
        ExprKind::Or(pair) if pair[1].as_bool() == Some(true) && is_harmless(&pair[0]) => Some(pair[1].clone()),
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
        Op::Logic(LogicOp::Not) => first.clone().negated(),
        Op::Logic(LogicOp::ToInt) => Expr::int(first.as_bool()?.into(), span),
        Op::Int(IntOp::Multiply) => Expr::int(left?.checked_mul(right?)?, span),
        Op::Int(IntOp::Less) => Expr::bool(left? < right?, span),
        Op::Int(IntOp::LessEqual) => Expr::bool(left? <= right?, span),
        Op::Int(IntOp::Greater) => Expr::bool(left? > right?, span),
        Op::Int(IntOp::GreaterEqual) => Expr::bool(left? >= right?, span),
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
        Op::Dynamic(DynamicOp::ToText) if first.ty == Type::Text => first.clone(),
        Op::Dynamic(DynamicOp::ToText) if first.as_constant() == Some(&Constant::Undef) => Expr::text("", span),
        // A number and its text mean the same to whatever reads them; the choice between them is only for speed.
        Op::Dynamic(DynamicOp::Compact) => first.as_op(TextOp::Decimal).map_or(first, |number| &number[0]).clone(),
        Op::Dynamic(DynamicOp::ToInt) if first.ty.is_int() => first.clone(),
        Op::Dynamic(DynamicOp::IsUndef) => Expr::bool(*first.as_constant()? == Constant::Undef, span),
        Op::Dynamic(DynamicOp::IsInt) => Expr::bool(matches!(first.as_constant()?, Constant::Int(_)), span),
        Op::Text(TextOp::LeadingNumber) => {
            first.as_op(TextOp::Decimal).filter(|it| it[0].ty == Type::Int32)?[0].clone()
        }
        Op::Text(TextOp::Byte) => Expr::text([u8::try_from(left?).ok()?], span),
        Op::Dynamic(DynamicOp::ToText) | Op::Text(TextOp::Decimal) => Expr::text(left?.to_string(), span),
        _ => return None,
    })
}
