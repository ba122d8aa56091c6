//! Mathematical functions, and the sequence of random numbers that a script can seed.

use super::dynamic::{self, Number, to_number, to_written_number};
use super::{Arguments, Yield};
use crate::{Context, Value};
use polyscript_ir::ops::MathOp;
use std::cmp::Ordering;

/// The additive generator of GNU C's `rand`, so that a seed gives the numbers that it gave before.
#[derive(Default)]
pub struct State {
    lagged: [u32; 31],
    /// Where the oldest number is; `None` until seeded.
    oldest: Option<usize>,
}

impl State {
    fn seed(&mut self, seed: u32) {
        let mut word = i64::from(seed.max(1) as i32);
        for lagged in &mut self.lagged {
            *lagged = word as u32;
            word = (word * 16807).rem_euclid(i32::MAX.into());
        }
        self.oldest = Some(3);
        (0..310).for_each(|_| _ = self.next());
    }

    fn next(&mut self) -> u32 {
        let Some(oldest) = self.oldest else {
            self.seed(1);
            return self.next();
        };
        self.lagged[oldest] = self.lagged[oldest].wrapping_add(self.lagged[(oldest + 28) % 31]);
        self.oldest = Some((oldest + 1) % 31);
        self.lagged[oldest] >> 1
    }
}

#[cfg_attr(tail_calls, inline(always))]
pub fn call(op: MathOp, cx: &mut Context, arguments: Arguments) -> Yield {
    use MathOp::*;
    let modes = &cx.state.dynamic;
    let number = match (op, to_number(arguments.value(0))) {
        (Random, _) => return Ok(Value::Real(cx.state.math.next().into())),
        (Seed, seed) => {
            let seed = seed.map_or_else(|| cx.terminal.random() as u32, |seed| seed.int() as u32);
            cx.state.math.seed(seed);
            return Ok(Value::Undef);
        }
        (_, None) => return modes.undefined_operand(),
        (_, Some(number)) => number,
    };
    let x = number.real();
    Ok(match (op, number) {
        (Abs, Number::Int(_)) if let Some(Number::Real(real)) = to_written_number(arguments.value(0)) => {
            Value::Real(real.abs())
        }
        (Abs, Number::Int(n)) => Value::Int(n.wrapping_abs()),
        (Floor | Truncate | Round, Number::Int(n)) => Value::Int(n),
        (Abs, _) => Value::number(x.abs()),
        (Floor, _) => Value::number(x.floor()),
        (Truncate, _) => Value::number(x.trunc()),
        (Round, _) => Value::number(round(x, arguments.int(1))),
        (Sign, _) => Value::Int(i64::from(x > 0.0) - i64::from(x < 0.0)),
        (Fraction, _) => Value::Real(x.fract() + 0.0),
        (Odd, _) => Value::Int(-(number.int() & 1)),
        (Even, _) => Value::Int((number.int() & 1) - 1),
        (Gcd | Lcm | Max | Min | WhichMax | WhichMin | TanOfRatio | CotOfRatio, _) => {
            return of_several(op, modes, number, arguments);
        }
        _ => return of_real(op, modes, x),
    })
}

fn round(x: f64, decimals: i64) -> f64 {
    let scale = if decimals > 0 { 10f64.powi(decimals.min(308) as i32) } else { 1.0 };
    if (x * scale).is_finite() { (x * scale + 0.5).floor() / scale } else { x }
}

/// The function of one real that an operation is. It yields NaN where it has no value.
pub fn function(op: MathOp) -> Option<fn(f64) -> f64> {
    use MathOp::*;
    fn over(divisor: f64) -> f64 {
        if divisor == 0.0 { f64::NAN } else { 1.0 / divisor }
    }
    Some(match op {
        SquareRoot => f64::sqrt,
        Exp => f64::exp,
        Exp10 => |x| 10f64.powf(x),
        Log => |x| if x > 0.0 { x.ln() } else { f64::NAN },
        Log10 => |x| if x > 0.0 { x.log10() } else { f64::NAN },
        Sin => f64::sin,
        Cos => f64::cos,
        Tan | TanOfRatio => f64::tan,
        Cot | CotOfRatio => |x| over(x.tan()),
        Sec => |x| over(x.cos()),
        Csc => |x| over(x.sin()),
        ArcSin => f64::asin,
        ArcCos => f64::acos,
        ArcTan => f64::atan,
        ArcCot => |x| (1.0 / x).atan(),
        ArcSec => |x| over(x).acos(),
        ArcCsc => |x| over(x).asin(),
        Sinh => f64::sinh,
        Cosh => f64::cosh,
        Tanh => f64::tanh,
        Coth => |x| over(x.tanh()),
        Sech => |x| over(x.cosh()),
        Csch => |x| over(x.sinh()),
        _ => return None,
    })
}

fn of_real(op: MathOp, modes: &dynamic::State, x: f64) -> Yield {
    let result = function(op).map_or(f64::NAN, |function| function(x));
    if result.is_nan() {
        modes.out_of_domain("the function has no value for this number")
    } else {
        Ok(Value::number(result))
    }
}

fn of_several(op: MathOp, modes: &dynamic::State, first: Number, arguments: Arguments) -> Yield {
    use MathOp::*;
    if arguments.from(1).any(|value| to_number(value).is_none()) {
        return modes.undefined_operand();
    }
    let mut rest = arguments.from(1).filter_map(to_number);
    let size = |number: Number| number.int().unsigned_abs();
    Ok(match op {
        TanOfRatio | CotOfRatio => return of_real(op, modes, first.real() / rest.next().map_or(1.0, Number::real)),
        Gcd => Value::Int(rest.map(size).fold(size(first), gcd) as i64),
        Lcm => Value::Int(rest.map(size).fold(size(first), |a, b| (a / gcd(a, b).max(1)).wrapping_mul(b)) as i64),
        _ => {
            let better = Some(if matches!(op, Max | WhichMax) { Ordering::Greater } else { Ordering::Less });
            let best = rest.zip(2..).fold((first, 1), |best, it| if it.0.order(best.0) == better { it } else { best });
            if matches!(op, Max | Min) { best.0.into() } else { Value::Int(best.1) }
        }
    })
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
