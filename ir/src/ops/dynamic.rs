//! Operators and conversions on dynamic values.
//!
//! Arithmetic converts text to a number, yields undefined for an undefined operand, and turns a whole real result
//! into an integer. The evaluator does the cases of two numbers itself, and leaves the rest to the library.

operations! {
    pub enum DynamicOp in "dyn" {
        /// The sum. Integers that overflow give a real.
        Add(left: Dynamic, right: Dynamic) -> NumberIfDefined, Modal;
        /// The difference. Integers that overflow give a real.
        Subtract(left: Dynamic, right: Dynamic) -> NumberIfDefined, Modal;
        /// The product. Integers that overflow give a real.
        Multiply(left: Dynamic, right: Dynamic) -> NumberIfDefined, Modal;
        /// The exact quotient; undefined for a divisor of zero.
        Divide(left: Dynamic, right: Dynamic) -> NumberOrUndef, Modal;
        /// The quotient toward zero; undefined for a divisor of zero.
        Quotient(left: Dynamic, right: Dynamic) -> NumberOrUndef, Modal;
        /// The remainder of the two as integers; undefined for a divisor of zero.
        Remainder(left: Dynamic, right: Dynamic) -> IntOrUndef, Modal;
        /// `left` to the power `right`.
        Power(left: Dynamic, right: Dynamic) -> NumberOrUndef, Modal;
        /// The sum, where undefined counts as 0 and integers wrap at 64 bits.
        Increase(left: Dynamic, right: Dynamic) -> Number, Pure;
        /// The difference, where undefined counts as 0 and integers wrap at 64 bits.
        Decrease(left: Dynamic, right: Dynamic) -> Number, Pure;
        /// The product, where undefined counts as 0 and integers wrap at 64 bits.
        Scale(left: Dynamic, right: Dynamic) -> Number, Pure;
        /// A loop's next counter: like `Increase`, but a real stays real even when it is whole.
        Advance(counter: Dynamic, step: Dynamic) -> Number, Pure;
        /// The value as a number; 0 for undefined.
        OrZero(value: Dynamic) -> Number, Pure;
        /// The number with the other sign.
        Negate(value: Dynamic) -> NumberIfDefined, Modal;
        /// The value as an integer; undefined stays so.
        Plus(value: Dynamic) -> IntIfDefined, Modal;
        /// The bits that both have.
        And(left: Dynamic, right: Dynamic) -> IntIfDefined, Modal;
        /// The bits that either has.
        Or(left: Dynamic, right: Dynamic) -> IntIfDefined, Modal;
        /// The bits that exactly one has.
        Xor(left: Dynamic, right: Dynamic) -> IntIfDefined, Modal;
        /// Every bit inverted.
        Not(value: Dynamic) -> IntIfDefined, Modal;
        /// `left = right`, as text if either is text.
        Equal(left: Dynamic, right: Dynamic) -> Bool, Modal;
        /// `left <> right`.
        NotEqual(left: Dynamic, right: Dynamic) -> Bool, Modal;
        /// `left < right`.
        Less(left: Dynamic, right: Dynamic) -> Bool, Modal;
        /// `left <= right`.
        LessEqual(left: Dynamic, right: Dynamic) -> Bool, Modal;
        /// `left > right`.
        Greater(left: Dynamic, right: Dynamic) -> Bool, Modal;
        /// `left >= right`.
        GreaterEqual(left: Dynamic, right: Dynamic) -> Bool, Modal;
        /// Whether the value is other than undefined, zero, or text that is empty or begins with a zero byte.
        Truth(value: Dynamic) -> Bool, Pure;
        /// The value as an integer; 0 for undefined.
        ToInt(value: Dynamic) -> Int64, Pure;
        /// The value as a real; 0 for undefined.
        ToReal(value: Dynamic) -> Real, Pure;
        /// The value as a number; undefined stays so, and text that is just a negative number gives a real. A counting loop starts with this.
        ToNumber(value: Dynamic) -> NumberIfDefined, Pure;
        /// The value as text; empty for undefined.
        ToText(value: Dynamic) -> Text, Pure;
        /// The text, or the integer from 0 to 4294967295 that has exactly this text as its decimal form.
        Compact(text: Text) -> IntOrText, Pure;
        /// Whether the value is undefined.
        IsUndef(value: Dynamic) -> Bool, Pure;
        /// Whether the value is an integer.
        IsInt(value: Dynamic) -> Bool, Pure;
        /// Whether the value is a real.
        IsReal(value: Dynamic) -> Bool, Pure;
        /// Whether the value is text.
        IsText(value: Dynamic) -> Bool, Pure;
        /// Whether the value is an array.
        IsArray(value: Dynamic) -> Bool, Pure;
        /// The lowest index of an array; undefined for anything else.
        LowerBound(value: Dynamic) -> IntOrUndef, Pure;
        /// The highest index of an array; undefined for anything else.
        UpperBound(value: Dynamic) -> IntOrUndef, Pure;
        /// A copy that shares nothing with the value.
        Copy(value: Dynamic) -> Any, Pure;
        /// Whether a counting loop with this counter, limit and step has a round to run.
        InRange(counter: Dynamic, limit: Dynamic, step: Dynamic) -> Bool, Pure;
        /// Sets a named option. `COMPARE` and `RAISEMATHERROR` change the operators above.
        SetOption(name: Text, value: Int64) -> Nothing, SetsMode;
        /// The value of a named option, or undefined.
        Option(name: Text) -> IntOrUndef, Reads;
    }
}

impl DynamicOp {
    /// For a test of a value's kind, the kind that passes.
    pub fn tested_kinds(self) -> Option<crate::Kinds> {
        use crate::Kinds;
        Some(match self {
            DynamicOp::IsUndef => Kinds::UNDEF,
            DynamicOp::IsInt => Kinds::INT,
            DynamicOp::IsReal => Kinds::REAL,
            DynamicOp::IsText => Kinds::TEXT,
            DynamicOp::IsArray => Kinds::ARRAY,
            _ => return None,
        })
    }
}
