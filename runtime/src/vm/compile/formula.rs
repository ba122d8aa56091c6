//! Arithmetic that is likely to be on reals, in runs of two or three instructions that one handler can do.

use super::Compiler;
use super::expression::binary;
use crate::vm::bytecode::{Instruction, Register};
use polyscript_ir::analysis::Reals;
use polyscript_ir::ops::DynamicOp::{Add, Decrease, Divide, Increase, Multiply, Power, Scale, Subtract};
use polyscript_ir::{Expr, ExprKind, Op};

/// A part of an expression's tree.
enum Term<'a> {
    Operand(&'a Expr),
    Square(&'a Expr),
    Step(Op, Box<[Term<'a>; 2]>),
}

impl<'a> Term<'a> {
    fn steps(&self) -> u16 {
        match self {
            Term::Operand(_) => 0,
            Term::Square(_) => 1,
            Term::Step(_, sides) => 1 + sides[0].steps() + sides[1].steps(),
        }
    }

    fn operands(&self, all: &mut Vec<&'a Expr>) {
        match self {
            Term::Operand(value) | Term::Square(value) => all.push(value),
            Term::Step(_, sides) => sides.iter().for_each(|side| side.operands(all)),
        }
    }
}

impl Compiler<'_> {
    /// Yields whether it compiled the expression. Every operand is evaluated before any step, so no step may fail.
    pub fn formula(&mut self, expr: &Expr, to: Register) -> bool {
        if !self.may_fuse || !self.is_repeated() || !self.is_step(expr) || self.may_assign(expr) {
            return false;
        }
        let (term, mut operands) = (self.term(expr, 3), Vec::new());
        if term.steps() < 2 {
            return false;
        }
        term.operands(&mut operands);
        let registers = self.operands_before(&operands, None);
        self.out.emit(Instruction::Formula { length: term.steps() });
        self.steps(&term, Some(to), &mut registers.into_iter());
        true
    }

    fn is_step(&self, expr: &Expr) -> bool {
        let is_arithmetic = match &expr.kind {
            ExprKind::Op(Op::Dynamic(Power), sides) => sides[1].as_int() == Some(2),
            ExprKind::Op(Op::Dynamic(op), _) => {
                matches!(op, Add | Subtract | Multiply | Divide | Increase | Decrease | Scale)
            }
            _ => false,
        };
        is_arithmetic && self.reals.get_or_init(|| Reals::of(self.program)).is_likely(self.program, expr)
    }

    /// The top of the expression, with at most this many steps.
    fn term<'a>(&self, expr: &'a Expr, steps: usize) -> Term<'a> {
        match &expr.kind {
            ExprKind::Op(Op::Dynamic(Power), sides) if steps > 0 && self.is_step(expr) => Term::Square(&sides[0]),
            ExprKind::Op(op, sides) if steps > 0 && self.is_step(expr) => {
                let right = if self.is_step(&sides[0]) { (steps - 1) / 2 } else { steps - 1 };
                let left = if self.is_step(&sides[1]) { steps - 1 - right } else { steps - 1 };
                Term::Step(*op, Box::new([self.term(&sides[0], left), self.term(&sides[1], right)]))
            }
            _ => Term::Operand(expr),
        }
    }

    fn steps(
        &mut self,
        term: &Term,
        to: Option<Register>,
        operands: &mut dyn Iterator<Item = Register>,
    ) -> Option<Register> {
        let (op, left, right) = match term {
            Term::Operand(_) => return operands.next(),
            Term::Square(_) => {
                let (from, to) = (operands.next()?, self.out.temporary());
                self.out.emit(Instruction::Square { to, from });
                return Some(to);
            }
            Term::Step(op, sides) => {
                (*op, self.steps(&sides[0], None, operands)?, self.steps(&sides[1], None, operands)?)
            }
        };
        let to = to.unwrap_or_else(|| self.out.temporary());
        self.out.emit(binary(op)?(to, left, right));
        Some(to)
    }
}
