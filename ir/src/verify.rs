//! Checks that a program is well formed. A failure is a bug in a lowering or a pass, never in a script.

use crate::{Argument, Call, Callee, Expr, ExprKind, LabelId, Op, Owner, Passing, Place, ProcId, Program};
use crate::{ScriptSource, Span, Stmt, StmtKind, Type, VarId, walk};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Malformed {
    pub span: Span,
    pub problem: String,
}

impl std::fmt::Display for Malformed {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "malformed IR at bytes {:?}: {}", self.span.range(), self.problem)
    }
}

pub fn verify(program: &Program) -> Result<(), Malformed> {
    let mut verifier =
        Verifier { program, procedure: ProcId::MAIN, placed: vec![None; program.labels.len()], first_failure: None };
    program.procedure_ids().for_each(|id| verifier.procedure(id));
    verifier.first_failure.map_or(Ok(()), Err)
}

struct Verifier<'a> {
    program: &'a Program,
    procedure: ProcId,
    /// The procedure that each label stands in.
    placed: Vec<Option<ProcId>>,
    first_failure: Option<Malformed>,
}

impl Verifier<'_> {
    fn require(&mut self, holds: bool, span: Span, problem: impl FnOnce() -> String) -> bool {
        if !holds && self.first_failure.is_none() {
            self.first_failure = Some(Malformed { span, problem: problem() });
        }
        holds
    }

    fn procedure(&mut self, id: ProcId) {
        self.procedure = id;
        let procedure = &self.program[id];
        let nests_outward = procedure.parent.is_none_or(|parent| parent < id);
        if !self.require(nests_outward, procedure.span, || "a procedure comes before its parent".into()) {
            return;
        }
        for variable in procedure.parameters.iter().map(|parameter| parameter.variable).chain(procedure.result) {
            let own = self.program.variables.get(variable.index()).is_some_and(|v| v.owner == Owner::Local(id));
            self.require(own, procedure.span, || {
                format!("a parameter or result of {} is not its local", procedure.name)
            });
        }
        walk(&procedure.body, &mut |stmt| {
            if let StmtKind::Label(label) = stmt.kind {
                let fresh = self.placed.get_mut(label.index()).is_some_and(|place| place.replace(id).is_none());
                self.require(fresh, stmt.span, || format!("{label:?} is unknown or placed twice"));
            }
        });
        self.block(&procedure.body, false);
    }

    fn block(&mut self, block: &[Stmt], in_loop: bool) {
        for stmt in block {
            stmt.expressions(&mut |expr| self.expr(expr));
            stmt.places(&mut |place| _ = self.place(place, stmt.span));
            if let Some(label) = stmt.target() {
                self.label(*label, stmt.span);
            }
            self.stmt(stmt, in_loop);
            let is_loop = matches!(stmt.kind, StmtKind::While(..) | StmtKind::Repeat(..) | StmtKind::For(_));
            stmt.blocks(&mut |inner| self.block(inner, in_loop || is_loop));
        }
    }

    fn stmt(&mut self, stmt: &Stmt, in_loop: bool) {
        let span = stmt.span;
        match &stmt.kind {
            StmtKind::Assign(place, value) => {
                let ty = self.place(place, span);
                self.expect(value, ty);
            }
            StmtKind::Clear(_) | StmtKind::Alias(..) => stmt.places(&mut |place| {
                let dynamic = self.place(place, span) == Type::Dynamic;
                self.require(dynamic, span, || "the place must be dynamic".into());
            }),
            StmtKind::Swap(left, right) => {
                let alike = self.place(left, span) == self.place(right, span);
                self.require(alike, span, || "swapped places differ in type".into());
            }
            StmtKind::If(..) | StmtKind::While(..) | StmtKind::Repeat(..) => {
                stmt.expressions(&mut |condition| self.expect(condition, Type::Bool));
            }
            StmtKind::For(_) => stmt.expressions(&mut |value| self.expect(value, Type::Dynamic)),
            StmtKind::Switch(switch) => {
                for value in switch.cases.iter().flat_map(|case| &case.values) {
                    self.operation(switch.equality, &[&switch.subject, value], span);
                }
                let yields_bool = switch.equality.signature().result.ty == Type::Bool;
                self.require(yields_bool, span, || "a switch's equality must yield a boolean".into());
            }
            StmtKind::Break => _ = self.require(in_loop, span, || "break outside a loop".into()),
            StmtKind::Exit(status) => self.expect(status, Type::Int64),
            StmtKind::Load(load) => match &load.source {
                ScriptSource::File { path, entry } => {
                    [path, entry].into_iter().for_each(|e| self.expect(e, Type::Text))
                }
                ScriptSource::Text(text) => self.expect(text, Type::Text),
            },
            StmtKind::Define(id) => _ = self.known(*id, span),
            _ => {}
        }
    }

    fn label(&mut self, label: LabelId, span: Span) {
        let here = self.placed.get(label.index()) == Some(&Some(self.procedure));
        let name = self.program.labels.get(label.index());
        self.require(here, span, || format!("label {name:?} is not placed in this procedure"));
    }

    fn known(&mut self, id: ProcId, span: Span) -> bool {
        let exists = id != ProcId::MAIN && id.index() < self.program.procedures.len();
        self.require(exists, span, || format!("{id:?} cannot be called"))
    }

    fn encloses(&self, outer: ProcId) -> bool {
        std::iter::successors(Some(self.procedure), |id| self.program[*id].parent).any(|id| id == outer)
    }

    fn variable(&mut self, id: VarId, span: Span) -> Type {
        let variable = self.program.variables.get(id.index());
        let visible = variable.is_some_and(|variable| match variable.owner {
            Owner::Global => true,
            Owner::Local(owner) => self.encloses(owner),
        });
        self.require(visible, span, || format!("variable {:?} is not visible here", variable.map(|v| &v.name)));
        variable.map_or(Type::Dynamic, |variable| variable.ty)
    }

    fn place(&mut self, place: &Place, span: Span) -> Type {
        let ty = self.variable(place.variable, span);
        self.require(place.path.is_empty() || ty == Type::Dynamic, span, || {
            "only a dynamic variable has elements".into()
        });
        place.operands(&mut |index| self.expect(index, Type::Dynamic));
        ty
    }

    fn expect(&mut self, expr: &Expr, wanted: Type) {
        self.require(expr.ty.fits(wanted), expr.span, || {
            format!("expected {wanted:?}, found {:?}: {:?}", expr.ty, expr.kind)
        });
    }

    fn operation(&mut self, op: Op, operands: &[&Expr], span: Span) {
        let signature = op.signature();
        let enough = operands.len() >= signature.parameters.len();
        self.require(enough, span, || format!("{op:?} has too few operands"));
        for (position, operand) in operands.iter().enumerate() {
            let wanted = signature.operand(position);
            let fits = wanted.is_some_and(|wanted| operand.ty.fits(wanted.shape.ty));
            self.require(fits, operand.span, || format!("operand {position} of {op:?} cannot be {:?}", operand.ty));
        }
    }

    fn expr(&mut self, expr: &Expr) {
        expr.operands(&mut |operand| self.expr(operand));
        let declared = match &expr.kind {
            ExprKind::Constant(constant) => return self.expect_type(constant.ty(), expr),
            ExprKind::Read(place) => self.place(place, expr.span),
            ExprKind::Op(op, operands) => {
                self.operation(*op, &operands.iter().collect::<Vec<_>>(), expr.span);
                op.signature().result.ty
            }
            ExprKind::Call(call) => {
                self.call(call, expr.span);
                Type::Dynamic
            }
            ExprKind::And(pair) | ExprKind::Or(pair) => {
                pair.iter().for_each(|operand| self.expect(operand, Type::Bool));
                Type::Bool
            }
            ExprKind::Choose(three) => {
                self.expect(&three[0], Type::Bool);
                return three[1..].iter().for_each(|arm| self.expect(arm, expr.ty));
            }
            ExprKind::Steps(variable, steps) => {
                self.variable(*variable, expr.span);
                self.require(!steps.is_empty(), expr.span, || "no steps".into());
                return steps.last().into_iter().for_each(|last| self.expect(last, expr.ty));
            }
            ExprKind::Address(id) => {
                self.known(*id, expr.span);
                Type::Int64
            }
        };
        self.expect(expr, declared);
    }

    fn expect_type(&mut self, found: Type, expr: &Expr) {
        self.require(found.fits(expr.ty), expr.span, || format!("a {found:?} constant is marked {:?}", expr.ty));
    }

    fn call(&mut self, call: &Call, span: Span) {
        let parameters = match &call.callee {
            Callee::Procedure(id) if self.known(*id, span) => {
                let callee = &self.program[*id];
                let in_scope = callee.parent.is_none_or(|parent| self.encloses(parent));
                self.require(in_scope, span, || format!("{} is called from outside its parent", callee.name));
                &callee.parameters[..]
            }
            _ => &[],
        };
        for (position, argument) in call.arguments.iter().enumerate() {
            let parameter = parameters.get(position);
            let wanted = parameter.map_or(Type::Dynamic, |parameter| self.program[parameter.variable].ty);
            match argument {
                Argument::Value(value) => self.expect(value, wanted),
                Argument::Reference(place) => {
                    let shares = parameter.is_none_or(|parameter| parameter.passing == Passing::Reference);
                    let alike = self.place(place, span) == wanted || parameter.is_none();
                    self.require(shares && alike, span, || format!("argument {position} cannot be a reference"));
                }
            }
        }
    }
}
