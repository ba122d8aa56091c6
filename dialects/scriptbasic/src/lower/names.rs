//! Name spaces, and the variables, constants and labels in them. A key is a full name in small letters.

use super::Lowering;
use super::call::Callable;
use super::external::External;
use crate::parse::syntax::Name;
use crate::vocabulary;
use indexmap::IndexMap;
use polyscript_common::{Code, nearest};
use polyscript_ir::{Constant, LabelId, Origin, Owner, ProcId, Span, Type, VarId};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

const TOP_MODULE: &str = "main";

/// What lasts for the whole script.
#[derive(Default)]
pub struct Names {
    /// The open modules, innermost last, each with its full name.
    pub modules: Vec<Name>,
    pub globals: FxHashMap<String, VarId>,
    /// `None` is a `VAR`, which hides the constant further out.
    pub module_constants: FxHashMap<String, Option<Constant>>,
    /// By the name as it was written, which is in no module.
    pub global_constants: FxHashMap<String, Constant>,
    pub callables: IndexMap<String, Callable, FxBuildHasher>,
    pub externals: Vec<External>,
    pub must_declare: bool,
    pub is_local_by_default: bool,
}

/// What lasts for one procedure, or for the top level.
pub struct Scope {
    pub procedure: ProcId,
    /// The procedure's own key.
    pub key: String,
    pub locals: FxHashMap<String, VarId>,
    pub declared_globals: FxHashSet<String>,
    pub constants: FxHashMap<String, Option<Constant>>,
    labels: IndexMap<String, Label, FxBuildHasher>,
}

struct Label {
    id: LabelId,
    first_use: Span,
    placed_at: Option<Span>,
}

impl Names {
    pub fn new(must_declare: bool) -> Names {
        Names { must_declare, ..Names::default() }
    }

    pub fn open_module(&mut self, name: &Name, span: Span) {
        let is_relative = name.text.starts_with("::") || name.text.starts_with("_::");
        let text = if is_relative { self.full_name(&name.text).into() } else { name.text.clone() };
        self.modules.push(Name { text, span });
    }

    /// `x` and `::x` are in the current module, each `_::` goes out one module, and any other name is already full.
    pub fn full_name(&self, name: &str) -> String {
        let mut module = self.modules.last().map_or(TOP_MODULE, |module| &module.text);
        let mut rest = name.strip_prefix("::").unwrap_or(name);
        if name.contains("::") && !name.starts_with("::") && !name.starts_with("_::") {
            return name.into();
        }
        while let Some(after) = rest.strip_prefix("_::") {
            (module, rest) = (module.rsplit_once("::").map_or("", |(outer, _)| outer), after);
        }
        [module, rest].join("::")
    }

    pub fn key(&self, name: &Name) -> String {
        let mut key = self.full_name(&name.text);
        key.make_ascii_lowercase();
        key
    }

    /// The name for people: in full, unless it is in the top module.
    pub fn shown(&self, name: &Name) -> String {
        let full = self.full_name(&name.text);
        match full.split_once("::") {
            Some((module, rest)) if module.eq_ignore_ascii_case(TOP_MODULE) => rest.into(),
            _ => full,
        }
    }
}

impl Scope {
    pub fn new(procedure: ProcId, key: String) -> Scope {
        let (locals, declared_globals, constants, labels) = Default::default();
        Scope { procedure, key, locals, declared_globals, constants, labels }
    }

    pub fn is_top_level(&self) -> bool {
        self.procedure == ProcId::MAIN
    }
}

impl Lowering {
    pub(super) fn constant(&self, name: &Name) -> Option<Constant> {
        if !self.scope.constants.is_empty() || !self.names.module_constants.is_empty() {
            let key = self.names.key(name);
            if let Some(known) = self.scope.constants.get(&key).or_else(|| self.names.module_constants.get(&key)) {
                return known.clone();
            }
        }
        let global = self.names.global_constants.get(&name.text.to_ascii_lowercase()).cloned();
        global.or_else(|| vocabulary::constant(&name.text).map(Constant::Int))
    }

    /// The variable with this name, which its first use declares.
    pub(super) fn variable(&mut self, name: &Name) -> VarId {
        let key = self.names.key(name);
        let is_local =
            self.names.is_local_by_default && !self.scope.is_top_level() && !self.scope.declared_globals.contains(&key);
        let global = || self.names.globals.get(&key).filter(|_| !is_local);
        if let Some(known) = self.scope.locals.get(&key).or_else(global) {
            return *known;
        }
        if self.names.must_declare && self.reports_unknown_names() {
            let known = self.scope.locals.values().chain(self.names.globals.values());
            let suggestion = nearest(&name.text, known.map(|id| &self.program[*id].name));
            let problem = Code::Undeclared.error(name.span, format!("the variable `{}` is not declared", name.text));
            self.report(problem.hint("declare it with `GLOBAL` or `LOCAL`").suggest(suggestion));
        }
        if is_local { self.local(name) } else { self.global(name) }
    }

    pub(super) fn global(&mut self, name: &Name) -> VarId {
        let (key, shown) = (self.names.key(name), self.names.shown(name));
        let add = || self.program.add_variable(shown, Type::Dynamic, Owner::Global, Origin::Named, name.span);
        *self.names.globals.entry(key).or_insert_with(add)
    }

    pub(super) fn local(&mut self, name: &Name) -> VarId {
        let owner = Owner::Local(self.scope.procedure);
        let add = || self.program.add_variable(&*name.text, Type::Dynamic, owner, Origin::Named, name.span);
        *self.scope.locals.entry(self.names.key(name)).or_insert_with(add)
    }

    pub(super) fn label(&mut self, name: &Name) -> LabelId {
        self.label_entry(name).id
    }

    pub(super) fn place_label(&mut self, name: &Name) -> Option<LabelId> {
        let label = self.label_entry(name);
        let (id, Some(earlier)) = (label.id, label.placed_at.replace(name.span)) else { return Some(label.id) };
        let problem = Code::NameClash.error(name.span, format!("the label `{}` is defined twice", self.program[id]));
        self.report(problem.related(earlier, "it is also here"));
        None
    }

    fn label_entry(&mut self, name: &Name) -> &mut Label {
        let add = || Label { id: self.program.add_label(&*name.text), first_use: name.span, placed_at: None };
        self.scope.labels.entry(self.names.key(name)).or_insert_with(add)
    }

    /// At the end of a procedure, or of the script.
    pub(super) fn report_missing_labels(&mut self) {
        let labels = std::mem::take(&mut self.scope.labels);
        for missing in labels.values().filter(|label| label.placed_at.is_none()) {
            if !self.reports_unknown_names() {
                break;
            }
            let name = &self.program[missing.id];
            let placed = labels.values().filter(|label| label.placed_at.is_some()).map(|label| &self.program[label.id]);
            let scope = if self.scope.is_top_level() { "" } else { " in this procedure" };
            let problem = Code::NoLabel.error(missing.first_use, format!("there is no label `{name}`{scope}"));
            self.report(problem.suggest(nearest(name, placed)));
        }
    }

    pub(super) fn report_unfinished_names(&mut self) {
        if let Some(module) = self.names.modules.pop().filter(|_| !self.is_incomplete) {
            self.report(Code::Misplaced.error(module.span, "this `MODULE` is not closed by `END MODULE`"));
        }
        self.report_missing_procedures();
    }
}
