//! Expressions that yield a value in a register.

use super::Compiler;
use super::place::Reach;
use crate::vm::bytecode::{Instruction, List, Register, Unary};
use polyscript_ir::analysis::Sharing;
use polyscript_ir::analysis::rounded_down;
use polyscript_ir::ops::{DynamicOp, Effect, IntOp, LogicOp, TextOp};
use polyscript_ir::{Argument, Call, Callee, Constant, Expr, ExprKind, Op, Owner};
use std::num::NonZeroU32;

type Binary = fn(Register, Register, Register) -> Instruction;

/// The instruction that does an operation on two registers, where there is one.
pub fn binary(op: Op) -> Option<Binary> {
    macro_rules! table {
        ($($pattern:pat => $name:ident),* $(,)?) => {
            match op {
                $($pattern => Some(|to, left, right| Instruction::$name { to, left, right }),)*
                _ => None,
            }
        };
    }
    table! {
        Op::Dynamic(DynamicOp::Add) => Add,
        Op::Dynamic(DynamicOp::Subtract) => Subtract,
        Op::Dynamic(DynamicOp::Multiply) => Multiply,
        Op::Dynamic(DynamicOp::Scale) | Op::Int(IntOp::Multiply) => Scale,
        Op::Dynamic(DynamicOp::Divide) => Divide,
        Op::Dynamic(DynamicOp::Quotient) => Quotient,
        Op::Dynamic(DynamicOp::Remainder) => Remainder,
        Op::Dynamic(DynamicOp::And) => And,
        Op::Dynamic(DynamicOp::Or) => Or,
        Op::Dynamic(DynamicOp::Xor) | Op::Logic(LogicOp::Xor) => Xor,
        Op::Int(IntOp::Add32) => Add32,
        Op::Int(IntOp::Subtract32) => Subtract32,
        Op::Int(IntOp::Multiply32) => Multiply32,
        Op::Int(IntOp::Divide32) => Divide32,
        Op::Dynamic(DynamicOp::Increase) | Op::Int(IntOp::Add) => Increase,
        Op::Dynamic(DynamicOp::Decrease) | Op::Int(IntOp::Subtract) => Decrease,
        Op::Int(IntOp::Divide) => Divide64,
        Op::Dynamic(DynamicOp::Advance) => Advance,
        Op::Int(IntOp::Remainder) => Remainder64,
        Op::Int(IntOp::AddNatural) => AddNatural,
        Op::Int(IntOp::SubtractNatural) => SubtractNatural,
        Op::Int(IntOp::MultiplyNatural) => MultiplyNatural,
    }
}

/// The instruction that does an operation with this small constant on the right, where there is one.
fn immediate(op: Op, right: i32) -> Option<impl Fn(Register, Register) -> Instruction> {
    let make: fn(Register, Register, i32) -> Instruction = match op {
        Op::Dynamic(DynamicOp::Add) => |to, left, right| Instruction::AddInt { to, left, right },
        Op::Dynamic(DynamicOp::Subtract) => |to, left, right| Instruction::SubtractInt { to, left, right },
        Op::Dynamic(DynamicOp::Multiply) => |to, left, right| Instruction::MultiplyInt { to, left, right },
        Op::Dynamic(DynamicOp::Scale) | Op::Int(IntOp::Multiply) => {
            |to, left, right| Instruction::ScaleInt { to, left, right }
        }
        Op::Dynamic(DynamicOp::Quotient) | Op::Int(IntOp::Divide | IntOp::Divide32) if right > 1 => {
            |to, left, right| Instruction::QuotientInt { to, left, right: divisor(right) }
        }
        Op::Dynamic(DynamicOp::Remainder) | Op::Int(IntOp::Remainder) if right > 1 => {
            |to, left, right| Instruction::RemainderInt { to, left, right: divisor(right) }
        }
        Op::Dynamic(DynamicOp::Increase) | Op::Int(IntOp::Add) => {
            |to, left, right| Instruction::IncreaseInt { to, left, right }
        }
        Op::Dynamic(DynamicOp::Decrease) | Op::Int(IntOp::Subtract) if right != i32::MIN => {
            |to, left, right| Instruction::IncreaseInt { to, left, right: -right }
        }
        Op::Int(IntOp::Add32) => |to, left, right| Instruction::Add32Int { to, left, right },
        Op::Int(IntOp::Subtract32) => |to, left, right| Instruction::Add32Int { to, left, right: right.wrapping_neg() },
        _ => return None,
    };
    Some(move |to, left| make(to, left, right))
}

/// The caller has seen that it is above 1.
fn divisor(number: i32) -> NonZeroU32 {
    NonZeroU32::new(number.unsigned_abs()).unwrap_or(NonZeroU32::MIN)
}

pub fn small_int(expr: &Expr) -> Option<i32> {
    expr.as_int()?.try_into().ok()
}

/// The value without a conversion to text that the instruction does anyway.
pub fn unconverted(part: &Expr) -> &Expr {
    part.as_op(DynamicOp::ToText).or_else(|| part.as_op(TextOp::Decimal)).map_or(part, |operands| &operands[0])
}

impl Compiler<'_> {
    /// A register that holds the value: the variable's own if possible, so it must not be written.
    pub fn operand(&mut self, expr: &Expr) -> Register {
        match &expr.kind {
            ExprKind::Constant(constant) => self.out.constant(constant),
            _ if let Some(register) = expr.as_variable().and_then(|variable| self.readable(variable)) => register,
            _ => self.copy(expr),
        }
    }

    /// A new temporary that holds the value.
    pub fn copy(&mut self, expr: &Expr) -> Register {
        let to = self.out.temporary();
        self.expression_into(expr, to);
        to
    }

    /// Evaluates each in turn. A variable is copied if something later, `then` included, could change it.
    pub fn operands_before(&mut self, expressions: &[&Expr], then: Option<&Expr>) -> Vec<Register> {
        let later = || expressions.iter().copied().chain(then).enumerate().skip(1);
        let last = |test: &dyn Fn(&Expr) -> bool| later().filter(|(_, expr)| test(expr)).last().map_or(0, |(at, _)| at);
        let (last_to_assign, last_to_index) = (last(&|expr| self.may_assign(expr)), last(&Expr::reads_element));
        (expressions.iter().enumerate())
            .map(|(at, expr)| {
                let may_change = (at < last_to_assign && self.is_exposed(expr))
                    || (at < last_to_index && self.may_become_array(expr));
                if may_change { self.copy(expr) } else { self.operand(expr) }
            })
            .collect()
    }

    pub fn pair(&mut self, left: &Expr, right: &Expr) -> (Register, Register) {
        let registers = self.operands_before(&[left, right], None);
        (registers[0], registers[1])
    }

    /// Whether this reads a variable that turns into an array as soon as one of its elements is read.
    fn may_become_array(&self, expr: &Expr) -> bool {
        expr.as_variable().is_some_and(|variable| self.program[variable].kinds.may_be(polyscript_ir::Kinds::ARRAY))
    }

    /// Whether this reads a variable that a call could change.
    fn is_exposed(&self, expr: &Expr) -> bool {
        expr.as_variable().is_some_and(|variable| {
            self.program[variable].owner == Owner::Global || self.aliasing.sharing(variable) != Sharing::None
        })
    }

    pub fn text_parts(&mut self, parts: &[Expr]) -> List {
        let registers = self.operands_before(&parts.iter().map(unconverted).collect::<Vec<_>>(), None);
        self.out.list(&registers)
    }

    /// Only the last instruction to run writes `to`, so it may be a variable that the expression reads.
    pub fn expression_into(&mut self, expr: &Expr, to: Register) {
        let (free, outer_span) = (self.out.first_free(), self.out.enter_span(expr.span));
        match &expr.kind {
            ExprKind::Constant(constant) => self.out.load_constant(to, constant),
            ExprKind::Read(place) => self.read_into(place, to),
            ExprKind::Address(id) => self.out.load_constant(to, &Constant::Int(id.0.into())),
            ExprKind::Call(call) => self.call(call, to),
            ExprKind::And(_) | ExprKind::Or(_) => self.truth_into(expr, 1, to),
            ExprKind::Op(..) if self.is_branch(expr) => self.truth_into(expr, 1, to),
            ExprKind::Op(..) if self.formula(expr, to) => {}
            ExprKind::Op(op, operands) => self.operation(*op, operands, to),
            ExprKind::Choose(three) => {
                let (otherwise, end) = (self.out.new_mark(), self.out.new_mark());
                self.branch(&three[0], false, otherwise);
                self.expression_into(&three[1], to);
                self.out.emit(Instruction::Jump { target: end });
                self.out.place(otherwise);
                self.expression_into(&three[2], to);
                self.out.place(end);
            }
            ExprKind::Steps(variable, steps) => {
                let from = self.slot(*variable);
                steps.iter().for_each(|step| self.expression_into(step, from));
                self.out.emit(Instruction::Move { to, from });
            }
        }
        self.out.release(free);
        self.out.span = outer_span;
    }

    /// Makes `to` be `value` if the condition holds, else 0.
    fn truth_into(&mut self, condition: &Expr, value: i32, to: Register) {
        let (fails, end) = (self.out.new_mark(), self.out.new_mark());
        self.branch(condition, false, fails);
        self.out.emit(Instruction::Int { to, value });
        self.out.emit(Instruction::Jump { target: end });
        self.out.place(fails);
        self.out.emit(Instruction::Int { to, value: 0 });
        // This jump goes if it stays needless. It is there to be sent past a test of the value.
        self.out.emit(Instruction::Jump { target: end });
        self.out.place(end);
    }

    fn operation(&mut self, op: Op, operands: &[Expr], to: Register) {
        // A temporary that nothing else reads can hold the first operand, which keeps frames small.
        if self.out.is_temporary(to) && to.index() + 1 == self.out.first_free().index() {
            self.out.release(to);
        }
        let instruction = match (op, operands) {
            (Op::Logic(LogicOp::ToInt), [condition]) => return self.expression_into(condition, to),
            (Op::Logic(LogicOp::ToMask), [condition]) => return self.truth_into(condition, -1, to),
            (Op::Text(TextOp::Concat), parts) => Instruction::Concat { to, parts: self.text_parts(parts) },
            (Op::Dynamic(DynamicOp::Power), [base, exponent]) if exponent.as_int() == Some(2) => {
                Instruction::Square { to, from: self.operand(base) }
            }
            _ if let Some((whole, unit)) = rounded_down(op, operands) => {
                Instruction::RoundDown { to, left: self.operand(whole), right: divisor(unit) }
            }
            (_, [left, right]) if let Some(make) = small_int(right).and_then(|right| immediate(op, right)) => {
                make(to, self.operand(left))
            }
            (
                Op::Dynamic(DynamicOp::Add | DynamicOp::Multiply) | Op::Int(IntOp::Add32 | IntOp::Multiply),
                [left, right],
            ) if let Some(make) = small_int(left).and_then(|left| immediate(op, left)) => make(to, self.operand(right)),
            (_, [value]) if let Some(op) = Unary::of(op) => Instruction::Unary { op, to, from: self.operand(value) },
            (Op::Int(IntOp::AddNatural | IntOp::SubtractNatural | IntOp::MultiplyNatural), [left, right])
                if let Some(make) = binary(op) =>
            {
                // These instructions convert their operands anyway.
                let [left, right] = [left, right].map(|it| it.as_op(DynamicOp::ToInt).map_or(it, |inner| &inner[0]));
                let (left, right) = self.pair(left, right);
                make(to, left, right)
            }
            (_, [left, right]) if let Some(make) = binary(op) => {
                let (left, right) = self.pair(left, right);
                make(to, left, right)
            }
            _ => {
                let registers = self.operands_before(&operands.iter().collect::<Vec<_>>(), None);
                let operands = self.out.list(&registers);
                if op.signature().effect <= Effect::Checked || op.signature().effect == Effect::Reflects {
                    Instruction::Compute { op, to, operands }
                } else {
                    Instruction::Act { op, to, operands }
                }
            }
        };
        self.out.emit(instruction);
    }

    fn call(&mut self, call: &Call, to: Register) {
        if self.inline(call, to) {
            return;
        }
        if let Callee::Address(address) = &call.callee {
            self.copy(address);
        }
        let frame = self.out.first_free();
        for argument in &call.arguments {
            match argument {
                Argument::Value(value) => self.copy(value),
                Argument::Reference(place) => self.reference(place, Reach::Through),
            };
        }
        let instruction = match call.callee {
            Callee::Address(_) => Instruction::CallAddress { to, frame, count: call.arguments.len() as u32 },
            Callee::Procedure(id) => {
                for missing in self.program[id].parameters.iter().skip(call.arguments.len()) {
                    let register = self.out.temporary();
                    self.out.load_constant(register, &Constant::initial(self.program[missing.variable].ty));
                }
                Instruction::Call { to, frame, procedure: id.0 }
            }
        };
        self.out.emit(instruction);
    }
}
