//! Clears away what the other passes left: blanks, branches that are decided, and jumps to jumps.

use crate::analysis::rounded_down;
use crate::{Block, Constant, Expr, ExprKind, For, LabelId, Place, Program, Stmt, StmtKind, contains, walk, walk_mut};

/// A longer chain of jumps is a loop, or as good as one.
const LONGEST_CHAIN: usize = 16;

pub fn sweep(program: &mut Program) {
    let mut onward = vec![None; program.labels.len()];
    let mut is_used = vec![false; program.labels.len()];
    for procedure in &mut program.procedures {
        // A handler resumes by the statements as they were written.
        if contains(&procedure.body, |kind| matches!(kind, StmtKind::On(..))) {
            continue;
        }
        tidy(&mut procedure.body);
        if program.labels.is_empty() {
            continue;
        }
        note_jumps(&procedure.body, &mut onward);
        walk(&procedure.body, &mut |stmt| stmt.blocks(&mut |block| note_jumps(block, &mut onward)));
        walk_mut(&mut procedure.body, &mut |stmt| {
            if let Some(label) = stmt.target_mut() {
                *label = std::iter::successors(Some(*label), |label| onward[label.index()])
                    .take(LONGEST_CHAIN)
                    .last()
                    .unwrap_or(*label);
                is_used[label.index()] = true;
            }
        });
        drop_labels(&mut procedure.body, &is_used);
    }
}

/// Notes each label that only leads to a jump.
fn note_jumps(block: &[Stmt], onward: &mut [Option<LabelId>]) {
    let mut next = None;
    for stmt in block.iter().rev() {
        match stmt.kind {
            StmtKind::Goto(label) => next = Some(label),
            StmtKind::Label(label) => onward[label.index()] = next,
            _ => next = None,
        }
    }
}

fn drop_labels(block: &mut Block, is_used: &[bool]) {
    block.retain(|stmt| !matches!(stmt.kind, StmtKind::Label(label) if !is_used[label.index()]));
    block.iter_mut().for_each(|stmt| stmt.blocks_mut(&mut |inner| drop_labels(inner, is_used)));
}

/// A loop from an undefined start runs no round.
fn is_blanked(head: &For) -> bool {
    let does_nothing = head.body.is_empty() && head.counter.path.is_empty();
    let has_fixed_bounds = head.limit.as_constant().is_some() && head.step.as_constant().is_some();
    does_nothing && has_fixed_bounds && head.start.as_constant() == Some(&Constant::Undef)
}

/// Makes one statement of a division into a variable and a multiplication of that by the same constant.
fn take_quotient(place: &Place, value: &mut Expr, before: &Stmt) -> bool {
    let (StmtKind::Assign(earlier, quotient), ExprKind::Op(op, operands)) = (&before.kind, &mut value.kind) else {
        return false;
    };
    let [read, factor] = &operands[..] else { return false };
    let is_chained = place.whole().is_some() && [earlier.whole(), read.as_variable()] == [place.whole(); 2];
    let joined = (is_chained && factor.as_int().is_some()).then(|| vec![quotient.clone(), factor.clone()]);
    joined.filter(|joined| rounded_down(*op, joined).is_some()).map(|joined| *operands = joined).is_some()
}

/// Code that cannot be reached has been blanked, so a block that still has statements must stay.
fn tidy(block: &mut Block) {
    let mut kept = Vec::with_capacity(block.len());
    for mut stmt in std::mem::take(block).into_iter().filter(|stmt| !stmt.is_layout()) {
        stmt.blocks_mut(&mut |inner| tidy(inner));
        match &mut stmt.kind {
            StmtKind::Group(body) => {
                kept.append(body);
                continue;
            }
            StmtKind::If(arms, otherwise) => {
                arms.retain(|arm| arm.condition.as_bool() != Some(false) || !arm.body.is_empty());
                if let Some(arm) = arms.pop_if(|arm| arm.condition.as_bool() == Some(true) && otherwise.is_empty()) {
                    *otherwise = arm.body;
                }
                if arms.is_empty() {
                    kept.append(otherwise);
                    continue;
                }
            }
            StmtKind::While(condition, body) if body.is_empty() && condition.as_bool() == Some(false) => continue,
            StmtKind::For(head) if is_blanked(head) => continue,
            StmtKind::Assign(place, value) => _ = kept.pop_if(|last| take_quotient(place, value, last)),
            StmtKind::Label(label) => _ = kept.pop_if(|last: &mut Stmt| last.kind == StmtKind::Goto(*label)),
            _ => {}
        }
        kept.push(stmt);
    }
    *block = kept;
}
