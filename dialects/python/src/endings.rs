//! Turns jumps into blocks. Where that would take a flag, and the jumps lead to a few last words, each gets a copy of those.

use polyscript_ir::{Block, LabelId, Program, Stmt, StmtKind, walk_mut};
use rustc_hash::FxHashMap;

const LONGEST_ENDING: usize = 4;

pub fn structure(program: &mut Program) {
    let mut endings = FxHashMap::<LabelId, Block>::default();
    for body in program.procedures.iter().map(|procedure| &procedure.body) {
        for (at, stmt) in body.iter().enumerate() {
            if let StmtKind::Label(label) = stmt.kind {
                endings.extend(ending(&body[at..]).map(|block| (label, block)));
            }
        }
    }
    let (known, other) = (program.variables.len(), (!endings.is_empty()).then(|| program.clone()));
    let flags = |program: &mut Program| {
        polyscript_translate::structure(program);
        let mut count = 0;
        program.walk(&mut |stmt| stmt.places(&mut |place| count += usize::from(place.variable.index() >= known)));
        count
    };
    let (plain @ 1.., Some(mut other)) = (flags(program), other) else { return };
    for procedure in &mut other.procedures {
        walk_mut(&mut procedure.body, &mut |stmt| {
            if let StmtKind::Goto(label) = stmt.kind
                && let Some(block) = endings.get(&label)
            {
                stmt.kind = StmtKind::Group(block.clone());
            }
        });
    }
    if flags(&mut other) < plain {
        *program = other;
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
