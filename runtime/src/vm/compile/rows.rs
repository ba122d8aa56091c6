//! A row of a matrix that every round of a loop goes down to, found once before the first round.
//! The array behind a reference parameter is held in the same way, as a row with no indices.

use super::Compiler;
use super::place::Home;
use crate::vm::bytecode::{Instruction, Register};
use polyscript_ir::analysis::{Ranks, Sharing};
use polyscript_ir::ops::Effect;
use polyscript_ir::{Expr, ExprKind, For, IndexKind, Kinds, Place, Stmt, StmtKind, VarId, contains, walk};

/// Each element is compared with them all, so a loop has only so many.
const MOST_ROWS: usize = 12;

/// Holding a row costs about as much as going down to it this often.
const FEWEST_ROUNDS: u64 = 4;

impl Compiler<'_> {
    /// Finds the rows, in registers that last as long as the loop. Its first round must be sure to follow.
    pub fn hold_rows(&mut self, head: &For) {
        let is_short = head.start.as_int().zip(head.limit.as_int()).is_some_and(|(a, b)| a.abs_diff(b) < FEWEST_ROUNDS);
        if is_short || !self.may_reorder || self.aliasing.any_alias {
            return;
        }
        let (mut elements, mut is_sure) = (Vec::new(), true);
        head.body.iter().for_each(|stmt| sure_elements(stmt, &mut is_sure, &mut elements));
        let Some(assigned) = (!elements.is_empty()).then(|| self.assigned_in(head)).flatten() else { return };
        for element in elements {
            let stays = |value: &Expr| {
                let is_fixed = |id| !assigned.contains(&id) && !self.program[id].kinds.may_be(Kinds::ARRAY);
                let is_shared = |id| self.aliasing.sharing(id) == Sharing::Borrowed;
                // A reference parameter may be any variable or element that the loop changes.
                let is_apart = |id| !is_shared(id) && !assigned.iter().any(|it| is_shared(*it) && self.is_single(*it));
                value.as_constant().is_some() || value.as_variable().is_some_and(|id| is_fixed(id) && is_apart(id))
            };
            let above = &element.path[..element.path.len() - 1];
            let path: Vec<_> = above.iter().take_while(|index| stays(&index.value)).cloned().collect();
            let row = Place { variable: element.variable, path };
            let is_near = row.path.is_empty() && self.aliasing.sharing(row.variable) != Sharing::Borrowed;
            if is_near || self.rows.len() == MOST_ROWS || self.rows.iter().any(|(it, _)| it.same_as(&row)) {
                continue;
            }
            let to = self.out.temporary();
            if row.path.is_empty() {
                self.out.emit(Instruction::Hold { to, array: self.slot(row.variable) });
            } else {
                let indices = self.indices(&row, None);
                let (array, index) = self.element(&row, &indices);
                self.descend(to, array, index);
            }
            self.rows.push((row, to));
        }
    }

    /// The deepest row that is held on the way to an element, and how many of its indices lead there.
    pub fn held_row(&self, element: &Place) -> Option<(Home, usize)> {
        let leads = |(row, _): &&(Place, Register)| {
            row.variable == element.variable
                && row.path.len() < element.path.len()
                && row.path.iter().zip(&element.path).all(|(a, b)| a.kind == b.kind && a.value.same_as(&b.value))
        };
        let (row, register) = self.rows.iter().filter(leads).max_by_key(|(row, _)| row.path.len())?;
        Some((Home::Register(*register), row.path.len()))
    }

    fn is_single(&self, variable: VarId) -> bool {
        !self.ranks.get_or_init(|| Ranks::of(self.program)).may_be_array(variable, 0)
    }

    /// The variables that the loop assigns. `None` unless it uses every array only by the positions of single values,
    /// so that no row is replaced, and nothing can tell that one was made a little early.
    fn assigned_in(&self, head: &For) -> Option<Vec<VarId>> {
        let ranks = self.ranks.get_or_init(|| Ranks::of(self.program));
        let is_plain = |place: &Place| {
            !ranks.may_be_array(place.variable, place.path.len())
                && place.path.iter().all(|index| index.kind == IndexKind::Position)
        };
        let is_opaque = |expr: &Expr| match &expr.kind {
            ExprKind::Read(place) => !is_plain(place),
            ExprKind::Call(_) => self.may_assign(expr),
            ExprKind::Op(op, _) => op.signature().effect == Effect::Reflects,
            ExprKind::Steps(..) => true,
            _ => false,
        };
        let mut assigned = vec![head.counter.variable];
        let mut holds = is_plain(&head.counter) && !head.limit.any(&is_opaque) && !head.step.any(&is_opaque);
        walk(&head.body, &mut |stmt| {
            holds &= !matches!(stmt.kind, StmtKind::Label(_) | StmtKind::Gosub(_) | StmtKind::Load(_));
            stmt.expressions(&mut |expr| holds &= !expr.any(&is_opaque));
            stmt.places(&mut |place| {
                holds &= is_plain(place);
                assigned.push(place.variable);
            });
        });
        holds.then_some(assigned)
    }
}

/// The elements that a statement is sure to use, if `is_sure` says that it runs.
fn sure_elements<'a>(stmt: &'a Stmt, is_sure: &mut bool, found: &mut Vec<&'a Place>) {
    match &stmt.kind {
        _ if !*is_sure => {}
        StmtKind::Group(body) => return body.iter().for_each(|stmt| sure_elements(stmt, is_sure, found)),
        StmtKind::Assign(place, value) => {
            found.extend(Some(place).filter(|place| !place.path.is_empty()));
            sure_reads(value, found);
        }
        StmtKind::If(arms, _) => arms.iter().take(1).for_each(|arm| sure_reads(&arm.condition, found)),
        _ => {}
    }
    let leaves = |kind: &StmtKind| {
        use StmtKind::*;
        matches!(kind, Goto(_) | Break | Return | GosubReturn | Exit(_))
    };
    *is_sure = *is_sure && !contains(std::slice::from_ref(stmt), leaves);
}

fn sure_reads<'a>(expr: &'a Expr, found: &mut Vec<&'a Place>) {
    match &expr.kind {
        ExprKind::And(pair) | ExprKind::Or(pair) => sure_reads(&pair[0], found),
        ExprKind::Choose(three) => sure_reads(&three[0], found),
        ExprKind::Read(place) if !place.path.is_empty() => found.push(place),
        _ => expr.operands(&mut |operand| sure_reads(operand, found)),
    }
}
