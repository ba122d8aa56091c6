//! Text: strings with items in them, and the commands that work on text.

use super::listing::{Line, Mode, Test};
use super::{Done, Writer};
use crate::{CODE_PAGE, LONGEST_STRING};
use polyscript_ir::ops::{Choice, ClockOp, IntOp, LetterCase, ScreenOp, TextOp};
use polyscript_ir::{Expr, ExprKind, Op};
use polyscript_translate::{Difference, Refusal};

/// What each `strftime` directive is as items.
const CLOCK_ITEMS: [(u8, &str); 9] = [
    (b'd', "Day"),
    (b'm', "Month"),
    (b'y', "Year"),
    (b'Y', "LongYear"),
    (b'b', "MonthText"),
    (b'a', "DayText"),
    (b'H', "Hour"),
    (b'M', "Minute"),
    (b'S', "Second"),
];

#[derive(Clone)]
pub enum Piece {
    Byte(u8),
    /// The name of a variable or of a built-in item.
    Item(String),
}

impl Writer<'_> {
    /// The text as one string, after any commands that work out its parts.
    pub(super) fn string(&mut self, value: &Expr) -> Done<String> {
        self.pieces(value).map(|pieces| self.quoted(&pieces))
    }

    pub(super) fn pieces(&mut self, value: &Expr) -> Done<Vec<Piece>> {
        if let Some(bytes) = value.as_text() {
            return Ok(bytes.iter().copied().map(Piece::Byte).collect());
        }
        let ExprKind::Op(op, operands) = &value.kind else { return Ok(vec![Piece::Item(self.held(value)?)]) };
        Ok(match (op, &operands[..]) {
            (Op::Text(TextOp::Concat), _) => {
                operands.iter().map(|part| self.pieces(part)).collect::<Done<Vec<_>>>()?.concat()
            }
            (Op::Text(TextOp::Decimal), [number]) => match self.number(number)?.split_once('$') {
                Some((_, item)) => vec![Piece::Item(item.to_owned())],
                None => number.as_int().unwrap_or(0).to_string().bytes().map(Piece::Byte).collect(),
            },
            (Op::Text(TextOp::Clip), [text, limit])
                if limit.as_int().is_some_and(|limit| self.longest(text) <= limit) =>
            {
                self.pieces(text)?
            }
            (Op::Text(TextOp::AddLineFeeds), [text]) if !self.may_hold(text, |byte| byte == b'\r') => {
                self.pieces(text)?
            }
            (Op::Text(TextOp::Byte), [code]) if let Some(code) = code.as_int() => vec![Piece::Byte(code as u8)],
            (Op::Clock(ClockOp::Now), [pattern]) => {
                pattern.as_text().and_then(clock).ok_or("this layout of the date and time")?
            }
            _ => vec![Piece::Item(self.held(value)?)],
        })
    }

    pub(super) fn quoted(&self, pieces: &[Piece]) -> String {
        let mut text = String::from('"');
        for (at, piece) in pieces.iter().enumerate() {
            match piece {
                Piece::Byte(b'"') => text.push_str("$Quote"),
                Piece::Byte(mark @ (b'$' | b'^')) => text.extend([char::from(*mark); 2]),
                // Control-caret has no spelling but itself.
                Piece::Byte(control @ (..=0x1d | 0x1f)) => text.extend(['^', char::from(control | 0x40)]),
                Piece::Byte(byte) => text.push(CODE_PAGE.decode(*byte)),
                Piece::Item(name) => {
                    let runs_on =
                        matches!(pieces.get(at + 1), Some(Piece::Byte(next)) if self.names.runs_on(name, *next));
                    text.extend(["$", name, if runs_on { "$0" } else { "" }]);
                }
            }
        }
        text + "\""
    }

    /// One command for each part of a text that is too long for one string.
    pub(super) fn in_parts(&mut self, command: &str, pieces: &[Piece]) {
        for part in pieces.chunks(LONGEST_STRING as usize) {
            self.command(format!("{command} {}", self.quoted(part)));
        }
    }

    pub(super) fn compute_text(&mut self, value: &Expr, target: &str) -> Done {
        if let Some(done) = self.get_element(value, target) {
            return done;
        }
        let (op, operands) = match &value.kind {
            ExprKind::Op(op, operands) => (Some(*op), &operands[..]),
            ExprKind::Constant(_) | ExprKind::Read(_) => (None, &[][..]),
            _ => return Err(Refusal::of_value(value)),
        };
        if self.longest(value) > LONGEST_STRING
            && matches!(op, None | Some(Op::Text(_)))
            && value.as_variable().is_none()
        {
            self.warn(
                Difference::LongText,
                format!("a Spectrum variable keeps only the first {LONGEST_STRING} characters of this"),
            );
        }
        let command = match (op, operands) {
            (Some(Op::Text(TextOp::Clip)), [text, limit]) => match limit.as_int() {
                Some(limit) if limit >= LONGEST_STRING.min(self.longest(text)) => return self.set_string(text, target),
                _ => format!("Substring {} 1 {}", self.string(text)?, self.position(limit)?),
            },
            (Some(Op::Text(TextOp::Slice)), [text, start, count]) => {
                format!("Substring {} {} {}", self.string(text)?, self.position(start)?, self.position(count)?)
            }
            (Some(Op::Text(TextOp::Remove)), [text, start, count]) => {
                format!("Delete String {} {} {}", self.string(text)?, self.position(start)?, self.position(count)?)
            }
            (Some(Op::Text(TextOp::Insert)), [text, part, start, _]) => {
                if start.as_int() != Some(1) {
                    self.warn(
                        Difference::TextEdge,
                        "Spectrum puts no spaces before text that is inserted past the end, and has no position 0",
                    );
                }
                format!("Insert String {} {} {}", self.string(text)?, self.string(part)?, self.position(start)?)
            }
            (Some(Op::Text(TextOp::Type)), [text, typed]) => {
                if self.may_hold(typed, |byte| byte == 8) {
                    self.warn(Difference::TextEdge, "a backspace in this text is added, and erases nothing");
                }
                return self.set_string(&Expr::concat([text.clone(), typed.clone()], value.span), target);
            }
            (Some(Op::Text(TextOp::Upper)), [text]) => format!("Make CaseChange {} 1", self.string(text)?),
            (Some(Op::Text(TextOp::Lower)), [text]) => format!("Make CaseChange {} 2", self.string(text)?),
            (Some(Op::Text(TextOp::Byte)), [code]) if code.as_int().is_none() => {
                self.require_within(code, 0, 255, "a character's code");
                self.compute_number(code, target)?;
                "Make CHAR".to_owned()
            }
            (Some(Op::Text(TextOp::AddLineFeeds)), [text]) => {
                self.warn(Difference::TextEdge, "no line feed is added after a return in this text");
                return self.set_string(text, target);
            }
            (None | Some(Op::Text(TextOp::Concat | TextOp::Decimal | TextOp::Byte) | Op::Clock(_)), _) => {
                return self.set_string(value, target);
            }
            (Some(op), _) => return self.input(op, operands, target).unwrap_or(Err(Refusal::of_value(value))),
        };
        self.command(format!("{command} {target}"));
        Ok(())
    }

    /// The operations that make a number of text. `None` for any other.
    pub(super) fn measure(&mut self, op: Op, operands: &[Expr], target: &str) -> Done<Option<()>> {
        match (op, operands) {
            (Op::Text(TextOp::Find), [case, text, part, start]) => {
                if self.linear.ranges.expr(start).low < 1 {
                    self.warn(Difference::TextEdge, "Spectrum finds nothing from a position before the first");
                }
                let command = format!(
                    "Position {} {} {} {target}",
                    self.string(text)?,
                    self.string(part)?,
                    self.position(start)?
                );
                self.letter_case(case, [text, part])?;
                self.command(command);
            }
            (Op::Text(TextOp::Code), [text]) => {
                self.set_string(text, target)?;
                self.command(format!("Make ASCII {target}"));
                self.guarded(&Test::new("Failed"), &format!("Set Var {target} 0"));
            }
            (Op::Text(TextOp::LeadingNumber), [text]) if let Some(done) = self.get_element(text, target) => done?,
            (Op::File(_), _) if let Some(done) = self.measure_file(op, operands, target) => done?,
            (Op::Screen(op @ (ScreenOp::Width | ScreenOp::Height)), _) => {
                self.warn(Difference::Setting, "the screen is taken to have 80 columns and 24 rows");
                self.command(format!("Set Var {target} {}", if op == ScreenOp::Width { 80 } else { 24 }));
            }
            (Op::Text(TextOp::LeadingNumber) | Op::Text(TextOp::Number), [text]) => {
                let text = self.string(text)?;
                self.command(format!("Add {text} 0 {target}"));
            }
            _ => return Ok(None),
        }
        Ok(Some(()))
    }

    /// Asks for the rule on letter case, unless one of the texts has no letters.
    pub(super) fn letter_case<'e>(&mut self, case: &Expr, texts: impl IntoIterator<Item = &'e Expr>) -> Done {
        let case =
            case.as_int().and_then(LetterCase::from_number).ok_or("a rule on letter case that the run decides")?;
        if texts.into_iter().all(|text| self.may_hold(text, |byte| byte.is_ascii_alphabetic())) {
            self.mode(Mode::CaseSensitive, if case == LetterCase::Exact { "On" } else { "Off" });
        }
        Ok(())
    }

    pub(super) fn guarded(&mut self, test: &Test, commands: &str) {
        self.listing.lines.push(Line::Guarded(test.guarding(commands)));
        self.follows_wait = false;
    }

    pub(super) fn may_hold(&self, text: &Expr, test: impl Fn(u8) -> bool) -> bool {
        self.linear.ranges.expr(text).bytes.any(test)
    }

    fn longest(&self, text: &Expr) -> i64 {
        self.linear.ranges.expr(text).length as i64
    }

    fn set_string(&mut self, value: &Expr, target: &str) -> Done {
        let string = self.string(value)?;
        self.command(format!("Set Var {target} {string}"));
        Ok(())
    }

    /// A position or a count. The commands take none past the longest string, where it makes no difference.
    fn position(&mut self, value: &Expr) -> Done<String> {
        // Below 0 is the same as 0, where Spectrum's own subtraction stops.
        if let Some(sides) = value.as_op(IntOp::Subtract).or(value.as_op(IntOp::Subtract32))
            && !sides.iter().any(|side| self.may_be_negative(side))
        {
            return self.position(&Expr::op(IntOp::SubtractNatural, sides, value.span));
        }
        let most = Expr::int(LONGEST_STRING, value.span);
        match (value.as_int(), self.bounds(value)) {
            (Some(number), _) => Ok(number.clamp(0, LONGEST_STRING).to_string()),
            (_, (_, ..=256)) => self.natural(value),
            _ => self.natural(&Expr::op(IntOp::Min, [value.clone(), most], value.span)),
        }
    }
}

fn clock(mut pattern: &[u8]) -> Option<Vec<Piece>> {
    let mut pieces = Vec::new();
    while let Some((first, rest)) = pattern.split_first() {
        let item = |letter: &u8| {
            CLOCK_ITEMS.iter().find(|(known, _)| known == letter).map(|(_, name)| Piece::Item((*name).into()))
        };
        pieces.push(if *first == b'%' { item(rest.first()?)? } else { Piece::Byte(*first) });
        pattern = &rest[usize::from(*first == b'%')..];
    }
    Some(pieces)
}
