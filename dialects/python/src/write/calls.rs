//! Fills in the [table](super::table)'s templates, and says where a call of the support module differs from its source.

use super::{Outcome, Translator};
use crate::python::{Py, snake_case};
use polyscript_ir::ops::*;
use polyscript_ir::{Expr, ExprKind, Kinds, Op, Span};
use polyscript_translate::{Difference, Refusal, subject};

const UNKNOWN_SETTING: &str = "a setting whose name the run decides";

impl Translator<'_> {
    /// Warns of what the support module does in another way, and refuses what it cannot do.
    pub(super) fn check(&mut self, op: Op, operands: &[Expr], span: Span) -> Outcome<()> {
        let may_be = |at: usize, choice: i64| operands[at].as_int().is_none_or(|it| it == choice);
        let (kind, message) = match op {
            Op::File(FileOp::OpenNumbered) if may_be(1, StreamMode::Socket.number()) => {
                return Err("a second connection".into());
            }
            Op::Text(TextOp::Rewritten) if may_be(0, Rewrite::Viewdata.number()) => return Err(subject(op).into()),
            Op::Transfer(TransferOp::Upload | TransferOp::Download)
            | Op::Dos(DosOp::SendFiles | DosOp::ReceiveFiles) => (
                Difference::Transfer,
                "lrzsz or G-Kermit makes this transfer, with its own limits, and no file's name is guessed",
            ),
            Op::Dos(DosOp::Shell) => (
                Difference::Program,
                "the system's shell gets this command, even one of DOS's own, without `--allow-exec`",
            ),
            _ => return Ok(()),
        };
        // A call that has moved into a test has that test's place, and its operands still have their own.
        let own = operands.iter().map(|it| it.span).find(|it| *it != Span::default() && it.file == span.file);
        self.differences.warn(kind, own.filter(|it| it.start < span.start).unwrap_or(span), message);
        Ok(())
    }

    /// A setting and its value, as an argument of `term.set`.
    pub(super) fn setting(&mut self, operands: &[Expr]) -> Outcome {
        use Setting::*;
        let setting = operands[0].as_int().and_then(Setting::from_number).ok_or(UNKNOWN_SETTING)?;
        let is_wrapper = matches!(setting, UnwrapBinary2 | UnwrapMacBinary | UploadWrapper);
        if (is_wrapper || matches!(setting, XonXoff | RedialOnCarrierLoss | DropOtherLines | TextFoldWidth))
            && operands[1].as_int() != Some(0)
        {
            let message = if setting == XonXoff {
                "only a serial port obeys the host's XOFF"
            } else {
                "this setting is kept, and has no effect"
            };
            self.differences.warn(Difference::Setting, operands[1].span, message);
        }
        if setting == AutoDownload && operands[1].as_int() != Some(0) {
            self.differences.warn(
                Difference::Transfer,
                operands[1].span,
                "`rz` makes the downloads that start by themselves, with its own limits",
            );
        }
        if setting == Emulation && operands[1].as_int() == Some(5) {
            self.differences.warn(Difference::Setting, operands[1].span, "Avatar's own codes are not obeyed");
        }
        let value = match (setting, operands[1].as_int()) {
            (Emulation, Some(number @ 0..5)) => {
                Py::Support(["TELETYPE", "ANSI", "VT52", "VT102", "APPLE_II"][number as usize].into())
            }
            _ => self.expr(&operands[1])?,
        };
        Ok(value.named(&snake_case(setting.name())))
    }

    pub(super) fn fill(&mut self, template: &'static str, op: Op, operands: &[Expr]) -> Outcome {
        let mut values = self.term(&mut { template }, op, operands)?;
        values.pop().ok_or_else(|| Refusal::from(subject(op)))
    }

    /// Reads one term off a template. It stands for no value if it is left out, and for several if it is the rest.
    fn term(&mut self, rest: &mut &'static str, op: Op, operands: &[Expr]) -> Outcome<Vec<Py>> {
        let word = take_word(rest);
        if skip(rest, "=") {
            return Ok(self.term(rest, op, operands)?.into_iter().map(|value| value.named(word)).collect());
        }
        if word == "not" && skip(rest, " ") {
            return Ok(self.term(rest, op, operands)?.into_iter().map(Py::negated).collect());
        }
        let signature = op.signature();
        if signature.rest.as_ref().is_some_and(|it| it.name == word) {
            return operands[signature.parameters.len()..].iter().map(|it| self.expr(it)).collect();
        }
        let operand = |name| signature.parameters.iter().zip(operands).find(|(it, _)| it.name == name);
        let style = || operand("style").and_then(|(_, it)| PathStyle::from_number(it.as_int()?)).ok_or(subject(op));
        let mut value = match operand(word).filter(|_| !rest.starts_with('(')) {
            Some((_, failure)) if word == "failure" && failure.as_int() == Some(style()?.number()) => {
                return Ok(Vec::new());
            }
            Some((wanted, given)) if skip(rest, ":") => {
                let name = take_word(rest);
                let number = wanted.shape.choices.iter().position(|it| *it == name).unwrap_or_default();
                self.expr(&is_choice(given, number as i64))?
            }
            Some((wanted, given)) if !wanted.shape.choices.is_empty() => {
                let names = wanted.shape.choices.iter().map(|name| Py::Str(snake_case(name)));
                match given.as_int().and_then(|at| names.clone().nth(usize::try_from(at).ok()?)) {
                    Some(name) => name,
                    None => Py::Index(Box::new(Py::Tuple(names.collect())), vec![self.expr(given)?]),
                }
            }
            Some((_, given)) if word == "milliseconds" => self.seconds(given)?,
            Some((_, given)) => self.expr(given)?,
            None if let Some(text) = word.strip_prefix('\'') => Py::text(text.trim_end_matches('\'')),
            None if let Ok(number) = word.parse() => Py::Int(number),
            None if let "True" | "False" = word => Py::Bool(word == "True"),
            None if let Some(method) = word.strip_prefix("style.") => {
                Py::Support(format!("{}.{method}", ["files", "dos", "gsos"][style()? as usize]))
            }
            None if word == "settings.setting" => {
                let name = operand("setting")
                    .and_then(|(wanted, given)| wanted.shape.choices.get(usize::try_from(given.as_int()?).ok()?));
                Py::Support(format!("settings.{}", snake_case(name.ok_or(UNKNOWN_SETTING)?)))
            }
            None if let Some(name) = word.strip_prefix('@') => Py::Builtin(name.into()),
            None => Py::Support(word.into()),
        };
        for (open, close) in [("(", ")"), ("[", "]")] {
            if skip(rest, open) {
                let mut items = Vec::new();
                while !skip(rest, close) {
                    items.extend(self.term(rest, op, operands)?);
                    skip(rest, ", ");
                }
                value = if open == "(" { value.call(items) } else { Py::Index(Box::new(value), items) };
            }
        }
        if let Some(operator) = ["*", "/", "-", "+"].into_iter().find(|it| skip(rest, &format!(" {it} "))) {
            value = self.term(rest, op, operands)?.into_iter().fold(value, |left, right| left.binary(operator, right));
        }
        let is_usual = match rest.strip_prefix('?') {
            Some(after) => {
                *rest = after;
                let usual = take_word(rest).parse().map(Py::Int);
                usual.map_or([Py::None, Py::Bool(false), Py::Int(0), Py::text("")].contains(&value), |usual| {
                    usual == value
                })
            }
            None => false,
        };
        Ok(Vec::from_iter((!is_usual).then_some(value)))
    }

    fn seconds(&mut self, milliseconds: &Expr) -> Outcome {
        Ok(match &milliseconds.kind {
            _ if let Some(count) = milliseconds.as_int() => {
                if count % 1000 == 0 {
                    Py::Int(count / 1000)
                } else {
                    Py::Real(count as f64 / 1000.0)
                }
            }
            ExprKind::Op(Op::Int(IntOp::Multiply), factors)
                if let Some(scale @ (1 | 10 | 100 | 1000)) = factors[1].as_int() =>
            {
                match self.expr(&factors[0])? {
                    count if scale == 1000 => count,
                    count => count.binary("/", Py::Int(1000 / scale)),
                }
            }
            ExprKind::Op(Op::Control(ControlOp::TimeLeft), _) => Py::support("term.time_left", []),
            ExprKind::Op(Op::Calendar(CalendarOp::Milliseconds), given)
                if self.ranges.expr(&given[0]).is(Kinds::NUMBER) =>
            {
                self.expr(&given[0])?
            }
            ExprKind::Op(Op::Calendar(CalendarOp::Milliseconds), given) => {
                Py::support("to_number", [self.expr(&given[0])?])
            }
            ExprKind::Choose(three) => {
                Py::choose(self.expr(&three[0])?, self.seconds(&three[1])?, self.seconds(&three[2])?)
            }
            _ => self.expr(milliseconds)?.binary("/", Py::Int(1000)),
        })
    }
}

/// The test of whether an operand picks this variant.
fn is_choice(given: &Expr, number: i64) -> Expr {
    match &given.kind {
        ExprKind::Choose(three) => {
            Expr::choose(three[0].clone(), is_choice(&three[1], number), is_choice(&three[2], number))
        }
        _ => Expr::op(IntOp::Equal, [given.clone(), Expr::int(number, given.span)], given.span),
    }
}

fn take_word(rest: &mut &'static str) -> &'static str {
    let (word, after) = rest.split_at(rest.find(|it| "()[],=?: ".contains(it)).unwrap_or(rest.len()));
    *rest = after;
    word
}

fn skip(rest: &mut &'static str, mark: &str) -> bool {
    rest.strip_prefix(mark).map(|after| *rest = after).is_some()
}
