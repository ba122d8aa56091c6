//! Operations on integers.

use super::{Arguments, Yield};
use crate::{Context, ErrorCode, Fault};
use polyscript_ir::ops::IntOp;

pub fn call(op: IntOp, _cx: &mut Context, arguments: Arguments) -> Yield {
    let (a, b) = (arguments.int(0), arguments.int(1));
    Ok(match op {
        IntOp::Divide32 | IntOp::Divide | IntOp::Remainder if b == 0 => {
            return Err(Fault::new(ErrorCode::DIVISION, "division by zero"));
        }
        IntOp::Add32 => (a.wrapping_add(b) as i32).into(),
        IntOp::Subtract32 => (a.wrapping_sub(b) as i32).into(),
        IntOp::Multiply32 => (a.wrapping_mul(b) as i32).into(),
        IntOp::Divide32 => (a.wrapping_div(b) as i32).into(),
        IntOp::Wrap32 => (a as i32).into(),
        IntOp::Add => a.wrapping_add(b).into(),
        IntOp::Subtract => a.wrapping_sub(b).into(),
        IntOp::Multiply => a.wrapping_mul(b).into(),
        IntOp::Divide => a.wrapping_div(b).into(),
        IntOp::Remainder => a.wrapping_rem(b).into(),
        IntOp::AddNatural => natural(u32::saturating_add, a, b).into(),
        IntOp::SubtractNatural => natural(u32::saturating_sub, a, b).into(),
        IntOp::MultiplyNatural => natural(u32::saturating_mul, a, b).into(),
        IntOp::Min => a.min(b).into(),
        IntOp::Max => a.max(b).into(),
        IntOp::OrElse => return Err(super::in_prelude(op)),
        IntOp::Within => {
            let high = arguments.int(2);
            if !(b..=high).contains(&a) {
                return Err(Fault::new(
                    ErrorCode::RANGE,
                    format!("{a} is out of range: it must be from {b} to {high}"),
                ));
            }
            a.into()
        }
        IntOp::Equal => (a == b).into(),
        IntOp::NotEqual => (a != b).into(),
        IntOp::Less => (a < b).into(),
        IntOp::LessEqual => (a <= b).into(),
        IntOp::Greater => (a > b).into(),
        IntOp::GreaterEqual => (a >= b).into(),
    })
}

/// Works on two numbers from 0 to 4294967295.
#[inline(always)]
pub fn natural(work: impl FnOnce(u32, u32) -> u32, left: i64, right: i64) -> i64 {
    work(left as u32, right as u32).into()
}
