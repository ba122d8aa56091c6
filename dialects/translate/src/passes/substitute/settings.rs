//! A variable for each setting that the script reads and the target cannot be asked for.

use crate::Difference;
use crate::passes::arrays::{as_stored, stored_name};
use crate::passes::rewrite::{Work, set};
use indexmap::IndexMap;
use polyscript_ir::ops::{CaptureOp, DosOp, ReplaceOp, SettingOp, TextOp};
use polyscript_ir::passes::Fold;
use polyscript_ir::{Constant, Expr, ExprKind, Op, Stmt, StmtKind, Type, walk_mut};

/// Each operation that reads a setting, and the one that changes it. Their first operand says which setting.
const PAIRS: [(Op, Op); 7] = [
    (Op::Setting(SettingOp::Get), Op::Setting(SettingOp::Set)),
    (Op::Setting(SettingOp::GetText), Op::Setting(SettingOp::SetText)),
    (Op::Setting(SettingOp::Kept), Op::Setting(SettingOp::Keep)),
    (Op::Replace(ReplaceOp::Noted), Op::Replace(ReplaceOp::Note)),
    (Op::Capture(CaptureOp::Capturing), Op::Capture(CaptureOp::SetCapture)),
    (Op::Dos(DosOp::Folder), Op::Dos(DosOp::SetFolder)),
    (Op::Dos(DosOp::LogSwitchIsOn), Op::Dos(DosOp::SetLogSwitch)),
];

/// The operation that changes a setting, and its first operand as text.
type Key = (Op, Vec<u8>);

fn key(setter: Op, which: &Expr) -> Option<Key> {
    Some((setter, which.as_text().map(<[u8]>::to_vec).or(which.as_int().map(|it| it.to_string().into()))?))
}

/// `can_ask` is whether the target has its own way to get a value.
pub fn keep_in_variables(work: &mut Work, can_ask: fn(&Expr) -> bool, fold: Fold) {
    store_families(work);
    let (mut variables, mut opening) = (IndexMap::<Key, Expr>::new(), Vec::new());
    let mut read = |work: &mut Work, expr: &Expr| {
        let ExprKind::Op(op, operands) = &expr.kind else { return None };
        let (_, setter) = PAIRS.iter().find(|(getter, _)| getter == op)?;
        let (key, span) = (key(*setter, &operands[0]).filter(|_| as_stored(&operands[0]).is_none())?, expr.span);
        let variable = variables.entry(key).or_insert_with_key(|(_, name)| {
            let choices = op.signature().parameters[0].shape.choices;
            let chosen = operands[0].as_int().and_then(|it| choices.get(it as usize));
            let variable =
                work.new_global(chosen.map_or(String::from_utf8_lossy(name), |it| (*it).into()), expr.ty, span);
            let given = operands.iter().map(Expr::as_constant).collect::<Option<Vec<_>>>();
            let first = given.and_then(|given| fold(*op, &given)).unwrap_or(Constant::initial(expr.ty));
            let nowhere = polyscript_ir::Span::default();
            opening.push(set(&variable, operands.get(1).cloned().unwrap_or(Expr::constant(first, span)), nowhere));
            variable
        });
        if !matches!(op, Op::Replace(_)) {
            work.warn(Difference::Setting, span, "this is what the script last set it to, or else its usual value");
        }
        Some(Expr { span, ..variable.clone() })
    };
    work.each_body(|work, body| {
        walk_mut(body, &mut |stmt| stmt.expressions_mut(&mut |expr| replace(expr, can_ask, &mut |it| read(work, it))))
    });
    // The language's own start comes before the script's.
    for stmt in &work.program.prologue {
        if let Some(done) = crate::passes::rewrite::as_done(stmt)
            && let [which, value] = done.operands
            && let Some(variable) = key(done.op, which).and_then(|key| variables.get(&key))
        {
            opening.push(set(variable, value.clone(), stmt.span));
        }
    }
    work.replace_statements(|work, done| {
        let (span, mut out, keep) = (done.span, Vec::new(), SettingOp::Keep.into());
        let (key, value) = match (done.op, done.operands) {
            (Op::Setting(SettingOp::ChooseConnection), [value]) => ((keep, b"Connection".to_vec()), value),
            (Op::Setting(SettingOp::ChooseTerminal), [value]) => ((keep, b"Terminal".to_vec()), value),
            (setter, [which, value]) => (key(setter, which)?, value),
            _ => return None,
        };
        let is_note = done.op == ReplaceOp::Note.into();
        let Some(variable) = variables.get(&key) else {
            return is_note.then(|| vec![StmtKind::Do(value.clone()).at(span)]);
        };
        let value = work.hold(value, &mut out);
        let spelt =
            (variable.ty == Type::Text && value.ty.is_int()).then(|| Expr::op(TextOp::Decimal, [value.clone()], span));
        out.push(set(variable, spelt.unwrap_or(value.clone()), span));
        if done.op != keep && !is_note {
            out.push(Stmt::op(done.op, [&done.operands[..done.operands.len() - 1], &[value]].concat(), span));
        }
        Some(out)
    });
    work.begin_with(opening);
}

fn replace(expr: &mut Expr, can_ask: fn(&Expr) -> bool, read: &mut impl FnMut(&Expr) -> Option<Expr>) {
    if !can_ask(expr) {
        expr.operands_mut(&mut |operand| replace(operand, can_ask, read));
        read(expr).into_iter().for_each(|variable| *expr = variable);
    }
}

/// Values whose names the run decides, such as those of the function keys, are kept as the elements of arrays are.
fn store_families(work: &mut Work) {
    let is_keeping = |op| matches!(op, Op::Setting(SettingOp::Keep | SettingOp::Kept));
    let (mut computed, mut read) = (Vec::new(), Vec::new());
    work.replace_values(|_, op, operands, _| {
        let name = operands.first().filter(|_| is_keeping(op))?;
        let start = name.as_op(TextOp::Concat).and_then(|parts| parts[0].as_text()).unwrap_or_default().to_vec();
        read.extend((op == SettingOp::Kept.into()).then(|| name.as_text().map_or(start.clone(), <[u8]>::to_vec)));
        computed.extend((name.as_text().is_none() && as_stored(name).is_none()).then_some(start));
        None
    });
    computed.retain(|start| read.iter().any(|name| name.starts_with(start) || start.starts_with(name)));
    work.replace_values(|work, op, operands, span| {
        let [name, value] = operands else { return None };
        let first = name.as_op(TextOp::Concat).map_or(name, |parts| &parts[0]).as_text().unwrap_or_default();
        let is_member = is_keeping(op) && as_stored(name).is_none() && computed.iter().any(|it| first.starts_with(it));
        is_member.then(|| {
            work.warn(Difference::Setting, span, "this setting is known only to this script");
            Expr::op(op, [stored_name([Expr::text(".", span), name.clone()], span), value.clone()], span)
        })
    });
}
