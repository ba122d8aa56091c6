//! Turns handlers into `try` statements with ordinary jumps after them, so that the jumps can then be structured.
//!
//! Each stretch of code that can raise a handled event is guarded. Where a handler can resume, the stretch is one
//! statement and the handler is entered by a gosub, so it becomes a function and resuming is its return.

use crate::python::{Py, snake_case};
use polyscript_ir::flow::{Edge, Graph};
use polyscript_ir::ops::{Effect, FileOp, LineOp, LogicOp, SettingOp, TextOp};
use polyscript_ir::{
    Arm, Block, Callee, Event, Expr, ExprKind, Handler, IndexKind, LabelId, Op, Place, ProcId, Program, Resume,
};
use polyscript_ir::{Span, Stmt, StmtKind, Switch, Type, VarId, contains, walk, walk_mut};
use polyscript_translate::{Difference, Differences, has_stray_return};
use rustc_hash::FxHashMap;

/// What the IR has no words for.
#[derive(Default)]
pub struct Guards {
    /// Procedures with no body, each of whose calls stands for this Python.
    pub calls: FxHashMap<ProcId, Py>,
    /// By the variable that says whether something was caught. A guard is a `Switch` on it that has no cases.
    pub guards: FxHashMap<VarId, Guard>,
    /// The variables that hold a `Handlers`.
    pub tables: Vec<VarId>,
}

#[derive(Clone)]
pub struct Guard {
    pub table: VarId,
    /// Takes the name of the handler.
    pub chosen: VarId,
}

pub fn guard_handlers(program: &mut Program, is_modal: bool, differences: &mut Differences) -> Guards {
    let mut guards = Guards::default();
    let is_stray = has_stray_return(program);
    for procedure in program.procedure_ids() {
        let (mut handlers, mut resumes, mut first) = (Vec::new(), Vec::new(), None);
        walk(&program[procedure].body, &mut |stmt| match stmt.kind {
            StmtKind::On(event, handler) => {
                first.get_or_insert(stmt.span);
                handlers.extend(Some((event, handler)).filter(|it| !handlers.contains(it)));
            }
            StmtKind::Resume(resume) => resumes.push(resume),
            _ => {}
        });
        // The writer refuses what is left. A procedure's handler for the terminal would have to end with its call.
        if handlers.is_empty() && resumes.is_empty()
            || procedure != ProcId::MAIN && handlers.iter().any(|it| it.0 != Event::Error)
        {
            continue;
        }
        handlers.retain(|(_, handler)| *handler != Handler::Off);
        let mut body = std::mem::take(&mut program[procedure].body);
        let [retries, goes_on] = [Resume::Retry, Resume::Next].map(|it| resumes.contains(&it));
        if let Some(span) = first.filter(|_| is_stray || (retries || goes_on) && mixes_returns(&mut body, &handlers)) {
            differences.warn(
                Difference::Handler,
                span,
                "a return that has no gosub of its own is not handled in the same way",
            );
        }
        let errors_return = handlers.iter().any(|(event, handler)| {
            let resumes = |label| reaches(&Graph::of(&mut body), label, |kind| matches!(kind, StmtKind::Resume(_)));
            *event == Event::Error && label_of(*handler).is_none_or(resumes)
        }) || mixes_returns(&mut body, &handlers);
        let mut temporary = |name, ty| program.add_temporary(name, ty, procedure);
        let [table, chosen] = ["handlers", "handler"].map(|name| temporary(name, Type::Text));
        let [caught, must_retry] = ["caught", "must_retry"].map(|name| temporary(name, Type::Bool));
        let events: Vec<Event> =
            Event::ALL.into_iter().filter(|event| handlers.iter().any(|it| it.0 == *event)).collect();
        guards.guards.insert(caught, Guard { table, chosen });
        guards.tables.push(table);
        let mut pass = Pass {
            program,
            guards: &mut guards,
            procedure,
            is_modal,
            handlers,
            events,
            retries,
            goes_on,
            errors_return,
            table,
            chosen,
            caught,
            must_retry,
        };
        let can_be_armed = |stmt: &Stmt| {
            contains(std::slice::from_ref(stmt), |kind| {
                matches!(kind, StmtKind::On(..) | StmtKind::Label(_) | StmtKind::Resume(_))
            })
        };
        let mut rest = body.split_off(body.iter().position(can_be_armed).unwrap_or(0));
        walk_mut(&mut rest, &mut |stmt| {
            if let StmtKind::On(event, handler) = stmt.kind {
                *stmt = pass.install(event, handler, stmt.span);
            }
        });
        body.extend(pass.block(rest, None));
        program[procedure].body = body;
    }
    guards
}

/// Whether a handler can come to a gosub's return, or a subroutine to a resume.
fn mixes_returns(body: &mut Block, handlers: &[(Event, Handler)]) -> bool {
    let mut subroutines = Vec::new();
    walk(body, &mut |stmt| subroutines.extend(if let StmtKind::Gosub(label) = stmt.kind { Some(label) } else { None }));
    let graph = Graph::of(body);
    let reaches = |label, test| reaches(&graph, label, test);
    handlers.iter().filter_map(|it| label_of(it.1)).any(|label| reaches(label, |kind| *kind == StmtKind::GosubReturn))
        || subroutines.into_iter().any(|label| reaches(label, |kind| matches!(kind, StmtKind::Resume(_))))
}

fn reaches(graph: &Graph, label: LabelId, test: fn(&StmtKind) -> bool) -> bool {
    let steps = graph.reached(graph.labels[&label], |edge| matches!(edge, Edge::Always | Edge::If(_)));
    steps.into_iter().filter_map(|at| graph.steps[at].as_statement()).any(|stmt| test(&stmt.kind))
}

fn label_of(handler: Handler) -> Option<LabelId> {
    match handler {
        Handler::Goto(label) | Handler::GotoOnce(label) | Handler::RecoverOnce(label) => Some(label),
        Handler::Off | Handler::SkipOnce => None,
    }
}

fn exception(event: Event) -> Py {
    Py::Support(if event == Event::Error { "ScriptError".into() } else { format!("{event:?}") })
}

struct Pass<'a> {
    program: &'a mut Program,
    guards: &'a mut Guards,
    procedure: ProcId,
    is_modal: bool,
    handlers: Vec<(Event, Handler)>,
    events: Vec<Event>,
    /// Whether some handler runs its statement again, and whether some goes on after it.
    retries: bool,
    goes_on: bool,
    /// Whether a handler for errors is among those.
    errors_return: bool,
    table: VarId,
    chosen: VarId,
    caught: VarId,
    must_retry: VarId,
}

/// The labels before and after a statement that was one in the source.
type Around = Option<(LabelId, LabelId)>;

impl Pass<'_> {
    fn call(&mut self, method: &'static str, arguments: Vec<Py>, span: Span) -> Stmt {
        let id = self.program.add_procedure(method, None, span);
        self.guards.calls.insert(id, Py::Variable(self.table).method(method, arguments));
        StmtKind::Do(Expr::call(Callee::Procedure(id), Vec::new(), span)).at(span)
    }

    /// Labels can share a name, and one label can serve two kinds of handler.
    fn name(&self, handler: Handler) -> String {
        let plain = |handler| label_of(handler).map_or("skip".into(), |label| snake_case(&self.program[label]));
        let alike = || self.handlers.iter().map(|it| it.1).filter(|other| plain(*other) == plain(handler));
        match alike().position(|other| other == handler) {
            Some(at @ 1..) => format!("{} {at}", plain(handler)),
            _ => plain(handler),
        }
    }

    fn install(&mut self, event: Event, handler: Handler, span: Span) -> Stmt {
        if handler == Handler::Off {
            return self.call("off", vec![exception(event)], span);
        }
        let mut arguments = vec![exception(event), Py::Str(self.name(handler))];
        arguments.extend((!matches!(handler, Handler::Goto(_))).then(|| Py::Bool(true).named("once")));
        arguments.extend(
            matches!(handler, Handler::RecoverOnce(_) | Handler::SkipOnce).then(|| Py::Bool(true).named("clear")),
        );
        self.call("on", arguments, span)
    }

    fn comes_back(&self) -> bool {
        self.retries || self.goes_on || self.handlers.iter().any(|it| it.1 == Handler::SkipOnce)
    }

    /// A statement that can only raise errors need not be guarded alone, unless their handler comes back.
    fn comes_back_to(&self, stmt: &Stmt) -> bool {
        let is_wait = |part: &Expr| match &part.kind {
            ExprKind::Op(op, _) => op.signature().effect == Effect::Waits,
            kind => matches!(kind, ExprKind::Call(_)),
        };
        let mut waits = false;
        walk(std::slice::from_ref(stmt), &mut |it| it.expressions(&mut |expr| waits |= expr.any(&is_wait)));
        self.comes_back() && (self.errors_return || waits)
    }

    fn block(&mut self, block: Block, around: Around) -> Block {
        let (mut out, mut stretch, mut quiet) = (Vec::new(), Vec::new(), Vec::new());
        for stmt in block {
            let (raises, is_whole) = (self.raises(&stmt), self.is_whole(&stmt, around));
            let has_resume = contains(std::slice::from_ref(&stmt), |kind| matches!(kind, StmtKind::Resume(_)));
            if is_whole && raises {
                let stands_alone = self.comes_back_to(&stmt) && around.is_none();
                if stands_alone {
                    out.extend(self.guard(std::mem::take(&mut stretch), around));
                    out.append(&mut quiet);
                }
                stretch.append(&mut quiet);
                stretch.push(stmt);
                if stands_alone {
                    out.extend(self.guard(std::mem::take(&mut stretch), around));
                }
            } else if is_whole {
                if stretch.is_empty() { out.push(stmt) } else { quiet.push(stmt) }
            } else {
                out.extend(self.guard(std::mem::take(&mut stretch), around));
                out.append(&mut quiet);
                out.extend(if raises || has_resume { self.parts(stmt, around) } else { vec![stmt] });
            }
        }
        out.extend(self.guard(stretch, around));
        out.extend(quiet);
        out
    }

    /// Whether one `try` can hold all of the statement.
    fn is_whole(&self, stmt: &Stmt, around: Around) -> bool {
        use StmtKind::*;
        let jumps = |kind: &StmtKind| {
            matches!(kind, Label(_) | Goto(_) | Gosub(_) | GosubReturn | Resume(_) | Break | Define(_))
        };
        let (mut has_blocks, mut has_group) = (false, false);
        stmt.blocks(&mut |inner| {
            (has_blocks, has_group) = (true, has_group || contains(inner, |kind| matches!(kind, Group(_))))
        });
        let is_unit = if matches!(stmt.kind, Group(_)) {
            !has_group && around.is_none()
        } else {
            !has_blocks || around.is_some() && !has_group
        };
        !contains(std::slice::from_ref(stmt), jumps) && (is_unit || !self.comes_back_to(stmt))
    }

    /// Guards what is in a statement that cannot be guarded whole.
    fn parts(&mut self, mut stmt: Stmt, around: Around) -> Block {
        let span = stmt.span;
        let leave_if = |test: Expr| Stmt::branch(test, vec![StmtKind::Break.at(span)], Vec::new(), span);
        let mut before = Vec::new();
        match &mut stmt.kind {
            StmtKind::Resume(resume) => {
                let (resume, check) = (*resume, self.call("resume", Vec::new(), span));
                let mut out = if self.events.contains(&Event::Error) && !self.comes_back() {
                    self.guard(vec![check], None)
                } else {
                    vec![check]
                };
                out.extend(
                    (self.retries && self.goes_on)
                        .then(|| Stmt::assign(self.must_retry, Expr::bool(resume == Resume::Retry, span), span)),
                );
                out.push(
                    if let Resume::At(label) = resume { StmtKind::Goto(label) } else { StmtKind::GosubReturn }.at(span),
                );
                return out;
            }
            StmtKind::Group(inner) if self.comes_back() => {
                let [start, end] = ["retry", "next"].map(|name| self.program.add_label(name));
                let inner = self.block(std::mem::take(inner), Some((start, end)));
                return [vec![StmtKind::Label(start).at(span)], inner, vec![StmtKind::Label(end).at(span)]].concat();
            }
            StmtKind::If(arms, otherwise) if arms.len() > 1 => {
                *otherwise = vec![StmtKind::If(arms.split_off(1), std::mem::take(otherwise)).at(span)];
                return self.parts(stmt, around);
            }
            StmtKind::If(arms, _) => before.extend(arms.iter_mut().flat_map(|arm| self.hold(&mut arm.condition, true))),
            StmtKind::Switch(switch) => before.extend(self.hold(&mut switch.subject, true)),
            StmtKind::While(test, body) if self.can_raise(test) => {
                let mut test = std::mem::replace(test, Expr::bool(true, span));
                let held = self.hold(&mut test, true);
                body.splice(..0, held.into_iter().chain([leave_if(test.negated())]));
            }
            StmtKind::Repeat(body, test) => body.extend(self.hold(test, false)),
            _ => {}
        }
        stmt.blocks_mut(&mut |inner| *inner = self.block(std::mem::take(inner), around));
        let mut out = self.block(before, around);
        out.push(stmt);
        out
    }

    /// Moves a value that can raise into a statement of its own. A test that is skipped counts as `skipped`.
    fn hold(&mut self, value: &mut Expr, skipped: bool) -> Block {
        if !self.can_raise(value) {
            return Vec::new();
        }
        let (held, span) = (self.program.add_temporary("outcome", value.ty, self.procedure), value.span);
        let preset =
            (value.ty == Type::Bool && self.comes_back()).then(|| Stmt::assign(held, Expr::bool(skipped, span), span));
        preset
            .into_iter()
            .chain([Stmt::assign(held, std::mem::replace(value, Expr::read(self.program, held, span)), span)])
            .collect()
    }

    fn guard(&mut self, stretch: Block, around: Around) -> Block {
        let Some(span) = stretch.first().map(|stmt| stmt.span) else { return stretch };
        let read = |program: &Program, id| Expr::read(program, id, span);
        let start = around.map_or_else(|| self.program.add_label("retry"), |it| it.0);
        let mut arms: Vec<Arm> = Vec::new();
        for (at, (_, handler)) in self.handlers.iter().enumerate() {
            let mut body = Vec::new();
            match *handler {
                _ if self.handlers[..at].iter().any(|it| it.1 == *handler) => continue,
                Handler::Goto(label) | Handler::GotoOnce(label) if self.retries || self.goes_on => {
                    let again = if self.goes_on { read(self.program, self.must_retry) } else { Expr::bool(true, span) };
                    body.push(StmtKind::Gosub(label).at(span));
                    body.extend(
                        self.retries
                            .then(|| Stmt::branch(again, vec![StmtKind::Goto(start).at(span)], Vec::new(), span)),
                    );
                }
                _ => body.extend(label_of(*handler).map(|label| StmtKind::Goto(label).at(span))),
            }
            body.extend(around.map(|(_, end)| StmtKind::Goto(end).at(span)));
            let name = Expr::text(self.name(*handler), span);
            arms.push(Arm {
                condition: Expr::op(TextOp::Identical, [read(self.program, self.chosen), name], span),
                body,
            });
        }
        let last = arms.pop().map(|arm| arm.body).unwrap_or_default();
        let dispatch = if arms.is_empty() { last } else { vec![StmtKind::If(arms, last).at(span)] };
        let subject = read(self.program, self.caught);
        let attempt =
            Switch { subject: subject.clone(), equality: LogicOp::Xor.into(), cases: Vec::new(), otherwise: stretch };
        let label = (self.retries && around.is_none()).then(|| StmtKind::Label(start).at(span));
        label
            .into_iter()
            .chain([StmtKind::Switch(Box::new(attempt)).at(span), Stmt::branch(subject, dispatch, Vec::new(), span)])
            .collect()
    }

    fn raises(&self, stmt: &Stmt) -> bool {
        let mut raises = false;
        walk(std::slice::from_ref(stmt), &mut |it| {
            it.expressions(&mut |expr| raises |= self.can_raise(expr));
            it.places(&mut |place| raises |= self.events.contains(&Event::Error) && can_grow_far(place));
        });
        raises
    }

    fn can_raise(&self, expr: &Expr) -> bool {
        let (of_errors, of_terminal) =
            (self.events.contains(&Event::Error), self.events.iter().any(|it| *it != Event::Error));
        expr.any(&|part| match &part.kind {
            ExprKind::Call(call) => {
                !self.events.is_empty()
                    && !matches!(call.callee, Callee::Procedure(id) if self.guards.calls.contains_key(&id))
            }
            ExprKind::Op(op, _) => {
                of_errors && can_fail(*op, self.is_modal) || of_terminal && op.signature().effect == Effect::Waits
            }
            _ => false,
        })
    }
}

/// Whether an array can run out of memory here.
fn can_grow_far(place: &Place) -> bool {
    place.path.iter().any(|index| {
        index.kind == IndexKind::Position && index.value.as_int().is_none_or(|at| at.unsigned_abs() > 1 << 20)
    })
}

fn can_fail(op: Op, is_modal: bool) -> bool {
    use LineOp::*;
    match (op, op.signature().effect) {
        (Op::Text(TextOp::Spaces | TextOp::Repeat), _) => true,
        (_, Effect::Pure) | (Op::File(FileOp::Print | FileOp::RanOut | FileOp::WasRead), _) => false,
        (_, Effect::Modal) => is_modal,
        (_, Effect::Checked | Effect::Raises) => true,
        (Op::Line(op), _) => matches!(op, SleepUntil | DefineTrigger | TriggerText | Expect | Command | ProgramStatus),
        (Op::Setting(op), _) => matches!(op, SettingOp::SaveSettings | SettingOp::LoadSettings),
        _ => matches!(op, Op::File(_) | Op::Gsos(_) | Op::Native(_) | Op::Editor(_) | Op::Pattern(_)),
    }
}
