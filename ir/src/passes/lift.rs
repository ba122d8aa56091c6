//! Turns nested procedures into top-level ones that take the outer variables they use as reference parameters.

use crate::{Argument, Callee, Constant, Expr, ExprKind, Owner, Parameter, Passing, Place, ProcId, Program, VarId};
use crate::{walk, walk_mut};
use indexmap::{IndexMap, IndexSet};

pub fn lift_nested(program: &mut Program) {
    if program.procedures.iter().all(|procedure| procedure.parent.is_none()) {
        return;
    }
    let captured = captured_variables(program);
    let shapes: Vec<Vec<Constant>> = (program.procedures.iter())
        .map(|procedure| procedure.parameters.iter().map(|p| Constant::initial(program[p.variable].ty)).collect())
        .collect();
    for id in program.procedure_ids() {
        let mut own = IndexMap::new();
        for outer in &captured[id.index()] {
            let variable = VarId(program.variables.len() as u32);
            program.variables.push(crate::Variable { owner: Owner::Local(id), ..program[*outer].clone() });
            program[id].parameters.push(Parameter { variable, passing: Passing::Reference });
            own.insert(*outer, variable);
        }
        let rename = |place: &mut Place| place.variable = *own.get(&place.variable).unwrap_or(&place.variable);
        let mut rewrite = |expr: &mut Expr| match &mut expr.kind {
            ExprKind::Read(place) => rename(place),
            ExprKind::Call(call) => {
                if let Callee::Procedure(callee) = call.callee {
                    let missing = shapes[callee.index()].iter().skip(call.arguments.len());
                    call.arguments
                        .extend(missing.map(|empty| Argument::Value(Expr::constant(empty.clone(), expr.span))));
                    let position = shapes[callee.index()].len();
                    let shared = captured[callee.index()].iter().map(|outer| Argument::Reference((*outer).into()));
                    call.arguments.splice(position..position, shared);
                }
                for argument in &mut call.arguments {
                    if let Argument::Reference(place) = argument {
                        rename(place);
                    }
                }
            }
            _ => {}
        };
        walk_mut(&mut program[id].body, &mut |stmt| {
            stmt.places_mut(&mut |place| rename(place));
            stmt.expressions_mut(&mut |expr| expr.walk_mut(&mut rewrite));
        });
        program[id].parent = None;
    }
}

/// For each procedure, the locals of others that it or its callees use.
fn captured_variables(program: &Program) -> Vec<IndexSet<VarId>> {
    let is_foreign =
        |variable: VarId, id: ProcId| matches!(program[variable].owner, Owner::Local(owner) if owner != id);
    let mut callers = vec![Vec::new(); program.procedures.len()];
    let mut pending = Vec::new();
    for id in program.procedure_ids() {
        let mut note = |place: &Place| pending.push((id, place.variable));
        walk(&program[id].body, &mut |stmt| {
            stmt.places(&mut note);
            stmt.walk_expressions(&mut |expr| match &expr.kind {
                ExprKind::Read(place) => note(place),
                ExprKind::Call(call) => {
                    call.references().for_each(|(_, place)| note(place));
                    if let Callee::Procedure(callee) = call.callee {
                        callers[callee.index()].push(id);
                    }
                }
                _ => {}
            });
        });
    }
    let mut captured = vec![IndexSet::new(); program.procedures.len()];
    while let Some((id, variable)) = pending.pop() {
        if is_foreign(variable, id) && captured[id.index()].insert(variable) {
            pending.extend(callers[id.index()].iter().map(|caller| (*caller, variable)));
        }
    }
    captured.iter_mut().for_each(IndexSet::sort);
    captured
}
