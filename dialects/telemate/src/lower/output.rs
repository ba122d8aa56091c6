//! `PRINT`, `PUT` and `WRITE`, which take any number of arguments, and `WAITFOR`.

use super::Lowering;
use super::expression::as_number;
use crate::builtin::Builtin;
use crate::syntax::Call;
use polyscript_common::{Build, Code};
use polyscript_ir::ops::{Arrivals, FileOp, IntOp, LetterCase, LineOp, ScreenOp, TextOp};
use polyscript_ir::{Expr, Type};

/// What `~` pauses for, in milliseconds.
const PAUSE: i64 = 500;

impl Lowering {
    pub(super) fn output(&mut self, builtin: Builtin, call: &Call) {
        let mut parts: Vec<Expr> = call.arguments.iter().map(|argument| self.value(argument, None)).collect();
        let is_fixed = parts.iter().all(|part| part.ty == Type::Int32 || part.as_text().is_some_and(is_plain));
        for part in parts.iter_mut().filter(|part| part.ty == Type::Int32) {
            let number = std::mem::replace(part, self.int(0));
            *part = number
                .as_int()
                .map_or_else(|| self.op(TextOp::Decimal, [number.clone()]), |n| self.literal(n.to_string()));
        }
        parts.extend((!call.is_open).then(|| self.literal(if builtin == Builtin::Put { "\r" } else { "\r\n" })));
        match builtin {
            Builtin::Print => self.act(ScreenOp::Print, [self.join(parts)]),
            Builtin::Put if is_fixed => self.put(parts),
            Builtin::Put => self.act(LineOp::SendMacros, [self.join(parts)]),
            _ => self.set(self.success, as_number(self.on_dos_file(FileOp::Write, vec![self.join(parts)]))),
        }
    }

    /// Acts on the macros now, so that a writer sees what is sent.
    fn put(&mut self, parts: Vec<Expr>) {
        let mut pending = Vec::new();
        for part in parts {
            let Some(mut rest) = part.as_text() else {
                pending.push(part);
                continue;
            };
            while let Some(at) = rest.iter().position(|byte| b"^~".contains(byte)) {
                pending.push(self.literal(&rest[..at]));
                let pauses = rest[at..].iter().take_while(|byte| **byte == b'~').count();
                rest = match &rest[at..] {
                    [b'^', plain @ (b'^' | b'~'), after @ ..] | [plain @ b'^', after @ ..]
                        if !rest[at..].starts_with(b"^%") =>
                    {
                        pending.push(self.literal([*plain]));
                        after
                    }
                    signal => {
                        self.send(std::mem::take(&mut pending));
                        match pauses {
                            0 => self.act(LineOp::Break, []),
                            _ => {
                                self.act(LineOp::Sleep, [self.int(PAUSE * pauses as i64), self.choice(Arrivals::Keep)])
                            }
                        }
                        &signal[if pauses == 0 { 2 } else { pauses }..]
                    }
                };
            }
            pending.push(self.literal(rest));
        }
        self.send(pending);
    }

    fn send(&mut self, parts: Vec<Expr>) {
        let text = self.join(parts);
        if text.as_text() != Some(b"") {
            self.act(LineOp::Send, [text]);
        }
    }

    /// `WAITFOR text, ... [, [seconds]]` or `WAITFOR seconds`
    pub(super) fn wait(&mut self, call: &Call) {
        const USAGE: &str = "WAITFOR takes strings, seconds, or strings and then seconds";
        let Some((last, texts)) = call.arguments.split_last() else {
            return self.error(Code::BadArgument, self.site.span, "Invalid parameter", USAGE);
        };
        let mut operands = vec![self.choice(LetterCase::Ignore), self.read(self.timeout)];
        operands.extend(texts.iter().map(|text| self.typed(text, Type::Text)));
        match self.value(last, call.is_open.then_some(Type::Text)) {
            text if text.ty == Type::Text => operands.push(text),
            _ if call.is_open => return self.error(Code::BadArgument, self.site.span, "Invalid parameter", USAGE),
            seconds => {
                if seconds.as_int().is_some() {
                    operands[1] = seconds.clone();
                }
                self.set(self.timeout, seconds);
            }
        }
        if operands.len() > 2 {
            operands[1] = self.scaled(operands[1].clone(), 1000);
            self.set(self.found, self.op(LineOp::Wait, operands));
        }
    }

    pub(super) fn scaled(&self, value: Expr, factor: i64) -> Expr {
        match value.as_int() {
            _ if factor == 1 => value,
            Some(number) => self.int(number * factor),
            None => self.op(IntOp::Multiply, [value, self.int(factor)]),
        }
    }
}

/// Whether its macros, if it has any, need nothing from the modem or the phone book.
fn is_plain(mut rest: &[u8]) -> bool {
    while let Some(at) = rest.iter().position(|byte| *byte == b'^') {
        if rest.get(at + 1).is_some_and(|next| b"#$&!*()".contains(next)) {
            return false;
        }
        rest = rest.get(at + 2..).unwrap_or_default();
    }
    true
}
