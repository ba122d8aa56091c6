//! Operators on dynamic values, and the options that change them.

mod arithmetic;
mod convert;
mod decimals;

pub use convert::{Number, text_of, to_int, to_number, to_real, to_written_number, truncate, truth, write_text};
pub use decimals::Decimals;

use super::{Arguments, Yield};
use crate::{Context, ErrorCode, Fault, Value, View};
use polyscript_ir::ops::{DynamicOp, LetterCase};
use rustc_hash::FxHashMap;
use std::cmp::Ordering;

const UNDEFINED_OPERAND: ErrorCode = ErrorCode(4);

#[derive(Default)]
pub struct State {
    /// By name in capitals.
    options: FxHashMap<Vec<u8>, i64>,
    ignores_case: bool,
    /// A set of [`Mishap`] bits.
    raises: i64,
}

/// What yields undefined or false, unless an option makes it an error.
#[derive(Clone, Copy)]
enum Mishap {
    Domain = 1,
    UndefinedOperand = 2,
    UndefinedComparison = 4,
}

impl State {
    /// How texts and keys compare.
    #[inline]
    pub fn letter_case(&self) -> LetterCase {
        if self.ignores_case { LetterCase::Ignore } else { LetterCase::Exact }
    }

    /// Whether comparing an undefined value is no error.
    #[inline]
    pub fn compares_undefined(&self) -> bool {
        self.raises & Mishap::UndefinedComparison as i64 == 0
    }

    /// The result of a division by zero, or of a function outside its domain.
    #[cold]
    pub fn out_of_domain(&self, cause: &str) -> Yield {
        self.permit(Mishap::Domain, ErrorCode::DIVISION, cause)
    }

    /// The result of arithmetic on an undefined value.
    #[cold]
    pub fn undefined_operand(&self) -> Yield {
        self.permit(Mishap::UndefinedOperand, UNDEFINED_OPERAND, "an operand is undefined")
    }

    fn permit(&self, mishap: Mishap, code: ErrorCode, cause: &str) -> Yield {
        if self.raises & mishap as i64 == 0 { Ok(Value::Undef) } else { Err(Fault::new(code, cause)) }
    }

    fn set_option(&mut self, name: &[u8], value: i64) {
        let name = name.to_ascii_uppercase();
        match &name[..] {
            b"COMPARE" => self.ignores_case = value & 1 != 0,
            b"RAISEMATHERROR" => self.raises = value,
            _ => {}
        }
        self.options.insert(name, value);
    }
}

#[cfg_attr(tail_calls, inline(always))]
pub fn call(op: DynamicOp, cx: &mut Context, arguments: Arguments) -> Yield {
    use DynamicOp::*;
    let state = &mut cx.state.dynamic;
    let (value, right) = (arguments.value(0), arguments.value(1));
    let or_zero = |value| to_number(value).unwrap_or(Number::Int(0));
    Ok(match op {
        Add | Subtract | Multiply | Divide | Quotient | Remainder | Power | And | Or | Xor => {
            let (Some(left), Some(right)) = (to_number(value), to_number(right)) else {
                return state.undefined_operand();
            };
            match arithmetic::apply(op, left, right) {
                Some(result) => result,
                None if op == Power => Value::Undef,
                None => return state.out_of_domain("division by zero"),
            }
        }
        Increase | Decrease | Scale | Advance => arithmetic::accumulate(op, or_zero(value), or_zero(right)),
        OrZero => or_zero(value).into(),
        Negate | Plus | Not => match (op, to_number(value)) {
            (_, None) => return state.undefined_operand(),
            (Not, Some(number)) => Value::Int(!number.int()),
            (Negate, Some(Number::Int(n))) => Value::Int(n.wrapping_neg()),
            (Negate, Some(Number::Real(real))) => Value::number(-real),
            (_, Some(number)) => Value::Int(number.int()),
        },
        Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual => compare(op, state, value, right)?.into(),
        Truth => truth(value).into(),
        ToInt => to_int(value).into(),
        ToReal => Value::Real(to_real(value)),
        ToNumber => to_written_number(value).into(),
        ToText if value.as_text().is_some() => value.clone(),
        ToText => Value::text(&text_of(value)),
        Compact => natural(arguments.text(0)).map_or_else(|| value.clone(), |n| Value::Int(n.into())),
        IsUndef => value.is_undef().into(),
        IsInt => matches!(value.view(), View::Int(_)).into(),
        IsReal => matches!(value.view(), View::Real(_)).into(),
        IsText => value.as_text().is_some().into(),
        IsArray => value.as_array().is_some().into(),
        LowerBound => value.as_array().map(|array| array.bounds().0).into(),
        UpperBound => value.as_array().map(|array| array.bounds().1).into(),
        IsEmpty => matches!(value.view(), View::Undef | View::Text([])).into(),
        IsDefined => (!value.is_undef()).into(),
        IsNumber => matches!(value, Value::Int(_) | Value::Real(_)).into(),
        Kind => Value::Int(match value.view() {
            View::Undef => 0,
            View::Text(_) => 1,
            View::Real(_) => 2,
            View::Int(_) => 3,
            View::Array(_) => 4,
        }),
        Copy => value.deep_copy()?,
        InRange => in_range(to_number(value), or_zero(right), to_number(arguments.value(2))).into(),
        SetOption => {
            state.set_option(arguments.text(0), arguments.int(1));
            Value::Undef
        }
        Option => state.options.get(&arguments.text(0).to_ascii_uppercase()).copied().into(),
    })
}

/// Orders texts as the C type `char` does on a PC: bytes from 128 up come first.
#[inline(always)]
pub fn order_texts(left: &[u8], right: &[u8], case: LetterCase) -> Ordering {
    let common = left.len().min(right.len());
    let Some(last) = common.checked_sub(8).filter(|_| case == LetterCase::Exact) else {
        return order_bytes(left, right, case);
    };
    let rank =
        |text: &[u8], at: usize| Some(u64::from_be_bytes(*text.get(at..)?.first_chunk()?) ^ 0x8080_8080_8080_8080);
    let mut at = 0;
    while at < last && rank(left, at) == rank(right, at) {
        at += 8;
    }
    rank(left, at.min(last)).cmp(&rank(right, at.min(last))).then(left.len().cmp(&right.len()))
}

#[inline(never)]
fn order_bytes(left: &[u8], right: &[u8], case: LetterCase) -> Ordering {
    let rank = |byte: &u8| (if case == LetterCase::Ignore { byte.to_ascii_lowercase() } else { *byte }) as i8;
    match left.iter().zip(right).find(|(a, b)| a != b && rank(a) != rank(b)) {
        Some((a, b)) => rank(a).cmp(&rank(b)),
        None => left.len().cmp(&right.len()),
    }
}

fn compare(op: DynamicOp, state: &State, left: &Value, right: &Value) -> Result<bool, Fault> {
    let order = match (left.view(), right.view()) {
        (View::Array(array), _) => return compare(op, state, &array.first(), right),
        (_, View::Array(array)) => return compare(op, state, left, &array.first()),
        (View::Undef, _) | (_, View::Undef) => {
            state.permit(Mishap::UndefinedComparison, UNDEFINED_OPERAND, "an undefined value is compared")?;
            let is_same = left.is_undef() && right.is_undef();
            return Ok(if op == DynamicOp::NotEqual { !is_same } else { is_same && op == DynamicOp::Equal });
        }
        (View::Text(left), View::Text(right)) => Some(order_texts(left, right, state.letter_case())),
        (View::Text(_), _) | (_, View::Text(_)) => {
            Some(order_texts(&text_of(left), &text_of(right), state.letter_case()))
        }
        _ => to_number(left).zip(to_number(right)).and_then(|(left, right)| left.order(right)),
    };
    Ok(match op {
        DynamicOp::Equal => order.is_some_and(Ordering::is_eq),
        DynamicOp::Less => order.is_some_and(Ordering::is_lt),
        DynamicOp::LessEqual => order.is_some_and(Ordering::is_le),
        DynamicOp::Greater => order.is_some_and(Ordering::is_gt),
        DynamicOp::GreaterEqual => order.is_some_and(Ordering::is_ge),
        _ => !order.is_some_and(Ordering::is_eq),
    })
}

fn in_range(counter: Option<Number>, limit: Number, step: Option<Number>) -> bool {
    let (Some(counter), Some(step)) = (counter, step) else { return false };
    match step.order(Number::Int(0)) {
        Some(Ordering::Equal) => true,
        direction => counter.order(limit).is_some_and(|side| Some(side) != direction),
    }
}

/// The number that has exactly this decimal form.
fn natural(text: &[u8]) -> Option<u32> {
    if !matches!(text, [b'0'] | [b'1'..=b'9', ..]) {
        return None;
    }
    text.iter().try_fold(0u32, |sum, byte| sum.checked_mul(10)?.checked_add(char::from(*byte).to_digit(10)?))
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(4000))]

        #[test]
        fn texts_compare_by_words_as_they_do_by_bytes(
            common in 0..30usize,
            ends in prop::array::uniform2(prop::collection::vec(prop::sample::select(&b"aA\0\x01!\xe9"[..]), 0..4)),
            tail in 0..12usize,
        ) {
            let [left, right] = ends.map(|end| [vec![b'x'; common], end, vec![b'y'; tail]].concat());
            for case in [LetterCase::Exact, LetterCase::Ignore] {
                let order = order_bytes(&left, &right, case);
                prop_assert_eq!(order_texts(&left, &right, case), order);
                prop_assert_ne!(Value::text(&left).is_same_text(&Value::text(&right), case), Some(order.is_ne()));
            }
        }
    }
}
