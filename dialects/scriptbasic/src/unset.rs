//! Warns of a variable that is read and never set.

use polyscript_common::{Code, MAX_ERRORS, nearest};
use polyscript_ir::ops::{DynamicOp, Effect};
use polyscript_ir::{Diagnostic, ExprKind, Op, Origin, Owner, Program, Span, StmtKind, VarId};

pub fn warnings(program: &Program) -> Vec<Diagnostic> {
    let mut is_set = vec![false; program.variables.len()];
    let mut first_read: Vec<Option<Span>> = vec![None; program.variables.len()];
    // Another script, or a call that takes a name, can set any global.
    let mut shares_globals = false;
    program.procedures.iter().flat_map(|it| &it.parameters).for_each(|it| is_set[it.variable.index()] = true);
    program.walk(&mut |stmt| {
        shares_globals |= matches!(stmt.kind, StmtKind::Load(_));
        stmt.places(&mut |place| is_set[place.variable.index()] = true);
        stmt.walk_expressions(&mut |expr| match &expr.kind {
            ExprKind::Read(place) => _ = first_read[place.variable.index()].get_or_insert(expr.span),
            ExprKind::Call(call) => call.references().for_each(|(_, place)| is_set[place.variable.index()] = true),
            // A script that asks whether a variable has a value expects that it may not.
            ExprKind::Op(Op::Dynamic(DynamicOp::IsDefined | DynamicOp::IsUndef), operands) => {
                operands.iter().filter_map(|it| it.as_variable()).for_each(|id| is_set[id.index()] = true);
            }
            ExprKind::Op(op, _) => shares_globals |= op.signature().effect == Effect::Reflects,
            _ => {}
        });
    });
    let named = || program.variable_ids().filter(|id| program[*id].origin == Origin::Named);
    let warning = |(id, span): (VarId, Span)| {
        let name = &program[id].name;
        let advice =
            Code::NeverSet.advice(span, format!("`{name}` is read but never set")).label("it is always `undef`");
        let others = named().filter(|other| is_set[other.index()]).map(|other| &program[other].name);
        match nearest(name, others) {
            Some(same) if same.eq_ignore_ascii_case(name) => {
                advice.hint("the name that is set is another variable, or a function's result")
            }
            near => advice.suggest(near),
        }
    };
    (named().filter(|id| !(is_set[id.index()] || shares_globals && program[*id].owner == Owner::Global)))
        .filter_map(|id| Some((id, first_read[id.index()]?)))
        .take(MAX_ERRORS)
        .map(warning)
        .collect()
}
