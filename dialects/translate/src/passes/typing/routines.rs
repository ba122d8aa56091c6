//! The operations on dynamic values that no small target has, as calls of support routines.

use super::{Bound, InferredType, Typer};
use crate::Difference;
use polyscript_ir::ops::*;
use polyscript_ir::{Constant, Expr, Span};

const ALL: i64 = i32::MAX as i64;

impl Typer<'_> {
    pub(super) fn call(&mut self, routine: &str, values: impl Into<Vec<Expr>>, span: Span) -> Expr {
        self.support.call(&mut self.typed, routine, values, span)
    }

    /// An operand that the script may leave out.
    fn int_or(&mut self, operand: &Expr, usual: i64) -> Expr {
        let is_left_out = operand.as_constant() == Some(&Constant::Undef);
        if is_left_out { Expr::int(usual, operand.span) } else { self.int(operand) }
    }

    pub(super) fn by_routine(&mut self, op: Op, operands: &[Expr], span: Span) -> Option<Expr> {
        use {DynamicOp as Dyn, TextOp::*};
        let int = |n| Expr::int(n, span);
        Some(match (op, operands) {
            (Op::Dynamic(op @ (Dyn::And | Dyn::Or | Dyn::Xor)), [left, right]) => {
                let counts = [if op == Dyn::And { 2 } else { 1 }, if op == Dyn::Xor { 1 } else { 2 }];
                self.doubt(Difference::NumberRange, span, "only 31 bits and the sign are worked on", None);
                let sides = [self.int(left), self.int(right)];
                self.call("Bits", [sides, counts.map(int)].concat(), span)
            }
            (Op::Dynamic(Dyn::Power), [base, count]) => {
                self.doubt(Difference::NumberRange, span, "a power must be a whole number of 32 bits", None);
                let operands = [self.int(base), self.int(count)];
                self.call("Power", operands, span)
            }
            (Op::Math(MathOp::Gcd), [_, ..]) => {
                let numbers: Vec<Expr> = operands.iter().map(|it| self.int(it)).collect();
                numbers.into_iter().fold(int(0), |so_far, next| self.call("Divisor", [so_far, next], span))
            }
            (Op::Math(MathOp::Random), _) => {
                self.doubt(Difference::Clock, span, "random numbers come from another sequence, up to 32766", None);
                Expr::op(IntOp::Subtract, [Expr::op(ClockOp::Random, [int(32767)], span), int(1)], span)
            }
            (Op::Math(MathOp::Seed), _) => {
                self.doubt(Difference::Clock, span, "random numbers cannot be given a seed", None);
                int(0)
            }
            (Op::Text(op @ (Trim | TrimStart | TrimEnd | Reverse | Chomp)), [text]) => {
                let mut text = if op == Chomp { self.stored(text) } else { self.defined_text(text) };
                if op == Trim {
                    text = self.call("TrimEnd", [text], span);
                }
                self.call(if op == Trim { "TrimStart" } else { op.signature().name }, [text], span)
            }
            (Op::Text(Right), [text, count]) => {
                let operands = [self.defined_text(text), self.stored(count)];
                self.call("Right", operands, span)
            }
            (Op::Text(LastPosition), [text, part, start]) => {
                let operands = [self.defined_text(text), self.defined_text(part), self.int_or(start, 512)];
                self.call("LastPlace", operands, span)
            }
            (Op::Text(Replace), [text, old, new, count, start]) => {
                let texts = [text, old, new].map(|it| self.defined_text(it));
                let numbers = [self.int_or(count, 512), self.int_or(start, 1)];
                self.call("Replace", [&texts[..], &numbers].concat(), span)
            }
            (Op::Text(op @ (Hexadecimal | Octal | Binary)), [number]) => {
                let base = [(Hexadecimal, 16), (Octal, 8)].iter().find(|it| it.0 == op).map_or(2, |it| it.1);
                self.in_base(number, base)
            }
            (Op::Text(Repeat), [count, byte]) => {
                let is_code = self.types.expr(byte).is_int();
                let byte = if is_code { Expr::op(Byte, [self.int(byte)], span) } else { self.defined_text(byte) };
                self.doubt(Difference::TextEdge, span, "empty text is not repeated", Some((&byte, Bound::NotEmpty)));
                Expr::op(Fill, [Expr::text("", span), byte, int(1), self.stored(count), int(ALL)], span)
            }
            (Op::Format(FormatOp::Join), [separator, values @ ..]) if crate::is_harmless(separator) => {
                let separator = self.stored(separator);
                let parts: Vec<Expr> = values.iter().flat_map(|it| [separator.clone(), self.text(it)]).collect();
                Expr::concat(parts.into_iter().skip(1), span)
            }
            (Op::Format(FormatOp::Format), [layout, values @ ..]) => self.formatted(layout.as_text()?, values, span)?,
            _ => return None,
        })
    }

    fn in_base(&mut self, number: &Expr, base: i64) -> Expr {
        let (span, number) = (number.span, self.int(number));
        self.doubt(
            Difference::NumberRange,
            span,
            "a negative number has other digits",
            Some((&number, Bound::AtLeast(0))),
        );
        self.call("InBase", [number, Expr::int(base, span)], span)
    }

    /// For a layout with `%d`, `%i`, `%s`, `%c`, `%x`, `%X` and `%o`, each perhaps with a `-` or a `0` and a width.
    fn formatted(&mut self, mut layout: &[u8], mut values: &[Expr], span: Span) -> Option<Expr> {
        let mut parts = Vec::new();
        while let Some(byte) = layout.split_off_first() {
            if *byte != b'%' || layout.first() == Some(&b'%') {
                layout = &layout[usize::from(*byte == b'%')..];
                parts.push(Expr::text([*byte], span));
                continue;
            }
            let flag = layout.first().copied().filter(|it| b"-0".contains(it));
            let digits = layout[usize::from(flag.is_some())..].iter().take_while(|it| it.is_ascii_digit()).count();
            let width =
                natural(&layout.split_off(..usize::from(flag.is_some()) + digits)?[usize::from(flag.is_some())..]);
            let (letter, value) = (*layout.split_off_first()?, values.split_off_first()?);
            let text = match letter {
                b's' => self.text(value),
                b'c' if self.types.expr(value) != InferredType::Text => Expr::op(TextOp::Byte, [self.int(value)], span),
                b'd' | b'i' => {
                    let number = self.int(value);
                    if flag == Some(b'0') {
                        let unless = Some((&number, Bound::AtLeast(0)));
                        self.doubt(Difference::NumberRange, span, "the zeros come before a minus sign", unless);
                    }
                    Expr::op(TextOp::Decimal, [number], span)
                }
                b'x' => Expr::op(TextOp::Lower, [self.in_base(value, 16)], span),
                b'X' | b'o' => self.in_base(value, if letter == b'o' { 8 } else { 16 }),
                _ => return None,
            };
            let [before, after] = match flag {
                Some(b'-') => ["", " "],
                Some(_) if letter != b's' => ["0", ""],
                _ => [" ", ""],
            }
            .map(|it| Expr::text(it, span));
            parts.push(match width {
                Some(width) => self.call("Padded", [text, Expr::int(width, span), before, after], span),
                None => text,
            });
        }
        Some(Expr::concat(parts, span))
    }
}
