//! The table of operations against the dialects that use them.

use polyscript::Dialect;
use polyscript_conformance::built_in;
use polyscript_ir::ops::Kind;
use polyscript_ir::{ExprKind, Op, prelude};
use std::collections::HashSet;
use std::fmt::Write;

/// The operations that the dialect's cases come down to, once every derived one has given way to its definition.
/// The `term` module reaches nearly all of them, so the cases that import it do not count.
fn used_by(dialect: Dialect) -> HashSet<Op> {
    let (mut used, entries) = (HashSet::new(), built_in().unwrap());
    let is_own = |script: &[u8]| !script.windows(8).any(|part| part == b"term.bas");
    for entry in entries.iter().filter(|entry| entry.dialect == dialect.name() && is_own(&entry.script)) {
        let Some(mut program) = polyscript::engine::lowered(entry) else { continue };
        program.join_prologue();
        prelude::expand(&mut program, &|_| true);
        program.walk(&mut |stmt| {
            stmt.walk_expressions(&mut |expr| {
                used.extend(if let ExprKind::Op(op, _) = expr.kind { Some(op) } else { None })
            })
        });
    }
    used
}

#[test]
fn the_table_of_operations_is_current() {
    let kinds = [Kind::Core, Kind::Derived, Kind::Twinned, Kind::Foreign];
    let count = |ops: &[Op]| kinds.map(|kind| ops.iter().filter(|op| op.signature().kind == kind).count().to_string());
    let all: Vec<Op> = Op::all().collect();
    let mut text = String::from("| group | core | derived | derived, with a twin | foreign |\n|---|---|---|---|---|\n");
    for group in all.chunk_by(|a, b| a.signature().group == b.signature().group) {
        _ = writeln!(text, "| `{}` | {} |", group[0].signature().group, count(group).join(" | "));
    }
    _ = writeln!(text, "| all | {} |", count(&all).join(" | "));
    super::assert_generated("docs/operations.md", "counts", &text);

    let used: Vec<_> = Dialect::ALL.iter().map(|dialect| (dialect.name(), used_by(*dialect))).collect();
    let mut text = String::from("| operation | meaning | used by |\n|---|---|---|\n");
    for op in all.iter().filter(|op| op.signature().kind == Kind::Core) {
        let users: Vec<_> = used.iter().filter(|(_, ops)| ops.contains(op)).map(|(name, _)| *name).collect();
        let users = if users.len() == used.len() { "all".into() } else { users.join(", ") };
        _ = writeln!(text, "| `{op}` | {} | {users} |", op.signature().summary.trim().replace('|', "\\|"));
    }
    super::assert_generated("docs/operations.md", "core", &text);
}
