//! Conditions, compiled to jumps with the comparison fused in.

use super::Compiler;
use super::expression::{small_int, unconverted};
use crate::vm::bytecode::{Instruction, Target};
use polyscript_ir::ops::{Choice, DynamicOp, IntOp, LetterCase, LogicOp, Relation, TextOp};
use polyscript_ir::{Expr, ExprKind, Kinds, Op};

/// A test that one instruction can jump on.
enum Test<'a> {
    Not(&'a Expr),
    Truth(&'a Expr),
    Kind(&'a Expr, Kinds),
    Compare(Relation, &'a Expr, &'a Expr),
    SameText(LetterCase, &'a Expr, &'a Expr),
    /// The first is the letter case.
    SameTextBy(&'a Expr, &'a Expr, &'a Expr),
}

fn test<'a>(op: Op, operands: &'a [Expr]) -> Option<Test<'a>> {
    let compare = |relation| Test::Compare(relation, &operands[0], &operands[1]);
    Some(match op {
        Op::Logic(LogicOp::Not) => Test::Not(&operands[0]),
        Op::Dynamic(DynamicOp::Truth) => Test::Truth(&operands[0]),
        Op::Dynamic(op) if let Some(kinds) = op.tested_kinds() => Test::Kind(&operands[0], kinds),
        Op::Dynamic(DynamicOp::IsDefined) => Test::Kind(&operands[0], Kinds::ANY.without(Kinds::UNDEF)),
        Op::Dynamic(DynamicOp::IsNumber) => Test::Kind(&operands[0], Kinds::NUMBER),
        Op::Int(IntOp::Equal) | Op::Dynamic(DynamicOp::Equal) => compare(Relation::Equal),
        Op::Int(IntOp::NotEqual) | Op::Dynamic(DynamicOp::NotEqual) => compare(Relation::NotEqual),
        Op::Int(IntOp::Less) | Op::Dynamic(DynamicOp::Less) => compare(Relation::Less),
        Op::Int(IntOp::LessEqual) | Op::Dynamic(DynamicOp::LessEqual) => compare(Relation::LessEqual),
        Op::Int(IntOp::Greater) | Op::Dynamic(DynamicOp::Greater) => compare(Relation::Greater),
        Op::Int(IntOp::GreaterEqual) | Op::Dynamic(DynamicOp::GreaterEqual) => compare(Relation::GreaterEqual),
        Op::Text(TextOp::Same) => Test::SameText(LetterCase::Ignore, &operands[0], &operands[1]),
        Op::Text(TextOp::Identical) => Test::SameText(LetterCase::Exact, &operands[0], &operands[1]),
        Op::Text(TextOp::Equal) => match operands[0].as_int().and_then(LetterCase::from_number) {
            Some(case) => Test::SameText(case, &operands[1], &operands[2]),
            None => Test::SameTextBy(&operands[0], &operands[1], &operands[2]),
        },
        _ => return None,
    })
}

/// Whether this is a truth as a number with every bit alike, or several of those joined bit by bit.
fn is_mask(value: &Expr) -> bool {
    match &value.kind {
        // The right side is compiled twice, so it must not hold more that is.
        ExprKind::Op(Op::Dynamic(DynamicOp::And | DynamicOp::Or), sides) => {
            let joins = |it: &Expr| it.as_op(DynamicOp::And).or(it.as_op(DynamicOp::Or)).is_some();
            sides[1].as_op(LogicOp::ToMask).is_some() && !sides[1].any(&joins) && is_mask(&sides[0])
        }
        _ => value.as_op(LogicOp::ToMask).is_some(),
    }
}

impl Compiler<'_> {
    /// Whether this is best compiled as a jump, even where its value is wanted.
    pub fn is_branch(&self, expr: &Expr) -> bool {
        matches!(&expr.kind, ExprKind::Op(op, operands) if test(*op, operands).is_some())
    }

    /// Jumps to the target if the condition is `when`, and otherwise goes on.
    pub fn branch(&mut self, condition: &Expr, when: bool, target: Target) {
        let free = self.out.first_free();
        match &condition.kind {
            _ if let Some(truth) = condition.as_bool() => {
                if truth == when {
                    self.out.emit(Instruction::Jump { target });
                }
            }
            ExprKind::And(pair) | ExprKind::Or(pair) => {
                let decisive = matches!(condition.kind, ExprKind::Or(_));
                let past = self.out.new_mark();
                self.branch(&pair[0], decisive, if decisive == when { target } else { past });
                self.branch(&pair[1], when, target);
                self.out.place(past);
            }
            ExprKind::Choose(three) => {
                let (otherwise, past) = (self.out.new_mark(), self.out.new_mark());
                self.branch(&three[0], false, otherwise);
                self.branch(&three[1], when, target);
                self.out.emit(Instruction::Jump { target: past });
                self.out.place(otherwise);
                self.branch(&three[2], when, target);
                self.out.place(past);
            }
            ExprKind::Op(op, operands) if let Some(test) = test(*op, operands) => self.test(test, when, target),
            _ => self.test(Test::Truth(condition), when, target),
        }
        self.out.release(free);
    }

    /// The same for a mask. A right side that cannot change the outcome is still evaluated, for what else it does.
    fn branch_on_mask(&mut self, mask: &Expr, when: bool, target: Target) {
        let ExprKind::Op(op, operands) = &mask.kind else { return };
        let [left, right] = &operands[..] else {
            let outer = self.out.enter_span(mask.span);
            self.branch(&operands[0], when, target);
            self.out.span = outer;
            return;
        };
        let decisive = *op == DynamicOp::Or.into();
        let [undecided, decided, past] = [(); 3].map(|()| self.out.new_mark());
        self.branch_on_mask(left, !decisive, undecided);
        self.branch_on_mask(right, true, decided);
        self.out.place(decided);
        self.out.emit(Instruction::Jump { target: if decisive == when { target } else { past } });
        self.out.place(undecided);
        self.branch_on_mask(right, when, target);
        self.out.place(past);
    }

    fn test(&mut self, test: Test, when: bool, target: Target) {
        let instruction = match test {
            Test::Not(inner) => return self.branch(inner, !when, target),
            Test::Truth(value) if self.program.is_optimized && is_mask(value) => {
                return self.branch_on_mask(value, when, target);
            }
            Test::Truth(value) => Instruction::JumpIf { when, value: self.operand(value), target },
            Test::Kind(value, kinds) => Instruction::JumpIfKind { when, kinds, value: self.operand(value), target },
            Test::SameText(case, left, right) => {
                let (left, right) = self.pair(unconverted(left), unconverted(right));
                Instruction::JumpIfSameText { when, case, left, right, target }
            }
            Test::SameTextBy(case, left, right) => {
                let registers = self.operands_before(&[case, unconverted(left), unconverted(right)], None);
                Instruction::JumpIfSameTextBy { when, operands: self.out.list(&registers), target }
            }
            Test::Compare(relation, left, right) if let Some(right) = small_int(right) => {
                let left = self.operand(left);
                match relation {
                    Relation::Equal => Instruction::JumpIfEqualInt { when, left, right, target },
                    Relation::NotEqual => Instruction::JumpIfEqualInt { when: !when, left, right, target },
                    Relation::Less => Instruction::JumpIfLessInt { when, left, right, target },
                    Relation::LessEqual => Instruction::JumpIfLessEqualInt { when, left, right, target },
                    Relation::Greater => Instruction::JumpIfGreaterInt { when, left, right, target },
                    Relation::GreaterEqual => Instruction::JumpIfGreaterEqualInt { when, left, right, target },
                }
            }
            Test::Compare(relation, left, right) => {
                let (left, right) = self.pair(left, right);
                match relation {
                    Relation::Equal => Instruction::JumpIfEqual { when, left, right, target },
                    Relation::NotEqual => Instruction::JumpIfEqual { when: !when, left, right, target },
                    Relation::Less => Instruction::JumpIfLess { when, left, right, target },
                    Relation::LessEqual => Instruction::JumpIfLessEqual { when, left, right, target },
                    Relation::Greater => Instruction::JumpIfLess { when, left: right, right: left, target },
                    Relation::GreaterEqual => Instruction::JumpIfLessEqual { when, left: right, right: left, target },
                }
            }
        };
        self.out.emit(instruction);
    }
}
