//! Operations on integers. Division rounds toward zero.

operations! {
    pub enum IntOp in "int" {
        /// The sum, wrapped to 32 bits.
        Add32(left: Int32, right: Int32) -> Int32, Pure, Twinned;
        /// The difference, wrapped to 32 bits.
        Subtract32(left: Int32, right: Int32) -> Int32, Pure, Twinned;
        /// The product, wrapped to 32 bits.
        Multiply32(left: Int32, right: Int32) -> Int32, Pure, Twinned;
        /// The quotient, wrapped to 32 bits. Division by zero is an error.
        Divide32(left: Int32, right: Int32) -> Int32, Checked, Twinned;
        /// The low 32 bits, as a signed number.
        Wrap32(value: Int64) -> Int32, Pure, Core;
        /// The sum, wrapped to 64 bits.
        Add(left: Int64, right: Int64) -> Int64, Pure, Core;
        /// The difference, wrapped to 64 bits.
        Subtract(left: Int64, right: Int64) -> Int64, Pure, Core;
        /// The product, wrapped to 64 bits.
        Multiply(left: Int64, right: Int64) -> Int64, Pure, Core;
        /// The quotient. Division by zero is an error.
        Divide(left: Int64, right: Int64) -> Int64, Checked, Core;
        /// What division leaves, with the sign of the left side. Division by zero is an error.
        Remainder(left: Int64, right: Int64) -> Int64, Checked, Core;
        /// The sum of two numbers from 0 to 4294967295, held within that range.
        AddNatural(left: Int64, right: Int64) -> Int64, Pure, Twinned;
        /// The difference of two numbers from 0 to 4294967295, held within that range.
        SubtractNatural(left: Int64, right: Int64) -> Int64, Pure, Twinned;
        /// The product of two numbers from 0 to 4294967295, held within that range.
        MultiplyNatural(left: Int64, right: Int64) -> Int64, Pure, Twinned;
        /// The smaller.
        Min(left: Int64, right: Int64) -> Int64, Pure, Twinned;
        /// The larger.
        Max(left: Int64, right: Int64) -> Int64, Pure, Twinned;
        /// The value; an error if it is not from `low` to `high`.
        Within(value: Int64, low: Int64, high: Int64) -> Int64, Checked, Twinned;
        /// `left = right`.
        Equal(left: Int64, right: Int64) -> Bool, Pure, Core;
        /// `left <> right`.
        NotEqual(left: Int64, right: Int64) -> Bool, Pure, Core;
        /// `left < right`.
        Less(left: Int64, right: Int64) -> Bool, Pure, Core;
        /// `left <= right`.
        LessEqual(left: Int64, right: Int64) -> Bool, Pure, Core;
        /// `left > right`.
        Greater(left: Int64, right: Int64) -> Bool, Pure, Core;
        /// `left >= right`.
        GreaterEqual(left: Int64, right: Int64) -> Bool, Pure, Core;
        /// The value, but at most 2147483647; `otherwise` if it is negative.
        OrElse(value: Int64, otherwise: Int32) -> Int32, Pure, Derived;
    }
}

impl IntOp {
    pub fn comparing(relation: super::Relation) -> IntOp {
        use IntOp::*;
        [Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual][relation as usize]
    }

    /// For a comparison, which one it is.
    pub fn relation(self) -> Option<super::Relation> {
        <super::Relation as super::Choice>::ALL.iter().copied().find(|relation| IntOp::comparing(*relation) == self)
    }

    /// For a comparison, the one that holds exactly when it does not.
    pub fn opposite(self) -> Option<IntOp> {
        Some(match self {
            IntOp::Equal => IntOp::NotEqual,
            IntOp::NotEqual => IntOp::Equal,
            IntOp::Less => IntOp::GreaterEqual,
            IntOp::LessEqual => IntOp::Greater,
            IntOp::Greater => IntOp::LessEqual,
            IntOp::GreaterEqual => IntOp::Less,
            _ => return None,
        })
    }
}
