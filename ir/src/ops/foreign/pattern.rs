//! Matching by wild cards, which take one byte or more, and jokers, which take one.

choice! {
    /// What a character does in a pattern.
    pub enum PatternRole { Itself, Joker, Wild }
}

operations! {
    pub enum PatternOp in "pattern" {
        /// Whether the whole text matches. Wild cards take as little as they can.
        Like(text: Text, pattern: Text) -> Bool, Acts, Foreign;
        /// What a wild card or joker took in the latest match, counting from 1.
        Taken(number: Int64) -> TextOrUndef, Reads, Foreign;
        /// Gives one of `*#$@?&%!+/|<>` a role, and the bytes that it takes.
        SetRole(role: PatternRole, character: Text, takes: Text) -> Nothing, Acts, Foreign;
    }
}
