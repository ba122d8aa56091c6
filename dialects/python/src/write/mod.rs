//! From the IR to a tree of Python.

mod calls;
mod expression;
mod numbers;
mod statement;
mod table;
mod text;

use crate::endings::structure;
use crate::handlers::{Guards, guard_handlers};
use crate::python::{self, Block, Function, Module, Names, Needs, Py, Statement};
use crate::storage::Storage;
use polyscript_ir::ops::{Effect, SettingOp};
use polyscript_ir::{
    CodePage, Constant, ErrorStatus, Expr, ExprKind, Op, ProcId, Program, Span, Stmt, StmtKind, VarId, contains,
    walk_mut,
};
use polyscript_translate::{Differences, Fitted, Refusal, ValueRanges, Written, flatten, read_unset};
use rustc_hash::FxHashMap;

type Outcome<T = Py> = Result<T, Refusal>;

pub fn has_idiom(op: Op) -> bool {
    table::template(op).is_some() || numbers::has_idiom(op) || text::has_idiom(op)
}

pub fn program(Fitted { mut program, warnings, .. }: Fitted) -> Written {
    let mut differences = Differences::new("Python", &warnings);
    let (mut has_steps, mut is_modal) = (false, false);
    program.walk(&mut |stmt| {
        stmt.walk_expressions(&mut |expr| {
            has_steps |= matches!(expr.kind, ExprKind::Steps(..));
            is_modal |= matches!(expr.kind, ExprKind::Op(op, _) if op.signature().effect == Effect::SetsMode);
        })
    });
    if has_steps {
        flatten(&mut program);
    }
    hold_subjects(&mut program);
    let heading = take_heading(&mut program);
    let (unset, studied) = (read_unset(&mut program), program.variables.len());
    let ranges = ValueRanges::of_closed(&program, &unset);
    let guards = guard_handlers(&mut program, is_modal, &mut differences);
    structure(&mut program);
    program[ProcId::MAIN].body.splice(..0, heading);
    let unset_later = read_unset(&mut program);
    let storage = Storage::of(&program, &ranges, !guards.guards.is_empty());
    let mut writer = Translator {
        program: &program,
        is_modal,
        ranges,
        storage,
        guards,
        differences,
        procedure: ProcId::MAIN,
        headings: <_>::default(),
        loops: 0,
        depth: 0,
    };
    let mut module = writer.module();
    let is_made = |id: VarId| writer.storage.cells.contains(&id) || writer.guards.tables.contains(&id);
    let needs = Needs {
        program: &program,
        initial: &|id| writer.initial(id),
        needs_initial: &|id| {
            is_made(id)
                || if id.index() < studied {
                    unset.contains(&id)
                } else {
                    unset_later.contains(&id) && !writer.is_handler_name(id)
                }
        },
        outlives_call: &|id| is_made(id) || unset_later.contains(&id),
        handlers: writer.guards.guards.values().map(|guard| (guard.table, guard.chosen)).collect(),
    };
    let unread = python::settle_variables(&mut module, &needs);
    let text = python::lay_out(&module, &Names::of(&module, &program, &unread));
    Written { text: text.into_bytes(), diagnostics: writer.differences.diagnostics }
}

/// Takes out the comments that the script begins with, unless they are about a procedure. Structuring would move them.
fn take_heading(program: &mut Program) -> Vec<Stmt> {
    let body = &mut program[ProcId::MAIN].body;
    let is_comment = |stmt: &Stmt| matches!(stmt.kind, StmtKind::Comment(_));
    let end = body.iter().take_while(|it| is_comment(it) || matches!(it.kind, StmtKind::Label(_))).count();
    let end = if body.get(end).is_some_and(|it| matches!(it.kind, StmtKind::Define(_))) { 0 } else { end };
    let mut heading: Vec<Stmt> = body.extract_if(..end, |it| is_comment(it)).collect();
    heading.extend(heading.last().map(|last| StmtKind::Blank.at(last.span)));
    heading
}

/// A switch becomes tests, each of which reads the subject, so that must be a variable.
fn hold_subjects(program: &mut Program) {
    for id in program.procedure_ids() {
        let mut body = std::mem::take(&mut program[id].body);
        walk_mut(&mut body, &mut |stmt| {
            if let StmtKind::Switch(switch) = &mut stmt.kind
                && switch.subject.as_variable().is_none()
            {
                let (held, span) = (program.add_temporary("choice", switch.subject.ty, id), stmt.span);
                let subject = std::mem::replace(&mut switch.subject, Expr::read(program, held, span));
                stmt.kind = StmtKind::Group(vec![Stmt::assign(held, subject, span), stmt.clone()]);
            }
        });
        program[id].body = body;
    }
}

struct Translator<'a> {
    program: &'a Program,
    /// The program sets an option that changes what operators do.
    is_modal: bool,
    ranges: ValueRanges,
    storage: Storage,
    guards: Guards,
    differences: Differences,
    /// The procedure that is being written.
    procedure: ProcId,
    /// The comments that stood above each procedure.
    headings: FxHashMap<ProcId, Vec<String>>,
    /// How many loops and `try` statements, and how many blocks of any kind, are open. Python limits both.
    loops: usize,
    depth: usize,
}

impl Translator<'_> {
    fn module(&mut self) -> Module {
        let mut main = self.function(ProcId::MAIN);
        let heading = main.body.iter().take_while(|it| matches!(it, Statement::Comment(_))).count();
        let comments = main
            .body
            .drain(..heading)
            .filter_map(|it| if let Statement::Comment(text) = it { Some(text) } else { None })
            .collect();
        let mut options = vec![Py::Function(ProcId::MAIN)];
        options.extend(match self.program.code_page {
            CodePage::Ibm437 => Some(Py::text("cp437").named("code_page")),
            CodePage::MacRoman => Some(Py::text("mac_roman").named("code_page")),
            CodePage::Raw => None,
        });
        options
            .extend((self.program.error_status == ErrorStatus::Code).then(|| Py::Bool(true).named("exit_with_code")));
        let mut first = Vec::new();
        for stmt in &self.program.prologue {
            let setting = if let StmtKind::Do(action) = &stmt.kind { action.as_op(SettingOp::Set) } else { None };
            match setting.and_then(|operands| self.setting(operands).ok()) {
                Some(setting) => options.push(setting),
                None => first.extend(self.block(std::slice::from_ref(stmt))),
            }
        }
        main.body.splice(..0, first);
        let mut functions = self.functions_in(None);
        functions.push(main);
        self.drop_unused(&mut functions);
        Module { comments, globals: Vec::new(), functions, start: Py::support("run", options) }
    }

    /// Leaves out what came from an included file or the prelude, and is not called.
    fn drop_unused(&self, functions: &mut Vec<Function>) {
        let own_file = self.program[ProcId::MAIN].span.file;
        let is_own = |id: ProcId| self.program[id].span.file == own_file && self.program[id].span != Span::default();
        let mut kept: Vec<ProcId> =
            functions.iter().map(|it| it.id).filter(|id| *id == ProcId::MAIN || is_own(*id)).collect();
        let mut done = 0;
        while let Some(function) = kept.get(done).map(|id| functions.iter().find(|it| it.id == *id)) {
            for id in function.into_iter().flat_map(Function::called) {
                kept.extend(Some(id).filter(|id| !kept.contains(id)));
            }
            done += 1;
        }
        functions.retain(|function| kept.contains(&function.id));
    }

    fn functions_in(&mut self, parent: Option<ProcId>) -> Vec<Function> {
        let is_inside = |id: &ProcId| self.program[*id].parent.filter(|it| *it != ProcId::MAIN) == parent;
        let ids =
            self.program.procedure_ids().skip(1).filter(is_inside).filter(|id| !self.guards.calls.contains_key(id));
        ids.collect::<Vec<_>>().into_iter().map(|id| self.function(id)).collect()
    }

    fn function(&mut self, id: ProcId) -> Function {
        let (procedure, outer) = (&self.program[id], std::mem::replace(&mut self.procedure, id));
        let parameters: Vec<VarId> = procedure.parameters.iter().map(|it| it.variable).collect();
        let own_cells =
            parameters.iter().filter(|it| self.storage.cells.contains(it) && !self.storage.borrowed.contains(it));
        let mut body: Block = own_cells
            .map(|it| Statement::assign(Py::Variable(*it), Py::support(self.cell_class(*it), [Py::Variable(*it)])))
            .collect();
        let mut code = self.block(&procedure.body);
        code.push(Statement::Return(self.returned()));
        if id != ProcId::MAIN {
            self.depth += 1;
            body.extend(self.functions_in(Some(id)).into_iter().map(Statement::Define));
            self.depth -= 1;
        }
        body.extend(code);
        self.procedure = outer;
        Function { id, comments: self.headings.remove(&id).unwrap_or_default(), parameters, body }
    }

    /// What a return from the current procedure yields.
    fn returned(&self) -> Option<Py> {
        let procedure = &self.program[self.procedure];
        let changed = procedure.parameters.iter().map(|it| it.variable).filter(|id| self.storage.returned.contains(id));
        let mut values: Vec<Py> = changed.map(Py::Variable).collect();
        if !values.is_empty() {
            return Some(if values.len() == 1 { values.swap_remove(0) } else { Py::Tuple(values) });
        }
        let result = procedure.result?;
        let is_assigned = |kind: &StmtKind| matches!(kind, StmtKind::Assign(place, _) if place.variable == result);
        let is_undefined = self.ranges.place(&result.into()).is(polyscript_ir::Kinds::UNDEF)
            && !contains(&procedure.body, is_assigned);
        let value = self.variable(result);
        (!is_undefined).then(|| if self.ranges.may_be_array(result) { Py::support("single", [value]) } else { value })
    }

    fn is_handler_name(&self, id: VarId) -> bool {
        self.guards.guards.values().any(|guard| guard.chosen == id)
    }

    fn cell_class(&self, id: VarId) -> &'static str {
        if self.storage.arrays.contains(&id) { "Array" } else { "Cell" }
    }

    fn initial(&self, id: VarId) -> Py {
        let value = self.constant(&Constant::initial(self.program[id].ty));
        match self.storage.cells.contains(&id) {
            _ if self.guards.tables.contains(&id) => Py::support("Handlers", []),
            true => Py::support(self.cell_class(id), Vec::from_iter(Some(value).filter(|it| *it != Py::None))),
            false => value,
        }
    }
}
