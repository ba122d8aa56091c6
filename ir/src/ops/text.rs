//! Operations on text. Positions count from 1, and only ASCII letters have a case.
//!
//! Those with dynamic operands take a number as its text, and an undefined option takes its default.

use super::Rewrite;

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
        Concat(; parts: Text) -> Text, Pure, Core;
        /// The number of bytes.
        Length(text: Text) -> Int32, Pure, Core;
        /// Up to `count` bytes from `start`; empty if `start` is not in the text.
        Slice(text: Text, start: Int64, count: Int64) -> Text, Pure, Core;
        /// The text, cut to a length that the language limits it to.
        Clip(text: Text, limit: Int64) -> Text, Pure, Twinned;
        /// Where `part` first stands at or after `start`, or 0. Empty text stands nowhere.
        Find(case: LetterCase, text: Text, part: Text, start: Int64) -> Int32, Pure, Core;
        /// Whether the two are the same.
        Equal(case: LetterCase, left: Text, right: Text) -> Bool, Pure, Core;
        /// Whether the two are the same, in any letter case.
        Same(left: Text, right: Text) -> Bool, Pure, Twinned;
        /// Whether the two are the same, byte for byte.
        Identical(left: Text, right: Text) -> Bool, Pure, Twinned;
        /// Whether the text begins with `part`.
        StartsWith(case: LetterCase, text: Text, part: Text) -> Bool, Pure, Twinned;
        /// -1, 0 or 1, as `left` sorts before, with or after `right`.
        Order(case: LetterCase, left: Text, right: Text) -> Int32, Pure, Core;
        /// Compares two dates or two times in order, and other texts by containment, in any letter case.
        Relate(relation: Relation, left: Text, right: Text) -> Bool, Pure, Twinned;
        /// In capital letters.
        Upper(text: Text) -> Text, Pure, Core;
        /// In small letters.
        Lower(text: Text) -> Text, Pure, Core;
        /// The number in decimal.
        Decimal(value: Int64) -> Text, Pure, Core;
        /// The signed number that the text begins with, wrapped to 32 bits, or 0.
        LeadingNumber(text: Text) -> Int32, Pure, Twinned;
        /// The one byte with this code, of which the low 8 bits count.
        Byte(code: Int64) -> Text, Pure, Core;
        /// The code of the first byte, or 0.
        Code(text: Text) -> Int32, Pure, Core;
        /// The text with `typed` after it, where each backspace in `typed` erases a byte.
        Type(text: Text, typed: Text) -> Text, Pure, Twinned;
        /// The text without the `count` bytes from `start`.
        Remove(text: Text, start: Int64, count: Int64) -> Text, Pure, Twinned;
        /// The text with `part` put in at `start`, after spaces if the text is too short; at most `limit` bytes.
        Insert(text: Text, part: Text, start: Int64, limit: Int64) -> Text, Pure, Twinned;
        /// The text with `count` bytes from `start` set to the first of `fill`; at most `limit` bytes.
        Fill(text: Text, fill: Text, start: Int64, count: Int64, limit: Int64) -> Text, Pure, Twinned;
        /// The keys, with each `` `SSAA `` (a PC's scan code and ASCII code, in hexadecimal) as its ASCII byte, if any.
        ScanCodes(keys: Text) -> Text, Pure, Derived;
        /// The text with a line feed after each carriage return.
        AddLineFeeds(text: Text) -> Text, Pure, Twinned;
        /// The number from 0 to 4294967295 that the text spells, in decimal or after `$` in hexadecimal; else an error.
        Number(text: Text) -> Int64, Checked, Twinned;
        /// Where the word stands, from 0, among keywords that are set apart by spaces; an error if it is not there.
        Keyword(word: Text, keywords: Text) -> Int32, Checked, Twinned;
        /// The text after a change.
        Rewritten(change: Rewrite, text: Text) -> Text, Pure, Twinned;
        /// The text with `new` for each `old`.
        Replaced(case: LetterCase, text: Text, old: Text, new: Text) -> Text, Pure, Twinned;
        /// How many times `part` stands in the text, without overlapping.
        Occurrences(case: LetterCase, text: Text, part: Text) -> Int64, Pure, Twinned;
        /// The number in decimal, with a zero before a single digit.
        TwoDigits(value: Int64) -> Text, Pure, Twinned;
        /// The number of bytes.
        LengthOf(text: Dynamic) -> IntIfDefined, Pure, Twinned;
        /// The first `count` bytes.
        Left(text: Dynamic, count: Int64) -> TextIfDefined, Pure, Twinned;
        /// The last `count` bytes.
        Right(text: Dynamic, count: Int64) -> TextIfDefined, Pure, Twinned;
        /// `count` bytes from `start`. A negative start counts from the end, and a negative count goes back.
        Middle(text: Dynamic, start: Dynamic, count: Dynamic) -> TextIfDefined, Pure, Twinned;
        /// The bytes from `start` on, as `Middle` finds it.
        Rest(text: Dynamic, start: Dynamic) -> TextIfDefined, Pure, Twinned;
        /// Where `part` first stands at or after `start`.
        Position(text: Dynamic, part: Dynamic, start: Dynamic) -> IntOrUndef, Modal, Twinned;
        /// Where `part` last stands at or before `start`.
        LastPosition(text: Dynamic, part: Dynamic, start: Dynamic) -> IntOrUndef, Modal, Twinned;
        /// The text with `new` for each `old`, at most `count` times, from `start` on.
        Replace(text: Dynamic, old: Dynamic, new: Dynamic, count: Dynamic, start: Dynamic) -> TextIfDefined, Modal, Twinned;
        /// The code of the first byte.
        CodeOf(text: Dynamic) -> IntOrUndef, Pure, Twinned;
        /// The value as text, unless it is undefined.
        TextOf(value: Dynamic) -> TextIfDefined, Pure, Twinned;
        /// In capital letters.
        UpperOf(text: Dynamic) -> TextIfDefined, Pure, Twinned;
        /// In small letters.
        LowerOf(text: Dynamic) -> TextIfDefined, Pure, Twinned;
        /// Without white space at either end.
        Trim(text: Dynamic) -> TextIfDefined, Pure, Twinned;
        /// Without white space at the start.
        TrimStart(text: Dynamic) -> TextIfDefined, Pure, Twinned;
        /// Without white space at the end.
        TrimEnd(text: Dynamic) -> TextIfDefined, Pure, Twinned;
        /// Without one line feed at the end.
        Chomp(text: Text) -> Text, Pure, Twinned;
        /// Back to front.
        Reverse(text: Dynamic) -> TextIfDefined, Pure, Twinned;
        /// That many spaces.
        Spaces(count: Int64) -> Text, Pure, Twinned;
        /// That many of the first byte of a text, or of the byte with a number's code.
        Repeat(count: Int64, byte: Dynamic) -> Text, Pure, Twinned;
        /// The integer's 64 bits in base 16.
        Hexadecimal(value: Dynamic) -> TextIfDefined, Pure, Twinned;
        /// The integer's 64 bits in base 8.
        Octal(value: Dynamic) -> TextIfDefined, Pure, Twinned;
        /// The integer's 64 bits in base 2.
        Binary(value: Dynamic) -> TextIfDefined, Pure, Twinned;
        /// A date `MM-DD-YY` or `MM-DD-YYYY` as `YYYYMMDD`, a time `HH:MM:SS` as `HHMMSS`, and else empty text.
        Moment(text: Text) -> Text, Pure, Derived;
        /// The text without any of these bytes at its start, at its end, or both.
        Without(bytes: Text, text: Text, at_start: Bool, at_end: Bool) -> Text, Pure, Derived;
        /// The part that many times.
        Repeated(part: Text, count: Int64) -> Text, Pure, Derived;
        /// The text as searches see it: in small letters under the option `COMPARE`.
        Compared(text: Text) -> Text, Modal, Derived;
        /// The digits of the number in a base. A negative one has `most` of them, and the first is below `top`.
        InBase(value: Int64, base: Int64, most: Int64, top: Int64) -> Text, Pure, Derived;
    }
}

/// The largest number that [`TextOp::Number`] reads.
pub const LARGEST_NATURAL: i64 = u32::MAX as i64;

/// What [`TextOp::Number`] yields, for a lowering that has the text already.
pub fn natural(text: &[u8]) -> Option<i64> {
    let (digits, radix) = match text.trim_ascii() {
        [b'$', digits @ ..] => (digits, 16),
        digits => (digits, 10),
    };
    let add = |sum: u32, digit: &u8| sum.checked_mul(radix)?.checked_add(char::from(*digit).to_digit(radix)?);
    digits.iter().try_fold(0, add).filter(|_| !digits.is_empty()).map(i64::from)
}
