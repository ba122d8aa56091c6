//! A variable in place of each password that a script stores for itself.

use polyscript_ir::ops::SettingOp;
use polyscript_ir::{Expr, ExprKind, Origin, Owner, Program, Stmt, Type, walk_mut};
use std::collections::BTreeMap;

pub fn hold_in_variables(program: &mut Program) {
    let stored = |stmt: &Stmt| match super::done(stmt, SettingOp::KeepSecret)? {
        [name, value] => Some((name.as_text()?.to_vec(), value.clone())),
        _ => None,
    };
    let mut names = Vec::new();
    program.walk(&mut |stmt| names.extend(stored(stmt).map(|(name, _)| (name, stmt.span))));
    let mut variables = BTreeMap::new();
    for (name, span) in names {
        variables.entry(name).or_insert_with_key(|name| {
            program.add_variable(String::from_utf8_lossy(name), Type::Text, Owner::Global, Origin::Named, span)
        });
    }
    let mut read = |expr: &mut Expr| {
        if let Some(id) = expr.as_op(SettingOp::Kept).and_then(|operands| variables.get(operands[0].as_text()?)) {
            expr.kind = ExprKind::Read((*id).into());
        }
    };
    for procedure in &mut program.procedures {
        walk_mut(&mut procedure.body, &mut |stmt| {
            if let Some((name, value)) = stored(stmt) {
                *stmt = Stmt::assign(variables[&name], value, stmt.span);
            }
            stmt.expressions_mut(&mut |expr| expr.walk_mut(&mut read));
        });
    }
}
