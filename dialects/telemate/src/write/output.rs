//! `PRINT`, `PUT`, `WRITE` and `WAITFOR`.

use super::Writer;
use super::code::{Code, list, literals};
use super::option::is;
use super::text::{Helper, parts};
use crate::CODE_PAGE;
use crate::builtin::Builtin;
use polyscript_ir::ops::{IntOp, LetterCase, TextOp};
use polyscript_ir::{Expr, Type};
use polyscript_translate::Difference;

/// More arguments than make a line this long go on in another statement.
const WIDEST: usize = 200;

/// How the terminal of the language that the script was written in differs from this one.
#[derive(Default)]
pub struct Screen {
    pub return_ends_line: bool,
    pub hides_line_feeds: bool,
    /// The script can turn local echo on.
    pub echoes: bool,
}

impl Writer<'_> {
    pub(super) fn print(&mut self, text: &Expr) {
        let shown: Vec<Expr> = parts(text).iter().map(|part| self.shown(part)).collect();
        self.output(Builtin::Print, &shown, b"\r\n");
    }

    /// Sends the bytes as they are.
    pub(super) fn send(&mut self, text: &Expr) {
        let is_foreign = |byte: u8| !(b' '..=b'~').contains(&byte) && !b"\r\n".contains(&byte);
        if self.screen.echoes && self.program.code_page != CODE_PAGE && self.ranges.expr(text).bytes.any(is_foreign) {
            self.warn(
                Difference::Display,
                "local echo shows a control character or one above 127 in this text as code page 437 has it",
            );
        }
        let is_marked = |byte: u8| matches!(byte, b'^' | b'~');
        let needs_helper =
            |writer: &Self, part: &Expr| part.as_text().is_none() && writer.ranges.expr(part).bytes.any(is_marked);
        if parts(text).iter().skip(1).any(|part| self.disturbs(part)) {
            let whole = self.operand(text);
            return self.put_text(whole);
        }
        let runs: Vec<&[Expr]> =
            parts(text).chunk_by(|a, b| !needs_helper(self, a) && !needs_helper(self, b)).collect();
        for run in runs {
            if needs_helper(self, &run[0]) {
                let text = self.operand(&run[0]);
                self.put_text(text);
                continue;
            }
            let escaped = |bytes: &[u8]| {
                bytes
                    .iter()
                    .flat_map(|byte| is_marked(*byte).then_some(b'^').into_iter().chain([*byte]))
                    .collect::<Vec<_>>()
            };
            let run: Vec<Expr> = run
                .iter()
                .map(|part| part.as_text().map_or_else(|| part.clone(), |it| Expr::text(escaped(it), part.span)))
                .collect();
            self.output(Builtin::Put, &run, b"\r");
        }
    }

    /// A statement that adds `line_end` unless a comma follows its last argument.
    pub(super) fn output(&mut self, builtin: Builtin, parts: &[Expr], line_end: &[u8]) {
        let last = parts.last().and_then(Expr::as_text).and_then(|text| text.strip_suffix(line_end));
        let parts = &parts[..parts.len() - usize::from(last.is_some())];
        let values = parts
            .iter()
            .filter(|part| part.as_text().is_none())
            .map(|part| part.as_op(TextOp::Decimal).map_or(part, |number| &number[0]));
        let mut values = self.operands(values).into_iter();
        let arguments =
            parts.iter().flat_map(|part| part.as_text().map_or_else(|| values.next().into_iter().collect(), literals));
        let arguments: Vec<Code> =
            arguments.chain(last.filter(|text| !text.is_empty()).into_iter().flat_map(literals)).collect();
        let (name, mut line) = (builtin.name().to_uppercase(), Vec::new());
        for argument in arguments {
            // A macro must not be parted from its caret.
            let is_whole =
                line.last().is_some_and(|last: &Code| last.is_constant() && !last.to_string().ends_with("^\""));
            if is_whole && list(line.iter().cloned().chain([argument.clone()])).len() > WIDEST {
                self.lines.add(format!("{name} {},", list(std::mem::take(&mut line))));
            }
            line.push(argument);
        }
        self.lines.add(format!("{name} {}{}", list(line), if last.is_some() { "" } else { "," }).trim_end());
    }

    pub(super) fn wait(&mut self, operands: &[Expr]) {
        let [case, time, texts @ ..] = operands else { return };
        for text in texts {
            if !is(case, LetterCase::Ignore) {
                self.require_any_case(text, "this wait");
            }
            let spans_lines = match text.as_text() {
                Some(text) => text.contains(&b'\n') || text.iter().rev().skip(1).any(|byte| *byte == b'\r'),
                None => self.ranges.expr(text).bytes.any(|byte| matches!(byte, b'\r' | b'\n')),
            };
            if spans_lines && self.screen.hides_line_feeds {
                self.warn(Difference::HostText, "this wait sees the host's line feeds");
            }
        }
        let is_default =
            self.state.timeout.is_some_and(|timeout| time.any(&|part| part.as_variable() == Some(timeout)));
        let seconds = (!is_default).then(|| self.in_units(time, 1000, Difference::TimeLimit));
        let seconds = seconds.map(|seconds| {
            if texts.iter().any(|text| self.disturbs(text)) { self.hold(seconds, Type::Int32) } else { seconds }
        });
        let mut arguments = self.operands(texts);
        if arguments.is_empty() {
            arguments.push(Code::atom("\"\""));
        }
        self.call(Builtin::WaitFor, arguments.into_iter().chain(seconds).collect());
    }

    /// A number of milliseconds, or of anything else, in units of this many. What is left over counts as one more.
    pub(super) fn in_units(&mut self, time: &Expr, unit: i64, rounding: Difference) -> Code {
        let (count, factor) = match time.as_op(IntOp::Multiply) {
            Some([count, factor]) if let Some(factor) = factor.as_int() => (count, factor),
            _ => (time, 1),
        };
        match time.as_int() {
            Some(whole) if whole % unit == 0 => return self.operand(&Expr::int(whole / unit, time.span)),
            None if factor == unit => return self.operand(count),
            None if factor % unit == 0 => return self.operand(count).binary("*", Code::int(factor / unit)),
            _ => self.warn(rounding, format!("this time is rounded up to a multiple of {unit} milliseconds")),
        }
        match time.as_int() {
            Some(whole) => self.operand(&Expr::int(whole / unit + whole.signum(), time.span)),
            None => self.operand(time).binary("+", Code::int(unit - 1)).binary("/", Code::int(unit)),
        }
    }

    fn put_text(&mut self, text: Code) {
        self.helpers.insert(Helper::PutText);
        self.lines.add(format!("{} {}", Helper::PutText.name(), text.into_value()));
    }

    /// The bytes that look on this screen as the part does on its own.
    fn shown(&mut self, part: &Expr) -> Expr {
        let Some(text) = part.as_text() else {
            // Text that can have any byte at all is the host's or the user's, and is not the script's to choose.
            let bytes = self.ranges.expr(part).bytes;
            let differs = |byte: u8| {
                (byte > 127 && self.program.code_page != CODE_PAGE) || (byte == b'\r' && self.screen.return_ends_line)
            };
            if bytes.any(differs) && !bytes.any(|byte| byte == 0) {
                self.warn(
                    Difference::Display,
                    "a carriage return or a character above 127 in this text is shown differently",
                );
            }
            return part.clone();
        };
        let mut text = self.program.code_page.to_utf8(text);
        if self.screen.return_ends_line {
            if text.contains(|it: char| it.is_control() && !"\r\n\x07\x08\x1b".contains(it)) {
                self.warn(Difference::Display, "this control character means something else on an ANSI screen");
            }
            text = text.replace("\r\n", "\r").replace('\r', "\r\n");
        }
        if let Some(missing) = text.chars().find(|character| CODE_PAGE.encode(*character).is_none()) {
            self.warn(Difference::Display, format!("code page 437 has no `{missing}`"));
        }
        Expr::text(CODE_PAGE.encode_text(&text), part.span)
    }
}
