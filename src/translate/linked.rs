//! Scripts that run other scripts by name.
//!
//! Each dialect finds a file in its own way, so a name is known by where it stands: it is a text constant in the
//! source statement that loads a file.

use polyscript_ir::{
    Diagnostic, Expr, ExprKind, Origin, Owner, ProcId, Program, ScriptSource, Span, StmtKind, Transfer, walk_mut,
};
use polyscript_translate::Difference;
use std::collections::HashSet;
use std::path::Path;

/// The name of each script that is being translated, and of its translation.
pub type Names = [(String, String)];

/// Which of the scripts this program can run with its own globals. A name that the run decides can be any.
pub fn sharing_globals(program: &Program, names: &Names) -> Vec<usize> {
    let (loads, mut found) = (loads(program), Vec::new());
    let mut is_named = vec![false; loads.len()];
    program.walk(&mut |stmt| {
        if let Some(load) = at(&loads, stmt.span).filter(|at| loads[*at].1 != Transfer::Restart) {
            let before = found.len();
            stmt.walk_expressions(&mut |expr| found.extend(named(expr, names)));
            is_named[load] |= found.len() > before;
        }
    });
    let is_computed =
        loads.iter().zip(is_named).any(|((_, transfer), is_named)| *transfer != Transfer::Restart && !is_named);
    if is_computed { (0..names.len()).collect() } else { found }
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

/// A language keeps state for the sake of whatever script it may run. What no other of these scripts has a use for
/// becomes the script's own, and then goes unless the script itself reads it.
pub fn unshare_state(programs: &mut [&mut Program]) {
    let mut mentions = Vec::new();
    for program in programs.iter() {
        let (mut read, mut written, mut builds_code) = (HashSet::new(), HashSet::new(), false);
        program.walk(&mut |stmt| {
            builds_code |= matches!(&stmt.kind, StmtKind::Load(load) if matches!(load.source, ScriptSource::Text(_)));
            stmt.places(&mut |place| _ = written.insert(program[place.variable].name.clone()));
            stmt.walk_expressions(&mut |expr| {
                if let ExprKind::Read(place) = &expr.kind {
                    read.insert(program[place.variable].name.clone());
                }
            });
        });
        mentions.push((read, written, builds_code));
    }
    for (at, program) in programs.iter_mut().enumerate() {
        let (own_reads, _, builds_code) = &mentions[at];
        if *builds_code || program.procedures.len() > 1 {
            continue;
        }
        // A script that is run by another can run itself, too.
        let others = || mentions.iter().enumerate().filter(|(other, _)| *other != at || (at > 0 && mentions.len() > 1));
        let is_shared = |name: &String| {
            others().any(|(_, (read, written, _))| {
                read.contains(name) || (written.contains(name) && own_reads.contains(name))
            })
        };
        let own = program.variables.iter_mut().filter(|it| it.origin == Origin::Hidden && !is_shared(&it.name));
        own.for_each(|variable| variable.owner = Owner::Local(ProcId::MAIN));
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
