//! Operations on booleans. `and` and `or` are expressions of their own, since they may skip an operand.

operations! {
    pub enum LogicOp in "logic" {
        /// The opposite.
        Not(value: Bool) -> Bool, Pure, Core;
        /// Whether exactly one is true.
        Xor(left: Bool, right: Bool) -> Bool, Pure, Twinned;
        /// 1 for true, 0 for false.
        ToInt(value: Bool) -> Int32, Pure, Twinned;
        /// -1 for true, 0 for false.
        ToMask(value: Bool) -> Int32, Pure, Twinned;
    }
}
