//! The name that each variable and procedure has in the text. Only the first eight characters tell names apart.

use super::toolbox::Toolboxes;
use super::{Helper, State};
use crate::SIGNIFICANT;
use crate::builtin::Builtin;
use crate::parse::WORDS;
use crate::syntax::Key;
use polyscript_ir::{Argument, ExprKind, Origin, Owner, ProcId, Program, Type, VarId, walk};
use rustc_hash::{FxHashMap, FxHashSet};

const PREDEFINED: [&str; 10] =
    ["FOUND", "SUCCESS", "CONNECTED", "LOGGING", "WIDTH", "HEIGHT", "EXIT", "BREAK", "INCLUDE", super::code::CARET];

pub struct Names {
    variables: Vec<String>,
    procedures: Vec<String>,
    /// By procedure: the variables that it declares, and the procedures that stand in it.
    declared: Vec<Vec<VarId>>,
    inner: Vec<Vec<ProcId>>,
    /// The variables that a procedure other than their own names, and those of the language.
    shared: FxHashSet<VarId>,
    /// Every name that anything has, which temporaries keep clear of.
    all: Taken,
}

/// The variables of one procedure that hold a value within one statement.
#[derive(Default)]
pub struct Temporaries {
    names: Vec<(Type, String)>,
    /// The positions of those that the statement uses.
    in_use: Vec<usize>,
}

#[derive(Clone, Default)]
struct Taken {
    keys: FxHashSet<Key>,
    /// The last number that was given to each name.
    numbered: FxHashMap<Key, usize>,
}

impl Taken {
    /// A name that is neither here nor in `others`.
    fn claim(&mut self, wanted: &str, others: &FxHashSet<Key>) -> String {
        // A name has only letters and digits, so a capital marks where another character stood.
        let mut legal = String::new();
        for word in wanted.split(|it: char| !it.is_ascii_alphanumeric()).filter(|word| !word.is_empty()) {
            let first = if legal.is_empty() { word[..1].to_owned() } else { word[..1].to_ascii_uppercase() };
            legal.extend([&first, &word[1..]]);
        }
        let legal =
            if legal.starts_with(|first: char| first.is_ascii_alphabetic()) { legal } else { format!("v{legal}") };
        // A number would have to stand in the midst of so long a word.
        let is_word = legal.len() >= SIGNIFICANT && is_reserved(&legal);
        let legal = if is_word { format!("my{}{}", legal[..1].to_ascii_uppercase(), &legal[1..]) } else { legal };
        let mut name = legal.clone();
        while is_reserved(&name)
            || others.contains(&Key::of(name.as_bytes()))
            || !self.keys.insert(Key::of(name.as_bytes()))
        {
            let number = self.numbered.entry(Key::of(legal.as_bytes())).or_insert(1);
            *number += 1;
            let digits = number.to_string();
            // The number must be within the characters that count.
            let (head, tail) = legal.split_at(legal.len().min(SIGNIFICANT - digits.len()));
            name = format!("{head}{digits}{tail}");
        }
        name
    }
}

fn is_reserved(name: &str) -> bool {
    let words = WORDS.iter().map(|(word, _)| *word).chain(PREDEFINED).chain(Helper::ALL.map(Helper::name));
    Builtin::find(name.as_bytes()).is_some()
        || words.into_iter().any(|word| Key::of(word.as_bytes()) == Key::of(name.as_bytes()))
}

impl Names {
    pub fn new(program: &Program, state: &State, toolboxes: &Toolboxes) -> Names {
        let count = program.procedures.len();
        let owner = |id: VarId| if let Owner::Local(procedure) = program[id].owner { procedure } else { ProcId::MAIN };
        let (mentioned, mut inner) = (mentioned(program), vec![Vec::new(); count]);
        program
            .procedure_ids()
            .skip(1)
            .for_each(|id| inner[program[id].parent.unwrap_or(ProcId::MAIN).index()].push(id));
        // A toolbox's names cannot change, and those that people chose get the next pick.
        let mut ids: Vec<VarId> = program
            .variable_ids()
            .filter(|id| mentioned[owner(*id).index()].contains(id) || toolboxes.has(program[*id].span))
            .collect();
        ids.sort_by_key(|id| (!toolboxes.has(program[*id].span), program[*id].origin == Origin::Hidden));
        let (mut variables, mut declared) = (vec![String::new(); program.variables.len()], vec![Vec::new(); count]);
        for (id, name) in [(state.found, "FOUND"), (state.success, "SUCCESS"), (state.timeout, "")] {
            ids.retain(|other| Some(*other) != id);
            id.into_iter().for_each(|id| variables[id.index()] = name.into());
        }
        let (mut top, mut procedures) = (Taken::default(), vec![String::new(); count]);
        let mut order: Vec<ProcId> = program.procedure_ids().skip(1).collect();
        order.sort_by_key(|id| !toolboxes.has(program[*id].span));
        order.into_iter().for_each(|id| procedures[id.index()] = top.claim(&program[id].name, &FxHashSet::default()));
        let (mut all, mut owned) = (top.clone(), vec![Vec::new(); count]);
        ids.into_iter().for_each(|id| owned[owner(id).index()].push(id));
        // A parent comes before the procedures in it, so the outer names that they use are known.
        for procedure in program.procedure_ids() {
            let outer = mentioned[procedure.index()].iter().map(|id| Key::of(variables[id.index()].as_bytes()));
            let mut taken = Taken { keys: outer.collect(), ..Taken::default() };
            for id in &owned[procedure.index()] {
                let (is_fixed, name) = (toolboxes.has(program[*id].span), &*program[*id].name);
                let is_namesake = program[procedure].result == Some(*id) && *name == program[procedure].name;
                variables[id.index()] = taken.claim(if is_namesake { "result" } else { name }, &top.keys);
                let is_passed = program[procedure].parameters.iter().any(|it| it.variable == *id)
                    || program[procedure].result == Some(*id);
                declared[procedure.index()].extend((!is_fixed && !is_passed).then_some(*id));
            }
            all.keys.extend(taken.keys);
        }
        // What a procedure mentions includes the variables of those in it, which only errs on the safe side.
        let outer = |id: ProcId| mentioned[id.index()].iter().copied().filter(move |it| owner(*it) != id);
        let own = [state.found, state.success, state.timeout].into_iter().flatten();
        let shared = program.procedure_ids().skip(1).flat_map(outer).chain(own).collect();
        Names { variables, procedures, declared, inner, shared, all }
    }

    pub fn variable(&self, id: VarId) -> &str {
        &self.variables[id.index()]
    }

    pub fn is_private(&self, id: VarId) -> bool {
        !self.shared.contains(&id)
    }

    pub fn procedure(&self, id: ProcId) -> &str {
        &self.procedures[id.index()]
    }

    pub fn declared(&self, id: ProcId) -> &[VarId] {
        &self.declared[id.index()]
    }

    pub fn inner_procedures(&self, id: ProcId) -> &[ProcId] {
        &self.inner[id.index()]
    }
}

/// For each procedure, the variables that it and those in it name or are passed.
fn mentioned(program: &Program) -> Vec<FxHashSet<VarId>> {
    let mut mentioned = vec![FxHashSet::default(); program.procedures.len()];
    for id in program.procedure_ids() {
        let mut own: FxHashSet<VarId> =
            program[id].parameters.iter().map(|it| it.variable).chain(program[id].result).collect();
        walk(&program[id].body, &mut |stmt| {
            stmt.places(&mut |place| _ = own.insert(place.variable));
            stmt.walk_expressions(&mut |expr| match &expr.kind {
                ExprKind::Read(place) => _ = own.insert(place.variable),
                ExprKind::Call(call) => {
                    own.extend(call.arguments.iter().filter_map(|it| {
                        if let Argument::Reference(place) = it { Some(place.variable) } else { None }
                    }));
                }
                _ => {}
            });
        });
        let outward = std::iter::successors(Some(id), |id| program[*id].parent).chain([ProcId::MAIN]);
        outward.for_each(|outer| mentioned[outer.index()].extend(&own));
    }
    mentioned
}

impl Temporaries {
    /// One that the statement does not use yet.
    pub fn take(&mut self, ty: Type, names: &mut Names) -> String {
        let is_text = ty == Type::Text;
        let free =
            (0..self.names.len()).find(|at| (self.names[*at].0 == Type::Text) == is_text && !self.in_use.contains(at));
        let position = free.unwrap_or_else(|| {
            self.names.push((ty, names.all.claim(if is_text { "s" } else { "n" }, &FxHashSet::default())));
            self.names.len() - 1
        });
        self.in_use.push(position);
        self.names[position].1.clone()
    }

    pub fn has(&self, name: &str) -> bool {
        self.names.iter().any(|(_, own)| own == name)
    }

    pub fn release(&mut self) {
        self.in_use.clear();
    }

    pub fn all(&self) -> impl Iterator<Item = (Type, &str)> {
        self.names.iter().map(|(ty, name)| (*ty, &**name))
    }
}
