//! Sums and prose as people wrote them. A line ends with a carriage return.

choice! {
    /// A change that is made throughout a text.
    pub enum Rewrite {
        Lower,
        Upper,
        /// A capital begins each word.
        Words,
        /// A capital begins each sentence.
        Sentences,
        /// Without the spaces at either end.
        Trim,
        /// Without the top bit of each byte.
        SevenBit,
        /// Without control characters other than tabs and line ends. A backspace takes the byte before it along.
        NoControls,
        /// Without any control character.
        Printable,
        /// Every line end becomes a carriage return.
        Returns,
        /// One space for each run of them, and none at the end of a line.
        SingleSpaces,
        /// Viewdata's attribute codes and mosaics become spaces.
        Viewdata,
        /// Each carriage return becomes a space.
        OneLine,
        /// A line feed follows each carriage return.
        LineFeeds,
        /// The lines of each paragraph are joined.
        Paragraphs,
        /// Each paragraph is broken into lines.
        Lines,
        /// A script without its indentation, blank lines and `Rem` lines.
        BareScript,
    }
}

operations! {
    pub enum ProseOp in "prose" {
        /// The value of a sum with `+ - * / ^` and brackets; undefined if it is malformed or a step passes 32 bits.
        Evaluate(sum: Text) -> IntOrUndef, Pure, Foreign;
        /// The text after a change that the prelude does not define.
        Edited(change: Rewrite, text: Text) -> Text, Pure, Foreign;
    }
}
