//! Which variables can be read before anything is assigned to them.

use super::has_open_globals;
use polyscript_ir::{
    Argument, Expr, ExprKind, Handler, LabelId, Owner, ProcId, Program, Resume, Stmt, StmtKind, VarId,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// Jumps that need more passes than this are not worth following.
const MOST_PASSES: usize = 8;

/// The variables that may be read while they still hold their initial value. It may name too many, never too few.
pub fn read_unset(program: &Program) -> FxHashSet<VarId> {
    let mut walker = Walker {
        program,
        procedure: ProcId::MAIN,
        words: program.variables.len().div_ceil(64),
        at_label: FxHashMap::default(),
        at_calls: None,
        at_breaks: None,
        has_changed: false,
        is_lost: false,
        unset: FxHashSet::default(),
    };
    for _ in 0..MOST_PASSES {
        walker.has_changed = false;
        program.procedure_ids().for_each(|procedure| walker.procedure(procedure));
        if !walker.has_changed {
            break;
        }
    }
    let is_open = has_open_globals(program);
    let is_unknown =
        |id: &VarId| walker.has_changed || walker.is_lost || (is_open && program[*id].owner == Owner::Global);
    let unknown: Vec<VarId> = program.variable_ids().filter(is_unknown).collect();
    walker.unset.extend(unknown);
    walker.unset
}

/// A bit for each variable that is sure to have been assigned. `None` where control cannot come.
type Assigned = Option<Rc<Vec<u64>>>;

struct Walker<'a> {
    program: &'a Program,
    procedure: ProcId,
    words: usize,
    at_label: FxHashMap<LabelId, Assigned>,
    /// What holds at every call from the top level, and so at the start of every procedure.
    at_calls: Assigned,
    at_breaks: Assigned,
    has_changed: bool,
    /// An error can skip an assignment and go on.
    is_lost: bool,
    unset: FxHashSet<VarId>,
}

/// Keeps in `kept` only what also holds in `other`, and yields whether that changed it.
fn meet(kept: &mut Assigned, other: &Assigned) -> bool {
    let met = match (&*kept, other) {
        (Some(a), Some(b)) if !Rc::ptr_eq(a, b) => Some(Rc::new(a.iter().zip(b.iter()).map(|(a, b)| a & b).collect())),
        (None, _) => other.clone(),
        _ => return false,
    };
    std::mem::replace(kept, met) != *kept
}

fn has(bits: &[u64], variable: VarId) -> bool {
    bits[variable.index() / 64] >> (variable.index() % 64) & 1 != 0
}

fn assign(assigned: &mut Assigned, variable: VarId) {
    if let Some(bits) = assigned.as_mut().filter(|bits| !has(bits, variable)) {
        Rc::make_mut(bits)[variable.index() / 64] |= 1 << (variable.index() % 64);
    }
}

impl Walker<'_> {
    fn procedure(&mut self, id: ProcId) {
        let mut assigned =
            self.at_calls.clone().filter(|_| id != ProcId::MAIN).or_else(|| Some(vec![0; self.words].into()));
        self.program[id].parameters.iter().for_each(|parameter| assign(&mut assigned, parameter.variable));
        self.procedure = id;
        self.block(&self.program[id].body, &mut assigned);
        self.leave(&mut assigned);
    }

    fn leave(&mut self, assigned: &mut Assigned) {
        let assigned = assigned.take();
        self.program[self.procedure].result.into_iter().for_each(|result| self.read(result, &assigned));
    }

    fn block(&mut self, block: &[Stmt], assigned: &mut Assigned) {
        block.iter().for_each(|stmt| self.stmt(stmt, assigned));
    }

    fn stmt(&mut self, stmt: &Stmt, assigned: &mut Assigned) {
        if !matches!(stmt.kind, StmtKind::Repeat(..)) {
            stmt.expressions(&mut |expr| self.expr(expr, assigned));
        }
        if let Some(label) = stmt.target() {
            self.has_changed |= meet(self.at_label.entry(*label).or_default(), assigned);
        }
        match &stmt.kind {
            StmtKind::Assign(place, _) if place.path.is_empty() => assign(assigned, place.variable),
            StmtKind::Label(label) => _ = meet(assigned, self.at_label.entry(*label).or_default()),
            StmtKind::Return => self.leave(assigned),
            StmtKind::Goto(_) | StmtKind::GosubReturn | StmtKind::Exit(_) => *assigned = None,
            StmtKind::Break => _ = meet(&mut self.at_breaks, &assigned.take()),
            StmtKind::Resume(Resume::Next) | StmtKind::On(_, Handler::SkipOnce) => self.is_lost = true,
            StmtKind::Group(block) => self.block(block, assigned),
            StmtKind::If(..) | StmtKind::Switch(_) => {
                let entry = assigned.take();
                stmt.blocks(&mut |block| {
                    let mut inner = entry.clone();
                    self.block(block, &mut inner);
                    meet(assigned, &inner);
                });
            }
            StmtKind::While(..) | StmtKind::Repeat(..) | StmtKind::For(_) => self.repetition(stmt, assigned),
            _ => stmt.places(&mut |place| self.read(place.variable, assigned)),
        }
    }

    fn repetition(&mut self, stmt: &Stmt, assigned: &mut Assigned) {
        let (outer_breaks, mut inner) = (self.at_breaks.take(), assigned.clone());
        stmt.places(&mut |counter| assign(&mut inner, counter.variable));
        stmt.blocks(&mut |body| {
            // A jump into the body could bring less round to its start than came from before the loop.
            self.is_lost |= polyscript_ir::contains(body, |kind| match kind {
                StmtKind::Label(label) => {
                    self.at_label.get(label).is_some_and(|jumped| meet(&mut assigned.clone(), jumped))
                }
                _ => false,
            });
            self.block(body, &mut inner);
        });
        if let StmtKind::Repeat(_, condition) = &stmt.kind {
            self.expr(condition, &inner);
            *assigned = inner;
        }
        if let StmtKind::For(counted) = &stmt.kind
            && let [Some(start), Some(limit), Some(1)] =
                [&counted.start, &counted.limit, &counted.step].map(Expr::as_int)
            && start <= limit
        {
            assign(assigned, counted.counter.variable);
        }
        meet(assigned, &std::mem::replace(&mut self.at_breaks, outer_breaks));
    }

    fn expr(&mut self, expr: &Expr, assigned: &Assigned) {
        expr.walk(&mut |part| match &part.kind {
            ExprKind::Read(place) => self.read(place.variable, assigned),
            ExprKind::Call(call) => {
                for argument in &call.arguments {
                    if let Argument::Reference(place) = argument {
                        self.read(place.variable, assigned);
                    }
                }
                if self.procedure == ProcId::MAIN {
                    self.has_changed |= meet(&mut self.at_calls, assigned);
                }
            }
            _ => {}
        });
    }

    fn read(&mut self, variable: VarId, assigned: &Assigned) {
        if assigned.as_ref().is_some_and(|bits| !has(bits, variable)) {
            self.unset.insert(variable);
        }
    }
}
