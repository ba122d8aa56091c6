//! The name that each variable, procedure and label has in the text.

use super::expression::variables_in;
use super::helpers::Helper;
use crate::vocabulary;
use polyscript_ir::{LabelId, Origin, Owner, ProcId, Program, StmtKind, VarId};
use polyscript_translate::{Namer, has_open_globals};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Names {
    variables: Vec<String>,
    procedures: Vec<String>,
    labels: Vec<String>,
    /// The results that are only ever assigned, and so go by their function's name.
    results: FxHashSet<VarId>,
    /// Knows every global, so that no local hides one.
    globals: Namer,
    locals: FxHashMap<ProcId, Namer>,
    label_namer: Namer,
}

impl Names {
    pub fn new(program: &Program) -> Names {
        let (mut globals, mut label_namer) = (Namer::new(is_reserved), Namer::new(is_reserved));
        let mut variables = vec![String::new(); program.variables.len()];
        // Those that people named get the first pick.
        let mut ids: Vec<VarId> = program.variable_ids().collect();
        ids.sort_by_key(|id| program[*id].origin == Origin::Hidden);
        let owner = |id: VarId| if let Owner::Local(procedure) = program[id].owner { procedure } else { ProcId::MAIN };
        let goes_by_name = has_open_globals(program);
        for id in ids.iter().filter(|id| owner(**id) == ProcId::MAIN) {
            let name = &program[*id].name;
            let is_exact = goes_by_name && is_reserved(name) && program[*id].owner == Owner::Global;
            variables[id.index()] = if is_exact { format!("::{name}") } else { globals.claim(&legal(name, "Value")) };
        }
        let mut procedure_namer = Namer::new(|name| is_reserved(name) || Helper::is_named(name));
        let mut procedure_name = |id: ProcId| globals.claim(&procedure_namer.claim(&legal(&program[id].name, "Sub")));
        let procedures = program
            .procedure_ids()
            .map(|id| if id == ProcId::MAIN { String::new() } else { procedure_name(id) })
            .collect();
        let labels = program.labels.iter().map(|name| label_namer.claim(&legal(name, "Label"))).collect();
        let mut names = Names {
            variables,
            procedures,
            labels,
            results: results(program),
            globals,
            locals: <_>::default(),
            label_namer,
        };
        for id in ids.into_iter().filter(|id| owner(*id) != ProcId::MAIN) {
            names.variables[id.index()] = match names.is_result(id) {
                true => names.procedure(owner(id)).into(),
                false => names.local(owner(id), &legal(&program[id].name, "Value")),
            };
        }
        names
    }

    pub fn variable(&self, id: VarId) -> &str {
        &self.variables[id.index()]
    }

    pub fn procedure(&self, id: ProcId) -> &str {
        &self.procedures[id.index()]
    }

    pub fn label(&self, id: LabelId) -> &str {
        &self.labels[id.index()]
    }

    pub fn is_result(&self, id: VarId) -> bool {
        self.results.contains(&id)
    }

    pub fn new_label(&mut self, wanted: &str) -> String {
        self.label_namer.claim(wanted)
    }

    /// A variable for a value that is needed only within one statement, before any call.
    pub fn scratch(&mut self, wanted: &str) -> String {
        loop {
            let name = self.globals.claim(wanted);
            if !self.locals.values().any(|namer| namer.has(&name)) {
                return name;
            }
        }
    }

    fn local(&mut self, procedure: ProcId, wanted: &str) -> String {
        let namer = self.locals.entry(procedure).or_insert_with(|| Namer::new(is_reserved));
        std::iter::repeat_with(|| namer.claim(wanted)).find(|name| !self.globals.has(name)).unwrap_or_default()
    }
}

fn results(program: &Program) -> FxHashSet<VarId> {
    let mut results: FxHashSet<VarId> = program.procedures.iter().filter_map(|procedure| procedure.result).collect();
    program.walk(&mut |stmt| {
        if !matches!(&stmt.kind, StmtKind::Assign(place, _) if place.path.is_empty()) {
            stmt.places(&mut |place| _ = results.remove(&place.variable));
        }
        stmt.walk_expressions(&mut |expr| variables_in(expr, &mut |id| _ = results.remove(&id)));
    });
    results
}

fn is_reserved(name: &str) -> bool {
    let is_directive = ["rem", "include", "import", "use"].iter().any(|word| word.eq_ignore_ascii_case(name));
    is_directive || vocabulary::reserved(name).is_some() || vocabulary::constant(name).is_some()
}

/// With `_` for each character that a name cannot have, and with `suffix` after a reserved word.
fn legal(name: &str, suffix: &str) -> String {
    let is_legal = |character: char| character.is_ascii_alphanumeric() || matches!(character, '_' | '$');
    let name: String = name
        .trim_start_matches(|it| !is_legal(it))
        .replace("::", "_")
        .chars()
        .map(|it| if is_legal(it) { it } else { '_' })
        .collect();
    match name.chars().next() {
        _ if is_reserved(&name) => name + suffix,
        Some('0'..='9') | None => format!("{}{name}", suffix[..1].to_ascii_lowercase()),
        _ if name == "_" => suffix.to_ascii_lowercase(),
        _ => name,
    }
}
