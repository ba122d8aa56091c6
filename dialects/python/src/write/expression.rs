//! Variables, calls of procedures, and the way to each kind of operation.

use super::{Outcome, Translator, table};
use crate::python::Py;
use polyscript_ir::ops::{ControlOp, DynamicOp};
use polyscript_ir::{
    Argument, Call, Callee, Constant, Expr, ExprKind, Index, IndexKind, Kinds, Op, Origin, Owner, Place, Type, VarId,
};
use polyscript_translate::{Refusal, is_harmless};

impl Translator<'_> {
    pub(super) fn expr(&mut self, expr: &Expr) -> Outcome {
        Ok(match &expr.kind {
            ExprKind::Constant(constant) => self.constant(constant),
            ExprKind::Read(place) => self.place(place)?,
            ExprKind::Op(op, operands) => {
                let idiom = match op {
                    Op::Logic(_) | Op::Int(_) | Op::Dynamic(_) | Op::Math(_) => self.number(*op, operands)?,
                    Op::Control(ControlOp::Global | ControlOp::LongestGlobal) => Some(self.by_name(operands)?),
                    _ => self.text(*op, operands)?,
                };
                match idiom {
                    Some(value) => value,
                    None => {
                        self.check(*op, operands, expr.span)?;
                        self.fill(table::template(*op).ok_or_else(|| Refusal::of_value(expr))?, *op, operands)?
                    }
                }
            }
            ExprKind::Call(call) => self.call(call)?,
            ExprKind::And(pair) => self.expr(&pair[0])?.binary("and", self.expr(&pair[1])?),
            ExprKind::Or(pair) => self.expr(&pair[0])?.binary("or", self.expr(&pair[1])?),
            ExprKind::Choose(three) => match self.expr(&three[0])? {
                Py::Bool(holds) => self.expr(&three[if holds { 1 } else { 2 }])?,
                test => Py::choose(test, self.expr(&three[1])?, self.expr(&three[2])?),
            },
            ExprKind::Address(id) => Py::Int(id.0.into()),
            ExprKind::Steps(..) => return Err("so long an expression here".into()),
        })
    }

    pub(super) fn each<const N: usize>(&mut self, operands: [&Expr; N]) -> Outcome<[Py; N]> {
        let mut values = [const { Py::None }; N];
        for (value, operand) in values.iter_mut().zip(operands) {
            *value = self.expr(operand)?;
        }
        Ok(values)
    }

    pub(super) fn constant(&self, constant: &Constant) -> Py {
        match constant {
            Constant::Undef => Py::None,
            Constant::Bool(holds) => Py::Bool(*holds),
            Constant::Int(number) => Py::Int(*number),
            Constant::Real(real) => Py::Real(*real),
            Constant::Text(bytes) => self.literal(bytes),
        }
    }

    pub(super) fn variable(&self, id: VarId) -> Py {
        if self.storage.cells.contains(&id) {
            Py::Attribute(Box::new(Py::Variable(id)), "value")
        } else {
            Py::Variable(id)
        }
    }

    /// What reads the place, and can be assigned to.
    pub(super) fn place(&mut self, place: &Place) -> Outcome {
        Ok(match place.whole() {
            Some(id) => self.variable(id),
            None => Py::Index(Box::new(Py::Variable(place.variable)), self.indices(&place.path)?),
        })
    }

    /// The place's own `Cell`.
    pub(super) fn cell(&mut self, place: &Place) -> Outcome {
        let whole = Py::Variable(place.variable);
        Ok(if place.path.is_empty() { whole } else { whole.method("at", self.indices(&place.path)?) })
    }

    fn indices(&mut self, path: &[Index]) -> Outcome<Vec<Py>> {
        let index = |Index { kind, value }: &Index| match kind {
            IndexKind::Position => self.expr(&Expr::op(DynamicOp::ToInt, [value.clone()], value.span)),
            IndexKind::Key if self.ranges.expr(value).is(Kinds::TEXT) => self.expr(value),
            IndexKind::Key => Ok(Py::support("Key", [self.expr(value)?])),
        };
        path.iter().map(index).collect()
    }

    fn call(&mut self, call: &Call) -> Outcome {
        let id = match &call.callee {
            Callee::Procedure(id) => *id,
            Callee::Address(address) => {
                let known = self.storage.addressed.iter().map(|id| (Py::Int(id.0.into()), Py::Function(*id))).collect();
                let mut arguments = vec![self.expr(address)?, Py::Dictionary(known)];
                for argument in &call.arguments {
                    arguments.push(self.argument(argument, true, true)?);
                }
                return Ok(Py::support("call_at", arguments));
            }
        };
        if let Some(python) = self.guards.calls.get(&id) {
            return Ok(python.clone());
        }
        let (parameters, mut arguments) = (&self.program[id].parameters, Vec::new());
        if call
            .arguments
            .iter()
            .skip(parameters.len())
            .any(|it| matches!(it, Argument::Value(value) if !is_harmless(value)))
        {
            return Err("a call with an argument too many that has an effect".into());
        }
        for (at, parameter) in parameters.iter().map(|it| it.variable).enumerate() {
            let missing =
                Argument::Value(Expr::constant(Constant::initial(self.program[parameter].ty), <_>::default()));
            arguments.push(self.argument(
                call.arguments.get(at).unwrap_or(&missing),
                self.storage.borrowed.contains(&parameter),
                self.ranges.may_be_array(parameter),
            )?);
        }
        Ok(Py::Function(id).call(arguments))
    }

    fn argument(&mut self, argument: &Argument, is_borrowed: bool, may_be_array: bool) -> Outcome {
        match (argument, is_borrowed) {
            // An array behaves in another way under a second name.
            (Argument::Reference(place), true) if may_be_array => Ok(self.cell(place)?.method("ref", [])),
            (Argument::Reference(place), true) => self.cell(place),
            (Argument::Reference(place), false) => self.place(place),
            (Argument::Value(value), true) => Ok(Py::support("Cell", [self.expr(value)?])),
            (Argument::Value(value), false) => self.expr(value),
        }
    }

    /// A global whose name the run decides is looked up among those that the script has.
    fn by_name(&mut self, operands: &[Expr]) -> Outcome {
        let is_named = |id: &VarId| {
            let variable = &self.program[*id];
            (variable.owner, variable.origin, variable.ty) == (Owner::Global, Origin::Named, Type::Dynamic)
        };
        let pair = |id: VarId| (Py::Str(self.program[id].name.to_ascii_lowercase()), self.variable(id));
        let (known, name) = (
            Py::Dictionary(self.program.variable_ids().filter(is_named).map(pair).collect()),
            self.expr(&operands[0])?,
        );
        Ok(match operands.get(1) {
            Some(otherwise) => Py::support("look_up", [name, self.expr(otherwise)?, known]),
            None => known.method("get", [Py::support("lower", [name])]),
        })
    }
}
