//! A call of a small procedure, compiled as the procedure's own statements.
//!
//! Only a procedure that calls none and cannot fail is taken, so no report misses the call.

use super::Compiler;
use crate::vm::bytecode::{Instruction, Register, Target};
use polyscript_ir::analysis::{Aliasing, Sharing};
use polyscript_ir::ops::Effect;
use polyscript_ir::{Argument, Call, Callee, Constant, Expr, ExprKind, Kinds, Op, Owner, Place, ProcId, Program};
use polyscript_ir::{Span, StmtKind, VarId, walk, walk_mut};

/// The most statements and expressions that a procedure may have. Beside more, a call costs little.
const LARGEST: usize = 80;

/// What is known of a procedure that may be inlined.
pub struct Small {
    variables: Vec<VarId>,
    assigned: Vec<VarId>,
    /// It changes nothing but its own variables, and looks at no array.
    is_contained: bool,
}

/// The call whose statements are being compiled.
#[derive(Clone, Copy)]
pub struct Inlined {
    pub procedure: ProcId,
    pub to: Register,
    pub end: Target,
    /// The prelude's statements have no place in the source, so the call's stands for them.
    pub span: Span,
}

impl Small {
    /// `harmless` is the greatest effect of an operation that cannot fail.
    pub fn of(
        program: &Program,
        id: ProcId,
        variables: &[VarId],
        aliasing: &Aliasing,
        harmless: Effect,
    ) -> Option<Small> {
        let (procedure, mut assigned, mut size) = (&program[id], Vec::new(), variables.len());
        let holds_no_array = |variable: &VarId| !program[*variable].kinds.may_be(Kinds::ARRAY);
        let mut is_fit = id != ProcId::MAIN && !aliasing.any_alias && procedure.result.iter().all(holds_no_array);
        let mut reads_arrays = false;
        walk(&procedure.body, &mut |stmt| {
            use StmtKind::*;
            is_fit &= stmt.is_layout()
                || matches!(stmt.kind, Assign(..) | Swap(..) | Group(_) | Return | Break)
                || matches!(stmt.kind, If(..) | While(..) | Repeat(..) | For(_));
            size += 1;
            if is_fit && size <= LARGEST {
                stmt.places(&mut |place| assigned.push(place.variable));
                stmt.walk_expressions(&mut |expr| {
                    size += 1;
                    reads_arrays |= matches!(&expr.kind, ExprKind::Read(place) if !holds_no_array(&place.variable));
                    is_fit &= cannot_fail(expr, harmless);
                });
            }
        });
        let is_own = |it: &VarId| program[*it].owner != Owner::Global && aliasing.sharing(*it) == Sharing::None;
        let is_contained = !reads_arrays && assigned.iter().all(|it| is_own(it) && holds_no_array(it));
        (is_fit && size <= LARGEST).then(|| Small { variables: variables.to_vec(), assigned, is_contained })
    }
}

impl<'a> Compiler<'a> {
    fn small(&self, call: &Call) -> Option<(ProcId, &'a Small)> {
        let Callee::Procedure(id) = call.callee else { return None };
        let is_whole = call.arguments.len() == self.program[id].parameters.len();
        Some((id, self.small[id.index()].as_ref().filter(|_| is_whole)?))
    }

    /// Whether evaluating this can give a variable a new value.
    pub fn may_assign(&self, expr: &Expr) -> bool {
        expr.any(&|expr| match &expr.kind {
            ExprKind::Call(call) => {
                !self.small(call).is_some_and(|(_, small)| small.is_contained)
                    || call.references().any(|(_, place)| self.single_valued(place).is_none())
            }
            ExprKind::Op(op, _) => op.signature().effect == Effect::Reflects,
            _ => false,
        })
    }

    /// Yields whether it compiled the call. One that runs only once is left as a call, which is shorter.
    pub fn inline(&mut self, call: &Call, to: Register) -> bool {
        let Some((id, small)) = self.small(call).filter(|_| self.is_repeated()) else { return false };
        let (procedure, mut body) = (&self.program[id], self.program[id].body.clone());
        let later_may_assign = call.arguments.iter().skip(1).any(|argument| match argument {
            Argument::Value(value) => self.may_assign(value),
            Argument::Reference(place) => place.path.iter().any(|index| self.may_assign(&index.value)),
        });
        let mut registers = Vec::new();
        for (parameter, argument) in procedure.parameters.iter().map(|it| it.variable).zip(&call.arguments) {
            let stays = !small.assigned.contains(&parameter) && !later_may_assign;
            let register = match argument {
                Argument::Reference(place) if let Some(variable) = self.single_valued(place) => {
                    rename(&mut body, parameter, variable);
                    continue;
                }
                Argument::Reference(place) => self.reference(place, super::place::Reach::Through),
                Argument::Value(value) if stays && self.outlasts(value, parameter, small) => self.operand(value),
                Argument::Value(value) => self.copy(value),
            };
            registers.push((parameter, register));
        }
        for variable in small.variables.iter().filter(|it| procedure.parameters.iter().all(|p| p.variable != **it)) {
            let register = self.out.temporary();
            if self.program[*variable].needs_initial {
                self.out.load_constant(register, &Constant::initial(self.program[*variable].ty));
            }
            registers.push((*variable, register));
        }
        // The last temporary counts as free to be overwritten at any time, which no variable is.
        self.out.temporary();
        let exchange = |this: &mut Self, registers: Vec<(VarId, Option<Register>)>| -> Vec<_> {
            registers.into_iter().map(|(id, it)| (id, std::mem::replace(&mut this.slots[id.index()], it))).collect()
        };
        let own = exchange(self, registers.into_iter().map(|(id, register)| (id, Some(register))).collect());
        let (end, assigning) = (self.out.new_mark(), self.assigning.take());
        self.inlined = Some(Inlined { procedure: id, to, end, span: self.out.span });
        self.block(&body, true);
        self.leave();
        self.out.place(end);
        (self.inlined, self.assigning) = (None, assigning);
        exchange(self, own);
        true
    }

    /// Ends the inlined call with a value.
    pub fn give(&mut self, Inlined { to, end, .. }: Inlined, value: &Expr) {
        self.expression_into(value, to);
        self.out.emit(Instruction::Jump { target: end });
    }

    /// The variable, if a reference to the place is only another name for that variable.
    fn single_valued(&self, place: &Place) -> Option<VarId> {
        place.whole().filter(|variable| !self.program[*variable].kinds.may_be(Kinds::ARRAY))
    }

    /// Whether the register that holds an argument can serve as the parameter too.
    fn outlasts(&self, argument: &Expr, parameter: VarId, small: &Small) -> bool {
        let is_changed = |variable: VarId| {
            let is_lent = self.aliasing.sharing(variable) != Sharing::None;
            !small.is_contained && (is_lent || self.program[variable].owner == Owner::Global)
        };
        !self.program[parameter].kinds.may_be(Kinds::ARRAY) && !argument.as_variable().is_some_and(is_changed)
    }
}

fn cannot_fail(expr: &Expr, harmless: Effect) -> bool {
    match &expr.kind {
        ExprKind::Op(Op::Int(_), operands) if matches!(&operands[..], [_, divisor] if divisor.as_int() > Some(0)) => {
            true
        }
        ExprKind::Op(op, _) => op.signature().effect <= harmless,
        other => !matches!(other, ExprKind::Call(_) | ExprKind::Steps(..)),
    }
}

fn rename(body: &mut [polyscript_ir::Stmt], from: VarId, to: VarId) {
    let mut rename = |place: &mut Place| place.variable = if place.variable == from { to } else { place.variable };
    walk_mut(body, &mut |stmt| {
        stmt.places_mut(&mut rename);
        stmt.expressions_mut(&mut |expr| {
            expr.walk_mut(&mut |expr| {
                if let ExprKind::Read(place) = &mut expr.kind {
                    rename(place);
                }
            })
        });
    });
}
