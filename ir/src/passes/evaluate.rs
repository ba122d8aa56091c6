//! What a step does to what is known. The same walk rewrites the step, once the knowledge has settled.

use super::Fold;
use super::facts::{Constants, Fact, State};
use super::simplify::simplify;
use super::survey::Survey;
use crate::analysis::Ranks;
use crate::flow::{Analysis, Edge, Node, Step};
use crate::ops::{ControlOp, Effect, LogicOp};
use crate::{Argument, Call, Callee, Constant, Expr, ExprKind, Kinds, Linkage, Op, Owner, Place, ProcId, Program};
use crate::{Stmt, StmtKind, VarId};
use indexmap::IndexSet;

#[derive(Clone, Copy)]
struct Summary {
    fact: Fact,
    was_read: bool,
}

pub struct Evaluator<'a> {
    program: &'a Program,
    ranks: &'a Ranks,
    survey: &'a Survey<'a>,
    fold: Fold<'a>,
    constants: Constants,
    /// All that each variable is ever given, then what other procedures can find in each, then each one's result.
    summaries: Vec<Summary>,
    /// The procedures that can be called, in the order of finding.
    pub called: IndexSet<ProcId>,
    /// A summary grew after it had been relied on.
    pub is_stale: bool,
    pub rewrites: bool,
    pub has_met_handler: bool,
    /// Code outside the program can set its globals.
    is_open: bool,
    procedure: ProcId,
    /// Where the procedure returns.
    exit: Node,
    /// How the latest test came out, if that is known.
    outcome: Option<bool>,
    tracked: Vec<VarId>,
    /// By variable, its place in `tracked`.
    slots: Vec<Option<u8>>,
}

impl Analysis for Evaluator<'_> {
    type State = State;

    fn through(&mut self, node: Node, steps: &mut [Step], state: &mut State) {
        self.outcome = steps.iter_mut().fold(None, |_, step| self.step(step, state));
        if node == self.exit {
            self.leave(state);
        }
    }

    fn along(&mut self, edge: Edge, last: Option<&Step>, state: &mut State) -> bool {
        match (edge, last) {
            (Edge::If(way), _) if self.outcome == Some(!way) => return false,
            (Edge::If(way), Some(last)) => self.take(last, way, state),
            _ => {}
        }
        edge != Edge::Over
    }

    fn join(&mut self, known: &mut State, other: &State) -> bool {
        known.absorb(other)
    }
}

impl<'a> Evaluator<'a> {
    pub fn new(program: &'a Program, ranks: &'a Ranks, survey: &'a Survey<'a>, fold: Fold<'a>) -> Evaluator<'a> {
        let count = program.variables.len();
        let mut this = Evaluator {
            program,
            ranks,
            called: [ProcId::MAIN].into_iter().chain(survey.addressed.iter().copied()).collect(),
            survey,
            fold,
            constants: Constants::default(),
            summaries: vec![Summary { fact: Fact::NEVER, was_read: false }; count * 2 + program.procedures.len()],
            is_stale: false,
            rewrites: false,
            has_met_handler: false,
            is_open: false,
            procedure: ProcId::MAIN,
            exit: Node::end(),
            outcome: None,
            tracked: Vec::new(),
            slots: vec![None; count],
        };
        let mut is_parameter = vec![false; count];
        program
            .procedures
            .iter()
            .flat_map(|procedure| &procedure.parameters)
            .for_each(|it| is_parameter[it.variable.index()] = true);
        for id in program.variable_ids().filter(|id| !is_parameter[id.index()]) {
            let initial = this.initial(id);
            this.note(id.index(), initial);
        }
        for id in this.called.clone() {
            program[id]
                .parameters
                .iter()
                .for_each(|it| this.note(it.variable.index(), Fact::of(this.declared(it.variable))));
        }
        if program.linkage == Linkage::Shared {
            this.open_globals();
        }
        this
    }

    /// The kinds that a variable can ever hold.
    pub fn ever(&self, variable: VarId) -> Kinds {
        if self.survey.may_track(variable) {
            self.summaries[variable.index()].fact.kinds
        } else {
            self.declared(variable)
        }
    }

    pub fn begin_round(&mut self) {
        self.summaries.iter_mut().for_each(|summary| summary.was_read = false);
        self.is_stale = false;
    }

    pub fn give_up_summaries(&mut self) {
        self.summaries.iter_mut().for_each(|summary| summary.fact = Fact::of(Kinds::ANY));
        self.called.extend(self.program.procedure_ids());
        self.open_globals();
    }

    /// Turns to a procedure, and yields what is known when it starts.
    pub fn enter(&mut self, id: ProcId, exit: Node, tracked: &[VarId]) -> State {
        self.tracked.drain(..).for_each(|variable| self.slots[variable.index()] = None);
        (0..).zip(tracked).for_each(|(slot, variable)| self.slots[variable.index()] = Some(slot));
        (self.procedure, self.exit, self.tracked) = (id, exit, tracked.to_vec());
        if id == ProcId::MAIN && !self.rewrites {
            // Other procedures find in these whatever they are ever given. The rest are noted at each call.
            for variable in
                self.program.variable_ids().filter(|variable| self.program[*variable].owner == Owner::Global)
            {
                if self.slots[variable.index()].is_none() {
                    self.note(self.outside(variable), self.summaries[variable.index()].fact);
                }
            }
        }
        let is_parameter = |variable: VarId| self.program[id].parameters.iter().any(|it| it.variable == variable);
        let start = |this: &mut Self, variable: VarId| match this.program[variable].owner {
            Owner::Global if id != ProcId::MAIN => this.recall(this.outside(variable)),
            Owner::Global if this.program.linkage == Linkage::Shared => Fact::of(this.declared(variable)),
            _ if is_parameter(variable) => this.recall(variable.index()),
            _ => this.initial(variable),
        };
        tracked.iter().map(|variable| start(self, *variable).within(self.declared(*variable))).collect()
    }

    fn leave(&mut self, state: &State) {
        let fact =
            self.program[self.procedure].result.map_or(Fact::of(Kinds::UNDEF), |result| self.variable(result, state));
        self.note(self.result(self.procedure), fact);
    }

    /// For a test, yields its outcome if that is known.
    pub fn step(&mut self, step: &mut Step, state: &mut State) -> Option<bool> {
        match step {
            Step::Simple(stmt) => self.statement(stmt, state),
            Step::Evaluate(expr) => _ = self.expr(expr, state),
            Step::Test(condition) => {
                let fact = self.expr(condition, state);
                return self.constants.truth(fact);
            }
            Step::Start(counter, start) => {
                let kinds = if self.expr(start, state).is(Kinds::INT) { Kinds::INT } else { Kinds::NUMBER };
                counter.iter().for_each(|counter| self.widen(*counter, kinds, state));
            }
            Step::Round(place, [_, stride]) => {
                let counter = place.whole();
                // The counter advances before the limit is looked at, and by how much is not known until after.
                let is_whole = stride.ty.is_int()
                    && counter.is_some_and(|it| !self.variable(it, state).kinds.may_be(Kinds::REAL | Kinds::TEXT));
                counter
                    .iter()
                    .for_each(|counter| self.widen(*counter, if is_whole { Kinds::INT } else { Kinds::NUMBER }, state));
                // The parts are worked out in another order in the first round, so each may follow any other.
                if step.may_assign() {
                    let (mut after, rewrites) = (state.clone(), std::mem::take(&mut self.rewrites));
                    step.expressions_mut(&mut |part| _ = self.expr(part, &mut after));
                    state.absorb(&after);
                    self.rewrites = rewrites;
                }
                step.expressions_mut(&mut |part| _ = self.expr(part, state));
            }
        }
        None
    }

    /// Learns from the way that a test went.
    fn take(&mut self, step: &Step, way: bool, state: &mut State) {
        match step {
            Step::Test(condition) if !condition.may_assign() => self.assume(condition, way, state),
            Step::Round(counter, bounds) if way && !bounds.iter().any(|bound| bound.may_assign()) => {
                counter.whole().into_iter().for_each(|counter| self.narrow(counter, Kinds::NUMBER, state));
            }
            _ => {}
        }
    }

    fn assume(&self, condition: &Expr, truth: bool, state: &mut State) {
        match &condition.kind {
            ExprKind::And(pair) if truth => pair.iter().for_each(|part| self.assume(part, true, state)),
            ExprKind::Or(pair) if !truth => pair.iter().for_each(|part| self.assume(part, false, state)),
            ExprKind::Op(Op::Logic(LogicOp::Not), operands) => self.assume(&operands[0], !truth, state),
            ExprKind::Op(Op::Control(ControlOp::Assumed), operands) => self.assume(&operands[1], truth, state),
            ExprKind::Op(Op::Dynamic(op), operands) if let Some(kinds) = op.tested_kinds() => {
                let kinds = if truth { kinds } else { Kinds::ANY.without(kinds) };
                operands[0].as_variable().into_iter().for_each(|variable| self.narrow(variable, kinds, state));
            }
            _ => {}
        }
    }

    fn narrow(&self, variable: VarId, kinds: Kinds, state: &mut State) {
        if let Some(slot) = self.slots[variable.index()].map(usize::from) {
            state.set(slot, state.get(slot).within(kinds));
        }
    }

    fn widen(&mut self, variable: VarId, kinds: Kinds, state: &mut State) {
        let fact = self.variable(variable, state).join(Fact::of(kinds));
        self.assign(variable, fact, state);
    }

    fn statement(&mut self, stmt: &mut Stmt, state: &mut State) {
        // An append reads its place last, so its head must stay as it is if the rest can change that place.
        if let StmtKind::Assign(place, value) = &mut stmt.kind
            && place.appended(value).is_some()
            && value.may_assign()
        {
            if let ExprKind::Op(_, parts) = &mut value.kind {
                parts.iter_mut().skip(1).for_each(|part| _ = self.expr(part, state));
            }
            return place.whole().into_iter().for_each(|variable| self.assign(variable, Fact::of(Kinds::TEXT), state));
        }
        // With no array or reference to get rid of, clearing is assigning, which can be found to be dead.
        if let StmtKind::Clear(place) = &stmt.kind
            && let Some(variable) = place.whole().filter(|variable| self.survey.may_track(*variable))
        {
            *stmt = Stmt::assign(variable, Expr::undef(stmt.span), stmt.span);
        }
        let mut last = Fact::NEVER;
        stmt.expressions_mut(&mut |expr| last = self.expr(expr, state));
        match &stmt.kind {
            StmtKind::Assign(place, _) => {
                place.whole().into_iter().for_each(|variable| self.assign(variable, last, state))
            }
            StmtKind::Clear(_) | StmtKind::Swap(..) => stmt.places(&mut |place| {
                place
                    .whole()
                    .into_iter()
                    .for_each(|variable| self.assign(variable, Fact::of(self.declared(variable)), state));
            }),
            StmtKind::Do(value) if self.rewrites && self.survey.is_inert(value) => stmt.kind = StmtKind::Blank,
            // Only a place that another name can reach has anything to be parted from.
            StmtKind::Detach(place) if self.rewrites && self.survey.may_track(place.variable) => {
                stmt.kind = StmtKind::Blank
            }
            StmtKind::Load(_) => self.open(state),
            StmtKind::On(..) => self.has_met_handler = true,
            _ => {}
        }
    }

    fn expr(&mut self, expr: &mut Expr, state: &mut State) -> Fact {
        let mut operands = [Fact::NEVER; 3];
        let fact = match &mut expr.kind {
            ExprKind::Constant(constant) => return self.constants.fact(constant),
            ExprKind::Read(place) => self.place(place, state),
            ExprKind::Address(_) => Fact::of(Kinds::INT),
            ExprKind::Call(call) => self.call(call, state),
            ExprKind::Steps(_, steps) => steps.iter_mut().fold(Fact::NEVER, |_, step| self.expr(step, state)),
            ExprKind::And(pair) => self.either(pair, false, state),
            ExprKind::Or(pair) => self.either(pair, true, state),
            ExprKind::Choose(three) => {
                let [condition, then, otherwise] = &mut **three;
                let test = self.expr(condition, state);
                self.arm(condition, test, true, then, state).join(self.arm(condition, test, false, otherwise, state))
            }
            ExprKind::Op(op, list) if list.len() <= operands.len() => {
                operands.iter_mut().zip(&mut *list).for_each(|(fact, operand)| *fact = self.expr(operand, state));
                self.operation(*op, &operands[..list.len()], state)
            }
            ExprKind::Op(op, list) => {
                let facts: Vec<Fact> = list.iter_mut().map(|operand| self.expr(operand, state)).collect();
                operands.iter_mut().zip(&facts).for_each(|(slot, fact)| *slot = *fact);
                self.operation(*op, &facts, state)
            }
        }
        .within(expr.ty.kinds());
        if self.rewrites {
            match self.constants.get(fact) {
                Some(constant) if self.is_foldable(expr) => *expr = Expr::constant(constant.clone(), expr.span),
                _ => simplify(expr, fact, &operands, self.survey),
            }
        }
        fact
    }

    /// An operation that can fail has not, if its result is known.
    fn is_foldable(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Op(_, operands) => operands.iter().all(|operand| self.survey.is_inert(operand)),
            _ => self.survey.is_inert(expr),
        }
    }

    /// `and` or `or`, which ends early on `decisive`.
    fn either(&mut self, [first, second]: &mut [Expr; 2], decisive: bool, state: &mut State) -> Fact {
        let test = self.expr(first, state);
        let early = if self.constants.truth(test) == Some(!decisive) {
            Fact::NEVER
        } else {
            self.constants.fact(&Constant::Bool(decisive))
        };
        early.join(self.arm(first, test, !decisive, second, state))
    }

    /// An expression that is evaluated only if the condition came out this way.
    fn arm(&mut self, condition: &Expr, test: Fact, way: bool, expr: &mut Expr, state: &mut State) -> Fact {
        if self.constants.truth(test) == Some(!way) {
            if self.rewrites {
                expr.kind = ExprKind::Constant(Constant::initial(expr.ty));
            }
            return Fact::NEVER;
        }
        let mut inner = state.clone();
        if !condition.may_assign() {
            self.assume(condition, way, &mut inner);
        }
        let fact = self.expr(expr, &mut inner);
        state.absorb(&inner);
        fact
    }

    fn operation(&mut self, op: Op, operands: &[Fact], state: &mut State) -> Fact {
        let signature = op.signature();
        if signature.effect == Effect::Reflects {
            self.open(state);
        }
        if operands.contains(&Fact::NEVER) {
            return Fact::NEVER;
        }
        if let Op::Dynamic(op) = op
            && let Some(kinds) = op.tested_kinds()
            && (operands[0].is(kinds) || !operands[0].kinds.may_be(kinds))
        {
            return self.constants.fact(&Constant::Bool(operands[0].is(kinds)));
        }
        if (self.survey.is_pure(op) || signature.effect == Effect::Checked)
            && operands.iter().all(|operand| self.constants.get(*operand).is_some())
            && let Some(result) =
                (self.fold)(op, &operands.iter().filter_map(|it| self.constants.get(*it)).collect::<Vec<_>>())
        {
            return self.constants.fact(&result);
        }
        Fact::of(super::simplify::result_kinds(op, operands))
    }

    fn place(&mut self, place: &mut Place, state: &mut State) -> Fact {
        place.operands_mut(&mut |index| _ = self.expr(index, state));
        match place.path.len() {
            0 => self.variable(place.variable, state),
            depth => Fact::of(if self.ranks.may_be_array(place.variable, depth) { Kinds::ANY } else { Kinds::SCALAR }),
        }
    }

    fn variable(&mut self, variable: VarId, state: &State) -> Fact {
        match self.slots[variable.index()] {
            Some(slot) => state.get(slot.into()),
            None if self.survey.may_track(variable) => self.recall(variable.index()).within(self.declared(variable)),
            None => Fact::of(self.declared(variable)),
        }
    }

    fn assign(&mut self, variable: VarId, fact: Fact, state: &mut State) {
        let (fact, slot) = (fact.within(self.declared(variable)), self.slots[variable.index()]);
        self.note(variable.index(), fact);
        if self.procedure != ProcId::MAIN || slot.is_none() {
            self.note(self.outside(variable), fact);
        }
        slot.into_iter().for_each(|slot| state.set(slot.into(), fact));
    }

    fn call(&mut self, call: &mut Call, state: &mut State) -> Fact {
        let callee = match &mut call.callee {
            Callee::Procedure(id) => Some(*id),
            Callee::Address(address) => {
                self.expr(address, state);
                None
            }
        };
        let parameters = callee.map_or(&[][..], |id| &self.program[id].parameters);
        for at in 0..call.arguments.len().max(parameters.len()) {
            let fact = match call.arguments.get_mut(at) {
                Some(Argument::Value(value)) => self.expr(value, state),
                Some(Argument::Reference(place)) => self.place(place, state),
                None => self.initial(parameters[at].variable),
            };
            parameters.get(at).into_iter().for_each(|parameter| self.note(parameter.variable.index(), fact));
        }
        self.called.extend(callee);
        for slot in 0..self.tracked.len() {
            let variable = self.tracked[slot];
            if self.program[variable].owner == Owner::Global {
                self.note(self.outside(variable), state.get(slot));
                if self.survey.is_set_by_calls[variable.index()] || self.is_open {
                    state.set(slot, self.recall(self.outside(variable)).within(self.declared(variable)));
                }
            }
        }
        callee.map_or(Fact::of(Kinds::SCALAR), |id| self.recall(self.result(id)).within(Kinds::SCALAR))
    }

    /// Code that is not in this program may now have set any global.
    fn open(&mut self, state: &mut State) {
        self.open_globals();
        for (slot, variable) in self.tracked.iter().enumerate() {
            if self.program[*variable].owner == Owner::Global {
                state.set(slot, Fact::of(self.declared(*variable)));
            }
        }
    }

    fn open_globals(&mut self) {
        if !std::mem::replace(&mut self.is_open, true) {
            self.is_stale |= self.program.procedures.len() > 1;
            for variable in self.program.variable_ids().filter(|id| self.program[*id].owner == Owner::Global) {
                let anything = Fact::of(self.declared(variable));
                [variable.index(), self.outside(variable)].into_iter().for_each(|index| self.note(index, anything));
            }
        }
    }

    fn declared(&self, variable: VarId) -> Kinds {
        self.program[variable].kinds & if self.ranks.may_be_array(variable, 0) { Kinds::ANY } else { Kinds::SCALAR }
    }

    fn initial(&mut self, variable: VarId) -> Fact {
        self.constants.fact(&Constant::initial(self.program[variable].ty))
    }

    fn outside(&self, variable: VarId) -> usize {
        self.program.variables.len() + variable.index()
    }

    fn result(&self, procedure: ProcId) -> usize {
        self.program.variables.len() * 2 + procedure.index()
    }

    fn note(&mut self, index: usize, fact: Fact) {
        let summary = &mut self.summaries[index];
        self.is_stale |= summary.fact.absorb(fact) && summary.was_read;
    }

    fn recall(&mut self, index: usize) -> Fact {
        self.summaries[index].was_read = true;
        self.summaries[index].fact
    }
}
