//! Gives each variable its scope and its first value. A global that only `main` uses is a local of `main`.

use super::tidy::for_effect;
use super::{Block, Module, Py, Statement, idioms, tidy, walk};
use polyscript_ir::{Origin, Owner, ProcId, Program, VarId};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};

/// What the writer knows of the variables.
pub struct Needs<'a> {
    pub program: &'a Program,
    pub initial: &'a dyn Fn(VarId) -> Py,
    /// Whether something can read what it starts as.
    pub needs_initial: &'a dyn Fn(VarId) -> bool,
    /// Whether a value can last from one call of a function to the next.
    pub outlives_call: &'a dyn Fn(VarId) -> bool,
    /// Each table of handlers, and the variable that takes the one that is chosen.
    pub handlers: Vec<(VarId, VarId)>,
}

/// The functions that read and that assign each variable.
#[derive(Default)]
struct Uses {
    readers: BTreeSet<ProcId>,
    writers: BTreeSet<ProcId>,
}

/// Yields the locals that nothing reads.
pub fn settle_variables(module: &mut Module, needs: &Needs) -> FxHashSet<VarId> {
    module.each_function(&mut |function| idioms::shorten(function, &|id| needs.program[id].origin == Origin::Hidden));
    let mut uses = survey(module);
    // Dropping one assignment can leave another unread.
    for _ in 0..4 {
        let is_private = |id: VarId| uses.get(&id).is_some_and(|it| it.readers.union(&it.writers).count() == 1);
        let is_unread = |id: VarId| {
            needs.program[id].origin == Origin::Hidden && uses.get(&id).is_some_and(|it| it.readers.is_empty())
        };
        module.each_function(&mut |function| {
            drop_assignments(&mut function.body, &is_unread);
            let owner = if function.id == ProcId::MAIN { Owner::Global } else { Owner::Local(function.id) };
            let own = Owner::Local(function.id);
            tidy(function, &|id| is_private(id) && [owner, own].contains(&needs.program[id].owner));
        });
        uses = survey(module);
    }
    needs.handlers.iter().for_each(|(table, chosen)| idioms::call_handlers(module, *table, *chosen));
    idioms::test_plainly(module, &|id| !(needs.needs_initial)(id) || (needs.initial)(id) == Py::Int(0));
    let mut uses = survey(module);
    let homes: FxHashMap<VarId, Option<ProcId>> =
        uses.iter().map(|(id, uses)| (*id, home(module, *id, uses, needs))).collect();
    let constants = take_constants(module, &|id| homes[&id].is_none() && uses[&id].writers.len() == 1);
    constants.keys().for_each(|id| uses.entry(*id).or_default().writers.clear());
    let first_value = |id: &VarId| {
        Statement::assign(Py::Variable(*id), constants.get(id).cloned().unwrap_or_else(|| (needs.initial)(*id)))
    };
    module.globals = uses.keys().filter(|id| homes[id].is_none()).map(first_value).collect();
    module.each_function(&mut |function| {
        let is_own = |id: &VarId| homes[id] == Some(function.id) && !function.parameters.contains(id);
        let must_start = |id: &VarId| (needs.needs_initial)(*id) || uses[id].writers.iter().ne([&function.id]);
        let written = || uses.iter().filter(|(_, it)| it.writers.contains(&function.id)).map(|(id, _)| *id);
        let declared = [
            ("global", written().filter(|id| homes[id].is_none()).collect::<Vec<_>>()),
            ("nonlocal", written().filter(|id| homes[id].is_some_and(|home| home != function.id)).collect()),
        ];
        let declarations =
            declared.into_iter().filter(|(_, ids)| !ids.is_empty()).map(|(word, ids)| Statement::Declare(word, ids));
        let head: Block =
            declarations.chain(uses.keys().filter(|id| is_own(id) && must_start(id)).map(first_value)).collect();
        function.body.splice(..0, head);
    });
    uses.iter().filter(|(id, it)| it.readers.is_empty() && homes[id].is_some()).map(|(id, _)| *id).collect()
}

/// Takes out of `main` the constants that it gives to shared variables once, before anything can read them.
fn take_constants(module: &mut Module, is_shared: &dyn Fn(VarId) -> bool) -> FxHashMap<VarId, Py> {
    let (mut constants, mut writes) = (FxHashMap::default(), FxHashMap::<VarId, usize>::default());
    let Some(main) = module.functions.last_mut() else { return constants };
    walk(&main.body, &mut |it| it.bound().into_iter().for_each(|id| *writes.entry(id).or_default() += 1));
    let (mut read, mut has_called) = (FxHashSet::default(), false);
    main.body.retain(|statement| {
        if let Statement::Assign(Py::Variable(id), "=", value) = statement
            && value.is_constant()
            && !has_called
            && (is_shared(*id), writes[id], read.contains(id)) == (true, 1, false)
        {
            return constants.insert(*id, value.clone()).is_some();
        }
        walk(std::slice::from_ref(statement), &mut |it| {
            read.extend(it.read());
            has_called |= it.expressions().iter().any(|it| it.any(&|part| matches!(part, Py::Function(_))));
        });
        true
    });
    constants
}

/// `None` is the module.
fn home(module: &Module, id: VarId, uses: &Uses, needs: &Needs) -> Option<ProcId> {
    if let Owner::Local(owner) = needs.program[id].owner
        && owner != ProcId::MAIN
    {
        return Some(owner);
    }
    let [user] = Vec::from_iter(uses.readers.union(&uses.writers).copied())[..] else { return None };
    let is_temporary =
        || !(needs.outlives_call)(id) && module.functions.iter().any(|it| it.id == user && it.called().is_empty());
    (user == ProcId::MAIN || is_temporary()).then_some(user)
}

fn survey(module: &Module) -> BTreeMap<VarId, Uses> {
    let mut uses = BTreeMap::<VarId, Uses>::new();
    for function in module.all_functions() {
        walk(&function.body, &mut |statement| {
            statement.read().into_iter().for_each(|id| _ = uses.entry(id).or_default().readers.insert(function.id));
            statement.bound().into_iter().for_each(|id| _ = uses.entry(id).or_default().writers.insert(function.id));
        });
    }
    uses
}

fn drop_assignments(block: &mut Block, is_unread: &dyn Fn(VarId) -> bool) {
    for mut statement in std::mem::take(block) {
        statement.blocks_mut().into_iter().for_each(|inner| drop_assignments(inner, is_unread));
        match statement {
            Statement::Assign(Py::Variable(id), _, value) if is_unread(id) => block.extend(for_effect(value)),
            _ => block.push(statement),
        }
    }
}
