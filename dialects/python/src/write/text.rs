//! Text: literals, f-strings, printing, and Python's own ways to cut and search.

use super::{Outcome, Translator};
use crate::python::{Piece, Py};
use polyscript_ir::ops::{Choice, DynamicOp, FileOp, LetterCase, Relation, Rewrite, ScreenOp, TextOp};
use polyscript_ir::{Expr, ExprKind, Kinds, Op};

/// The derived operations that are written here, whatever their operands.
pub fn has_idiom(op: Op) -> bool {
    use TextOp::*;
    matches!(
        op,
        Op::Text(Clip | Same | Identical | StartsWith | Relate | AddLineFeeds | TwoDigits | Chomp | Spaces | Repeated)
    )
}

/// One of the parts that a text is joined from.
enum Part {
    Bytes(Vec<u8>),
    Text(Py),
    /// An integer, with its layout in an f-string.
    Number(Py, &'static str),
}

impl Translator<'_> {
    /// `None` leaves the operation to the table.
    pub(super) fn text(&mut self, op: Op, operands: &[Expr]) -> Outcome<Option<Py>> {
        Ok(Some(match op {
            Op::Text(op) => return self.text_function(op, operands),
            Op::File(FileOp::Print) => Py::support("write", [self.printed(operands, None)?]),
            Op::File(FileOp::PrintTo) => {
                Py::support("files.print", [self.expr(&operands[0])?, self.printed(&operands[1..], Some("f"))?])
            }
            Op::Screen(ScreenOp::Print) => {
                let mut parts = self.parts(operands)?;
                match parts.last_mut() {
                    Some(Part::Bytes(last)) if last.ends_with(b"\r\n") => last.truncate(last.len() - 2),
                    _ => return Ok(Some(Py::support("screen.print", [self.assemble(parts)]))),
                }
                Py::support(
                    "screen.print_line",
                    Vec::from_iter(Some(self.assemble(parts)).filter(|it| *it != Py::text(""))),
                )
            }
            _ => return Ok(None),
        }))
    }

    fn text_function(&mut self, op: TextOp, operands: &[Expr]) -> Outcome<Option<Py>> {
        use TextOp::*;
        let Some(first) = operands.first() else { return Ok(Some(Py::text(""))) };
        let last = &operands[operands.len() - 1];
        let is_text = self.ranges.expr(first).is(Kinds::TEXT);
        let at_least = |this: &Self, at: usize, low| this.ranges.expr(&operands[at]).is_at_least(low);
        let case = first.as_int().and_then(LetterCase::from_number);
        Ok(Some(match op {
            Concat => self.joined(operands)?,
            Decimal | TwoDigits => self.joined(&[Expr::op(op, operands, first.span)])?,
            Length | LengthOf if is_text => Py::builtin("len", [self.expr(first)?]),
            Clip if last.as_int().is_some_and(|limit| self.ranges.expr(first).length <= limit.into()) => {
                self.expr(first)?
            }
            Clip | Left if is_text && at_least(self, 1, 0) => self.expr(first)?.slice(None, Some(self.expr(last)?)),
            Clip => Py::support("substring", [self.expr(first)?, Py::Int(1), self.expr(last)?]),
            Right
                if is_text
                    && at_least(self, 1, 1)
                    && let Some(count) = last.as_int() =>
            {
                self.expr(first)?.slice(Some(Py::Int(-count)), None)
            }
            Rest if is_text && at_least(self, 1, 1) => self.expr(first)?.slice(Some(self.expr(last)?.plus(-1)), None),
            Slice | Middle if is_text && at_least(self, 1, 1) && at_least(self, 2, 0) => {
                let [text, start, count] = self.each([first, &operands[1], last])?;
                let from = start.plus(-1);
                match (&from, count) {
                    (_, Py::Int(0x7fff_ffff..)) => text.slice(Some(from), None),
                    (Py::Int(number), count) => text.slice(Some(from.clone()), Some(count.plus(*number))),
                    (_, Py::Int(count)) if from.is_idle() => text.slice(Some(from.clone()), Some(from.plus(count))),
                    (_, count) if from.is_idle() => text.slice(Some(from.clone()), Some(from.binary("+", count))),
                    _ => return Ok(None),
                }
            }
            Same => self.equality(LetterCase::Ignore, first, last)?,
            Identical => self.equality(LetterCase::Exact, first, last)?,
            Equal if let Some(case) = case => self.equality(case, &operands[1], last)?,
            Equal => {
                self.fill("order(left, right, ignore_case=case:Ignore)", op.into(), operands)?.binary("==", Py::Int(0))
            }
            StartsWith if let Some(case) = case => {
                self.folded(case, &operands[1])?.method("startswith", [self.folded(case, last)?])
            }
            StartsWith => return Ok(None),
            Relate => {
                match first.as_int().and_then(Relation::from_number).ok_or("a comparison that the run chooses")? {
                    Relation::Equal => self.equality(LetterCase::Ignore, &operands[1], last)?,
                    relation => {
                        let sign = Py::text(["=", "<>", "<", "<=", ">", ">="][relation as usize]);
                        Py::support("relates", [self.expr(&operands[1])?, sign, self.expr(last)?])
                    }
                }
            }
            Upper | UpperOf if is_text => self.in_case("upper", first)?,
            Lower | LowerOf if is_text => self.in_case("lower", first)?,
            Rewritten if first.as_int() == Some(Rewrite::Upper.number()) => self.in_case("upper", last)?,
            Rewritten if first.as_int() == Some(Rewrite::Lower.number()) => self.in_case("lower", last)?,
            Byte if self.ranges.expr(first).is_within(0, 255) => Py::builtin("chr", [self.expr(first)?]),
            Byte => Py::builtin("chr", [self.expr(first)?.binary("&", Py::Int(255))]),
            Type if !self.ranges.expr(last).bytes.any(|byte| byte == 8) => self.joined(operands)?,
            AddLineFeeds if !self.ranges.expr(first).bytes.any(|byte| byte == b'\r') => self.expr(first)?,
            AddLineFeeds => self.expr(first)?.method("replace", [Py::text("\r"), Py::text("\r\n")]),
            Chomp => self.expr(first)?.method("removesuffix", [Py::text("\n")]),
            Spaces => Py::text(" ").binary("*", self.expr(first)?),
            Repeated => self.expr(first)?.binary("*", self.expr(last)?),
            TextOf if is_text => self.expr(first)?,
            Number
                if let Some([number]) = first.as_op(DynamicOp::ToText).or(first.as_op(Decimal))
                    && self.ranges.expr(number).is_within(0, u32::MAX) =>
            {
                self.expr(number)?
            }
            _ => return Ok(None),
        }))
    }

    /// For a search of all of a text for a constant, whether it is found.
    pub(super) fn contains(&mut self, search: &Expr) -> Outcome<Option<Py>> {
        let Some([case, text, part, start]) = search.as_op(TextOp::Find) else { return Ok(None) };
        let Some(bytes) = part.as_text().filter(|bytes| !bytes.is_empty() && start.as_int() == Some(1)) else {
            return Ok(None);
        };
        let has_letters = bytes.iter().any(u8::is_ascii_alphabetic);
        let case = if has_letters { case.as_int().and_then(LetterCase::from_number) } else { Some(LetterCase::Exact) };
        let Some(case) = case.filter(|_| text.as_constant().is_none()) else { return Ok(None) };
        Ok(Some(self.folded(case, part)?.binary("in", self.folded(case, text)?)))
    }

    fn equality(&mut self, case: LetterCase, left: &Expr, right: &Expr) -> Outcome {
        let has_no_letters = |it: &Expr| it.as_text().is_some_and(|bytes| !bytes.iter().any(u8::is_ascii_alphabetic));
        let case = if has_no_letters(left) || has_no_letters(right) { LetterCase::Exact } else { case };
        Ok(self.folded(case, left)?.binary("==", self.folded(case, right)?))
    }

    fn folded(&mut self, case: LetterCase, text: &Expr) -> Outcome {
        match (case, text.as_text()) {
            (LetterCase::Exact, _) => self.expr(text),
            (_, Some(bytes)) => Ok(self.literal(&bytes.to_ascii_lowercase())),
            _ => self.in_case("lower", text),
        }
    }

    /// Python's own methods would change bytes above 127 too.
    fn in_case(&mut self, name: &'static str, text: &Expr) -> Outcome {
        let is_ascii = !self.ranges.expr(text).bytes.any(|byte| byte > 127);
        self.expr(text).map(|text| if is_ascii { text.method(name, []) } else { Py::support(name, [text]) })
    }

    /// Bytes above 127 are written as the characters that they show, if they all show one.
    pub(super) fn literal(&self, bytes: &[u8]) -> Py {
        let shown = self.program.code_page.to_utf8(bytes);
        let is_seen = |it: char| {
            it.is_ascii()
                || it.is_alphanumeric()
                || ('\u{a1}'..'\u{2000}').contains(&it) && it != '\u{ad}'
                || ('\u{2010}'..'\u{2028}').contains(&it)
                || ('\u{2070}'..'\u{2800}').contains(&it)
        };
        if !bytes.is_ascii() && shown.chars().all(is_seen) && self.program.code_page.encode_text(&shown) == bytes {
            return Py::support("encoded", [Py::Str(shown)]);
        }
        // The layout writes these private characters as escapes.
        let character = |byte: &u8| char::from_u32(u32::from(*byte) + if byte.is_ascii() { 0 } else { 0xf700 });
        Py::Str(bytes.iter().filter_map(character).collect())
    }

    pub(super) fn joined(&mut self, texts: &[Expr]) -> Outcome {
        self.parts(texts).map(|parts| self.assemble(parts))
    }

    fn parts(&mut self, texts: &[Expr]) -> Outcome<Vec<Part>> {
        let mut parts = Vec::new();
        for text in texts {
            match &text.kind {
                _ if let Some(bytes) = text.as_text() => parts.push(Part::Bytes(bytes.to_vec())),
                ExprKind::Op(Op::Text(TextOp::Concat), inner) => parts.extend(self.parts(inner)?),
                ExprKind::Op(Op::Text(TextOp::Decimal), inner) => parts.push(Part::Number(self.expr(&inner[0])?, "")),
                ExprKind::Op(Op::Text(TextOp::TwoDigits), inner) => {
                    parts.push(Part::Number(self.expr(&inner[0])?, ":02"))
                }
                ExprKind::Op(Op::Dynamic(DynamicOp::ToText), inner) => {
                    parts.extend(self.spelt(&inner[0], "to_text", None)?)
                }
                _ => parts.push(Part::Text(self.expr(text)?)),
            }
        }
        Ok(parts)
    }

    /// A value of any kind as text, by this support function if Python would spell it in another way.
    fn spelt(&mut self, value: &Expr, function: &str, layout: Option<&str>) -> Outcome<Vec<Part>> {
        let range = self.ranges.expr(value);
        Ok(vec![match self.expr(value)? {
            _ if range.is(Kinds::TEXT) && range.kinds != Kinds::NONE => return self.parts(std::slice::from_ref(value)),
            value if range.is(Kinds::INT | Kinds::TEXT) => Part::Number(value, ""),
            value => {
                Part::Text(Py::support(function, [value].into_iter().chain(layout.map(Py::text)).collect::<Vec<_>>()))
            }
        }])
    }

    fn printed(&mut self, values: &[Expr], layout: Option<&str>) -> Outcome {
        let parts = values.iter().map(|value| self.spelt(value, "printed", layout)).collect::<Outcome<Vec<_>>>()?;
        Ok(self.assemble(parts.into_iter().flatten().collect()))
    }

    /// As f-strings, joined by `+` to whatever Python 3.9 does not allow in one.
    fn assemble(&self, mut parts: Vec<Part>) -> Py {
        for part in &mut parts {
            if let Part::Text(Py::Call(callee, arguments)) | Part::Number(Py::Call(callee, arguments), "") = part
                && **callee == Py::Builtin("str".into())
            {
                *part = Part::Number(arguments.swap_remove(0), "");
            }
            if let Part::Number(Py::Int(number), "") = part {
                *part = Part::Bytes(number.to_string().into());
            }
        }
        parts.dedup_by(|second, first| match (first, second) {
            (Part::Bytes(first), Part::Bytes(second)) => (first.append(second), true).1,
            _ => false,
        });
        let can_embed = |value: &Py| {
            let mut size = 0;
            value.walk(&mut |_| size += 1);
            size < 12 && !value.any(&|it| matches!(it, Py::Str(_) | Py::Format(_) | Py::Dictionary(_) | Py::Choose(_)))
        };
        let (mut terms, mut run) = (Vec::new(), Vec::new());
        let finish = |run: Vec<(Piece, bool)>| match &run[..] {
            [] => None,
            [(Piece::Literal(text), _)] => Some(Py::Str(text.clone())),
            [(Piece::Value(value, ""), is_text)] => {
                Some(if *is_text { value.clone() } else { Py::builtin("str", [value.clone()]) })
            }
            [(Piece::Value(a, ""), true), (Piece::Value(b, ""), true)] => Some(a.clone().binary("+", b.clone())),
            _ => Some(Py::Format(run.into_iter().map(|(piece, _)| piece).collect())),
        };
        for part in parts {
            let term = match part {
                Part::Bytes(bytes) if bytes.is_empty() => continue,
                Part::Bytes(bytes) => match self.literal(&bytes) {
                    Py::Str(text) => Ok((Piece::Literal(text), true)),
                    encoded => Err(encoded),
                },
                Part::Text(value) if can_embed(&value) => Ok((Piece::Value(value, ""), true)),
                Part::Number(value, layout) if can_embed(&value) => Ok((Piece::Value(value, layout), false)),
                Part::Text(value) => Err(value),
                Part::Number(value, "") => Err(Py::builtin("str", [value])),
                Part::Number(value, layout) => Err(Py::builtin("format", [value, Py::text(&layout[1..])])),
            };
            match term {
                Ok(piece) => run.push(piece),
                Err(term) => terms.extend(finish(std::mem::take(&mut run)).into_iter().chain([term])),
            }
        }
        terms.into_iter().chain(finish(run)).reduce(|left, right| left.binary("+", right)).unwrap_or(Py::text(""))
    }
}
