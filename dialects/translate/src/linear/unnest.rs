//! Blocks become labels and jumps, and procedures become subroutines after the end of the script.

use super::stack::{DEEPEST, Stack};
use super::{branch, retarget};
use crate::{Difference, Subroutines};
use indexmap::IndexMap;
use polyscript_ir::ops::{IntOp, LogicOp};
use polyscript_ir::{
    Argument, Block, Call, Callee, Constant, Expr, ExprKind, LabelId, Owner, Passing, ProcId, Program,
};
use polyscript_ir::{Diagnostic, Span, Stmt, StmtKind, Switch, Type, VarId, walk, walk_mut};
use rustc_hash::{FxHashMap, FxHashSet};

/// How deep calls may go where each becomes a copy.
pub const DEEPEST_COPY: usize = 256;

/// A procedure can be needed in many versions, each of which needs many of others.
const MOST_VERSIONS: usize = 4096;

/// What each of these can reach is found by a search of its own.
const MOST_STACKED: usize = 1024;

pub fn unnest(program: &mut Program, subroutines: Subroutines, warnings: &mut Vec<Diagnostic>) -> Block {
    let bodies: Vec<Block> =
        program.procedures.iter_mut().map(|procedure| std::mem::take(&mut procedure.body)).collect();
    let deepest = if let Subroutines::Gosub(limit) = subroutines { limit } else { DEEPEST_COPY };
    let stack = (subroutines != Subroutines::Copied).then(|| Stack::new(program));
    let mut unnester = Unnester {
        reach: reach(&bodies, deepest, stack.is_some()),
        stack,
        warnings,
        returns: Vec::new(),
        go_back: None,
        program,
        out: Vec::new(),
        versions: IndexMap::new(),
        procedure: ProcId::MAIN,
        breaks: Vec::new(),
    };
    unnester.block(bodies[0].clone());
    unnester.out.push(StmtKind::Exit(Expr::int(0, Span::default())).at(Span::default()));
    let mut next = 0;
    while let Some((version, entry)) =
        unnester.versions.get_index(next).map(|(version, entry)| (version.clone(), *entry))
    {
        unnester.subroutine(&version, entry, bodies[version.procedure.index()].clone());
        next += 1;
    }
    unnester.go_back();
    let out = unnester.out;
    for variable in &mut program.variables {
        variable.owner = Owner::Global;
    }
    program.procedures.iter_mut().for_each(|procedure| procedure.parameters.clear());
    out
}

struct Unnester<'a> {
    program: &'a mut Program,
    /// By procedure. `None` for one that cannot be a subroutine.
    reach: Vec<Option<Reach>>,
    out: Block,
    warnings: &'a mut Vec<Diagnostic>,
    stack: Option<Stack>,
    /// The label after each call that is on the stack, and the one before the code that picks among them.
    returns: Vec<LabelId>,
    go_back: Option<(LabelId, Span)>,
    /// The subroutines that are called for, and where each begins.
    versions: IndexMap<Version, LabelId>,
    procedure: ProcId,
    /// The label after each loop that is open.
    breaks: Vec<LabelId>,
}

/// A reference is copied in and out. Where the callee could tell, it is written anew with the caller's variable.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Version {
    procedure: ProcId,
    /// Each parameter that gives way to a variable of the caller's.
    shared: Vec<(VarId, VarId)>,
}

/// What a procedure does, with all that it calls.
#[derive(Clone, Default)]
struct Reach {
    named: FxHashSet<VarId>,
    changed: FxHashSet<VarId>,
    depth: usize,
    /// Its calls go on the stack, since it can recurse or nests too deep for gosubs.
    is_stacked: bool,
    /// The procedures that it can come to, if it is stacked.
    callees: FxHashSet<ProcId>,
}

fn reach(bodies: &[Block], deepest: usize, has_stack: bool) -> Vec<Option<Reach>> {
    let own = |body: &Block| {
        let (mut reach, mut callees) = (Reach::default(), FxHashSet::default());
        walk(body, &mut |stmt| {
            stmt.places(&mut |place| _ = reach.changed.insert(place.variable));
            stmt.walk_expressions(&mut |expr| match &expr.kind {
                ExprKind::Read(place) => _ = reach.named.insert(place.variable),
                ExprKind::Call(call) if let Callee::Procedure(id) = call.callee => {
                    reach.changed.extend(call.references().map(|(_, place)| place.variable));
                    callees.insert(id);
                }
                _ => {}
            });
        });
        reach.named.extend(&reach.changed);
        (reach, callees)
    };
    let (own, mut found): (Vec<_>, _) = (bodies.iter().map(own).collect(), vec![None::<Reach>; bodies.len()]);
    // Each call has gosubs and handlers of its own, and a subroutine would share its caller's.
    let is_gosub = |kind: &StmtKind| {
        matches!(kind, StmtKind::Gosub(_) | StmtKind::GosubReturn | StmtKind::GosubPop | StmtKind::On(..))
    };
    let has_gosubs: Vec<bool> = bodies.iter().map(|body| polyscript_ir::contains(body, is_gosub)).collect();
    for depth in 1..=deepest {
        for (index, (reach, callees)) in own.iter().enumerate().filter(|(index, _)| *index != 0 && !has_gosubs[*index])
        {
            let is_ready = |id: &ProcId| found[id.index()].as_ref().is_some_and(|callee| callee.depth < depth);
            if found[index].is_none() && callees.iter().all(is_ready) {
                let mut whole = Reach { depth, ..reach.clone() };
                for callee in callees.iter().filter_map(|id| found[id.index()].as_ref()) {
                    whole.named.extend(&callee.named);
                    whole.changed.extend(&callee.changed);
                }
                found[index] = Some(whole);
            }
        }
    }
    let left: Vec<usize> = (1..bodies.len()).filter(|index| has_stack && found[*index].is_none()).collect();
    for index in left.iter().copied().filter(|_| left.len() <= MOST_STACKED) {
        let (mut whole, mut pending) = (Reach { is_stacked: true, ..Reach::default() }, vec![index]);
        while let Some(next) = pending.pop() {
            let (reach, callees) = &own[next];
            whole.named.extend(&reach.named);
            whole.changed.extend(&reach.changed);
            pending.extend(callees.iter().filter(|id| whole.callees.insert(**id)).map(|id| id.index()));
        }
        found[index] = (!has_gosubs[index] && whole.callees.iter().all(|id| !has_gosubs[id.index()])).then_some(whole);
    }
    found
}

impl Unnester<'_> {
    fn subroutine(&mut self, version: &Version, entry: LabelId, mut body: Block) {
        let (id, nowhere) = (version.procedure, Span::default());
        let mut labels = FxHashMap::default();
        let mut renamed = |label: LabelId| {
            *labels.entry(label).or_insert_with(|| self.program.add_label(self.program[label].clone()))
        };
        walk_mut(&mut body, &mut |stmt| {
            match &mut stmt.kind {
                StmtKind::Label(label) => *label = renamed(*label),
                StmtKind::If(..) => {}
                _ => retarget(stmt, &mut renamed),
            }
            share(stmt, &version.shared);
        });
        self.procedure = id;
        let span = self.program[id].span;
        self.out.extend([StmtKind::Blank.at(span), StmtKind::Label(entry).at(span)]);
        let recurses = self.reach[id.index()].as_ref().is_some_and(|reach| reach.callees.contains(&id));
        if let Some(stack) = self.stack.filter(|_| recurses) {
            self.warnings
                .push(Difference::Nesting.at(span, format!("the script stops if {DEEPEST} calls have not returned")));
            let stop = vec![StmtKind::Exit(Expr::int(0, span)).at(span)];
            self.stmt(Stmt::branch(stack.is_full(self.program, span), stop, Vec::new(), span));
        }
        let is_parameter = |variable: &VarId| self.program[id].parameters.iter().any(|it| it.variable == *variable);
        let named = self.reach[id.index()].iter().flat_map(|reach| &reach.named).chain(&self.program[id].result);
        let mut locals: Vec<VarId> =
            named.copied().filter(|it| self.program[*it].owner == Owner::Local(id) && !is_parameter(it)).collect();
        locals.sort_unstable();
        self.out.extend(locals.into_iter().map(|local| Stmt::assign(local, initial(self.program[local].ty), nowhere)));
        self.block(body);
        self.leave(span);
    }

    fn is_stacked(&self, id: ProcId) -> bool {
        self.reach[id.index()].as_ref().is_some_and(|reach| reach.is_stacked)
    }

    fn leave(&mut self, span: Span) {
        if !self.is_stacked(self.procedure) {
            return self.out.push(StmtKind::GosubReturn.at(span));
        }
        let (label, _) = *self.go_back.get_or_insert_with(|| (self.program.add_label("return"), span));
        self.out.push(StmtKind::Goto(label).at(span));
    }

    /// Goes on after the latest call that is on the stack.
    fn go_back(&mut self) {
        let (Some((label, span)), Some(stack), Some(last)) = (self.go_back, self.stack, self.returns.pop()) else {
            return;
        };
        let site = self.program.add_temporary("site", Type::Int32, ProcId::MAIN);
        self.out.extend([StmtKind::Blank.at(span), StmtKind::Label(label).at(span)]);
        self.out.push(Stmt::assign(site, stack.get(self.program, 0, Type::Int32, span), span));
        for (number, back) in (0..).zip(&self.returns) {
            let is_it = Expr::op(IntOp::Equal, [Expr::read(self.program, site, span), Expr::int(number, span)], span);
            self.out.push(branch(is_it, *back, span));
        }
        self.out.push(StmtKind::Goto(last).at(span));
    }

    /// Saves the caller's own variables if the callee can come to the caller again. References are copied in and out.
    fn stacked_call(&mut self, id: ProcId, call: Call, stack: Stack, span: Span) -> Option<VarId> {
        let (caller, reach) = (self.procedure, self.reach[id.index()].clone()?);
        let is_saved = |it: &VarId| self.program[*it].owner == Owner::Local(caller) && reach.named.contains(it);
        let saved: Vec<VarId> =
            self.program.variable_ids().filter(|it| reach.callees.contains(&caller) && is_saved(it)).collect();
        let read = |program: &Program, id: VarId| Expr::read(program, id, span);
        let hold = |this: &mut Self, value: Expr| {
            let held = this.program.add_variable("held", value.ty, Owner::Global, polyscript_ir::Origin::Hidden, span);
            this.stmt(Stmt::assign(held, value, span));
            held
        };
        self.out.push(stack.deepen(self.program, IntOp::AddNatural, span));
        self.out.push(stack.put(self.program, 0, Expr::int(self.returns.len() as i64, span), span));
        self.out
            .extend((1..).zip(&saved).map(|(place, it)| stack.put(self.program, place, read(self.program, *it), span)));
        let (mut arguments, mut given, mut changed) = (call.arguments.into_iter(), Vec::new(), Vec::new());
        let parameters = self.program[id].parameters.clone();
        for parameter in &parameters {
            let value = match arguments.next() {
                Some(Argument::Value(value)) => value,
                Some(Argument::Reference(place)) => {
                    changed.extend(
                        reach.changed.contains(&parameter.variable).then_some((place.variable, parameter.variable)),
                    );
                    read(self.program, place.variable)
                }
                None => initial(self.program[parameter.variable].ty),
            };
            // A later argument may read an earlier parameter.
            let is_safe = parameters.len() == 1 || caller != id || value.as_constant().is_some();
            given.push((
                parameter.variable,
                if is_safe {
                    value
                } else {
                    let held = hold(self, value);
                    read(self.program, held)
                },
            ));
        }
        given.into_iter().for_each(|(parameter, value)| self.stmt(Stmt::assign(parameter, value, span)));
        let (name, back) = (self.program[id].name.clone(), self.program.add_label("back"));
        let version = Version { procedure: id, shared: Vec::new() };
        let entry = *self.versions.entry(version).or_insert_with(|| self.program.add_label(name));
        self.returns.push(back);
        self.out.extend([StmtKind::Goto(entry).at(span), StmtKind::Label(back).at(span)]);
        let keep = |this: &mut Self, it: VarId| if saved.is_empty() { it } else { hold(this, read(this.program, it)) };
        let result = self.program[id].result.map(|result| keep(self, result));
        let changed: Vec<_> = changed.into_iter().map(|(to, parameter)| (to, keep(self, parameter))).collect();
        for (place, it) in (1..).zip(&saved) {
            self.stmt(Stmt::assign(*it, stack.get(self.program, place, self.program[*it].ty, span), Span::default()));
        }
        self.out.push(stack.deepen(self.program, IntOp::SubtractNatural, span));
        changed.into_iter().for_each(|(to, from)| self.stmt(Stmt::assign(to, read(self.program, from), span)));
        result
    }

    fn block(&mut self, block: Block) {
        block.into_iter().for_each(|stmt| self.stmt(stmt));
    }

    fn stmt(&mut self, Stmt { kind, span }: Stmt) {
        match kind {
            StmtKind::Group(block) => self.block(block),
            StmtKind::Define(_) => {}
            StmtKind::If(arms, otherwise) => {
                self.choose(arms.into_iter().map(|arm| (vec![arm.condition], arm.body)), otherwise, span);
            }
            StmtKind::Switch(switch) => self.switch(*switch, span),
            StmtKind::While(test, body) => self.repeat(Some(test), body, None, span),
            StmtKind::Repeat(body, test) => self.repeat(None, body, Some(test), span),
            StmtKind::For(mut counted) => {
                let body = std::mem::take(&mut counted.body);
                self.out.push(StmtKind::For(counted).at(span));
                self.repeat(None, body, Some(Expr::bool(true, span)), span);
            }
            StmtKind::Break => self.out.extend(self.breaks.last().map(|end| StmtKind::Goto(*end).at(span))),
            StmtKind::Return if self.procedure == ProcId::MAIN => {
                self.out.push(StmtKind::Exit(Expr::int(0, span)).at(span))
            }
            StmtKind::Return => self.leave(span),
            StmtKind::Assign(place, value)
                if value.ty == Type::Bool && value.as_bool().is_none() && value.as_variable().is_none() =>
            {
                let set = |truth| vec![Stmt::assign(place.clone(), Expr::bool(truth, span), span)];
                self.choose([(vec![value], set(true))].into_iter(), set(false), span);
            }
            StmtKind::Assign(place, Expr { kind: ExprKind::Call(call), ty, .. }) if self.can_call(&call) => {
                let result =
                    self.call(*call, span).map_or(initial(ty), |result| Expr::read(self.program, result, span));
                self.out.push(Stmt::assign(place, result, span));
            }
            StmtKind::Do(Expr { kind: ExprKind::Call(call), .. }) if self.can_call(&call) => _ = self.call(*call, span),
            StmtKind::Do(value) if value.as_variable().is_some() => {}
            kind => self.out.push(kind.at(span)),
        }
    }

    /// Runs the block of the first arm in which any test holds.
    fn choose(&mut self, arms: impl Iterator<Item = (Vec<Expr>, Block)>, otherwise: Block, span: Span) {
        let end = self.program.add_label("done");
        for (mut tests, body) in arms {
            let (taken, next) = (self.program.add_label("then"), self.program.add_label("skip"));
            let last = tests.pop().unwrap_or(Expr::bool(false, span));
            tests.into_iter().for_each(|test| self.jump(test, true, taken));
            self.jump(last, false, next);
            self.place(taken, span);
            self.block(body);
            self.out.push(StmtKind::Goto(end).at(span));
            self.place(next, span);
        }
        self.block(otherwise);
        self.place(end, span);
    }

    fn switch(&mut self, Switch { mut subject, equality, cases, otherwise }: Switch, span: Span) {
        if subject.as_variable().is_none() {
            let held = self.program.add_temporary("subject", subject.ty, self.procedure);
            self.out.push(Stmt::assign(
                held,
                std::mem::replace(&mut subject, Expr::read(self.program, held, span)),
                span,
            ));
        }
        let test = |value: Expr| Expr::op(equality, [subject.clone(), value], span);
        self.choose(
            cases.into_iter().map(|case| (case.values.into_iter().map(test).collect(), case.body)),
            otherwise,
            span,
        );
    }

    fn repeat(&mut self, while_holds: Option<Expr>, body: Block, until: Option<Expr>, span: Span) {
        let (top, end) = (self.program.add_label("again"), self.program.add_label("done"));
        self.place(top, span);
        while_holds.into_iter().for_each(|test| self.jump(test, false, end));
        self.breaks.push(end);
        self.block(body);
        self.breaks.pop();
        self.jump(until.unwrap_or(Expr::bool(false, span)), false, top);
        self.place(end, span);
    }

    /// Jumps if the test comes out as `wanted`.
    fn jump(&mut self, test: Expr, wanted: bool, to: LabelId) {
        let (span, decides) = (test.span, matches!(test.kind, ExprKind::Or(_)));
        match test.kind {
            ExprKind::Constant(Constant::Bool(truth)) => {
                self.out.extend((truth == wanted).then(|| StmtKind::Goto(to).at(span)))
            }
            ExprKind::Op(op, mut operands) if op == LogicOp::Not.into() => {
                self.jump(operands.swap_remove(0), !wanted, to)
            }
            ExprKind::And(pair) | ExprKind::Or(pair) => {
                let ([first, second], past) = (*pair, self.program.add_label("skip"));
                self.jump(first, decides, if decides == wanted { to } else { past });
                self.jump(second, wanted, to);
                self.place(past, span);
            }
            _ => self.out.push(branch(if wanted { test } else { test.negated() }, to, span)),
        }
    }

    fn place(&mut self, label: LabelId, span: Span) {
        self.out.push(StmtKind::Label(label).at(span));
    }

    fn can_call(&self, call: &Call) -> bool {
        let Callee::Procedure(id) = call.callee else { return false };
        let parameters = &self.program[id].parameters;
        let is_plain = |argument: &Argument| !matches!(argument, Argument::Reference(place) if place.whole().is_none());
        // A procedure that is nested in another would not see that one's parameters give way.
        let has_nested = || self.program.procedures.iter().any(|inner| inner.parent == Some(id));
        self.reach[id.index()].is_some()
            && call.arguments.len() <= parameters.len()
            && call.arguments.iter().all(is_plain)
            && self.versions.len() < MOST_VERSIONS
            && (self.shared(id, call).is_empty() || !has_nested())
            && !(self.is_stacked(id)
                && self.shared(id, call).iter().any(|(_, it)| self.program[*it].owner == Owner::Global))
    }

    /// The references that the callee can also reach by another name.
    fn shared(&self, id: ProcId, call: &Call) -> Vec<(VarId, VarId)> {
        let is_reached = |variable: VarId| {
            self.reach[id.index()].as_ref().is_some_and(|reach| reach.named.contains(&variable))
                || call.references().filter(|(_, other)| other.variable == variable).count() > 1
        };
        let reached = call.references().filter(|(_, place)| is_reached(place.variable));
        reached.map(|(position, place)| (self.program[id].parameters[position].variable, place.variable)).collect()
    }

    /// Yields the variable that holds the result.
    fn call(&mut self, call: Call, span: Span) -> Option<VarId> {
        let Callee::Procedure(id) = call.callee else { return None };
        if let Some(stack) = self.stack.filter(|_| self.is_stacked(id)) {
            return self.stacked_call(id, call, stack, span);
        }
        let (shared, mut after) = (self.shared(id, &call), Vec::new());
        let mut arguments = call.arguments.into_iter();
        for parameter in self.program[id].parameters.clone() {
            let (variable, argument) = (parameter.variable, arguments.next());
            let value = match argument {
                _ if shared.iter().any(|(own, _)| *own == variable) => continue,
                Some(Argument::Value(value)) => value,
                Some(Argument::Reference(place)) => {
                    let is_changed =
                        self.reach[id.index()].as_ref().is_some_and(|reach| reach.changed.contains(&variable));
                    if is_changed && parameter.passing == Passing::Reference {
                        after.push(Stmt::assign(place.clone(), Expr::read(self.program, variable, span), span));
                    }
                    Expr::read(self.program, place, span)
                }
                None => initial(self.program[variable].ty),
            };
            self.stmt(Stmt::assign(variable, value, span));
        }
        let name = self.program[id].name.clone();
        let entry =
            *self.versions.entry(Version { procedure: id, shared }).or_insert_with(|| self.program.add_label(name));
        self.out.push(StmtKind::Gosub(entry).at(span));
        after.into_iter().for_each(|copy| self.stmt(copy));
        self.program[id].result
    }
}

fn initial(ty: Type) -> Expr {
    Expr::constant(Constant::initial(ty), Span::default())
}

/// Puts the caller's variables for the parameters that give way to them.
fn share(stmt: &mut Stmt, shared: &[(VarId, VarId)]) {
    let replace = |variable: &mut VarId| {
        *variable = shared.iter().find(|(own, _)| own == variable).map_or(*variable, |(_, theirs)| *theirs);
    };
    stmt.places_mut(&mut |place| replace(&mut place.variable));
    stmt.expressions_mut(&mut |expr| {
        expr.walk_mut(&mut |part| match &mut part.kind {
            ExprKind::Read(place) => replace(&mut place.variable),
            ExprKind::Call(call) => call.arguments.iter_mut().for_each(|argument| {
                if let Argument::Reference(place) = argument {
                    replace(&mut place.variable);
                }
            }),
            _ => {}
        });
    });
}
