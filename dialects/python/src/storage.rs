//! How each variable is kept, and each reference parameter passed, in a language that has no references.
//!
//! A parameter that its procedure changes is returned, where no script could tell that from a reference. Only what is
//! left, and each array, lives in a `Cell`.

use polyscript_ir::{Argument, Call, Callee, ExprKind, Owner, Passing, ProcId, Program, Stmt, StmtKind, VarId, walk};
use polyscript_translate::ValueRanges;
use rustc_hash::FxHashSet;

#[derive(Default)]
pub struct Storage {
    pub cells: FxHashSet<VarId>,
    /// The variables that are used with an index.
    pub arrays: FxHashSet<VarId>,
    /// The parameters that are given the caller's own cell.
    pub borrowed: FxHashSet<VarId>,
    /// The parameters whose last value goes back to the caller.
    pub returned: FxHashSet<VarId>,
    /// The procedures whose address is taken.
    pub addressed: Vec<ProcId>,
    /// By procedure: the variables of others that a call of it can change.
    changes: Vec<FxHashSet<VarId>>,
}

struct Site<'a> {
    caller: ProcId,
    call: &'a Call,
    is_statement: bool,
}

/// By procedure: the variables of others that a call of it can use, and can change.
struct Reach {
    uses: Vec<FxHashSet<VarId>>,
    changes: Vec<FxHashSet<VarId>>,
}

impl Storage {
    /// A call that an exception ends returns nothing, so with `has_handlers` no parameter is returned.
    pub fn of(program: &Program, ranges: &ValueRanges, has_handlers: bool) -> Storage {
        let cells = program.variable_ids().filter(|id| ranges.may_be_array(*id)).collect();
        let mut storage = Storage { cells, ..Storage::default() };
        let mut reach = Reach { uses: vec![<_>::default(); program.procedures.len()], changes: Vec::new() };
        reach.changes = reach.uses.clone();
        let (mut sites, mut written, mut shared) = (Vec::new(), FxHashSet::default(), FxHashSet::default());
        for id in program.procedure_ids() {
            let references = program[id].parameters.iter().filter(|it| it.passing == Passing::Reference);
            shared.extend(references.map(|it| it.variable));
            let copies = leading_copies(&program[id].body);
            shared.retain(|it| !copies.contains(it));
            walk(&program[id].body, &mut |stmt| {
                stmt.places(&mut |place| {
                    written.insert(place.variable);
                    reach.changes[id.index()].insert(place.variable);
                    storage.arrays.extend(Some(place.variable).filter(|_| !place.path.is_empty()));
                    let cuts = matches!(stmt.kind, StmtKind::Detach(_) | StmtKind::Clear(_))
                        && shared.contains(&place.variable);
                    storage
                        .cells
                        .extend(Some(place.variable).filter(|_| cuts || matches!(stmt.kind, StmtKind::Alias(..))));
                });
                stmt.walk_expressions(&mut |expr| match &expr.kind {
                    ExprKind::Read(place) => {
                        reach.uses[id.index()].insert(place.variable);
                        storage.arrays.extend(Some(place.variable).filter(|_| !place.path.is_empty()));
                    }
                    ExprKind::Call(call) => {
                        let is_statement = matches!(&stmt.kind, StmtKind::Do(action) if std::ptr::eq(action, expr));
                        sites.push(Site { caller: id, call, is_statement });
                        reach.uses[id.index()].extend(call.references().map(|(_, place)| place.variable));
                        storage
                            .arrays
                            .extend(call.references().filter(|it| !it.1.path.is_empty()).map(|it| it.1.variable));
                    }
                    ExprKind::Address(callee) if !storage.addressed.contains(callee) => storage.addressed.push(*callee),
                    _ => {}
                });
            });
        }
        storage.cells.extend(&storage.arrays);
        for parameter in storage.addressed.iter().flat_map(|id| &program[*id].parameters) {
            storage.cells.insert(parameter.variable);
            shared.insert(parameter.variable);
        }
        reach.spread(program, &sites, &shared, &mut written, &storage.addressed);
        while sites.iter().filter(|site| storage.lend(program, site, &shared, &written, &reach, has_handlers)).count()
            > 0
        {}
        storage.returned.retain(|id| !storage.cells.contains(id));
        storage.borrowed = &shared & &storage.cells;
        Storage { changes: reach.changes, ..storage }
    }

    /// The variables that a call can change, but for those that it reaches through a second name.
    pub fn changed_by(&self, program: &Program, call: &Call) -> Vec<VarId> {
        let callees = if let Callee::Procedure(id) = &call.callee { std::slice::from_ref(id) } else { &self.addressed };
        let is_shared = |it: &(usize, VarId, VarId)| self.returned.contains(&it.2) || self.borrowed.contains(&it.2);
        let each = |id: &ProcId| {
            lent(program, call, *id).filter(is_shared).map(|it| it.1).chain(self.changes[id.index()].clone())
        };
        callees.iter().flat_map(each).collect()
    }

    /// Yields whether more variables need cells.
    fn lend(
        &mut self,
        program: &Program,
        site: &Site,
        shared: &FxHashSet<VarId>,
        written: &FxHashSet<VarId>,
        reach: &Reach,
        has_handlers: bool,
    ) -> bool {
        let count = self.cells.len();
        let Callee::Procedure(callee) = site.call.callee else {
            self.cells.extend(site.call.references().map(|(_, place)| place.variable));
            return self.cells.len() > count;
        };
        let lent: Vec<_> =
            lent(program, site.call, callee).filter(|(.., parameter)| shared.contains(parameter)).collect();
        let (uses, changes) = (&reach.uses[callee.index()], &reach.changes[callee.index()]);
        for &(at, variable, parameter) in &lent {
            // A cell can be another name for anything.
            let is_cell = self.cells.contains(&variable);
            let others = || {
                lent.iter()
                    .filter(|(other, it, _)| *other != at && (*it == variable || is_cell || self.cells.contains(it)))
            };
            let can_copy = if written.contains(&parameter) {
                let yields = program[callee].result.is_some_and(|result| written.contains(&result));
                site.is_statement
                    && !(yields || has_handlers || is_cell || uses.contains(&variable))
                    && others().count() == 0
            } else {
                let is_assigning = |it: &Argument| matches!(it, Argument::Value(value) if value.may_assign());
                let is_exposed =
                    program[variable].owner == Owner::Global && site.call.arguments[at..].iter().any(is_assigning);
                let is_changed =
                    changes.contains(&variable) || is_cell && changes.iter().any(|it| self.cells.contains(it));
                !is_exposed && !is_changed && !others().any(|(.., other)| written.contains(other))
            };
            if !can_copy || self.cells.contains(&parameter) {
                self.cells.extend([parameter, variable]);
            } else if written.contains(&parameter) {
                self.returned.insert(parameter);
            }
        }
        self.cells.len() > count
    }
}

impl Reach {
    /// Adds what each procedure does through its calls. A variable that is lent to a written parameter is written.
    fn spread(
        &mut self,
        program: &Program,
        sites: &[Site],
        shared: &FxHashSet<VarId>,
        written: &mut FxHashSet<VarId>,
        addressed: &[ProcId],
    ) {
        let mut last = 0;
        loop {
            for Site { caller, call, .. } in sites {
                let callees =
                    if let Callee::Procedure(id) = &call.callee { std::slice::from_ref(id) } else { addressed };
                for callee in callees {
                    let is_changed = |it: &(usize, VarId, VarId)| shared.contains(&it.2) && written.contains(&it.2);
                    let changed: Vec<VarId> = lent(program, call, *callee).filter(is_changed).map(|it| it.1).collect();
                    written.extend(&changed);
                    self.changes[caller.index()].extend(changed);
                    for sets in [&mut self.uses, &mut self.changes] {
                        let is_outer = |id: &VarId| program[*id].owner != Owner::Local(*callee);
                        let outer: Vec<VarId> = sets[callee.index()].iter().copied().filter(is_outer).collect();
                        sets[caller.index()].extend(outer);
                    }
                }
            }
            let size = written.len() + self.uses.iter().chain(&self.changes).map(FxHashSet::len).sum::<usize>();
            if std::mem::replace(&mut last, size) == size {
                break;
            }
        }
        for (id, (uses, changes)) in program.procedure_ids().zip(self.uses.iter_mut().zip(&mut self.changes)) {
            uses.extend(changes.iter());
            [uses, changes].into_iter().for_each(|set| set.retain(|it| program[*it].owner != Owner::Local(id)));
        }
    }
}

/// The position, the variable and the parameter of each argument that is a reference.
fn lent<'a>(program: &'a Program, call: &'a Call, callee: ProcId) -> impl Iterator<Item = (usize, VarId, VarId)> + 'a {
    call.references()
        .filter_map(move |(at, place)| Some((at, place.variable, program[callee].parameters.get(at)?.variable)))
}

/// The parameters that a procedure begins by taking copies of.
fn leading_copies(body: &[Stmt]) -> Vec<VarId> {
    let (mut copies, mut has_begun) = (Vec::new(), false);
    walk(body, &mut |stmt| match &stmt.kind {
        StmtKind::Detach(place) if !has_begun => copies.extend(place.whole()),
        kind => has_begun |= !stmt.is_layout() && !matches!(kind, StmtKind::Group(_)),
    });
    copies
}
