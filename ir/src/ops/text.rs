//! Operations on text. Positions count from 1, and only ASCII letters have a case.

choice! {
    /// Whether a comparison tells capital letters from small ones.
    pub enum LetterCase { Ignore, Exact }
}

choice! {
    /// One of the six comparisons.
    pub enum Relation { Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual }
}

operations! {
    pub enum TextOp in "text" {
        /// The parts, one after the other.
        Concat(; parts: Text) -> Text, Pure;
        /// The number of bytes.
        Length(text: Text) -> Int32, Pure;
        /// Up to `count` bytes from `start`; empty if `start` is not in the text.
        Slice(text: Text, start: Int64, count: Int64) -> Text, Pure;
        /// The text, cut to a length that the language limits it to.
        Clip(text: Text, limit: Int64) -> Text, Pure;
        /// Where `part` first stands at or after `start`, or 0. Empty text stands nowhere.
        Find(case: LetterCase, text: Text, part: Text, start: Int64) -> Int32, Pure;
        /// Whether the two are the same.
        Equal(case: LetterCase, left: Text, right: Text) -> Bool, Pure;
        /// Whether the two are the same, in any letter case.
        Same(left: Text, right: Text) -> Bool, Pure;
        /// Whether the two are the same, byte for byte.
        Identical(left: Text, right: Text) -> Bool, Pure;
        /// Whether the text begins with `part`.
        StartsWith(case: LetterCase, text: Text, part: Text) -> Bool, Pure;
        /// -1, 0 or 1, as `left` sorts before, with or after `right`.
        Order(case: LetterCase, left: Text, right: Text) -> Int32, Pure;
        /// Compares two dates or two times in order, and other texts by containment, in any letter case.
        Relate(relation: Relation, left: Text, right: Text) -> Bool, Pure;
        /// In capital letters.
        Upper(text: Text) -> Text, Pure;
        /// In small letters.
        Lower(text: Text) -> Text, Pure;
        /// The number in decimal.
        Decimal(value: Int64) -> Text, Pure;
        /// The signed number that the text begins with, wrapped to 32 bits, or 0.
        LeadingNumber(text: Text) -> Int32, Pure;
        /// The one byte with this code, of which the low 8 bits count.
        Byte(code: Int64) -> Text, Pure;
        /// The code of the first byte, or 0.
        Code(text: Text) -> Int32, Pure;
        /// The text with `typed` after it, where each backspace in `typed` erases a byte.
        Type(text: Text, typed: Text) -> Text, Pure;
        /// The text without the `count` bytes from `start`.
        Remove(text: Text, start: Int64, count: Int64) -> Text, Pure;
        /// The text with `part` put in at `start`, after spaces if the text is too short; at most `limit` bytes.
        Insert(text: Text, part: Text, start: Int64, limit: Int64) -> Text, Pure;
        /// The text with `count` bytes from `start` set to the first of `fill`; at most `limit` bytes.
        Fill(text: Text, fill: Text, start: Int64, count: Int64, limit: Int64) -> Text, Pure;
        /// The keys, with each `` `SSAA `` (a PC's scan code and ASCII code, in hexadecimal) as its ASCII byte, if any.
        ScanCodes(keys: Text) -> Text, Pure;
        /// The text with a line feed after each carriage return.
        AddLineFeeds(text: Text) -> Text, Pure;
    }
}
