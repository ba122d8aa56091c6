//! Variables whose names the run decides, for a target that knows every name ahead.
//!
//! Two procedures compare the name with those of the script's own variables. Any other is kept as an element is.

use super::arrays::stored_name;
use super::rewrite::{Work, set, uses};
use crate::Difference;
use polyscript_ir::ops::{ControlOp, DynamicOp, ReplaceOp, SettingOp, TextOp};
use polyscript_ir::{Argument, Arm, Callee, Expr, Op, Origin, Owner, Parameter, Passing, ProcId, Span, Stmt, StmtKind};
use polyscript_ir::{Type, VarId};
use rustc_hash::FxHashSet;

pub fn eliminate_computed_names(work: &mut Work) {
    use ControlOp::{Global, LongestGlobal, SetGlobal};
    if !uses(work.program, |op| matches!(op, Op::Control(Global | LongestGlobal | SetGlobal))) {
        return;
    }
    let mut mentioned = FxHashSet::default();
    work.program.walk(&mut |stmt| {
        stmt.places(&mut |place| _ = mentioned.insert(place.variable));
        stmt.walk_expressions(&mut |expr| mentioned.extend(expr.as_variable()));
    });
    let is_own = |id: &VarId| (work.program[*id].owner, work.program[*id].origin) == (Owner::Global, Origin::Named);
    let own: Vec<VarId> = work.program.variable_ids().filter(|id| mentioned.contains(id)).filter(is_own).collect();
    let (mut reader, mut writer) = (None, None);
    work.replace_values(|work, op, operands, span| {
        let (procedure, values) = match (op, operands) {
            (Op::Replace(ReplaceOp::Name), [name, ..]) => return Some(name.clone()),
            // The script's own variable of this name has been looked at already.
            (Op::Control(LongestGlobal), [name, otherwise]) if name.as_text().is_some() => {
                return Some(otherwise.clone());
            }
            (Op::Control(Global | LongestGlobal), [name, otherwise @ ..]) => {
                let otherwise = otherwise.first().cloned().unwrap_or(Expr::text("", span));
                (*reader.get_or_insert_with(|| add_reader(work, &own, span)), [name.clone(), otherwise])
            }
            (Op::Control(SetGlobal), [name, value]) => {
                let value = Expr::op(DynamicOp::ToText, [value.clone()], span);
                (*writer.get_or_insert_with(|| add_writer(work, &own, span)), [name.clone(), value])
            }
            _ => return None,
        };
        let call = Expr::call(Callee::Procedure(procedure), values.map(Argument::Value).into(), span);
        Some(if op == SetGlobal.into() { call } else { Expr { ty: Type::Text, ..call } })
    });
}

fn add_reader(work: &mut Work, own: &[VarId], span: Span) -> ProcId {
    let (id, [name, otherwise]) = add_procedure(work, "VariableNamed", "otherwise", span);
    let result = work.program.add_variable("value", Type::Text, Owner::Local(id), Origin::Named, span);
    let give = |value| Stmt::assign(result, value, span);
    let arms = arms(work, own, &name, |variable| {
        let [is_unset, text] = [DynamicOp::IsUndef, DynamicOp::ToText].map(|op| Expr::op(op, [variable.clone()], span));
        give(Expr::choose(is_unset, otherwise.clone(), text))
    });
    let kept = give(Expr::op(SettingOp::Kept, [kept_name(name, span), otherwise], span));
    (work.program[id].result, work.program[id].body) = (Some(result), vec![StmtKind::If(arms, vec![kept]).at(span)]);
    id
}

fn add_writer(work: &mut Work, own: &[VarId], span: Span) -> ProcId {
    let (id, [name, value]) = add_procedure(work, "SetVariable", "value", span);
    let arms = arms(work, own, &name, |variable| set(&variable, value.clone(), span));
    let keep = Stmt::op(SettingOp::Keep, [kept_name(name, span), value], span);
    work.program[id].body = vec![StmtKind::If(arms, vec![keep]).at(span)];
    id
}

fn add_procedure(work: &mut Work, name: &str, second: &str, span: Span) -> (ProcId, [Expr; 2]) {
    let difference = "a variable is found by its whole name only, and the room for those made by name is limited";
    work.warn(Difference::ArraySize, span, difference);
    let id = work.program.add_procedure(name, None, span);
    let parameters = ["name", second].map(|name| {
        let variable = work.program.add_variable(name, Type::Text, Owner::Local(id), Origin::Named, span);
        work.program[id].parameters.push(Parameter { variable, passing: Passing::Value });
        Expr::read(work.program, variable, span)
    });
    (id, parameters)
}

fn arms(work: &Work, own: &[VarId], name: &Expr, body: impl Fn(Expr) -> Stmt) -> Vec<Arm> {
    let arm = |id: &VarId| Arm {
        condition: Expr::op(TextOp::Same, [name.clone(), Expr::text(&work.program[*id].name, name.span)], name.span),
        body: vec![body(Expr::read(work.program, *id, name.span))],
    };
    own.iter().map(arm).collect()
}

fn kept_name(name: Expr, span: Span) -> Expr {
    stored_name([Expr::text("$", span), name], span)
}
