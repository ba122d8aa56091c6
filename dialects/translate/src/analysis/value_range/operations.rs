//! What each operation can yield, from what its operands can be.

use super::range::{LONGEST_TEXT, ValueRange};
use crate::Bytes;
use polyscript_ir::ops::{DynamicOp, IntOp, KeysOp, LineOp, LogicOp, MathOp, TextOp};
use polyscript_ir::{Kinds, Op, Type};

const BACKSPACE: u8 = 8;

/// For a sum, a difference or a product of any sort, its operator.
pub fn sign_of(op: Op) -> Option<&'static str> {
    use {DynamicOp as D, IntOp as I};
    match op {
        Op::Int(I::Add | I::Add32 | I::AddNatural) | Op::Dynamic(D::Add | D::Increase | D::Advance) => Some("+"),
        Op::Int(I::Subtract | I::Subtract32 | I::SubtractNatural) | Op::Dynamic(D::Subtract | D::Decrease) => Some("-"),
        Op::Int(I::Multiply | I::Multiply32 | I::MultiplyNatural) | Op::Dynamic(D::Multiply | D::Scale) => Some("*"),
        _ => None,
    }
}

pub fn unbounded(sign: &str, a: ValueRange, b: ValueRange) -> ValueRange {
    let corners = [a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high];
    let (low, high) = match sign {
        _ if a.low > a.high || b.low > b.high => return ValueRange::NOTHING,
        "+" => (a.low + b.low, a.high + b.high),
        "-" => (a.low - b.high, a.high - b.low),
        _ => (corners.into_iter().fold(i128::MAX, i128::min), corners.into_iter().fold(i128::MIN, i128::max)),
    };
    ValueRange { kinds: a.kinds | b.kinds, ..ValueRange::int(low, high) }
}

pub fn operation(op: Op, operands: &[ValueRange]) -> ValueRange {
    use {DynamicOp as D, IntOp as I, ValueRange as Range};
    let result = op.signature().result;
    let is_defined = operands.iter().all(|it| !it.kinds.may_be(Kinds::UNDEF | Kinds::ARRAY));
    let defined = |kinds: Kinds| Range::of_kinds(if is_defined { kinds.without(Kinds::UNDEF) } else { kinds });
    let usual = match result.ty {
        Type::Dynamic if result.strict => defined(result.kinds),
        Type::Dynamic => Range::of_kinds(result.kinds),
        ty => Range::any(ty),
    };
    let undefined = Range::of_kinds(usual.kinds & Kinds::UNDEF);
    let [a, b] = [0, 1].map(|at| operands.get(at).map_or(Range::NOTHING, |it| it.numeric()));
    let or_usual = |exact: Range| if exact.is_within(usual.low, usual.high) { exact.or(undefined) } else { usual };
    let size = a.high.max(-a.low);
    let toward_zero = |size: i128, is_natural: bool| Range::int(if is_natural { 0 } else { -size }, size);
    let rest = toward_zero(size.min((b.high.max(-b.low) - 1).max(0)), a.low >= 0);
    match op {
        _ if operands.iter().any(|it| it.kinds == Kinds::NONE) => Range::NOTHING,
        Op::Int(I::AddNatural | I::SubtractNatural | I::MultiplyNatural) if let Some(sign) = sign_of(op) => {
            unbounded(sign, a, b).clamped(0, u32::MAX)
        }
        Op::Dynamic(D::Increase | D::Decrease | D::Scale | D::Advance) if a.or(b).is(Kinds::INT) => {
            Some(or_usual(unbounded(sign_of(op).unwrap_or("+"), a, b)))
                .filter(|it| it.is(Kinds::INT))
                .unwrap_or(Range::of_kinds(Kinds::INT))
        }
        _ if let Some(sign) = sign_of(op) => or_usual(unbounded(sign, a, b)),
        Op::Int(I::Divide | I::Divide32) => or_usual(toward_zero(size, a.low >= 0 && b.low >= 0)),
        Op::Int(I::Remainder) => or_usual(rest),
        Op::Dynamic(D::Remainder) if b.is_at_least(1) => rest.or(defined(Kinds::UNDEF)),
        Op::Dynamic(D::Quotient) if b.is_at_least(1) => {
            toward_zero(size.min(i64::MAX.into()), a.low >= 0).or(defined(Kinds::UNDEF))
        }
        Op::Dynamic(D::Divide) if b.is_at_least(1) => defined(result.kinds),
        Op::Int(I::Min) => Range::int(a.low.min(b.low), a.high.min(b.high)),
        Op::Int(I::Max) => Range::int(a.low.max(b.low), a.high.max(b.high)),
        Op::Int(I::Within) => a.clamped(b.low, operands[2].high),
        Op::Int(I::Wrap32) | Op::Dynamic(D::ToInt | D::OrZero | D::ToNumber) => or_usual(a),
        Op::Dynamic(D::Negate) => or_usual(unbounded("-", Range::int(0, 0), a)),
        Op::Dynamic(D::And | D::Or | D::Xor | D::Not) if operands.iter().all(|it| it.is_within(-1, 0)) => {
            Range::int(-1, 0)
        }
        Op::Dynamic(D::And) if b.is_at_least(0) => or_usual(Range::int(0, b.high)),
        Op::Dynamic(D::Copy) => operands[0],
        Op::Dynamic(D::Compact) => operands[0].or(Range::int(0, u32::MAX)),
        Op::Dynamic(D::LowerBound | D::UpperBound) => or_usual(Range::int(-LONGEST_TEXT << 30, LONGEST_TEXT << 30)),
        Op::Math(MathOp::Abs) => or_usual(Range { low: 0, high: size, ..a }),
        Op::Logic(LogicOp::ToInt) => Range::int(0, 1),
        Op::Logic(LogicOp::ToMask) => Range::int(-1, 0),
        Op::Line(LineOp::Wait | LineOp::Expect) => Range::int(0, operands.len() as i128),
        Op::Text(TextOp::Code | TextOp::CodeOf) => or_usual(Range::int(0, 255)),
        Op::Text(TextOp::Number) => Range::int(0, u32::MAX),
        Op::Text(TextOp::Length) => Range::int(0, operands[0].length),
        Op::Text(TextOp::Find) => Range::int(0, operands[1].length),
        Op::Text(TextOp::LengthOf | TextOp::Occurrences) => or_usual(Range::int(0, LONGEST_TEXT)),
        Op::Text(TextOp::Position | TextOp::LastPosition) => or_usual(Range::int(1, LONGEST_TEXT)),
        // Only the text counts: an option that is undefined takes its default.
        Op::Text(TextOp::Middle | TextOp::Rest | TextOp::Replace) => {
            operation(TextOp::TextOf.into(), &operands[..if op == TextOp::Replace.into() { 3 } else { 1 }])
        }
        _ => text(op, operands).unwrap_or(usual),
    }
}

/// For an operation that yields text, if anything is known of that.
fn text(op: Op, operands: &[ValueRange]) -> Option<ValueRange> {
    let limit = || op.signature().parameters.iter().position(|it| it.name == "limit").map(|at| operands[at].high);
    let (first, last, text) = (*operands.first()?, *operands.last()?, ValueRange::text);
    let digits = text(20, Bytes::of(*b"-0123456789"));
    Some(match op {
        Op::Text(TextOp::Byte) if first.is_within(0, u8::MAX) => {
            text(1, Bytes::of((first.low..=first.high).map(|code| code as u8)))
        }
        Op::Text(TextOp::Byte) => text(1, Bytes::ALL),
        Op::Text(TextOp::Concat) => {
            operands.iter().fold(text(0, Bytes::NONE), |sum, it| text(sum.length + it.length, sum.bytes.or(it.bytes)))
        }
        Op::Text(TextOp::Clip | TextOp::Slice) => text(first.length.min(last.high), first.bytes),
        Op::Text(TextOp::Insert | TextOp::Fill) => {
            text(limit()?, first.bytes.or(operands[1].bytes).or(Bytes::of(*b" ")))
        }
        Op::Text(TextOp::AddLineFeeds) if first.bytes.any(|byte| byte == b'\r') => {
            text(2 * first.length, first.bytes.or(Bytes::of(*b"\n")))
        }
        Op::Text(TextOp::AddLineFeeds | TextOp::Remove) => first,
        Op::Text(TextOp::Upper) => text(first.length, first.bytes.mapped(|it| Some(it.to_ascii_uppercase()))),
        Op::Text(TextOp::Lower) => text(first.length, first.bytes.mapped(|it| Some(it.to_ascii_lowercase()))),
        Op::Text(TextOp::Type) => {
            text(first.length + last.length, first.bytes.or(last.bytes.mapped(|it| (it != BACKSPACE).then_some(it))))
        }
        Op::Text(TextOp::Decimal | TextOp::TwoDigits) => digits,
        Op::Dynamic(DynamicOp::ToText) if !first.kinds.may_be(Kinds::REAL | Kinds::ARRAY) => {
            let own = text(first.length, first.bytes);
            if first.kinds.may_be(Kinds::INT) { own.or(digits) } else { own }
        }
        Op::Line(LineOp::ReadLine | LineOp::ReadWholeLine) | Op::Keys(KeysOp::InputLine) => {
            let length = limit().filter(|limit| *limit > 0).unwrap_or(LONGEST_TEXT);
            text(length, Bytes::ALL.mapped(|it| (it != b'\r').then_some(it)))
        }
        Op::Line(_) | Op::Keys(_) | Op::File(_) if op.signature().result.ty == Type::Text => {
            text(limit().filter(|limit| *limit > 0)?, Bytes::ALL)
        }
        _ => return None,
    })
}
