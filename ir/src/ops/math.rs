//! Mathematical functions of dynamic values.
//!
//! An undefined operand, or one outside the function's domain, yields undefined; `RAISEMATHERROR` makes them errors.
//! A whole result is an integer. Angles are in radians.

operations! {
    pub enum MathOp in "math" {
        /// The number without its sign.
        Abs(value: Dynamic) -> NumberIfDefined, Modal, Core;
        /// -1, 0 or 1.
        Sign(value: Dynamic) -> IntIfDefined, Modal, Twinned;
        /// The whole number at or below.
        Floor(value: Dynamic) -> NumberIfDefined, Modal, Core;
        /// The whole number toward zero.
        Truncate(value: Dynamic) -> NumberIfDefined, Modal, Core;
        /// What `Truncate` drops, always as a real.
        Fraction(value: Dynamic) -> NumberIfDefined, Modal, Foreign;
        /// The nearest number with that many decimals, or with none; halves go up.
        Round(value: Dynamic, decimals: Int64) -> NumberIfDefined, Modal, Foreign;
        /// -1 if the integer is odd, else 0.
        Odd(value: Dynamic) -> IntIfDefined, Modal, Twinned;
        /// -1 if the integer is even, else 0.
        Even(value: Dynamic) -> IntIfDefined, Modal, Twinned;
        /// The square root.
        SquareRoot(value: Dynamic) -> NumberOrUndef, Modal, Core;
        /// e to this power.
        Exp(value: Dynamic) -> NumberOrUndef, Modal, Core;
        /// 10 to this power.
        Exp10(value: Dynamic) -> NumberOrUndef, Modal, Foreign;
        /// The natural logarithm.
        Log(value: Dynamic) -> NumberOrUndef, Modal, Core;
        /// The logarithm to base 10.
        Log10(value: Dynamic) -> NumberOrUndef, Modal, Core;
        /// The sine.
        Sin(value: Dynamic) -> NumberOrUndef, Modal, Core;
        /// The angle with this sine.
        ArcSin(value: Dynamic) -> NumberOrUndef, Modal, Core;
        /// The hyperbolic sine.
        Sinh(value: Dynamic) -> NumberOrUndef, Modal, Foreign;
        /// The cosine.
        Cos(value: Dynamic) -> NumberOrUndef, Modal, Core;
        /// The angle with this cosine.
        ArcCos(value: Dynamic) -> NumberOrUndef, Modal, Core;
        /// The hyperbolic cosine.
        Cosh(value: Dynamic) -> NumberOrUndef, Modal, Foreign;
        /// The tangent.
        Tan(value: Dynamic) -> NumberOrUndef, Modal, Core;
        /// The angle with this tangent.
        ArcTan(value: Dynamic) -> NumberOrUndef, Modal, Core;
        /// The hyperbolic tangent.
        Tanh(value: Dynamic) -> NumberOrUndef, Modal, Foreign;
        /// The cotangent.
        Cot(value: Dynamic) -> NumberOrUndef, Modal, Twinned;
        /// The angle with this cotangent.
        ArcCot(value: Dynamic) -> NumberOrUndef, Modal, Foreign;
        /// The hyperbolic cotangent.
        Coth(value: Dynamic) -> NumberOrUndef, Modal, Foreign;
        /// The secant.
        Sec(value: Dynamic) -> NumberOrUndef, Modal, Twinned;
        /// The angle with this secant.
        ArcSec(value: Dynamic) -> NumberOrUndef, Modal, Twinned;
        /// The hyperbolic secant.
        Sech(value: Dynamic) -> NumberOrUndef, Modal, Foreign;
        /// The cosecant.
        Csc(value: Dynamic) -> NumberOrUndef, Modal, Twinned;
        /// The angle with this cosecant.
        ArcCsc(value: Dynamic) -> NumberOrUndef, Modal, Twinned;
        /// The hyperbolic cosecant.
        Csch(value: Dynamic) -> NumberOrUndef, Modal, Foreign;
        /// The tangent of `left / right`.
        TanOfRatio(left: Dynamic, right: Dynamic) -> NumberOrUndef, Modal, Foreign;
        /// The cotangent of `left / right`.
        CotOfRatio(left: Dynamic, right: Dynamic) -> NumberOrUndef, Modal, Foreign;
        /// The greatest common divisor of the integers.
        Gcd(; values: Dynamic) -> IntIfDefined, Modal, Foreign;
        /// The least common multiple of the integers, wrapped to 64 bits.
        Lcm(; values: Dynamic) -> IntIfDefined, Modal, Foreign;
        /// The largest number.
        Max(; values: Dynamic) -> NumberIfDefined, Modal, Core;
        /// The smallest number.
        Min(; values: Dynamic) -> NumberIfDefined, Modal, Core;
        /// Which operand is the first largest, from 1.
        WhichMax(; values: Dynamic) -> IntIfDefined, Modal, Foreign;
        /// Which operand is the first smallest, from 1.
        WhichMin(; values: Dynamic) -> IntIfDefined, Modal, Foreign;
        /// The next whole number from 0 to 2147483647 in the sequence of GNU C's `rand`.
        Random() -> Real, Acts, Foreign;
        /// Starts that sequence from a seed, or from an unforeseeable one if the seed is undefined.
        Seed(seed: Dynamic) -> Nothing, Acts, Foreign;
    }
}
