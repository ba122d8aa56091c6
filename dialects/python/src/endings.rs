//! Turns jumps into blocks. Where that would take a `jump` variable, two rewrites are tried first that may do without.

use polyscript_ir::{Block, Expr, LabelId, Program, Stmt, StmtKind, Type, VarId, contains, walk, walk_mut};
use rustc_hash::FxHashMap;

const LONGEST_ENDING: usize = 4;

pub fn structure(program: &mut Program) {
    let has_jumps = program.procedures.iter().any(|it| contains(&it.body, |kind| matches!(kind, StmtKind::Goto(_))));
    let Some(mut other) = has_jumps.then(|| program.clone()) else { return polyscript_translate::structure(program) };
    let mut fewest = count_jumps(program);
    for rewrite in [repeat_endings, flag_early_exits] {
        if fewest == 0 {
            break;
        }
        rewrite(&mut other);
        let mut tried = other.clone();
        let count = count_jumps(&mut tried);
        if count < fewest {
            (*program, fewest) = (tried, count);
        }
    }
}

/// Structures the program, and says how often the variables that this took are assigned.
fn count_jumps(program: &mut Program) -> usize {
    let (known, mut count) = (program.variables.len(), 0);
    polyscript_translate::structure(program);
    program.walk(&mut |stmt| stmt.places(&mut |place| count += usize::from(place.variable.index() >= known)));
    count
}

/// A counting loop that jumps out to one label sets a flag of that name and breaks, and the jump follows the loop.
fn flag_early_exits(program: &mut Program) {
    for id in program.procedure_ids() {
        let mut body = std::mem::take(&mut program[id].body);
        walk_mut(&mut body, &mut |stmt| {
            let (StmtKind::For(head), span) = (&stmt.kind, stmt.span) else { return };
            let (mut labels, has_label) = (Vec::new(), contains(&head.body, |it| matches!(it, StmtKind::Label(_))));
            walk(&head.body, &mut |it| labels.extend(if let StmtKind::Goto(to) = it.kind { Some(to) } else { None }));
            labels.dedup();
            let ([label], false) = (&labels[..], has_label) else { return };
            let name = Some(program[*label].clone()).filter(|it| it.starts_with(char::is_alphabetic));
            let flag = program.add_temporary(name.as_deref().unwrap_or("left_early"), Type::Bool, id);
            let (mut looping, is_set) = (stmt.clone(), Expr::read(program, flag, span));
            looping.blocks_mut(&mut |inner| break_out(inner, flag, &is_set));
            let jump = Stmt::branch(is_set, vec![StmtKind::Goto(*label).at(span)], Vec::new(), span);
            stmt.kind = StmtKind::Group(vec![Stmt::assign(flag, Expr::bool(false, span), span), looping, jump]);
        });
        program[id].body = body;
    }
}

fn break_out(block: &mut Block, flag: VarId, is_set: &Expr) {
    for mut stmt in std::mem::take(block) {
        let (span, leave) = (stmt.span, StmtKind::Break.at(stmt.span));
        let jumps = contains(std::slice::from_ref(&stmt), |kind| matches!(kind, StmtKind::Goto(_)));
        stmt.blocks_mut(&mut |inner| break_out(inner, flag, is_set));
        match stmt.kind {
            StmtKind::Goto(_) => block.extend([Stmt::assign(flag, Expr::bool(true, span), span), leave]),
            StmtKind::For(_) | StmtKind::While(..) | StmtKind::Repeat(..) if jumps => {
                block.extend([stmt, Stmt::branch(is_set.clone(), vec![leave], Vec::new(), span)])
            }
            _ => block.push(stmt),
        }
    }
}

/// Each jump to a few last statements gets a copy of them.
fn repeat_endings(program: &mut Program) {
    for body in program.procedures.iter_mut().map(|procedure| &mut procedure.body) {
        let mut endings = FxHashMap::<LabelId, Block>::default();
        for (at, stmt) in body.iter().enumerate() {
            if let StmtKind::Label(label) = stmt.kind {
                endings.extend(ending(&body[at..]).map(|block| (label, block)));
            }
        }
        walk_mut(body, &mut |stmt| {
            if let StmtKind::Goto(label) = stmt.kind
                && let Some(block) = endings.get(&label)
            {
                stmt.kind = StmtKind::Group(block.clone());
            }
        });
    }
}

/// The first statements of the rest of a procedure, if they are few and plain, and leave it.
fn ending(rest: &[Stmt]) -> Option<Block> {
    let (mut block, mut count) = (Vec::new(), 0);
    for stmt in rest {
        match stmt.kind {
            StmtKind::Label(_) | StmtKind::Blank => {}
            StmtKind::Comment(_) | StmtKind::Remark(_) => block.push(stmt.clone()),
            StmtKind::Return | StmtKind::Exit(_) | StmtKind::GosubReturn => {
                return Some([block, vec![stmt.clone()]].concat());
            }
            StmtKind::Do(_) | StmtKind::Assign(..) if count < LONGEST_ENDING => {
                block.push(stmt.clone());
                count += 1;
            }
            _ => return None,
        }
    }
    Some([block, vec![StmtKind::Return.at(rest[0].span)]].concat())
}
