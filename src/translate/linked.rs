//! Scripts that run other scripts by name.
//!
//! Each dialect finds a file in its own way, so a name is known by where it stands: it is a text constant in the
//! source statement that loads a file.

use polyscript_ir::ops::Effect;
use polyscript_ir::{
    Diagnostic, Expr, ExprKind, Origin, Owner, Program, ScriptSource, Span, StmtKind, Transfer, Variable, walk_mut,
};
use polyscript_translate::Difference;
use std::collections::HashSet;
use std::path::Path;

/// The name of each script that is being translated, and of its translation.
pub type Names = [(String, String)];

/// Which of the scripts this program runs with its own globals.
pub fn sharing_globals(program: &Program, names: &Names) -> Vec<usize> {
    let (loads, mut found) = (loads(program), Vec::new());
    program.walk(&mut |stmt| {
        if at(&loads, stmt.span).is_some_and(|at| loads[at].1 != Transfer::Restart) {
            stmt.walk_expressions(&mut |expr| found.extend(named(expr, names)));
        }
    });
    found
}

/// Points each load at the translation. A script that is left in the old dialect gets a warning.
pub fn rename(program: &mut Program, names: &Names, is_new_dialect: bool) -> Vec<Diagnostic> {
    let loads = loads(program);
    let mut is_renamed = vec![!is_new_dialect; loads.len()];
    for procedure in &mut program.procedures {
        walk_mut(&mut procedure.body, &mut |stmt| {
            let Some(load) = at(&loads, stmt.span) else { return };
            let mut rewrite = |expr: &mut Expr| {
                if let Some(script) = named(expr, names) {
                    *expr = Expr::text(&names[script].1, expr.span);
                    is_renamed[load] = true;
                }
            };
            stmt.expressions_mut(&mut |expr| expr.walk_mut(&mut rewrite));
        });
    }
    let warning = |span| {
        let warning = Difference::OtherScript
            .at(span, "the script that this runs is not translated, and will be read in the new dialect");
        warning.hint("give its file too, or translate it and put the new name here")
    };
    loads.iter().zip(is_renamed).filter(|(_, is_renamed)| !is_renamed).map(|((span, _), _)| warning(*span)).collect()
}

/// A language keeps state for the sake of whatever script it may run. If these are all that can run, what none of them
/// reads need not be kept.
pub fn drop_unread_state(programs: &mut [&mut Program], names: &Names) {
    let (mut read, mut is_whole) = (HashSet::new(), true);
    for program in programs.iter() {
        let (mut named_spans, mut load_spans) = (HashSet::new(), Vec::new());
        program.walk(&mut |stmt| {
            if let StmtKind::Load(load) = &stmt.kind {
                is_whole &= matches!(load.source, ScriptSource::File { .. });
                load_spans.push(stmt.span);
            }
            stmt.walk_expressions(&mut |expr| {
                named_spans.extend(named(expr, names).map(|_| stmt.span));
                match &expr.kind {
                    ExprKind::Read(place) => _ = read.insert(program[place.variable].name.clone()),
                    ExprKind::Op(op, _) => is_whole &= op.signature().effect != Effect::Reflects,
                    _ => {}
                }
            });
        });
        is_whole &= load_spans.iter().all(|span| named_spans.contains(span));
    }
    for program in programs.iter_mut().filter(|_| is_whole) {
        let is_unread =
            |it: &Variable| (it.origin, it.owner) == (Origin::Hidden, Owner::Global) && !read.contains(&it.name);
        for procedure in &mut program.procedures {
            walk_mut(&mut procedure.body, &mut |stmt| {
                if let StmtKind::Assign(place, value) = &stmt.kind
                    && is_unread(&program.variables[place.variable.index()])
                    && value.as_constant().is_some()
                {
                    stmt.kind = StmtKind::Group(Vec::new());
                }
            });
        }
    }
}

/// In order.
fn loads(program: &Program) -> Vec<(Span, Transfer)> {
    let mut loads = Vec::new();
    program.walk(&mut |stmt| match &stmt.kind {
        StmtKind::Load(load) if matches!(load.source, ScriptSource::File { .. }) => {
            loads.push((stmt.span, load.transfer))
        }
        _ => {}
    });
    loads.sort_by_key(|(span, _)| *span);
    loads.dedup_by_key(|(span, _)| *span);
    loads
}

fn at(loads: &[(Span, Transfer)], span: Span) -> Option<usize> {
    loads.binary_search_by_key(&span, |(span, _)| *span).ok()
}

/// The script that a constant names, with or without its folders and its extension.
fn named(expr: &Expr, names: &Names) -> Option<usize> {
    let bare = expr.as_text()?.rsplit(|byte| b"\\/:".contains(byte)).next()?;
    names.iter().position(|(name, _)| {
        let forms = [Path::new(name).file_name(), Path::new(name).file_stem()];
        forms.into_iter().flatten().any(|form| form.as_encoded_bytes().eq_ignore_ascii_case(bare))
    })
}
