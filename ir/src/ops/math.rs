//! Operations: math.

operations! {
    pub enum MathOp in "math" {
        /// Marks a group that has no rows yet.
        Unassigned() -> Nothing, Acts;
    }
}
