//! A program as one list of statements, for targets that have labels and jumps and little else.

mod hoist;
mod jumps;
mod liveness;
mod stack;
mod subroutines;
mod unnest;
mod values;

pub use values::{Table, Values};

use crate::passes::flatten::flatten;
use crate::{Fitted, Subroutines, ValueRanges};
use polyscript_ir::ops::{Choice, Setting, SettingOp};
use polyscript_ir::{Constant, Diagnostic, Expr, LabelId, Origin, Owner, ProcId, Program, Span, Stmt, StmtKind};
use polyscript_ir::{Type, VarId};
use rustc_hash::{FxHashMap, FxHashSet};

/// The statements are labels, jumps, gosubs, handlers, exits, layout, assignments, operations, and `If`s whose one arm
/// is a `Goto` (see [`as_branch`]). Anything else could not be brought into that form, and is for the writer to refuse.
///
/// - Every variable is a global, and is assigned before it is read.
/// - A boolean is only ever a constant, a variable, or the test of a branch. A test has no `And` or `Or`.
/// - An operation that acts and yields a number or text is the whole of its statement.
/// - A wait always assigns [`matched`](Self::matched), which is read in place of any variable that still equals it.
pub struct Linear {
    /// Its procedures are empty.
    pub program: Program,
    pub steps: Vec<Step>,
    pub matched: VarId,
    pub ranges: ValueRanges,
    /// The differences that the change of form brings.
    pub warnings: Vec<Diagnostic>,
    /// The settings that the source's language begins with, where they are not the terminal's own.
    pub defaults: FxHashMap<Setting, i64>,
    /// Labels from this one on were not in the source.
    first_made: LabelId,
}

pub struct Step {
    pub stmt: Stmt,
    /// What the numbers and booleans that it reads can be.
    pub values: Values,
}

impl Linear {
    /// A variable of the target holds `room` bytes.
    pub fn of(Fitted { mut program, mut warnings, .. }: Fitted, subroutines: Subroutines, room: i64) -> Linear {
        let first_made = LabelId(program.labels.len() as u32);
        let defaults = program.prologue.iter().filter_map(as_setting).collect();
        let matched = program.add_variable("matched", Type::Int32, Owner::Global, Origin::Hidden, Span::default());
        warnings.extend(hoist::hoist(&mut program, matched));
        flatten(&mut program);
        let mut block = unnest::unnest(&mut program, subroutines, &mut warnings);
        match subroutines {
            Subroutines::Gosub(limit) => warnings.extend(subroutines::check(&program, &mut block, limit)),
            Subroutines::Copied => block = subroutines::unfold(&mut program, block),
        }
        let initial = |id: VarId| {
            Stmt::assign(id, Expr::constant(Constant::initial(program[id].ty), Span::default()), Span::default())
        };
        let heading = block.iter().take_while(|stmt| stmt.is_layout()).count();
        block.splice(heading..heading, mentioned(&block).into_iter().map(initial));
        // A copy of a subroutine is for one call, and keeps only what that call needs.
        let may_fold = |id: VarId| subroutines == Subroutines::Copied || program[id].origin == Origin::Hidden;
        jumps::simplify(&mut block, first_made);
        values::propagate(&mut block, &program, matched, may_fold);
        jumps::simplify(&mut block, first_made);
        liveness::drop_unread(&mut block, &program, matched);
        if stack::drop_unread(&mut block) {
            liveness::drop_unread(&mut block, &program, matched);
        }
        jumps::simplify(&mut block, first_made);
        let values = values::propagate(&mut block, &program, matched, may_fold);
        program[ProcId::MAIN].body = block;
        let ranges = ValueRanges::within(&program, &FxHashSet::default(), room);
        let block = std::mem::take(&mut program[ProcId::MAIN].body);
        let steps = block.into_iter().zip(values).map(|(stmt, values)| Step { stmt, values }).collect();
        Linear { program, steps, matched, ranges, warnings, defaults, first_made }
    }

    /// Whether the label stands only for a block's edge, so that a writer may do without it.
    pub fn is_made(&self, label: LabelId) -> bool {
        label >= self.first_made
    }

    /// The variables that the steps name, the author's first.
    pub fn variables(&self) -> Vec<VarId> {
        let mut all = mentioned(self.steps.iter().map(|step| &step.stmt));
        all.retain(|id| *id != self.matched);
        all.sort_by_key(|id| self.program[*id].origin == Origin::Hidden);
        all
    }

    /// Visits every expression, however deep.
    pub fn walk_expressions<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        self.steps.iter().for_each(|step| step.stmt.walk_expressions(visit));
    }
}

/// The test of a conditional jump, and where it goes if that holds.
pub fn as_branch(stmt: &Stmt) -> Option<(&Expr, LabelId)> {
    let StmtKind::If(arms, _) = &stmt.kind else { return None };
    let arm = arms.first()?;
    Some((&arm.condition, *arm.body.first()?.target()?))
}

fn branch(test: Expr, to: LabelId, span: Span) -> Stmt {
    Stmt::branch(test, vec![StmtKind::Goto(to).at(span)], Vec::new(), span)
}

/// The label that a statement can send control to.
pub fn target(stmt: &Stmt) -> Option<LabelId> {
    as_branch(stmt).map(|(_, to)| to).or(stmt.target().copied())
}

fn retarget(stmt: &mut Stmt, change: &mut impl FnMut(LabelId) -> LabelId) {
    stmt.target_mut().into_iter().for_each(|label| *label = change(*label));
    if let StmtKind::If(arms, _) = &mut stmt.kind {
        arms.iter_mut().flat_map(|arm| &mut arm.body).for_each(|jump| retarget(jump, change));
    }
}

/// Where each label stands.
fn places(block: &[Stmt]) -> FxHashMap<LabelId, usize> {
    let label =
        |(index, stmt): (usize, &Stmt)| if let StmtKind::Label(id) = stmt.kind { Some((id, index)) } else { None };
    block.iter().enumerate().filter_map(label).collect()
}

/// In the order of the program's table.
fn mentioned<'a>(block: impl IntoIterator<Item = &'a Stmt>) -> Vec<VarId> {
    let mut found = Vec::new();
    for stmt in block {
        stmt.places(&mut |place| found.push(place.variable));
        stmt.walk_expressions(&mut |expr| found.extend(expr.as_variable()));
    }
    found.sort_unstable();
    found.dedup();
    found
}

/// The setting that a statement changes, and its new value.
fn as_setting(stmt: &Stmt) -> Option<(Setting, i64)> {
    let StmtKind::Do(done) = &stmt.kind else { return None };
    let [setting, value] = done.as_op(SettingOp::Set)? else { return None };
    Some((Setting::from_number(setting.as_int()?)?, value.as_int()?))
}
