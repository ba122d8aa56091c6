//! From the IR to TMScript or TWScript.

mod action;
mod code;
mod expression;
mod found;
mod kept;
mod names;
mod option;
mod output;
mod statement;
mod text;
mod toolbox;
mod value;

use crate::builtin::Builtin;
use crate::{CODE_PAGE, LONGEST_STRING, Variant};
use names::{Names, Temporaries};
use polyscript_ir::ops::{DialOp, FileOp, LetterCase, Setting, SettingOp, TextOp};
use polyscript_ir::{Diagnostic, Event, Expr, Op, ProcId, Program, Span, Stmt, StmtKind, Type, VarId, VariableRole};
use polyscript_translate::{Control, Difference, Fitted, Target, Variables};
use polyscript_translate::{Lack, Lines, ValueRanges, Written, callee, parameters, read_unset};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;
use text::Helper;
use toolbox::Toolboxes;

const LINE_END: &str = "\r\n";

const ROLES: [VariableRole; 3] = [VariableRole::WaitResult, VariableRole::Outcome, VariableRole::WaitSeconds];

const fn lacks(can_ask: fn(&Expr) -> bool) -> [Lack; 16] {
    [
        Lack::Timer,
        Lack::Passwords,
        Lack::Escape,
        Lack::Dialogs,
        Lack::TimedReads,
        Lack::Dialling(LetterCase::Ignore),
        Lack::Volumes,
        Lack::NestedScripts,
        Lack::Queries(can_ask),
        Lack::Handlers(&[Event::Error, Event::Trigger, Event::CarrierLoss]),
        Lack::Files(1),
        Lack::Room(LONGEST_STRING as i64),
        Lack::Arrays { computes_names: false },
        Lack::CharacterCodes,
        Lack::RandomNumbers,
        Lack::ClockLayouts(&["%H:%M:%S", "%H", "%M", "%S", "%m-%d-%y", "%m-%d-%Y", "%m", "%d", "%y"]),
    ]
}

const fn target(lacks: &'static [Lack]) -> Target {
    Target {
        control: Control::Structured,
        variables: Variables::Static,
        has_nested_procedures: true,
        has_idiom,
        roles: &ROLES,
        lacks,
    }
}

static DOS: Target = target(&lacks(|value| option::queried(value).is_some()));
static WINDOWS: Target =
    target(&lacks(|value| option::queried(value).is_some_and(|option| option.manuals().include(Variant::Windows))));

impl polyscript_translate::Writer for Variant {
    fn target(&self) -> &Target {
        if *self == Variant::Dos { &DOS } else { &WINDOWS }
    }

    fn write(&self, fitted: Fitted) -> Written {
        write(*self, fitted)
    }
}

fn has_idiom(op: Op) -> bool {
    use TextOp::*;
    let is_text_idiom =
        |op| matches!(op, AddLineFeeds | Identical | Relate | Same | ScanCodes | StartsWith | TwoDigits | Type);
    match op {
        Op::Text(op) if is_text_idiom(op) => true,
        Op::Int(_) | Op::Setting(_) | Op::Dial(DialOp::DialThese) | Op::File(FileOp::WasRead) => true,
        _ => Builtin::doing(op).is_some(),
    }
}

fn write(variant: Variant, Fitted { mut program, ranges, warnings: diagnostics }: Fitted) -> Written {
    let has_results = program.procedures.iter().any(|it| it.result.is_some());
    let unset = if has_results { read_unset(&mut program) } else { FxHashSet::default() };
    let mut state = State::of(&program);
    state.found = state.found.or_else(|| found::twin(&program));
    let toolboxes = Toolboxes::of(&program);
    let mut writer = Writer {
        variant,
        names: Names::new(&program, &state, &toolboxes),
        program: &program,
        ranges,
        state,
        toolboxes,
        lines: Lines::default(),
        diagnostics,
        span: Span::default(),
        refusal_count: 0,
        procedure: ProcId::MAIN,
        temporaries: Temporaries::default(),
        defined: [ProcId::MAIN].into_iter().collect(),
        helpers: BTreeSet::new(),
        screen: output::Screen {
            echoes: has(&program, |expr| {
                expr.as_op(SettingOp::Set).is_some_and(|it| option::is(&it[0], Setting::LocalEcho))
            }),
            ..<_>::default()
        },
        parameters: parameters(&program),
        unset,
        reads_kept_values: has(&program, |expr| expr.as_op(SettingOp::Kept).is_some()),
    };
    let text = writer.script();
    let mut seen = FxHashSet::default();
    writer.diagnostics.retain(|diagnostic| seen.insert((diagnostic.span, diagnostic.title.clone())));
    Written { text, diagnostics: writer.diagnostics }
}

/// The variables of the program that are the language's own.
#[derive(Clone, Copy)]
struct State {
    found: Option<VarId>,
    success: Option<VarId>,
    /// The seconds that `WAITFOR` waits when it is not told.
    timeout: Option<VarId>,
}

struct Writer<'a> {
    variant: Variant,
    program: &'a Program,
    ranges: ValueRanges,
    state: State,
    toolboxes: Toolboxes,
    names: Names,
    lines: Lines,
    diagnostics: Vec<Diagnostic>,
    /// Of the statement being written.
    span: Span,
    refusal_count: usize,
    procedure: ProcId,
    temporaries: Temporaries,
    defined: FxHashSet<ProcId>,
    helpers: BTreeSet<Helper>,
    screen: output::Screen,
    reads_kept_values: bool,
    parameters: FxHashSet<VarId>,
    /// The variables that can be read before they are set.
    unset: FxHashSet<VarId>,
}

impl State {
    fn of(program: &Program) -> State {
        let [found, success, timeout] = ROLES.map(|role| program.with_role(role));
        State { found, success, timeout }
    }

    /// Whether the program itself assigns `FOUND` and `SUCCESS` wherever a built-in procedure changes them.
    fn is_spelt_out(self) -> bool {
        self.success.is_some()
    }
}

impl Writer<'_> {
    fn script(&mut self) -> Vec<u8> {
        let body = &self.program[ProcId::MAIN].body;
        let is_heading = |stmt: &&Stmt| {
            matches!(stmt.kind, StmtKind::Comment(_) | StmtKind::Blank) && !self.toolboxes.has(stmt.span)
        };
        let (heading, body) = body.split_at(body.iter().take_while(is_heading).count());
        self.block(heading);
        self.program.prologue.iter().for_each(|stmt| self.screen.start_with(stmt));
        let is_idle = |last: &Stmt| {
            matches!(&last.kind, StmtKind::Exit(status) if status.as_int() == Some(0)) && !self.state.is_spelt_out()
        };
        let body = body.split_last().filter(|(last, _)| is_idle(last)).map_or(body, |(_, rest)| rest);
        let body = self.apart(|writer| writer.scope(body)).1;
        self.declarations();
        if body.has_word(code::CARET) {
            self.lines.add(format!("STRING {}", code::CARET));
            self.lines.add(format!("SUBSTR \"^^\",1,1,{}", code::CARET));
        }
        for helper in std::mem::take(&mut self.helpers) {
            helper.definition().lines().for_each(|line| self.lines.add(line));
        }
        self.lines.extend(body);
        let mut text = CODE_PAGE.encode_text(&std::mem::take(&mut self.lines).finish(LINE_END));
        // A few bytes above 127 can happen to be UTF-8, and would then be read back as other characters.
        if !text.is_ascii() && str::from_utf8(&text).is_ok() {
            text.extend(CODE_PAGE.encode_text(&format!("; ░ code page 437{LINE_END}")));
        }
        text
    }

    /// The body of the current procedure, after the procedures in it that have no place of their own.
    fn scope(&mut self, body: &[Stmt]) {
        let mut placed = FxHashSet::default();
        polyscript_ir::walk(body, &mut |stmt| {
            placed.extend(if let StmtKind::Define(id) = stmt.kind { Some(id) } else { None })
        });
        for id in self.names.inner_procedures(self.procedure).to_vec() {
            if !placed.contains(&id) && !self.toolboxes.has(self.program[id].span) {
                self.definition_after_callees(id, &placed, &mut FxHashSet::default());
            }
        }
        self.block(body);
    }

    /// A procedure must stand above its first call.
    fn definition_after_callees(&mut self, id: ProcId, placed: &FxHashSet<ProcId>, seen: &mut FxHashSet<ProcId>) {
        let (procedure, mut callees) = (&self.program[id], Vec::new());
        if procedure.name.is_empty() || self.defined.contains(&id) || !seen.insert(id) {
            return;
        }
        polyscript_ir::walk(&procedure.body, &mut |stmt| {
            stmt.walk_expressions(&mut |expr| callees.extend(callee(expr)))
        });
        callees.retain(|it| !placed.contains(it) && self.program[*it].parent == procedure.parent);
        callees.into_iter().for_each(|callee| self.definition_after_callees(callee, placed, seen));
        self.definition(id);
    }

    fn definition(&mut self, id: ProcId) {
        if !self.defined.insert(id) {
            return;
        }
        let procedure = &self.program[id];
        let outer = (std::mem::replace(&mut self.procedure, id), std::mem::take(&mut self.temporaries));
        // A result is a last parameter.
        let passed = procedure.parameters.iter().map(|parameter| parameter.variable).chain(procedure.result);
        let (mut parameters, mut latest) = (Vec::new(), None);
        for variable in passed {
            let word = type_word(self.program[variable].ty);
            let name = self.names.variable(variable);
            parameters.push(if latest.replace(word) == Some(word) { name.into() } else { format!("{word} {name}") });
        }
        self.lines.open(format!("PROCEDURE {} {}", self.names.procedure(id), parameters.join(",")).trim_end());
        let body = self.apart(|writer| writer.scope(&procedure.body)).1;
        self.declarations();
        if let Some(result) = procedure.result.filter(|it| self.unset.contains(it)) {
            self.lines.add(format!("{} = {}", self.names.variable(result), self.empty(result)));
        }
        self.lines.extend(body);
        self.lines.close("ENDPROC");
        (self.procedure, self.temporaries) = outer;
    }

    fn empty(&self, id: VarId) -> code::Code {
        code::Code::atom(if self.program[id].ty == Type::Text { "\"\"" } else { "0" })
    }

    fn declarations(&mut self) {
        const A_LINE: usize = 8;
        let own = self.names.declared(self.procedure).iter().map(|id| (self.program[*id].ty, self.names.variable(*id)));
        let all: Vec<(Type, &str)> = own.chain(self.temporaries.all()).collect();
        for word in ["INTEGER", "STRING"] {
            let names: Vec<&str> = all.iter().filter(|(ty, _)| type_word(*ty) == word).map(|(_, name)| *name).collect();
            names.chunks(A_LINE).for_each(|names| self.lines.add(format!("{word} {}", names.join(","))));
        }
    }

    /// Collects the lines that `write` adds, in place of adding them.
    fn apart<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> (T, Lines) {
        let outer = std::mem::take(&mut self.lines);
        (write(self), std::mem::replace(&mut self.lines, outer))
    }

    fn warn(&mut self, kind: Difference, difference: impl Into<String>) {
        self.diagnostics.push(kind.at(self.span, difference));
    }

    fn refuse(&mut self, what: impl std::fmt::Display) {
        let title = if self.variant == Variant::Dos { "TMScript" } else { "TWScript" };
        self.refusal_count += 1;
        self.diagnostics.push(Diagnostic::error(self.span, format!("{title} cannot express {what}")));
    }
}

fn has(program: &Program, test: impl Fn(&Expr) -> bool) -> bool {
    let mut is_found = false;
    program.walk(&mut |stmt| stmt.walk_expressions(&mut |expr| is_found |= test(expr)));
    is_found
}

fn type_word(ty: Type) -> &'static str {
    if ty == Type::Text { "STRING" } else { "INTEGER" }
}
