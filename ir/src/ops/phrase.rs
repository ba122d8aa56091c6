//! Operations: phrase.

operations! {
    pub enum PhraseOp in "phrase" {
        /// Marks a group that has no rows yet.
        Unassigned() -> Nothing, Acts;
    }
}
