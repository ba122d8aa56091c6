//! Operators and conversions on dynamic values.
//!
//! Arithmetic converts text to a number, yields undefined for an undefined operand, and turns a whole real result
//! into an integer. The evaluator does the cases of two numbers itself, and leaves the rest to the library.

operations! {
    pub enum DynamicOp in "dyn" {
        /// The sum. Integers that overflow give a real.
        Add(left: Dynamic, right: Dynamic) -> NumberIfDefined, Modal, Core;
        /// The difference. Integers that overflow give a real.
        Subtract(left: Dynamic, right: Dynamic) -> NumberIfDefined, Modal, Core;
        /// The product. Integers that overflow give a real.
        Multiply(left: Dynamic, right: Dynamic) -> NumberIfDefined, Modal, Core;
        /// The exact quotient; undefined for a divisor of zero.
        Divide(left: Dynamic, right: Dynamic) -> NumberOrUndef, Modal, Core;
        /// The quotient toward zero; undefined for a divisor of zero.
        Quotient(left: Dynamic, right: Dynamic) -> NumberOrUndef, Modal, Core;
        /// The remainder of the two as integers; undefined for a divisor of zero.
        Remainder(left: Dynamic, right: Dynamic) -> IntOrUndef, Modal, Core;
        /// `left` to the power `right`.
        Power(left: Dynamic, right: Dynamic) -> NumberOrUndef, Modal, Core;
        /// The sum, where undefined counts as 0 and integers wrap at 64 bits.
        Increase(left: Dynamic, right: Dynamic) -> Number, Pure, Twinned;
        /// The difference, where undefined counts as 0 and integers wrap at 64 bits.
        Decrease(left: Dynamic, right: Dynamic) -> Number, Pure, Twinned;
        /// The product, where undefined counts as 0 and integers wrap at 64 bits.
        Scale(left: Dynamic, right: Dynamic) -> Number, Pure, Twinned;
        /// A loop's next counter: like `Increase`, but a real stays real even when it is whole.
        Advance(counter: Dynamic, step: Dynamic) -> Number, Pure, Core;
        /// The value as a number; 0 for undefined.
        OrZero(value: Dynamic) -> Number, Pure, Core;
        /// The number with the other sign.
        Negate(value: Dynamic) -> NumberIfDefined, Modal, Core;
        /// The value as an integer; undefined stays so.
        Plus(value: Dynamic) -> IntIfDefined, Modal, Twinned;
        /// The bits that both have.
        And(left: Dynamic, right: Dynamic) -> IntIfDefined, Modal, Core;
        /// The bits that either has.
        Or(left: Dynamic, right: Dynamic) -> IntIfDefined, Modal, Core;
        /// The bits that exactly one has.
        Xor(left: Dynamic, right: Dynamic) -> IntIfDefined, Modal, Core;
        /// Every bit inverted.
        Not(value: Dynamic) -> IntIfDefined, Modal, Core;
        /// `left = right`, as text if either is text.
        Equal(left: Dynamic, right: Dynamic) -> Bool, Modal, Core;
        /// `left <> right`.
        NotEqual(left: Dynamic, right: Dynamic) -> Bool, Modal, Core;
        /// `left < right`.
        Less(left: Dynamic, right: Dynamic) -> Bool, Modal, Core;
        /// `left <= right`.
        LessEqual(left: Dynamic, right: Dynamic) -> Bool, Modal, Core;
        /// `left > right`.
        Greater(left: Dynamic, right: Dynamic) -> Bool, Modal, Core;
        /// `left >= right`.
        GreaterEqual(left: Dynamic, right: Dynamic) -> Bool, Modal, Core;
        /// Whether the value is other than undefined, zero, or text that is empty or begins with a zero byte.
        Truth(value: Dynamic) -> Bool, Pure, Core;
        /// The value as an integer; 0 for undefined.
        ToInt(value: Dynamic) -> Int64, Pure, Core;
        /// The value as a real; 0 for undefined.
        ToReal(value: Dynamic) -> Real, Pure, Core;
        /// The value as a number; undefined stays so, and text that is just a negative number gives a real. A counting loop starts with this.
        ToNumber(value: Dynamic) -> NumberIfDefined, Pure, Core;
        /// The value as text; empty for undefined.
        ToText(value: Dynamic) -> Text, Pure, Core;
        /// The text, or the integer from 0 to 4294967295 that has exactly this text as its decimal form.
        Compact(text: Text) -> IntOrText, Pure, Twinned;
        /// Whether the value is undefined.
        IsUndef(value: Dynamic) -> Bool, Pure, Core;
        /// Whether the value is an integer.
        IsInt(value: Dynamic) -> Bool, Pure, Core;
        /// Whether the value is a real.
        IsReal(value: Dynamic) -> Bool, Pure, Core;
        /// Whether the value is text.
        IsText(value: Dynamic) -> Bool, Pure, Core;
        /// Whether the value is an array.
        IsArray(value: Dynamic) -> Bool, Pure, Core;
        /// The lowest index of an array; undefined for anything else.
        LowerBound(value: Dynamic) -> IntOrUndef, Pure, Core;
        /// The highest index of an array; undefined for anything else.
        UpperBound(value: Dynamic) -> IntOrUndef, Pure, Core;
        /// A copy that shares nothing with the value.
        Copy(value: Dynamic) -> Any, Pure, Core;
        /// Whether a counting loop with this counter, limit and step has a round to run.
        InRange(counter: Dynamic, limit: Dynamic, step: Dynamic) -> Bool, Pure, Twinned;
        /// Sets a named option. `COMPARE` and `RAISEMATHERROR` change the operators above.
        SetOption(name: Text, value: Int64) -> Nothing, SetsMode, Core;
        /// The value of a named option, or undefined.
        Option(name: Text) -> IntOrUndef, Reads, Core;
        /// Whether the value is undefined or empty text.
        IsEmpty(value: Dynamic) -> Bool, Pure, Twinned;
        /// Whether the value is other than undefined.
        IsDefined(value: Dynamic) -> Bool, Pure, Twinned;
        /// Whether the value is an integer or a real.
        IsNumber(value: Dynamic) -> Bool, Pure, Twinned;
        /// 0 for undefined, 1 for text, 2 for a real, 3 for an integer and 4 for an array.
        Kind(value: Dynamic) -> Int32, Pure, Twinned;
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
