//! The source's names in Python's style, apart from each other and from those that Python and the imports take.

use super::{Module, Py, walk};
use polyscript_ir::{Origin, Owner, ProcId, Program, VarId};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

const KEYWORDS: &str = "and as assert async await break class continue def del elif else except finally for from global \
    if import in is lambda main nonlocal not or pass raise return try while with yield";

pub struct Names {
    variables: FxHashMap<VarId, String>,
    functions: FxHashMap<ProcId, String>,
    /// The modules of Python's own that are used.
    pub modules: BTreeSet<String>,
    /// The names that are used of the support module's.
    pub imports: BTreeSet<String>,
}

impl Names {
    /// The variables that are `unread` get an underscore, which tells a linter that this is meant.
    pub fn of(module: &Module, program: &Program, unread: &FxHashSet<VarId>) -> Names {
        let (mut modules, mut imports) = (BTreeSet::new(), BTreeSet::new());
        let mut taken: FxHashSet<String> = KEYWORDS.split_whitespace().map(str::to_owned).collect();
        let mut used = BTreeSet::new();
        let mut note = |part: &Py| match part {
            Py::Builtin(name) | Py::Support(name) => {
                let first = name.split('.').next().unwrap_or_default().to_owned();
                match part {
                    Py::Support(_) => _ = imports.insert(first.clone()),
                    _ => modules.extend(name.contains('.').then(|| first.clone())),
                }
                taken.insert(first);
            }
            Py::Variable(id) => _ = used.insert(*id),
            _ => {}
        };
        let functions = module.all_functions();
        module.start.walk(&mut note);
        for block in functions.iter().map(|function| &function.body).chain([&module.globals]) {
            walk(block, &mut |statement| statement.expressions().into_iter().for_each(|it| it.walk(&mut note)));
        }
        used.extend(functions.iter().flat_map(|function| &function.parameters));
        let name_of =
            |id: ProcId| if id == ProcId::MAIN { "main".into() } else { claim("", &program[id].name, &mut taken) };
        let ids = || functions.iter().map(|function| function.id);
        let mut names =
            Names { functions: ids().zip(ids().map(name_of)).collect(), variables: <_>::default(), modules, imports };

        // Unrelated functions can use one name. A local differs from every global, and from the locals round it.
        let scope = |id: &VarId| match program[*id].owner {
            Owner::Local(owner) if owner != ProcId::MAIN => {
                std::iter::successors(Some(owner), |it| program[*it].parent).last()
            }
            _ => None,
        };
        let mut ordered = Vec::from_iter(used);
        ordered.sort_by_key(|id| (scope(id), program[*id].origin == Origin::Hidden));
        for group in ordered.chunk_by(|a, b| scope(a) == scope(b)) {
            let mut local = taken.clone();
            for id in group {
                let owner = if let Owner::Local(owner) = program[*id].owner { Some(&program[owner]) } else { None };
                let wanted = if owner.is_some_and(|it| it.result == Some(*id)) { "result" } else { &program[*id].name };
                let mark = if unread.contains(id) { "_" } else { "" };
                names.variables.insert(*id, claim(mark, wanted, &mut local));
            }
            if scope(&group[0]).is_none() {
                let shared = module.globals.iter().flat_map(|it| it.bound());
                taken.extend(shared.map(|id| names.variables[&id].clone()));
            }
        }
        names
    }

    pub fn variable(&self, id: VarId) -> &str {
        &self.variables[&id]
    }

    pub fn function(&self, id: ProcId) -> &str {
        &self.functions[&id]
    }
}

fn claim(mark: &str, wanted: &str, taken: &mut FxHashSet<String>) -> String {
    let name = match snake_case(wanted) {
        name if name.starts_with(|first: char| first.is_ascii_alphabetic()) => format!("{mark}{name}"),
        name if name.parse::<u32>().is_ok() => format!("{mark}line_{name}"),
        name => format!("{mark}v{name}"),
    };
    let others = (2..).map(|number| format!("{name}_{number}"));
    let mut candidates = [name.clone(), format!("{name}_")].into_iter().take(2 - mark.len()).chain(others);
    candidates.find(|name| taken.insert(name.clone())).unwrap_or_default()
}

/// `LogOn`, `LOG-ON` and `log::on$` are all `log_on`.
pub fn snake_case(name: &str) -> String {
    let (letters, mut out) = (name.as_bytes(), String::new());
    for (at, letter) in letters.iter().enumerate() {
        let before = at.checked_sub(1).map_or(b' ', |at| letters[at]);
        let ends_capitals = before.is_ascii_uppercase() && letters.get(at + 1).is_some_and(u8::is_ascii_lowercase);
        let begins_word = !before.is_ascii_alphanumeric()
            || letter.is_ascii_uppercase() && (!before.is_ascii_uppercase() || ends_capitals);
        if letter.is_ascii_alphanumeric() {
            out.extend((begins_word && !out.is_empty()).then_some('_'));
            out.push(char::from(letter.to_ascii_lowercase()));
        }
    }
    out
}

#[test]
fn words_are_found_by_capitals_and_by_marks() {
    let names = ["UserName", "%PASS-WORD", "shapes::twice", "readXMLFile", "a$", "for1_value"].map(snake_case);
    assert_eq!(names, ["user_name", "pass_word", "shapes_twice", "read_xml_file", "a", "for1_value"]);
}
