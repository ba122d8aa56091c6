//! From the IR to ScriptBasic.
//!
//! A program is first written without the `term` module, so that one that only computes also runs under the original
//! interpreter. If anything turns out to need the module, the program is written again, and uses it throughout.

mod arithmetic;
mod code;
mod expression;
mod external;
mod helpers;
mod module;
mod names;
mod plain;
mod statement;
mod text;

use crate::term::{self, Directive};
use crate::vocabulary::{FUNCTIONS, Function, Meaning};
use code::Code;
use helpers::Helper;
use names::Names;
use polyscript_ir::ops::{Op, TextOp};
use polyscript_ir::{Callee, ExprKind};
use polyscript_ir::{CodePage, Constant, Diagnostic, ErrorStatus, Expr, Linkage, Owner, Passing, ProcId, Program};
use polyscript_ir::{Span, StmtKind, Type, VarId};
use polyscript_translate::Lines;
use polyscript_translate::{Control, Fitted, Target, Variables};
use polyscript_translate::{ValueRanges, Written, has_stray_return, read_unset, resumes};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

impl polyscript_translate::Writer for crate::ScriptBasic {
    fn target(&self) -> &Target {
        &Target {
            control: Control::Any,
            variables: Variables::Dynamic,
            has_nested_procedures: false,
            has_idiom,
            roles: &[],
            lacks: &[],
        }
    }

    fn calls_modules(&self) -> bool {
        true
    }

    fn write(&self, fitted: Fitted) -> Written {
        let Fitted { mut program, ranges, warnings } = fitted;
        drop_unused_includes(&mut program);
        program.join_prologue();
        let facts = Facts::of(&mut program, ranges, warnings);
        let alone = Writer::new(&program, &facts, Reach::Alone).script();
        alone.or_else(|| Writer::new(&program, &facts, Reach::Module).script()).expect("the module is always enough")
    }
}

fn has_idiom(op: Op) -> bool {
    let is_function = |function: &Function| matches!(function.meaning, Meaning::Op(meant, _) if meant == op);
    matches!(op, Op::Logic(_) | Op::Dynamic(_) | Op::Text(TextOp::Rest) | Op::File(_) | Op::Module(_))
        || term::is_exposed(op)
        || FUNCTIONS.iter().any(is_function)
}

/// Takes the name and the body from each procedure that an included file defines and nothing calls,
/// and drops that file's comments.
fn drop_unused_includes(program: &mut Program) {
    let statements = program[ProcId::MAIN].body.iter().filter(|stmt| !stmt.span.range().is_empty());
    let Some(own_file) = statements.map(|stmt| stmt.span.file).min() else { return };
    let mut pending: Vec<ProcId> =
        program.procedure_ids().filter(|id| *id == ProcId::MAIN || program[*id].span.file == own_file).collect();
    let mut used: FxHashSet<ProcId> = pending.iter().copied().collect();
    while let Some(id) = pending.pop() {
        polyscript_ir::walk(&program[id].body, &mut |stmt| {
            stmt.walk_expressions(&mut |expr| {
                let callee = match &expr.kind {
                    ExprKind::Call(call) if let Callee::Procedure(callee) = call.callee => callee,
                    ExprKind::Address(callee) => *callee,
                    _ => return,
                };
                pending.extend(used.insert(callee).then_some(callee));
            });
        });
    }
    for id in program.procedure_ids().filter(|id| !used.contains(id)) {
        (program[id].name, program[id].body) = Default::default();
    }
    program[ProcId::MAIN].body.retain(|stmt| match stmt.kind {
        StmtKind::Define(id) => used.contains(&id),
        _ => !stmt.is_layout() || stmt.span.file == own_file,
    });
}

/// What the text may use.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    /// Only what the original interpreter has.
    Alone,
    Module,
}

struct Facts {
    ranges: ValueRanges,
    warnings: Vec<Diagnostic>,
    has_stray_return: bool,
    /// The variables that need their initial value, in order, by the procedure that they belong to.
    initialized: Vec<Vec<VarId>>,
    /// The variables that appear at all, likewise. Globals belong to the top level.
    mentioned: Vec<Vec<VarId>>,
    /// Some handler runs a statement again or goes on after it, so it matters what one statement is.
    resumes: bool,
}

struct Writer<'a> {
    program: &'a Program,
    facts: &'a Facts,
    reach: Reach,
    names: Names,
    lines: Lines,
    diagnostics: Vec<Diagnostic>,
    refusal_count: usize,
    procedure: ProcId,
    /// For each open loop, innermost last, the label after it once something jumps there.
    exits: Vec<Option<String>>,
    is_in_step: bool,
    defined: FxHashSet<ProcId>,
    helpers: BTreeSet<Helper>,
    /// The `DECLARE SUB` lines that the text needs.
    externals: BTreeSet<String>,
    screen: plain::Screen,
    needs_module: bool,
    /// A statement can raise an error, whose number would become the exit status.
    may_raise: bool,
}

impl Facts {
    fn of(program: &mut Program, ranges: ValueRanges, warnings: Vec<Diagnostic>) -> Facts {
        let (unset, mut is_mentioned) = (read_unset(program), vec![false; program.variables.len()]);
        program.walk(&mut |stmt| {
            stmt.places(&mut |place| is_mentioned[place.variable.index()] = true);
            stmt.walk_expressions(&mut |expr| {
                expression::variables_in(expr, &mut |id| is_mentioned[id.index()] = true)
            });
        });
        let mut mentioned = vec![Vec::new(); program.procedures.len()];
        for id in program.variable_ids().filter(|id| is_mentioned[id.index()]) {
            let owner = if let Owner::Local(procedure) = program[id].owner { procedure } else { ProcId::MAIN };
            if program[owner].parameters.iter().all(|parameter| parameter.variable != id) {
                mentioned[owner.index()].push(id);
            }
        }
        let needs_value = |id: &VarId| unset.contains(id) && program[*id].ty != Type::Dynamic;
        let initialized = mentioned.iter().map(|ids| ids.iter().copied().filter(needs_value).collect()).collect();
        Facts {
            ranges,
            warnings,
            has_stray_return: has_stray_return(program),
            initialized,
            mentioned,
            resumes: resumes(program),
        }
    }
}

impl<'a> Writer<'a> {
    fn new(program: &'a Program, facts: &'a Facts, reach: Reach) -> Self {
        Writer {
            program,
            facts,
            reach,
            names: Names::new(program),
            lines: Lines::default(),
            diagnostics: facts.warnings.clone(),
            refusal_count: 0,
            procedure: ProcId::MAIN,
            exits: Vec::new(),
            is_in_step: false,
            defined: [ProcId::MAIN].into_iter().collect(),
            helpers: BTreeSet::new(),
            externals: BTreeSet::new(),
            screen: plain::Screen::default(),
            needs_module: false,
            may_raise: facts.has_stray_return,
        }
    }

    /// `None` if the module is needed and out of reach.
    fn script(mut self) -> Option<Written> {
        let body = &self.program[ProcId::MAIN].body;
        let is_heading = |kind: &StmtKind| matches!(kind, StmtKind::Comment(_) | StmtKind::Blank);
        let (heading, body) = body.split_at(body.iter().take_while(|stmt| is_heading(&stmt.kind)).count());
        self.block(heading);
        let mut text = std::mem::take(&mut self.lines).finish("\n");
        self.initial_values();
        self.block(body);
        for id in self.program.procedure_ids() {
            if !self.defined.contains(&id) && !self.program[id].name.is_empty() {
                self.lines.blank();
                self.definition(id);
            }
        }
        self.needs_module |= self.may_raise && self.program.error_status == ErrorStatus::One;
        if self.needs_module && self.reach == Reach::Alone {
            return None;
        }
        text.push_str(&self.preamble());
        text.extend(std::mem::take(&mut self.externals));
        text.push_str(&self.lines.finish("\n"));
        text.extend(helpers::definitions(&self.helpers));
        Some(Written { text: text.into_bytes(), diagnostics: self.diagnostics })
    }

    fn preamble(&mut self) -> String {
        if !self.needs_module {
            return String::new();
        }
        let mut lines = vec!["import term.bas".to_owned()];
        let page = term::CODE_PAGES.iter().find(|(_, page)| *page == self.program.code_page && *page != CodePage::Raw);
        lines.extend(page.map(|(name, _)| format!("{} \"{name}\"", self.directive(Directive::CodePage))));
        if self.may_raise && self.program.error_status == ErrorStatus::One {
            lines.push(self.directive(Directive::PlainErrors));
        }
        lines.join("\n") + "\n"
    }

    /// A script that another one loads keeps what its globals hold already.
    fn initial_values(&mut self) {
        for id in &self.facts.initialized[self.procedure.index()] {
            let (variable, name) = (&self.program[*id], self.names.variable(*id).to_owned());
            let value = self.value(&Expr::constant(Constant::initial(variable.ty), variable.span));
            let is_shared = variable.owner == Owner::Global && self.program.linkage == Linkage::Shared;
            let guard = if is_shared { format!("if isundef({name}) then ") } else { String::new() };
            self.lines.add(format!("{guard}{name} = {value}"));
        }
    }

    fn definition(&mut self, id: ProcId) {
        let procedure = &self.program[id];
        let (outer, word) = (std::mem::replace(&mut self.procedure, id), self.procedure_word());
        self.defined.insert(id);
        let list =
            |ids: &mut dyn Iterator<Item = VarId>| ids.map(|id| self.names.variable(id)).collect::<Vec<_>>().join(", ");
        let parameters = list(&mut procedure.parameters.iter().map(|parameter| parameter.variable));
        let by_value =
            list(&mut procedure.parameters.iter().filter(|it| it.passing == Passing::Value).map(|it| it.variable));
        let locals =
            list(&mut self.facts.mentioned[id.index()].iter().copied().filter(|it| !self.names.is_result(*it)));
        let brackets = if parameters.is_empty() { parameters } else { format!("({parameters})") };
        self.lines.open(format!("{word} {}{brackets}", self.names.procedure(id)));
        for (word, names) in [("byval", by_value), ("local", locals)].into_iter().filter(|(_, names)| !names.is_empty())
        {
            self.lines.add(format!("{word} {names}"));
        }
        self.initial_values();
        self.block(&procedure.body);
        self.hand_over_result();
        self.lines.close(format!("end {word}"));
        self.procedure = outer;
    }

    fn procedure_word(&self) -> &'static str {
        if self.program[self.procedure].result.is_some() { "function" } else { "sub" }
    }

    /// A function's name can only be assigned, so a result that is also read is a local until the end.
    fn hand_over_result(&mut self) {
        if let Some(result) = self.program[self.procedure].result.filter(|result| !self.names.is_result(*result)) {
            self.lines.add(format!("{} = {}", self.names.procedure(self.procedure), self.names.variable(result)));
        }
    }

    /// Yields code that raises an error.
    fn refuse(&mut self, span: Span, what: impl std::fmt::Display) -> Code {
        self.refusal_count += 1;
        self.diagnostics.push(Diagnostic::error(span, format!("ScriptBasic cannot express {what}")));
        Code::call("icall", [Code::atom("undef")])
    }
}
