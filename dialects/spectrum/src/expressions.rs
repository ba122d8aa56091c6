//! Short ways to build expressions. They get their span when their statement is emitted.

use polyscript_ir::ops::*;
use polyscript_ir::{Expr, Op, Span};

/// The width that `Set SendLines On` folds paragraphs at.
pub const USUAL_WIDTH: i64 = 73;

pub fn int(value: i64) -> Expr {
    Expr::int(value, Span::default())
}

pub fn text(bytes: impl AsRef<[u8]>) -> Expr {
    Expr::text(bytes, Span::default())
}

pub fn truth(value: bool) -> Expr {
    Expr::bool(value, Span::default())
}

pub fn pick(choice: impl Choice) -> Expr {
    Expr::choice(choice, Span::default())
}

pub fn op(op: impl Into<Op>, operands: impl Into<Vec<Expr>>) -> Expr {
    Expr::op(op, operands, Span::default())
}

/// Joins texts and numbers.
pub fn join(parts: impl IntoIterator<Item = Expr>) -> Expr {
    Expr::concat(parts.into_iter().map(spelled), Span::default())
}

/// A number as text. Text stays as it is.
pub fn spelled(value: Expr) -> Expr {
    match value.as_int() {
        Some(number) => text(number.to_string()),
        None if value.ty.is_int() => op(TextOp::Decimal, [value]),
        None => value,
    }
}

pub fn choose(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    match condition.as_bool() {
        Some(true) => then,
        Some(false) => otherwise,
        None => Expr::choose(condition, then, otherwise),
    }
}

/// The value at this position, from 0; the last one for any position after it.
pub fn select(position: Expr, values: impl IntoIterator<Item = Expr>) -> Expr {
    let mut values: Vec<Expr> = values.into_iter().collect();
    let last = values.pop().unwrap_or_else(|| text(""));
    let arms = values.into_iter().enumerate().rev();
    arms.fold(last, |rest, (at, value)| choose(is(position.clone(), at as i64), value, rest))
}

pub fn is(value: Expr, wanted: i64) -> Expr {
    match value.as_int() {
        Some(number) => truth(number == wanted),
        None => op(IntOp::Equal, [value, int(wanted)]),
    }
}

pub fn is_not(value: Expr, unwanted: i64) -> Expr {
    is(value, unwanted).negated()
}

pub fn less(left: Expr, right: Expr) -> Expr {
    match (left.as_int(), right.as_int()) {
        (Some(left), Some(right)) => truth(left < right),
        _ => op(IntOp::Less, [left, right]),
    }
}

pub fn plus(value: Expr, more: i64) -> Expr {
    match value.as_int() {
        Some(number) => int(number + more),
        None if more < 0 => op(IntOp::Subtract, [value, int(-more)]),
        None => op(IntOp::Add, [value, int(more)]),
    }
}

pub fn times(value: Expr, factor: i64) -> Expr {
    match value.as_int() {
        Some(number) => int(number * factor),
        None => op(IntOp::Multiply, [value, int(factor)]),
    }
}

pub fn over(value: Expr, divisor: i64) -> Expr {
    match value.as_int() {
        Some(number) => int(number / divisor),
        None => op(IntOp::Divide, [value, int(divisor)]),
    }
}

pub fn modulo(value: Expr, divisor: i64) -> Expr {
    match value.as_int() {
        Some(number) => int(number % divisor),
        None => op(IntOp::Remainder, [value, int(divisor)]),
    }
}

pub fn milliseconds(seconds: Expr) -> Expr {
    times(seconds, 1000)
}

/// 1 for true, 0 for false.
pub fn bit(condition: Expr) -> Expr {
    match condition.as_bool() {
        Some(value) => int(value.into()),
        None => op(LogicOp::ToInt, [condition]),
    }
}

pub fn length(value: Expr) -> Expr {
    match value.as_text() {
        Some(bytes) => int(bytes.len() as i64),
        None => op(TextOp::Length, [value]),
    }
}

pub fn is_empty(value: Expr) -> Expr {
    match value.as_text() {
        Some(bytes) => truth(bytes.is_empty()),
        None => op(TextOp::Identical, [value, text("")]),
    }
}

/// In any letter case.
pub fn begins_with(value: Expr, part: &str) -> Expr {
    match value.as_text() {
        Some(bytes) => truth(bytes.get(..part.len()).is_some_and(|head| head.eq_ignore_ascii_case(part.as_bytes()))),
        None => op(TextOp::StartsWith, [pick(LetterCase::Ignore), value, text(part)]),
    }
}

/// In any letter case.
pub fn is_word(value: Expr, word: &str) -> Expr {
    match value.as_text() {
        Some(bytes) => truth(bytes.eq_ignore_ascii_case(word.as_bytes())),
        None => op(TextOp::Same, [value, text(word)]),
    }
}

pub fn rewritten(change: Rewrite, value: Expr) -> Expr {
    op(TextOp::Rewritten, [pick(change), value])
}

pub fn without(value: Expr, unwanted: u8) -> Expr {
    op(TextOp::Replaced, [pick(LetterCase::Exact), value, text([unwanted]), text("")])
}

pub fn slice(value: Expr, start: Expr, count: Expr) -> Expr {
    op(TextOp::Slice, [value, start, count])
}

/// All of the text from a position on.
pub fn tail(value: Expr, start: Expr) -> Expr {
    slice(value, start, int(i32::MAX.into()))
}

pub fn to_text(value: Expr) -> Expr {
    op(DynamicOp::ToText, [value])
}

pub fn to_int(value: Expr) -> Expr {
    op(DynamicOp::ToInt, [value])
}

pub fn is_undefined(value: Expr) -> Expr {
    op(DynamicOp::IsUndef, [value])
}

pub fn on_or_off(condition: Expr) -> Expr {
    choose(condition, text("ON"), text("OFF"))
}

pub fn is_tracing() -> Expr {
    is_not(op(ReplaceOp::Destination, []), Tracing::Off as i64)
}

pub fn setting(setting: Setting) -> Expr {
    op(SettingOp::Get, [pick(setting)])
}

/// A preference that is saved with the settings.
pub fn kept(name: &str, default: &str) -> Expr {
    op(SettingOp::Kept, [text(name), text(default)])
}

/// The same for one of a numbered family.
pub fn kept_nth(family: &str, number: Expr) -> Expr {
    op(SettingOp::Kept, [join([text(family), number]), text("")])
}

/// The resolved path that Save Buffer writes to, or numbers its files from.
pub fn auto_save() -> Expr {
    kept("auto_save", "Capture")
}

pub fn kept_number(name: &str, default: i64) -> Expr {
    op(TextOp::LeadingNumber, [kept(name, &default.to_string())])
}

pub fn kept_switch(name: &str, default: bool) -> Expr {
    is_not(kept_number(name, default.into()), 0)
}

/// A value that outlives the script, and is not saved.
pub fn noted(name: &str) -> Expr {
    op(ReplaceOp::Noted, [text(name)])
}

/// The resolved path for a script's name for a file.
pub fn locate(name: Expr, what: Located) -> Expr {
    op(GsosOp::Locate, [name, pick(what)])
}

pub fn spell(path: Expr, spelling: Spelling) -> Expr {
    op(GsosOp::Spell, [path, pick(spelling)])
}

/// A test that a translation takes to be true.
pub fn assumed(assumption: Assumption, holds: Expr) -> Expr {
    op(ControlOp::Assumed, [pick(assumption), holds])
}

/// A test for something that only another script can have done.
pub fn disturbed(test: Expr) -> Expr {
    assumed(Assumption::Undisturbed, test.negated()).negated()
}

/// A test for taking a quicker way to the same result.
pub fn shortcut(test: Expr) -> Expr {
    assumed(Assumption::NoShortcut, test.negated()).negated()
}
