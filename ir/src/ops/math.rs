//! Mathematical functions of dynamic values.
//!
//! An undefined operand, or one outside the function's domain, yields undefined; `RAISEMATHERROR` makes them errors.
//! A whole result is an integer. Angles are in radians.

operations! {
    pub enum MathOp in "math" {
        /// The number without its sign.
        Abs(value: Dynamic) -> NumberIfDefined, Modal;
        /// -1, 0 or 1.
        Sign(value: Dynamic) -> IntIfDefined, Modal;
        /// The whole number at or below.
        Floor(value: Dynamic) -> NumberIfDefined, Modal;
        /// The whole number toward zero.
        Truncate(value: Dynamic) -> NumberIfDefined, Modal;
        /// What `Truncate` drops, always as a real.
        Fraction(value: Dynamic) -> NumberIfDefined, Modal;
        /// The nearest number with that many decimals, or with none; halves go up.
        Round(value: Dynamic, decimals: Int64) -> NumberIfDefined, Modal;
        /// -1 if the integer is odd, else 0.
        Odd(value: Dynamic) -> IntIfDefined, Modal;
        /// -1 if the integer is even, else 0.
        Even(value: Dynamic) -> IntIfDefined, Modal;
        /// The square root.
        SquareRoot(value: Dynamic) -> NumberOrUndef, Modal;
        /// e to this power.
        Exp(value: Dynamic) -> NumberOrUndef, Modal;
        /// 10 to this power.
        Exp10(value: Dynamic) -> NumberOrUndef, Modal;
        /// The natural logarithm.
        Log(value: Dynamic) -> NumberOrUndef, Modal;
        /// The logarithm to base 10.
        Log10(value: Dynamic) -> NumberOrUndef, Modal;
        /// The sine.
        Sin(value: Dynamic) -> NumberOrUndef, Modal;
        /// The angle with this sine.
        ArcSin(value: Dynamic) -> NumberOrUndef, Modal;
        /// The hyperbolic sine.
        Sinh(value: Dynamic) -> NumberOrUndef, Modal;
        /// The cosine.
        Cos(value: Dynamic) -> NumberOrUndef, Modal;
        /// The angle with this cosine.
        ArcCos(value: Dynamic) -> NumberOrUndef, Modal;
        /// The hyperbolic cosine.
        Cosh(value: Dynamic) -> NumberOrUndef, Modal;
        /// The tangent.
        Tan(value: Dynamic) -> NumberOrUndef, Modal;
        /// The angle with this tangent.
        ArcTan(value: Dynamic) -> NumberOrUndef, Modal;
        /// The hyperbolic tangent.
        Tanh(value: Dynamic) -> NumberOrUndef, Modal;
        /// The cotangent.
        Cot(value: Dynamic) -> NumberOrUndef, Modal;
        /// The angle with this cotangent.
        ArcCot(value: Dynamic) -> NumberOrUndef, Modal;
        /// The hyperbolic cotangent.
        Coth(value: Dynamic) -> NumberOrUndef, Modal;
        /// The secant.
        Sec(value: Dynamic) -> NumberOrUndef, Modal;
        /// The angle with this secant.
        ArcSec(value: Dynamic) -> NumberOrUndef, Modal;
        /// The hyperbolic secant.
        Sech(value: Dynamic) -> NumberOrUndef, Modal;
        /// The cosecant.
        Csc(value: Dynamic) -> NumberOrUndef, Modal;
        /// The angle with this cosecant.
        ArcCsc(value: Dynamic) -> NumberOrUndef, Modal;
        /// The hyperbolic cosecant.
        Csch(value: Dynamic) -> NumberOrUndef, Modal;
        /// The tangent of `left / right`.
        TanOfRatio(left: Dynamic, right: Dynamic) -> NumberOrUndef, Modal;
        /// The cotangent of `left / right`.
        CotOfRatio(left: Dynamic, right: Dynamic) -> NumberOrUndef, Modal;
        /// The greatest common divisor of the integers.
        Gcd(; values: Dynamic) -> IntIfDefined, Modal;
        /// The least common multiple of the integers, wrapped to 64 bits.
        Lcm(; values: Dynamic) -> IntIfDefined, Modal;
        /// The largest number.
        Max(; values: Dynamic) -> NumberIfDefined, Modal;
        /// The smallest number.
        Min(; values: Dynamic) -> NumberIfDefined, Modal;
        /// Which operand is the first largest, from 1.
        WhichMax(; values: Dynamic) -> IntIfDefined, Modal;
        /// Which operand is the first smallest, from 1.
        WhichMin(; values: Dynamic) -> IntIfDefined, Modal;
        /// The next whole number from 0 to 2147483647 in the sequence of GNU C's `rand`.
        Random() -> Real, Acts;
        /// Starts that sequence from a seed, or from an unforeseeable one if the seed is undefined.
        Seed(seed: Dynamic) -> Nothing, Acts;
    }
}
