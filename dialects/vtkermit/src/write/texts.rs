//! Delimited text, with variables in it.

use super::{Done, Writer};
use crate::LONGEST_VALUE;
use polyscript_ir::ops::{KeysOp, TextOp};
use polyscript_ir::{Expr, ExprKind, Op};
use polyscript_translate::{Difference, Refusal};

/// The delimiters that people use, in the order that they would think of them.
const DELIMITERS: &[u8] = b"\"/|#'~$&*+@\\`";

#[derive(Clone, PartialEq)]
pub enum Piece {
    Byte(u8),
    Variable(String),
}

impl Writer<'_> {
    /// Writes any commands that work out its parts first.
    pub(super) fn pieces(&mut self, value: &Expr) -> Done<Vec<Piece>> {
        let (op, operands) = match &value.kind {
            ExprKind::Op(Op::Text(op), operands) => (op, &operands[..]),
            _ if let Some(bytes) = value.as_text() => return Ok(literal(bytes)),
            _ => return Ok(vec![Piece::Variable(self.source(value)?)]),
        };
        match (op, operands) {
            (TextOp::Concat, _) => {
                Ok(operands.iter().map(|part| self.pieces(part)).collect::<Done<Vec<_>>>()?.concat())
            }
            (TextOp::Decimal, [number]) => self.spelled(number),
            (TextOp::Byte, [code]) if let Some(code) = self.values.constant(code) => Ok(literal(&[code as u8])),
            (TextOp::Clip, [text, limit]) if let Some(limit) = limit.as_int() => {
                if self.longest(text) > limit && limit < LONGEST_VALUE as i64 {
                    self.warn(Difference::LongText, format!("this text is not cut to {limit} characters"));
                }
                self.pieces(text)
            }
            (TextOp::Type, [text, typed]) => {
                if self.may_hold(typed, |byte| byte == 8) {
                    self.warn(Difference::TextEdge, "a backspace in this text is added, and erases nothing");
                }
                Ok([self.pieces(text)?, self.pieces(typed)?].concat())
            }
            (TextOp::AddLineFeeds, [text]) if !self.may_hold(text, |byte| byte == b'\r') => self.pieces(text),
            _ => Err(Refusal::of_value(value)),
        }
    }

    pub(super) fn assign_text(&mut self, name: &str, value: &Expr) -> Done {
        if let Some(operands) = value.as_op(KeysOp::InputLine).or(value.as_op(KeysOp::InputKey)) {
            return self.ask(name, operands);
        }
        if self.longest(value) > LONGEST_VALUE as i64 && value.as_variable().is_none() {
            self.warn(
                Difference::LongText,
                format!("a VTKermit variable keeps only the first {LONGEST_VALUE} characters of this"),
            );
        }
        let pieces = self.pieces(value)?;
        self.set(b"", name, &pieces)
    }

    /// `condition` is an `IF` and its test, or nothing.
    pub(super) fn set(&mut self, condition: &[u8], name: &str, pieces: &[Piece]) -> Done {
        self.command([condition, format!("LET {name} = ").as_bytes(), &delimited(pieces)?].concat());
        Ok(())
    }

    pub(super) fn may_hold(&self, text: &Expr, test: impl Fn(u8) -> bool) -> bool {
        self.linear.ranges.expr(text).bytes.any(test)
    }

    pub(super) fn longest(&self, text: &Expr) -> i64 {
        self.linear.ranges.expr(text).length as i64
    }
}

pub fn literal(bytes: &[u8]) -> Vec<Piece> {
    bytes.iter().copied().map(Piece::Byte).collect()
}

/// The `IF` that holds if the variable begins with these pieces.
pub fn begins(variable: &str, pieces: &[Piece]) -> Done<Vec<u8>> {
    Ok([format!("IF {variable} = ").as_bytes(), &delimited(pieces)?, b" "].concat())
}

pub fn delimited(pieces: &[Piece]) -> Done<Vec<u8>> {
    let mut text = Vec::new();
    for piece in pieces {
        match piece {
            Piece::Byte(b'^') => text.extend(b"^^"),
            Piece::Byte(b'%') => text.extend(b"%% "),
            Piece::Byte(0x1e) => text.extend(b"^~"),
            Piece::Byte(control @ ..b' ') => text.extend([b'^', control | 0x40]),
            Piece::Byte(byte) => text.push(*byte),
            Piece::Variable(name) => text.extend(name.bytes().chain([b' '])),
        }
    }
    let others = (b'"'..=b'~').filter(|byte| !b";%^".contains(byte));
    let delimiter = DELIMITERS.iter().copied().chain(others).find(|delimiter| !text.contains(delimiter));
    let delimiter = delimiter.ok_or("a text with every character that could delimit it")?;
    Ok([&[delimiter], &text[..], &[delimiter]].concat())
}
